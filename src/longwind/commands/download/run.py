"""Fetching a reference."""

from pathlib import Path
from typing import Any

from longwind.commands.download.result import Download
from longwind.commands.download.settings import DownloadSettings
from longwind.commands.result import Run
from longwind.core.messages import by_level
from longwind.core.paths import user_path
from longwind.core.period import Period
from longwind.core.settings import takes
from longwind.io.api import read
from longwind.io.download.fetch import download_folder, fetch


@takes(DownloadSettings)
def download(source: str, *, at: tuple[float, float], **options: Any) -> Download:
    """Fetch the hourly wind, temperature and pressure of a reanalysis around a site.

    Parameters
    ----------
    source : {'merra2', 'era5', 'open-meteo'}
        MERRA-2 from NASA POWER, ERA5 from Copernicus with your key, or ERA5 from Open-Meteo, which
        for commercial work needs a paid key.
    at : pair of float
        The site's position [degrees north, degrees east].
    **options

    Returns
    -------
    Download
        Its ``folder`` is a reference that `correct` and `read` take with no options.
    """
    return run(DownloadSettings.from_keywords(source=source, at=at, **options))


def run(settings: DownloadSettings) -> Download:
    """Fetch, and read the files once, as a correction would."""
    source, at = settings.source, settings.at
    folder = user_path(settings.out or download_folder(source, at, Path("longwind-download")))
    found = fetch(source, at, Period.parse(settings.period), folder, settings.nearest)
    series = read(found.files)
    remarks = (m for m in series.messages if m.level == "warning" or m.code[:9] == "download.")
    return Download(
        run=Run("download"),
        name=series.source,
        folder=folder,
        files=found.files,
        first=found.first,
        last=found.last,
        **by_level([*found.messages, *remarks], list),
    )

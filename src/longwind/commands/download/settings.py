"""The settings of a download."""

from pathlib import Path

from longwind.commands.reference_options import NEAREST, PeriodText, SourceName
from longwind.commands.settings import CommandSettings
from longwind.core.settings import Flag, option
from longwind.io.options import POSITION, Position


class DownloadSettings(CommandSettings):
    """merra2 needs no key, era5 that of a free CDS account, and open-meteo (ERA5) a paid one for
    commercial work. A second run fetches only what is missing or provisional."""

    writes = False

    source: SourceName = option(..., "merra2, era5 or open-meteo.", Flag("SOURCE", positional=True))
    at: Position = option(..., "The site's position [degrees north, east].", POSITION)
    period: PeriodText | None = option(
        None, "Such as 2005:2024; by default the last 20 whole years and up to today.", "FIRST:LAST"
    )
    nearest: bool = option(False, NEAREST, Flag())
    out: str | Path | None = option(
        None, "Folder for the files; by default one in longwind-download.", "DIR"
    )

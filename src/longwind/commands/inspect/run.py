"""Reading a source and trying its preparation."""

from pathlib import Path

from longwind.commands.inspect.result import Inspection, TableInspection
from longwind.commands.inspect.settings import InspectSettings
from longwind.commands.result import Run
from longwind.commands.sources import with_flags
from longwind.core.messages import by_level, note, warning
from longwind.io.api import read_record
from longwind.io.files import expand
from longwind.io.options import Source
from longwind.io.select import select
from longwind.io.tab import is_tab, read_tab
from longwind.prepare.consistency import check_reference
from longwind.prepare.site import prepare_site


def run(settings: InspectSettings) -> Inspection | TableInspection:
    """Read the source and try its preparation."""
    source = Source.from_keywords(path=settings.files, **settings.reading())
    files = expand(source.path) if source.data is None else []
    if len(files) == 1 and _looks_like_tab(files[0]):
        return TableInspection(
            run=Run("inspect"),
            source=files[0].name,
            table=read_tab(files[0]),
            warnings=[
                warning(
                    "read.frequency_table",
                    "A frequency table has no timestamps, so it cannot be corrected.",
                )
            ],
            notes=[note("read.bin_centres", "The mean speed is that of the bins' centres.")],
        )
    series = select(read_record(source.path, source, "site"), source)
    site = prepare_site(series, with_flags(settings, settings.files), allow_empty=True)
    check = check_reference(site.series)
    messages = by_level([*series.messages, *site.messages, *check.messages], list)
    return Inspection(run=Run("inspect"), site=site, consistency=check, **messages)


def _looks_like_tab(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return is_tab(file.read(16384).replace(b"\0", b"").decode("latin-1"))
    except OSError:
        return False  # the reader will say why

"""Loading a command's references, and naming its inputs."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from longwind.commands.reference_options import ReferenceOptions, of_reference
from longwind.commands.result import Input
from longwind.core.series import WindSeries
from longwind.io.api import load


def load_references(settings: ReferenceOptions, height: float | None) -> list[WindSeries]:
    """The references at the height nearest to `height`, each under a name of its own."""
    loaded = []
    for number, source in enumerate(settings.reference, 1):
        role = f"reference {number}" if len(settings.reference) > 1 else "reference"
        loaded.append(load(source, role, at=settings.at, near_height=height, rename=of_reference))
    names = [series.source for series in loaded]
    return [
        replace(series, source=f"{name} ({number})") if names.count(name) > 1 else series
        for number, (series, name) in enumerate(zip(loaded, names, strict=True), 1)
    ]


def inputs_of(sources: Iterable[WindSeries]) -> Iterator[Input]:
    """The files of each series that was read from any."""
    for series in sources:
        if series.record and (files := [path for path in series.record.files if path.is_file()]):
            yield Input(series.source, tuple(files))

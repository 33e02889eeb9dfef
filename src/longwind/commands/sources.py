"""Loading a command's references, and naming its inputs."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

import pandas as pd

from longwind.commands.reference_options import ReferenceOptions, of_reference
from longwind.commands.result import Input
from longwind.core.errors import InputError
from longwind.core.messages import Message, Option
from longwind.core.period import Period
from longwind.core.series import WindSeries
from longwind.io.api import load
from longwind.io.grid.cache import cache_folder
from longwind.io.options import Source

_Options = TypeVar("_Options", bound=ReferenceOptions)


def with_downloads(
    settings: _Options, period: Period, dates: Sequence[pd.Timestamp], messages: list[Message]
) -> _Options:
    """The settings with the kept files in place of each download, so that a rerun needs none.

    The files hold the long-term `period`, and the first to the last of the record's `dates`.
    """
    if not settings.download:
        return settings
    from longwind.io.download.fetch import fetch, folder_name, usual_start

    if (at := settings.at) is None:
        raise InputError(Option("download"), " needs the site's position in ", Option("at"), ".")
    # A day's margin leaves room for the search for a time shift.
    first, last = dates[0] - pd.Timedelta(days=1), dates[-1] + pd.Timedelta(days=1)
    span = Period(min(usual_start(period), first), period.end and max(period.end, last))
    sources, home = list(settings.reference), settings.download_to or cache_folder() / "downloads"
    for name in dict.fromkeys(settings.download):
        found = fetch(name, at, span, home / folder_name(name, at), bool(settings.nearest))
        sources.append(Source.from_keywords(path=found.files))
        messages += found.messages
    return settings.changed(reference=sources, download=None, download_to=None, nearest=None)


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

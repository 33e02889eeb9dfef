"""Loading a command's references, and naming its inputs."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import pandas as pd

from longwind.commands.reference_options import NamedSource, ReferenceOptions, of_reference
from longwind.commands.result import Input
from longwind.core.errors import InputError
from longwind.core.messages import Message, Option
from longwind.core.period import Period
from longwind.core.series import WindSeries, placed
from longwind.io.api import load
from longwind.io.exclusions import beside_data
from longwind.io.options import Position
from longwind.prepare.options import SiteOptions
from longwind.report.wording import position

_Site = TypeVar("_Site", bound=SiteOptions)
_Options = TypeVar("_Options", bound=ReferenceOptions)


def with_downloads(
    settings: _Options, period: Period, dates: Sequence[pd.Timestamp], messages: list[Message]
) -> _Options:
    """The settings with the kept files in place of each download, so that a rerun needs none.

    The files hold the long-term `period`, and the first to the last of the record's `dates`.
    """
    if not settings.download:
        return settings
    from longwind.io.download.fetch import download_folder, fetch, usual_start

    if (at := settings.at) is None:
        raise InputError(Option("download"), " needs the site's position in ", Option("at"), ".")
    span = Period(usual_start(period), period.end)
    if len(dates):
        # A day's margin leaves room for the search for a time shift.
        first, last = dates[0] - pd.Timedelta(days=1), dates[-1] + pd.Timedelta(days=1)
        span = Period(min(usual_start(period), first), span.end and max(span.end, last))
    sources = list(settings.reference)
    for name in dict.fromkeys(settings.download):
        found = fetch(
            name, at, span, download_folder(name, at, settings.download_to), bool(settings.nearest)
        )
        sources.append(NamedSource.from_keywords(path=found.files))
        messages += found.messages
    return settings.changed(reference=sources, download=None, download_to=None, nearest=None)


def with_flags(options: _Site, paths: Sequence[Any]) -> _Site:
    """The options with the exclusions that lie beside the data, if they name no others."""
    path = beside_data(paths) if options.exclusions is None else None
    return options.changed(exclusions=path) if path and path.is_file() else options


def load_site(source: NamedSource, at: Position | None) -> WindSeries:
    """The measurements, under the name and at the position that the user gave."""
    series = placed(load(source, "site", at=at), at)
    return replace(series, source=source.name or series.source)


def load_references(settings: ReferenceOptions, height: float | None) -> list[WindSeries]:
    """The references at the height nearest to `height`, each under a name of its own."""
    loaded = []
    for number, source in enumerate(settings.reference, 1):
        role = f"reference {number}" if len(settings.reference) > 1 else "reference"
        series = load(source, role, at=settings.at, near_height=height, rename=of_reference)
        loaded.append(replace(series, source=source.name or series.source))
    names = [series.source for series in loaded]
    return [
        replace(series, source=f"{name} ({number})") if names.count(name) > 1 else series
        for number, (series, name) in enumerate(zip(loaded, names, strict=True), 1)
    ]


def inputs_of(loaded: Iterable[WindSeries], sources: Iterable[NamedSource]) -> Iterator[Input]:
    """The files of each series that was read from any."""
    for series, source in zip(loaded, sources, strict=True):
        if series.record and (files := [path for path in series.record.files if path.is_file()]):
            yield Input(series.record.source if source.name else series.source, tuple(files))


def product_of(series: WindSeries, source: NamedSource) -> str:
    """The dataset or kind of instrument, as far as the user or the format says; else empty."""
    known = re.match(r"ERA5|MERRA(-2)?", series.record.format if series.record else "")
    return source.product or (known[0] if known else series.kind or "")


def place_of(series: WindSeries) -> str:
    """The position in words."""
    if series.latitude is None or series.longitude is None:
        return "not stated"
    return position(series.latitude, series.longitude)


def report_names(
    loaded: Sequence[WindSeries], sources: Sequence[NamedSource], role: str = ""
) -> dict[str, str]:
    """What a report says in place of the names of files: the user's name, or a product or role."""
    products, names = list(map(product_of, loaded, sources)), dict[str, str]()
    for number, (series, source) in enumerate(zip(loaded, sources, strict=True), 1):
        if (
            not (record := series.record)
            or not record.files
            or record.format.endswith("downloaded")
        ):
            continue
        product = products[number - 1]
        name = role or (f"Reference {number}" if len(loaded) > 1 else "the reference")
        if not role and product[:1].isupper() and products.count(product) == 1:
            name = product
        names |= dict.fromkeys([record.source, series.source], source.name or name)
    return names

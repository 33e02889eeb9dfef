"""What `synthesize` reads: records, a saved model, or a table of farms for the preset."""

import os
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from longwind.commands.result import Input
from longwind.core.errors import InputError, unknown_name
from longwind.core.paths import user_path
from longwind.core.progress import track
from longwind.core.series import SeriesLike, WindSeries, as_series, wind_frame
from longwind.io.api import read
from longwind.io.cells import read_cells, to_numbers
from longwind.io.files import expand, group_arguments, source_name
from longwind.power.catalogue import names_a_file
from longwind.prepare.quality import clean_series
from longwind.synthesis.farms import farm_turbine
from longwind.synthesis.preset import PresetSite

RecordLike: TypeAlias = str | os.PathLike[str] | SeriesLike
RecordsLike: TypeAlias = RecordLike | Sequence[RecordLike] | Mapping[str, Any]

_PATH, _SERIES = (str, os.PathLike), (WindSeries, pd.DataFrame)
_REQUIRED = ("name", "latitude", "longitude", "coast_distance", "mean_speed", "turbine")
_OPTIONAL = ("count", "hub_height", "persistence")


def saved_model(records: RecordsLike) -> Path | None:
    """The path that `records` gives, if it is that of a JSON file which longwind wrote."""
    entries = records if isinstance(records, list | tuple) else [records]
    for entry in entries:
        if isinstance(entry, _PATH) and _is_ours(path := user_path(entry)):
            if len(entries) > 1:
                raise InputError(f"{path} is not a record. A saved model must be given alone.")
            return path.resolve()
    return None


def _is_ours(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            start = file.read(200)
    except OSError:
        return False
    return bool(re.search(rb'"format":\s*"longwind-', start.replace(b"\0", b"")))


def name_records(records: RecordsLike) -> dict[str, list[Path] | SeriesLike]:
    """Each record's files, or its data, under a name of its own."""
    if isinstance(records, Mapping):
        return {str(name): _files_or_data(entry) for name, entry in records.items()}
    entries: list[Any] = list(records) if isinstance(records, list | tuple) else [records]
    if all(isinstance(entry, _PATH) for entry in entries):
        entries = list(group_arguments(entries))
    found = [_files_or_data(entry) for entry in entries]
    names = [_name(entry) for entry in found]
    counts = Counter([*names, "time"])
    names = [_name(one, counts[name] > 1) for name, one in zip(names, found, strict=True)]
    counts = Counter([*names, "time"])
    return {
        f"{name} {number}" if counts[name] > 1 else name: one
        for number, (name, one) in enumerate(zip(names, found, strict=True), 1)
    }


def _files_or_data(entry: Any) -> list[Path] | SeriesLike:
    return entry if isinstance(entry, _SERIES) else [path.resolve() for path in expand(entry)]


def _name(entry: list[Path] | SeriesLike, with_folder: bool = False) -> str:
    if not isinstance(entry, list):
        return Path(entry.source).stem if isinstance(entry, WindSeries) else "record"
    path = entry[0] if len(entry) == 1 else entry[0].parent
    name = path.stem if len(entry) == 1 else path.name
    return f"{path.parent.name}/{name}" if with_folder else name


def read_records(
    sources: dict[str, list[Path] | SeriesLike], skip: tuple[str, ...], options: dict[str, Any]
) -> tuple[dict[str, WindSeries], list[Input]]:
    """The clean series, and the files that they came from."""
    if options and not any(isinstance(source, list) for source in sources.values()):
        raise InputError(f"The reading option {next(iter(options))!r} applies only to files.")
    series, inputs = {}, []
    for name, source in track(sources.items(), "Reading records", len(sources)):
        one = read(source, **options) if isinstance(source, list) else as_series(source, name)
        if isinstance(source, list):
            files = one.record.files if one.record else tuple(source)
            inputs.append(Input(source_name(source), files))
        # Directions are not used, so the faults of a vane would only be false alarms.
        speeds = replace(one, frame=wind_frame(one.index, one.speed))
        series[name] = clean_series(speeds, skip)[0]
        if len(sources) > 1:
            series[name] = _signed(series[name], name)
    return series, inputs


def _signed(series: WindSeries, name: str) -> WindSeries:
    """The series with its name in every warning, which would else not say whom it concerns."""
    warnings = (text if series.source in text else f"{name}: {text}" for text in series.warnings)
    return replace(series, warnings=tuple(warnings))


def read_sites(path: Path) -> list[PresetSite]:
    """The farms in a table whose columns are the fields of `PresetSite`."""
    cells = read_cells(path).rename(columns=lambda name: name.lower().replace(" ", "_"))
    known = _REQUIRED + _OPTIONAL
    for column in cells.columns.difference(known):
        # Other columns are the user's own, but a misspelt one must not fall back to its default.
        if get_close_matches(column, known):
            raise unknown_name(f"column in {path.name}:", column, known)
        cells = cells.drop(columns=column)
    if cells.empty or not cells.columns.is_unique or not set(_REQUIRED) <= set(cells.columns):
        raise InputError(
            f"{path.name} needs a row for each farm, and the columns {', '.join(_REQUIRED)}, once "
            f"each. It has {len(cells)} rows and {', '.join(cells.columns)}."
        )
    numbers = {
        column: to_numbers(cells[column], path.name)
        for column in cells.columns.drop(["name", "turbine"])
    }
    sites: dict[str, PresetSite] = {}
    for row, (line, name, kind) in enumerate(cells[["name", "turbine"]].itertuples()):
        given: dict[str, Any] = {
            column: float(values[row])
            for column, values in numbers.items()
            if column in _REQUIRED or not np.isnan(values[row])
        }
        try:
            if name in ("", "time", *sites):
                raise InputError("Each farm needs a name of its own.")
            turbine = farm_turbine(path.parent / kind if names_a_file(kind) else kind)
            sites[name] = PresetSite(name=name, turbine=turbine, **given)
        except InputError as error:
            raise InputError(f"{path.name}, line {line}: {error}") from error
    return list(sites.values())

"""What `synthesize` reads: records, a saved model, or a table of farms for the preset."""

import re
from collections import Counter
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import pandas as pd

from longwind.commands.result import Input
from longwind.commands.synthesize.settings import SynthesizeSettings
from longwind.core.errors import InputError, under, unknown_name
from longwind.core.messages import Message
from longwind.core.progress import track
from longwind.core.series import SeriesLike, WindSeries, wind_frame
from longwind.core.settings import as_list, in_memory
from longwind.io.cells import read_cells, to_numbers
from longwind.io.columns import find_roles, words
from longwind.io.files import expand, group_arguments, source_name
from longwind.io.loader import load
from longwind.io.source import Source
from longwind.power.catalogue import names_a_file
from longwind.prepare.quality import clean_series
from longwind.synthesis.farms import farm_turbine
from longwind.synthesis.model import WindModel
from longwind.synthesis.preset import PresetSite


def saved_model(records: Any) -> WindModel | Path | None:
    """`records`, if that is a model or the path of a JSON file which longwind wrote."""
    if isinstance(records, WindModel):
        return records
    for entry in (entries := as_list(records)):
        if isinstance(entry, Path) and _is_ours(entry):
            if len(entries) > 1:
                raise InputError(f"{entry} is not a record. A saved model must be given alone.")
            return entry.resolve()
    return None


def _is_ours(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            start = file.read(200)
    except OSError:
        return False
    return bool(re.search(rb'"format":\s*"longwind-', start.replace(b"\0", b"")))


def name_records(records: Any) -> dict[str, list[Path] | SeriesLike]:
    """Each record's files, or its data, under a name of its own."""
    if isinstance(records, dict):
        return {name: _files_or_data(entry) for name, entry in records.items()}
    entries = as_list(records)
    if not any(map(in_memory, entries)):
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
    return entry if isinstance(entry, SeriesLike) else [path.resolve() for path in expand(entry)]


def _name(entry: list[Path] | SeriesLike, with_folder: bool = False) -> str:
    if not isinstance(entry, list):
        return Path(entry.source).stem if isinstance(entry, WindSeries) else "record"
    path = entry[0] if len(entry) == 1 else entry[0].parent
    name = path.stem if len(entry) == 1 else path.name
    return f"{path.parent.name}/{name}" if with_folder else name


def read_records(
    named: dict[str, list[Path] | SeriesLike], settings: SynthesizeSettings
) -> tuple[dict[str, WindSeries], list[Input], list[Message]]:
    """The clean series, the files that they came from, and what was found in them."""
    series, inputs, messages = {}, [], []
    filed = [name for name, given in named.items() if isinstance(given, list)]
    for name, given in track(named.items(), "Reading records", len(named)):
        # Among files and data in memory, the reading options are meant for the files.
        options = settings.reading() if name in filed or not filed else {}
        one = load(Source.from_keywords(path=given, **options), name)
        if isinstance(given, list):
            inputs.append(Input(source_name(given), one.record.files if one.record else (*given,)))
        # Directions are not used, so the faults of a vane would only be false alarms.
        speeds = replace(one, frame=wind_frame(one.index, one.speed))
        series[name] = clean_series(speeds, settings.skip_checks)[0]
        subject = name if len(named) > 1 else ""
        messages += [m.under(subject) if m.level == "warning" else m for m in series[name].messages]
    return series, inputs, messages


def read_farms(table: Path | pd.DataFrame) -> list[PresetSite]:
    """The farms in a table whose columns are the fields of `PresetSite`."""
    cells, fields = read_cells(table, role="table of farms"), PresetSite.model_fields
    source, folder = cells.attrs["source"], table.parent if isinstance(table, Path) else Path()
    found = find_roles(cells.columns, {key: words(key) for key in fields})
    columns = {key: names[0] for key, names in found.items() if len(names) == 1}
    for column in cells.columns.difference([name for names in found.values() for name in names]):
        # Other columns are the user's own, but a misspelt one must not fall back to its default.
        if get_close_matches(words(column), map(words, fields)):
            raise unknown_name(f"column in {source}:", column, fields)
    required = [key for key, field in fields.items() if field.is_required()]
    if cells.empty or len(columns) < len(found) or not columns.keys() >= set(required):
        raise InputError(
            f"{source} needs a row for each farm, and the columns {', '.join(required)}, once "
            f"each. It has {len(cells)} rows and {', '.join(cells.columns)}."
        )
    names, kinds = (cells[columns.pop(key)] for key in ("name", "turbine"))
    numbers = pd.DataFrame({key: to_numbers(cells[name], source) for key, name in columns.items()})
    sites: dict[str, PresetSite] = {}
    for row, (line, name, kind) in enumerate(zip(cells.index, names, kinds, strict=True)):
        with under(where := f"{source}, {cells.index.name} {line}"):
            if name in ("", "time", *sites):
                raise InputError("Each farm needs a name of its own.")
            turbine = farm_turbine(folder / kind if names_a_file(kind) else kind)
        given = numbers.iloc[row].dropna().to_dict() | {"name": name, "turbine": turbine}
        sites[name] = PresetSite.parse(given, folder, where)
    return list(sites.values())

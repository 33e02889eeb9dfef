"""A register of plants as a table with standard names and units."""

import re
from datetime import tzinfo

import numpy as np
import pandas as pd

from longwind.commands.simulate.data_schema import UNITS
from longwind.commands.simulate.dates import moment
from longwind.commands.simulate.log import Log
from longwind.commands.simulate.schema import (
    HUB_HEIGHTS,
    Register,
)
from longwind.core.errors import InputError, require_choice
from longwind.io.cells import read_cells, to_numbers, to_stamps
from longwind.io.options import ReadOptions

_NAMES = {
    "name": "name|plant|farm|id",
    "latitude": "lat|latitude",
    "longitude": "lon|long|lng|longitude",
    "capacity": "(installed )?capacity( [kmg]?w)?",
    "count": "count|turbines|number of turbines",
    "commissioned": "commission(ed|ing)( date| year)?|date|year|start( date)?",
    "region": "region|state",
    "turbine": "turbine( type| model)?|model",
    "hub_height": "hub ?height( m)?",
}

_TOTAL = re.compile(r"((grand )?totals?|sum|summe|gesamt|totaal):?", re.IGNORECASE)
_LIMITS = {"latitude": (-90, 90), "longitude": (-180, 360), "hub_height": HUB_HEIGHTS}


def without_total(cells: pd.DataFrame) -> pd.DataFrame:
    """A table of text without a last row that calls itself the total."""
    closing = cells.iloc[-1:].to_numpy().ravel()
    return cells.iloc[:-1] if any(map(_TOTAL.fullmatch, closing)) else cells


def _words(name: str) -> str:
    return re.sub(r"[\W_]+", " ", name.lower()).strip()


def _columns(register: Register, names: list[str]) -> dict[str, str]:
    for name in register.columns.values():
        require_choice("column", name, names)
    found = dict(register.columns)
    for key, pattern in _NAMES.items():
        matches = [n for n in names if re.fullmatch(pattern, _words(n)) and n not in found.values()]
        if key not in found and matches:
            # The pattern lists the surest name first.
            found[key] = min(matches, key=lambda name: not _words(name).startswith(key[:3]))
    if "capacity" not in found and "count" not in found:
        raise InputError(
            f"{register.path.name} has no column 'capacity' or 'count'; it has {', '.join(names)}. "
            'Name it with columns = { capacity = "…" }.'
        )
    if ("latitude" in found) != ("longitude" in found):
        raise InputError(f"{register.path.name} needs both a 'latitude' and a 'longitude' column.")
    return found


def _capacity_unit(register: Register, column: str) -> float:
    named = {unit.lower(): unit for unit in UNITS}.get(_words(column).rpartition(" ")[2])
    if named and register.capacity_unit not in (None, named):
        raise InputError(
            f"'capacity_unit' is {register.capacity_unit}, but the column is {column!r}."
        )
    if (unit := register.capacity_unit or named) is None:
        raise InputError(f"the key 'capacity_unit' is missing, and {column!r} names no unit.")
    return UNITS[unit]


def _dates(column: pd.Series, register: Register, zone: tzinfo) -> list[int]:
    source = register.path.name
    if (column == "").any():
        raise InputError(
            f"{source}, line {column.index[column == ''][0]}: {column.name!r} is empty. Every "
            "plant needs a date or a year; a plant older than the weather runs from its start."
        )
    texts = column.str.replace(r"^(\d{4})[.,]0+$", r"\1", regex=True)
    dated = ~texts.str.fullmatch(r"\d{4}(-\d\d)?")
    if dated.any():
        texts[dated] = [s.isoformat() for s in to_stamps(texts[dated], source, register.date_order)]
    dates = []
    for line, text in texts.items():
        try:
            dates.append(moment(text, zone))
        except ValueError as error:
            raise InputError(f"{source}, line {line}, column {column.name!r}: {error}.") from None
    return dates


def register_table(register: Register, zone: tzinfo, log: Log) -> pd.DataFrame:
    """The register under the standard column names, with capacities in kW."""
    options = ReadOptions.from_keywords(
        **register.model_dump(include={"sheet", "encoding", "decimal"})
    )
    source, whole = register.path.name, read_cells(log.files(register.path)[0], options)
    if len(cells := without_total(whole)) < len(whole):
        log.note(f"The last row of {source} is a total, and was left out.")
    if cells.empty:
        raise InputError(f"{source} lists no plants.")
    names = _columns(register, list(cells.columns))
    table = pd.DataFrame({key: cells[name] for key, name in names.items()})
    for key in {"latitude", "longitude", "capacity", "count", "hub_height"} & set(names):
        table[key] = values = to_numbers(cells[names[key]], source)
        low, high = _LIMITS.get(key, (1e-9, 1e12))
        wrong = (values < low) | (values > high) | (np.isnan(values) & key.endswith("itude"))
        if wrong.any():
            line = cells.index[wrong][0]
            raise InputError(
                f"{source}, line {line}: {cells[names[key]][line]!r} is not a possible "
                f"{names[key]!r}."
            )
    if "capacity" in names:
        table["capacity"] *= _capacity_unit(register, names["capacity"])
        if len(table) > 3 and np.isclose(2 * table["capacity"].iloc[-1], table["capacity"].sum()):
            log.warn(
                f"The last row of {source} has the capacity of all the others together. If it is "
                "a total, remove it: it doubles the fleet."
            )
    if "commissioned" in names:
        table["commissioned"] = _dates(cells[names["commissioned"]], register, zone)
    else:
        log.warn(
            f"{source} has no column 'commissioned', so every plant runs throughout; "
            "'register.columns' can name one."
        )
    if unused := [name for name in cells.columns if name not in names.values()]:
        log.note(f"These columns of {source} were not used: {', '.join(unused)}.")
    if any(re.search("decommission|retire", name.lower()) for name in unused):
        log.warn(f"Retirement is not modelled: every plant of {source} runs to the end.")
    return table

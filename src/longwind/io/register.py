"""A register of plants as a table with standard names and units."""

import re
from collections.abc import Iterator
from datetime import tzinfo
from typing import Literal

import numpy as np
import pandas as pd
from pydantic import Field, field_validator

from longwind.core.errors import InputError, require_choice, under
from longwind.core.messages import Message, Option, as_key, note, warning
from longwind.core.period import moment
from longwind.io.cells import each_table, to_numbers, to_stamps, where
from longwind.io.columns import find_roles, words
from longwind.io.options import DateOrder, PathTable, ReadOptions
from longwind.io.production import UNITS, unit_in, without_total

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
_LIMITS = {"latitude": (-90, 90), "longitude": (-180, 360)}
_COLUMNS = Option("register.columns", in_file=True)


class RegisterSource(PathTable):
    """A register, and how to read it. `columns` has its own names for the standard ones."""

    capacity_unit: Literal["W", "kW", "MW", "GW"] | None = None
    date_order: DateOrder | None = None
    decimal: str | None = None
    encoding: str | None = None
    separator: str | None = None
    header_line: int | None = None
    sheet: str | None = None
    columns: dict[str, str] = Field(default_factory=dict)

    @field_validator("columns")
    @classmethod
    def _check_columns(cls, columns: dict[str, str]) -> dict[str, str]:
        for key in columns:
            require_choice("key", key, _NAMES)
        return columns


def read_register(register: RegisterSource, zone: tzinfo, messages: list[Message]) -> pd.DataFrame:
    """The plants by line number, with capacities in kW and with dates as moments in `zone`.

    ``attrs["source"]`` names the register, as in `each_table`.
    """
    keys = ("decimal", "encoding", "separator", "header_line", "sheet")
    options = ReadOptions.from_keywords(**{key: getattr(register, key) for key in keys})
    sheets = list(each_table(register.path, options, role="register"))
    whole = max(sheets, key=lambda own: len(find_roles(own.columns, _NAMES)))
    source = whole.attrs["source"]
    messages += [message.under(rename=as_key) for message in whole.attrs["messages"]]
    if len(cells := without_total(whole)) < len(whole):
        messages.append(note("fleet.total", f"The last row of {source} is a total, left out."))
    if cells.empty:
        raise InputError(f"{source} lists no plants.")
    names = _columns(register, list(cells.columns), source)
    table = pd.DataFrame({key: cells[name] for key, name in names.items()})
    for key in {"latitude", "longitude", "capacity", "count", "hub_height"} & set(names):
        table[key] = values = to_numbers(cells[names[key]], source, large=key == "capacity")
        low, high = _LIMITS.get(key, (1e-9, 1e12))
        wrong = (values < low) | (values > high) | (np.isnan(values) & key.endswith("itude"))
        if wrong.any():
            cell, place = cells[names[key]][wrong].iloc[0], where(source, cells, wrong)
            raise InputError(f"{place}: {cell!r} is not a possible {names[key]!r}.")
    if "capacity" in names:
        table["capacity"] *= _capacity_unit(register, names["capacity"])
    if "commissioned" in names:
        column = cells[names["commissioned"]]
        table["commissioned"] = _dates(column, source, register.date_order, zone)
    messages += _doubts(table, source, [name for name in cells if name not in names.values()])
    table.attrs["source"] = source
    return table


def _columns(register: RegisterSource, names: list[str], source: str) -> dict[str, str]:
    # Of several columns that fit, the one that begins like the standard name is the surest.
    found = {
        key: min(own, key=lambda name: not words(name).startswith(key[:3]))
        for key, own in find_roles(names, _NAMES, register.columns).items()
    }
    if "capacity" not in found and "count" not in found:
        raise InputError(
            f"{source} has no column 'capacity' or 'count'; it has {', '.join(names)}.",
            remedy=["Name it in ", _COLUMNS, ', as { capacity = "…" }.'],
        )
    if ("latitude" in found) != ("longitude" in found):
        raise InputError(f"{source} needs both a 'latitude' and a 'longitude' column.")
    return found


def _capacity_unit(register: RegisterSource, column: str) -> float:
    named = unit_in(words(column).rpartition(" ")[2])
    if named and register.capacity_unit not in (None, named):
        raise InputError(
            f"'capacity_unit' is {register.capacity_unit}, but the column is {column!r}."
        )
    if (unit := register.capacity_unit or named) is None:
        raise InputError(f"the key 'capacity_unit' is missing, and {column!r} names no unit.")
    return UNITS[unit]


def _dates(column: pd.Series, source: str, order: str | None, zone: tzinfo) -> list[pd.Timestamp]:
    if (column == "").any():
        raise InputError(
            f"{where(source, column, column == '')}: {column.name!r} is empty. Every "
            "plant needs a date or a year; a plant older than the weather runs from its start."
        )
    texts = column.str.replace(r"^(\d{4})[.,]0+$", r"\1", regex=True)
    dated = ~texts.str.fullmatch(r"\d{4}(-\d\d)?")
    if dated.any():
        texts[dated] = [s.isoformat() for s in to_stamps(texts[dated], source, order)]
    dates = []
    for line, text in texts.items():
        with under(f"{source}, {column.index.name} {line}, column {column.name!r}"):
            dates.append(moment(text, zone))
    return dates


def _doubts(table: pd.DataFrame, source: str, unused: list[str]) -> Iterator[Message]:
    sizes = table.get("capacity", ())
    if len(sizes) > 3 and np.isclose(2 * sizes.iloc[-1], sizes.sum()):
        yield warning(
            "fleet.possible_total",
            f"The last row of {source} has the capacity of all the others together.",
            "If it is a total, remove it: it doubles the fleet.",
        )
    if "commissioned" not in table:
        yield warning(
            "fleet.no_dates",
            f"{source} has no column of commissioning dates, so every plant runs throughout.",
            *(_COLUMNS, " can name one."),
        )
    if listed := ", ".join(unused):
        yield note("fleet.unused_columns", f"These columns of {source} were not used: {listed}.")
    if re.search("decommission|retire", listed.lower()):
        yield warning(
            "fleet.retirement", f"Retirement is not modelled: every plant of {source} runs on."
        )

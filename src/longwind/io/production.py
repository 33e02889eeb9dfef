"""Measured production: its tables, monthly ones too, their intervals and their units."""

import re
from dataclasses import replace
from datetime import tzinfo
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from longwind.core.arrays import Floats, Ints
from longwind.core.errors import InputError, require_choice
from longwind.core.messages import Message, Option, note, set_by, warning
from longwind.core.settings import in_memory
from longwind.core.timestamps import (
    DAY,
    HOUR,
    MONTH_NAMES,
    from_nanoseconds,
    from_wall_clock,
    interval_values,
    nanoseconds,
    wall_clock,
)
from longwind.io.cells import read_cells, to_numbers
from longwind.io.files import expand
from longwind.io.options import ReadOptions, Source
from longwind.io.table import TimeTable, read_table
from longwind.io.timeline import parse_zone

#: Kilowatts in each unit of power, and kilowatt-hours in each unit of energy.
UNITS = {
    prefix + unit: size
    for unit in ("W", "Wh")
    for prefix, size in (("", 1e-3), ("k", 1.0), ("M", 1e3), ("G", 1e6))
}
#: Production with a step from this length on is taken as totals of calendar months [ns].
MONTHLY = 28 * DAY

# A century of months fits in this many bytes or cells, so a larger table is not worth a look.
_LARGEST = 300_000
_TOTAL = re.compile(r"((grand )?totals?|sum|summe|gesamt|totaal):?", re.IGNORECASE)
_YEAR, _NUMBER = r"(?P<year>(?:19|20)\d\d)", r"0?[1-9]|1[0-2]"
_WORD = rf"(?:{'|'.join(MONTH_NAMES)})[a-z]*\.?"
_FORMS = (
    rf"{_YEAR}(?:[-/ m]|-m)(?P<month>{_NUMBER}|{_WORD})",
    rf"{_YEAR}(?P<month>0[1-9]|1[0-2])",
    rf"(?P<month>{_NUMBER}|{_WORD})[-/., ]+{_YEAR}",
    rf"(?P<month>{_WORD})-(?P<year>\d\d)",
)
_TITLES = re.compile(r"month|date|time|period", re.IGNORECASE)
_NUMBERS = {name.lower(): number for number, name in enumerate(MONTH_NAMES, 1)}


def unit_in(name: str) -> str | None:
    """The one of `UNITS` that a heading such as ``power_kw`` or ``Energy [MWh]`` names."""
    word = re.search(r"(?<![a-z])[kmg]?wh?(?![a-z])", name.lower())
    return {unit.lower(): unit for unit in UNITS}[word[0]] if word else None


def without_total(cells: pd.DataFrame) -> pd.DataFrame:
    """A table of text without a last row that calls itself the total."""
    closing = cells.iloc[-1:].to_numpy().ravel()
    return cells.iloc[:-1] if any(map(_TOTAL.fullmatch, closing)) else cells


def read_production(source: Source) -> TimeTable:
    """The table of a meter or of turbines, with timestamps or with a row for each month.

    A month is written as ``2018-01``, ``01/2018`` or ``Jan 2018``, in the first column or in one
    with a heading such as ``month``, or else in two columns ``year`` and ``month``. Months are
    those of the source's time zone. A Series counts as a table of one column.
    """
    given, months = source.path if any(map(in_memory, source.path)) else expand(source.path), None
    if len(given) == 1 and isinstance(data := given[0], pd.DataFrame | pd.Series):
        if data.size <= _LARGEST and not isinstance(data.index, pd.DatetimeIndex):
            months = _read_months(data, source)
    elif len(given) == 1 and isinstance(data, Path) and data.stat().st_size <= _LARGEST:
        months = _read_months(data, source)

    def is_total(name: str) -> bool:
        return (unit_in(name) or source.unit or "").endswith("h")

    table = months or read_table(given, source, strict=True, role="production", is_total=is_total)
    # Monthly values are too coarse for wind, of which the reader warns, but not for production.
    return replace(table, messages=tuple(m for m in table.messages if m.code != "read.coarse_step"))


def known_unit(unit: str | None) -> str | None:
    """One of `UNITS`, in whatever case the user wrote it."""
    unit = {name.lower(): name for name in UNITS}.get(str(unit).lower(), unit)
    if unit is not None:
        require_choice("unit", unit, UNITS)
    return unit


def kilowatts(
    column: pd.Series,
    unit: str | None,
    table: TimeTable,
    starts: Ints,
    ends: Ints,
    messages: list[Message],
) -> Floats:
    """The mean power of each interval, from a column in the user's `unit` or that of its name."""
    values, named = column.to_numpy(dtype=float), unit_in(str(column.name))
    if (unit := unit or named) is None:
        raise InputError(
            f"The column {column.name!r} of {table.source} names no unit.",
            remedy=["Give ", Option("unit"), f", one of {', '.join(UNITS)}."],
        )
    if named not in (None, unit):
        messages.append(
            warning(
                "production.unit",
                f"The production was read in {unit}, but its column is named {column.name!r}.",
                *set_by("unit"),
            )
        )
    if unit.endswith("h"):
        return values * UNITS[unit] * HOUR / (ends - starts)
    if table.stamp == "instant":
        values = interval_values(starts, values, table.step.value)
    return values * UNITS[unit]


def intervals(table: TimeTable, zone: tzinfo, messages: list[Message]) -> tuple[Ints, Ints]:
    """When each row's interval starts and ends [ns]. Days and months are those of `zone`."""
    starts, step = nanoseconds(table.frame.index), table.step.value
    if step > 32 * DAY:
        raise InputError(
            f"{table.source} has a step of {step / DAY:.0f} days; a month is the most."
        )
    if step < DAY - HOUR:
        return starts, starts + step
    clock = wall_clock(table.frame.index, zone)
    if step < MONTHLY:
        # End timestamps, moved back by 24 hours, miss midnight on the days when the clocks change.
        near = np.abs(clock - clock.round("D")) <= pd.Timedelta(hours=1)
        clock = clock.round("D") if table.stamp == "end" and near.all() else clock
        return from_wall_clock(clock, zone), from_wall_clock(clock + table.step, zone)
    back = {"end": table.step - pd.Timedelta(days=2), "centre": table.step / 2}
    # Written in UTC, a month east of Greenwich begins up to 14 hours early, but not at 23:59.
    early = pd.Timedelta(hours=0 if (clock.minute > 45).all() else 14)
    months = (clock + back.get(table.stamp, early)).to_period("M")
    messages.append(
        note("production.monthly", f"{table.source} was read as calendar months, from {months[0]}.")
    )
    if not months.is_unique:
        raise InputError(f"{table.source} has two totals for {months[months.duplicated()][0]}.")
    starts, ends = (from_wall_clock(m.to_timestamp(), zone) for m in (months, months + 1))
    return starts, ends


def _read_months(given: Any, options: ReadOptions) -> TimeTable | None:
    """The table, if each of its rows is a month."""
    try:
        cells = read_cells(given, options, role="production")
    except InputError:
        return None  # The general reader knows more layouts, and says what is wrong.
    source, cells = cells.attrs["source"], without_total(cells)
    named = {name.lower(): name for name in cells.columns}
    choices = [[named["year"], named["month"]]] if {"year", "month"} <= set(named) else []
    choices += [[name] for name in cells.columns if name == cells.columns[0] or _TITLES.match(name)]
    for used in choices if len(cells) > 1 else ():
        if (months := _months(cells[used].agg(" ".join, axis=1))) is not None:
            break
    else:
        return None
    if not months.is_unique:
        if len(cells.columns) > len(used) + 1:
            return None  # Further columns may hold the day.
        raise InputError(f"{source} has two totals for {months[months.duplicated()][0]:%Y-%m}.")
    zone = parse_zone(options.tz or "UTC")
    columns = {
        name: to_numbers(column, source, large=True)
        for name, column in cells.drop(columns=used).items()
        if column.str.match(r"[-+−]?[.,]?\d").mean() >= 0.5 * (column != "").mean() > 0
    }
    frame = pd.DataFrame(columns, from_nanoseconds(from_wall_clock(months, zone)), dtype=float)
    return TimeTable(
        frame=frame.sort_index(),
        step=pd.Timedelta(days=31),
        source=source,
        format="months",
        zone=str(zone),
        stamp="start",
        messages=cells.attrs["messages"],
        counts={},
    )


def _months(texts: pd.Series) -> pd.DatetimeIndex | None:
    if texts.str.fullmatch(r"[2-6]\d{4}([.,]0*)?").all():  # a spreadsheet's day numbers
        days = pd.DatetimeIndex(
            pd.to_datetime(texts.str[:5].astype(int), unit="D", origin="1899-12-30")
        )
        return (
            days.to_period("M").to_timestamp()
            if days.is_month_start.all() or days.is_month_end.all()
            else None
        )
    for form in _FORMS:
        found = [re.fullmatch(form, text, re.IGNORECASE) for text in texts]
        if all(found):
            return pd.DatetimeIndex([_first_day(**match.groupdict()) for match in found if match])
    return None


def _first_day(year: str, month: str) -> pd.Timestamp:
    century = 0 if len(year) == 4 else 1900 if int(year) >= 70 else 2000
    return pd.Timestamp(century + int(year), _NUMBERS.get(month[:3].lower()) or int(month), 1)

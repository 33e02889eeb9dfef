"""Periods that the user leaves out: a plain table, or a brightwind or Windographer log."""

import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from longwind.core.arrays import Bools
from longwind.core.errors import InputError, under
from longwind.core.messages import Option
from longwind.core.period import Period
from longwind.core.timestamps import DAY
from longwind.io.cells import read_cells, to_stamps, where
from longwind.io.columns import find_roles
from longwind.io.header import zone_of_column
from longwind.io.remarks import listed
from longwind.io.timeline import parse_zone
from longwind.io.vocabulary import fold

_TIME = "(date|time|datetime|timestamp|datum|zeit)?"
_COLUMNS = {
    "start": f"{_TIME}(start|from|begin|beginn|von|debut|inicio|desde){_TIME}",
    "stop": f"{_TIME}(stop|end|to|until|ende|bis|fin|hasta){_TIME}",
    "sensor": "(data)?(sensor|channel|column|signal|instrument|variable|kanal|capteur)s?(name|id)?",
    "flag": "flag(name)?",
}
_DRESSING = r"[(\[].*|[ _]utc$|[^a-z]"
# Windographer also flags the values that it has filled in, which are no fault.
_HARMLESS_FLAGS = ("synthesized", "synthesised")


class Exclusion(NamedTuple):
    """A period to leave out of the channels that `sensor` means."""

    sensor: str
    period: Period


def read_exclusions(
    table: Path | pd.DataFrame, zone: str = "UTC", date_order: str | None = None
) -> list[Exclusion]:
    """The periods in a table with start and stop columns, and optionally a sensor column.

    Timestamps without an offset are in the zone that their column names, else in `zone`. A stop
    without a time includes its day, an empty start or stop is open, and a stop equal to its start
    means that one timestamp.
    """
    with under(rename=_own_option):
        cells = read_cells(table, role="exclusions")
    source = cells.attrs["source"]
    columns = _find_columns(cells, source)
    if "flag" in columns:
        cells = cells[~cells[columns["flag"]].str.lower().isin(_HARMLESS_FLAGS)]
    if cells.empty:
        return []
    starts, stops = cells[columns["start"]], cells[columns["stop"]]
    zone = zone_of_column(columns["start"], columns["start"], "") or zone
    if (blank := (starts == "") & (stops == "")).any():
        raise InputError(f"{where(source, cells, blank)}: there is no start and no stop.")
    with under(rename=_own_option):
        stamps = to_stamps(pd.concat([starts, stops]).rename("start or stop"), source, date_order)
    start, stop = stamps[: len(cells)], stamps[len(cells) :]
    if (backwards := stop < start.where(_timed(stops), start.normalize())).any():
        raise InputError(
            f"{where(source, cells, backwards)}: the period stops at {stops[backwards].iloc[0]}, "
            f"before it starts at {starts[backwards].iloc[0]}.",
            remedy=["Mend it, or give ", Option("exclusions_date_order"), "."],
        )
    whole_day = ~_timed(stops) & (stop == stop.normalize())
    first = _in_utc(start, zone, summer=True)
    after = _in_utc(stop + pd.to_timedelta(whole_day * DAY), zone, summer=False)
    sensors = cells[columns["sensor"]] if "sensor" in columns else [""] * len(cells)
    return [
        Exclusion(
            sensor, Period(begin, max(end, begin + pd.Timedelta(1)) if begin and end else end)
        )
        for sensor, begin, end in zip(sensors, first, after, strict=True)
    ]


def _own_option(option: Option) -> Option | None:
    """Of the reading options, exclusions have only the order of dates."""
    return replace(option, name="exclusions_date_order") if option.name == "date_order" else None


def _timed(cells: pd.Series) -> Bools:
    """Which cells give a time of day as well as a date."""
    return cells.str.contains(r":|\d[ T]\d{2}(?:\d\d)?$|\d{10}").to_numpy(dtype=bool)


def _find_columns(cells: pd.DataFrame, source: str) -> dict[str, str]:
    """The column for each role. A date and a time in two columns are joined in the first."""
    found = find_roles(cells, _COLUMNS, simplify=lambda name: re.sub(_DRESSING, "", fold(name)))
    columns = {role: names[0] for role, names in found.items()}
    for role, names in found.items():
        if len(names) == 2 and role in ("start", "stop"):
            date, time = sorted(names, key=lambda name: cells[name].str.contains(":").any())
            cells[names[0]] = (cells[date] + " " + cells[time]).str.strip()
    if not {"start", "stop"} <= set(columns):
        raise InputError(
            f"{source} needs columns named Start and Stop, and Sensor unless the periods hold for "
            f"all; it has {listed(cells)}."
        )
    return columns


def _in_utc(stamps: pd.DatetimeIndex, zone: str, summer: bool) -> list[pd.Timestamp | None]:
    """None for NaT; in autumn's repeated hour, the first pass if `summer` and else the second."""
    if stamps.tz is None:
        stamps = stamps.tz_localize(
            parse_zone(zone), ambiguous=np.full(len(stamps), summer), nonexistent="shift_forward"
        )
    return [None if stamp is pd.NaT else stamp for stamp in stamps.tz_convert("UTC")]

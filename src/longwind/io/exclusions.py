"""Periods that the user leaves out: a plain table, or a brightwind or Windographer log."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from longwind.core.arrays import Bools
from longwind.core.errors import InputError, under
from longwind.core.messages import Option
from longwind.core.period import Period
from longwind.core.timestamps import DAY
from longwind.io.cells import read_cells, to_stamps, where
from longwind.io.columns import find_roles
from longwind.io.files import EXCLUSIONS_ENDING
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
    "reason": "(reason|comment|remark|note|grund|raison|motivo)s?",
    "action": "action",
}
_DRESSING = r"[(\[].*|[ _]utc$|[^a-z]"
# Windographer also flags the values that it has filled in, which are no fault.
_HARMLESS_FLAGS = ("synthesized", "synthesised")


class Exclusion(NamedTuple):
    """A period to leave out of the channels that `sensor` means, or with `keep` to leave in."""

    sensor: str
    period: Period
    keep: bool = False
    reason: str = ""
    line: int = 0


def beside_data(paths: Sequence[Any]) -> Path | None:
    """Where the exclusions of one file or folder are, unless the user says otherwise."""
    if len(paths) != 1 or not isinstance(paths[0], Path) or not os.path.exists(paths[0]):  # noqa: PTH110
        return None
    path = paths[0] if paths[0].name not in ("", "..") else paths[0].resolve()
    return path.parent / ((path.name if path.is_dir() else path.stem) + EXCLUSIONS_ENDING)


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
    columns = find_columns(cells, source)
    if "flag" in columns:
        cells = cells[~cells[columns["flag"]].str.lower().isin(_HARMLESS_FLAGS)]
    if cells.empty:
        return []
    starts, stops = cells[columns["start"]], cells[columns["stop"]]
    zone = zone_of_exclusions(columns, zone)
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
    sensors, actions, reasons, flags = (
        cells[columns[role]].str.replace(r"^'(?=[-=+@])", "", regex=True)
        if role in columns
        else [""] * len(cells)
        for role in ("sensor", "action", "reason", "flag")
    )
    periods = (
        Period(begin, max(end, begin + pd.Timedelta(1)) if begin and end else end)
        for begin, end in zip(first, after, strict=True)
    )
    keeps = (action.lower() == "keep" for action in actions)
    causes = (reason or flag for reason, flag in zip(reasons, flags, strict=True))
    return list(map(Exclusion, sensors, periods, keeps, causes, cells.index.tolist()))


def zone_of_exclusions(columns: dict[str, str], zone: str) -> str:
    """The one that the start column names, or else the data's."""
    return zone_of_column(columns["start"], columns["start"], "") or zone


def _own_option(option: Option) -> Option | None:
    """Of the reading options, exclusions have only the order of dates."""
    return replace(option, name="exclusions_date_order") if option.name == "date_order" else None


def _timed(cells: pd.Series) -> Bools:
    """Which cells give a time of day as well as a date."""
    return cells.str.contains(r":|\d[ T]\d{2}(?:\d\d)?$|\d{10}").to_numpy(dtype=bool)


def find_columns(cells: pd.DataFrame, source: str) -> dict[str, str]:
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

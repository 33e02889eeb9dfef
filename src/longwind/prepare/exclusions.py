"""Periods that the user leaves out: a plain table, or a brightwind or Windographer log."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from longwind.core.arrays import Bools, Ints
from longwind.core.errors import InputError
from longwind.core.record import Record
from longwind.core.timestamps import DAY, nanoseconds
from longwind.io.cells import read_cells, to_stamps
from longwind.io.header import zone_of_column
from longwind.io.remarks import listed
from longwind.io.timeline import ELAPSED
from longwind.io.vocabulary import fold
from longwind.io.zones import parse_zone
from longwind.prepare.faults import covering
from longwind.prepare.mast import Mast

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
_EVERY_SENSOR = ("", "all", "*")
_NEVER = np.iinfo(np.int64).max


class Period(NamedTuple):
    """Stamps from `start` up to but without `stop` [ns, UTC], for the channels `sensor` means."""

    sensor: str
    start: int
    stop: int


def exclude(mast: Mast, record: Record | None, path: Path, date_order: str | None) -> None:
    """Remove the periods in a file, whose stamps are written as the `record`'s source wrote its."""
    zone, stamp = (record.zone, record.stamp) if record else ("UTC", "start")
    periods = read_exclusions(path, zone, date_order)
    written = mast.stamps + int(ELAPSED[stamp] * mast.step)
    first = np.searchsorted(written, [period.start for period in periods])
    after = np.searchsorted(written, [period.stop for period in periods])
    meant = {sensor: _channels(mast, sensor) for sensor in dict.fromkeys(p.sensor for p in periods)}
    for name, channel in mast.channels.items():
        if channel.statistic == "mean":
            rows = [row for row, period in enumerate(periods) if name in meant[period.sensor]]
            mast.remove("exclusions", name, covering(first[rows], after[rows], len(written)))

    mast.notes.append(
        f"The exclusions in {path.name} removed {mast.removed['exclusions', mast.speed]:,} values "
        f"of {mast.speed}. Their stamps were taken as {zone}, like the data's, unless they or "
        "their column name another."
    )
    if list(meant) == [""] and len(mast.names("speed")) > 1:
        mast.notes.append(f"{path.name} names no Sensor, so its periods hold for every channel.")
    if unknown := [sensor for sensor, names in meant.items() if not names]:
        mast.warnings.append(
            f"{path.name} names sensors that are not among the channels read, so nothing was "
            f"removed for {listed(unknown)}."
        )
    if not (after > first).any():
        mast.warnings.append(f"No period in {path.name} holds any of the data's stamps.")


def _channels(mast: Mast, sensor: str) -> list[str]:
    """The channel of that name, or else all whose names begin so: ``Spd`` or ``Spd80``."""
    wanted = fold(sensor)
    if wanted in _EVERY_SENSOR:
        return list(mast.channels)
    if exact := [name for name in mast.channels if fold(name) == wanted]:
        return exact
    if wanted in ("speed", "direction"):
        return [name for name, channel in mast.channels.items() if channel.quantity == wanted]
    # A number must match whole, or WS1 would take WS10 too.
    beginning = re.compile(re.escape(wanted.rstrip("*")) + r"(?!(?<=\d)\d)")
    return [name for name in mast.channels if beginning.match(fold(name))]


def read_exclusions(path: Path, zone: str = "UTC", date_order: str | None = None) -> list[Period]:
    """The periods in a table with start and stop columns, and optionally a sensor column.

    Stamps without an offset are in the zone that their column names, else in `zone`. A stop
    without a time includes its day, an empty start or stop is open, and a stop equal to its start
    means that one stamp.
    """
    cells = read_cells(path)
    columns = _find_columns(cells, path.name)
    if "flag" in columns:
        cells = cells[~cells[columns["flag"]].str.lower().isin(_HARMLESS_FLAGS)]
    if cells.empty:
        return []
    starts, stops = cells[columns["start"]], cells[columns["stop"]]
    zone = zone_of_column(columns["start"], columns["start"], "") or zone
    if (blank := (starts == "") & (stops == "")).any():
        raise InputError(f"{path.name}, line {blank.idxmax()}: there is no start and no stop.")
    try:
        stamps = to_stamps(
            pd.concat([starts, stops]).rename("start or stop"), path.name, date_order
        )
    except InputError as error:
        raise InputError(str(error).replace("--date-order", "--exclusions-date-order")) from error
    start, stop = stamps[: len(cells)], stamps[len(cells) :]
    if (backwards := stop < start.where(_timed(stops), start.normalize())).any():
        line = cells.index[backwards][0]
        raise InputError(
            f"{path.name}, line {line}: the period stops at {stops[line]}, before it starts at "
            f"{starts[line]}. Mend the line, or give --exclusions-date-order."
        )
    whole_day = ~_timed(stops) & (stop == stop.normalize())
    first = _in_utc(start, zone, -_NEVER, summer=True)
    after = _in_utc(stop + pd.to_timedelta(whole_day * DAY), zone, _NEVER, summer=False)
    sensors = cells[columns["sensor"]] if "sensor" in columns else [""] * len(cells)
    return [
        Period(sensor, int(begin), int(max(end, begin + 1)))
        for sensor, begin, end in zip(sensors, first, after, strict=True)
    ]


def _timed(cells: pd.Series) -> Bools:
    """Which cells give a time of day as well as a date."""
    return cells.str.contains(r":|\d[ T]\d{2}(?:\d\d)?$|\d{10}").to_numpy(dtype=bool)


def _find_columns(cells: pd.DataFrame, source: str) -> dict[str, str]:
    """The column for each role. A date and a time in two columns are joined in the first."""
    columns = {}
    for role, pattern in _COLUMNS.items():
        names = [n for n in cells if re.fullmatch(pattern, re.sub(_DRESSING, "", fold(n)))]
        if names:
            columns[role] = names[0]
        if len(names) == 2 and role in ("start", "stop"):
            date, time = sorted(names, key=lambda name: cells[name].str.contains(":").any())
            cells[names[0]] = (cells[date] + " " + cells[time]).str.strip()
    if not {"start", "stop"} <= set(columns):
        raise InputError(
            f"{source} needs columns named Start and Stop, and Sensor unless the periods hold for "
            f"all; it has {listed(cells)}."
        )
    return columns


def _in_utc(stamps: pd.DatetimeIndex, zone: str, empty: int, summer: bool) -> Ints:
    """Nanoseconds; in autumn's repeated hour, the first pass if `summer` and else the second."""
    if stamps.tz is None:
        stamps = stamps.tz_localize(
            parse_zone(zone), ambiguous=np.full(len(stamps), summer), nonexistent="shift_forward"
        )
    return np.where(stamps.isna(), empty, nanoseconds(stamps))

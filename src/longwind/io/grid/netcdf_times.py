"""The numbers of a NetCDF time axis as timestamps."""

import re
from datetime import UTC, datetime
from typing import Any

import cftime
import numpy as np

from longwind.core.arrays import Floats, Ints
from longwind.core.errors import InputError
from longwind.io.grid.fields import (
    YEARS,
    monthly_means,
)

_UNITS = re.compile(
    r"\s*(?P<unit>[a-z]+?)s?\s+since\s+(?P<year>\d{1,4})-(?P<month>\d\d?)-(?P<day>\d\d?)"
    r"(?:[\st_]+(?P<hour>\d\d?)(?::(?P<minute>\d\d?)(?::(?P<second>\d\d?(?:\.\d*)?))?)?)?"
    r"\s*(?:z|utc|gmt)?\s*(?:(?P<sign>[+-]?)(?P<ahead>\d\d?):?(?P<ahead_minutes>\d\d)?)?\s*"
)
_SECONDS = {
    **dict.fromkeys(("day", "d"), 86400.0),
    **dict.fromkeys(("hour", "hr", "h"), 3600.0),
    **dict.fromkeys(("minute", "min"), 60.0),
    **dict.fromkeys(("second", "sec", "s"), 1.0),
    "millisecond": 1e-3,
    "microsecond": 1e-6,
    "nanosecond": 1e-9,
}
#: What blurred timestamps are rounded to [s].
_GRAINS = (1, 60, 300, 600, 1800)
_JULIAN_DAY_1970 = 2440588
_EARLIEST, _LATEST = (datetime(year, 1, 1, tzinfo=UTC).timestamp() for year in YEARS)


def decode(values: Floats, units: str, calendar: str = "standard") -> Ints:
    """Seconds since 1970 in UTC."""
    match = _UNITS.fullmatch(units.lower())
    if match and match["unit"] == "month":
        raise monthly_means()
    if not match or match["unit"] not in _SECONDS:
        raise InputError(f"its time units, {units!r}, are not like 'hours since 1900-01-01'.")
    kind: Any = calendar.lower()
    if kind not in ("standard", "gregorian", "proleptic_gregorian"):
        raise InputError(f"its calendar is {calendar!r}, whose days are not real dates.")
    year, month, day = map(int, match.group("year", "month", "day"))
    try:
        # The ordinal is a Julian day number, which also serves origins before 1582.
        days = cftime.datetime(year, month, day, calendar=kind).toordinal()
    except ValueError as error:
        raise InputError(f"its time units, {units!r}, count from an impossible date.") from error
    hour, minute, second, ahead, ahead_minutes = (
        float(part or 0)
        for part in match.group("hour", "minute", "second", "ahead", "ahead_minutes")
    )
    zone = (60 * ahead + ahead_minutes) * (-1 if match["sign"] == "-" else 1)
    origin = (days - _JULIAN_DAY_1970) * 86400 + hour * 3600 + (minute - zone) * 60 + second
    unit = _SECONDS[match["unit"]]
    seconds = origin + values.astype(float) * unit
    if not ((seconds >= _EARLIEST) & (seconds < _LATEST)).all():
        raise InputError(
            f"its time axis has timestamps that are missing or outside the years {YEARS[0]} to "
            f"{YEARS[1]} ({values.min():g} to {values.max():g} {units})."
        )
    # Fractions of a day are often written with too few digits to give the second.
    blur = 60 if unit == 86400 else 1
    if values.dtype.kind == "f" and values.itemsize == 4 and values.size:
        blur = max(blur, np.spacing(np.abs(values).max()) * unit)
    if (grain := next((grain for grain in _GRAINS if grain >= blur), None)) is None:
        raise InputError(f"its time axis ({units}) has too few digits to tell the hour.")
    return np.round(seconds / grain).astype(np.int64) * grain

"""Time stamps: UTC, steps and calendar fields, on integers for speed."""

from datetime import tzinfo

import numpy as np
import pandas as pd

from longwind.core.arrays import Ints
from longwind.core.errors import InputError

MINUTE = 60 * 10**9
HOUR = 60 * MINUTE
DAY = 24 * HOUR
YEAR = 365.25 * DAY

MONTH_NAMES = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")

_NANOSECONDS_IN = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}
_UTC = pd.DatetimeTZDtype("ns", "UTC")


def to_utc(index: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """The package's form of an index: UTC, nanoseconds, named ``time``. Naive means UTC."""
    if index.dtype == _UTC and index.name == "time":
        return index
    try:
        return from_nanoseconds(nanoseconds(index))
    except pd.errors.OutOfBoundsDatetime as error:
        raise InputError(f"Stamps must lie between the years 1678 and 2261: {error}") from error


def nanoseconds(index: pd.DatetimeIndex) -> Ints:
    """Nanoseconds since 1970 in UTC, whatever the index's own unit and zone."""
    stamps, factor = index.asi8, _NANOSECONDS_IN[index.unit]
    if factor == 1 or not len(stamps):
        return stamps
    if max(-int(stamps.min()), int(stamps.max())) * factor < 2**63:
        return stamps * factor
    return index.as_unit("ns").asi8  # keeps NaT, and refuses what does not fit


def from_nanoseconds(stamps: Ints) -> pd.DatetimeIndex:
    """The inverse of `nanoseconds`."""
    return pd.DatetimeIndex(np.asarray(stamps, dtype=np.int64), dtype=_UTC, name="time", copy=False)


def infer_step(index: pd.DatetimeIndex) -> pd.Timedelta:
    """The commonest gap between rising stamps, the shortest on a tie; an hour for one stamp."""
    stamps = nanoseconds(index)
    if len(stamps) < 2:
        return pd.Timedelta(hours=1)
    if is_regular(stamps, first := int(np.diff(stamps[:2])[0])):
        return pd.Timedelta(first)
    gaps = np.diff(stamps)
    if 2 * np.count_nonzero(gaps == first) > len(gaps):
        return pd.Timedelta(first)
    values, counts = np.unique(gaps, return_counts=True)
    return pd.Timedelta(int(values[counts.argmax()]))


def is_regular(stamps: Ints, step: int) -> bool:
    """Whether rising stamps lie `step` apart [ns], going by their number and 500 of them."""
    stride = 1 + len(stamps) // 500
    if not len(stamps) or int(stamps[-1]) - int(stamps[0]) != step * (len(stamps) - 1):
        return not len(stamps)
    return bool((np.diff(stamps[::stride]) == step * stride).all())


def month_numbers(index: pd.DatetimeIndex) -> Ints:
    """Months since January 1970, in UTC: ``% 12`` gives the calendar month, January being 0."""
    days = nanoseconds(index) // DAY
    if not len(days):
        return days
    first = days.min()
    table = np.arange(first, days.max() + 1).astype("datetime64[D]").astype("datetime64[M]")
    return table.astype(np.int64)[days - first]


def month_starts(numbers: Ints) -> Ints:
    """The nanosecond at which each of `month_numbers` begins."""
    return np.asarray(numbers).astype("datetime64[M]").astype("datetime64[ns]").astype(np.int64)


def calendar_months(index: pd.DatetimeIndex) -> Ints:
    """Calendar months in UTC, January being 0."""
    return month_numbers(index) % 12


def hours_of_day(index: pd.DatetimeIndex) -> Ints:
    """Hours 0 to 23 in UTC."""
    return nanoseconds(index) // HOUR % 24


def period_text(index: pd.DatetimeIndex) -> str:
    """First and last day of rising stamps, for messages."""
    return f"{index[0]:%Y-%m-%d} to {index[-1]:%Y-%m-%d}" if len(index) else "no period"


def wall_clock(index: pd.DatetimeIndex, zone: tzinfo) -> pd.DatetimeIndex:
    """What the clocks of `zone` show at each stamp."""
    return index.tz_convert(zone).tz_localize(None)


def from_wall_clock(clock: pd.DatetimeIndex, zone: tzinfo) -> Ints:
    """The first moment [ns] at which the clocks of `zone` reach each reading."""
    summer = np.ones(len(clock), dtype=bool)
    return nanoseconds(clock.tz_localize(zone, ambiguous=summer, nonexistent="shift_forward"))

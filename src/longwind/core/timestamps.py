"""Timestamps as nanoseconds in UTC: their step, their calendar fields, and blocks of them."""

from datetime import tzinfo

import numpy as np
import pandas as pd

from longwind.core.arrays import Floats, Ints
from longwind.core.errors import InputError

MINUTE = 60 * 10**9
HOUR = 60 * MINUTE
DAY = 24 * HOUR
YEAR = 365.25 * DAY

MONTH_NAMES = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")

_UTC = pd.DatetimeTZDtype("ns", "UTC")


def to_utc(index: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """The package's form of an index: UTC, nanoseconds, named ``time``. Naive means UTC."""
    if index.dtype == _UTC and index.name == "time":
        return index
    try:
        return from_nanoseconds(nanoseconds(index))
    except pd.errors.OutOfBoundsDatetime as error:
        raise InputError(f"Timestamps must lie between the years 1678 and 2261: {error}") from error


def nanoseconds(index: pd.DatetimeIndex) -> Ints:
    """Nanoseconds since 1970 in UTC, whatever the index's own unit and zone."""
    return (index if index.unit == "ns" else index.as_unit("ns")).asi8


def from_nanoseconds(stamps: Ints) -> pd.DatetimeIndex:
    """The inverse of `nanoseconds`."""
    return pd.DatetimeIndex(np.asarray(stamps, dtype=np.int64), dtype=_UTC, name="time", copy=False)


def infer_step(index: pd.DatetimeIndex) -> pd.Timedelta:
    """The commonest gap between rising timestamps, the shortest on a tie; an hour for just one."""
    return pd.Timedelta(commonest(np.diff(nanoseconds(index))) if len(index) > 1 else HOUR)


def commonest(values: Ints) -> int:
    """The mode, and the lowest on a tie."""
    if 2 * np.count_nonzero(values == values[0]) > len(values):
        return int(values[0])
    distinct, counts = np.unique(values, return_counts=True)
    return int(distinct[counts.argmax()])


def is_regular(stamps: Ints, step: int) -> bool:
    """Whether all timestamps lie `step` apart [ns]."""
    return bool((np.diff(stamps) == step).all())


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
    """First and last day of rising timestamps, for messages."""
    return f"{index[0]:%Y-%m-%d} to {index[-1]:%Y-%m-%d}" if len(index) else "no period"


def wall_clock(index: pd.DatetimeIndex, zone: tzinfo) -> pd.DatetimeIndex:
    """What the clocks of `zone` show at each timestamp."""
    return index.tz_convert(zone).tz_localize(None)


def from_wall_clock(clock: pd.DatetimeIndex, zone: tzinfo) -> Ints:
    """The first moment [ns] at which the clocks of `zone` reach each reading."""
    summer = np.ones(len(clock), dtype=bool)
    return nanoseconds(clock.tz_localize(zone, ambiguous=summer, nonexistent="shift_forward"))


def time_blocks(index: pd.DatetimeIndex, length: int) -> Ints:
    """The block of each timestamp: blocks last `length` [ns] from the first, and are numbered
    without holes."""
    stamps = nanoseconds(index)
    return np.unique((stamps - stamps[0]) // length, return_inverse=True)[1]


def equal_blocks(size: int, count: int) -> Ints:
    """The block of each of `size` steps, cut into `count` runs of equal length."""
    return np.arange(size) * count // size


def positions(stamps: Ints, wanted: Ints) -> Ints:
    """Where each of `wanted` stands among the rising `stamps`, if it is one of them."""
    return np.minimum(np.searchsorted(stamps, wanted), len(stamps) - 1)


def values_at(stamps: Ints, values: Floats, wanted: Ints) -> Floats:
    """`values` at the `wanted` timestamps, NaN where the rising `stamps` lack one."""
    found = np.full(len(wanted), np.nan)
    if len(stamps):
        inside = np.flatnonzero((wanted >= stamps[0]) & (wanted <= stamps[-1]))
        position = positions(stamps, wanted[inside])
        found[inside] = np.where(stamps[position] == wanted[inside], values[position], np.nan)
    return found


def values_later(stamps: Ints, values: Floats, lag: int) -> Floats:
    """`values` at `lag` [ns] after each timestamp, NaN where there is no such timestamp."""
    step = int(stamps[1] - stamps[0]) if len(stamps) > 1 else 0
    if not step or lag % step or not is_regular(stamps, step):
        return values_at(stamps, values, stamps + lag)
    steps = int(np.clip(lag // step, -len(values), len(values)))
    padded = np.pad(values, abs(steps), constant_values=np.nan)
    return padded[abs(steps) + steps :][: len(values)]


def interval_values(stamps: Ints, values: Floats, step: int) -> Floats:
    """The mean of each interval's two bounding instants, or the one that exists."""
    after = values_later(stamps, values, step)
    return np.where(
        np.isnan(after), values, np.where(np.isnan(values), after, (values + after) / 2)
    )

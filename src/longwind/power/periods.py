"""Means and totals of evenly spaced series over calendar periods in a time zone."""

from datetime import UTC, tzinfo
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from longwind.core.arrays import Ints
from longwind.core.climate import group_mean
from longwind.core.errors import require_choice
from longwind.core.timestamps import (
    DAY,
    HOUR,
    MINUTE,
    from_nanoseconds,
    from_wall_clock,
    nanoseconds,
    wall_clock,
)

Scale: TypeAlias = Literal["half-hour", "hour", "day", "month", "quarter", "year"]

#: The longest that one period of each time scale can be [ns].
SCALES: dict[Scale, int] = {
    "half-hour": 30 * MINUTE,
    "hour": HOUR,
    "day": DAY + HOUR,
    "month": 31 * DAY + HOUR,
    "quarter": 92 * DAY + HOUR,
    "year": 366 * DAY,
}


def period_edges(index: pd.DatetimeIndex, scale: Scale, zone: tzinfo = UTC) -> Ints:
    """The starts [ns] of the periods that span rising timestamps, then the end of the last."""
    require_choice("time scale", scale, SCALES)
    if (length := SCALES[scale]) <= HOUR:
        first, last = nanoseconds(index)[[0, -1]] // length
        return np.arange(first, last + 2) * length
    first, last = wall_clock(index[[0, -1]], zone).to_period(scale[0].upper())
    return from_wall_clock(pd.period_range(first, last + 1).to_timestamp(), zone)


def aggregate(
    frame: pd.DataFrame,
    step: pd.Timedelta,
    scale: Scale,
    *,
    zone: tzinfo = UTC,
    min_coverage: float = 0.5,
    energy: bool = False,
) -> pd.DataFrame:
    """Each period's mean of the rows that are valid in every column, indexed by its start.

    A period needs more than `min_coverage` of its time, or all of it if that is 1; the others
    are NaN. With `energy`, means are multiplied by the period's length in hours.
    """
    edges = period_edges(frame.index, scale, zone)
    valid = frame.notna().all(axis=1).to_numpy()
    group = np.searchsorted(edges, nanoseconds(frame.index)[valid], side="right") - 1
    lengths = np.diff(edges)
    covered = np.bincount(group, minlength=len(lengths)) * step.value
    # Steps need not divide a period, so a whole one may hold a fraction of a step less.
    enough = (covered > min_coverage * lengths) | (covered > lengths - step.value)
    factor = np.where(enough, lengths / HOUR if energy else 1.0, np.nan)
    return pd.DataFrame(
        {
            name: factor * group_mean(column.to_numpy(dtype=float)[valid], group, len(lengths))
            for name, column in frame.items()
        },
        index=from_nanoseconds(edges[:-1]).tz_convert(zone),
    )


def pooled_energy(
    frame: pd.DataFrame, step: pd.Timedelta, field: Literal["month", "day"], zone: tzinfo = UTC
) -> pd.DataFrame:
    """Power × hours of the rows valid in every column, summed by month of year or day of month."""
    rows = frame.dropna()
    return rows.groupby(getattr(wall_clock(rows.index, zone), field)).sum() * (step.value / HOUR)


def calendar_month(index: pd.DatetimeIndex, zone: tzinfo) -> Ints:
    """Each timestamp's calendar month in `zone`, January being 0."""
    return wall_clock(index, zone).month.to_numpy() - 1

"""Long-term means that a part year does not tilt, and the usual views of a wind climate."""

import numpy as np
import pandas as pd

from longwind.core.arrays import Floats, Ints
from longwind.core.directions import sector_of
from longwind.core.series import WindSeries
from longwind.core.timestamps import (
    YEAR,
    calendar_months,
    from_nanoseconds,
    hours_of_day,
    month_numbers,
    month_starts,
)

DAYS_IN_MONTH = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
#: The coverage from which a calendar year's mean speed stands for that year.
COMPLETE_YEAR = 0.9


def group_mean(values: Floats, group: Ints, size: int, weight: Floats | None = None) -> Floats:
    """The mean of the valid values in each of `size` groups; NaN for an empty group."""
    valid = ~np.isnan(values)
    share = np.ones(np.count_nonzero(valid)) if weight is None else weight[valid]
    return ratio(
        np.bincount(group[valid], share * values[valid], size),
        np.bincount(group[valid], share, size),
    )


def ratio(above: Floats | Ints, below: Floats | Ints, otherwise: float = np.nan) -> Floats:
    """`above` / `below`, and `otherwise` where `below` is zero."""
    result = np.full(np.broadcast(above, below).shape, otherwise, dtype=float)
    return np.divide(above, below, out=result, where=below != 0)


def month_weights(index: pd.DatetimeIndex, values: Floats) -> Floats:
    """Weights, summing to 1, that give each calendar month its share of the year's days.

    Missing values get no weight. Months without data are left out, which callers must flag.
    """
    month, valid = calendar_months(index), ~np.isnan(values)
    counts = np.bincount(month[valid], minlength=12)
    days = np.where(counts > 0, DAYS_IN_MONTH, 0.0)
    return ratio(days, counts * days.sum(), 0.0)[month] * valid


def long_term_mean(index: pd.DatetimeIndex, values: Floats) -> float:
    """The day-weighted mean of the calendar-month means; NaN without a valid value."""
    means = group_mean(values, calendar_months(index), 12)
    present = ~np.isnan(means)
    if not present.any():
        return float("nan")
    return float(np.average(means[present], weights=DAYS_IN_MONTH[present]))


def by_calendar_month(index: pd.DatetimeIndex, values: Floats) -> Floats:
    """Twelve means, January first."""
    return group_mean(values, calendar_months(index), 12)


def by_hour(index: pd.DatetimeIndex, values: Floats) -> Floats:
    """Twenty-four month-weighted means, midnight UTC first."""
    return group_mean(values, hours_of_day(index), 24, month_weights(index, values))


def by_month(index: pd.DatetimeIndex, values: Floats, step: pd.Timedelta) -> pd.DataFrame:
    """``mean`` and ``coverage`` (a fraction) of each month from the first to the last."""
    numbers = month_numbers(index)
    starts = month_starts(np.arange(numbers.min(), numbers.max() + 2))
    group, size = numbers - numbers.min(), len(starts) - 1
    valid = np.bincount(group[~np.isnan(values)], minlength=size)
    return pd.DataFrame(
        {
            "mean": group_mean(values, group, size),
            "coverage": np.minimum(valid * step.value / np.diff(starts), 1.0),
        },
        index=from_nanoseconds(starts[:-1]),
    )


def by_year(index: pd.DatetimeIndex, values: Floats, step: pd.Timedelta) -> pd.DataFrame:
    """``mean`` and ``coverage`` of each calendar year, indexed by the year."""
    years = month_numbers(index) // 12
    group, size = years - years.min(), int(np.ptp(years)) + 1
    valid = np.bincount(group[~np.isnan(values)], minlength=size)
    return pd.DataFrame(
        {
            "mean": group_mean(values, group, size),
            "coverage": np.minimum(valid * (step.value / YEAR), 1.0),
        },
        index=pd.Index(1970 + years.min() + np.arange(size), name="year"),
    )


def complete_years(series: WindSeries) -> pd.Series:
    """The mean speed [m/s] of each calendar year that has `COMPLETE_YEAR` coverage, by the year."""
    if not len(series.frame):
        return pd.Series(dtype=float)
    years = by_year(series.index, series.speed, series.step)
    return years["mean"][years["coverage"] >= COMPLETE_YEAR]


def joint_frequency(
    speed: Floats, direction: Floats, weight: Floats, edges: Floats, sectors: int = 12
) -> Floats:
    """Summed weights by speed bin (rows) and sector (columns).

    `edges` are the bins' upper edges [m/s]; the first bin starts at 0 and the last takes all
    higher speeds. An extra last column holds the steps that have a speed but no direction.
    """
    valid = ~np.isnan(speed)
    row = np.minimum(np.searchsorted(edges, speed[valid], side="right"), len(edges) - 1)
    cell = row * (sectors + 1) + sector_of(direction[valid], sectors)
    sums = np.bincount(cell, weight[valid], len(edges) * (sectors + 1))
    return sums.astype(float).reshape(len(edges), -1)

"""The calendar of a synthetic run. Speeds are laid out as one row of 24 hours for each date."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from longwind.core.arrays import Floats, Ints
from longwind.core.climate import DAYS_IN_MONTH, group_mean, ratio

Days: TypeAlias = NDArray[np.datetime64]

#: The day of the year at the middle of each month.
MID_MONTH = np.array([15, 44, 75, 105, 136, 166, 197, 228, 258, 289, 319, 350])
_KNOTS = np.array([-15, *MID_MONTH, 380])


def dates_of_years(first: int, years: int) -> Days:
    """Every date of `years` calendar years, from 1 January of the year `first`."""
    start = np.datetime64(first - 1970, "Y")
    return np.arange(start, start + np.timedelta64(years, "Y"), dtype="datetime64[D]")


def month_of(dates: Days) -> Ints:
    """Calendar months, January being 0."""
    return dates.astype("datetime64[M]").astype(np.int64) % 12


def day_of_year(dates: Days) -> Ints:
    """Days of the year, 1 January being 1."""
    return (dates - dates.astype("datetime64[Y]")).astype(np.int64) + 1


def season_weights(day: Ints) -> Floats:
    """Weights (days × 12) that interpolate mid-month values linearly to days of the year."""
    wrapped = np.eye(12)[np.arange(-1, 13) % 12]
    return np.stack([np.interp(day, _KNOTS, column) for column in wrapped.T], axis=1)


def through_the_year(monthly: Floats, dates: Days) -> Floats:
    """Mid-month values (12, or 12 × 24) interpolated to each date."""
    return (season_weights(np.arange(1, 367)) @ monthly)[day_of_year(dates) - 1]


def cells_of(dates: Days) -> Ints:
    """For every hour of the dates, 24 × month + hour."""
    return 24 * month_of(dates)[:, None] + np.arange(24)


def cell_means(values: Floats, dates: Days) -> Floats:
    """Means (12 × 24) of the valid values by calendar month and hour."""
    return group_mean(values.ravel(), cells_of(dates).ravel(), 288).reshape(12, 24)


def year_weights(values: Floats, dates: Days) -> Floats:
    """Weights, summing to 1, that give each month and hour its share of a year; 0 if missing."""
    cells, valid = cells_of(dates), ~np.isnan(values)
    counts = np.bincount(cells[valid], minlength=288)
    weights = ratio(np.repeat(DAYS_IN_MONTH, 24), counts, 0.0)[cells] * valid
    return weights / weights.sum()


def year_moments(values: Floats, dates: Days) -> tuple[float, float]:
    """The mean and standard deviation under `year_weights`, which a part year does not tilt."""
    weights, known = year_weights(values, dates), np.nan_to_num(values)
    mean = np.vdot(weights, known)
    return float(mean), float(np.sqrt(np.vdot(weights, (known - mean) ** 2)))


def shifted(values: Floats, hours: int) -> Floats:
    """`values` (… × days × 24) on a clock that is `hours` ahead, with NaN at the open end."""
    flat = np.roll(values.reshape(*values.shape[:-2], -1), hours, axis=-1)
    flat[..., slice(0, hours) if hours >= 0 else slice(hours, None)] = np.nan
    return flat.reshape(values.shape)

"""The usual tables of one wind series: its coverage, its months and its sectors."""

import numpy as np
import pandas as pd

from longwind.core.arrays import Floats, Ints
from longwind.core.climate import by_month, month_weights
from longwind.core.directions import sector_of
from longwind.core.grouping import Grouping, members
from longwind.core.series import WindSeries
from longwind.core.timestamps import YEAR
from longwind.core.weibull import fit_weibull

SECTORS = 12
#: The names of the sectors, then of the steps without a direction.
SECTOR_NAMES = Grouping(("sector",), SECTORS).names()
#: Fewer values than this are given no Weibull fit.
FEWEST_VALUES = 20


def valid_steps(series: WindSeries) -> int:
    """The number of steps that have a speed."""
    return int(np.count_nonzero(~np.isnan(series.speed)))


def years_of_data(series: WindSeries) -> float:
    """The time that the steps with a speed add up to [years]."""
    return valid_steps(series) * (series.step.value / YEAR)


def coverage(series: WindSeries) -> float:
    """The share of the steps from the first timestamp to the last that have a speed."""
    steps = (series.index[-1] - series.index[0]) / series.step + 1
    return min(valid_steps(series) / steps, 1.0)


def has_directions(series: WindSeries) -> bool:
    """Whether any step has both a speed and a direction."""
    return not np.isnan(series.speed + series.direction).all()


def month_grid(series: WindSeries, quantity: str) -> pd.DataFrame:
    """``mean`` speed or ``coverage``, with a row for each year and a column for each month."""
    values = by_month(series.index, series.speed, series.step)[quantity]
    grid = values.set_axis([values.index.year, values.index.month]).unstack()
    return grid.reindex(columns=range(1, 13))


def sector_rows(direction: Floats) -> dict[str, Ints]:
    """The positions in each sector by its name, then any that have no direction."""
    groups = zip(SECTOR_NAMES, members(sector_of(direction, SECTORS), SECTORS + 1), strict=True)
    return {name: rows for name, rows in groups if len(rows) or name != SECTOR_NAMES[-1]}


def sector_climate(wind: WindSeries) -> pd.DataFrame:
    """``frequency``, ``mean`` and Weibull ``scale`` and ``shape`` by sector, with the months
    weighted; then the same for any steps without a direction, and for all steps."""
    weight = month_weights(wind.index, wind.speed)
    speed, direction, weight = (v[weight > 0] for v in (wind.speed, wind.direction, weight))
    groups = sector_rows(direction) | {"all": np.arange(len(speed))}
    table = {}
    for name, rows in groups.items():
        mean = np.average(speed[rows], weights=weight[rows]) if len(rows) else np.nan
        # The steps without a direction are mostly calms, which no Weibull describes.
        fits = name != SECTOR_NAMES[-1] and len(rows) >= FEWEST_VALUES and np.ptp(speed[rows]) > 0
        weibull = fit_weibull(speed[rows], weight=weight[rows]) if fits else (np.nan, np.nan)
        table[name] = (weight[rows].sum(), mean, *weibull)
    return pd.DataFrame.from_dict(table, "index", columns=["frequency", "mean", "scale", "shape"])

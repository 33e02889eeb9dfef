"""Tables derived from a correction, which its report and figures show."""

import numpy as np
import pandas as pd

from longwind.commands.correct.long_term import cut
from longwind.commands.correct.result import CorrectionResult
from longwind.core.arrays import Floats
from longwind.core.climate import by_month, group_mean, long_term_mean, month_weights
from longwind.core.directions import group_mean_direction, sector_of, wrap
from longwind.core.grouping import Grouping, members
from longwind.core.power_curve import generic_energy
from longwind.core.series import WindSeries
from longwind.core.statistics import correlation, relative_bias, rmse
from longwind.core.weibull import fit_weibull
from longwind.validation.scores import DIRECTION_THRESHOLD

SECTORS = 12
#: The names of the sectors, then of the steps without a direction.
SECTOR_NAMES = Grouping(("sector",), SECTORS).names()
#: Fewer values than this are given no Weibull fit.
FEWEST_VALUES = 20


def coverage(series: WindSeries) -> float:
    """The share of the steps from the first stamp to the last that have a speed."""
    steps = (series.index[-1] - series.index[0]) / series.step + 1
    return min(np.count_nonzero(~np.isnan(series.speed)) / steps, 1.0)


def has_directions(series: WindSeries) -> bool:
    """Whether any step has both a speed and a direction."""
    return not np.isnan(series.speed + series.direction).all()


def months(series: WindSeries) -> pd.DataFrame:
    """``mean`` speed and ``coverage`` of each month."""
    return by_month(series.index, series.speed, series.step)


def month_grid(series: WindSeries, quantity: str) -> pd.DataFrame:
    """A column of `months`, with a row for each year and a column for each calendar month."""
    values = months(series)[quantity]
    grid = values.set_axis([values.index.year, values.index.month]).unstack()
    return grid.reindex(columns=range(1, 13))


def monthly_indices(result: CorrectionResult) -> pd.DataFrame:
    """The ``site``'s and the first ``reference``'s energy in each concurrent month, as a fraction
    of its long-term mean. A month needs more than half of its steps."""
    pairs, indices = result.pairs, {}
    for name, speed, whole in (
        ("site", pairs.y, result.wind),
        ("reference", pairs.x, cut(pairs.references[0], result.period)),
    ):
        energy = by_month(pairs.index, generic_energy(speed), pairs.site.step)
        usual = long_term_mean(whole.index, generic_energy(whole.speed))
        indices[name] = energy["mean"].where(energy["coverage"] > 0.5) / usual
    return pd.DataFrame(indices)


def sector_pairs(result: CorrectionResult) -> dict[str, tuple[Floats, Floats, Floats]]:
    """Reference, site and fitted speed of the concurrent steps, by reference sector.

    Every sector is listed if there are directions; the steps without one only if there are any.
    """
    pairs, fitted = result.pairs, result.residuals.fitted
    groups = members(sector_of(pairs.direction, SECTORS), SECTORS + 1)
    directed = len(groups[-1]) < len(pairs.x)
    return {
        name: (pairs.x[rows], pairs.y[rows], fitted[rows])
        for name, rows in zip(SECTOR_NAMES, groups, strict=True)
        if len(rows) or (directed and name != SECTOR_NAMES[-1])
    }


def sector_fit(result: CorrectionResult) -> pd.DataFrame:
    """How site, reference and fit agree in each of `sector_pairs`, and last in all steps."""
    pairs, groups = result.pairs, sector_pairs(result)
    groups = groups if len(groups) > 1 else {}
    groups["all"] = (pairs.x, pairs.y, result.residuals.fitted)
    turn = np.where(pairs.y >= DIRECTION_THRESHOLD, pairs.site_direction - pairs.direction, np.nan)
    sector = sector_of(pairs.direction, SECTORS)
    turns = np.append(
        group_mean_direction(turn, sector, SECTORS + 1), group_mean_direction(turn, 0 * sector, 1)
    )
    veer = dict(zip([*SECTOR_NAMES, "all"], wrap(turns), strict=True))
    rows = {
        name: {
            "pairs": len(x),
            "reference": x.mean() if len(x) else np.nan,
            "site": y.mean() if len(y) else np.nan,
            "ratio": 1 + relative_bias(y, x),
            "correlation": correlation(x, y),
            "veer": veer[name],
            "bias": relative_bias(fitted, y),
            "rmse": rmse(fitted, y),
        }
        for name, (x, y, fitted) in groups.items()
    }
    return pd.DataFrame.from_dict(rows, orient="index")


def binned_means(x: Floats, y: Floats, width: float = 1.0) -> tuple[Floats, Floats]:
    """The means of `x` and `y` in bins of `x`, without the nearly empty bins, which would jump."""
    _, number, counts = np.unique(np.floor(x / width), return_inverse=True, return_counts=True)
    full = counts >= min(5, counts.max(initial=0) / 10)
    return group_mean(x, number, len(counts))[full], group_mean(y, number, len(counts))[full]


def sector_climate(wind: WindSeries) -> pd.DataFrame:
    """``frequency``, ``mean`` and Weibull ``scale`` and ``shape`` by sector, with the months
    weighted; then the same for any steps without a direction, and for all steps."""
    weight = month_weights(wind.index, wind.speed)
    speed, direction, weight = (v[weight > 0] for v in (wind.speed, wind.direction, weight))
    groups = dict(
        zip(SECTOR_NAMES, members(sector_of(direction, SECTORS), SECTORS + 1), strict=True)
    )
    if not len(groups[SECTOR_NAMES[-1]]):
        del groups[SECTOR_NAMES[-1]]
    groups["all"] = np.arange(len(speed))
    table = {}
    for name, rows in groups.items():
        mean = np.average(speed[rows], weights=weight[rows]) if len(rows) else np.nan
        # The steps without a direction are mostly calms, which no Weibull describes.
        fits = name != SECTOR_NAMES[-1] and len(rows) >= FEWEST_VALUES and np.ptp(speed[rows]) > 0
        weibull = fit_weibull(speed[rows], weight=weight[rows]) if fits else (np.nan, np.nan)
        table[name] = (weight[rows].sum(), mean, *weibull)
    return pd.DataFrame.from_dict(table, "index", columns=["frequency", "mean", "scale", "shape"])

"""How a fit matches the concurrent steps: its residuals, and tables by sector and month."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from longwind.core.arrays import Floats, Ints
from longwind.core.climate import by_month, group_mean, long_term_mean
from longwind.core.directions import group_mean_direction, wrap
from longwind.core.period import Period
from longwind.core.series import WindSeries
from longwind.core.statistics import correlation, relative_bias, rmse, two_sided_p_value
from longwind.core.timestamps import DAY, equal_blocks, time_blocks
from longwind.core.turbine import generic_energy
from longwind.core.wind_tables import sector_rows
from longwind.prepare.pairing import Pairs
from longwind.validation.trials import DIRECTION_THRESHOLD

SIGNIFICANCE = 0.01
#: On thousands of points every test is significant, so a pattern must also be this large.
LEAST_EFFECT = {"curved": 0.2, "double bow": 1.25, "funnel": 1.5}


@dataclass(frozen=True, eq=False)
class ResidualAnalysis:
    """Measured minus fitted speed over the concurrent steps.

    Attributes
    ----------
    index : pandas.DatetimeIndex
        The concurrent timestamps.
    fitted, residuals : numpy.ndarray
        The fit without scatter, and its residuals [m/s].
    pattern : str
        ``curved`` (the fit bends away from the data), ``double bow`` (the spread is largest in
        the middle), ``funnel`` (it grows or shrinks with speed), else ``satisfactory``;
        ``undetermined`` with too few data.
    effects, p_values : dict
        For each pattern. The effect of ``curved`` is the deviation of the quadratic trend over
        the residuals' own. The others compare the spread in fifths of the fitted speed: the
        middle over the larger end, and the larger end over the smaller. The tests treat each
        block of three days as one observation.
    """

    index: pd.DatetimeIndex
    fitted: Floats
    residuals: Floats
    pattern: str
    effects: dict[str, float]
    p_values: dict[str, float]


def analyse_residuals(
    index: pd.DatetimeIndex, fitted: Floats, measured: Floats
) -> ResidualAnalysis:
    """Test the residuals against the fitted value for a bend, and their size for a change."""
    residuals, blocks = measured - fitted, time_blocks(index, 3 * DAY)
    if blocks[-1] < 9 or len(np.unique(fitted)) < 5 or residuals.std() < 1e-6 * measured.mean():
        return ResidualAnalysis(index, fitted, residuals, "undetermined", {}, {})
    # Orthonormal constant, linear and quadratic terms, so that each is tested on its own.
    basis = np.linalg.qr(np.vander(fitted - fitted.mean(), 3, increasing=True))[0]
    trend, trend_p = _regress(residuals, basis, blocks)
    scatter = residuals - basis @ trend
    _, size_p = _regress(np.abs(scatter), basis, blocks)
    ranked = scatter[np.argsort(fitted, kind="stable")]
    low, _, middle, _, high = np.sqrt(group_mean(ranked**2, equal_blocks(len(ranked), 5), 5)) + 1e-9
    effects = {
        "curved": float(abs(trend[2]) / math.sqrt(len(fitted)) / residuals.std()),
        "double bow": float(middle / max(low, high)),
        "funnel": float(max(low, high) / min(low, high)),
    }
    p_values = {"curved": trend_p[2], "double bow": size_p[2], "funnel": size_p[1]}
    found = (p for p in effects if p_values[p] < SIGNIFICANCE and effects[p] >= LEAST_EFFECT[p])
    pattern = next(found, "satisfactory")
    return ResidualAnalysis(index, fitted, residuals, pattern, effects, p_values)


def _regress(values: Floats, basis: Floats, blocks: Ints) -> tuple[Floats, list[float]]:
    """Least squares on an orthonormal basis, with p-values from errors clustered by block."""
    params, groups = values @ basis, len(np.unique(blocks))
    sums = np.array([np.bincount(blocks, term * (values - basis @ params)) for term in basis.T])
    small_sample = groups / (groups - 1) * (len(values) - 1) / (len(values) - len(params))
    scores = params / np.sqrt(small_sample * (sums**2).sum(axis=1) + 1e-300)
    return params, [two_sided_p_value(score, groups - 1) for score in scores]


def monthly_indices(pairs: Pairs, wind: WindSeries, period: Period) -> pd.DataFrame:
    """The ``site``'s and the first ``reference``'s energy in each concurrent month, as a fraction
    of its mean in the long-term `wind` or `period`. A month needs more than half of its steps."""
    indices = {}
    for name, speed, whole in (
        ("site", pairs.y, wind),
        ("reference", pairs.x, period.cut(pairs.references[0])),
    ):
        energy = by_month(pairs.index, generic_energy(speed), pairs.site.step)
        usual = long_term_mean(whole.index, generic_energy(whole.speed))
        indices[name] = energy["mean"].where(energy["coverage"] > 0.5) / usual
    return pd.DataFrame(indices)


def reference_sectors(pairs: Pairs) -> dict[str, Ints]:
    """The concurrent steps in each of the reference's sectors, if it has any, and last ``all``."""
    sectors = {} if np.isnan(pairs.direction).all() else sector_rows(pairs.direction)
    return sectors | {"all": np.arange(len(pairs.rows))}


def sector_fit(pairs: Pairs, fitted: Floats) -> pd.DataFrame:
    """How site, reference and fit agree in each reference sector, and last in all steps."""
    turn = np.where(pairs.y >= DIRECTION_THRESHOLD, pairs.site_direction - pairs.direction, np.nan)
    table = {}
    for name, rows in reference_sectors(pairs).items():
        x, y = pairs.x[rows], pairs.y[rows]
        table[name] = {
            "pairs": len(rows),
            "reference": x.mean() if len(rows) else np.nan,
            "site": y.mean() if len(rows) else np.nan,
            "ratio": 1 + relative_bias(y, x),
            "correlation": correlation(x, y),
            "veer": wrap(group_mean_direction(turn[rows], np.zeros_like(rows), 1))[0],
            "bias": relative_bias(fitted[rows], y),
            "rmse": rmse(fitted[rows], y),
        }
    return pd.DataFrame.from_dict(table, orient="index")


def binned_means(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The means of `x` and `y` in 1 m/s bins of `x`, but not the nearly empty, which jump."""
    _, number, counts = np.unique(np.floor(x), return_inverse=True, return_counts=True)
    full = counts >= min(5, counts.max(initial=0) / 10)
    return group_mean(x, number, len(counts))[full], group_mean(y, number, len(counts))[full]

"""Naming the pattern in a fit's residuals, with a test and an effect size."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from longwind.core.arrays import Floats, Ints
from longwind.core.blocks import equal_blocks, time_blocks
from longwind.core.climate import group_mean
from longwind.core.timestamps import DAY

Pattern: TypeAlias = Literal["satisfactory", "funnel", "curved", "double bow", "undetermined"]

SIGNIFICANCE = 0.01
#: On thousands of points every test is significant, so a pattern must also be this large.
LEAST_EFFECT = {"curved": 0.2, "double bow": 1.25, "funnel": 1.5}


@dataclass(frozen=True, eq=False)
class ResidualAnalysis:
    """Measured minus fitted speed over the concurrent steps.

    Attributes
    ----------
    index, fitted, residuals
        Stamps, and the fit without scatter and its residuals [m/s].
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
    pattern: Pattern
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
    patterns: tuple[Pattern, ...] = ("curved", "double bow", "funnel")
    found = (p for p in patterns if p_values[p] < SIGNIFICANCE and effects[p] >= LEAST_EFFECT[p])
    pattern: Pattern = next(found, "satisfactory")
    return ResidualAnalysis(index, fitted, residuals, pattern, effects, p_values)


def _regress(values: Floats, basis: Floats, blocks: Ints) -> tuple[Floats, list[float]]:
    from statsmodels.regression.linear_model import OLS

    fit = OLS(values, basis).fit(cov_type="cluster", cov_kwds={"groups": blocks}, use_t=True)
    return fit.params, fit.pvalues.tolist()

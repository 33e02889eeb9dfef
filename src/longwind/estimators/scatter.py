"""Putting back the scatter that a regression leaves out."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from longwind.core.arrays import Floats
from longwind.core.climate import group_mean
from longwind.core.series import WindSeries
from longwind.core.statistics import ar1, correlation
from longwind.core.timestamps import HOUR, equal_blocks, nanoseconds, values_later
from longwind.estimators.base import Estimator
from longwind.estimators.settings import Seed
from longwind.prepare.pairing import Pairs

#: The time in which the slow part of the residuals forgets, about that of a weather system [ns].
_SLOW = 36 * HOUR
_SHAPE_LEVELS = np.array([0, 0.15, 0.5, 0.85, 0.98])


@dataclass(kw_only=True, eq=False)
class ScatteringEstimator(Estimator):
    """A regression whose residuals can be put back.

    Parameters
    ----------
    scatter : bool
        Add random draws with the residuals' spread and persistence. Without them the distribution
        is too narrow, and energy comes out low. The default is True, except in ``linear`` and
        ``multiple-regression``.
    seed : int, default 0
        Seeds the draws. They are centred, so it does not move the mean.
    """

    scatter: bool = True
    seed: Seed = 0

    @property
    def stepwise(self) -> bool:
        return not self.scatter

    @property
    def keeps_spread(self) -> bool:
        return self.scatter

    def _scatter(self, references: Sequence[WindSeries], expected: Floats) -> Floats | None:
        return self._draw(references, expected) if self.scatter else None

    @abstractmethod
    def _draw(self, references: Sequence[WindSeries], expected: Floats) -> Floats:
        """The scatter [m/s]."""

    def _normal_draws(self, reference: WindSeries, persistence: float) -> Floats:
        """A standard normal draw for each timestamp, with `persistence` over the fit's step."""
        steps = reference.step.total_seconds() / self.step_seconds_
        return ar1(np.random.default_rng(self.seed), len(reference.frame), persistence**steps)


def residual_persistence(pairs: Pairs, residuals: Floats, steps: int = 1) -> float:
    """The correlation of the concurrent residuals with those so many `steps` later, at least 0."""
    later = values_later(nanoseconds(pairs.index), residuals, steps * pairs.site.step.value)
    found = correlation(residuals, later)
    return 0.0 if np.isnan(found) else min(max(found, 0.0), 0.999)


class TwoScaleAR1(NamedTuple):
    """Residuals as a slow and a fast autoregression, which keeps both the steps from hour to hour
    and the variance of daily means.

    Their correlation after a time t is slow_share·exp(−t / 36 h) + (1 − slow_share)·fast^(t/step).
    """

    slow_share: float
    fast: float

    @classmethod
    def fit(cls, pairs: Pairs, residuals: Floats) -> Self:
        """Match the residuals' correlation after one step and after about 15 hours."""
        step = pairs.site.step.value
        steps = max(2, round(15 * HOUR / step))
        near, far = (residual_persistence(pairs, residuals, lag) for lag in (1, steps))
        slow = math.exp(-step / _SLOW)
        share, fast = 0.0, near
        for _ in range(5):
            share = min(max((far - fast**steps) / max(slow**steps - fast**steps, 1e-3), 0.0), 0.9)
            fast = min(max((near - share * slow) / (1 - share), 0.0), 0.999)
        return cls(share, fast)

    def draws(self, reference: WindSeries, seed: int, step_seconds: float) -> Floats:
        """Standard normal draws for each timestamp; `step_seconds` is the step of the fit."""
        generator, size = np.random.default_rng(seed), len(reference.frame)
        slow = ar1(generator, size, math.exp(-reference.step.value / _SLOW))
        fast = ar1(generator, size, self.fast ** (reference.step.total_seconds() / step_seconds))
        return math.sqrt(self.slow_share) * slow + math.sqrt(1 - self.slow_share) * fast


def variance_curve(expected: Floats, residuals: Floats) -> Floats:
    """Two rows: expected speeds [m/s], and the residuals' variance there over their overall one."""
    order, count = np.argsort(expected), min(10, 1 + len(expected) // 200)
    classes = equal_blocks(len(expected), count)
    variance = group_mean(residuals[order] ** 2, classes, count) + 1e-12
    return np.array([group_mean(expected[order], classes, count), variance / variance.mean()])


def never_negative(mean: Floats, variance: Floats, normal: Floats) -> Floats:
    """Speeds (m + s·ε)² with that mean and variance, from the standard `normal` draws ε.

    They are skewed in light wind as real speeds are, where normal scatter would pile up at zero.
    m² + s² is the mean, and 4·m²·s² + 2·s⁴ the variance, which cannot pass twice the mean squared.
    """
    centre = np.sqrt(np.maximum(mean**2 - variance / 2, 0.0))
    return (np.sqrt(centre) + np.sqrt(np.maximum(mean - centre, 0.0)) * normal) ** 2


def shape_correction(expected: Floats, variance: Floats, measured: Floats) -> Floats:
    """Two rows: speeds from `never_negative`, and what to add to each [m/s].

    That gives them the measured distribution's shape, which no one law of scatter has at every
    site. There are few nodes, so that whole-number measurements leave no steps.
    """
    repeats = -(-20_000 // len(measured))
    normal = np.random.default_rng(0).standard_normal((repeats, len(measured)))
    drawn = np.sort(never_negative(expected, variance, normal), axis=None)[repeats // 2 :: repeats]
    nodes = np.unique(drawn[(_SHAPE_LEVELS * (len(drawn) - 1)).astype(int)])
    basis = np.array([np.interp(drawn, nodes, unit) for unit in np.eye(len(nodes))])
    change = np.linalg.lstsq(basis @ basis.T, basis @ (np.sort(measured) - drawn), rcond=None)[0]
    # Smoothing loses the variance of the rounding.
    shaped = drawn + change @ basis
    stretch = float(np.std(measured)) / max(float(np.std(shaped)), 1e-9) - 1
    return np.array([nodes, change + stretch * (nodes + change - shaped.mean())])

"""How a standard normal variable becomes a site's speed, by season and hour of the day.

    v = Q(μ + σ·z)

μ and σ depend on the hour and, through mid-month values, on the day of the year. Q is one rising
curve for the whole year. They are solved so that v has the record's distribution, and each month
and hour the record's mean.
"""

from typing import Annotated

import numpy as np
from scipy.special import ndtr, ndtri, softmax

from longwind.core.arrays import Floats
from longwind.core.climate import DAYS_IN_MONTH
from longwind.synthesis.days import (
    Days,
    cell_means,
    cells_of,
    season_weights,
    through_the_year,
    year_moments,
    year_weights,
)
from longwind.synthesis.site import MonthByHour, Parameters, shaped

#: The arguments at which Q is tabulated.
SCORES = np.linspace(-7, 7, 71)

# Expectations over a year are sums over four days of each month, 24 hours and these values of z.
_NODES = np.linspace(-5.5, 5.5, 89)
_NODE_WEIGHTS = softmax(-(_NODES**2) / 2)
_SPANS = np.repeat(DAYS_IN_MONTH / 4, 4)
_SEASON = season_weights(np.rint(np.cumsum(_SPANS) - _SPANS / 2 + 0.5).astype(int))
_TO_MID_MONTH = np.linalg.inv(_SEASON.reshape(12, 4, 12).mean(axis=1))

#: The share of the year for which each row of `Marginal.hermite` stands.
DAY_SHARES = _SPANS / _SPANS.sum()

_TERMS = 12
_ROUNDS = 10
# The highest speeds are too few to shape Q, and may be spikes; a straight line replaces them.
_TAIL_HOURS = 10


class Marginal(Parameters):
    """μ (`location`) and σ (`scale`) at mid-month, and Q at `SCORES` (`speeds`, in m/s)."""

    location: MonthByHour
    scale: MonthByHour
    speeds: Annotated[Floats, shaped(len(SCORES))]

    def speed(self, normal: Floats, dates: Days) -> Floats:
        """Speeds [m/s] from standard normal values (days × 24)."""
        score = through_the_year(self.scale, dates) * normal
        score += through_the_year(self.location, dates)
        return np.interp(score, SCORES, self.speeds)

    def at_nodes(self) -> Floats:
        """Speeds [m/s] for 48 days of the year × 24 hours × the values of z in `_NODES`."""
        score = (_SEASON @ self.location)[..., None] + (_SEASON @ self.scale)[..., None] * _NODES
        return np.interp(score, SCORES, self.speeds)

    def hermite(self) -> Floats:
        """Coefficients cₖ (terms × 48 days × 24 hours) of v in orthonormal Hermite polynomials.

        c₀ is the mean. By Mehler's formula, two speeds whose z correlate by ρ have the
        covariance Σ cₖ·cₖ′·ρᵏ over k ≥ 1.
        """
        basis = np.polynomial.hermite_e.hermevander(_NODES, _TERMS)
        basis /= np.sqrt(np.cumprod([1.0, *range(1, _TERMS + 1)]))
        return np.moveaxis(self.at_nodes() @ (basis * _NODE_WEIGHTS[:, None]), -1, 0)


def fit_marginal(speed: Floats, dates: Days) -> tuple[Marginal, Floats]:
    """The marginal of speeds (days × 24, NaN where missing), and the z that they imply."""
    valid = ~np.isnan(speed)
    levels, level = np.unique(speed[valid], return_inverse=True)
    share = np.bincount(level, year_weights(speed, dates)[valid])
    # Tied speeds, as a station that reports whole numbers has, take the middle of their rank.
    rank = np.cumsum(share) - share / 2
    score = np.full(speed.shape, np.nan)
    score[valid] = ndtri(rank)[level]
    if levels[0] == 0:
        rank[0] = share[0]

    cells = cells_of(dates)
    location = cell_means(score, dates)
    score -= location.ravel()[cells]
    scale = np.sqrt(np.maximum(_smoothed(cell_means(score**2, dates)), 0.04))
    mean_by_cell, moments = cell_means(speed, dates), year_moments(speed, dates)
    tail = _TAIL_HOURS / np.count_nonzero(valid)

    def with_curve(location: Floats) -> Marginal:
        # The share of the year in which μ + σ·z is below each of SCORES.
        below = ndtr((SCORES[:, None, None] - _SEASON @ location) / (_SEASON @ scale))
        curve = _curve(below.mean(axis=2) @ DAY_SHARES, rank, levels, tail)
        return _with_moments(Marginal(location=location, scale=scale, speeds=curve), *moments)

    marginal = with_curve(_TO_MID_MONTH @ location)
    for _ in range(_ROUNDS):
        marginal = with_curve(marginal.location + _towards(marginal, mean_by_cell))
    return marginal, score / scale.ravel()[cells]


def _smoothed(table: Floats) -> Floats:
    """A month × hour table averaged 1–2–1 with its neighbours in both directions."""
    for axis in (0, 1):
        table = (np.roll(table, 1, axis) + 2 * table + np.roll(table, -1, axis)) / 4
    return table


def _curve(below: Floats, rank: Floats, levels: Floats, tail: float) -> Floats:
    """The record's quantiles at the probabilities `below`, continued in a line at the top."""
    curve = np.interp(below, rank, levels)
    last = np.searchsorted(below, 1 - tail) - 1
    slope = (curve[last] - curve[last - 5]) / (SCORES[last] - SCORES[last - 5])
    curve[last:] = curve[last] + slope * (SCORES[last:] - SCORES[last])
    return curve


def _with_moments(marginal: Marginal, mean: float, deviation: float) -> Marginal:
    """Mend the little that tabulating Q and spreading ties did to the mean and the deviation."""
    speed = marginal.at_nodes()
    own, square = (DAY_SHARES @ (power @ _NODE_WEIGHTS).mean(axis=1) for power in (speed, speed**2))
    # A power law keeps calms at zero. Its exponent is right to first order in the correction.
    exponent = deviation / mean / (np.sqrt(square - own**2) / own)
    factor = mean / (DAY_SHARES @ (speed**exponent @ _NODE_WEIGHTS).mean(axis=1))
    return marginal.model_copy(update={"speeds": factor * marginal.speeds**exponent})


def _towards(marginal: Marginal, mean_by_cell: Floats) -> Floats:
    """One bounded Newton step of μ towards the record's mean in each month and hour."""
    mean, first = marginal.hermite()[:2].reshape(2, 12, 4, 24).mean(axis=2)
    slope = np.maximum(first / marginal.scale, 0.2 * first.mean())
    return _TO_MID_MONTH @ np.clip((mean_by_cell - mean) / slope, -0.2, 0.2)

"""How long the wind persists: hourly steps, daily means and lulls, in a series and in a model."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri, softmax

from longwind.core.arrays import Floats, Ints
from longwind.core.statistics import autocorrelation, correlation
from longwind.synthesis.marginal import DAY_SHARES
from longwind.synthesis.spectrum import LAGS

#: A day with fewer valid hours has no daily mean.
HOURS_FOR_A_DAY = 20

_HOURS = np.arange(24)
# For each pair of hours, the position in LAGS of the first less the second.
_SAME_DAY = _HOURS[:, None] - _HOURS - LAGS[0]

_BRIDGED_HOURS = 3
_LONG_LULL_HOURS = 18

_SLOW = np.linspace(-6, 6, 201)
_SLOW_WEIGHTS = softmax(-(_SLOW**2) / 2)
_SUMS = np.linspace(-9, 9, 121)


class Persistence(NamedTuple):
    """Standard deviations of hourly steps and daily means [m/s]; the latter's lag-1 correlation."""

    step_deviation: float
    daily_deviation: float
    daily_correlation: float


def daily_means(values: Floats) -> Floats:
    """The mean of each day (… × 24) that has `HOURS_FOR_A_DAY` valid hours, else NaN."""
    count = np.count_nonzero(~np.isnan(values), axis=-1)
    return np.nansum(values, axis=-1) / np.where(count >= HOURS_FOR_A_DAY, count, np.nan)


def hourly_steps(values: Floats) -> Floats:
    """The changes from each valid hour to the next."""
    steps = np.diff(values.ravel())
    return steps[~np.isnan(steps)]


def persistence_of(speed: Floats) -> Persistence:
    """The persistence of speeds (days × 24)."""
    daily = daily_means(speed)
    return Persistence(
        float(hourly_steps(speed).std()), float(np.nanstd(daily)), autocorrelation(daily)
    )


def correlation_matrix(series: Floats) -> Floats:
    """Pearson's r between all rows, each pair over the steps at which both are valid."""
    matrix = np.eye(len(series))
    for first, second in zip(*np.triu_indices(len(series), 1), strict=True):
        matrix[first, second] = matrix[second, first] = correlation(series[first], series[second])
    return matrix


class Expectation:
    """The long-run statistics of two sites' speeds, given the correlation ρ of their z at `LAGS`.

    Takes the sites' `Marginal.hermite` coefficients, the same twice for one site's statistics.
    """

    def __init__(self, first: Floats, second: Floats) -> None:
        mean, other = (DAY_SHARES @ terms[0].mean(axis=1) for terms in (first, second))
        self._products = np.swapaxes(first * DAY_SHARES[:, None], 1, 2) @ second
        self._products[0] -= mean * other

    def _covariance(self, rho: Floats, days_apart: int = 0) -> Floats:
        """Mean products (24 × 24) about the annual means, the first site being days later."""
        powers = np.vander(rho, len(self._products), increasing=True).T
        return (self._products * powers[:, _SAME_DAY + 24 * days_apart]).sum(axis=0)

    def daily_covariance(self, rho: Floats) -> float:
        """The covariance of daily means [m²/s²]."""
        return float(self._covariance(rho).mean())

    def persistence(self, rho: Floats) -> Persistence:
        """What `persistence_of` gives for an endless run of one site."""
        today, tomorrow = self._covariance(rho), self._covariance(rho, 1)
        neighbours = np.trace(today, 1) + tomorrow[0, 23]
        return Persistence(
            float(np.sqrt((np.trace(today) - neighbours) / 12)),
            float(np.sqrt(today.mean())),
            float(tomorrow.mean() / today.mean()),
        )


def lull_speed(mean: float) -> float:
    """About half the mean [m/s], and halfway between whole numbers, for stations that round."""
    return math.floor(mean / 2) + 0.5


def lull_lengths(speed: Floats, below: float) -> Ints:
    """The hours of each spell below a speed; a gap of more than three hours ends a spell."""
    hours = np.flatnonzero(speed < below)
    windy_before = np.cumsum(speed >= below)[hours]
    apart = (np.diff(windy_before) > 0) | (np.diff(hours) > _BRIDGED_HOURS + 1)
    if not len(hours):
        return hours
    return hours[np.append(apart, True)] - hours[np.append(True, apart)] + 1


def long_lull_share(speed: Floats, below: float) -> float:
    """The share of the valid hours that come after a lull has lasted 18 hours."""
    beyond = np.maximum(lull_lengths(speed.ravel(), below) - _LONG_LULL_HOURS, 0)
    return float(beyond.sum() / np.count_nonzero(~np.isnan(speed)))


def stirred(slow: Floats, fast: Floats, slow_share: float, stirring: float) -> Floats:
    """s + f·exp(−γ·s/σₛ), mapped rank for rank back to a standard normal variable.

    The `slow` s and `fast` f are independent and normal, with the variances σₛ² = `slow_share`
    and 1 − σₛ². γ is the `stirring`.

    In a Gaussian series, weak winds are as steady as strong ones. Real calm days are broken up by
    breezes and convection, so a Gaussian series has up to several times too many day-long lulls.
    Stirring makes the fast part of the series stronger where its slow part is low.
    """
    if not (stirring and 0 < slow_share < 1):
        return slow + fast
    deviation = math.sqrt(slow_share)
    spread = math.sqrt(1 - slow_share) * np.exp(-stirring * _SLOW)
    below = ndtr((_SUMS[:, None] - deviation * _SLOW) / spread) @ _SLOW_WEIGHTS
    normal = ndtri(np.clip(below, 1e-12, 1 - 1e-12))
    return np.interp(slow + fast * np.exp(-stirring / deviation * slow), _SUMS, normal)

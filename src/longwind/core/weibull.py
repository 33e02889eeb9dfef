"""The Weibull distribution of wind speed and three ways to fit it."""

import math
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from longwind.core.arrays import Floats
from longwind.core.statistics import find_root

WeibullFit: TypeAlias = Literal["empirical", "likelihood", "energy"]

# Outside this range a record is all but constant or all but calm, and the gamma function overflows.
_SHAPE_RANGE = (0.2, 50.0)


class Weibull(NamedTuple):
    r"""A Weibull distribution of wind speed.

    Attributes
    ----------
    scale : float
        A [m/s].
    shape : float
        k [-].

    Notes
    -----
    The probability of exceeding the speed u is

    .. math:: S(u) = \exp(-(u / A)^k)
    """

    scale: float
    shape: float

    @property
    def mean(self) -> float:
        """A·Γ(1 + 1/k) [m/s]."""
        return self.scale * math.gamma(1 + 1 / self.shape)

    def density(self, speed: Floats) -> Floats:
        """Probability density [s/m]."""
        relative = np.maximum(speed, 1e-12) / self.scale
        return self.shape / self.scale * relative ** (self.shape - 1) * self.survival(speed)

    def survival(self, speed: Floats) -> Floats:
        """Probability of exceeding each speed."""
        return np.exp(-((speed / self.scale) ** self.shape))


def from_moments(mean: float, deviation: float) -> Weibull:
    """The empirical method: k = (σ/mean)^−1.086 and A = mean/Γ(1 + 1/k)."""
    shape = (deviation / mean) ** -1.086 if mean > 0 and deviation > 0 else math.inf
    shape = min(max(shape, _SHAPE_RANGE[0]), _SHAPE_RANGE[1])
    return Weibull(mean / math.gamma(1 + 1 / shape), shape)


def fit_weibull(
    speed: Floats, method: WeibullFit = "empirical", weight: Floats | None = None
) -> Weibull:
    """Fit the valid speeds [m/s], of which there must be at least one.

    ``empirical`` keeps the mean and nearly the deviation. ``likelihood`` is the maximum-likelihood
    fit to the positive speeds. ``energy`` keeps the mean cube and the share of speeds above the
    mean, as WAsP does.
    """
    valid = ~np.isnan(speed)
    share = np.ones(np.count_nonzero(valid)) if weight is None else weight[valid]
    speed, share = speed[valid], share / share.sum()
    mean = float(share @ speed)
    deviation = math.sqrt(share @ (speed - mean) ** 2)
    if method == "empirical" or deviation <= 1e-9 * mean:
        return from_moments(mean, deviation)
    if method == "likelihood":
        positive = speed > 0
        return _most_likely(speed[positive], share[positive] / share[positive].sum())
    return _same_energy(mean, float(share @ speed**3), float(share[speed > mean].sum()))


def _most_likely(speed: Floats, share: Floats) -> Weibull:
    top = float(speed.max())
    logs = np.log(speed / top)

    def score(shape: float) -> float:
        powered = share * np.exp(shape * logs)
        return float(powered @ logs / powered.sum() - 1 / shape - share @ logs)

    shape = find_root(score, *_SHAPE_RANGE)
    return Weibull(top * float(share @ np.exp(shape * logs)) ** (1 / shape), shape)


def _same_energy(mean: float, cube: float, above_mean: float) -> Weibull:
    def scale(shape: float) -> float:
        return (cube / math.gamma(1 + 3 / shape)) ** (1 / 3)

    shape = find_root(lambda k: math.exp(-((mean / scale(k)) ** k)) - above_mean, *_SHAPE_RANGE)
    return Weibull(scale(shape), shape)

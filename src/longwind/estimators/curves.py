"""Methods whose relation in each group is a chain of straight pieces."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from longwind.core.arrays import Floats
from longwind.core.climate import group_mean, long_term_mean
from longwind.core.errors import InputError
from longwind.core.grouping import members
from longwind.core.series import WindSeries
from longwind.estimators.grouped import GroupedEstimator
from longwind.estimators.moments import Moments
from longwind.prepare.pairing import Pairs


class Curve(NamedTuple):
    """Nodes [m/s] joined by straight lines, continued beyond the last with `slope`."""

    x: Floats
    y: Floats
    slope: float

    def __call__(self, speed: Floats) -> Floats:
        beyond = np.maximum(speed - self.x[-1], 0.0)
        return np.interp(speed, self.x, self.y) + self.slope * beyond


def mostly_calm(x: Floats) -> bool:
    """Whether so many reference speeds are zero that no curve through the origin can serve.

    The site has wind at those steps, and mapping them to zero would lower the mean.
    """
    return bool(np.mean(x == 0) > 0.2)


def calm_line(x: Floats, y: Floats) -> tuple[float, float]:
    """Offset and slope of the line from the site's mean in reference calms through both means."""
    offset = min(float(y[x == 0].mean()), float(y.mean()))
    return offset, float((y.mean() - offset) / x.mean()) if x.any() else 0.0


def speedsort(
    x: Floats, y: Floats, cutoff: float, line: Literal["orthogonal", "halves"] = "orthogonal"
) -> Curve | None:
    """A line through the speeds paired by rank from `cutoff` up, and straight to the origin below.

    None if the pairs above the cutoff define no line.
    """
    x, y = np.sort(x), np.sort(y)
    x, y = x[x >= cutoff], y[x >= cutoff]
    if len(x) < 2 or x[0] == x[-1]:
        return None
    half = len(x) // 2
    if line == "halves":
        slope = (y[half:].mean() - y[:half].mean()) / (x[half:].mean() - x[:half].mean())
    else:
        slope = Moments.of(x, y).slope("orthogonal")[0]
    if np.isnan(slope):
        return None
    knee = y.mean() + slope * (cutoff - x.mean())
    return Curve(np.array([0.0, cutoff]), np.array([0.0, knee]), float(slope))


def vertical_slice(x: Floats, y: Floats, bins: int) -> Curve | None:
    """The mean site speed at the middle of each of `bins` equal slices from 0 to the top speed.

    A slice with fewer than 5 pairs takes the least-squares line's value.
    """
    slope = Moments.of(x, y).slope("linear")[0]
    if np.isnan(slope):
        return None
    width = x.max() / bins
    middles, slice_ = (np.arange(bins) + 0.5) * width, np.minimum(x // width, bins - 1).astype(int)
    # Speeds do not sit evenly in a slice, least of all whole numbers, so the slice's mean is
    # carried along the line from its own mean x to the middle.
    residuals = group_mean(y - y.mean() - slope * (x - x.mean()), slice_, bins)
    residuals[np.bincount(slice_, minlength=bins) < 5] = 0.0
    nodes = y.mean() + slope * (middles - x.mean()) + residuals
    return Curve(np.append(0.0, middles), np.append(0.0, nodes), float(slope))


def quantile_map(x: Floats, y: Floats, quantiles: int) -> Curve | None:
    """Nodes at equal probabilities (i − ½)/n, tied ones merged; the end ratios hold beyond."""
    count = min(quantiles, len(x))
    levels = (np.arange(count) + 0.5) / count
    nodes, tied = np.unique(np.quantile(x, levels, method="hazen"), return_inverse=True)
    mapped = group_mean(np.quantile(y, levels, method="hazen"), tied, len(nodes))
    if nodes[-1] == 0:
        return None
    if nodes[0] > 0:
        nodes, mapped = np.append(0.0, nodes), np.append(0.0, mapped)
    return Curve(nodes, mapped, float(mapped[-1] / nodes[-1]))


@dataclass(kw_only=True, eq=False)
class CurveEstimator(GroupedEstimator):
    """Fits a `Curve` in each group."""

    _stored_keys = "curves_"

    @abstractmethod
    def _curve(self, x: Floats, y: Floats) -> Curve | None:
        """One group's curve, or None if its pairs define none."""

    def _fit(self, pairs: Pairs) -> None:
        self._learn_groups(pairs)
        pooled = self._curve(pairs.x, pairs.y)
        if pooled is None:
            raise InputError(f"The concurrent speeds vary too little to fit {self.name}.")
        self.curves_ = [*self._fit_groups(pairs, self._own_curve), pooled]

    def _own_curve(self, x: Floats, y: Floats) -> Curve | None:
        if not mostly_calm(x):
            return self._curve(x, y)
        offset, slope = calm_line(x, y)
        return Curve(np.zeros(1), np.array([offset]), slope)

    def _predict(self, references: Sequence[WindSeries]) -> Floats:
        x = references[0].speed
        speed = np.empty(len(x))
        groups = members(self._labels(references[0]), len(self.curves_))
        for curve, rows in zip(self.curves_, groups, strict=True):
            if curve is not None:
                speed[rows] = Curve(*curve)(x[rows])
        return speed


@dataclass(kw_only=True, eq=False)
class SpeedSort(CurveEstimator):
    r"""SpeedSort MCP: a line through the speeds paired by rank.

    Parameters
    ----------
    cutoff : float, optional
        The reference speed :math:`x_c` from which the line is fitted [m/s]. By default it is the
        lesser of 4 m/s and half the reference's long-term mean.
    line : {"orthogonal", "halves"}, default "orthogonal"
        Total least squares as in Windographer, or the line through the means of the lower and the
        upper half, as in brightwind.

    Notes
    -----
    The reference's speeds x and the site's speeds y are sorted apart in each group. Below the
    cutoff the line runs straight to the origin:

    .. math:: \hat y = \begin{cases} m x + b & x \ge x_c \\ (m + b / x_c) \, x & x < x_c \end{cases}

    References
    ----------
    King, C. and Hurley, B. (2005). The SpeedSort, DynaSort and Scatter wind correlation methods.
    *Wind Engineering* 29(3).
    """

    name = "speedsort"
    _in_words = "sorts both speeds, and fits lines through the pairs of equal rank"
    _stored_keys = "cutoff_"
    cutoff: Annotated[float, Field(ge=0.01)] | None = None
    line: Literal["orthogonal", "halves"] = "orthogonal"

    def _fit(self, pairs: Pairs) -> None:
        first = pairs.references[0]
        self.cutoff_ = self.cutoff or min(4.0, long_term_mean(first.index, first.speed) / 2)
        super()._fit(pairs)

    def _curve(self, x: Floats, y: Floats) -> Curve | None:
        return speedsort(x, y, self.cutoff_, self.line)


@dataclass(kw_only=True, eq=False)
class VerticalSlice(CurveEstimator):
    r"""Vertical slice MCP: the site's mean speed in slices of the reference's speed.

    Parameters
    ----------
    bins : int, default 10
        The number of equal slices from 0 to the highest concurrent reference speed.

    Notes
    -----
    Straight pieces join the origin and a node at the middle :math:`c_i` of each slice:

    .. math:: \hat y(c_i) = \bar y_i + m \, (c_i - \bar x_i)

    :math:`\bar x_i` and :math:`\bar y_i` are the slice's mean speeds at the reference and the site,
    and m is the group's least-squares slope. A slice with under 5 pairs takes that line's value.

    References
    ----------
    LeBlanc, M. et al. (2009). Is a non-linear MCP method a useful tool for North American wind
    regimes? *Proceedings of WINDPOWER 2009*, Chicago.
    """

    name = "vertical-slice"
    _in_words = "joins the site's mean speeds in slices of the reference's speed"
    bins: Annotated[int, Field(ge=1, le=1000)] = 10

    @property
    def keeps_spread(self) -> bool:
        return False

    def _curve(self, x: Floats, y: Floats) -> Curve | None:
        return vertical_slice(x, y, self.bins)


@dataclass(kw_only=True, eq=False)
class QuantileMapping(CurveEstimator):
    r"""Quantile mapping: each quantile of the reference's speed becomes the site's.

    Parameters
    ----------
    quantiles : int, default 100
        The number of equally likely nodes, between which the mapping is linear.

    Notes
    -----
    .. math:: \hat y = F_y^{-1}(F_x(x))

    F are the distributions of the reference's speed x and the site's speed y over the group's
    concurrent steps. Beyond the first and the last node, their ratio y/x holds.
    """

    name = "quantile-mapping"
    _in_words = "maps each quantile of the reference's speed to the site's"
    quantiles: Annotated[int, Field(ge=2)] = 100

    def _curve(self, x: Floats, y: Floats) -> Curve | None:
        return quantile_map(x, y, self.quantiles)

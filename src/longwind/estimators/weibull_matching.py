"""Matching the Weibull distributions of reference and site in each sector."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from longwind.core.arrays import Floats
from longwind.core.climate import group_mean
from longwind.core.directions import sector_edges, sector_of
from longwind.core.errors import InputError
from longwind.core.series import WindSeries
from longwind.core.weibull import Weibull, WeibullFit, fit_weibull
from longwind.estimators.curves import calm_line, mostly_calm
from longwind.estimators.description import Description, Parameter
from longwind.estimators.grouped import GroupedEstimator, Weighting, scale_to_equal_sectors
from longwind.estimators.moments import Moments
from longwind.prepare.pairing import Pairs


def transfer(reference: Weibull, site: Weibull) -> tuple[float, float]:
    """m and α of y = m·x^α = A_y·(x/A_x)^α, which joins equal cumulative probabilities."""
    exponent = reference.shape / site.shape
    return site.scale / reference.scale**exponent, exponent


@dataclass(kw_only=True, eq=False)
class WeibullMatching(GroupedEstimator):
    r"""Weibull scale MCP: the reference's Weibull distribution is mapped onto the site's.

    Parameters
    ----------
    estimate : {"empirical", "likelihood", "energy"}, default "empirical"
        How a distribution is fitted: from the mean and the deviation, by maximum likelihood, or
        keeping the mean cube and the share of speeds above the mean, as WAsP does.
    offset : float or "fit", default 0.0
        b, the site's speed when the reference is calm [m/s]. ``fit`` takes each group's
        least-squares intercept, but no more than the speed that the site exceeds 95 % of the time.
    keep_mean : bool, default True
        Scale m so that the concurrent steps map to the site's concurrent mean, which they
        otherwise do only if both speeds truly follow a Weibull distribution.
    weighting : {"time", "equal"}, default "time"
        ``time`` averages over the steps, and ``equal`` over the sectors, as the thesis does.

    Attributes
    ----------
    offset_ : numpy.ndarray
        b [m/s] for each group, and last for all pairs.
    factor_ : numpy.ndarray
        m, likewise.
    exponent_ : numpy.ndarray
        α [-], likewise.

    Notes
    -----
    .. math:: \hat y = b + m x^\alpha, \qquad \alpha = k_x / k_y, \qquad m = A_y / A_x^\alpha

    A and k are the Weibull scale and shape of the reference's speed x, and of the site's speed y
    less b, over the group's concurrent steps.

    References
    ----------
    Svensson, E. (2012). *Performance of long term wind estimation method at wind power
    development*. Master's thesis, Chalmers University of Technology.
    """

    name = "weibull"
    _in_words = "maps the reference's Weibull distribution onto the site's"
    _stored_keys = "offset_ factor_ exponent_"
    estimate: WeibullFit = "empirical"
    offset: Annotated[float, Field(ge=0)] | Literal["fit"] = 0.0
    keep_mean: bool = True
    weighting: Weighting = "time"

    @property
    def stepwise(self) -> bool:
        return self.weighting == "time"

    def _fit(self, pairs: Pairs) -> None:
        self._learn_groups(pairs)
        pooled = self._match(pairs.x, pairs.y)
        if pooled is None:
            raise InputError(f"The offset of {self.offset} m/s leaves no site speeds to fit.")
        fits = [own or pooled for own in self._fit_groups(pairs, self._match)]
        self.offset_, self.factor_, self.exponent_ = np.array([*fits, pooled]).T.copy()

    def _match(self, x: Floats, y: Floats) -> tuple[float, float, float] | None:
        if mostly_calm(x):
            return (*calm_line(x, y), 1.0)
        if np.ptp(x) == 0:
            return 0.0, float(y.mean() / x.mean()), 1.0
        offset = self.offset
        if offset == "fit":
            intercept = y.mean() - Moments.of(x, y).slope("linear")[0] * x.mean()
            offset = float(np.clip(intercept, 0.0, np.quantile(y, 0.05)))
        if y.mean() <= offset:
            return None
        factor, exponent = transfer(
            fit_weibull(x, self.estimate), fit_weibull(np.maximum(y - offset, 0.0), self.estimate)
        )
        if self.keep_mean:
            factor = float((y.mean() - offset) / np.mean(x**exponent))
        return offset, factor, exponent

    def _predict(self, references: Sequence[WindSeries]) -> Floats:
        first = references[0]
        labels = self._labels(first)
        speed = self.offset_[labels] + self.factor_[labels] * first.speed ** self.exponent_[labels]
        if self.weighting == "time":
            return speed
        size = len(sector_edges(self.sectors))
        means = group_mean(speed, sector_of(first.direction, self.sectors), size + 1)
        return scale_to_equal_sectors(speed, means[:size])

    def _parameters(self) -> tuple[str, list[Parameter]]:
        offset = Parameter("Offset b", self.offset_, "m/s", 2, signed=True)
        power = Parameter("Factor m", self.factor_), Parameter("Exponent α", self.exponent_)
        return "The transfer y = b + m·xᵅ.", [offset, *power]

    def _describe_fit(self) -> Description:
        return replace(super()._describe_fit(), assumes_weibull=True)

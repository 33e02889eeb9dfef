"""Speed factors by hour of the day and calendar month (Gruber 2017)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, ClassVar

import numpy as np
from pydantic import AfterValidator

from longwind.core.arrays import Bools, Floats, Ints
from longwind.core.climate import ratio
from longwind.core.errors import InputError
from longwind.core.grouping import Grouping
from longwind.core.messages import warning
from longwind.core.series import WindSeries
from longwind.estimators.base import Estimator
from longwind.estimators.description import Description
from longwind.prepare.pairing import Pairs

_FACTOR = "multiplies the reference's speed by the ratio of site to reference in each"


def _least_and_greatest(bounds: Sequence[float]) -> None:
    if not (len(bounds) == 2 and 0 <= bounds[0] <= bounds[1]):
        raise InputError(f"give a least and a greatest factor, not {bounds}.")


@dataclass(kw_only=True, eq=False)
class BiasEstimator(Estimator):
    r"""One factor on the reference's speed for each group of UTC hours or months.

    Parameters
    ----------
    bounds : pair of float, optional
        The least and the greatest factor allowed [-].

    Attributes
    ----------
    factors_ : numpy.ndarray
        c [-] by month (January first), by UTC hour of the interval's start, or by month and hour.
    counts_ : numpy.ndarray
        The concurrent steps behind each factor.

    Notes
    -----
    .. math:: \hat y = c \, x, \qquad c = \sum y \Big/ \sum x

    The sums of the site's speed y and the reference's speed x run over the group's concurrent
    steps. A group without any has the factor 1, so that the reference stays uncorrected there.

    References
    ----------
    Gruber, K. (2017). *Simulation of Synthetic Wind Power Time Series in the North-East of Brazil*.
    Master's thesis, BOKU Vienna.
    """

    _kinds: ClassVar[tuple[str, ...]]
    _shape: ClassVar[tuple[int, ...]]
    _stored_keys = "factors_ counts_ clock_ stamp_"
    bounds: Annotated[Sequence[float], AfterValidator(_least_and_greatest)] | None = None

    def _fit(self, pairs: Pairs) -> None:
        grouping = Grouping(self._kinds)
        labels = grouping.labels(pairs.index, pairs.direction)
        counts = np.bincount(labels, minlength=grouping.size)
        site, reference = (np.bincount(labels, v, grouping.size) for v in (pairs.y, pairs.x))
        factors = ratio(site, reference, 1.0)
        if self.bounds is not None:
            factors = factors.clip(self.bounds[0], self.bounds[1])
        self.factors_, self.counts_ = factors.reshape(self._shape), counts.reshape(self._shape)
        self.clock_, self.stamp_ = "UTC", "start"
        if empty := np.count_nonzero(counts == 0):
            self.warnings_.append(
                warning(
                    "fit.empty_factors",
                    f"{empty} of the {grouping.size} factors of {self.name} had no measurements "
                    "and are 1, so the reference stays uncorrected at those times.",
                )
            )
        if odd := np.count_nonzero((factors < 0.2) | (factors > 5)):
            self.warnings_.append(
                warning(
                    "fit.extreme_factors",
                    f"{odd} factors of {self.name} lie outside 0.2 to 5 (they span "
                    f"{factors.min():.2f} to {factors.max():.2f}).",
                    "The setting bounds limits them.",
                )
            )

    def _labels(self, reference: WindSeries) -> Ints:
        return Grouping(self._kinds).labels(reference.index, reference.direction)

    def _predict(self, references: Sequence[WindSeries]) -> Floats:
        return self.factors_.ravel()[self._labels(references[0])] * references[0].speed

    def _describe_fit(self) -> Description:
        factors = np.where(self.counts_ > 0, self.factors_, np.nan)
        return Description(self._in_words, factors=factors, follows_seasons="month" in self._kinds)

    def by_month_and_hour(self) -> list[Floats]:
        """`factors_` and `counts_`, each repeated to fill 12 months × 24 hours."""
        shape = (12 if "month" in self._kinds else 1, -1)
        return [np.broadcast_to(v.reshape(shape), (12, 24)) for v in (self.factors_, self.counts_)]

    def fallback_mask(self, references: Sequence[WindSeries]) -> Bools:
        return self.counts_.ravel()[self._labels(references[0])] == 0


class HourBias(BiasEstimator):
    """Diurnal bias correction: a factor for each of the 24 UTC hours."""

    name = "bias-hour"
    _in_words = f"{_FACTOR} hour of the day"
    _kinds, _shape = ("hour",), (24,)


class MonthBias(BiasEstimator):
    """Seasonal bias correction: a factor for each of the 12 calendar months."""

    name = "bias-month"
    _in_words = f"{_FACTOR} calendar month"
    _kinds, _shape = ("month",), (12,)


class HourMonthBias(BiasEstimator):
    """Diurnal and seasonal bias correction: 288 factors, by calendar month and UTC hour."""

    name = "bias-hour-month"
    _in_words = f"{_FACTOR} hour of the day and calendar month"
    _kinds, _shape = ("month", "hour"), (12, 24)

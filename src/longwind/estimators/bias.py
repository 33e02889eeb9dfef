"""Speed factors by hour of the day and calendar month (Gruber 2017)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from longwind.core.arrays import Bools, Floats, Ints
from longwind.core.climate import ratio
from longwind.core.errors import InputError
from longwind.core.grouping import Grouping
from longwind.core.series import WindSeries
from longwind.estimators.base import Estimator
from longwind.prepare.pairing import Pairs

_PLAUSIBLE = (0.2, 5.0)


def bias_factors(measured: Floats, modelled: Floats, group: Ints, size: int) -> Floats:
    """Σ measured / Σ modelled in each group, and 1 where the modelled sum is zero."""
    return ratio(np.bincount(group, measured, size), np.bincount(group, modelled, size), 1.0)


@dataclass(kw_only=True, eq=False)
class BiasEstimator(Estimator):
    """ŷ = c·x, with one factor c for each group of UTC hours or months.

    Parameters
    ----------
    bounds : pair of float, optional
        The least and the greatest factor allowed.

    Attributes
    ----------
    factors_, counts_ : array
        By month (January first), by hour, or by month and hour. A group without pairs has the
        factor 1. `clock_` and `stamp_` record that hours are those of UTC interval starts.
    """

    _kinds: ClassVar[tuple[str, ...]]
    _shape: ClassVar[tuple[int, ...]]
    bounds: Sequence[float] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.bounds is not None and not (
            len(self.bounds) == 2 and 0 <= self.bounds[0] <= self.bounds[1]
        ):
            raise InputError(f"bounds must be a least and a greatest factor, not {self.bounds}.")

    def _fit(self, pairs: Pairs) -> None:
        grouping = Grouping(self._kinds)
        labels = grouping.labels(pairs.index, pairs.direction)
        counts = np.bincount(labels, minlength=grouping.size)
        factors = bias_factors(pairs.y, pairs.x, labels, grouping.size)
        if self.bounds is not None:
            factors = factors.clip(self.bounds[0], self.bounds[1])
        self.factors_, self.counts_ = factors.reshape(self._shape), counts.reshape(self._shape)
        self.clock_, self.stamp_ = "UTC", "start"
        if empty := np.count_nonzero(counts == 0):
            self.warnings_.append(
                f"{empty} of the {grouping.size} factors of {self.name} had no measurements and "
                "are 1, so the reference stays uncorrected at those times."
            )
        if odd := np.count_nonzero((factors < _PLAUSIBLE[0]) | (factors > _PLAUSIBLE[1])):
            self.warnings_.append(
                f"{odd} factors of {self.name} lie outside 0.2 to 5 (they span {factors.min():.2f} "
                f"to {factors.max():.2f}); the setting bounds limits them."
            )

    def _labels(self, reference: WindSeries) -> Ints:
        return Grouping(self._kinds).labels(reference.index, reference.direction)

    def _predict(self, references: Sequence[WindSeries]) -> Floats:
        return self.factors_.ravel()[self._labels(references[0])] * references[0].speed

    def follows_seasons(self) -> bool:
        return "month" in self._kinds

    def fallback_mask(self, references: Sequence[WindSeries]) -> Bools:
        return self.counts_.ravel()[self._labels(references[0])] == 0


class HourBias(BiasEstimator):
    """24 factors."""

    name = "bias-hour"
    _kinds, _shape = ("hour",), (24,)


class MonthBias(BiasEstimator):
    """12 factors."""

    name = "bias-month"
    _kinds, _shape = ("month",), (12,)


class HourMonthBias(BiasEstimator):
    """288 factors."""

    name = "bias-hour-month"
    _kinds, _shape = ("month", "hour"), (12, 24)

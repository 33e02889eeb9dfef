"""The base of the methods that fit one relation in each group of steps."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from longwind.core.arrays import Bools, Floats, Ints
from longwind.core.directions import sector_edges
from longwind.core.grouping import Grouping
from longwind.core.series import WindSeries
from longwind.estimators.base import Estimator
from longwind.estimators.settings import require_range
from longwind.prepare.pairing import Pairs

GroupKind: TypeAlias = Literal["sector", "month", "hour", "day-night"]

NO_DIRECTIONS = (
    "The reference has no directions in the concurrent period, so one sector was used for all."
)


def calm_limit(pairs: Pairs) -> float:
    """The highest concurrent reference speed that had no direction [m/s].

    Such steps are mostly calms. What was learnt from them says nothing about a gale during a
    vane's outage, so faster steps without a direction take the all-direction fit.
    """
    return float(pairs.x[np.isnan(pairs.direction)].max(initial=0.0))


@dataclass(kw_only=True, eq=False)
class GroupedEstimator(Estimator):
    """Labels the steps, and sends those of thin groups to one more group that pools all pairs.

    Parameters
    ----------
    group : str or list of str
        ``sector``, ``month``, ``hour``, ``day-night``, a list of these, or ``none``.
    sectors : int or list of float
        A number of equal sectors of reference direction, the first centred on north, or their
        edges [degrees].
    min_pairs : int
        A group with fewer pairs borrows the fit of all pairs.
    utc_offset : float, optional
        Hours by which local time is ahead of UTC, for ``day-night``. By default it follows from
        the longitude, if that is known.
    """

    group: GroupKind | Literal["none"] | Sequence[GroupKind] = "sector"
    sectors: int | Sequence[float] = 12
    min_pairs: int = 20
    utc_offset: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        sector_edges(self.sectors)
        require_range("min_pairs", self.min_pairs, 2)
        require_range("utc_offset", self.utc_offset or 0, -14, 14)

    @property
    def grouping(self) -> Grouping:
        """The groups of the fit; the learnt arrays have one more entry, for all pairs pooled."""
        return Grouping(tuple(self.kinds_), self.sectors, self.utc_offset_)

    def _learn_groups(self, pairs: Pairs) -> None:
        """Settle the grouping, and the veer."""
        kinds = [self.group] if isinstance(self.group, str) else list(dict.fromkeys(self.group))
        self.kinds_: list[str] = [kind for kind in kinds if kind != "none"]
        if "sector" in self.kinds_ and np.isnan(pairs.direction).all():
            self.kinds_.remove("sector")
            self.warnings_.append(NO_DIRECTIONS)
        self.utc_offset_ = self._offset(pairs) if "day-night" in kinds else 0.0
        self.calm_limit_ = calm_limit(pairs)
        self._learn_veer(pairs, self.sectors if "sector" in self.kinds_ else 1)

    def _count_groups(self, index: pd.DatetimeIndex, direction: Floats) -> Ints:
        """Label and count the samples to be fitted, and mark the thin groups."""
        grouping = self.grouping
        labels = grouping.labels(index, direction)
        self.counts_ = np.append(np.bincount(labels, minlength=grouping.size), len(labels))
        self.thin_ = np.append(self.counts_[:-1] < self.min_pairs, False)
        return labels

    def _offset(self, pairs: Pairs) -> float:
        if self.utc_offset is not None:
            return self.utc_offset
        for series in (pairs.site, *pairs.references):
            if series.longitude is not None:
                return ((series.longitude + 180) % 360 - 180) / 15
        self.warnings_.append(
            "The longitude is unknown, so day was taken as 06:00 to 18:00 UTC; the setting "
            "utc_offset moves it."
        )
        return 0.0

    def _labels(self, reference: WindSeries) -> Ints:
        """The group whose fit serves each step."""
        pooled = len(self.thin_) - 1
        direction = reference.direction
        labels = self.grouping.labels(reference.index, direction)
        top = labels.max(initial=0)
        if self.thin_[: top + 1].any():
            labels[self.thin_[labels]] = pooled
        directed = self.kinds_ == ["sector"] and top < pooled - 1
        if "sector" in self.kinds_ and not directed:
            labels[np.isnan(direction) & (reference.speed > self.calm_limit_)] = pooled
        return labels

    def follows_seasons(self) -> bool:
        return "month" in self.kinds_

    def fallback_mask(self, references: Sequence[WindSeries]) -> Bools:
        return (self._labels(references[0]) == len(self.thin_) - 1) & bool(self.kinds_)

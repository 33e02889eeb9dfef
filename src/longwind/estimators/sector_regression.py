"""Least squares in 360 overlapping windows of direction, with the residuals put back."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from longwind.core.arrays import Bools, Floats, Ints
from longwind.core.climate import ratio
from longwind.core.directions import sector_of
from longwind.core.series import WindSeries
from longwind.estimators.grouped import NO_DIRECTIONS, calm_limit
from longwind.estimators.moments import fit_lines, pair_sums
from longwind.estimators.scatter import ScatteringEstimator, draws, residual_persistence
from longwind.estimators.settings import require_range
from longwind.estimators.veer import window_sums
from longwind.estimators.weighting import Weighting, scale_to_equal_sectors
from longwind.prepare.pairing import Pairs

_UNDIRECTED, _POOLED = 360, 361


def sums_by_window(x: Floats, y: Floats, direction: Floats, width: int) -> Floats:
    """`pair_sums` for the 360 windows, the steps without a direction, and all steps."""
    degree = np.nan_to_num(direction, nan=_UNDIRECTED).astype(np.intp)
    sums = pair_sums(x, y, degree, 361)
    return np.column_stack([window_sums(sums[:, :360], width), sums[:, 360], sums.sum(axis=1)])


@dataclass(kw_only=True, eq=False)
class SectorRegression(ScatteringEstimator):
    """ŷ = a + b·x + e in the window centred on the reference's direction (Svensson 2012).

    The scatter e is normal, with the window's residual deviation.

    Parameters
    ----------
    width : int
        Width of each window [degrees].
    persistent : bool
        Give the draws the residuals' lag-1 correlation; independent draws double the steps from
        hour to hour.
    min_pairs : int
        A window with fewer pairs borrows the all-direction line.
    weighting : str
        ``time`` averages over the steps. ``equal`` scales the series to the unweighted average
        of the windows' means, as the thesis does, which overrates rare directions.

    Attributes
    ----------
    slope_, offset_, deviation_ : array
        By degree, then for steps without a direction, then for all steps.
    """

    name = "sector-regression"
    width: int = 30
    persistent: bool = True
    min_pairs: int = 20
    weighting: Weighting = "time"

    def __post_init__(self) -> None:
        super().__post_init__()
        require_range("width", self.width, 1, 360)
        require_range("min_pairs", self.min_pairs, 2)

    @property
    def stepwise(self) -> bool:
        return not self.scatter and self.weighting == "time"

    def _fit(self, pairs: Pairs) -> None:
        sums = sums_by_window(pairs.x, pairs.y, pairs.direction, self.width)
        self.directional_ = not np.isnan(pairs.direction).all()
        if not self.directional_:
            self.warnings_.append(NO_DIRECTIONS)
        self.counts_ = np.rint(sums[0]).astype(int)
        self.thin_ = np.append(self.counts_[:-1] < self.min_pairs, False)
        self.calm_limit_ = calm_limit(pairs)
        self.slope_, self.offset_, self.deviation_ = fit_lines(sums, "linear", self.thin_)
        window = self._windows(pairs.x, pairs.direction)
        residuals = pairs.y - self.offset_[window] - self.slope_[window] * pairs.x
        self.persistence_ = residual_persistence(pairs, residuals) if self.persistent else 0.0
        self._learn_veer(pairs, 360, self.width)

    def _windows(self, speed: Floats, direction: Floats) -> Ints:
        window = sector_of(direction, 360)
        window[(window == _UNDIRECTED) & (speed > self.calm_limit_)] = _POOLED
        return window

    def _predict(self, references: Sequence[WindSeries]) -> Floats:
        x, direction = references[0].speed, references[0].direction
        window = self._windows(x, direction)
        speed = self.offset_[window] + self.slope_[window] * x
        if self.weighting == "time":
            return speed
        valid = ~np.isnan(x)
        count, total = sums_by_window(x[valid], x[valid], direction[valid], self.width)[:2, :360]
        means = self.offset_[:360] + self.slope_[:360] * ratio(total, np.rint(count))
        return scale_to_equal_sectors(speed, means)

    def _scatter(self, references: Sequence[WindSeries], expected: Floats) -> Floats | None:
        if not self.scatter:
            return None
        first = references[0]
        noise = draws(first, self.seed, self.persistence_, self.step_seconds_)
        return self.deviation_[self._windows(first.speed, first.direction)] * noise

    def fallback_mask(self, references: Sequence[WindSeries]) -> Bools:
        window = self._windows(references[0].speed, references[0].direction)
        return (self.thin_[window] | (window == _POOLED)) & self.directional_

"""Least squares in 360 overlapping windows of direction, with the residuals put back."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from longwind.core.arrays import Bools, Floats, Ints
from longwind.core.climate import ratio
from longwind.core.directions import sector_of
from longwind.core.series import WindSeries
from longwind.estimators.description import Description, Parameter, by_group
from longwind.estimators.grouped import (
    Weighting,
    calm_limit,
    has_directions,
    scale_to_equal_sectors,
)
from longwind.estimators.lines import line_parameters
from longwind.estimators.moments import fit_lines, pair_sums
from longwind.estimators.scatter import ScatteringEstimator, residual_persistence
from longwind.estimators.settings import MinPairs
from longwind.estimators.veer import window_sums
from longwind.prepare.pairing import Pairs

_UNDIRECTED, _POOLED = 360, 361


def sums_by_window(x: Floats, y: Floats, direction: Floats, width: int) -> Floats:
    """`pair_sums` for the 360 windows, the steps without a direction, and all steps."""
    degree = np.nan_to_num(direction, nan=_UNDIRECTED).astype(np.intp)
    sums = pair_sums(x, y, degree, 361)
    return np.column_stack([window_sums(sums[:, :360], width), sums[:, 360:]])


@dataclass(kw_only=True, eq=False)
class SectorRegression(ScatteringEstimator):
    r"""Linear regression MCP in 360 overlapping windows of direction, with the residuals put back.

    Parameters
    ----------
    width : int, default 30
        Width of each window [degrees].
    persistent : bool, default True
        Give the draws the residuals' lag-1 correlation; independent draws double the steps from
        hour to hour.
    min_pairs : int, default 20
        A window with fewer concurrent steps takes the all-direction line.
    weighting : {"time", "equal"}, default "time"
        ``time`` averages over the steps. ``equal`` scales the series to the unweighted average
        of the windows' means, as the thesis does, which overrates rare directions.

    Attributes
    ----------
    slope_ : numpy.ndarray
        m [-] by degree, then for steps without a direction, then for all steps.
    offset_ : numpy.ndarray
        b [m/s], likewise.
    deviation_ : numpy.ndarray
        σ [m/s], likewise.

    Notes
    -----
    .. math:: \hat y = m_\theta x + b_\theta + \sigma_\theta \varepsilon

    x is the reference's speed. The least-squares line and its residuals' deviation σ are those of
    the window centred on the reference's direction θ, and ε is standard normal.

    References
    ----------
    Svensson, E. (2012). *Performance of long term wind estimation method at wind power
    development*. Master's thesis, Chalmers University of Technology.
    """

    name = "sector-regression"
    _in_words = "fits a least-squares line in 360 overlapping windows of direction"
    _stored_keys = (
        "directional_ counts_ thin_ calm_limit_ slope_ offset_ deviation_ persistence_ "
        "veer_sectors_"
    )
    width: Annotated[int, Field(ge=1, le=360)] = 30
    persistent: bool = True
    min_pairs: MinPairs = 20
    weighting: Weighting = "time"

    @property
    def stepwise(self) -> bool:
        return not self.scatter and self.weighting == "time"

    def _fit(self, pairs: Pairs) -> None:
        sums = sums_by_window(pairs.x, pairs.y, pairs.direction, self.width)
        self.directional_ = has_directions(pairs, self.warnings_)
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

    def _draw(self, references: Sequence[WindSeries], expected: Floats) -> Floats:
        first = references[0]
        noise = self._normal_draws(first, self.persistence_)
        return self.deviation_[self._windows(first.speed, first.direction)] * noise

    def _describe_fit(self) -> Description:
        windows = {d: f"{d}°" for d in range(0, 360, 30)} | {_UNDIRECTED: "no direction"}
        names = (windows if self.directional_ else {}) | {_POOLED: "all"}
        equation = "The line y = m·x + b, and its residuals' deviation, in every thirtieth window."
        line = line_parameters(self.slope_, self.offset_)
        parameters = [*line, Parameter("σ", self.deviation_, "m/s", 2)]
        return by_group(self._in_words, equation, parameters, names, self.counts_, self.thin_)

    def fallback_mask(self, references: Sequence[WindSeries]) -> Bools:
        window = self._windows(references[0].speed, references[0].direction)
        return (self.thin_[window] | (window == _POOLED)) & self.directional_

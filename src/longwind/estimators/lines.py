"""Straight lines ŷ = m·x + b in each group: four ways to choose the slope."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from longwind.core.arrays import Floats
from longwind.core.errors import InputError
from longwind.core.series import WindSeries
from longwind.estimators.description import Parameter
from longwind.estimators.grouped import AveragingEstimator
from longwind.estimators.moments import LineFit, fit_lines, pair_sums
from longwind.estimators.scatter import ScatteringEstimator, residual_persistence
from longwind.prepare.pairing import Pairs


def line_parameters(slope: Floats, offset: Floats) -> list[Parameter]:
    """m and b of y = m·x + b."""
    return [Parameter("Slope m", slope), Parameter("Offset b", offset, "m/s", 2, signed=True)]


@dataclass(kw_only=True, eq=False)
class LineEstimator(AveragingEstimator):
    """A line through each group's means; `Moments.slope` has the equations.

    Attributes
    ----------
    slope_ : numpy.ndarray
        m [-] for each group, and last for all pairs.
    offset_ : numpy.ndarray
        b [m/s], likewise.
    """

    name: ClassVar[LineFit]
    _stored_keys = "slope_ offset_"

    def _fit(self, pairs: Pairs) -> None:
        index, direction, (x, y) = self._samples(pairs, (pairs.x, pairs.y))
        sums = pair_sums(x, y, self._count_groups(index, direction), self.grouping.size)
        self.slope_, self.offset_, _ = fit_lines(sums, self.name, self.thin_)
        if np.isnan(self.slope_[-1]):
            raise InputError(f"{self.name} needs a site speed that rises with the reference's.")

    def _predict(self, references: Sequence[WindSeries]) -> Floats:
        labels = self._labels(references[0])
        return self.slope_[labels] * references[0].speed + self.offset_[labels]

    def _parameters(self) -> tuple[str, list[Parameter]]:
        return "The line y = m·x + b.", line_parameters(self.slope_, self.offset_)


@dataclass(kw_only=True, eq=False)
class Linear(ScatteringEstimator, LineEstimator):
    r"""Linear regression MCP: ordinary least squares in each group.

    Notes
    -----
    .. math:: \hat y = \bar y + \frac{S_{xy}}{S_{xx}} (x - \bar x)

    x is the reference's speed and y the site's. Means, variances and the covariance S are those of
    the group's concurrent steps. The scatter is normal, with the group's residual deviation.

    References
    ----------
    Rogers, A. L., Rogers, J. W. and Manwell, J. F. (2005). Comparison of the performance of four
    measure–correlate–predict algorithms. *Journal of Wind Engineering and Industrial
    Aerodynamics* 93(3), 243–264.
    """

    name = "linear"
    _in_words = "fits least-squares lines from the reference's speed to the site's"
    _stored_keys = "deviation_ persistence_"
    scatter: bool = False

    def _fit(self, pairs: Pairs) -> None:
        super()._fit(pairs)
        labels, size = self.grouping.labels(pairs.index, pairs.direction), len(self.thin_) - 1
        residuals = pairs.y - self.slope_[labels] * pairs.x - self.offset_[labels]
        own = np.bincount(labels, residuals**2, size) / np.bincount(labels, None, size).clip(1)
        self.deviation_ = np.sqrt(np.append(own, np.mean(residuals**2)))
        self.persistence_ = residual_persistence(pairs, residuals)

    def _draw(self, references: Sequence[WindSeries], expected: Floats) -> Floats:
        noise = self._normal_draws(references[0], self.persistence_)
        return self.deviation_[self._labels(references[0])] * noise


class VarianceRatio(LineEstimator):
    r"""Variance ratio MCP: the line that keeps the concurrent mean and variance.

    Notes
    -----
    .. math:: \hat y = \bar y + \sqrt{S_{yy} / S_{xx}} \, (x - \bar x)

    x is the reference's speed and y the site's. The means and the variances S are those of
    the group's concurrent steps.

    References
    ----------
    Rogers, A. L., Rogers, J. W. and Manwell, J. F. (2005). Comparison of the performance of four
    measure–correlate–predict algorithms. *Journal of Wind Engineering and Industrial
    Aerodynamics* 93(3), 243–264.
    """

    name = "variance-ratio"
    _in_words = "fits lines that keep the site's mean and variance"


class Orthogonal(LineEstimator):
    r"""Orthogonal regression MCP: the line with the least squared perpendicular distance.

    Notes
    -----
    .. math:: \hat y = \bar y + \frac{S_{yy} - S_{xx} + \sqrt{(S_{yy} - S_{xx})^2 + 4 S_{xy}^2}}
        {2 S_{xy}} (x - \bar x)

    x is the reference's speed and y the site's. Means, variances and the covariance S are those of
    the group's concurrent steps. It assumes equal errors in x and y.
    """

    name = "orthogonal"
    _in_words = "fits lines with the least squared perpendicular distance to the data"


class BulkRatio(LineEstimator):
    r"""Bulk speed ratio MCP: the ratio of the concurrent means, with no offset.

    Notes
    -----
    .. math:: \hat y = x \, \bar y / \bar x

    x is the reference's speed and y the site's. The means are those of the group's pairs.
    """

    name = "bulk-ratio"
    _in_words = "multiplies the reference's speed by the ratio of the concurrent means"

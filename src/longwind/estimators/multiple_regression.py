"""Least squares on the speeds of several references."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from longwind.core.arrays import Floats, Ints
from longwind.core.grouping import members
from longwind.core.messages import warning
from longwind.core.series import WindSeries
from longwind.estimators.availability import best_reference_subsets, in_set, present_sets
from longwind.estimators.grouped import AveragingEstimator
from longwind.estimators.scatter import ScatteringEstimator, residual_persistence
from longwind.prepare.pairing import Pairs


def least_squares(speeds: Floats, y: Floats) -> Floats:
    """The offset, then a slope for each column of `speeds`; equal columns share their slope."""
    means = speeds.mean(axis=0)
    slopes = np.linalg.lstsq(speeds - means, y - y.mean(), rcond=1e-9)[0]
    return np.append(y.mean() - means @ slopes, slopes)


@dataclass(kw_only=True, eq=False)
class MultipleRegression(ScatteringEstimator, AveragingEstimator):
    r"""Multiple linear regression MCP: least squares on the speeds of several references.

    Attributes
    ----------
    coefficients_ : numpy.ndarray
        By set of references (the last is all of them), by group (the last is all pairs), and
        then b [m/s] and a slope [-] for each reference.

    Notes
    -----
    .. math:: \hat y = b + \sum_i m_i x_i

    in each group, where :math:`x_i` is the speed of reference i. Sectors follow the first
    reference. Where a further reference has a gap, a fit without it serves.
    """

    name = "multiple-regression"
    _in_words = "fits the site's speed to those of all references by least squares"
    _fewest_useful_references = 2
    _stored_keys = "serving_ coefficients_ deviation_ persistence_"
    several_references = True
    scatter: bool = False

    def _fit(self, pairs: Pairs) -> None:
        count = len(pairs.references)
        steps = np.column_stack([reference.speed[pairs.rows] for reference in pairs.references])
        index, direction, (y, *columns) = self._samples(pairs, [pairs.y, *steps.T])
        speeds = np.column_stack(columns)
        groups = members(self._count_groups(index, direction), self.grouping.size)
        labels = self.grouping.labels(pairs.index, pairs.direction)
        self.serving_ = best_reference_subsets(pairs, self.warnings_)
        self.coefficients_ = np.zeros((len(self.serving_), len(groups) + 1, count + 1))
        self.deviation_ = np.zeros(len(self.serving_))
        for bits in np.unique(self.serving_):
            used = in_set(bits, count)
            fits = self._fit_set(speeds[:, used], y, groups)
            self.coefficients_[bits][:, [0, *np.add(used, 1)]] = fits
            residuals = pairs.y - fits[labels, 0] - (fits[labels, 1:] * steps[:, used]).sum(axis=1)
            self.deviation_[bits] = np.sqrt(np.nanmean(residuals**2))
            if bits == self.serving_[-1]:
                self.persistence_ = residual_persistence(pairs, residuals)
        slopes = self.coefficients_[self.serving_[-1], -1, 1:]
        if slopes.min() < -0.1 * slopes.sum():
            self.warnings_.append(
                warning(
                    "fit.negative_weight",
                    f"{pairs.references[slopes.argmin()].source} has a negative weight, so a fault "
                    "in any of the references is magnified.",
                    "Leave it out, or use the method auto.",
                )
            )

    def _fit_set(self, speeds: Floats, y: Floats, groups: Sequence[Ints]) -> Floats:
        complete = ~np.isnan(speeds.sum(axis=1))
        fits = np.tile(least_squares(speeds[complete], y[complete]), (len(groups) + 1, 1))
        for group, rows in enumerate(groups):
            rows = rows[complete[rows]]
            if len(rows) >= self.min_pairs:
                fits[group] = least_squares(speeds[rows], y[rows])
        return fits

    def _predict(self, references: Sequence[WindSeries]) -> Floats:
        fits = self.coefficients_[
            self.serving_[present_sets(references)], self._labels(references[0])
        ]
        speeds = np.nan_to_num(np.column_stack([reference.speed for reference in references]))
        return fits[:, 0] + (fits[:, 1:] * speeds).sum(axis=1)

    def _draw(self, references: Sequence[WindSeries], expected: Floats) -> Floats:
        noise = self._normal_draws(references[0], self.persistence_)
        return self.deviation_[self.serving_[present_sets(references)]] * noise

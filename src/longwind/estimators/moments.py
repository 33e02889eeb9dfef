"""Linear fits: lines through groups of pairs, all from the same six sums, and ridge regression."""

from collections.abc import Callable
from typing import Literal, NamedTuple, Self, TypeAlias

import numpy as np

from longwind.core.arrays import Bools, Floats, Ints
from longwind.core.climate import ratio

LineFit: TypeAlias = Literal["linear", "variance-ratio", "orthogonal", "bulk-ratio"]


def pair_sums(x: Floats, y: Floats, group: Ints, size: int) -> Floats:
    """Rows n, Σx, Σy, Σx², Σy² and Σxy, with a column for each group and a last for all."""
    sums = np.array([np.bincount(group, w, size) for w in (None, x, y, x * x, y * y, x * y)])
    return np.column_stack([sums, sums.sum(axis=1)])


class Moments(NamedTuple):
    """Count, means, variances and covariance (divisor n) of each group; NaN if it is empty."""

    n: Floats
    x: Floats
    y: Floats
    xx: Floats
    yy: Floats
    xy: Floats

    @classmethod
    def from_sums(cls, sums: Floats) -> Self:
        """From the rows of `pair_sums`."""
        x, y, xx, yy, xy = ratio(sums[1:], sums[0])
        # Rounding leaves a constant series a tiny variance, which would give a wild slope.
        spread_x, spread_y = (
            np.where(s - m * m > 1e-10 * s, s - m * m, 0.0) for s, m in ((xx, x), (yy, y))
        )
        return cls(sums[0], x, y, spread_x, spread_y, xy - x * y)

    @classmethod
    def of(cls, x: Floats, y: Floats) -> Self:
        """All the pairs as one group."""
        return cls.from_sums(pair_sums(x, y, np.zeros(len(x), dtype=np.intp), 1))

    def slope(self, fit: LineFit) -> Floats:
        """The slope of a line through the means; NaN where the fit is not defined.

        ``linear`` is Sxy/Sxx, ``variance-ratio`` √(Syy/Sxx), ``bulk-ratio`` ȳ/x̄, and
        ``orthogonal`` (Syy − Sxx + √((Syy − Sxx)² + 4·Sxy²))/(2·Sxy), which needs Sxy > 0.
        """
        if fit == "linear":
            return ratio(self.xy, self.xx)
        if fit == "variance-ratio":
            return np.sqrt(ratio(self.yy, self.xx))
        if fit == "bulk-ratio":
            return ratio(self.y, self.x)
        excess = self.yy - self.xx
        rising = np.where((self.xy > 0) & (self.xx > 0), 2 * self.xy, 0.0)
        return ratio(excess + np.hypot(excess, 2 * self.xy), rising)


def fit_lines(sums: Floats, fit: LineFit, thin: Bools) -> tuple[Floats, Floats, Floats]:
    """Slope, offset and residual deviation (divisor n − 2) of each column of `sums`.

    The last column pools all, and `thin` groups take its line. A group whose slope is undefined,
    such as the calms, takes the pooled slope through its own means.
    """
    moments = Moments.from_sums(np.where(thin, sums[:, -1:], sums))
    slope = moments.slope(fit)
    slope = np.where(np.isnan(slope), slope[-1], slope)
    n, x, y, xx, yy, xy = moments
    variance = np.maximum(yy - 2 * slope * xy + slope**2 * xx, 0.0)
    return slope, y - slope * x, np.sqrt(variance * n / np.maximum(n - 2, 1))


class Ridge:
    """Regressions on any of the columns and most of the rows, from one set of cross-products."""

    def __init__(self, columns: Floats, y: Floats) -> None:
        table = np.column_stack([columns, y])
        known = ~np.isnan(table)
        self._origin = np.where(known, table, 0.0).sum(axis=0) / np.maximum(known.sum(axis=0), 1)
        self._table = np.where(known, table - self._origin, 0.0)
        self._products, self._sums = self._table.T @ self._table, self._table.sum(axis=0)

    def without(
        self, rows: Bools, penalties: Floats
    ) -> Callable[[Ints], tuple[float, Floats, float]]:
        """From the numbers of some columns to their fit on the other rows.

        The fit is the offset and coefficients that minimise Σ residual² + Σ penalty·coefficient²,
        and the residuals' variance. The coefficients have the shape of the numbers.
        """
        dropped, count = self._table[rows], len(rows) - np.count_nonzero(rows)
        means = (self._sums - dropped.sum(axis=0)) / count
        products = self._products - dropped.T @ dropped - count * np.outer(means, means)

        def solve(numbers: Ints) -> tuple[float, Floats, float]:
            own, level = numbers.ravel(), means + self._origin
            square, with_y = products[np.ix_(own, own)], products[own, -1]
            found = np.linalg.solve(square + np.diag(penalties[own]), with_y)
            left = max(products[-1, -1] - found @ (2 * with_y - square @ found), 0.0)
            return level[-1] - level[own] @ found, found.reshape(numbers.shape), left / count

        return solve


def ridge(columns: Floats, y: Floats, penalties: Floats) -> Floats:
    """The coefficients of a `Ridge` on all the columns and rows."""
    solve = Ridge(columns, y).without(np.zeros(len(y), dtype=bool), penalties)
    return solve(np.arange(len(penalties)))[1]

"""The regression terms that `auto` forms from one reference."""

from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from longwind.core.arrays import Floats, Ints
from longwind.core.directions import sector_of
from longwind.core.series import WindSeries
from longwind.core.timestamps import HOUR, nanoseconds
from longwind.prepare.averaging import values_later

_ORDERS = np.arange(1, 9)
_ANGLES = np.outer(np.radians(np.arange(360)), _ORDERS)
_HARMONICS = np.hstack([np.sin(_ANGLES), np.cos(_ANGLES)])


def lags_for(step: pd.Timedelta) -> list[int]:
    """About one and two hours before and after, in whole steps [ns]; none for long steps."""
    unit = step.value * max(1, round(HOUR / step.value))
    return [n * unit for n in (-2, -1, 1, 2) if abs(n) * unit <= 3 * HOUR]


class Terms(NamedTuple):
    """The speed x; x times eight harmonics of direction; the changes of x to its neighbours in
    time; and a bend in light wind, exp(−2.5·x/x̄).

    Attributes
    ----------
    mean_speed : float
        x̄ over the concurrent steps [m/s].
    mean_harmonics : array
        Their speed-weighted concurrent means. These are subtracted, so that a step without a
        direction takes the mean gain of all directions.
    lags : list of int
        See `lags_for`.
    """

    mean_speed: float
    mean_harmonics: Floats
    lags: list[int]

    @classmethod
    def fit(cls, reference: WindSeries, rows: Ints) -> Self:
        """The terms for a reference whose concurrent steps are `rows`."""
        speed = reference.speed[rows]
        valid = ~np.isnan(speed)
        weight = np.bincount(sector_of(reference.direction[rows][valid], 360), speed[valid], 361)
        harmonics = weight[:360] @ _HARMONICS / max(weight[:360].sum(), 1e-9)
        return cls(
            max(float(speed[valid].sum()) / max(valid.sum(), 1), 0.1),
            harmonics,
            lags_for(reference.step),
        )

    def penalties(self) -> Floats:
        """Each term's ridge penalty, as the number of hours of data that it outweighs.

        The speed itself is all but free; fine detail in direction must earn its place.
        """
        direction = np.tile(60.0 * _ORDERS, 2)
        return np.array([1e-6, *direction, *[10.0] * len(self.lags), 10.0]) * self.mean_speed**2

    def columns(self, reference: WindSeries, rows: Ints) -> Floats:
        """The terms at `rows`, one to a column."""
        speed = reference.speed[rows]
        turning = self._by_degree()[sector_of(reference.direction[rows], 360)] * speed[:, None]
        changes = [change[rows] for change in self._changes(reference)]
        return np.column_stack([speed, turning, *changes, self._bend(speed)])

    def combine(self, reference: WindSeries, coefficients: Floats) -> Floats:
        """`columns` times `coefficients` at every step, without forming the columns."""
        speed, count = reference.speed, _HARMONICS.shape[1]
        gain = coefficients[0] + self._by_degree() @ coefficients[1 : 1 + count]
        total = gain[sector_of(reference.direction, 360)] * speed
        for weight, change in zip(
            coefficients[1 + count : -1], self._changes(reference), strict=True
        ):
            total += weight * change
        return total + coefficients[-1] * self._bend(speed)

    def _by_degree(self) -> Floats:
        return np.vstack([_HARMONICS - self.mean_harmonics, np.zeros(_HARMONICS.shape[1])])

    def _changes(self, reference: WindSeries) -> list[Floats]:
        timestamps, speed = nanoseconds(reference.index), reference.speed
        changes = [values_later(timestamps, speed, lag) - speed for lag in self.lags]
        return [np.where(np.isnan(change), 0.0, change) for change in changes]

    def _bend(self, speed: Floats) -> Floats:
        return self.mean_speed * np.exp(speed * (-2.5 / self.mean_speed))


def ridge(columns: Floats, y: Floats, penalties: Floats) -> tuple[float, Floats]:
    """The offset and coefficients that minimise Σ residual² + Σ penalty·coefficient²."""
    means = columns.mean(axis=0)
    centred = columns - means
    coefficients = np.linalg.solve(centred.T @ centred + np.diag(penalties), centred.T @ y)
    return float(y.mean() - means @ coefficients), coefficients

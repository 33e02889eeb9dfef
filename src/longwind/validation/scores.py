"""Scores of a prediction against measurements. Error is predicted minus measured."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from longwind.core.arrays import Floats
from longwind.core.directions import wrap
from longwind.core.power_curve import generic_energy

#: Below this measured speed [m/s] a vane wanders, so its direction is not scored.
DIRECTION_THRESHOLD = 3.0


class Scores(NamedTuple):
    """How far a prediction lies from the measurements; NaN where there is nothing to compare.

    Attributes
    ----------
    speed_error, energy_error : float
        Predicted / measured − 1 for the mean speed and the mean of min(u, 13)², as fractions.
    rmse : float
        Root mean square error of the single steps [m/s].
    distribution_error : float
        Mean distance between the two sorted series [m/s], which is the area between their
        cumulative distributions (the Wasserstein distance). Rounding of the measured speeds adds
        up to a quarter of their resolution.
    direction_error : float
        Mean absolute difference of direction [degrees], where the measured speed reaches 3 m/s.
    """

    speed_error: float = math.nan
    energy_error: float = math.nan
    rmse: float = math.nan
    distribution_error: float = math.nan
    direction_error: float = math.nan


class Truth:
    """A measured wind frame, made ready to score many predictions on the same timestamps."""

    def __init__(self, measured: pd.DataFrame) -> None:
        speed, direction = measured["speed"].to_numpy(), measured["direction"].to_numpy()
        self._measured = measured
        self._rows = np.flatnonzero(~np.isnan(speed))
        self._speed = speed[self._rows]
        self._sorted = np.sort(self._speed)
        self._energy = generic_energy(self._speed).sum()
        self._vane_rows = np.flatnonzero((speed >= DIRECTION_THRESHOLD) & ~np.isnan(direction))
        self._direction = direction[self._vane_rows]

    def share_missing(self, predicted: pd.DataFrame) -> float:
        """The share of the measured speeds for which there is no prediction."""
        return float(np.isnan(predicted["speed"].to_numpy()[self._rows]).mean())

    def score(self, predicted: pd.DataFrame) -> Scores:
        """Score a wind frame over the steps at which both have a speed."""
        if not len(self._rows):
            return Scores()
        speed = predicted["speed"].to_numpy()[self._rows]
        if (missing := np.isnan(speed)).any():
            shared = self._rows[~missing]
            return Truth(self._measured.iloc[shared]).score(predicted.iloc[shared])
        miss = speed - self._speed
        turn = predicted["direction"].to_numpy()[self._vane_rows] - self._direction
        return Scores(
            speed_error=_relative(speed.sum(), self._speed.sum()),
            energy_error=_relative(generic_energy(speed).sum(), self._energy),
            rmse=math.sqrt(miss @ miss / len(miss)),
            distribution_error=float(np.abs(np.sort(speed) - self._sorted).mean()),
            direction_error=_mean_turn(turn),
        )

    def score_sample(self, speed: Floats) -> Scores:
        """Score a sample of valid speeds that stands for all the steps, as a bare campaign does."""
        size = len(self._rows)
        ranks = (2 * np.arange(size) + 1) * len(speed) // (2 * size)
        return Scores(
            speed_error=_relative(speed.mean() * size, self._speed.sum()),
            energy_error=_relative(generic_energy(speed).mean() * size, self._energy),
            distribution_error=float(np.abs(np.sort(speed)[ranks] - self._sorted).mean()),
        )


def score(*, predicted: pd.DataFrame, measured: pd.DataFrame) -> Scores:
    """Score two wind frames on the same timestamps, over the steps at which both have a speed."""
    return Truth(measured).score(predicted)


def _relative(predicted: float, measured: float) -> float:
    return float(predicted / measured - 1) if measured else math.nan


def _mean_turn(difference: Floats) -> float:
    known = difference[~np.isnan(difference)]
    return float(np.abs(wrap(known)).mean()) if len(known) else math.nan

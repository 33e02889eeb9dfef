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


def score(*, predicted: pd.DataFrame, measured: pd.DataFrame) -> Scores:
    """Score two wind frames on the same timestamps, over the steps at which both have a speed."""
    speed, truth = predicted["speed"].to_numpy(), measured["speed"].to_numpy()
    both = ~np.isnan(speed + truth)
    if not both.any():
        return Scores()
    turn = predicted["direction"].to_numpy() - measured["direction"].to_numpy()
    turn = turn[both & (truth >= DIRECTION_THRESHOLD) & ~np.isnan(turn)]
    speed, truth = speed[both], truth[both]
    return score_sample(speed, truth)._replace(
        rmse=math.sqrt(np.mean((speed - truth) ** 2)),
        direction_error=float(np.abs(wrap(turn)).mean()) if len(turn) else math.nan,
    )


def score_sample(sample: Floats, measured: Floats) -> Scores:
    """The scores that need no pairs, for valid speeds [m/s] that stand for the measured ones."""
    ranks = (2 * np.arange(len(measured)) + 1) * len(sample) // (2 * len(measured))
    return Scores(
        speed_error=_relative(sample, measured),
        energy_error=_relative(generic_energy(sample), generic_energy(measured)),
        distribution_error=float(np.abs(np.sort(sample)[ranks] - np.sort(measured)).mean()),
    )


def _relative(predicted: Floats, measured: Floats) -> float:
    return float(predicted.mean() / measured.mean() - 1) if measured.any() else math.nan

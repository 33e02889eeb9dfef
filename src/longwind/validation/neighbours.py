"""Extending a short record from a neighbouring station, and what that adds to its uncertainty."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from longwind.core.climate import month_weights
from longwind.core.errors import InputError
from longwind.core.period import Period
from longwind.core.series import WindSeries
from longwind.core.statistics import correlation
from longwind.core.wind_tables import valid_steps
from longwind.estimators.long_term import extend
from longwind.estimators.registry import make_estimator
from longwind.prepare.pairing import Pairs, pair
from longwind.prepare.references import synchronise
from longwind.validation.cross_validation import held_out_scores
from longwind.validation.uncertainty import unevenness

_FEWEST_DAYS = 14
#: In units of the held-out error: that of one block, a calendar month's bias, and the drift. They
#: were calibrated on nacelles and close Dutch stations by ``scripts/accuracy.py``.
_SAMPLING, _SEASONS, _DRIFT = 1.25, 1.3, 1.0


@dataclass(frozen=True, eq=False)
class Extension:
    """A station's record, continued over its neighbour's period.

    Attributes
    ----------
    neighbour : str
        The neighbour's name.
    series : WindSeries
        Measured where the station has data, and else predicted; on the neighbour's clock.
    measured : pandas.DatetimeIndex
        The steps of `series` that the station measured.
    shift_minutes : float
        How far the station's clock is ahead of that clock.
    correlation, days : float
        Pearson's r of the concurrent steps, and the time that they cover.
    held_out_error : float
        The mean absolute error of held-out blocks of up to two weeks [fraction].
    sigma : float
        One sigma of the mean of `series` [fraction].
    """

    neighbour: str
    series: WindSeries
    measured: pd.DatetimeIndex
    shift_minutes: float
    correlation: float
    days: float
    held_out_error: float
    sigma: float

    @property
    def gain(self) -> float:
        """How many times as long the record has become."""
        return valid_steps(self.series) / len(self.measured)


def extend_from(
    station: WindSeries, neighbour: WindSeries, shift: float | str = "auto"
) -> Extension:
    """Fit the default method on the steps that the two share, and predict the neighbour's."""
    # Whatever it is, it was measured, and the allowances for a model do not apply.
    neighbour = replace(neighbour, kind=neighbour.kind or "mast")
    moved, references, [minutes] = synchronise(station, [neighbour], shift)
    pairs, model = pair(moved, references), make_estimator("auto")
    if pairs.days < _FEWEST_DAYS:
        raise InputError(
            f"{station.source} and {neighbour.source} share only {pairs.days:.1f} days, and an "
            f"extension needs {_FEWEST_DAYS}."
        )
    error = held_out_scores(model, pairs)["block_error"]
    wind = extend(model.fit(site=pairs.site, reference=pairs.references), pairs, Period()).wind
    own = pairs.site.frame.dropna(subset="speed")
    frame = pd.concat([wind.frame, own[~own.index.isin(wind.index)]]).sort_index()
    return Extension(
        neighbour=neighbour.source,
        series=replace(pairs.site, frame=frame),
        measured=own.index,
        shift_minutes=minutes,
        correlation=correlation(pairs.x, pairs.y),
        days=pairs.days,
        held_out_error=error,
        sigma=error * _exposure(pairs, frame, own.index),
    )


def _exposure(pairs: Pairs, frame: pd.DataFrame, measured: pd.DatetimeIndex) -> float:
    """What the held-out error is multiplied by, given the seasons and years that were predicted."""
    predicted = month_weights(frame.index, frame["speed"].to_numpy()) * ~frame.index.isin(measured)
    fitted = frame.index.isin(pairs.index) / len(pairs.rows) * predicted.sum()
    seasons, drift = unevenness(frame.index, fitted - predicted)
    sampling = predicted.sum() / np.sqrt(max(pairs.days / _FEWEST_DAYS, 1))
    return math.hypot(_SAMPLING * sampling, _SEASONS * seasons, _DRIFT * drift)

"""A fitted model's series: its expected speed, with scatter, never negative, and with veer.

The commands need more than `Estimator.predict` returns. These are functions rather than methods so
that they take no names from plug-ins.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from longwind.core.arrays import Bools, Floats, Ints
from longwind.core.directions import normalise, sector_of
from longwind.core.errors import InputError
from longwind.core.noise import clip_keeping_sums
from longwind.core.series import WindSeries, wind_frame
from longwind.core.timestamps import calendar_months, nanoseconds
from longwind.prepare.averaging import values_at
from longwind.prepare.pairing import align_references

if TYPE_CHECKING:
    from longwind.estimators.base import Estimator


class Prediction(NamedTuple):
    """The series; its `expected` speed without scatter [m/s], which is the best guess for single
    steps; and the number of steps whose negative speed was `clipped` to zero."""

    frame: pd.DataFrame
    expected: Floats
    clipped: int


def expected_speed(model: "Estimator", references: Sequence[WindSeries]) -> Floats:
    """The site's speed without scatter [m/s], from references that share their timestamps."""
    speed = np.asarray(model._predict(references), dtype=float)
    return np.where(np.isnan(references[0].speed), np.nan, speed)


def predict_series(
    model: "Estimator", references: Sequence[WindSeries], apart: Bools | None = None
) -> Prediction:
    """Predict on the first reference's timestamps. Scatter is centred separately within the steps
    set `apart`, so that replacing those by measurements leaves the mean independent of the seed."""
    model._require_fit()
    if len(references) != model.reference_count_:
        raise InputError(
            f"This {model.name} model was fitted on {model.reference_count_} reference(s) and "
            f"needs the same ones to predict, but got {len(references)}."
        )
    references = align_references(references)
    if len(references) > 1:
        _require_same_order(model, references)
    first, expected = references[0], expected_speed(model, references)
    valid = ~np.isnan(expected)
    scatter = model._scatter(references, expected) if valid.any() else None
    unclipped = expected if scatter is None else expected + scatter
    speed = np.maximum(unclipped, 0.0)
    if scatter is not None:
        group = _centring_groups(first.index, valid, apart)
        sums = np.bincount(group, expected[valid]).astype(float)
        speed[valid] = clip_keeping_sums(unclipped[valid], sums, group)
    direction = first.direction
    if model.veer_ is not None:
        veer = np.append(model.veer_, 0.0)[sector_of(direction, model.veer_sectors_)]
        direction = normalise(direction + veer)
    clipped = int(np.count_nonzero(unclipped < 0))
    return Prediction(wind_frame(first.index, speed, direction), expected, clipped)


def _require_same_order(model: "Estimator", references: Sequence[WindSeries]) -> None:
    """Refuse a list in which the speeds kept from the fit turn up in another place."""
    timestamps = nanoseconds(references[0].index)
    for number, series in enumerate(references):
        speeds = values_at(timestamps, series.speed, model.sample_stamps_)
        known = ~np.isnan(speeds + model.sample_speeds_)
        alike = (np.isclose(speeds, model.sample_speeds_) | ~known).all(axis=1)
        elsewhere = np.flatnonzero(alike & (known.sum(axis=1) >= 8))
        if len(elsewhere) and not alike[number]:
            raise InputError(
                f"Reference {number + 1} was number {elsewhere[0] + 1} in the fit.",
                remedy=["Give predict the references in the order that fit got."],
            )


def _centring_groups(index: pd.DatetimeIndex, valid: Bools, apart: Bools | None) -> Ints:
    """Calendar months, which the long-term mean is made of, if they are full enough to centre."""
    months = calendar_months(index)[valid]
    if len(months) < 20 * np.count_nonzero(np.bincount(months)):
        months = np.zeros_like(months)
    return months if apart is None else months + 12 * apart[valid]

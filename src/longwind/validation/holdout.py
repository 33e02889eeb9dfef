"""Scoring a method on blocks of the user's own measurements that it was not fitted on."""

from dataclasses import replace

import numpy as np

from longwind.core.arrays import Bools
from longwind.core.blocks import time_blocks
from longwind.core.climate import group_mean
from longwind.core.errors import InputError
from longwind.core.series import WindSeries, wind_frame
from longwind.core.statistics import rmse
from longwind.core.timestamps import DAY
from longwind.estimators.base import Estimator
from longwind.estimators.prediction import predict_series
from longwind.prepare.pairing import Pairs
from longwind.validation.scores import score

FOLDS = 4
_LONGEST_BLOCK = 14 * DAY


def block_length(pairs: Pairs) -> int:
    """Two weeks [ns], or less in a short campaign, so that each fold gets at least two blocks."""
    share = len(pairs.rows) * pairs.site.step.value // (2 * FOLDS)
    return min(_LONGEST_BLOCK, share // DAY * DAY or share)


def held_out_scores(method: Estimator, pairs: Pairs) -> dict[str, float]:
    """Deal the blocks out to four folds, and predict each fold from a fit on the other three.

    Returns the `Scores` of all the predictions together, with the RMSE taken before any random
    scatter, and ``block_error``: the mean absolute error of the blocks' mean speeds, over the
    site's mean. Every fold sees all the campaign's seasons and no other year, so these scores
    rank methods, and are not the error of the long-term mean.
    """
    blocks = time_blocks(pairs.index, block_length(pairs))
    if blocks[-1] < FOLDS:
        raise InputError("The concurrent period is too short to hold blocks out.")
    span = slice(pairs.rows[0], pairs.rows[-1] + 1)
    within = [replace(series, frame=series.frame.iloc[span]) for series in pairs.references]
    predicted = np.empty((len(blocks), 3))
    for fold in range(FOLDS):
        held = blocks % FOLDS == fold
        rows = pairs.rows[held] - span.start
        model = method.clone().fit(site=_only(pairs, ~held), reference=pairs.references)
        prediction = predict_series(model, within, np.isin(np.arange(span.stop - span.start), rows))
        predicted[held, :2] = prediction.frame.to_numpy()[rows]
        predicted[held, 2] = prediction.expected[rows].clip(0)
    speed, direction, expected = predicted.T
    scores = score(
        predicted=wind_frame(pairs.index, speed, direction),
        measured=wind_frame(pairs.index, pairs.y, pairs.site_direction),
    )
    misses = np.abs(group_mean(speed - pairs.y, blocks, int(blocks[-1]) + 1))
    block_error = float(np.average(misses, weights=np.bincount(blocks)) / pairs.y.mean())
    return {**scores._asdict(), "rmse": rmse(expected, pairs.y), "block_error": block_error}


def _only(pairs: Pairs, kept: Bools) -> WindSeries:
    return replace(pairs.site, frame=pairs.site.frame.iloc[pairs.site_rows[kept]])

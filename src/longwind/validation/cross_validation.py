"""Cross-validation on a site's own measurements, and what other methods and references give."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from longwind.core.climate import group_mean
from longwind.core.errors import InputError
from longwind.core.forks import forked_map
from longwind.core.period import Period
from longwind.core.series import wind_frame
from longwind.core.statistics import rmse
from longwind.core.timestamps import DAY, time_blocks
from longwind.estimators.base import Estimator, predict_series
from longwind.estimators.description import describe
from longwind.estimators.long_term import extend, references_for
from longwind.estimators.registry import built_in_methods
from longwind.prepare.pairing import Pairs, pair
from longwind.validation.trials import Scores, score

FOLDS = 4
_LONGEST_BLOCK = 14 * DAY
_COLUMNS = ["mean_speed", "block_error", *Scores._fields, "failure"]


def block_length(pairs: Pairs) -> int:
    """Two weeks [ns], or less in a short campaign, so that each fold gets at least two blocks."""
    share = len(pairs.rows) * pairs.site.step.value // (2 * FOLDS)
    return min(_LONGEST_BLOCK, share // DAY * DAY or share)


def held_out_scores(method: Estimator, pairs: Pairs) -> dict[str, float]:
    """Deal the blocks out to four folds, and predict each fold from a fit on the other three.

    Returns the `Scores` of all the predictions together, with the RMSE taken before any random
    scatter, and ``block_error``: the mean absolute error of the blocks' mean speeds, over the
    site's mean.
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
        seen = replace(pairs.site, frame=pairs.site.frame.iloc[pairs.site_rows[~held]])
        model = method.clone().fit(site=seen, reference=pairs.references)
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


@dataclass(frozen=True, eq=False)
class Evidence:
    """What other methods and references give, with their cross-validation scores.

    Attributes
    ----------
    methods : pandas.DataFrame
        By method name: the chosen one first with its settings, the others with their defaults.
        ``mean_speed`` is the long-term mean [m/s]. The scores are those of held-out blocks:
        ``block_error``, ``speed_error`` and ``energy_error`` [fraction], ``rmse`` and
        ``distribution_error`` [m/s], and ``direction_error`` [degrees]. ``failure`` is empty, or
        says why numbers are missing.
    references : pandas.DataFrame
        The same for the chosen method on each reference alone, within the same period.
    folds : int
        The number of folds to which the blocks were dealt out.
    block_days : float
        The length of a block [days].

    Notes
    -----
    Every fold sees all the campaign's seasons and no other year, so the scores rank methods, and
    are not the error of the long-term mean.
    """

    methods: pd.DataFrame
    references: pd.DataFrame
    folds: int
    block_days: float

    @property
    def method_spread(self) -> float:
        """The standard deviation of the methods' long-term means over their mean [fraction]."""
        return _spread(self.methods)

    @property
    def reference_spread(self) -> float:
        """Likewise for the references; NaN if there is only one."""
        return _spread(self.references)

    def to_dict(self) -> dict[str, Any]:
        """``evidence`` of ``result.json``, with the tables as lists of rows."""
        return {
            "methods": self.methods.reset_index().to_dict("records"),
            "references": self.references.reset_index().to_dict("records"),
            "method_spread": self.method_spread,
            "reference_spread": self.reference_spread,
            "folds": self.folds,
            "block_days": self.block_days,
        }


def _spread(table: pd.DataFrame) -> float:
    return float(table["mean_speed"].std() / table["mean_speed"].mean())


def gather_evidence(chosen: Estimator, pairs: Pairs, period: Period) -> Evidence:
    """Try every built-in method, and every reference alone."""
    others = [m for m in built_in_methods(len(pairs.references)) if m.name != chosen.name]
    candidates = [chosen, *others]
    trials = [(method, references_for(method, pairs)) for method in candidates]
    alone, references = {}, dict[str, dict[str, Any]]()
    for series in pairs.references if len(pairs.references) > 1 else ():
        references[series.source] = {"failure": "It does not overlap the measurements."}
        with suppress(InputError):
            alone[series.source] = chosen, pair(pairs.site, [series])
    rows = forked_map(
        lambda own: _trial(*own, period), [*trials, *alone.values()], "Scoring methods"
    )
    methods = dict(zip((method.name for method in candidates), rows, strict=False))
    references |= dict(zip(alone, rows[len(trials) :], strict=True))
    references = references or {pairs.references[0].source: rows[0]}
    return Evidence(
        _table(methods, "method"), _table(references, "reference"), FOLDS, block_length(pairs) / DAY
    )


def _trial(method: Estimator, pairs: Pairs, period: Period) -> dict[str, Any]:
    row: dict[str, Any] = {"failure": ""}
    try:
        model = method.clone().fit(site=pairs.site, reference=pairs.references)
        long_term = extend(model, pairs, period)
        if long_term.fallback_steps and describe(model).factors is not None:
            return {"failure": "The measurements do not cover all its hours and months."}
        row["mean_speed"] = long_term.mean_speed
        row |= held_out_scores(method, pairs)
    except InputError as error:
        row["failure"] = error.fact
    return row


def _table(rows: dict[str, dict[str, Any]], name: str) -> pd.DataFrame:
    return pd.DataFrame(list(rows.values()), index=pd.Index(rows, name=name), columns=_COLUMNS)

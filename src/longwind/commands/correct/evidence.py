"""What other methods and references would have given, and how they score on held-out data."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from longwind.commands.correct.long_term import extend, references_for
from longwind.core.errors import InputError
from longwind.core.period import Period
from longwind.core.progress import track
from longwind.core.timestamps import DAY
from longwind.estimators.base import Estimator
from longwind.estimators.description import describe
from longwind.estimators.registry import built_in_methods
from longwind.prepare.pairing import Pairs, pair
from longwind.validation.holdout import FOLDS, block_length, held_out_scores
from longwind.validation.scores import Scores

_COLUMNS = ["mean_speed", "block_error", *Scores._fields, "failure"]


@dataclass(frozen=True, eq=False)
class Evidence:
    """Alternatives to the chosen correction.

    Attributes
    ----------
    methods : pandas.DataFrame
        By method name: the chosen one first with its settings, the others with their defaults.
        ``mean_speed`` is the long-term mean [m/s]; `held_out_scores` describes the scores.
        ``failure`` is empty, or says why numbers are missing.
    references : pandas.DataFrame
        The same for the chosen method on each reference alone, within the same period.
    folds, block_days
        How the measurements were held out.
    """

    methods: pd.DataFrame
    references: pd.DataFrame
    folds: int
    block_days: float

    @property
    def method_spread(self) -> float:
        """The standard deviation of the methods' long-term means over their mean."""
        return _spread(self.methods)

    @property
    def reference_spread(self) -> float:
        """Likewise for the references; NaN if there is only one."""
        return _spread(self.references)

    def to_dict(self) -> dict[str, Any]:
        """The tables as lists of rows."""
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
    methods = {
        method.name: _trial(method, references_for(method, pairs), period)
        for method in track(candidates, "Scoring methods", len(candidates))
    }
    references = {pairs.references[0].source: methods[chosen.name]}
    if len(pairs.references) > 1:
        for series in pairs.references:
            try:
                alone = pair(pairs.site, [series])
            except InputError:
                references[series.source] = {"failure": "It does not overlap the measurements."}
            else:
                references[series.source] = _trial(chosen, alone, period)
    return Evidence(
        _table(methods, "method"), _table(references, "reference"), FOLDS, block_length(pairs) / DAY
    )


def _trial(method: Estimator, pairs: Pairs, period: Period) -> dict[str, Any]:
    row: dict[str, Any] = {"failure": ""}
    try:
        model = method.clone().fit(site=pairs.site, reference=pairs.references)
        long_term = extend(model, pairs, period)
        if long_term.borrowed and describe(model).factors is not None:
            return {"failure": "The measurements do not cover all its hours and months."}
        row["mean_speed"] = long_term.mean_speed
        row |= held_out_scores(method, pairs)
    except InputError as error:
        row["failure"] = str(error)
    return row


def _table(rows: dict[str, dict[str, Any]], name: str) -> pd.DataFrame:
    return pd.DataFrame(list(rows.values()), index=pd.Index(rows, name=name), columns=_COLUMNS)

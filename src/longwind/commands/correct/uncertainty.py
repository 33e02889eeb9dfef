"""All the uncertainty terms of one correction."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from longwind.commands.correct.long_term import cut
from longwind.commands.correct.settings import CorrectSettings
from longwind.core.period import Period
from longwind.core.series import WindSeries
from longwind.core.timestamps import YEAR, nanoseconds
from longwind.estimators.base import Estimator
from longwind.estimators.prediction import expected_speed
from longwind.prepare.consistency import ReferenceCheck
from longwind.prepare.pairing import Pairs
from longwind.validation.exceedance import USUAL_VARIABILITY, Uncertainty, interannual_variability
from longwind.validation.uncertainty import UncertaintyConstants, uncertainty_terms


def assess(
    terms: CorrectSettings,
    model: Estimator,
    pairs: Pairs,
    wind: WindSeries,
    period: Period,
    height_uncertainty: float,
    checks: Sequence[ReferenceCheck],
) -> tuple[Uncertainty, list[str]]:
    """The terms for the long-term `wind`, and notes on those that were assumed.

    `checks` are those of the references that the method used.
    """
    notes = [
        f"The measurement uncertainty is taken as {100 * terms.measurement_uncertainty:g} %, which "
        "was not derived from the data; --measurement-uncertainty sets it."
    ]
    variability = terms.interannual_variability
    if variability is None:
        # A regression damps the years' differences, so the reference's own are a floor.
        found = map(interannual_variability, (wind, cut(pairs.references[0], period)))
        variability = max(filter(None, found), default=None)
    if variability is None:
        variability = USUAL_VARIABILITY
        notes.append(
            "With under five complete years, the interannual variability is taken as the customary "
            f"{100 * variability:g} %; --interannual-variability sets it."
        )
    rows = period.rows(pairs.references[0].index)
    exposed = uncertainty_terms(model, pairs, expected_speed(model, pairs.references), rows)
    uncertainty = Uncertainty(
        parts=exposed.uncertainty(UncertaintyConstants(**terms.uncertainty_constants or {})),
        variability=variability,
        past_years=int(np.count_nonzero(~np.isnan(wind.speed))) * (wind.step.value / YEAR),
        reference_consistency=max(_inconsistency(c, pairs.index, wind.index) for c in checks),
        measurement=terms.measurement_uncertainty,
        height=height_uncertainty,
        other=terms.other_uncertainty or {},
    )
    return uncertainty, notes


def _inconsistency(
    check: ReferenceCheck, campaign: pd.DatetimeIndex, period: pd.DatetimeIndex
) -> float:
    """One sigma for a reported step or trend, taken as likely to be a fault as to be climate."""
    if not check.significant:
        return 0.0
    decades = (nanoseconds(period).mean() - nanoseconds(campaign).mean()) / (10 * YEAR)
    effect = abs(check.trend * decades)
    if (step := check.step) and step.significant:
        later = np.mean(period >= step.date) - np.mean(campaign >= step.date)
        effect = max(effect, abs(math.log1p(step.size) * later))
    return float(effect) / math.sqrt(2)

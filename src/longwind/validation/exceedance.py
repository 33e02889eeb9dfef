"""All the uncertainty terms of a long-term mean, and the P-values that follow from them."""

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from longwind.core.arrays import Floats
from longwind.core.climate import complete_years, long_term_mean, month_weights
from longwind.core.errors import InputError
from longwind.core.messages import Message, note, set_by, warning
from longwind.core.period import Period
from longwind.core.series import WindSeries
from longwind.core.timestamps import YEAR, nanoseconds
from longwind.core.wind_tables import years_of_data
from longwind.estimators.availability import LEAST_COVERAGE
from longwind.estimators.base import Estimator, expected_speed
from longwind.estimators.long_term import references_for
from longwind.prepare.consistency import ReferenceCheck
from longwind.prepare.pairing import Pairs
from longwind.prepare.references import ReferenceSummary
from longwind.validation.constants import UncertaintyConstants
from longwind.validation.summary import INTERVAL_SIGMAS
from longwind.validation.uncertainty import CorrectionUncertainty, uncertainty_terms

HORIZONS = (1, 10, 20)
LEVELS = (50, 75, 90, 99)
#: The customary interannual variability, used when the record is too short to show its own.
USUAL_VARIABILITY = 0.06
_FEWEST_YEARS = 5


def interannual_variability(series: WindSeries) -> float | None:
    """The deviation of complete calendar years' means over their mean; None with under five."""
    means = complete_years(series)
    return float(means.std() / means.mean()) if len(means) >= _FEWEST_YEARS else None


def exceeded(p50: float, sigma: float, level: float) -> float:
    """The value exceeded with `level` % probability, if errors are normal: P50·(1 − z·σ)."""
    return max(p50 * (1 - NormalDist().inv_cdf(level / 100) * sigma), 0.0)


def p_value_frame(p50: float, sigmas: Sequence[float]) -> pd.DataFrame:
    """``sigma`` and the `LEVELS`, from a sigma for each of the `HORIZONS`."""
    values = {f"P{level}": [exceeded(p50, s, level) for s in sigmas] for level in LEVELS}
    return pd.DataFrame({"sigma": sigmas, **values}, index=pd.Index(HORIZONS, name="years"))


@dataclass(frozen=True, kw_only=True)
class Uncertainty:
    r"""The independent uncertainties of a mean speed, each one sigma as a fraction of it.

    Attributes
    ----------
    parts : CorrectionUncertainty
        ``sampling``, ``seasons``, ``drift`` and ``references``, the parts of `correction`
        [fraction].
    variability : float
        The interannual variability (IAV): the deviation of one year's mean [fraction].
    past_years : float
        The length of the long-term series [years].
    reference_consistency : float
        For a step or trend that was found in the references; otherwise 0 [fraction].
    measurement, height, filling : float
        The anemometry, the extrapolation to hub height, and the filling of gaps from other
        heights [fraction].
    other : mapping
        The user's own terms, by name [fraction].
    messages : sequence of Message
        Notes on the terms that were assumed, and a warning if the method left steps out.

    Notes
    -----
    For the mean of :math:`N` future years, from a series of :math:`M` years,

    .. math::

        \sigma_N^2 = \sigma_\mathrm{correction}^2 + \sigma_\mathrm{consistency}^2
        + \sigma_\mathrm{measurement}^2 + \sigma_\mathrm{height}^2 + \sigma_\mathrm{filling}^2
        + \sum \sigma_\mathrm{other}^2
        + \mathrm{IAV}^2 \left(\frac{1}{M} + \frac{1}{N}\right)
    """

    parts: CorrectionUncertainty
    variability: float
    past_years: float
    reference_consistency: float = 0.0
    measurement: float
    height: float
    filling: float = 0.0
    other: Mapping[str, float]
    messages: Sequence[Message] = ()

    @property
    def correction(self) -> float:
        """One sigma of the estimated mean over the reference period [fraction]."""
        return self.parts.total

    @property
    def reference_period(self) -> float:
        """How far the reference period's mean may lie from the climate's [fraction]."""
        return self.variability / math.sqrt(self.past_years)

    def future(self, years: float) -> float:
        """How far the mean of some future years may lie from the climate's: IAV / √years.

        Parameters
        ----------
        years : float
            The length of the future period [years].

        Returns
        -------
        float
            One sigma [fraction].
        """
        return self.variability / math.sqrt(years)

    def total(self, years: float) -> float:
        """All the terms added in quadrature, for the mean of some future years.

        Parameters
        ----------
        years : float
            The length of the future period [years].

        Returns
        -------
        float
            One sigma [fraction].
        """
        past = (self.correction, self.reference_period, self.reference_consistency)
        site = (self.measurement, self.height, self.filling, *self.other.values())
        return math.hypot(*past, *site, self.future(years))

    def p_values(self, p50: float, sensitivity: float = 1.0) -> pd.DataFrame:
        r"""The values that the mean of 1, 10 and 20 future years exceeds with given probabilities.

        Parameters
        ----------
        p50 : float
            The central estimate of speed [m/s] or of AEP [MWh].
        sensitivity : float, default 1
            Its relative change for a relative change of speed [-].

        Returns
        -------
        pandas.DataFrame
            ``sigma`` [fraction], and ``P50``, ``P75``, ``P90`` and ``P99`` in the unit of `p50`,
            indexed by ``years``.

        Notes
        -----
        With :math:`z_p` the standard normal quantile and :math:`s` the sensitivity,

        .. math:: P_p = P_{50} \, (1 - z_p \, |s| \, \sigma_N)
        """
        return p_value_frame(p50, [abs(sensitivity) * self.total(years) for years in HORIZONS])

    def left_out(self, energy: bool = False) -> list[str]:
        """What the P-values do not include.

        Parameters
        ----------
        energy : bool, default False
            Whether those of gross AEP are meant, and not those of speed.

        Returns
        -------
        list of str
        """
        # Each with the words by which a term of the user's covers it.
        usual = {
            "measurement error": "" if self.measurement else "measur|anemom|calib",
            "extrapolation to another height": "" if self.height else "height|shear|vertical",
            "flow from the mast to the turbines' positions": "flow|spatial|terrain|speed.?up",
            "climate change and anomalies that last for decades": "climat|decad",
            "faults in the reference that the checks do not find": "referenc|reanalys|consisten",
        }
        added = " ".join(self.other).lower()
        omitted = [text for text, words in usual.items() if not re.search(words, added)]
        if energy:
            omitted += [
                "the uncertainty of the power curve, the air density and the distribution's shape",
                "wakes, availability and all other losses",
            ]
        return omitted

    def to_dict(self) -> dict[str, Any]:
        """``uncertainty`` of ``result.json``."""
        return {
            "correction": self.correction,
            "correction_parts": self.parts.to_dict(),
            "reference_period": self.reference_period,
            "reference_consistency": self.reference_consistency,
            "measurement": self.measurement,
            "height": self.height,
            "filling": self.filling,
            "other": self.other,
            "interannual_variability": self.variability,
            "past_years": self.past_years,
        }


def estimate_uncertainty(
    model: Estimator,
    pairs: Pairs,
    wind: WindSeries,
    period: Period,
    references: Sequence[ReferenceSummary],
    *,
    constants: UncertaintyConstants,
    measurement: float,
    height: float = 0.0,
    filling: float = 0.0,
    variability: float | None = None,
    other: Mapping[str, float] | None = None,
) -> Uncertainty:
    """Every term for the long-term `wind` that a model, fitted on `pairs`, gave for `period`.

    `pairs` holds all the `references` that were not left out. The terms that are given are
    fractions, as in `Uncertainty`; without a `variability`, the record's own is taken.
    """
    messages = [
        note(
            "uncertainty.measurement",
            f"The measurement uncertainty is taken as {100 * measurement:g} %, which was not "
            "derived from the data.",
            *set_by("measurement_uncertainty"),
        )
    ]
    if variability is None:
        # A regression damps the years' differences, so the reference's own are a floor.
        found = map(interannual_variability, (wind, period.cut(pairs.references[0])))
        variability = max(filter(None, found), default=None)
    if variability is None:
        variability = USUAL_VARIABILITY
        messages.append(
            note(
                "uncertainty.usual_variability",
                "With under five complete years, the interannual variability is taken as the "
                f"customary {100 * variability:g} %.",
                *set_by("interannual_variability"),
            )
        )
    taken = references_for(model, pairs)
    first, expected = pairs.references[0], expected_speed(model, taken.references)
    if unpredicted := np.count_nonzero(~np.isnan(first.speed) & ~np.isfinite(expected)):
        messages.append(
            warning(
                "fit.unpredicted",
                f"{model.name} gave no speed at {unpredicted:,} steps at which the reference has "
                "one. The long-term mean may be biased, and its uncertainty may be missing.",
                "Use another method, or have its author run longwind.check_estimator on it.",
            )
        )
    parts = uncertainty_terms(model, taken, expected, period.rows(first.index)).uncertainty(
        constants
    )
    checks = [reference.check for reference in references if reference.used]
    alone = _single_results(model, pairs, expected, period)
    quarrel = any(own.check.against_others and not own.left_out for own in references)
    if len(alone) > 1 and (
        quarrel or max(map(abs, alone.values())) > INTERVAL_SIGMAS * parts.total
    ):
        parts = replace(parts, references=math.hypot(*alone.values()) / math.sqrt(len(alone)))
        mean = long_term_mean(wind.index, wind.speed)
        low, high = (pick(alone, key=alone.__getitem__) for pick in (min, max))
        messages.append(
            warning(
                "uncertainty.references_differ",
                f"Each reference alone gives from {mean * (1 + alone[low]):.2f} m/s ({low}) to "
                f"{mean * (1 + alone[high]):.2f} m/s ({high}), which the usual interval would not "
                f"allow for. It was widened by a term of {100 * parts.references:.1f} %.",
            )
        )
    return Uncertainty(
        parts=parts,
        variability=variability,
        past_years=years_of_data(wind),
        reference_consistency=max(inconsistency(c, pairs.index, wind.index) for c in checks),
        measurement=measurement,
        height=height,
        filling=filling,
        other=other or {},
        messages=messages,
    )


def _single_results(
    model: Estimator, pairs: Pairs, expected: Floats, period: Period
) -> dict[str, float]:
    """How far each reference alone moves the long-term mean, as a fraction, by its name.

    It does so only at the steps that it has, and that were not measured.
    """
    index, found = pairs.references[0].index, dict[str, float]()
    rows = period.rows(index)
    weight = month_weights(index[rows], expected[rows])
    for series in pairs.references if len(pairs.references) > 1 else ():
        if np.mean(series.speed[pairs.rows] >= 0) >= LEAST_COVERAGE:
            with suppress(InputError):
                fitted = model.clone().fit(site=pairs.site, reference=series)
                change = np.nan_to_num(expected_speed(fitted, [series]) - expected)
                change[pairs.rows] = 0.0
                found[series.source] = float(
                    weight @ change[rows] / (weight @ np.nan_to_num(expected[rows]))
                )
    return found


def inconsistency(
    check: ReferenceCheck, campaign: pd.DatetimeIndex, period: pd.DatetimeIndex
) -> float:
    """One sigma for a reported step or trend, taken as likely to be a fault as to be climate."""
    if not check.significant or check.shared or check.against_others:
        return 0.0
    decades = (nanoseconds(period).mean() - nanoseconds(campaign).mean()) / (10 * YEAR)
    effect = abs(check.trend * decades)
    if (step := check.step) and step.significant:
        effect = max(effect, abs(step.effect(nanoseconds(campaign), nanoseconds(period))))
    return float(effect) / math.sqrt(2)

"""From the uncertainty terms to P-values over future years."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import pandas as pd

from longwind.core.climate import complete_years
from longwind.core.series import WindSeries
from longwind.validation.uncertainty import CorrectionUncertainty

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


@dataclass(frozen=True, kw_only=True)
class Uncertainty:
    """The independent uncertainties of a mean speed, each one sigma as a fraction of it.

    Attributes
    ----------
    parts : CorrectionUncertainty
        The named parts of `correction`.
    variability : float
        The deviation of one year's mean.
    past_years : float
        The length of the long-term series.
    reference_consistency : float
        For a step or trend that was found in the references; otherwise 0.
    measurement, height : float
        The anemometry, and the extrapolation to hub height.
    other : mapping
        The user's own terms, by name.
    """

    parts: CorrectionUncertainty
    variability: float
    past_years: float
    reference_consistency: float = 0.0
    measurement: float
    height: float
    other: Mapping[str, float]

    @property
    def correction(self) -> float:
        """One sigma of the estimated mean over the reference period."""
        return self.parts.total

    @property
    def reference_period(self) -> float:
        """How far the reference period's mean may lie from the climate's."""
        return self.variability / math.sqrt(self.past_years)

    def future(self, years: float) -> float:
        """How far the mean of so many future years may lie from the climate's."""
        return self.variability / math.sqrt(years)

    def total(self, years: float) -> float:
        """All the terms, for the mean of so many future years."""
        past = (self.correction, self.reference_period, self.reference_consistency)
        site = (self.measurement, self.height, *self.other.values())
        return math.hypot(*past, *site, self.future(years))

    def p_values(self, p50: float, sensitivity: float = 1.0) -> pd.DataFrame:
        """``sigma`` and ``P50`` to ``P99`` for each horizon in ``years``.

        For energy, `sensitivity` is its relative change for a relative change of speed.
        """
        sigmas = [abs(sensitivity) * self.total(years) for years in HORIZONS]
        values = {f"P{level}": [exceeded(p50, s, level) for s in sigmas] for level in LEVELS}
        return pd.DataFrame({"sigma": sigmas, **values}, index=pd.Index(HORIZONS, name="years"))

    def left_out(self, energy: bool = False) -> list[str]:
        """What the P-values of speed, or of gross energy, do not include."""
        omitted = [
            "flow from the mast to the turbines' positions",
            "climate change and anomalies that last for decades",
            "faults in the reference that the checks do not find",
        ]
        if not self.height:
            omitted.insert(0, "extrapolation to another height")
        if not self.measurement:
            omitted.insert(0, "measurement error")
        if energy:
            omitted += [
                "the uncertainty of the power curve, the air density and the distribution's shape",
                "wakes, availability and all other losses",
            ]
        return omitted

    def to_dict(self) -> dict[str, Any]:
        """Every term."""
        return {
            "correction": self.correction,
            "correction_parts": vars(self.parts),
            "reference_period": self.reference_period,
            "reference_consistency": self.reference_consistency,
            "measurement": self.measurement,
            "height": self.height,
            "other": self.other,
            "interannual_variability": self.variability,
            "past_years": self.past_years,
        }

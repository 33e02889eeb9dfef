"""The result of a long-term correction."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from longwind.commands.correct.settings import CorrectSettings
from longwind.commands.result import Result
from longwind.commands.sources import report_names
from longwind.core.arrays import Floats
from longwind.core.climate import by_calendar_month, month_weights
from longwind.core.messages import Message
from longwind.core.period import Period
from longwind.core.series import WindSeries
from longwind.core.weibull import Weibull, fit_weibull
from longwind.core.wind_tables import valid_steps
from longwind.estimators.base import Estimator, expected_speed
from longwind.estimators.long_term import LongTerm, references_for
from longwind.power.energy import Energy, monthly_air
from longwind.prepare.air import sound_air
from longwind.prepare.consistency import RatioCheck
from longwind.prepare.overlap import DAYS_PER_MONTH, check_site_ratio
from longwind.prepare.pairing import Pairs
from longwind.prepare.references import ReferenceSummary
from longwind.prepare.site import PreparedSite
from longwind.prepare.survey import Turbulence, WindProfile, turbulence, wind_profile
from longwind.validation.cross_validation import Evidence, gather_evidence
from longwind.validation.exceedance import Uncertainty
from longwind.validation.neighbours import Extension
from longwind.validation.residuals import ResidualAnalysis, analyse_residuals
from longwind.validation.summary import INTERVAL_SIGMAS


@dataclass(kw_only=True, eq=False, repr=False)
class CorrectionResult(Result):
    """The site's long-term wind, as `longwind.correct` returns it.

    Attributes
    ----------
    model : Estimator
        The fitted method.
    uncertainty : Uncertainty
        Every term. Its ``correction`` is one sigma of `mean_speed` over the reference period
        [fraction].
    references : list of ReferenceSummary
        Each one's ``name``, ``correlation``, ``shift_minutes`` and ``used``.
    energy : Energy or None
        With a turbine, the gross AEP and its P-values, and in ``net`` those after losses.
    warnings : list of str
        What may make the numbers wrong.
    notes : list of str
        What was chosen or assumed.

    Notes
    -----
    The other fields serve the report, and are not part of the public interface: ``site`` is the
    cleaned record on its own clock and step, and ``pairs`` holds it at the common step on the
    reference's clock, beside all the references.
    """

    model: Estimator
    uncertainty: Uncertainty
    references: list[ReferenceSummary]
    energy: Energy | None
    settings: CorrectSettings
    site: PreparedSite
    pairs: Pairs
    period: Period
    long_term: LongTerm
    extension: Extension | None = None

    @property
    def names(self) -> dict[str, str]:
        """What the report says in place of the names of files."""
        references = report_names([own.series for own in self.references], self.settings.reference)
        return references | report_names([self.site.raw], [self.settings.site], "the site")

    @cached_property
    def turbulence(self) -> Turbulence | None:
        """The measured intensity ``by_speed`` and ``by_sector``; None without deviations."""
        return turbulence(self.site)

    @cached_property
    def profile(self) -> WindProfile | None:
        """The measured means by height and their shear; None with one height."""
        return wind_profile(self.site, self.settings.displacement or 0.0)

    @cached_property
    def sound_air(self) -> tuple[list[WindSeries], list[Message]]:
        """The site and the references with their trusted air alone, and what the checks found."""
        sources = [self.site.series, *(reference.series for reference in self.references)]
        return (sources, []) if "air" in self.settings.skip_checks else sound_air(sources)

    @property
    def air(self) -> dict[str, Floats]:
        """The site's ``temperature`` [°C] and ``density`` [kg/m³] by month, where measured."""
        return monthly_air(self.sound_air[0][0].record, self.wind.height)

    @property
    def first(self) -> ReferenceSummary:
        """The first reference that was not left out, which sets the timestamps."""
        return next(reference for reference in self.references if not reference.left_out)

    @property
    def method(self) -> str:
        """The method's name."""
        return self.model.name

    @cached_property
    def series(self) -> pd.DataFrame:
        """The long-term ``speed`` [m/s], ``direction`` [degrees] and ``measured`` flag, in UTC."""
        return self.wind.frame.assign(measured=self.long_term.measured)

    @property
    def wind(self) -> WindSeries:
        """The long-term series with its height, step and position."""
        return self.long_term.wind

    @cached_property
    def mean_speed(self) -> float:
        """The long-term mean of monthly means (MoMM), each weighted by its days [m/s]."""
        return self.long_term.mean_speed

    @property
    def interval(self) -> tuple[float, float]:
        """The 90 % interval of `mean_speed` from the correction's uncertainty alone [m/s]."""
        margin = INTERVAL_SIGMAS * self.uncertainty.correction
        return self.mean_speed * max(1 - margin, 0.0), self.mean_speed * (1 + margin)

    @cached_property
    def weibull(self) -> Weibull:
        """``scale`` A [m/s] and ``shape`` k, by the empirical method, with months weighted."""
        return fit_weibull(self.wind.speed, weight=month_weights(self.wind.index, self.wind.speed))

    @property
    def measured_mean(self) -> float:
        """The plain mean of the whole cleaned site record [m/s]."""
        return float(np.nanmean(self.site.series.speed))

    @property
    def adjustment(self) -> float:
        """`mean_speed` / `measured_mean` − 1 [fraction]."""
        return self.mean_speed / self.measured_mean - 1

    @property
    def scaled(self) -> pd.DataFrame:
        """The cleaned measurements, scaled so that their plain mean is the long-term mean.

        ``speed`` [m/s] and ``direction`` [degrees] keep their own step, on the reference's clock.
        """
        frame = self.site.series.frame
        frame = frame.assign(speed=frame["speed"] * (1 + self.adjustment))
        return frame.set_axis(frame.index - pd.Timedelta(minutes=self.first.shift_minutes))

    @property
    def filled(self) -> pd.Series:
        """For each step of `scaled`, whether its speed came from other heights."""
        return pd.Series(self.site.filled, self.scaled.index, name="filled")

    @property
    def p_values(self) -> pd.DataFrame:
        """``sigma`` and ``P50`` to ``P99`` of the mean speed [m/s] over 1, 10 and 20 years.

        ``uncertainty.left_out()`` says what they do not include.
        """
        return self.uncertainty.p_values(self.mean_speed)

    @cached_property
    def evidence(self) -> Evidence:
        """Cross-validation scores and long-term means of other methods and of each reference alone.

        Computed on first use, which takes a few seconds.
        """
        return gather_evidence(self.model, self.pairs, self.period)

    @cached_property
    def residuals(self) -> ResidualAnalysis:
        """The fit's residuals and their pattern; computed on first use."""
        pairs = references_for(self.model, self.pairs)
        fitted = expected_speed(self.model, pairs.references)[pairs.rows]
        return analyse_residuals(pairs.index, fitted, pairs.y)

    @cached_property
    def ratio_check(self) -> RatioCheck:
        """The likeliest step in the ratio of the site to the first reference."""
        return check_site_ratio(self.site, self.pairs, self.references)

    def _numbers(self) -> dict[str, Any]:
        wind, site, pairs = self.wind, self.site.series, self.pairs
        numbers = {
            "method": self.method,
            "method_settings": self.model.settings(),
            "long_term": {
                "mean_speed": self.mean_speed,
                "interval_90": self.interval,
                "adjustment": self.adjustment,
                "height": wind.height,
                "weibull_a": self.weibull.scale,
                "weibull_k": self.weibull.shape,
                "monthly_means": by_calendar_month(wind.index, wind.speed),
                **_extent(wind),
                "measured_steps": self.long_term.measured.sum(),
                "clipped_steps": self.long_term.clipped_steps,
                "fallback_steps": self.long_term.fallback_steps,
            },
            "uncertainty": self.uncertainty.to_dict(),
            "p_values": self.p_values.reset_index().to_dict("records"),
            "p_values_leave_out": self.uncertainty.left_out(),
            "energy": self.energy and self.energy.to_dict(),
            "turbulence": self.turbulence and self.turbulence.to_dict(),
            "profile": self.profile and self.profile.to_dict(),
            "site": {
                "name": site.source,
                "mean_speed": self.measured_mean,
                **_extent(site),
                **self.site.to_dict(),
            },
            "concurrent": {
                "first_utc": pairs.index[0],
                "last_utc": pairs.index[-1],
                "steps": len(pairs.rows),
                "months": pairs.days / DAYS_PER_MONTH,
                "site_mean_speed": pairs.y.mean(),
                "ratio_check": self.ratio_check.to_dict(),
            },
            "references": [reference.to_dict() for reference in self.references],
        }
        if self.settings.evidence:
            found = self.residuals
            residuals = {"pattern": found.pattern, "effects": found.effects, "p": found.p_values}
            numbers["evidence"] = self.evidence.to_dict() | {"residuals": residuals}
        return numbers

    def __repr__(self) -> str:
        return (
            f"<CorrectionResult {self.mean_speed:.2f} m/s ± {self.uncertainty.correction:.1%} by "
            f"{self.method}, {len(self.warnings)} warning(s)>"
        )


def _extent(series: WindSeries) -> dict[str, Any]:
    return {
        "first_utc": series.index[0],
        "last_utc": series.index[-1],
        "step_minutes": series.step.total_seconds() / 60,
        "valid_steps": valid_steps(series),
    }

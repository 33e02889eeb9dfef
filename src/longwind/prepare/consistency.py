"""Whether a reference is steady over the years, and keeps one relation to the site.

A long-term correction assumes both. A moved station, a new anemometer or a change in what a
reanalysis assimilates breaks that, and the correction then passes the break on as climate.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from longwind.core.arrays import Bools, Floats, Ints
from longwind.core.climate import by_month, group_mean, ratio
from longwind.core.directions import sector_of
from longwind.core.messages import Message, Option, Part, warning
from longwind.core.series import WindSeries
from longwind.core.statistics import autocorrelation, two_sided_p_value
from longwind.core.stored import plain
from longwind.core.timestamps import DAY, YEAR, calendar_months, nanoseconds
from longwind.prepare.changes import Change, Noise, find_change

# A step is reported from this many standard errors and this size. The score is high because it
# is the best of all dates.
_STEP_SCORE, _STEP_SIZE = 3.5, 0.03
# A step that moves the result by this much is reported from a lower score. Such a step lies near
# the campaign, so there are few dates to choose from.
_GRAVE_SCORE, _GRAVE_EFFECT = 2.8, 0.05
_TREND_P_VALUE = 0.01
_TREND_SIZE = 0.01
_FEWEST_MONTHS = 60
_SITE_NOISE = Noise(wander=0.015, seasons=0.04, size=_STEP_SIZE, score=_STEP_SCORE, share=0.4)


@dataclass(frozen=True, kw_only=True)
class RatioCheck:
    """The likeliest step in the site-to-reference ratio; None with under 12 weeks of data."""

    step: Change | None = None
    messages: tuple[Message, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The findings, in the types that JSON has."""
        return plain({"step": self.step and vars(self.step), "warnings": self.messages})


@dataclass(frozen=True, kw_only=True)
class ReferenceCheck(RatioCheck):
    """The trend and the likeliest step in a reference; NaN and None with under five years.

    Attributes
    ----------
    trend : float
        Change of the mean speed per decade, as a fraction.
    trend_p_value : float
        The chance of so steep a trend, of either sign, in a steady climate.
    against_others : Change, optional
        A clear change in its ratio to another reference, which moves the result.
    shared : bool
        Whether an independent reference shares its trend or step, which is then climate.
    """

    trend: float = math.nan
    trend_p_value: float = math.nan
    against_others: Change | None = None
    shared: bool = False

    @property
    def trend_significant(self) -> bool:
        """Whether the trend is both too clear to be weather and large enough to matter."""
        return self.trend_p_value < _TREND_P_VALUE and abs(self.trend) >= _TREND_SIZE

    @property
    def significant(self) -> bool:
        """Whether a significant trend or step was found."""
        return self.trend_significant or bool(self.step and self.step.significant)

    def to_dict(self) -> dict[str, Any]:
        """The findings, in the types that JSON has."""
        found = {"trend": self.trend, "trend_p_value": self.trend_p_value, "shared": self.shared}
        found["against_others"] = self.against_others and vars(self.against_others)  # type: ignore[assignment]
        return super().to_dict() | plain(found)


def _anomalies(series: WindSeries) -> tuple[Ints, Floats]:
    """The well-covered months' starts, and the log of each mean over its calendar month's."""
    if not len(series.frame):
        return np.zeros(0, dtype=np.int64), np.zeros(0)
    months = by_month(series.index, series.speed, series.step)
    usual = months["coverage"][months["coverage"] > 0].median()
    months = months[(months["coverage"] >= usual / 2) & (months["mean"] > 0)]
    calendar, logs = calendar_months(months.index), np.log(months["mean"].to_numpy())
    return nanoseconds(months.index), logs - group_mean(logs, calendar, 12)[calendar]


def check_reference(series: WindSeries, campaign: Ints | None = None) -> ReferenceCheck:
    """Look for a trend and a step in the monthly means, each relative to its calendar month.

    With the timestamps of a `campaign`, a step is also judged by its effect on the result.
    """
    months, anomaly = _anomalies(series)
    if len(months) < _FEWEST_MONTHS:
        return ReferenceCheck()
    slope, p_value, trend_misfit = _trend((months - months[0]) / YEAR, anomaly)
    step, step_misfit = _level_step(months, anomaly, campaign)
    check = ReferenceCheck(trend=10 * slope, trend_p_value=p_value, step=step)
    if not check.significant:
        return check

    # One message tells of both, under the code of the one that fits better.
    remedy = (
        "A second reference of another source would tell. Add one",
        *steady_years(step, campaign),
    )
    trend, jump = (
        f"{1000 * slope:+.1f} % per decade",
        f"{100 * step.size:+.1f} % around {step.date:%Y-%m}",
    )
    if step.significant and (step_misfit <= trend_misfit or not check.trend_significant):
        other = f" or, less likely, a trend of {trend}" if check.trend_significant else ""
        bias = (
            ""
            if campaign is None
            else f" by {100 * math.expm1(-step.effect(campaign, months)):+.1f} %"
        )
        message = warning(
            "reference.step",
            f"The mean speed in {series.source} shows a step of {jump}{other}. If that is not the "
            f"climate, it biases the long-term mean{bias}.",
            *remedy,
        )
    else:
        other = f" or, less likely, a step of {jump}" if step.significant else ""
        message = warning(
            "reference.trend",
            f"The mean speed in {series.source} shows a trend of {trend}{other}. If that is not "
            "the climate, it biases the long-term mean.",
            *remedy,
        )
    return replace(check, messages=(message,))


def _trend(years: Floats, anomaly: Floats) -> tuple[float, float, float]:
    """Slope per year, its p-value, and the sum of squared residuals.

    The standard error comes from yearly means of the residuals, since months are not independent.
    """
    time = years - years.mean()
    slope = float(time @ anomaly / (time @ time))
    residual = anomaly - slope * time
    year = np.arange(len(time)) // 12
    freedom = int(year[-1]) - 1
    variance = np.sum(np.bincount(year, residual) ** 2 / np.bincount(year)) / freedom
    score = slope / max(math.sqrt(variance / (time @ time)), 1e-9)
    return slope, two_sided_p_value(score, freedom), float(residual @ residual)


def _level_step(months: Ints, anomaly: Floats, campaign: Ints | None) -> tuple[Change, float]:
    """The best split with a year on either side, and the sum of squared residuals."""
    size = len(anomaly)
    before = np.arange(12, size - 11)
    weight = before * (size - before) / size
    change = -np.cumsum(anomaly - anomaly.mean())[before - 1] / weight

    def step(among: Bools, least: float) -> tuple[Change, float]:
        best = int(np.argmax(np.where(among, change**2 * weight, -1.0)))
        score, misfit = _fit(anomaly, 1.0 * (np.arange(size) >= before[best]))
        date, found = pd.Timestamp(int(months[before[best]]), tz="UTC"), math.expm1(change[best])
        return Change(
            date, found, abs(score), abs(score) >= least and abs(found) >= _STEP_SIZE
        ), misfit

    likeliest = step(weight > 0, _STEP_SCORE)
    if campaign is not None and not likeliest[0].significant:
        earlier = before / size - np.searchsorted(campaign, months[before]) / len(campaign)
        grave = np.abs(change * earlier) >= _GRAVE_EFFECT
        if grave.any() and (gravest := step(grave, _GRAVE_SCORE))[0].significant:
            return gravest
    return likeliest


def _fit(anomaly: Floats, profile: Floats) -> tuple[float, float]:
    """A profile's size in standard errors, and the sum of squared residuals."""
    profile = profile - profile.mean()
    weight = max(float(profile @ profile), 1e-9)
    size = float(profile @ anomaly) / weight
    residual = anomaly - anomaly.mean() - size * profile
    misfit = float(residual @ residual)
    memory = float(np.clip(np.nan_to_num(autocorrelation(residual)), 0, 0.9))
    variance = misfit / (len(anomaly) - 13) * (1 + memory) / (1 - memory) / weight
    return size / max(math.sqrt(variance), 1e-9), misfit


def own_score(series: WindSeries, change: Change) -> float:
    """How far a record's own means show a change at those dates, in standard errors, signed."""
    months, anomaly = _anomalies(series)
    return _fit(anomaly, change.profile(months + 15 * DAY))[0] if len(months) >= 36 else 0.0


def steady_years(change: Change, campaign: Ints | None) -> tuple[Part, ...]:
    """The end of a remedy: the period around the campaign that a change does not touch."""
    first, last = change.date, change.stop or change.date
    if campaign is None or (first.value <= campaign[-1] and last.value > campaign[0] + 31 * DAY):
        return (".",)
    period = f"{last + pd.Timedelta(days=15):%Y-%m}:"
    if first.value > campaign[-1]:
        period = f":{first - pd.Timedelta(days=15):%Y-%m}"
    return ", or keep to its steady years with ", Option("period", period), "."


def check_ratio(site: WindSeries, reference: WindSeries) -> RatioCheck:
    """Look for a change in the ratio of two series that have the same timestamps.

    The site is compared with what a line for each direction sector expects from the reference.
    """
    both = ~np.isnan(site.speed + reference.speed)
    if not both.any():
        return RatioCheck()
    stamps, measured = nanoseconds(site.index)[both], site.speed[both]
    expected = expected_speed(measured, reference.speed[both], sector_of(reference.direction[both]))
    return RatioCheck(step=find_change(stamps, measured, _SITE_NOISE, expected))


def expected_speed(site: Floats, reference: Floats, sector: Ints) -> Floats:
    """The site's speed by a least-squares line in each sector."""
    size = int(sector.max()) + 1
    level = group_mean(site, sector, size)[sector]
    x = reference - group_mean(reference, sector, size)[sector]
    slope = ratio(np.bincount(sector, x * (site - level)), np.bincount(sector, x * x), 0.0)
    return level + slope[sector] * x

"""Whether a reference is steady over the years, and keeps one relation to the site.

A long-term correction assumes both. A moved station, a new anemometer or a change in what a
reanalysis assimilates breaks that, and the correction then passes the break on as climate.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from longwind.core.arrays import Floats, Ints
from longwind.core.climate import by_month, group_mean, ratio
from longwind.core.directions import sector_of
from longwind.core.messages import Message, Option, warning
from longwind.core.series import WindSeries
from longwind.core.statistics import autocorrelation, two_sided_p_value
from longwind.core.stored import plain
from longwind.core.timestamps import DAY, YEAR, calendar_months, nanoseconds
from longwind.prepare.mast import EXCLUDE

# A step is reported from this many standard errors and this size. The score is high because it
# is the best of all dates.
_STEP_SCORE = 3.5
_STEP_SIZE = 0.03
_TREND_P_VALUE = 0.01
_TREND_SIZE = 0.01
_FEWEST_MONTHS = 60
# What a sound pair's ratio does by itself, one sigma: the amplitudes of its yearly and
# half-yearly cycles, and a wander that lasts about two months.
_SEASONS = (0.04, 0.015)
_WANDER, _WANDER_YEARS = 0.015, 1 / 6


@dataclass(frozen=True)
class Step:
    """The likeliest sudden change in a record.

    Attributes
    ----------
    size : float
        The level after `date` over that before, minus 1.
    score : float
        The size in standard errors.
    significant : bool
        Whether it is both too clear to be weather and large enough to matter.
    """

    date: pd.Timestamp
    size: float
    score: float
    significant: bool


@dataclass(frozen=True, kw_only=True)
class RatioCheck:
    """The likeliest step in the site-to-reference ratio; None with under 12 weeks of data."""

    step: Step | None = None
    messages: tuple[Message, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The findings, in the types that JSON has."""
        keys = ("date", "size", "score", "significant")
        step = self.step and {key: getattr(self.step, key) for key in keys}
        return plain({"step": step, "warnings": self.messages})


@dataclass(frozen=True, kw_only=True)
class ReferenceCheck(RatioCheck):
    """The trend and the likeliest step in a reference; NaN and None with under five years.

    Attributes
    ----------
    trend : float
        Change of the mean speed per decade, as a fraction.
    trend_p_value : float
        The chance of so steep a trend, of either sign, in a steady climate.
    """

    trend: float = math.nan
    trend_p_value: float = math.nan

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
        return super().to_dict() | plain({"trend": self.trend, "trend_p_value": self.trend_p_value})


def check_reference(series: WindSeries) -> ReferenceCheck:
    """Look for a trend and a step in the monthly means, each relative to its calendar month."""
    if not len(series.frame):
        return ReferenceCheck()
    months = by_month(series.index, series.speed, series.step)
    months = months[(months["coverage"] >= months["coverage"].median() / 2) & (months["mean"] > 0)]
    if len(months) < _FEWEST_MONTHS:
        return ReferenceCheck()
    calendar, logs = calendar_months(months.index), np.log(months["mean"].to_numpy())
    anomaly = logs - group_mean(logs, calendar, 12)[calendar]
    years = (nanoseconds(months.index) - months.index[0].value) / YEAR
    slope, p_value, trend_misfit = _trend(years, anomaly)
    step, step_misfit = _level_step(months.index, anomaly)
    check = ReferenceCheck(trend=10 * slope, trend_p_value=p_value, step=step)
    if not check.significant:
        return check

    # One message tells of both, under the code of the one that fits better.
    remedy = "Compare another reference, or choose steady years with ", Option("period"), "."
    trend, jump = (
        f"{1000 * slope:+.1f} % per decade",
        f"{100 * step.size:+.1f} % around {step.date:%Y-%m}",
    )
    if step.significant and (step_misfit <= trend_misfit or not check.trend_significant):
        other = f" or, less likely, a trend of {trend}" if check.trend_significant else ""
        message = warning(
            "reference.step",
            f"The mean speed in {series.source} shows a step of {jump}{other}. If that is not the "
            "climate, it biases the long-term mean.",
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


def _level_step(index: pd.DatetimeIndex, anomaly: Floats) -> tuple[Step, float]:
    """The best split with a year on either side, and the sum of squared residuals."""
    size = len(anomaly)
    before = np.arange(12, size - 11)
    weight = before * (size - before) / size
    change = -np.cumsum(anomaly - anomaly.mean())[before - 1] / weight
    best = int(np.argmax(change**2 * weight))
    residual = anomaly - change[best] * (np.arange(size) >= before[best])
    residual -= residual.mean()
    misfit = float(residual @ residual)
    memory = float(np.clip(np.nan_to_num(autocorrelation(residual)), 0, 0.9))
    variance = misfit / (size - 13) * (1 + memory) / (1 - memory) / weight[best]
    return _step(index[before[best]], change[best], math.sqrt(variance)), misfit


def _step(date: pd.Timestamp, change: float, error: float) -> Step:
    """From a change in the logarithm and its standard error."""
    size, score = math.expm1(change), float(abs(change)) / max(error, 1e-9)
    return Step(date, size, score, score >= _STEP_SCORE and abs(size) >= _STEP_SIZE)


def check_ratio(site: WindSeries, reference: WindSeries) -> RatioCheck:
    """Look for a step in the ratio of two series that have the same timestamps.

    The site is compared, week by week, with what a line for each direction sector expects from
    the reference. The step is fitted by generalised least squares, with the seasons and a slow
    wander as part of the noise. One year of data thus needs a larger step than several do.
    """
    both = ~np.isnan(site.speed + reference.speed)
    if not both.any():
        return RatioCheck()
    stamps, measured = nanoseconds(site.index)[both], site.speed[both]
    expected = expected_speed(measured, reference.speed[both], sector_of(reference.direction[both]))
    # Longer blocks for long records keep the matrices small.
    length = max(7 * DAY, math.ceil((stamps[-1] - stamps[0]) / (180 * DAY)) * DAY)
    block = (stamps - stamps[0]) // length
    counts = np.bincount(block)
    ratios = ratio(np.bincount(block, measured), np.bincount(block, expected))
    kept = np.flatnonzero((counts >= np.median(counts[counts > 0]) / 2) & (ratios > 0))
    if len(kept) < 12:
        return RatioCheck()
    first, change, error = _correlated_step(kept * (length / YEAR), np.log(ratios[kept]))
    date = pd.Timestamp(int(stamps[0] + kept[first] * length), tz="UTC").floor("D")
    step = _step(date, change, error)
    message = warning(
        "sensor.ratio_step",
        f"The site's speed shows a step of {100 * step.size:+.1f} % in its ratio to "
        f"{reference.source} around {date:%Y-%m-%d}, beyond what season and direction explain.",
        "Look for a changed sensor, calibration or surroundings at either; ",
        *EXCLUDE,
    )
    return RatioCheck(step=step, messages=(message,) if step.significant else ())


def expected_speed(site: Floats, reference: Floats, sector: Ints) -> Floats:
    """The site's speed by a least-squares line in each sector."""
    size = int(sector.max()) + 1
    level = group_mean(site, sector, size)[sector]
    x = reference - group_mean(reference, sector, size)[sector]
    slope = ratio(np.bincount(sector, x * (site - level)), np.bincount(sector, x * x), 0.0)
    return level + slope[sector] * x


def _correlated_step(years: Floats, logs: Floats) -> tuple[int, float, float]:
    """The first block after the best split, the change there, and its standard error."""
    # Differences of neighbours show the scatter whatever the step; 0.954 σ is their median size.
    scatter = max(float(np.median(np.abs(np.diff(logs)))) / 0.954, 1e-3)
    lag = np.abs(years[:, None] - years)
    covariance = scatter**2 * np.eye(len(logs)) + _WANDER**2 * np.exp(-lag / _WANDER_YEARS)
    for cycles, amplitude in enumerate(_SEASONS, 1):
        covariance += amplitude**2 * np.cos(2 * np.pi * cycles * lag)
    # The unit variance shared by all blocks leaves the overall level free.
    precision = np.linalg.inv(covariance + 1.0)
    after = np.cumsum(precision[::-1], axis=0)[::-1]
    splits = np.arange(4, len(logs) - 3)
    information = np.triu(after).sum(axis=1)[splits]
    change = (after @ logs)[splits] / information
    best = int(np.argmax(change**2 * information))
    return int(splits[best]), float(change[best]), float(information[best] ** -0.5)

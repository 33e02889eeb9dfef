"""The time shift between a site's clock and a reference's."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from longwind.core.arrays import Floats
from longwind.core.climate import ratio
from longwind.core.series import WindSeries
from longwind.core.timestamps import (
    DAY,
    HOUR,
    MINUTE,
    calendar_months,
    from_nanoseconds,
)
from longwind.prepare.changes import Change, Noise, find_change
from longwind.prepare.lags import Lags
from longwind.prepare.pairing import NO_SHIFT, apply_time_shift

REACH = 14 * HOUR
#: The least gain in r for which a shift is applied.
LEAST_GAIN = 0.005
#: Below this r the best of many shifts is as likely chance as a clock error.
LEAST_CORRELATION = 0.3
#: How long weather may take from one place to another [min], at this correlation; and how much
#: longer it may seem to take in one month's data. The time grows as √(1 − r).
_PASSING, _PASSING_CORRELATION, _ONE_MONTH = 70.0, 0.87, 25.0
#: In minutes.
_NOISE = Noise(wander=12.0, seasons=15.0, size=45.0, share=0.4)
_SEASONS = ((3, 4, 5, 6, 7, 8), (10, 11, 0, 1))


@dataclass(frozen=True)
class ShiftSearch:
    """The outcome of the search. Shifts are positive when the site's clock is ahead.

    Attributes
    ----------
    best : pandas.Timedelta
        The shift with the highest correlation.
    correlations : dict
        Pearson's r, without the diurnal cycles, at each shift that was tried, by its minutes.
    weather_minutes, passing_minutes : float
        The lag of the wind vector, and how much of a lag the passing of weather may explain.
    jump : Change, optional
        A significant change of the shift [min], dated by the site's clock.
    before_minutes : float
        The shift before that.
    seasonal_minutes : float
        How much larger the best shift is from April to September than from November to February;
        zero unless that difference looks like daylight saving.
    """

    best: pd.Timedelta = NO_SHIFT
    correlations: dict[float, float] = field(default_factory=dict)
    weather_minutes: float = 0.0
    passing_minutes: float = 0.0
    jump: Change | None = None
    before_minutes: float = 0.0
    seasonal_minutes: float = 0.0

    @property
    def applied(self) -> pd.Timedelta:
        """The shift to use: `best`, or zero if that gains too little."""
        return self.choose(NO_SHIFT)

    def gain(self, over: pd.Timedelta) -> float:
        """How much higher r is at `best` than at another shift; NaN if there was no search."""
        if not self.correlations:
            return math.nan
        tried, scores = zip(*self.correlations.items(), strict=True)
        return max(scores) - float(np.interp(over.value / MINUTE, tried, scores))

    def choose(self, otherwise: pd.Timedelta) -> pd.Timedelta:
        """`best` if it is better than the shift `otherwise`, beyond what weather explains."""
        trusted = max(self.correlations.values(), default=0.0) >= LEAST_CORRELATION
        trusted &= abs(self.weather_minutes - otherwise.value / MINUTE) > self.passing_minutes
        return self.best if trusted and self.gain(otherwise) >= LEAST_GAIN else otherwise


def find_shift(site: WindSeries, reference: WindSeries) -> ShiftSearch:
    """Search ±14 h for the shift that maximises correlation, in steps of the finer series."""
    if max(site.step, reference.step).value > DAY:
        return ShiftSearch()
    trial = Lags(site, reference)
    stride = max(1, HOUR // trial.unit)
    scores = {
        n: trial.correlation(n) for n in trial.around(0, REACH // trial.unit) if n % stride == 0
    }
    if math.isnan(scores[0]):
        return ShiftSearch()
    for units in trial.around(_highest(scores), stride - 1):
        scores[units] = trial.correlation(units)
    best = _highest(scores)
    found = sorted(units for units, score in scores.items() if not math.isnan(score))
    seasonal = _seasonal_minutes(trial, best)
    latitude = reference.latitude if site.latitude is None else site.latitude
    jump, before = _jump(trial)
    months = len(trial.fixed) * trial.step / (30 * DAY)
    apart = math.sqrt((1 - scores[best]) / (1 - _PASSING_CORRELATION))
    return ShiftSearch(
        weather_minutes=_weather_minutes(trial, best),
        passing_minutes=apart * (_PASSING + _ONE_MONTH / math.sqrt(months)),
        jump=jump,
        before_minutes=before,
        best=pd.Timedelta(best * trial.unit),
        correlations={units * trial.unit / MINUTE: scores[units] for units in found},
        seasonal_minutes=seasonal if _suits_hemisphere(seasonal, latitude, scores[best]) else 0.0,
    )


def common_clock(
    site: WindSeries, references: Sequence[WindSeries], shifts: Sequence[pd.Timedelta]
) -> tuple[WindSeries, list[WindSeries]]:
    """All on the first reference's clock, given the site's shift against each reference."""
    moved = [
        apply_time_shift(series, shifts[0] - own)
        for series, own in zip(references, shifts, strict=True)
    ]
    return apply_time_shift(site, shifts[0]), moved


def chosen_shifts(searches: Sequence[ShiftSearch]) -> list[pd.Timedelta]:
    """The first reference's shift serves all, unless another fits one of them clearly better."""
    return [search.choose(searches[0].applied) for search in searches]


def _highest(scores: dict[int, float]) -> int:
    return max(scores, key=lambda n: (-2.0 if math.isnan(scores[n]) else scores[n], -abs(n)))


def _weather_minutes(trial: Lags, best: int) -> float:
    """The lag of the wind vector, which varies less by chance; without one, the speed's."""
    nearby = trial.around(best, max(3 * HOUR // trial.unit, 1))
    scores = np.array([trial.vector_correlation(units) for units in nearby])
    if not scores.max() >= trial.correlation(best):
        scores = np.nan_to_num([trial.correlation(units) for units in nearby])
    return (nearby[0] + _vertex(scores)) * trial.unit / MINUTE


def _jump(trial: Lags) -> tuple[Change | None, float]:
    """A significant change in the lag of each week's weather, and the lag before it [min]."""
    if trial.step > 3 * HOUR:
        return None, 0.0
    stride = max(1, HOUR // trial.unit)
    lags = [units for units in trial.around(0, trial.reach) if units % stride == 0]
    scores = np.array([trial.by_week(units) for units in lags]).T
    peaks = np.array([lags[0] + stride * _vertex(week) for week in np.nan_to_num(scores)])
    peaks[~(np.nan_to_num(scores).max(axis=1) > 0.5)] = np.nan
    change = find_change(trial.stamps, peaks[trial.week] * trial.unit / MINUTE, _NOISE)
    if not (change and change.significant):
        return None, 0.0
    if change.shape == "drift":
        return change, 0.0
    inside = change.profile(trial.stamps) > 0
    old, new = (round(np.nanmedian(peaks[trial.week[rows]])) for rows in (~inside, inside))
    # A clock's fault costs as much on one side as on the other. A spell of odd weather does not.
    better = np.nan_to_num(trial.misfit(old) - trial.misfit(new))
    gains = better[inside].mean(), -better[~inside].mean()
    if min(gains) < max(gains) / 5:
        return None, 0.0
    gain = np.cumsum(better)

    def exact(date: pd.Timestamp, sign: int) -> pd.Timestamp:
        """On the site's clock: the hour near a date from which the other lag fits better."""
        near = np.flatnonzero(np.abs(trial.stamps - date.value) < 14 * DAY)
        stamp = trial.stamps[near[np.argmin(sign * gain[near])]] if len(near) else date.value
        return pd.Timestamp(int(stamp) + trial.site_is_finer * old * trial.unit, tz="UTC").round(
            "h"
        )

    dates = {"date": exact(change.date, 1), "stop": change.stop and exact(change.stop, -1)}
    return replace(change, **dates), old * trial.unit / MINUTE


def _seasonal_minutes(trial: Lags, best: int) -> float:
    """Compare the peaks of the two seasons in which no country changes its clocks.

    The lag between two places changes with the season by itself. That of the wind vector does so
    about half as much as that of the speed, and is used where there are directions.
    """
    calendar = calendar_months(from_nanoseconds(trial.stamps))
    seasons = [np.flatnonzero(np.isin(calendar, months)) for months in _SEASONS]
    if trial.step > HOUR or min(map(len, seasons)) * trial.step < 45 * DAY:
        return 0.0
    nearby = trial.around(best, 3 * HOUR // trial.unit)
    for measure in (trial.vector_correlation, trial.correlation):
        scores = np.array([[measure(units, rows) for units in nearby] for rows in seasons])
        if scores.min() > 0.5:
            minutes = (_vertex(scores[0]) - _vertex(scores[1])) * trial.unit / MINUTE
            return minutes if 35 <= abs(minutes) <= 100 else 0.0
    return 0.0


def _suits_hemisphere(minutes: float, latitude: float | None, r: float) -> bool:
    """Few southern countries change their clocks, so without a position that takes a close fit."""
    if latitude is not None:
        return minutes * latitude > 0
    return minutes > 0 or r >= 0.85


def _vertex(scores: Floats) -> float:
    """The position of the peak, between the steps, by a parabola through the top three."""
    top = int(scores.argmax())
    if not 0 < top < len(scores) - 1:
        return top
    before, peak, after = scores[top - 1 : top + 2]
    return top + float(ratio(before - after, 2 * (before - 2 * peak + after), 0.0))

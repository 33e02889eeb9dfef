"""The time shift between a site's clock and a reference's."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from longwind.core.arrays import Floats, Ints
from longwind.core.climate import ratio
from longwind.core.directions import to_components
from longwind.core.series import WindSeries
from longwind.core.statistics import correlation
from longwind.core.timestamps import (
    DAY,
    HOUR,
    MINUTE,
    calendar_months,
    from_nanoseconds,
    nanoseconds,
)
from longwind.prepare.pairing import NO_SHIFT, apply_time_shift, average, phase, to_intervals

REACH = 14 * HOUR
#: The least gain in r for which a shift is applied.
LEAST_GAIN = 0.005
#: Below this r the best of many shifts is as likely chance as a clock error.
LEAST_CORRELATION = 0.3
#: Weather does not resolve finer shifts than this.
_FINEST = 10 * MINUTE
_SEASONS = ((3, 4, 5, 6, 7, 8), (10, 11, 0, 1))


@dataclass(frozen=True)
class ShiftSearch:
    """The outcome of the search. Shifts are positive when the site's clock is ahead.

    Attributes
    ----------
    best : pandas.Timedelta
        The shift with the highest correlation.
    correlations : dict
        Pearson's r at each shift that was tried, by its minutes.
    seasonal_minutes : float
        How much larger the best shift is from April to September than from November to February;
        zero unless that difference looks like daylight saving.
    """

    best: pd.Timedelta = NO_SHIFT
    correlations: dict[float, float] = field(default_factory=dict)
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
        """`best` if it is clearly better than the shift `otherwise`."""
        trusted = max(self.correlations.values(), default=0.0) >= LEAST_CORRELATION
        return self.best if trusted and self.gain(otherwise) >= LEAST_GAIN else otherwise


class _Trial:
    """Correlation at any shift, from running means of both series on one fine grid."""

    def __init__(self, site: WindSeries, reference: WindSeries) -> None:
        site, reference = to_intervals(site), to_intervals(reference)
        self.site_is_finer = site.step <= reference.step
        fine, coarse = (site, reference) if self.site_is_finer else (reference, site)
        self.window = max(1, coarse.step.value // max(fine.step.value, _FINEST))
        self.unit = coarse.step.value // self.window
        origin = phase(coarse)
        fine = average(fine, pd.Timedelta(self.unit), origin)
        coarse = average(coarse, coarse.step, origin)
        slots = (nanoseconds(fine.index) - origin) // self.unit
        wanted = (nanoseconds(coarse.index) - origin) // self.unit
        self.reach = REACH // self.unit
        margin = self.reach + self.window
        low, high = max(slots[0], wanted[0]) - margin, min(slots[-1], wanted[-1]) + margin
        use = (wanted >= low) & (wanted <= high) & ~np.isnan(coarse.speed)
        first = low - margin
        grid = np.full((2, max(high - low, 0) + 2 * margin + 1), np.nan)
        inside = (slots >= first) & (slots < first + grid.shape[1])
        grid[:, slots[inside] - first] = fine.speed[inside], fine.direction[inside]
        self.means = _running_mean(grid[0], self.window)
        self.positions, self.fixed = wanted[use] - first, coarse.speed[use]
        self.vectors = [_running_mean(part, self.window) for part in to_components(*grid)]
        self.fixed_vectors = to_components(self.fixed, coarse.direction[use])
        self.months = calendar_months(from_nanoseconds(origin + wanted[use] * self.unit))

    def moved(self, units: int, rows: Ints | slice) -> Ints:
        return self.positions[rows] + (units if self.site_is_finer else -units)

    def correlation(self, units: int, rows: Ints | slice = slice(None)) -> float:
        return correlation(self.fixed[rows], self.means[self.moved(units, rows)])

    def vector_correlation(self, units: int, rows: Ints) -> float:
        """That of the wind vectors, whatever the veer; 0 if most steps lack a direction."""
        moved, (east, north) = self.moved(units, rows), self.fixed_vectors
        x, y = east[rows] + 1j * north[rows], self.vectors[0][moved] + 1j * self.vectors[1][moved]
        both = ~np.isnan(x + y)
        if both.mean() < 0.5:
            return 0.0
        x, y = x[both] - x[both].mean(), y[both] - y[both].mean()
        return float(abs(np.vdot(x, y)) / max(np.linalg.norm(x) * np.linalg.norm(y), 1e-9))

    def around(self, centre: int, units: int) -> range:
        return range(max(centre - units, -self.reach), min(centre + units, self.reach) + 1)


def _running_mean(values: Floats, window: int) -> Floats:
    valid = ~np.isnan(values)
    sums = np.append(0.0, np.cumsum(np.where(valid, values, 0.0)))
    counts = np.append(0, np.cumsum(valid))
    present = counts[window:] - counts[:-window]
    return ratio(sums[window:] - sums[:-window], np.where(2 * present > window, present, 0))


def find_shift(site: WindSeries, reference: WindSeries) -> ShiftSearch:
    """Search ±14 h for the shift that maximises correlation, in steps of the finer series."""
    if max(site.step, reference.step).value > DAY:
        return ShiftSearch()
    trial = _Trial(site, reference)
    stride = max(1, HOUR // trial.unit)
    scores = {n: trial.correlation(n) for n in trial.around(0, trial.reach) if n % stride == 0}
    if math.isnan(scores[0]):
        return ShiftSearch()
    for units in trial.around(_highest(scores), stride - 1):
        scores[units] = trial.correlation(units)
    best = _highest(scores)
    found = sorted(units for units, score in scores.items() if not math.isnan(score))
    seasonal = _seasonal_minutes(trial, best)
    latitude = reference.latitude if site.latitude is None else site.latitude
    return ShiftSearch(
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


def _seasonal_minutes(trial: _Trial, best: int) -> float:
    """Compare the peaks of the two seasons in which no country changes its clocks.

    The lag between two places changes with the season by itself. That of the wind vector does so
    about half as much as that of the speed, and is used where there are directions.
    """
    seasons = [np.flatnonzero(np.isin(trial.months, months)) for months in _SEASONS]
    step = trial.window * trial.unit
    if step > HOUR or min(map(len, seasons)) * step < 45 * DAY:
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

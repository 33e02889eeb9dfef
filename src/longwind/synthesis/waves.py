"""The published model's diurnal term: one wave a day, in local standard time."""

from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field
from scipy.special import ndtr

from longwind.core.arrays import Floats, Ints
from longwind.synthesis.site import MonthByHour, Monthly, Parameters, shaped

#: How wintry each month is in the south-west of Australia.
WINTER = np.array([0, 0, 0.5, 1, 1.5, 2, 2, 2, 1.5, 1, 0.5, 0])

_PERIOD_LIMITS = (6, 36)
_EARLY = 6
_DAYS_FOR_A_MONTH, _DAYS_FOR_A_GROUP = 60, 10


class Waves(NamedTuple):
    """Each day's peak hour P, period T [h] and amplitude A [m/s]."""

    peak: Floats
    period: Floats
    amplitude: Floats

    @classmethod
    def observed(cls, detrended: Floats) -> "Waves":
        """From the size and timing of each day's extremes; A is NaN for a day with a gap."""
        peak, trough = detrended.argmax(axis=1), detrended.argmin(axis=1)
        period = np.clip(2.0 * np.abs(peak - trough), *_PERIOD_LIMITS)
        return cls(peak.astype(float), period, np.ptp(detrended, axis=1) / 2)


def diurnal_term(waves: Waves) -> Floats:
    """Today's wave plus what is left of yesterday's [m/s], days × 24.

    A peak before noon is followed by its trough, and a later one follows it. A wave that would
    begin before midnight is shortened.
    """
    morning = waves.peak < 12
    centre = np.where(morning, waves.peak + waves.period / 2, waves.peak)
    period = np.where(centre < 0.75 * waves.period, 1.333 * centre, waves.period)
    cycles = (np.arange(48) - centre[:, None]) / period[:, None]
    within = (cycles > -0.75) & (cycles < 0.25)
    within[:, 0] = False
    wave = np.where(within, np.cos(2 * np.pi * cycles), 0.0)
    wave *= np.where(morning, -waves.amplitude, waves.amplitude)[:, None]
    wave[1:, :24] += wave[:-1, 24:]
    return wave[:, :24]


class SeaBreezeWaves(Parameters):
    """The waves of south-west Australia, at a latitude and a distance from the coast [km]."""

    kind: Literal["sea-breeze"] = "sea-breeze"
    latitude: float = Field(gt=-35.5)
    coast_distance: float = Field(ge=0)

    def draw(self, month: Ints, level: Floats, draws: Floats) -> Waves:
        """Waves for days of a daily `level` [m/s], from standard normal `draws` (3 × days)."""
        w, q = WINTER[month], 1 / (36 + self.latitude)
        peak = self._peak(w, q, draws[0])
        period = np.where(peak < _EARLY, 24 + 2 * draws[1], 16 - w + (3 - 0.75 * w) * draws[1])
        bump = 3.2959 - 0.21327 * w - 0.7755 / (1 + 0.5 * (peak - 8.5) ** 2)
        bump /= 1 + 0.15 * (level - 5 + 0.25 * w) ** 2
        usual = (1 - 0.15 * q * (2 - w)) * (-0.825 - 0.66 * w + (0.1485 + 0.033 * w) * level + bump)
        amplitude = usual + (0.275 - 0.1155 * w + 0.11 * level) * draws[2]
        return Waves(
            peak, np.clip(period, *_PERIOD_LIMITS), np.clip(amplitude, 0, np.minimum(level, 7))
        )

    def _peak(self, w: Floats, q: float, z: Floats) -> Floats:
        x = self.coast_distance
        p = (100 + x) / (200 + x)
        sea_breeze = 16.5 + 32.5 * x / (700 + 3 * x) + (1.75 - 6.25 * x / (125 + 5 * x)) * w
        inner = 0.72 + 0.21 * p + (0.394 * p - 0.08 * q - 0.572) * w
        outer = 1.75 + 0.13 * p - 0.5 * q + (0.261 - 1.16 * p) * w
        afternoon, morning = 15 + 0.5 * (z - outer), 7.5 + 0.5 * w + 3 * (z - inner)
        peak = np.select(
            [z < -outer, z < -inner, z <= inner, z <= outer],
            [afternoon, morning, np.clip(sea_breeze, 0, 23) + 3 * z, morning],
            afternoon,
        )
        return np.where(peak < 0, peak % 24, np.where(peak >= 36, (peak - 12) % 24 + 12, peak))


class FittedWaves(Parameters):
    """The waves of a record, by calendar month.

    Attributes
    ----------
    peak_shares : array
        The share of days that peak at or before each hour.
    period : array
        Mean and deviation [h] (last axis) for peaks from 06:00 on, then for earlier ones.
    amplitude_offset, amplitude_slope, amplitude_scatter : array
        The line of the amplitude on the daily level, and the deviation about it.
    """

    kind: Literal["fitted"] = "fitted"
    peak_shares: MonthByHour
    period: Annotated[Floats, shaped(12, 2, 2)]
    amplitude_offset: Monthly
    amplitude_slope: Monthly
    amplitude_scatter: Monthly

    def draw(self, month: Ints, level: Floats, draws: Floats) -> Waves:
        """Waves for days of a daily `level` [m/s], from standard normal `draws` (3 × days)."""
        peak = (self.peak_shares[month, :-1] < ndtr(draws[0])[:, None]).sum(axis=1)
        mean, deviation = self.period[month, (peak < _EARLY).astype(int)].T
        amplitude = self.amplitude_offset[month] + self.amplitude_slope[month] * level
        amplitude += self.amplitude_scatter[month] * draws[2]
        period = np.clip(mean + deviation * draws[1], *_PERIOD_LIMITS)
        return Waves(peak.astype(float), period, np.clip(amplitude, 0, level))


def fit_waves(waves: Waves, level: Floats, month: Ints) -> FittedWaves:
    """Describe observed waves by month; a month with few days is pooled with its neighbours."""
    known = ~np.isnan(waves.amplitude)
    shares, periods, lines = [], [], []
    for this in range(12):
        days = known & (month == this)
        if np.count_nonzero(days) < _DAYS_FOR_A_MONTH:
            days = known & ((month - this + 1) % 12 <= 2)
        peak, period, amplitude = (values[days] for values in waves)
        shares.append(np.bincount(peak.astype(int), minlength=24).cumsum() / len(peak))
        groups = [period[peak >= _EARLY], period[peak < _EARLY]]
        if min(map(len, groups)) < _DAYS_FOR_A_GROUP:
            groups = [period, period]
        periods.append([(group.mean(), group.std()) for group in groups])
        design = np.vander(level[days], 2, increasing=True)
        line = np.linalg.lstsq(design, amplitude, rcond=None)[0]
        lines.append([*line, np.std(amplitude - design @ line)])
    offset, slope, scatter = np.transpose(lines)
    return FittedWaves(
        peak_shares=np.array(shares),
        period=np.array(periods),
        amplitude_offset=offset,
        amplitude_slope=slope,
        amplitude_scatter=scatter,
    )

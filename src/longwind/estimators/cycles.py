"""What ``auto`` adds to its regression: seasonal and diurnal cycles, and a station's drift."""

import numpy as np
import pandas as pd

from longwind.core.arrays import Floats, Ints
from longwind.core.climate import by_year, group_mean, month_weights
from longwind.core.series import WindSeries
from longwind.core.timestamps import DAY, HOUR, YEAR, calendar_months, hours_of_day, nanoseconds
from longwind.estimators.moments import ridge
from longwind.prepare.pairing import Pairs

DAYS = 366
#: One turn in a year, by day, and one in a day, by hour.
_YEAR_TURN = np.exp(2j * np.pi * np.arange(DAYS) / 365.25)
_DAY_TURN = np.exp(2j * np.pi * np.arange(24) / 24)
_MID_MONTH = (30.44 * (np.arange(12) + 0.5)).astype(int)

#: The seasonal bias was found on low masts, where the ground's diurnal warming shapes the wind.
LOW_MAST = 30.0


def days_of_year(index: pd.DatetimeIndex) -> Ints:
    """0 to 365, right to within a day."""
    return nanoseconds(index) // DAY * 4 % 1461 // 4


def has_seasonal_coverage(pairs: Pairs) -> bool:
    """Whether at least ten calendar months have ten concurrent days each."""
    steps = np.bincount(calendar_months(pairs.index), minlength=12)
    return bool(np.count_nonzero(steps * pairs.site.step.value >= 10 * DAY) >= 10)


def measured_season(pairs: Pairs, expected: Floats) -> Floats:
    """The site's speed over `expected`, minus 1, by day of the year: one fitted harmonic."""
    basis = np.column_stack([_YEAR_TURN.real, _YEAR_TURN.imag])
    columns = basis[days_of_year(pairs.index)] * expected[:, None]
    penalty = np.full(2, 0.02 * expected @ expected)
    return basis @ ridge(columns, pairs.y - expected, penalty)


def inferred_season(pairs: Pairs, weights: Floats) -> Floats:
    """The shape of the seasonal bias that a part year cannot show, by day of the year.

    The sea warms later than the land. A site whose wind has a stronger diurnal cycle than the
    references' is more continental than they are, and gains on them in spring and loses in autumn.
    The shape is c·sin φ, where φ is the time of year from the reference's windiest day and
    c = (Dy − Dx)/(Dy + Dx + 0.1) contrasts the diurnal amplitudes over the mean speeds. `weights`
    are the references' shares. Zero where the climate or the mast is not of the kind on which
    this was found.
    """
    used = (series for series, weight in zip(pairs.references, weights, strict=True) if weight)
    suitable = all(are_stations(pairs.site, series) for series in used) and is_low(pairs.site)
    suitable = suitable and pairs.site.step.value <= 3 * HOUR and pairs.days >= 20
    if not suitable or (winter := _windy_winter(pairs.references[0])) is None:
        return np.zeros(DAYS)
    hours = hours_of_day(pairs.index)
    site = _diurnal_amplitude(hours, pairs.y)
    reference = sum(
        weight * _diurnal_amplitude(hours, series.speed[pairs.rows])
        for weight, series in zip(weights, pairs.references, strict=True)
        if weight
    )
    return (site - reference) / (site + reference + 0.1) * (_YEAR_TURN / winter).imag


def usual_season(index: pd.DatetimeIndex, speed: Floats) -> Floats | None:
    """A record's mean speed by day of the year, in two harmonics; None under a year."""
    days, valid = days_of_year(index), ~np.isnan(speed)
    counts = np.bincount(days[valid], minlength=DAYS)
    if np.count_nonzero(counts) < 330:
        return None
    waves = [part(_YEAR_TURN**n) for n in (1, 2) for part in (np.real, np.imag)]
    basis, seen = np.column_stack([np.ones(DAYS), *waves]), counts > 0
    means = group_mean(speed, days, DAYS)[seen]
    usual = basis @ np.linalg.lstsq(basis[seen], means, rcond=None)[0]
    return usual if usual.min() > 0 else None


def aloft(reference: WindSeries) -> float:
    """How free a reference is of the ground's warming, from 0 to 1, going by its diurnal cycle.

    A measured reference is as exposed to that as the site is.
    """
    if reference.kind not in (None, "reanalysis"):
        return 0.0
    if reference.step.value > 3 * HOUR:
        return 1.0
    amplitude = _diurnal_amplitude(hours_of_day(reference.index), reference.speed)
    return float(np.interp(amplitude, [0.08, 0.14], [1.0, 0.0]))


def is_low(site: WindSeries) -> bool:
    """Whether the site is known to be a low mast."""
    return site.height is not None and site.height <= LOW_MAST


def are_stations(site: WindSeries, reference: WindSeries) -> bool:
    """Whether both are stated to be stations, and the site's height too, as the allowances need."""
    return site.kind == reference.kind == "station" and site.height is not None


def _diurnal_amplitude(hours: Ints, speed: Floats) -> float:
    means = group_mean(speed, hours, 24)
    known = ~np.isnan(means)
    level = max(float(means[known].mean()), 0.1) if known.any() else 1.0
    return float(2 * abs((means[known] - level) @ _DAY_TURN[known]) / max(known.sum(), 1) / level)


def _windy_winter(reference: WindSeries) -> complex | None:
    """The windiest time of year as a point on the unit circle, if it is a mid-latitude winter.

    That is so if the seasonal cycle is clear, peaks within two months of a mid-winter, and the
    diurnal cycle is no stronger then than in the calm half of the year.
    """
    valid = ~np.isnan(reference.speed)
    months, hours = calendar_months(reference.index), hours_of_day(reference.index)
    means = group_mean(reference.speed, months, 12)
    if valid.sum() * reference.step.value < 3 * YEAR or not (means > 0).all():
        return None
    cycle = complex(2 * np.mean((means / means.mean() - 1) * _YEAR_TURN[_MID_MONTH]))
    if abs(cycle) < 0.08:
        return None
    peak = cycle / abs(cycle)
    northern = (peak / _YEAR_TURN[15]).real
    latitude = reference.latitude
    if abs(northern) < 0.5 or (latitude is not None and latitude * np.sign(northern) < 35):
        return None
    windy = ((_YEAR_TURN[_MID_MONTH] / peak).real > 0)[months]
    diurnal = [_diurnal_amplitude(hours[half], reference.speed[half]) for half in (windy, ~windy)]
    return peak if diurnal[0] <= diurnal[1] + 0.01 else None


def diurnal_cycle(pairs: Pairs, residuals: Floats, by_season: bool) -> Floats:
    """The residuals' mean by month and hour [m/s]: two harmonics, which may follow the year."""
    waves = np.column_stack([part(_DAY_TURN**n) for n in (1, 2) for part in (np.real, np.imag)])
    year = _YEAR_TURN[_MID_MONTH]
    seasons = np.column_stack([np.ones(12), year.real, year.imag][: 3 if by_season else 1])
    basis = np.kron(seasons, waves)
    cell = calendar_months(pairs.index) * 24 + hours_of_day(pairs.index)
    table = basis @ ridge(basis[cell], residuals, np.full(basis.shape[1], 50.0))
    return (table - table[cell].mean()).reshape(12, 24)


def station_trend(reference: WindSeries) -> float:
    """The change of a station's mean speed in a year, as a fraction; 0 under eight full years.

    Trees, buildings and new sensors make stations drift.
    """
    years = by_year(reference.index, reference.speed, reference.step)
    means = years["mean"][years["coverage"] >= 0.85]
    if len(means) < 8:
        return 0.0
    return float(np.polyfit(means.index - means.index[0], means, 1)[0] / means.mean())


def long_term_effect(reference: WindSeries, factor: Floats) -> float:
    """By how much a factor on each step changes the long-term mean, as a fraction."""
    weight = month_weights(reference.index, reference.speed) * np.nan_to_num(reference.speed)
    return float(weight @ factor / weight.sum() - 1)

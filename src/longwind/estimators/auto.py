"""The default method: what erred least across years and sites."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, NamedTuple, Self

import numpy as np
import pandas as pd
from pydantic import Field

from longwind.core.arrays import Bools, Floats, Ints
from longwind.core.climate import by_year, group_mean, month_weights
from longwind.core.directions import sector_of
from longwind.core.messages import note
from longwind.core.series import WindSeries
from longwind.core.timestamps import DAY, HOUR, YEAR, calendar_months, hours_of_day, nanoseconds
from longwind.estimators.availability import best_reference_subsets, in_set, present_sets
from longwind.estimators.description import Description
from longwind.estimators.grouped import has_directions
from longwind.estimators.scatter import (
    ScatteringEstimator,
    TwoScaleAR1,
    never_negative,
    shape_correction,
    variance_curve,
)
from longwind.estimators.veer import window_sums
from longwind.prepare.pairing import Pairs, values_later

_ORDERS = np.arange(1, 9)
_ANGLES = np.outer(np.radians(np.arange(360)), _ORDERS)
_HARMONICS = np.hstack([np.sin(_ANGLES), np.cos(_ANGLES)])


def lags_for(step: pd.Timedelta) -> list[int]:
    """About one and two hours before and after, in whole steps [ns]; none for long steps."""
    unit = step.value * max(1, round(HOUR / step.value))
    return [n * unit for n in (-2, -1, 1, 2) if abs(n) * unit <= 3 * HOUR]


class Terms(NamedTuple):
    """The speed x; x times eight harmonics of direction; the changes of x to its neighbours in
    time; and a bend in light wind, exp(−2.5·x/x̄).

    Attributes
    ----------
    mean_speed : float
        x̄ over the concurrent steps [m/s].
    mean_harmonics : array
        Their speed-weighted concurrent means. These are subtracted, so that a step without a
        direction takes the mean gain of all directions.
    lags : list of int
        See `lags_for`.
    """

    mean_speed: float
    mean_harmonics: Floats
    lags: list[int]

    @classmethod
    def fit(cls, reference: WindSeries, rows: Ints) -> Self:
        """The terms for a reference whose concurrent steps are `rows`."""
        speed = reference.speed[rows]
        valid = ~np.isnan(speed)
        weight = np.bincount(sector_of(reference.direction[rows][valid], 360), speed[valid], 361)
        harmonics = weight[:360] @ _HARMONICS / max(weight[:360].sum(), 1e-9)
        return cls(
            max(float(speed[valid].sum()) / max(valid.sum(), 1), 0.1),
            harmonics,
            lags_for(reference.step),
        )

    def penalties(self) -> Floats:
        """Each term's ridge penalty, as the number of hours of data that it outweighs.

        The speed itself is all but free; fine detail in direction must earn its place.
        """
        direction = np.tile(60.0 * _ORDERS, 2)
        return np.array([1e-6, *direction, *[10.0] * len(self.lags), 10.0]) * self.mean_speed**2

    def columns(self, reference: WindSeries, rows: Ints) -> Floats:
        """The terms at `rows`, one to a column."""
        speed = reference.speed[rows]
        turning = self._by_degree()[sector_of(reference.direction[rows], 360)] * speed[:, None]
        changes = [change[rows] for change in self._changes(reference)]
        return np.column_stack([speed, turning, *changes, self._bend(speed)])

    def combine(self, reference: WindSeries, coefficients: Floats) -> Floats:
        """`columns` times `coefficients` at every step, without forming the columns."""
        speed, count = reference.speed, _HARMONICS.shape[1]
        gain = coefficients[0] + self._by_degree() @ coefficients[1 : 1 + count]
        total = gain[sector_of(reference.direction, 360)] * speed
        for weight, change in zip(
            coefficients[1 + count : -1], self._changes(reference), strict=True
        ):
            total += weight * change
        return total + coefficients[-1] * self._bend(speed)

    def _by_degree(self) -> Floats:
        return np.vstack([_HARMONICS - self.mean_harmonics, np.zeros(_HARMONICS.shape[1])])

    def _changes(self, reference: WindSeries) -> list[Floats]:
        timestamps, speed = nanoseconds(reference.index), reference.speed
        changes = [values_later(timestamps, speed, lag) - speed for lag in self.lags]
        return [np.where(np.isnan(change), 0.0, change) for change in changes]

    def _bend(self, speed: Floats) -> Floats:
        return self.mean_speed * np.exp(speed * (-2.5 / self.mean_speed))


def ridge(columns: Floats, y: Floats, penalties: Floats) -> tuple[float, Floats]:
    """The offset and coefficients that minimise Σ residual² + Σ penalty·coefficient²."""
    means = columns.mean(axis=0)
    centred = columns - means
    coefficients = np.linalg.solve(centred.T @ centred + np.diag(penalties), centred.T @ y)
    return float(y.mean() - means @ coefficients), coefficients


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
    return basis @ ridge(columns, pairs.y - expected, penalty)[1]


def inferred_season(pairs: Pairs, weights: Floats) -> Floats:
    """The shape of the seasonal bias that a part year cannot show, by day of the year.

    The sea warms later than the land. A site whose wind has a stronger diurnal cycle than the
    references' is more continental than they are, and gains on them in spring and loses in autumn.
    The shape is c·sin φ, where φ is the time of year from the reference's windiest day and
    c = (Dy − Dx)/(Dy + Dx + 0.1) contrasts the diurnal amplitudes over the mean speeds. `weights`
    are the references' shares. Zero where the climate or the mast is not of the kind on which
    this was found.
    """
    if not _is_low(pairs) or pairs.site.step.value > 3 * HOUR or pairs.days < 20:
        return np.zeros(DAYS)
    if (winter := _windy_winter(pairs.references[0])) is None:
        return np.zeros(DAYS)
    hours = hours_of_day(pairs.index)
    site = _diurnal_amplitude(hours, pairs.y)
    reference = sum(
        weight * _diurnal_amplitude(hours, series.speed[pairs.rows])
        for weight, series in zip(weights, pairs.references, strict=True)
        if weight
    )
    return (site - reference) / (site + reference + 0.1) * (_YEAR_TURN / winter).imag


def _is_low(pairs: Pairs) -> bool:
    """Whether the site is a low mast. Of unknown height, it counts as one among stations."""
    if pairs.site.height is not None:
        return pairs.site.height <= LOW_MAST
    return _is_station(pairs.site) or _is_station(pairs.references[0])


def _is_station(series: WindSeries) -> bool:
    """Stations report calms, where models and the loggers of tall masts hardly ever give 0."""
    return bool(np.mean(series.speed == 0) >= 2e-4)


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
    table = basis @ ridge(basis[cell], residuals, np.full(basis.shape[1], 50.0))[1]
    return (table - table[cell].mean()).reshape(12, 24)


def station_trend(reference: WindSeries) -> float:
    """The change of a station's mean speed in a year, as a fraction; 0 under eight full years.

    Trees, buildings and new sensors make stations drift. A model's trend is left alone.
    """
    if not _is_station(reference):
        return 0.0
    years = by_year(reference.index, reference.speed, reference.step)
    means = years["mean"][years["coverage"] >= 0.85]
    if len(means) < 8:
        return 0.0
    return float(np.polyfit(means.index - means.index[0], means, 1)[0] / means.mean())


def long_term_effect(reference: WindSeries, factor: Floats) -> float:
    """By how much a factor on each step changes the long-term mean, as a fraction."""
    weight = month_weights(reference.index, reference.speed) * np.nan_to_num(reference.speed)
    return float(weight @ factor / weight.sum() - 1)


#: A direction with fewer concurrent steps than this within 15° counts as not seen.
_LEAST_PAIRS = 20
#: A fit that leaves less than this share of the variance unexplained shows that site and reference
#: are more alike than the pairs on which the seasonal bias and the drift were found. Both
#: allowances shrink in proportion, to nothing for an exact relation.
_TYPICAL_UNEXPLAINED = 0.15
#: A shorter campaign's distribution is partly chance, and is followed in proportion.
_DAYS_FOR_SHAPE = 180


@dataclass(kw_only=True, eq=False)
class Auto(ScatteringEstimator):
    r"""The default MCP method: a ridge regression on one reference or several, with scatter.

    Parameters
    ----------
    seasonal_bias : float, default 0.08
        The size of the allowance for the seasons that a part year did not see, on low masts [-].
        0 switches it off.
    trend_share : float, default 0.3
        The share of a reference station's trend that is taken as its own drift, and is not passed
        on to the site [-]. 0 switches it off.

    Notes
    -----
    Each reference adds these terms in its speed x and direction θ to one ridge regression r:

    .. math:: x, \quad x \sin n\theta, \quad x \cos n\theta, \quad x(t + \tau) - x(t), \quad
        e^{-2.5 x / \bar x}

    with n = 1 to 8 and τ = ±1 h and ±2 h. Where a further reference has a gap, a fit without it
    serves. The site's expected speed is

    .. math:: \hat y = (r \, s + d) \, g

    where s is a seasonal factor, d the residuals' diurnal cycle, and g the allowance for a
    station's drift. Scatter then puts back the variance that the regression left unexplained.
    The method is longwind's own; the reference is for ridge regression.

    References
    ----------
    Hoerl, A. E. and Kennard, R. W. (1970). Ridge regression: biased estimation for nonorthogonal
    problems. *Technometrics* 12(1), 55–67. doi:10.1080/00401706.1970.10488634
    """

    name = "auto"
    _in_words = (
        "is a ridge regression on each reference's wind, with the residuals' diurnal and seasonal "
        "cycles added. As its settings allow, it adjusts for unseen seasons and for a reference "
        "station's drift, and puts the unexplained variance back as scatter"
    )
    _stored_keys = (
        "directional_ unseen_ veer_sectors_ serving_ terms_ offset_ variance_ coefficients_ "
        "whole_year_ season_ drift_ spread_ shape_ daily_=diurnal_cycle_ memory_=autoregression_"
    )
    several_references = True
    seasonal_bias: Annotated[float, Field(ge=0, le=0.5)] = 0.08
    trend_share: Annotated[float, Field(ge=0, le=1)] = 0.3

    @property
    def stepwise(self) -> bool:
        return False

    def _fit(self, pairs: Pairs) -> None:
        self._fit_directions(pairs)
        regressed, weights = self._fit_regressions(pairs)
        likeness = min(1.0, np.var(pairs.y - regressed) / np.var(pairs.y) / _TYPICAL_UNEXPLAINED)
        self.whole_year_ = whole_year = has_seasonal_coverage(pairs)
        if whole_year:
            season = measured_season(pairs, regressed)
        else:
            season = self.seasonal_bias * likeness * inferred_season(pairs, weights)
        days = days_of_year(pairs.index)
        self.season_ = (1 + season) / np.average(1 + season[days], weights=regressed + 1e-9)
        expected = regressed * self.season_[days]
        self.diurnal_cycle_ = diurnal_cycle(pairs, pairs.y - expected, whole_year)
        expected = np.maximum(expected + self._diurnal(pairs.index), 0.0)
        self._fit_drift(pairs, weights * self.trend_share * likeness)

        self._fit_scatter(pairs, regressed, expected)
        self._note_allowances(pairs.references[0])

    def _fit_scatter(self, pairs: Pairs, regressed: Floats, expected: Floats) -> None:
        residuals = pairs.y - expected
        lost = max(float(np.var(pairs.y) - np.var(expected)), 0.0)
        self.variance_ *= min(lost / max(float(np.var(pairs.y - regressed)), 1e-12), 2.0)
        self.spread_ = variance_curve(expected, residuals)
        self.autoregression_ = TwoScaleAR1.fit(
            pairs, residuals / np.sqrt(np.interp(expected, *self.spread_))
        )
        variance = self._variance(present_sets(pairs.references)[pairs.rows], expected)
        self.shape_ = shape_correction(expected, variance, pairs.y)
        self.shape_[1] *= min(1.0, pairs.days / _DAYS_FOR_SHAPE)

    def _variance(self, present: Ints, expected: Floats) -> Floats:
        return self.variance_[self.serving_[present]] * np.interp(expected, *self.spread_)

    def _fit_directions(self, pairs: Pairs) -> None:
        self.directional_ = has_directions(pairs, self.warnings_)
        counts = np.bincount(sector_of(pairs.direction, 360), minlength=361).astype(float)
        self.unseen_ = np.append(window_sums(counts[:360], 30), counts[360]) < _LEAST_PAIRS
        self._learn_veer(pairs, 360, 30)

    def _fit_regressions(self, pairs: Pairs) -> tuple[Floats, Floats]:
        """Fit each set of references; return the concurrent fit, and each one's share in it."""
        references, rows = pairs.references, pairs.rows
        self.serving_ = best_reference_subsets(pairs, self.warnings_)
        self.terms_ = [Terms.fit(reference, rows) for reference in references]
        columns = [
            t.columns(series, rows) for t, series in zip(self.terms_, references, strict=True)
        ]
        # Steps shorter than an hour add little that is new, and longer ones do not hold more.
        per_hour = max(1.0, HOUR / pairs.site.step.value)
        served = self.serving_[present_sets(references)[rows]]
        self.offset_, self.variance_ = np.zeros((2, len(self.serving_)))
        self.coefficients_ = np.zeros((len(self.serving_), len(references), columns[0].shape[1]))
        expected = np.empty(len(rows))
        for bits in np.unique(self.serving_):
            used = in_set(bits, len(references))
            design = np.hstack([columns[number] for number in used])
            complete = ~np.isnan(design.sum(axis=1))
            penalties = np.concatenate([self.terms_[number].penalties() for number in used])
            offset, found = ridge(design[complete], pairs.y[complete], per_hour * penalties)
            fitted = offset + design @ found
            self.offset_[bits] = offset
            self.coefficients_[bits, used] = found.reshape(len(used), -1)
            self.variance_[bits] = np.var((pairs.y - fitted)[complete])
            expected[served == bits] = fitted[served == bits]
        shares = self.coefficients_[self.serving_[-1], :, 0] * [t.mean_speed for t in self.terms_]
        shares = np.maximum(shares, 0.0)
        return np.maximum(expected, 0.0), shares / max(shares.sum(), 1e-9)

    def _fit_drift(self, pairs: Pairs, shares: Floats) -> None:
        """The drift runs through the campaign's middle, and stops at the reference's ends."""
        trends = [
            station_trend(s) if share else 0.0
            for s, share in zip(pairs.references, shares, strict=True)
        ]
        ends = nanoseconds(pairs.references[0].index)[[0, -1]] / YEAR
        middle = np.mean(nanoseconds(pairs.index) / YEAR)
        self.drift_ = np.array([ends, 1 - float(shares @ trends) * (ends - middle)])

    def _note_allowances(self, reference: WindSeries) -> None:
        if not self.whole_year_ and np.ptp(self.season_):
            factor = self.season_[days_of_year(reference.index)]
            effect = long_term_effect(reference, factor)
            self.notes_.append(
                note(
                    "fit.seasonal_allowance",
                    f"auto changed the mean by {100 * effect:+.1f} % for the seasons that were not "
                    "measured, judging by the diurnal cycles as on low Dutch masts.",
                    "The setting seasonal_bias=0 switches that off.",
                )
            )
        if np.ptp(self.drift_[1]):
            effect = long_term_effect(reference, self._drift(reference.index))
            self.notes_.append(
                note(
                    "fit.drift_allowance",
                    f"auto changed the mean by {100 * effect:+.1f} % by taking part of the "
                    "reference station's trend as its own drift.",
                    "The setting trend_share=0 switches that off.",
                )
            )

    def _diurnal(self, index: pd.DatetimeIndex) -> Floats:
        return self.diurnal_cycle_[calendar_months(index), hours_of_day(index)]

    def _drift(self, index: pd.DatetimeIndex) -> Floats:
        return np.interp(nanoseconds(index) / YEAR, *self.drift_)

    def _predict(self, references: Sequence[WindSeries]) -> Floats:
        index, served = references[0].index, self.serving_[present_sets(references)]
        speed = np.empty(len(index))
        for bits in np.flatnonzero(np.bincount(served)):
            parts = (
                Terms(*self.terms_[n]).combine(references[n], self.coefficients_[bits, n])
                for n in in_set(int(bits), len(references))
            )
            np.copyto(speed, self.offset_[bits] + sum(parts), where=served == bits)
        speed = np.maximum(speed, 0.0) * self.season_[days_of_year(index)]
        return np.maximum(speed + self._diurnal(index), 0.0) * self._drift(index)

    def _draw(self, references: Sequence[WindSeries], expected: Floats) -> Floats:
        normal = TwoScaleAR1(*self.autoregression_).draws(
            references[0], self.seed, self.step_seconds_
        )
        speed = never_negative(expected, self._variance(present_sets(references), expected), normal)
        return speed + np.interp(speed, *self.shape_) - expected

    def _describe_fit(self) -> Description:
        return Description(self._in_words, follows_seasons=self.whole_year_)

    def fallback_mask(self, references: Sequence[WindSeries]) -> Bools:
        return self.unseen_[sector_of(references[0].direction, 360)] & self.directional_

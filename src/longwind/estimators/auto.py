"""The default method: the terms of its ridge regression, and the estimator that fits them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
import pandas as pd
from pydantic import Field

from longwind.core.arrays import Bools, Floats, Ints
from longwind.core.directions import sector_of
from longwind.core.messages import Option, note
from longwind.core.series import WindSeries
from longwind.core.timestamps import (
    DAY,
    HOUR,
    YEAR,
    calendar_months,
    hours_of_day,
    nanoseconds,
    values_later,
)
from longwind.estimators import cycles
from longwind.estimators.availability import best_reference_subsets, in_set, present_sets
from longwind.estimators.description import Description
from longwind.estimators.grouped import has_directions
from longwind.estimators.moments import Ridge
from longwind.estimators.scatter import (
    ScatteringEstimator,
    TwoScaleAR1,
    never_negative,
    shape_correction,
    variance_curve,
)
from longwind.estimators.veer import window_sums
from longwind.prepare.pairing import Pairs

_ORDERS = np.arange(1, 9)
_ANGLES = np.outer(np.radians(np.arange(360)), _ORDERS)
_HARMONICS = np.hstack([np.sin(_ANGLES), np.cos(_ANGLES)])
#: A direction with fewer concurrent steps than this within 15° counts as not seen.
_LEAST_PAIRS = 20
#: A fit that leaves less than this share of the variance unexplained shows that site and reference
#: are more alike than the pairs on which the seasonal bias and the drift were found. Both
#: allowances shrink in proportion, to nothing for an exact relation.
_TYPICAL_UNEXPLAINED = 0.15
#: A shorter campaign's distribution is partly chance, and is followed in proportion.
_DAYS_FOR_SHAPE = 180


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
        mean_speed = max(float(speed[valid].sum()) / max(valid.sum(), 1), 0.1)
        return cls(mean_speed, harmonics, lags_for(reference.step))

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

    def rises(self, columns: Floats) -> Floats:
        """How far each term's mean rises for a relative rise of all the speeds."""
        columns = columns[~np.isnan(columns[:, 0])]
        bend = columns[:, -1] @ columns[:, 0] * (-2.5 / self.mean_speed)
        return np.append(columns[:, :-1].sum(axis=0), bend) / max(len(columns), 1)

    def _by_degree(self) -> Floats:
        return np.vstack([_HARMONICS - self.mean_harmonics, np.zeros(_HARMONICS.shape[1])])

    def _changes(self, reference: WindSeries) -> list[Floats]:
        timestamps, speed = nanoseconds(reference.index), reference.speed
        changes = [values_later(timestamps, speed, lag) - speed for lag in self.lags]
        return [np.where(np.isnan(change), 0.0, change) for change in changes]

    def _bend(self, speed: Floats) -> Floats:
        return self.mean_speed * np.exp(speed * (-2.5 / self.mean_speed))


@dataclass(kw_only=True, eq=False)
class Auto(ScatteringEstimator):
    r"""The default MCP method: a ridge regression on one reference or several, with scatter.

    Parameters
    ----------
    seasonal_bias : float, default 0.08
        The size of the allowance for the seasons that a part year did not see, at a low station
        whose references are stations [-]. 0 switches it off.
    trend_share : float, default 0.3
        The share of a reference station's trend that is taken as its own drift, and is not passed
        on to a site that is a station too [-]. 0 switches it off.
    slow_gain : float, default 0.5
        After a part year against a model, how much more closely the site's seasons and years follow
        the model's than its single steps do, for each part of the variance that the fit misses [-].
    seasonal_damping : float, default 1.2
        Likewise, how much weaker the site's seasons are, where steps are of 3 hours or less [-].

    Notes
    -----
    Each reference adds these terms in its speed x and direction θ to one ridge regression r:

    .. math:: x, \quad x \sin n\theta, \quad x \cos n\theta, \quad x(t + \tau) - x(t), \quad
        e^{-2.5 x / \bar x}

    with n = 1 to 8 and τ = ±1 h and ±2 h. Where a further reference has a gap, a fit without it
    serves. A reference that would get a negative weight gets none. The site's expected speed is

    .. math:: \hat y = (r \, s + d) \, g

    where s is a seasonal factor, d the residuals' diurnal cycle, and g the allowance for
    other years. Scatter then puts back the variance that the regression left unexplained.
    The method is longwind's own; the reference is for ridge regression.

    References
    ----------
    Hoerl, A. E. and Kennard, R. W. (1970). Ridge regression: biased estimation for nonorthogonal
    problems. *Technometrics* 12(1), 55–67. doi:10.1080/00401706.1970.10488634
    """

    name = "auto"
    _in_words = (
        "is a regression of the site's speed on each reference's speed and direction, held back "
        "from following chance (ridge regression). It adds the site's own diurnal cycle, and its "
        "seasonal one as far as that is known. The variation that the references do not explain is "
        "put back at random, so that the distribution of speeds is kept"
    )
    _stored_keys = (
        "directional_ unseen_ veer_sectors_ serving_ terms_ offset_ variance_ coefficients_ "
        "whole_year_ season_ drift_ spread_ shape_ daily_=diurnal_cycle_ memory_=autoregression_ "
        "parts_"
    )
    several_references = True
    seasonal_bias: Annotated[float, Field(ge=0, le=0.5)] = 0.08
    trend_share: Annotated[float, Field(ge=0, le=1)] = 0.3
    slow_gain: Annotated[float, Field(ge=0, le=2)] = 0.5
    seasonal_damping: Annotated[float, Field(ge=0, le=2)] = 1.2

    @property
    def stepwise(self) -> bool:
        return False

    def _fit(self, pairs: Pairs) -> None:
        self.serving_ = best_reference_subsets(pairs, self.warnings_)
        self._fit_whole(pairs)
        self._fit_parts(pairs)

    def _fit_parts(self, pairs: Pairs) -> None:
        """Whole fits, with their own cycles and scatter, for where further references are absent.

        Each set that serves a month or more gets one, and so does the first reference alone.
        """
        steps = np.bincount(self.serving_[present_sets(pairs.references)])
        lasting = np.flatnonzero(steps * pairs.site.step.value >= 30 * DAY)
        for bits in sorted({0, *map(int, lasting)} - {self.serving_[-1]}):
            references = [pairs.references[n] for n in in_set(bits, len(pairs.references))]
            part, own = self.clone(), replace(pairs, references=references)
            part._begin(own)
            part.serving_ = best_reference_subsets(own, [])
            part._fit_whole(own)
            self.parts_.append([bits, part])
        for series in pairs.references[1:]:
            absent = np.isnan(series.speed) & ~np.isnan(pairs.references[0].speed)
            if self.parts_ and absent.sum() * pairs.site.step.value >= 30 * DAY:
                self.notes_.append(
                    note(
                        "fit.reference_absent",
                        f"{series.source} lacks {100 * absent.mean():.0f} % of the steps. Those "
                        "come from a fit without it, with that fit's own cycles and scatter.",
                    )
                )

    def _by_part(
        self, references: Sequence[WindSeries], each: Callable[[Self, Sequence[WindSeries]], Floats]
    ) -> Floats:
        """At each step, what the fit that serves it gives."""
        values, served = each(self, references), self.serving_[present_sets(references)]
        for bits, part in self.parts_:
            if (rows := served == bits).any():
                own = [references[n] for n in in_set(bits, len(references))]
                values[rows] = each(part, own)[rows]
        return values

    def _fit_whole(self, pairs: Pairs) -> None:
        self.parts_: list[Any] = []
        self._fit_directions(pairs)
        regressed, weights = self._fit_regressions(pairs)
        missed = float(np.var(pairs.y - regressed) / np.var(pairs.y))
        likeness, other_years = min(1.0, missed / _TYPICAL_UNEXPLAINED), 1.0
        self.whole_year_ = cycles.has_seasonal_coverage(pairs)
        if self.whole_year_:
            season = cycles.measured_season(pairs, regressed)
        else:
            season, other_years = self._against_a_model(pairs, weights, likeness * min(missed, 0.4))
            season += self.seasonal_bias * likeness * cycles.inferred_season(pairs, weights)
        days = cycles.days_of_year(pairs.index)
        self.season_ = (1 + season) / np.average(1 + season[days], weights=regressed + 1e-9)
        expected = regressed * self.season_[days]
        self.diurnal_cycle_ = cycles.diurnal_cycle(pairs, pairs.y - expected, self.whole_year_)
        expected = np.maximum(expected + self._diurnal(pairs.index), 0.0)
        self._fit_drift(pairs, weights * self.trend_share * likeness, other_years)

        self._fit_scatter(pairs, regressed, expected)
        self._note_allowances(pairs)

    def _against_a_model(
        self, pairs: Pairs, weights: Floats, missed: float
    ) -> tuple[Floats, float]:
        """A share to add on each day of the year, and a factor outside a part-year campaign.

        A model's errors from hour to hour flatten the regression, but average out over months. Its
        seasons, though, are stronger than a mast's, whose wind the ground slows most in winter.
        """
        size = missed * float(weights @ [cycles.aloft(series) for series in pairs.references])
        regressed = self._regression(pairs.references) if size else np.zeros(0)
        usual = cycles.usual_season(pairs.references[0].index, regressed) if size else None
        if usual is None or not regressed[pairs.rows].any():
            return np.zeros(cycles.DAYS), 1.0
        level = usual[cycles.days_of_year(pairs.index)].mean()
        damping = self.seasonal_damping * (pairs.site.step.value <= 3 * HOUR)
        season = size * (self.slow_gain - damping) * np.log(usual / level)
        return season, float(level / regressed[pairs.rows].mean()) ** (size * self.slow_gain)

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
        regression, width = Ridge(np.hstack(columns), pairs.y), columns[0].shape[1]
        penalties = per_hour * np.concatenate([terms.penalties() for terms in self.terms_])
        present = np.array([~np.isnan(own[:, 0]) for own in columns])
        rises = np.array([t.rises(own) for t, own in zip(self.terms_, columns, strict=True)])
        for bits in np.unique(self.serving_):
            used = in_set(bits, len(references))
            solve = regression.without(np.logical_or.reduce(~present[used]), penalties)
            while True:
                offset, found, variance = solve(
                    np.add.outer(np.multiply(used, width), range(width))
                )
                gains = (rises[used] * found).sum(axis=1)
                if gains.min() >= 0 or len(used) == 1:
                    break
                del used[int(gains.argmin())]
            self.offset_[bits], self.variance_[bits] = offset, variance
            self.coefficients_[bits, used] = found
            if (own := served == bits).any():
                parts = (columns[number][own] @ self.coefficients_[bits, number] for number in used)
                expected[own] = offset + sum(parts)
        shares = self.coefficients_[self.serving_[-1], :, 0] * [t.mean_speed for t in self.terms_]
        shares = np.maximum(shares, 0.0)
        return np.maximum(expected, 0.0), shares / max(shares.sum(), 1e-9)

    def _fit_drift(self, pairs: Pairs, shares: Floats, other_years: float) -> None:
        """The drift runs through the campaign's middle, and stops at the reference's ends.

        Outside the campaign, the factor for `other_years` joins it.
        """
        trends = [
            cycles.station_trend(s) if share and cycles.are_stations(pairs.site, s) else 0.0
            for s, share in zip(pairs.references, shares, strict=True)
        ]
        ends = nanoseconds(pairs.references[0].index)[[0, -1]] / YEAR
        campaign = nanoseconds(pairs.index) / YEAR
        edges = campaign[[0, 0, -1, -1]] + [-1e-6, 0, 0, 1e-6]
        times = np.unique([*ends, *edges])
        outside = np.interp(times, edges, [other_years, 1, 1, other_years])
        drift = 1 - float(shares @ trends) * (times - campaign.mean())
        self.drift_ = np.array([times, drift * outside])

    def _note_allowances(self, pairs: Pairs) -> None:
        reference = pairs.references[0]
        # Stations report calms, where models and the loggers of tall masts hardly ever give 0.
        likely = cycles.is_low(pairs.site) or any(
            np.mean(series.speed == 0) >= 2e-4 for series in (pairs.site, *pairs.references)
        )
        if (
            likely
            and pairs.site.kind in (None, "station")
            and not cycles.are_stations(pairs.site, reference)
        ):
            self.notes_.append(
                note(
                    "fit.no_allowances",
                    "auto made no allowance for unseen seasons or a station's drift. Those need "
                    "site and reference both stated to be stations, and the site's height.",
                    *("If they are, give ", Option("kind", "station"), ", "),
                    *(Option("kind", "station", "reference"), " and ", Option("height"), "."),
                )
            )
        stations = any(cycles.are_stations(pairs.site, series) for series in pairs.references)
        if not (self.whole_year_ or stations) and np.ptp(self.season_) + np.ptp(self.drift_[1]):
            index = reference.index
            effect = cycles.long_term_effect(reference, self._season(index) * self._drift(index))
            self.notes_.append(
                note(
                    "fit.part_year_allowance",
                    f"auto changed the mean by {100 * effect:+.1f} % for how a mast's seasons and "
                    "years usually follow a reanalysis's, which a part year does not show.",
                    "The settings slow_gain=0 and seasonal_damping=0 switch that off.",
                )
            )
        if stations and not self.whole_year_ and np.ptp(self.season_):
            effect = cycles.long_term_effect(reference, self._season(reference.index))
            self.notes_.append(
                note(
                    "fit.seasonal_allowance",
                    f"auto changed the mean by {100 * effect:+.1f} % for the seasons that were not "
                    "measured, judging by the diurnal cycles as on low Dutch masts.",
                    "The setting seasonal_bias=0 switches that off.",
                )
            )
        if stations and np.ptp(self.drift_[1]):
            effect = cycles.long_term_effect(reference, self._drift(reference.index))
            self.notes_.append(
                note(
                    "fit.drift_allowance",
                    f"auto changed the mean by {100 * effect:+.1f} % by taking part of the "
                    "reference station's trend as its own drift.",
                    "The setting trend_share=0 switches that off.",
                )
            )

    def _season(self, index: pd.DatetimeIndex) -> Floats:
        return self.season_[cycles.days_of_year(index)]

    def _diurnal(self, index: pd.DatetimeIndex) -> Floats:
        return self.diurnal_cycle_[calendar_months(index), hours_of_day(index)]

    def _drift(self, index: pd.DatetimeIndex) -> Floats:
        return np.interp(nanoseconds(index) / YEAR, *self.drift_)

    def _predict(self, references: Sequence[WindSeries]) -> Floats:
        return self._by_part(references, Auto._expected)

    def _expected(self, references: Sequence[WindSeries]) -> Floats:
        index = references[0].index
        speed = self._regression(references) * self._season(index)
        return np.maximum(speed + self._diurnal(index), 0.0) * self._drift(index)

    def _regression(self, references: Sequence[WindSeries]) -> Floats:
        index, served = references[0].index, self.serving_[present_sets(references)]
        speed = np.empty(len(index))
        for bits in np.flatnonzero(np.bincount(served)):
            parts = (
                Terms(*self.terms_[n]).combine(references[n], self.coefficients_[bits, n])
                for n in in_set(int(bits), len(references))
            )
            np.copyto(speed, self.offset_[bits] + sum(parts), where=served == bits)
        return np.maximum(speed, 0.0)

    def _draw(self, references: Sequence[WindSeries], expected: Floats) -> Floats:
        return self._by_part(references, lambda fit, own: fit._own_draw(own, expected))

    def _own_draw(self, references: Sequence[WindSeries], expected: Floats) -> Floats:
        autoregression = TwoScaleAR1(*self.autoregression_)
        normal = autoregression.draws(references[0], self.seed, self.step_seconds_)
        speed = never_negative(expected, self._variance(present_sets(references), expected), normal)
        return speed + np.interp(speed, *self.shape_) - expected

    def _describe_fit(self) -> Description:
        return Description(self._in_words, follows_seasons=self.whole_year_)

    def fallback_mask(self, references: Sequence[WindSeries]) -> Bools:
        return self.unseen_[sector_of(references[0].direction, 360)] & self.directional_

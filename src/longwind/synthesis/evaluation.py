"""Measures of synthetic and observed series, and how far the synthetic depart from the observed."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import fft

from longwind.core.arrays import Floats
from longwind.core.climate import DAYS_IN_MONTH, group_mean, ratio
from longwind.core.messages import Message, warning
from longwind.core.parallel import track
from longwind.core.statistics import relative_bias, rmse
from longwind.synthesis.days import (
    Days,
    cell_means,
    day_of_year,
    month_of,
    shifted,
    year_moments,
    year_weights,
)
from longwind.synthesis.farms import SiteFarm, capacity_factors
from longwind.synthesis.model import WindModel, draw
from longwind.synthesis.options import CLIMATE_YEARS, DrawOptions
from longwind.synthesis.persistence import (
    Persistence,
    correlation_matrix,
    daily_means,
    hourly_steps,
    lull_lengths,
    lull_speed,
    persistence_of,
)
from longwind.synthesis.records import Records

#: Bins are centred on whole numbers, so that a station that reports those compares fairly.
SPEED_EDGES = np.append(0.0, np.arange(60) + 0.5)
STEP_EDGES = np.arange(-10, 12) - 0.5
DAILY_EDGES, HOURLY_EDGES = np.linspace(0, 1, 41), np.linspace(0, 1, 101)
LONGEST_LAG = 120
LULL_HOURS = np.array([1, 3, 6, 12, 24, 36, 48, 72, 96, 120])

_COVERAGE = 0.9
_FEWEST_YEARS = 5

OBSERVED = "observed"

#: What a fit must keep, with how far the statistic may stray, as a fraction of the record's.
TOLERANCES = {
    "mean": 0.015,
    "standard deviation": 0.05,
    "standard deviation of hourly steps": 0.10,
    "lag-1 correlation of daily means": 0.10,
}
CORRELATION_TOLERANCE = 0.05

_MEASURED_YEARS = 100
_YEARS_OF_OTHERS = (10, 40)


@dataclass(frozen=True, eq=False)
class Measures:
    """The statistics of one site's series. Speeds are in m/s, and histograms sum to 1.

    Means and the histograms of hourly values give each month and hour its share of a year.

    Attributes
    ----------
    years : float
        The amount of valid data.
    yearly_deviation : float
        The standard deviation of the means of calendar years; NaN for under five complete ones.
    cycles, factor_cycles : array
        Mean speed and capacity factor, by month and hour of local standard time.
    autocorrelation : array
        Of hourly speeds, at lags from 0 to `LONGEST_LAG` hours.
    ramp : float
        The change in capacity factor that one hour in a hundred exceeds.
    lulls : array
        How many lulls a year last each of `LULL_HOURS` or longer.
    mean_lull : float
        In hours.
    """

    years: float
    mean: float
    deviation: float
    yearly_deviation: float
    persistence: Persistence
    cycles: Floats
    autocorrelation: Floats
    speed_histogram: Floats
    step_histogram: Floats
    lulls: Floats
    mean_lull: float
    capacity_factor: float
    ramp: float
    factor_cycles: Floats
    daily_histogram: Floats
    peak_hour_histogram: Floats
    hourly_histogram: Floats

    @property
    def day_long_lulls(self) -> float:
        """How many lulls a year last 24 hours or longer."""
        return float(self.lulls[LULL_HOURS == 24][0])

    @property
    def by_month(self) -> Floats:
        """Mean speeds, January first."""
        return self.cycles.mean(axis=1)

    @property
    def by_hour(self) -> Floats:
        """Mean speeds, from midnight in local standard time."""
        return np.average(self.cycles, axis=0, weights=DAYS_IN_MONTH)


def measure(speed: Floats, factor: Floats, dates: Days, utc_offset: int, lull: float) -> Measures:
    """Measure speeds and capacity factors (days × 24 in UTC); a lull is below `lull` [m/s].

    Daily mean speeds are those of UTC days, as in the files; the histograms use local days.
    """
    weights, local = year_weights(speed, dates), shifted(factor, utc_offset)
    lengths = lull_lengths(speed.ravel(), lull)
    years = np.count_nonzero(weights) / (24 * DAYS_IN_MONTH.sum())
    mean, deviation = year_moments(speed, dates)
    return Measures(
        years=years,
        mean=mean,
        deviation=deviation,
        yearly_deviation=_yearly_deviation(speed, dates),
        persistence=persistence_of(speed),
        cycles=np.roll(cell_means(speed, dates), utc_offset, axis=1),
        autocorrelation=_autocorrelations(speed.ravel()),
        speed_histogram=histogram(speed, SPEED_EDGES, weights),
        step_histogram=histogram(hourly_steps(speed), STEP_EDGES),
        lulls=(lengths[:, None] >= LULL_HOURS).sum(axis=0) / years,
        mean_lull=float(lengths.mean()) if len(lengths) else math.nan,
        capacity_factor=float(np.nansum(weights * factor)),
        ramp=float(np.quantile(np.abs(hourly_steps(factor)), 0.99)),
        factor_cycles=np.roll(cell_means(factor, dates), utc_offset, axis=1),
        daily_histogram=histogram(daily_means(local), DAILY_EDGES),
        peak_hour_histogram=peak_hour_histogram(local),
        hourly_histogram=histogram(factor, HOURLY_EDGES, weights),
    )


def histogram(values: Floats, edges: Floats, weights: Floats | None = None) -> Floats:
    """The shares of the valid values in each bin; the outer bins take what lies beyond them."""
    valid = ~np.isnan(values)
    bins = np.searchsorted(edges[1:-1], values[valid], side="right")
    counts = np.bincount(bins, None if weights is None else weights[valid], len(edges) - 1)
    return ratio(counts, counts.sum())


def peak_hour_histogram(factor: Floats) -> Floats:
    """The share of days that first reach their maximum in each hour; flat days are left out."""
    counts = np.bincount(factor[np.ptp(factor, axis=1) > 0].argmax(axis=1), minlength=24)
    return ratio(counts, counts.sum())


def _yearly_deviation(speed: Floats, dates: Days) -> float:
    # Counted by first days, since the dates of joined realisations repeat.
    year, daily = np.cumsum(day_of_year(dates) == 1), daily_means(speed)
    whole = np.bincount(year, ~np.isnan(daily)) >= _COVERAGE * 365
    if np.count_nonzero(whole) < _FEWEST_YEARS:
        return math.nan
    return float(group_mean(daily, year, len(whole))[whole].std(ddof=1))


def _autocorrelations(values: Floats) -> Floats:
    size = fft.next_fast_len(len(values) + LONGEST_LAG, real=True)
    centred = np.nan_to_num(values - np.nanmean(values))
    power = np.abs(fft.rfft([centred, ~np.isnan(values)], size)) ** 2
    sums, pairs = fft.irfft(power, size)[:, : LONGEST_LAG + 1]
    covariance = ratio(sums, np.rint(pairs))
    return covariance / covariance[0]


class Errors(NamedTuple):
    """The published measures of error in capacity factor, as fractions of the observed mean."""

    yearly_rmse: float
    yearly_mbe: float
    monthly_rmse: float
    monthly_mbe: float
    daily_histogram_rmse: float
    peak_hour_histogram_rmse: float
    hourly_histogram_rmse: float


def relative_rmse(simulated: Floats, observed: Floats) -> float:
    """√(Σ(sim − obs)²/N) over the mean of obs; NaN without a pair."""
    known = observed[~np.isnan(observed)]
    return rmse(simulated, observed) / float(known.mean()) if known.sum() else math.nan


def errors(synthetic: Measures, observed: Measures, factor: Floats, dates: Days) -> Errors:
    """Score a synthetic series against the record, whose capacity factors are `factor`.

    Synthetic years are not the record's years. So each of its years and months with nine tenths
    of its days is paired with the mean of the same calendar days over all synthetic years.
    """
    daily = daily_means(factor)
    expected = synthetic.factor_cycles.mean(axis=1)[month_of(dates)]
    expected[np.isnan(daily)] = np.nan
    scores = []
    for unit, days in (("Y", 365), ("M", 30)):
        period = dates.astype(f"datetime64[{unit}]").astype(np.int64)
        period -= period[0]
        enough = np.bincount(period, ~np.isnan(daily)) >= _COVERAGE * days
        pair = [group_mean(values, period, len(enough))[enough] for values in (expected, daily)]
        scores += [relative_rmse(*pair), relative_bias(*pair)]
    scores += [
        relative_rmse(synthetic.daily_histogram, observed.daily_histogram),
        relative_rmse(synthetic.peak_hour_histogram, observed.peak_hour_histogram),
        relative_rmse(synthetic.hourly_histogram, observed.hourly_histogram),
    ]
    return Errors(*scores)


class Correlations(NamedTuple):
    """Correlations between sites (sites × sites)."""

    daily_speed: Floats
    hourly_speed: Floats
    hourly_power: Floats


def correlations(speed: Floats, factor: Floats) -> Correlations:
    """From speeds and capacity factors, sites × days × 24."""
    series = daily_means(speed), speed.reshape(len(speed), -1), factor.reshape(len(speed), -1)
    return Correlations(*map(correlation_matrix, series))


def kept_statistics(measures: Measures) -> tuple[float, float, float, float]:
    """The statistics of `TOLERANCES`."""
    steps, _, daily_correlation = measures.persistence
    return measures.mean, measures.deviation, steps, daily_correlation


@dataclass(frozen=True, eq=False)
class SiteEvaluation:
    """One site's measures, by series: ``observed`` if there is a record, then each method.

    `lull_speed` is the speed below which a lull lasts [m/s], and `errors` are by method.
    """

    name: str
    lull_speed: float
    measures: dict[str, Measures]
    errors: dict[str, Errors]

    def kept(self, method: str) -> Iterator[tuple[float, float]]:
        """Each statistic of `TOLERANCES`, in a method's series and in the record."""
        return zip(
            *(kept_statistics(self.measures[key]) for key in (method, OBSERVED)), strict=True
        )

    def departures(self, method: str) -> list[float]:
        """Synthetic / observed − 1, for each statistic of `TOLERANCES`."""
        return [found / wanted - 1 for found, wanted in self.kept(method)]


@dataclass(frozen=True, eq=False)
class Evaluation:
    """All sites' measures. `years` of the delivered `method` were measured."""

    method: str
    years: int
    sites: list[SiteEvaluation]
    correlations: dict[str, Correlations]

    @property
    def correlation_miss(self) -> float | None:
        """The largest error in the correlation of daily means between two sites."""
        if OBSERVED not in self.correlations:
            return None
        found, wanted = (self.correlations[key].daily_speed for key in (self.method, OBSERVED))
        return float(np.nanmax(np.abs(found - wanted)))

    def misses(self, centred: bool) -> Iterator[Message]:
        """A warning for each tolerance missed by more than a short run's chance explains.

        The mean counts only in a `centred` run, as it wanders in others.
        """
        slack = max(1.0, np.sqrt(CLIMATE_YEARS / self.years))
        for site in self.sites:
            if OBSERVED not in site.measures:
                continue
            pairs = zip(TOLERANCES.items(), site.kept(self.method), strict=True)
            missed = [
                f"the {name} is {found:.2f} against {wanted:.2f}"
                for (name, limit), (found, wanted) in pairs
                if abs(found - wanted) > slack * max(limit * abs(wanted), 0.02)
                and (centred or name != "mean")
            ]
            missed += _missed_lulls(site, site.measures[self.method], site.measures[OBSERVED])
            if missed:
                yield warning(
                    "synthesis.departure",
                    f"The {self.method} model departs from the record of {site.name}: "
                    f"{'; '.join(missed)}.",
                )
        if (miss := self.correlation_miss) and miss > slack * CORRELATION_TOLERANCE:
            yield warning(
                "synthesis.correlation",
                f"The {self.method} model misses the correlation of daily means between sites by "
                f"up to {miss:.2f}.",
            )


def _missed_lulls(site: SiteEvaluation, found: Measures, wanted: Measures) -> list[str]:
    """Say so if the number of day-long lulls is out by half, and by more than chance."""
    ours, theirs = found.day_long_lulls, wanted.day_long_lulls
    chance = np.sqrt(ours / found.years + max(ours, theirs) / wanted.years)
    if abs(ours - theirs) <= max(min(ours, theirs) / 2, 3 * chance):
        return []
    return [
        f"lulls below {site.lull_speed:g} m/s that last a day or more come {ours:.1f} times a year "
        f"against {theirs:.1f}"
    ]


def evaluate(
    model: WindModel,
    others: Sequence[WindModel],
    farms: Sequence[SiteFarm],
    records: Records | None,
    speed: Floats,
    dates: Days,
    seed: int,
) -> Evaluation:
    """Measure the records, the `speed` that `model` gave, and one run of each of the `others`."""
    years = len(dates) // 365
    kept = speed[: max(1, _MEASURED_YEARS // years)]
    series = {model.method: _end_to_end(kept, dates)}
    if records is not None:
        series = {OBSERVED: (records.speed, records.dates), **series}
    trial = DrawOptions(years=int(np.clip(years, *_YEARS_OF_OTHERS)), seed=seed)
    series |= {other.method: _end_to_end(*draw(other, trial)) for other in others}

    first, first_dates = next(iter(series.values()))
    sites = [
        SiteEvaluation(farm.site.name, lull_speed(year_moments(own, first_dates)[0]), {}, {})
        for farm, own in zip(farms, first, strict=True)
    ]
    between, observed = {}, None
    for label, (values, days) in track(series.items(), "Measuring series", len(series)):
        factors = capacity_factors(farms, values, days)
        for number, site in enumerate(sites):
            own = measure(values[number], factors[number], days, model.utc_offset, site.lull_speed)
            site.measures[label] = own
            if observed is not None:
                seen = site.measures[OBSERVED]
                site.errors[label] = errors(own, seen, observed[number], first_dates)
        if len(sites) > 1:
            between[label] = correlations(values, factors)
        if label == OBSERVED:
            observed = factors
    return Evaluation(model.method, len(kept) * years, sites, between)


def _end_to_end(speed: Floats, dates: Days) -> tuple[Floats, Days]:
    """Realisations as one series, with a missing hour at each join so that no step spans it."""
    joined = np.concatenate(list(speed), axis=1)
    joined[:, len(dates) :: len(dates), 0] = np.nan
    return joined, np.tile(dates, len(speed))

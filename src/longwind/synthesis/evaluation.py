"""Measures of synthetic and observed series, and how far the synthetic depart from the observed."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import fft

from longwind.core.arrays import Floats, Ints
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


class Measures:
    """The statistics of one site's series. Speeds are in m/s, and histograms sum to 1.

    It takes speeds and capacity factors (days × 24 in UTC), and a lull is below `lull`. Means and
    the histograms of hourly values give each month and hour its share of a year. Daily means are
    those of UTC days, as in the files; the histograms use local days.

    Attributes
    ----------
    years : float
        The amount of valid data.
    yearly_deviation : float
        The standard deviation of the means of calendar years; NaN for under five complete ones.
    kept : tuple
        The statistics of `TOLERANCES`.
    by_month, by_hour : array
        Mean speeds from January, and from midnight in local standard time.
    daily_factor, monthly_factor : array
        The mean capacity factor of each of the `dates`, and of each calendar month.
    autocorrelation : array
        Of hourly speeds, at lags from 0 to `LONGEST_LAG` hours.
    ramp : float
        The change in capacity factor that one hour in a hundred exceeds.
    lulls : array
        How many lulls a year last each of `LULL_HOURS` or longer; `day_long_lulls` is for 24.
    mean_lull : float
        In hours.
    """

    def __init__(self, speed: Floats, factor: Floats, dates: Days, utc_offset: int, lull: float):
        weights, self.dates = year_weights(speed, dates), dates
        self.years = np.count_nonzero(weights) / (24 * DAYS_IN_MONTH.sum())
        self.mean, self.deviation = year_moments(speed, dates)
        self.yearly_deviation = _yearly_deviation(speed, dates)
        self.persistence = steps, _, daily_correlation = persistence_of(speed)
        self.kept = self.mean, self.deviation, steps, daily_correlation
        cycles = np.roll(cell_means(speed, dates), utc_offset, axis=1)
        self.by_month, self.by_hour = cycles.mean(axis=1), np.average(cycles, 0, DAYS_IN_MONTH)
        self.autocorrelation = _autocorrelations(speed.ravel())
        self.speed_histogram = histogram(speed, SPEED_EDGES, weights)
        self.step_histogram = histogram(hourly_steps(speed), STEP_EDGES)

        lengths = lull_lengths(speed.ravel(), lull)
        self.lulls = (lengths[:, None] >= LULL_HOURS).sum(axis=0) / self.years
        self.day_long_lulls = np.count_nonzero(lengths >= 24) / self.years
        self.mean_lull = float(lengths.mean()) if len(lengths) else math.nan

        local = shifted(factor, utc_offset)
        self.capacity_factor = float(np.nansum(weights * factor))
        self.ramp = float(np.quantile(np.abs(hourly_steps(factor)), 0.99))
        self.daily_factor = daily_means(factor)
        self.monthly_factor = np.roll(cell_means(factor, dates), utc_offset, axis=1).mean(axis=1)
        self.daily_histogram = histogram(daily_means(local), DAILY_EDGES)
        self.peak_hour_histogram = peak_hour_histogram(local)
        self.hourly_histogram = histogram(factor, HOURLY_EDGES, weights)


def histogram(values: Floats, edges: Floats, weights: Floats | None = None) -> Floats:
    """The shares of the valid values in each bin; the outer bins take what lies beyond them."""
    valid = ~np.isnan(values)
    bins = np.searchsorted(edges[1:-1], values[valid], side="right")
    counts = np.bincount(bins, None if weights is None else weights[valid], len(edges) - 1)
    return ratio(counts, counts.sum())


def peak_hour_histogram(factor: Floats) -> Floats:
    """The share of days that first reach their maximum in each hour; flat days are left out."""
    return histogram(factor[np.ptp(factor, axis=1) > 0].argmax(axis=1) + 0.5, np.arange(25.0))


def _yearly_deviation(speed: Floats, dates: Days) -> float:
    # Counted by first days, since the dates of joined realisations repeat.
    means = _covered_means(daily_means(speed), np.cumsum(day_of_year(dates) == 1), 365)
    return float(means.std(ddof=1)) if len(means) >= _FEWEST_YEARS else math.nan


def _covered_means(daily: Floats, period: Ints, days: int) -> Floats:
    """The means of the numbered periods that have a value on nine tenths of their `days`."""
    covered = np.bincount(period, ~np.isnan(daily)) >= _COVERAGE * days
    return group_mean(daily, period, len(covered))[covered]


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


def errors(synthetic: Measures, observed: Measures) -> Errors:
    """Score a synthetic series against the record.

    Synthetic years are not the record's years. So each of its years and months with nine tenths
    of its days is paired with the mean of the same calendar days over all synthetic years.
    """
    daily, dates, scores = observed.daily_factor, observed.dates, []
    expected = np.where(np.isnan(daily), np.nan, synthetic.monthly_factor[month_of(dates)])
    for unit, days in (("Y", 365), ("M", 30)):
        period = dates.astype(f"datetime64[{unit}]").astype(np.int64)
        pair = [_covered_means(values, period - period[0], days) for values in (expected, daily)]
        scores += [relative_rmse(*pair), relative_bias(*pair)]
    for name in ("daily_histogram", "peak_hour_histogram", "hourly_histogram"):
        scores.append(relative_rmse(getattr(synthetic, name), getattr(observed, name)))
    return Errors(*scores)


class Correlations(NamedTuple):
    """Correlations between sites (sites × sites)."""

    daily_speed: Floats
    hourly_speed: Floats
    hourly_power: Floats


@dataclass(frozen=True, eq=False)
class SiteEvaluation:
    """One site's measures, by series: ``observed`` if there is a record, then each method.

    `lull_speed` is the speed below which a lull lasts [m/s].
    """

    name: str
    lull_speed: float
    measures: dict[str, Measures]

    @property
    def errors(self) -> dict[str, Errors]:
        """Each method's errors against the record, if there is one."""
        seen, series = self.measures.get(OBSERVED), self.measures.items()
        return {label: errors(own, seen) for label, own in series if seen and own is not seen}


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
            own, seen = site.measures[self.method], site.measures[OBSERVED]
            kept = zip(TOLERANCES.items(), own.kept, seen.kept, strict=True)
            missed = [
                f"the {name} is {found:.2f} against {wanted:.2f}"
                for (name, limit), found, wanted in kept
                if abs(found - wanted) > slack * max(limit * abs(wanted), 0.02)
                and (centred or name != "mean")
            ]
            # The number of day-long lulls must be out by half, and by more than chance.
            ours, theirs = own.day_long_lulls, seen.day_long_lulls
            chance = np.sqrt(ours / own.years + max(ours, theirs) / seen.years)
            if abs(ours - theirs) > max(min(ours, theirs) / 2, 3 * chance):
                missed.append(
                    f"lulls below {site.lull_speed:g} m/s that last a day or more come "
                    f"{ours:.1f} times a year against {theirs:.1f}"
                )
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
    series = {} if records is None else {OBSERVED: (records.speed, records.dates)}
    series[model.method] = _end_to_end(kept, dates)
    trial = DrawOptions(years=int(np.clip(years, *_YEARS_OF_OTHERS)), seed=seed)
    series |= {other.method: _end_to_end(*draw(other, trial)) for other in others}

    first, first_dates = next(iter(series.values()))
    sites = [
        SiteEvaluation(farm.site.name, lull_speed(year_moments(own, first_dates)[0]), {})
        for farm, own in zip(farms, first, strict=True)
    ]
    between = {}
    for label, (values, days) in track(series.items(), "Measuring series", len(series)):
        factors = capacity_factors(farms, values, days)
        for site, own, factor in zip(sites, values, factors, strict=True):
            site.measures[label] = Measures(own, factor, days, model.utc_offset, site.lull_speed)
        if len(sites) > 1:
            rows = (one.reshape(len(sites), -1) for one in (daily_means(values), values, factors))
            between[label] = Correlations(*map(correlation_matrix, rows))
    return Evaluation(model.method, len(kept) * years, sites, between)


def _end_to_end(speed: Floats, dates: Days) -> tuple[Floats, Days]:
    """Realisations as one series, with a missing hour at each join so that no step spans it."""
    joined = np.concatenate(list(speed), axis=1)
    joined[:, len(dates) :: len(dates), 0] = np.nan
    return joined, np.tile(dates, len(speed))

"""Setting synthetic series against the records, and against the other models."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from longwind.core.arrays import Floats
from longwind.core.progress import track
from longwind.synthesis.days import Dates, dates_of_years, year_moments
from longwind.synthesis.farms import Farm
from longwind.synthesis.lulls import lull_speed
from longwind.synthesis.measures import (
    Correlations,
    Errors,
    Measures,
    correlations,
    errors,
    measure,
)
from longwind.synthesis.model import CLIMATE_YEARS, WindModel, draw
from longwind.synthesis.records import Records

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


def kept_statistics(measures: Measures) -> tuple[float, float, float, float]:
    """The statistics of `TOLERANCES`."""
    steps, _, daily_correlation = measures.persistence
    return measures.mean, measures.deviation, steps, daily_correlation


@dataclass(frozen=True, eq=False)
class SiteEvidence:
    """One site's measures, by series: ``observed`` if there is a record, then each method.

    `lull_speed` is the speed below which a lull lasts [m/s], and `errors` are by method.
    """

    name: str
    lull_speed: float
    measures: dict[str, Measures]
    errors: dict[str, Errors]


@dataclass(frozen=True, eq=False)
class Evidence:
    """All sites' evidence. `years` of the delivered `method` were measured."""

    method: str
    years: int
    sites: list[SiteEvidence]
    correlations: dict[str, Correlations]

    @property
    def correlation_miss(self) -> float | None:
        """The largest error in the correlation of daily means between two sites."""
        if OBSERVED not in self.correlations:
            return None
        found, wanted = (self.correlations[key].daily_speed for key in (self.method, OBSERVED))
        return float(np.nanmax(np.abs(found - wanted)))

    def misses(self, centred: bool) -> list[str]:
        """A warning for each tolerance missed by more than a short run's chance explains.

        The mean counts only in a `centred` run, as it wanders in others.
        """
        slack = max(1.0, np.sqrt(CLIMATE_YEARS / self.years))
        warnings = []
        for site in self.sites:
            if OBSERVED not in site.measures:
                continue
            pairs = (kept_statistics(site.measures[key]) for key in (self.method, OBSERVED))
            missed = [
                f"the {name} is {found:.2f} against {wanted:.2f}"
                for (name, limit), found, wanted in zip(TOLERANCES.items(), *pairs, strict=True)
                if abs(found - wanted) > slack * max(limit * abs(wanted), 0.02)
                and (centred or name != "mean")
            ]
            missed += _missed_lulls(site, site.measures[self.method], site.measures[OBSERVED])
            if missed:
                warnings.append(
                    f"The {self.method} model departs from the record of {site.name}: "
                    f"{'; '.join(missed)}."
                )
        if (miss := self.correlation_miss) and miss > slack * CORRELATION_TOLERANCE:
            warnings.append(
                f"The {self.method} model misses the correlation of daily means between sites by "
                f"up to {miss:.2f}."
            )
        return warnings


def _missed_lulls(site: SiteEvidence, found: Measures, wanted: Measures) -> list[str]:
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
    farms: Sequence[Farm],
    records: Records | None,
    speed: Floats,
    dates: Dates,
    seed: int,
) -> Evidence:
    """Measure the records, the `speed` that `model` gave, and one run of each of the `others`."""
    years = len(dates) // 365
    kept = speed[: max(1, _MEASURED_YEARS // years)]
    series = {model.method: _end_to_end(kept, dates)}
    if records is not None:
        series = {OBSERVED: (records.speed, records.dates), **series}
    other_dates = dates_of_years(2001, int(np.clip(years, *_YEARS_OF_OTHERS)))
    for other in others:
        series[other.method] = draw(other, other_dates, seed, 1, False)[0], other_dates

    first, first_dates = next(iter(series.values()))
    sites = [
        SiteEvidence(farm.site.name, lull_speed(year_moments(own, first_dates)[0]), {}, {})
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
    return Evidence(model.method, len(kept) * years, sites, between)


def capacity_factors(farms: Sequence[Farm], speed: Floats, dates: Dates) -> Floats:
    """Each farm's hourly capacity factor, from speeds that are sites × days × 24."""
    pairs = zip(farms, speed, strict=True)
    return np.array([farm.capacity_factor(own, dates) for farm, own in pairs])


def _end_to_end(speed: Floats, dates: Dates) -> tuple[Floats, Dates]:
    """Realisations as one series, with a missing hour at each join so that no step spans it."""
    joined = np.concatenate(list(speed), axis=1)
    joined[:, len(dates) :: len(dates), 0] = np.nan
    return joined, np.tile(dates, len(speed))

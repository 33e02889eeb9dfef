"""Simulated against measured production: statistics at every time scale, and signs of faults."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import tzinfo
from typing import Any

import numpy as np
import pandas as pd

from longwind.core.arrays import Floats
from longwind.core.climate import ratio
from longwind.core.messages import Message, Option, Part, warning
from longwind.core.series import WindSeries, wind_frame
from longwind.core.statistics import correlation, relative_bias
from longwind.core.timestamps import DAY, HOUR, MINUTE
from longwind.power.fleet.settings import ValidationRules
from longwind.power.long_run import LongTermProduction
from longwind.power.scores import (
    SCALES,
    Scale,
    aggregate,
    describe,
    mean_scores,
    pooled_energy,
    score,
)
from longwind.prepare.faults import spells
from longwind.prepare.shift import find_shift

FITTED, HELD_OUT = "fitted", "held-out"
_THOUSANDS: tuple[Part, ...] = " If it separates thousands, state its ", Option("decimal"), "."


@dataclass(eq=False, kw_only=True)
class ProductionCheck:
    """One production beside its simulation.

    Attributes
    ----------
    name, source : str
        The farm, region or fleet, and the production's file.
    samples : dict
        Under ``fitted`` and ``held-out``: ``observed`` power and each variant's [kW], on the
        run's timestamps and missing outside that sample. `labels` says what the steps are.
    weekly : set of str
        The samples that consist of alternate weeks.
    capacity : array
        Installed at each step [kW]; `rating` is that of the mean turbine.
    resolution : int
        The longer of the production's and the weather's steps [ns].
    raw : pandas.Series
        The production as it was read [kW]; `counts` has what cleaning did to it.
    wake_curve : pandas.DataFrame, optional
        The power efficiency that was derived from the farm's records.
    """

    name: str
    source: str
    samples: dict[str, pd.DataFrame]
    labels: dict[str, str]
    weekly: frozenset[str]
    capacity: Floats
    rating: float
    step: pd.Timedelta
    resolution: int
    zone: tzinfo
    rules: ValidationRules
    raw: pd.Series
    counts: dict[str, int] = field(default_factory=dict)
    monthly_factors: dict[str, Floats] = field(default_factory=dict)
    long_term: LongTermProduction | None = None
    wake_curve: pd.DataFrame | None = None

    @property
    def whole(self) -> pd.DataFrame:
        """The first sample, which the plots show."""
        return next(iter(self.samples.values()))

    @property
    def used(self) -> pd.Series:
        """The production of all the samples [kW]."""
        first, *others = (frame["observed"] for frame in self.samples.values())
        return first.fillna(others[0]) if others else first

    @property
    def grows(self) -> bool:
        """Whether the capacity was below the final one during any of the production."""
        return bool((self.capacity[self.used.notna()] < self.capacity[-1]).any())

    @property
    def scales(self) -> list[Scale]:
        """The time scales that the data resolve."""
        return [scale for scale, length in SCALES.items() if length >= self.resolution]

    @property
    def main_scale(self) -> Scale:
        """The day, or the finest scale beyond it."""
        return next(scale for scale in self.scales if SCALES[scale] > DAY)

    def means(self, frame: pd.DataFrame, scale: Scale, quantity: str = "power") -> pd.DataFrame:
        """A sample at a time scale, as power [kW], energy [kWh] or capacity factor."""
        if quantity == "capacity-factor":
            frame = frame.mul(ratio(np.ones(len(frame)), self.capacity), axis=0)
        options: Any = {"min_coverage": self.rules.min_coverage, "energy": quantity == "energy"}
        return aggregate(frame, self.step, scale, zone=self.zone, **options)

    def statistics(self) -> Iterator[dict[str, Any]]:
        """A row for each sample, time scale and variant."""
        for sample, frame in self.samples.items():
            for scale, table in self._tables(sample, frame):
                for variant in frame.columns.drop("observed"):
                    scores = self._score(table[variant], table["observed"])
                    if scores["n"]:
                        keys = {"sample": sample, "scale": scale, "variant": variant}
                        yield {"production": self.name, **keys, **scores}

    def summaries(self) -> Iterator[dict[str, Any]]:
        """The distribution of each series and of its difference from the observed one."""
        for basis in ("kW", "kW per turbine", "capacity factor"):
            quantity = "power" if basis == "kW" else "capacity-factor"
            table = self.means(self.whole, self.scales[0], quantity)
            table *= self.rating if basis == "kW per turbine" else 1.0
            errors = table.drop(columns="observed").sub(table["observed"], axis=0)
            for name, values in table.join(errors.add_suffix(" − observed")).items():
                yield {"production": self.name, "basis": basis, "series": name, **describe(values)}

    def _tables(self, sample: str, frame: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
        # Alternate weeks cover half of each month, so that chance would decide which months count.
        weekly = sample in self.weekly
        for scale in self.scales:
            if not (weekly and SCALES[scale] > 2 * DAY):
                yield scale, self.means(frame, scale, self.rules.quantity)
        yield "month-of-year", pooled_energy(frame, self.step, "month", self.zone)
        if "day" in self.scales:
            yield "day-of-month", pooled_energy(frame, self.step, "day", self.zone)

    def _score(self, simulated: pd.Series, observed: pd.Series) -> dict[str, float]:
        confidence = self.rules.confidence
        if not (self.rules.by_year and isinstance(observed.index, pd.DatetimeIndex)):
            return score(simulated, observed, confidence)
        years = observed.index.year
        return mean_scores(
            score(simulated[years == year], observed[years == year], confidence)
            for year in years.unique()
        )


def doubt_production(
    name: str, frame: pd.DataFrame, capacity: Floats, step: pd.Timedelta, fine: bool
) -> Iterator[Message]:
    """Warn of a wrong unit, a wrong clock or outages, from ``observed`` and ``none`` power.

    The last two need a production that is as `fine` as the weather.
    """
    observed, simulated = frame["observed"].to_numpy(), frame["none"].to_numpy()
    excess = 1 + relative_bias(simulated, observed)
    if not 0.4 < excess < 2.5:
        yield warning(
            "production.far_from_simulation",
            f"The uncorrected simulation of {name} gives {excess:.3g} times the measured energy.",
            *("Check the capacity, and the production's ", Option("unit"), " and "),
            *(Option("column"), "."),
            *(_THOUSANDS if excess > 300 else ()),
        )
    if (r := correlation(simulated, observed)) < 0.5:
        yield warning(
            "production.low_correlation",
            f"The weather explains little of the production of {name} (r = {r:.2f}).",
        )
    if not fine or step.value > 3 * HOUR:
        return
    site, model = (
        WindSeries(frame=wind_frame(frame.index, ratio(np.maximum(power, 0), capacity)), step=step)
        for power in (observed, simulated)
    )
    shift = find_shift(site, model)
    if shift.applied.value:
        yield warning(
            "production.time_shift",
            f"The production of {name} matches the simulation best if its clock is taken to be "
            f"{shift.applied.value / MINUTE:+g} minutes ahead. Nothing was moved.",
            *("Check its ", Option("tz"), " and ", Option("stamp"), ", and the weather's."),
        )
    if shift.seasonal_minutes:
        yield warning(
            "production.daylight_saving",
            f"The clock of {name} seems to follow daylight saving.",
            *("Give its ", Option("tz"), " by name."),
        )
    outages = [
        first
        for first, after in zip(*spells(observed <= 0.001 * capacity), strict=True)
        if (after - first) * step.value >= DAY
        and simulated[first:after].mean() > 0.2 * capacity[first]
    ]
    if outages:
        yield warning(
            "production.outage",
            f"{name} produced nothing for a day or more on {len(outages)} occasion(s) although "
            f"there was wind, first from {frame.index[outages[0]]:%Y-%m-%d}. The corrections "
            "include that downtime.",
            *(Option("production.exclude", in_file=True), " leaves it out."),
        )

"""A fleet's power in each variant: simulated, fitted to its production, and compared with it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import tzinfo
from typing import Any

import numpy as np
import pandas as pd

from longwind.core.arrays import Bools, Floats
from longwind.core.errors import InputError, under
from longwind.core.messages import Message, note, warning
from longwind.core.parallel import track
from longwind.core.timestamps import MONTH_NAMES, from_nanoseconds, wall_clock
from longwind.estimators.wind_index import IndexForm
from longwind.io.timeline import parse_zone
from longwind.power.farms import fit_sigma
from longwind.power.fleet.calibration import (
    CalibrationSample,
    Observed,
    ProductionSplit,
    Subset,
    fit_monthly,
    sample_steps,
    split_production,
)
from longwind.power.fleet.engine import Engine, SpeedCorrection
from longwind.power.fleet.factors import Factors, PartFactors
from longwind.power.fleet.meter import Meter
from longwind.power.fleet.plants import Plant
from longwind.power.fleet.settings import CorrectionRules, ValidationRules
from longwind.power.fleet.validation import FITTED, HELD_OUT, ProductionCheck, doubt_production
from longwind.power.long_run import LongTermProduction, by_wind_index, installed_capacity
from longwind.power.production import OFFSET_LIMITS
from longwind.power.scores import aggregate

VARIANTS = ("none", "speed", "power", "both")
#: The variant that each one with monthly factors multiplies.
_BASE = {"power": "none", "both": "speed"}
_FEW_HOURS = 72


@dataclass(eq=False)
class FleetPart:
    """The plants that one production is ``of``, or those that none is.

    Attributes
    ----------
    number, key
        Its place among the parts, and how an error names its production.
    factors, trial : PartFactors
        What is delivered, and what was fitted to half of the production to score the other half.
    capacity : array
        Installed at each step [kW].
    observed, split
        The `meter`'s production on the run's timestamps, and which of it is fitted.
    """

    number: int
    name: str
    of: str | None = None
    key: str = ""
    plants: list[Plant] = field(default_factory=list)
    meter: Meter | None = None
    wake_curve: pd.DataFrame | None = None
    factors: PartFactors = field(default_factory=PartFactors)
    trial: PartFactors = field(default_factory=PartFactors)
    capacity: Floats = field(init=False)
    observed: Observed = field(init=False)
    split: ProductionSplit = field(init=False)


@dataclass(eq=False)
class FleetRun:
    """`simulate` fills `totals` and each part's factors, unless factors are `stored`."""

    engine: Engine
    parts: list[FleetPart]
    rules: CorrectionRules
    validation: ValidationRules
    zone: tzinfo
    stored: Factors | None
    messages: list[Message]

    def __post_init__(self) -> None:
        self.index, self.step = self.engine.weather.index, self.engine.weather.step
        self.month_zone = parse_zone(self.stored.zone) if self.stored else self.zone
        self.months = wall_clock(self.index, self.month_zone).month.to_numpy() - 1
        self.measured = [part for part in self.parts if part.meter]
        self._fits_sigma = bool(self.engine.smoothing and self.engine.smoothing.sigma == "fit")
        for part in self.parts:
            dates = [plant.commissioned or self.index[0] for plant in part.plants]
            part.capacity = installed_capacity(self.index, [p.capacity for p in part.plants], dates)
            if meter := part.meter:
                with under(part.key):
                    part.observed = meter.on(self.index, self.step, self.validation.min_coverage)

    def simulate(self, given: Sequence[SpeedCorrection | None]) -> None:
        """Run the fleet as often as its corrections need, which is once without production.

        `given` has each cluster's correction by a station or a saved fit, or is empty.
        """
        if not given and self.rules.speed and self.stored:
            given = self._scaled([part.factors for part in self.parts])
        fit_speed = self.rules.speed and not given and not self.stored and bool(self.measured)
        curves = sum(len(plant.groups) for part in self.parts for plant in part.plants)
        sampled = self.measured if fit_speed or self._fits_sigma else []
        steps = {part.number: sample_steps(part.observed, curves) for part in sampled}
        corrections = {"speed": given, "none": [None] * len(self.engine.clusters)}
        self.totals = self.engine.run("Plants", corrections, steps)
        for part in self.measured:
            self.messages += self._split(part)
        samples = {
            part: CalibrationSample(
                [sample for sample in self.totals.samples if sample.cluster.part == part.number],
                steps[part.number],
                part.observed,
                self.engine.power,
            )
            for part in sampled
        }
        if self._fits_sigma:
            self._fit_sigma(samples)
            self.totals = self.engine.run("Plants, smoothed", corrections)
        if fit_speed:
            for part, sample in track(samples.items(), "Speed fits", len(samples)):
                self.messages += self._fit_speed(part, sample)
            delivered, trial = zip(*((p.factors, p.trial) for p in self.parts), strict=True)
            corrections = {"speed": self._scaled(delivered), "trial": self._scaled(trial)}
            self.totals.regions = {}
            self.totals.add(self.engine.run("Plants, corrected", corrections))
        for part in self.measured if self.rules.power and not self.stored else ():
            self.messages += self._fit_power(part)

    @property
    def variants(self) -> list[str]:
        """Those that the inputs allow."""
        simulated = {variant for variant, _ in self.totals.growing}
        monthly = {variant for part in self.parts for variant in part.factors.monthly}
        if self.rules.power:
            simulated |= {variant for variant in monthly if _BASE.get(variant) in simulated}
        return [variant for variant in VARIANTS if variant in simulated]

    def power(
        self, variant: str, part: FleetPart, *, fixed: bool = False, trial: bool = False
    ) -> Floats:
        """A part's power [kW], with the capacity of the time or, if `fixed`, the final one.

        With `trial` it has the trial's corrections in place of the delivered ones.
        """
        base = _BASE.get(variant, variant)
        base = "trial" if trial and base == "speed" and part.trial.speed else base
        power = (self.totals.fixed if fixed else self.totals.growing)[base, part.number]
        if (monthly := (part.trial if trial else part.factors).monthly.get(variant)) is None:
            return power
        capacity = sum(plant.capacity for plant in part.plants) if fixed else part.capacity
        return np.minimum(power * monthly[self.months], capacity if self.rules.cap else np.inf)

    def total(self, *, fixed: bool) -> pd.DataFrame:
        """The `power` of the whole fleet in each variant."""
        sums = {v: sum(self.power(v, p, fixed=fixed) for p in self.parts) for v in self.variants}
        return pd.DataFrame(sums, self.index)

    def regions(self) -> pd.DataFrame:
        """Each region's share of its part [kW], so that they sum to the fleet even under a cap."""
        columns: dict[str, Any] = {}
        named = any(region for _, region in self.totals.regions)
        for part in self.parts if named else ():
            before, after = (self.power(v, part) for v in (self._wind_variant, self.variants[-1]))
            factor = np.divide(after, before, where=before > 0, out=np.ones(len(before)))
            for (number, region), power in self.totals.regions.items():
                if number == part.number:
                    name = region or "no region"
                    columns[name] = columns.get(name, 0) + power * factor.astype(np.float32)
        return pd.DataFrame(dict(sorted(columns.items())), self.index)

    def beside_production(
        self,
        part: FleetPart,
        variants: Sequence[str],
        steps: Bools | None = None,
        trial: bool = False,
    ) -> pd.DataFrame:
        """A part's ``observed`` power and its variants, all missing outside the `steps`."""
        observed = part.observed if steps is None else part.observed.only(steps)
        columns = {v: observed.like(self.power(v, part, trial=trial)) for v in variants}
        return pd.DataFrame({"observed": observed.power, **columns}, index=self.index)

    def check(self, part: FleetPart, index_form: IndexForm) -> ProductionCheck:
        """A part's production beside the variants, on the fitted and the held-out steps."""
        meter, (fitted, held_out, trial) = part.meter, part.split
        assert meter is not None
        if self.stored or not (part.factors.speed or part.factors.monthly):
            scored = (self.rules.score_period and held_out) or Subset(part.observed.valid)
            unseen = scored._replace(label=f"{scored.label}; this run fitted none of it")
            tuned = part.wake_curve is not None or self._fits_sigma
            subsets, trial = {FITTED: scored} if tuned else {HELD_OUT: unseen}, None
        elif held_out:
            subsets = {FITTED: fitted, HELD_OUT: held_out}
        else:
            subsets = {FITTED: fitted}
            self.messages.append(
                warning(
                    "production.none_held_out",
                    f"No production of {part.name} could be left out of the fit, so its scores "
                    "flatter the corrected variants.",
                )
            )
        samples = {
            name: self.beside_production(
                part, self.variants, subset.steps, trial is not None and name == HELD_OUT
            )
            for name, subset in subsets.items()
        }
        groups = [group for plant in part.plants for group in plant.groups]
        return ProductionCheck(
            name=part.name,
            source=meter.source,
            samples=samples,
            labels={name: subset.label for name, subset in subsets.items()},
            weekly=frozenset(name for name, subset in subsets.items() if subset.weekly),
            capacity=part.capacity,
            rating=sum(g.capacity for g in groups) / sum(g.number for g in groups),
            step=self.step,
            resolution=part.observed.resolution,
            zone=self.zone,
            rules=self.validation,
            raw=pd.Series(meter.raw, from_nanoseconds(meter.starts)),
            counts={rule: count for rule, count in meter.counts.items() if count},
            monthly_factors=part.factors.monthly,
            long_term=self._long_term(part, index_form),
            wake_curve=part.wake_curve,
        )

    @property
    def _wind_variant(self) -> str:
        """The most corrected variant that has no monthly factors."""
        return "speed" if "speed" in self.variants else "none"

    def _scaled(self, factors: Sequence[PartFactors]) -> Sequence[SpeedCorrection | None]:
        found = [factors[cluster.part].speed for cluster in self.engine.clusters]
        return found if any(found) else []

    def _split(self, part: FleetPart) -> Iterator[Message]:
        """Keep the production at which every variant has a value, and divide it."""
        powers = [p for (_, number), p in self.totals.growing.items() if number == part.number]
        before = np.count_nonzero(part.observed.valid)
        usable = ~np.isnan(np.sum(powers, axis=0)) & (part.capacity > 0)
        part.observed = observed = part.observed.only(usable)
        if lost := before - np.count_nonzero(observed.valid):
            yield note(
                "production.left_out",
                f"{lost:,} steps of the production of {part.name} were left out, because the "
                "weather has a gap or nothing was commissioned yet.",
            )
        if not np.nansum(observed.power) > 0:
            raise InputError(f"{part.key}: it has no output while there is weather and capacity.")
        part.split = split_production(observed, self.rules, self.index, self.zone)
        frame, fine = self.beside_production(part, ["none"]), observed.interval is None
        yield from doubt_production(part.name, frame, part.capacity, self.step, fine)

    def _fit_sigma(self, samples: Mapping[FleetPart, CalibrationSample]) -> None:
        used = [(sample, part.split.fitted.steps) for part, sample in samples.items()]
        smoothing: Any = self.engine.smoothing

        def simulate(sigma: float) -> Floats:
            rules = smoothing.changed(sigma=sigma)
            return np.concatenate([own.simulator(steps, rules)[0](1, 0) for own, steps in used])

        observed = [sample.simulator(steps, None)[1].power for sample, steps in used]
        sigma = fit_sigma(simulate, np.concatenate(observed))
        self.engine = replace(self.engine, smoothing=smoothing.changed(sigma=sigma))
        self.messages.append(
            note("fleet.sigma", f"Smoothing takes σ = {sigma:.2f} m/s, fitted to the production.")
        )

    def _fit_speed(self, part: FleetPart, sample: CalibrationSample) -> Iterator[Message]:
        smoothing = self.engine.smoothing
        with under(part.key):
            part.factors.speed = found = sample.fit_speed(part.split.fitted.steps, smoothing)
            if part.split.trial is not None:
                part.trial.speed = sample.fit_speed(part.split.trial, smoothing)
        yield note(
            "fleet.speed_fit",
            f"The speed of {part.name} was corrected to {found.scale:.3f}·v "
            f"{found.offset:+.2f} m/s, fitted to its production. That absorbs wakes and "
            "downtime too, so it is not the true wind.",
        )
        if not 0.5 < found.scale < 1.6 or abs(found.offset) > 0.9 * OFFSET_LIMITS[1]:
            yield warning(
                "fleet.large_speed_fit",
                f"The speed correction of {part.name} is implausibly large.",
                "Check the production, the capacity, and the weather's height and unit.",
            )

    def _fit_power(self, part: FleetPart) -> Iterator[Message]:
        fitted, weight = part.split.fitted.steps, part.capacity if self.rules.per_capacity else 1.0
        for variant, base in _BASE.items():
            for factors, steps in (part.factors, fitted), (part.trial, part.split.trial):
                if steps is not None and (base, part.number) in self.totals.growing:
                    power = self.power(base, part, trial=factors is part.trial)
                    factors.monthly[variant] = fit_monthly(
                        part.observed, power, steps, self.months, weight, self.rules.shrink
                    )
        hours = np.bincount(self.months[fitted], minlength=12) * (self.step / pd.Timedelta(hours=1))
        by_month = {MONTH_NAMES[month]: hours[month] for month in np.unique(self.months)}
        if names := ", ".join(name for name, own in by_month.items() if own == 0):
            yield warning(
                "fleet.unfitted_months",
                f"Power factors of {part.name} in {names}: there is no production to fit, so they "
                "are 1 and correct nothing.",
            )
        if names := ", ".join(name for name, own in by_month.items() if 0 < own < _FEW_HOURS):
            yield warning(
                "fleet.thin_months",
                f"Power factors of {part.name} in {names}: they rest on less than three days.",
            )

    def _long_term(self, part: FleetPart, form: IndexForm) -> LongTermProduction | None:
        """The wind index is the simulated output, which allows for growth and curtailment."""
        frame = self.beside_production(part, [self._wind_variant])
        frame = frame.set_axis(["power", "index"], axis=1)
        # Production and index share their steps, so half a month, as of alternate weeks, will do.
        months = aggregate(frame, self.step, "month", zone=self.zone, min_coverage=0.4)
        whole = pd.Series(self.power(self._wind_variant, part, fixed=True), self.index)
        try:
            found = by_wind_index(months, whole, form)
        except InputError as error:
            fact = note(
                "production.no_long_term", f"{part.name} has no long-term production. {error.fact}"
            )
            self.messages.append(fact)
            return None
        self.messages += [message.under(part.name) for message in found.messages]
        return found

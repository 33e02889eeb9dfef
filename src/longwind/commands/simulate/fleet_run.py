"""The steps of a simulation, in order: set up, correct the speed, correct the power, compare."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from longwind.commands.simulate.doubts import doubt_production
from longwind.commands.simulate.engine import Engine, SpeedFix, form_teams
from longwind.commands.simulate.factors import Factors, PartFactors, read_factors
from longwind.commands.simulate.fitting import CalibrationSample, fit_monthly, sample_steps
from longwind.commands.simulate.holdout import Split, split
from longwind.commands.simulate.log import Log, under
from longwind.commands.simulate.parts import divide, production_key, read_production
from longwind.commands.simulate.plants import Plant, read_plants
from longwind.commands.simulate.production import production_zone
from longwind.commands.simulate.schema import Fleet
from longwind.commands.simulate.speed import WindCorrections
from longwind.commands.simulate.weather import FleetWeather
from longwind.core.arrays import Bools, Floats
from longwind.core.errors import InputError
from longwind.core.progress import track
from longwind.core.timestamps import MONTH_NAMES, from_nanoseconds, nanoseconds
from longwind.io.zones import parse_zone
from longwind.power.factors import OFFSET_LIMITS
from longwind.power.fleet.observed import Observed
from longwind.power.fleet.validation import FITTED, HELD_OUT, ProductionCheck
from longwind.power.long_run import LongTermProduction, by_wind_index, installed_capacity
from longwind.power.periods import aggregate, calendar_month
from longwind.power.smoothing import fit_sigma

VARIANTS = ("none", "speed", "power", "both")
#: The variant that each one with monthly factors multiplies.
_BASE = {"power": "none", "both": "speed"}
_FEW_HOURS = 72


@dataclass(eq=False)
class Measured:
    """A part's production on the run's stamps, its periods, and the trial's factors."""

    observed: Observed
    split: Split = field(init=False)
    trial: PartFactors = field(default_factory=PartFactors)


class FleetRun:
    """Reads a fleet's inputs; `simulate` then fills `totals`, and each part's factors."""

    def __init__(self, fleet: Fleet, log: Log, workers: int | None, scheduler: str | None) -> None:
        self.fleet, self.log = fleet, log
        self.zone = production_zone(fleet.production, fleet.validation.tz)
        self.stored: Factors | None = None
        if fleet.correction.factors:
            with under("'correction.factors'"):
                self.stored = read_factors(log.files(fleet.correction.factors)[0])
            log.note(f"The factors of {fleet.correction.factors.name} were applied, none fitted.")
        plants = read_plants(fleet, self.zone, log)
        self.name = fleet.name or (plants[0].name if len(plants) == 1 else "The fleet")
        self.parts = divide(fleet, self.name, plants, self.stored, log)
        read_production(fleet, self.parts, log)
        self.plants = [plant for part in self.parts for plant in part.plants]
        with under("'weather'"):
            self.sky = sky = FleetWeather(fleet.weather, fleet.height.profile(), self.zone, log)
        spots = []
        for plant in self.plants:
            with under(plant.name):
                spots.append(sky.spot(plant.position))
        self.wind = WindCorrections(fleet, sky, log, self.stored.stations if self.stored else None)
        with under("'weather'"):
            sky.load([*spots, *self.wind.spots])
            heights = [group.hub_height for plant in plants for group in plant.groups]
            sky.describe_height(spots[0], heights)
        numbers = [number for number, part in enumerate(self.parts) for _ in part.plants]
        teams = form_teams(self.plants, spots, numbers, sky, fleet.power)
        self.engine = Engine(fleet, sky, teams, workers, scheduler)
        self.month_zone = parse_zone(self.stored.zone) if self.stored else self.zone
        self.months = calendar_month(sky.index, self.month_zone)
        self.capacity = [self._capacity(part.plants) for part in self.parts]
        self.measured: dict[int, Measured] = {}
        for number, part in enumerate(self.parts):
            if part.meter:
                with under(production_key(self.fleet, number)):
                    coverage = fleet.validation.min_coverage
                    self.measured[number] = Measured(part.meter.on(sky.index, sky.step, coverage))

    def simulate(self) -> None:
        """Run the fleet as often as its corrections need, which is once without production."""
        teams, rules = self.engine.teams, self.fleet.correction
        given = self.wind.fixes(teams, self.zone) if rules.speed else None
        if given is None and rules.speed and self.stored:
            given = self._scaled([part.factors for part in self.parts])
        fit_speed = rules.speed and given is None and not self.stored and bool(self.measured)
        smoothing = self.fleet.smoothing
        fit_spread = smoothing is not None and smoothing.sigma == "fit"
        units = sum(len(plant.groups) for plant in self.plants)
        steps = {
            number: sample_steps(measured.observed, units)
            for number, measured in self.measured.items()
            if fit_speed or fit_spread
        }
        fixes: dict[str, Sequence[SpeedFix | None]] = {"speed": given} if given else {}
        fixes["none"] = [None] * len(teams)
        self.totals = self.engine.run("Plants", fixes, steps)
        self._split()
        small = {
            number: CalibrationSample(
                [sample for sample in self.totals.samples if sample.team.part == number],
                steps[number],
                self.measured[number].observed,
                self.fleet.power,
            )
            for number in steps
        }
        if fit_spread:
            self._fit_sigma(small)
            self.totals = self.engine.run("Plants, smoothed", fixes)
        if fit_speed:
            self._fit_speed(small)
        if rules.power and not self.stored:
            for number in self.measured:
                self._fit_power(number)

    @property
    def variants(self) -> list[str]:
        """Those that the inputs allow."""
        simulated = {variant for variant, _ in self.totals.growing}
        monthly = {variant for part in self.parts for variant in part.factors.monthly}
        if self.fleet.correction.power:
            simulated |= {variant for variant in monthly if _BASE.get(variant) in simulated}
        return [variant for variant in VARIANTS if variant in simulated]

    def power(self, variant: str, number: int, *, fixed: bool = False) -> Floats:
        """A part's power [kW], with the capacity of the time or, if `fixed`, the final one."""
        sums = self.totals.fixed if fixed else self.totals.growing
        final = sum(plant.capacity for plant in self.parts[number].plants)
        return self.with_factors(
            sums[_BASE.get(variant, variant), number],
            self.parts[number].factors.monthly.get(variant),
            final if fixed else self.capacity[number],
        )

    def with_factors(self, power: Floats, monthly: Floats | None, cap: Floats | float) -> Floats:
        """Power times its monthly factors, if there are any, and capped if the fleet asks."""
        if monthly is None:
            return power
        power = power * monthly[self.months]
        return np.minimum(power, cap) if self.fleet.correction.cap else power

    def check(self, number: int) -> ProductionCheck:
        """A part's production beside the variants."""
        part, measured = self.parts[number], self.measured[number]
        meter, periods = part.meter, measured.split
        assert meter is not None
        final = {variant: self.power(variant, number) for variant in self.variants}
        samples, labels = {}, {FITTED: periods.fitted_label, HELD_OUT: periods.held_out_label}
        weekly = {FITTED: periods.fitted_weekly, HELD_OUT: periods.held_out_weekly}
        if self.stored or not (part.factors.speed or part.factors.monthly):
            steps, label = ~np.isnan(measured.observed.power), "all of the production"
            if self.fleet.correction.score_period and periods.held_out is not None:
                steps, label = periods.held_out, periods.held_out_label
            tuned = part.wake_curve is not None or self.engine.fleet is not self.fleet
            labels = (
                {FITTED: label} if tuned else {HELD_OUT: f"{label}; this run fitted none of it"}
            )
            weekly = dict.fromkeys(labels, steps is periods.held_out and periods.held_out_weekly)
            samples = dict.fromkeys(labels, self._sample(number, final, steps))
        else:
            samples[FITTED] = self._sample(number, final, periods.fitted)
            if periods.held_out is not None:
                scored = final if periods.trial is None else self._trial(number)
                samples[HELD_OUT] = self._sample(number, scored, periods.held_out)
            else:
                self.log.warn(
                    f"No production of {part.name} could be left out of the fit, so its scores "
                    "flatter the corrected variants."
                )
        groups = [group for plant in part.plants for group in plant.groups]
        return ProductionCheck(
            name=part.name,
            source=meter.source,
            samples=samples,
            labels={sample: labels[sample] for sample in samples},
            weekly=frozenset(sample for sample in samples if weekly[sample]),
            capacity=self.capacity[number],
            rating=sum(g.capacity for g in groups) / sum(g.number for g in groups),
            step=self.sky.step,
            resolution=measured.observed.resolution,
            zone=self.zone,
            rules=self.fleet.validation,
            raw=pd.Series(meter.raw, from_nanoseconds(meter.starts)),
            counts={rule: count for rule, count in meter.counts.items() if count},
            monthly_factors=part.factors.monthly,
            long_term=self._long_term(number),
            wake_curve=part.wake_curve,
        )

    def uncorrected(self, number: int) -> pd.DataFrame:
        """All of a part's ``observed`` production, beside the variant ``none``."""
        everything = np.ones(len(self.sky.index), dtype=bool)
        return self._sample(number, {"none": self.power("none", number)}, everything)

    def _capacity(self, plants: Sequence[Plant]) -> Floats:
        start = int(nanoseconds(self.sky.index)[0])
        dates = [start if plant.commissioned is None else plant.commissioned for plant in plants]
        capacities = [plant.capacity for plant in plants]
        return installed_capacity(self.sky.index, capacities, [pd.Timestamp(d) for d in dates])

    def _scaled(self, factors: Sequence[PartFactors]) -> list[SpeedFix | None] | None:
        fixes: list[SpeedFix | None] = [factors[team.part].speed for team in self.engine.teams]
        return fixes if any(fixes) else None

    def _split(self) -> None:
        """Keep the production at which every variant has a value, and divide it."""
        for number, measured in self.measured.items():
            powers = [p for (_, part), p in self.totals.growing.items() if part == number]
            before = np.count_nonzero(~np.isnan(measured.observed.power))
            usable = ~np.isnan(np.sum(powers, axis=0)) & (self.capacity[number] > 0)
            measured.observed = observed = measured.observed.only(usable)
            name, valid = self.parts[number].name, ~np.isnan(observed.power)
            if lost := before - np.count_nonzero(valid):
                self.log.note(
                    f"{lost:,} steps of the production of {name} were left out, because the "
                    "weather has a gap or nothing was commissioned yet."
                )
            with under(production_key(self.fleet, number)):
                if not np.nansum(observed.power) > 0:
                    raise InputError("it has no output while there is weather and capacity.")
            measured.split = split(observed, self.fleet.correction, self.sky.index, self.zone)
            frame, fine = self.uncorrected(number), observed.interval is None
            doubt_production(name, frame, self.capacity[number], self.sky.step, fine, self.log)

    def _fit_sigma(self, small: dict[int, CalibrationSample]) -> None:
        used = {number: self.measured[number].split.fitted for number in small}
        smoothing: Any = self.fleet.smoothing

        def simulate(sigma: float) -> Floats:
            rules = smoothing.model_copy(update={"sigma": sigma})
            return np.concatenate([m.simulator(used[n], rules)[0](1, 0) for n, m in small.items()])

        observed = [m.simulator(used[n], None)[1].power for n, m in small.items()]
        sigma = fit_sigma(simulate, np.concatenate(observed))
        self.log.note(f"Smoothing takes σ = {sigma:.2f} m/s, fitted to the production.")
        update = {"smoothing": smoothing.model_copy(update={"sigma": sigma})}
        self.engine = replace(self.engine, fleet=self.fleet.model_copy(update=update))

    def _fit_speed(self, small: dict[int, CalibrationSample]) -> None:
        smoothing = self.engine.fleet.smoothing
        for number, miniature in track(small.items(), "Speed fits", len(small)):
            part, measured = self.parts[number], self.measured[number]
            with under(production_key(self.fleet, number)):
                part.factors.speed = found = miniature.fit_speed(measured.split.fitted, smoothing)
                if measured.split.trial is not None:
                    measured.trial.speed = miniature.fit_speed(measured.split.trial, smoothing)
            self.log.note(
                f"The speed of {part.name} was corrected to {found.scale:.3f}·v "
                f"{found.offset:+.2f} m/s, fitted to its production. That absorbs wakes and "
                "downtime too, so it is not the true wind."
            )
            if not 0.5 < found.scale < 1.6 or abs(found.offset) > 0.9 * OFFSET_LIMITS[1]:
                self.log.warn(
                    f"The speed correction of {part.name} is implausibly large. Check the "
                    "production, the capacity, and the weather's height and unit."
                )
        trials = [
            self.measured[n].trial if n in small else PartFactors() for n in range(len(self.parts))
        ]
        fixes = {
            "speed": self._scaled([p.factors for p in self.parts]),
            "trial": self._scaled(trials),
        }
        more = self.engine.run("Plants, corrected", {k: v for k, v in fixes.items() if v})
        self.totals.regions = {}
        self.totals.add(more)

    def _trial_base(self, variant: str, number: int) -> Floats:
        growing = self.totals.growing
        if variant == "speed" and self.measured[number].trial.speed:
            variant = "trial"
        return growing[variant, number]

    def _fit_power(self, number: int) -> None:
        part, measured = self.parts[number], self.measured[number]
        observed, periods = measured.observed, measured.split
        weight = self.capacity[number] if self.fleet.correction.per_capacity else 1.0
        for variant, base in _BASE.items():
            if (base, number) in self.totals.growing:
                simulated = self.totals.growing[base, number]
                part.factors.monthly[variant] = fit_monthly(
                    observed, simulated, periods.fitted, self.months, weight
                )
                if periods.trial is not None:
                    measured.trial.monthly[variant] = fit_monthly(
                        observed, self._trial_base(base, number), periods.trial, self.months, weight
                    )
        hours = np.bincount(self.months[periods.fitted], minlength=12) * (
            self.sky.step / pd.Timedelta(hours=1)
        )
        simulated_months = np.bincount(self.months, minlength=12) > 0
        for which, consequence in (
            (hours == 0, "there is no production to fit, so they are 1 and correct nothing"),
            ((hours > 0) & (hours < _FEW_HOURS), "they rest on less than three days"),
        ):
            if names := [MONTH_NAMES[month] for month in np.flatnonzero(which & simulated_months)]:
                self.log.warn(f"Power factors of {part.name} in {', '.join(names)}: {consequence}.")

    def _trial(self, number: int) -> dict[str, Floats]:
        """Each variant as the trial's fit gives it."""
        monthly, capacity = self.measured[number].trial.monthly, self.capacity[number]
        return {
            variant: self.with_factors(
                self._trial_base(_BASE.get(variant, variant), number),
                monthly.get(variant),
                capacity,
            )
            for variant in self.variants
        }

    def _sample(self, number: int, powers: dict[str, Floats], steps: Bools) -> pd.DataFrame:
        observed = self.measured[number].observed.only(steps)
        columns = {variant: observed.like(power) for variant, power in powers.items()}
        return pd.DataFrame({"observed": observed.power, **columns}, index=self.sky.index)

    def _long_term(self, number: int) -> LongTermProduction | None:
        """The wind index is the simulated output, which allows for growth and curtailment."""
        variant = "speed" if "speed" in self.variants else "none"
        everything = np.ones(len(self.sky.index), dtype=bool)
        frame = self._sample(number, {"index": self.power(variant, number)}, everything)
        frame = frame.rename(columns={"observed": "power"})
        # Production and index share their steps, so half a month, as of alternate weeks, will do.
        months = aggregate(frame, self.sky.step, "month", zone=self.zone, min_coverage=0.4)
        whole = pd.Series(self.power(variant, number, fixed=True), self.sky.index)
        try:
            found = by_wind_index(months, whole, self.fleet.long_run.index_form)
        except InputError as error:
            self.log.note(f"{self.parts[number].name} has no long-term production. {error}")
            return None
        for text in (m for m in found.messages if m.level == "warning"):
            self.log.warn(f"{self.parts[number].name}: {text}")
        return found

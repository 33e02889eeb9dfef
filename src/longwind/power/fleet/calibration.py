"""Production on a simulation's timestamps, its division into samples, and the fits to it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import tzinfo
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from longwind.core.arrays import Bools, Floats, Ints
from longwind.core.climate import group_mean
from longwind.core.errors import InputError
from longwind.core.timestamps import DAY, nanoseconds, wall_clock
from longwind.io.production import MONTHLY
from longwind.power.fleet.engine import ClusterSample
from longwind.power.fleet.plants import FarmCurveBuilder
from longwind.power.fleet.settings import (
    ALTERNATE_WEEKS,
    CorrectionRules,
    Power,
    Smoothing,
    in_period,
)
from longwind.power.fleet.wind import ScaledSpeed
from longwind.power.production import fit_scale_and_offset, power_factors, scaled_speed

# The most hub speeds, over all plants, that a fit of two numbers keeps in memory.
_SAMPLE_VALUES = 8_000_000
# Fewer intervals cannot tell a scale from an offset.
_FEWEST_FOR_OFFSET = 24
# With this much production in a second year, whole years are held out and not weeks.
_REPEATED = pd.Timedelta(days=240)
# A fit to more speeds first tries every so many steps, which meets all hours of the day.
_QUICK_VALUES, _THINNING = 10_000, 23


@dataclass(frozen=True, eq=False)
class Observed:
    """Production [kW] at each step of a simulation, and the curtailment that was recorded.

    Production that is coarser than the simulation is spread evenly over its steps, and `interval`
    numbers its intervals. `resolution` is the longer of the two steps [ns].
    """

    power: Floats
    permitted: Floats
    withheld: Floats
    interval: Ints | None
    resolution: int

    @property
    def valid(self) -> Bools:
        """Which steps have a value."""
        return ~np.isnan(self.power)

    def like(self, simulated: Floats) -> Floats:
        """A simulated power as the meter would have seen it: curtailed, and with the same gaps.

        Steps of complete shutdown, with nothing permitted, become missing.
        """
        power = np.maximum(simulated * self.permitted - self.withheld, 0.0)
        power[~self.valid | (self.permitted == 0)] = np.nan
        if self.interval is None:
            return power
        return group_mean(power, self.interval, self.interval.max(initial=0) + 1)[self.interval]

    def only(self, usable: Bools) -> "Observed":
        """The production of the intervals that are `usable` throughout."""
        if self.interval is not None:
            usable = np.bincount(self.interval, ~usable)[self.interval] == 0
        return replace(self, power=np.where(usable, self.power, np.nan))

    def at(self, steps: Ints | Bools) -> "Observed":
        """Some of the steps."""
        interval = None if self.interval is None else self.interval[steps]
        arrays = self.power[steps], self.permitted[steps], self.withheld[steps]
        return Observed(*arrays, interval, self.resolution)


class Subset(NamedTuple):
    """Steps of a production, what a report calls them, and whether they are alternate weeks."""

    steps: Bools
    label: str = "all of the production"
    weekly: bool = False


class ProductionSplit(NamedTuple):
    """Which steps of production the delivered fit uses, and which are held out for scoring.

    The held-out steps are scored with the delivered fit if the user set them apart, and else with
    a second fit on the `trial` steps.
    """

    fitted: Subset
    held_out: Subset | None = None
    trial: Bools | None = None


def split_production(
    observed: Observed, rules: CorrectionRules, index: pd.DatetimeIndex, zone: tzinfo
) -> ProductionSplit:
    """The user's periods, or else all of the production with a trial on half of it."""

    def chosen(key: str, period: Any) -> Subset | None:
        if period is None:
            return None
        if not (steps := observed.only(in_period(period, index, zone)).valid).any():
            raise InputError(f"'correction.{key}' holds none of the valid production.")
        if period in ALTERNATE_WEEKS:
            return Subset(steps, period.replace("-", " "), weekly=True)
        ends = period.split(":") if isinstance(period, str) else period
        return Subset(steps, f"{ends[0] or 'the start'} to {ends[1] or 'the end'}")

    fitted = chosen("fit_period", rules.fit_period)
    held = chosen("score_period", rules.score_period)
    if (given := fitted or held) is None:
        return _halves(observed, index, zone)
    rest = Subset(observed.valid & ~given.steps, "the rest of the production")
    fitted, held = fitted or rest, held or rest
    if not fitted.steps.any() or (fitted.steps & held.steps).any():
        raise InputError("'correction.score_period' must leave out the production that is fitted.")
    return ProductionSplit(fitted, held if held.steps.any() else None)


def _halves(observed: Observed, index: pd.DatetimeIndex, zone: tzinfo) -> ProductionSplit:
    """Two interleaved halves, of which the first has every calendar month of the second."""
    clock, valid = wall_clock(index, zone), observed.valid
    month = clock.month.to_numpy()
    years = pd.Series(clock.year).where(valid).groupby(month).rank(method="dense")
    # Weeks share their month's weather, so only another year shows what monthly factors are worth.
    repeated = (years == 2).sum() * (index[1] - index[0]) >= _REPEATED
    weekly = observed.resolution <= 2 * DAY and not repeated
    if not weekly:
        first = (years % 2 == 1).to_numpy()
        label = "every second year of each month, after a fit on the others"
    else:
        first, label = in_period("odd-weeks", index, zone), "even weeks, after a fit on odd weeks"
        if not 0.25 < first[valid].mean() < 0.75:
            week = pd.Series((nanoseconds(clock) // DAY + 3) // 7)
            first = (week.where(valid).rank(method="dense") % 2 == 1).to_numpy()
            label = "every second week of the production, after a fit on the others"
    trial = observed.only(first).valid
    held = observed.only(~first & np.isin(month, month[first & valid])).valid
    if not (trial.any() and held.any()):
        return ProductionSplit(Subset(valid))
    return ProductionSplit(Subset(valid), Subset(held, label, weekly), trial)


def sample_steps(observed: Observed, curves: int) -> Ints:
    """The steps on which to fit the speed: all that are valid, or a seeded draw of intervals."""
    steps = np.flatnonzero(observed.valid)
    share = _SAMPLE_VALUES / (curves * len(steps))
    if share >= 1:
        return steps
    intervals = steps if observed.interval is None else observed.interval[steps]
    distinct = np.unique(intervals)
    size = min(max(int(share * len(distinct)), 2 * _FEWEST_FOR_OFFSET), len(distinct))
    return steps[np.isin(intervals, np.random.default_rng(0).choice(distinct, size, False))]


class CalibrationSample(NamedTuple):
    """The plants of one production at the sampled `steps`, small enough to simulate many times."""

    samples: Sequence[ClusterSample]
    steps: Ints
    observed: Observed
    rules: Power

    def simulator(
        self, used: Bools, smoothing: Smoothing | None
    ) -> tuple[Callable[[float, float], Floats], Observed]:
        """Power at the `used` steps as a function of scale and offset, and what was observed."""
        kept = used[self.steps]
        steps, observed = self.steps[kept], self.observed.at(self.steps[kept])
        terms = []
        for cluster, roughness, winds in self.samples:
            curves = FarmCurveBuilder(self.rules, smoothing, roughness).build(cluster.plants)
            for curve, (speed, air) in zip(curves, winds, strict=True):
                density = air if isinstance(air, float) else air[kept]
                terms.append((curve, speed[kept], density, steps >= cluster.first))

        def simulate(scale: float, offset: float) -> Floats:
            total = np.zeros(len(steps))
            for curve, speed, air, running in terms:
                total += np.where(running, curve.power(scaled_speed(speed, scale, offset), air), 0)
            return observed.like(total)

        return simulate, observed

    def fit_speed(self, used: Bools, smoothing: Smoothing | None) -> ScaledSpeed:
        """The scale, and the offset if the production has enough intervals to show it."""
        simulate, observed = self.simulator(used, smoothing)
        intervals = observed.power if observed.interval is None else np.unique(observed.interval)
        start = (1.0, 0.5)
        if observed.interval is None and len(intervals) * len(self.samples) > _QUICK_VALUES:
            # A rough fit to a few of the steps leaves the full one only its last rounds.
            few = used & (np.arange(len(used)) % _THINNING == 0)
            if np.nansum(self.observed.power[self.steps[few[self.steps]]]) > 0:
                rough, seen = self.simulator(few, smoothing)
                start = fit_scale_and_offset(rough, seen.power)
        offset = len(intervals) >= _FEWEST_FOR_OFFSET
        found = fit_scale_and_offset(simulate, observed.power, with_offset=offset, start=start)
        return ScaledSpeed(*found)


def fit_monthly(
    observed: Observed,
    simulated: Floats,
    used: Bools,
    months: Ints,
    capacity: Floats | float,
    shrink: float = 0.0,
) -> Floats:
    """The twelve power factors of the `used` steps, moved by the share `shrink` to their mean."""
    measured, factors = np.where(used, observed.power, np.nan), np.ones(12)
    # Power withheld is subtracted after the factor acts, and a long interval may span two
    # months; in both cases the sums agree only after a few rounds.
    plain = not np.nansum(observed.withheld) and (
        observed.interval is None or observed.resolution >= MONTHLY
    )
    for _ in range(1 if plain else 12):
        seen = observed.like(simulated * factors[months])
        factors = factors * power_factors(measured, seen, months, capacity)
    energy = np.bincount(months[used], np.nan_to_num(simulated[used]), 12)
    mean = energy @ factors / (energy.sum() or 1.0)
    return np.where(energy > 0, factors + shrink * (mean - factors), factors)

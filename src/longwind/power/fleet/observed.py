"""Production on a simulation's timestamps, and its division into fitted and held-out steps."""

from dataclasses import dataclass, replace
from datetime import tzinfo
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from longwind.core.arrays import Bools, Floats, Ints
from longwind.core.climate import group_mean
from longwind.core.errors import InputError
from longwind.core.timestamps import DAY, nanoseconds, wall_clock
from longwind.power.fleet.settings import ALTERNATE_WEEKS, CorrectionRules, in_period
from longwind.power.production import curtailed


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
        """A simulated power as the meter would have seen it, with the same gaps."""
        power = curtailed(simulated, permitted=self.permitted, withheld=self.withheld)
        power[~self.valid] = np.nan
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
    clock, valid, weekly = wall_clock(index, zone), observed.valid, observed.resolution <= 2 * DAY
    month = clock.month.to_numpy()
    if not weekly:
        years = pd.Series(clock.year).where(valid).groupby(month).rank(method="dense")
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

"""Production on a simulation's stamps."""

from dataclasses import dataclass, replace

import numpy as np

from longwind.core.arrays import Bools, Floats, Ints
from longwind.core.climate import group_mean
from longwind.core.timestamps import DAY
from longwind.power.production import (
    curtailed,
)

#: Production with a step from this length on is taken as totals of calendar months [ns].
MONTHLY = 28 * DAY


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

    def like(self, simulated: Floats) -> Floats:
        """A simulated power as the meter would have seen it, with the same gaps."""
        power = curtailed(simulated, permitted=self.permitted, withheld=self.withheld)
        power[np.isnan(self.power)] = np.nan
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

"""Fitting a simulation to production."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from longwind.core.arrays import Bools, Floats, Ints
from longwind.io.production import MONTHLY
from longwind.power.factors import fit_scale_and_offset, power_factors, scaled_speed
from longwind.power.fleet.engine import ClusterSample
from longwind.power.fleet.observed import Observed
from longwind.power.fleet.plants import FarmCurveBuilder
from longwind.power.fleet.settings import Power, Smoothing
from longwind.power.fleet.wind import ScaledSpeed

# The most hub speeds, over all plants, that a fit of two numbers keeps in memory.
_SAMPLE_VALUES = 8_000_000
# Fewer intervals cannot tell a scale from an offset.
_FEWEST_FOR_OFFSET = 24
# A fit to more speeds first tries every so many steps, which meets all hours of the day.
_QUICK_VALUES, _THINNING = 10_000, 23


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
        terms = [
            (
                curve,
                speed[kept],
                air if isinstance(air, float) else air[kept],
                steps >= cluster.first,
            )
            for cluster, roughness, winds in self.samples
            for curve, (speed, air) in zip(
                FarmCurveBuilder(self.rules, smoothing, roughness).build(cluster.plants),
                winds,
                strict=True,
            )
        ]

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
        found = fit_scale_and_offset(
            simulate,
            observed.power,
            with_offset=len(intervals) >= _FEWEST_FOR_OFFSET,
            start=start,
        )
        return ScaledSpeed(*found)


def fit_monthly(
    observed: Observed, simulated: Floats, used: Bools, months: Ints, capacity: Floats | float
) -> Floats:
    """The twelve power factors of the `used` steps."""
    measured, factors = np.where(used, observed.power, np.nan), np.ones(12)
    # Power withheld is subtracted after the factor acts, and a long interval may span two
    # months; in both cases the sums agree only after a few rounds.
    plain = not np.nansum(observed.withheld) and (
        observed.interval is None or observed.resolution >= MONTHLY
    )
    for _ in range(1 if plain else 12):
        seen = observed.like(simulated * factors[months])
        factors = factors * power_factors(measured, seen, months, capacity)
    return factors

"""One pass over a fleet: batches of plants are simulated, here or on workers, and summed.

Memory holds the sums and a few batches, whatever the number of plants. A batch carries its own
weather, so a cluster's workers need not see the files.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from longwind.core.arrays import Floats, Ints
from longwind.core.parallel import track, unordered_map
from longwind.core.period import Period
from longwind.core.turbine import STANDARD_DENSITY
from longwind.power.fleet.plants import FarmCurveBuilder, Plant
from longwind.power.fleet.settings import Air, Power, Smoothing
from longwind.power.fleet.weather import FleetWeather, NodeWeights, SiteWeather

#: A correction of the wind: from a site's weather, a hub height and its speed, to a new speed.
SpeedCorrection: TypeAlias = Callable[[SiteWeather, float, Floats], Floats]

# Limits in values, one for each step: of a batch's nodes, of its plants, and of a whole run
# that is done before worker processes would have started.
_BATCH_NODES, _BATCH_PLANTS, _SMALL_RUN = 1.5e6, 2e6, 30e6


@dataclass(frozen=True, eq=False)
class PlantCluster:
    """A plant, or the plants of a cluster, which run from step `first`.

    `part` numbers the part of the fleet that they belong to, which has one production.
    """

    plants: tuple[Plant, ...]
    weights: NodeWeights
    part: int
    first: int

    @property
    def capacity(self) -> float:
        """[kW]."""
        return sum(plant.capacity for plant in self.plants)


class ClusterSample(NamedTuple):
    """A cluster's hub speed and density for each of its curves, at the steps that a fit uses."""

    cluster: PlantCluster
    roughness: float | None
    winds: list[tuple[Floats, float | Floats]]


@dataclass
class Totals:
    """What a pass yields. A variant is one of the names under which corrections were given.

    Attributes
    ----------
    growing, fixed : dict
        Power [kW] by variant and part, of the capacity at the time and of the final capacity.
    regions : dict
        Growing power by part and region, for the pass's first variant.
    means : dict
        Mean hub speed and capacity factor, by cluster number and variant.
    counts : Counter
        The most steps that were changed at any site, by reason: an implausible quantity, or
        what `hub_speed` counts.
    """

    growing: dict[tuple[str, int], Floats] = field(default_factory=dict)
    fixed: dict[tuple[str, int], Floats] = field(default_factory=dict)
    regions: dict[tuple[int, str], Floats] = field(default_factory=dict)
    means: dict[tuple[int, str], tuple[float, float]] = field(default_factory=dict)
    samples: list[ClusterSample] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)

    def add(self, other: "Totals") -> None:
        """Add further plants."""
        for name in ("growing", "fixed", "regions"):
            for key, power in getattr(other, name).items():
                _accumulate(getattr(self, name), key, power)
        self.means |= other.means
        self.samples += other.samples
        self.counts |= other.counts


class _Job(NamedTuple):
    """A cluster with its weather, its correction in each variant, and the steps to sample."""

    number: int
    cluster: PlantCluster
    site: SiteWeather
    corrections: dict[str, SpeedCorrection | None]
    sampled: Ints | None


def form_clusters(
    parts: Sequence[Sequence[Plant]],
    sites: Mapping[Plant, NodeWeights],
    index: pd.DatetimeIndex,
    rules: Power,
) -> list[PlantCluster]:
    """Each plant alone, or clusters of those that differ in nothing but turbines and wakes."""
    members: dict[Any, list[Plant]] = defaultdict(list)
    for part, plants in enumerate(parts):
        for plant in plants:
            first, wakes = Period(plant.commissioned).rows(index).start or 0, plant.applied_wakes
            alike = plant.region, id(plant.fit), repr(wakes.wind_curve)
            apart = rules.aggregation != "cluster" or wakes.thrust_factor
            members[sites[plant], part, first, plant if apart else alike].append(plant)
    return [PlantCluster(tuple(own), *key[:3]) for key, own in members.items()]


@dataclass(frozen=True, eq=False)
class Engine:
    """Runs passes over the same clusters and weather."""

    weather: FleetWeather
    clusters: list[PlantCluster]
    power: Power
    air: Air
    smoothing: Smoothing | None
    workers: int | None
    scheduler: str | None

    def run(
        self,
        label: str,
        corrections: Mapping[str, Sequence[SpeedCorrection | None]],
        sampled: Mapping[int, Ints] | None = None,
    ) -> Totals:
        """Simulate each variant, given a correction for each cluster.

        A variant with an empty list is left out. Each part's `sampled` steps are kept for fits.
        """

        def job(number: int) -> _Job:
            cluster = self.clusters[number]
            own = {variant: each[number] for variant, each in corrections.items() if each}
            site = self.weather.site(cluster.weights)
            return _Job(number, cluster, site, own, (sampled or {}).get(cluster.part))

        groups = list(self._groups())
        batches = (list(map(job, numbers)) for numbers in groups)
        simulate = partial(_simulate, self.power, self.air, self.smoothing)
        small = len(self.clusters) * len(self.weather.index) < _SMALL_RUN
        workers = self.workers or (1 if small else None)
        totals, waiting, due = Totals(), {}, 0
        finished = unordered_map(simulate, batches, workers=workers, scheduler=self.scheduler)
        with closing(finished):
            for position, batch in track(finished, label, len(groups)):
                # Sum in a fixed order, so that rounding does not depend on which worker is quick.
                waiting[position] = batch
                while due in waiting:
                    totals.add(waiting.pop(due))
                    due += 1
        return totals

    def _groups(self) -> Iterator[list[int]]:
        """Cluster numbers in batches of neighbours."""
        steps, batch = len(self.weather.index), list[int]()
        nodes: set[Any] = set()
        for number, cluster in sorted(enumerate(self.clusters), key=lambda item: item[1].weights):
            own = {node for node, _ in cluster.weights}
            full = len(batch) * steps > _BATCH_PLANTS
            if batch and (full or (own - nodes and len(nodes) * steps > _BATCH_NODES)):
                yield batch
                batch, nodes = [], set()
            batch.append(number)
            nodes |= own
        yield batch


def _accumulate(sums: dict[Any, Floats], key: Any, power: Floats, first: int = 0) -> None:
    if key not in sums:
        sums[key] = np.zeros_like(power)
    sums[key][first:] += power[first:]


def _wind(
    site: SiteWeather, height: float, rules: Power, air: Air, counts: Counter[str]
) -> tuple[Floats, float | Floats]:
    """Speed and density at a height."""
    if air.density or not rules.needs_density:
        return site.speed(height, counts), air.density or STANDARD_DENSITY
    for node, _ in site.nodes:
        counts |= node.implausible
    return site.speed(height, counts), site.density(height, air)


def _mean(values: Floats) -> float:
    return np.nan if np.isnan(values).all() else float(np.nanmean(values))


def _simulate(rules: Power, air: Air, smoothing: Smoothing | None, batch: list[_Job]) -> Totals:
    totals = Totals()
    known: dict[tuple[NodeWeights, float], tuple[Floats, float | Floats]] = {}
    for number, cluster, site, corrections, steps in batch:
        curves = FarmCurveBuilder(rules, smoothing, site.roughness()).build(cluster.plants)
        known = {key: wind for key, wind in known.items() if key[0] == cluster.weights}
        for height in (curve.height for curve in curves):
            if (cluster.weights, height) not in known:
                known[cluster.weights, height] = _wind(site, height, rules, air, totals.counts)
        winds = [known[cluster.weights, curve.height] for curve in curves]
        for order, (variant, correct) in enumerate(corrections.items()):
            power, mean_speed = np.zeros(len(winds[0][0])), 0.0
            for curve, (free, density) in zip(curves, winds, strict=True):
                speed = correct(site, curve.height, free) if correct else free
                power += curve.power(speed, density)
                mean_speed += _mean(speed) * curve.capacity / cluster.capacity
            totals.means[number, variant] = mean_speed, _mean(power) / cluster.capacity
            _accumulate(totals.fixed, (variant, cluster.part), power)
            _accumulate(totals.growing, (variant, cluster.part), power, cluster.first)
            if order == 0:
                key = cluster.part, cluster.plants[0].region
                _accumulate(totals.regions, key, power.astype(np.float32), cluster.first)
        if steps is not None:
            kept = [(v[steps], rho if isinstance(rho, float) else rho[steps]) for v, rho in winds]
            totals.samples.append(ClusterSample(cluster, site.roughness(), kept))
    return totals

"""One pass over a fleet: batches of plants are simulated, here or on workers, and summed.

Memory holds the sums and a few batches, whatever the number of plants. A batch carries its own
weather, so a cluster's workers need not see the files.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from longwind.commands.simulate.plants import Plant
from longwind.commands.simulate.schema import Fleet
from longwind.commands.simulate.units import FarmCurveBuilder, wakes_of
from longwind.commands.simulate.weather import FleetWeather, NodeWeights, SiteWeather
from longwind.core.arrays import Floats, Ints
from longwind.core.parallel import unordered_map
from longwind.core.progress import track
from longwind.core.timestamps import nanoseconds
from longwind.core.turbine import STANDARD_DENSITY
from longwind.power.fleet.settings import Air, Power, Smoothing

#: A correction of the wind: from a place, a hub height and the speed there, to a new speed.
SpeedFix: TypeAlias = Callable[[SiteWeather, float, Floats], Floats]

# Limits in values, one for each step: of a batch's nodes, of its plants, and of a whole run
# that is done before worker processes would have started.
_BATCH_NODES, _BATCH_PLANTS, _SMALL_RUN = 1.5e6, 2e6, 30e6


@dataclass(frozen=True, eq=False)
class PlantCluster:
    """A plant, or the plants of a cluster, which run from step `first` and share a production."""

    plants: tuple[Plant, ...]
    spot: NodeWeights
    part: int
    first: int

    @property
    def capacity(self) -> float:
        """[kW]."""
        return sum(plant.capacity for plant in self.plants)


class Sample(NamedTuple):
    """A team's hub speed and density for each of its units, at the steps that a fit uses."""

    team: PlantCluster
    roughness: float | None
    winds: list[tuple[Floats, float | Floats]]


@dataclass
class Totals:
    """What a pass yields. A variant is one of the names under which `SpeedFix`es were given.

    Attributes
    ----------
    growing, fixed : dict
        Power [kW] by variant and part, of the capacity at the time and of the final capacity.
    regions : dict
        Growing power by part and region, for the pass's first variant.
    means : dict
        Mean hub speed and capacity factor, by team number and variant.
    counts : Counter
        The most steps that any place had to change or stand in for, by reason.
    """

    growing: dict[tuple[str, int], Floats] = field(default_factory=dict)
    fixed: dict[tuple[str, int], Floats] = field(default_factory=dict)
    regions: dict[tuple[int, str], Floats] = field(default_factory=dict)
    means: dict[tuple[int, str], tuple[float, float]] = field(default_factory=dict)
    samples: list[Sample] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)

    def add(self, other: "Totals") -> None:
        """Add further plants."""
        for name in ("growing", "fixed", "regions"):
            for key, power in getattr(other, name).items():
                _accumulate(getattr(self, name), key, power)
        self.means |= other.means
        self.samples += other.samples
        self.counts |= other.counts


class _Batch(NamedTuple):
    teams: dict[int, PlantCluster]
    places: dict[NodeWeights, SiteWeather]
    fixes: dict[str, dict[int, SpeedFix | None]]
    sampled: Mapping[int, Ints]
    rules: Power
    air: Air
    smoothing: Smoothing | None


def form_teams(
    plants: Sequence[Plant],
    spots: Sequence[NodeWeights],
    parts: Sequence[int],
    sky: FleetWeather,
    rules: Power,
) -> list[PlantCluster]:
    """Each plant alone, or clusters of those that differ in nothing but turbines and wakes."""
    members: dict[Any, list[Plant]] = defaultdict(list)
    for number, (plant, spot, part) in enumerate(zip(plants, spots, parts, strict=True)):
        date = plant.commissioned
        first = 0 if date is None else int(np.searchsorted(nanoseconds(sky.index), date))
        wakes = wakes_of(plant)
        alike = plant.region, repr(plant.fit), repr(wakes.wind_curve)
        apart = rules.aggregation != "cluster" or wakes.thrust_factor
        members[spot, part, first, number if apart else alike].append(plant)
    return [PlantCluster(tuple(own), *key[:3]) for key, own in members.items()]


@dataclass(frozen=True, eq=False)
class Engine:
    """Runs passes over the same teams and weather."""

    fleet: Fleet
    sky: FleetWeather
    teams: list[PlantCluster]
    workers: int | None
    scheduler: str | None

    def run(
        self,
        label: str,
        fixes: Mapping[str, Sequence[SpeedFix | None]],
        sampled: Mapping[int, Ints] | None = None,
    ) -> Totals:
        """Simulate each variant, given a fix for each team; keep each part's `sampled` steps."""
        groups = list(self._groups())
        batches = (self._batch(numbers, fixes, sampled or {}) for numbers in groups)
        small = len(self.teams) * len(self.sky.index) < _SMALL_RUN
        workers = self.workers or (1 if small else None)
        totals, waiting, due = Totals(), {}, 0
        finished = unordered_map(_simulate, batches, workers=workers, scheduler=self.scheduler)
        with closing(finished):
            for position, batch in track(finished, label, len(groups)):
                # Sum in a fixed order, so that rounding does not depend on which worker is quick.
                waiting[position] = batch
                while due in waiting:
                    totals.add(waiting.pop(due))
                    due += 1
        return totals

    def _groups(self) -> Iterator[list[int]]:
        """PlantCluster numbers in batches of neighbours."""
        steps, batch = len(self.sky.index), list[int]()
        nodes: set[Any] = set()
        for number, team in sorted(enumerate(self.teams), key=lambda item: item[1].spot):
            own = {node for node, _ in team.spot}
            full = len(batch) * steps > _BATCH_PLANTS
            if batch and (full or (own - nodes and len(nodes) * steps > _BATCH_NODES)):
                yield batch
                batch, nodes = [], set()
            batch.append(number)
            nodes |= own
        yield batch

    def _batch(
        self,
        numbers: list[int],
        fixes: Mapping[str, Sequence[SpeedFix | None]],
        sampled: Mapping[int, Ints],
    ) -> _Batch:
        teams = {number: self.teams[number] for number in numbers}
        return _Batch(
            teams,
            {team.spot: self.sky.place(team.spot) for team in teams.values()},
            {name: {number: each[number] for number in numbers} for name, each in fixes.items()},
            {team.part: sampled[team.part] for team in teams.values() if team.part in sampled},
            self.fleet.power,
            self.fleet.air,
            self.fleet.smoothing,
        )


def _accumulate(sums: dict[Any, Floats], key: Any, power: Floats, first: int = 0) -> None:
    if key not in sums:
        sums[key] = np.zeros_like(power)
    sums[key][first:] += power[first:]


def _wind(
    batch: _Batch, place: SiteWeather, height: float
) -> tuple[Floats, float | Floats, Counter[str]]:
    counted, air = place.afresh(), batch.air
    density: float | Floats = air.density or STANDARD_DENSITY
    if batch.rules.needs_density and air.density is None:
        density = counted.density(height, air.law, air.temperature)
    speed, counts = counted.speed(height), Counter[str]()
    for node, _ in counted.nodes:
        counts |= node.counts
    if not np.ndim(density):
        counts = Counter({why: n for why, n in counts.items() if "implausible" not in why})
    return speed, density, counts


def _mean(values: Floats) -> float:
    return np.nan if np.isnan(values).all() else float(np.nanmean(values))


def _simulate(batch: _Batch) -> Totals:
    totals = Totals()
    known: dict[tuple[NodeWeights, float], tuple[Floats, float | Floats]] = {}
    for number, team in batch.teams.items():
        place = batch.places[team.spot].afresh()
        units = FarmCurveBuilder(batch.rules, batch.smoothing, place.roughness()).units(team.plants)
        known = {key: wind for key, wind in known.items() if key[0] == team.spot}
        for unit in units:
            if (team.spot, unit.height) not in known:
                speed, density, counts = _wind(batch, place, unit.height)
                known[team.spot, unit.height] = speed, density
                totals.counts |= counts
        winds = [known[team.spot, unit.height] for unit in units]
        for order, (variant, fixes) in enumerate(batch.fixes.items()):
            fix, power, mean_speed = fixes[number], np.zeros(len(winds[0][0])), 0.0
            for unit, (free, density) in zip(units, winds, strict=True):
                speed = fix(place, unit.height, free) if fix else free
                power += unit.power(speed, density)
                mean_speed += _mean(speed) * unit.capacity / team.capacity
            totals.means[number, variant] = mean_speed, _mean(power) / team.capacity
            _accumulate(totals.fixed, (variant, team.part), power)
            _accumulate(totals.growing, (variant, team.part), power, team.first)
            if order == 0:
                key = team.part, team.plants[0].region
                _accumulate(totals.regions, key, power.astype(np.float32), team.first)
        if (steps := batch.sampled.get(team.part)) is not None:
            kept = [(v[steps], rho if isinstance(rho, float) else rho[steps]) for v, rho in winds]
            totals.samples.append(Sample(team, place.roughness(), kept))
    return totals

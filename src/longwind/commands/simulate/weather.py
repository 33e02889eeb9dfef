"""A fleet's weather, a point series or a grid, on one evenly spaced run of stamps."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import tzinfo
from functools import lru_cache
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from longwind.commands.simulate.dates import moment
from longwind.commands.simulate.log import Log, some
from longwind.commands.simulate.schema import WeatherSource
from longwind.core.arrays import Floats
from longwind.core.errors import InputError
from longwind.core.record import Record
from longwind.core.series import WindSeries
from longwind.core.timestamps import HOUR, from_nanoseconds, nanoseconds, period_text
from longwind.io.api import read_record, restamp
from longwind.io.grid.api import is_grid, open_grid
from longwind.io.select import select
from longwind.power.air import DensityLaw
from longwind.power.production import resample
from longwind.power.weather import (
    Profile,
    Weather,
    height_method,
    hub_density,
    hub_speed,
    roughness_length,
    speed_levels,
    weather_from,
)
from longwind.prepare.averaging import values_at
from longwind.prepare.pairing import phase

Position: TypeAlias = tuple[float, float]
#: The grid nodes that make up a place, with their weights; a point series is the node None.
NodeWeights: TypeAlias = tuple[tuple[Position | None, float], ...]

_KEPT_NODES = 24
_METHODS = {
    "hourly-exponent": "each step's shear exponent",
    "log-profile": "the log profile",
    "hellman": "Hellman's law",
    "linear": "a straight line",
    "logarithmic": "a line in the logarithm of height",
}


def position_of(series: WindSeries) -> Position | None:
    """Latitude and longitude, if both are known."""
    if series.latitude is None or series.longitude is None:
        return None
    return series.latitude, series.longitude


@dataclass(frozen=True, eq=False)
class SiteWeather:
    """The weather at a site. Each node is brought to a height before the nodes are weighed."""

    nodes: tuple[tuple[Weather, float], ...]
    profile: Profile

    def speed(self, height: float) -> Floats:
        """[m/s]."""
        speeds = [weight * hub_speed(node, height, self.profile) for node, weight in self.nodes]
        return np.maximum(np.sum(speeds, axis=0), 0.0)

    def density(
        self, height: float, law: DensityLaw, temperature: Literal["gradient", "levels"]
    ) -> Floats:
        """[kg/m³]."""
        found = [(hub_density(node, height, law, temperature), w) for node, w in self.nodes]
        known = [weight * density for density, weight in found if density is not None]
        if len(known) < len(found) or np.isnan(density := np.sum(known, axis=0)).all():
            raise InputError(
                "The power depends on air density, but the weather has neither a density nor a "
                "temperature and a pressure. Set 'air.density' in kg/m³."
            )
        return density

    def roughness(self) -> float | None:
        """The mean roughness length [m] at the weightiest node."""
        lengths = roughness_length(max(self.nodes, key=lambda node: node[1])[0], self.profile)
        return None if lengths is None else float(np.nanmean(lengths))

    def afresh(self) -> "SiteWeather":
        """The same weather, with its own counts of what `speed` had to stand in for."""
        nodes = tuple((replace(node, counts=Counter(node.counts)), w) for node, w in self.nodes)
        return SiteWeather(nodes, self.profile)


class FleetWeather:
    """The ``[weather]`` of a fleet. Call `load` with every spot before asking for a `place`.

    Attributes
    ----------
    index, step
        The stamps of the whole run: interval starts in UTC, without gaps.
    """

    def __init__(self, source: WeatherSource, profile: Profile, zone: tzinfo, log: Log) -> None:
        self.source, self.profile, self._zone, self._log = source, profile, zone, log
        self.files, self.options = log.source(source), source
        self.height_text = "The weather's own, unchanged"
        self.grid = None
        # Of thousands of daily files, one of each ending is opened to see whether it is a grid.
        gridded = {file.suffix: file for file in self.files}
        endings = [ending for ending, file in gridded.items() if is_grid(file)]
        if endings:
            self.grid = open_grid([file for file in self.files if file.suffix in endings])
            if others := [file.name for file in self.files if file.suffix not in endings]:
                log.warn(f"Weather: left out, being no grids: {some(others)}.")
        self._node = lru_cache(_KEPT_NODES)(self._read)

    def position(self, own: Position | None) -> Position | None:
        """Where a site lies: its `own` position, else the one at which the weather is read."""
        if self.grid and self.grid.layout.mesh.size == 1:
            mesh = self.grid.layout.mesh
            return own or self.options.at or (mesh.latitudes[0], mesh.longitudes[0])
        return own or self.options.at

    def spot(self, own: Position | None) -> NodeWeights:
        """The nodes for a site."""
        if self.grid is None:
            return ((None, 1.0),)
        if (position := self.position(own)) is None:
            raise InputError("the weather is a grid, so 'latitude' and 'longitude' are needed.")
        return tuple(self.grid.stencil(position, self.options.interpolation or "nearest"))

    def nearest_node(self, own: Position | None) -> tuple[float, float, float]:
        """Latitude, longitude and distance [km] of the nearest node; NaN without a grid."""
        if self.grid is None or (position := self.position(own)) is None:
            return np.nan, np.nan, np.nan
        (latitude, longitude), away = self.grid.nearest(position, 1)[0]
        return latitude, longitude, away

    def load(self, spots: Iterable[NodeWeights]) -> None:
        """Read the files once for all the spots, and settle the stamps."""
        nodes: list[Any] = list(dict.fromkeys(node for spot in spots for node, _ in spot))
        if self.grid:
            self.grid.load(nodes)
            record = restamp(self.grid.record(nodes[0]), self.options)
            # A node's first note names only that node.
            self._record = record
            self._log.note(
                f"{len(nodes):,} of the grid's nodes were read, with the 'interpolation' "
                f"{self.options.interpolation or 'nearest'}."
            )
        else:
            self._record = read_record(self.files, self.options.changed(at=None))
        self.series = select(self._record, self.options)
        read = self._record if self.grid else self.series
        # The direction plays no part in the power.
        skipped = [m for m in read.messages if m.level == "note"][: bool(self.grid)]
        skipped += [m for m in read.messages if m.code in ("read.direction", "read.no_direction")]
        self._log.take(
            m
            for m in read.messages
            if m not in skipped and m.code not in ("read.direction", "read.no_direction")
        )
        self.step, self.index = self._record.step, self._stamps(self.series)
        self.format = self._record.format
        self.heights = [channel.height for channel in self._record.find("speed")]

    def place(self, spot: NodeWeights) -> SiteWeather:
        """The weather at a spot."""
        return SiteWeather(tuple((self._node(node), weight) for node, weight in spot), self.profile)

    def adopt(self, series: pd.Series, step: pd.Timedelta) -> Floats:
        """Interval means with another `step` on the run's stamps, averaged or repeated."""
        stamps = nanoseconds(self.index)
        if step <= self.step:
            series = resample(series, self.step, own_step=step, origin=int(stamps[0]))
        else:
            stamps = stamps - (stamps - nanoseconds(series.index)[0]) % step.value
        return values_at(nanoseconds(series.index), series.to_numpy(), stamps)

    def knows_shear(self, spot: NodeWeights) -> bool:
        """Whether the change of wind with height rests on more than a default exponent."""
        weather, profile = self._node(spot[0][0]), self.profile
        if np.isnan(weather.levels["speed"][0].nominal):
            return False
        given = profile.exponent is not None or roughness_length(weather, profile) is not None
        return given or height_method(weather, profile) != "hellman"

    def describe_height(self, spot: NodeWeights, heights: Iterable[float]) -> None:
        """Say how the wind reaches the hubs, and warn where that is a guess."""
        weather, profile = self._node(spot[0][0]), self.profile
        method, hubs = height_method(weather, profile), sorted(set(heights))
        levels = speed_levels(weather, hubs[-1], profile)
        start = levels[0].nominal
        if np.isnan(start):
            self._log.warn(
                "The weather gives no height for its speed, which was taken as the speed at the "
                "hub. State it with 'weather.height'."
            )
        elif hubs != [start]:
            used = levels[: 1 if method in ("hellman", "log-profile") else 2]
            at = " and ".join(f"{level.nominal:g} m" for level in used)
            how = _METHODS[method]
            if profile.exponent is not None:
                how += f" with the exponent {profile.exponent:g}"
            self.height_text = f"From {at}, by {how}"
            self._log.note(f"Wind was brought to the hub from {at} by {how}.")
            if not self.knows_shear(spot):
                self._log.warn(
                    f"The shear from {start:g} m to the hub is unknown, and the exponent 1/7 was "
                    "assumed. Set 'height.exponent' or 'height.roughness'."
                )
            if hubs[-1] > 3 * start:
                self._log.warn(
                    f"Wind was extrapolated from {start:g} m to {hubs[-1]:g} m, which is far. "
                    "Weather nearer the hub gives more reliable power."
                )

    def _stamps(self, series: WindSeries) -> pd.DatetimeIndex:
        stamps, step = nanoseconds(series.index), series.step.value
        if astray := np.count_nonzero(stamps % step != phase(series)):
            self._log.warn(f"{astray:,} rows of the weather lie between its usual stamps, unused.")
        stamps = stamps[stamps % step == phase(series)]
        if period := self.source.period:
            first, end = moment(period[0], self._zone), moment(period[1], self._zone, end=True)
            stamps = stamps[(stamps >= first) & (stamps < end)]
        if len(stamps) < 2:
            raise InputError(
                f"it covers {period_text(series.index)}, which leaves fewer than two steps"
                f"{' in its period' if period else ''}."
            )
        count = (stamps[-1] - stamps[0]) // step + 1
        if count > max(100 * len(stamps), 10**6):
            raise InputError(
                f"it is nearly all gaps from {period_text(series.index)}; set 'period'."
            )
        if step > 3 * HOUR:
            self._log.warn(
                f"The weather's step is {step / HOUR:g} hours. Such means hide the strong winds, "
                "so a power curve applied to them misjudges the energy."
            )
        return from_nanoseconds(stamps[0] + step * np.arange(count))

    def _read(self, node: Any) -> Weather:
        record = restamp(self.grid.record(node), self.options) if self.grid else self._record
        if self.grid and len(self._log.warnings) < 20:
            self._log.take(m for m in record.messages if m.level == "warning")
        return weather_from(self._chosen(record)).on(nanoseconds(self.index))

    def _chosen(self, record: Record) -> Record:
        """The record with the reader's choice of speed first, or alone if the user named it."""
        series = self.series
        chosen = replace(record.channel(series.speed_column), height=series.height)
        others = [
            channel
            for channel in record.channels
            if channel.name != chosen.name and not (series.alone and channel.quantity == "speed")
        ]
        return replace(record, channels=(chosen, *others))

"""A fleet's weather, a point series or a grid, on one evenly spaced run of timestamps."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import tzinfo
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from pydantic import field_validator

from longwind.core.arrays import Floats
from longwind.core.errors import InputError
from longwind.core.messages import Message, Option, by_level, note, set_by, warning
from longwind.core.series import Channel, Record, WindSeries
from longwind.core.settings import in_memory
from longwind.core.timestamps import HOUR, from_nanoseconds, nanoseconds, period_text, values_at
from longwind.io.api import load, restamp
from longwind.io.files import expand
from longwind.io.grid.api import is_grid, open_grid
from longwind.io.options import Position, Source
from longwind.io.remarks import listed
from longwind.io.select import select
from longwind.power.fleet.settings import Air, Height, WrittenPeriod, in_period
from longwind.power.production import resample
from longwind.power.weather import (
    Weather,
    height_method,
    hub_density,
    hub_speed,
    roughness_length,
    speed_levels,
    weather_from,
)
from longwind.prepare.pairing import phase

#: The grid nodes that make up a site, with their weights; a point series is the node None.
NodeWeights: TypeAlias = tuple[tuple[Position | None, float], ...]

_KEPT_NODES, _MOST_WARNINGS = 24, 20
# Direction plays no part in the power, and a fleet reads more than one node.
_IRRELEVANT = ("read.direction", "read.no_direction", "grid.node")
_METHODS = {
    "hourly-exponent": "each step's shear exponent",
    "log-profile": "the log profile",
    "hellman": "Hellman's law",
    "linear": "a straight line",
    "logarithmic": "a line in the logarithm of height",
}


class WeatherSource(Source):
    """``[weather]``."""

    period: WrittenPeriod | None = None

    @field_validator("path")
    @classmethod
    def _keep_all_columns(cls, given: list[Any]) -> list[Any]:
        """A frame with more than speed and direction is to be read as a file is, with its air."""
        return [
            data.reset_index(names="timestamp", allow_duplicates=True)
            if isinstance(data, pd.DataFrame)
            and isinstance(data.index, pd.DatetimeIndex)
            and {"speed", "direction"} < {*data.columns, "direction"}
            else data
            for data in given
        ]


def with_record(series: WindSeries, source: Source) -> WindSeries:
    """The series of a `source`, with a record that agrees with it.

    A caller's series may have none, or may have been edited after reading; the record's other
    speeds then no longer go with it.
    """
    name, record = series.speed_column, series.record
    if record and not isinstance(source.data, WindSeries):
        return series
    if record is None:
        record = Record(
            table=series.frame[[]],
            channels=(Channel(name, "speed", series.height),),
            step=series.step,
            source=series.source,
            format="DataFrame",
            stamp="instant" if series.instant else "start",
        )
    table = record.table.reindex(series.index)
    edited = name not in table or not (np.isnan(series.speed) | (table[name] == series.speed)).all()
    record = replace(record, table=table.assign(**{name: series.speed}), step=series.step)
    return replace(series, record=record, alone=series.alone or edited)


def position_of(placed: Any) -> Position | None:
    """The latitude and longitude of a series, farm or station, if both are known."""
    position = placed.latitude, placed.longitude
    return None if None in position else position


@dataclass(frozen=True, eq=False)
class SiteWeather:
    """The weather at a site. Each node is brought to a height before the nodes are weighed."""

    nodes: tuple[tuple[Weather, float], ...]
    profile: Height

    def speed(self, height: float, counts: Counter[str] | None = None) -> Floats:
        """[m/s]; `counts` is that of `hub_speed`."""
        counts = Counter() if counts is None else counts
        speeds = [w * hub_speed(node, height, self.profile, counts) for node, w in self.nodes]
        return np.maximum(np.sum(speeds, axis=0), 0.0)

    def density(self, height: float, air: Air) -> Floats:
        """[kg/m³]."""
        found = [(hub_density(node, height, air.law, air.temperature), w) for node, w in self.nodes]
        known = [weight * density for density, weight in found if density is not None]
        if len(known) < len(found) or np.isnan(density := np.sum(known, axis=0)).all():
            raise InputError(
                "The power depends on air density, but the weather has neither a density nor a "
                "temperature and a pressure.",
                remedy=["Set ", Option("air.density", in_file=True), " in kg/m³."],
            )
        return density

    def roughness(self) -> float | None:
        """The mean roughness length [m] at the weightiest node."""
        lengths = roughness_length(max(self.nodes, key=lambda node: node[1])[0], self.profile)
        return None if lengths is None else float(np.nanmean(lengths))


class FleetWeather:
    """The weather of a fleet. Call `load` with every site's nodes before asking for a `site`.

    Attributes
    ----------
    index, step
        The timestamps of the whole run: interval starts in UTC, without gaps.
    messages : list of Message
        The caller's list, to which the weather adds.
    """

    def __init__(
        self, source: WeatherSource, profile: Height, zone: tzinfo, messages: list[Message]
    ) -> None:
        self.source, self.profile, self._zone, self.messages = source, profile, zone, messages
        files = [] if any(map(in_memory, source.path)) else expand(source.path)
        self.height_text = "The weather's own, unchanged"
        self.grid = None
        # Of thousands of daily files, one of each ending is opened to see whether it is a grid.
        by_ending = {file.suffix: file for file in files}
        if endings := [ending for ending, file in by_ending.items() if is_grid(file)]:
            self.grid = open_grid([file for file in files if file.suffix in endings])
            if others := listed((f.name for f in files if f.suffix not in endings), 3):
                fact = warning("weather.no_grid", f"Weather: left out, being no grids: {others}.")
                messages.append(fact)
        self._node = lru_cache(_KEPT_NODES)(self._read)

    def position(self, own: Position | None) -> Position | None:
        """Where a site lies: its `own` position, else the one at which the weather is read."""
        if self.grid and self.grid.layout.mesh.size == 1:
            mesh = self.grid.layout.mesh
            return own or self.source.at or (mesh.latitudes[0], mesh.longitudes[0])
        return own or self.source.at

    def node_weights(self, own: Position | None) -> NodeWeights:
        """The nodes for a site."""
        if self.grid is None:
            return ((None, 1.0),)
        if (position := self.position(own)) is None:
            raise InputError("the weather is a grid, so 'latitude' and 'longitude' are needed.")
        return tuple(self.grid.stencil(position, self.source.interpolation or "nearest"))

    def nearest_node(self, own: Position | None) -> tuple[float, float, float]:
        """Latitude, longitude and distance [km] of the nearest node; NaN without a grid."""
        if self.grid is None or (position := self.position(own)) is None:
            return np.nan, np.nan, np.nan
        (latitude, longitude), away = self.grid.nearest(position, 1)[0]
        return latitude, longitude, away

    def load(self, sites: Iterable[NodeWeights]) -> None:
        """Read the weather once for all the sites, and settle the timestamps."""
        if self.grid:
            nodes: list[Any] = list(dict.fromkeys(node for site in sites for node, _ in site))
            self.grid.load(nodes)
            record = restamp(self.grid.record(nodes[0]), self.source)
            self.series, found = select(record, self.source), list(record.messages)
            how = self.source.interpolation or "nearest"
            self.messages.append(
                note(
                    "weather.nodes",
                    f"{len(nodes):,} of the grid's nodes were read, with {how} interpolation.",
                    *set_by("interpolation"),
                )
            )
        else:
            series = load(self.source.changed(at=None), "weather")
            self.series, found = with_record(series, self.source), series.messages
        self.messages += [message for message in found if message.code not in _IRRELEVANT]
        self.step, self.index = self.series.step, self._timestamps(self.series)

    @property
    def record(self) -> Record:
        """The channels of the point series, or of the first node."""
        assert self.series.record is not None
        return self.series.record

    def site(self, weights: NodeWeights) -> SiteWeather:
        """The weather of some nodes."""
        return SiteWeather(tuple((self._node(node), w) for node, w in weights), self.profile)

    def adopt(self, series: pd.Series, step: pd.Timedelta) -> Floats:
        """Interval means with another `step` on the run's timestamps, averaged or repeated."""
        stamps, starts = nanoseconds(self.index), nanoseconds(series.index)
        if step <= self.step:
            return resample(
                series.to_numpy(dtype=float), starts, step.value, stamps, self.step.value
            )
        return values_at(starts, series.to_numpy(), stamps - (stamps - starts[0]) % step.value)

    def knows_shear(self, weights: NodeWeights) -> bool:
        """Whether the change of wind with height rests on more than a default exponent."""
        weather, profile = self._node(weights[0][0]), self.profile
        if np.isnan(weather.levels["speed"][0].nominal):
            return False
        given = profile.exponent is not None or roughness_length(weather, profile) is not None
        return given or height_method(weather, profile) != "hellman"

    def describe_height(self, weights: NodeWeights, heights: Iterable[float]) -> Iterator[Message]:
        """Say how the wind reaches the hubs, and warn where that is a guess."""
        weather, profile = self._node(weights[0][0]), self.profile
        method, hubs = height_method(weather, profile), sorted(set(heights))
        levels = speed_levels(weather, hubs[-1], profile)
        start = levels[0].nominal
        if np.isnan(start):
            yield warning(
                "height.weather_unknown",
                "The weather gives no height for its speed, which was taken as the speed at "
                "the hub.",
                *("State it with ", Option("weather.height", in_file=True), "."),
            )
        elif hubs != [start]:
            used = levels[: 1 if method in ("hellman", "log-profile") else 2]
            at = " and ".join(f"{level.nominal:g} m" for level in used)
            how = _METHODS[method]
            if profile.exponent is not None:
                how += f" with the exponent {profile.exponent:g}"
            self.height_text = f"From {at}, by {how}"
            yield note("height.weather_to_hub", f"Wind was brought to the hub from {at} by {how}.")
            if not self.knows_shear(weights):
                exponent = Option("height.exponent", in_file=True)
                yield warning(
                    "height.weather_shear_assumed",
                    f"The shear from {start:g} m to the hub is unknown, and the exponent 1/7 was "
                    "assumed.",
                    *("Set ", exponent, " or ", Option("height.roughness", in_file=True), "."),
                )
            if hubs[-1] > 3 * start:
                yield warning(
                    "height.weather_far_below",
                    f"Wind was extrapolated from {start:g} m to {hubs[-1]:g} m, which is far.",
                    "Weather nearer the hub gives more reliable power.",
                )

    def _timestamps(self, series: WindSeries) -> pd.DatetimeIndex:
        step, period = series.step.value, self.source.period
        regular = nanoseconds(series.index) % step == phase(series)
        if n := np.count_nonzero(~regular):
            self.messages.append(
                warning("weather.off_step", f"{n:,} rows of the weather lie off its step, unused.")
            )
        stamps = nanoseconds(series.index)[regular & in_period(period, series.index, self._zone)]
        if len(stamps) < 2:
            raise InputError(
                f"it covers {period_text(series.index)}, which leaves fewer than two steps"
                f"{' in its period' if period else ''}."
            )
        count = (stamps[-1] - stamps[0]) // step + 1
        if count > max(100 * len(stamps), 10**6):
            cause = f"it is nearly all gaps from {period_text(series.index)}."
            raise InputError(cause, remedy=["Set ", Option("weather.period", in_file=True), "."])
        if step > 3 * HOUR:
            self.messages.append(
                warning(
                    "weather.coarse_step",
                    f"The weather's step is {step / HOUR:g} hours. Such means hide the strong "
                    "winds, so a power curve applied to them misjudges the energy.",
                )
            )
        return from_nanoseconds(stamps[0] + step * np.arange(count))

    def _read(self, node: Any) -> Weather:
        record = restamp(self.grid.record(node), self.source) if self.grid else self.record
        if self.grid and len(known := by_level(self.messages)["warnings"]) < _MOST_WARNINGS:
            self.messages += [m for m in record.messages if m.level == "warning" and m not in known]
        return weather_from(self._chosen(record), nanoseconds(self.index))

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

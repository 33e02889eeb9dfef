"""Corrections of the wind at the hub: by a mast, by a scale and an offset, or by a station.

The stations' factors, and the rules that accept a station, follow Gruber (2017).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from longwind.core.arrays import Bools, Floats
from longwind.core.climate import by_month, ratio
from longwind.core.errors import InputError
from longwind.core.geodesy import distance
from longwind.core.messages import Message, note, set_by, warning
from longwind.core.series import WindSeries, wind_frame
from longwind.core.statistics import concurrent, correlation
from longwind.core.timestamps import (
    HOUR,
    calendar_months,
    from_nanoseconds,
    hours_of_day,
    month_numbers,
)
from longwind.estimators.registry import make_estimator
from longwind.io.options import Position
from longwind.power.fleet.settings import StationRules
from longwind.power.fleet.weather import FleetWeather, SiteWeather, position_of
from longwind.power.height import DEFAULT_EXPONENT, power_law
from longwind.power.production import scaled_speed
from longwind.power.scores import correlation_test
from longwind.prepare.faults import covering, spells
from longwind.prepare.pairing import pair

_STATION_HEIGHT = 10.0
# In a near calm the weather's exponent runs wild, while the mast may well have wind.
_CARRY_LIMITS = (-0.2, 0.7)


@dataclass(frozen=True, eq=False)
class MastWind:
    """The long-term speed at a mast's `height`, or at the hub if that is None."""

    speed: Floats
    height: float | None
    exponent: float | None

    def __call__(self, site: SiteWeather, height: float, speed: Floats) -> Floats:
        """The mast's speed, carried to the hub by `exponent` or else by the weather's own shear."""
        if self.height is None or self.height == height:
            return self.speed
        if self.exponent is not None:
            return power_law(height, self.speed, self.height, self.exponent)
        usual, *limits = power_law(height, 1.0, self.height, [DEFAULT_EXPONENT, *_CARRY_LIMITS])
        gain = ratio(speed, site.speed(self.height), usual)
        return self.speed * np.clip(gain, min(limits), max(limits))


@dataclass(frozen=True)
class ScaledSpeed:
    """A scale and an offset [m/s]."""

    scale: float
    offset: float

    def __call__(self, site: SiteWeather, height: float, speed: Floats) -> Floats:
        """The corrected speed."""
        return scaled_speed(speed, self.scale, self.offset)


@dataclass(frozen=True, eq=False, kw_only=True)
class StationFit:
    """A station's factors by UTC month and hour, which are applied unchanged at the hub.

    `facts` has the station's row of the result, and `wind` its speeds beside the modelled ones.
    `messages` are the warnings that a plant takes on with the station.
    """

    facts: dict[str, Any]
    factors: Floats
    counts: Floats
    messages: Sequence[Message] = ()
    wind: pd.DataFrame | None = None

    def __call__(self, site: SiteWeather, height: float, speed: Floats) -> Floats:
        """The corrected speed."""
        index = from_nanoseconds(site.nodes[0][0].stamps)
        return speed * self.factors[calendar_months(index), hours_of_day(index)]


def clean_station(series: WindSeries, rules: StationRules) -> tuple[WindSeries, float, float]:
    """The series without long runs of one value and thin months; the shares missing and removed.

    Runs of ``stuck_hours`` or more go, unless that is 0. Both shares are of the whole period.
    """
    speed = np.where(series.speed < 0, np.nan, series.speed)
    valid = np.flatnonzero(~np.isnan(speed))
    if rules.stuck_hours:
        first, last = spells(np.diff(speed[valid]) == 0)
        long = (last + 1 - first) * series.step.value >= rules.stuck_hours * HOUR
        speed[valid[covering(first[long], last[long] + 1, len(valid))]] = np.nan
    coverage = by_month(series.index, speed, series.step)["coverage"].to_numpy()
    months = month_numbers(series.index)
    speed[coverage[months - months[0]] < rules.min_month_coverage] = np.nan
    expected = max((series.index[-1] - series.index[0]) // series.step + 1, len(speed))
    removed = len(valid) - np.count_nonzero(~np.isnan(speed))
    clean = replace(series, frame=series.frame.assign(speed=speed))
    return clean, 1 - len(valid) / expected, removed / expected


def fit_station(
    series: WindSeries,
    region: str,
    rules: StationRules,
    weather: FleetWeather,
    fitted: Bools,
    messages: list[Message],
) -> StationFit:
    """Factors from the weather at the station's position and height, on the `fitted` steps."""
    name, position, height = series.source, position_of(series), series.height or _STATION_HEIGHT
    if series.height is None:
        assumed = note(
            "station.height",
            "Stations of unknown height were taken to measure at 10 m.",
            *set_by("height"),
        )
        messages.append(assumed)
    series, missing, removed = clean_station(series, rules)
    speed = np.where(fitted, weather.site(weather.node_weights(position)).speed(height), np.nan)
    modelled = WindSeries(
        frame=wind_frame(weather.index, speed), step=weather.step, source="the weather"
    )
    model: Any = make_estimator(rules.method, bounds=rules.bounds)
    facts: dict[str, Any] = {
        "name": name,
        "region": region,
        **dict(zip(("latitude", "longitude"), position or (math.nan, math.nan), strict=True)),
        "height": height,
        "node_km": weather.nearest_node(position)[2],
        "missing": missing,
        "removed": removed,
    }
    try:
        pairs = pair(series, [modelled])
        model.fit(site=series, reference=modelled)
    except InputError as error:
        messages.append(
            warning(
                "station.unusable", f"Station {name} cannot be used: {error.fact}", *error.remedy
            )
        )
        facts |= {"steps": 0} | dict.fromkeys(("r_before", "r_after", "gain"), math.nan)
        return StationFit(facts=facts, factors=np.ones((12, 24)), counts=np.zeros((12, 24)))
    factors, counts = model.by_month_and_hour()
    after = pairs.x * factors[calendar_months(pairs.index), hours_of_day(pairs.index)]
    before_r, after_r = correlation(pairs.x, pairs.y), correlation(after, pairs.y)
    facts.update(steps=len(after), r_before=before_r, r_after=after_r, gain=after_r - before_r)
    doubts = [m for m in (*series.messages, *model.messages_) if m.level == "warning"]
    wind = pd.DataFrame({"observed": pairs.y, "none": pairs.x, "speed": after}, pairs.index)
    wind = wind[wind.index > wind.index[-1] - pd.Timedelta(days=10)].copy()
    return StationFit(facts=facts, factors=factors, counts=counts, messages=doubts, wind=wind)


class StationChoice(NamedTuple):
    """A plant's nearest station, its distance [km], and why it is refused; empty if it is not."""

    station: StationFit
    distance: float
    refusal: str


def nearest_station(
    position: Position | None,
    stations: Sequence[StationFit],
    rules: StationRules,
    messages: list[Message],
) -> StationChoice:
    """Judge the station nearest to a plant; the next one is never tried."""
    positions = np.array([(s.facts["latitude"], s.facts["longitude"]) for s in stations], float)
    if position is None or np.isnan(positions).any():
        if len(stations) > 1:
            raise InputError(
                "With several stations, every station and plant needs a 'latitude' and a "
                "'longitude', so that the nearest can be found."
            )
        messages.append(
            warning(
                "station.no_position",
                "The station or a plant has no latitude and longitude, so the station was used "
                "without checking its distance.",
            )
        )
        station, away = stations[0], math.nan
    else:
        distances = distance(*position, *positions.T)
        station, away = stations[int(distances.argmin())], float(distances.min())
    if away >= rules.max_distance_km:
        return StationChoice(station, away, "too far")
    agrees = station.facts["r_after"] >= rules.min_correlation
    return StationChoice(station, away, "" if agrees else "low correlation")


def station_diagnostics(stations: pd.DataFrame) -> pd.DataFrame:
    """Whether r before and after correction, or its gain, goes with node distance or with gaps."""
    rows = []
    for measure in ("r_before", "r_after", "gain"):
        for cause in ("node_km", "missing"):
            x, y = concurrent(*stations[[measure, cause]].to_numpy(dtype=float).T)
            r = correlation(x, y)
            rows.append((measure, cause, len(x), r, *correlation_test(r, len(x))))
    return pd.DataFrame(rows, columns=["measure", "against", "n", "r", "t", "p"])

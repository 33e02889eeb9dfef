"""Weather stations: reading them, fitting their factors, and choosing one for a plant."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from longwind.commands.simulate.data_schema import Station, Stations
from longwind.commands.simulate.log import Log, under
from longwind.commands.simulate.schema import Fleet
from longwind.commands.simulate.weather import FleetWeather, Position, SiteWeather, position_of
from longwind.core.arrays import Bools, Floats
from longwind.core.errors import InputError
from longwind.core.series import WindSeries, wind_frame
from longwind.core.statistics import correlation
from longwind.core.timestamps import (
    calendar_months,
    from_nanoseconds,
    hours_of_day,
)
from longwind.estimators.registry import make_estimator
from longwind.io.api import read
from longwind.io.cells import read_cells, to_numbers
from longwind.power.stations import StationChoice, choose_station, clean_station
from longwind.prepare.pairing import pair

_STATION_HEIGHT = 10.0


@dataclass(frozen=True, eq=False, kw_only=True)
class StationFit:
    """A station's factors by UTC month and hour, which are applied unchanged at the hub.

    `facts` has the station's row of the result, and `wind` its speeds beside the modelled ones.
    """

    facts: dict[str, Any]
    factors: Floats
    counts: Floats
    wind: pd.DataFrame | None = None

    def __call__(self, place: SiteWeather, height: float, speed: Floats) -> Floats:
        """The corrected speed."""
        index = from_nanoseconds(place.nodes[0][0].stamps)
        return speed * self.factors[calendar_months(index), hours_of_day(index)]


def listed_stations(fleet: Fleet, log: Log) -> list[Station]:
    """The ``[[station]]`` tables, then the rows of ``stations.table``."""
    stations = list(fleet.station)
    if path := fleet.stations.table:
        with under("'stations.table'"):
            cells = read_cells(log.files(path)[0]).rename(columns=str.lower)
            for name in {"latitude", "longitude", "height"} & set(cells.columns):
                cells[name] = to_numbers(cells[name], path.name)
            for line, row in cells.to_dict("index").items():
                known = {key: cell for key, cell in row.items() if key in Station.model_fields}
                keys = {
                    key: cell for key, cell in known.items() if cell != "" and not pd.isna(cell)
                }
                stations.append(Station.parse(keys, path.parent, f"{path.name}, line {line}"))
    return stations


def read_station(station: Station, log: Log) -> WindSeries:
    """A station's record, under its name and at its position."""
    series = read(log.source(station), **station.reading())
    latitude, longitude = station.position or (series.latitude, series.longitude)
    name = station.name or series.source
    return replace(series, source=name, latitude=latitude, longitude=longitude)


def fit_station(
    series: WindSeries, region: str, rules: Stations, sky: FleetWeather, fitted: Bools, log: Log
) -> StationFit:
    """Factors from the weather at the station's position and height, on the `fitted` steps."""
    name, position, height = series.source, position_of(series), series.height or _STATION_HEIGHT
    if series.height is None:
        log.note("Stations without a 'height' were taken to measure at 10 m.")
    series, missing, removed = clean_station(
        series, stuck_hours=rules.stuck_hours, min_month_coverage=rules.min_month_coverage
    )
    speed = np.where(fitted, sky.place(sky.spot(position)).afresh().speed(height), np.nan)
    modelled = WindSeries(frame=wind_frame(sky.index, speed), step=sky.step, source="the weather")
    model: Any = make_estimator(rules.method, bounds=rules.bounds)
    facts: dict[str, Any] = {
        "name": name,
        "region": region,
        **dict(zip(("latitude", "longitude"), position or (math.nan, math.nan), strict=True)),
        "height": height,
        "node_km": sky.nearest_node(position)[2],
        "missing": missing,
        "removed": removed,
    }
    try:
        pairs = pair(series, [modelled])
        model.fit(site=series, reference=modelled)
    except InputError as error:
        log.warn(f"Station {name} cannot be used: {error}")
        facts |= {"steps": 0} | dict.fromkeys(("r_before", "r_after", "gain"), math.nan)
        return StationFit(facts=facts, factors=np.ones((12, 24)), counts=np.zeros((12, 24)))
    factors, counts = model.by_month_and_hour()
    after = pairs.x * factors[calendar_months(pairs.index), hours_of_day(pairs.index)]
    before_r, after_r = correlation(pairs.x, pairs.y), correlation(after, pairs.y)
    facts |= {"steps": len(after), "r_before": before_r, "r_after": after_r}
    facts |= {"gain": after_r - before_r, "warnings": [*series.warnings, *model.warnings_]}
    wind = pd.DataFrame({"observed": pairs.y, "none": pairs.x, "speed": after}, pairs.index)
    wind = wind[wind.index > wind.index[-1] - pd.Timedelta(days=10)].copy()
    return StationFit(facts=facts, factors=factors, counts=counts, wind=wind)


def nearest_station(
    position: Position | None, stations: Sequence[StationFit], rules: Stations, log: Log
) -> StationChoice:
    """The station for a plant, under the rules of acceptance."""
    positions = np.array([(s.facts["latitude"], s.facts["longitude"]) for s in stations], float)
    if position is None or np.isnan(positions).any():
        if len(stations) > 1:
            raise InputError(
                "With several stations, every station and plant needs a 'latitude' and a "
                "'longitude', so that the nearest can be found."
            )
        log.warn(
            "The station or a plant has no 'latitude' and 'longitude', so the station was used "
            "without checking its distance."
        )
        position, positions = (0.0, 0.0), np.full((1, 2), np.nan)
    return choose_station(
        position,
        positions,
        np.array([station.facts["r_after"] for station in stations], dtype=float),
        min_correlation=rules.min_correlation,
        max_distance=rules.max_distance_km,
    )

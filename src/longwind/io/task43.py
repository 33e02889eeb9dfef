"""Heights, booms, units, zone and timestamp position from the IEA Task 43 WRA data model."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise, product
from pathlib import Path
from typing import Any, NamedTuple

from longwind.core.errors import InputError
from longwind.core.period import moment
from longwind.core.series import Certificate, Kind, Stamp, Statistic
from longwind.core.settings import in_memory
from longwind.io.content import read_text
from longwind.io.names import Meaning
from longwind.io.vocabulary import split_units

_QUANTITIES = {
    "wind_speed": "speed",
    "wind_direction": "direction",
    "motion_corrected_wind_speed": "speed",
    "motion_corrected_wind_direction": "direction",
    "air_temperature": "temperature",
    "temperature": "temperature",
    "air_pressure": "pressure",
    "air_density": "density",
    "relative_humidity": "humidity",
    "availability": "availability",
    "quality": "availability",
    "u": "u",
    "v": "v",
}
_STATISTICS: dict[str, Statistic] = {
    "avg": "mean",
    "sd": "std",
    "min": "min",
    "max": "max",
    "gust": "max",
}
_DATES = ("date_from", "date_to")
_SHARES = ("availability", "quality")
_KINDS: dict[str, Kind] = {
    "mast": "mast",
    "lidar": "lidar",
    "floating_lidar": "lidar",
    "reanalysis": "reanalysis",
}


class Configuration(NamedTuple):
    """What a column holds from a `start` to a `stop` on the logger's clock; either may be empty."""

    start: str
    stop: str
    meaning: Meaning


@dataclass(frozen=True)
class Location:
    """One measurement location.

    `columns` is by lower-case column name. Its lists, `zones` and `stamps` rise by their starts.
    `datums` are what heights count from, where that is neither the ground nor the sea's surface.
    """

    columns: dict[str, list[Configuration]]
    zones: list[tuple[str, str]]
    stamps: list[tuple[str, Stamp]]
    latitude: float | None
    longitude: float | None
    kind: Kind | None
    datums: set[str]
    certificates: list[Certificate]


def read_locations(metadata: Any) -> list[Location]:
    """The measurement locations of a Task 43 JSON file, or of its content as a dict."""
    name, model = "The metadata", metadata
    if not in_memory(metadata):
        name, text = Path(metadata).name, read_text(Path(metadata))
        try:
            model = json.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"{name} is not valid JSON, as metadata must be: {error}.") from error
    try:
        return [_location(location) for location in model["measurement_location"]]
    except (LookupError, TypeError, AttributeError, ValueError) as error:
        raise InputError(
            f"{name} does not follow the IEA Task 43 data model: "
            f"{'it lacks the key' if isinstance(error, KeyError) else 'found'} {error}."
        ) from error


def _location(location: Any) -> Location:
    loggers = location.get("logger_main_config") or location.get("model_config") or []
    zones, stamps = set(), set[tuple[str, Stamp]]()
    for logger in loggers:
        start = _date(logger, "date_from") or "1800"
        if (offset := logger.get("offset_from_utc_hrs")) is not None:
            zones.add((start, f"{float(offset):+g}"))
        if (end := logger.get("timestamp_is_end_of_period")) is not None:
            stamps.add((start, "end" if end else "start"))
    points, columns = location["measurement_point"], dict[str, list[Configuration]]()
    corrected = {(p["measurement_type_id"], p.get("height_m")) for p in points}
    for point in points:
        raw = (
            f"motion_corrected_{point['measurement_type_id']}",
            point.get("height_m"),
        ) in corrected
        for name, configuration in _columns(point, raw):
            columns.setdefault(name, []).append(configuration)
    datums = {p.get("height_reference_id") for p in points if "wind" in p["measurement_type_id"]}
    return Location(
        {name: sorted(own, key=lambda c: c.start) for name, own in columns.items()},
        sorted(zones),
        sorted(stamps),
        _number(location.get("latitude_ddeg")),
        _number(location.get("longitude_ddeg")),
        _KINDS.get(location.get("measurement_station_type_id")),
        datums - {None, "ground_level", "sea_level", "mean_sea_level"},
        [found for point in points for found in _certificates(point)],
    )


def _date(entry: Any, key: str) -> str:
    """As on the logger's clock, which the model's dates are, whatever suffix they have."""
    text = str(entry.get(key) or "")[:19]
    return text and f"{moment(text):%Y-%m-%dT%H:%M:%S}"


def _columns(point: Any, raw: bool) -> list[tuple[str, Configuration]]:
    """The columns of a measurement point's configurations; `raw` ones give way to others."""
    mounts = sorted(point.get("mounting_arrangement") or [], key=lambda m: _date(m, "date_from"))
    sensor = Meaning(
        quantity=_QUANTITIES.get(point["measurement_type_id"]),
        height=_number(point.get("height_m")) or None,
        sensor=str(point["name"]),
        lesser=raw,
        vague=raw and point["measurement_type_id"] == "wind_direction",
    )
    found = []
    for config in _configurations(point):
        units = tuple(split_units(str(config.get("measurement_units_id")).lower())[0])
        for column in config["column_name"]:
            statistic = _STATISTICS.get(column["statistic_type_id"])
            meaning = Meaning()
            if statistic and not column.get("is_ignored"):
                meaning = replace(sensor, statistic=statistic, units=units)
            elif column["statistic_type_id"] in _SHARES and sensor.quantity == "speed":
                meaning = replace(
                    sensor, quantity=None if column.get("is_ignored") else "availability"
                )
            name, (start, stop) = column["column_name"].lower(), (_date(config, k) for k in _DATES)
            # A boom that is turned begins a period of its own.
            turns = [t for m in mounts if start < (t := _date(m, "date_from")) < (stop or "9")]
            for first, last in pairwise([start, *turns, stop]):
                held = [m for m in mounts if _date(m, "date_from") <= first] or mounts[:1]
                bearing = _number(held[-1].get("boom_orientation_deg")) if held else None
                own = replace(meaning, bearing=None if bearing is None else bearing % 360)
                found.append((name, Configuration(first, last, own)))
    return found


def _configurations(point: Any) -> list[Any]:
    """The schema's first version called them sensor configurations."""
    return point.get("logger_measurement_config") or point.get("sensor_config") or []


def _certificates(point: Any) -> Iterator[Certificate]:
    """For an anemometer, each period's step from the logger's line to the latest calibration's."""
    sensors = point.get("sensor") or [] if point["measurement_type_id"] == "wind_speed" else []
    for config, sensor in product(_configurations(point), sensors):
        lines = [
            line
            for line in sensor.get("calibration") or []
            if line.get("slope") and line.get("measurement_type_id") in (None, "wind_speed")
        ]
        starts, stops = ([o[k] for o in (config, sensor) if o.get(k)] for k in _DATES)
        start, stop = max(starts, default=None), min(stops, default=None)
        if not lines or not _number(config.get("slope")) or (start and stop and start >= stop):
            continue
        # One made after the campaign checks the sensor, and is not what the logger should hold.
        dated = sorted(lines, key=lambda line: line.get("date_of_calibration") or "")
        line = [
            dated[0],
            *(c for c in dated if (c.get("date_of_calibration") or "") <= (start or "")),
        ][-1]
        slope = float(line["slope"]) / float(config["slope"])
        offset = float(line.get("offset") or 0) - slope * float(config.get("offset") or 0)
        for column in config["column_name"]:
            if column["statistic_type_id"] == "avg":
                yield Certificate(column["column_name"], start, stop, slope, offset)


def _number(value: Any) -> float | None:
    return None if value is None else float(value)

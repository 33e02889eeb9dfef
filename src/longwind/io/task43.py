"""Heights, booms, units, zone and timestamp position from the IEA Task 43 WRA data model."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any

from longwind.core.errors import InputError
from longwind.core.series import Certificate, Kind, Stamp, Statistic
from longwind.core.settings import in_memory
from longwind.io.content import read_text
from longwind.io.names import Meaning
from longwind.io.vocabulary import split_units

_QUANTITIES = {
    "wind_speed": "speed",
    "wind_direction": "direction",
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
_SHARES = ("availability", "quality")
_KINDS: dict[str, Kind] = {
    "mast": "mast",
    "lidar": "lidar",
    "floating_lidar": "lidar",
    "reanalysis": "reanalysis",
}


@dataclass(frozen=True)
class Location:
    """One measurement location. `columns` is by lower-case column name."""

    columns: dict[str, Meaning]
    zones: frozenset[str]
    stamps: frozenset[Stamp]
    latitude: float | None
    longitude: float | None
    kind: Kind | None
    #: Columns that have held more than one sensor position, with what they held.
    moved: dict[str, str]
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
    offsets = {logger.get("offset_from_utc_hrs") for logger in loggers} - {None}
    ends = {logger.get("timestamp_is_end_of_period") for logger in loggers} - {None}
    entries = [entry for point in location["measurement_point"] for entry in _columns(point)]
    columns: dict[str, Meaning] = {}
    moved = {}
    for _, name, meaning in sorted(entries, key=lambda entry: entry[0]):
        before = columns.get(name, meaning)
        same = (before.quantity, before.height) == (meaning.quantity, meaning.height)
        if before.quantity and not same:
            moved[name] = f"{before.sensor!r} and later {meaning.sensor!r}"
        columns[name] = meaning
    return Location(
        columns,
        frozenset(f"{float(offset):+g}" for offset in offsets),
        frozenset("end" if end else "start" for end in ends),
        _number(location.get("latitude_ddeg")),
        _number(location.get("longitude_ddeg")),
        _KINDS.get(location.get("measurement_station_type_id")),
        moved,
        [found for point in location["measurement_point"] for found in _certificates(point)],
    )


def _columns(point: Any) -> list[tuple[str, str, Meaning]]:
    """Date from, column name and meaning for each of a measurement point's configurations."""
    mounts = sorted(point.get("mounting_arrangement") or [], key=lambda m: str(m.get("date_from")))
    bearing = _number(mounts[-1].get("boom_orientation_deg")) if mounts else None
    sensor = Meaning(
        quantity=_QUANTITIES.get(point["measurement_type_id"]),
        height=_number(point.get("height_m")) or None,
        bearing=None if bearing is None else bearing % 360,
        sensor=str(point["name"]),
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
            found.append((str(config.get("date_from")), column["column_name"].lower(), meaning))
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
        starts, stops = (
            [o[k] for o in (config, sensor) if o.get(k)] for k in ("date_from", "date_to")
        )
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

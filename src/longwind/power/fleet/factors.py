"""The corrections of a run, and ``factors.json``, which keeps them for a later one."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from longwind.core.arrays import Floats
from longwind.core.errors import InputError
from longwind.core.messages import Message, as_messages
from longwind.core.settings import Settings
from longwind.core.stored import check_header, header, plain
from longwind.power.fleet.settings import Air, Height, Power, Smoothing, Wakes
from longwind.power.fleet.weather import FleetWeather
from longwind.power.fleet.wind import ScaledSpeed, StationFit

FACTORS_VERSION = 1

#: The tables of a fleet file that ``model`` holds, each under the keys of that file.
_TABLES: dict[str, type[Settings]] = {
    "height": Height,
    "air": Air,
    "power": Power,
    "smoothing": Smoothing,
    "wakes": Wakes,
}
_STATION_FACTS = (
    *("name", "region", "latitude", "longitude", "height", "node_km", "missing", "removed"),
    *("steps", "r_before", "r_after", "gain"),
)


@dataclass(eq=False)
class PartFactors:
    """What was fitted to one production; `monthly` has the factors of ``power`` and ``both``."""

    speed: ScaledSpeed | None = None
    monthly: dict[str, Floats] = field(default_factory=dict)


def describe_model(fleet: Settings, weather: FleetWeather, fits: bool) -> dict[str, Any]:
    """What factors are valid for: the `fleet`'s model, its weather, and whether it uses `fits`."""
    model = fleet.model_dump(include=set(_TABLES), by_alias=True)
    record = weather.record
    heights = [channel.height for channel in record.find("speed")]
    described = {"format": record.format if record.files else None, "heights": heights}
    return plain(model | {"fits": fits, "weather": described})


@dataclass(eq=False)
class Factors:
    """All the corrections of a run.

    Attributes
    ----------
    parts : dict
        By the farm or region that a production is ``of``; None is the whole fleet.
    zone : str
        Whose calendar months the monthly factors follow. Stations' factors are by UTC month and
        by the UTC hour in which a step begins.
    model : dict
        From `describe_model`.
    """

    zone: str
    model: dict[str, Any]
    parts: dict[str | None, PartFactors] = field(default_factory=dict)
    stations: list[StationFit] = field(default_factory=list)

    def differences(self, model: dict[str, Any], stated_height: float | None) -> list[str]:
        """The keys in which a later run's `model` is not the one that was fitted.

        An option that the factors do not know of is taken to have had its default.
        """
        fitted = dict(self.model)
        for key, kind in _TABLES.items():
            if isinstance(table := fitted.get(key), dict):
                fitted[key] = plain(kind().model_dump(by_alias=True)) | table
        if _same_weather(fitted.get("weather"), model["weather"], stated_height):
            fitted["weather"] = model["weather"]
        return [key for key in model if fitted.get(key) != model[key]]

    def to_dict(self) -> dict[str, Any]:
        """What ``factors.json`` holds."""
        parts = [
            {
                "of": of,
                "speed": part.speed and {"scale": part.speed.scale, "offset": part.speed.offset},
                "monthly": part.monthly,
            }
            for of, part in self.parts.items()
        ]
        stations = [
            {
                "facts": {key: fit.facts[key] for key in _STATION_FACTS}
                | {"warnings": fit.messages},
                "messages": [message.stored() for message in fit.messages],
                "factors": fit.factors,
                "counts": fit.counts,
            }
            for fit in self.stations
        ]
        return plain(
            {
                **header("factors", FACTORS_VERSION),
                "zone": self.zone,
                "model": self.model,
                "parts": parts,
                "station_clock": {"zone": "UTC", "stamp": "start"},
                "stations": stations,
            }
        )

    @classmethod
    def from_dict(cls, document: Any, source: str) -> Self:
        """The inverse of `to_dict`; `source` names the document in errors."""
        check_header(document, "factors", FACTORS_VERSION, source)
        try:
            parts = {
                part["of"]: _part(part["speed"], part["monthly"]) for part in document["parts"]
            }
            stations = [_station(station) for station in document["stations"]]
            return cls(str(document["zone"]), dict(document["model"]), parts, stations)
        except (KeyError, TypeError, ValueError, AttributeError) as error:
            raise InputError(f"{source} does not hold usable factors: {error!r}.") from error


def _same_weather(fitted: Any, now: dict[str, Any], stated_height: float | None) -> bool:
    """Data in memory has no format, and release 1.0.0 stored heights before one was stated."""
    if not isinstance(fitted, dict) or len({fitted.get("format"), now["format"]} - {None}) > 1:
        return False
    then, heights = Counter[Any](fitted.get("heights", ())), Counter(now["heights"])
    return then == heights or then + Counter([stated_height]) == heights + Counter([None])


def _part(speed: Mapping[str, Any] | None, monthly: Mapping[str, Any]) -> PartFactors:
    scaled = ScaledSpeed(float(speed["scale"]), float(speed["offset"])) if speed else None
    return PartFactors(scaled, {variant: _table(own, 12) for variant, own in monthly.items()})


def _station(stored: Mapping[str, Any]) -> StationFit:
    facts, coded = stored["facts"], list(map(Message.restore, stored.get("messages", ())))
    return StationFit(
        facts={key: np.nan if facts[key] is None else facts[key] for key in _STATION_FACTS},
        factors=_table(stored["factors"], 12, 24),
        counts=_table(stored["counts"], 12, 24),
        messages=coded or as_messages(facts.get("warnings", ())),
    )


def _table(values: Any, *shape: int) -> Floats:
    table = np.array(values, dtype=float)
    if table.shape != shape or not (table >= 0).all():
        raise ValueError(f"expected {' × '.join(map(str, shape))} numbers of zero or more")
    return table

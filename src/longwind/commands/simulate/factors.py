"""The fitted corrections of a run, which ``factors.json`` keeps for a later one."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from longwind.commands.simulate.stations import StationFit
from longwind.commands.simulate.weather import SiteWeather
from longwind.core.arrays import Floats
from longwind.core.errors import InputError
from longwind.core.stored import header, plain, read_json
from longwind.power.factors import scaled_speed

FACTORS_VERSION = 1


@dataclass(frozen=True)
class Scaled:
    """A scale and an offset [m/s]."""

    scale: float
    offset: float

    def __call__(self, place: SiteWeather, height: float, speed: Floats) -> Floats:
        """The corrected speed."""
        return scaled_speed(speed, self.scale, self.offset)


@dataclass(eq=False)
class PartFactors:
    """What was fitted to one production; `monthly` has the factors of ``power`` and ``both``."""

    speed: Scaled | None = None
    monthly: dict[str, Floats] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        """As plain data."""
        return {"speed": self.speed and vars(self.speed), "monthly": self.monthly}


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
        The settings that the factors correct, and so are valid for.
    """

    zone: str
    model: dict[str, Any]
    parts: dict[str | None, PartFactors] = field(default_factory=dict)
    stations: list[StationFit] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        """What ``factors.json`` holds."""
        stations = [
            {"facts": s.facts, "factors": s.factors, "counts": s.counts} for s in self.stations
        ]
        return plain(
            {
                **header("factors", FACTORS_VERSION),
                "zone": self.zone,
                "model": self.model,
                "parts": [{"of": of, **part.to_dict()} for of, part in self.parts.items()],
                "station_clock": {"zone": "UTC", "stamp": "start"},
                "stations": stations,
            }
        )


def read_factors(path: Path) -> Factors:
    """The factors that an earlier run wrote."""
    document = read_json(path, "factors", FACTORS_VERSION)
    try:
        parts = {
            part["of"]: PartFactors(
                part["speed"] and Scaled(**{k: float(v) for k, v in part["speed"].items()}),
                {name: _table(values, 12) for name, values in part["monthly"].items()},
            )
            for part in document["parts"]
        }
        stations = [
            StationFit(
                facts={k: np.nan if v is None else v for k, v in station["facts"].items()},
                factors=_table(station["factors"], 12, 24),
                counts=_table(station["counts"], 12, 24),
            )
            for station in document["stations"]
        ]
        return Factors(str(document["zone"]), dict(document["model"]), parts, stations)
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"{path} does not hold usable factors: {error!r}.") from error


def _table(values: Any, *shape: int) -> Floats:
    table = np.array(values, dtype=float)
    if table.shape != shape or not (table >= 0).all():
        raise ValueError(f"expected {' × '.join(map(str, shape))} numbers of zero or more")
    return table

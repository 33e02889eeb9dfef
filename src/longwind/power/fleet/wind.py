"""The corrections of a run, and ``factors.json``, which keeps them for a later one."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
import pandas as pd

from longwind.core.arrays import Bools, Floats
from longwind.core.climate import ratio
from longwind.core.errors import InputError
from longwind.core.messages import Message, as_messages, note, set_by, warning
from longwind.core.series import WindSeries, wind_frame
from longwind.core.settings import Settings
from longwind.core.statistics import correlation
from longwind.core.stored import check_header, header, plain
from longwind.core.timestamps import calendar_months, from_nanoseconds, hours_of_day
from longwind.estimators.registry import make_estimator
from longwind.io.options import Position
from longwind.power.fleet.settings import Air, Height, Power, Smoothing, StationRules, Wakes
from longwind.power.fleet.weather import FleetWeather, SiteWeather, position_of
from longwind.power.height import DEFAULT_EXPONENT, power_law
from longwind.power.production import scaled_speed
from longwind.power.stations import StationChoice, choose_station, clean_station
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
    series, missing, removed = clean_station(
        series, stuck_hours=rules.stuck_hours, min_month_coverage=rules.min_month_coverage
    )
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


def nearest_station(
    position: Position | None,
    stations: Sequence[StationFit],
    rules: StationRules,
    messages: list[Message],
) -> StationChoice:
    """The station for a plant, under the rules of acceptance."""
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
        position, positions = (0.0, 0.0), np.full((1, 2), np.nan)
    return choose_station(
        position,
        positions,
        np.array([station.facts["r_after"] for station in stations], dtype=float),
        min_correlation=rules.min_correlation,
        max_distance=rules.max_distance_km,
    )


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

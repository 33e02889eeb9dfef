"""The weather at one place, and its wind and air density at any height."""

from collections import Counter
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from longwind.core.arrays import Floats, Ints
from longwind.core.errors import InputError
from longwind.core.messages import Option
from longwind.core.series import Channel, Quantity, Record
from longwind.core.timestamps import interval_values, nanoseconds, values_at
from longwind.power.air import (
    PLAUSIBLE,
    DensityLaw,
    air_density,
    implausible,
    pressure_at,
    temperature_at,
)
from longwind.power.fleet.settings import Height, HeightMethod
from longwind.power.height import between_levels, hourly_exponent, log_profile, power_law

_USED: tuple[Quantity, ...] = (
    "speed",
    "temperature",
    "pressure",
    "density",
    "roughness",
    "displacement_height",
)
_USUAL_HEIGHTS = {"temperature": 2.0, "density": 2.0}
# Between levels closer than this ratio, sensor error swamps the shear.
_LEAST_RATIO = 1.2


class WeatherLevel(NamedTuple):
    """One quantity at one height: `nominal` as the source names it, `height` above ground [m]."""

    nominal: float
    height: float | Floats
    values: Floats


@dataclass(frozen=True, eq=False)
class Weather:
    """Levels of each quantity, highest first, on shared timestamps [ns].

    `implausible` counts the values of each quantity that were taken as missing.
    """

    stamps: Ints
    levels: dict[str, list[WeatherLevel]]
    implausible: Counter[str]

    def surface(self, quantity: Quantity) -> Floats | None:
        """A quantity that has no height, if the weather holds it."""
        return self.levels[quantity][0].values if self.levels[quantity] else None


def weather_from(record: Record, stamps: Ints | None = None) -> Weather:
    """A record's mean channels as levels: as they are, or as interval means at the `stamps` [ns].

    Of several channels at one height the first is used. A speed of unknown height is used only
    if no other has one, and then stands for every height. Implausible air values become missing.
    """
    own, counts = nanoseconds(record.table.index), Counter[str]()
    to_means = stamps is not None and record.stamp == "instant"
    wanted = own if stamps is None or np.array_equal(stamps, own) else stamps

    def values(channel: Channel) -> Floats:
        column = record.table[channel.name].to_numpy(dtype=float)
        if channel.quantity in PLAUSIBLE and (wrong := implausible(channel.quantity, column)).any():
            counts[channel.quantity] += int(wrong.sum())
            column = np.where(wrong, np.nan, column)
        return interval_values(own, column, record.step.value) if to_means else column

    def moved(column: Floats) -> Floats:
        return column if wanted is own else values_at(own, column, wanted)

    ground = next((moved(values(channel)) for channel in record.find("displacement_height")), 0.0)
    levels: dict[str, list[WeatherLevel]] = {}
    for quantity in _USED:
        found: dict[float, WeatherLevel] = {}
        for channel in record.find(quantity):
            nominal = channel.height
            if nominal is None:
                if found:
                    break
                nominal = np.nan if quantity == "speed" else _USUAL_HEIGHTS.get(quantity, 0.0)
            if nominal not in found and not np.isnan(column := values(channel)).all():
                height = nominal + ground if channel.above_displacement else nominal
                found[nominal] = WeatherLevel(nominal, height, moved(column))
        levels[quantity] = list(found.values())
    return Weather(wanted, levels, counts)


def speed_levels(weather: Weather, height: float, profile: Height) -> list[WeatherLevel]:
    """The level from which `hub_speed` starts, then its partner if there is one."""
    levels = weather.levels["speed"]
    if not levels:
        raise InputError("The weather has no wind speed.")
    if profile.level is not None:
        if profile.level not in (heights := [level.nominal for level in levels]):
            raise InputError(
                f"'height.level' is {profile.level:g}, but the weather has speeds at "
                f"{', '.join(f'{h:g}' for h in heights)} m."
            )
        height = profile.level
    elif sum(level.nominal >= 10 for level in levels) >= 2:
        levels = [level for level in levels if level.nominal >= 10]
    first, *others = _nearest_first(levels, height)
    if profile.method in ("auto", "hourly-exponent"):
        others.sort(
            key=lambda level: 1 / _LEAST_RATIO < level.nominal / first.nominal < _LEAST_RATIO
        )
    return [first, *others[:1]]


def height_method(weather: Weather, profile: Height) -> HeightMethod:
    """The profile's method, with ``auto`` settled by what is given."""
    if profile.method != "auto":
        return profile.method
    if profile.exponent is not None:
        return "hellman"
    if len(weather.levels["speed"]) > 1:
        return "hourly-exponent"
    return "hellman" if roughness_length(weather, profile) is None else "log-profile"


def roughness_length(weather: Weather, profile: Height) -> float | Floats | None:
    """The roughness length [m] that was given, or else the weather's."""
    return weather.surface("roughness") if profile.roughness is None else profile.roughness


def hub_speed(weather: Weather, height: float, profile: Height, counts: Counter[str]) -> Floats:
    """Wind speed [m/s] at `height` [m]. A level at that very height is used as it is.

    `counts` is raised to the number of steps whose shear exponent was ``unknown``, ``bounded``,
    or ``steep`` (above 1).
    """
    levels = speed_levels(weather, height, profile)
    start, method = levels[0], height_method(weather, profile)
    if np.isnan(start.nominal) or np.all(start.height == height):
        return start.values
    roughness = roughness_length(weather, profile)
    if method == "hellman":
        return power_law(height, start.values, start.height, profile.exponent, roughness=roughness)
    if method == "log-profile":
        if roughness is None:
            raise InputError(
                "The log profile needs a roughness length, and the weather has none.",
                remedy=[
                    "Set ",
                    Option("height.roughness", in_file=True),
                    " in m, or change the method.",
                ],
            )
        ground = _displacement(weather, profile)
        return log_profile(height, start.values, start.height, roughness, ground)
    if len(levels) < 2:
        raise InputError(
            f"'height.method' {method!r} needs speeds at two heights, and the weather has only "
            f"{start.nominal:g} m.",
            remedy=["Choose 'hellman' or 'log-profile'."],
        )
    lower, upper = sorted(levels, key=lambda level: level.nominal)
    pair = lower.values, lower.height, upper.values, upper.height
    if method != "hourly-exponent":
        return between_levels(height, *pair, logarithmic=method == "logarithmic")
    exponent, stood_in = hourly_exponent(*pair)
    counts |= Counter(unknown=stood_in)
    if profile.exponent_bounds:
        bounded = np.clip(exponent, *profile.exponent_bounds)
        counts |= Counter(bounded=int(np.count_nonzero(np.abs(bounded - exponent) > 0)))
        exponent = bounded
    elif height > upper.nominal:
        counts |= Counter(steep=int(np.count_nonzero(exponent > 1)))
    return power_law(height, upper.values, upper.height, exponent)


def hub_density(
    weather: Weather,
    height: float,
    law: DensityLaw = "barometric",
    temperature: Literal["gradient", "levels"] = "gradient",
) -> Floats | None:
    """Air density [kg/m³] at `height` [m]; None if the weather lacks what it takes.

    Density channels come first. One alone is carried through the standard atmosphere.
    """
    given, warmth, weight = (
        _nearest_first(weather.levels[quantity], height)
        for quantity in ("density", "temperature", "pressure")
    )
    if len(given) > 1:
        return _plausible("density", _between(height, given))
    if given:
        rise = height - given[0].height
        thinning = air_density(temperature_at(0, 288.15, -rise), pressure_at(0, 101325, -rise))
        return _plausible("density", given[0].values * thinning / air_density(288.15, 101325))
    if not (warmth and weight):
        return None
    if temperature == "gradient":
        kelvin = temperature_at(height, warmth[0].values, warmth[0].height)
    elif len(warmth) > 1:
        kelvin = _between(height, warmth)
    else:
        raise InputError("'air.temperature' is 'levels', but the weather has only one level of it.")
    pascal = pressure_at(height, weight[0].values, weight[0].height)
    density = air_density(_plausible("temperature", kelvin), _plausible("pressure", pascal), law)
    return _plausible("density", density)


def _plausible(quantity: str, values: Floats) -> Floats:
    return np.where(implausible(quantity, values), np.nan, values)


def _nearest_first(levels: list[WeatherLevel], height: float) -> list[WeatherLevel]:
    return sorted(levels, key=lambda level: abs(level.nominal - height))


def _between(height: float, levels: list[WeatherLevel]) -> Floats:
    one, two = levels[:2]
    return between_levels(height, one.values, one.height, two.values, two.height)


def _displacement(weather: Weather, profile: Height) -> float | Floats:
    if not isinstance(profile.displacement, str):
        return profile.displacement or 0.7 * (profile.obstacle_height or 0)
    ground = weather.surface("displacement_height")
    if ground is None:
        raise InputError("'height.displacement' is 'weather', but the weather has none.")
    return ground

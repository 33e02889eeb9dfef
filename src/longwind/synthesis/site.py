"""The base of a model's checked parameters, and those of a site: position, height and shear.

The shear exponent is that of Laslett, Creagh and Jennings (2016), by month, hour and speed.
"""

from typing import Annotated, Any, Self, TypeAlias

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, GetPydanticSchema
from pydantic_core import core_schema

from longwind.core.arrays import Floats
from longwind.core.climate import group_mean
from longwind.power.height import hourly_exponent
from longwind.synthesis.days import MID_MONTH, Days, cells_of, month_of
from longwind.synthesis.options import HIGHEST_EXPONENT

_LEAST_SPEED = 3.0
_HOURS_IN_EACH_MONTH = 100


def shaped(*shape: int | None) -> GetPydanticSchema:
    """Marks a field as an array of finite numbers; None stands for any length above zero."""

    def check(value: Any) -> Floats:
        try:
            array = np.array(value, dtype=float)
        except TypeError as error:
            raise ValueError("it must hold numbers only") from error
        if array.ndim != len(shape) or any(
            size != (wanted or size or 1) for size, wanted in zip(array.shape, shape, strict=True)
        ):
            raise ValueError(f"its shape is {array.shape}, not {shape}".replace("None", "any"))
        if not np.isfinite(array).all():
            raise ValueError("it has missing values")
        return array

    return GetPydanticSchema(lambda *_: core_schema.no_info_plain_validator_function(check))


Vector: TypeAlias = Annotated[Floats, shaped(None)]
Array2D: TypeAlias = Annotated[Floats, shaped(None, None)]
Monthly: TypeAlias = Annotated[Floats, shaped(12)]
MonthByHour: TypeAlias = Annotated[Floats, shaped(12, 24)]


class Parameters(BaseModel):
    """Frozen, checked parameters."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class ShearTable(Parameters):
    """α = `offset` + `slope`·v within [0, 0.7], by month and hour in UTC; v is in m/s."""

    offset: MonthByHour
    slope: MonthByHour

    @classmethod
    def steady(cls, exponent: float | Floats) -> Self:
        """An exponent that the speed does not change: one value, or one for each month and hour."""
        return cls(offset=np.full((12, 24), exponent), slope=np.zeros((12, 24)))

    def exponent(self, speed: Floats, dates: Days) -> Floats:
        """α for speeds (days × 24)."""
        month = month_of(dates)
        return np.clip(self.offset[month] + self.slope[month] * speed, 0, HIGHEST_EXPONENT)


class ModelSite(Parameters):
    """A site's name, the height of its speeds [m], its position [degrees] and its shear."""

    name: str
    height: float | None = Field(default=None, gt=0)
    latitude: float | None = None
    longitude: float | None = None
    shear: ShearTable | None = None


def sunrise_and_sunset(latitude: float, longitude: float, utc_offset: int) -> tuple[Floats, Floats]:
    """At mid-month [h], on a clock that is `utc_offset` hours ahead of UTC."""
    angle = 0.017453 * (MID_MONTH - 81)
    equation_of_time = (9.87 * np.sin(2 * angle) - 7.53 * np.cos(angle) - 1.5 * np.sin(angle)) / 60
    declination = 0.40928 * np.sin(0.0172142 * (284 + MID_MONTH))
    noon = (12 + utc_offset - longitude / 15 - equation_of_time) % 24
    cosine = -np.tan(np.radians(latitude)) * np.tan(declination)
    half_day = 12 / np.pi * np.arccos(np.clip(cosine, -1, 1))
    return noon - half_day, noon + half_day


def solar_offset(longitude: float) -> int:
    """The whole hours by which the sun's time at a longitude is ahead of UTC."""
    return round(((longitude + 180) % 360 - 180) / 15)


def day_and_night(latitude: float, longitude: float) -> tuple[Floats, Floats]:
    """How far the day's shear and the night's have set in, from 0 to 1, by month and UTC hour.

    The day's grows over two hours from two hours after sunrise, and the night's over four hours
    from an hour before sunset.
    """
    offset = solar_offset(longitude)
    rise, sunset = (hour[:, None] for hour in sunrise_and_sunset(latitude, longitude, offset))
    clock = (np.arange(24) + offset) % 24
    hour = np.where(clock < rise + 2, clock + 24, clock)
    by_day = hour < sunset - 1
    return (
        np.where(by_day, np.minimum(1, (hour - rise - 2) / 2), 0.0),
        np.where(by_day, 0.0, np.minimum(1, (hour - sunset + 1) / 4)),
    )


def published_shear(day: Floats, night: Floats, base: Floats, gamma: Floats) -> ShearTable:
    """α = α₀ + `day`·[γ₁·(v − 5) − γ₂] + `night`·[γ₃ + γ₄·(8 − v)].

    `base` is α₀ by month, and `gamma` holds γ₁ to γ₄, each with one value or twelve.
    """
    first, second, third, fourth = gamma.reshape(4, -1, 1)
    return ShearTable(
        offset=base[:, None] - day * (5 * first + second) + night * (third + 8 * fourth),
        slope=day * first - night * fourth,
    )


def fit_shear(
    speed: Floats,
    height: float,
    other: Floats,
    other_height: float,
    dates: Days,
    position: tuple[float, float] | None,
) -> ShearTable | None:
    """Fit the hourly exponents between two heights [m], where both speeds exceed 3 m/s.

    With a `position` this is the published form by least squares. Without one the sun's hours are
    unknown, and each month and hour gets its mean. None if some month has too few such hours.
    """
    usable = (speed > _LEAST_SPEED) & (other > _LEAST_SPEED)
    cells, speed = cells_of(dates)[usable], speed[usable]
    month = cells // 24
    if np.bincount(month, minlength=12).min() < _HOURS_IN_EACH_MONTH:
        return None
    levels = [(speed, height), (other[usable], other_height)]
    lower, upper = sorted(levels, key=lambda level: level[1])
    exponent = hourly_exponent(*lower, *upper)[0]
    if position is None:
        means = group_mean(exponent, cells, 288).reshape(12, 24)
        monthly = group_mean(exponent, month, 12)[:, None]
        return ShearTable.steady(np.where(np.isnan(means), monthly, means))
    tables = day_and_night(*position)
    day, night = (table.ravel()[cells] for table in tables)
    terms = [np.eye(12)[month], day * (speed - 5), -day, night, night * (8 - speed)]
    solution = np.linalg.lstsq(np.column_stack(terms), exponent, rcond=None)[0]
    return published_shear(*tables, solution[:12], solution[12:])

"""The tables of a fleet file that describe measurements, and how they correct and judge a run."""

from pathlib import PurePath
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import (
    BeforeValidator,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    PositiveInt,
    field_validator,
    model_validator,
)

from longwind.commands.simulate.dates import Period, Span
from longwind.core.errors import require_choice
from longwind.core.settings import FilePath, Settings
from longwind.estimators.wind_index import IndexForm
from longwind.io.source import Source
from longwind.power.fleet.settings import Exponent, Share, rising
from longwind.power.production import Negative

#: Kilowatts in each unit of power, and kilowatt-hours in each unit of energy.
UNITS = {
    prefix + unit: size
    for unit in ("W", "Wh")
    for prefix, size in (("", 1e-3), ("k", 1.0), ("M", 1e3), ("G", 1e6))
}

Latitude: TypeAlias = Annotated[float, Field(ge=-90, le=90)]
Longitude: TypeAlias = Annotated[float, Field(ge=-180, le=360)]


def as_list(value: Any) -> Any:
    """A validator that lets one table stand for a list of one."""
    return value if isinstance(value, list | tuple) else [value]


class Placed(Settings):
    """The keys that say what and where a plant or a station is."""

    name: str | None = None
    latitude: Latitude | None = None
    longitude: Longitude | None = None
    region: str = ""

    @model_validator(mode="after")
    def _check_position(self) -> Self:
        if (self.latitude is None) != (self.longitude is None):
            raise ValueError("'latitude' and 'longitude' go together")
        return self

    @property
    def position(self) -> tuple[float, float] | None:
        """Latitude and longitude, if they are given."""
        if self.latitude is None or self.longitude is None:
            return None
        return self.latitude, self.longitude


class Station(Placed, Source):
    """``[[station]]``."""


class Stations(Settings):
    """``[stations]``."""

    table: FilePath | None = None
    method: Literal["bias-hour-month", "bias-hour", "bias-month"] = "bias-hour-month"
    bounds: tuple[NonNegativeFloat, PositiveFloat] | None = None
    min_correlation: Annotated[float, Field(ge=-1, le=1)] = 0.5
    max_distance_km: PositiveFloat = 80.0
    stuck_hours: NonNegativeFloat = 120.0
    min_month_coverage: Share = 0.0

    _bounds = field_validator("bounds")(rising)


class Fit(Settings):
    """A saved long-term correction, or its path alone."""

    path: FilePath
    site_height: PositiveFloat | None = None
    exponent: Exponent | None = None
    references: Annotated[list[Source], BeforeValidator(as_list)] = Field(default_factory=list)

    @model_validator(mode="before")
    @classmethod
    def _from_bare_path(cls, data: Any) -> Any:
        return {"path": data} if isinstance(data, str | PurePath) else data


class TurbineRecord(Settings):
    """``[[production.turbine]]``: the names of one turbine's columns, or of its power alone."""

    power: str
    path: FilePath | None = None
    speed: str | None = None
    direction: str | None = None
    nacelle: str | None = None
    status: str | None = None
    upwind: list[Literal[0, 45, 90, 135, 180, 225, 270, 315]] = Field(default_factory=list)

    @model_validator(mode="before")
    @classmethod
    def _from_bare_name(cls, data: Any) -> Any:
        return {"power": data} if isinstance(data, str) else data

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.upwind and not (self.speed and (self.direction or self.nacelle)):
            raise ValueError("'upwind' needs a 'speed', and a 'direction' or a 'nacelle'")
        return self


class Production(Source):
    """``[production]``, or one of several ``[[production]]``."""

    of: str | None = None
    column: str | None = None
    unit: str | None = None
    turbine: list[TurbineRecord] = Field(default_factory=list)
    error_codes: list[float] = Field(default_factory=list)
    negative: Negative | None = None
    limit: PositiveFloat = 1.05
    permitted: str | None = None
    withheld: str | None = None
    exclude: list[Span] = Field(default_factory=list)
    exclude_rows: list[tuple[PositiveInt, PositiveInt]] = Field(default_factory=list)
    exclusions: FilePath | None = None

    @field_validator("unit")
    @classmethod
    def _check_unit(cls, unit: str | None) -> str | None:
        unit = {name.lower(): name for name in UNITS}.get(str(unit).lower(), unit)
        if unit is not None:
            require_choice("unit", unit, UNITS)
        return unit

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.column and self.turbine:
            raise ValueError("give the farm's 'column' or each 'turbine', not both")
        if bool(self.error_codes) != any(turbine.status for turbine in self.turbine):
            raise ValueError("'error_codes' and a turbine's 'status' go together")
        if any(first > last for first, last in self.exclude_rows):
            raise ValueError("each of 'exclude_rows' is a first row and then a last one")
        return self


class Correction(Settings):
    """``[correction]``."""

    speed: bool = True
    power: bool = True
    fit: Fit | None = None
    factors: FilePath | None = None
    per_capacity: bool = False
    cap: bool = False
    fit_period: Period | None = None
    score_period: Period | None = None


class LongRunTable(Settings):
    """``[long_run]``."""

    demand_gwh: PositiveFloat | None = None
    index_form: IndexForm = "whole"

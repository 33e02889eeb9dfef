"""The fleet file."""

from pathlib import Path, PurePath
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PositiveFloat,
    PositiveInt,
    ValidationInfo,
    field_validator,
    model_validator,
)

from longwind.commands.simulate.data_schema import (
    Correction,
    Fit,
    LongRunTable,
    Placed,
    Production,
    Station,
    Stations,
    as_list,
)
from longwind.commands.simulate.dates import Moment, Span
from longwind.core.errors import InputError, require_choice
from longwind.core.paths import user_path
from longwind.core.settings import FilePath, Settings
from longwind.io.source import Source
from longwind.power.catalogue import find_turbine, names_a_file
from longwind.power.fleet.settings import Air, Height, Power, Smoothing, Validation, Wakes

_UNCORRECTED = {"speed": False, "power": False}
#: What each preset sets; a key that the file gives wins, and its ``[wakes]`` win as a whole.
PRESETS: dict[str, dict[str, dict[str, Any]]] = {
    "mosshammer": {"height": {"method": "hourly-exponent"}, "correction": _UNCORRECTED},
    "gruber": {
        "height": {"method": "hourly-exponent"},
        "power": {"hold_above_cut_out": True},
        "stations": {"stuck_hours": 0},
    },
    "haas": {
        "height": {"method": "log-profile"},
        "power": {"aggregation": "farm"},
        "wakes": {"wind_curve": "dena-mean", "lone_turbines": False},
        "correction": _UNCORRECTED,
    },
}
#: The turbine and hub height [m] of the plants for which the preset ``gruber`` is given none.
GRUBER_TURBINE = ("E-82/2000", 108.0)
HUB_HEIGHTS = (5.0, 400.0)
REGISTER_COLUMNS = (
    "name",
    "latitude",
    "longitude",
    "capacity",
    "count",
    "commissioned",
    "region",
    "turbine",
    "hub_height",
)


def _turbine(name: Any, info: ValidationInfo) -> str | Path:
    if not isinstance(name, str | PurePath):
        raise ValueError(f"give a catalogue name or a file, not {name!r}")
    if not names_a_file(name):
        return find_turbine(name).name
    return ((info.context or {}).get("base", Path()) / user_path(name)).resolve()


TurbineName: TypeAlias = Annotated[Any, AfterValidator(_turbine)]
HubHeight: TypeAlias = Annotated[float, Field(ge=HUB_HEIGHTS[0], le=HUB_HEIGHTS[1])]


class Model(Settings):
    """The keys that name a turbine and its height."""

    turbine: TurbineName | None = None
    hub_height: HubHeight | None = None
    nameplate_kw: PositiveFloat | None = None
    diameter: PositiveFloat | None = None
    table: PositiveInt | None = None


class TurbineType(Model):
    """So many turbines of one type and height."""

    count: PositiveFloat | None = None
    capacity_mw: Annotated[float, Field(gt=0, le=1e6)] | None = None


class Farm(Placed, TurbineType):
    """``[[farm]]``."""

    types: list[TurbineType] = Field(default_factory=list)
    commissioned: Moment | None = None
    wakes: Wakes | None = None
    fit: Fit | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.types and (self.turbine or self.count or self.capacity_mw):
            raise ValueError("with 'types', each of them has its own 'turbine' and 'count'")
        if any((kind.count is None) == (kind.capacity_mw is None) for kind in self.types or [self]):
            raise ValueError("give either 'count' or 'capacity_mw'")
        return self


class Register(Model):
    """``[register]``."""

    path: FilePath
    capacity_unit: Literal["W", "kW", "MW", "GW"] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    columns: dict[str, str] = Field(default_factory=dict)

    @field_validator("columns")
    @classmethod
    def _check_columns(cls, columns: dict[str, str]) -> dict[str, str]:
        for key in columns:
            require_choice("key", key, REGISTER_COLUMNS)
        return columns


class WeatherSource(Source):
    """``[weather]``."""

    period: Span | None = None


class Alternative(Settings):
    """``[[alternative]]``: tables that replace the fleet's own, for a run to compare with."""

    name: str
    weather: WeatherSource | None = None
    height: Height | None = None
    air: Air | None = None
    power: Power | None = None
    smoothing: Smoothing | None = None
    wakes: Wakes | None = None


class Fleet(Settings):
    """A whole fleet file."""

    name: str | None = None
    preset: str | None = None
    weather: WeatherSource
    farm: Annotated[list[Farm], BeforeValidator(as_list)] = Field(default_factory=list)
    plants: Register | None = Field(None, alias="register")
    height: Height = Height()
    air: Air = Air()
    power: Power = Power()
    smoothing: Smoothing | None = None
    wakes: Wakes = Wakes()
    station: Annotated[list[Station], BeforeValidator(as_list)] = Field(default_factory=list)
    stations: Stations = Stations()
    production: Annotated[list[Production], BeforeValidator(as_list)] = Field(default_factory=list)
    correction: Correction = Correction()
    validation: Validation = Validation()
    long_run: LongRunTable = LongRunTable()
    alternative: list[Alternative] = Field(default_factory=list)

    @model_validator(mode="before")
    @classmethod
    def _apply_preset(cls, data: Any) -> Any:
        if not isinstance(data, dict) or data.get("preset") is None:
            return data
        given = str(data["preset"]).lower()
        name = {name[0]: name for name in PRESETS}.get(given, given)
        require_choice("'preset'", name, PRESETS)
        tables = {
            key: defaults | data.get(key, {})
            for key, defaults in PRESETS[name].items()
            if isinstance(data.get(key, {}), dict) and not (key == "wakes" and key in data)
        }
        return data | tables | {"preset": name}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (self.farm or self.plants):
            raise ValueError("there is no [[farm]] and no [register]")
        needs_production = {
            "alternative": self.alternative,
            "correction.score_period": self.correction.score_period,
            "smoothing.sigma": self.smoothing and self.smoothing.sigma == "fit",
        }
        for key, needs in needs_production.items():
            if needs and not self.production:
                raise ValueError(f"'{key}' needs a [production]")
        self._check_smoothing()
        for number, alternative in enumerate(self.alternative, 1):
            try:
                self.with_tables(alternative)._check_smoothing()
            except InputError as error:
                raise ValueError(f"'alternative[{number}]': {error}") from error
        return self

    def _check_smoothing(self) -> None:
        if self.smoothing and self.power.curve == "coefficient":
            raise InputError("'smoothing' needs power curves, but 'power.curve' is \"coefficient\"")
        if self.smoothing and self.smoothing.on == "cluster" != self.power.aggregation:
            raise InputError("'smoothing.on' is \"cluster\", so 'power.aggregation' must be too")

    def with_tables(self, alternative: Alternative) -> Self:
        """The fleet with an alternative's tables in place of its own."""
        tables = {key: table for key, table in alternative if key != "name" and table is not None}
        return self.model_copy(update=tables)

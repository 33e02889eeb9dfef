"""The fleet file. The tables that describe the model are in `longwind.power.fleet.settings`."""

from typing import Annotated, Any, Self

from pydantic import (
    BeforeValidator,
    Field,
    PositiveFloat,
    PositiveInt,
    field_validator,
    model_validator,
)

from longwind.commands.settings import TurbineLike
from longwind.core.errors import InputError, require_choice, under
from longwind.core.period import moment
from longwind.core.settings import HubHeight, Settings, as_list, in_memory
from longwind.estimators.wind_index import IndexForm
from longwind.io.options import Source
from longwind.io.register import RegisterSource
from longwind.power.fleet.factors import Factors
from longwind.power.fleet.meter import ProductionSource
from longwind.power.fleet.settings import (
    Air,
    CorrectionRules,
    Height,
    Power,
    SavedFit,
    Smoothing,
    StationRules,
    ValidationRules,
    Wakes,
    checked_by,
)
from longwind.power.fleet.weather import WeatherSource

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
_LISTED = BeforeValidator(as_list)


class Placed(Settings):
    """The keys that say what and where a plant or a station is."""

    name: str | None = None
    latitude: Annotated[float, Field(ge=-90, le=90)] | None = None
    longitude: Annotated[float, Field(ge=-180, le=360)] | None = None
    region: str = ""

    @model_validator(mode="after")
    def _check_position(self) -> Self:
        if (self.latitude is None) != (self.longitude is None):
            raise ValueError("'latitude' and 'longitude' go together")
        return self


class StationSource(Placed, Source):
    """``[[station]]``."""


class TurbineChoice(Settings):
    """The keys that name a turbine and its height."""

    turbine: TurbineLike | None = None
    hub_height: HubHeight | None = None
    nameplate_kw: PositiveFloat | None = None
    diameter: PositiveFloat | None = None
    table: PositiveInt | None = None


class TurbineType(TurbineChoice):
    """So many turbines of one type and height."""

    count: PositiveFloat | None = None
    capacity_mw: Annotated[float, Field(gt=0, le=1e6)] | None = None


class FarmTable(Placed, TurbineType):
    """``[[farm]]``."""

    types: list[TurbineType] = Field(default_factory=list)
    commissioned: Annotated[Any, checked_by(moment)] | None = None
    wakes: Wakes | None = None
    fit: SavedFit | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.types and (self.turbine is not None or self.count or self.capacity_mw):
            raise ValueError("with 'types', each of them has its own 'turbine' and 'count'")
        if any((kind.count is None) == (kind.capacity_mw is None) for kind in self.types or [self]):
            raise ValueError("give either 'count' or 'capacity_mw'")
        return self


class Register(TurbineChoice, RegisterSource):
    """``[register]``; its turbine and hub height serve the rows that name none."""


class LongRunRules(Settings):
    """``[long_run]``."""

    demand_gwh: PositiveFloat | None = None
    index_form: IndexForm = "whole"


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
    farm: Annotated[list[FarmTable], _LISTED] = Field(default_factory=list)
    plants: Register | None = Field(None, alias="register")
    height: Height = Height()
    air: Air = Air()
    power: Power = Power()
    smoothing: Smoothing | None = None
    wakes: Wakes = Wakes()
    station: Annotated[list[StationSource], _LISTED] = Field(default_factory=list)
    stations: StationRules = StationRules()
    production: Annotated[list[ProductionSource], _LISTED] = Field(default_factory=list)
    correction: CorrectionRules = CorrectionRules()
    validation: ValidationRules = ValidationRules()
    long_run: LongRunRules = LongRunRules()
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

    @field_validator("correction")
    @classmethod
    def _take_factors(cls, rules: CorrectionRules) -> CorrectionRules:
        """Factors in memory become an object, which a settings file does not try to hold."""
        if rules.factors is None or not in_memory(rules.factors):
            return rules
        given = getattr(rules.factors, "factors", rules.factors)
        document = given.to_dict() if isinstance(given, Factors) else given
        factors = Factors.from_dict(document, "'factors'")
        if not (factors.parts or factors.stations):
            raise ValueError("the simulation in 'factors' fitted none")
        return rules.changed(factors=factors)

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
            with under(f"'alternative[{number}]'"):
                self.with_tables(alternative)._check_smoothing()
        return self

    def _check_smoothing(self) -> None:
        if self.smoothing and self.power.curve == "coefficient":
            raise InputError("'smoothing' needs power curves, but 'power.curve' is \"coefficient\"")
        if self.smoothing and self.smoothing.on == "cluster" != self.power.aggregation:
            raise InputError("'smoothing.on' is \"cluster\", so 'power.aggregation' must be too")

    def with_tables(self, alternative: Alternative) -> Self:
        """The fleet with an alternative's tables in place of its own."""
        tables = {key: table for key, table in alternative if key != "name" and table is not None}
        return self.changed(**tables)

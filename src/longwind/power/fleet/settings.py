"""The tables of a fleet file that describe how weather becomes power."""

from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import BeforeValidator, Field, PositiveFloat, field_validator, model_validator

from longwind.core.errors import require_choice
from longwind.core.settings import Settings
from longwind.core.turbine import RatioCurve
from longwind.io.zones import parse_zone
from longwind.power.air import PLAUSIBLE, DensityLaw
from longwind.power.height import TERRAIN_EXPONENTS
from longwind.power.output import DensityCorrection
from longwind.power.wakes import wind_efficiency
from longwind.power.weather import HeightMethod, Profile

Share: TypeAlias = Annotated[float, Field(ge=0, le=1)]


def _terrain(value: Any) -> Any:
    if isinstance(value, str):
        require_choice("terrain", value, TERRAIN_EXPONENTS)
        return TERRAIN_EXPONENTS[value]
    return value


Exponent: TypeAlias = Annotated[float, Field(ge=-0.5, le=1), BeforeValidator(_terrain)]


def rising(pair: tuple[float, float] | None) -> tuple[float, float] | None:
    """A validator of bounds."""
    if pair and pair[0] > pair[1]:
        raise ValueError("the lower bound must come first")
    return pair


class Height(Settings):
    """``[height]``."""

    method: HeightMethod = "auto"
    level: PositiveFloat | None = None
    exponent: Exponent | None = None
    exponent_bounds: tuple[float, float] | None = None
    roughness: Annotated[float, Field(gt=0, le=5)] | None = None
    displacement: float | Literal["weather"] | None = None
    obstacle_height: PositiveFloat | None = None

    _bounds = field_validator("exponent_bounds")(rising)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.displacement is not None and self.obstacle_height is not None:
            raise ValueError("give 'displacement' or 'obstacle_height', not both")
        if isinstance(self.displacement, float) and self.displacement < 0:
            raise ValueError("'displacement' cannot be negative")
        for key, methods in (
            ("exponent", ("hellman", "auto")),
            ("exponent_bounds", ("hourly-exponent", "auto")),
            ("displacement", ("log-profile",)),
            ("obstacle_height", ("log-profile",)),
        ):
            if getattr(self, key) is not None and self.method not in methods:
                raise ValueError(f"'{key}' needs method = \"{methods[0]}\"")
        return self

    def profile(self) -> Profile:
        """The same, for `longwind.power.weather`."""
        keys = self.model_dump(exclude={"displacement", "obstacle_height"})
        return Profile(**keys, displacement=self.displacement or 0.7 * (self.obstacle_height or 0))


class Air(Settings):
    """``[air]``."""

    density: float | None = Field(
        default=None, ge=PLAUSIBLE["density"][0], le=PLAUSIBLE["density"][1]
    )
    law: DensityLaw = "barometric"
    temperature: Literal["gradient", "levels"] = "gradient"


class Power(Settings):
    """``[power]``."""

    curve: Literal["power", "coefficient"] = "power"
    density_correction: Literal["none", DensityCorrection] = "none"
    fixed_cut_out: bool = False
    hold_above_cut_out: bool = False
    cap_at_nameplate: bool = False
    aggregation: Literal["sum", "farm", "cluster"] = "sum"
    ramp: Annotated[float, Field(ge=0, le=10)] = 0.5
    mean_height: Literal["logarithmic", "arithmetic"] = "logarithmic"
    shift_to_mean_height: bool = False

    @field_validator("density_correction", mode="before")
    @classmethod
    def _from_switch(cls, value: Any) -> Any:
        return ("svenningsen" if value else "none") if isinstance(value, bool) else value

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.curve == "coefficient" and (
            self.aggregation != "sum"
            or self.density_correction != "none"
            or self.hold_above_cut_out
        ):
            raise ValueError(
                'curve = "coefficient" needs aggregation = "sum", and takes neither '
                "'density_correction' nor 'hold_above_cut_out'"
            )
        return self

    @property
    def needs_density(self) -> bool:
        """Whether power depends on the air."""
        return self.curve == "coefficient" or self.density_correction != "none"


class Smoothing(Settings):
    """``[smoothing]``."""

    method: Literal["turbulence", "staffell-pfenninger", "constant"] = "turbulence"
    turbulence: Annotated[float, Field(gt=0, le=0.6)] | None = None
    sigma: float | Literal["fit"] | None = None
    on: Literal["turbine", "farm", "cluster"] = "farm"
    shift: Annotated[float, Field(ge=-5, le=5)] = 0.0
    weibull_scale: Annotated[float, Field(ge=1, le=20)] | None = None
    weibull_shape: Annotated[float, Field(ge=1, le=10)] = 2.0
    block: Annotated[float, Field(ge=0.01, le=2)] = 0.5
    reach: Annotated[float, Field(ge=2, le=50)] = 15.0
    normalise: bool = False

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.method == "constant") != (self.sigma is not None):
            raise ValueError("'sigma' and method = \"constant\" go together")
        if self.turbulence and self.method != "turbulence":
            raise ValueError("'turbulence' needs method = \"turbulence\"")
        if isinstance(self.sigma, float) and self.sigma <= 0:
            raise ValueError("'sigma' must be above 0")
        if self.shift and self.weibull_scale:
            raise ValueError("give 'shift' or 'weibull_scale', not both")
        return self


def points_curve(points: Any) -> RatioCurve:
    """The curve of a list of ``[speed, efficiency]`` pairs."""
    try:
        speed, efficiency = zip(*((float(v), float(e)) for v, e in points), strict=True)
    except (TypeError, ValueError):
        raise ValueError(f"{points!r} is not a list of [speed, efficiency] pairs") from None
    if max(efficiency) > 1.5:
        raise ValueError("efficiencies are fractions, not percent")
    return RatioCurve(speed, efficiency)


class Wakes(Settings):
    """``[wakes]``, for the fleet or for one farm."""

    efficiency: Annotated[float, Field(gt=0, le=1)] | None = None
    power_curve: Any = None
    wind_curve: Any = None
    thrust_factor: Annotated[float, Field(gt=0, le=1)] | None = None
    measured_limit: PositiveFloat = 1.0
    lone_turbines: bool = True

    @field_validator("power_curve")
    @classmethod
    def _check_power_curve(cls, value: Any) -> Any:
        if isinstance(value, str):
            require_choice("power efficiency curve", value, ["measured"])
        elif value is not None:
            points_curve(value)
        return value

    @field_validator("wind_curve")
    @classmethod
    def _check_wind_curve(cls, value: Any) -> Any:
        if value is not None:
            (wind_efficiency if isinstance(value, str) else points_curve)(value)
        return value

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.kinds) > 1:
            raise ValueError(f"use one kind of wake loss, not {' and '.join(self.kinds)}")
        return self

    @property
    def kinds(self) -> list[str]:
        """The keys that set a loss."""
        keys = ("efficiency", "power_curve", "wind_curve", "thrust_factor")
        return [key for key in keys if getattr(self, key) is not None]


class Validation(Settings):
    """``[validation]``."""

    tz: str | None = None
    quantity: Literal["power", "energy", "capacity-factor"] = "power"
    min_coverage: Share = 0.5
    confidence: Annotated[float, Field(gt=0, lt=1)] = 0.95
    by_year: bool = False

    @field_validator("tz")
    @classmethod
    def _check_zone(cls, zone: str | None) -> str | None:
        parse_zone(zone or "UTC")
        return zone

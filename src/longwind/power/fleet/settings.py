"""The tables of a fleet file that describe the model, its calibration and its scores."""

from collections.abc import Callable
from datetime import tzinfo
from typing import Annotated, Any, Literal, Self, TypeAlias

import pandas as pd
from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    field_validator,
    model_validator,
)

from longwind.core.arrays import Bools
from longwind.core.errors import InputError, require_choice
from longwind.core.period import Period
from longwind.core.settings import FileOrData, Settings, ShearExponent, as_list, in_memory
from longwind.core.timestamps import wall_clock
from longwind.core.turbine import RatioCurve, Turbine
from longwind.io.options import PathTable, Source
from longwind.io.timeline import parse_zone
from longwind.power.air import PLAUSIBLE, DensityCorrection, DensityLaw
from longwind.power.farms import thrust_efficiency, wind_efficiency
from longwind.power.height import TERRAIN_EXPONENTS

ALTERNATE_WEEKS = ("odd-weeks", "even-weeks")

HeightMethod: TypeAlias = Literal[
    "auto", "hourly-exponent", "log-profile", "hellman", "linear", "logarithmic"
]
Share: TypeAlias = Annotated[float, Field(ge=0, le=1)]


def _terrain(value: Any) -> Any:
    if isinstance(value, str):
        require_choice("terrain", value, TERRAIN_EXPONENTS)
        return TERRAIN_EXPONENTS[value]
    return value


def _rising(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] > pair[1]:
        raise ValueError("the lower bound must come first")
    return pair


def checked_by(check: Callable[[Any], object]) -> AfterValidator:
    """Keep a value as it was written, unless `check` raises an error at it."""

    def validate(value: Any) -> Any:
        check(value)
        return value

    return AfterValidator(validate)


def _period_or_weeks(period: Any) -> None:
    if isinstance(period, str) and ":" not in period:
        require_choice("period", period, ALTERNATE_WEEKS)
    else:
        Period.parse(period)


def _points_curve(points: Any) -> RatioCurve:
    """The curve of a list of ``[speed, efficiency]`` pairs."""
    try:
        speed, efficiency = zip(*((float(v), float(e)) for v, e in points), strict=True)
    except (TypeError, ValueError):
        raise ValueError(f"{points!r} is not a list of [speed, efficiency] pairs") from None
    if max(efficiency) > 1.5:
        raise ValueError("efficiencies are fractions, not percent")
    return RatioCurve(speed, efficiency)


def _named_or_points(given: Any) -> RatioCurve:
    """A wind efficiency curve, from its name or its points."""
    return wind_efficiency(given) if isinstance(given, str) else _points_curve(given)


def _measured_or_points(given: Any) -> None:
    if isinstance(given, str):
        require_choice("power efficiency curve", given, ["measured"])
    else:
        _points_curve(given)


Exponent: TypeAlias = Annotated[ShearExponent, BeforeValidator(_terrain)]
#: What `Period.parse` takes. It is kept as written, until the time zone is known.
WrittenPeriod: TypeAlias = Annotated[Any, checked_by(Period.parse)]
_PeriodOrWeeks: TypeAlias = Annotated[Any, checked_by(_period_or_weeks)]


def in_period(period: Any, index: pd.DatetimeIndex, zone: tzinfo) -> Bools:
    """Which timestamps lie in odd or even ISO weeks, or in a period; all of them for None."""
    if period not in ALTERNATE_WEEKS:
        return Period.parse(period, zone).mask(index)
    weeks = wall_clock(index, zone).isocalendar()["week"].to_numpy(dtype=int)
    return weeks % 2 == (period == "odd-weeks")


class Height(Settings):
    """``[height]``: how wind is brought to another height."""

    method: HeightMethod = "auto"
    level: PositiveFloat | None = None
    exponent: Exponent | None = None
    exponent_bounds: Annotated[tuple[float, float], AfterValidator(_rising)] | None = None
    roughness: Annotated[float, Field(gt=0, le=5)] | None = None
    displacement: float | Literal["weather"] | None = None
    obstacle_height: PositiveFloat | None = None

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


class Wakes(Settings):
    """``[wakes]``, for the fleet or for one farm."""

    efficiency: Annotated[float, Field(gt=0, le=1)] | None = None
    power_curve: Annotated[Any, checked_by(_measured_or_points)] | None = None
    wind_curve: Annotated[Any, checked_by(_named_or_points)] | None = None
    thrust_factor: Annotated[float, Field(gt=0, le=1)] | None = None
    measured_limit: PositiveFloat = 1.0
    lone_turbines: bool = True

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

    def power_loss(self) -> RatioCurve:
        """The efficiency that acts on the power, which is 1 if none is set."""
        if self.power_curve is not None:
            return _points_curve(self.power_curve)
        return RatioCurve([0.0], [self.efficiency or 1.0])

    def wind_loss(self, turbine: Turbine) -> RatioCurve | None:
        """The efficiency that acts on the speed, if one is set."""
        if not self.thrust_factor:
            return None if self.wind_curve is None else _named_or_points(self.wind_curve)
        if turbine.thrust is None:
            raise InputError(
                f"'wakes.thrust_factor' needs a thrust curve, which {turbine.name} lacks; "
                ".wtg files have one."
            )
        return thrust_efficiency(turbine.thrust, self.thrust_factor)


class StationRules(Settings):
    """``[stations]``."""

    table: FileOrData | None = None
    method: Literal["bias-hour-month", "bias-hour", "bias-month"] = "bias-hour-month"
    bounds: Annotated[tuple[NonNegativeFloat, PositiveFloat], AfterValidator(_rising)] | None = None
    min_correlation: Annotated[float, Field(ge=-1, le=1)] = 0.5
    max_distance_km: PositiveFloat = 80.0
    stuck_hours: NonNegativeFloat = 120.0
    min_month_coverage: Share = 0.0


class SavedFit(PathTable):
    """A long-term correction that gives a plant's wind: a table, or its ``path`` alone."""

    site_height: PositiveFloat | None = None
    exponent: Exponent | None = None
    references: Annotated[list[Source], BeforeValidator(as_list)] = Field(default_factory=list)

    @property
    def key(self) -> str:
        """Equal for fits that give the same wind. Data in memory counts by its identity."""
        inputs = [self.path, *(path for source in self.references for path in source.path)]
        options = self.site_height, self.exponent, [source.reading() for source in self.references]
        return repr(([id(given) if in_memory(given) else given for given in inputs], options))


class CorrectionRules(Settings):
    """``[correction]``."""

    speed: bool = True
    power: bool = True
    fit: SavedFit | None = None
    factors: FileOrData | None = None
    per_capacity: bool = False
    cap: bool = False
    shrink: Annotated[float, Field(ge=0, le=1)] = 0.0
    fit_period: _PeriodOrWeeks | None = None
    score_period: _PeriodOrWeeks | None = None


class ValidationRules(Settings):
    """``[validation]``."""

    tz: Annotated[str, checked_by(lambda zone: parse_zone(zone or "UTC"))] | None = None
    quantity: Literal["power", "energy", "capacity-factor"] = "power"
    min_coverage: Share = 0.5
    confidence: Annotated[float, Field(gt=0, lt=1)] = 0.95
    by_year: bool = False

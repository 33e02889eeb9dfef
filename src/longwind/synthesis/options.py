"""The options with which a model of hourly wind is fitted, and drawn from."""

from typing import Annotated, Self, TypeAlias

from pydantic import Field, field_validator, model_validator

from longwind.core.errors import InputError, require_choice
from longwind.core.messages import Option
from longwind.core.settings import Flag, Settings, option

METHODS = ("spectral", "published", "normal-residual", "weibull")
PRESET = "south-west-australia"
HIGHEST_EXPONENT = 0.7
#: A run of the spectral model this long stands for the climate, and is centred on its mean.
CLIMATE_YEARS = 30
#: The hours by which local standard time is ahead of UTC.
UtcOffset: TypeAlias = Annotated[int, Field(ge=-12, le=14)]

# The years that pandas' timestamps cover.
_FIRST_YEAR, _LAST_YEAR = 1700, 2261


class FitOptions(Settings):
    """Which model is fitted, and on which clock."""

    method: str | None = option(
        None,
        "spectral (the default for records), published (the default for the preset), "
        "normal-residual or weibull.",
        "NAME",
    )
    utc_offset: UtcOffset | None = option(
        None, "Local standard time less UTC [h]; by default from the longitude.", "HOURS"
    )

    @field_validator("method")
    @classmethod
    def _check_method(cls, name: str) -> str:
        require_choice("method", name, METHODS)
        return name


class DrawOptions(Settings):
    """How much wind is drawn."""

    years: int = option(20, "Years in each realisation.", "N", ge=1)
    seed: int = option(0, "The same seed gives the same wind.", "N", ge=0)
    realisations: int = option(1, "How many independent series to draw.", "N", ge=1)
    start_year: int = option(2001, "The year of the first timestamp.", "YEAR", ge=_FIRST_YEAR)
    free_mean: bool = option(False, "Do not centre long runs on the record's mean.", Flag())

    @model_validator(mode="after")
    def _check_last_year(self) -> Self:
        if self.start_year + self.years - 1 > _LAST_YEAR:
            more = ", or draw several ", Option("realisations"), " of fewer ", Option("years")
            raise InputError(
                f"{self.years:,} years from {self.start_year} would end after {_LAST_YEAR}, the "
                "last year that a timestamp can hold.",
                remedy=["Lower ", Option("start_year"), *more, "."],
            )
        return self

    def centres(self, method: str) -> bool:
        """Whether each realisation of such a model is centred on the record's mean."""
        return method == "spectral" and self.years >= CLIMATE_YEARS and not self.free_mean

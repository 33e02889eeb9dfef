"""A model of hourly wind at one or several sites: fit it, draw from it, save it and load it."""

from collections.abc import Mapping, Sequence
from numbers import Integral
from os import PathLike
from typing import Self

import numpy as np
import pandas as pd
from pydantic import Field, ValidationError, model_validator

from longwind.core.arrays import Floats
from longwind.core.errors import InputError, require_choice
from longwind.core.paths import user_path
from longwind.core.progress import track
from longwind.core.series import SeriesLike, as_series
from longwind.core.stored import header, read_json, to_json, write_atomically
from longwind.core.timestamps import DAY, HOUR, from_nanoseconds
from longwind.synthesis.days import Dates, dates_of_years
from longwind.synthesis.independent import IndependentWeibull, fit_independent
from longwind.synthesis.parameters import Parameters
from longwind.synthesis.published import Published
from longwind.synthesis.published_fit import fit_published
from longwind.synthesis.records import Records, lay_out
from longwind.synthesis.site import Site
from longwind.synthesis.spectral import Spectral, fit_spectral

METHODS = ("spectral", "published", "normal-residual", "weibull")
FILE_KIND, FILE_VERSION = "wind-model", 1

#: A run of the spectral model this long stands for the climate, and is centred on its mean.
CLIMATE_YEARS = 30

_FIRST_YEAR, _LAST_YEAR = 1700, 2261
_MOST_SITE_YEARS = 10_000


class WindModel(Parameters):
    """Hourly wind at one or several sites, as `fit_model` and `load_model` return it.

    Attributes
    ----------
    sites : tuple
        Each has a ``name``, and where known a ``height`` [m], ``latitude`` and ``longitude``.
    utc_offset : int
        The hours by which the sites' standard time is ahead of UTC.
    warnings : tuple of str
        What may make the wind unlike the sites' own.
    """

    sites: tuple[Site, ...] = Field(min_length=1)
    process: Spectral | Published | IndependentWeibull = Field(discriminator="method")
    utc_offset: int = Field(default=0, ge=-12, le=14)
    warnings: tuple[str, ...] = ()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not len(self.process) == len(self.sites) == len({site.name for site in self.sites}):
            raise ValueError("each site needs a name and parameters of its own")
        return self

    def __repr__(self) -> str:
        return f"<WindModel {self.method!r} of {', '.join(site.name for site in self.sites)}>"

    __str__ = __repr__

    @property
    def method(self) -> str:
        """``spectral``, ``published``, ``normal-residual`` or ``weibull``."""
        return self.process.method

    def generate(
        self,
        years: int = 20,
        *,
        seed: int = 0,
        realisations: int = 1,
        start_year: int = 2001,
        free_mean: bool = False,
    ) -> pd.DataFrame:
        """Hourly speeds [m/s] for whole calendar years in UTC.

        The column is ``speed`` for one site; several sites have their names. With several
        `realisations` the names end in ``_r1``, ``_r2`` and so on, and each realisation is the
        same however many are drawn. A spectral run of 30 years or more is centred on the record's
        mean unless `free_mean` is set.
        """
        dates = run_dates(start_year, years)
        return as_frame(
            draw(self, dates, seed, realisations, free_mean), dates, self.sites, "speed"
        )

    def save(self, path: str | PathLike[str]) -> None:
        """Write the model as JSON, for `load_model`."""
        content = {**header(FILE_KIND, FILE_VERSION), "model": self.model_dump()}
        write_atomically(user_path(path), to_json(content, None).encode() + b"\n")


def run_dates(start_year: int, years: int) -> Dates:
    """The dates of a run, which must lie where pandas can stamp them."""
    require_whole("--start-year", start_year, _FIRST_YEAR)
    require_whole("--years", years, 1)
    if start_year + years - 1 > _LAST_YEAR:
        raise InputError(
            f"{years:,} years from {start_year} would end after {_LAST_YEAR}, the last year that "
            "can be stamped. Lower --start-year, or draw several --realisations of fewer --years."
        )
    return dates_of_years(int(start_year), int(years))


def require_whole(option: str, value: object, least: int) -> None:
    """Refuse what is not a whole number of `least` or more."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{option} must be a whole number, {least} or more, not {value!r}.")


def is_centred(model: WindModel, dates: Dates, free_mean: bool) -> bool:
    """Whether `draw` centres each realisation on the record's mean."""
    return model.method == "spectral" and len(dates) >= 365 * CLIMATE_YEARS and not free_mean


def draw(model: WindModel, dates: Dates, seed: int, realisations: int, free_mean: bool) -> Floats:
    """Speeds [m/s], realisations × sites × days × 24."""
    require_whole("--seed", seed, 0)
    require_whole("--realisations", realisations, 1)
    site_years = realisations * len(model.sites) * (len(dates) // 365)
    if site_years > _MOST_SITE_YEARS:
        raise InputError(
            f"That is {site_years:,} site-years, and one run holds {_MOST_SITE_YEARS:,}. Ask for "
            "fewer --years or --realisations, and repeat the run with another --seed."
        )
    speed = np.empty((realisations, len(model.sites), len(dates), 24))
    streams = np.random.default_rng(int(seed)).spawn(int(realisations))
    for number, random in enumerate(track(streams, "Drawing realisations", realisations)):
        if isinstance(model.process, Spectral):
            speed[number] = model.process.draw(dates, random, is_centred(model, dates, free_mean))
        else:
            speed[number] = model.process.draw(dates, random)
    return speed


def as_frame(values: Floats, dates: Dates, sites: Sequence[Site], alone: str) -> pd.DataFrame:
    """Values laid out as `draw` gives them, in columns; `alone` names that of a single site."""
    names = [site.name for site in sites] if len(sites) > 1 else [alone]
    if len(values) > 1:
        names = [f"{name}_r{number + 1}" for number in range(len(values)) for name in names]
    stamps = dates[0].astype(np.int64) * DAY + np.arange(24 * len(dates), dtype=np.int64) * HOUR
    columns = values.reshape(len(names), -1).T
    return pd.DataFrame(columns, index=from_nanoseconds(stamps), columns=names, copy=False)


def fit_model(
    records: SeriesLike | Mapping[str, SeriesLike],
    method: str = "spectral",
    *,
    utc_offset: int | None = None,
) -> WindModel:
    """Fit a record, or several by name with their correlation kept. Nothing is cleaned.

    Parameters
    ----------
    records : WindSeries or DataFrame, or a dict of them
        At least a year of speeds with a step of an hour or less.
    method : {"spectral", "published", "normal-residual", "weibull"}
    utc_offset : int, optional
        Hours by which local standard time, in which the published model counts its days, is ahead
        of UTC. By default it follows from the longitude, or is zero.
    """
    named = records if isinstance(records, Mapping) else {"record": records}
    series = {str(name): as_series(data, str(name)) for name, data in named.items()}
    model = fit_records(lay_out(series, utc_offset), method)
    read = [warning for one in series.values() for warning in one.warnings]
    return model.model_copy(update={"warnings": (*read, *model.warnings)})


def fit_records(records: Records, method: str) -> WindModel:
    """`fit_model` for records that are laid out already."""
    require_choice("method", method, METHODS)
    process: Spectral | Published | IndependentWeibull
    warnings = list(records.warnings)
    if method == "spectral":
        records.require_simultaneous()
        process = fit_spectral(records.speed, records.dates)
    elif method == "weibull":
        process = fit_independent(records.speed, records.dates)
    else:
        process = fit_published(records, normal=method == "normal-residual")
        if not records.simultaneous:
            warnings.append(
                "The records share too few days, so the sites are correlated by distance, as in "
                "south-west Australia."
            )
    return WindModel(
        sites=records.sites,
        process=process,
        utc_offset=records.utc_offset,
        warnings=tuple(warnings),
    )


def load_model(path: str | PathLike[str]) -> WindModel:
    """A model that `WindModel.save` or ``longwind synthesize`` wrote."""
    content = read_json(user_path(path), FILE_KIND, FILE_VERSION)
    try:
        return WindModel.model_validate(content.get("model"))
    except ValidationError as error:
        fault = error.errors()[0]
        key = ".".join(map(str, ("model", *fault["loc"])))
        cause = fault["msg"].removeprefix("Value error, ").rstrip(".")
        raise InputError(f"{path} is damaged at '{key}': {cause}. Fit the record again.") from error

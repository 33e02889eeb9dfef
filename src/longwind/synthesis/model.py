"""A model of hourly wind at one or several sites: fit it, draw from it, save it and load it."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any, Self

import numpy as np
import pandas as pd
from pydantic import Field, InstanceOf, ValidationError, model_validator

from longwind.core.arrays import Floats
from longwind.core.errors import InputError
from longwind.core.messages import Message, Option, WarningsAndNotes, warning
from longwind.core.parallel import track
from longwind.core.paths import user_path
from longwind.core.series import SeriesLike, as_series
from longwind.core.stored import header, read_json, to_json, write_atomically
from longwind.core.timestamps import DAY, HOUR, from_nanoseconds
from longwind.synthesis import published, waves
from longwind.synthesis.days import Days, dates_of_years
from longwind.synthesis.marginal import Marginal
from longwind.synthesis.options import DrawOptions, FitOptions, UtcOffset
from longwind.synthesis.published import IndependentWeibull, Published
from longwind.synthesis.records import Records, lay_out
from longwind.synthesis.site import ModelSite, Parameters, ShearTable
from longwind.synthesis.spectral import Spectral, fit_spectral

FILE_KIND, FILE_VERSION = "wind-model", 1

_MOST_SITE_YEARS = 10_000

#: The keys of each part of a model file. To change one takes a new version and a migration.
STORED_KEYS = {
    ModelSite: "name height latitude longitude shear",
    ShearTable: "offset slope",
    Spectral: "method marginals edges variance coherence bursts stirring",
    Marginal: "location scale speeds",
    Published: "method sites mixing utc_offset",
    published.PublishedSite: "season daily daily_deviation lowest_level highest_level waves "
    "hourly hourly_deviation beta",
    published.Autoregression: "coefficients scale",
    waves.SeaBreezeWaves: "kind latitude coast_distance",
    waves.FittedWaves: "kind peak_shares period amplitude_offset amplitude_slope amplitude_scatter",
    IndependentWeibull: "method season shape",
}


class WindModel(Parameters, WarningsAndNotes):
    """Hourly wind at one or several sites, as `fit_model` and `load_model` return it.

    Attributes
    ----------
    sites : tuple
        Each has a ``name``, and where known a ``height`` [m], ``latitude`` and ``longitude``.
    process : object
        The parameters of the method.
    utc_offset : int
        By how much the sites' standard time is ahead of UTC [h].
    warnings : tuple of str
        What may make the wind unlike the sites' own. ``messages`` has them with their codes.
    """

    sites: tuple[ModelSite, ...] = Field(min_length=1)
    process: Spectral | Published | IndependentWeibull = Field(discriminator="method")
    utc_offset: UtcOffset = 0
    warnings: tuple[InstanceOf[str], ...] = ()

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
        """One of ``spectral``, ``published``, ``normal-residual`` or ``weibull``."""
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
        """Draw hourly speeds for whole calendar years.

        Parameters
        ----------
        years : int, default 20
            Years in each realisation.
        seed : int, default 0
            The same seed gives the same wind.
        realisations : int, default 1
            How many independent series to draw. Each is the same however many are drawn.
        start_year : int, default 2001
            The year of the first timestamp. The run must lie within 1700 to 2261.
        free_mean : bool, default False
            A spectral run of 30 years or more is centred on the record's mean, unless this is set.

        Returns
        -------
        pandas.DataFrame
            Speeds [m/s] on UTC timestamps. The column is ``speed`` for one site; several sites
            have their names. With several realisations the names end in ``_r1``, ``_r2`` and so on.
        """
        options = DrawOptions.from_keywords(
            years=years,
            seed=seed,
            realisations=realisations,
            start_year=start_year,
            free_mean=free_mean,
        )
        return as_frame(*draw(self, options), self.sites, "speed")

    def save(self, path: str | PathLike[str]) -> None:
        """Write the model as JSON, for `load_model`.

        Parameters
        ----------
        path : path
            The file, which is replaced if it exists.
        """
        model = {
            "sites": _stored(self.sites),
            "process": _stored(self.process),
            "utc_offset": self.utc_offset,
            "warnings": list(map(str, self.warnings)),
        }
        messages = [message.stored() for message in self.messages]
        content = {**header(FILE_KIND, FILE_VERSION), "model": model, "messages": messages}
        write_atomically(user_path(path), to_json(content, None).encode() + b"\n")


def _stored(part: Any) -> Any:
    if isinstance(part, Parameters):
        return {key: _stored(getattr(part, key)) for key in STORED_KEYS[type(part)].split()}
    return list(map(_stored, part)) if isinstance(part, tuple) else part


def draw(model: WindModel, options: DrawOptions) -> tuple[Floats, Days]:
    """Speeds [m/s], realisations × sites × days × 24, and the dates of those days."""
    realisations, dates = options.realisations, dates_of_years(options.start_year, options.years)
    if (site_years := realisations * len(model.sites) * options.years) > _MOST_SITE_YEARS:
        fewer = "Ask for fewer ", Option("years"), " or ", Option("realisations")
        raise InputError(
            f"That is {site_years:,} site-years, and one run holds {_MOST_SITE_YEARS:,}.",
            remedy=[*fewer, ", and repeat the run with another ", Option("seed"), "."],
        )
    speed = np.empty((realisations, len(model.sites), len(dates), 24))
    streams = np.random.default_rng(options.seed).spawn(realisations)
    for number, random in enumerate(track(streams, "Drawing realisations", realisations)):
        if isinstance(model.process, Spectral):
            speed[number] = model.process.draw(dates, random, options.centres(model.method))
        else:
            speed[number] = model.process.draw(dates, random)
    return speed, dates


def as_frame(values: Floats, dates: Days, sites: Sequence[ModelSite], alone: str) -> pd.DataFrame:
    """Values laid out as `draw` gives them, in columns; `alone` names that of a single site."""
    names = [site.name for site in sites] if len(sites) > 1 else [alone]
    if len(values) > 1:
        names = [f"{name}_r{number + 1}" for number in range(len(values)) for name in names]
    hours = dates[0].astype(np.int64) * DAY + np.arange(24 * len(dates), dtype=np.int64) * HOUR
    columns = values.reshape(len(names), -1).T
    return pd.DataFrame(columns, index=from_nanoseconds(hours), columns=names, copy=False)


def fit_model(
    records: SeriesLike | Mapping[str, SeriesLike],
    method: str = "spectral",
    *,
    utc_offset: int | None = None,
) -> WindModel:
    r"""Fit a model to a record, or to several with their correlation kept. Nothing is cleaned.

    Parameters
    ----------
    records : WindSeries or DataFrame, or a dict of them by name
        At least a year of speeds [m/s] with a step of an hour or less.
    method : {"spectral", "published", "normal-residual", "weibull"}
        The last two are baselines: the published model without its heavy tails, and independent
        Weibull draws about the seasonal mean.
    utc_offset : int, optional
        By how much local standard time, in which the published model counts its days, is ahead of
        UTC [h]. By default it follows from the longitude, or is zero.

    Returns
    -------
    WindModel

    Notes
    -----
    The spectral model draws a standard normal series :math:`z` with the record's spectrum and the
    coherence between its sites, and turns it into a speed by

    .. math:: v = Q(\mu + \sigma z)

    where :math:`\mu` and :math:`\sigma` follow the seasonal and diurnal cycles, and the rising
    curve :math:`Q` gives the record's distribution. The published model [1]_ is

    .. math:: v = \max(0, D + G + \sigma_H r)

    with a daily level :math:`D` from an AR(2) process, one diurnal wave :math:`G` a day, and a
    heavy-tailed hourly residual :math:`r` from an AR(3) process, scaled by :math:`\sigma_H`.

    References
    ----------
    .. [1] D. Laslett, C. Creagh and P. Jennings, "A simple hourly wind power simulation for the
       South-West region of Western Australia using MERRA data", Renewable Energy 96(A),
       pp. 1003–1014, 2016. doi:10.1016/j.renene.2016.05.024
    """
    options = FitOptions.from_keywords(method=method, utc_offset=utc_offset)
    named = records if isinstance(records, Mapping) else {"record": records}
    series = {str(name): as_series(data, str(name)) for name, data in named.items()}
    model = fit_records(lay_out(series, options.utc_offset), options.method or "spectral")
    read = [m for one in series.values() for m in one.messages if m.level == "warning"]
    return model.model_copy(update={"warnings": (*read, *model.warnings)})


def fit_records(records: Records, method: str) -> WindModel:
    """`fit_model` for records that are laid out already."""
    process: Spectral | Published | IndependentWeibull
    warnings = [message for message in records.messages if message.level == "warning"]
    if method == "spectral":
        records.require_simultaneous()
        process = fit_spectral(records.speed, records.dates)
    elif method == "weibull":
        process = published.fit_independent(records.speed, records.dates)
    else:
        process = published.fit_published(records, normal=method == "normal-residual")
        if not records.simultaneous:
            warnings.append(
                warning(
                    "synthesis.correlated_by_distance",
                    "The records share too few days, so the sites are correlated by distance, as "
                    "in south-west Australia.",
                )
            )
    sites, offset = records.sites, records.utc_offset
    return WindModel(sites=sites, process=process, utc_offset=offset, warnings=tuple(warnings))


def load_model(path: str | PathLike[str]) -> WindModel:
    """Read a saved model.

    Parameters
    ----------
    path : path
        A file that `WindModel.save` or ``longwind synthesize`` wrote.

    Returns
    -------
    WindModel
    """
    content, remedy = read_json(user_path(path), FILE_KIND, FILE_VERSION), ["Fit the record again."]
    try:
        model = WindModel.model_validate(content.get("model"))
        # Release 1.0.0 wrote the warnings as text alone.
        coded = {str(m): m for m in map(Message.restore, content.get("messages", []))}
    except ValidationError as error:
        fault = error.errors()[0]
        key = ".".join(map(str, ("model", *fault["loc"])))
        cause = str(fault.get("ctx", {}).get("error", fault["msg"])).rstrip(".")
        raise InputError(f"{path} is damaged at '{key}': {cause}.", remedy=remedy) from error
    except (KeyError, TypeError) as error:
        raise InputError(f"{path} is damaged at 'messages'.", remedy=remedy) from error
    return model.model_copy(update={"warnings": tuple(coded.get(w, w) for w in model.warnings)})

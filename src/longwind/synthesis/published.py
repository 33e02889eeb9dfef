"""The hourly model of Laslett, Creagh and Jennings (2016), and its two baselines.

A site's speed is a daily level, ramped from one day to the next, plus one diurnal wave and an
hourly residual. Everything here is in local standard time. A fit uses complete days only, and no
lag spans a gap.
"""

import math
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.signal import lfilter

from longwind.core.arrays import Floats
from longwind.core.climate import group_mean, ratio
from longwind.core.errors import InputError
from longwind.core.geodesy import distance
from longwind.core.timestamps import MONTH_NAMES
from longwind.core.weibull import fit_weibull
from longwind.synthesis.autoregression import fit_autoregression, unit_scale
from longwind.synthesis.days import Days, month_of, shifted, through_the_year
from longwind.synthesis.options import UtcOffset
from longwind.synthesis.persistence import correlation_matrix
from longwind.synthesis.records import Records
from longwind.synthesis.site import Array2D, Monthly, Parameters, Vector, shaped
from longwind.synthesis.spectrum import square_root
from longwind.synthesis.waves import FittedWaves, SeaBreezeWaves, Waves, diurnal_term, fit_waves

KAPPA, BETA = 1.4, 0.302

_WARM_UP_DAYS = 10

_DAILY_ORDER, _HOURLY_ORDER = 2, 3
_DAYS_IN_EACH_MONTH = 5


def kernel_mixing(separation: Floats) -> Floats:
    """The matrix M that correlates the sites' daily draws, from their separations δ [km].

    K = 1/[(1 + δ/60)·(1 + (δ/500)⁸)], with each row scaled to unit length.
    """
    kernel = 1 / ((1 + separation / 60) * (1 + (separation / 500) ** 8))
    return kernel / np.linalg.norm(kernel, axis=1, keepdims=True)


def heavy_tailed(normal: Floats, beta: float = BETA) -> Floats:
    """r = sign(e)·[(κ + β|e|)² − κ²]."""
    return beta * normal * (2 * KAPPA + beta * np.abs(normal))


def light_tailed(residual: Floats, beta: float = BETA) -> Floats:
    """The inverse of `heavy_tailed`: e = sign(r)·[√(|r| + κ²) − κ]/β."""
    return np.sign(residual) * (np.sqrt(np.abs(residual) + KAPPA**2) - KAPPA) / beta


class Autoregression(Parameters):
    """The coefficients of a stationary process, and the scale of its noise."""

    coefficients: Vector
    scale: float = Field(gt=0)

    @model_validator(mode="after")
    def _stationary(self) -> Self:
        unit_scale(self.coefficients)
        return self

    def __call__(self, noise: Floats) -> Floats:
        """The process that standard normal `noise` drives, starting from rest."""
        return lfilter([self.scale], np.append(1.0, -self.coefficients), noise)


class PublishedSite(Parameters):
    """One site's parameters.

    Attributes
    ----------
    season : array
        The seasonal mean S at mid-month [m/s].
    daily_deviation : array
        σ_D by month [√(m/s)]: the daily level is (√S + σ_D·y)² − σ_D², with y from `daily`.
    lowest_level, highest_level : float
        Limits of the daily level [m/s].
    hourly_deviation : float
        σ_H [m/s], which multiplies the residual r.
    beta : float, optional
        β of `heavy_tailed`, which turns e from `hourly` into r. Without it r = e.
    """

    season: Monthly
    daily: Autoregression
    daily_deviation: Monthly
    lowest_level: float = 0.0
    highest_level: float | None = None
    waves: SeaBreezeWaves | FittedWaves = Field(discriminator="kind")
    hourly: Autoregression
    hourly_deviation: float
    beta: float | None = BETA

    def speed(self, dates: Days, draws: Floats, noise: Floats) -> Floats:
        """Speeds [m/s] (days × 24) from standard normal `draws` (4 × days) and hourly `noise`."""
        month, season = month_of(dates), np.maximum(through_the_year(self.season, dates), 0.0)
        deviation = self.daily_deviation[month]
        level = (np.sqrt(season) + deviation * self.daily(draws[0])) ** 2 - deviation**2
        level = np.clip(level, self.lowest_level, self.highest_level)
        before = np.append(season[0], level[:-1])
        residual = self.hourly(noise).reshape(-1, 24)
        if self.beta is not None:
            residual = heavy_tailed(residual, self.beta)
        speed = diurnal_term(self.waves.draw(month, level, draws[1:]))
        speed += before[:, None] + np.outer(level - before, np.arange(24) / 24)
        speed += self.hourly_deviation * residual
        return np.maximum(speed, 0.0)


class Published(Parameters):
    """All sites, with the matrix that mixes their daily draws and their clock's hours after UTC."""

    method: Literal["published", "normal-residual"] = "published"
    sites: tuple[PublishedSite, ...]
    mixing: Array2D
    utc_offset: UtcOffset

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.mixing.shape != (len(self), len(self)):
            raise ValueError("its mixing matrix needs a row and a column for each site")
        return self

    def __len__(self) -> int:
        return len(self.sites)

    def draw(self, dates: Days, random: np.random.Generator) -> Floats:
        """Speeds [m/s], sites × days × 24, with dates and hours in UTC."""
        day = np.timedelta64(1, "D")
        local = np.arange(dates[0] - _WARM_UP_DAYS * day, dates[-1] + 2 * day, day)
        draws = self.mixing @ random.standard_normal((4, len(self), len(local)))
        first = 24 * _WARM_UP_DAYS + self.utc_offset
        speed = np.empty((len(self), 24 * len(dates)))
        for number, site in enumerate(self.sites):
            hours = site.speed(local, draws[:, number], random.standard_normal(24 * len(local)))
            speed[number] = hours.ravel()[first : first + speed.shape[1]]
        return speed.reshape(len(self), -1, 24)


class SiteFit(NamedTuple):
    """A site's parameters, its daily series y with the one-step errors, and its hourly series e."""

    site: PublishedSite
    daily: Floats
    daily_errors: Floats
    hourly: Floats


def fit_published(records: Records, normal: bool = False) -> Published:
    """Fit all sites; `normal` leaves out the transform of the hourly residual.

    Simultaneous records give the correlation of the daily draws. Others get the published one,
    which depends on distance.
    """
    fits = [fit_site(records, number, normal) for number in range(len(records.sites))]
    if records.simultaneous:
        errors = np.array([fit.daily_errors for fit in fits])
        mixing = square_root(np.nan_to_num(correlation_matrix(errors)))
    else:
        place = np.array([(site.latitude, site.longitude) for site in records.sites], dtype=float)
        if np.isnan(place).any():
            records.require_simultaneous()
        mixing = kernel_mixing(distance(place[:, :1], place[:, 1:], place[:, 0], place[:, 1]))
    return Published(
        method="normal-residual" if normal else "published",
        sites=tuple(fit.site for fit in fits),
        mixing=np.real(mixing),
        utc_offset=records.utc_offset,
    )


def fit_site(records: Records, number: int, normal: bool = False) -> SiteFit:
    """Fit one of the `records`."""
    speed, dates = shifted(records.speed[number], records.utc_offset), records.dates
    month, level = month_of(dates), speed.mean(axis=1)
    # The trend at t is the mean of the 24 hours from t − 12 to t + 11.
    padded = np.pad(speed.ravel(), (12, 11), constant_values=np.nan)
    detrended = speed - np.convolve(padded, np.full(24, 1 / 24), "valid").reshape(-1, 24)
    waves = Waves.observed(detrended)
    whole = np.bincount(month[~np.isnan(waves.amplitude)], minlength=12)
    if whole.min() < _DAYS_IN_EACH_MONTH:
        raise InputError(
            f"{records.sites[number].name} is too gappy for the published model, which needs "
            f"{_DAYS_IN_EACH_MONTH} days in each calendar month with no hour missing from the noon "
            f"before to the noon after. {MONTH_NAMES[whole.argmin()]} has {whole.min()}."
        )
    season = group_mean(level, month, 12)
    # y is the root of the daily mean, with zero mean and unit variance in each month.
    root = np.sqrt(level) - np.sqrt(through_the_year(season, dates))
    root -= group_mean(root, month, 12)[month]
    deviation = np.sqrt(group_mean(root**2, month, 12))
    daily = ratio(root, deviation[month])
    daily_process, errors = _unit_autoregression(daily, _DAILY_ORDER)
    # Ramping between daily levels averages neighbouring days, which shrinks their variance.
    first, second = daily_process.coefficients
    deviation *= np.sqrt(3 / (2 + first / (1 - second)))

    residual = detrended - diurnal_term(waves._replace(amplitude=np.nan_to_num(waves.amplitude)))
    residual[np.isnan(waves.amplitude)] = np.nan
    spread = float(np.nanstd(residual))
    hourly: Floats = ((residual - np.nanmean(residual)) / spread).ravel()
    beta = None if normal else float(np.nanstd(light_tailed(hourly, 1.0)))
    hourly = hourly if beta is None else light_tailed(hourly, beta)
    site = PublishedSite(
        season=season,
        daily=daily_process,
        daily_deviation=deviation,
        waves=fit_waves(waves, level, month),
        hourly=_unit_autoregression(hourly, _HOURLY_ORDER)[0],
        hourly_deviation=spread,
        beta=beta,
    )
    return SiteFit(site, daily, errors, hourly)


def _unit_autoregression(series: Floats, order: int) -> tuple[Autoregression, Floats]:
    coefficients, errors = fit_autoregression(series, order)
    return Autoregression(coefficients=coefficients, scale=unit_scale(coefficients)), errors


class IndependentWeibull(Parameters):
    """The baseline of independent hours: each site's mean at mid-month [m/s], and its shape k."""

    method: Literal["weibull"] = "weibull"
    season: Annotated[Floats, shaped(None, 12)]
    shape: Vector

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len(self.shape) != len(self) or self.shape.min() < 0.1 or self.season.min() < 0:
            raise ValueError("each site needs a shape of 0.1 or more, and no negative mean")
        return self

    def __len__(self) -> int:
        return len(self.season)

    def draw(self, dates: Days, random: np.random.Generator) -> Floats:
        """Speeds [m/s], sites × days × 24. The scale is the seasonal mean over Γ(1 + 1/k)."""
        speed = random.weibull(self.shape[:, None, None], (len(self), len(dates), 24))
        for site, season, shape in zip(speed, self.season, self.shape, strict=True):
            site *= through_the_year(season, dates)[:, None] / math.gamma(1 + 1 / shape)
        return speed


def fit_independent(speed: Floats, dates: Days, season: Floats | None = None) -> IndependentWeibull:
    """The likeliest shapes for speeds (sites × days × 24); `season` defaults to monthly means."""
    if season is None:
        month = np.repeat(month_of(dates), 24)
        season = np.array([group_mean(site.ravel(), month, 12) for site in speed])
    shape = [fit_weibull(site.ravel(), "likelihood").shape for site in speed]
    return IndependentWeibull(season=season, shape=np.array(shape))

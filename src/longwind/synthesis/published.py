"""The hourly model of Laslett, Creagh and Jennings (2016), doi:10.1016/j.renene.2016.05.024.

A site's speed is a daily level, ramped from one day to the next, plus one wave a day and an
hourly residual. Everything here is in local standard time.
"""

from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.signal import lfilter

from longwind.core.arrays import Floats
from longwind.synthesis.autoregression import unit_scale
from longwind.synthesis.days import Dates, month_of, through_the_year
from longwind.synthesis.parameters import Matrix, Monthly, Parameters, Vector
from longwind.synthesis.waves import FittedWaves, SeaBreezeWaves, diurnal_term

KAPPA, BETA = 1.4, 0.302

_WARM_UP_DAYS = 10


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

    def speed(self, dates: Dates, draws: Floats, noise: Floats) -> Floats:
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
    mixing: Matrix
    utc_offset: int = Field(ge=-12, le=14)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.mixing.shape != (len(self), len(self)):
            raise ValueError("its mixing matrix needs a row and a column for each site")
        return self

    def __len__(self) -> int:
        return len(self.sites)

    def draw(self, dates: Dates, random: np.random.Generator) -> Floats:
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

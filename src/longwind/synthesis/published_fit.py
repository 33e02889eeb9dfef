"""Fitting the published model to records. Only complete days are used, and no lag spans a gap."""

from typing import NamedTuple

import numpy as np

from longwind.core.arrays import Floats
from longwind.core.climate import group_mean, ratio
from longwind.core.errors import InputError
from longwind.core.geodesy import distance
from longwind.core.timestamps import MONTH_NAMES
from longwind.synthesis.autoregression import fit_autoregression, unit_scale
from longwind.synthesis.days import Dates, month_of, shifted, through_the_year
from longwind.synthesis.persistence import correlation_matrix
from longwind.synthesis.published import (
    Autoregression,
    Published,
    PublishedSite,
    kernel_mixing,
    light_tailed,
)
from longwind.synthesis.records import Records
from longwind.synthesis.spectrum import square_root
from longwind.synthesis.waves import diurnal_term, fit_waves, observed_waves

_DAILY_ORDER, _HOURLY_ORDER = 2, 3
_DAYS_IN_EACH_MONTH = 5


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
    detrended = speed - _running_mean(speed)
    waves = observed_waves(detrended)
    whole = np.bincount(month[~np.isnan(waves.amplitude)], minlength=12)
    if whole.min() < _DAYS_IN_EACH_MONTH:
        raise InputError(
            f"{records.sites[number].name} is too gappy for the published model, which needs "
            f"{_DAYS_IN_EACH_MONTH} days in each calendar month with no hour missing from the noon "
            f"before to the noon after. {MONTH_NAMES[whole.argmin()]} has {whole.min()}."
        )
    season = group_mean(level, month, 12)
    daily, deviation = _standardised(level, season, dates)
    daily_process, errors = _unit_autoregression(daily, _DAILY_ORDER)
    # Ramping between daily levels averages neighbouring days, which shrinks their variance.
    first, second = daily_process.coefficients
    deviation *= np.sqrt(3 / (2 + first / (1 - second)))

    known = waves._replace(amplitude=np.nan_to_num(waves.amplitude))
    residual = detrended - diurnal_term(known)
    residual[np.isnan(waves.amplitude)] = np.nan
    spread = float(np.nanstd(residual))
    hourly: Floats = ((residual - np.nanmean(residual)) / spread).ravel()
    beta = None if normal else float(np.nanstd(light_tailed(hourly, 1.0)))
    if beta is not None:
        hourly = light_tailed(hourly, beta)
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


def _running_mean(speed: Floats) -> Floats:
    """The mean of the 24 hours from t − 12 to t + 11."""
    padded = np.pad(speed.ravel(), (12, 11), constant_values=np.nan)
    return np.convolve(padded, np.full(24, 1 / 24), "valid").reshape(-1, 24)


def _standardised(level: Floats, season: Floats, dates: Dates) -> tuple[Floats, Floats]:
    """The roots of daily means with zero mean and unit variance in each month, and σ_D."""
    month = month_of(dates)
    root = np.sqrt(level) - np.sqrt(through_the_year(season, dates))
    root -= group_mean(root, month, 12)[month]
    deviation = np.sqrt(group_mean(root**2, month, 12))
    return ratio(root, deviation[month]), deviation


def _unit_autoregression(series: Floats, order: int) -> tuple[Autoregression, Floats]:
    coefficients, errors = fit_autoregression(series, order)
    return Autoregression(coefficients=coefficients, scale=unit_scale(coefficients)), errors

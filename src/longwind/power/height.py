"""Wind speed at another height. Heights are in m above ground and speeds in m/s."""

import numpy as np
from numpy.typing import ArrayLike

from longwind.core.arrays import Floats
from longwind.core.errors import InputError

DEFAULT_EXPONENT = 1 / 7

#: Usual shear exponents, as Gruber (2017) lists them.
TERRAIN_EXPONENTS = {
    "water": 0.10,
    "grass": 0.15,
    "crops": 0.20,
    "woodland": 0.25,
    "town": 0.30,
    "city": 0.40,
}


def hourly_exponent(
    lower: ArrayLike, lower_height: ArrayLike, upper: ArrayLike, upper_height: ArrayLike
) -> tuple[Floats, int]:
    r"""The shear exponent of each time step, from the wind speed at two heights.

    Parameters
    ----------
    lower : array_like
        Wind speed at the lower level [m/s].
    lower_height : array_like
        Its height [m above ground]. For MERRA's 10 m wind, that is 10 m plus the displacement
        height.
    upper : array_like
        Wind speed at the upper level [m/s].
    upper_height : array_like
        Its height [m above ground].

    Returns
    -------
    exponent : numpy.ndarray
        The exponent for `power_law` [unitless]. It is not limited, and may be negative.
    count : int
        The number of steps with wind at the upper level at which 1/7 had to stand in.

    Notes
    -----
    .. math:: \alpha = \frac{\ln(v_2 / v_1)}{\ln(h_2 / h_1)}

    1/7 stands in where the lower level is calm, or has come within 1 m of the upper one, as a
    level above the displacement height does over tall forest. Where the upper level is calm, the
    exponent is immaterial, and is 1/7 too.

    References
    ----------
    Mosshammer, S. (2016). *Assessing the validity of MERRA reanalysis data for simulation of wind
    power production*. Master's thesis, BOKU Vienna.

    Gruber, K. (2017). *Simulation of Synthetic Wind Power Time Series in the North-East of
    Brazil*. Master's thesis, BOKU Vienna.
    """
    low, high = np.asarray(lower, dtype=float), np.asarray(upper, dtype=float)
    bottom, top = np.asarray(lower_height, dtype=float), np.asarray(upper_height, dtype=float)
    with np.errstate(divide="ignore", invalid="ignore"):
        exponent = np.log(high / low) / np.log(top / bottom)
    undefined = ((low == 0) | (bottom >= top - 1)) & ~np.isnan(low + high)
    stood_in = int(np.count_nonzero(undefined & (high > 0)))
    return np.where(undefined | (high == 0), DEFAULT_EXPONENT, exponent), stood_in


def power_law(
    height: float,
    speed: ArrayLike,
    level: ArrayLike,
    exponent: ArrayLike | None = None,
    *,
    roughness: ArrayLike | None = None,
) -> Floats:
    r"""Wind speed at another height, by the power law (Hellman's law).

    Parameters
    ----------
    height : float
        The height wanted [m above ground].
    speed : array_like
        Wind speed at `level` [m/s].
    level : array_like
        The height of `speed` [m above ground].
    exponent : array_like, optional
        The shear exponent [unitless]: one value, or one for each step from `hourly_exponent`.
    roughness : array_like, optional
        The roughness length [m], which is used only without an `exponent`.

    Returns
    -------
    numpy.ndarray
        Wind speed at `height` [m/s].

    Notes
    -----
    .. math:: v(h) = v(h_0) \left(\frac{h}{h_0}\right)^\alpha

    Without an `exponent`, :math:`\alpha = 1 / \ln(h / z_0)` if the roughness length :math:`z_0` is
    given, and 1/7 otherwise.

    References
    ----------
    Haas, S. (2019). *Implementation and validation of an open source model for generating wind
    feed-in time series*. Master's thesis, TU Berlin.
    """
    if exponent is None:
        exponent = DEFAULT_EXPONENT if roughness is None else 1 / _log_height(height, roughness)
    return np.asarray(speed, dtype=float) * (height / np.asarray(level)) ** np.asarray(exponent)


def log_profile(
    height: float,
    speed: ArrayLike,
    level: ArrayLike,
    roughness: ArrayLike,
    displacement: ArrayLike = 0.0,
) -> Floats:
    r"""Wind speed at another height, by the logarithmic profile of a neutral atmosphere.

    Parameters
    ----------
    height : float
        The height wanted [m above ground].
    speed : array_like
        Wind speed at `level` [m/s].
    level : array_like
        The height of `speed` [m above ground].
    roughness : array_like
        The roughness length :math:`z_0` [m].
    displacement : array_like, default 0
        The displacement height :math:`d` [m], about 0.7 of the height of the obstacles.

    Returns
    -------
    numpy.ndarray
        Wind speed at `height` [m/s].

    Raises
    ------
    InputError
        Unless :math:`z_0` is above zero, and below both :math:`h - d` and :math:`h_0 - d`.

    Notes
    -----
    .. math:: v(h) = v(h_0)\,\frac{\ln((h - d) / z_0)}{\ln((h_0 - d) / z_0)}

    References
    ----------
    Haas, S. (2019). *Implementation and validation of an open source model for generating wind
    feed-in time series*. Master's thesis, TU Berlin.
    """
    ground = np.asarray(displacement, dtype=float)
    above, start = height - ground, np.asarray(level) - ground
    gain = _log_height(above, roughness) / _log_height(start, roughness)
    return np.asarray(speed, dtype=float) * gain


def between_levels(
    height: float,
    first: ArrayLike,
    first_height: ArrayLike,
    second: ArrayLike,
    second_height: ArrayLike,
    *,
    logarithmic: bool = False,
) -> Floats:
    r"""Interpolate between two levels, or extrapolate along the same line.

    Parameters
    ----------
    height : float
        The height wanted [m above ground].
    first : array_like
        Wind speed [m/s], temperature [K] or air density [kg/m³] at one level.
    first_height : array_like
        Its height [m above ground].
    second : array_like
        The same quantity at another level.
    second_height : array_like
        Its height [m above ground].
    logarithmic : bool, default False
        Draw the line against the logarithm of height.

    Returns
    -------
    numpy.ndarray
        The quantity at `height`. It is never below zero, and is NaN where the levels coincide.

    Notes
    -----
    .. math:: f(h) = f_1 + (f_2 - f_1)\,\frac{x - x_1}{x_2 - x_1}

    Here :math:`x` is :math:`h`, or :math:`\ln h` if `logarithmic`.

    References
    ----------
    Haas, S. (2019). *Implementation and validation of an open source model for generating wind
    feed-in time series*. Master's thesis, TU Berlin.
    """
    wanted, one, two = (np.asarray(h, dtype=float) for h in (height, first_height, second_height))
    if logarithmic:
        wanted, one, two = np.log(wanted), np.log(one), np.log(two)
    share = (wanted - one) / np.where(two == one, np.nan, two - one)
    start = np.asarray(first, dtype=float)
    return np.maximum(start + (np.asarray(second, dtype=float) - start) * share, 0.0)


def turbulence_from_roughness(height: float, roughness: ArrayLike) -> float:
    """Turbulence intensity 1/ln(h/z₀); a series of roughness lengths is reduced to its mean."""
    return float(1 / _log_height(height, np.nanmean(np.asarray(roughness, dtype=float))))


def _log_height(height: ArrayLike, roughness: ArrayLike) -> Floats:
    heights, lengths = np.broadcast_arrays(np.asarray(height, float), np.asarray(roughness, float))
    wrong = (lengths <= 0) | (heights <= lengths)
    if wrong.any():
        raise InputError(
            "The roughness length must be above zero and below the height over the displacement, "
            f"but it is {lengths[wrong][0]:g} m against {heights[wrong][0]:g} m."
        )
    return np.log(heights / lengths)

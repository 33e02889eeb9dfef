"""Temperature, pressure and density of dry air at the hub, after Haas (2019)."""

from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from longwind.core.arrays import Bools, Floats
from longwind.core.errors import InputError, require_choice
from longwind.core.turbine import STANDARD_DENSITY

DensityLaw: TypeAlias = Literal["barometric", "ideal-gas"]

#: What air at a wind farm can be, in K, Pa and kg/m³.
PLAUSIBLE = {"temperature": (150.0, 350.0), "pressure": (30e3, 120e3), "density": (0.4, 2.0)}

_UNITS = {"temperature": "K, not °C", "pressure": "Pa, not hPa", "density": "kg/m³"}
_STANDARD_TEMPERATURE, _STANDARD_PRESSURE, _GAS_CONSTANT = 288.15, 101325.0, 287.058


def temperature_at(height: float, temperature: ArrayLike, level: ArrayLike = 2.0) -> Floats:
    r"""Air temperature at another height, by the standard lapse rate of 6.5 K per km.

    Parameters
    ----------
    height : float
        The height wanted [m above ground].
    temperature : array_like
        Temperature at `level` [K].
    level : array_like, default 2
        The height of `temperature` [m above ground].

    Returns
    -------
    numpy.ndarray
        Temperature at `height` [K].

    Raises
    ------
    InputError
        If a temperature lies outside 150 to 350 K, as one in °C does.

    Notes
    -----
    .. math:: T(h) = T(h_0) - 0.0065\,(h - h_0)

    References
    ----------
    Haas, S. (2019). *Implementation and validation of an open source model for generating wind
    feed-in time series*. Master's thesis, TU Berlin.
    """
    return checked("temperature", temperature) - 0.0065 * (height - np.asarray(level))


def pressure_at(height: float, pressure: ArrayLike, level: ArrayLike = 0.0) -> Floats:
    r"""Air pressure at another height, falling by 1 hPa per 8 m.

    Parameters
    ----------
    height : float
        The height wanted [m above ground].
    pressure : array_like
        Pressure at `level` [Pa]. It is the site's own, not reduced to sea level.
    level : array_like, default 0
        The height of `pressure` [m above ground].

    Returns
    -------
    numpy.ndarray
        Pressure at `height` [Pa].

    Raises
    ------
    InputError
        If a pressure lies outside 30,000 to 120,000 Pa, as one in hPa does.

    Notes
    -----
    .. math:: p(h) = p(h_0) - 12.5\,(h - h_0)

    The gradient is that of air near sea level, and is meant for the height of a tower.

    References
    ----------
    Haas, S. (2019). *Implementation and validation of an open source model for generating wind
    feed-in time series*. Master's thesis, TU Berlin.
    """
    return checked("pressure", pressure) - 12.5 * (height - np.asarray(level))


def air_density(
    temperature: ArrayLike, pressure: ArrayLike, law: DensityLaw = "barometric"
) -> Floats:
    r"""Density of dry air.

    Parameters
    ----------
    temperature : array_like
        Temperature at the hub [K]; see `temperature_at`.
    pressure : array_like
        Pressure at the hub [Pa]; see `pressure_at`.
    law : {"barometric", "ideal-gas"}, default "barometric"
        Which equation to use. They differ by 0.002 %.

    Returns
    -------
    numpy.ndarray
        Air density [kg/m³].

    Raises
    ------
    InputError
        If a temperature looks like °C, or a pressure like hPa.

    Notes
    -----
    ``barometric`` scales the standard atmosphere at sea level:

    .. math:: \rho = 1.225\,\frac{p}{101325}\,\frac{288.15}{T}

    ``ideal-gas`` uses the specific gas constant of dry air, :math:`R_s` = 287.058 J/(kg K), where
    Haas (2019) misprints the molar one:

    .. math:: \rho = \frac{p}{R_s\,T}

    Humidity is ignored.

    References
    ----------
    Haas, S. (2019). *Implementation and validation of an open source model for generating wind
    feed-in time series*. Master's thesis, TU Berlin.
    """
    require_choice("density law", law, ("barometric", "ideal-gas"))
    quotient = checked("pressure", pressure) / checked("temperature", temperature)
    if law == "ideal-gas":
        return quotient / _GAS_CONSTANT
    return quotient * (STANDARD_DENSITY * _STANDARD_TEMPERATURE / _STANDARD_PRESSURE)


def implausible(quantity: str, values: Floats) -> Bools:
    """Which values lie outside `PLAUSIBLE`; missing ones do not."""
    low, high = PLAUSIBLE[quantity]
    return (values < low) | (values > high)


def checked(quantity: str, values: ArrayLike) -> Floats:
    """`values` as an array, refusing those that look like another unit."""
    array = np.asarray(values, dtype=float)
    wrong = implausible(quantity, array)
    if wrong.any():
        raise InputError(
            f"An air {quantity} of {array[wrong][0]:g} is implausible. Give it in "
            f"{_UNITS[quantity]}."
        )
    return array

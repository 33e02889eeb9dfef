"""Air density at the hub, and the power [kW] that follows from it, after Haas (2019)."""

from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from longwind.core.arrays import Bools, Floats
from longwind.core.errors import InputError, require_choice
from longwind.core.turbine import (
    BETZ_LIMIT,
    STANDARD_DENSITY,
    PowerCurve,
    RatioCurve,
    cut_out,
    wind_power,
)

DensityLaw: TypeAlias = Literal["barometric", "ideal-gas"]
DensityCorrection: TypeAlias = Literal["svenningsen", "pitch", "stall"]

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
    require_choice("density law", law, get_args(DensityLaw))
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


def coefficient_power(
    coefficient: RatioCurve,
    diameter: float,
    speed: ArrayLike,
    density: ArrayLike,
    *,
    cap: float | None = None,
) -> Floats:
    r"""A turbine's power from its power coefficients.

    Parameters
    ----------
    coefficient : RatioCurve
        The power coefficient :math:`c_p` against wind speed. It is taken as zero outside its table.
    diameter : float
        The rotor's diameter [m].
    speed : array_like
        Wind speed at the hub [m/s].
    density : array_like
        Air density at the hub [kg/m³].
    cap : float, optional
        The greatest power [kW]. Without it, dense air can lift the power above the rating.

    Returns
    -------
    numpy.ndarray
        Power [kW].

    Raises
    ------
    InputError
        If a coefficient exceeds the Betz limit of 0.593, or a density is implausible.

    Notes
    -----
    In watts,

    .. math:: P = \frac{\pi}{8}\,\rho\,D^2\,v^3\,c_p(v)

    References
    ----------
    Haas, S. (2019). *Implementation and validation of an open source model for generating wind
    feed-in time series*. Master's thesis, TU Berlin.
    """
    if coefficient.ratio.max() > BETZ_LIMIT:
        raise InputError(
            f"A power coefficient of {coefficient.ratio.max():g} exceeds the Betz limit of "
            f"{BETZ_LIMIT}."
        )
    speeds = np.asarray(speed, dtype=float)
    share = np.interp(speeds, coefficient.speed, coefficient.ratio, 0.0, 0.0)
    power = share * wind_power(speeds, diameter, checked("density", density))
    return power if cap is None else np.minimum(power, cap)


def density_corrected_power(
    curve: PowerCurve,
    speed: ArrayLike,
    density: ArrayLike,
    kind: DensityCorrection = "svenningsen",
    *,
    curve_density: float = STANDARD_DENSITY,
    fixed_cut_out: bool = False,
) -> Floats:
    r"""Power from a power curve that is corrected for the air density of each time step.

    Parameters
    ----------
    curve : PowerCurve
        The curve at `curve_density`.
    speed : array_like
        Wind speed at the hub [m/s].
    density : array_like
        Air density at the hub [kg/m³].
    kind : {"svenningsen", "pitch", "stall"}, default "svenningsen"
        The correction. The first two are for pitch-regulated turbines.
    curve_density : float, default 1.225
        The air density for which the curve holds [kg/m³].
    fixed_cut_out : bool, default False
        Keep the cut-out speed where it is, as a real turbine does. By default it moves with the
        other points.

    Returns
    -------
    numpy.ndarray
        Power [kW].

    Notes
    -----
    With :math:`r = \rho_\mathrm{curve} / \rho`, each point :math:`(v_i, P_i)` of the curve moves,
    and the power is interpolated linearly between the moved points:

    .. math::

        (v_i, P_i) \to \begin{cases}
            (v_i\,r^{1/3},\ P_i) & \text{pitch} \\
            (v_i,\ P_i / r) & \text{stall} \\
            (v_i\,r^{q_i},\ P_i) & \text{svenningsen}
        \end{cases}

    The first two are those of IEC 61400-12-1. Svenningsen's :math:`q_i` is 1/3 up to 7.5 m/s, 2/3
    from 12.5 m/s, and :math:`v_i / 15 - 1/6` between.

    References
    ----------
    IEC 61400-12-1 (2005). *Wind turbines, Part 12-1: Power performance measurements of electricity
    producing wind turbines*. International Electrotechnical Commission, Geneva.

    Svenningsen, L. (2010). *Power Curve Air Density Correction and Other Power Curve Options in
    WindPRO*. EMD International A/S, Aalborg.

    Haas, S. (2019). *Implementation and validation of an open source model for generating wind
    feed-in time series*. Master's thesis, TU Berlin.
    """
    require_choice("density correction", kind, get_args(DensityCorrection))
    if density is None:
        raise InputError("A density correction needs the air density.")
    speeds, density_ratio = np.broadcast_arrays(
        np.asarray(speed, dtype=float), curve_density / checked("density", density)
    )
    if kind == "stall":
        return curve(speeds) / density_ratio
    moving = without_cut_out(curve) if fixed_cut_out else curve
    if kind == "pitch":
        power = moving(speeds / np.cbrt(density_ratio))
    else:
        power = _svenningsen(moving, speeds, density_ratio)
    if fixed_cut_out:
        return np.where((speeds > cut_out(curve)) & ~np.isnan(power), curve(speeds), power)
    return power


def without_cut_out(curve: PowerCurve) -> PowerCurve:
    """The curve with its last output held at all higher speeds, so that storms yield it too."""
    last = cut_out(curve)
    kept = curve.speed <= last
    return PowerCurve(
        np.append(curve.speed[kept], 1e4), np.append(curve.power[kept], curve.power[kept][-1])
    )


def _exponent(speed: Floats) -> Floats:
    return np.clip(speed / 15 - 1 / 6, 1 / 3, 2 / 3)


def _svenningsen(curve: PowerCurve, speed: Floats, density_ratio: Floats) -> Floats:
    """Move only the two points around each speed: guess them, then walk where the guess is off."""
    exponent, last = _exponent(curve.speed), len(curve.speed) - 2
    log_ratio = np.log(density_ratio)
    standard = speed * np.exp(-_exponent(speed) * log_ratio)
    segment = np.clip(np.searchsorted(curve.speed, standard) - 1, 0, last)
    for _ in curve.speed:
        low, high = (
            curve.speed[point] * np.exp(exponent[point] * log_ratio)
            for point in (segment, segment + 1)
        )
        down, up = (speed < low) & (segment > 0), (speed > high) & (segment < last)
        if not (down | up).any():
            break
        segment = segment + up - down
    power = curve.power[segment] + (speed - low) / (high - low) * np.diff(curve.power)[segment]
    return np.where((speed < low) | (speed > high), 0.0, power)

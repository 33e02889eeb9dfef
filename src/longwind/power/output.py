"""Power [kW] from speed and air density, after Haas (2019)."""

from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from longwind.core.arrays import Floats
from longwind.core.errors import InputError, require_choice
from longwind.core.power_curve import PowerCurve
from longwind.core.turbine import BETZ_LIMIT, STANDARD_DENSITY, RatioCurve, cut_out, wind_power
from longwind.power.air import checked

DensityCorrection: TypeAlias = Literal["svenningsen", "pitch", "stall"]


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

"""Power [kW] from speed and air density, after Haas (2019)."""

from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from longwind.core.arrays import Floats
from longwind.core.errors import InputError, require_choice
from longwind.core.power_curve import PowerCurve
from longwind.power.air import STANDARD_DENSITY, checked
from longwind.power.turbine import BETZ_LIMIT, RatioCurve, cut_out, wind_power

DensityCorrection: TypeAlias = Literal["svenningsen", "pitch", "stall"]


def coefficient_power(
    coefficient: RatioCurve,
    diameter: float,
    speed: ArrayLike,
    density: ArrayLike,
    *,
    cap: float | None = None,
) -> Floats:
    """ρ·π·D²·v³·cp(v)/8, with cp zero outside its table, and at most `cap` [kW]."""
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
    """Power from a curve whose points (vᵢ, Pᵢ) move with each step's density [kg/m³].

    With r = `curve_density`/ρ, they move to (vᵢ·r^⅓, Pᵢ) for ``pitch`` (IEC 61400-12), to
    (vᵢ, Pᵢ/r) for ``stall``, and to (vᵢ·r^q, Pᵢ) for ``svenningsen``, where q rises linearly
    from ⅓ at 7.5 m/s to ⅔ at 12.5 m/s. The cut-out moves with them, unless `fixed_cut_out`.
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
        power = _svenningsen(moving, speeds.ravel(), np.log(density_ratio).ravel()).reshape(
            speeds.shape
        )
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


def _svenningsen(curve: PowerCurve, speed: Floats, log_thinness: Floats) -> Floats:
    """Move only the two points around each speed: guess them, then walk where the guess is off."""
    exponent, last = _exponent(curve.speed), len(curve.speed) - 2
    standard = speed * np.exp(-_exponent(speed) * log_thinness)
    segment = np.clip(np.searchsorted(curve.speed, standard) - 1, 0, last)
    share = np.empty(len(speed))
    todo: slice | np.ndarray = slice(None)
    for _ in curve.speed:
        point, logs = segment[todo], log_thinness[todo]
        low = curve.speed[point] * np.exp(exponent[point] * logs)
        high = curve.speed[point + 1] * np.exp(exponent[point + 1] * logs)
        share[todo] = found = (speed[todo] - low) / (high - low)
        off = np.flatnonzero(((found < 0) & (point > 0)) | ((found > 1) & (point < last)))
        if not len(off):
            break
        todo = off if isinstance(todo, slice) else todo[off]
        segment[todo] += np.where(found[off] > 1, 1, -1)
    power = curve.power[segment] + share * np.diff(curve.power)[segment]
    return np.where((share < 0) | (share > 1), 0.0, power)

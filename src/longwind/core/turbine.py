"""Power curves and turbine types, and what looks wrong with them."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from longwind.core.arrays import Floats
from longwind.core.errors import InputError
from longwind.core.messages import WarningsAndNotes, warning


def generic_energy(speed: Floats) -> Floats:
    """min(u, 13)² [m²/s²], which follows a modern turbine's output without naming one."""
    return np.minimum(speed, 13.0) ** 2


@dataclass(frozen=True, eq=False, init=False)
class PowerCurve:
    r"""The power of a turbine or a farm against the wind speed at the hub. Call it with speeds.

    Parameters
    ----------
    speed : array_like
        At least two wind speeds that rise strictly, from zero or above [m/s].
    power : array_like
        The power at each [kW].

    Raises
    ------
    InputError
        If the table is too short, has a gap, or its speeds do not rise.

    Notes
    -----
    Power is linear between the points, and zero below the first and above the last:

    .. math:: P(v) = P_i + (P_{i+1} - P_i)\,\frac{v - v_i}{v_{i+1} - v_i}

    Examples
    --------
    >>> PowerCurve([3, 13, 25], [0, 2000, 2000])([8, 25, 26]).tolist()
    [1000.0, 2000.0, 0.0]
    """

    speed: Floats
    power: Floats

    def __init__(self, speed: ArrayLike, power: ArrayLike) -> None:
        speeds, powers = np.array(speed, dtype=float), np.array(power, dtype=float)
        if speeds.ndim != 1 or speeds.shape != powers.shape or len(speeds) < 2:
            raise InputError("A power curve needs at least two speeds, and one power for each.")
        if not (np.isfinite(speeds).all() and np.isfinite(powers).all()):
            raise InputError("A power curve cannot have missing values.")
        if speeds[0] < 0 or (np.diff(speeds) <= 0).any():
            raise InputError("A power curve's speeds must rise strictly, from zero or above.")
        object.__setattr__(self, "speed", speeds)
        object.__setattr__(self, "power", powers)

    def __call__(self, speed: ArrayLike, *, hold_last: bool = False) -> Floats:
        """The power at each wind speed.

        Parameters
        ----------
        speed : array_like
            Wind speed at the hub [m/s].
        hold_last : bool, default False
            Hold the last point's power at higher speeds, as if there were no cut-out.

        Returns
        -------
        numpy.ndarray
            Power [kW]; NaN where the speed is.
        """
        above = self.power[-1] if hold_last else 0.0
        return np.interp(np.asarray(speed, dtype=float), self.speed, self.power, 0.0, above)


BETZ_LIMIT = 0.593
STANDARD_DENSITY = 1.225

# Below 4 m/s there is next to no power to miss. Published tables have no gap above 1.5 m/s.
_WHOLE_SPEEDS, _WIDEST_GAP = (4, 60), 1.5


@dataclass(frozen=True, eq=False, init=False)
class RatioCurve:
    """A ratio against speed [m/s], such as an efficiency: linear, with its end values held.

    Parameters
    ----------
    speed : array-like
        Strictly rising wind speeds [m/s].
    ratio : array-like
        The ratio at each of them, zero or more [unitless].
    """

    speed: Floats
    ratio: Floats

    def __init__(self, speed: ArrayLike, ratio: ArrayLike) -> None:
        speeds, ratios = np.array(speed, dtype=float), np.array(ratio, dtype=float)
        if speeds.ndim != 1 or speeds.shape != ratios.shape or not len(speeds):
            raise InputError("A curve needs at least one speed, and one value for each.")
        if not (np.isfinite(speeds).all() and (np.diff(speeds) > 0).all() and (ratios >= 0).all()):
            raise InputError("A curve needs strictly rising speeds and values of zero or more.")
        object.__setattr__(self, "speed", speeds)
        object.__setattr__(self, "ratio", ratios)

    def __call__(self, speed: ArrayLike) -> Floats:
        """Interpolate the curve.

        Parameters
        ----------
        speed : array-like
            Wind speeds [m/s].

        Returns
        -------
        numpy.ndarray
            The ratio at each speed [unitless].
        """
        return np.interp(np.asarray(speed, dtype=float), self.speed, self.ratio)


@dataclass(frozen=True, eq=False, kw_only=True)
class Turbine(WarningsAndNotes):
    """One turbine type, as `find_turbine` returns it.

    Attributes
    ----------
    name, manufacturer : str
        The type's name, and who makes it.
    curve : PowerCurve
        Power [kW] against wind speed [m/s].
    density : float, default 1.225
        The air density for which `curve` holds [kg/m³].
    nameplate : float
        The rating [kW] that capacities and capacity factors use. The curve may peak above it.
    diameter : float, optional
        Of the rotor [m].
    coefficient, thrust : RatioCurve, optional
        The power and thrust coefficients.
    hub_heights : tuple of float
        Those on offer [m], where known.
    files : tuple of Path
        The user's files that were read; empty for a catalogue type.
    notes : tuple of str
        What was chosen or assumed.
    """

    name: str
    curve: PowerCurve
    nameplate: float
    density: float = STANDARD_DENSITY
    manufacturer: str = ""
    diameter: float | None = None
    coefficient: RatioCurve | None = None
    thrust: RatioCurve | None = None
    hub_heights: tuple[float, ...] = ()
    files: tuple[Path, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def warnings(self) -> tuple[str, ...]:
        """What is implausible about the curve."""
        speed, power = self.curve.speed, self.curve.power
        found = []
        if cut_out(self.curve) < 18:
            found.append(
                warning(
                    "turbine.early_cut_out",
                    f"The power curve of {self.name} ends at {cut_out(self.curve):g} m/s, which is "
                    "early for a cut-out, and higher speeds yield nothing. If the table is cut "
                    "short, energy is too low.",
                    "Supply the whole curve as a file.",
                )
            )
        if self.diameter:
            beyond = (speed >= 4) & (power > BETZ_LIMIT * wind_power(speed, self.diameter))
            if beyond.any():
                found.append(
                    warning(
                        "turbine.beyond_betz",
                        f"The power curve of {self.name} exceeds the Betz limit of a "
                        f"{self.diameter:g} m rotor at {speed[beyond][0]:g} m/s, so it is too high "
                        "there.",
                        "Check it against the manufacturer's.",
                    )
                )
        return tuple(found)


def wind_power(
    speed: Floats, diameter: float, density: float | Floats = STANDARD_DENSITY
) -> Floats:
    """The power of the wind through a rotor [kW]: ρ·π·D²·v³/8."""
    return density * math.pi * diameter**2 * speed**3 / 8000


def with_close_points(curve: PowerCurve) -> PowerCurve:
    """The same curve, with a point at each whole speed where its own are far apart.

    Smoothing and efficiency curves act on the points alone, and would else miss what lies between.
    """
    whole = np.arange(_WHOLE_SPEEDS[0], _WHOLE_SPEEDS[1] + 1.0)
    whole = whole[(whole > curve.speed[0]) & (whole < curve.speed[-1])]
    after = np.searchsorted(curve.speed, whole)
    low, high = curve.speed[after - 1], curve.speed[after]
    wanted = (high - low > _WIDEST_GAP) & (np.minimum(whole - low, high - whole) > 0.25)
    speed = np.union1d(curve.speed, whole[wanted])
    return PowerCurve(speed, curve(speed))


def cut_out(curve: PowerCurve) -> float:
    """The highest of a curve's speeds at which it produces [m/s]."""
    return float(curve.speed[curve.power > 0].max(initial=0.0))

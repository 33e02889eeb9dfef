"""A turbine type: its curves, its rating, and what looks wrong with them."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from longwind.core.arrays import Floats
from longwind.core.errors import InputError
from longwind.core.messages import WarningsAndNotes, warning
from longwind.core.power_curve import PowerCurve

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

"""Power curves: a turbine's or farm's table, and the generic measure of energy."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from longwind.core.arrays import Floats
from longwind.core.errors import InputError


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

"""Distances on the globe."""

import numpy as np
from numpy.typing import ArrayLike

from longwind.core.arrays import Floats

#: The equatorial radius of the Hayford ellipsoid [km]; the mean radius is 0.1 % less.
EARTH_RADIUS = 6378.388


def distance(
    latitude: ArrayLike, longitude: ArrayLike, other_latitude: ArrayLike, other_longitude: ArrayLike
) -> Floats:
    """Great-circle distance [km] between positions [degrees]; the arguments broadcast.

    Uses the haversine form, which stays exact over short distances:
    D = 2R·arcsin √(sin²(Δφ/2) + cos φ₁·cos φ₂·sin²(Δλ/2)).
    """
    phi, lam, other_phi, other_lam = (
        np.radians(np.asarray(angle, dtype=float))
        for angle in (latitude, longitude, other_latitude, other_longitude)
    )
    haversine = (
        np.sin((other_phi - phi) / 2) ** 2
        + np.cos(phi) * np.cos(other_phi) * np.sin((other_lam - lam) / 2) ** 2
    )
    return 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.clip(haversine, 0.0, 1.0)))

"""Directions: degrees that the wind comes from, clockwise from north, in [0, 360)."""

from collections.abc import Sequence

import numpy as np

from longwind.core.arrays import Floats, Ints
from longwind.core.errors import InputError


def normalise(direction: Floats) -> Floats:
    """Bring angles [degrees] into [0, 360)."""
    angle = np.asarray(direction, dtype=float)
    wrapped = angle - 360.0 * np.floor(angle / 360.0)
    # A tiny negative angle rounds to 360 exactly.
    return np.where(wrapped >= 360.0, 0.0, wrapped)


def wrap(difference: Floats) -> Floats:
    """Bring differences of direction [degrees] into [-180, 180), clockwise positive."""
    return normalise(difference + 180.0) - 180.0


def from_components(u: Floats, v: Floats) -> tuple[Floats, Floats]:
    """Speed and direction from the wind towards east and north [m/s]; a calm has no direction."""
    speed = np.hypot(u, v)
    return speed, np.where(speed > 0, normalise(np.degrees(np.arctan2(-u, -v))), np.nan)


def to_components(speed: Floats, direction: Floats) -> tuple[Floats, Floats]:
    """The wind towards east and north [m/s]."""
    angle = np.radians(direction)
    return -speed * np.sin(angle), -speed * np.cos(angle)


def group_mean_direction(
    direction: Floats, group: Ints, size: int, weight: Floats | None = None
) -> Floats:
    """Vector mean direction in each of `size` groups; NaN where it is empty or cancels out."""
    known = ~np.isnan(direction)
    angle = np.radians(direction[known])
    length = 1.0 if weight is None else weight[known]
    east = np.bincount(group[known], length * np.sin(angle), size)
    north = np.bincount(group[known], length * np.cos(angle), size)
    mean = normalise(np.round(np.degrees(np.arctan2(east, north)), 9))
    return np.where(np.hypot(east, north) > 1e-9, mean, np.nan)


def sector_edges(sectors: int | Sequence[float]) -> Floats:
    """The lower edge of each sector [degrees].

    A number gives equal sectors, the first centred on north. A sequence gives the edges
    themselves, clockwise; they may pass through north, and may repeat the first at the end.
    """
    if isinstance(sectors, int | np.integer):
        if not 1 <= sectors <= 360:
            raise InputError(f"sectors must be between 1 and 360, not {sectors}.")
        edges: Floats = (np.arange(sectors) - 0.5) * 360.0 / sectors
        edges[0] += 360.0
        return edges
    edges = normalise(np.asarray(sectors, dtype=float))
    if edges.ndim == 1 and len(edges) > 1 and edges[0] == edges[-1]:
        edges = edges[:-1]
    if edges.ndim != 1 or not len(edges) or not (np.diff(normalise(edges - edges[0])) > 0).all():
        raise InputError(f"sectors must be a count, or edges that go once clockwise: {sectors}.")
    return edges


def sector_centres(sectors: int | Sequence[float]) -> Floats:
    """The middle of each sector [degrees]."""
    edges = sector_edges(sectors)
    widths = np.diff(np.append(normalise(edges - edges[0]), 360.0))
    return normalise(edges + widths / 2)


def sector_of(direction: Floats, sectors: int | Sequence[float] = 12) -> Ints:
    """The sector of each direction, lower edge included.

    Steps without a direction get the number after the last sector, a group of their own.
    """
    if isinstance(sectors, int | np.integer):
        # The last term keeps an edge in the sector that it opens, whichever way it was rounded.
        size, found = int(sectors), np.floor(direction * (sectors / 360) + (0.5 + 1e-12))
        found -= size * np.floor(found / size)
    else:
        edges = sector_edges(sectors)
        size, turned = len(edges), normalise(direction - edges[0])
        found = np.searchsorted(normalise(edges - edges[0]), turned, side="right") - 1
    return np.where(np.isnan(direction), size, found).astype(np.intp)

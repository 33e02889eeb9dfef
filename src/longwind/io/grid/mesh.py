"""The nodes of a latitude–longitude grid, and the weights that carry them to a site."""

from dataclasses import dataclass
from typing import NamedTuple, Self, TypeAlias

import numpy as np

from longwind.core.arrays import Floats, Ints
from longwind.core.errors import InputError, require_choice
from longwind.core.geodesy import distance
from longwind.core.messages import Option, Part

INTERPOLATIONS = ("nearest", "bilinear", "bicubic", "inverse-distance")

#: Coordinates are kept to 11 m, so that single- and double-precision axes are the same.
DECIMALS = 4
_ON_NODE = 10.0**-DECIMALS


class Node(NamedTuple):
    """A grid point: degrees north, and degrees east in [-180, 180)."""

    latitude: float
    longitude: float

    def __str__(self) -> str:
        return f"{self.latitude:.7g}, {self.longitude:.7g}"


LatLon: TypeAlias = tuple[float, float]
#: Nodes with weights that add up to 1.
Stencil: TypeAlias = list[tuple[Node, float]]


def tidy_latitudes(latitudes: Floats) -> Floats:
    """Latitudes as `Node` holds them: rounded, except for thirds, on which MERRA's nodes lie."""
    rounded = np.round(np.asarray(latitudes, dtype=float), DECIMALS)
    thirds = np.round(3 * rounded) / 3
    return np.where(np.abs(rounded - thirds) < _ON_NODE / 2, thirds, rounded) + 0.0


def tidy_longitudes(longitudes: Floats) -> Floats:
    """Longitudes as `Node` holds them. Rounding comes first: MERRA-2's Greenwich is -5.9e-13."""
    return tidy_latitudes((tidy_latitudes(longitudes) + 180.0) % 360.0 - 180.0)


def inverse_distance_weights(distances: Floats, power: float = 1.0) -> Floats:
    """Weights D^-q / Σ D^-q; a node within 10 m of the site takes all. Distances are in km."""
    weights = 1.0 * (distances == distances.min()) if distances.min() < 0.01 else distances**-power
    return weights / weights.sum()


def lagrange_weights(offsets: Floats) -> Floats:
    """The weights of the polynomial through nodes that lie at `offsets` from the site."""
    others = [np.delete(offsets, i) for i in range(len(offsets))]
    return np.array([np.prod(rest / (rest - x)) for x, rest in zip(offsets, others, strict=True)])


@dataclass(frozen=True)
class Mesh:
    """The axes of a grid, whatever order and longitude convention its files use.

    Attributes
    ----------
    latitudes, longitudes : tuple of float
        From south to north and from west to east; longitudes may pass the date line.
    """

    latitudes: tuple[float, ...]
    longitudes: tuple[float, ...]

    @classmethod
    def of(cls, latitudes: Floats, longitudes: Floats) -> Self:
        """The mesh of a file's coordinates [degrees]."""
        if not (np.abs(latitudes) <= 90.001).all() or not (np.abs(longitudes) <= 720).all():
            raise InputError("its coordinates are not degrees of latitude and longitude.")
        if not len(latitudes) or not len(longitudes):
            raise InputError("it has no nodes; the area that was asked for may be too small.")
        east = np.unique(tidy_longitudes(longitudes))
        gaps = np.diff(east, prepend=east[-1] - 360.0)
        if gaps.max() > 1.5 * gaps[0]:  # the area lies across the date line
            east = np.roll(east, -gaps.argmax())
        return cls(tuple(np.unique(tidy_latitudes(latitudes)).tolist()), tuple(east.tolist()))

    @property
    def size(self) -> int:
        """The number of nodes."""
        return len(self.latitudes) * len(self.longitudes)

    def __str__(self) -> str:
        if self.size == 1:
            return f"the one node {Node(self.latitudes[0], self.longitudes[0])}"
        return (
            f"latitudes {self.latitudes[0]:g} to {self.latitudes[-1]:g} and longitudes "
            f"{self.longitudes[0]:g} to {self.longitudes[-1]:g} "
            f"({len(self.latitudes)} × {len(self.longitudes)} nodes)"
        )

    def nearest(self, at: LatLon, count: int = 4) -> list[tuple[Node, float]]:
        """The `count` nearest nodes with their distances [km].

        Ties go to the lower latitude, then the lower longitude.
        """
        north, east = (np.argsort(np.abs(o))[: count + 1] for o in self._offsets(at))
        rows, columns = np.take(self.latitudes, north), np.take(self.longitudes, east)
        latitude, longitude = map(np.ravel, np.meshgrid(rows, columns))
        km = distance(at[0], at[1], latitude, longitude)
        order = np.lexsort((longitude, latitude, np.round(km, 6)))[:count]
        return [(Node(float(latitude[i]), float(longitude[i])), float(km[i])) for i in order]

    def stencil(self, at: LatLon, interpolation: str, cell: LatLon) -> Stencil:
        """The nodes and weights that give the value at a site.

        `cell` is the spacing [degrees] taken for an axis that has a single node.
        """
        require_choice("interpolation", interpolation, INTERPOLATIONS)
        if not (abs(at[0]) <= 90 and abs(at[1]) <= 360):
            raise InputError(f"{Node(*at)} is not a latitude and a longitude in degrees.")
        if not self._covers(at, cell):
            raise InputError(
                f"the site {Node(*at)} lies outside the grid, which has {self}; the nearest node "
                f"is {self.nearest(at, 1)[0][1]:,.0f} km away.",
                remedy=self._hint(at, cell),
            )
        if interpolation in ("bilinear", "bicubic"):
            return self._polynomial(at, interpolation)
        nodes, km = zip(*self.nearest(at, 1 if interpolation == "nearest" else 4), strict=True)
        weights = inverse_distance_weights(np.array(km)).tolist()
        return [(node, weight) for node, weight in zip(nodes, weights, strict=True) if weight]

    def _offsets(self, at: LatLon) -> tuple[Floats, Floats]:
        """How far north each row, and how far east each column, lies of the site [degrees]."""
        east = (np.array(self.longitudes) - at[1] + 180.0) % 360.0 - 180.0
        return np.array(self.latitudes) - at[0], east

    def _covers(self, at: LatLon, cell: LatLon) -> bool:
        """Whether a row and a column lie within half a cell of the site."""
        return all(
            np.abs(offsets).min() <= _spacing(offsets, usual) / 2 + _ON_NODE
            for offsets, usual in zip(self._offsets(at), cell, strict=True)
        )

    def _hint(self, at: LatLon, cell: LatLon) -> list[Part]:
        if self._covers((at[1], at[0]), cell):
            return ["Latitude and longitude seem swapped, in ", Option("at"), " or the download."]
        if self._covers((at[0], -at[1]), cell) or self._covers((-at[0], at[1]), cell):
            return ["Check the signs in ", Option("at"), ": south and west are negative."]
        if self.size == 1:
            return ["Leave out ", Option("at"), " to use that node."]
        return ["Check ", Option("at"), ", or download an area around the site."]

    def _polynomial(self, at: LatLon, interpolation: str) -> Stencil:
        side = 1 if interpolation == "bilinear" else 2
        north, east = self._offsets(at)
        rows, columns = _surrounding(north, side), _surrounding(east, side)
        if rows is None or columns is None:
            simpler = "nearest" if side == 1 else "bilinear"
            raise InputError(
                f"{interpolation} interpolation needs {2 * side} × {2 * side} nodes around the "
                f"site {Node(*at)}, but the grid has {self}.",
                remedy=["Download a larger area, or use ", Option("interpolation", simpler), "."],
            )
        return [
            (Node(self.latitudes[row], self.longitudes[column]), float(across * along))
            for row, across in zip(rows, lagrange_weights(north[rows]), strict=True)
            for column, along in zip(columns, lagrange_weights(east[columns]), strict=True)
        ]


def _spacing(offsets: Floats, usual: float) -> float:
    """The widest gap along an axis, leaving out holes and the rest of the globe."""
    gaps = np.diff(np.sort(offsets))
    gaps = np.minimum(gaps, 360.0 - gaps)
    return float(gaps[gaps < 2.5 * gaps.min()].max()) if len(gaps) else usual


def _surrounding(offsets: Floats, side: int) -> Ints | None:
    """The `side` nodes on either hand of the site along one axis, or the node that it is on."""
    closest = np.abs(offsets).argmin()
    if len(offsets) == 1 or abs(offsets[closest]) <= _ON_NODE:
        return np.array([closest])
    order = np.argsort(offsets)
    after = int(np.searchsorted(offsets[order], 0.0))
    if not side <= after <= len(order) - side:
        return None
    chosen = order[after - side : after + side]
    return chosen if np.diff(offsets[chosen]).max() <= _spacing(offsets, 0.0) else None

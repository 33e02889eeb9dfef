"""The series of a stencil's nodes become channels at the site."""

from collections.abc import Iterator, Sequence
from typing import cast

import numpy as np

from longwind.core.arrays import Floats
from longwind.core.directions import from_components, to_components
from longwind.core.record import Channel, Quantity
from longwind.io.grid.fields import WIND, Field
from longwind.io.grid.join import NodeSeries

#: No mean wind near the ground reaches this [m/s]; such a value is an undeclared code, as -99 is.
_FASTEST = 98.0


class _Site:
    """Weighted sums over the nodes. A step that is missing at one node is missing."""

    def __init__(self, nodes: Sequence[NodeSeries], weights: Sequence[float]) -> None:
        self.names = nodes[0].names
        self._nodes, self._weights = nodes, np.array(weights)

    def at_nodes(self, key: Field) -> Floats:
        row = list(self.names).index(key)
        values = np.array([node.values[row] for node in self._nodes], dtype=float)
        if key.quantity in WIND:
            most = 360.0 if key.quantity == "direction" else _FASTEST
            least = 0.0 if key.quantity == "speed" else -most
            values[(values < least) | (values > most)] = np.nan
        return values

    def mean(self, values: Floats) -> Floats:
        return np.einsum("n,nt->t", self._weights, values)


def channels(
    nodes: Sequence[NodeSeries], weights: Sequence[float], of: str, product: str
) -> Iterator[tuple[Channel, Floats]]:
    """Each channel with its values, interpolating the wind's ``components`` or its ``speed``."""
    site = _Site(nodes, weights)
    for key, name in site.names.items():
        # MERRA gives its 2 m and 10 m levels above the displacement height, and 50 m above ground.
        lifted = product.startswith("MERRA") and key.height in (2, 10)
        if key.quantity not in WIND:
            values = site.at_nodes(key)
            mean = site.mean(values)
            if key.quantity in ("roughness", "displacement_height"):
                mean = np.maximum(mean, values.min(axis=0))  # a cubic can overshoot below zero
            quantity = cast(Quantity, key.quantity)
            yield Channel(name, quantity, key.height, above_displacement=lifted), mean
        elif key.quantity == ("u" if Field("u", key.height) in site.names else "speed"):
            wind = _from_vectors if key.quantity == "u" else _from_speeds
            for quantity, label, values in wind(site, key.height, of):
                yield Channel(label, quantity, key.height, above_displacement=lifted), values


def _from_vectors(
    site: _Site, height: float | None, of: str
) -> Iterator[tuple[Quantity, str, Floats]]:
    east, north = Field("u", height), Field("v", height)
    u, v = site.at_nodes(east), site.at_nodes(north)
    speed, direction = from_components(site.mean(u), site.mean(v))
    if of == "speed":
        speed = np.maximum(site.mean(np.hypot(u, v)), 0.0)
    yield "speed", f"{site.names[east]},{site.names[north]}", speed
    yield "direction", "direction" if height is None else f"direction_{height:g}m", direction


def _from_speeds(
    site: _Site, height: float | None, of: str
) -> Iterator[tuple[Quantity, str, Floats]]:
    speeds = site.at_nodes(key := Field("speed", height))
    yield "speed", site.names[key], np.maximum(site.mean(speeds), 0.0)
    if (key := Field("direction", height)) in site.names:
        u, v = to_components(speeds, site.at_nodes(key))
        yield "direction", site.names[key], from_components(site.mean(u), site.mean(v))[1]

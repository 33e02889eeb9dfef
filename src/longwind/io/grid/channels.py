"""The series of a stencil's nodes become channels at the site."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import cast

import numpy as np

from longwind.core.arrays import Floats
from longwind.core.directions import from_components, to_components
from longwind.core.record import Channel, Quantity
from longwind.io.grid.fields import WIND, Field
from longwind.io.grid.join import NodeSeries

#: No mean wind near the ground reaches this [m/s]; such a value is an undeclared code, as -99 is.
_FASTEST = 98.0


def channels(
    nodes: Sequence[NodeSeries], weights: Sequence[float], product: str
) -> Iterator[tuple[Channel, Floats]]:
    """Each channel with its values. A step that is missing at one node is missing."""
    names = nodes[0].names

    def mean(values: Floats) -> Floats:
        return np.einsum("n,nt->t", np.array(weights), values)

    for key, name in names.items():
        # MERRA gives its 2 m and 10 m levels above the displacement height, and 50 m above ground.
        lifted = product.startswith("MERRA") and key.height in (2, 10)
        channel = partial(Channel, height=key.height, above_displacement=lifted)
        north, vane = Field("v", key.height), Field("direction", key.height)
        if key.quantity == "u":
            u, v = _at_nodes(nodes, key), _at_nodes(nodes, north)
            speed, direction = from_components(mean(u), mean(v))
            label = "direction" if key.height is None else f"direction_{key.height:g}m"
            yield channel(f"{name},{names[north]}", "speed"), speed
            yield channel(label, "direction"), direction
        elif key.quantity == "speed" and north not in names:
            speeds = _at_nodes(nodes, key)
            yield channel(name, "speed"), np.maximum(mean(speeds), 0.0)
            if vane in names:
                u, v = to_components(speeds, _at_nodes(nodes, vane))
                yield channel(names[vane], "direction"), from_components(mean(u), mean(v))[1]
        elif key.quantity not in WIND:
            values = _at_nodes(nodes, key)
            site = mean(values)
            if key.quantity in ("roughness", "displacement_height"):
                site = np.maximum(site, values.min(axis=0))  # a cubic can overshoot below zero
            yield channel(name, cast(Quantity, key.quantity)), site


def _at_nodes(nodes: Sequence[NodeSeries], key: Field) -> Floats:
    """A field as nodes × steps, without impossible winds."""
    row = list(nodes[0].names).index(key)
    values = np.array([node.values[row] for node in nodes], dtype=float)
    if key.quantity in WIND:
        most = 360.0 if key.quantity == "direction" else _FASTEST
        least = 0.0 if key.quantity == "speed" else -most
        values[(values < least) | (values > most)] = np.nan
    return values

"""A set of grid files, and the records that are drawn from its nodes and interpolated to sites."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import cast

import numpy as np
import pandas as pd

from longwind.core.arrays import Floats
from longwind.core.directions import from_components, normalise, to_components
from longwind.core.errors import InputError
from longwind.core.messages import Message, Option, note, set_by, warning
from longwind.core.parallel import track
from longwind.core.series import Channel, Quantity, Record
from longwind.core.timestamps import from_nanoseconds, infer_step
from longwind.io.grid import cache
from longwind.io.grid.containers import naming
from longwind.io.grid.extract import extract_all
from longwind.io.grid.fields import TURN, WIND, Field, GridLayout, Request
from longwind.io.grid.join import Join, NodeSeries
from longwind.io.grid.mesh import LatLon, Node, Stencil

#: No mean wind near the ground reaches this [m/s]; such a value is an undeclared code, as -99 is.
_FASTEST = 98.0
_STAMP_MEANINGS = {
    "instant": "mark instantaneous winds",
    "centre": "were moved from the centre of each mean's interval to its start",
    "end": "were moved from the end of each mean's interval to its start",
    "start": "were taken as the starts of their intervals",
}


@dataclass(frozen=True, eq=False, repr=False)
class Grid:
    """The files of one gridded reference; `longwind.io.grid.api.open_grid` makes one.

    It holds no data and no open file, so it is cheap to send to another process.

    Attributes
    ----------
    files : tuple of pathlib.Path
        Sorted.
    source, format : str
        As in `longwind.core.series.Record`.
    folder : pathlib.Path
        Where the nodes of these files, in their present state, are cached.
    """

    files: tuple[Path, ...]
    layout: GridLayout
    source: str
    format: str
    folder: Path

    def __repr__(self) -> str:
        return f"<Grid {self.source!r}: {len(self.files):,} files of {self.layout}>"

    def nearest(self, at: LatLon, count: int = 4) -> list[tuple[Node, float]]:
        """The nodes nearest to a latitude and longitude, in order, with their distances [km]."""
        return self.layout.mesh.nearest(at, count)

    def stencil(self, at: LatLon, interpolation: str = "bilinear") -> Stencil:
        """The nodes that give the value at a latitude and longitude, with their weights."""
        with naming(self.source):
            return self.layout.mesh.stencil(at, interpolation, self.layout.cell)

    def load(self, nodes: Iterable[Node]) -> None:
        """Bring nodes into the cache, in one pass over the files."""
        absent = [node for node in dict.fromkeys(nodes) if self._cached(node) is None]
        for _ in self._read(absent):
            pass

    def record(self, node: Node) -> Record:
        """The record of one node. Call `load` first if many are wanted."""
        return self._record([(node, 1.0)], node, _one_node(node))

    def record_at(self, at: LatLon | None, interpolation: str = "bilinear") -> Record:
        """The record at a latitude and longitude, which a grid of one node does not need."""
        mesh = self.layout.mesh
        if at is None:
            corner = Node(mesh.latitudes[0], mesh.longitudes[0])
            if mesh.size == 1:
                return self.record(corner)
            if len(self.files) == 1 and "NetCDF" in self.format:
                self.load([corner])  # is quick, and first raises what a position would not mend
            raise InputError(
                f"{self.source} is a grid with {mesh}.",
                remedy=["Give the site's latitude and longitude with ", Option("at"), "."],
            )
        stencil = self.stencil(at, interpolation)
        if len(stencil) == 1:
            node, km = self.nearest(at, 1)[0]
            return self._record(stencil, node, _one_node(node, f", {km:.1f} km from the site"))
        how = note(
            "grid.interpolated",
            f"{len(stencil)} nodes were carried to {Node(*at)} by {interpolation} interpolation.",
            *set_by("interpolation"),
        )
        return self._record(stencil, at, how)

    def _record(self, stencil: Stencil, at: LatLon, how: Message) -> Record:
        found = {node: self._cached(node) for node, _ in stencil}
        found |= self._read([node for node, series in found.items() if series is None])
        nodes = [series for series in found.values() if series is not None]
        columns = dict(_channels(nodes, [weight for _, weight in stencil], self.layout.product))
        index = from_nanoseconds(nodes[0].seconds * 10**9)
        with naming(self.source):
            messages, counts = _findings(nodes, columns)
        meaning = _STAMP_MEANINGS[nodes[0].stamp]
        messages += [
            how,
            note("grid.timestamps", f"timestamps are in UTC, and {meaning}.", *set_by("stamp")),
        ]
        return Record(
            table=pd.DataFrame({c.name: values for c, values in columns.items()}, index=index),
            channels=tuple(columns),
            step=infer_step(index),
            source=self.source,
            format=self.format,
            files=self.files,
            stamp=nodes[0].stamp,
            latitude=float(at[0]),
            longitude=float(at[1] if abs(at[1]) <= 180 else (at[1] + 180) % 360 - 180),
            messages=tuple(message.under(self.source) for message in messages),
            counts=counts,
        )

    def _entry(self, node: Node) -> Path:
        return self.folder / f"{node.latitude:+.4f}{node.longitude:+.4f}.npz"

    def _cached(self, node: Node) -> NodeSeries | None:
        if (entry := cache.load(self._entry(node))) is None:
            return None
        names = {Field(quantity, height): name for quantity, height, name in entry["fields"]}
        messages = [Message.restore(message) for message in entry["messages"]]
        seconds, values = entry["seconds"], entry["values"]
        return NodeSeries(names, seconds, values, entry["stamp"], messages, entry["counts"])

    def _store(self, node: Node, series: NodeSeries) -> None:
        about = {
            "fields": [[*key, name] for key, name in series.names.items()],
            "stamp": series.stamp,
            "messages": [message.stored() for message in series.messages],
            "counts": series.counts,
        }
        cache.save(self._entry(node), about, seconds=series.seconds, values=series.values)

    def _read(self, nodes: list[Node]) -> Iterator[tuple[Node, NodeSeries]]:
        """Read nodes from the files, caching each as it is yielded."""
        if not nodes:
            return
        request = Request(self.layout, self.files[0].name, nodes)
        with cache.scratch_folder(self.folder.name) as scratch:
            extracts = extract_all(self.files, request, scratch, "GRIB" in self.format)
            with naming(self.source):
                join = Join(extracts)
                for number, node in track(enumerate(nodes), "Caching nodes", len(nodes)):
                    self._store(node, series := join.series(number))
                    yield node, series


def _one_node(node: Node, distance: str = "") -> Message:
    return note("grid.node", f"the node {node} was read{distance}.")


def _channels(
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
            turn = mean(_at_nodes(nodes, TURN)) if TURN in names else np.zeros(1)
            if np.isfinite(turn).any():
                yield channel(label, "direction"), normalise(direction + turn)
        elif key.quantity == "speed" and north not in names:
            speeds = _at_nodes(nodes, key)
            yield channel(name, "speed"), np.maximum(mean(speeds), 0.0)
            if vane in names:
                u, v = to_components(speeds, _at_nodes(nodes, vane))
                yield channel(names[vane], "direction"), from_components(mean(u), mean(v))[1]
        elif key.quantity not in WIND and key != TURN:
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


def _findings(
    nodes: list[NodeSeries], columns: dict[Channel, Floats]
) -> tuple[list[Message], dict[str, int]]:
    """The warnings and counts of a site: those of its nodes, and of its missing speeds."""
    messages = list(dict.fromkeys(message for node in nodes for message in node.messages))
    counts = {key: max(n.counts.get(key, 0) for n in nodes) for m in nodes for key in m.counts}
    lacking = {c.name: int(np.isnan(v).sum()) for c, v in columns.items() if c.quantity == "speed"}
    if min(lacking.values()) == (steps := len(nodes[0].seconds)):
        nearest = Option("interpolation", "nearest")
        raise InputError(
            "every wind value is missing at a node that the site needs.",
            remedy=["If the product covers only land or sea, try ", nearest, "."],
        )
    if TURN in nodes[0].names and np.isinf(_at_nodes(nodes, TURN)).any():
        messages.append(
            warning(
                "grid.unknown_axes",
                "the winds lie along the axes of a projection that the file does not describe, or "
                "that is neither Lambert's nor polar stereographic, so they give no direction.",
            )
        )
    for name, count in lacking.items():
        if count:
            counts[f"steps without {name}"] = count
            messages.append(
                warning(
                    "grid.missing_wind",
                    f"{name} is missing or impossible at {count:,} of {steps:,} steps.",
                )
            )
    return messages, counts

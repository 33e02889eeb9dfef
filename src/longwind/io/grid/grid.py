"""A set of grid files, from which the records of nodes and sites are drawn."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from longwind.core.arrays import Floats
from longwind.core.errors import InputError, require_choice
from longwind.core.progress import track
from longwind.core.record import Channel, Record
from longwind.core.timestamps import from_nanoseconds, infer_step
from longwind.io.grid import cache
from longwind.io.grid.channels import channels
from longwind.io.grid.containers import naming
from longwind.io.grid.extract import extract_all
from longwind.io.grid.fields import Field, GridLayout, Request
from longwind.io.grid.join import Join, NodeSeries
from longwind.io.grid.mesh import LatLon, Node, Stencil

_STAMP_NOTES = {
    "instant": "winds are instantaneous values at their stamps, in UTC",
    "centre": "winds are means stamped at the centre, in UTC, and were moved to the start",
    "end": "winds are means stamped at the end, in UTC, and were moved to the start",
    "start": "stamps were taken as the starts of their intervals, in UTC",
}


@dataclass(frozen=True, eq=False, repr=False)
class Grid:
    """The files of one gridded reference; `longwind.io.grid.api.open_grid` makes one.

    It holds no data and no open file, so it is cheap to send to another process.

    Attributes
    ----------
    paths : tuple of str
        The files, sorted. Text pickles many times faster than `pathlib.Path` does.
    source, format : str
        As in `longwind.core.record.Record`.
    folder : pathlib.Path
        Where the nodes of these files, in their present state, are cached.
    """

    paths: tuple[str, ...]
    layout: GridLayout
    source: str
    format: str
    folder: Path

    def __repr__(self) -> str:
        return f"<Grid {self.source!r}: {len(self.paths):,} files of {self.layout}>"

    def __reduce__(self) -> tuple[type["Grid"], tuple[object, ...]]:
        return Grid, (self.paths, self.layout, self.source, self.format, self.folder)

    @cached_property
    def files(self) -> tuple[Path, ...]:
        """The files."""
        return tuple(map(Path, self.paths))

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
        return self._record([(node, 1.0)], "components", node, f"the node {node} was read.")

    def record_at(
        self, at: LatLon | None, interpolation: str = "bilinear", of: str = "components"
    ) -> Record:
        """The record at a site; see `longwind.io.grid.api.read_grid`."""
        require_choice("quantity to interpolate", of, ("components", "speed"))
        mesh = self.layout.mesh
        if at is None:
            corner = Node(mesh.latitudes[0], mesh.longitudes[0])
            if mesh.size == 1:
                return self.record(corner)
            if len(self.paths) == 1 and "NetCDF" in self.format:
                self.load([corner])  # is quick, and first raises what a position would not mend
            raise InputError(
                f"{self.source} is a grid with {mesh}. Give the site's position with --at LAT,LON "
                "(at=(latitude, longitude) in Python)."
            )
        stencil = self.stencil(at, interpolation)
        if len(stencil) == 1:
            node, km = self.nearest(at, 1)[0]
            note = f"the node {node} was read, {km:.1f} km from the site."
            return self._record(stencil, of, node, note)
        note = (
            f"{len(stencil)} nodes were carried to {Node(*at)} by {interpolation} interpolation; "
            "--interpolation chooses another method."
        )
        return self._record(stencil, of, at, note)

    def _record(self, stencil: Stencil, of: str, at: LatLon, note: str) -> Record:
        found = {node: self._cached(node) for node, _ in stencil}
        found |= self._read([node for node, series in found.items() if series is None])
        nodes = [series for series in found.values() if series is not None]
        columns = dict(channels(nodes, [weight for _, weight in stencil], of, self.layout.product))
        index = from_nanoseconds(nodes[0].seconds * 10**9)
        with naming(self.source):
            warnings, counts = _remarks(nodes, columns)
        notes = (note, f"{_STAMP_NOTES[nodes[0].stamp]}; --stamp overrides this.")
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
            notes=tuple(f"{self.source}: {text}" for text in notes),
            warnings=tuple(f"{self.source}: {text}" for text in warnings),
            counts=counts,
        )

    def _entry(self, node: Node) -> Path:
        return self.folder / f"{node.latitude:+.4f}{node.longitude:+.4f}.npz"

    def _cached(self, node: Node) -> NodeSeries | None:
        if (entry := cache.load(self._entry(node))) is None:
            return None
        names = {Field(quantity, height): name for quantity, height, name in entry["fields"]}
        kept = (entry[key] for key in ("seconds", "values", "stamp", "warnings", "counts"))
        return NodeSeries(names, *kept)

    def _store(self, node: Node, series: NodeSeries) -> None:
        about = {key: getattr(series, key) for key in ("stamp", "warnings", "counts")}
        about["fields"] = [[*key, name] for key, name in series.names.items()]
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


def _remarks(
    nodes: list[NodeSeries], columns: dict[Channel, Floats]
) -> tuple[list[str], dict[str, int]]:
    """The warnings and counts of a site: those of its nodes, and of its missing speeds."""
    warnings = list(dict.fromkeys(text for node in nodes for text in node.warnings))
    counts = {key: max(n.counts.get(key, 0) for n in nodes) for m in nodes for key in m.counts}
    lacking = {c.name: int(np.isnan(v).sum()) for c, v in columns.items() if c.quantity == "speed"}
    if min(lacking.values()) == (steps := len(nodes[0].seconds)):
        raise InputError(
            "every wind value is missing at a node that the site needs. If the product covers "
            "only land or only sea, try --interpolation nearest."
        )
    for name, count in lacking.items():
        if count:
            counts[f"steps without {name}"] = count
            warnings.append(f"{name} is missing or impossible at {count:,} of {steps:,} steps.")
    return warnings, counts

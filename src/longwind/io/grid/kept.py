"""Downloaded nodes: a Parquet file for each node and year, which says what it is."""

import io
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from longwind.core.errors import InputError
from longwind.core.messages import Message, note, warning
from longwind.core.series import Record
from longwind.core.stored import check_header, header, to_json, write_atomically
from longwind.core.timestamps import nanoseconds
from longwind.io.grid.fields import GridLayout, identify
from longwind.io.grid.grid import Grid
from longwind.io.grid.join import NodeSeries
from longwind.io.grid.mesh import LatLon, Mesh, Node

DOWNLOAD_VERSION = 1
#: While this file lies in a folder, a download into it has not ended.
UNFINISHED = ".unfinished"
_KEY = b"longwind-download"


def write_kept(path: Path, frame: pd.DataFrame, about: dict[str, Any]) -> None:
    """Write hourly values in m/s, degrees, K and Pa, whole or not at all."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    table = pa.Table.from_pandas(frame.astype("float32").rename_axis("time"))
    described = to_json(header("download", DOWNLOAD_VERSION) | about, indent=None)
    table = table.replace_schema_metadata({**table.schema.metadata, _KEY: described})
    pq.write_table(table, buffer := io.BytesIO(), compression="zstd")
    write_atomically(path, buffer.getvalue())


def describe_kept(path: Path) -> dict[str, Any] | None:
    """What a downloaded file says of itself; None for any other file."""
    if path.suffix != ".parquet":
        return None
    import pyarrow.parquet as pq

    try:
        about = json.loads((pq.read_metadata(path).metadata or {})[_KEY])
    except (OSError, ValueError, KeyError):
        return None
    check_header(about, "download", DOWNLOAD_VERSION, str(path))
    return about


@dataclass(frozen=True, eq=False, repr=False)
class KeptGrid(Grid):
    """The files of one download. They know their site, so no position is needed."""

    about: tuple[dict[str, Any], ...]

    @classmethod
    def of(cls, files: Sequence[Path]) -> Self:
        """From sorted files, all of one source and site."""
        about = tuple(describe_kept(path) or {} for path in files)
        first = about[0]
        for path, own in zip(files, about, strict=True):
            if any(own.get(key) != first[key] for key in ("source", "site")):
                raise InputError(
                    f"{path.name} is not of the same download as {files[0].name}. Give each "
                    "download's folder as a reference of its own."
                )
        mesh = Mesh.of(*np.array([own["node"] for own in about]).T)
        layout, name = GridLayout(first["product"], mesh), first["name"]
        return cls(tuple(files), layout, name, f"{name}, downloaded", files[0].parent, about)

    def record_at(self, at: LatLon | None, interpolation: str = "bilinear") -> Record:
        """By default at the site for which the nodes were fetched."""
        record = super().record_at(at or tuple(self.about[0]["site"]), interpolation)
        return replace(record, messages=(*record.messages, *self._remarks()))

    def _cached(self, node: Node) -> NodeSeries:
        nodes = [Node(*own["node"]) for own in self.about]
        if node not in nodes:
            raise InputError(f"{self.source} lacks the node {node}. Run its download again.")
        first, last = (pick(own[key] for own in self.about if own[key]) for pick, key in _ENDS)
        files = [path for path, own in zip(self.files, nodes, strict=True) if own == node]
        try:
            frame = pd.concat(map(pd.read_parquet, files))
            frame = frame.reindex(pd.date_range(first, last, freq="h", unit="ns"))
        except (OSError, ValueError) as error:
            raise InputError(f"{self.source} has a damaged or doubled file: {error}") from error
        names = {field: name for name in frame if (field := identify(name))}
        seconds, values = nanoseconds(frame.index) // 10**9, frame.to_numpy().T
        return NodeSeries(names, seconds, values, self.about[0]["stamp"], [], {})

    def _remarks(self) -> Iterator[Message]:
        latest = max(self.about, key=lambda own: own["fetched"])
        fact = f"{self.source} was fetched on {latest['fetched']}. {latest['credit']}"
        yield note("download.credit", fact)
        if any(own["provisional"] and own["last"] for own in self.about):
            fact = f"The last months of {self.source} are provisional; the service may change them."
            yield note("download.provisional", fact)
        if (self.folder / UNFINISHED).exists():
            yield warning(
                "download.unfinished",
                f"The download of {self.source} was interrupted, so years or nodes are missing.",
                "Run it again; it goes on where it stopped.",
            )


_ENDS = (min, "first"), (max, "last")

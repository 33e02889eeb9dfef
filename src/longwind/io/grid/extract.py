"""One pass over some files, leaving the values of the wanted nodes in a scratch file.

Files hold all nodes for a short time, and the cache holds all times for one node. Turning the
one into the other on disk keeps memory bounded. Worker processes run this module, so it does
not import pandas.
"""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import BinaryIO, NamedTuple

import numpy as np

from longwind.core.arrays import Floats, Ints
from longwind.core.parallel import track, unordered_map, usable_cores
from longwind.io.grid.containers import naming, parts
from longwind.io.grid.fields import SLAB, WIND, Field, GridLayout, Piece, Request

#: What one job reads at most: enough to outweigh its dispatch, and little enough to show progress.
_JOB_FILES, _JOB_BYTES = 48, 50 * 10**6
#: GRIB costs by the message, and the messages of a small area are tiny.
_JOB_GRIB_BYTES = 10**6
#: Less than this many full jobs are done before worker processes would have started.
_PARALLEL_JOBS = 3
#: Each worker holds its own copy of the libraries, so their number bounds the memory.
_MOST_WORKERS = 4


class Segment(NamedTuple):
    """What some neighbouring columns of a scratch file hold, and which file they came from."""

    field: Field
    source: str
    seconds: Ints
    ranks: Ints


@dataclass
class Extraction:
    """The index to a scratch file: blocks of nodes × columns in single precision.

    Attributes
    ----------
    widths : list of int
        The number of columns in each block.
    segments : list of Segment
        The columns of all blocks, in order.
    names : dict
        The name of each field's variable.
    stamps : dict
        For each position of the wind's timestamps, a file that has it.
    unused : set of str
        The variables that were passed over.
    """

    scratch: Path
    nodes: int
    widths: list[int] = field(default_factory=list)
    segments: list[Segment] = field(default_factory=list)
    names: dict[Field, str] = field(default_factory=dict)
    stamps: dict[str, str] = field(default_factory=dict)
    unused: set[str] = field(default_factory=set)

    def values(self, node: int) -> Iterator[Floats]:
        """The row of one node in each block."""
        with self.scratch.open("rb") as file:
            start = 0
            for width in self.widths:
                file.seek(4 * (start + node * width))
                yield np.fromfile(file, np.float32, width)
                start += self.nodes * width


def _reader(kind: str) -> ModuleType:
    return import_module(f"longwind.io.grid.{kind.lower()}")


def read_layout(path: Path) -> GridLayout:
    """The product and grid of a file, or of the first in a zip."""
    with closing(parts(path)) as members:
        for place, name, kind in members:
            with naming(name):
                found = _reader(kind).layout(place, name)
            if not name.startswith("data_stream-wave"):  # ERA5's waves have a coarser grid
                break
    return found


def extract_all(
    files: Sequence[Path], request: Request, scratch: Path, is_grib: bool
) -> list[Extraction]:
    """Read files in parallel into the folder `scratch`; the extracts keep the files' order."""
    shares = []
    for path in files:
        with naming(path.name):
            size = path.stat().st_size
        shares.append(max(1 / _JOB_FILES, size / (_JOB_GRIB_BYTES if is_grib else _JOB_BYTES)))
    job_of = np.floor(np.cumsum(shares) - shares)
    batches = np.split(np.arange(len(files)), np.flatnonzero(np.diff(job_of)) + 1)
    jobs = [([files[i] for i in batch], scratch / str(batch[0])) for batch in batches]
    workers = min(usable_cores(), _MOST_WORKERS) if sum(shares) >= _PARALLEL_JOBS else 1
    results = unordered_map(lambda job: _extract(request, *job), jobs, workers=workers)
    with closing(results):
        once_per_file = (result for result in results for _ in batches[result[0]])
        done = dict(track(once_per_file, "Reading grid files", len(files)))
    return [done[number] for number in range(len(jobs))]


def _extract(request: Request, files: list[Path], place: Path) -> Extraction:
    """Read one worker's files into a scratch file at `place`."""
    found = Extraction(place, len(request.nodes))
    held: list[Floats] = []
    size = 0
    with place.open("wb") as scratch:
        for source, piece in _pieces(files, request, found.unused):
            ranks = piece.ranks.astype(np.int16)
            found.segments.append(Segment(piece.field, source, piece.seconds, ranks))
            found.names.setdefault(piece.field, piece.name)
            if piece.field.quantity in WIND:
                found.stamps.setdefault(piece.stamp, source)
            held.append(piece.values)
            if (size := size + piece.values.size) > SLAB:
                found.widths.append(_write_block(scratch, held))
                size = 0
        if held:
            found.widths.append(_write_block(scratch, held))
    return found


def _pieces(files: list[Path], request: Request, unused: set[str]) -> Iterator[tuple[str, Piece]]:
    for path in files:
        with closing(parts(path)) as members:
            for place, name, kind in members:
                with naming(name):
                    for piece in _reader(kind).pieces(place, name, request, unused):
                        yield str(path.parent / name), piece


def _write_block(scratch: BinaryIO, held: list[Floats]) -> int:
    block = np.concatenate(held, axis=1)
    held.clear()
    scratch.write(np.ascontiguousarray(block).data)
    return block.shape[1]

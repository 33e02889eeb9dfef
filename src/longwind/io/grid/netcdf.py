"""The values at some nodes of a NetCDF file."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from longwind.core.arrays import Floats, Ints
from longwind.core.errors import InputError
from longwind.io.grid import fields
from longwind.io.grid.fields import SLAB, TURN, WIND, Field, GridLayout, Piece, Request
from longwind.io.grid.mesh import Mesh
from longwind.io.grid.netcdf_header import Header, Layer, open_header, unpack

#: Steps in one read. HDF5 needs some kilobytes for each chunk that a read touches.
_MOST_STEPS = 8784
#: Columns further apart than this are read separately, as on either side of a global seam.
_FAR = 64
_DESCRIPTIONS = ("standard_name", "long_name", "cell_methods")


class _Box(NamedTuple):
    """A rectangle of `size` cells that is read at once, and the cell of each node in it."""

    rows: slice
    columns: slice
    size: int
    nodes: Ints
    cells: Ints


def layout(path: Path, name: str) -> GridLayout:
    """The product and grid of a file."""
    with open_header(path, name) as header:
        return GridLayout(header.product, Mesh.of(header.latitudes, header.longitudes))


def pieces(path: Path, name: str, request: Request, unused: set[str]) -> Iterator[Piece]:
    """Every useful field at the request's nodes; the names of other variables go to `unused`."""
    with open_header(path, name) as header:
        boxes: list[_Box] = []
        for variable, label, (field, fixed, ranks), (factor, offset) in _series(header, unused):
            boxes = boxes or _boxes(
                *request.locate(header.product, header.latitudes, header.longitudes)
            )
            east = np.array([node.longitude for node in request.nodes])
            if field.quantity == "u" and (turn := header.turn(variable, east)) is not None:
                seconds, stamp = header.times
                turns = np.repeat(turn[:, None], seconds.size, axis=1).astype(np.float32)
                yield Piece(TURN, "turn", stamp, seconds.ravel(), ranks.ravel(), turns)
            for steps, raw in _slabs(variable, header, fixed, boxes):
                values = (unpack(variable, raw) * factor + offset).astype(np.float32)
                seconds, stamp = header.times
                yield Piece(
                    field, label, stamp, seconds[steps].ravel(), ranks[steps].ravel(), values
                )


def _series(
    header: Header, unused: set[str]
) -> Iterator[tuple[Any, str, Layer, tuple[float, float]]]:
    """Variable, name, layer and unit scaling of each series. A field's first variable is used."""
    taken: set[Field] = set()
    for variable in header.data_variables():
        name = variable.name
        described = (str(getattr(variable, key, "")) for key in _DESCRIPTIONS)
        named = fields.identify(name, *described)
        layers = header.layers(variable, named) if named else []
        layers = [layer for layer in layers if layer[0] not in taken]
        units = str(getattr(variable, "units", ""))
        scaling = fields.conversion(named.quantity, units) if named else None
        if named and layers and not scaling and named.quantity in WIND and named.height is not None:
            raise InputError(f"the unit of {name}, {units!r}, is not one of wind.")
        if not (layers and scaling):
            unused.add(name)
            continue
        for layer in layers:
            taken.add(field := layer[0])
            yield variable, name if field == named else f"{name}_{field.height:g}m", layer, scaling


def _boxes(rows: Ints, columns: Ints) -> list[_Box]:
    order = np.argsort(columns)
    boxes = []
    for nodes in np.split(order, np.flatnonzero(np.diff(columns[order]) > _FAR) + 1):
        row, column = rows[nodes], columns[nodes]
        north, east = (slice(int(index.min()), int(index.max()) + 1) for index in (row, column))
        width = east.stop - east.start
        cells = (row - north.start) * width + column - east.start
        boxes.append(_Box(north, east, (north.stop - north.start) * width, nodes, cells))
    return boxes


def _slabs(
    variable: Any, header: Header, fixed: dict[str, int], boxes: list[_Box]
) -> Iterator[tuple[slice, Floats]]:
    """Raw values as nodes × steps, in runs along the first time dimension that bound memory."""
    dimensions, times = variable.dimensions, header.shape
    wanted = [*header.node_dimensions, *header.time_dimensions]
    order = [dimensions.index(name) for name in wanted if name]
    order += [i for i in range(len(dimensions)) if i not in order]
    cuts = {name: slice(i, i + 1) for name, i in fixed.items()}
    cuts |= zip(header.time_dimensions, (slice(0, size) for size in times), strict=False)
    size = sum(box.size for box in boxes) * math.prod(times[1:])
    run = max(1, min(_MOST_STEPS, SLAB // 4 // size))
    for first in range(0, times[0], run):
        steps = slice(first, min(first + run, times[0]))
        shape = (sum(len(box.nodes) for box in boxes), header.times[0][steps].size)
        values = np.empty(shape, variable.dtype.newbyteorder("="))
        for box in boxes:
            cuts |= zip(wanted, (box.rows, box.columns, steps), strict=False)
            block = np.asarray(variable[tuple(cuts.get(name, slice(0, 1)) for name in dimensions)])
            values[box.nodes] = block.transpose(order).reshape(box.size, -1)[box.cells]
        yield steps, values

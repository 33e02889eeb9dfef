"""The values at some nodes of a GRIB file, through ecCodes."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from longwind.core.arrays import Floats, Ints
from longwind.core.errors import InputError
from longwind.io.grid import fields
from longwind.io.grid.containers import damaged
from longwind.io.grid.fields import SLAB, WIND, YEARS, Field, GridLayout, Piece, Request
from longwind.io.grid.mesh import Mesh

_MISSING = 1e30
_MOST_MESSAGES = 50_000


class _Message:
    """One field at one time."""

    def __init__(self, codes: ModuleType, handle: Any) -> None:
        self._codes, self._handle = codes, handle

    def text(self, key: str) -> str:
        try:
            return self._codes.codes_get_string(self._handle, key)
        except self._codes.KeyValueNotFoundError:
            return ""

    def number(self, key: str) -> int:
        return self._codes.codes_get_long(self._handle, key)

    def field(self, name: str) -> Field | None:
        found = fields.identify(name)
        if found is None or found.height is not None or found.quantity == "roughness":
            return found
        if self.text("typeOfLevel") == "heightAboveGround":
            return Field(found.quantity, float(self.number("level")))
        return None

    def seconds(self) -> int:
        """The time for which the field is valid: forecast fields carry an earlier base date."""
        day, clock = self.number("validityDate"), self.number("validityTime")
        if not YEARS[0] <= day // 10000 < YEARS[1]:
            raise InputError(f"it has the date {day}, outside the years {YEARS[0]} to {YEARS[1]}.")
        days = (date(day // 10000, day // 100 % 100, day % 100) - date(1970, 1, 1)).days
        return days * 86400 + clock // 100 * 3600 + clock % 100 * 60

    def axes(self) -> tuple[str, Floats, Floats, Ints]:
        """Product, latitudes, longitudes, and each node's place among the values."""
        if (kind := self.text("gridType")) not in ("regular_ll", "regular_gg"):
            raise InputError(
                f"its grid is of the type {kind}, not rows of latitude and columns of longitude. "
                "Ask for a regular grid, such as 0.25/0.25."
            )
        (north, rows), (east, columns) = (
            np.unique(self._codes.codes_get_array(self._handle, key), return_inverse=True)
            for key in ("latitudes", "longitudes")
        )
        places = np.zeros((len(north), len(east)), np.intp)
        order = np.arange(len(rows))
        if self.text("alternativeRowScanning") == "1":
            # Every other line runs backwards, which ecCodes' coordinates may not show.
            along = rows if self.text("jPointsAreConsecutive") == "1" else columns
            lines = along.reshape(-1, along.max() + 1)
            if (lines == lines[0]).all():
                order = order.reshape(lines.shape)
                order[1::2] = order[1::2, ::-1].copy()
        places[rows, columns] = order.ravel()
        return "ERA5" if self.text("centre") == "ecmf" else "gridded", north, east, places

    def values(self, places: Ints) -> Floats:
        self._codes.codes_set_double(self._handle, "missingValue", _MISSING)
        values = self._codes.codes_get_values(self._handle)[places]
        return np.where(values == _MISSING, np.nan, values)


@contextmanager
def _opened(path: Path) -> Iterator[Iterator[_Message]]:
    try:
        import eccodes as codes
    except (ImportError, RuntimeError) as error:
        raise InputError(
            "this is a GRIB file, which needs the extra 'grib' (pip install \"longwind[grib]\"). "
            "Or download the data as NetCDF."
        ) from error

    def messages(file: Any) -> Iterator[_Message]:
        while (handle := codes.codes_grib_new_from_file(file)) is not None:
            try:
                yield _Message(codes, handle)
            finally:
                codes.codes_release(handle)

    try:
        with path.open("rb") as file:
            yield messages(file)
    except InputError:
        raise
    except (codes.GribInternalError, ValueError, IndexError) as error:
        raise damaged(error) from error


def layout(path: Path, name: str) -> GridLayout:
    """The product and grid of a file's first useful field; wave fields have a coarser grid."""
    found = None
    with _opened(path) as messages:
        for message in messages:
            useful = message.field(message.text("shortName"))
            if useful or found is None:
                product, latitudes, longitudes, _ = message.axes()
                found = GridLayout(product, Mesh.of(latitudes, longitudes))
            if useful:
                break
    if found is None:
        raise damaged("it has no messages")
    return found


def pieces(path: Path, name: str, request: Request, unused: set[str]) -> Iterator[Piece]:
    """Every useful field at the request's nodes; the names of other fields go to `unused`."""
    places: dict[str, Ints] = {}
    held: dict[tuple[Field, str], list[tuple[int, int, Floats]]] = defaultdict(list)
    most = min(_MOST_MESSAGES, SLAB // 4 // len(request.nodes) + 1)
    with _opened(path) as messages:
        for count, message in enumerate(messages, 1):
            if (field := message.field(short := message.text("shortName"))) is None:
                unused.add(short)
            elif field.quantity in WIND and message.text("stepType").startswith("avg"):
                raise fields.monthly_means()
            else:
                if (grid := message.text("md5GridSection")) not in places:
                    product, latitudes, longitudes, everywhere = message.axes()
                    places[grid] = everywhere[request.locate(product, latitudes, longitudes)]
                rank = fields.PRELIMINARY if message.text("expver") == "0005" else 0
                held[field, short].append((message.seconds(), rank, message.values(places[grid])))
            if count % most == 0:
                yield from _emptied(held)
    yield from _emptied(held)


def _emptied(held: dict[tuple[Field, str], list[tuple[int, int, Floats]]]) -> Iterator[Piece]:
    while held:
        (field, name), rows = held.popitem()
        seconds, ranks, values = map(np.array, zip(*rows, strict=True))
        if fields.identify(name) != field:
            name += f"_{field.height:g}m"
        yield Piece(field, name, "instant", seconds, ranks, values.T.astype(np.float32))

"""The ways into the package. The NetCDF and GRIB libraries load on first use."""

import os
import re
from collections.abc import Hashable, Sequence
from contextlib import suppress
from pathlib import Path

from longwind.core.errors import InputError
from longwind.core.series import Record
from longwind.io.grid import cache
from longwind.io.grid.containers import grid_kind
from longwind.io.grid.extract import read_layout
from longwind.io.grid.fields import GridLayout, OnePlaceError
from longwind.io.grid.grid import Grid
from longwind.io.grid.kept import KeptGrid, describe_kept
from longwind.io.grid.mesh import LatLon, Mesh

#: What changes from one daily file's name to the next: the date, and MERRA's stream number.
_DAILY = re.compile(
    r"(?<!\d)(?:19|20)\d\d[-_.]?(?:0[1-9]|1[0-2])[-_.]?[0-3]\d(?!\d)|\d0\d(?=\.(?:tavg|inst|prod))"
)
_first_of_series: dict[tuple[str, str], tuple[Path, int, GridLayout]] = {}


def is_grid(path: Path) -> bool:
    """Whether a file is NetCDF, GRIB, a zip of either or a download, going by its content."""
    return grid_kind(path) is not None or describe_kept(path) is not None


def product_key(path: Path) -> Hashable:
    """A key that is equal for the files of one reference: the same product on the same grid.

    Of files in one folder whose names differ only in the day, one is opened and answers for all.
    Reading them checks each file's own grid.
    """
    if about := describe_kept(path):
        return about["source"], *about["site"]
    folder, name = os.path.split(path.absolute())
    series = (folder, _DAILY.sub("*", name))
    with suppress(KeyError, OSError):
        first, changed, layout = _first_of_series[series]
        if first.stat().st_mtime_ns == changed:
            return layout
    try:
        layout, _ = _describe(path)
    except OnePlaceError:
        return series
    _first_of_series[series] = (path.absolute(), path.stat().st_mtime_ns, layout)
    return layout


def _describe(path: Path) -> tuple[GridLayout, str]:
    """A file's layout and format, which are cached because a zip must be unpacked to see them."""
    place = cache.writable_folder(cache.fingerprint([path.absolute()])) / "layout.npz"
    if (entry := cache.load(place)) is not None:
        mesh = Mesh(tuple(entry["latitudes"]), tuple(entry["longitudes"]))
        return GridLayout(entry["product"], mesh), entry["kind"]
    layout, kind = read_layout(path), str(grid_kind(path))
    axes = {"latitudes": layout.mesh.latitudes, "longitudes": layout.mesh.longitudes}
    cache.save(place, {"product": layout.product, "kind": kind, **axes})
    return layout, kind


def open_grid(files: Sequence[Path]) -> Grid:
    """The files of one reference as a `longwind.io.grid.grid.Grid`, for reading many sites."""
    paths = tuple(sorted(set(map(Path.absolute, files)), key=str))
    if not paths:
        raise InputError("No grid files were given.")
    if describe_kept(paths[0]):
        return KeptGrid.of(paths)
    layout, kind = _describe(paths[0])
    source = paths[0].name if len(paths) == 1 else _name(paths[0], paths[-1], layout.product)
    folder = cache.writable_folder(cache.fingerprint(paths))
    return Grid(paths, layout, source, f"{layout.product} {kind}", folder)


def _name(first: Path, last: Path, product: str) -> str:
    """The folder that holds sorted files, with the product unless the folder's name has it."""
    shared = next((folder for folder in first.parents if last.is_relative_to(folder)), first.parent)
    name = shared.resolve().name
    return name if product[:5].lower() in name.lower() else f"{product} in {name}"


def read_grid(
    files: Sequence[Path], at: LatLon | None = None, interpolation: str = "bilinear"
) -> Record:
    """The record of a gridded reference at one site.

    Parameters
    ----------
    files : sequence of pathlib.Path
        NetCDF, GRIB or zip files of one product on one grid, in any order.
    at : (float, float), optional
        Latitude and longitude [degrees north and east]; needless if the files have one node.
    interpolation : {"bilinear", "nearest", "bicubic", "inverse-distance"}
        Where the files hold components, these are interpolated before the speed is formed.
    """
    return open_grid(files).record_at(at, interpolation)

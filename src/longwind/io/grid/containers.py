"""Telling NetCDF, GRIB and zip files apart by content, and unpacking the zips."""

import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from pathlib import Path

from longwind.core.errors import InputError, under

#: What one zip may unpack to [bytes], and how many times its own size once that is not small.
_MAX_UNPACKED, _MAX_UNPACKED_RATIO, _SMALL_UNPACKED = 32 * 10**9, 200, 250 * 10**6
_HEAD = 1032
_HDF5 = b"\x89HDF\r\n\x1a\n"
# A bulletin header may precede the first message; the eighth byte is the edition.
_GRIB = re.compile(rb".{0,120}?GRIB...[\x01\x02]", re.DOTALL)
#: What the zipfile module raises for a damaged, encrypted or oddly compressed archive.
ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, NotImplementedError)


def _kind(head: bytes) -> str | None:
    classic = head[:4] in (b"CDF\x01", b"CDF\x02", b"CDF\x05")
    if classic or any(head.startswith(_HDF5, offset) for offset in (0, 512, 1024)):
        return "NetCDF"
    if head.startswith(b"PK\x03\x04"):
        return "zip"
    return "GRIB" if _GRIB.match(head) else None


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_HEAD)


def _members(archive: zipfile.ZipFile) -> Iterator[tuple[zipfile.ZipInfo, str]]:
    for member in archive.infolist():
        with archive.open(member) as file:
            kind = _kind(file.read(_HEAD))
        if kind in ("NetCDF", "GRIB"):
            yield member, kind


def grid_kind(path: Path) -> str | None:
    """``NetCDF`` or ``GRIB`` for such a file or a zip that holds one, else None."""
    try:
        kind = _kind(_head(path))
        if kind != "zip":
            return kind
        with zipfile.ZipFile(path) as archive:
            return next((kind for _, kind in _members(archive)), None)
    except (OSError, *ZIP_FAULTS):
        return None


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Put a file's name before the message of whatever goes wrong with it."""
    try:
        with under(name):
            yield
    except OSError as error:
        raise InputError(f"Cannot read {name}: {error.strerror or error}.") from error


def damaged(detail: object) -> InputError:
    """The error for a file that begins rightly but cannot be read to its end."""
    return InputError(f"the file is damaged or incomplete ({detail}). Download it again.")


def parts(path: Path) -> Generator[tuple[Path, str, str], None, None]:
    """The place, name and kind of the file itself, or of each grid in it if it is a zip.

    A member is unpacked to a temporary file that lasts until the next is asked for.
    """
    with naming(path.name):
        head = _head(path)
        kind = _kind(head)
        if kind is None:
            raise _not_a_grid(head)
        if kind != "zip":
            yield path, path.name, kind
            return
        try:
            yield from _unpack(path)
        except ZIP_FAULTS as error:
            raise damaged(error) from error


def _unpack(path: Path) -> Iterator[tuple[Path, str, str]]:
    with zipfile.ZipFile(path) as archive, tempfile.TemporaryDirectory("-longwind") as folder:
        size = sum(member.file_size for member in archive.infolist())
        plausible = max(_SMALL_UNPACKED, _MAX_UNPACKED_RATIO * path.stat().st_size)
        if size > (limit := min(_MAX_UNPACKED, plausible)):
            raise InputError(
                f"this zip unpacks to {size / 1e6:,.0f} MB, over the limit of {limit / 1e6:,.0f} "
                "MB for one of its size. If that is right, unpack it and give the files."
            )
        if not (members := list(_members(archive))):
            raise InputError("this zip holds no NetCDF or GRIB file.")
        place = Path(folder) / "member"
        for member, kind in members:
            with archive.open(member) as packed, place.open("wb") as unpacked:
                shutil.copyfileobj(packed, unpacked)
            yield place, f"{member.filename} in {path.name}", kind


def _not_a_grid(head: bytes) -> InputError:
    if not head:
        return InputError("the file is empty. Download it again.")
    if re.search(rb"<!doctype html|<html", head.lower()):
        return InputError(
            "this is an HTML page, not data: the server sent an error or login page in place of "
            "the file. Download it again."
        )
    return InputError("this is not a NetCDF or GRIB file.")

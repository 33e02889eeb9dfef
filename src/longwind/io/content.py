"""From a file to UTF-8 text or Parquet bytes, whatever packs or encodes it, workbooks included."""

import bz2
import codecs
import datetime as dt
import gzip
import io
import lzma
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any, TypeAlias

import pandas as pd

from longwind.core.errors import InputError, require_choice, unknown_name
from longwind.core.messages import Option, note, set_by
from longwind.core.settings import as_list
from longwind.io.encodings import likeliest_code_page, unicode_encoding
from longwind.io.files import MAX_BYTES, Paths, may_be_data, require_shape, require_within
from longwind.io.grid.containers import ZIP_FAULTS
from longwind.io.options import ReadOptions
from longwind.io.remarks import Remarks

_MOST_EMPTY_ROWS = 10_000
PARQUET = b"PAR1"
_BESIDE = re.compile(r"Metadaten_Parameter.*\.txt$")

_PACKERS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh91AY": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_DAMAGE = (OSError, lzma.LZMAError, *ZIP_FAULTS)
_BINARY = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook; save it as .xlsx or CSV",
    b"%PDF": "a PDF document, not a table",
    b"7z\xbc\xaf": "a 7-Zip archive; unpack it first",
    b"Rar!": "a RAR archive; unpack it first",
    b"\x89HDF": "a NetCDF or HDF file, not a table",
    b"CDF\x01": "a NetCDF file, not a table",
    b"CDF\x02": "a NetCDF file, not a table",
    b'"TOB': "a binary Campbell logger file; convert it to TOA5",
}
_NOT_TABLES = {
    rb"<(!doctype html|html)": "a web page, perhaps a server's error page; download it again",
    rb"(<.*)?<WindTurbineGenerator": "a WAsP .wtg power curve, not a table of measurements",
    rb"<(\?xml|\w+[ >].*</)": "an XML document, not a table",
    rb'\{.*"(measurement_location|plant_type)"': (
        "IEA Task 43 metadata, which holds no measurements; name it together with the data file"
    ),
    rb'(\[\s*)?\{\s*"': "a JSON document, not a table; export it as CSV",
    rb"version https://git-lfs": "a Git LFS pointer; fetch the file itself with 'git lfs pull'",
}


def _as_latin_1(error: UnicodeError) -> tuple[str, int]:
    """A byte that an encoding lacks was most likely typed on a Western system."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("latin-1"), error.end


codecs.register_error("longwind-latin-1", _as_latin_1)


@dataclass(frozen=True)
class Content:
    """One table's bytes: Parquet, or UTF-8 text whose lines end in LF or CRLF.

    `sheet` is set for a sheet of a workbook. A table that was given in memory has a `frame`.
    `beside` is the text of DWD's description of the station's clock, if it lies beside the data.
    """

    name: str
    data: bytes = b""
    sheet: str | None = None
    frame: pd.DataFrame | None = None
    beside: str = ""


#: Files, or from Python the table that they would hold.
Tabular: TypeAlias = Paths | pd.DataFrame


def in_frames(source: Tabular, role: str) -> list[Content]:
    """The DataFrames that `source` is or lists, named by their `role`; none if it names files."""
    given = as_list(source)
    if not all(isinstance(entry, pd.DataFrame | pd.Series) for entry in given):
        return []
    return [Content(role, frame=pd.DataFrame(entry)) for entry in given]


def contents(file: Path | Content, options: ReadOptions, remarks: Remarks) -> Iterator[Content]:
    """The tables in a file: itself, a zip file's data members, or a workbook's sheets."""
    if isinstance(file, Content):
        for name in ("encoding", "separator", "header_line", "sheet"):
            if getattr(options, name) is not None:
                raise InputError(
                    f"{file.name} is a DataFrame, and ", Option(name), " is for files."
                )
        return iter([file])
    tables = _unpack(file.name, _read_bytes(file), options.sheet, options.encoding, remarks, 0)
    if file.name.startswith("produkt_"):
        station = file.stem.rpartition("_")[2]
        beside = [p for p in file.parent.iterdir() if _BESIDE.search(p.name) and station in p.name]
        return (replace(table, beside="".join(map(read_text, beside))) for table in tables)
    return tables


def read_text(path: Path) -> str:
    """A small file's text. A wrong guess at its encoding only garbles names, and is not noted."""
    return _to_utf8(path.name, _read_bytes(path), None, Remarks()).decode(errors="replace")


def _read_bytes(path: Path) -> bytes:
    """The whole file, if it is within the size limit."""
    try:
        size = path.stat().st_size
        require_within(path.name, size, MAX_BYTES, "bytes")
        with path.open("rb") as file:
            return file.read(size or MAX_BYTES)  # a pipe has no size
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error


def _unpack(
    name: str, data: bytes, sheet: str | None, encoding: str | None, remarks: Remarks, depth: int
) -> Iterator[Content]:
    packer = next((opener for mark, opener in _PACKERS.items() if data.startswith(mark)), None)
    zipped = data.startswith((b"PK\x03\x04", b"PK\x05\x06"))
    if depth > 2:
        raise InputError(f"{name} is an archive inside archives; unpack it first.")
    try:
        if packer:
            data = _inflate(name, packer(io.BytesIO(data)))
            yield from _unpack(name, data, sheet, encoding, remarks, depth + 1)
        elif zipped:
            archive = zipfile.ZipFile(io.BytesIO(data))
            size = sum(member.file_size for member in archive.infolist())
            require_within(name, size, MAX_BYTES, "bytes when unpacked")
            if "xl/workbook.xml" in archive.namelist():
                for title, text in _sheets_as_text(name, data, sheet):
                    yield Content(f"{name}, sheet {title!r}", text.encode(), title)
                return
            beside = b"".join(map(archive.read, filter(_BESIDE.search, archive.namelist())))
            for member in _members(name, archive.namelist(), sheet):
                inner = archive.read(member)
                for table in _unpack(
                    f"{member} in {name}", inner, None, encoding, remarks, depth + 1
                ):
                    yield replace(table, beside=beside.decode("latin-1"))
        elif data.startswith(PARQUET):
            yield Content(name, data)
        else:
            yield Content(name, _table_text(name, data, encoding, remarks))
    except _DAMAGE as error:
        raise InputError(f"{name} is damaged, cut short or encrypted: {error}.") from error


def _inflate(name: str, stream: Any) -> bytes:
    pieces, size = [], 0
    while piece := stream.read(1 << 24):
        size += len(piece)
        require_within(name, size, MAX_BYTES, "bytes when unpacked")
        pieces.append(piece)
    return b"".join(pieces)


def _members(name: str, members: list[str], wanted: str | None) -> list[str]:
    if "mimetype" in members or "[Content_Types].xml" in members:
        raise InputError(f"{name} is an office document but not .xlsx; save it as .xlsx or CSV.")
    files = sorted(member for member in members if not member.endswith("/"))
    if wanted is not None:
        require_choice(f"member of {name}", wanted, files)
        return [wanted]
    if found := [member for member in files if may_be_data(PurePosixPath(member).name)]:
        return found
    raise InputError(f"{name} is a zip file without data files.")


def _table_text(name: str, data: bytes, encoding: str | None, remarks: Remarks) -> bytes:
    for mark, kind in _BINARY.items():
        if data.startswith(mark):
            raise InputError(f"{name} is {kind}.")
    text = _to_utf8(name, data, encoding, remarks)
    head = text[:4096].lstrip()
    if not head and not text.strip():
        raise InputError(f"{name} is empty.")
    if len(re.findall(rb"[\x01-\x08\x0e-\x19]", head)) > 2 + len(head) / 100:
        raise InputError(
            f"{name} is a binary file of unknown kind.",
            remedy=[
                "Export it as text with the logger's software, or give ",
                Option("encoding"),
                " if it is text.",
            ],
        )
    for pattern, kind in _NOT_TABLES.items():
        if re.match(pattern, head, re.IGNORECASE | re.DOTALL):
            raise InputError(f"{name} is {kind}.")
    return text


def _to_utf8(name: str, data: bytes, encoding: str | None, remarks: Remarks) -> bytes:
    """Text as UTF-8 whose lines end in LF or CRLF, without byte-order marks or NUL padding."""
    data = data.removeprefix(codecs.BOM_UTF8)
    if encoding is None and (encoding := unicode_encoding(data)) is None:
        encoding = likeliest_code_page(data)
        remarks += note(
            "read.encoding",
            f"The text is not UTF-8 and was read as {encoding}.",
            *set_by("encoding"),
        )
    if encoding:
        try:
            data = data.decode(encoding, "longwind-latin-1").encode("utf-8", "replace")
        except (LookupError, ValueError) as error:
            raise InputError(f"{name}: ", Option("encoding", encoding), " is unknown.") from error
    if not data.isascii():
        data = data.replace(codecs.BOM_UTF8, b"")
    if re.search(rb"\r[^\n]", data[:65536]):
        data = re.sub(rb"\r*\n|\r", b"\n", data)
    return data.replace(b"\0", b"").replace(b"\x1a", b"").rstrip(b"\r")


def _sheets_as_text(name: str, data: bytes, wanted: str | None) -> list[tuple[str, str]]:
    """Title and text of the `wanted` sheet (a name or a number), or of each visible sheet."""
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            texts = [(sheet.title, _text(name, sheet)) for sheet in _sheets(name, book, wanted)]
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"{name} is a damaged workbook: {error}.") from error
    if filled := [(title, text) for title, text in texts if text.strip()]:
        return filled
    raise InputError(f"{name} is empty." if wanted is None else f"{name}: {wanted!r} is empty.")


def _sheets(name: str, book: Any, wanted: str | None) -> list[Any]:
    if wanted is None:
        return [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    known = {str(number): sheet for number, sheet in enumerate(book.worksheets, 1)}
    known |= {sheet.title.casefold(): sheet for sheet in book.worksheets}
    if wanted.casefold() not in known:
        raise unknown_name(f"sheet of {name}", wanted, book.sheetnames)
    return [known[wanted.casefold()]]


def _text(name: str, sheet: Any) -> str:
    sheet.reset_dimensions()  # some writers state them wrongly
    rows, empty = [], 0
    for row in sheet.iter_rows(values_only=True):
        cells = [_cell(value) for value in row]
        while cells and not cells[-1]:
            cells.pop()
        rows.append(cells)
        empty = 0 if cells else empty + 1
        if empty > _MOST_EMPTY_ROWS:
            break
    width = max(map(len, rows), default=0)
    require_shape(name, len(rows), width)
    if width == 1:  # a CSV file pasted into one column
        return "".join("".join(cells) + "\n" for cells in rows)
    return "".join(
        "\t".join(cells).replace('"', "") + "\t" * (width - len(cells)) + "\n" for cells in rows
    )


def _cell(value: object) -> str:
    """Dates are rounded to the second, since a workbook keeps them as fractions of a day."""
    if value is None:
        return ""
    if isinstance(value, dt.datetime):
        return (value + dt.timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(value, dt.time):
        value = dt.datetime.combine(dt.date.min, value) - dt.datetime.min
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return " ".join(str(value).split())

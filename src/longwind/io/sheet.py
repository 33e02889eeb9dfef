"""A table cut into named columns of cells, before any cell is interpreted."""

import io
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise, takewhile
from typing import Self, SupportsInt

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from longwind.core.arrays import Bools, Floats, Ints
from longwind.core.errors import InputError
from longwind.core.messages import Option
from longwind.io import vocabulary
from longwind.io.columns import matching
from longwind.io.content import PARQUET, Content
from longwind.io.files import MAX_BYTES, require_shape, require_within
from longwind.io.layout import SPACES, Layout, find_layout, is_qualifier, kind, split
from longwind.io.numbers import Column, as_text, decimal_mark, is_text, parse_numbers, sample
from longwind.io.options import ReadOptions
from longwind.io.vocabulary import fold

_HEAD_LINES = 3000
#: Three lines that begin with a date or hold several numbers.
_ROWS = re.compile(rb"(?m)(?:^[\"\ ]*\d[^\n]{0,40}\d[,;\t :-]+[-\d\"][^\n]*\n){3}")
_TAIL_BYTES = 200_000
_UNIT_SEPARATOR = "\x1f"


@dataclass(frozen=True, eq=False, kw_only=True)
class Sheet:
    """Named columns of text or, from Parquet and DataFrames, of typed values.

    Attributes
    ----------
    columns : dict
        By unique name. `written` has each name as the file wrote it, and `labels` the column's
        cells in further header rows, such as its unit.
    lines : array
        Each row's line in the file, counted from 1.
    widths : array, optional
        If the lines differ in length, each row's number of cells; -1 where they cannot be
        matched to the names.
    preamble, tail : str
        The text above the names, and the end of the file.
    time : str, optional
        The column that is known to hold the timestamps.
    usual_decimal : str
        The mark that this kind of file has, such as one parted by commas; else empty.
    beside : str
        As in `Content`.
    """

    source: str
    columns: dict[str, Column]
    written: dict[str, str]
    labels: dict[str, str]
    lines: Ints
    widths: Ints | None = None
    preamble: str = ""
    tail: bytes = b"\n"
    container: str = "Text table"
    time: str | None = None
    usual_decimal: str = "."
    beside: str = ""
    _samples: dict[str, list[str]] = field(default_factory=dict, init=False)

    def sample(self, name: str) -> list[str]:
        """The text of some cells from all over a column."""
        if name not in self._samples:
            self._samples[name] = sample(self.columns[name], 16)
        return self._samples[name]

    def text(self, name: str) -> list[str]:
        """The stripped text of a whole column."""
        return as_text(self.columns[name].to_pylist())

    def row(self, row: SupportsInt) -> list[str]:
        """The text of one row."""
        return as_text(column[int(row)].as_py() for column in self.columns.values())

    def where(self, row: SupportsInt) -> str:
        """A row's place, for messages."""
        word = "line" if self.container == "Text table" else "row"
        return f"{self.source}, {word} {self.lines[int(row)]}"

    def find(self, name: str) -> list[str]:
        """The columns that a user's `name` may mean; see `matching`."""
        return matching(name, self.written, f"column of {self.source}")

    def take(self, rows: Bools) -> Self:
        """The sheet with only the marked rows."""
        if rows.all():
            return self
        mask = pa.array(rows)
        columns = {name: column.filter(mask) for name, column in self.columns.items()}
        widths = None if self.widths is None else self.widths[rows]
        return replace(self, columns=columns, lines=self.lines[rows], widths=widths)

    @cached_property
    def decimal(self) -> str | None:
        """The decimal mark that the table as a whole shows."""
        texts = [name for name, column in self.columns.items() if is_text(column)]
        return decimal_mark(cell for name in texts[:30] for cell in self.sample(name))

    def numbers(
        self, name: str, decimal: str | None = None, *, large: bool = False
    ) -> tuple[Floats, Bools]:
        """A column's values, which may run into thousands if `large`, and its unreadable cells."""
        label = f"{self.source}, column {name!r}"
        return parse_numbers(
            self.columns[name], label, decimal, self.decimal, self.usual_decimal if large else None
        )


def read_sheet(content: Content, options: ReadOptions) -> Sheet:
    """Cut a content into columns."""
    if content.frame is not None:
        return _from_frame(content.name, content.frame)
    if content.data.startswith(PARQUET):
        return _from_parquet(content)
    data = _unwrap(content.data)
    # The head reaches well into the data, however much text stands above them.
    rows = _ROWS.search(data, 0, 1 << 24)
    above = max(data.count(b"\n", 0, rows.start()) if rows else 0, options.header_line or 0)
    above *= above > _HEAD_LINES // 2
    head = data[: (1 << 21) + (1 << 24) * bool(above)].split(b"\n", above + _HEAD_LINES)
    lines = [line.decode(errors="ignore").rstrip("\r") for line in head[: above + _HEAD_LINES]]
    lines = [_as_comment(line) if line.startswith(('"#', "#")) else line for line in lines]
    layout = find_layout(content.name, lines, options.separator, options.header_line)
    extra = _extra_rows(lines, layout)
    written, labels = _header(content.name, lines, layout, extra)
    start = layout.first if layout.names is None else max([layout.names, *extra]) + 1
    offset = sum(map(len, head[:start])) + start
    body = memoryview(data)[offset:]
    count = data.count(b"\n", offset) + (not data.endswith(b"\n")) if len(body) else 0
    require_shape(content.name, count, len(written))
    titles = "" if layout.names is None else lines[layout.names]
    columns, widths = _cut(body, count, layout.separator, len(written), titles)
    top = min([layout.first if layout.names is None else layout.names, *layout.above])
    return replace(
        _named(content.name, columns, written, labels, first_line=start + 1),
        widths=widths,
        preamble="\n".join(lines[:top]),
        tail=data[-_TAIL_BYTES:].replace(b"\r", b"\n"),
        container="Text table" if content.sheet is None else "Excel workbook",
        usual_decimal="." * (layout.separator == "," or content.sheet is not None),
        beside=content.beside,
    )


def _as_comment(line: str) -> str:
    """A comment as it was before a spreadsheet split and quoted it; a row of names stays."""
    separator = max(",;\t", key=line.count)
    cells = split(line, separator)
    saved = line.startswith('"') or not cells[-1]
    prose = '""' in line or (
        all(" " in cell for cell in cells if cell) and len(cells[0].split()) > 4
    )
    return " ".join(cell for cell in cells if cell) if saved and prose else line


def _stands_under(line: str, titles: str) -> bool:
    """Whether each cell of a line lies below its own name, as in a table of fixed widths."""
    cells, names = ([sum(m.span()) for m in re.finditer(r"\S+", text)] for text in (line, titles))
    if not 3 < len(cells) <= len(names):
        return False
    nearest = np.abs(np.subtract.outer(cells, names)).argmin(axis=1)
    return bool((nearest == np.arange(len(cells))).all())


def _from_parquet(content: Content) -> Sheet:
    from pyarrow import parquet

    try:
        file = parquet.ParquetFile(pa.BufferReader(content.data))
        about = file.metadata
        require_shape(content.name, about.num_rows, about.num_columns)
        size = sum(about.row_group(n).total_byte_size for n in range(about.num_row_groups))
        require_within(content.name, size, MAX_BYTES, "bytes when unpacked")
        table = file.read()
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise InputError(f"{content.name} is a damaged Parquet file: {error}") from error
    sheet = _named(content.name, table.columns, table.column_names, [""] * table.num_columns)
    return replace(sheet, container="Parquet")


def _from_frame(source: str, frame: pd.DataFrame) -> Sheet:
    """The index comes first, unless it only numbers the rows."""
    index = frame.index.to_timestamp() if isinstance(frame.index, pd.PeriodIndex) else frame.index
    timed = isinstance(index, pd.DatetimeIndex)
    if timed and index.name is None:
        index = index.rename("time")
    if any(index.names) or index.dtype.kind not in "iu":
        frame = pd.concat([index.to_frame(index=False), frame.reset_index(drop=True)], axis=1)
        frame.columns = [*index.names, *frame.columns[index.nlevels :]]
    if frame.columns.empty:
        raise InputError(f"{source} is empty.")
    require_shape(source, *frame.shape)
    levels = (name if isinstance(name, tuple) else (name,) for name in frame.columns)
    written = [" ".join(str(part) for part in name if part is not None).strip() for name in levels]
    columns = [_arrow(column) for _, column in frame.infer_objects().items()]
    sheet = _named(source, columns, written, [""] * len(written))
    # An index of repeated dates leaves the time of day to another column.
    known = timed and (index.is_unique or (index != index.normalize()).any())
    return replace(sheet, container="DataFrame", time=next(iter(sheet.columns)) if known else None)


def _arrow(column: pd.Series) -> Column:
    """A copy of numbers or timestamps; anything else as text."""
    if column.dtype.kind not in "fiubM":
        column = column.astype(object).map(str, na_action="ignore").astype("string")
    return pa.array(column.copy(), from_pandas=True)


def _named(
    source: str, columns: list[Column], written: list[str], labels: list[str], first_line: int = 1
) -> Sheet:
    """The columns under unique names. Repeated ones are told apart by label, or else by number."""
    repeats = Counter(written)
    lines = first_line + np.arange(len(columns[0]) if columns else 0)
    sheet = Sheet(source=source, columns={}, written={}, labels={}, lines=lines)
    for position, (column, own, label) in enumerate(zip(columns, written, labels, strict=True), 1):
        base = f"{own} {label}".strip() if repeats[own] > 1 or not own else own
        name, number = base or f"column {position}", 1
        while name in sheet.columns:
            number += 1
            name = f"{base} ({number})"
        sheet.columns[name], sheet.written[name], sheet.labels[name] = _plain(column), own, label
    return sheet


def _plain(column: Column) -> Column:
    if pa.types.is_dictionary(column.type):
        return column.cast(column.type.value_type)
    return column.cast(pa.string()) if str(column.type) == "string_view" else column


def _unwrap(data: bytes) -> bytes:
    """Undo a spreadsheet's quoting: line breaks inside cells, and whole lines in one cell."""
    if b'"' not in data:
        return data
    data = data.translate(None, b"\r")
    whole_line = rb'(?m)^"((?:[^"\n]|"")*[,;\t](?:[^"\n]|"")*)"[,;]*$'
    probe = data[-3000:].strip().split(b"\n")[-4:]
    if all(re.match(whole_line, line) for line in probe[1:] or probe):
        data = re.sub(whole_line, lambda match: match[1].replace(b'""', b'"'), data)
    lines = data.split(b"\n")
    odd = [number for number, line in enumerate(lines) if line.count(b'"') % 2]
    for first, last in pairwise(odd):
        opens = re.search(rb'(^|[,;\t])"[^"]*$', lines[first]) and lines[first].count(b'"') % 2
        if opens and last - first < 6 and re.match(rb'[^"]*"([,;\t]|$)', lines[last]):
            # Empty lines keep the line numbers right.
            lines[first : last + 1] = [b" ".join(lines[first : last + 1])] + [b""] * (last - first)
    return b"\n".join(lines) if odd else data


def _extra_rows(lines: list[str], layout: Layout) -> list[int]:
    """The rows between the names and the first typical row that belong to the header."""
    if layout.names is None or not layout.below:
        return []
    names, data = (split(lines[n], layout.separator) for n in (layout.names, layout.first))
    data_kinds = set(map(kind, data))
    of_words = "word" in data_kinds and not data_kinds & {"date", "stamp"}
    repeats = len(set(filter(None, names))) < len(list(filter(None, names)))

    def is_header(number: int) -> bool:
        cells = split(lines[number], layout.separator)
        kinds = set(map(kind, cells))
        if kinds & {"date", "stamp", "clock"}:
            return False
        if "number" in kinds:
            return vocabulary.HEIGHT.occur_in(fold(cells[0])) or (repeats and not cells[0])
        return not of_words or 2 * sum(map(is_qualifier, cells)) >= len(cells)

    return list(takewhile(is_header, layout.below))


def _header(
    source: str, lines: list[str], layout: Layout, extra: list[int]
) -> tuple[list[str], list[str]]:
    """The names as written, and each column's cells in the other header rows."""
    if layout.names is None:
        return [""] * layout.width, [""] * layout.width
    data = split(lines[layout.first], layout.separator) if layout.first < len(lines) else []
    names = _aligned(lines[layout.names], layout, data)
    short = (
        len(names) > layout.width
        and data
        and _stands_under(lines[layout.first], lines[layout.names])
    )
    if layout.separator == SPACES and len(names) != layout.width and not short:
        options = Option("separator"), " or ", Option("header_line")
        raise InputError(
            f"{source}, line {layout.names + 1}: {len(names)} names stand over rows of "
            f"{layout.width} values parted by spaces.",
            remedy=["Remove the spaces inside names, or give ", *options, "."],
        )
    labels = [""] * len(names)
    for number in layout.above + extra:
        cells = _aligned(lines[number], layout, data)
        if number in layout.above:  # a merged cell spans the empty ones to its right
            for position in range(2, len(cells)):
                cells[position] = cells[position] or cells[position - 1]
        if len(cells) < len(names) and layout.separator == SPACES:
            cells = [""] * (len(names) - len(cells)) + cells  # timestamps have no unit
        for position, cell in enumerate(cells[: len(names)]):
            height = "m" if kind(cell) == "number" else ""
            labels[position] = f"{labels[position]} {cell}{height}".strip()
    return names, labels


def _aligned(line: str, layout: Layout, data: list[str]) -> list[str]:
    """The cells of a header row, moved over the columns that they describe."""
    line = re.sub(r"^\s*(#+|%|//)[ ]*(?=[^,;\t])", "", line)
    cells = split(line, layout.separator)
    if layout.separator == SPACES and len(cells) > layout.width:
        joined = re.split(r"\s+(?![(\[\s])", line.strip())
        spread = re.split(r"\s{2,}|\t", line.strip())
        cells = next((c for c in (joined, spread) if 0 <= layout.width - len(c) <= 1), cells)
    kinds = [kind(cell) for cell in data[:2]]
    if len(cells) == layout.width - 1 and data[-1:] != [""]:
        if kinds == ["date", "clock"] and not vocabulary.TIME.occur_in(fold("".join(cells[1:2]))):
            cells.insert(1, "")
        elif kinds[1:] in (["stamp"], ["date"]) and vocabulary.TIME.occur_in(fold(cells[0])):
            cells.insert(0, "")  # row numbers, as R writes them
    cells = [" ".join(cell.split()) for cell in cells]
    return cells + [""] * (layout.width - len(cells) if not any(data[len(cells) :]) else 0)


def _cut(
    body: memoryview, count: int, separator: str, width: int, titles: str
) -> tuple[list[Column], Ints | None]:
    """The columns of `count` lines and, if those are ragged, each line's number of cells."""
    if not count:
        return [pa.array([], pa.string())] * width, None
    if separator != SPACES and b' "' not in bytes(body[:5000]):
        with suppress(pa.ArrowInvalid):
            if (table := _parse(body, separator, width, '"')).num_rows == count:
                return table.columns, None
    even, widths = io.BytesIO(), np.empty(count, dtype=np.int32)
    mark, parting = separator.encode(), _UNIT_SEPARATOR.encode()
    for number, line in enumerate(io.BytesIO(bytes(body).translate(None, parting + b"\r"))):
        line = line.rstrip(b"\n")
        if b'"' in line:
            cells = [cell.encode() for cell in split(line.decode(), separator)]
        else:
            cells = line.split(None if separator == SPACES else mark)
        size = widths[number] = len(cells)
        if size != width:
            # Cells beyond the names, or gaps among spaces, may have moved the others.
            extra = any(re.fullmatch(rb"\s*[-+]?[\d.,]*\d\s*", cell) for cell in cells[width:])
            if extra or (
                separator == SPACES and not _stands_under(line.decode(errors="ignore"), titles)
            ):
                widths[number] = -1
            cells = cells[:width] + [b""] * (width - size)
        even.write(parting.join(cells) + b"\n")
    return _parse(even.getvalue(), _UNIT_SEPARATOR, width, False, 1 << 30).columns, widths


def _parse(
    body: bytes | memoryview, separator: str, width: int, quote: str | bool, block: int = 1 << 22
) -> pa.Table:
    names = [str(position) for position in range(width)]
    return pyarrow.csv.read_csv(
        pa.BufferReader(body),
        pyarrow.csv.ReadOptions(column_names=names, block_size=block),
        pyarrow.csv.ParseOptions(delimiter=separator, quote_char=quote, ignore_empty_lines=False),
        pyarrow.csv.ConvertOptions(
            column_types=dict.fromkeys(names, pa.string()), check_utf8=False
        ),
    )

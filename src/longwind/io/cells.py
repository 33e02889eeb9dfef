"""Small tables of text, such as registers, power curves and exclusion logs."""

from collections.abc import Iterator
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from longwind.core.arrays import Bools, Floats
from longwind.core.errors import InputError
from longwind.io.content import Content, contents, in_frames
from longwind.io.dates import NO_TIME, choose_order, parse_dates
from longwind.io.numbers import MISSING_WORD, Column, parse_numbers
from longwind.io.options import ReadOptions
from longwind.io.remarks import Remarks, listed
from longwind.io.sheet import Sheet, read_sheet


def read_cells(
    path: str | Path | pd.DataFrame, options: ReadOptions | None = None, *, role: str = "table"
) -> pd.DataFrame:
    """The first of `each_table`."""
    return next(each_table(path, options, role=role))


def each_table(
    path: str | Path | pd.DataFrame, options: ReadOptions | None = None, *, role: str = "table"
) -> Iterator[pd.DataFrame]:
    """A table in any encoding or separator, a DataFrame, or each sheet, as named columns of text.

    Title lines and empty rows are left out. Names and cells are stripped, an empty cell is
    ``""``, and a repeated name gets `` (2)``. The index holds each row's line number in the file,
    for messages. ``attrs`` has the ``preamble`` above the names, the reader's ``messages``, and the
    ``source`` that names the table: the file's name, or the `role` of a DataFrame.
    """
    options = options or ReadOptions()
    frames = in_frames([path], role)
    if not frames and not isinstance(path, str | PathLike):
        raise InputError(f"The {role} must be a file or a DataFrame, not a {type(path).__name__}.")
    file: Path | Content = frames[0] if frames else Path(path)
    remarks = Remarks(file.name)
    for content in contents(file, options, remarks):
        cells = _as_cells(read_sheet(content, options), options)
        cells.attrs.update(source=file.name, sheet=content.sheet, messages=remarks.messages)
        yield cells


def _as_cells(sheet: Sheet, options: ReadOptions) -> pd.DataFrame:
    if sheet.widths is not None:
        for row in np.flatnonzero(sheet.widths < 0):
            if any(sheet.row(row)):
                raise InputError(
                    f"{sheet.where(row)} does not have one value for each of the "
                    f"{len(sheet.columns)} names. If commas part both the columns and the "
                    "decimals, save the file with semicolons."
                )
    frame = pd.DataFrame({name: sheet.text(name) for name in sheet.columns}, sheet.lines, dtype=str)
    filled = frame != ""
    named = np.array([bool(sheet.written[name]) for name in frame.columns])
    comment = frame.iloc[:, 0].str.startswith("# ")
    frame = frame.loc[filled.any(axis=1) & ~comment, filled.any(axis=0) | named]
    # Typed numbers have become text with a point.
    typed = any(pa.types.is_floating(column.type) for column in sheet.columns.values())
    decimal = "." if typed else options.decimal or sheet.decimal
    frame.attrs.update(preamble=sheet.preamble, decimal=decimal, usual=sheet.usual_decimal)
    return frame.rename_axis("row" if sheet.container == "DataFrame" else "line")


def no_formula(text: str) -> str:
    """`text`, behind an apostrophe if a spreadsheet would otherwise run it as a formula."""
    risky = text.startswith(("\t", "\r")) or text.lstrip().startswith(("=", "+", "-", "@"))
    return "'" + text if risky else text


def where(source: str, cells: pd.DataFrame | pd.Series, wrong: Bools | pd.Series) -> str:
    """The place of the first of the `wrong` rows, for messages; `source` may be empty."""
    place = f"{cells.index.name or 'line'} {cells.index[wrong.argmax()]}"
    return f"{source}, {place}" if source else place


def to_numbers(
    column: pd.Series, source: str, decimal: str | None = None, *, large: bool = False
) -> Floats:
    """A column of `read_cells` as numbers, with a decimal point or comma.

    Empty cells and words such as ``NaN`` become NaN. Other text is an `InputError` that names
    `source`, the line and the column. `large` numbers may run into thousands.
    """
    label = f"{source}{', ' if source else ''}column {column.name!r}"
    marks = column.attrs.get("decimal"), column.attrs.get("usual", ".") if large else None
    values, unreadable = parse_numbers(_arrow(column), label, decimal, *marks)
    _require_readable(column, unreadable, source, "a number")
    return np.array(values)


def to_stamps(column: pd.Series, source: str, date_order: str | None = None) -> pd.DatetimeIndex:
    """A column of `read_cells` as timestamps, NaT for an empty cell.

    The result is naive, as written, unless the cells carry offsets; then it is UTC.
    `date_order` is ``dmy``, ``mdy`` or ``ymd``. Without it, dates that read both ways are an
    `InputError`, so concatenate a log's start and end columns to let one settle the other.
    """
    dates = parse_dates(_arrow(column))
    order = ReadOptions.from_keywords(date_order=date_order).date_order
    (stamps,), _ = choose_order([dates], source, order, None, series=False)
    given = stamps != NO_TIME
    blank = np.array([bool(MISSING_WORD.fullmatch(cell)) for cell in column], dtype=bool)
    _require_readable(column, ~given & ~blank, source, "a date such as 2020-12-31 23:50")
    index = pd.DatetimeIndex(stamps.view("datetime64[ns]"))
    if dates.aware is None:
        return index
    _require_readable(column, given & ~dates.aware, source, "written with an offset, as others are")
    return index.tz_localize("UTC")


def _arrow(column: pd.Series) -> Column:
    return pa.array(column.tolist(), pa.string())


def _require_readable(column: pd.Series, wrong: Bools, source: str, expected: str) -> None:
    if wrong.any():
        within = "" if column.name is None else f", column {column.name!r}"
        raise InputError(
            f"{where(source, column, wrong)}{within}: "
            f"{listed([column[wrong].iloc[0]])} is not {expected}."
        )

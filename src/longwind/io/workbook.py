"""The sheets of an Excel workbook as tab-separated text, for the one table reader."""

import datetime as dt
import io
import warnings
from typing import Any

from longwind.core.errors import InputError, unknown_name
from longwind.io import limits

_MOST_EMPTY_ROWS = 10_000


def sheets_as_text(name: str, data: bytes, wanted: str | None) -> list[tuple[str, str]]:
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
    limits.require_shape(name, len(rows), width)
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

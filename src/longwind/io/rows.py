"""Which rows of a sheet are data: those with a timestamp, and neither cut short nor ragged."""

import re

import numpy as np

from longwind.core.arrays import Bools
from longwind.core.errors import InputError
from longwind.core.messages import Option, note, warning
from longwind.io.layout import kind
from longwind.io.remarks import Remarks, listed
from longwind.io.sheet import Sheet
from longwind.io.vocabulary import fold

_BROKEN_OFF = warning("read.broken_off", "rows dropped because the file breaks off")


def account_for_others(sheet: Sheet, column: str, stamped: Bools, remarks: Remarks) -> None:
    """Count the rows without a timestamp, and refuse if they are data or a new header."""
    if stamped.all():
        return
    rows, others = np.flatnonzero(~stamped), sheet.take(~stamped)
    table = zip(*(others.text(name) for name in others.columns), strict=True)
    position, names = list(sheet.columns).index(column), [fold(n) for n in sheet.written.values()]
    last = np.flatnonzero(stamped)[-1] if stamped.any() else len(stamped)
    lost, texts, most = [], 0, max(3, 0.1 * np.count_nonzero(stamped))
    for row, cells in zip(rows, table, strict=True):
        if not any(cells):
            continue
        if fold(cells[position]).lstrip("#% ") == names[position] != "" and any(cells[1:]):
            found = (fold(cell).lstrip("#% ") for cell in cells)
            if list(filter(None, found)) != list(filter(None, names)):
                raise InputError(
                    f"{sheet.where(row)}: the header is repeated with other columns. Save each "
                    "part as a file of its own, and give the folder."
                )
        numbers = sum(kind(cell) == "number" for cell in cells[:40] if cell)
        cell = cells[position]
        dated = re.match(r"\d+(\W\d|$)|\d{4}", cell) or kind(cell) in ("date", "stamp")
        if dated or (row < last and numbers and 2 * numbers >= min(len(cells), 40)):
            lost.append((row, cell))
        else:
            texts += 1
        if len(lost) > most:
            break
    if lost:
        first = f"{listed([lost[0][1]])} in {sheet.where(lost[0][0])}"
        if len(lost) > most or not stamped.any():
            raise InputError(
                f"Many timestamps cannot be read, first {first}.",
                remedy=[
                    "Write them all in one form, such as 2020-12-31 23:50, or name the right "
                    "columns with ",
                    Option("time"),
                    ".",
                ],
            )
        count_unreadable(len(lost), first, remarks)
    remarks.count(note("read.text_lines", "lines of text among or below the data"), texts)


def count_unreadable(rows: int, first: str, remarks: Remarks) -> None:
    """Count rows that are dropped because their timestamps cannot be read."""
    lost = warning("read.unreadable_timestamps", "rows dropped for an unreadable timestamp")
    remarks.count(lost, rows, first, "rows dropped for an unreadable stamp")


def _ends_inside_a_number(sheet: Sheet) -> bool:
    """Whether the file stops without a line end, and short of its last column's usual decimals."""
    *before, last = sheet.sample(list(sheet.columns)[-1])
    if sheet.tail.endswith(b"\n") or len(before) < 10 or not last[-1:].isdigit():
        return False
    decimals = [len(re.sub(r"^[^.,]*", "", cell)) for cell in (*before, last)]
    return decimals[-1] < min(decimals[:-1]) == max(decimals[:-1])


def whole_rows(sheet: Sheet, stamped: Bools, remarks: Remarks) -> Bools:
    """Which rows are neither cut short by the file's end nor out of step with the names."""
    if stamped[-1] and _ends_inside_a_number(sheet):
        remarks.count(_BROKEN_OFF, 1, sheet.where(-1))
        stamped = np.append(stamped[:-1], False)
    if sheet.widths is None or not stamped.any():
        return stamped
    misfit = stamped & (sheet.widths < 0)
    if misfit.any():
        where = sheet.where(int(misfit.argmax()))
        if misfit.sum() > max(1, 0.1 * stamped.sum()):
            raise InputError(
                f"{where}: this row and {misfit.sum() - 1:,} more do not have one value for each "
                f"of the {len(sheet.columns)} names. If commas part both the columns and the "
                "decimals, save the file with semicolons.",
                remedy=["Else see ", Option("separator"), " and ", Option("header_line"), "."],
            )
        ragged = warning("read.ragged_rows", "rows dropped for too many or too few values")
        remarks.count(ragged, misfit.sum(), where)
    whole = stamped & ~misfit
    short = whole & (sheet.widths < min(np.median(sheet.widths[stamped]), len(sheet.columns)))
    if short.any():  # remarks to the right of some rows do not make the others short
        numeric = [any(kind(c) == "number" for c in sheet.sample(name)) for name in sheet.columns]
        short &= sheet.widths <= max(np.flatnonzero(numeric), default=0)
    if short[-1] and not sheet.tail.endswith(b"\n"):
        remarks.count(_BROKEN_OFF, 1, sheet.where(-1))
        short[-1] = whole[-1] = False
    if short.any():
        reason = warning("read.short_rows", "short rows whose last cells were taken as missing")
        remarks.count(reason, short.sum(), sheet.where(int(short.argmax())))
    return whole

"""One file's table, reduced to its rows of data, with what it says about their timestamps."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from longwind.core.arrays import Bools, Floats
from longwind.core.errors import InputError
from longwind.core.messages import Option, note, warning
from longwind.core.series import Stamp
from longwind.io import header
from longwind.io.content import Content
from longwind.io.dates import NO_TIME, Dates
from longwind.io.formats import Format, as_stamped_table, identify
from longwind.io.layout import kind
from longwind.io.numbers import factorise, is_text
from longwind.io.options import ReadOptions
from longwind.io.remarks import Remarks, listed
from longwind.io.sheet import Sheet, read_sheet
from longwind.io.time_columns import find_stamps
from longwind.io.vocabulary import fold

MISSING_CODES = note("read.missing_codes", "missing-value codes")
_BROKEN_OFF = warning("read.broken_off", "rows dropped because the file breaks off")

# No quantity takes these values, so they mean "missing" in any column.
_CODES: tuple[float, ...] = (-999, -999.9, -999.99, -9999, -9999.9, -9999.99, -99999, -999999)
_CODES += (-6999, -7999, -32767, -32768)
_HUGE = 1e15
_ORIGIN = re.compile(
    r"(stations?|stn|site|mast|(wind.?)?turbine|wtg)(.?(id|name|number|abbr))?|num_poste|height"
)
_SETTING = re.compile(
    r"lat(itude)?|lon(gitude)?|units?|einheit|tz|time.?zone|utc.offset|(hub.)?height"
)


@dataclass(frozen=True, eq=False)
class Conventions:
    """What is known of a file's timestamps; None where nothing is.

    The bases say how: "as the file says". `local_hint` has words about a zone that were not
    understood.
    """

    columns: list[str]
    zone: str | None
    zone_basis: str
    stamp: Stamp | None
    stamp_basis: str
    date_order: str | None
    local_hint: str | None


@dataclass(frozen=True, eq=False)
class Page:
    """A sheet whose rows all have a timestamp. `text` is its header, after `as_pairs`."""

    sheet: Sheet
    form: Format
    text: str
    dates: Dates
    conventions: Conventions

    @property
    def value_columns(self) -> list[str]:
        """The columns that are no part of the timestamp."""
        return [name for name in self.sheet.columns if name not in self.conventions.columns]

    def values(
        self,
        name: str,
        options: ReadOptions,
        remarks: Remarks,
        spelt: Mapping[str, float] | None = None,
    ) -> Floats | None:
        """A column's numbers with missing-value codes as NaN; None for a column of words.

        `spelt` has the values of words that stand for one, such as "calm".
        """
        values, unreadable = self.sheet.numbers(name, options.decimal)
        if spelt and unreadable.any() and is_text(self.sheet.columns[name]):
            distinct, which = factorise(self.sheet.columns[name])
            keys = [fold(cell) for cell in distinct]
            known = np.array([key in spelt for key in keys])[which]
            worth = np.array([spelt.get(key, np.nan) for key in keys])[which]
            values, unreadable = np.where(known, worth, values), unreadable & ~known
        codes, words = _user_codes(options.missing)
        codes += header.missing_codes(self.text)
        if unreadable.any():
            rows = np.flatnonzero(unreadable)
            if len(rows) > 10 * np.count_nonzero(~np.isnan(values)):
                return None
            cells = zip(rows, self.sheet.columns[name].take(rows).to_pylist(), strict=True)
            if odd := [(row, cell) for row, cell in cells if fold(cell.strip()) not in words]:
                first = f"{listed([odd[0][1]])} in column {name!r} of {self.sheet.where(odd[0][0])}"
                text = warning("read.text_cells", "cells of text taken as missing")
                remarks.count(text, len(odd), first)
            remarks.count(MISSING_CODES, len(rows) - len(odd))
        low, high = np.fmin.reduce(values), np.fmax.reduce(values)
        if codes or low <= max(_CODES) or high >= 0.999 * _HUGE:
            coded = is_among(values, (*_CODES, *codes)) | (np.abs(values) >= 0.999 * _HUGE)
            values = remarks.blank(values, coded, MISSING_CODES)
        for flag in (flag for flag, names in self.form.flags.items() if name in names):
            status, words_in_it = self.sheet.numbers(flag)
            rejected = ((np.nan_to_num(status) != 0) | words_in_it) & ~np.isnan(values)
            disabled = note("read.disabled", "values that the file marks as disabled")
            values = remarks.blank(values, rejected, disabled)
        return values


def is_among(values: Floats, codes: tuple[float, ...]) -> Bools:
    """Which values equal a code, at single precision, which is how some files keep them."""
    with np.errstate(over="ignore"):
        return np.isin(values.astype(np.float32), np.array(codes, dtype=np.float32))


def _user_codes(text: str | None) -> tuple[tuple[float, ...], set[str]]:
    entries = [entry.strip() for entry in re.split(";" if ";" in (text or "") else ",", text or "")]
    numbers = filter(re.compile(r"[-+]?\d+([.,]\d*)?([eE][-+]?\d+)?").fullmatch, entries)
    return tuple(float(entry.replace(",", ".")) for entry in numbers), set(map(fold, entries))


def read_page(content: Content, options: ReadOptions, remarks: Remarks) -> Page | None:
    """The timestamped rows of a content; None if it has a header and nothing else."""
    sheet = read_sheet(as_stamped_table(content), options)
    if not any(cell for name in sheet.columns for cell in sheet.sample(name)):
        return None
    columns, dates = find_stamps(sheet, options.time or sheet.time)
    stamped = np.logical_or.reduce([stamps != NO_TIME for stamps in dates.readings.values()])
    _account_for_others(sheet, columns[0], stamped, remarks)
    keep = stamped & _whole_rows(sheet, stamped, remarks)
    if not keep.any():
        return None
    readings = {order: stamps[keep] for order, stamps in dates.readings.items()}
    aware = None if dates.aware is None else dates.aware[keep]
    sheet, dates = sheet.take(keep), replace(dates, readings=readings, aware=aware)
    form = identify(sheet)
    _warn_of_mixed_series(sheet, remarks)
    text = header.as_pairs("\n".join([sheet.preamble, form.trailer, *_settings_in_columns(sheet)]))
    return Page(sheet, form, text, dates, _conventions(sheet, form, text, columns))


def _warn_of_mixed_series(sheet: Sheet, remarks: Remarks) -> None:
    """Series that share timestamps are refused later; this finds those that follow one another."""
    for name in sheet.columns:
        if _ORIGIN.fullmatch(fold(name)) and len(found := set(sheet.sample(name)) - {""}) > 1:
            mixed = warning(
                "read.mixed_series",
                f"Column {name!r} changes ({listed(sorted(found), 3)}), so the rows may be of "
                "several series; they were read as one.",
            )
            remarks.about(sheet.source, mixed)


def _settings_in_columns(sheet: Sheet) -> Iterator[str]:
    """Header lines for the columns that repeat one setting, such as a unit, on every row."""
    for name in sheet.columns:
        if _SETTING.fullmatch(key := fold(name)):
            cells = set(sheet.sample(name))
            key = "time zone" if key == "tz" else key
            yield f"{key}: {cells.pop() if len(cells) == 1 else 'varies'}"


def _conventions(sheet: Sheet, form: Format, text: str, columns: list[str]) -> Conventions:
    title = " ".join(f"{name} {sheet.labels[name]}" for name in columns)
    zone = header.zone_of_column(title, columns[0], text) or header.zone_of_header(text)
    stamp = header.stamp_position(title, text)
    suffix = "".join(re.findall(r"[A-Za-z]+$", sheet.sample(columns[-1])[0]))
    said, usual = "as the file says", f"as usual in this format ({form.name})"
    return Conventions(
        columns,
        zone or form.zone,
        said if zone else usual,
        stamp or form.stamp,
        said if stamp else usual,
        header.stated_date_order(title, text) or form.date_order,
        header.hint_of_local_time(f"{title} {suffix}", text),
    )


def _account_for_others(sheet: Sheet, column: str, stamped: Bools, remarks: Remarks) -> None:
    """Count the rows without a timestamp, and refuse if they are data or a new header."""
    if stamped.all():
        return
    rows, others = np.flatnonzero(~stamped), sheet.take(~stamped)
    table = zip(*(others.text(name) for name in others.columns), strict=True)
    position, names = list(sheet.columns).index(column), [fold(n) for n in sheet.written.values()]
    last = np.flatnonzero(stamped)[-1] if stamped.any() else len(stamped)
    lost, words, most = [], 0, max(3, 0.1 * np.count_nonzero(stamped))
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
            words += 1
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
    remarks.count(note("read.text_lines", "lines of text among or below the data"), words)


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


def _whole_rows(sheet: Sheet, stamped: Bools, remarks: Remarks) -> Bools:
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

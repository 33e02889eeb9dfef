"""One file's table, reduced to its rows of data, with what it says about their timestamps."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from longwind.core.arrays import Bools, Floats
from longwind.core.errors import InputError
from longwind.core.messages import note, warning
from longwind.core.series import Stamp
from longwind.core.timestamps import DAY, HOUR
from longwind.io import header
from longwind.io.columns import words
from longwind.io.content import Content
from longwind.io.dates import NO_TIME, Dates
from longwind.io.formats import Format, identify
from longwind.io.layout import kind
from longwind.io.numbers import factorise, is_text
from longwind.io.options import ReadOptions
from longwind.io.remarks import Remarks, listed
from longwind.io.rewrites import as_stamped_table
from longwind.io.rows import account_for_others, whole_rows
from longwind.io.sheet import Sheet, read_sheet
from longwind.io.time_columns import find_stamps
from longwind.io.vocabulary import UNITS, Unit, fold, split_units

MISSING_CODES = note("read.missing_codes", "missing-value codes")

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
    understood. `zones` and `stamps` say from when, on the file's clock, each of several holds.
    """

    columns: list[str]
    zone: str | None
    zone_basis: str
    stamp: Stamp | None
    stamp_basis: str
    date_order: str | None
    local_hint: str | None
    zones: tuple[tuple[str, str], ...] = ()
    stamps: tuple[tuple[str, Stamp], ...] = ()


@dataclass(frozen=True, eq=False)
class Page:
    """A sheet whose rows all have a timestamp. `text` is its header, after `as_pairs`.

    `units` has, for a column whose unit stands in another, the name of that one.
    """

    sheet: Sheet
    form: Format
    text: str
    dates: Dates
    conventions: Conventions
    units: dict[str, str]

    @property
    def value_columns(self) -> list[str]:
        """The columns that are no part of the timestamp, and hold no units."""
        others = {*self.conventions.columns, *self.units.values()}
        return [name for name in self.sheet.columns if name not in others]

    def units_of(self, name: str, quantity: str) -> list[Unit | None] | None:
        """Each row's unit, if a column of its own gives that."""
        if name not in self.units:
            return None
        cells = self.sheet.text(self.units[name])
        known = {cell: _unit(cell) for cell in set(cells)}
        known = {cell: unit for cell, unit in known.items() if unit and unit.quantity == quantity}
        return [known.get(cell) for cell in cells] if known else None

    def values(
        self,
        name: str,
        options: ReadOptions,
        remarks: Remarks,
        spelt: Mapping[str, float] | None = None,
        *,
        large: bool = False,
    ) -> Floats | None:
        """A column's numbers with missing-value codes as NaN; None for a column of words.

        `spelt` has the values of words that stand for one, such as "calm". `large` numbers may
        run into thousands.
        """
        values, unreadable = self.sheet.numbers(name, options.decimal, large=large)
        if spelt and unreadable.any() and is_text(self.sheet.columns[name]):
            distinct, which = factorise(self.sheet.columns[name])
            keys = [fold(cell) for cell in distinct]
            known = np.array([key in spelt for key in keys])[which]
            worth = np.array([spelt.get(key, np.nan) for key in keys])[which]
            values, unreadable = np.where(known, worth, values), unreadable & ~known
        codes, texts = _user_codes(options.missing)
        codes += header.missing_codes(self.text)
        if unreadable.any():
            rows = np.flatnonzero(unreadable)
            if len(rows) > 10 * np.count_nonzero(~np.isnan(values)):
                return None
            cells = zip(rows, self.sheet.columns[name].take(rows).to_pylist(), strict=True)
            if odd := [(row, cell) for row, cell in cells if fold(cell.strip()) not in texts]:
                first = f"{listed([odd[0][1]])} in column {name!r} of {self.sheet.where(odd[0][0])}"
                text = warning("read.text_cells", "cells of text taken as missing")
                remarks.count(text, len(odd), first)
            remarks.count(MISSING_CODES, len(rows) - len(odd))
        low, high = np.fmin.reduce(values), np.fmax.reduce(values)
        if codes or low <= max(_CODES) or high >= 0.999 * _HUGE:
            coded = is_among(values, (*_CODES, *codes)) | (np.abs(values) >= 0.999 * _HUGE)
            values = remarks.blank(values, coded, MISSING_CODES)
        for flag in (flag for flag, names in self.form.flags.items() if name in names):
            marks, which = factorise(pc.cast(self.sheet.columns[flag], pa.string()))
            sound = np.array([bool(re.fullmatch(self.form.accepted, mark)) for mark in marks])
            marked = warning(
                "read.marked", "values that the file marks as doubtful or as forecasts"
            )
            disabled = note("read.disabled", "values that the file marks as disabled")
            how = disabled if self.form.accepted == Format.accepted else marked
            values = remarks.blank(values, ~sound[which] & ~np.isnan(values), how)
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
    account_for_others(sheet, columns[0], stamped, remarks)
    keep = stamped & whole_rows(sheet, stamped, remarks)
    if not keep.any():
        return None
    sheet, dates = sheet.take(keep), dates.take(keep)
    form = identify(sheet)
    keep = _one_kind_of_report(sheet, form, dates, remarks)
    sheet, dates = sheet.take(keep), dates.take(keep)
    for message in form.messages:
        remarks += message
    _check_mixed_series(sheet, dates, remarks)
    units = _unit_columns(sheet)
    settings = _settings_in_columns(sheet, units)
    text = header.as_pairs("\n".join([sheet.preamble, form.trailer, *settings]))
    return Page(sheet, form, text, dates, _conventions(sheet, form, text, columns, dates), units)


def _one_kind_of_report(sheet: Sheet, form: Format, dates: Dates, remarks: Remarks) -> Bools:
    """Each day keeps the commonest kind of report that it has, and no summary."""
    name = next((name for name in sheet.columns if fold(name) == form.report), None)
    if name is None:
        return np.ones(len(sheet.lines), dtype=bool)
    kinds, which = factorise(pc.cast(sheet.columns[name], pa.string()))
    stamps = dates.likeliest
    hours = np.array([len(np.unique(stamps[which == n] // HOUR)) for n in range(len(kinds))])
    hours[[bool(re.search("SO[DM]", own)) for own in kinds]] = -1
    rank = pd.Series(np.argsort(np.argsort(hours))[which])
    keep = (rank == rank.groupby(stamps // DAY).transform("max")).to_numpy() & (hours[which] >= 0)
    if not keep.any():
        return ~keep
    other = note("read.other_reports", "rows left out for being another kind of report")
    remarks.count(other, np.count_nonzero(~keep))
    return keep


def _unit(cell: str) -> Unit | None:
    text = fold(cell.strip())
    found, rest = split_units(text)
    letter = {"c": "°C", "f": "°F", "k": "K"}.get(text)
    return UNITS[letter] if letter else found[0] if len(found) == 1 and not rest.strip() else None


def _unit_columns(sheet: Sheet) -> dict[str, str]:
    """Such as ``Speed_Units`` for ``Speed``. One that names no column serves that to its left."""
    found, names = {}, list(sheet.columns)
    stems = {words(re.sub(r"[(\[].*", "", name)): name for name in names}
    for left, name in pairwise(["", *names]):
        title = words(re.sub(r"[(\[].*|(?<=[a-z])(?=Unit)", " ", name))
        stem = re.sub(r" ?\b(units?|einheit|uom)\b( of)? ?", "", title)
        if stem != title and not any(kind(cell) == "number" for cell in sheet.sample(name)):
            found[stems.get(stem, left)] = name
    return found


def _check_mixed_series(sheet: Sheet, dates: Dates, remarks: Remarks) -> None:
    """Refuse series that share their timestamps, and warn of those that follow one another."""
    for name in sheet.columns:
        if _ORIGIN.fullmatch(fold(name)) and len(found := set(sheet.sample(name)) - {""}) > 1:
            if 1.5 * len(np.unique(dates.likeliest)) < len(sheet.lines):
                raise InputError(
                    f"{sheet.source} has a row for each {name!r} ({listed(sorted(found), 3)}), so "
                    "its rows repeat a timestamp with other values. Give each a column or a file "
                    "of its own."
                )
            mixed = warning(
                "read.mixed_series",
                f"Column {name!r} changes ({listed(sorted(found), 3)}), so the rows may be of "
                "several series; they were read as one.",
            )
            remarks.about(sheet.source, mixed)


def _settings_in_columns(sheet: Sheet, units: dict[str, str]) -> Iterator[str]:
    """Header lines for the columns that repeat one setting, such as a unit, on every row."""
    for name in sheet.columns:
        if _SETTING.fullmatch(key := fold(name)):
            cells = set(sheet.sample(name))
            key = "time zone" if key == "tz" else key
            value = cells.pop() if len(cells) == 1 else "varies"
            feet = name in units and re.fullmatch("(?i)f(ee)?t", sheet.sample(units[name])[0])
            if feet and re.fullmatch(r"\d+(\.\d+)?", value):
                value = f"{0.3048 * float(value):.2f}"
            yield f"{key}: {value}"


def _conventions(
    sheet: Sheet, form: Format, text: str, columns: list[str], dates: Dates
) -> Conventions:
    title = " ".join(f"{name} {sheet.labels[name]}" for name in columns)
    cell = sheet.sample(columns[-1])[0]
    civil = "".join(re.findall(r"\(([CEW]ET)/[CEW]EST\)", cell)[:1])
    zone = civil or header.zone_of_column(title, columns[0], text) or header.zone_of_header(text)
    # A date alone names its day, whatever the format's hours mark.
    days = not (dates.likeliest % DAY).any() and ":" not in cell and not re.match(r"\d{10}", cell)
    usual_stamp = "start" if form.stamp and days and len(columns) == 1 else form.stamp
    stamp = header.stamp_position(title, text)
    suffix = "".join(re.findall(r"[A-Za-z]+$", cell))
    said, usual = "as the file says", f"as usual in this format ({form.name})"
    return Conventions(
        columns,
        zone or form.zone,
        said if zone else usual,
        stamp or usual_stamp,
        said if stamp else usual,
        header.stated_date_order(title, text) or form.date_order,
        header.hint_of_local_time(f"{title} {suffix}", text),
        () if zone else form.zones,
    )

"""The general table reader: any timestamped table, without wind semantics."""

import datetime as dt
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from longwind.core.arrays import Bools, Floats, Ints
from longwind.core.errors import InputError
from longwind.core.messages import Message, Option, note, set_by, warning
from longwind.core.parallel import track
from longwind.core.period import moment
from longwind.core.series import Stamp
from longwind.core.timestamps import MINUTE, from_nanoseconds, infer_step
from longwind.io import timeline
from longwind.io.columns import matching
from longwind.io.content import Content, Tabular, contents, in_frames
from longwind.io.dates import NO_TIME, Dates, choose_order
from longwind.io.files import MAX_CELLS, expand, require_within, source_name
from longwind.io.names import understand
from longwind.io.options import ReadOptions
from longwind.io.page import Conventions, Page, read_page
from longwind.io.remarks import Remarks, listed
from longwind.io.rows import count_unreadable
from longwind.io.steps import Combining, changing_steps, evened

#: Picks a page's columns, and may correct what is known of its timestamps.
Extract: TypeAlias = Callable[[Page], tuple[dict[str, Floats], Conventions]]

_ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_STAMP_WORDS = {
    "start": "the starts of their intervals",
    "centre": "the centres of their intervals",
    "end": "the ends of their intervals",
    "instant": "instants",
}


@dataclass(frozen=True, eq=False, kw_only=True)
class TimeTable:
    """The numeric columns of a source on clean timestamps.

    `frame` has a float column for each numeric column, under the file's name and in the file's
    unit, NaN where missing. Its index is UTC, rising and unique, and holds interval starts unless
    `stamp` is ``"instant"``. The other attributes are as in `longwind.core.series.Record`.
    """

    frame: pd.DataFrame
    step: pd.Timedelta
    source: str
    format: str
    zone: str
    stamp: Stamp
    messages: tuple[Message, ...]
    counts: dict[str, int]

    def column(self, name: str) -> Floats:
        """The values of a column that a user named, in any letter case; else `InputError`."""
        found = matching(name, self.frame.columns, f"numeric column of {self.source}")
        return self.frame[found[0]].to_numpy()


@dataclass(frozen=True, eq=False)
class _Part:
    """What is kept of one page once its text is let go."""

    source: str
    format: str
    lines: Ints
    dates: Dates
    columns: dict[str, Floats]
    conventions: Conventions


def read_table(
    path: Tabular,
    options: ReadOptions | None = None,
    *,
    strict: bool = False,
    role: str = "table",
    is_total: Callable[[str], bool] = lambda name: False,
) -> TimeTable:
    """Read a timestamped table from text, a workbook or Parquet, packed or not, or a DataFrame.

    Several files, a folder or a pattern are joined into one table. Of the `options`, those about
    wind (columns, height, unit, metadata, grids) have no effect. Missing-value codes such as
    -9999 become NaN; other negative values stay. If `strict`, values on which the
    rows of one timestamp disagree become NaN too. `role` names a DataFrame in messages. Where the
    step changes, a column that `is_total` is added up, and not averaged.
    """
    files: Sequence[Path | Content] = in_frames(path, role) or expand(path)
    settings, remarks = options or ReadOptions(), Remarks(source_name(files))

    def numeric(page: Page) -> tuple[dict[str, Floats], Conventions]:
        names = page.value_columns
        found = {
            n: page.values(n, settings, remarks, large=not understand(n).quantity) for n in names
        }
        return {name: v for name, v in found.items() if v is not None}, page.conventions

    def combining(name: str) -> Literal["mean", "direction", "total"]:
        quantity = understand(name).quantity
        return (
            "direction"
            if quantity == "direction"
            else "total"
            if is_total(name) and not quantity
            else "mean"
        )

    return assemble(files, settings, numeric, combining, remarks, strict)


def assemble(
    files: Sequence[Path | Content],
    options: ReadOptions,
    extract: Extract,
    combining: Combining,
    remarks: Remarks,
    strict: bool = False,
) -> TimeTable:
    """Join the columns that `extract` picks from each of the files' tables."""
    source, parts, cells = source_name(files), [], 0
    failed: list[tuple[Content | None, InputError]] = []
    for file in track(files, "Reading tables", len(files)):
        for part in _parts(file, options, extract, remarks, failed):
            parts.append(part)
            cells += len(part.lines) * len(part.columns)
            require_within(source, cells, MAX_CELLS, "cells")
    _account_for(failed, parts, source, remarks)
    usual = parts[0].conventions.date_order
    clocks, order = choose_order([part.dates for part in parts], source, options.date_order, usual)
    if order:
        remarks += note(
            "read.date_order", f"Dates were read {_ORDER_WORDS[order]}.", *set_by("date_order")
        )
    placed = [
        _to_utc(part, clock, options, remarks) for part, clock in zip(parts, clocks, strict=True)
    ]
    positions = [_position(part, options, remarks) for part in parts]
    elapsed = np.concatenate(
        [
            _by_period(
                clock, [] if options.stamp else part.conventions.stamps, timeline.ELAPSED.get, own
            )
            for part, clock, own in zip(parts, clocks, positions, strict=True)
        ]
    )
    stamps, columns = np.concatenate([utc for utc, _ in placed]), _joined(parts, remarks)
    keep = stamps != NO_TIME
    keep[keep] = timeline.without_strays(stamps[keep], remarks)
    columns = {name: values[keep] for name, values in columns.items()}
    stamps = timeline.snapped(stamps[keep], remarks)
    changing = None if options.step else changing_steps(stamps, positions[0] == "end")
    if changing:
        step, lengths = changing
        timeline.require_span(stamps, step, source)
    else:
        step = timeline.find_step(stamps, options.step, source, remarks)
        lengths = np.full(len(stamps), step)
    starts = stamps - (elapsed[keep] * lengths).astype(np.int64)
    stamps, columns = timeline.merged(starts, columns, source, remarks, strict)
    if changing:
        lengths = lengths[np.unique(starts, return_index=True)[1]]
        stamps, columns = evened(stamps, lengths, step, columns, combining, remarks)
    return TimeTable(
        frame=pd.DataFrame(columns, index=from_nanoseconds(stamps), copy=False),
        step=pd.Timedelta(step),
        source=source,
        format=parts[0].format,
        zone=placed[0][1],
        stamp=positions[0],
        messages=remarks.messages,
        counts=remarks.counts,
    )


def _account_for(
    failed: list[tuple[Content | None, InputError]],
    parts: list[_Part],
    source: str,
    remarks: Remarks,
) -> None:
    """List the files that gave no table. One with rows under the others' names stops the run."""
    if not parts:
        largest = max(failed, key=lambda own: len(own[0].data) if own[0] else -1, default=None)
        raise largest[1] if largest else InputError(f"{source} has no rows of data.")
    names = [
        re.escape(name.encode()) for name in (*parts[0].conventions.columns, *parts[0].columns)
    ]
    for content, error in failed:
        head = content.data[:200_000] if content else b""
        titles = [re.search(rb"(?im)(^|[\s,;|\"])%b([\s,;|\"]|$)" % name, head) for name in names]
        found = [title.end() for title in titles if title]
        if (
            2 * len(found) > len(names)
            and len(re.findall(rb"\n.*\d.*\d.*\d.*\d", head[max(found) - 1 :])) > 1
        ):
            raise error
    if failed:
        facts = " ".join(error.fact for _, error in failed[:8])
        remarks += warning(
            "read.tables_left_out",
            f"Files or tables left out: {len(failed):,}. {facts}",
            *failed[0][1].remedy,
        )


def _parts(
    file: Path | Content,
    options: ReadOptions,
    extract: Extract,
    remarks: Remarks,
    failed: list[tuple[Content | None, InputError]],
) -> Iterator[_Part]:
    """A file's tables, but for those that `failed`; of a workbook, the sheets like its longest."""
    sheets: list[_Part] = []
    faults: list[tuple[Content, InputError]] = []
    try:
        for content in contents(file, options, remarks):
            try:
                if (page := read_page(content, options, remarks)) is None:
                    empty = warning("read.empty_table", "tables without a row of data")
                    remarks.count(empty, 1, content.name)
                    continue
                part = _Part(
                    content.name, page.form.name, page.sheet.lines, page.dates, *extract(page)
                )
            except InputError as error:
                (failed if content.sheet is None else faults).append((content, error))
                continue
            if content.sheet is None:
                yield part
            else:
                sheets.append(part)
    except InputError as error:
        failed.append((None, error))
    if sheets:
        longest = max(sheets, key=lambda part: len(part.lines))
        alike = [part for part in sheets if part.columns.keys() == longest.columns.keys()]
        if (total := len(sheets) + len(faults)) > 1:
            read = "; ".join(part.source for part in alike)
            remarks += note("read.sheets", f"Of {total} sheets, read {read}.", *set_by("sheet"))
        for content, fault in faults:
            if len(content.data) > 20 * len(longest.lines) > 2000:
                remarks += warning(
                    "read.sheet_left_out",
                    f"A large sheet was left out. {fault.fact}",
                    *fault.remedy,
                )
        yield from alike
    elif faults:
        failed.append(max(faults, key=lambda fault: len(fault[0].data)))


def _joined(parts: list[_Part], remarks: Remarks) -> dict[str, Floats]:
    if len(parts) == 1:
        return parts[0].columns
    spelling: dict[str, str] = {}
    tables = [
        {spelling.setdefault(name.casefold(), name): v for name, v in part.columns.items()}
        for part in parts
    ]
    names = list(spelling.values())
    if partial := [name for name in names if not all(name in table for table in tables)]:
        remarks += warning(
            "read.partial_columns", f"Some files lack the columns {listed(partial)}."
        )
    padded = [(t, np.full(len(part.lines), np.nan)) for t, part in zip(tables, parts, strict=True)]
    return {name: np.concatenate([table.get(name, gap) for table, gap in padded]) for name in names}


def _to_utc(part: _Part, clock: Ints, options: ReadOptions, remarks: Remarks) -> tuple[Ints, str]:
    """A part's timestamps in UTC, and the name of the zone that they were written in."""
    unreadable = clock == NO_TIME
    if unreadable.any():
        where = f"{part.source}, line {part.lines[unreadable][0]}"
        if unreadable.mean() > 0.1:
            if options.date_order:
                order = Option("date_order", options.date_order)
                raise InputError(f"{where}: the date does not exist in the order of ", order, ".")
            raise InputError(
                f"{where}: some dates are day first and others month first.",
                remedy=["Write them all alike, or save each part as a file of its own."],
            )
        count_unreadable(unreadable.sum(), where, remarks)
    if part.dates.aware is None and (mended := timeline.unswapped(clock[~unreadable])) is not None:
        clock = clock.copy()
        clock[~unreadable] = mended
        swapped = warning(
            "read.swapped_dates",
            "A program had swapped day and month for the days 1 to 12; they were swapped back.",
        )
        remarks.about(part.source, swapped)
    naive = ~unreadable if part.dates.aware is None else ~unreadable & ~part.dates.aware
    if not naive.any():
        written = dt.timezone(dt.timedelta(minutes=part.dates.offset))
        if options.tz and timeline.parse_zone(options.tz) != written:
            remarks += warning(
                "read.own_offset",
                f"The timestamps carry their own offset ({written}), so the time zone "
                "that was given was not applied.",
            )
        return clock, str(written)
    utc = clock.copy()
    if (zones := part.conventions.zones) and not options.tz:
        minutes = _by_period(clock[naive], zones, timeline.offset_minutes, zones[0][1])
        utc[naive] -= (minutes * MINUTE).astype(np.int64)
        names = [str(dt.timezone(dt.timedelta(minutes=own))) for own in pd.unique(minutes)]
        remarks += note(
            "read.zones",
            f"Timestamps are in {', then '.join(names)}, as the source has it for those dates.",
            *set_by("tz"),
        )
        return utc, names[-1]
    zone = _zone(part, clock[naive], options, remarks)
    filled: Bools | bool = True
    if zone.utcoffset(None) is None and part.columns:
        filled = ~np.isnan(np.fmax.reduce(list(part.columns.values())))[naive]
    utc[naive] = timeline.clock_to_utc(clock[naive], zone, part.source, remarks, filled)
    return utc, str(zone)


def _by_period(
    clock: Ints, periods: Sequence[tuple[str, Any]], worth: Callable[[Any], Any], otherwise: Any
) -> Floats:
    """For each row, the `worth` of the last period that has begun, or else of the first."""
    starts = [moment(start).value for start, _ in periods[1:]]
    values = np.array(
        [worth(own) for own in [own for _, own in periods] or [otherwise]], dtype=float
    )
    return values[np.searchsorted(starts, clock, "right")]


def _zone(part: _Part, clock: Ints, options: ReadOptions, remarks: Remarks) -> dt.tzinfo:
    known = part.conventions
    zone = timeline.parse_zone(options.tz or known.zone or "UTC")
    if not options.tz:
        remarks += _origin_of_zone(known, zone)
    if zone.utcoffset(None) is not None:
        step = infer_step(from_nanoseconds(np.unique(clock[:2000]))).value
        if (night := timeline.daylight_saving_sign(clock, step)) is not None:
            doubt = warning(
                "read.daylight_saving",
                f"The timestamps skip or repeat an hour on {night:%Y-%m-%d}, as daylight saving "
                f"does, but were taken as {zone}.",
                "If the clock follows it, name the zone: ",
                Option("tz", "Europe/Vienna"),
                ".",
            )
            remarks.about(part.source, doubt)
    return zone


def _origin_of_zone(known: Conventions, zone: dt.tzinfo) -> Message:
    tz, hint = set_by("tz"), known.local_hint
    if known.zone:
        return note("read.zone", f"Timestamps are in {zone}, {known.zone_basis}.", *tz)
    if hint:
        return warning("read.local_time", f"Timestamps were taken as UTC, despite {hint!r}.", *tz)
    return note("read.no_zone", "No time zone is stated, so timestamps were taken as UTC.", *tz)


def _position(part: _Part, options: ReadOptions, remarks: Remarks) -> Stamp:
    known, remedy = part.conventions, set_by("stamp")
    if options.stamp:
        return options.stamp
    if known.stamp:
        marked = f"{_STAMP_WORDS[known.stamp]}, {known.stamp_basis}"
        remarks += note("read.timestamp_position", f"Timestamps are {marked}.", *remedy)
        return known.stamp
    if part.dates.reaches_24:
        remarks += warning(
            "read.hour_24",
            "The hours run up to 24, which usually marks the ends of intervals.",
            "If so, give ",
            Option("stamp", "end"),
            ".",
        )
    remarks += note(
        "read.no_timestamp_position",
        "What the timestamps mark is not stated, so they were taken as interval starts.",
        *remedy,
    )
    return "start"

"""Cells as dates and times of day, and the choice between day-first and month-first.

A column is cut into a date part and a clock part by pyarrow. Only the distinct values of each
part, a few thousand at most, then pass through Python.
"""

import datetime as dt
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from longwind.core.arrays import Bools, Floats, Ints
from longwind.core.errors import InputError
from longwind.core.messages import Option
from longwind.core.timestamps import DAY, HOUR, MINUTE
from longwind.io.numbers import Column, factorise, is_text, parse_numbers, sample
from longwind.io.timeline import UNCLEAR, offset_minutes
from longwind.io.vocabulary import fold, month_number

#: Marks a cell that is no timestamp; as a datetime64 it is NaT.
NO_TIME = np.iinfo(np.int64).min
SECOND = 10**9
ORDERS = ("dmy", "mdy", "ymd")
FIRST_YEAR, LAST_YEAR = 1800, 2200

_EPOCH = dt.date(1970, 1, 1).toordinal()
_SPLITS = (
    r"^(?P<date>\d{8}|\d{1,4}[-/.][^\d\s./-]*\d{0,2}[-/.]\d{1,4}\.?)[\sTt_:,-]*(?P<clock>.*)$",
    r"^(?P<clock>\d{1,2}:\d\d(?::\d\d)?(?:\s*[AaPp][Mm])?)[\s,]+(?P<date>.+)$",
    r"^(?P<date>.+?)[\sT_,:@-]+(?P<clock>\d{1,2}[:h]\d\d.*)$",
    r"^(?P<date>.*)(?P<clock>)$",
)
_CLOCK = re.compile(
    r"(?P<h>\d{1,2})(?:(?P<mark>[:.h-]?)(?P<m>\d\d|(?<=:)\d)"
    r"(?:(?P=mark)(?P<s>\d\d|(?<=:)\d)(?P<fraction>[.,]\d+)?)?)?"
    r"\s*(?:(?P<half>[ap])(?:\.? ?m\.?)?|uhr|hs?|hrs)?(?:\s+[-–]\s.*?)?"
    r"\s*\(?(?P<zone>[a-z]{0,4}(?:[-+][\d:]+)?)\)?(?:\[.*\])?"
)
# yymmddhhmm has ten digits, as Unix time has.
_SHORT_DIGITS = re.compile(r"[0-4]\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])([01]\d|2[0-4])[0-5]\d")


@dataclass(frozen=True, eq=False)
class Dates:
    """What a timestamp column may mean.

    `readings` has the nanoseconds for each date order, `NO_TIME` where a cell is unreadable; its
    one key is ``""`` if the order does not matter. Rows marked `aware` had an offset and are in
    UTC already; `offset` is the first of those [min]. `dotted` dates look like 31.12.2020.
    """

    readings: dict[str, Ints]
    aware: Bools | None = None
    offset: int = 0
    dotted: bool = False
    reaches_24: bool = False

    @property
    def likeliest(self) -> Ints:
        """The reading that is most complete and most continuous, before the order is settled."""
        readings = list(_viable(self, 0.01).values())
        return max(readings, key=_continuity) if len(readings) > 1 else readings[0]

    def take(self, rows: Bools) -> "Dates":
        """Only the marked rows."""
        readings = {order: stamps[rows] for order, stamps in self.readings.items()}
        return replace(
            self, readings=readings, aware=None if self.aware is None else self.aware[rows]
        )

    def plus(self, time: Ints) -> "Dates":
        """Each reading with a `time` added."""
        return replace(self, readings={key: _add(day, time) for key, day in self.readings.items()})


def parse_dates(column: Column) -> Dates:
    """Timestamps from text, from typed values, or from a spreadsheet's or Unix's numbers."""
    if pa.types.is_timestamp(column.type) or pa.types.is_date(column.type):
        return _typed(column)
    text = column if is_text(column) else pc.cast(column, pa.string())
    cells = [cell for cell in sample(text, 20) if cell]
    if cells and all(re.match(r"\d{4}-\d\d-\d\d", cell) for cell in cells):
        offset = _clock(cells[0][11:])[1]
        with suppress(pa.ArrowInvalid):
            kind = pa.timestamp("us", None if offset is None else "UTC")
            pc.cast(pa.array(cells), kind)  # a failure costs less here than on the whole column
            return replace(_typed(pc.cast(text, kind)), offset=offset or 0)
    numeric = [cell for cell in cells if re.fullmatch(r"\d+([.,]\d+|[.,]\d{9,}[eE]\+?\d+)?", cell)]
    short = len(numeric) > 8 and all(map(_SHORT_DIGITS.fullmatch, numeric))
    # The digits are yymmddhhmm, unless all of them also read as yyyymmddhh.
    if short and any(_day(cell[:8])[2] == NO_TIME or int(cell[8:]) > 24 for cell in numeric):
        text = pc.replace_substring_regex(text, r"^\s*(\d{10})\s*$", r"20\1")
    elif 2 * len(numeric) > len(cells):
        if serial := _from_serial(parse_numbers(column, "the timestamps", None, ".")[0]):
            return serial
        if not is_text(column) and pa.types.is_floating(column.type):
            text = pc.cast(pc.cast(column, pa.int64(), safe=False), pa.string())
        text = pc.replace_substring_regex(text, r"\.0+$", "")
    return _from_text(pc.utf8_trim(pc.fill_null(text, ""), " \t\xa0'\"="))


def with_clock(dates: Dates, column: Column) -> Dates:
    """The days of `dates` at the times in another column: 13:10, 1310, 13, or a day's fraction."""
    text = column if is_text(column) else pc.cast(column, pa.string())
    cells, which = factorise(text)
    # Spreadsheets put their first day before a time of day, and write 24:00 as its midnight.
    cells = [re.sub(r"^1900-01-01 00:00:00$", "24:00", cell) for cell in cells]
    cells = [re.sub(r"^\d+[-/.]\d+[-/.]\d+[ T](?=\d+:)", "", cell) for cell in cells]
    clocks = [_clock(cell) if cell else (NO_TIME, None) for cell in _spelt_as_clocks(cells)]
    days = {k: np.where(d == NO_TIME, d, d // DAY * DAY) for k, d in dates.readings.items()}
    return _at_clocks(replace(dates, readings=days), clocks, which)


def from_parts(parts: dict[str, Floats]) -> Dates:
    """Days from columns of ``year`` with ``month`` and ``day``, or with ``doy``."""
    ones = np.ones(len(parts["year"]))
    year = parts["year"] + np.where(parts["year"] < 70, 2000, 1900) * (parts["year"] < 100)
    month, day = parts.get("month", ones), parts.get("doy", parts.get("day", ones))
    valid = (year >= FIRST_YEAR) & (year <= LAST_YEAR) & (month >= 1) & (month <= 12)
    valid &= (day >= 1) & (day <= 366)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(np.int64)
    days = months.astype("datetime64[M]").astype("datetime64[D]")
    days = days + np.where(valid, day - 1, 0).astype(np.int64)
    within = days.astype("datetime64[M]").astype(np.int64) - months
    valid &= within < (12 if "doy" in parts else 1)
    # A day of the year may carry the time as its fraction.
    minutes = np.round(np.where(valid, day % 1, 0) * 1440).astype(np.int64)
    return Dates({"": np.where(valid, days.astype(np.int64) * DAY + minutes * MINUTE, NO_TIME)})


def choose_order(
    files: Sequence[Dates], source: str, stated: str | None, usual: str | None, series: bool = True
) -> tuple[list[Ints], str]:
    """Each file's timestamps, and the date order that was chosen for them ("" if none had to be).

    An order that leaves cells unreadable is out. Of a `series`, the order that gives the most
    continuous timestamps over all files then wins. A tie goes to the format's `usual` order, or to
    day-first for dotted dates, and is otherwise an `InputError`.
    """
    if stated:
        return [dates.readings["" if "" in dates.readings else stated] for dates in files], ""
    viable = [_viable(dates, 0.01 if series else 0.0) for dates in files]
    open_orders = [order for order in ORDERS if any(order in v and len(v) > 1 for v in viable)]
    if not open_orders:
        return [next(iter(v.values())) for v in viable], max(next(iter(v)) for v in viable)
    trials = {
        order: [v.get(order, next(iter(v.values()))) for v in viable] for order in open_orders
    }
    joined = {order: np.concatenate(stamps) for order, stamps in trials.items()}
    if series:
        fill = {order: _continuity(stamps) for order, stamps in joined.items()}
        joined = {o: stamps for o, stamps in joined.items() if 1.5 * fill[o] >= max(fill.values())}
    read = {order: np.count_nonzero(stamps != NO_TIME) for order, stamps in joined.items()}
    best = [order for order in joined if read[order] == max(read.values())]
    usual = usual or ("dmy" if all(dates.dotted for dates in files) else None)
    if usual in best:
        return trials[usual], usual
    differ = joined[best[0]] != joined[best[-1]]
    if differ.any():
        one, other = (np.datetime64(int(joined[o][differ][0]), "ns") for o in (best[0], best[-1]))
        orders = Option("date_order", best[0]), " or ", Option("date_order", best[-1])
        raise InputError(
            f"{source}: the dates read equally well in two orders, so that one is either "
            f"{one.astype('datetime64[D]')} or {other.astype('datetime64[D]')}.",
            remedy=["Give ", *orders, "."],
        )
    return trials[best[0]], best[0] if len(best) == 1 else ""


def _viable(dates: Dates, slack: float) -> dict[str, Ints]:
    read = {key: np.count_nonzero(stamps != NO_TIME) for key, stamps in dates.readings.items()}
    enough = (1 - slack) * max(read.values())
    return {key: stamps for key, stamps in dates.readings.items() if read[key] >= enough}


def _continuity(stamps: Ints) -> float:
    """The share of their span that the timestamps fill at their usual step, stray ends aside."""
    distinct = np.unique(stamps[stamps != NO_TIME] // SECOND)
    trim = len(distinct) // 500
    gaps = np.diff(distinct[trim : len(distinct) - trim])
    return min(1.0, float(np.median(gaps) / gaps.mean())) if len(gaps) else 1.0


def _add(day: Ints, time: Ints) -> Ints:
    return np.where((day == NO_TIME) | (time == NO_TIME), NO_TIME, day + time)


def _within_years(microseconds: Ints | Floats) -> Bools:
    low, high = (np.datetime64(str(y), "us").astype(np.int64) for y in (FIRST_YEAR, LAST_YEAR + 1))
    return (microseconds >= low) & (microseconds < high)


def _typed(column: Column) -> Dates:
    zone = getattr(column.type, "tz", None)
    micro = pc.cast(pc.cast(column, pa.timestamp("us", zone), safe=False), pa.int64())
    values = np.asarray(pc.fill_null(micro, NO_TIME))
    stamps = np.where(_within_years(values), values * 1000, NO_TIME)
    return Dates({"": stamps}, np.ones(len(stamps), dtype=bool) if zone else None)


def _from_serial(values: Floats) -> Dates | None:
    """Days as a spreadsheet or MATLAB counts them, or Unix time; None for digits of a date."""
    known = values[np.isfinite(values)]
    middle = float(np.median(known)) if len(known) else 0.0
    digits = f"{known[len(known) // 2]:.0f}" if len(known) else ""
    if len(digits) in (8, 10, 12, 14) and _day(digits[:8])[2] != NO_TIME:
        return None
    unix = next((unit for unit in (1, 1e3, 1e6, 1e9) if 1e8 < middle / unit < 4.2e9), None)
    if unix:
        seconds = np.round(values / unix, 3)
    elif 10_000 < middle < 80_000 or (700_000 < middle < 760_000 and (known % 1).any()):
        seconds = (values - (25_569 if middle < 80_000 else 719_529)) * 86_400
        minutes = np.round(seconds / 60) * 60
        # Four decimals of a day are only good to five seconds.
        seconds = minutes if np.nanmax(np.abs(seconds - minutes)) < 5 else np.round(seconds)
    else:
        return None
    valid = _within_years(seconds * 1e6)
    stamps = np.round(np.where(valid, seconds, 0) * 1000).astype(np.int64) * 10**6
    return Dates({"": np.where(valid, stamps, NO_TIME)}, valid if unix else None)


def _from_text(text: Column) -> Dates:
    date = clock = pa.nulls(len(text), text.type)
    for pattern in _SPLITS:
        found = pc.extract_regex(text, pattern)
        date = pc.coalesce(date, pc.struct_field(found, "date"))
        clock = pc.coalesce(clock, pc.struct_field(found, "clock"))
        if not date.null_count:
            break
    cells, which = factorise(date)
    days = np.array([_day(cell) for cell in cells], dtype=np.int64).reshape(-1, 3)
    if (days == days[:, :1]).all():
        readings = {"": days[which, 0]}
    else:
        readings = {order: days[which, n] for n, order in enumerate(ORDERS)}
    dotted = any(re.fullmatch(r"\d\d?\. ?\d\d?\. ?\d+\.?", cell) for cell in cells[:5])
    clocks, which = factorise(clock)
    return _at_clocks(Dates(readings, dotted=dotted), [_clock(cell) for cell in clocks], which)


def _at_clocks(dates: Dates, clocks: list[tuple[int, int | None]], which: Ints) -> Dates:
    times = np.array([time for time, _ in clocks], dtype=np.int64)
    offsets = np.array([offset for _, offset in clocks], dtype=float)
    dates = replace(dates, reaches_24=DAY in times and 0 not in times)
    aware = ~np.isnan(offsets)
    # A few offsets are zones. Many are the ends of periods, as in 00:00-01:00.
    if not aware.any() or len(set(offsets[aware])) > 4:
        return dates.plus(times[which])
    shift = np.where(aware, -offsets, 0).astype(np.int64) * MINUTE
    dates = replace(dates, aware=aware[which], offset=int(offsets[aware][0]))
    return dates.plus(_add(times, shift)[which])


def _day(text: str) -> tuple[int, ...]:
    """The midnight [ns] that a date means in each of `ORDERS`."""
    numbers = re.findall(r"[0-9]+", text[:60])
    months = [m for word in re.findall(r"[^\W\d_]+", fold(text[:60])) if (m := month_number(word))]
    if numbers == [digits := text] and len(digits) in (6, 8):
        cut = len(digits) - 4
        year_first = _midnight(digits[:cut], digits[cut:-2], digits[-2:])
        if cut == 4 and year_first != NO_TIME:
            return (year_first,) * 3
        first, second, year = digits[:2], digits[2:4], digits[4:]
        return _midnight(year, second, first), _midnight(year, first, second), year_first
    if months and len(numbers) == 2:
        (first, last), month = numbers, months[-1]
        day_first, year_first = _midnight(last, month, first), _midnight(first, month, last)
        if 4 in (len(first), len(last)):
            return (max(day_first, year_first),) * 3
        return day_first, day_first, year_first
    if re.fullmatch(r"\d{4}-\d\d", text):
        numbers.append("1")
    if len(numbers) != 3 or not re.fullmatch(
        r"(\w+\.?,? )?\d+[^\d:=]{1,2}\d+\D{1,2}\d+\D{0,12}", text
    ):
        return (NO_TIME,) * 3
    a, b, c = numbers
    if len(a) == 4:
        return (_midnight(a, b, c),) * 3
    return _midnight(c, b, a), _midnight(c, a, b), _midnight(a, b, c)


def _midnight(year: str, month: str | int, day: str) -> int:
    number = int(year) + (0 if len(year) != 2 else 2000 if int(year) < 70 else 1900)
    if not FIRST_YEAR <= number <= LAST_YEAR or len(day) > 2 or int(month) > 12:
        return NO_TIME
    try:
        return (dt.date(number, int(month), int(day)).toordinal() - _EPOCH) * DAY
    except ValueError:
        return NO_TIME


def _clock(text: str) -> tuple[int, int | None]:
    """Time since midnight [ns], and the offset from UTC [min] if one is written."""
    if not text:
        return 0, None
    if not (match := _CLOCK.fullmatch(re.sub(r" ?\([cew]et/[cew]est\)", "", text.lower()))):
        return NO_TIME, None
    hour, minute, second = (int(match[part] or 0) for part in "hms")
    if match["half"] and hour <= 12:
        hour = hour % 12 + 12 * (match["half"] == "p")
    fraction = round(float((match["fraction"] or "0").replace(",", ".")) * 1e6) * 1000
    time = hour * HOUR + minute * MINUTE + second * SECOND + fraction
    offset = offset_minutes(match["zone"]) if match["zone"] else None
    unknown_zone = offset is None and re.fullmatch(rf"(?!{UNCLEAR}$)[a-z].*", match["zone"])
    return NO_TIME if minute > 59 or second > 60 or time > DAY or unknown_zone else time, offset


def _spelt_as_clocks(cells: list[str]) -> list[str]:
    """Rewrite a column of bare numbers, whose meaning only the whole column shows."""
    bare = {c: float(c.replace(",", ".")) for c in cells if re.fullmatch(r"\d{1,6}([.,]\d+)?", c)}
    if 2 * len(bare) <= len(cells) - ("" in cells):
        return cells
    top = float(np.quantile(list(bare.values()), 0.9, method="higher"))
    longest = max(map(len, bare))
    if all(value % 1 == 0 for value in bare.values()):
        padded = longest if all(cell.isdigit() for cell in bare) else 0
        width = 6 if top > 2400 or padded == 6 else 4 if top > 24 or padded == 4 else 2
        return [f"{bare[cell]:0{width}.0f}" if cell in bare else cell for cell in cells]
    hundredths = {cell[-2:] for cell in bare}
    if all(re.fullmatch(r"\d\d?\.[0-5]\d", cell) for cell in bare) and hundredths - {"00", "50"}:
        return cells  # 13.10 for 13:10
    minutes = {cell: round(value * (1440 if top <= 1 else 60)) for cell, value in bare.items()}
    return [f"{minutes[c] // 60}:{minutes[c] % 60:02}" if c in bare else c for c in cells]

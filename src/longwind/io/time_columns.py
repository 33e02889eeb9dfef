"""Which columns of a sheet make up its timestamps."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from longwind.core.arrays import Floats, Ints
from longwind.core.errors import InputError
from longwind.core.messages import Option, Part
from longwind.core.timestamps import DAY, MINUTE
from longwind.io import vocabulary
from longwind.io.dates import (
    FIRST_YEAR,
    LAST_YEAR,
    NO_TIME,
    SECOND,
    Dates,
    from_parts,
    parse_dates,
    with_clock,
)
from longwind.io.layout import kind
from longwind.io.numbers import Column, is_text
from longwind.io.remarks import listed
from longwind.io.sheet import Sheet
from longwind.io.vocabulary import fold

TYPICAL_YEAR = "That is no record of real dates: use the series from which it was made."
_CALENDAR = ("year", "month", "day", "doy")
_IN_ORDER = ("year", "month", "day", "hour", "minute", "second")
# Short names need the right neighbour: elsewhere DD is a direction and M is fog.
_BESIDE = {
    "month": {"year", "day"},
    "day": {"month", "year"},
    "minute": {"hour"},
    "second": {"minute"},
}
_AROUND_A_PART = r"[(\[].*|[ _](?:utc|ending)$|(?<=hh)24|^year month .* in "
_CLOCK_TITLE = re.compile(
    r"(time|zeit|uhrzeit|tid|tijd|czas|klo|aika|utc|hh:?mm(:?ss)?|hora\b.*|hr.?mn)\W*([(\[].*|utc)?"
)


def find_stamps(sheet: Sheet, named: str | None) -> tuple[list[str], Dates]:
    """The timestamp columns, among those `named` by the user if any, and what they may mean."""
    names = _named(sheet, named) if named else list(sheet.columns)
    first, last = (sum(kind(cell) in ("date", "stamp") for cell in sheet.row(n)) for n in (0, -1))
    across = sum(kind(own) in ("date", "stamp") for own in sheet.written.values())
    if max(first, across) > 2 and not last:
        raise InputError(
            f"{sheet.source}: its dates run across the top. Transpose it, to a row for each date."
        )
    parts = _parts(sheet, names)
    complete = "year" in parts and ("doy" in parts or {"month", "day"} <= set(parts))
    date, timed = _date_column(sheet, names, forced=bool(named))
    if date is not None and (timed or not complete):
        used, dates = [date], None
    else:
        if not (complete or {"year", "month"} <= set(parts)):
            if not named or len(names) < 3:
                raise _no_stamps(sheet, names, bool(named))
            parts = dict(zip(_IN_ORDER, names, strict=False))
        calendar = {role: name for role, name in parts.items() if role in _CALENDAR}
        used = list(calendar.values())
        dates = from_parts({role: sheet.numbers(name)[0] for role, name in calendar.items()})
        if (dates.readings[""] == NO_TIME).all() and _true_cause(sheet, names, []):
            raise _no_stamps(sheet, names, bool(named))
    others = [name for name in names if name not in used]
    clock = None if timed and dates is None else _clock_column(sheet, others, parts, bool(named))
    if dates is None:
        column = sheet.columns[used[0]]
        dates = parse_dates(_filled_down(column) if clock else column)
    if clock:
        used.append(clock)
        dates = with_clock(dates, sheet.columns[clock])
        for role, length in (("minute", MINUTE), ("second", SECOND)):
            if role in parts and parts[role] not in used and _is_hour(sheet, clock):
                used.append(parts[role])
                dates = dates.plus(_sixtieths(sheet.numbers(used[-1])[0], length))
    return used, dates


def _named(sheet: Sheet, named: str) -> list[str]:
    whole = any(fold(named) == fold(name) for name in sheet.columns)
    return [sheet.find(name)[0] for name in ([named] if whole else re.split(r"\s*,\s*", named))]


def _parts(sheet: Sheet, names: list[str]) -> dict[str, str]:
    """The columns whose whole name is a part of a timestamp, such as ``Year`` or ``HH (UTC)``."""
    texts = [re.sub(_AROUND_A_PART, "", fold(sheet.written[n])).strip(" #_.") for n in names]
    roles = [{r for r, words in vocabulary.TIME_PARTS.items() if words.include(t)} for t in texts]
    parts: dict[str, str] = {}
    for role in vocabulary.TIME_PARTS:
        for position in sorted(range(len(names)), key=lambda n: len(texts[n]) <= 3):
            if role not in roles[position] or names[position] in parts.values():
                continue
            beside = set().union(
                *roles[max(position - 1, 0) : position], *roles[position + 1 :][:1]
            )
            placed = len(texts[position]) > 3 or role not in _BESIDE or beside & _BESIDE[role]
            if placed and (role not in _CALENDAR or _mostly(sheet, names[position], "number")):
                parts[role] = names[position]
                break
    if {"month", "day"} <= set(parts):
        parts.pop("doy", None)
    return parts


def _mostly(sheet: Sheet, name: str, *kinds: str) -> bool:
    cells = [cell for cell in sheet.sample(name) if cell]
    fits = [kind(cell) in kinds for cell in cells]
    return any(fits) and (fits[0] or 3 * sum(fits) >= len(fits))


def _date_column(sheet: Sheet, names: list[str], forced: bool) -> tuple[str | None, bool]:
    """The best column of dates, and whether it holds times of day too."""
    merits = {}
    for position, name in enumerate(names):
        title = fold(f"{name} {sheet.labels[name]}")
        titled = vocabulary.TIME.occur_in(title) or title.strip() in ("month", "monat")
        if position >= 40 and not titled:
            continue
        cells = [cell for cell in sheet.sample(name) if cell]
        written = _mostly(sheet, name, "stamp", "date")
        digits = position < 2 and any(re.fullmatch(r"(19|20)\d{6,12}", cell) for cell in cells[:3])
        unnamed = position == 0 and not sheet.written[name]
        if not cells or not (written or digits or unnamed or forced or titled):
            continue
        dates = parse_dates(pa.array(cells))
        stamps = max((s[s != NO_TIME] for s in dates.readings.values()), key=len)
        too_few = not len(stamps) or (3 * len(stamps) < len(cells) and not written)
        # A time of day on a spreadsheet's first day is no date.
        if too_few or cells[0].startswith("1899-12-3"):
            continue
        timed = bool((stamps % DAY).any())
        distinct = len(set(stamps.tolist()))
        merits[name] = (
            timed and distinct > 1,
            distinct > 1,
            written or digits,
            distinct > 0.9 * len(stamps),
            vocabulary.START.occur_in(title),
            dates.aware is not None or bool(re.search("utc|gmt", title)),
            "local" not in title,
            -position,
            timed,
        )
    best = max(merits, key=merits.__getitem__, default=None)
    return best, best is not None and bool(merits[best][-1])


def _clock_column(
    sheet: Sheet, names: list[str], parts: dict[str, str], forced: bool
) -> str | None:
    clocks = [name for name in names[:40] if _mostly(sheet, name, "clock")]
    titled = [name for name in names if _CLOCK_TITLE.fullmatch(fold(name))]
    titled = [name for name in titled if any(re.match(r"\d", cell) for cell in sheet.sample(name))]
    hour = [parts["hour"]] if parts.get("hour") in names else []
    # The time of a gust is a clock too, but comes later in the row.
    found = [name for name in names if name in (*clocks[:1], *titled, *hour)]
    found.sort(key=lambda name: vocabulary.END.occur_in(fold(name)))
    found = [name for name in found if not re.search("max|min(?!ute)|gust", fold(name))]
    return next(iter(found or (names if forced else [])), None)


def _is_hour(sheet: Sheet, clock: str) -> bool:
    return all(re.fullmatch(r"\d\d?(\.0)?|\D*", cell) for cell in sheet.sample(clock)[:5])


def _sixtieths(values: Floats, length: int) -> Ints:
    valid = (values >= 0) & (values <= 60)
    return np.where(valid, (np.where(valid, values, 0) * length).astype(np.int64), NO_TIME)


def _filled_down(column: Column) -> Column:
    """A date that is written only on its day's first row holds for the rows below."""
    if not is_text(column):
        return column
    return pc.fill_null_forward(pc.if_else(pc.equal(column, ""), None, column))


def _true_cause(sheet: Sheet, names: list[str], cells: list[str]) -> str | None:
    """Why a table that has times of a kind has no timestamps."""
    parts = _parts(sheet, names)
    dated = [cell for cell in cells if kind(cell) in ("date", "stamp")]
    if "year" in parts:
        dated.append(sheet.sample(parts["year"])[0])
    for year in re.findall(r"(?<!\d)\d{4}(?!\d)", " ".join(dated)):
        if not FIRST_YEAR <= int(year) <= LAST_YEAR:
            return (
                f"its dates are in the year {year}, and only {FIRST_YEAR} to {LAST_YEAR} are read."
            )
    if {"month", "day"} <= set(parts) and "year" not in parts:
        return f"its rows have a month and a day but no year, as a typical year has. {TYPICAL_YEAR}"
    return None


def _no_stamps(sheet: Sheet, names: list[str], named: bool) -> InputError:
    cells = [cell for name in names[:4] for cell in sheet.sample(name)[:1]]
    if rounded := next((c for c in cells if re.fullmatch(r"\d[.,]\d+E\+\d+", c)), None):
        return InputError(
            f"{sheet.source}: a spreadsheet has rounded the timestamps to numbers such as "
            f"{rounded}. Use the original file."
        )
    if cause := _true_cause(sheet, names, cells):
        return InputError(f"{sheet.source}: {cause}")
    naming: list[Part] = ["Name the column or columns with ", Option("time")]
    if sheet.container != "DataFrame":
        naming += [", or the line of names with ", Option("header_line")]
    return InputError(
        f"{sheet.source}: found no dates in the columns {listed(names)}; "
        f"the first row begins {listed(cells)}.",
        remedy=["Write them like 2020-12-31 23:50."] if named else [*naming, "."],
    )

"""From clock readings in any zone and order to rising UTC interval starts.

Zones come first, then the steps that clean a series of timestamps, in the order of their use.
"""

import datetime as dt
import re
import zoneinfo

import numpy as np
import pandas as pd

from longwind.core.arrays import Bools, Floats, Ints
from longwind.core.errors import InputError
from longwind.core.messages import Option, in_terminal, note, set_by, spell, warning
from longwind.core.series import Stamp
from longwind.core.timestamps import (
    DAY,
    HOUR,
    MINUTE,
    YEAR,
    commonest,
    from_nanoseconds,
    infer_step,
    nanoseconds,
)
from longwind.io.files import MAX_STEPS, MAX_YEARS, require_within
from longwind.io.remarks import Remarks

#: The share of its interval that has passed at a timestamp.
ELAPSED: dict[Stamp, float] = {"start": 0.0, "centre": 0.5, "end": 1.0, "instant": 0.0}
#: Hours ahead of UTC.
ABBREVIATIONS: dict[str, float] = {
    **dict.fromkeys(("z", "ut", "utc", "gmt", "wet"), 0),
    **dict.fromkeys(("cet", "mez", "met", "bst", "west"), 1),
    **dict.fromkeys(("cest", "mesz", "eet"), 2),
    **{"eest": 3, "msk": 3, "sast": 2, "jst": 9, "awst": 8, "aest": 10, "aedt": 11, "brt": -3},
    **{"acst": 9.5, "nzst": 12, "nzdt": 13, "akst": -9, "akdt": -8, "hst": -10},
    **{"est": -5, "edt": -4, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7},
}
#: Abbreviations with several meanings, or for local time.
UNCLEAR = "(?:[acilnk]st|[acl]dt|lt)"
# Often written for civil time, summer included.
_CIVIL = {"cet": "CET", "eet": "EET", "wet": "WET"}
_OFFSET = re.compile(r"(?:utc|gmt)?\s*([-+]?)\s*(?:(\d{1,2})(?::?(\d\d)(?::00)?|([.,]\d+))?)\s*h?")


def offset_minutes(text: str) -> int | None:
    """Minutes ahead of UTC for ``+01:00``, ``UTC-5``, ``5.5`` or ``CEST``; else None."""
    text = text.strip().lower().replace("−", "-")
    if text in ABBREVIATIONS:
        return round(60 * ABBREVIATIONS[text])
    if not (match := _OFFSET.fullmatch(text)):
        return None
    sign, hours, minutes, fraction = match.groups("0")
    total = 60 * (int(hours) + float(fraction.replace(",", "."))) + int(minutes)
    odd = abs(total - round(total)) > 0.01 or (not sign and total % 15)
    if total > 14 * 60 or odd or int(minutes) > 59:
        return None
    return round(-total if sign == "-" else total)


def find_zone(text: str) -> dt.tzinfo | None:
    """The zone that an offset, an abbreviation or an IANA name in any letter case means."""
    name = _CIVIL.get(text.strip().lower(), text.strip())
    if name not in _CIVIL.values() and (minutes := offset_minutes(name)) is not None:
        return dt.timezone(dt.timedelta(minutes=minutes))
    try:
        return zoneinfo.ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        known = {key.lower(): key for key in zoneinfo.available_timezones()}
        key = known.get(name.lower().replace(" ", "_"))
        return zoneinfo.ZoneInfo(key) if key else None


def parse_zone(text: str) -> dt.tzinfo:
    """As `find_zone`, but an unknown zone is an `InputError`."""
    if (zone := find_zone(text)) is None:
        raise InputError(
            f"Unknown time zone {text!r}. Give UTC, an offset such as +01:00, or a name such as "
            "Europe/Vienna.",
            remedy=set_by("tz"),
        )
    return zone


def clock_to_utc(
    clock: Ints, zone: dt.tzinfo, source: str, remarks: Remarks, filled: Bools | bool = True
) -> Ints:
    """UTC for readings of a local clock [ns], which are in the order of the file's rows.

    The order tells the two passes through autumn's repeated hour apart. Readings that fill the
    hour which spring skips show that the clock does not follow the zone, if they are `filled` with
    values.
    """
    if (fixed := zone.utcoffset(None)) is not None:
        return clock - pd.Timedelta(fixed).value
    local = pd.DatetimeIndex(clock.view("datetime64[ns]"))

    def utc(summer: bool, skipped: str) -> Ints:
        flags = np.full(len(clock), summer)
        return nanoseconds(local.tz_localize(zone, ambiguous=flags, nonexistent=skipped))

    one, other = utc(True, "shift_forward"), utc(False, "shift_forward")
    early, late = np.minimum(one, other), np.maximum(one, other)
    skipped = utc(True, "NaT") == pd.NaT.value
    skipped &= filled
    if skipped.any() and np.isin(early[skipped], early[~skipped]).any():
        first = local[skipped][0]
        winter = dt.timezone((first - pd.Timedelta(days=2)).tz_localize(zone).utcoffset())
        if str(zone) not in _CIVIL.values():
            raise InputError(
                f"{source} has the timestamp {first:%Y-%m-%d %H:%M}, which daylight saving skips "
                f"in {zone}, so its clock keeps one offset all year.",
                remedy=["Give that, such as ", Option("tz", str(winter)), "."],
            )
        remarks += note(
            "read.no_daylight_saving",
            f"The clock does not change in spring, so {zone} was taken as {winter}.",
        )
        return clock_to_utc(clock, winter, source, remarks)
    return np.where(_second_pass(clock, early != late), late, early)


def _second_pass(clock: Ints, repeated: Bools) -> Bools:
    second = np.zeros(len(clock), dtype=bool)
    rows = np.flatnonzero(repeated)
    if clock[0] > clock[-1]:
        rows = rows[::-1]
    seen: set[int] = set()
    turned, previous = False, 0
    for row, reading in zip(rows.tolist(), clock[rows].tolist(), strict=True):
        same_night = abs(reading - previous) < DAY
        turned = same_night and (turned or reading < previous)
        second[row] = turned or reading in seen
        seen.add(reading)
        previous = reading
    return second


def daylight_saving_sign(clock: Ints, step: int) -> pd.Timestamp | None:
    """The first reading at which a clock repeats or skips an hour as daylight saving would."""
    if step > HOUR or len(clock) < 3:
        return None
    clock = clock[::-1] if clock[0] > clock[-1] else clock
    jumps = np.diff(clock) - step
    rows = np.flatnonzero((np.abs(jumps) == HOUR) | (jumps == -step))
    when = pd.DatetimeIndex((clock[rows] + step).view("datetime64[ns]"))
    forward = jumps[rows] > 0
    spring = (when.month == 3) & ((when.day >= 25) | ((when.day >= 8) & (when.day <= 14)))
    autumn = ((when.month == 10) & (when.day >= 25)) | ((when.month == 11) & (when.day <= 7))
    southern = when.month.isin([4, 9, 10]) & (when.day <= 7) & ~forward
    night = (when.day_of_week == 6) & (when.hour >= 1) & (when.hour <= 4)
    signs = night & np.where(forward, spring & (when.minute < 15), autumn | southern)
    # In a record full of short gaps, one of them on the right night means nothing.
    if signs.any() and (len(rows) < 20 + 4 * signs.sum() or (signs & ~forward).any()):
        return when[signs][0]
    return None


def distinct(stamps: Ints) -> Ints:
    """The timestamps rising and without repeats; most files have them so already."""
    return stamps if (stamps[1:] > stamps[:-1]).all() else np.unique(stamps)


def unswapped(clock: Ints) -> Ints | None:
    """The timestamps mended, if a program has swapped day and month wherever that gives a date.

    Spreadsheets and parsers of another locale do so to the days 1 to 12. The rows then leap
    through the year, and run from day to day once those are swapped back.
    """
    if (clock[1:] >= clock[:-1]).all() or (clock[1:] <= clock[:-1]).all():
        return None
    days = (clock // DAY).astype("datetime64[D]")
    months, years = days.astype("datetime64[M]"), days.astype("datetime64[Y]")
    day, month = (days - months).astype(np.int64), (months - years).astype(np.int64)
    other = (years + day.astype("timedelta64[M]")).astype("datetime64[D]") + month
    shift = np.where(day < 12, (other - days).astype(np.int64), 0)
    written, mended = days.astype(np.int64), days.astype(np.int64) + shift
    leaps, moves = np.abs(np.diff(written)), np.abs(np.diff(mended))
    if (day < 12).all() or leaps.sum() <= 2 * moves.sum() or moves.sum() > 1.2 * np.ptp(mended):
        return None
    return clock + shift * DAY if moves.any() and np.median(moves[moves > 0]) == 1 else None


def without_strays(stamps: Ints, remarks: Remarks) -> Bools:
    """False for a few timestamps that lie years from all others, as a reset clock leaves them."""
    rising = distinct(stamps) // MINUTE  # differences of centuries overflow in nanoseconds
    gaps = np.diff(rising)
    keep = np.ones(len(stamps), dtype=bool)
    if len(gaps) < 4:
        return keep
    wide = np.flatnonzero(gaps > max(2 * YEAR / MINUTE, 50 * np.median(gaps))) + 1
    few = max(min(3, len(rising) // 5), len(rising) // 200)
    for group in np.split(rising, wide) if len(wide) else []:
        if len(group) <= few and len(wide) < len(rising) / 4:
            keep &= (stamps // MINUTE < group[0]) | (stamps // MINUTE > group[-1])
    if not keep.all():
        far = warning("read.stray_timestamps", "rows dropped for a timestamp years from all others")
        key = "rows dropped for a stamp years from all others"
        remarks.count(far, (~keep).sum(), _text(stamps[~keep][0]), key)
    return keep


def snapped(stamps: Ints, remarks: Remarks) -> Ints:
    """Timestamps that wander by seconds around a step of whole minutes, moved onto that step."""
    rising = distinct(stamps)
    if len(rising) < 3 or not (rising % MINUTE).any():
        return stamps
    step = round(float(np.median(np.diff(rising))) / MINUTE) * MINUTE
    if step == 0 or not np.ptp(rising % MINUTE):
        return stamps
    error = (stamps + step // 2) % step - step // 2
    near = np.abs(error) <= min(step // 10, MINUTE)
    if near.mean() < 0.9:
        return stamps
    moved = note("read.snapped", "timestamps moved by seconds onto the step")
    remarks.count(moved, np.count_nonzero(error[near]), key="stamps moved by seconds onto the step")
    return stamps - error * near


def require_span(stamps: Ints, step: float, source: str) -> None:
    """Refuse timestamps that span too many years or steps."""
    span = int(stamps.max()) - int(stamps.min())
    require_within(source, span / YEAR, MAX_YEARS, "years between its timestamps")
    require_within(source, span / step, MAX_STEPS, "steps from start to end")


def find_step(stamps: Ints, stated: float | None, source: str, remarks: Remarks) -> int:
    """The step [ns]: the `stated` one [min], or the commonest gap."""
    rising = distinct(stamps)
    require_span(rising, YEAR, source)
    gaps = np.diff(rising)
    if stated is None:
        step = infer_step(from_nanoseconds(rising)).value
        if not len(gaps):
            remarks += warning(
                "read.one_timestamp",
                "With one timestamp only, the step is taken as an hour.",
                *set_by("step"),
            )
    else:
        step = round(min(stated, YEAR / MINUTE) * 60_000) * 10**6
        if step == 0 or 2 * np.count_nonzero(gaps < step) > len(gaps):
            raise InputError(
                Option("step", int(stated) if stated % 1 == 0 else stated),
                f" does not fit {source}, whose timestamps are mostly closer or in milliseconds.",
            )
    require_span(rising, step, source)
    minutes = f"{step / MINUTE:g} min"
    if step >= 28 * DAY:
        remarks += warning(
            "read.coarse_step", "Values are monthly or rarer, too coarse for most methods."
        )
    elif (off := rising % step != commonest(rising % step)).any():
        reason = warning("read.off_step", f"timestamps off the step of {minutes}", *set_by("step"))
        with in_terminal():  # the released key has the flag, whoever reads it
            key = spell([f"stamps off the step of {minutes} (", Option("step"), ")"])
        remarks.count(reason, off.sum(), _text(rising[off][0]), key)
    elif stated is None and _has_coarser_stretch(gaps, step):
        remarks += warning(
            "read.longer_step",
            f"Part of the record has a longer step than {minutes}; there, each value is taken to "
            f"cover only {minutes}.",
        )
    return step


def _has_coarser_stretch(gaps: Ints, step: int) -> bool:
    steady = (gaps[1:] == gaps[:-1]) & (gaps[1:] > step)
    return bool(steady.sum() >= 20 and gaps[1:][steady].sum() > 0.05 * gaps.sum())


def merged(
    stamps: Ints, columns: dict[str, Floats], source: str, remarks: Remarks, strict: bool
) -> tuple[Ints, dict[str, Floats]]:
    """Rising unique timestamps; rows of one timestamp fill each other's gaps, and the first wins.

    If `strict`, none wins: a value on which the rows disagree becomes missing.
    """
    if (stamps[1:] > stamps[:-1]).all():
        return stamps, columns
    order = np.argsort(stamps, kind="stable")
    stamps = stamps[order]
    opens = np.append(True, stamps[1:] != stamps[:-1])
    group = np.cumsum(opens) - 1
    clash = np.zeros(len(stamps), dtype=bool)
    result = {}
    for name, column in columns.items():
        values = column[order]
        known = np.flatnonzero(~np.isnan(values))
        firsts = known[np.diff(group[known], prepend=-1) > 0]
        result[name] = np.full(group[-1] + 1, np.nan)
        result[name][group[firsts]] = values[firsts]
        # Exports of the same data often differ in their rounding.
        differs = np.abs(values - result[name][group]) > 0.051 + 2e-3 * np.abs(values)
        clash |= differs
        if strict:
            result[name][group[differs]] = np.nan
    first = _text(stamps[clash][0]) if clash.any() else ""
    if len(np.unique(group[clash])) > max(12, 0.2 * opens.sum()) or clash.mean() >= 0.5:
        options = Option("time"), " and ", Option("sheet")
        raise InputError(
            f"{source}: {clash.sum():,} of {len(stamps):,} rows repeat a timestamp with other "
            f"values, first at {first}. It may mix several stations, heights or grid points, or "
            "its timestamps may lack the hour or minute.",
            remedy=["Give one series at a time, or see ", *options, "."],
        )
    remarks.count(note("read.repeated_rows", "repeated rows merged"), (~opens & ~clash).sum())
    lost = warning(
        "read.conflicting_rows", "rows dropped that repeat a timestamp with other values"
    )
    remarks.count(lost, clash.sum(), first, "rows dropped that repeat a stamp with other values")
    return stamps[opens], result


def _text(stamp: int) -> str:
    return f"{pd.Timestamp(int(stamp)):%Y-%m-%d %H:%M} UTC"

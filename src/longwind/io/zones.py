"""Time zones: their names, and clock readings to UTC across daylight saving."""

import datetime as dt
import re
import zoneinfo

import numpy as np
import pandas as pd

from longwind.core.arrays import Bools, Ints
from longwind.core.errors import InputError
from longwind.core.messages import Option, note, set_by
from longwind.core.timestamps import DAY, HOUR, nanoseconds
from longwind.io.remarks import Remarks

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
    if total > 14 * 60 or total % 15 or int(minutes) > 59:
        return None
    return int(-total if sign == "-" else total)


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


def clock_to_utc(clock: Ints, zone: dt.tzinfo, source: str, remarks: Remarks) -> Ints:
    """UTC for readings of a local clock [ns], which are in the order of the file's rows.

    The order tells the two passes through autumn's repeated hour apart. Readings that fill the
    hour which spring skips show that the clock does not follow the zone.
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

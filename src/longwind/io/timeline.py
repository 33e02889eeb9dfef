"""From rows in any order, with repeats and strays, to rising UTC interval starts."""

import numpy as np
import pandas as pd

from longwind.core.arrays import Bools, Floats, Ints
from longwind.core.errors import InputError
from longwind.core.messages import Option, note, set_by, warning
from longwind.core.record import Stamp
from longwind.core.timestamps import DAY, MINUTE, YEAR, from_nanoseconds, infer_step
from longwind.io import limits
from longwind.io.remarks import Remarks

#: The share of its interval that has passed at a timestamp.
ELAPSED: dict[Stamp, float] = {"start": 0.0, "centre": 0.5, "end": 1.0, "instant": 0.0}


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
        first = _text(stamps[~keep][0])
        remarks.count(
            warning("read.stray_timestamps", "rows dropped for a timestamp years from all others"),
            (~keep).sum(),
            first,
        )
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
    remarks.count(
        note("read.snapped", "timestamps moved by seconds onto the step"),
        np.count_nonzero(error[near]),
    )
    return stamps - error * near


def find_step(stamps: Ints, stated: float | None, source: str, remarks: Remarks) -> int:
    """The step [ns]: the `stated` one [min], or the commonest gap."""
    rising = distinct(stamps)
    span = int(rising[-1]) - int(rising[0])
    limits.require_within(source, span / YEAR, limits.MAX_YEARS, "years between its timestamps")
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
    limits.require_within(source, span / step, limits.MAX_STEPS, "steps from start to end")
    minutes = f"{step / MINUTE:g} min"
    if step >= 28 * DAY:
        remarks += warning(
            "read.coarse_step", "Values are monthly or rarer, too coarse for most methods."
        )
    elif (off := gaps % step != 0).any():
        reason = warning("read.off_step", f"timestamps off the step of {minutes}", *set_by("step"))
        remarks.count(reason, off.sum(), _text(rising[1:][off][0]))
    elif stated is None and _has_coarser_stretch(gaps, step):
        remarks += warning(
            "read.changing_step",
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
        raise InputError(
            f"{source}: {clash.sum():,} of {len(stamps):,} rows repeat a timestamp with other "
            f"values, first at {first}. It may mix several stations, heights or grid points, or "
            "its timestamps may lack the hour or minute.",
            remedy=[
                "Give one series at a time, or see ",
                Option("time"),
                " and ",
                Option("sheet"),
                ".",
            ],
        )
    remarks.count(
        note("read.repeated_rows", "repeated rows merged"), np.count_nonzero(~opens & ~clash)
    )
    remarks.count(
        warning("read.conflicting_rows", "rows dropped that repeat a timestamp with other values"),
        clash.sum(),
        first,
    )
    return stamps[opens], result


def _text(stamp: int) -> str:
    return f"{pd.Timestamp(int(stamp)):%Y-%m-%d %H:%M} UTC"

"""Joining what many files hold into one series per node, by timestamp and never by position."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import cast

import numpy as np

from longwind.core.arrays import Floats, Ints
from longwind.core.errors import InputError
from longwind.core.messages import Message, warning
from longwind.core.series import Stamp
from longwind.core.timestamps import commonest, from_nanoseconds, infer_step
from longwind.io.grid.extract import Extraction
from longwind.io.grid.fields import PRELIMINARY, WIND, Field, monthly_means

_DAY = 86400
_MAX_SPAN_YEARS = 200
#: Two copies of a wind value differ if they are further apart than packing explains [m/s].
_SAME = 0.05


@dataclass(frozen=True, eq=False)
class NodeSeries:
    """Every field at one node.

    Attributes
    ----------
    names : dict
        The fields, in the order of the rows of `values`, with their names in the files.
    seconds : array
        Rising interval starts or instants [s since 1970].
    stamp : str
        Where the files' timestamps lay.
    """

    names: dict[Field, str]
    seconds: Ints
    values: Floats
    stamp: Stamp
    messages: list[Message]
    counts: dict[str, int]


def _step_of(seconds: Ints) -> int:
    """The usual time between timestamps [s]."""
    return infer_step(from_nanoseconds(seconds * 10**9)).value // 10**9


class Join:
    """Where each extracted column belongs, worked out once for all nodes."""

    def __init__(self, extracts: list[Extraction]) -> None:
        self._extracts = extracts
        named = {key: name for part in reversed(extracts) for key, name in part.names.items()}
        self._names, lone = _usable(named, set().union(*(part.unused for part in extracts)))
        self._stamp = _one_stamp({k: v for part in extracts for k, v in part.stamps.items()})
        segments = [segment for part in extracts for segment in part.segments]
        self._sources = [one.source for one in segments]
        rows = {key: row for row, key in enumerate(self._names)}
        sizes = [len(one.seconds) for one in segments]
        row = np.repeat(np.array([rows.get(one.field, -1) for one in segments], np.int32), sizes)
        seconds = np.concatenate([one.seconds for one in segments])
        self._winds = sum(key.quantity in WIND for key in self._names)
        self._seconds = np.unique(seconds[(row >= 0) & (row < self._winds)])
        _require_hours(self._seconds, self._names)
        self._counts: dict[str, int] = {}
        self._messages = [*_gaps(self._seconds, self._counts), *lone]

        # The columns that are kept, sorted by their place in the table and then by precedence.
        step = np.minimum(np.searchsorted(self._seconds, seconds), len(self._seconds) - 1)
        kept = np.flatnonzero((row >= 0) & (self._seconds[step] == seconds))[::-1]
        place = row[kept].astype(np.int64) * len(self._seconds) + step[kept]
        ranks = np.concatenate([one.ranks for one in segments])[kept]
        order = np.lexsort((-ranks, place))
        self._columns, self._places, self._ranks = kept[order], place[order], ranks[order]
        self._ends = np.cumsum(sizes)

    def series(self, node: int) -> NodeSeries:
        """The series of the request's node with this number."""
        raw = np.concatenate([row for part in self._extracts for row in part.values(node)])
        raw = raw[self._columns]
        valid = np.flatnonzero(~np.isnan(raw))
        best = np.diff(self._places[valid], prepend=-1) != 0
        table = np.full(len(self._names) * len(self._seconds), np.nan, np.float32)
        table[self._places[valid[best]]] = raw[valid[best]]

        messages, counts = list(self._messages), dict(self._counts)
        is_wind = self._places[valid] < self._winds * len(self._seconds)
        if len(again := np.flatnonzero(~best & is_wind)):
            counts["repeated steps"] = len(self._steps(valid[again]))
            messages.append(self._repeats(raw, kept=valid[again - 1], dropped=valid[again]))
        early = valid[best & is_wind & (self._ranks[valid] == PRELIMINARY)]
        if len(steps := self._steps(early)):
            counts["preliminary steps"] = len(steps)
            messages.append(
                warning(
                    "grid.preliminary",
                    f"{len(steps):,} steps ({_days_text(steps)}) are preliminary data (ERA5T), "
                    "which may still be revised.",
                )
            )
        values = table.reshape(len(self._names), -1)
        return NodeSeries(self._names, self._seconds, values, self._stamp, messages, counts)

    def _steps(self, entries: Ints) -> Ints:
        return self._seconds[np.unique(self._places[entries] % len(self._seconds))]

    def _repeats(self, raw: Floats, kept: Ints, dropped: Ints) -> Message:
        steps = self._steps(dropped)
        count, days = f"{len(steps):,}", _days_text(steps)
        differ = np.abs(raw[kept] - raw[dropped]) > _SAME
        tied = differ & (self._ranks[kept] == self._ranks[dropped])
        if tied.any():
            first, second = (
                np.take(self._sources, np.searchsorted(self._ends, self._columns[e], "right"))
                for e in (kept[tied][:1000], dropped[tied][:1000])
            )
            if (first == second).all() and len(steps) > len(self._seconds) / 10:
                raise InputError(
                    f"{Path(first[0]).name} has different winds for the same time, first on "
                    f"{_day(steps[0])}. It may hold ensemble members, or days that were joined "
                    "without decoding each one's time axis."
                )
            return warning(
                "grid.conflicting_steps",
                f"{count} steps occur more than once ({days}), with different winds. The later "
                f"copy was used, such as that in {Path(first[0]).name} for that in "
                f"{Path(second[0]).name}.",
                "Remove the wrong one.",
            )
        if not differ.any():
            used = ", with the same winds; each was used once"
        elif (self._ranks[dropped[differ]] == PRELIMINARY).any():
            used = "; final data were used in place of preliminary data"
        else:
            used = "; the higher stream number, which is the reprocessed one, was used"
        return warning("grid.repeated_steps", f"{count} steps occur more than once ({days}){used}.")


def _usable(names: dict[Field, str], unused: set[str]) -> tuple[dict[Field, str], list[Message]]:
    """The fields to keep, winds first, and a warning for each component without its partner."""
    partner = {"u": ("v", "northward (V)"), "v": ("u", "eastward (U)")}
    lone = {
        key: f"{name} has no {partner[key.quantity][1]} component at the same height"
        for key, name in names.items()
        if key.quantity in partner and Field(partner[key.quantity][0], key.height) not in names
    }
    kept = [key for key in names if key not in lone]
    if not any(key.quantity in ("u", "speed") for key in kept):
        if lone:
            raise InputError(
                f"{', and '.join(lone.values())}. One component gives no speed: download both, "
                "and give their files together."
            )
        others = ", ".join(sorted({*names.values(), *unused})[:30]) or "none"
        raise InputError(
            f"there is no wind at a height above ground among the variables ({others}). Download "
            "u100 and v100 of ERA5's single levels, or U50M and V50M of MERRA-2."
        )
    kept.sort(key=lambda key: (key.quantity not in WIND, -(key.height or 0), key.quantity))
    # Files for different heights may use one name.
    uses = Counter(names.values())
    distinct = {
        key: f"{names[key]}_{key.height:g}m" if uses[names[key]] > 1 and key.height else names[key]
        for key in kept
    }
    return distinct, [
        warning("grid.lone_component", f"{text}. One component gives no speed, so it was not used.")
        for text in lone.values()
    ]


def _one_stamp(stamps: dict[str, str]) -> Stamp:
    means = sorted(set(stamps) - {"instant"})
    if means and "instant" in stamps:
        raise InputError(
            f"{Path(stamps['instant']).name} holds instantaneous winds and "
            f"{Path(stamps[means[0]]).name} holds means, which cannot be joined. Give one kind."
        )
    return cast(Stamp, means[0] if means else "instant")


def _require_hours(seconds: Ints, names: dict[Field, str]) -> None:
    """Refuse time axes that cannot give a series of speeds."""
    if len(seconds) < 2:
        raise InputError(
            "there is a single time step, not a series. If it is a monthly mean, the length of "
            "its mean wind vector is not the mean speed. Download the hourly product."
        )
    if seconds[-1] - seconds[0] > _MAX_SPAN_YEARS * 365.25 * _DAY:
        raise InputError(
            f"the timestamps run from {_day(seconds[0])} to {_day(seconds[-1])}, over the limit of "
            f"{_MAX_SPAN_YEARS} years. Look for a file with a wrong time axis."
        )
    step = _step_of(seconds)
    days = np.unique(seconds // _DAY).astype("datetime64[D]")
    # Means by month and hour of the day are stamped on each month's first day.
    if step >= 28 * _DAY or (len(days) > 2 and (days == days.astype("datetime64[M]")).all()):
        raise monthly_means()
    if step >= _DAY and any(key.quantity == "u" for key in names):
        raise InputError(
            "there is one wind a day at most. The length of a daily mean wind vector is not the "
            "mean speed, and one hour does not stand for the day. Download the hourly product."
        )


def _gaps(seconds: Ints, counts: dict[str, int]) -> Iterator[Message]:
    """Warn of missing steps, which are added to `counts`, and of timestamps off the usual step."""
    step = _step_of(seconds)
    whole, phase = np.diff(seconds) // step, seconds % step
    if missing := int(np.maximum(whole - 1, 0).sum()):
        counts["missing steps"] = missing
        present = np.unique(seconds // _DAY)
        when = f" (on {_days_text(seconds[:-1][whole > 1])})"
        if days := len(absent := np.setdiff1d(np.arange(present[0], present[-1]), present)):
            counts["missing days"] = days
            when = f", with {days:,} missing day{'s' * (days > 1)} ({_days_text(absent * _DAY)})"
        yield warning("grid.gaps", f"{missing:,} steps are missing and stay gaps{when}.")
    if len(odd := seconds[phase != commonest(phase)]):
        yield warning(
            "grid.uneven_steps",
            f"{len(odd):,} timestamps break the usual step of {step / 60:g} min (on "
            f"{_days_text(odd)}).",
            "Check that all files have the same hours.",
        )


def _day(second: int) -> str:
    return str(np.datetime64(int(second) // _DAY, "D"))


def _days_text(seconds: Ints, most: int = 4) -> str:
    """The days on which timestamps fall, as a short list of periods."""
    days = np.unique(seconds // _DAY)
    periods = np.split(days * _DAY, np.flatnonzero(np.diff(days) > 1) + 1)
    texts = [_day(p[0]) + (f" to {_day(p[-1])}" if len(p) > 1 else "") for p in periods[:most]]
    more = f" and {len(periods) - most:,} more periods" if len(periods) > most else ""
    return ", ".join(texts) + more

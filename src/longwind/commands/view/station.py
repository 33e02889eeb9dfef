"""A station that is open in the viewer: its channels, its flags, and their cleaning."""

import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from longwind.commands.correct.settings import CorrectSettings
from longwind.commands.sources import load_references, load_site
from longwind.commands.view.traces import Traces
from longwind.core.errors import InputError
from longwind.core.messages import Message, Option
from longwind.core.period import Period
from longwind.io.exclusions import Exclusion, beside_data
from longwind.io.files import expand, source_name
from longwind.io.flag_file import Edit, FlagFile
from longwind.io.timeline import ELAPSED
from longwind.prepare.adjustments import adjust_sensors
from longwind.prepare.mast import REMOVALS, channels_meant, whole_mast
from longwind.prepare.pairing import to_intervals
from longwind.prepare.references import synchronise
from longwind.prepare.site import PreparedSite, prepare_site
from longwind.report.staging import among
from longwind.report.wording import printable

_MS = 10**6


class OpenStation:
    """Times are those of the page: milliseconds of UTC, at the start of each interval.

    `correct` gives the station's long-term correction, if there is a reference.
    """

    def __init__(
        self, settings: CorrectSettings, correct: Callable[["OpenStation"], Any] | None
    ) -> None:
        self._settings, self._correct, self._lock = settings, correct, threading.RLock()
        self.series = series = load_site(settings.site, settings.at)
        assert series.record is not None
        if (path := settings.exclusions or beside_data(settings.site.path)) is None:
            raise InputError("Several files need ", Option("exclusions"), ", to save flags in.")
        if among(series.record.files, [path]):
            raise InputError(f"{path} holds the data, and is never written.")
        if not path.absolute().parent.is_dir():
            raise InputError(f"The folder of {path} does not exist.")
        self.flags = FlagFile(path, series.record.zone, settings.exclusions_date_order)
        self._written = pd.Timedelta(int(ELAPSED[series.record.stamp] * series.step.value))
        self._mast = whole_mast(series)
        adjust_sensors(self._mast, series.record, settings)
        self.traces = Traces(self._mast, lambda: self._references)
        self._cleaned: tuple[str, PreparedSite] | None = None
        self._unflagged: float | None = None
        self.site()

    @property
    def exclusions(self) -> Path | None:
        """The file of flags, once it has any content."""
        return self.flags.path if self.flags.version else None

    @cached_property
    def _references(self) -> list[Any]:
        """On the station's own clock."""
        loaded = load_references(self._settings, self.series.height)
        _, moved, shifts = synchronise(self.series, loaded, self._settings.shift)
        ahead = pd.Timedelta(minutes=shifts[0])
        return [
            replace(own, frame=own.frame.set_axis(own.index + ahead))
            for own in map(to_intervals, moved)
        ]

    def _prepare(self, exclusions: Path | None) -> PreparedSite:
        options = self._settings.changed(exclusions=exclusions)
        try:
            return prepare_site(self.series, options, allow_empty=True)
        except InputError:  # Another station may give the shear.
            low = options.changed(hub_height=None, shear=None)
            return prepare_site(self.series, low, allow_empty=True)

    def site(self) -> PreparedSite:
        """Cleaned with the flags as they are now."""
        with self._lock:
            if not self._cleaned or self._cleaned[0] != self.flags.version:
                self._cleaned = self.flags.version, self._prepare(self.exclusions)
                self.traces.mark(self._cleaned[1].mast)
            return self._cleaned[1]

    def describe(self) -> dict[str, Any]:
        """What does not change."""
        stamps, mast = self._mast.stamps, self._mast
        return {
            "name": self.series.source,
            "first": int(stamps[0]) / _MS,
            "last": int(stamps[-1] + mast.step) / _MS,
            "step": mast.step / _MS,
            "speed": mast.speed,
            "direction": mast.direction,
            "channels": self.traces.channels(),
            "references": [
                own.name or source_name(expand(own.path)) for own in self._settings.reference
            ],
            "file": self.flags.path.name,
            "rules": REMOVALS,
        }

    def state(self) -> dict[str, Any]:
        """The flags, the warnings and the mean."""
        with self._lock:
            site, version = self.site(), self.flags.version
            return {
                "version": version,
                "undo": self.flags.can_undo,
                "flags": list(self._grouped(self.flags.rows())),
                "warnings": _warnings([*self.series.messages, *site.messages]),
                "height": site.series.height,
                "mean": site.series.frame["speed"].mean(),
            }

    def means(self) -> dict[str, Any]:
        """What takes longer: the mean without the flags, and the long-term correction."""
        if self._unflagged is None:
            plain = self._prepare(None) if self.exclusions else self.site()
            self._unflagged = plain.series.frame["speed"].mean()
        found: dict[str, Any] = {"version": self.flags.version, "unflagged": self._unflagged}
        if self._correct:
            result = self._correct(self)
            found["long_term"] = {"mean": result.mean_speed, "height": result.wind.height}
            found["warnings"] = _warnings(result.messages)
        return found

    def _grouped(self, rows: Sequence[Exclusion]) -> Iterator[dict[str, Any]]:
        """Rows that differ only in their sensor are one flag."""
        groups: dict[Any, list[Exclusion]] = {}
        for row in rows:
            groups.setdefault((row.period, row.reason, row.keep), []).append(row)
        means = set(self._mast.names(*{c.quantity for c in self._mast.channels.values()}))
        for (period, reason, keep), own in groups.items():
            start, stop = (
                t and (t - self._written).value / _MS for t in (period.start, period.end)
            )
            meant = {name for row in own for name in channels_meant(self._mast, row.sensor)}
            yield {
                "lines": [row.line for row in own],
                "written": [row.sensor or "All" for row in own],
                "sensors": sorted(meant & means),
                **{"start": start, "stop": stop, "reason": reason, "keep": keep},
            }

    def save(self, given: Mapping[str, Any]) -> None:
        """Take out the ``lines`` of a flag, and add one for any ``sensors``."""
        sensors, rows = list(given.get("sensors") or ()), []
        if sensors:
            start, stop = (
                None
                if given[key] is None
                else pd.Timestamp(round(given[key]), unit="ms", tz="UTC") + self._written
                for key in ("start", "stop")
            )
            reason = " ".join(printable(str(given["reason"])).split())
            if not (start or stop) or (start and stop and start >= stop):
                raise InputError("A flag needs a start that comes before its stop.")
            if not reason:
                raise InputError("Give a reason.")
            if unknown := [name for name in sensors if not channels_meant(self._mast, name)]:
                raise InputError(f"There is no sensor {unknown[0]!r}.")
            keep = bool(given.get("keep"))
            rows = [Exclusion(name, Period(start, stop), keep, reason) for name in sensors]
        with self._lock:
            lines = [int(line) for line in given.get("lines", ())]
            if given["version"] == self.flags.version and not set(lines) <= {
                row.line for row in self.flags.rows()
            }:
                raise InputError("There is no such flag.")
            self.flags.change(Edit(lines, rows), given["version"])

    def undo(self, given: Mapping[str, Any]) -> None:
        """Take the last change back."""
        with self._lock:
            self.flags.undo(given["version"])


def _warnings(messages: Sequence[Message]) -> list[dict[str, Any]]:
    return [
        {"text": own.text, "dates": [date.value / _MS for date in own.dates]}
        for own in messages
        if own.level == "warning" and not own.code.startswith("export.")
    ]

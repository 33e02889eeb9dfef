"""Editing a file of exclusions. The user's own rows and columns stay as they were written."""

import csv
import hashlib
import io
import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from longwind.core.errors import InputError
from longwind.core.period import Period
from longwind.core.stored import write_atomically
from longwind.io.cells import no_formula, read_cells
from longwind.io.encodings import likeliest_code_page, unicode_encoding
from longwind.io.exclusions import Exclusion, find_columns, read_exclusions, zone_of_exclusions
from longwind.io.timeline import parse_zone

_TITLES = {"sensor": "Sensor", "reason": "Reason", "action": "Action"}
_NEW = b"Sensor,Start,Stop,Reason\n"
_DATES = ("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%m-%Y", "%Y/%m/%d", "%d-%b-%Y")


class ChangedOutsideError(InputError):
    """The file is no longer the one that the editor saw."""


class Edit(NamedTuple):
    """The lines to take out, and the rows to add. Changed rows are in both."""

    lines: Sequence[int] = ()
    rows: Sequence[Exclusion] = ()


class FlagFile:
    """A file whose times are in `zone`. Each change names the `version` that it was made on."""

    def __init__(self, path: Path, zone: str, date_order: str | None) -> None:
        self.path, self._zone, self._order = path, zone, date_order
        self._history: list[tuple[bytes | None, str]] = []

    def _bytes(self) -> bytes | None:
        try:
            return self.path.read_bytes()
        except FileNotFoundError:
            return None
        except OSError as error:
            raise InputError(f"Cannot read {self.path}: {error.strerror}.") from error

    @property
    def version(self) -> str:
        """Of the file as it is now; empty if there is none."""
        return hashlib.sha256(data).hexdigest() if (data := self._bytes()) else ""

    @property
    def can_undo(self) -> bool:
        """Whether the last change is still the file's last."""
        return bool(self._history) and self._history[-1][1] == self.version

    def rows(self) -> list[Exclusion]:
        """What the file holds now."""
        return read_exclusions(self.path, self._zone, self._order) if self._bytes() else []

    def change(self, edit: Edit, version: str) -> None:
        """Save at once, in the first form of date in which the file reads back as it should."""
        self._require(version)
        before = self._bytes()
        wanted = [row for row in self.rows() if row.line not in edit.lines] + list(edit.rows)
        with tempfile.TemporaryDirectory() as folder:
            trial = Path(folder, self.path.name)
            trial.write_bytes(before or _NEW)
            for data in self._drafts(trial, edit):
                trial.write_bytes(data)
                with suppress(InputError):
                    if _alike(read_exclusions(trial, self._zone, self._order), wanted):
                        break
            else:
                raise InputError(
                    f"The change would not read back from {self.path.name}, so nothing was saved. "
                    "Write its dates as 2020-12-31 23:50, one row to a line."
                )
        self._require(version)
        write_atomically(self.path.resolve(), data)
        self._history.append((before, self.version))

    def undo(self, version: str) -> None:
        """Put the file back as it was before the last change."""
        self._require(version)
        if not self.can_undo:
            raise InputError("There is nothing to undo.")
        write_atomically(self.path.resolve(), self._history[-1][0] or _NEW)
        self._history.pop()

    def _require(self, version: str) -> None:
        if version != self.version:
            raise ChangedOutsideError(
                f"{self.path.name} was changed outside this page, so nothing was saved. The page "
                "now shows those changes; try again."
            )

    def _drafts(self, path: Path, edit: Edit) -> Iterator[bytes]:
        data, cells = path.read_bytes(), read_cells(path, role="exclusions")
        if data.startswith((b"PK", b"PAR1", b"\x1f\x8b", b"\xd0\xcf")):
            raise InputError(f"Flags are saved only to text; save {self.path.name} as CSV.")
        encoding = unicode_encoding(data)
        encoding = likeliest_code_page(data) if encoding is None else encoding or "utf-8"
        lines = re.findall(
            r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+", data.decode(encoding, "surrogateescape")
        )
        end = next((e for e in ("\r\n", "\r", "\n") if lines[0].endswith(e)), "\n")
        lines = [line.rstrip("\r\n") for line in lines]
        roles = find_columns(cells.copy(), self.path.name)
        zone = parse_zone(zone_of_exclusions(roles, self._zone))
        head = max(
            n
            for n, line in enumerate(lines[: cells.index.min() - 1 if len(cells) else None])
            if roles["start"] in line
        )
        separator = max(",;\t|", key=lines[head].count)

        def split(line: str) -> list[str]:
            return next(csv.reader([line], delimiter=separator))

        titles = [title.strip().lstrip("\ufeff") for title in split(lines[head])]
        needed = {
            "sensor": edit.rows,
            "reason": edit.rows,
            "action": any(r.keep for r in edit.rows),
        }
        for role in (role for role in _TITLES if needed[role] and role not in roles):
            roles[role] = _TITLES[role] + " (longwind)" * (_TITLES[role] in titles)
            titles.append(roles[role])
            lines[head] += separator + roles[role]
            for line in cells.index:
                lines[line - 1] += separator * (len(titles) - len(split(lines[line - 1])))
        # A changed flag keeps what the user's further columns say of it.
        others = (
            dict(zip(titles, split(lines[edit.lines[0] - 1]), strict=False)) if edit.lines else {}
        )
        kept = [line for number, line in enumerate(lines, 1) if number not in edit.lines]
        for form in (
            f"{day}{time}" for time in (" %H:%M", " %H:%M:%S", "T%H:%M:%S%z") for day in _DATES
        ):
            text = io.StringIO()
            for row in edit.rows:
                start, stop = (
                    t.tz_convert(zone).strftime(form) if t else ""
                    for t in (row.period.start, row.period.end)
                )
                own = {"start": start, "stop": stop, "action": "keep" * row.keep}
                own |= {"sensor": no_formula(row.sensor), "reason": no_formula(row.reason)}
                given = others | {
                    roles[role]: value for role, value in own.items() if role in roles
                }
                writer = csv.writer(text, delimiter=separator, lineterminator=end)
                writer.writerow([given.get(title, "") for title in titles])
            whole = end.join(kept) + end + text.getvalue()
            try:
                yield whole.encode(encoding, "surrogateescape")
            except UnicodeEncodeError:
                yield whole.encode("utf-8-sig", "replace")


def _alike(found: Sequence[Exclusion], wanted: Sequence[Exclusion]) -> bool:
    """The same rows, but for the hour that autumn repeats, which a local time cannot tell apart."""

    def near(a: Period, b: Period) -> bool:
        pairs = (a.start, b.start), (a.end, b.end)
        slack = (pd.Timedelta(0), pd.Timedelta(hours=1), pd.Timedelta(1))
        return all(x == y or (x and y and abs(x - y) in slack) for x, y in pairs)

    return len(found) == len(wanted) and all(
        (a.sensor or "All", a.keep) == (b.sensor or "All", b.keep) and near(a.period, b.period)
        for a, b in zip(found, wanted, strict=True)
    )

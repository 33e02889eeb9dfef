"""Where the table lies in a text.

Lines rich in digits stand for the data. The separator is the one that cuts them into the most
values, the data begin at the first line of their shape, and the names are in the best line above.
"""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from longwind.core.errors import InputError
from longwind.core.messages import Option
from longwind.io import vocabulary
from longwind.io.numbers import MISSING_WORD
from longwind.io.vocabulary import fold, split_units

#: As a separator, a space stands for any run of spaces and tabs.
SPACES = " "

_DATE = (
    r"(?:[^\W\d]{2,10}\.?,? )?(?:\d{1,4}[-/.年] ?\d{1,2}[-/.月] ?\d{1,4}[.日]?"
    r"|\d{1,4}(?:\.|st|nd|rd|th)?[-/ ]?[^\W\d]{3,10}\.?[-/, ]*\d{2,4}"
    r"|[^\W\d]{3,10}\.?[-/ ]\d{1,2}(?:st|nd|rd|th)?[-/, ]+\d{2,4})"
)
_CLOCK = r"\d[\d:.h-]{0,20}+(?: ?[^\d\s,;|][^,;\t|]{0,30})?"
_KINDS = re.compile(
    r"(?P<number>[-+−]?(?:\d[\d.,]*|[.,]\d+)(?:[eE][-+]?\d+)?(?<!\.\d\d\.\d{4})(?<!\.\d\d\.\d\d))"
    rf"|(?P<date>{_DATE}|\d{{4}}-\d\d)|(?P<clock>\d{{1,2}}[:h]\d\d(?::\d\d)?(?: ?[AaPp][Mm]?)?)"
    rf"|(?P<stamp>(?:{_DATE}|\d{{8}})(?:, |[ Tt_:-]+){_CLOCK}|{_CLOCK} {_DATE})"
)
_MOST_HEADER_ROWS = 8


@dataclass(frozen=True)
class Layout:
    """Line indices count from 0. `names` is None for a table without a header.

    `above` and `below` are further header rows, such as heights and units.
    """

    separator: str
    names: int | None
    above: list[int]
    below: list[int]
    first: int
    width: int


def split(line: str, separator: str) -> list[str]:
    """The stripped cells of a line."""
    if '"' in line:
        line = line.replace("\t", " ").strip() if separator == SPACES else line
        cells = next(csv.reader([line[:100_000]], delimiter=separator, skipinitialspace=True))
        return [cell.strip() for cell in cells]
    return line.split() if separator == SPACES else [cell.strip() for cell in line.split(separator)]


@lru_cache(maxsize=1 << 14)
def kind(cell: str) -> str:
    """``number``, ``date``, ``clock``, ``stamp``, ``missing`` or ``word``."""
    if match := _KINDS.fullmatch(cell.lstrip("'")[:80]):
        return match.lastgroup or "word"
    return "missing" if MISSING_WORD.fullmatch(cell) and not re.match(r"#\s*\w+$", cell) else "word"


def find_layout(
    source: str, lines: list[str], separator: str | None, header_line: int | None
) -> Layout:
    """The layout of a text that begins with `lines`; the last two arguments are the user's."""
    if header_line is not None and not "".join(lines[header_line - 1 : header_line]).strip():
        raise InputError(
            f"{source}: ", Option("header_line", header_line), " is empty or beyond the header."
        )
    typical = _typical_lines(lines[header_line or 0 :] or lines)
    separator = separator or _separator(typical)
    model = _Model([split(line, separator) for line in typical])
    rows: list[list[str]] = []
    headless = None
    for number, line in enumerate(lines):
        rows.append(split(line, separator))
        if number < (header_line or 0) or not model.fits(rows[-1], line):
            continue
        if model.is_lone(lines, number, separator) and not header_line:
            continue
        names = header_line - 1 if header_line else model.best_header(rows)
        if names is not None:
            below = [row for row in range(names + 1, number) if any(rows[row])]
            return Layout(separator, names, _above(rows, names), below, number, model.width)
        headless = number if headless is None else headless
        if number > headless + 200:
            break
    if headless is not None:
        return Layout(separator, None, [], [], headless, model.width)
    fullest = max(range(len(rows)), key=lambda n: _filled(rows[n]))
    names = header_line - 1 if header_line else fullest
    return Layout(separator, names, [], [], names + 1, len(rows[names]))


@lru_cache(maxsize=4096)
def is_qualifier(cell: str) -> bool:
    """Whether a header cell holds only a unit, a height or a statistic."""
    text = split_units(fold(cell))[1]
    for words in (vocabulary.MEAN, *vocabulary.STATISTICS.values()):
        text = words.removed_from(text)
    return bool(re.fullmatch(r"[\W\d_]*[mc]?\W*", text))


class _Model:
    """What the rows of data look like."""

    def __init__(self, rows: list[list[str]]) -> None:
        self.shape = Counter(map(_shape, rows)).most_common(1)[0][0]
        alike = [row for row in rows if _shape(row) == self.shape]
        self.width = sorted(map(len, alike))[(len(alike) - 1) // 2]
        self.filled = sorted(map(_filled, alike))[(len(alike) - 1) // 2]
        self.fewest = min(map(_filled, alike))
        self.has_words = "word" in map(kind, alike[0])

    def fits(self, row: list[str], line: str) -> bool:
        if self.shape is None or _shape(row) != self.shape or line.startswith("#"):
            return False
        enough = min(0.6 * self.fewest, self.fewest - 1)
        return self.shape in ((0, "stamp"), (0, "date")) or _filled(row) >= enough

    def is_lone(self, lines: list[str], number: int, separator: str) -> bool:
        """Whether a row of numbers, such as a position, has a header below it."""
        following = (split(line, separator) for line in lines[number + 1 : number + 4])
        row = next(filter(any, following), [])
        words = sum(kind(cell) == "word" for cell in row)
        return not self.has_words and self.shape == (0, "number") and words >= max(2, self.filled)

    def best_header(self, rows: list[list[str]]) -> int | None:
        """The likeliest row of names above the last of `rows`."""
        filled = [n for n in range(len(rows) - 1) if any(rows[n])]
        candidates = filled[-_MOST_HEADER_ROWS:] if not self.has_words else filled[-50:]
        scores = {n: score for n in candidates if (score := self._score(rows[n])) > 0}
        # What lies beyond an empty line is more likely a table of its own.
        block = max((n for n in range(max(scores, default=0)) if not any(rows[n])), default=0)
        scores = {n: score * (1.0 if n >= block else 0.6) for n, score in scores.items()}
        # Among equals, the first may be a title over numbers, and the last a row of words.
        order = list(scores) if self.has_words else list(scores)[::-1]
        return max(order, key=scores.__getitem__, default=None)

    def _score(self, row: list[str]) -> float:
        cells = row[: self.width + 1]
        kinds = [kind(cell) for cell in cells]
        wide = _filled(row) >= max(0.6 * (self.filled - 1), min(self.filled - 1, 2), 1)
        if not wide or "word" not in kinds or {"stamp", "date"} & set(kinds):
            return 0.0
        if self.filled == 2 and _filled(row) == 1 and row[0]:
            return 0.0
        worth = {
            cell: 0.4 if what == "number" or is_qualifier(cell) else 1.0
            for cell, what in zip(row[: self.width], kinds, strict=False)
            if cell
        }
        score = sum(worth.values()) - max(0, _filled(row) - self.width) - 0.2 * (row[0][:1] == "#")
        position = self.shape[0] if self.shape else 0
        timed = position < len(row) and vocabulary.TIME.occur_in(fold(row[position]))
        return max(score, 0.1) + (0.5 if timed and len(row[position]) < 20 else 0.0)


def _filled(row: list[str]) -> int:
    return sum(map(bool, row))


def _shape(row: list[str]) -> tuple[int, str] | None:
    """Position and kind of the first value; a date alone may be a timestamp at midnight."""
    for position, cell in enumerate(row):
        if (what := kind(cell)) not in ("word", "missing"):
            following = kind(row[position + 1]) if position + 1 < len(row) else ""
            if what == "date" and following != "clock":
                return position, "stamp"
            return position, "period" if following == "stamp" and what != "number" else what
    return None


def _typical_lines(lines: list[str], size: int = 15) -> list[str]:
    """Lines drawn evenly by their weight of digits, which favours data over prose."""
    raw = [line.encode() for line in lines]
    length = np.array([len(line) for line in raw])
    digits = length - np.array([len(line.translate(None, b"0123456789")) for line in raw])
    weight = np.cumsum(digits**2 / (length + 1.0) + 1e-6 * length)
    picks = np.searchsorted(weight, (np.arange(size) + 0.5) / size * weight[-1])
    return [lines[pick] for pick in picks]


def _separator(lines: list[str]) -> str:
    def merit(separator: str) -> tuple[float, int]:
        rows = [row for line in set(lines) if len(row := split(line, separator)[:40]) > 1]
        lengths = [(len(cell) - cell.count(" "), kind(cell)) for row in rows for cell in row]
        share = sum(n for n, what in lengths if what != "word") / max(1, sum(n for n, _ in lengths))
        # Spaces also lie inside timestamps and names, so they must do clearly better.
        return round(share * len(rows) * (0.7 if separator == SPACES else 1.0), 1), len(rows)

    return max("\t;,|" + SPACES, key=merit)


def _above(rows: list[list[str]], names: int) -> list[int]:
    """Header rows just above the names, known by their first cell: empty, alike, or "height"."""
    found: list[int] = []
    for number in range(names - 1, max(names - 3, -1), -1):
        row = rows[number]
        if len(row) != len(rows[names]) or not any(row[1:]):
            break
        heights = len(row) > 2 and row[2] and vocabulary.HEIGHT.include(fold(row[0]))
        if row[0] not in ("", rows[names][0]) and not heights:
            break
        found.insert(0, number)
    return found

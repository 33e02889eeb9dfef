"""Cells as numbers: decimal commas, thousands separators, and words for "missing"."""

import re
from collections.abc import Iterable
from itertools import islice
from typing import Any
from unicodedata import normalize

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from longwind.core.arrays import Bools, Floats
from longwind.core.errors import InputError
from longwind.core.messages import Option
from longwind.io.names import COMPASS
from longwind.io.vocabulary import split_units

#: A pyarrow array or chunked array.
Column = Any

MISSING_WORD = re.compile(
    r"[-–—*/?.#_ ]*|#.*|[-+]?(nan|inf)|n[./]?[ad]\.?|<na>|nat|null|none|nil|missing|mm?|mq|k\.a\.",
    re.IGNORECASE,
)
_PLAIN = re.compile(r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?$")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_MARKED = re.compile(r"[-+]?(?:\d*|\d{1,3}(?:[.,' \xa0\u202f]\d{3})+)([.,])\d+(?:[eE][-+]?\d+)?")
_DRESSED = re.compile(r"""[='"]*([-+]?[\d.,' \xa0\u202f]*\d(?:e[-+]?\d+)?)["';,]*(.*)""")
_ASIAN = str.maketrans("北南東东西", "nseew")


def sample(column: Column, size: int = 32) -> list[str]:
    """The text of the first cells, of others spread over the column, and of the last."""
    end = len(column)
    first = column[: size // 4].to_pylist()
    later = range(end - 1, len(first) - 1, -max(1, end // (size - len(first))))[::-1]
    return as_text(first + [column[row].as_py() for row in later])


def as_text(cells: Iterable[object]) -> list[str]:
    """The stripped text of cells; a null is empty."""
    return ["" if cell is None else str(cell).strip() for cell in cells]


def is_text(column: Column) -> bool:
    """Whether the column holds strings."""
    return pa.types.is_string(column.type) or pa.types.is_large_string(column.type)


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark in most of the cells that leave no doubt; ``1,234`` does leave some."""
    matches = (_MARKED.fullmatch(cell) for cell in cells if not _GROUPED.fullmatch(cell))
    marks = list(islice((m[1] for m in matches if m and m[0].count(m[1]) == 1), 25))
    return max(".,", key=marks.count) if marks else None


def parse_numbers(
    column: Column,
    label: str,
    stated: str | None = None,
    likely: str | None = None,
    usual: str | None = None,
) -> tuple[Floats, Bools]:
    """The column's values, and which cells held text that is neither a number nor "missing".

    The decimal mark is the `stated` one, else the one that the column shows, else the `likely`
    one of its table. `label` names the column in messages. A quantity that may run into thousands
    has a `usual` mark, that of its kind of file, or ``""`` if that has none.
    """
    unreadable = np.zeros(len(column), dtype=bool)
    if not is_text(column):
        try:
            return _floats(column), unreadable
        except pa.ArrowException:  # timestamps, lists and the like
            return np.full(len(column), np.nan), ~unreadable
    cells = sample(column)
    mark = stated or decimal_mark(cells) or likely or _doubtful_mark(column, cells, label, usual)
    text = column
    if mark == ",":
        text = pc.replace_substring(_ungrouped(text, "."), ",", ".")
    if all(_PLAIN.match(cell.replace(mark, ".")) for cell in cells):
        try:
            return _floats(text), unreadable
        except pa.ArrowInvalid:
            pass
    text = pc.utf8_trim_whitespace(text)
    plain = pc.fill_null(pc.match_substring_regex(text, _PLAIN.pattern), False)
    values = _floats(pc.if_else(plain, text, None)).copy()
    rest = ~np.asarray(plain)
    distinct, which = factorise(column.filter(pc.invert(plain)))
    compass = _compass(distinct)
    parsed = [compass.get(cell.lower(), _number(cell, mark)) for cell in distinct]
    values[rest] = np.array(parsed, dtype=float)[which]
    unreadable[rest] = np.array([value is None for value in parsed], dtype=bool)[which]
    return values, unreadable


def factorise(column: Column) -> tuple[list[str], Any]:
    """The distinct stripped texts of a column, and each row's position among them."""
    filled = pc.fill_null(column, "")
    distinct = pc.unique(filled)
    which = np.asarray(pc.index_in(filled, value_set=distinct), dtype=np.intp)
    return [cell.strip() for cell in distinct.to_pylist()], which


def _floats(column: Column) -> Floats:
    return np.asarray(pc.cast(column, pa.float64(), safe=False), dtype=float)


def _ungrouped(text: Column, mark: str) -> Column:
    if not pc.any(pc.match_substring(text, mark)).as_py():
        return text
    grouped = pc.match_substring_regex(
        text, rf"^\s*[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+(,\d*)?\s*$"
    )
    return pc.if_else(grouped, pc.replace_substring(text, mark, ""), text)


def _doubtful_mark(column: Column, cells: list[str], label: str, usual: str | None) -> str:
    """With three digits after every mark, the two readings differ a thousandfold.

    A small quantity's mark is decimal, unless whole hundreds stand beside it.
    """
    grouped = [match for cell in cells if (match := _GROUPED.fullmatch(cell))]
    if not grouped:
        return "."
    mark, every = grouped[0][1], cells if usual is None else factorise(column)[0]
    if twice := next((cell for cell in every if re.fullmatch(r"\d{1,3}([.,]\d{3}){2,}", cell)), ""):
        return "," if "." in twice else "."
    if shown := decimal_mark(every):
        return shown
    if usual and mark != usual:
        return usual
    if usual == "" or any(re.fullmatch(r"[1-9]\d\d", cell) for cell in cells):
        marks = Option("decimal", "point"), " or ", Option("decimal", "comma")
        raise InputError(
            f"{label}: {grouped[0][0]!r} may have a decimal mark or a thousands separator. "
            "Save it without thousands separators.",
            remedy=["Or give ", *marks, "."],
        )
    return mark


def _number(cell: str, mark: str) -> float | None:
    """One unusual cell: NaN if it says "missing", None if it is unreadable."""
    if MISSING_WORD.fullmatch(cell.strip("\"'")):
        return np.nan
    cell = re.sub("[−–]", "-", cell.lower() if cell.isascii() else normalize("NFKC", cell).lower())
    match = _DRESSED.fullmatch(re.sub(r"^(?:\(([\d.,]+)\)|([\d.,]+)-)$", r"-\1\2", cell))
    if not match or split_units(match[2])[1].strip():
        return None
    digits = match[1]
    if not re.fullmatch(r"[-+]?\d*[.,]?\d+(e.*)?", digits) or _GROUPED.fullmatch(digits):
        if "." in digits and "," in digits:
            mark = max(".,", key=digits.rfind)
        digits = re.sub(rf"(?<=\d)[^\d{mark}e+-](?=\d{{3}}(?!\d))", "", digits)
    try:
        return float(digits.replace(",", "."))
    except ValueError:
        return None


def _compass(cells: list[str]) -> dict[str, float]:
    """Degrees for a column of compass points; O is east beside W, and west beside E."""
    if asian := {c: c.translate(_ASIAN) for c in cells if re.fullmatch("[北南東东西]{1,3}", c)}:
        # Chinese names the quarters east first.
        turned = {cell: re.sub(r"^([ew])([ns])$", r"\2\1", point) for cell, point in asian.items()}
        return {cell: COMPASS[point] for cell, point in turned.items() if point in COMPASS}
    points = {cell.lower() for cell in cells if re.fullmatch(r"(?i)[nsewoz]{1,3}", cell)}
    letters = set("".join(points))
    if len(points) < 2 or ("o" in letters and ("e" in letters) == ("w" in letters)):
        return {}
    english = str.maketrans("oz", "ws" if "e" in letters else "es")
    return {p: COMPASS[p.translate(english)] for p in points if p.translate(english) in COMPASS}

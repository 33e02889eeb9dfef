"""Numbers and lists as they stand in text for people. A missing value is a dash."""

import math
import re
from collections.abc import Iterable

MISSING = "–"
#: Keeps a number and its unit on one line.
NO_BREAK = "\u00a0"


def number(value: float | None, digits: int = 2, unit: str = "", *, signed: bool = False) -> str:
    """``1,234.50 kW``, with a true minus sign, and no sign on what rounds to zero."""
    if value is None or not math.isfinite(value):
        return MISSING
    text = f"{abs(value):,.{digits}f}"
    if text.strip("0.,"):
        text = ("−" if value < 0 else "+" if signed else "") + text
    return text + (unit if unit in ("", "°") else NO_BREAK + unit)


def percent(fraction: float | None, digits: int = 1, *, signed: bool = False) -> str:
    """``1.2 %`` from 0.012."""
    return number(None if fraction is None else 100 * fraction, digits, "%", signed=signed)


def speed(value: float | None) -> str:
    """``7.55 m/s``."""
    return number(value, 2, "m/s")


def metres(value: float | None) -> str:
    """``78.5 m``, with only the decimals that a height needs."""
    return MISSING if value is None else f"{round(value, 2):g}{NO_BREAK}m"


def count(amount: int, noun: str) -> str:
    """``1 year``, ``20 years``."""
    return f"{amount:,}{NO_BREAK}{noun if amount == 1 else noun + 's'}"


def listing(items: Iterable[str]) -> str:
    """``a, b and c``."""
    words = list(items)
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def duration(seconds: float) -> str:
    """A time step in the largest unit that divides it: ``10 minutes``, ``1 hour``."""
    for length, unit in ((86400, "day"), (3600, "hour"), (60, "minute")):
        if seconds >= length and seconds % length == 0:
            return count(int(seconds // length), unit)
    return f"{seconds:g}{NO_BREAK}s"


def length(days: float) -> str:
    """An amount of time in a unit that suits it: ``9.5 days``, ``22.1 months``, ``17.5 years``."""
    if days < 60:
        return number(days, 1, "days")
    years = days / 365.25
    return number(12 * years, 1, "months") if years < 3 else number(years, 1, "years")


def position(latitude: float, longitude: float) -> str:
    """``53.3049° N, 6.2120° W``."""
    north = f"{abs(latitude):.4f}°{NO_BREAK}{'S' if latitude < 0 else 'N'}"
    east = (longitude + 180) % 360 - 180
    return f"{north}, {abs(east):.4f}°{NO_BREAK}{'W' if east < 0 else 'E'}"


def printable(text: str) -> str:
    """`text` with a space for each character that XML, and so SVG and Excel, cannot hold."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", " ", text)


def text_table(rows: list[list[str]]) -> str:
    """Aligned columns, the first to the left and the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
        for row in rows
    )

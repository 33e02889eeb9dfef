"""What each column of a page holds: by the user, the metadata, the format, or its name."""

from dataclasses import replace
from typing import TypeAlias

from longwind.core.errors import InputError
from longwind.core.messages import Option
from longwind.io import header
from longwind.io.names import Meaning, understand
from longwind.io.options import ReadOptions
from longwind.io.page import Page
from longwind.io.task43 import Location
from longwind.io.vocabulary import fold

Meanings: TypeAlias = dict[str, Meaning]

# A file of one quantity may name it in the header, over a column of plain values.
_VALUE, _PARAMETER = ("value", "wert"), {"parameter", "variable", "element"}
_NOT_MEANS = {"std": "a standard deviation", "max": "a gust or a maximum", "min": "a minimum"}


def page_meanings(page: Page, options: ReadOptions, location: Location | None) -> Meanings:
    """The columns that hold one of a record's quantities, or a wind component."""
    legend = header.legend(page.sheet.preamble)
    meanings = {}
    for name in page.value_columns:
        meaning = page.form.meaning(name, page.sheet)
        if not page.form.closed and not meaning.units and fold(name) in legend:
            meaning = _with_legend(meaning, understand(legend[fold(name)]))
        elif fold(name) in _VALUE and (told := legend.keys() & _PARAMETER):
            meaning = _with_legend(meaning, understand(legend[min(told)]))
        meanings[name] = location.columns.get(name.lower(), meaning) if location else meaning
    _apply_choices(meanings, page, options)
    meanings = {name: meaning for name, meaning in meanings.items() if meaning.quantity}
    winds = [n for n, m in meanings.items() if m.quantity in ("speed", "direction", "u", "v")]
    if not any(meanings[name].height for name in winds):
        height = header.height(page.text)
        meanings |= {name: replace(meanings[name], height=height) for name in winds}
    return meanings


def _with_legend(own: Meaning, told: Meaning) -> Meaning:
    if own.quantity is None:
        return replace(told, height=own.height or told.height, vague=True)
    if own.quantity != told.quantity:
        return replace(own, units=told.units, vague=not told.unit("speed"))
    return replace(own, units=told.units, height=own.height or told.height)


def _apply_choices(meanings: Meanings, page: Page, options: ReadOptions) -> None:
    """Make the columns that the user named what the user says they are."""
    chosen = {
        "speed": options.speed,
        "direction": options.direction,
        "u": options.u,
        "v": options.v,
    }
    if options.u:
        meanings |= {n: Meaning() for n, m in meanings.items() if m.quantity in ("speed", "u", "v")}
    for quantity, wanted in chosen.items():
        if wanted is None or _is_pair(wanted, page):
            continue
        found = page.sheet.find(wanted)
        if not (names := [name for name in found if name in meanings]):
            raise InputError(
                Option(quantity, wanted), f" is a timestamp column of {page.sheet.source}."
            )
        # A name that is repeated over heights or statistics means those that fit.
        fitting = [
            n for n in names if (meanings[n].quantity, meanings[n].statistic) == (quantity, "mean")
        ]
        for name in fitting or names[:1]:
            own = meanings[name] if meanings[name].quantity else understand(name)
            meanings[name] = replace(
                own, quantity=quantity, statistic="mean", vague=False, lesser=False
            )
            if quantity == "v":
                east = next(n for n, m in meanings.items() if m.quantity == "u")
                meanings[name] = replace(meanings[name], height=meanings[east].height)


def _is_pair(wanted: str, page: Page) -> bool:
    """Whether `wanted` names a channel that is made from components, such as ``u100,v100``."""
    parts = wanted.removesuffix(" direction").split(",")
    return len(parts) == 2 and all(part in page.sheet.columns for part in parts)


def doubt_about_speed(name: str) -> str | None:
    """What the name of a column that a user took for the mean speed suggests instead."""
    meaning = understand(name)
    if meaning.quantity in ("direction", "temperature", "pressure", "humidity", "density"):
        return f"a {meaning.quantity}"
    return _NOT_MEANS.get(meaning.statistic)

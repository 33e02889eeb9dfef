"""What each column of a table holds, going by its name, the header, the user and its values."""

from dataclasses import replace
from typing import TypeAlias

import numpy as np

from longwind.core.arrays import Floats
from longwind.core.errors import InputError
from longwind.core.messages import Option, note, set_by
from longwind.io.header import stated_height, stated_legend
from longwind.io.names import Meaning, understand
from longwind.io.options import ReadOptions
from longwind.io.page import Page
from longwind.io.remarks import Remarks, listed
from longwind.io.vocabulary import OTHER, VAGUE_SPEED, fold

Meanings: TypeAlias = dict[str, Meaning]

# A file of one quantity may name it in the header, over a column of plain values.
_VALUE, _PARAMETER = ("value", "wert"), {"parameter", "variable", "element"}
_NOT_MEANS = {"std": "a standard deviation", "max": "a gust or a maximum", "min": "a minimum"}


def page_meanings(page: Page, options: ReadOptions, stated: Meanings) -> Meanings:
    """The columns that hold one of a record's quantities, or a wind component.

    What metadata have `stated` of a column outranks its name.
    """
    legend = stated_legend(page.sheet.preamble)
    meanings = {}
    for name in page.value_columns:
        meaning = page.form.meaning(name, page.sheet)
        if not page.form.closed and not meaning.units and fold(name) in legend:
            words = legend[fold(name)]
            other = OTHER.occur_in(fold(words)) and not VAGUE_SPEED.occur_in(fold(words))
            meaning = Meaning() if other else _with_legend(meaning, understand(words))
        elif fold(name) in _VALUE and (told := legend.keys() & _PARAMETER):
            meaning = _with_legend(meaning, understand(legend[min(told)]))
        meanings[name] = stated.get(name, meaning)
    _apply_choices(meanings, page, options)
    meanings = {name: meaning for name, meaning in meanings.items() if meaning.quantity}
    winds = [n for n, m in meanings.items() if m.quantity in ("speed", "direction", "u", "v")]
    if not any(meanings[name].height for name in winds):
        height = stated_height(page.text)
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
    if options.u:
        meanings |= {n: Meaning() for n, m in meanings.items() if m.quantity in ("speed", "u", "v")}
    for quantity in ("speed", "direction", "u", "v"):
        wanted = getattr(options, quantity)
        if wanted is None or _is_pair(wanted, page):
            continue
        found = page.sheet.find(wanted)
        if not (names := [name for name in found if name in meanings]):
            raise InputError(
                Option(quantity, wanted), f" is a timestamp column of {page.sheet.source}."
            )
        # A name that is repeated over heights or statistics means those that fit.
        fitting = [name for name in names if is_mean(meanings[name], quantity)]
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


def without_rivals(meanings: Meanings, numbers: dict[str, Floats], remarks: Remarks) -> Meanings:
    """Blank the columns that stand for a speed or a direction only if there is no better one.

    A sample or a vector mean would otherwise pass for the twin of the true mean. A column of
    degrees that no word calls a direction must also swing like one.
    """
    means = {n: m for n, m in meanings.items() if n in numbers and m.statistic == "mean"}
    speeds = {n: m for n, m in means.items() if m.quantity == "speed"}
    heights = {m.height for m in speeds.values() if not (m.lesser or m.vague)}
    has_vane = any(m.quantity == "direction" and not m.vague for m in means.values())
    if blank := [n for n, m in speeds.items() if m.lesser and m.height in heights]:
        remarks += note(
            "read.lesser_speed",
            f"Passed over for a plain mean at the same height: {listed(blank)}.",
            *set_by("speed"),
        )
    vague = [n for n, m in means.items() if m.quantity == "direction" and m.vague]
    blank += [name for name in vague if has_vane or not swings(numbers[name])]
    return meanings | dict.fromkeys(blank, Meaning())


def settle_components(
    meanings: Meanings, numbers: dict[str, Floats]
) -> tuple[Meanings, list[tuple[str, str]]]:
    """Pair each U with the V of its height. A U or V that is never negative is a speed."""
    means = [name for name in numbers if meanings[name].statistic == "mean"]
    axes = {axis: [name for name in means if meanings[name].quantity == axis] for axis in "uv"}
    norths = {meanings[name].height: name for name in reversed(axes["v"])}
    pairs = [(name, norths.pop(h)) for name in axes["u"] if (h := meanings[name].height) in norths]
    settled = dict(meanings)
    sure = [m for n, m in meanings.items() if n in numbers and is_mean(m, "speed") and not m.vague]
    if not sure and not (axes["u"] and axes["v"]):
        signed = any(is_signed(numbers[name]) for name in axes["u"] + axes["v"])
        for name, meaning in meanings.items():
            if meaning.quantity in ("u", "v") and not signed:
                settled[name] = replace(meaning, quantity="speed")
    for name, meaning in meanings.items():
        doubtful = meaning.vague and is_mean(meaning, "speed") and name in numbers
        if doubtful and (sure or is_signed(numbers[name])):
            settled[name] = Meaning()
    measured = {meaning.height for meaning in sure}
    has_vane = any(m.quantity == "direction" for m in meanings.values())
    return settled, [(u, v) for u, v in pairs if meanings[u].height not in measured or not has_vane]


def doubt_about_speed(name: str) -> str | None:
    """What the name of a column that a user took for the mean speed suggests instead."""
    meaning = understand(name)
    if meaning.quantity in ("direction", "temperature", "pressure", "humidity", "density"):
        return f"a {meaning.quantity}"
    return _NOT_MEANS.get(meaning.statistic)


def is_mean(meaning: Meaning, *quantities: str | None) -> bool:
    """Whether a column holds the mean of one of the quantities."""
    return meaning.quantity in quantities and meaning.statistic == "mean"


def is_signed(raw: Floats) -> bool:
    """Whether values are negative as often as a wind component's are, codes aside."""
    negative = raw[raw < 0]
    return len(np.unique(negative)) > 1 and bool(20 * len(negative) > np.count_nonzero(raw >= 0))


def swings(raw: Floats) -> bool:
    """Whether degrees cover as much of the compass as a vane's do; a tilt's or a pitch's do not."""
    possible = raw[(raw >= 0) & (raw <= 360)]
    return bool(2 * len(possible) > np.count_nonzero(~np.isnan(raw)) and np.ptp(possible) > 120)

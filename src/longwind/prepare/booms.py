"""Several sensors become one speed for each height, and one direction."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from longwind.core.arrays import Bools, Floats, Ints
from longwind.core.climate import ratio
from longwind.core.directions import normalise, sector_centres, sector_of, wrap
from longwind.core.messages import Message, Option, Part, note, set_by, warning
from longwind.core.timestamps import DAY, HOUR, from_nanoseconds
from longwind.prepare.mast import EXCLUDE, Mast

_BINS = 36
# Sensors are compared above this speed [m/s], where their starting thresholds do not matter.
_WORKING = 3.0
# Twins differ by at most these fractions, in height and in their typical reading.
_SAME_HEIGHT = 0.03
_SAME_SPEED = 0.1
# A loss of this fraction against a twin is the tower's shadow; the flow around it gives less.
_SHADOW = 0.04
_SHADOW_HALF_WIDTH = 30.0


@dataclass(frozen=True, eq=False)
class Combined:
    """The speed at one height [m/s], and how it was made from the anemometers `names`.

    Attributes
    ----------
    bins : numpy.ndarray
        The direction bin of each step.
    ratios, shadowed : numpy.ndarray
        By anemometer and direction bin: its mean speed over the first one's, and whether it is
        in the tower's shadow. The last bin is for steps without a direction.
    """

    speed: Floats
    names: list[str]
    bins: Ints
    ratios: Floats
    shadowed: Bools


def levels(mast: Mast) -> list[list[str]]:
    """The anemometers of known height, grouped into twins; the chosen one comes first of all."""
    names = [name for name in mast.names("speed") if mast.height(name) > 0]
    groups: list[list[str]] = []
    for name in sorted(names, key=lambda name: (name != mast.speed, -mast.height(name))):
        group = next((group for group in groups if _are_twins(mast, group[0], name)), None)
        if group is None:
            groups.append([name])
        else:
            group.append(name)
    return groups


def same_height(mast: Mast, first: str, second: str) -> bool:
    """Whether two sensors are mounted within 3 % of one height."""
    return abs(mast.height(second) / mast.height(first) - 1) <= _SAME_HEIGHT


def _are_twins(mast: Mast, first: str, second: str) -> bool:
    """One height, and readings that show one wind; a sensor may be its forerunner's successor."""
    if not same_height(mast, first, second):
        return False
    a, b = mast.values[first], mast.values[second]
    rows = _some((np.maximum(a, b) > _WORKING) & (np.minimum(a, b) > 1.0))
    if not len(rows):
        return not (np.maximum(a, b) > _WORKING).any()
    return bool(np.median(np.abs(b[rows] / a[rows] - 1)) <= _SAME_SPEED)


def _some(mask: Bools) -> Ints:
    """A few thousand of the marked rows, evenly spread: enough for a typical value."""
    rows = np.flatnonzero(mask)
    return rows[:: len(rows) // 4000 + 1]


def combine(mast: Mast, names: list[str], direction: Floats) -> Combined:
    """One speed from twins: the mean of those clear of the tower at each step.

    Where one of these is missing, the others stand in, scaled by what they read against the
    combined speed in that direction bin. That also undoes the shadow on a sensor left alone.
    """
    height = mast.height(names[0])
    # Over a few percent of height, any ordinary exponent gives the same to a thousandth or two.
    speeds = [mast.values[names[0]]]
    speeds += [mast.values[n] * (height / mast.height(n)) ** (1 / 7) for n in names[1:]]
    bins = sector_of(direction, _BINS)
    ratios, measured = _ratios(speeds, bins, mast.step)
    shadowed = _shadows(ratios, measured, [mast.channels[name].bearing for name in names])
    weights = ~shadowed / (~shadowed).sum(axis=0)
    speed = np.zeros(len(bins))
    for own, weight in zip(speeds, weights, strict=True):
        share = weight[bins]
        speed += np.where(share > 0, share * own, 0.0)
    rows = np.flatnonzero(np.isnan(speed))
    scaled = np.array([own[rows] for own in speeds])
    scaled *= ((weights * ratios).sum(axis=0) / ratios)[:, bins[rows]]
    present = ~np.isnan(scaled)
    clear = present & ~shadowed[:, bins[rows]]
    used = np.where(clear.any(axis=0), clear, present)
    speed[rows] = ratio(np.where(used, scaled, 0.0).sum(axis=0), used.sum(axis=0))
    return Combined(speed, names, bins, ratios, shadowed)


def _ratios(speeds: list[Floats], bins: Ints, step: int) -> tuple[Floats, Bools]:
    """Each sensor's mean over the first one's by bin, and the bins with the data to tell."""
    ratios, measured = np.ones((len(speeds), _BINS + 1)), np.ones(_BINS + 1, dtype=bool)
    for row, speed in enumerate(speeds[1:], 1):
        both = (speeds[0] + speed > 2 * _WORKING) & (np.minimum(speeds[0], speed) > 1.0)
        group = bins[both]
        first = np.bincount(group, speeds[0][both], _BINS + 1)
        own = np.bincount(group, speed[both], _BINS + 1)
        enough = np.bincount(group, minlength=_BINS + 1) >= max(2 * HOUR / step, 6)
        if enough.any():
            by_bin = ratio(own, first)
            ratios[row] = np.where(enough, by_bin, np.median(by_bin[enough]))
        measured &= enough
    return ratios, measured


def _shadows(ratios: Floats, measured: Bools, bearings: list[float | None]) -> Bools:
    """Where each sensor is shadowed: as its ratios show, and in bins without data, by its boom."""
    relative = ratios[:, :_BINS] / np.median(ratios[:, :_BINS], axis=1, keepdims=True)
    loss = 1 - relative / relative.max(axis=0)
    found = loss > _SHADOW
    # A shadow's flanks are too slight to tell from scatter on their own.
    found |= (np.roll(found, 1, axis=1) | np.roll(found, -1, axis=1)) & (loss > 0)
    for row, bearing in enumerate(bearings):
        if bearing is not None:
            behind = np.abs(wrap(sector_centres(_BINS) - bearing - 180)) <= _SHADOW_HALF_WIDTH
            found[row] |= behind & ~measured[:_BINS]
    return np.pad(found & ~found.all(axis=0), ((0, 0), (0, 1)))


def describe_booms(mast: Mast, combined: Combined) -> Iterator[Message]:
    """Say how twins were combined, and warn if they disagree."""
    first, *twins = combined.names
    for name in mast.names("speed"):
        if name not in combined.names and same_height(mast, first, name):
            yield warning(
                "sensor.not_a_twin",
                f"{name} is at the height of {first} but does not agree with it, and was not used.",
                *_check_both("speed"),
            )
    if not twins:
        return
    filled = np.count_nonzero(np.isnan(mast.values[first]) & ~np.isnan(combined.speed))
    avoided = [
        f"{name} from {_arcs(shadowed[:_BINS])}"
        for name, shadowed in zip(combined.names, combined.shadowed, strict=True)
        if shadowed.any()
    ]
    shadow = f", leaving out {' and '.join(avoided)} as tower shadow" if avoided else ""
    gaps = f"; a twin filled {filled:,} of the steps in {first}" if filled else ""
    yield note(
        "sensor.twins_combined",
        f"The speed is the mean of {' and '.join(combined.names)}{shadow}{gaps}.",
        Option("speed"),
        " uses one column alone.",
    )
    for twin, ratios in zip(twins, combined.ratios[1:], strict=True):
        yield from _disagreements(mast, first, twin, ratios, combined.bins)


def _check_both(option: str) -> tuple[Part, ...]:
    return "Check both; ", Option(option), " chooses one."


def _arcs(marked: Bools) -> str:
    """Runs of direction bins as text, such as ``345–15°``."""
    starts = np.flatnonzero(marked & ~np.roll(marked, 1))
    width = 360 / _BINS
    ends = [start + np.argmin(np.roll(marked, -start)) for start in starts]
    return ", ".join(
        f"{(start - 0.5) * width % 360:g}–{(end - 0.5) * width % 360:g}°"
        for start, end in zip(starts, ends, strict=True)
    )


def _disagreements(
    mast: Mast, first: str, twin: str, ratios: Floats, bins: Ints
) -> Iterator[Message]:
    typical = float(np.median(ratios)) - 1
    if abs(typical) > 0.03:
        yield warning(
            "sensor.twins_differ",
            f"{twin} typically reads {100 * typical:+.1f} % against its twin {first}.",
            "Check their calibration; ",
            *set_by("calibration"),
        )
    expected, read = mast.values[first] * ratios[bins], mast.values[twin]
    both = expected + read > 2 * _WORKING
    week = (mast.stamps[both] - mast.stamps[0]) // (7 * DAY)
    weekly = ratio(np.bincount(week, read[both]), np.bincount(week, expected[both]))
    enough = np.bincount(week) >= max(DAY / mast.step, 6)
    if not enough.any():
        return
    apart = np.flatnonzero(enough & (np.abs(weekly / np.median(weekly[enough]) - 1) > 0.04))
    if len(apart) >= 2:
        began = from_nanoseconds(mast.stamps[0] + apart * 7 * DAY)[0]
        yield warning(
            "sensor.twins_drift",
            f"{first} and {twin} drift more than 4 % apart in {len(apart)} weeks, the first from "
            f"{began:%Y-%m-%d}. One may be worn or iced.",
            *EXCLUDE,
        ).on(began)


def fill_direction(mast: Mast) -> Floats:
    """The chosen vane, its gaps filled from the others, nearest in height first.

    Each is turned by its mean difference from the direction so far. One that does not follow
    that direction is left out.
    """
    direction, height = mast.values[mast.direction], mast.height(mast.direction)
    others = [name for name in mast.names("direction") if name != mast.direction]
    windy = mast.values[mast.speed] > _WORKING
    for name in sorted(others, key=lambda n: np.nan_to_num(abs(mast.height(n) - height), nan=1e9)):
        other = mast.values[name]
        gaps = np.isnan(direction) & ~np.isnan(other)
        rows = _some(windy & ~np.isnan(direction + other))
        mean = np.exp(1j * np.radians(direction[rows] - other[rows])).mean() if len(rows) else 1
        turn = math.degrees(np.angle(mean))
        vanes = f"{mast.direction} and {name}"
        if abs(mean) < 0.8:
            mast.messages.append(
                warning(
                    "direction.vanes_unrelated",
                    f"The vanes {vanes} do not move together.",
                    *_check_both("direction"),
                )
            )
            continue
        if abs(turn) > 20 and not abs(math.log(mast.height(name) / height)) > math.log(2.5):
            mast.messages.append(
                warning(
                    "direction.vanes_differ",
                    f"The vanes {vanes} differ by {abs(turn):.0f}° on average.",
                    "One may be misaligned; ",
                    Option("vane_offset"),
                    " turns it.",
                )
            )
        if gaps.any():
            direction = np.where(gaps, normalise(other + turn), direction)
            mast.messages.append(
                note(
                    "direction.filled",
                    f"{name}, turned by {turn:+.1f}° to match, filled {gaps.sum():,} of the steps "
                    f"in {mast.direction}.",
                )
            )
    return direction

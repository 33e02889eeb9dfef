"""Checks of the directions: a site's against its references', and a reference's over the years."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from longwind.core.arrays import Floats, Ints
from longwind.core.directions import sector_of
from longwind.core.messages import Message, Option, warning
from longwind.core.series import WindSeries
from longwind.core.timestamps import from_nanoseconds, month_numbers, month_starts, nanoseconds
from longwind.prepare.adjustments import undo_offset
from longwind.prepare.changes import Change, Noise, blocks, find_change, without_sectors
from longwind.prepare.consistency import steady_years
from longwind.prepare.pairing import Pairs

#: In degrees. A third of a sector moves the rose visibly.
_NOISE = Noise(wander=2.0, seasons=3.0, size=10.0, score=4.5, share=0.5)
#: A lone record's rose must turn this far [degrees], and by this many standard errors.
_ROSE_TURN, _ROSE_SCORE = 20.0, 5.0
_ORDERS = np.arange(1, 5)


def turn_between(stamps: Ints, speed: Floats, one: Floats, other: Floats) -> Change | None:
    """A significant change in the angle between two directions, in the stronger winds."""
    rows = ~np.isnan(speed + one + other)
    if rows.sum() < 100:
        return None
    rows &= speed >= np.median(speed[rows])
    stamps, turn = stamps[rows], (one - other)[rows]
    block = blocks(stamps)
    parts = (np.bincount(block, part(np.radians(turn))) for part in (np.sin, np.cos))
    means = np.degrees(np.arctan2(*parts))
    # The circle is cut where no block lies, so that even half a turn is a plain step.
    ordered = np.sort(means[np.unique(block)])
    gaps = np.diff(ordered, append=ordered[0] + 360)
    angles = (turn - ordered[gaps.argmax()] - gaps.max() / 2) % 360
    change = find_change(stamps, without_sectors(angles, sector_of(other[rows]), block), _NOISE)
    if (
        change
        and change.significant
        and abs(angle := (change.size + 180) % 360 - 180) >= _NOISE.size
    ):
        return replace(change, size=angle)
    return None


def turn_of_rose(series: WindSeries) -> Change | None:
    """A date from which a record's rose is clearly its earlier rose, turned.

    Each month's rose is its first four harmonics. For every split with a year on either side, the
    angle is found that best lays the one side's over the other's.
    """
    known = ~np.isnan(series.direction)
    months, month = np.unique(month_numbers(series.index)[known], return_inverse=True)
    if len(months) < 60:
        return None
    roses = np.bincount(month * 36 + sector_of(series.direction[known], 36), None, len(months) * 36)
    roses = roses.reshape(-1, 36)
    full = roses.sum(axis=1) >= np.median(roses.sum(axis=1)) / 2
    months, roses = months[full], roses[full]
    waves = np.exp(1j * np.radians(np.outer(np.arange(0, 360, 10), _ORDERS)))
    harmonics = roses @ waves / roses.sum(axis=1, keepdims=True)
    # Neighbouring months show the scatter whatever the turn; this is the variance of one part.
    variance = np.mean(np.abs(np.diff(harmonics, axis=0)) ** 2, axis=0) / 4 + 1e-6
    count = np.arange(12, len(months) - 11)[:, None]
    if not len(count):
        return None
    sums = np.cumsum(harmonics, axis=0)
    before, after = sums[count[:, 0] - 1] / count, sums[-1] - sums[count[:, 0] - 1]
    weight = count * (len(months) - count) / len(months) / variance
    products = 2 * weight * after / (len(months) - count) * before.conj()
    angles = np.arange(-180, 180)
    gains = (products @ (np.exp(-1j * np.radians(np.outer(_ORDERS, angles))) - 1)).real
    split, best = np.unravel_index(gains.argmax(), gains.shape)
    score, angle = math.sqrt(max(gains.max(), 0.0)), float(angles[best])
    if score < _ROSE_SCORE or abs(angle) < _ROSE_TURN:
        return None
    return Change(from_nanoseconds(month_starts(months[count[split]]))[0], angle, score, True)


def check_directions(site: WindSeries, pairs: Pairs) -> Iterator[Message]:
    """Name a reference's direction or the site's vane if it turns at some date."""
    first, stamps = pairs.references[0], nanoseconds(pairs.references[0].index)
    campaign, turned = nanoseconds(pairs.index), []
    own = turn_between(campaign, pairs.x + pairs.y, pairs.site_direction, pairs.direction)
    for series in pairs.references:
        others = [s for s in pairs.references if s is not series and (s.direction >= 0).any()]
        found = [turn_between(stamps, series.speed, series.direction, s.direction) for s in others]
        # With one other to compare, the rose or the site must tell which of the two has turned.
        change, witness = turn_of_rose(series), ""
        if found and found[0] and all(found):
            seen = series is first and own and own.is_near(found[0])
            if len(found) > 1 or change or seen:
                change, witness = found[0], " against the other references"
            elif (
                series is first and not turn_of_rose(others[0]) and not _within(found[0], campaign)
            ):
                change, witness = found[0], f" against {others[0].source}, or the other way round"
        if change:
            turned.append((series, change))
            yield warning(
                "direction.reference_step",
                f"The direction in {series.source} shows {_in_words(change, '%Y-%m')}{witness}, so "
                "the long-term rose and the sectors' speeds may be wrong.",
                "Use another reference",
                *steady_years(change, campaign),
            )
    if own and any(series is first and own.is_near(change, 90) for series, change in turned):
        return
    vane, against = site.direction_column or "direction", first.source
    if own is None and site.record:
        table, index = site.record.table, nanoseconds(site.index)
        vanes = [c.name for c in site.record.find("direction") if c.name != vane]
        found = [
            turn_between(index, site.speed, site.direction, table[n].to_numpy()) for n in vanes
        ]
        if found and all(found) and (len(found) > 1 or np.isnan(pairs.direction).all()):
            own, against = found[0], " and ".join(vanes)
    if own:
        yield warning(
            "direction.vane_step",
            f"The vane {vane} shows {_in_words(own)} against {against}, so the rose may be wrong.",
            *("If its earlier values are right, ", undo_offset(vane, own), " mends it."),
        ).on(own.date, own.stop)
    else:
        yield from _doubtful(pairs)


def _within(change: Change, campaign: Ints) -> bool:
    return bool(change.profile(campaign).std() > 0.3)


def _in_words(change: Change, form: str = "%Y-%m-%d") -> str:
    return change.in_words(f"{change.size:+.0f}°", form)


def _doubtful(pairs: Pairs) -> Iterator[Message]:
    """Warn if, in the stronger half of the winds, the two directions are far apart or unrelated."""
    turn = np.radians(pairs.site_direction - pairs.direction)
    turn = turn[~np.isnan(turn) & (pairs.x >= np.median(pairs.x)) & (pairs.y >= np.median(pairs.y))]
    if len(turn) < 50:
        return
    mean = np.exp(1j * turn).mean()
    veer, names = np.angle(mean, deg=True), f"{pairs.site.source} and {pairs.references[0].source}"
    if abs(mean) < 0.5:
        yield warning(
            "direction.unrelated",
            f"The directions of {names} hardly agree, so the long-term rose may be wrong.",
            "Check the columns and their units; ",
            Option("direction"),
            " and ",
            Option("direction", owner="reference"),
            " choose others.",
        )
    elif abs(veer) > 45:
        yield warning(
            "direction.veer",
            f"The directions of {names} differ by {veer:+.0f}° on average.",
            "Unless the terrain turns the wind so far, check that both give where the wind comes "
            "from, and the vane; ",
            Option("vane_offset"),
            " turns it.",
        )

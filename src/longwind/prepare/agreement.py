"""Faults that show only when site and reference are set side by side."""

from collections.abc import Iterator

import numpy as np

from longwind.core.arrays import Bools, Floats
from longwind.core.messages import Message, Option, warning
from longwind.core.timestamps import from_nanoseconds, nanoseconds
from longwind.prepare.pairing import Pairs

#: Fewer gaps than this are outages, whose weather is chance.
_FEWEST_GAPS = 20
_LEAST_EFFECT = 0.01


def selective_gaps(pairs: Pairs) -> Iterator[Message]:
    """Warn if one series has its gaps in weaker or stronger wind, as when calms were left blank."""
    stamps, step = nanoseconds(pairs.index), pairs.site.step.value
    grid = from_nanoseconds(np.arange(stamps[0], stamps[-1] + 1, step))
    both = (pairs.site, pairs.references[0])
    speeds = [series.frame["speed"].reindex(grid).to_numpy() for series in both]
    for (gappy, other), own, witness in zip((both, both[::-1]), speeds, speeds[::-1], strict=True):
        effect = _effect(np.isnan(own), witness)
        if abs(effect) >= _LEAST_EFFECT:
            yield warning(
                "overlap.selective_gaps",
                f"The gaps in {gappy.source} fall in {'light' if effect > 0 else 'strong'} winds: "
                f"leaving them out changes the mean of {other.source} by {100 * effect:+.1f} %, "
                "and may bias the result likewise.",
                "If calms were left blank, write them as 0.",
            )


def _effect(missing: Bools, witness: Floats) -> float:
    seen = ~np.isnan(witness)
    gaps = np.count_nonzero(np.diff((missing & seen).astype(int)) == 1)
    if gaps < _FEWEST_GAPS:
        return 0.0
    kept, lost = witness[seen & ~missing], witness[seen & missing]
    # Each gap counts as one observation, so that long outages in calm weeks stay chance.
    lengths = np.bincount(np.cumsum(np.diff(missing, prepend=False))[seen & missing])
    chance = kept.std() * np.sqrt(np.sum(lengths**2.0)) / len(lost)
    clear = abs(lost.mean() - kept.mean()) > 3.5 * chance
    return float(kept.mean() / witness[seen].mean() - 1) if clear else 0.0


def doubtful_directions(pairs: Pairs) -> Iterator[Message]:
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

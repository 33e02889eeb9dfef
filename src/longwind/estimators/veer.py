"""Veer: how far the wind at the site is turned from the reference's, by reference direction."""

from collections.abc import Sequence

import numpy as np

from longwind.core.arrays import Floats
from longwind.core.directions import sector_edges, sector_of
from longwind.prepare.pairing import Pairs

#: A sector with fewer usable pairs takes the veer of all directions.
_LEAST_PAIRS = 5


def window_sums(per_degree: Floats, width: int) -> Floats:
    """Add sums per whole degree (last axis) over [c − width/2, c + width/2) for each degree c."""
    before = width // 2
    padded = per_degree[..., np.arange(-before - 1, 359 + width - before) % 360]
    running = np.cumsum(padded, axis=-1)
    return running[..., width:] - running[..., :-width]


def fit_veer(pairs: Pairs, sectors: int | Sequence[float], window: int | None = None) -> Floats:
    """The circular mean of site minus reference direction in each sector [degrees, clockwise].

    Light winds wander, so only steps count at which both speeds reach 3 m/s or half their mean,
    whichever is less. With `window`, there are 360 overlapping sectors of that width. The veer is
    zero where the site has no directions.
    """
    turn = pairs.site_direction - pairs.direction
    use = ~np.isnan(turn)
    for speed in (pairs.x, pairs.y):
        use &= speed >= min(3.0, speed.mean() / 2)
    size, direction, turn = len(sector_edges(sectors)), pairs.direction[use], turn[use]
    group = direction.astype(np.intp) % 360 if window else sector_of(direction, sectors)
    angle = np.radians(turn)
    weights = (np.sin(angle), np.cos(angle), None)
    sums = np.array([np.bincount(group, weight, size) for weight in weights], dtype=float)
    overall = sums.sum(axis=1, keepdims=True)
    if window:
        sums = window_sums(sums, window)
    east, north, _ = np.where(sums[2] >= _LEAST_PAIRS, sums, overall)
    return np.degrees(np.arctan2(east, north))

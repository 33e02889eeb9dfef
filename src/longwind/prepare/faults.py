"""Faults that show in one sensor's own values. Each function marks the values to remove.

Timestamps and steps are in nanoseconds. Missing values are passed over, so a fault is still found
when it has holes in it, and a run's duration is the time that its values cover.
"""

import numpy as np
import pandas as pd

from longwind.core.arrays import Bools, Floats, Ints
from longwind.core.series import Quantity
from longwind.core.timestamps import HOUR

#: A stopped cup anemometer logs its calibration offset, which lies below this [m/s].
CALM = 0.5

#: What a mean value can be, in the units of `Quantity`.
RANGES: dict[Quantity, tuple[float, float]] = {
    "speed": (0.0, 80.0),
    "direction": (0.0, 360.0),
    "temperature": (183.0, 335.0),
    "pressure": (45e3, 110e3),
}

# For hourly data: the resolution of coarse station records, and a time for which they do not
# truly stay on one value. The longest real runs at 26 Dutch stations are 37 h and 53 h.
_COARSE = {"speed": (1.0, 48 * HOUR), "direction": (10.0, 72 * HOUR)}
#: A dead sensor's last digit may flicker by this much, and no air stays so for these days. An iced
#: thermometer may well rest at freezing for a week.
FLAT: dict[Quantity, tuple[float, int]] = {
    "temperature": (0.25, 10),
    "pressure": (25.0, 3),
}
_FEWEST_VALUES = 6
_RUNS_PER_BLOCK = 256


def spells(mask: Bools) -> tuple[Ints, Ints]:
    """The first position of each run of True, and the position after its last."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2]


def covering(starts: Ints, stops: Ints, size: int) -> Bools:
    """The inverse of `spells`; the runs may overlap."""
    mask = np.zeros(size, dtype=bool)
    for start, stop in zip(starts.tolist(), stops.tolist(), strict=True):
        mask[start:stop] = True
    return mask


def out_of_range(values: Floats, quantity: Quantity) -> Bools:
    """Values outside `RANGES`; the limits themselves are valid."""
    low, high = RANGES[quantity]
    return (values < low) | (values > high)


def stuck(values: Floats, step: int, quantity: Quantity) -> Bools:
    """Runs of one speed or direction that last too long for the data's own coarseness.

    The limit is T·√(resolution / R · pace / 1 h), where T and R are 48 h and 1 m/s for speed,
    and 72 h and 10° for direction, and is at least an hour and six paces. The pace is the step,
    or longer if each value is written several times. Resolution and pace are taken from the
    values around the run, as a long record may change both. Calms are left to `false_calms`.
    """
    valid = ~np.isnan(values)
    known = values[valid]
    first, last = spells(known[1:] == known[:-1])
    duration = (last + 1 - first) * step
    suspect = duration >= max(HOUR, _FEWEST_VALUES * step)
    if quantity == "speed":
        suspect &= known[first] > CALM
    first, last, duration = first[suspect], last[suspect], duration[suspect]
    if len(first):
        coarse, patience = _COARSE[quantity]
        resolution, repeats = _coarseness(known, first, coarse)
        pace = repeats * float(step)
        limit = patience * np.sqrt(resolution / coarse * pace / HOUR)
        found = duration >= np.maximum(limit, _FEWEST_VALUES * pace)
        first, last = first[found], last[found]
    return _spread(covering(first, last + 1, len(known)), valid)


def flat(values: Floats, step: int, quantity: Quantity) -> Bools:
    """Values of the air that stay within `FLAT` for its days and for six values."""
    valid = ~np.isnan(values)
    least, days = FLAT[quantity]
    width = max(_FEWEST_VALUES, days * 24 * HOUR // step)
    window = pd.Series(values[valid]).rolling(width)
    starts, stops = spells((window.max() - window.min() < least).to_numpy())
    return _spread(covering(starts + 1 - width, stops, int(valid.sum())), valid)


def _coarseness(values: Floats, positions: Ints, default: float) -> tuple[Floats, Ints]:
    """Around each position: the usual gap between distinct values, and the usual run length."""
    starts = np.flatnonzero(np.append(True, values[1:] != values[:-1]))
    lengths = np.diff(starts, append=len(values))
    width = min(_RUNS_PER_BLOCK, len(starts))
    if width < 4:
        return np.full(len(positions), default), np.ones(len(positions), dtype=int)
    blocks, block = np.unique(np.searchsorted(starts, positions) // width, return_inverse=True)
    runs = np.minimum(blocks * width, len(starts) - width)[:, None] + np.arange(width)
    gaps = np.diff(np.sort(values[starts[runs]]))
    gaps = np.sort(np.where(gaps > 1e-6, gaps, np.inf))
    # Low quantiles: neither an interpolated value nor the sparse tails may decide.
    resolution = gaps[np.arange(len(gaps)), (np.isfinite(gaps).sum(axis=1) + 4) // 8]
    return resolution[block], np.sort(lengths[runs])[block, width // 4]


def false_calms(speed: Floats, stamps: Ints, step: int) -> Bools:
    """Runs at or below `CALM` that are too long, or too sudden, to be weather.

    Too long is 24 h and six values, or, at a station with many calms, four times the length
    that nine in ten of them stay under. Too sudden is a fall from a fresh wind and a return to
    one, each within an hour. A fresh wind is 5 m/s, or eight times the mean change per step.
    One low value that is not zero is kept, as the centre of a low passes like that.
    """
    valid = ~np.isnan(speed)
    known = speed[valid]
    starts, stops = spells(known <= CALM)
    if not len(starts):
        return np.zeros(len(speed), dtype=bool)
    length = stops - starts
    usual = np.quantile(length, 0.9) if len(length) >= 30 else 0
    found = length >= max(24 * HOUR / step, _FEWEST_VALUES, 4 * usual)
    before, after = _neighbours(known, stamps[valid], starts, stops, HOUR)
    sudden = np.minimum(before, after) >= max(5.0, 8 * _mean_change(known))
    found |= sudden & ((length > 1) | (known[starts] == 0))
    return _spread(covering(starts[found], stops[found], len(known)), valid)


def spikes(speed: Floats, stamps: Ints, step: int) -> Bools:
    """Lone values more than twice both neighbours, and more than a jump above them.

    The jump is 12 m/s, or ten times the mean change per step if that is more, as it is in daily
    data. Two or three values together need twice the jump, since a squall can last that long.
    """
    valid = ~np.isnan(speed)
    known = speed[valid]
    jump = max(12.0, 10 * _mean_change(known))
    rises = np.flatnonzero(np.diff(known) > jump) + 1
    found = np.zeros(len(known), dtype=bool)
    for width in (1, 2, 3) if len(rises) else ():
        starts = rises[rises + width < len(known)]
        level = np.min([known[starts + offset] for offset in range(width)], axis=0)
        around = np.maximum(
            *_neighbours(known, stamps[valid], starts, starts + width, max(step, HOUR))
        )
        starts = starts[level - around > np.maximum(around, jump * min(width, 2))]
        found |= covering(starts, starts + width, len(known))
    return _spread(found, valid)


def _mean_change(values: Floats) -> float:
    """The mean size of a step's change, with the faults being sought held to 5 m/s."""
    return float(np.minimum(np.abs(np.diff(values)), 5.0).sum()) / max(len(values) - 1, 1)


def _neighbours(
    values: Floats, stamps: Ints, starts: Ints, stops: Ints, reach: int
) -> tuple[Floats, Floats]:
    """The values just before and after each run; NaN if there is none within `reach`."""

    def beside(inside: Ints, outside: Ints) -> Floats:
        outside = np.clip(outside, 0, len(values) - 1)
        near = (outside != inside) & (np.abs(stamps[outside] - stamps[inside]) <= reach)
        return np.where(near, values[outside], np.nan)

    return beside(starts, starts - 1), beside(stops - 1, stops)


def _spread(found: Bools, valid: Bools) -> Bools:
    """A mask over the valid values as a mask over all."""
    mask = np.zeros(len(valid), dtype=bool)
    if found.any():
        mask[valid] = found
    return mask

"""The likeliest lasting change in a comparison of two records: a step, a spell or a drift.

The comparison is averaged in blocks of a week or more. Each shape is fitted at every date by
generalised least squares, with the seasons and a slow wander as part of the noise. One year of
data thus needs a larger change than several do.
"""

import math
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from longwind.core.arrays import Floats, Ints
from longwind.core.climate import group_mean, ratio
from longwind.core.timestamps import DAY, YEAR

Shape: TypeAlias = Literal["step", "spell", "drift"]
_FEWEST_BLOCKS, _MOST_BLOCKS, _EDGE = 12, 180, 3
#: What its second date must add to a squared score. It is the best of many, so it always adds some.
_SECOND_DATE = {"step": 0.0, "drift": 7.0, "spell": 12.0}


class Noise(NamedTuple):
    """What a sound comparison does by itself, and what stands out from that.

    Attributes
    ----------
    wander, seasons : float
        One sigma of a slow wander, and of the yearly cycle's amplitude. Each is at least `share` of
        the blocks' own scatter, as records that differ more from week to week also wander more.
    memory : float
        How long the wander lasts [years].
    size, score : float
        The least size of a significant change, and its least size in standard errors. A change
        that sets apart under a third of the record must be larger in proportion. The score is
        high because it is the best of all dates.
    """

    wander: float
    seasons: float
    size: float
    score: float = 4.0
    share: float = 0.0
    memory: float = 1 / 6


@dataclass(frozen=True)
class Change:
    """A step at `date`, a spell from then until `stop`, or a steady drift between the two.

    Attributes
    ----------
    size : float
        The changed level over the earlier one, minus 1; for angles and times, their difference.
    score : float
        The size in standard errors.
    significant : bool
        Whether it is both too clear to be weather and large enough to matter.
    """

    date: pd.Timestamp
    size: float
    score: float
    significant: bool
    shape: Shape = "step"
    stop: pd.Timestamp | None = None

    def profile(self, stamps: Ints) -> Floats:
        """How much of the change holds at each timestamp, from 0 to 1."""
        start, stop = self.date.value, self.stop.value if self.stop else np.inf
        if self.shape == "drift":
            return np.clip((stamps - start) / (stop - start), 0.0, 1.0)
        return ((stamps >= start) & (stamps < stop)).astype(float)

    def effect(self, campaign: Ints, period: Ints) -> float:
        """How much higher it makes the campaign's speeds than the period's, as a logarithm."""
        shares = self.profile(campaign).mean() - self.profile(period).mean()
        return math.log1p(self.size) * float(shares)

    def inverse(self) -> "Change":
        """The change of a ratio, as the other of the two records sees it."""
        return replace(self, size=1 / (1 + self.size) - 1)

    def is_near(self, other: "Change", days: float = 45) -> bool:
        """Whether the two have a date in common, and so probably a cause."""
        own, theirs = ([c.date.value, (c.stop or c.date).value] for c in (self, other))
        return bool(np.abs(np.subtract.outer(own, theirs)).min() <= days * DAY)

    def in_words(self, size: str = "", form: str = "%Y-%m-%d") -> str:
        """Such as ``a step of -8.0 % around 2016-07-01``; `size` replaces the percentage."""
        size = size or f"{100 * self.size:+.1f} %"
        if self.stop is None:
            return f"a step of {size} around {self.date:{form}}"
        kind = "drift" if self.shape == "drift" else "passing change"
        return f"a {kind} of {size} from about {self.date:{form}} to {self.stop:{form}}"


def find_change(
    stamps: Ints, values: Floats, noise: Noise, expected: Floats | None = None
) -> Change | None:
    """The likeliest change in `values`, or in their ratio to `expected`; None under 12 weeks."""
    weights = np.ones(len(values)) if expected is None else expected
    valid = ~np.isnan(values + weights)
    if not valid.any():
        return None
    stamps, values, weights = stamps[valid], values[valid], weights[valid]
    block = blocks(stamps)
    counts = np.bincount(block)
    means = ratio(np.bincount(block, values), np.bincount(block, weights))
    usable = (counts >= np.median(counts[counts > 0]) / 2) & ((means > 0) | (expected is None))
    kept = np.flatnonzero(usable)
    if len(kept) < _FEWEST_BLOCKS:
        return None
    times = stamps[np.searchsorted(block, kept)]
    levels = means[kept] if expected is None else np.log(means[kept])
    years = (times - times[0]) / YEAR
    levels, precision = _weighed(years, levels, noise)
    shape, first, last, change, score = _best_shape(years, levels, precision)

    def edge(at: int, rise: float) -> pd.Timestamp:
        """The day near a block's start on which the values cross between the two levels."""
        moment = times[at]
        if shape != "drift":
            near = slice(*np.searchsorted(stamps, times[[at - 2, min(at + 2, len(times) - 1)]]))
            middle = float(np.median(levels[max(at - 5, 0) : at]) + np.median(levels[at : at + 5]))
            middle = middle / 2 if expected is None else math.exp(middle / 2)
            excess = rise * (values[near] - middle * weights[near])
            moment = stamps[near][np.argmin(np.cumsum(excess) - excess)]
        return pd.Timestamp(int(moment), tz="UTC").round("D")

    stop = None if shape == "step" else edge(last, -change)
    found = Change(edge(first, change), change, score, False, shape, stop)
    # A step within a block leaves that block between the levels, so the size is fitted again.
    profile = group_mean(found.profile(stamps), block, len(means), weights)[kept]
    change = float(profile @ precision @ levels / max(float(profile @ precision @ profile), 1e-9))
    size, share = change if expected is None else math.expm1(change), float(profile.mean())
    large = abs(size) * min(3 * share, 3 - 3 * share, 1) >= noise.size
    return replace(found, size=size, significant=bool(large and score >= noise.score))


def blocks(stamps: Ints) -> Ints:
    """The number of each rising timestamp's week, or longer block in a long record."""
    length = max(7, math.ceil((stamps[-1] - stamps[0]) / (_MOST_BLOCKS * DAY))) * DAY
    return (stamps - stamps[0]) // length


def without_sectors(values: Floats, sector: Ints, block: Ints) -> Floats:
    """The values less each sector's usual departure from the mean of its own block.

    Plain sector means would take up part of a change, wherever the winds differ before and after.
    """
    for _ in range(3):
        within = values - group_mean(values, block, int(block.max()) + 1)[block]
        values = values - np.nan_to_num(group_mean(within, sector, int(sector.max()) + 1))[sector]
    return values


def _weighed(years: Floats, levels: Floats, noise: Noise) -> tuple[Floats, Floats]:
    """The blocks' levels with outliers held back, and the inverse of their covariance."""
    # Differences of neighbours show the scatter whatever the change; 0.954 σ is their median size.
    scatter = max(float(np.median(np.abs(np.diff(levels)))) / 0.954, noise.wander / 5)
    around = pd.Series(levels).rolling(5, center=True, min_periods=1).median().to_numpy()
    levels = np.clip(levels, around - 3 * scatter, around + 3 * scatter)
    lag = np.abs(years[:, None] - years)
    wander, seasons = (max(own, noise.share * scatter) for own in (noise.wander, noise.seasons))
    covariance = scatter**2 * np.eye(len(levels)) + wander**2 * np.exp(-lag / noise.memory)
    covariance += seasons**2 * (np.cos(2 * np.pi * lag) + 0.14 * np.cos(4 * np.pi * lag))
    precision = np.linalg.inv(covariance)
    shared = precision.sum(axis=0)
    return levels, precision - np.outer(shared, shared) / shared.sum()  # the mean level is free


def _best_shape(
    years: Floats, levels: Floats, precision: Floats
) -> tuple[Shape, int, int, float, float]:
    """The shape, its first and last block, its size and its score."""
    count = len(levels)
    first, last = np.triu_indices(count, _EDGE)
    # A shorter spell may be a few odd weeks of weather.
    inner = (first >= _EDGE) & (last <= count - _EDGE) & (last - first >= 5)
    steps = np.arange(_EDGE, count - _EDGE + 1)
    slow = last - first >= count // 6
    rises, ramps = np.tri(count), np.maximum(years[:, None] - years, 0.0)
    # Each shape is one column of a basis less another. The first column of `rises` is the level.
    shapes: dict[Shape, tuple[Floats, Ints, Ints]] = {
        "step": (rises, steps, np.zeros_like(steps)),
        "spell": (rises, first[inner], last[inner]),
        "drift": (ramps, first[slow], last[slow]),
    }
    found = []
    for shape, (basis, one, other) in shapes.items():
        products, moments = basis.T @ precision @ basis, basis.T @ precision @ levels
        information = products[one, one] + products[other, other] - 2 * products[one, other]
        change = (moments[one] - moments[other]) / information
        squared = change**2 * information
        squared -= _SECOND_DATE[shape] * ((one > 0) | (other < count - 1))
        best = int(np.argmax(squared))
        span = years[other[best]] - years[one[best]] if shape == "drift" else 1.0
        found.append((squared[best], shape, one[best], other[best], change[best] * span))
    score, name, start, stop, size = max(found)
    return name, int(start), int(stop), float(size), math.sqrt(max(score, 0.0))

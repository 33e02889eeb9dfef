"""Numerical helpers: statistics of two series, random scatter, and root finding."""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd

from longwind.core.arrays import Floats, Ints
from longwind.core.climate import ratio


def find_root(rising: Callable[[float], float], low: float, high: float) -> float:
    """Where a rising function crosses zero in [low, high], or the nearer end if it does not."""
    # Ridders's method. Loading scipy's would take longer than all the searches of a report.
    if (below := rising(low)) >= 0:
        return low
    if (above := rising(high)) <= 0:
        return high
    root = math.inf
    for _ in range(100):
        centre = rising(middle := (low + high) / 2)
        last, root = root, middle - (middle - low) * centre / math.sqrt(centre**2 - below * above)
        if not (value := rising(root)) or abs(root - last) <= 1e-13 * (1 + abs(root)):
            break
        for place, found in (middle, centre), (root, value):
            if low < place < high and found:
                low, below, high, above = (
                    (place, found, high, above) if found < 0 else (low, below, place, found)
                )
    return float(root)


def ar1(generator: np.random.Generator, size: int, persistence: float) -> Floats:
    """Standard normal draws in which neighbours have the correlation ρ = `persistence`, in [0, 1).

    e(t) = ρ·e(t−1) + √(1 − ρ²)·ε(t) is an exponentially weighted mean of ε·√((1 + ρ)/(1 − ρ)).
    pandas computes that, and scipy's filters take long to import.
    """
    draws = generator.standard_normal(size)
    draws[1:] *= math.sqrt((1 + persistence) / (1 - persistence))
    return pd.Series(draws).ewm(alpha=1 - persistence, adjust=False).mean().to_numpy(copy=True)


def clip_keeping_sums(values: Floats, sums: Floats, group: Ints) -> Floats:
    """max(values + c, 0), with each group's c chosen so that the group adds up to `sums`.

    Clipping alone would raise the mean. The sum is convex and piecewise linear in c, so Newton's
    method from the unclipped solution ends exactly, after a few passes.
    """
    size = len(sums)
    sums = np.maximum(sums, 0.0)
    shift = ratio(sums - np.bincount(group, values, size), np.bincount(group, minlength=size), 0.0)
    for _ in range(50):
        clipped = np.maximum(values + shift[group], 0.0)
        excess = np.bincount(group, clipped, size) - sums
        if (excess <= 1e-10 * (1 + sums)).all():
            break
        shift -= ratio(excess, np.bincount(group, clipped > 0, size), 0.0)
    return clipped


def concurrent(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """The steps at which both are valid."""
    both = ~(np.isnan(first) | np.isnan(second))
    return first[both], second[both]


def correlation(first: Floats, second: Floats) -> float:
    """Pearson's r; NaN for fewer than three pairs or a constant series."""
    x, y = concurrent(first, second)
    if len(x) < 3 or np.ptp(x) == 0 or np.ptp(y) == 0:
        return math.nan
    x, y = x - x.mean(), y - y.mean()
    return min(1.0, max(-1.0, float(x @ y) / math.sqrt((x @ x) * (y @ y))))


def autocorrelation(values: Floats, lag: int = 1) -> float:
    """Correlation of an evenly spaced series with itself `lag` steps later; gaps are NaN."""
    return correlation(values[:-lag], values[lag:])


def rmse(predicted: Floats, measured: Floats) -> float:
    """Root mean square error; NaN without a pair."""
    x, y = concurrent(predicted, measured)
    return math.sqrt(np.mean((x - y) ** 2)) if len(x) else math.nan


def relative_bias(predicted: Floats, measured: Floats) -> float:
    """Σ predicted / Σ measured − 1, a fraction; NaN if the measured sum is zero."""
    x, y = concurrent(predicted, measured)
    return float(x.sum() / y.sum() - 1) if y.sum() else math.nan


def two_sided_p_value(score: float, freedom: int) -> float:
    """P(|T| > |score|) for Student's t, by the exact series of Abramowitz and Stegun, 26.7.3-4.

    Every correction tests a trend, and loading scipy for it would add a sixth to the whole run.
    """
    angle = math.atan(abs(score) / math.sqrt(freedom))
    powers = np.arange(freedom % 2, freedom - 1, 2)
    weights = np.cumprod(np.where(powers < 2, 1.0, (powers - 1) / np.maximum(powers, 1)))
    inside = math.sin(angle) * float(weights @ math.cos(angle) ** powers)
    return max(1 - (2 / math.pi * (angle + inside) if freedom % 2 else inside), 0.0)

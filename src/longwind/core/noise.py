"""Persistent random scatter, and adding it to speeds without moving their mean."""

import math

import numpy as np
import pandas as pd

from longwind.core.arrays import Floats, Ints
from longwind.core.climate import ratio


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

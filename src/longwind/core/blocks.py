"""Cutting a record into blocks of time, which unlike single steps are nearly independent."""

import numpy as np
import pandas as pd

from longwind.core.arrays import Ints
from longwind.core.timestamps import nanoseconds


def time_blocks(index: pd.DatetimeIndex, length: int) -> Ints:
    """The block of each timestamp: blocks last `length` [ns] from the first, and are numbered
    without holes."""
    stamps = nanoseconds(index)
    return np.unique((stamps - stamps[0]) // length, return_inverse=True)[1]


def equal_blocks(size: int, count: int) -> Ints:
    """The block of each of `size` steps, cut into `count` runs of equal length."""
    return np.arange(size) * count // size

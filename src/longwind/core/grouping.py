"""Splitting steps into groups by direction sector, month and time of day."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from longwind.core.arrays import Floats, Ints
from longwind.core.directions import sector_centres, sector_of
from longwind.core.timestamps import HOUR, MONTH_NAMES, calendar_months, hours_of_day, nanoseconds


@dataclass(frozen=True)
class Grouping:
    """Labels for every combination of the `kinds`; no kinds at all make one group.

    The kinds are ``sector``, ``month``, ``hour`` and ``day-night``.
    Months and hours are in UTC. Day lasts from 06:00 to 18:00 at `utc_offset` hours from UTC.
    Steps without a direction make one more sector.
    """

    kinds: tuple[str, ...] = ()
    sectors: int | Sequence[float] = 12
    utc_offset: float = 0.0

    @property
    def size(self) -> int:
        """The number of groups."""
        return math.prod(map(self._count, self.kinds))

    def names(self) -> list[str]:
        """A name for each group, in the order of the labels."""
        return [", ".join(parts) or "all" for parts in product(*map(self._names, self.kinds))]

    def labels(self, index: pd.DatetimeIndex, direction: Floats) -> Ints:
        """The group of each step."""
        labels: Ints = np.zeros(len(index), dtype=np.intp)
        for kind in self.kinds:
            labels = labels * self._count(kind) + self._labels(kind, index, direction)
        return labels

    def _count(self, kind: str) -> int:
        if kind == "sector" and isinstance(self.sectors, int):
            return self.sectors + 1
        return len(self._names(kind))

    def _names(self, kind: str) -> Sequence[str]:
        if kind == "sector":
            return [*(f"{centre:g}°" for centre in sector_centres(self.sectors)), "no direction"]
        if kind == "hour":
            return [f"{hour:02d} h" for hour in range(24)]
        return MONTH_NAMES if kind == "month" else ("day", "night")

    def _labels(self, kind: str, index: pd.DatetimeIndex, direction: Floats) -> Ints:
        if kind == "sector":
            return sector_of(direction, self.sectors)
        if kind == "day-night":
            return (nanoseconds(index) + round((self.utc_offset - 6) * HOUR)) // (12 * HOUR) % 2
        return calendar_months(index) if kind == "month" else hours_of_day(index)


def members(labels: Ints, size: int) -> list[Ints]:
    """The positions that belong to each of `size` groups, in their original order."""
    order = np.argsort(labels.astype(np.min_scalar_type(size)), kind="stable")
    return np.split(order, np.cumsum(np.bincount(labels, minlength=size))[:-1])

"""Fitting on means over a day, a month or another period instead of on single steps."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import AfterValidator

from longwind.core.arrays import Floats
from longwind.core.climate import group_mean
from longwind.core.directions import group_mean_direction
from longwind.core.errors import InputError
from longwind.core.timestamps import DAY, from_nanoseconds, month_numbers, month_starts, nanoseconds
from longwind.estimators.grouped import GroupedEstimator
from longwind.prepare.pairing import Pairs

_NAMED = {"hour": "1h", "day": "1D"}


def period_length(period: str) -> int | None:
    """The length of an averaging period [ns]; None for calendar months."""
    if period == "month":
        return None
    try:
        length = pd.Timedelta(_NAMED.get(period, period.replace("d", "D"))).value
    except ValueError:
        length = 0
    if length < 10**9:
        raise InputError(f"give hour, day, month or a length such as 6h or 3D, not {period!r}.")
    return length


def period_means(
    pairs: Pairs, period: str, speeds: Sequence[Floats]
) -> tuple[pd.DatetimeIndex, Floats, list[Floats]]:
    """Timestamps, reference direction and each of `speeds`, averaged over the concurrent steps.

    Site and reference share one set of periods, counted from 1970 in UTC, and each period needs
    more than half of its steps.
    """
    length, step = period_length(period), pairs.site.step.value
    if length is None:
        numbers, group = np.unique(month_numbers(pairs.index), return_inverse=True)
        starts, ends = month_starts(numbers), month_starts(numbers + 1)
    else:
        numbers, group = np.unique(nanoseconds(pairs.index) // length, return_inverse=True)
        starts, ends = numbers * length, (numbers + 1) * length
    full = 2 * np.bincount(group) * step > ends - starts
    direction = group_mean_direction(pairs.direction, group, len(numbers), pairs.x)
    means = [group_mean(speed, group, len(numbers))[full] for speed in speeds]
    return from_nanoseconds(starts[full]), direction[full], means


@dataclass(kw_only=True, eq=False)
class AveragingEstimator(GroupedEstimator):
    """A grouped linear method, which may be fitted on means because it commutes with them.

    Parameters
    ----------
    averaging : str, optional
        Fit on the means of each ``hour``, ``day``, ``month`` or a length such as ``3D``, and apply
        the fit to the single steps. Means over a day or more have no sector or hour, so only
        grouping by month is kept for them.
    """

    averaging: Annotated[str, AfterValidator(period_length)] | None = None

    def _samples(
        self, pairs: Pairs, speeds: Sequence[Floats]
    ) -> tuple[pd.DatetimeIndex, Floats, Sequence[Floats]]:
        """Settle the groups and return what is to be fitted, as `period_means` does."""
        self._learn_groups(pairs)
        if self.averaging is None:
            return pairs.index, pairs.direction, speeds
        if (period_length(self.averaging) or DAY) >= DAY:
            self.kinds_ = [kind for kind in self.kinds_ if kind == "month"]
        index, direction, means = period_means(pairs, self.averaging, speeds)
        if len(index) < 3:
            raise InputError(
                f"averaging={self.averaging} leaves {len(index)} well-covered concurrent periods, "
                "and a fit needs at least 3.",
                remedy=["Choose a shorter period."],
            )
        return index, direction, means

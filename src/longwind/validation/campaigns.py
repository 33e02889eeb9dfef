"""The short campaigns that can be cut from a long record."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from longwind.core.period import Period
from longwind.core.timestamps import month_numbers, month_starts, nanoseconds

MIN_COVERAGE = 0.9


class Campaign(NamedTuple):
    """Whole calendar months from `start` up to `end` (UTC), and the share of them with data."""

    months: int
    start: pd.Timestamp
    end: pd.Timestamp
    coverage: float

    @property
    def period(self) -> Period:
        """Its time."""
        return Period(self.start, self.end)


def default_spacing(months: int) -> int:
    """Months between starts: a year for whole years, a month below three, else a quarter."""
    if months % 12 == 0:
        return 12
    return 3 if months >= 3 else 1


def find_campaigns(
    scored: pd.DatetimeIndex,
    step: pd.Timedelta,
    months: int,
    *,
    spacing: int | None = None,
    min_coverage: float = MIN_COVERAGE,
) -> list[Campaign]:
    """Every campaign of `months` that has enough data, earliest first.

    Parameters
    ----------
    scored : pandas.DatetimeIndex
        The rising timestamps, each the start of a `step`, at which site and reference have a speed.
    spacing : int, optional
        Months between starts, counted from January; `default_spacing` if not given.
    min_coverage : float
        The share of a campaign's time that must be scored. It may not run past the record's last
        calendar year either.
    """
    if not len(scored):
        return []
    spacing = spacing or default_spacing(months)
    first, last = month_numbers(scored[[0, -1]]) // 12 * 12
    numbers = np.arange(first, last + 12 - months + 1, spacing)
    starts, ends = month_starts(numbers), month_starts(numbers + months)
    stamps = nanoseconds(scored)
    counts = np.searchsorted(stamps, ends) - np.searchsorted(stamps, starts)
    coverage = np.minimum(counts / ((ends - starts) / step.value), 1.0)
    return [
        Campaign(months, pd.Timestamp(start, tz="UTC"), pd.Timestamp(end, tz="UTC"), float(share))
        for start, end, share in zip(starts, ends, coverage, strict=True)
        if share >= min_coverage and share > 0
    ]

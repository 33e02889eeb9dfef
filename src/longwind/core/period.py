"""Periods of time as users write them: years, months, days or times, with the last one included."""

from dataclasses import dataclass, replace
from datetime import UTC, date, tzinfo
from typing import Any, Self

import numpy as np
import pandas as pd

from longwind.core.arrays import Bools
from longwind.core.errors import InputError
from longwind.core.series import WindSeries
from longwind.core.timestamps import from_wall_clock


@dataclass(frozen=True)
class Period:
    """From `start` up to but not including `end`; None leaves an end open."""

    start: pd.Timestamp | None = None
    end: pd.Timestamp | None = None

    @classmethod
    def parse(cls, value: Any, zone: tzinfo = UTC) -> Self:
        """``"2005:2024"``, or a pair of what `moment` takes. An empty end is open."""
        if value is None:
            return cls()
        ends = [end.strip() for end in value.split(":")] if isinstance(value, str) else value
        if not isinstance(ends, list | tuple) or len(ends) != 2:
            raise InputError(f"give a first and a last date, such as 2005:2024, not {value!r}")
        start = moment(ends[0], zone) if ends[0] else None
        end = moment(ends[1], zone, end=True) if ends[1] else None
        if start and end and start >= end:
            raise InputError("the first date must come before the last")
        return cls(start, end)

    def rows(self, index: pd.DatetimeIndex) -> slice:
        """The positions of the rising timestamps that lie in the period."""
        return slice(*(e and int(index.searchsorted(e)) for e in (self.start, self.end)))

    def mask(self, index: pd.DatetimeIndex) -> Bools:
        """Whether each of the rising timestamps lies in the period."""
        inside = np.zeros(len(index), dtype=bool)
        inside[self.rows(index)] = True
        return inside

    def cut(self, series: WindSeries) -> WindSeries:
        """The part of a series that lies in the period."""
        return replace(series, frame=series.frame.iloc[self.rows(series.index)])


def moment(value: Any, zone: tzinfo = UTC, *, end: bool = False) -> pd.Timestamp:
    """When a year, month, day or time begins, or with `end`, when a whole one of them ends."""
    text = value.isoformat() if isinstance(value, date) else str(value).strip()
    try:
        stamp = pd.to_datetime(text, format="ISO8601")
        if not 1677 < stamp.year < 2261:
            raise ValueError(text)
    except ValueError:
        raise InputError(f"{value!r} is not a year, or a date such as 2018-03-01") from None
    if stamp.tzinfo:
        return stamp.as_unit("ns").tz_convert("UTC")
    if end and len(text) <= 10:
        stamp += pd.DateOffset(**{{4: "years", 7: "months"}.get(len(text), "days"): 1})
    return pd.Timestamp(from_wall_clock(pd.DatetimeIndex([stamp]), zone)[0], tz="UTC")

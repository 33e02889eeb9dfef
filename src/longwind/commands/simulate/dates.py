"""The dates and periods of a fleet file."""

from datetime import date, tzinfo
from typing import Annotated, Any, TypeAlias

import numpy as np
import pandas as pd
from pydantic import (
    AfterValidator,
)

from longwind.core.arrays import Bools
from longwind.core.errors import require_choice
from longwind.core.timestamps import from_wall_clock, nanoseconds, wall_clock
from longwind.io.zones import parse_zone


def moment(value: Any, zone: tzinfo, *, end: bool = False) -> int:
    """When a year, month, day or time begins [ns], or with `end`, when a whole one of them ends."""
    text = value.isoformat() if isinstance(value, date) else str(value)
    try:
        stamp = pd.to_datetime(text, format="ISO8601")
        if not 1700 < stamp.year < 2200:
            raise ValueError(text)
    except ValueError:
        raise ValueError(f"{value!r} is not a year, or a date such as 2018-03-01") from None
    if stamp.tzinfo:
        return int(stamp.value)
    if end and len(text) <= 10:
        unit = {4: "years", 7: "months"}.get(len(text), "days")
        stamp += pd.DateOffset(**{unit: 1})
    return int(from_wall_clock(pd.DatetimeIndex([stamp]), zone)[0])


def in_period(period: Any, index: pd.DatetimeIndex, zone: tzinfo) -> Bools:
    """The stamps in odd or even ISO weeks, or between two dates; all of them for None."""
    if period is None:
        return np.ones(len(index), dtype=bool)
    if isinstance(period, str):
        weeks = wall_clock(index, zone).isocalendar()["week"].to_numpy(dtype=int)
        return weeks % 2 == (period == "odd-weeks")
    stamps = nanoseconds(index)
    return (stamps >= moment(period[0], zone)) & (stamps < moment(period[1], zone, end=True))


def _check_moment(value: Any) -> Any:
    moment(value, parse_zone("UTC"))
    return value


def _check_span(span: Any) -> Any:
    if not isinstance(span, list | tuple) or len(span) != 2:
        raise ValueError(f"give a first and a last date, as [2018-03-01, 2018-03-31], not {span!r}")
    if moment(span[0], utc := parse_zone("UTC")) >= moment(span[1], utc, end=True):
        raise ValueError("the first date must come before the last")
    return span


def _check_period(period: Any) -> Any:
    if not isinstance(period, str):
        return _check_span(period)
    require_choice("period", period, ("odd-weeks", "even-weeks"))
    return period


Moment: TypeAlias = Annotated[Any, AfterValidator(_check_moment)]

Span: TypeAlias = Annotated[Any, AfterValidator(_check_span)]

Period: TypeAlias = Annotated[Any, AfterValidator(_check_period)]

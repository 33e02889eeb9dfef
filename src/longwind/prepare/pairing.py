"""Bringing a site and its references to common timestamps, and finding the concurrent steps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from longwind.core.arrays import Floats, Ints
from longwind.core.errors import InputError
from longwind.core.messages import Option
from longwind.core.series import WindSeries, wind_frame
from longwind.core.timestamps import (
    DAY,
    commonest,
    from_nanoseconds,
    is_regular,
    nanoseconds,
    period_text,
)
from longwind.prepare.averaging import average, positions, to_intervals, values_at

NO_SHIFT = pd.Timedelta(0)


@dataclass(frozen=True, eq=False)
class Pairs:
    """What an estimator learns from.

    `x`, `direction`, `y`, `site_direction` and `index` cover the concurrent steps: those at which
    the site and the first reference both have a speed.

    Attributes
    ----------
    site : WindSeries
        The whole site record, at the common step.
    references : list of WindSeries
        The whole references, all on the first one's timestamps.
    rows, site_rows : array of int
        Where each concurrent step stands in the references and in the site record.
    """

    site: WindSeries
    references: list[WindSeries]
    rows: Ints
    site_rows: Ints

    @cached_property
    def index(self) -> pd.DatetimeIndex:
        """The timestamps."""
        return self.site.index[self.site_rows]

    @cached_property
    def x(self) -> Floats:
        """The first reference's speed [m/s]."""
        return self.references[0].speed[self.rows]

    @cached_property
    def direction(self) -> Floats:
        """The first reference's direction [degrees]."""
        return self.references[0].direction[self.rows]

    @cached_property
    def y(self) -> Floats:
        """The site's speed [m/s]."""
        return self.site.speed[self.site_rows]

    @cached_property
    def site_direction(self) -> Floats:
        """The site's direction [degrees]."""
        return self.site.direction[self.site_rows]

    @property
    def days(self) -> float:
        """How much time the concurrent steps cover."""
        return len(self.rows) * self.site.step.value / DAY


def pair(site: WindSeries, references: Sequence[WindSeries]) -> Pairs:
    """Align the series and find the concurrent steps; without any, show both periods."""
    aligned, others = align(site, references)
    stamps, own = nanoseconds(others[0].index), nanoseconds(aligned.index)
    rows = positions(stamps, own)
    both = (stamps[rows] == own) & ~np.isnan(aligned.speed + others[0].speed[rows])
    if not both.any():
        for given, averaged, owner in (
            (site, aligned, ""),
            (references[0], others[0], "reference"),
        ):
            if np.isnan(averaged.speed).all() and not np.isnan(given.speed).all():
                raise InputError(
                    f"No interval of {averaged.step.total_seconds() / 60:g} minutes has more than "
                    f"half its samples in {given.source}, whose step is taken as "
                    f"{given.step.total_seconds() / 60:g} minutes.",
                    remedy=["Check the step (", Option("step", owner=owner), ")."],
                )
        raise InputError(
            f"The site and the reference do not overlap. The site ({site.source}) "
            f"{_extent(site)}; the reference ({references[0].source}) {_extent(references[0])}.",
            remedy=[
                "Use a reference that covers the measurements, and check that the dates and the "
                "time step were read rightly (longwind inspect)."
            ],
        )
    return Pairs(aligned, others, rows[both], np.flatnonzero(both))


def _extent(series: WindSeries) -> str:
    valid = series.index[~np.isnan(series.speed)]
    return f"has speeds from {period_text(valid)}" if len(valid) else "has no valid speed"


def align(
    site: WindSeries, references: Sequence[WindSeries]
) -> tuple[WindSeries, list[WindSeries]]:
    """Interval means at the coarser of the site's and the first reference's steps.

    The intervals are the coarser series' own, and the reference's if the steps are equal. Further
    references come back on the first one's timestamps.
    """
    first = references[0]
    coarser = site if site.step > first.step else first
    if coarser.step.value >= 28 * DAY:
        raise InputError(
            f"{coarser.source} has one value a month or fewer. Pairing needs a finer record, such "
            "as hourly or daily means; the setting averaging=month then fits on monthly means."
        )
    origin = phase(coarser)
    first = average(first, coarser.step, origin)
    return average(site, coarser.step, origin), align_references([first, *references[1:]])


def align_references(references: Sequence[WindSeries]) -> list[WindSeries]:
    """Interval means of all the references on the first one's timestamps."""
    first = to_intervals(references[0])
    return [first, *(_onto(to_intervals(other), first) for other in references[1:])]


def _onto(series: WindSeries, target: WindSeries) -> WindSeries:
    wanted = nanoseconds(target.index)
    if series.step == target.step and np.array_equal(nanoseconds(series.index), wanted):
        return series
    step = max(series.step, target.step)
    origin = phase(series if series.step > target.step else target)
    series = average(series, step, origin)
    # Each of the target's steps takes the value of the interval in which its middle lies.
    wanted = wanted + target.step.value // 2
    wanted -= (wanted - origin) % step.value
    stamps = nanoseconds(series.index)
    speed, direction = (values_at(stamps, v, wanted) for v in (series.speed, series.direction))
    return replace(series, frame=wind_frame(target.index, speed, direction), step=target.step)


def apply_time_shift(series: WindSeries, shift: pd.Timedelta) -> WindSeries:
    """Put right a clock that is `shift` ahead."""
    if not shift.value:
        return series
    index = from_nanoseconds(nanoseconds(series.index) - shift.value)
    return replace(series, frame=series.frame.set_axis(index))


def phase(series: WindSeries) -> int:
    """How far most timestamps lie after a whole number of steps from 1970 [ns]."""
    stamps, step = nanoseconds(series.index), series.step.value
    return int(stamps[0] % step) if is_regular(stamps, step) else commonest(stamps % step)

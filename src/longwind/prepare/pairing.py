"""Averaging a site and its references to common timestamps, and finding the concurrent steps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from longwind.core.arrays import Floats, Ints
from longwind.core.climate import group_mean
from longwind.core.directions import group_mean_direction
from longwind.core.errors import InputError
from longwind.core.messages import Option
from longwind.core.series import WindSeries, wind_frame
from longwind.core.timestamps import (
    DAY,
    commonest,
    from_nanoseconds,
    interval_values,
    is_regular,
    nanoseconds,
    period_text,
    positions,
    values_at,
    values_later,
)


def to_intervals(series: WindSeries) -> WindSeries:
    """Turn instants into means of the interval that each begins; other series pass unchanged."""
    if not series.instant:
        return series
    stamps, step, size = nanoseconds(series.index), series.step.value, len(series.frame)
    speed = np.append(series.speed, values_later(stamps, series.speed, step))
    direction = np.append(series.direction, values_later(stamps, series.direction, step))
    frame = wind_frame(
        series.index,
        interval_values(stamps, series.speed, step),
        _mean_direction(speed, direction, np.tile(np.arange(size), 2), size),
    )
    return replace(series, frame=frame, instant=False)


def average(
    series: WindSeries, step: pd.Timedelta, origin: int = 0, min_coverage: float = 0.5
) -> WindSeries:
    """Average to intervals of `step`, which begin a whole number of steps from `origin` [ns].

    Speed is a plain mean and direction a speed-weighted vector mean. An interval needs more than
    `min_coverage` of its time covered. A sample that straddles two intervals counts in each by
    its overlap, so a series stamped at half past pairs rightly with one stamped on the hour.
    """
    series = to_intervals(series)
    stamps, fine = nanoseconds(series.index), series.step.value
    distinct = stamps[:1] if is_regular(stamps, fine) else stamps
    if fine == step.value and not ((distinct - origin) % fine).any():
        return series
    row, number, covered = overlaps(stamps - origin, fine, step.value)
    numbers, group = np.unique(number, return_inverse=True)
    speed, direction = series.speed[row], series.direction[row]
    enough = np.bincount(group, covered * ~np.isnan(speed)) > min_coverage * step.value
    frame = wind_frame(
        from_nanoseconds(origin + numbers * step.value),
        np.where(enough, group_mean(speed, group, len(numbers), covered), np.nan),
        np.where(enough, _mean_direction(speed * covered, direction, group, len(numbers)), np.nan),
    )
    return replace(series, frame=frame, step=step)


def overlaps(starts: Ints, length: int, step: int) -> tuple[Ints, Ints, Floats]:
    """Cut samples of `length` at multiples of `step`, which is at least as long [all ns].

    Returns each piece's sample, the number of its interval, and its length.
    """
    number, offset = np.divmod(starts, step)
    inside = np.minimum(step - offset, length)
    spills = np.flatnonzero(inside < length)
    return (
        np.append(np.arange(len(starts)), spills),
        np.append(number, number[spills] + 1),
        np.append(inside, length - inside[spills]).astype(float),
    )


def _mean_direction(weight: Floats, direction: Floats, group: Ints, size: int) -> Floats:
    known = np.where(np.isnan(weight), np.nan, direction)
    return group_mean_direction(known, group, size, weight)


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

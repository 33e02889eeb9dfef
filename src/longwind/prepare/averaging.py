"""Averaging to a coarser step, and instants to interval means."""

from dataclasses import replace

import numpy as np
import pandas as pd

from longwind.core.arrays import Floats, Ints
from longwind.core.climate import group_mean
from longwind.core.directions import group_mean_direction
from longwind.core.series import WindSeries, wind_frame
from longwind.core.timestamps import from_nanoseconds, is_regular, nanoseconds


def positions(stamps: Ints, wanted: Ints) -> Ints:
    """Where each of `wanted` stands among the rising `stamps`, if it is one of them."""
    return np.minimum(np.searchsorted(stamps, wanted), len(stamps) - 1)


def values_at(stamps: Ints, values: Floats, wanted: Ints) -> Floats:
    """`values` at the `wanted` timestamps, NaN where the rising `stamps` lack one."""
    if not len(stamps):
        return np.full(len(wanted), np.nan)
    position = positions(stamps, wanted)
    return np.where(stamps[position] == wanted, values[position], np.nan)


def values_later(stamps: Ints, values: Floats, lag: int) -> Floats:
    """`values` at `lag` [ns] after each timestamp, NaN where there is no such timestamp."""
    step = int(stamps[1] - stamps[0]) if len(stamps) > 1 else 0
    if not step or lag % step or not is_regular(stamps, step):
        return values_at(stamps, values, stamps + lag)
    steps = int(np.clip(lag // step, -len(values), len(values)))
    padded = np.pad(values, abs(steps), constant_values=np.nan)
    return padded[abs(steps) + steps :][: len(values)]


def interval_values(stamps: Ints, values: Floats, step: int) -> Floats:
    """The mean of each interval's two bounding instants, or the one that exists."""
    after = values_later(stamps, values, step)
    return np.where(
        np.isnan(after), values, np.where(np.isnan(values), after, (values + after) / 2)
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

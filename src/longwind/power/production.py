"""Measured production: cleaning, first-row series, resampling and curtailment (Haas, 2019)."""

from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from longwind.core.arrays import Bools, Floats
from longwind.core.climate import group_mean, ratio
from longwind.core.directions import normalise, wrap
from longwind.core.errors import require_choice
from longwind.core.statistics import concurrent, correlation
from longwind.core.timestamps import from_nanoseconds, infer_step, nanoseconds
from longwind.prepare.averaging import overlaps

Negative: TypeAlias = Literal["drop", "zero", "keep"]


def clean_power(
    power: ArrayLike,
    nameplate: float,
    *,
    negative: Negative = "drop",
    limit: float = 1.05,
    failed: Bools | None = None,
    channels: Sequence[Floats] = (),
) -> tuple[Floats, dict[str, int]]:
    """Remove the faulty steps from a turbine's or a farm's measured power.

    Parameters
    ----------
    power : array_like
        Measured power [kW].
    nameplate : float
        The rated power [kW].
    negative : {"drop", "zero", "keep"}, default "drop"
        What becomes of standby draw. Dropping it discards calms, and so raises the mean.
    limit : float, default 1.05
        Power above this multiple of `nameplate` is dropped.
    failed : array of bool, optional
        The steps whose status is an error, which are dropped.
    channels : sequence of arrays, optional
        The turbine's other channels. A step is dropped if they and the power all read zero.

    Returns
    -------
    power : numpy.ndarray
        A copy of the power [kW], with NaN at the dropped steps.
    counts : dict
        The number of steps that each rule changed, for the rules that changed any.

    Notes
    -----
    The rules are ``error status``, ``all channels zero``, ``negative`` and ``above the limit``. A
    step is counted under the first that drops it. Standby draw that is set to zero is counted as
    ``negative, set to zero``. Zero power alone is valid.

    References
    ----------
    Haas, S. (2019). *Implementation and validation of an open source model for generating wind
    feed-in time series*. Master's thesis, TU Berlin.
    """
    require_choice("treatment of negative power", negative, get_args(Negative))
    values = np.array(power, dtype=float)
    rules = {
        "error status": False if failed is None else failed,
        "all channels zero": bool(channels) and np.all([c == 0 for c in (values, *channels)], 0),
        "negative": negative == "drop" and values < 0,
        "above the limit": values > limit * nameplate,
    }
    counts = {}
    for rule, found in rules.items():
        dropped = found & ~np.isnan(values)
        counts[rule] = int(np.count_nonzero(dropped))
        values[dropped] = np.nan
    if negative == "zero":
        counts["negative, set to zero"] = int(np.count_nonzero(values < 0))
        values = np.maximum(values, 0.0)
    return values, {rule: count for rule, count in counts.items() if count}


def first_row(
    speed: ArrayLike, power: ArrayLike, direction: ArrayLike, sectors: Sequence[Sequence[int]]
) -> tuple[Floats, Floats]:
    """Speed and power of whichever turbines stand upwind, averaged; a gap where none does.

    The arrays have a row for each turbine. `sectors` lists, for each, the 45° sectors in which it
    is upwind, by their lower edges 0, 45, … 315. A turbine goes by its own direction.
    """
    speeds, powers = np.asarray(speed, dtype=float), np.asarray(power, dtype=float)
    edges = np.floor(normalise(np.asarray(direction, dtype=float)) / 45) * 45
    upwind = np.array([np.isin(row, own) for row, own in zip(edges, sectors, strict=True)])
    upwind &= ~np.isnan(speeds + powers)
    count = upwind.sum(axis=0)
    return ratio(speeds.sum(axis=0, where=upwind), count), ratio(powers.sum(0, where=upwind), count)


class Agreement(NamedTuple):
    """Pearson's r of two directions, and the mean and mean size of their difference [degrees]."""

    r: float
    bias: float
    scatter: float

    @property
    def poor(self) -> bool:
        """A low r counts only with a wide scatter, since the wrap at north alone lowers it."""
        return abs(self.bias) > 15 or (self.r < 0.8 and self.scatter > 30)


def direction_agreement(first: Floats, second: Floats) -> Agreement:
    """How well two direction readings [degrees] agree; differences are wrapped to ±180°."""
    one, two = concurrent(normalise(first), normalise(second))
    turn = wrap(one - two) if len(one) else np.array([np.nan])
    return Agreement(correlation(one, two), float(turn.mean()), float(np.abs(turn).mean()))


def resample(
    series: pd.Series,
    step: pd.Timedelta,
    *,
    own_step: pd.Timedelta | None = None,
    origin: int = 0,
    min_coverage: float = 0.5,
) -> pd.Series:
    """Means of power or speed over a longer `step`; an interval's energy is its mean × length.

    An interval needs more than `min_coverage` of its time. Intervals begin a whole number of
    steps from `origin` [ns since 1970].
    """
    length = (own_step or infer_step(series.index)).value
    row, number, covered = overlaps(nanoseconds(series.index) - origin, length, step.value)
    numbers, group = np.unique(number, return_inverse=True)
    values = series.to_numpy(dtype=float)[row]
    share = np.bincount(group, covered * ~np.isnan(values)) / step.value
    means = group_mean(values, group, len(numbers), covered)
    return pd.Series(
        np.where((share > min_coverage) | (share >= 1), means, np.nan),
        index=from_nanoseconds(origin + numbers * step.value),
    )


def curtailed(
    simulated: ArrayLike, *, permitted: ArrayLike = 1.0, withheld: ArrayLike = 0.0
) -> Floats:
    """Simulated power [kW] times the `permitted` fraction, less the power `withheld`.

    It is never below zero. Steps of complete shutdown, with nothing permitted, become missing.
    """
    share = np.asarray(permitted, dtype=float)
    left = np.asarray(simulated, dtype=float) * share - np.asarray(withheld, dtype=float)
    return np.where(share == 0, np.nan, np.maximum(left, 0.0))

"""Measured production: cleaning and resampling it, and the corrections fitted to it."""

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from longwind.core.arrays import Bools, Floats, Ints
from longwind.core.climate import group_mean, ratio
from longwind.core.directions import normalise, wrap
from longwind.core.errors import InputError, require_choice
from longwind.core.statistics import concurrent, correlation
from longwind.prepare.pairing import overlaps

Negative: TypeAlias = Literal["drop", "zero", "keep"]

SCALE_LIMITS, OFFSET_LIMITS = (0.2, 3.0), (-4.0, 4.0)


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
    values: Floats, starts: Ints, length: int, stamps: Ints, step: int, min_coverage: float = 0.5
) -> Floats:
    """Means of samples of `length` over the evenly spaced intervals that begin at `stamps` [ns].

    Their `step` is at least as long. An interval needs more than `min_coverage` of its time.
    """
    row, number, covered = overlaps(starts - stamps[0], length, step)
    inside = (number >= 0) & (number < len(stamps))
    pieces, number, covered = values[row[inside]], number[inside], covered[inside]
    share = np.bincount(number, covered * ~np.isnan(pieces), len(stamps)) / step
    means = group_mean(pieces, number, len(stamps), covered)
    return np.where((share > min_coverage) | (share >= 1), means, np.nan)


def power_factors(
    measured: ArrayLike, simulated: ArrayLike, months: ArrayLike, capacity: ArrayLike = 1.0
) -> Floats:
    r"""The twelve monthly factors that correct simulated power to measured production.

    Parameters
    ----------
    measured, simulated : array_like
        Power [kW] or energy at the same time steps, in the same unit. Gaps are NaN.
    months : array_like of int
        Each step's calendar month, from 0 for January to 11.
    capacity : array_like, default 1
        Each step's installed capacity [kW]. With it, the early years of a growing fleet weigh as
        much as the late ones.

    Returns
    -------
    numpy.ndarray
        The factors by which to multiply simulated power, January first [unitless]. A month without
        data or without simulated output gets 1.

    Notes
    -----
    A ratio of sums over the steps :math:`t` of month :math:`m`, in all years, that are valid in
    both series:

    .. math::

        k_m = \frac{\sum_{t \in m} P_{\mathrm{measured},t} / C_t}
                   {\sum_{t \in m} P_{\mathrm{simulated},t} / C_t}

    A factor above 1 can lift the output above the capacity.

    References
    ----------
    Gruber, K. (2017). *Simulation of Synthetic Wind Power Time Series in the North-East of
    Brazil*. Master's thesis, BOKU Vienna.
    """
    installed = np.asarray(capacity, dtype=float)
    above, below = (ratio(np.asarray(v, dtype=float), installed) for v in (measured, simulated))
    both = ~np.isnan(above + below)
    month = np.asarray(months)[both]
    return ratio(np.bincount(month, above[both], 12), np.bincount(month, below[both], 12), 1.0)


def scaled_speed(speed: Floats, scale: float, offset: float) -> Floats:
    """scale·v + offset [m/s], but not below zero."""
    return np.maximum(scale * speed + offset, 0.0)


def fit_scale_and_offset(
    simulate: Callable[[float, float], Floats],
    measured: Floats,
    *,
    with_offset: bool = True,
    start: tuple[float, float] = (1.0, 0.5),
) -> tuple[float, float]:
    """The scale and offset [m/s] for which ``simulate(scale, offset)`` comes closest to `measured`.

    It is a least-squares fit, so the totals agree closely but not exactly; power factors on top
    make them agree. Neither array may have gaps. The search begins at `start`.
    """
    from scipy.optimize import least_squares

    level = float(measured.mean()) if len(measured) else 0.0
    if not level > 0:
        raise InputError("The production has no output above zero to fit the speed to.")

    def errors(guess: Floats) -> Floats:
        return (simulate(guess[0], guess[1] if with_offset else 0.0) - measured) / level

    free = 1 + with_offset
    bounds = np.transpose([SCALE_LIMITS, OFFSET_LIMITS][:free])
    # Cut-outs make the error rough, and a tighter search only wanders about in that roughness.
    found = least_squares(
        errors, start[:free], bounds=tuple(bounds), x_scale="jac", ftol=1e-4, xtol=2e-3
    ).x
    return float(found[0]), float(found[1]) if with_offset else 0.0

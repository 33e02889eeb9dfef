"""Corrections fitted to measured production: monthly power factors, and speed scale and offset."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from longwind.core.arrays import Floats
from longwind.core.climate import ratio
from longwind.core.errors import InputError

SCALE_LIMITS, OFFSET_LIMITS = (0.2, 3.0), (-4.0, 4.0)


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

"""Autoregressive processes x(t) = Σ aₖ·x(t − k) + s·ε, and the ranking of ARMA orders by BIC."""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.optimize import least_squares
from scipy.signal import lfilter
from threadpoolctl import threadpool_limits

from longwind.core.arrays import Floats
from longwind.core.errors import InputError

_HIGHEST_AR, _HIGHEST_MA = 5, 4
_MEMORY = 120
_ROWS_AT_ONCE = 10_000


def unit_scale(coefficients: Floats) -> float:
    """The s that gives unit variance, √(1 − Σ aₖ·ρₖ); refuses a process that is not stationary.

    It equals √Π(1 − φₖ²) over the partial autocorrelations φ, which the Levinson recursion yields
    when run backwards, and the process is stationary if each lies within ±1.
    """
    rest, variance = coefficients, 1.0
    while len(rest):
        rest, partial = rest[:-1], rest[-1]
        if not abs(partial) < 1:
            raise InputError(
                f"The autoregression {np.round(coefficients, 3).tolist()} is not stationary."
            )
        variance *= 1 - partial**2
        rest = (rest + partial * rest[::-1]) / (1 - partial**2)
    return math.sqrt(variance)


def fit_autoregression(series: Floats, order: int) -> tuple[Floats, Floats]:
    """Least-squares coefficients, and the one-step errors; no lag reaches across a gap (NaN)."""
    windows = sliding_window_view(np.append(np.full(order, np.nan), series), order + 1)
    present, past = windows[:, -1], windows[:, -2::-1]
    whole = ~np.isnan(windows).any(axis=1)
    coefficients = np.linalg.lstsq(past[whole], present[whole], rcond=None)[0]
    return coefficients, present - past @ coefficients


class Order(NamedTuple):
    """An ARMA(`ar`, `ma`) model, the root mean square R of its one-step errors, and its BIC."""

    ar: int
    ma: int
    error: float
    bic: float


def information_criterion(error: float, size: int, coefficients: int) -> float:
    """BIC = N·ln R² + (coefficients + 1)·ln N."""
    return size * math.log(error**2) + (coefficients + 1) * math.log(size)


def rank_orders(series: Floats) -> list[Order]:
    """Least-squares fits of every order up to (5, 4) to a series of zero mean, best first.

    All are scored on the same steps: those that follow five valid ones. What lies before a gap
    (NaN) is taken as zero. The list is empty if there are too few such steps.

    The one-step error of an ARMA model is a weighted sum of the present and past values, so its
    sum of squares is a quadratic form in those weights. The form's matrix is built once, and after
    that the length of the series no longer matters.
    """
    # Threads gain nothing on such narrow products, and stall them on a busy machine.
    with threadpool_limits(1):
        products, size = _lagged_products(series)
    if size < 10 * (_HIGHEST_AR + _HIGHEST_MA):
        return []
    values, vectors = np.linalg.eigh(products / size)
    root = np.sqrt(np.maximum(values, 1e-14))[:, None] * vectors.T
    found: dict[tuple[int, int], Floats] = {}
    orders = []
    for ar in range(_HIGHEST_AR + 1):
        for ma in range(_HIGHEST_MA + 1):
            # Starting from the simpler models keeps a richer one from fitting worse than they do.
            starts = [np.append(found[ar, ma - 1], 0.0)] if ma else []
            starts += [found[ar - 1, ma]] if ar and ma else []
            fits = [least_squares(_errors, x, args=(root, ar), ftol=1e-7) for x in starts]
            found[ar, ma] = min(fits, key=lambda fit: fit.cost).x if fits else np.empty(0)
            error = float(np.linalg.norm(_errors(found[ar, ma], root, ar)))
            orders.append(Order(ar, ma, error, information_criterion(error, size, ar + ma)))
    return sorted(orders, key=lambda order: order.bic)


def _lagged_products(series: Floats) -> tuple[Floats, int]:
    """Σ x(t − i)·x(t − j) for i and j up to `_MEMORY`, and the number of steps t."""
    step = np.arange(len(series))
    since_gap = step - np.maximum.accumulate(np.where(np.isnan(series), step, -1))
    rows = np.flatnonzero(since_gap > _HIGHEST_AR)
    windows = sliding_window_view(np.append(np.zeros(_MEMORY), series), _MEMORY + 1)[:, ::-1]
    products = np.zeros((_MEMORY + 1, _MEMORY + 1))
    for some in np.array_split(rows, len(rows) // _ROWS_AT_ONCE + 1):
        history = np.where(np.arange(_MEMORY + 1) < since_gap[some, None], windows[some], 0.0)
        products += history.T @ history
    return products, len(rows)


def _errors(free: Floats, root: Floats, ar: int) -> Floats:
    """A vector whose length is R, for the best AR part that goes with a given MA part.

    tanh(`free`) are the MA polynomial's reflection coefficients, which keeps it invertible.
    """
    polynomial = np.ones(1)
    for reflection in np.tanh(free):
        polynomial = np.append(polynomial, 0.0)
        polynomial = polynomial + reflection * polynomial[::-1]
    columns = root @ lfilter([1.0], polynomial, np.eye(ar + 1, _MEMORY + 1)).T
    present, past = columns[:, 0], columns[:, 1:]
    return present - past @ np.linalg.lstsq(past, present, rcond=None)[0] if ar else present

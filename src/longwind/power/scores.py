"""Means over calendar periods, and statistics of a simulated against an observed series.

Differences are simulated − observed, and shares are fractions.
"""

import math
from collections.abc import Iterable
from datetime import UTC, tzinfo
from statistics import NormalDist
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from longwind.core.arrays import Ints
from longwind.core.climate import group_mean, ratio
from longwind.core.errors import require_choice
from longwind.core.statistics import autocorrelation, concurrent, correlation, relative_bias, rmse
from longwind.core.timestamps import (
    DAY,
    HOUR,
    MINUTE,
    from_nanoseconds,
    from_wall_clock,
    nanoseconds,
    wall_clock,
)

Scale: TypeAlias = Literal["half-hour", "hour", "day", "month", "quarter", "year"]

#: The longest that one period of each time scale can be [ns].
SCALES: dict[Scale, int] = {
    "half-hour": 30 * MINUTE,
    "hour": HOUR,
    "day": DAY + HOUR,
    "month": 31 * DAY + HOUR,
    "quarter": 92 * DAY + HOUR,
    "year": 366 * DAY,
}
_FEW = 25


def period_edges(index: pd.DatetimeIndex, scale: Scale, zone: tzinfo = UTC) -> Ints:
    """The starts [ns] of the periods that span rising timestamps, then the end of the last."""
    require_choice("time scale", scale, SCALES)
    if (length := SCALES[scale]) <= HOUR:
        first, last = nanoseconds(index)[[0, -1]] // length
        return np.arange(first, last + 2) * length
    first, last = wall_clock(index[[0, -1]], zone).to_period(scale[0].upper())
    return from_wall_clock(pd.period_range(first, last + 1).to_timestamp(), zone)


def aggregate(
    frame: pd.DataFrame,
    step: pd.Timedelta,
    scale: Scale,
    *,
    zone: tzinfo = UTC,
    min_coverage: float = 0.5,
    energy: bool = False,
) -> pd.DataFrame:
    """Each period's mean of the rows that are valid in every column, indexed by its start.

    A period needs more than `min_coverage` of its time, or all of it if that is 1; the others
    are NaN. With `energy`, means are multiplied by the period's length in hours.
    """
    edges = period_edges(frame.index, scale, zone)
    valid = frame.notna().all(axis=1).to_numpy()
    group = np.searchsorted(edges, nanoseconds(frame.index)[valid], side="right") - 1
    lengths = np.diff(edges)
    covered = np.bincount(group, minlength=len(lengths)) * step.value
    # Steps need not divide a period, so a whole one may hold a fraction of a step less.
    enough = (covered > min_coverage * lengths) | (covered > lengths - step.value)
    factor = np.where(enough, lengths / HOUR if energy else 1.0, np.nan)
    return pd.DataFrame(
        {
            name: factor * group_mean(column.to_numpy(dtype=float)[valid], group, len(lengths))
            for name, column in frame.items()
        },
        index=from_nanoseconds(edges[:-1]).tz_convert(zone),
    )


def pooled_energy(
    frame: pd.DataFrame, step: pd.Timedelta, field: Literal["month", "day"], zone: tzinfo = UTC
) -> pd.DataFrame:
    """Power × hours of the rows valid in every column, summed by month of year or day of month."""
    rows = frame.dropna()
    return rows.groupby(getattr(wall_clock(rows.index, zone), field)).sum() * (step.value / HOUR)


def score(simulated: ArrayLike, observed: ArrayLike, confidence: float = 0.95) -> dict[str, float]:
    r"""Statistics of a simulated against an observed series, on the steps that are valid in both.

    Parameters
    ----------
    simulated, observed : array_like
        Power or wind speed at the same evenly spaced time steps, in the same unit. Gaps are NaN.
    confidence : float, default 0.95
        The confidence level of the intervals of r, as a fraction.

    Returns
    -------
    dict
        Differences are simulated − observed, shares are fractions, and what is undefined is NaN.

        - ``n``, ``n_effective``: the number of steps, and of independent ones.
        - ``r``, ``r_squared``: Pearson's correlation and its square.
        - ``spearman``: the rank correlation, if n ≤ 25.
        - ``r_low``, ``r_high``: the confidence interval of r for independent steps.
        - ``r_low_effective``, ``r_high_effective``: the same for ``n_effective``.
        - ``mean_simulated``, ``mean_observed``, ``bias``, ``rmse``: in the series' unit.
        - ``relative_rmse``: the RMSE over the observed mean.
        - ``ratio``, ``deviation``: the simulated total over the observed one, and that less 1.
        - ``least_difference``, ``greatest_difference``: in the series' unit.

    Notes
    -----
    The interval is that of Fisher's transformation, with the normal quantile :math:`z`:

    .. math:: \tanh\left(\operatorname{artanh} r \pm \frac{z}{\sqrt{n - 3}}\right)

    Hourly values are far from independent, which makes it too narrow. With the lag-one
    autocorrelations :math:`a` and :math:`b` of the two series (Bretherton et al., 1999),

    .. math:: n_\mathrm{effective} = n\,\min\left(1, \frac{1 - ab}{1 + ab}\right)

    References
    ----------
    Mosshammer, S. (2016). *Assessing the validity of MERRA reanalysis data for simulation of wind
    power production*. Master's thesis, BOKU Vienna.

    Haas, S. (2019). *Implementation and validation of an open source model for generating wind
    feed-in time series*. Master's thesis, TU Berlin.

    Bretherton, C. S., Widmann, M., Dymnikov, V. P., Wallace, J. M. and Bladé, I. (1999). The
    effective number of spatial degrees of freedom of a time-varying field. *Journal of Climate*,
    12(7), 1990–2009.
    """
    one, two = np.asarray(simulated, dtype=float), np.asarray(observed, dtype=float)
    x, y = concurrent(one, two)
    n, r = len(x), correlation(x, y)
    effective = effective_count(n, autocorrelation(one), autocorrelation(two))
    low, high = correlation_interval(r, n, confidence)
    wide_low, wide_high = correlation_interval(r, effective, confidence)
    ranks = [pd.Series(values).rank().to_numpy() for values in (x, y)] if n <= _FEW else None
    if not n:
        x = y = np.array([np.nan])
    return {
        "n": n,
        "r": r,
        "r_squared": r**2,
        "spearman": correlation(*ranks) if ranks else math.nan,
        "r_low": low,
        "r_high": high,
        "n_effective": effective,
        "r_low_effective": wide_low,
        "r_high_effective": wide_high,
        "mean_simulated": float(x.mean()),
        "mean_observed": float(y.mean()),
        "bias": float((x - y).mean()),
        "rmse": rmse(x, y),
        "relative_rmse": float(ratio(np.array(rmse(x, y)), y.mean())),
        "ratio": 1 + relative_bias(x, y),
        "deviation": relative_bias(x, y),
        "least_difference": float((x - y).min()),
        "greatest_difference": float((x - y).max()),
    }


def mean_scores(scores: Iterable[dict[str, float]]) -> dict[str, float]:
    """The mean of each statistic over years or turbines, which differs from pooling them."""
    table = pd.DataFrame(list(scores))
    return {**table.mean().to_dict(), **table[["n", "n_effective"]].sum().to_dict()}


def strength(r: float) -> str:
    """``weak`` below 0.5, ``strong`` from 0.8 and ``medium`` between, by magnitude."""
    if math.isnan(r):
        return ""
    return "weak" if abs(r) < 0.5 else "medium" if abs(r) < 0.8 else "strong"


def correlation_interval(r: float, n: float, confidence: float = 0.95) -> tuple[float, float]:
    """tanh(artanh r ± z/√(n − 3)) for `n` independent samples; NaN for n ≤ 3."""
    if not n > 3:
        return math.nan, math.nan
    if abs(r) == 1:
        return r, r
    half = NormalDist().inv_cdf((1 + confidence) / 2) / math.sqrt(n - 3)
    return math.tanh(math.atanh(r) - half), math.tanh(math.atanh(r) + half)


def effective_count(n: int, first: float, second: float) -> float:
    """n(1 − ab)/(1 + ab) for two series' lag-one autocorrelations, and at most n."""
    shared = first * second
    return n * (1 - shared) / (1 + shared) if shared > 0 else float(n)


def correlation_test(r: float, n: int) -> tuple[float, float]:
    """t = r·√((n − 2)/(1 − r²)), and its two-sided p under no correlation."""
    from scipy.special import stdtr

    if n < 3 or math.isnan(r):
        return math.nan, math.nan
    t = r * math.sqrt((n - 2) / max(1 - r**2, 1e-300))
    return t, float(2 * stdtr(n - 2, -abs(t)))


def describe(values: ArrayLike, bins: int = 20) -> dict[str, float]:
    """Quartiles, mean, deviations (divisors n and n − 1), mode and skewness of the valid values.

    The mode is the centre of the fullest of `bins` equal bins.
    """
    x = np.asarray(values, dtype=float)
    x = x[~np.isnan(x)]
    if not len(x):
        return dict.fromkeys(describe([0.0]), math.nan) | {"n": 0}
    mean, deviation = float(x.mean()), float(x.std())
    varies = np.ptp(x) > 1e-9 * abs(mean)
    counts, edges = np.histogram(x, bins) if varies else (np.ones(1), x[[0, 0]])
    names = ("minimum", "lower_quartile", "median", "upper_quartile", "maximum")
    return {
        "n": len(x),
        **dict(zip(names, np.quantile(x, [0, 0.25, 0.5, 0.75, 1]).tolist(), strict=True)),
        "mean": mean,
        "deviation": deviation,
        "sample_deviation": float(x.std(ddof=1)) if len(x) > 1 else math.nan,
        "relative_deviation": deviation / mean if mean else math.nan,
        "mode": float(edges[counts.argmax() :][:2].mean()),
        "skewness": float(np.mean((x - mean) ** 3)) / deviation**3 if varies else math.nan,
    }

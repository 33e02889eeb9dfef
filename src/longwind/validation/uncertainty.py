"""The uncertainty of a long-term mean: how far it may lie from the truth over the same period.

The error is the mean residual of the long-term period minus that of the campaign. With w the
campaign's weights minus the period's, residuals of covariance K give it the variance wᵀ·K·w. They
are taken as the sum of weather, of a pattern that repeats each year, and of a slow drift.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from longwind.core.arrays import Floats
from longwind.core.climate import group_mean, month_weights
from longwind.core.timestamps import DAY, month_numbers, nanoseconds, time_blocks
from longwind.estimators.availability import in_set, present_sets
from longwind.estimators.base import Estimator, expected_speed
from longwind.estimators.cycles import aloft
from longwind.estimators.description import describe
from longwind.prepare.pairing import Pairs
from longwind.validation.constants import UncertaintyConstants

#: The months in which the correlation of the yearly pattern, and of the drift, falls to 1/e.
_SEASON_MONTHS = 2
_DRIFT_MONTHS = 60
#: A fit to few days follows their weather, and its residuals no longer show it. One day is taken
#: to err by this share, n days by 1/n of it.
_ONE_DAY = 0.2
#: The slower a site's wind than this [m/s], the more its surroundings and sensors count.
_USUAL_SPEED = 5.0
_SLOW_DAYS = 15


@dataclass(frozen=True)
class CorrectionUncertainty:
    """One sigma of the mean over the reference period, in independent parts.

    Attributes
    ----------
    sampling : float
        From the weather, in a limited overlap [fraction].
    seasons : float
        From a seasonal bias, of which the overlap saw an uneven part [fraction].
    drift : float
        From slow change between site and reference [fraction].
    references : float
        From references that give different results; otherwise 0 [fraction].
    neighbour : float
        From the extension by a neighbouring station; otherwise 0 [fraction].
    """

    sampling: float
    seasons: float
    drift: float
    references: float = 0.0
    neighbour: float = 0.0

    @property
    def total(self) -> float:
        """The parts added in quadrature."""
        return math.hypot(*vars(self).values())

    def to_dict(self) -> dict[str, float]:
        """The parts by name."""
        return dict(vars(self))


class UncertaintyTerms(NamedTuple):
    """What each of the `UncertaintyConstants` multiplies in one correction.

    `fallback` needs no constant: it is how far the steps that the fit had no data for move the
    mean from where the campaign's speed ratio would put it.
    """

    sampling: float
    seasons: float
    seasons_weak: float
    drift: float
    seasons_model: float
    drift_sheltered: float
    fallback: float

    def uncertainty(self, constants: UncertaintyConstants) -> CorrectionUncertainty:
        """The named parts."""
        size = {name: constant * getattr(self, name) for name, constant in constants}
        return CorrectionUncertainty(
            sampling=size["sampling"],
            seasons=math.hypot(
                size["seasons"], size["seasons_weak"], size["seasons_model"], self.fallback
            ),
            drift=math.hypot(size["drift"], size["drift_sheltered"]),
        )


def uncertainty_terms(
    model: Estimator, pairs: Pairs, expected: Floats, period: slice = slice(None)
) -> UncertaintyTerms:
    """The terms of the uncertainty of a fitted model's mean over the references' rows `period`.

    `expected` is its prediction without scatter, on all the timestamps of ``pairs.references``.
    """
    first, rows = pairs.references[0], pairs.rows
    expected = np.maximum(expected, 0.0)
    long_term, campaign = np.zeros((2, len(expected)))
    long_term[period] = month_weights(first.index[period], expected[period])
    campaign[rows] = 1 / len(rows)
    # 1 if the period is far longer than the campaign, 0 if it is the campaign.
    unmeasured = math.sqrt(len(rows)) * float(np.linalg.norm(campaign - long_term))
    if describe(model).follows_seasons:
        campaign[rows] = month_weights(pairs.index, pairs.y)
    seasons, drift = unevenness(first.index, campaign - long_term)

    fits = list(_serving_fits(model, pairs, expected, long_term))
    fallback = np.where(model.fallback_mask(pairs.references), long_term, 0.0)
    departure = np.nan_to_num(expected - pairs.y.mean() / pairs.x.mean() * first.speed)
    # A measured reference shares part of the site's seasons and drift, and a model shares none.
    modelled = min(map(aloft, pairs.references))
    shelter = float(np.clip(_USUAL_SPEED / max(pairs.y.mean(), 0.1), 0.5, 2.5))
    shown = modelled * (pairs.days >= 4 * _SLOW_DAYS)
    slow = (
        sum(share * _slow_spread(pairs, residuals) for share, residuals in fits) if shown else 0.0
    )
    unexplained = sum(share * _unexplained(pairs, residuals) for share, residuals in fits)
    return UncertaintyTerms(
        sampling=unmeasured * sum(s * _standard_error(pairs, r / pairs.y.mean()) for s, r in fits),
        seasons=seasons * (1 - 2 / 3 * shown),
        seasons_weak=seasons * unexplained * (1 - shown),
        drift=drift,
        seasons_model=seasons * shown * slow * math.sqrt(shelter),
        drift_sheltered=drift * modelled * shelter,
        fallback=abs(fallback @ departure) / max(long_term @ np.nan_to_num(expected), 1e-9),
    )


def unevenness(index: pd.DatetimeIndex, weights: Floats) -> tuple[float, float]:
    """How much of a yearly pattern and of a drift is left by two means' weights."""
    months = month_numbers(index)
    excess = np.bincount(months - months.min(), weights).astype(float)
    folded = np.pad(excess, (0, -len(excess) % 12)).reshape(-1, 12).sum(axis=0)
    return _spread(folded, _SEASON_MONTHS, cycle=12), _spread(excess, _DRIFT_MONTHS)


def _serving_fits(
    model: Estimator, pairs: Pairs, expected: Floats, weights: Floats
) -> Iterator[tuple[float, Floats]]:
    """For each set of references that serves much of the period: its share, and its residuals.

    A close reference that the earlier years lack must not lend them its small residuals.
    """
    sets, rest = present_sets(pairs.references), 1.0
    shares = np.bincount(sets, weights, 2 ** (len(pairs.references) - 1))[:-1]
    for bits in np.flatnonzero(shares > 0.02):
        present = in_set(int(bits), len(pairs.references))
        references = [
            series if n in present else replace(series, frame=series.frame * np.nan)
            for n, series in enumerate(pairs.references)
        ]
        rest -= shares[bits]
        yield shares[bits], pairs.y - np.maximum(expected_speed(model, references)[pairs.rows], 0.0)
    yield rest, pairs.y - expected[pairs.rows]


def _spread(weights: Floats, memory: float, cycle: int | None = None) -> float:
    """√(wᵀ·K·w) for months whose correlation K is exp(−distance / `memory`)."""
    distance = np.abs(np.subtract.outer(np.arange(len(weights)), np.arange(len(weights))))
    if cycle:
        distance = np.minimum(distance, cycle - distance)
    return math.sqrt(max(float(weights @ np.exp(-distance / memory) @ weights), 0.0))


def _standard_error(pairs: Pairs, residuals: Floats) -> float:
    """Of the mean: by weekly blocks, which alone are noisy in a short campaign, or by daily ones
    with half of them taken as independent, whichever is larger."""
    daily, weekly = (_block_error(pairs.index, residuals, days * DAY) for days in (1, 7))
    return math.hypot(max(math.sqrt(2) * daily, weekly), _ONE_DAY / max(pairs.days, 0.5))


def _block_error(index: pd.DatetimeIndex, residuals: Floats, length: int) -> float:
    blocks = time_blocks(index, length)
    sums, shares = np.bincount(blocks, residuals - residuals.mean()), np.bincount(blocks)
    freedom = 1 - np.sum((shares / len(blocks)) ** 2)
    return math.sqrt(sums @ sums / freedom) / len(blocks) if freedom > 0 else 0.0


def _slow_spread(pairs: Pairs, residuals: Floats) -> float:
    """The deviation of the residuals' means over half a month, as a share of the mean speed."""
    blocks = time_blocks(pairs.index, _SLOW_DAYS * DAY)
    counts = np.bincount(blocks)
    means = group_mean(residuals, blocks, len(counts))[counts > counts.max() / 2]
    return float(means.std(ddof=1) / pairs.y.mean()) if len(means) > 1 else 0.0


def _unexplained(pairs: Pairs, residuals: Floats) -> float:
    """The share of the variance of the site's daily means that the fit misses, at most 1."""
    days = nanoseconds(pairs.index) // DAY
    days -= days[0]
    missed, whole = (np.nanvar(group_mean(v, days, days[-1] + 1)) for v in (residuals, pairs.y))
    return float(missed / whole) if whole > missed else float(missed > 1e-12 or not days[-1])

"""The default model: a Gaussian series with a record's spectrum, turned into its distribution.

The spectrum and the coherence are first estimated from the record's normal scores. Because the
turn into speeds is not linear, they are then adjusted until the statistics of the *speeds*, worked
out from the parameters without drawing anything, equal the record's.
"""

from bisect import bisect_left
from itertools import combinations
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import model_validator
from scipy.optimize import least_squares

from longwind.core.arrays import Floats
from longwind.core.parallel import track
from longwind.synthesis import spectrum
from longwind.synthesis.days import Days, dates_of_years
from longwind.synthesis.marginal import DAY_SHARES, Marginal, fit_marginal
from longwind.synthesis.persistence import (
    Expectation,
    Persistence,
    correlation_matrix,
    daily_means,
    hourly_steps,
    long_lull_share,
    lull_speed,
    persistence_of,
    stirred,
)
from longwind.synthesis.site import Array2D, Parameters, Vector, shaped
from longwind.synthesis.spectrum import Complexes

# The periods [h] about which the spectrum may be raised or lowered.
_HINGES = np.array([240.0, 60.0, 18.0, 5.0])
_COHERENCE_ROUNDS = 12
_MOST_STIRRING = 0.5
# The years of each round of trials. Long lulls are so few that the last needs many.
_TRIAL_YEARS, _TRIAL_SEED = (10, 10, 80), 2016


class Spectral(Parameters):
    """The parameters for all sites.

    Attributes
    ----------
    edges : array
        Edges of the frequency bands [cycles per hour].
    variance : array, sites × bands
        Each band's share of the variance of z.
    coherence : array, 2 × bands × sites × sites
        Real and imaginary parts. The latter carries the time that weather takes between sites.
    bursts : array
        For each site, how unevenly fast changes are spread in time; see `burst_strength`.
    stirring : array
        For each site, how much stronger fast changes are in weak winds; see `stirred`.
    """

    method: Literal["spectral"] = "spectral"
    marginals: tuple[Marginal, ...]
    edges: Vector
    variance: Array2D
    coherence: Annotated[Floats, shaped(2, None, None, None)]
    bursts: Vector
    stirring: Vector

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        sites, bands = len(self), len(self.edges) - 1
        tables = self.variance, self.coherence[0], self.bursts, self.stirring
        shapes = tuple(table.shape for table in tables)
        if shapes != ((sites, bands), (bands, sites, sites), (sites,), (sites,)):
            raise ValueError("its tables differ in their numbers of sites or bands")
        if (self.edges[0], self.edges[-1]) != (0, 0.5) or (np.diff(self.edges) <= 0).any():
            raise ValueError("its band edges must rise from 0 to 0.5")
        if (self.variance < 0).any() or not np.allclose(self.variance.sum(axis=1), 1):
            raise ValueError("each site's shares of variance must sum to 1")
        return self

    def __len__(self) -> int:
        return len(self.marginals)

    def draw(self, dates: Days, random: np.random.Generator, centred: bool = False) -> Floats:
        """Speeds [m/s], sites × days × 24. `centred` makes the mean of z over the run zero."""
        coherence = self.coherence[0] + 1j * self.coherence[1]
        slow, fast = spectrum.draw(
            self.variance, coherence, self.edges, self.bursts, 24 * len(dates), random
        )
        if centred:
            slow -= slow.mean(axis=1, keepdims=True)
        shares = self.variance @ spectrum.slow_bands(self.edges)
        normal = map(stirred, slow, fast, shares, self.stirring)
        sites = zip(self.marginals, normal, strict=True)
        return np.array([marginal.speed(z.reshape(-1, 24), dates) for marginal, z in sites])


def fit_spectral(speed: Floats, dates: Days) -> Spectral:
    """Fit speeds [m/s], sites × days × 24, with NaN where missing."""
    marginals, scores = zip(*(fit_marginal(site, dates) for site in speed), strict=True)
    normal = np.reshape(scores, (len(speed), -1))
    edges = spectrum.band_edges(int(np.count_nonzero(~np.isnan(normal), axis=1).min()))
    variance, coherence = spectrum.estimate(normal, edges)
    bursts, stirring = np.zeros((2, len(speed)))
    for site, marginal in enumerate(track(marginals, "Fitting sites", len(speed))):
        fitted = _fit_in_time(marginal, variance[site], edges, speed[site])
        variance[site], bursts[site], stirring[site] = fitted
    if len(speed) > 1:
        wanted = correlation_matrix(daily_means(speed))
        terms = [marginal.hermite() for marginal in marginals]
        coherence = _with_correlation(coherence, variance, edges, terms, wanted)
    return Spectral(
        marginals=marginals,
        edges=edges,
        variance=variance,
        coherence=np.array([coherence.real, coherence.imag]),
        bursts=bursts,
        stirring=stirring,
    )


def _fit_in_time(
    marginal: Marginal, estimated: Floats, edges: Floats, speed: Floats
) -> tuple[Floats, float, float]:
    """One site's variance by band, bursts and stirring, from the `estimated` variance."""
    terms, wanted = marginal.hermite(), persistence_of(speed)
    expectation = Expectation(terms, terms)
    variance = _with_persistence(estimated, edges, expectation, wanted)
    excess = _step_kurtosis(speed) / _smooth_kurtosis(terms) - 1
    bursts = spectrum.burst_strength(variance, edges, excess)
    for years in _TRIAL_YEARS:
        stirring, effect = _trial(marginal, variance, edges, bursts, speed, years)
        unstirred = Persistence(*np.subtract(wanted, effect))
        variance = _with_persistence(estimated, edges, expectation, unstirred)
    return variance, bursts, stirring


def _trial(
    marginal: Marginal, variance: Floats, edges: Floats, bursts: float, speed: Floats, years: int
) -> tuple[float, Floats]:
    """The stirring that gives the long lulls of `speed`, and what it adds to the persistence.

    Neither has a formula, so they come from one fixed draw, stirred and unstirred.
    """
    dates, alone = dates_of_years(2001, years), np.ones((len(variance), 1, 1), complex)
    random = np.random.default_rng(_TRIAL_SEED)
    slow, fast = spectrum.draw(
        variance[None], alone, edges, np.array([bursts]), 24 * len(dates), random
    )
    slow -= slow.mean()
    share = float(variance @ spectrum.slow_bands(edges))
    below = lull_speed(float(np.nanmean(speed)))

    def run(stirring: float) -> Floats:
        return marginal.speed(stirred(slow, fast, share, stirring).reshape(-1, 24), dates)

    plain, wanted = run(0.0), long_lull_share(speed, below)
    stirring = 0.0
    if long_lull_share(plain, below) > wanted:
        edges = np.linspace(0, _MOST_STIRRING, 17)  # The share is too rough for a finer search.
        at = bisect_left(edges[1:-1], True, key=lambda x: long_lull_share(run(x), below) <= wanted)
        stirring = float(edges[at : at + 2].mean())
    return stirring, np.subtract(persistence_of(run(stirring)), persistence_of(plain))


def _with_persistence(
    variance: Floats, edges: Floats, expectation: Expectation, wanted: Persistence
) -> Floats:
    """`variance` bent smoothly, and as little as will do, to give the `wanted` persistence."""
    position = np.log(spectrum.band_middles(edges))
    scale = np.array([wanted.step_deviation, wanted.daily_deviation, 0.5])

    def bent(gains: Floats) -> Floats:
        shares = variance * np.exp(np.interp(position, -np.log(_HINGES), gains))
        return shares / shares.sum()

    def misses(gains: Floats) -> Floats:
        found = expectation.persistence(spectrum.correlations(bent(gains), edges))
        return np.append(np.subtract(found, wanted) / scale, 0.01 * gains)

    return bent(least_squares(misses, np.zeros(len(_HINGES))).x)


def _step_kurtosis(speed: Floats) -> float:
    """The kurtosis of hourly steps, with the wildest few held in, as they may be faults."""
    steps = np.abs(hourly_steps(speed))
    steps = np.minimum(steps, np.quantile(steps, 0.9995))
    return float(np.mean(steps**4) / np.mean(steps**2) ** 2)


def _smooth_kurtosis(terms: Floats) -> float:
    """Roughly the kurtosis of steps without bursts: that of a normal step times the slope dv/dz."""
    slope, bend = terms[1] ** 2, 2 * terms[2] ** 2
    square, fourth = slope + bend, slope**2 + 6 * slope * bend + 3 * bend**2
    return float(3 * DAY_SHARES @ fourth.mean(axis=1) / (DAY_SHARES @ square.mean(axis=1)) ** 2)


def _with_correlation(
    coherence: Complexes, variance: Floats, edges: Floats, terms: list[Floats], wanted: Floats
) -> Complexes:
    """`coherence` moved until daily means have the `wanted` correlations between sites."""
    deviation = [
        Expectation(own, own).persistence(spectrum.correlations(shares, edges)).daily_deviation
        for own, shares in zip(terms, variance, strict=True)
    ]
    pairs = {(i, j): Expectation(terms[i], terms[j]) for i, j in combinations(range(len(terms)), 2)}
    # A band is moved as far as it shows in daily means, which leaves the fast ones alone.
    reach = np.sinc(24 * spectrum.band_middles(edges))[:, None, None] ** 2
    for _ in range(_COHERENCE_ROUNDS):
        miss = np.zeros_like(wanted)
        for (i, j), pair in pairs.items():
            cross = np.sqrt(variance[i] * variance[j]) * coherence[:, i, j]
            found = pair.daily_covariance(spectrum.correlations(cross, edges))
            miss[i, j] = miss[j, i] = wanted[i, j] - found / (deviation[i] * deviation[j])
        coherence = spectrum.nearest_valid(coherence + reach * miss)
    return coherence

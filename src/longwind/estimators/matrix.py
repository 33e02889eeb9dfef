"""The matrix time-series method: scatter drawn from the measured joint distribution."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Annotated

import numpy as np
from pydantic import Field

from longwind.core.arrays import Bools, Floats, Ints
from longwind.core.grouping import members
from longwind.core.series import WindSeries
from longwind.core.timestamps import nanoseconds
from longwind.estimators.grouped import GroupedEstimator
from longwind.estimators.moments import fit_lines, pair_sums
from longwind.estimators.settings import Seed
from longwind.prepare.pairing import Pairs

#: Each cell's distribution is kept as this many equally likely values for each state.
_VALUES_PER_STATE = 2


def class_means(values: Floats, classes: int) -> Floats:
    """The means of `classes` equally likely slices of the sorted values; their mean is exact."""
    area = np.append(0.0, np.cumsum(np.sort(values)))
    cuts = np.linspace(0, len(values), classes + 1)
    return np.diff(np.interp(cuts, np.arange(len(area)), area)) * classes / len(values)


def transitions(state: Ints, adjacent: Bools, states: int) -> Floats:
    """The probability of each move between adjacent steps; a state never left leads anywhere."""
    moves = state[:-1][adjacent] * states + state[1:][adjacent]
    counts = np.bincount(moves, minlength=states**2).reshape(states, states) + 1e-3
    return counts / counts.sum(axis=1, keepdims=True)


def run_chain(generator: np.random.Generator, probabilities: Floats, size: int) -> Ints:
    """`size` states of the Markov chain."""
    levels = (np.arange(4096) + 0.5) / 4096
    last = len(probabilities) - 1
    following = [
        np.searchsorted(np.cumsum(row), levels).clip(0, last).tolist() for row in probabilities
    ]
    chance = generator.integers(len(levels), size=size - 1).tolist()
    start = int(generator.integers(len(probabilities)))
    chain = accumulate(chance, lambda state, draw: following[state][draw], initial=start)
    return np.fromiter(chain, dtype=np.intp, count=size)


@dataclass(kw_only=True, eq=False)
class Matrix(GroupedEstimator):
    r"""Matrix time series MCP: the site's speed is drawn from its measured distribution.

    Parameters
    ----------
    bin_width : float, default 1.0
        Width of the cells in reference speed [m/s].
    states : int, default 25
        Number of percentile classes in the Markov chain.
    seed : int, default 0
        Seeds the chain. The draws are centred, so it does not move the mean.

    Notes
    -----
    .. math:: \hat y = F^{-1}(p \mid x)

    F is the measured distribution of the site's speed y about the group's least-squares line, in
    each cell of group and reference speed x. The percentile p follows a Markov chain. A cell with
    fewer than `min_pairs` takes the line and the residuals of the whole group.

    References
    ----------
    Lambert, T. and Grue, A. (2012). The Matrix Time Series method for MCP. *Proceedings of
    WINDPOWER 2012*, Atlanta.
    """

    name = "matrix"
    _in_words = "draws the site's speed from its measured distribution at each reference speed"
    _stored_keys = "slope_ offset_ cells_ residuals_ transitions_"
    bin_width: Annotated[float, Field(ge=0.1)] = 1.0
    states: Annotated[int, Field(ge=2, le=200)] = 25
    seed: Seed = 0

    @property
    def stepwise(self) -> bool:
        return False

    def _fit(self, pairs: Pairs) -> None:
        self._learn_groups(pairs)
        own, pooled = self._count_groups(pairs.index, pairs.direction), self.grouping.size
        sums = pair_sums(pairs.x, pairs.y, own, pooled)
        self.slope_, self.offset_, _ = fit_lines(sums, "linear", self.thin_)
        residuals = pairs.y - self.slope_[own] * pairs.x - self.offset_[own]

        # The last bin of each group stays empty, and so stands for all higher speeds.
        bins = int(pairs.x.max() / self.bin_width) + 2
        bin_ = (pairs.x / self.bin_width).astype(np.intp)
        samples = [pairs.y - self.slope_[-1] * pairs.x - self.offset_[-1]]
        self.cells_ = np.zeros((pooled + 1, bins), dtype=np.int64)
        for group, rows in enumerate(members(own, pooled)):
            if self.thin_[group]:
                continue
            full = np.bincount(bin_[rows], minlength=bins) >= self.min_pairs
            # The thin cells share what the full ones leave of the group's mean.
            rest = residuals[rows[~full[bin_[rows]]]]
            self.cells_[group] = len(samples)
            samples.append(residuals[rows] + rest.sum() / max(len(rest), 1))
            for number in np.flatnonzero(full):
                self.cells_[group, number] = len(samples)
                samples.append(residuals[rows[bin_[rows] == number]])
        classes = self.states * _VALUES_PER_STATE
        self.residuals_ = np.array([class_means(sample, classes) for sample in samples])

        state = np.empty(len(residuals), dtype=np.intp)
        generator = np.random.default_rng(self.seed)
        for rows in members(self.cells_[own, bin_], len(samples)):
            order = np.lexsort((generator.random(len(rows)), residuals[rows]))
            state[rows[order]] = (np.arange(len(rows)) + 0.5) * self.states // max(len(rows), 1)
        adjacent = np.diff(nanoseconds(pairs.index)) == pairs.site.step.value
        self.transitions_ = transitions(state, adjacent, self.states)

    def _cells(self, reference: WindSeries, labels: Ints) -> Ints:
        bin_ = np.nan_to_num(reference.speed / self.bin_width).clip(0, self.cells_.shape[1] - 1)
        return self.cells_[labels, bin_.astype(np.intp)]

    def _predict(self, references: Sequence[WindSeries]) -> Floats:
        first, labels = references[0], self._labels(references[0])
        line = self.slope_[labels] * first.speed + self.offset_[labels]
        return line + self.residuals_.mean(axis=1)[self._cells(first, labels)]

    def _scatter(self, references: Sequence[WindSeries], expected: Floats) -> Floats:
        generator = np.random.default_rng(self.seed)
        state = run_chain(generator, self.transitions_, len(expected))
        value = state * _VALUES_PER_STATE + generator.integers(_VALUES_PER_STATE, size=len(state))
        centred = self.residuals_ - self.residuals_.mean(axis=1, keepdims=True)
        return centred[self._cells(references[0], self._labels(references[0])), value]

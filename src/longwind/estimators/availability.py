"""Several references with gaps of their own: one fit for each set that may be present."""

from collections.abc import Sequence

import numpy as np

from longwind.core.arrays import Ints
from longwind.core.errors import InputError
from longwind.core.messages import warning
from longwind.core.series import WindSeries
from longwind.prepare.pairing import Pairs

MOST_REFERENCES = 9
#: A set of references must cover this share of the concurrent steps to get a fit of its own.
#: What it would learn from a few months is worse than what fewer references learn from all.
LEAST_COVERAGE = 0.8


def present_sets(references: Sequence[WindSeries]) -> Ints:
    """For each step, a bit for each further reference that has a speed."""
    sets: Ints = np.zeros(len(references[0].frame), dtype=np.intp)
    for bit, other in enumerate(references[1:]):
        sets |= ~np.isnan(other.speed) << bit
    return sets


def in_set(bits: int, count: int) -> list[int]:
    """The positions of the references in a set, the first included."""
    return [0, *(bit + 1 for bit in range(count - 1) if bits >> bit & 1)]


def best_reference_subsets(pairs: Pairs, warnings: list[str]) -> Ints:
    """For every set that may be present, its largest subset with enough concurrent data."""
    count = len(pairs.references)
    if count > MOST_REFERENCES:
        raise InputError(f"At most {MOST_REFERENCES} references can be combined, not {count}.")
    sets = np.arange(2 ** (count - 1))
    share = np.bincount(present_sets(pairs.references)[pairs.rows], minlength=len(sets))
    contains = (sets[:, None] & sets) == sets
    coverage = share @ contains / len(pairs.rows)
    for bit, other in enumerate(pairs.references[1:]):
        if coverage[1 << bit] < LEAST_COVERAGE:
            warnings.append(
                warning(
                    "fit.reference_unused",
                    f"Only {100 * coverage[1 << bit]:.0f} % of the concurrent period has a speed "
                    f"in {other.source}, so it was not used.",
                )
            )
    sizes = np.array([int(bits).bit_count() for bits in sets])
    merit = np.where(coverage >= LEAST_COVERAGE, sizes + coverage / 2, -1.0)
    return np.where(contains, merit, -1.0).argmax(axis=1)

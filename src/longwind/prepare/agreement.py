"""The references against each other. Their ratio shows faults that the climate hides in one."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from longwind.core.arrays import Ints
from longwind.core.climate import ratio
from longwind.core.directions import sector_of
from longwind.core.messages import Message, Option, note, warning
from longwind.core.series import WindSeries
from longwind.core.statistics import correlation
from longwind.core.timestamps import nanoseconds
from longwind.prepare.changes import Change, Noise, find_change
from longwind.prepare.consistency import ReferenceCheck, own_score, steady_years

_NOISE = Noise(wander=0.005, seasons=0.03, size=0.0, score=3.5, share=0.35, memory=2.0)
#: Two references disagree if their change parts the long-term means by this much.
_LEAST_EFFECT = 0.025


@dataclass(frozen=True)
class Comparison:
    """One reference against another.

    Attributes
    ----------
    change : Change
        The likeliest change in the ratio of the one to the other.
    effect : float
        By how much that lowers the one's long-term mean at the site against the other's [-].
    independent : bool
        Whether they seem to be of different sources.
    shared : float
        The share of the one's steps at which the other has a speed.
    """

    change: Change
    effect: float
    independent: bool
    shared: float

    @property
    def disagree(self) -> bool:
        """Whether the change is both clear, and large in its effect."""
        return self.change.significant and abs(self.effect) >= _LEAST_EFFECT


def _of_one_source(one: WindSeries, other: WindSeries) -> bool:
    """Whether two series seem to be points of one model, and so may share its faults."""
    alike = (one.speed_column, one.height) == (other.speed_column, other.height)
    return (alike and (one.height or 0) > 10) or correlation(one.speed, other.speed) >= 0.93


class Agreement:
    """Every pair of some references that share their timestamps.

    `campaign` and `period` are the timestamps of the overlap and of the long-term period.
    """

    def __init__(self, references: Sequence[WindSeries], campaign: Ints, period: Ints) -> None:
        self._references, self._campaign = references, campaign
        self._pairs: dict[tuple[int, int], Comparison] = {}
        stamps = nanoseconds(references[0].index)
        for (i, one), (j, other) in combinations(enumerate(references), 2):
            both = ~np.isnan(one.speed + other.speed)
            x, y, sector = other.speed[both], one.speed[both], sector_of(other.direction[both])
            gain = ratio(np.bincount(sector, y), np.bincount(sector, x), 1.0) if len(x) else x
            if change := find_change(stamps[both], y, _NOISE, gain[sector] * x):
                effect, apart = change.effect(campaign, period), not _of_one_source(one, other)
                shares = [len(x) / np.count_nonzero(~np.isnan(s.speed)) for s in (one, other)]
                self._pairs[i, j] = Comparison(change, effect, apart, shares[0])
                self._pairs[j, i] = Comparison(change.inverse(), -effect, apart, shares[1])

    def _against(self, number: int) -> dict[int, Comparison]:
        return {j: found for (i, j), found in self._pairs.items() if i == number}

    def _blame(self, one: int, other: int) -> float:
        """Twice the log of the odds that a change between the two is the one's, by its means."""
        change = self._pairs[one, other].change
        own, theirs = (own_score(self._references[n], change) for n in (one, other))
        return own**2 - theirs**2

    def odd_one(self) -> int | None:
        """The reference that changes against all the others, while those agree."""
        quarrels = [set(pair) for pair, found in self._pairs.items() if found.disagree]
        for number in set.intersection(*quarrels) if quarrels else ():
            against = self._against(number)
            largest = max((found.effect for found in against.values()), key=abs)
            if len(against) < 2 or any(found.effect / largest < 0.5 for found in against.values()):
                continue
            # Points of one model are one witness, so the odd one's own record must not clear it.
            if any(found.independent for pair, found in self._pairs.items() if number not in pair):
                return number
            apart = all(found.independent for found in against.values())
            if self._blame(number, self._furthest(number)) > (0 if apart else -6):
                return number
        return None

    def _furthest(self, number: int) -> int:
        against = self._against(number)
        return max(against, key=lambda j: (against[j].disagree, abs(against[j].effect)))

    def judge(self, number: int, check: ReferenceCheck, left_out: int | None) -> ReferenceCheck:
        """What a reference's own record showed, in the light of the others."""
        name, against = self._references[number].source, self._against(number)
        if number == left_out:
            found = against[self._furthest(number)]
            message = warning(
                "reference.left_out",
                f"{name} shows {found.change.in_words(form='%Y-%m')} against the other references, "
                "which agree, and was left out. Alone, it would have moved the long-term mean by "
                f"about {100 * math.expm1(-found.effect):+.1f} %.",
                *(Option("skip_checks", "references"), " keeps it."),
            )
            return replace(check, against_others=found.change, messages=(message,))
        against.pop(left_out, None)  # type: ignore[arg-type]
        if quarrels := [j for j, found in against.items() if found.disagree]:
            messages = tuple(m for j in quarrels if j > number for m in self._quarrel(number, j))
            return replace(check, against_others=against[quarrels[0]].change, messages=messages)
        witness = next((j for j, c in against.items() if c.independent and c.shared >= 0.7), None)
        if witness is None or not check.significant:
            return check
        message = note(
            "reference.shared_change",
            f"The mean speed in {name} changes over the years, but so does that in "
            f"{self._references[witness].source}, which seems independent. It is taken as climate.",
        )
        return replace(check, shared=True, messages=(message,))

    def _quarrel(self, one: int, other: int) -> Iterator[Message]:
        if (blame := self._blame(one, other)) < 0:
            one, other = other, one
        found, (name, sound) = self._pairs[one, other], self._names(one, other)
        verdict = "Their own records do not tell which is at fault."
        if abs(blame) >= 3:
            verdict = f"By their own records, {name} is the likelier to be at fault."
        yield warning(
            "reference.disagree",
            f"{name} shows {found.change.in_words(form='%Y-%m')} against {sound}, which parts the "
            f"long-term means that they give by about {100 * abs(found.effect):.1f} %. {verdict}",
            "Add a third reference, leave out the faulty one",
            *steady_years(found.change, self._campaign),
        )

    def _names(self, *numbers: int) -> list[str]:
        return [self._references[number].source for number in numbers]

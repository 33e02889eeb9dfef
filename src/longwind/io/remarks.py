"""What a reading chose, doubted and dropped, gathered over all its files."""

import re
from collections.abc import Iterable
from typing import SupportsInt


class Remarks:
    """Notes, warnings and counts. A sentence is kept once, however many files give it.

    Each comes out naming the `source`, since a report mixes those of a site and its references.
    """

    def __init__(self, source: str = "") -> None:
        self.source = source
        self.counts: dict[str, int] = {}
        self._notes: dict[str, None] = {}
        self._warnings: dict[str, None] = {}
        self._examples: dict[str, str] = {}

    def note(self, sentence: str) -> None:
        """Record a choice or an assumption."""
        self._notes[sentence] = None

    def warn(self, sentence: str) -> None:
        """Record something that may make the numbers wrong."""
        self._warnings[sentence] = None

    def count(self, reason: str, number: SupportsInt, first: str | None = None) -> None:
        """Count rows or values; saying where the `first` one is makes the total a warning."""
        if int(number):
            self.counts[reason] = self.counts.get(reason, 0) + int(number)
            if first:
                self._examples.setdefault(reason, first)

    @property
    def notes(self) -> tuple[str, ...]:
        """The notes, then one that lists the counts that are no warnings."""
        plain = [f"{key}: {n:,}" for key, n in self.counts.items() if key not in self._examples]
        counted = [f"Counted while reading {self.source}: {'; '.join(plain)}."] if plain else []
        return tuple(map(self._named, (*self._notes, *counted)))

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warnings, then one for each count that has an example."""
        counted = (
            f"{self.source}: {reason}: {self.counts[reason]:,} (first: {first})."
            for reason, first in self._examples.items()
        )
        return tuple(map(self._named, (*self._warnings, *counted)))

    def _named(self, sentence: str) -> str:
        if re.search(rf"(?<![\w']){re.escape(self.source)}(?![\w'])", sentence):
            return sentence
        return f"{self.source}: {sentence[0].lower()}{sentence[1:]}"


def listed(names: Iterable[str], most: int = 12) -> str:
    """Quoted names for a message, cut short after `most`."""
    quoted = [repr(name if len(name) <= 60 else name[:57] + "...") for name in names]
    rest = f" and {len(quoted) - most:,} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest

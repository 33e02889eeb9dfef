"""What a reading chose, doubted and dropped, gathered over all its files."""

from collections.abc import Iterable
from typing import Self, SupportsInt

import numpy as np

from longwind.core.arrays import Bools, Floats
from longwind.core.messages import Message


class Remarks:
    """Messages, added with ``+=``, and counts. A message is kept once.

    Each comes out under the name of the `source`, since a report mixes those of a site and its
    references.
    """

    def __init__(self, source: str = "") -> None:
        self.source = source
        self.counts: dict[str, int] = {}
        self._messages: dict[Message, None] = {}
        self._counted: dict[str, tuple[Message, str]] = {}

    def __iadd__(self, message: Message) -> Self:
        self.about(self.source, message)
        return self

    def about(self, part: str, message: Message) -> None:
        """Keep a message under the name of one of the source's files or sheets."""
        self._messages[message.under(part)] = None

    def count(self, kind: Message, number: SupportsInt, first: str = "", key: str = "") -> None:
        """Count rows or values. The fact of `kind` says of what; `first` is where they begin.

        The fact is also the key in `counts`, unless a released `key` is worded otherwise.
        """
        if int(number):
            key = key or kind.fact
            self.counts[key] = self.counts.get(key, 0) + int(number)
            self._counted.setdefault(key, (kind, f" (first: {first})" if first else ""))

    def blank(self, values: Floats, wrong: Bools, kind: Message, first: str = "") -> Floats:
        """The values with the `wrong` ones missing, and counted."""
        self.count(kind, np.count_nonzero(wrong), first)
        return np.where(wrong, np.nan, values)

    @property
    def messages(self) -> tuple[Message, ...]:
        """The messages, then one with the total of each count."""
        totals = (
            Message(m.code, m.level, f"{m.fact}: {self.counts[key]:,}{first}.", m.remedy)
            for key, (m, first) in self._counted.items()
        )
        return (*self._messages, *(total.under(self.source) for total in totals))


def listed(names: Iterable[str], most: int = 12) -> str:
    """Quoted names for a message, cut short after `most`."""
    quoted = [repr(name if len(name) <= 60 else name[:57] + "...") for name in names]
    rest = f" and {len(quoted) - most:,} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest

"""Warnings and notes as data: a code, a level, a fact, and perhaps a remedy that names options.

A remedy is spelt for whoever reads it. No code looks at a message's wording.
"""

import shlex
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Any, Literal, Self, TypeAlias

Level: TypeAlias = Literal["warning", "note"]

_in_terminal: ContextVar[bool] = ContextVar("in_terminal", default=False)


@contextmanager
def in_terminal(flags: bool = True) -> Iterator[None]:
    """Spell options as command-line flags inside the block; elsewhere they are keywords."""
    token = _in_terminal.set(flags)
    try:
        yield
    finally:
        _in_terminal.reset(token)


@dataclass(frozen=True)
class Option:
    """An option that a remedy or an error names: ``tz=``, ``--tz``, or the key ``'tz'``.

    Attributes
    ----------
    name, value
        The Python keyword, and the value to give it, if one is meant.
    owner : str
        The input whose option it is, if that is not the main one: ``--reference-tz``.
    in_file : bool
        Whether it is a key of a study or fleet file, and so has no flag.
    flag : str
        The flag's name, where it differs from the keyword.
    """

    name: str
    value: Any = None
    owner: str = ""
    in_file: bool = False
    flag: str = ""

    def __str__(self) -> str:
        given = self.value is not None
        if self.in_file:
            return f"{self.name} = {self.value!r}" if given else repr(self.name)
        if _in_terminal.get():
            words = filter(None, [self.owner, self.flag or self.name])
            flag = "--" + "-".join(words).replace("_", "-")
            values = self.value if isinstance(self.value, list) else [self.value]
            return " ".join(f"{flag} {_typed(value)}" for value in values) if given else flag
        keyword = f"{self.name}={self.value!r}" if given else f"{self.name}="
        return f"the {self.owner}'s {keyword}" if self.owner else keyword


def _typed(value: Any) -> str:
    if isinstance(value, dict):
        return shlex.quote(",".join(f"{key}={item}" for key, item in value.items()))
    return f"{value}"


#: Text and options take turns in a sentence. An option never goes into an f-string, which would
#: fix its spelling.
Part: TypeAlias = str | Option
#: Gives the option by which a caller sets what a library function named; None if there is none.
Rename: TypeAlias = Callable[[Option], Option | None]


def spell(*sentences: Iterable[Part]) -> str:
    """The sentences as the present reader is to see them."""
    return " ".join(filter(None, ("".join(map(str, parts)) for parts in sentences)))


def renamed(parts: Sequence[Part], rename: Rename | None) -> tuple[Part, ...]:
    """The parts with their options renamed; none at all if one of the options does not apply."""
    found = [rename(part) if rename and isinstance(part, Option) else part for part in parts]
    return () if None in found else tuple(filter(None, found))


def as_key(option: Option) -> Option:
    """A `Rename` for inputs that a study or fleet file describes."""
    return replace(option, in_file=True)


def set_by(*names: str) -> tuple[Part, ...]:
    """The remedy of a choice that options override: ``--speed or --height sets it.``"""
    return *[part for name in names for part in (" or ", Option(name))][1:], " sets it."


class Message(str):
    """A warning or a note. As a string it is its text, with options spelt as Python keywords.

    Attributes
    ----------
    code : str
        ``family.name``, such as ``reference.step``. It stays the same when the wording changes.
    level : {"warning", "note"}
        A warning says what may make the numbers wrong; a note, what was chosen or assumed.
    fact : str
        What was found. It names no option, and is all that a report shows.
    text : str
        The fact, then the remedy if there is one.
    dates : tuple of pandas.Timestamp
        When it happened, or its first and last time; empty if it has no date.
    """

    code: str
    level: Level
    fact: str
    remedy: tuple[Part, ...]
    dates: tuple[Any, ...]

    def __new__(cls, code: str, level: Level, fact: str, remedy: Sequence[Part] = ()) -> Self:
        with in_terminal(False):
            self = super().__new__(cls, spell([fact], remedy))
        self.code, self.level, self.fact, self.remedy = code, level, fact, tuple(remedy)
        self.dates = ()
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Message, (self.code, self.level, self.fact, self.remedy), vars(self)

    def on(self, *dates: Any) -> Self:
        """The message with its `dates`, of which any may be None."""
        self.dates = tuple(filter(None, dates))
        return self

    @property
    def text(self) -> str:
        """The fact and the remedy."""
        return spell([self.fact], self.remedy)

    def under(self, subject: str = "", rename: Rename | None = None) -> "Message":
        """The message after the name of what it concerns, and with the caller's options."""
        fact = f"{subject}: {self.fact}" if subject else self.fact
        return Message(self.code, self.level, fact, renamed(self.remedy, rename)).on(*self.dates)

    def stored(self) -> dict[str, Any]:
        """Plain data from which `restore` rebuilds the message."""
        remedy = [vars(part) if isinstance(part, Option) else part for part in self.remedy]
        return {"code": self.code, "level": self.level, "fact": self.fact, "remedy": remedy}

    @classmethod
    def restore(cls, stored: dict[str, Any]) -> Self:
        """The inverse of `stored`."""
        remedy = [Option(**part) if isinstance(part, dict) else part for part in stored["remedy"]]
        return cls(stored["code"], stored["level"], stored["fact"], remedy)


def warning(code: str, fact: str, *remedy: Part) -> Message:
    """What may make the numbers wrong. The manual's list of codes is made from these calls."""
    return Message(code, "warning", fact, remedy)


def note(code: str, fact: str, *remedy: Part) -> Message:
    """What was chosen or assumed."""
    return Message(code, "note", fact, remedy)


def by_level(messages: Iterable[Message], kind: Callable[..., Any] = tuple) -> dict[str, Any]:
    """The ``warnings`` and ``notes`` of a `WarningsAndNotes`, each message once."""
    distinct = dict.fromkeys(messages)
    return {f"{own}s": kind(m for m in distinct if m.level == own) for own in ("warning", "note")}


def as_messages(warnings: Iterable[str], notes: Iterable[str] = ()) -> list[Message]:
    """Messages as they are, and a code for plain text from a user, a plug-in or an old file."""
    return [
        *(m if isinstance(m, Message) else warning("other.warning", f"{m}") for m in warnings),
        *(m if isinstance(m, Message) else note("other.note", f"{m}") for m in notes),
    ]


class WarningsAndNotes:
    """Gives `messages` to the public classes, whose users may set ``warnings`` and ``notes``.

    Every other class just has a field ``messages``.
    """

    @property
    def messages(self) -> list[Message]:
        """The warnings, then the notes, each with its ``code``, ``level`` and ``text``."""
        return as_messages(getattr(self, "warnings", ()), getattr(self, "notes", ()))

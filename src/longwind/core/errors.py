"""The package's exceptions, and the checks and wording that their messages share."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from numbers import Real
from typing import Any

from longwind.core.messages import Part, Rename, in_terminal, renamed, spell


class InputError(ValueError):
    """Bad input. The message names the cause and, where there is one, the remedy.

    Parameters
    ----------
    *cause : str
        What is wrong. Within longwind, options stand between the pieces of text.
    remedy : sequence of str
        What to do about it, which a report that tells of the failure leaves out.
    """

    def __init__(self, *cause: Part, remedy: Sequence[Part] = ()) -> None:
        self.cause, self.remedy = cause, tuple(remedy)
        with in_terminal(False):
            super().__init__(str(self))

    def __str__(self) -> str:
        return spell(self.cause, self.remedy)

    @property
    def parts(self) -> tuple[Part, ...]:
        """Cause and remedy, to be passed on in another error or in a message's remedy."""
        return (*self.cause, " ", *self.remedy) if self.remedy else self.cause

    @property
    def fact(self) -> str:
        """The cause alone, without flags."""
        with in_terminal(False):
            return spell(self.cause)


@contextmanager
def under(subject: str = "", rename: Rename | None = None) -> Iterator[None]:
    """Begin an `InputError` from the block with what it concerns, and name the caller's options."""
    try:
        yield
    except InputError as error:
        cause = (f"{subject}: " if subject else "", *(renamed(error.cause, rename) or error.cause))
        raise type(error)(*cause, remedy=renamed(error.remedy, rename)) from error


class NotFittedError(InputError):
    """A model was used before ``fit``."""


def is_number(value: object) -> bool:
    """Whether a user's value is a finite number; True and False are not."""
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def in_range(name: str, value: Any, low: float, high: float, hint: str = "") -> float:
    """`value` as a float, if it is a number within the limits."""
    if not (is_number(value) and low <= value <= high):
        raise InputError(f"{name} must be a number from {low:g} to {high:g}{hint}, not {value!r}.")
    return float(value)


def suggestion(name: object, known: Iterable[str]) -> str:
    """`` Did you mean 'a' or 'b'?`` with the names that are close to a misspelt one, if any are."""
    names = {str(entry).casefold(): str(entry) for entry in known}
    close = [names[match] for match in get_close_matches(str(name).casefold(), names, n=3)]
    return f" Did you mean {' or '.join(map(repr, close))}?" if close else ""


def unknown_name(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, with the likeliest corrections."""
    names = list(map(str, known))
    choices = f" Choose from: {', '.join(names)}." if 0 < len(names) <= 30 else ""
    return InputError(f"Unknown {kind} {name!r}.{suggestion(name, names)}{choices}")


def require_choice(kind: str, name: object, known: Iterable[str]) -> None:
    """Raise `unknown_name` unless `name` is one of `known`."""
    names = list(known)
    if name not in names:
        raise unknown_name(kind, name, names)

"""What a simulation gathers as it goes: its inputs, notes and warnings."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from longwind.commands.result import Input
from longwind.core.errors import InputError
from longwind.core.messages import Message, as_key
from longwind.io.files import expand, source_name
from longwind.io.options import ReadOptions
from longwind.io.source import Source

_FLAGS = "|".join(name.replace("_", "-") for name in ReadOptions.model_fields)


def _as_keys(text: str) -> str:
    """A reader's message with the keys of a fleet file in place of command-line options."""
    return re.sub(rf"(?<!\w)--({_FLAGS})(?![\w-])", lambda m: repr(m[1].replace("-", "_")), text)


@dataclass
class Log:
    """Each input, note and warning once, in the order in which they came."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    inputs: dict[tuple[Path, ...], Input] = field(default_factory=dict)

    def note(self, text: str) -> None:
        """Add what was chosen or assumed."""
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str) -> None:
        """Add what may make the numbers wrong."""
        if text not in self.warnings:
            self.warnings.append(text)

    def take(self, messages: Iterable[Message]) -> None:
        """Add the messages of something that was read."""
        for message in messages:
            (self.warn if message.level == "warning" else self.note)(
                _as_keys(message.under(rename=as_key))
            )

    def files(self, paths: Path | Iterable[Path]) -> list[Path]:
        """The files that paths or patterns name, which become one input of the run."""
        files = expand(paths)
        self.inputs.setdefault(tuple(files), Input(source_name(files), tuple(files)))
        return files

    def source(self, source: Source) -> list[Path]:
        """As `files`, with the source's metadata as a further input."""
        if metadata := source.metadata:
            self.files(Path(metadata))
        return self.files(source.path)


@contextmanager
def under(key: str) -> Iterator[None]:
    """Begin the message of bad input in the block with the key or row that led to it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{key}: {_as_keys(str(error))}") from error


def some(names: Sequence[str], most: int = 3) -> str:
    """The first few names, and how many more there are."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more

"""What every command returns: numbers, warnings, and what is needed to repeat the run."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from longwind.core.messages import WarningsAndNotes
from longwind.core.settings import Settings
from longwind.core.stored import checksum, header, plain

RESULT_VERSION = 1


@dataclass(frozen=True)
class Input:
    """One input of a run: a file, or the files of one folder, pattern or list."""

    name: str
    files: tuple[Path, ...]

    @cached_property
    def sha256(self) -> str:
        """The file's checksum; for several files, that of their sorted checksums."""
        digests = sorted(checksum(path) for path in self.files)
        if len(digests) == 1:
            return digests[0]
        return hashlib.sha256("".join(digests).encode()).hexdigest()

    def to_dict(self) -> dict[str, Any]:
        """Name, number of files and checksum."""
        return {"name": self.name, "files": len(self.files), "sha256": self.sha256}


@dataclass
class Run:
    """How a result was made.

    Attributes
    ----------
    command : str
        A name in `COMMANDS`.
    settings : dict
        Every setting, defaults included, such that the command's ``from_stored`` repeats the run.
        `Settings` become dicts, and paths absolute. None leaves a setting unset.
    repeatable : bool
        False if data were passed in memory, so that the settings alone cannot repeat the run.
    """

    command: str
    settings: Any = field(default_factory=dict)
    inputs: tuple[Input, ...] = ()
    repeatable: bool = True

    def __post_init__(self) -> None:
        self.settings = self._storable(self.settings)
        # Take the checksums now: a file may change before the result is written.
        for entry in self.inputs:
            _ = entry.sha256

    def _storable(self, value: Any) -> Any:
        if isinstance(value, Settings):
            fields = type(value).model_fields
            value = {(key in fields and fields[key].alias) or key: item for key, item in value}
        if isinstance(value, Mapping):
            return {key: self._storable(item) for key, item in value.items()}
        if isinstance(value, np.ndarray | np.generic):
            return value.tolist()
        if isinstance(value, list | tuple | range):
            return [self._storable(item) for item in value]
        if isinstance(value, Path):
            return value.resolve()
        if isinstance(value, str | int | float | date | None):
            return value
        self.repeatable = False
        return "in memory"

    @property
    def files(self) -> Iterable[Path]:
        """Every file that was read."""
        return (path for entry in self.inputs for path in entry.files)


@dataclass(kw_only=True, eq=False, repr=False)
class Result(WarningsAndNotes, ABC):
    """The base of all results.

    Attributes
    ----------
    messages : list of Message
        The warnings and the notes, each with its ``code``, ``level`` and ``text``.
    warnings : list of str
        What may make the numbers wrong, in plain words.
    notes : list of str
        What was chosen or assumed.
    """

    #: The kind of document that `to_dict` gives.
    format: ClassVar[str] = "result"

    #: None prints ``--json`` as one line.
    json_indent: ClassVar[int | None] = 2

    run: Run
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def output(self) -> dict[str, Any]:
        """The defaults that the run's input gives to the options of `longwind.write`."""
        return {}

    def carry_on(self) -> None:
        """What the command does once the result is printed."""

    @abstractmethod
    def _numbers(self) -> dict[str, Any]:
        """The command's own part of `to_dict`."""

    def to_dict(self) -> dict[str, Any]:
        """What ``--json`` prints and ``result.json`` holds. Shares are fractions."""
        return plain(
            {
                **header(self.format, RESULT_VERSION),
                "command": self.run.command,
                **self._numbers(),
                "messages": [
                    {"code": m.code, "level": m.level, "text": m.text} for m in self.messages
                ],
                "warnings": self.warnings,
                "notes": self.notes,
                "inputs": [entry.to_dict() for entry in self.run.inputs],
            }
        )

    def _repr_html_(self) -> str:
        from longwind.commands.output import notebook_html

        return notebook_html(self)

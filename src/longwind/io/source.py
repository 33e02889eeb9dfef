"""An input of a command: files or data in memory, with the options by which to read it."""

from collections.abc import Mapping
from typing import Any

from pydantic import AliasChoices, Field, model_validator

from longwind.core.settings import FileOrData, OneOrMore, Settings, in_memory
from longwind.io.options import ReadOptions


class PathTable(Settings):
    """A table of ``path`` and further keys, or the path alone. ``data`` may stand for ``path``."""

    path: FileOrData = Field(validation_alias=AliasChoices("path", "data"))

    @model_validator(mode="before")
    @classmethod
    def _from_bare_path(cls, given: Any) -> Any:
        return given if isinstance(given, Mapping | PathTable) else {"path": given}


class Source(PathTable, ReadOptions):
    """A table of ``path`` and any reading options, or the path alone.

    ``path`` is a file, folder or glob pattern, or a list of them that form one record. From Python
    it may be a `WindSeries` or a DataFrame, and may then be called ``data``.
    """

    path: OneOrMore[FileOrData] = Field(validation_alias=AliasChoices("path", "data"))

    @property
    def data(self) -> Any:
        """What was given in memory; None for files."""
        return self.path[0] if len(self.path) == 1 and in_memory(self.path[0]) else None

"""The options of an assessment; `project` has the keys of the project file."""

from pathlib import Path
from typing import Any, Self

from longwind.commands.settings import CommandSettings, ParallelOptions
from longwind.core.settings import Flag, option


class AssessSettings(ParallelOptions, CommandSettings):
    """Each station is corrected as by `correct`, a shorter one through its best neighbour. The
    report is also written as a Word file."""

    plan: Any = option(
        ..., "The stations, references and turbines.", Flag("PROJECT.toml", positional=True)
    )

    @classmethod
    def from_stored(cls, stored: dict[str, Any], base: Path) -> Self:
        """What is stored is the project itself."""
        from longwind.commands.assess.project import Project

        return cls.from_keywords(plan=Project.parse(stored, base, "The settings"))

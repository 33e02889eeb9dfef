"""The options of a comparison; `study` has the keys of the study file."""

from pathlib import Path
from typing import Any, Self

from longwind.commands.settings import CommandSettings, ParallelOptions, output_folder
from longwind.core.settings import FilePath, Flag, option


class CompareSettings(ParallelOptions, CommandSettings):
    """An interrupted study that is run again with the same --out keeps its finished sites."""

    study: Any = option(
        ..., "The sites, methods and campaign lengths.", Flag("STUDY.toml", positional=True)
    )
    checkpoints: FilePath | None = option(
        None,
        "A folder that keeps each finished site. A site found there is not redone, unless its "
        "data, the settings or the code have changed.",
    )

    @classmethod
    def from_flags(cls, given: dict[str, Any]) -> dict[str, Any]:
        """The checkpoints lie hidden among the results."""
        return given | {"checkpoints": output_folder("compare", given.get("out")) / ".checkpoints"}

    @classmethod
    def from_stored(cls, stored: dict[str, Any], base: Path) -> Self:
        """What is stored is the study itself."""
        from longwind.commands.compare.study import Study

        return cls.from_keywords(study=Study.parse(stored, base, "The settings"))

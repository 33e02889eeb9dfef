"""The options of a simulation; `schema` has the keys of the fleet file."""

from pathlib import Path
from typing import Any, Self

from longwind.commands.settings import CommandSettings, ParallelOptions
from longwind.core.settings import Flag, option


class SimulateSettings(ParallelOptions, CommandSettings):
    """Stations, saved fits and metered production in the fleet file correct the power."""

    fleet: Any = option(
        ..., "The weather, plants and measurements.", Flag("FLEET.toml", positional=True)
    )

    @classmethod
    def from_stored(cls, stored: dict[str, Any], base: Path) -> Self:
        """What is stored is the fleet itself."""
        from longwind.commands.simulate.schema import Fleet

        return cls.from_keywords(fleet=Fleet.parse(stored, base, "The settings"))

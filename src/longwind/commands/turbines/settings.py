"""The settings of a search in the turbine catalogue."""

from longwind.commands.settings import CommandSettings
from longwind.core.settings import Flag, option


class TurbinesSettings(CommandSettings):
    """A single match, or a file, is shown with its curve."""

    writes = False

    words: tuple[str, ...] = option(
        (),
        "Parts of a maker or a type, or a .wtg, .pow or CSV file.",
        Flag("[WORDS]...", many=True, positional=True),
    )

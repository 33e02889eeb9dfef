"""The settings of an inspection."""

from longwind.commands.settings import CommandSettings
from longwind.core.settings import FileOrData, Flag, OneOrMore, option
from longwind.io.options import ReadOptions
from longwind.prepare.options import SiteOptions


class InspectSettings(ReadOptions, SiteOptions, CommandSettings):
    """The source is read and prepared as the site of a correction would be. Nothing is written."""

    writes = False

    files: OneOrMore[FileOrData] = option(
        ...,
        "The files, folder or pattern of one source, or a WAsP .tab file.",
        Flag("FILE...", many=True, positional=True),
    )

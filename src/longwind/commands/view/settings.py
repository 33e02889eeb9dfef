"""The settings of the viewer."""

from longwind.commands.settings import CommandSettings
from longwind.core.settings import FileOrData, Flag, OneOrMore, option
from longwind.io.options import ReadOptions
from longwind.prepare.options import SiteOptions


class ViewSettings(ReadOptions, SiteOptions, CommandSettings):
    """Flags are saved in the exclusions file, by default NAME.exclusions.csv beside the data, where
    correct and assess find it. The page is served to this computer alone. Ctrl-C ends it."""

    writes = False

    files: OneOrMore[FileOrData] = option(
        ...,
        "The files, folder or pattern of one station, or a project file.",
        Flag("FILE...|PROJECT.toml", many=True, positional=True),
    )
    reference: OneOrMore[FileOrData] | None = option(
        None, "A reference to lay over the traces, and to correct against.", Flag("FILE", many=True)
    )
    port: int = option(0, "The port to listen on; 0 takes a free one.", "N", ge=0, le=65535)
    no_browser: bool = option(False, "Print the address, and open no browser.", Flag())

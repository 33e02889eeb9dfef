"""The section with which every report ends."""

import platform
from collections.abc import Sequence
from importlib import metadata

from longwind._version import __version__
from longwind.commands.result import Result
from longwind.report.document import (
    Block,
    Bullets,
    Column,
    Facts,
    Heading,
    Paragraph,
    Section,
    Table,
    Warnings,
)

_LIBRARIES = ("numpy", "pandas", "scipy", "pyarrow", "netCDF4")


def closing(result: Result, settings: Sequence[tuple[str, str]] = ()) -> Section:
    """The result's notes, its inputs with their checksums, and the versions that made it."""
    blocks: list[Block] = []
    warned = Warnings.among(result.messages).items
    if notes := [message.fact for message in result.messages if message.fact not in warned]:
        blocks += [Heading("Chosen and assumed"), Bullets(notes)]
    blocks += [Heading("Repeating the work"), Paragraph(_how_to_repeat(result))]
    blocks += [Facts(settings)] if settings else []
    if inputs := result.run.inputs:
        note = "For several files, the checksum is that of their sorted checksums."
        several = any(len(entry.files) > 1 for entry in inputs)
        columns = [Column("Input"), Column("Files", digits=0), Column("SHA-256", code=True)]
        rows = [(entry.name, len(entry.files), entry.sha256) for entry in inputs]
        blocks.append(Table("Input files.", columns, rows, "Inputs", note if several else ""))
    libraries = ", ".join(f"{name} {metadata.version(name)}" for name in _LIBRARIES)
    python = f"{platform.python_version()} on {platform.system()}"
    blocks.append(Facts([("longwind", __version__), ("Python", python), ("Libraries", libraries)]))
    return Section("Appendix: assumptions and inputs", blocks)


def _how_to_repeat(result: Result) -> str:
    if not result.run.repeatable:
        return (
            "The file settings.toml, written with this report, lists the settings. Some inputs "
            "were passed in memory, so that file alone cannot repeat the run."
        )
    return (
        "The file settings.toml, written with this report, holds every setting. The command "
        "“longwind rerun settings.toml” repeats the run, and warns if an input has changed."
    )

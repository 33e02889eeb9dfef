"""What ``longwind download`` prints."""

from longwind.commands.download.result import Download


def terminal_text(result: Download) -> str:
    """The period, and the folder to give as a reference."""
    return (
        f"{result.name} from {result.first:%Y-%m-%d} to {result.last:%Y-%m-%d %H:%M} UTC is in "
        f"{len(result.files)} files. Give their folder as the reference:\n  {result.folder}"
    )

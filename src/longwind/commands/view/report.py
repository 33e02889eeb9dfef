"""What ``longwind view`` prints."""

from longwind.commands.view.result import Viewer


def terminal_text(result: Viewer) -> str:
    """The address first."""
    files = ", ".join(dict.fromkeys(str(station.flags.path) for station in result.server.stations))
    return f"{result.server.url}\nFlags are saved at once in {files}. Ctrl-C ends the viewer."

"""The commands. Each is a folder that orders the library's steps, and a line in `COMMANDS`.

``settings``
    Has the class ``NameSettings``, a `CommandSettings`. It imports no numerical library.
``run``
    Has ``run(settings) -> Result``, and the command's Python function if it has one.
``result``
    Has the `Result`.
``report``
    Has ``terminal_text(result)``. A command that writes adds ``files(result)`` and
    ``document(result)``, and perhaps ``exports(result)`` for slower files that only come with a
    report, and ``overview(result)`` for a notebook. It loads matplotlib only within ``document``.
"""

from importlib import import_module
from typing import Any

COMMANDS = {
    "inspect": "Show what is understood of a file, and what cleaning would remove.",
    "view": "Look at the data in a browser, and flag what is faulty.",
    "download": "Fetch ERA5 or MERRA-2 for a site, as a reference.",
    "correct": "Correct measurements to the long term (MCP), with an uncertainty.",
    "assess": "Take a project of several stations to net energy and a report.",
    "operational": "Give a running farm's long-term yield from its production.",
    "compare": "Cross-validate methods on campaigns cut from long records.",
    "simulate": "Turn weather into bias-corrected power, for a turbine or a fleet.",
    "synthesize": "Draw many plausible years of hourly wind and farm power.",
    "turbines": "List or search the turbine catalogue.",
    "rerun": "Repeat a run from its settings, and warn if an input has changed.",
}


def module_of(command: str, name: str) -> Any:
    """One of the modules in a command's folder."""
    return import_module(f"{__name__}.{command}.{name}")


def settings_of(command: str) -> Any:
    """A command's settings class."""
    return getattr(module_of(command, "settings"), f"{command.title()}Settings")

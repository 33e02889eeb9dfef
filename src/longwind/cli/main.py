"""The ``longwind`` program, built from the table of commands and from their settings."""

import gc
import os
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from longwind._version import __version__
from longwind.cli.terminal import echo
from longwind.commands import COMMANDS
from longwind.core.errors import InputError
from longwind.core.forks import may_fork
from longwind.core.messages import in_terminal


class _Commands(TyperGroup):
    """Loads a command's settings only when it is called, so that the help is instant."""

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        if args[0] in COMMANDS:
            from longwind.cli.command import build

            self.commands[args[0]] = build(args[0])
        return super().resolve_command(ctx, args)


app = typer.Typer(
    cls=_Commands,
    help="Long-term correction of wind measurements, with an uncertainty checked against outcomes.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for name, summary in COMMANDS.items():
    app.command(name, short_help=summary)(lambda: None)


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"longwind {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def main() -> None:
    """Run the command line. Bad input prints its message alone and exits with 2."""
    # The arrays are too small to gain from threads, and rounding would depend on their number.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Importing the libraries makes many objects and no garbage.
    gc.set_threshold(300_000)
    for stream in (sys.stdout, sys.stderr):
        # A console with a legacy code page must not crash on a name or a sign that it lacks.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    # A program that calls this function may have threads of its own, or have used Typst's.
    may_fork.set("numpy" not in sys.modules)
    with in_terminal():
        try:
            app()
        except InputError as error:
            echo(f"Error: {error}", err=True)
            sys.exit(2)
        finally:
            gc.freeze()  # Python would search all those objects for garbage once more as it exits.

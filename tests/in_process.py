"""The command line, without the cost of starting a process."""

from contextlib import redirect_stdout
from io import StringIO

from longwind.cli.main import app
from longwind.core.messages import in_terminal


def command(*arguments):
    """What the command prints. Bad input raises `InputError`."""
    with redirect_stdout(StringIO()) as printed, in_terminal():
        app([str(argument) for argument in arguments], standalone_mode=False)
    return printed.getvalue()

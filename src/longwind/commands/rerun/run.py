"""Repeating a run from its ``settings.toml``."""

from collections import Counter
from collections.abc import Iterator
from os import PathLike

from longwind._version import __version__
from longwind.commands import module_of, settings_of
from longwind.commands.rerun.settings import RerunSettings
from longwind.commands.result import Result, Run
from longwind.commands.settings_file import SavedRun, read_settings
from longwind.core.errors import InputError
from longwind.core.messages import Message, warning


def rerun(path: str | PathLike[str]) -> Result:
    """Repeat a run. With the same inputs and versions it gives the same numbers.

    Parameters
    ----------
    path : path
        The ``settings.toml`` that the run wrote, or the folder that holds it.

    Returns
    -------
    Result
        What the run's command returns. Its warnings name each input that has changed since, and
        say if another version of longwind wrote the file. Nothing is written.
    """
    return run(RerunSettings.from_keywords(path=path))


def run(settings: RerunSettings) -> Result:
    """Read the settings file, and run its command."""
    saved = read_settings(settings.path)
    if not saved.repeatable:
        raise InputError(
            f"{saved.path} cannot be rerun: that run was given data or a model in memory, which "
            "the file does not hold. Run the Python code again, or pass it file paths."
        )
    stored = settings_of(saved.command).from_stored(saved.settings, saved.path.parent)
    result: Result = module_of(saved.command, "run").run(stored)
    result.warnings[:0] = _differences(saved, result.run)
    result.notes[:0] = stored.corrected_since()
    return result


def _differences(saved: SavedRun, now: Run) -> Iterator[Message]:
    before = Counter(saved.inputs)
    after = Counter((entry.name, entry.sha256) for entry in now.inputs)
    gone = dict.fromkeys(name for name, _ in before - after)
    new = dict.fromkeys(name for name, _ in after - before)
    for name in new | gone:
        change = "has changed since" if name in gone else "was not part of"
        change = change if name in new else "is no longer read, as it was in"
        yield warning(
            "rerun.input", f"The input {name} {change} the original run, so the numbers may differ."
        )
    if saved.version != __version__:
        yield warning(
            "rerun.version",
            f"The original run used longwind {saved.version} and this one {__version__}, so the "
            "numbers may differ.",
        )

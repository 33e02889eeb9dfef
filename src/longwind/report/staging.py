"""Putting a run's files into a folder, all or none, without harming any other file."""

import hashlib
import json
import os
import shutil
import tempfile
import time
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path

from filelock import FileLock, Timeout

from longwind.core.errors import InputError
from longwind.core.messages import Option
from longwind.core.stored import checksum

ANOTHER_FOLDER = ("Choose another folder with ", Option("out"), ".")
_EARLIER = "earlier-"
_ABANDONED_AFTER = 3600  # seconds
_WAIT = 600  # seconds
_JOURNAL = ".moves.json"


def among(inputs: Iterable[Path], paths: Iterable[Path]) -> list[Path]:
    """The `paths` that are one of `inputs`, by any link or spelling that the system allows."""
    existing = {path: key for path in paths if (key := _identity(path))}
    known = {_identity(path) for path in inputs} if existing else set()
    return [path for path, key in existing.items() if key in known]


def _identity(path: Path) -> object:
    try:
        status = path.stat()
    except OSError:
        return None
    # Some network drives number no file.
    return (status.st_dev, status.st_ino) if status.st_ino else str(path.resolve()).casefold()


@contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """An empty hidden folder inside `folder`. A failure removes what was created for it.

    A second writer waits for the first, and the files of one that was killed are put back.
    """
    key = hashlib.sha256(os.fsencode(folder.resolve())).hexdigest()[:32]
    lock = FileLock(Path(tempfile.gettempdir(), f"longwind-{key}.lock"), _WAIT, mode=0o666)
    with ExitStack() as stack:
        try:
            stack.enter_context(lock)
        except Timeout as error:
            raise InputError(
                f"Another run has been writing to {folder} for {_WAIT} s.", remedy=ANOTHER_FOLDER
            ) from error
        except (OSError, NotImplementedError):
            pass  # Where no lock can be had, one writer must still be able to work.
        yield stack.enter_context(_stage(folder))


@contextmanager
def _stage(folder: Path) -> Iterator[Path]:
    stage = folder / f".longwind-{uuid.uuid4().hex[:12]}"
    created = [path for path in (folder, *folder.parents) if not os.path.lexists(path)]
    try:
        _undo_killed(folder)
        stage.mkdir(parents=True)
        yield stage
        shutil.rmtree(stage, ignore_errors=True)
        _clear_abandoned(folder)
    except BaseException as error:
        with suppress(OSError):
            if not any(stage.glob(_EARLIER + "*")):  # else they could not be moved back
                shutil.rmtree(stage, ignore_errors=True)
            for path in created:
                path.rmdir()
        if isinstance(error, OSError):
            cause = error.strerror or error
            raise InputError(
                f"Cannot write to {folder}: {cause}.", remedy=ANOTHER_FOLDER
            ) from error
        raise


def _undo_killed(folder: Path) -> None:
    """Take back the moves of a run that was killed among them."""
    for journal in folder.glob(f".longwind-*/{_JOURNAL}"):
        with suppress(ValueError):
            moves = [(folder / old, folder / new) for old, new in json.loads(journal.read_bytes())]
            if all(
                ".." not in path.parts[len(folder.parts) :] and path.is_relative_to(folder)
                for move in moves
                for path in move
            ):
                _move_back(moves)
        shutil.rmtree(journal.parent)


def _move_back(moves: list[tuple[Path, Path]]) -> None:
    for source, target in reversed(moves):
        if os.path.lexists(target) and not os.path.lexists(source):
            target.replace(source)


def _clear_abandoned(folder: Path) -> None:
    """Remove what killed runs left behind, but not the stage of one that may still be writing."""
    for stage in folder.glob(".longwind-" + "[0-9a-f]" * 12):
        with suppress(OSError):
            if time.time() - stage.stat().st_mtime > _ABANDONED_AFTER:
                shutil.rmtree(stage)


def publish(stage: Path, names: list[str], earlier: Mapping[str, str]) -> list[Path]:
    """Move the staged files up into their folder, in place of the earlier run's.

    `earlier` has the checksum of each file that the earlier run wrote. A file that is in the way
    and does not match is someone's own work: it is renamed, and its new path is returned. All old
    files leave before a new one arrives, and the last of `names` leaves first and arrives last, so
    that even a killed process leaves no mixture of two runs.
    """
    folder = stage.parent
    moves: list[tuple[Path, Path]] = []
    for name in dict.fromkeys([*reversed(names), *earlier]):
        old = folder / name
        if old.is_dir():
            if name in names:
                raise InputError(f"Cannot write {old}: it is a folder.", remedy=ANOTHER_FOLDER)
        elif os.path.lexists(old):
            try:
                ours = not old.is_symlink() and checksum(old) == earlier.get(name)
            except OSError as error:
                raise _locked(old, error) from error
            moves.append((old, stage / f"{_EARLIER}{len(moves)}" if ours else _free_name(old)))
    kept = [target for _, target in moves if target.parent != stage]
    moves += [(stage / name, folder / name) for name in names]
    journal = [[str(path.relative_to(folder)) for path in move] for move in moves]
    (stage / _JOURNAL).write_text(json.dumps(journal), encoding="ascii")
    _move_all(moves, folder)
    (stage / _JOURNAL).unlink()
    return kept


def _free_name(path: Path) -> Path:
    marks = ("earlier" if number == 1 else f"earlier-{number}" for number in count(1))
    names = (path.with_name(f"{path.stem}.{mark}{path.suffix}") for mark in marks)
    return next(name for name in names if not os.path.lexists(name))


def _move_all(moves: list[tuple[Path, Path]], folder: Path) -> None:
    begun: list[tuple[Path, Path]] = []
    try:
        for source, target in moves:
            begun.append((source, target))
            target.parent.mkdir(exist_ok=True)
            source.replace(target)
    except BaseException as error:
        _move_back(begun)
        if isinstance(error, OSError):
            raise _locked(folder / begun[-1][0].name, error) from error
        raise


def _locked(path: Path, error: OSError) -> InputError:
    return InputError(
        f"Cannot replace {path}: {error.strerror}. Another program may have it open.",
        remedy=ANOTHER_FOLDER,
    )

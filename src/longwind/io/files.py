"""From what a user names (files, folders, patterns) to the files to read, and their limits."""

import glob
import os
import re
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from longwind.core.errors import InputError
from longwind.core.paths import own_outputs, user_path
from longwind.core.settings import as_list
from longwind.io.grid.api import is_grid, product_key

MAX_BYTES = 1_000_000_000
MAX_ROWS = 20_000_000
MAX_COLUMNS = 5_000
MAX_CELLS = 250_000_000
MAX_YEARS = 200
MAX_STEPS = 100_000_000


def require_within(source: str, amount: float, limit: int, what: str) -> None:
    """Refuse `source` if it has more than `limit` of `what`."""
    if amount > limit:
        raise InputError(
            f"{source} has more than {limit:,} {what}, which is the limit. "
            "Export a shorter period, a longer step or fewer columns."
        )


def require_shape(source: str, rows: int, columns: int) -> None:
    """Refuse a table that is too long, too wide, or too large in all."""
    require_within(source, rows, MAX_ROWS, "rows")
    require_within(source, columns, MAX_COLUMNS, "columns")
    require_within(source, rows * columns, MAX_CELLS, "cells")


#: A file, a folder or a glob pattern, or several of those.
Paths: TypeAlias = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

#: Ends the name of the exclusions that lie beside a station's data.
EXCLUSIONS_ENDING = ".exclusions.csv"
# What lies beside data in a folder without being data.
_COMPANIONS = re.compile(
    r"(\.|~\$|readme|licen[cs]e|metadaten).*|.*\.(pdf|docx?|md|html|png|jpe?g|svg|toml|ini|ya?ml"
    r"|json|xml|py|ipynb|sh|bat|idx|log|db|tab|wtg|pow|km[lz]|rld|rwd|part|tmp|pptx?|od[tp]|rtf|hei[cf]|gif|tiff?"
    r"|bmp|mov|mp4|lnk|url|msg|eml|dwg|dxf|exe)"
)


def expand(source: Paths) -> list[Path]:
    """The files that `source` names, each once; folders and patterns are sorted by name.

    A folder gives the files in it and below it, except hidden files, documents and metadata.
    Folders and patterns leave out what longwind wrote, which would pass for measurements.
    """
    if isinstance(source, str | os.PathLike):
        source = [source]
    entries = list(source) if isinstance(source, Iterable) else [source]
    if not entries:
        raise InputError("No file was given.")
    return list(dict.fromkeys(path for entry in entries for path in _files(entry)))


def group_arguments(paths: Sequence[str | Path]) -> list[list[Path]]:
    """The files of each reference on a command line.

    Each argument is a reference of its own, except that single grid files of one product and
    grid, as a shell's glob gives them, form one.
    """
    groups: dict[Hashable, list[Path]] = {}
    for number, argument in enumerate(paths):
        files = expand(argument)
        single = files == [user_path(argument)] and len(paths) > 1
        key = ("grid", product_key(files[0])) if single and is_grid(files[0]) else number
        groups.setdefault(key, []).extend(files)
    return list(groups.values())


def source_name(files: Sequence[Any]) -> str:
    """A short name for messages: the file's, or the first file's with the number of others.

    Where the files that are named alike outnumber it, a stray one does not give the name.
    """
    patterns = [re.sub(r"\d+", "", file.name) for file in files]
    first = files[patterns.index(Counter(patterns).most_common(1)[0][0])]
    return first.name + (f" and {len(files) - 1:,} more" if len(files) > 1 else "")


def _files(entry: object) -> list[Path]:
    if not isinstance(entry, str | os.PathLike) or not os.fspath(entry):
        given = repr(entry) if isinstance(entry, str) else f"a {type(entry).__name__}"
        raise InputError(f"Expected a file, a folder or a pattern, not {given}.")
    path = user_path(entry)
    if os.path.isdir(path):  # noqa: PTH112 (Path's raises for an overlong name)
        return _in_folder(path)
    if os.path.exists(path):  # noqa: PTH110
        return [path]
    matches = sorted(map(Path, glob.glob(_pattern(path), recursive=True)))  # noqa: PTH207
    if found := [match for match in matches if match.is_file()]:
        return _without_outputs(found) or found
    if matches:
        return [file for folder in matches for file in _in_folder(folder)]
    if any(sign in str(path) for sign in "*?"):
        raise InputError(f"No file matches {path}.")
    raise InputError(f"{path}: no such file or folder.")


def _pattern(path: Path) -> str:
    """`path` for `glob`, in which the folders that exist are meant literally."""
    base = next((p for p in path.parents if os.path.isdir(p)), Path())  # noqa: PTH112
    return str(Path(glob.escape(str(base)), *path.parts[len(base.parts) :]))


def _without_outputs(files: list[Path]) -> list[Path]:
    outputs = own_outputs(files)
    return [
        file for file in files if file not in outputs and not file.name.endswith(EXCLUSIONS_ENDING)
    ]


def _walk(folder: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith((".", "__"))]
        yield from (Path(parent, name) for name in names)


def passed_over(source: Any, metadata: Any) -> list[str]:
    """The visible files in the folders of `source` that `expand` leaves out by their names."""
    folders = (path for path in map(user_path, as_list(source)) if os.path.isdir(path))  # noqa: PTH112
    names = {file.name for folder in folders for file in _walk(folder) if file != metadata}
    return sorted(name for name in names if not may_be_data(name) and name[0] not in ".~")


def _in_folder(folder: Path) -> list[Path]:
    found = [file for file in _walk(folder) if may_be_data(file.name)]
    if not (found := _without_outputs(found)):
        raise InputError(f"The folder {folder} holds no data files.")
    return sorted(found)


def may_be_data(name: str) -> bool:
    """Whether a file in a folder or archive is worth reading, going by its name."""
    return not _COMPANIONS.fullmatch(name.lower())

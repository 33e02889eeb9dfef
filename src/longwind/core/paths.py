"""Paths as users give them, and the small text files that they name."""

import os
import tomllib
from pathlib import Path
from typing import Any

from longwind.core.errors import InputError

SETTINGS_NAME = "settings.toml"


def user_path(path: str | os.PathLike[str]) -> Path:
    """`path` with a leading ``~`` expanded; unlike `Path.expanduser`, an unknown user stays."""
    found = Path(os.path.expanduser(path))  # noqa: PTH111
    # A Path drops the dot of ./~, which would then pass for the home folder.
    return found if os.path.expanduser(found) == str(found) else found.absolute()  # noqa: PTH111


def _outputs_in(folder: Path) -> set[str]:
    """The names of the files that a longwind run wrote into `folder`."""
    try:
        settings = read_toml(folder / SETTINGS_NAME)
    except InputError:
        return set()
    ours = settings.get("format") == "longwind-settings"
    written = settings.get("written") if ours else None
    return set(written) if isinstance(written, dict) else set()


def own_outputs(files: list[Path]) -> set[Path]:
    """Those of `files` that longwind wrote, be it under the name of an earlier run's file."""
    written = {
        folder: _outputs_in(folder)
        | {
            name.removeprefix(f"{folder.name}/")
            for name in _outputs_in(folder.parent)
            if "/" in name
        }
        for folder in {file.parent for file in files}
    }
    return {file for file in files if _first_name(file.name) in written[file.parent]}


def _first_name(name: str) -> str:
    stem, earlier, rest = name.partition(".earlier")
    return stem + Path("kept" + rest).suffix if earlier else name


def read_text(path: Path) -> str:
    """The text of a small settings or model file, in UTF-8 or marked UTF-16."""
    try:
        data = path.read_bytes()
        return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    except UnicodeDecodeError as error:
        raise InputError(f"{path} is not UTF-8 text (byte {error.start}); save it so.") from error


def read_toml(path: Path) -> dict[str, Any]:
    """The file's tables."""
    try:
        return tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        hint = ""
        if "hex value" in str(error) or "Unescaped" in str(error):
            hint = " Write Windows paths with / or in single quotes."
        raise InputError(f"{path} is not valid TOML: {error}.{hint}") from error

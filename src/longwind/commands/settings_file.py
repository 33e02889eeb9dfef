"""``settings.toml``: all that is needed to repeat a run, and what the run read and wrote."""

import hashlib
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Any

import tomli_w

from longwind.commands import COMMANDS
from longwind.commands.result import Run
from longwind.core.errors import InputError, require_choice
from longwind.core.paths import SETTINGS_NAME, read_toml, user_path
from longwind.core.stored import check_header, checksum, header

SETTINGS_VERSION = 1

_PREAMBLE = (
    "# Repeat this run with: longwind rerun settings.toml\n# Paths are relative to this file.\n"
)
_OWN_NAME = re.compile(r"([^./\\:][^/\\:]*/)?[^./\\:][^/\\:]*")
# TOML has no null, and an item of a list cannot be left out as a key can.
_UNSET = {"unset": True}


@dataclass(frozen=True)
class SavedRun:
    """A settings file as read back.

    Attributes
    ----------
    path : pathlib.Path
        The file, resolved. Paths in `settings` and `cover` are relative to its folder.
    cover : dict
        The report's ``project``, ``client``, ``author`` and ``logo`` where they were set.
    inputs : list of tuple
        Each input's name and checksum.
    """

    command: str
    version: str
    repeatable: bool
    path: Path
    settings: dict[str, Any]
    cover: dict[str, str]
    inputs: list[tuple[str, str]]


def settings_text(
    run: Run, folder: Path, cover: Mapping[str, Any], written: Mapping[str, str]
) -> str:
    """The settings file for `folder`; `written` has the checksum of each file beside it."""
    content = {
        **header("settings", SETTINGS_VERSION),
        "command": run.command,
        "repeatable": run.repeatable,
        "settings": run.settings,
        "report": cover,
        "inputs": [entry.to_dict() for entry in run.inputs],
        "written": written,
    }
    text = _PREAMBLE + tomli_w.dumps(_for_toml(content, folder.resolve()))
    return text + _seal(text.encode("utf-8", "replace")).decode()


def _seal(text: bytes) -> bytes:
    """The last line, by which the next run tells whether the rest was edited."""
    return b"\n# unedited: %b\n" % hashlib.sha256(text).hexdigest().encode()


def read_settings(path: str | Path) -> SavedRun:
    """Read a settings file of this or an earlier format version; a folder means the one in it."""
    path = user_path(path)
    if path.is_dir():
        path /= SETTINGS_NAME
    content = read_toml(path)
    check_header(content, "settings", SETTINGS_VERSION, str(path))
    require_choice(f"command in {path}:", content.get("command"), COMMANDS)
    settings, report = content.get("settings"), content.get("report", {})
    inputs = content.get("inputs", [])
    if not isinstance(settings, dict):
        raise InputError(f"{path}: the table [settings] is missing.")
    if not _is_text_table(report):
        raise InputError(f"{path}: every value in [report] must be text in quotes.")
    if not isinstance(inputs, list) or not all(
        isinstance(entry, dict) and {"name", "sha256"} <= entry.keys() for entry in inputs
    ):
        raise InputError(f"{path}: each of 'inputs' needs a 'name' and a 'sha256'.")
    return SavedRun(
        command=content["command"],
        version=str(content.get("longwind", "of an unknown version")),
        repeatable=bool(content.get("repeatable", True)),
        path=path.resolve(),
        settings=_from_toml(settings),
        cover=report,
        inputs=[(str(entry["name"]), str(entry["sha256"])) for entry in inputs],
    )


def written_beside(path: Path) -> dict[str, str]:
    """Name and checksum of the files of the run that wrote `path`; none if no run wrote it."""
    try:
        content = read_toml(path)
        check_header(content, "settings", SETTINGS_VERSION, str(path))
    except InputError:
        return {}
    written = content.get("written")
    listed = content["written"] if _is_text_table(written) else {}
    # Only names in the folder or one level down count, so an edited list cannot reach outside.
    own = {name: digest for name, digest in listed.items() if _OWN_NAME.fullmatch(name)}
    data, size = path.read_bytes(), len(_seal(b""))
    return own | ({path.name: checksum(path)} if data[-size:] == _seal(data[:-size]) else {})


def _is_text_table(table: object) -> bool:
    return isinstance(table, dict) and all(isinstance(value, str) for value in table.values())


def _for_toml(value: Any, folder: Path) -> Any:
    if isinstance(value, Mapping):
        return {str(k): _for_toml(item, folder) for k, item in value.items() if item is not None}
    if isinstance(value, list | tuple | range):
        return [_UNSET if item is None else _for_toml(item, folder) for item in value]
    if isinstance(value, PurePath):
        try:
            return Path(os.path.relpath(value, folder)).as_posix()
        except ValueError:  # on another Windows drive
            return Path(value).absolute().as_posix()
    return value


def _from_toml(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _from_toml(item) for key, item in value.items()}
    if isinstance(value, list):
        return [None if item == _UNSET else _from_toml(item) for item in value]
    return value

"""Files written for later reading: plain JSON, a format version, and all or nothing."""

import hashlib
import json
import math
import os
import uuid
from collections.abc import Mapping
from datetime import date
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from longwind._version import __version__
from longwind.core.errors import InputError
from longwind.core.messages import Message
from longwind.core.paths import read_text


def plain(value: Any) -> Any:
    """`value` in the types that JSON has. NaN and infinities become None."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    if isinstance(value, Message):
        return value.text
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, PurePath):
        return value.as_posix()
    return value


def to_json(value: Any, indent: int | None = 2) -> str:
    """Strict JSON text, ASCII only so that any console or pipe carries it."""
    return json.dumps(plain(value), indent=indent, allow_nan=False)


def header(kind: str, version: int) -> dict[str, Any]:
    """The keys with which every stored document begins."""
    return {"format": f"longwind-{kind}", "format_version": version, "longwind": __version__}


def check_header(document: Any, kind: str, newest: int, source: str) -> int:
    """The format version of a stored document, refusing other kinds and later versions."""
    if not isinstance(document, dict) or document.get("format") != f"longwind-{kind}":
        raise InputError(f"{source} is not a longwind {kind} file.")
    version = document.get("format_version")
    if not isinstance(version, int) or not 1 <= version <= newest:
        raise InputError(
            f"{source} has format version {version!r}, and this longwind reads up to {newest}. "
            "Upgrade longwind."
        )
    return version


def read_json(path: Path, kind: str, newest: int) -> dict[str, Any]:
    """A stored JSON document whose header has been checked."""
    try:
        document = json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise InputError(f"{path} is not JSON: {error}.") from error
    check_header(document, kind, newest, str(path))
    return document


def write_atomically(path: Path, data: bytes) -> None:
    """Replace `path` so that a reader, or a crash, finds the old content or the new."""
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error
    finally:
        draft.unlink(missing_ok=True)


def checksum(path: Path) -> str:
    """The SHA-256 of a file."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()

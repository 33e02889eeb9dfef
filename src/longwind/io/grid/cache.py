"""The cache: a folder for each state of a set of files, with a file for each node.

Entries are NumPy archives, which carry a checksum and are never unpickled. Whatever cannot be
read is a miss.
"""

import atexit
import hashlib
import io
import json
import os
import shutil
import tempfile
import time
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs

from longwind._version import __version__
from longwind.core.errors import InputError
from longwind.core.paths import user_path
from longwind.core.stored import check_header, header, to_json, write_atomically
from longwind.io.grid.containers import ZIP_FAULTS, naming

#: Raise this whenever an entry's form, or the way in which files are read, changes.
CACHE_VERSION = 3
_KIND = "grid-cache"
#: Folders go after this many days without use, or after one day once the cache is this large.
_KEEP_DAYS, _KEEP_BYTES = 30, 5 * 10**9


def fingerprint(files: Iterable[Path]) -> str:
    """A name that changes when a file is added, removed, replaced or written to."""
    digest = hashlib.sha256(f"{CACHE_VERSION} {__version__}".encode())
    for path in files:
        with naming(path.name):
            state = path.stat()
        marks = (state.st_size, state.st_mtime_ns, state.st_ctime_ns)
        digest.update(os.fsencode(path) + f"\0{marks}".encode())
    return digest.hexdigest()[:32]


def cache_folder() -> Path:
    """The folder of all that longwind keeps between runs."""
    chosen = os.environ.get("LONGWIND_CACHE") or platformdirs.user_cache_dir("longwind", False)
    return user_path(chosen).absolute()


def writable_folder(name: str) -> Path:
    """The cache's folder of this name, or else one that lasts as long as this process."""
    folder = cache_folder() / "grids" / name
    try:
        if not folder.is_dir():
            _remove_unused(folder.parent)
        folder.mkdir(parents=True, exist_ok=True)
        # Writing also marks the folder as used.
        (folder / "used").write_bytes(b"")
    except OSError:
        folder = _stand_in() / name
        folder.mkdir(exist_ok=True)
    return folder


@contextmanager
def scratch_folder(name: str) -> Iterator[Path]:
    """A passing folder beside the entries, since the system's own may lie in memory."""
    try:
        with tempfile.TemporaryDirectory("-scratch", dir=writable_folder(name)) as folder:
            yield Path(folder)
    except OSError as error:
        raise InputError(
            f"Cannot use the grid cache in {cache_folder() / 'grids'}: {error.strerror or error}. "
            "Set LONGWIND_CACHE to a folder with free space."
        ) from error


@cache
def _stand_in() -> Path:
    folder = tempfile.mkdtemp("-longwind")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


@cache
def _remove_unused(parent: Path) -> None:
    """Tidy the cache, once in a process. Only folders that this module marked are touched."""
    ages = {}
    for mark in parent.glob("[0-9a-f]" * 32 + "/used"):
        with suppress(OSError):
            ages[mark.parent] = (time.time() - mark.stat().st_mtime) / 86400
    size = 0
    for folder in sorted(ages, key=ages.__getitem__):
        with suppress(OSError):
            size += sum(entry.stat().st_size for entry in folder.iterdir())
            if ages[folder] > (_KEEP_DAYS if size < _KEEP_BYTES else 1):
                shutil.rmtree(folder)


def save(path: Path, about: dict[str, Any], **arrays: Any) -> None:
    """Store an entry, if the disk allows."""
    text = to_json({**header(_KIND, CACHE_VERSION), "entry": _label(path, arrays), **about}, None)
    packed = io.BytesIO()
    np.savez(packed, about=np.frombuffer(text.encode(), np.uint8), **arrays)
    with suppress(InputError, OSError):
        write_atomically(path, packed.getvalue())


def load(path: Path) -> dict[str, Any] | None:
    """An entry's description and arrays, or None if it is absent or unsound."""
    try:
        with zipfile.ZipFile(path) as archive:
            # Reading a whole member verifies its checksum before NumPy believes its header.
            members = {Path(name).stem: archive.read(name) for name in archive.namelist()}
        arrays = {key: np.load(io.BytesIO(members[key]), allow_pickle=False) for key in members}
        about = json.loads(arrays.pop("about").tobytes())
        check_header(about, _KIND, CACHE_VERSION, path.name)
    except (OSError, ValueError, KeyError, *ZIP_FAULTS):
        return None
    return {**about, **arrays} if about.get("entry") == _label(path, arrays) else None


def _label(path: Path, arrays: dict[str, Any]) -> list[str]:
    """What shows that an entry is whole, and has not been moved."""
    return [path.parent.name, path.name, *sorted(arrays)]

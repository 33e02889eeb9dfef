"""Each finished site's results on disk, so that an interrupted study need not redo them."""

import hashlib
import inspect
import json
import uuid
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from longwind._version import __version__
from longwind.commands.result import Input
from longwind.core.errors import InputError
from longwind.core.series import WindSeries
from longwind.core.stored import header, plain, read_json, to_json, write_atomically

CHECKPOINT_VERSION = 2
_KIND = "checkpoint"
_PACKAGE = Path(__file__).parents[2]


class Checkpoints:
    """A folder with one file for each site, or None to keep nothing.

    A file is used only if its key, a `digest` of all that decides the site's results, still holds.
    """

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder

    def load(self, site: str, key: str) -> dict[str, Any] | None:
        """The site's results, or None if they are absent, damaged or out of date."""
        if self._folder is None:
            return None
        try:
            stored = read_json(self._folder / _file_name(site), _KIND, CHECKPOINT_VERSION)
        except InputError:
            return None
        results = stored.get("results")
        return results if stored.get("check") == digest([key, results]) else None

    def save(self, site: str, key: str, results: dict[str, Any]) -> None:
        """Keep the site's results in place of any earlier ones."""
        if self._folder is None:
            return
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"Cannot write to {self._folder}: {error.strerror}.",
                remedy=["Choose another folder."],
            ) from error
        stored = header(_KIND, CHECKPOINT_VERSION)
        stored |= {"check": digest([key, results]), "results": results}
        write_atomically(self._folder / _file_name(site), to_json(stored, None).encode())


def _file_name(site: str) -> str:
    return f"site-{digest(site)[:20]}.json"


def digest(value: Any) -> str:
    """The SHA-256 of a value as JSON."""
    return hashlib.sha256(json.dumps(plain(value), default=repr).encode()).hexdigest()


def data_digest(data: object) -> str:
    """Stands for data in memory, as a checksum does for a file."""
    if isinstance(data, WindSeries):
        record = data.record and [data_digest(data.record.table), data.record.channels]
        return digest({**vars(data), "frame": data_digest(data.frame), "record": record})
    if isinstance(data, pd.DataFrame):
        rows = pd.util.hash_pandas_object(data).to_numpy().tobytes()
        return digest([hashlib.sha256(rows).hexdigest(), list(data)])
    return digest(data)


def code_digest(estimators: Iterable[object]) -> str:
    """Stands for longwind's code and the estimators', which may change under one version number."""
    classes = [kind for estimator in estimators for kind in type(estimator).__mro__[:-1]]
    return digest([__version__, _package_digest(), [_class_digest(kind) for kind in classes]])


@cache
def _package_digest() -> str:
    return Input("longwind", tuple(_PACKAGE.rglob("*.py"))).sha256


@cache
def _class_digest(kind: type) -> str:
    try:
        return Input(kind.__name__, (Path(inspect.getfile(kind)),)).sha256 + kind.__qualname__
    except (OSError, TypeError):  # Typed into a notebook: valid only while the class lives.
        return uuid.uuid4().hex

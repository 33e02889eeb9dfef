"""Keeping a study's finished sites, for as long as nothing that decides their results changes."""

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

FILE_KIND, FILE_VERSION = "checkpoint", 2


class Checkpoint:
    """A site's file in a folder; with no folder, nothing is kept.

    The file is used only under the same `key`, which holds all that decides the site's results.
    """

    def __init__(self, folder: Path | None, site: str, key: object) -> None:
        self._path, self._key = folder and folder / f"site-{digest(site)[:20]}.json", digest(key)

    def load(self) -> dict[str, Any] | None:
        """The site's results, or None if they are absent, damaged or out of date."""
        try:
            stored = read_json(self._path, FILE_KIND, FILE_VERSION) if self._path else {}
        except InputError:
            return None
        results = stored.get("results")
        return results if stored.get("check") == digest([self._key, results]) else None

    def save(self, results: dict[str, Any]) -> None:
        """Keep the site's results in place of any earlier ones."""
        if self._path is None:
            return
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            cause = f"Cannot write to {self._path.parent}: {error.strerror}."
            raise InputError(cause, remedy=["Choose another folder."]) from error
        own = {"check": digest([self._key, results]), "results": results}
        write_atomically(self._path, to_json(header(FILE_KIND, FILE_VERSION) | own, None).encode())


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
    return Input("longwind", tuple(Path(__file__).parents[2].rglob("*.py"))).sha256


@cache
def _class_digest(kind: type) -> str:
    try:
        return Input(kind.__name__, (Path(inspect.getfile(kind)),)).sha256 + kind.__qualname__
    except (OSError, TypeError):  # Typed into a notebook: valid only while the class lives.
        return uuid.uuid4().hex

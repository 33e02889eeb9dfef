"""Compare methods on the campaigns that can be cut from long measured records."""

import hashlib
import inspect
import json
import uuid
from collections import defaultdict
from collections.abc import Generator, Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any, cast

import pandas as pd

from longwind._version import __version__
from longwind.commands.compare.result import Comparison, gather
from longwind.commands.compare.settings import CompareSettings
from longwind.commands.compare.site import SiteTask, file_states, read_site, run_site
from longwind.commands.compare.study import Study, StudySite
from longwind.commands.result import Input, Run
from longwind.core.errors import InputError, under
from longwind.core.parallel import track, unordered_map, usable_cores
from longwind.core.series import WindSeries
from longwind.core.settings import in_memory
from longwind.core.stored import header, plain, read_json, to_json, write_atomically
from longwind.io.api import input_files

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


# Each part of a site reads the site's files anew.
_MOST_PARTS = 8


def compare(
    study: str | PathLike[str] | Mapping[str, Any],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoints: str | PathLike[str] | None = None,
    **overrides: Any,
) -> Comparison:
    r"""Cross-validate MCP methods on campaigns cut from long measured records.

    Each method is fitted on each campaign of each site, and predicts the site's whole record from
    the references.

    Parameters
    ----------
    study : path or dict
        A study file, or its content. In a dict, a DataFrame or `WindSeries` may stand for a file,
        and an estimator for a method's name.
    workers : int, optional
        Number of local processes; by default, all cores. The results do not depend on it.
    scheduler : str, optional
        Address of a Dask scheduler, whose workers then do the work.
    checkpoints : path, optional
        A folder that keeps each finished site. A site found there is not redone, unless its data,
        the settings or the code have changed.
    **overrides
        Keys of the study to set, such as ``months=[3, 12]``.

    Returns
    -------
    Comparison
        The ``errors`` of each campaign, their ``summary``, and the ``differences`` of the methods.

    Notes
    -----
    With predicted speeds :math:`\hat u` and measured speeds :math:`u` [m/s], averaged over the
    steps at which site and reference both have a value, the errors in speed and in energy are

    .. math::

        e_u = \frac{\overline{\hat u}}{\overline{u}} - 1, \qquad
        e_E = \frac{\overline{\min(\hat u, 13)^2}}{\overline{\min(u, 13)^2}} - 1
    """
    parsed = Study.load(study, "study", **overrides)
    return run(
        CompareSettings.from_keywords(
            study=parsed, workers=workers, scheduler=scheduler, checkpoints=checkpoints
        )
    )


def run(settings: CompareSettings) -> Comparison:
    """Run the sites that the checkpoints lack, and gather all."""
    study, store = Study.load(settings.study, "study"), Checkpoints(settings.checkpoints)
    known: dict[tuple[Path, ...], Input] = {}
    inputs = [_inputs(site, known) for site in study.site]
    named = all(isinstance(method.name, str) for method in study.methods)
    made = Run("compare", study.spelt_out(), tuple(known.values()), repeatable=named)
    shared = [{**made.settings, "site": None}, code_digest(v.estimator for v in study.variants())]
    keys, results, tasks = {}, {}, []
    for site, stored, own in zip(study.site, made.settings["site"], inputs, strict=True):
        name, files = str(site.name), [[entry.files, entry.sha256] for entry in own]
        data = [entry for source in site.sources for entry in source.path if in_memory(entry)]
        keys[name] = digest([shared, stored, files, list(map(data_digest, data))])
        if (kept := store.load(name, keys[name])) is not None:
            results[name] = kept
        else:
            states = file_states(file for entry in own for file in entry.files)
            tasks.append(SiteTask(study.changed(site=[site]), states))
    resumed = list(results)
    with closing(_finished_sites(tasks, settings.workers, settings.scheduler)) as finished:
        for name, found in track(finished, "Sites", len(tasks)):
            store.save(name, keys[name], found)
            results[name] = found
    return gather(study, made, [results[name] for name in keys], resumed)


def _inputs(site: StudySite, known: dict[tuple[Path, ...], Input]) -> list[Input]:
    """The site's inputs. Those that sites share are in `known`, and so are summed only once."""
    with under(f"Site {site.name!r}"):
        groups = [group for source in site.sources for group in input_files(source)]
    try:
        for name, files in groups:
            _ = known.setdefault(files, Input(name, files)).sha256
    except OSError as error:
        raise InputError(f"Cannot read {error.filename}: {error.strerror}.") from error
    return [known[files] for _, files in groups]


def _finished_sites(
    sites: list[SiteTask], workers: int | None, scheduler: str | None
) -> Generator[tuple[str, dict[str, Any]], None, None]:
    """Each site's name and results as it finishes. Few sites are split, to occupy all cores."""
    if not sites:
        return
    parts = min(max((workers or usable_cores()) // len(sites), 1), _MOST_PARTS)
    tasks = [replace(site, part=part, parts=parts) for site in sites for part in range(parts)]
    pieces: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for task, piece in _finished_tasks(tasks, workers, scheduler):
        name = str(task.site.name)
        pieces[name].append(piece)
        if len(pieces[name]) == parts:
            yield name, {**piece, "rows": [row for p in pieces.pop(name) for row in p["rows"]]}


def _finished_tasks(
    tasks: list[SiteTask], workers: int | None, scheduler: str | None
) -> Iterator[tuple[SiteTask, dict[str, Any]]]:
    """Workers read their own files. Those that they cannot see are read here, and sent."""
    unseen = []
    for position, piece in unordered_map(run_site, tasks, workers=workers, scheduler=scheduler):
        if piece is None:
            unseen.append(tasks[position])
        else:
            yield tasks[position], piece
    if unseen:
        loaded = map(_with_series, unseen)
        for position, sent in unordered_map(run_site, loaded, workers=workers, scheduler=scheduler):
            yield unseen[position], cast(dict[str, Any], sent)


def _with_series(task: SiteTask) -> SiteTask:
    if (series := read_site(task)) is None:
        raise InputError(
            f"A file of site {task.site.name!r} changed while the study ran.",
            remedy=["Run it again."],
        )
    return replace(task, series=series)

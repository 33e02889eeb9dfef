"""Compare methods on the campaigns that can be cut from long measured records."""

from collections import defaultdict
from collections.abc import Generator, Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from longwind.commands.compare.checkpoints import Checkpoint, code_digest, data_digest
from longwind.commands.compare.result import Comparison, gather
from longwind.commands.compare.settings import CompareSettings
from longwind.commands.compare.site import SiteTask, file_states, read_site, run_site
from longwind.commands.compare.study import Study, StudySite
from longwind.commands.result import Input, Run
from longwind.core.errors import InputError, under
from longwind.core.parallel import track, unordered_map, usable_cores
from longwind.core.settings import in_memory
from longwind.io.api import input_files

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
    options = {"workers": workers, "scheduler": scheduler, "checkpoints": checkpoints}
    parsed = Study.load(study, "study", **overrides)
    return run(CompareSettings.from_keywords(study=parsed, **options))


def run(settings: CompareSettings) -> Comparison:
    """Run the sites that the checkpoints lack, and gather all."""
    study, folder = Study.load(settings.study, "study"), settings.checkpoints
    known: dict[tuple[Path, ...], Input] = {}
    inputs = [_inputs(site, known) for site in study.site]
    named = all(isinstance(method.name, str) for method in study.methods)
    made = Run("compare", study.spelt_out(), tuple(known.values()), repeatable=named)
    shared = [{**made.settings, "site": None}, code_digest(v.estimator for v in study.variants())]
    checkpoints, results, tasks = {}, {}, []
    for site, stored, own in zip(study.site, made.settings["site"], inputs, strict=True):
        name, files = str(site.name), [[entry.files, entry.sha256] for entry in own]
        data = [entry for source in site.sources for entry in source.path if in_memory(entry)]
        key = [shared, stored, files, list(map(data_digest, data))]
        checkpoints[name] = Checkpoint(folder, name, key)
        if (kept := checkpoints[name].load()) is not None:
            results[name] = kept
        else:
            states = file_states(file for entry in own for file in entry.files)
            tasks.append(SiteTask(study.changed(site=[site]), states))
    resumed = list(results)
    with closing(_finished_sites(tasks, settings)) as finished:
        for name, found in track(finished, "Sites", len(tasks)):
            checkpoints[name].save(found)
            results[name] = found
    return gather(study, made, [results[name] for name in checkpoints], resumed)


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
    sites: list[SiteTask], settings: CompareSettings
) -> Generator[tuple[str, dict[str, Any]], None, None]:
    """Each site's name and results as it finishes. Few sites are split, to occupy all cores."""
    if not sites:
        return
    parts = min(max((settings.workers or usable_cores()) // len(sites), 1), _MOST_PARTS)
    tasks = [replace(site, part=part, parts=parts) for site in sites for part in range(parts)]
    pieces: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for task, piece in _finished_tasks(tasks, settings):
        name = str(task.site.name)
        pieces[name].append(piece)
        if len(pieces[name]) == parts:
            yield name, {**piece, "rows": [row for p in pieces.pop(name) for row in p["rows"]]}


def _finished_tasks(
    tasks: list[SiteTask], settings: CompareSettings
) -> Iterator[tuple[SiteTask, Any]]:
    """Workers read their own files. Those that they cannot see are read here, and sent."""
    spread = partial(unordered_map, workers=settings.workers, scheduler=settings.scheduler)
    unseen = []
    for position, piece in spread(run_site, tasks):
        if piece is None:
            unseen.append(tasks[position])
        else:
            yield tasks[position], piece
    if unseen:
        for position, piece in spread(run_site, map(_with_series, unseen)):
            yield unseen[position], piece


def _with_series(task: SiteTask) -> SiteTask:
    if (series := read_site(task)) is None:
        raise InputError(
            f"A file of site {task.site.name!r} changed while the study ran.",
            remedy=["Run it again."],
        )
    return replace(task, series=series)

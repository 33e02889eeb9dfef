"""The assessment of a project."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from longwind.commands.assess.project import Project, Station
from longwind.commands.assess.result import Assessment, Farm, TurbineGroup
from longwind.commands.assess.settings import AssessSettings
from longwind.commands.assess.stations import by_itself, with_others
from longwind.commands.correct.result import CorrectionResult
from longwind.commands.correct.run import site_energy
from longwind.commands.result import Input, Run
from longwind.commands.sources import with_downloads, with_flags
from longwind.core.errors import under
from longwind.core.messages import Message, as_key, by_level
from longwind.core.parallel import track, unordered_map
from longwind.core.period import Period
from longwind.power.catalogue import find_turbine
from longwind.power.energy import check_energy


def assess(project: Any, *, workers: int | None = None, scheduler: str | None = None) -> Assessment:
    """Take all the stations of a project to the long term, and its turbines to net energy.

    Parameters
    ----------
    project : path or dict
        A project file, or its content. In a dict, a ``path`` may be data in memory.
    workers : int, optional
        Number of local processes for the stations; by default all cores.
    scheduler : str, optional
        Address of a Dask scheduler, whose workers then do the work.

    Returns
    -------
    Assessment
        Each station's correction, and the farm's energy.
    """
    return run(AssessSettings.from_keywords(plan=project, workers=workers, scheduler=scheduler))


def run(settings: AssessSettings) -> Assessment:
    """The stations side by side, then from the longest to the shortest with their neighbours."""
    project, messages = Project.load(settings.plan, "project"), list[Message]()
    turbines = [find_turbine(group.turbine) for group in project.turbines]
    flagged = [with_flags(station, station.path) for station in project.station]
    project = downloaded(project.changed(station=flagged), messages)
    named = {station.name: station for station in project.station}
    wanted = [named[group.station or project.station[0].name] for group in project.turbines]
    # Turbines at another height than their station's need that station once more.
    keys = [
        (s.name, g.hub_height or s.hub_height)
        for s, g in zip(wanted, project.turbines, strict=True)
    ]
    own = [(station.name, station.hub_height) for station in project.station]
    tasks = list(dict.fromkeys([*own, *keys]))
    stations: list[Station] = [named[name].changed(hub_height=height) for name, height in tasks]
    done = unordered_map(
        partial(by_itself, project),
        stations,
        workers=settings.workers,
        scheduler=settings.scheduler,
    )
    works = {tasks[number]: work for number, work in track(done, "Stations", len(tasks))}
    lenders = {key[0]: works[key] for key in own}
    order = sorted(tasks, key=lambda key: (key not in own, -works[key].years))
    results = {key: with_others(project, works[key], lenders) for key in order}

    groups = [
        TurbineGroup(
            group, key[0], results[key], site_energy(results[key], turbine, group.speed_up)
        )
        for group, key, turbine in zip(project.turbines, keys, turbines, strict=True)
    ]
    scenarios = list(dict.fromkeys(filter(None, (g.scenario for g in project.turbines)))) or [""]
    farms = [
        Farm(name, [g for g in groups if g.rules.scenario in (name, None)], project.energy)
        for name in scenarios
        if groups
    ]
    messages += _gathered([(key[0], results[key]) for key in tasks], groups, len(own))
    inputs = [entry for key in own for entry in results[key].run.inputs]
    inputs += [Input(path.name, (path,)) for turbine in turbines for path in turbine.files]
    return Assessment(
        run=Run("assess", project, tuple(dict.fromkeys(inputs))),
        project=project,
        stations={key[0]: results[key] for key in own},
        farms=farms,
        **by_level(messages, list),
    )


def downloaded(project: Project, messages: list[Message] | None) -> Project:
    """The project with the kept files in place of each download.

    Without `messages` nothing is fetched, and a reference that is not kept yet is left out.
    """
    references = []
    for own in project.reference:
        if own.download:
            at = own.at or project.at or next((s.at for s in project.station if s.at), None)
            if messages is None:
                from longwind.io.download.fetch import download_folder

                folder = at and download_folder(own.download, at, project.download_to)
                if folder and any(folder.glob("*.parquet")):
                    references.append(own.changed(path=[folder], download=None, at=at))
                continue
            asked = project.correction(project.station[0]).changed(
                reference=[], download=[own.download], at=at, download_to=project.download_to
            )
            asked = asked.changed(nearest=own.interpolation == "nearest")
            # The stations are not read yet, so the reference must reach up to today.
            period = Period(Period.parse(project.period).start)
            with under(rename=as_key):
                [kept] = with_downloads(asked, period, (), messages).reference
            own = own.changed(path=kept.path, download=None, at=at)
        references.append(own)
    return project.changed(reference=references)


def _gathered(
    results: Sequence[tuple[str, CorrectionResult]], groups: Sequence[TurbineGroup], count: int
) -> Iterator[Message]:
    """Each finding once: under its station's name, unless all stations share it."""
    found = [(name, message) for name, result in results for message in result.messages]
    for group in groups:
        air = [] if group.wind.settings.air_density else group.wind.sound_air[1]
        found += [(group.station, message) for message in (*air, *check_energy(group.energy))]
    for name, message in found:
        everywhere = len({other for other, same in found if same == message}) == count
        yield message.under("" if everywhere or message.fact.startswith(name) else name, as_key)

"""Opening a station or a project for the viewer."""

from functools import partial
from typing import Any

from longwind.commands.correct.settings import CorrectSettings
from longwind.commands.reference_options import NamedSource
from longwind.commands.result import Run
from longwind.commands.view.result import Viewer
from longwind.commands.view.server import Server
from longwind.commands.view.settings import ViewSettings
from longwind.commands.view.station import OpenStation
from longwind.core.errors import InputError, under
from longwind.core.messages import Option, as_key
from longwind.io.api import separate
from longwind.prepare.options import SiteOptions


def run(settings: ViewSettings) -> Viewer:
    """Read the stations, and begin to listen."""
    is_project = len(settings.files) == 1 and settings.files[0].suffix.lower() == ".toml"
    stations = _of_project(settings) if is_project else [_of_files(settings)]
    server = Server(stations, settings.port)
    return Viewer(run=Run("view"), server=server, browser=not settings.no_browser)


def _of_files(settings: ViewSettings) -> OpenStation:
    reading = settings.reading()
    correction = CorrectSettings.model_construct(
        **{key: getattr(settings, key) for key in SiteOptions.model_fields},
        site=NamedSource.from_keywords(path=settings.files, **reading),
        reference=[NamedSource.from_keywords(path=p) for p in separate(settings.reference or [])],
        at=settings.at,
    )

    def correct(station: OpenStation) -> Any:
        from longwind.commands.correct.run import correct_site

        return correct_site(correction, station.site())

    return OpenStation(correction, correct if correction.reference else None)


def _of_project(settings: ViewSettings) -> list[OpenStation]:
    from longwind.commands.assess.project import Project
    from longwind.commands.assess.run import assess, downloaded

    project = Project.load(settings.files[0], "project")
    for name in settings.model_fields_set - {"files", "port", "no_browser"}:
        raise InputError(Option(name), " has no place beside a project; give it in the file.")
    # The viewer never fetches: it uses what a download has kept, or does without.
    project, opened = downloaded(project, None), list[OpenStation]()

    def correct(name: str, _: OpenStation) -> Any:
        stations = [
            s.changed(exclusions=own.exclusions)
            for s, own in zip(project.station, opened, strict=True)
        ]
        return assess(project.changed(station=stations, turbines=[]), workers=1).stations[name]

    for station in project.station:
        with under(station.name, as_key):
            long_term = partial(correct, station.name) if project.reference else None
            opened.append(OpenStation(project.correction(station), long_term))
    return opened

"""A project's stations: each by itself, then through a lidar's profile and its best neighbour."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from longwind.commands.assess.project import Project, Station
from longwind.commands.correct.result import CorrectionResult
from longwind.commands.correct.run import correct_site
from longwind.commands.sources import load_site
from longwind.core.errors import InputError, under
from longwind.core.geodesy import distance
from longwind.core.messages import Message, Option, as_key, note, warning
from longwind.core.series import WindSeries, wind_frame
from longwind.core.statistics import correlation
from longwind.core.wind_tables import years_of_data
from longwind.prepare.pairing import pair
from longwind.prepare.profile import Profile
from longwind.prepare.references import synchronise
from longwind.prepare.site import PreparedSite, prepare_site
from longwind.validation.neighbours import Extension, extend_from

#: A neighbour must make the record this many times as long.
_LEAST_GAIN = 1.1
#: A lidar stands beside a mast if it is this near [km], and its speeds correlate so well.
_BESIDE, _ALIKE = 2.0, 0.95


@dataclass(eq=False)
class Work:
    """One station on its way. `error` is why it has no `result` yet."""

    station: Station
    site: PreparedSite
    result: CorrectionResult | None = None
    error: InputError | None = None
    carried: bool = True
    messages: list[Message] = field(default_factory=list)

    @property
    def years(self) -> float:
        """Of its own data."""
        return years_of_data(self.site.series)


def by_itself(project: Project, station: Station) -> Work:
    """Read, clean and correct. What another station may yet mend is not an error."""
    with under(station.name, as_key):
        measured = load_site(station.source, station.at or project.at)
        try:
            work = Work(station, prepare_site(measured, station))
        except InputError as error:
            low = prepare_site(measured, station.changed(hub_height=None, shear=None))
            return Work(station, low, error=error, carried=False)
    _correct(project, work)
    return work


def _correct(project: Project, work: Work) -> None:
    try:
        work.result, work.error = correct_site(project.correction(work.station), work.site), None
    except InputError as error:
        work.result, work.error = None, error


def with_others(project: Project, work: Work, others: Mapping[str, Work]) -> CorrectionResult:
    """The station's final result; `others` may hold it too."""
    station = work.station
    others = {name: other for name, other in others.items() if name != station.name}
    with under(station.name, as_key):
        if profile := _profile_beside(work, others):
            work.site, work.carried = prepare_site(work.site.raw, station, beside=profile), True
            _correct(project, work)
        if work.carried and (found := _best_extension(work, others)):
            settings = project.correction(station)
            work.result = correct_site(settings, work.site, None, work.messages, found)
        elif work.result:
            work.result.notes += work.messages
        if work.result is None:
            raise work.error or InputError("It has no result.")
    return work.result


def _profile_beside(work: Work, others: Mapping[str, Work]) -> Profile | None:
    """The highest profile among the stations at this one's place, if its own ends below the hub."""
    station, height = work.station, work.site.measured_height
    if station.profile is False or station.shear is not None:
        return None
    if not (height and station.hub_height and station.hub_height > 1.05 * height):
        return None
    found = [
        other.site.profile
        for name, other in others.items()
        if max(other.site.profile.heights(), default=0) > 1.15 * height
        and (
            name == station.profile
            or (not station.profile and _is_beside(work.site, other.site, height))
        )
    ]
    if station.profile and not found:
        raise InputError(f"the 'profile' of {station.profile} does not reach above {height:g} m.")
    return max(found, key=lambda profile: profile.heights()[-1], default=None)


def _is_beside(mast: PreparedSite, other: PreparedSite, height: float) -> bool:
    places: list[Any] = [
        x for own in (mast, other) for x in (own.series.latitude, own.series.longitude)
    ]
    if None not in places and distance(*places) > _BESIDE:
        return False
    own, theirs = (
        replace(site.series, frame=wind_frame(site.series.index, site.profile.at(height)))
        for site in (mast, other)
    )
    with suppress(InputError):
        pairs = pair(*synchronise(own, [theirs])[:2])
        return correlation(pairs.x, pairs.y) >= _ALIKE
    return False


def _best_extension(work: Work, others: Mapping[str, Work]) -> tuple[Extension, float] | None:
    """That of the named neighbour, or of the one that leaves the least uncertainty, if it helps."""
    named, found = work.station.neighbour, list[tuple[Extension, float]]()
    extend = partial(extend_from, work.site.series, shift=work.station.shift)
    for name, other in others.items() if named is not False else ():
        if name == named:
            if not other.result:
                raise InputError(f"its 'neighbour' {name} has no result of its own to lean on.")
            found = [(extend(_record(other.result)), other.result.uncertainty.correction)]
        elif not named and other.result and years_of_data(_record(other.result)) > work.years:
            with suppress(InputError):
                if (link := extend(_record(other.result))).gain >= _LEAST_GAIN:
                    found.append((link, other.result.uncertainty.correction))
    if not found:
        return None
    link, sigma = min(found, key=lambda own: math.hypot(own[0].sigma, own[1]))
    helps = not work.result or math.hypot(link.sigma, sigma) < work.result.uncertainty.correction
    if not (helps or named):
        fact = f"No neighbour helps; the best, {link.neighbour}, would leave it less certain."
        work.messages.append(note("neighbour.none", fact, Option("neighbour"), " names one."))
        return None
    work.messages.append(
        note(
            "neighbour.used",
            f"The record was extended to {link.gain:.1f} times its length from {link.neighbour} "
            f"(r = {link.correlation:.3f}), which misses held-out blocks by "
            f"{100 * link.held_out_error:.1f} %.",
            *(Option("neighbour"), " names another, or none with false."),
        )
    )
    if not helps:
        fact = (
            f"The station is less certain through {link.neighbour} than from the reference alone."
        )
        work.messages.append(warning("neighbour.worse", fact))
    return link, sigma


def _record(result: CorrectionResult) -> WindSeries:
    """What a station lends: its own or extended record, on the reference's clock."""
    return result.pairs.site

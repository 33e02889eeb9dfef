"""The part of a study that concerns one site. It runs in a worker, and its result is small."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from longwind.commands.compare.study import Site, Study
from longwind.core.arrays import Floats
from longwind.core.errors import InputError
from longwind.core.messages import by_level
from longwind.core.progress import track
from longwind.core.series import WindSeries, as_series, placed
from longwind.core.statistics import correlation
from longwind.core.stored import plain
from longwind.core.timestamps import YEAR, nanoseconds
from longwind.estimators.bias import HourMonthBias
from longwind.io.api import read_record
from longwind.io.files import expand
from longwind.io.grid.api import is_grid
from longwind.io.select import select
from longwind.io.source import Source
from longwind.prepare.averaging import values_at
from longwind.prepare.options import SiteOptions
from longwind.prepare.pairing import align
from longwind.prepare.quality import clean_series
from longwind.prepare.shift import chosen_shifts, common_clock, find_shift
from longwind.prepare.site import prepare_site
from longwind.validation.campaigns import find_campaigns
from longwind.validation.trials import Trials


@dataclass(frozen=True)
class SiteTask:
    """Every `parts`-th campaign of a site, from number `part` on.

    Attributes
    ----------
    study : Study
        The study, with this site alone.
    files : dict
        The `file_states` of the site's files when their checksums were taken.
    series : list of WindSeries, optional
        The site and its references, for a worker that cannot see the files.
    """

    study: Study
    files: dict[str, tuple[int, int] | None]
    part: int = 0
    parts: int = 1
    series: list[WindSeries] | None = None

    @property
    def site(self) -> Site:
        """The site's table."""
        return self.study.site[0]


def file_states(files: Iterable[str | Path]) -> dict[str, tuple[int, int] | None]:
    """Each file's size and time of last change; None for one that is not there."""
    states: dict[str, tuple[int, int] | None] = {}
    for file in files:
        try:
            status = Path(file).stat()
            states[str(file)] = (status.st_size, status.st_mtime_ns)
        except OSError:
            states[str(file)] = None
    return states


def read_site(task: SiteTask) -> list[WindSeries] | None:
    """The site and its references, cleaned if asked; None if the files are not as they were."""
    if file_states(task.files) != task.files:
        return None
    site = task.site
    try:
        measured = _read(site.measured, "site", site.at, None)
        references = [
            _read(data, f"reference {number}", site.at, measured.height)
            for number, data in enumerate(site.reference, 1)
        ]
        if site.clean:
            measured = _clean_site(measured)
            references = [clean_series(reference)[0] for reference in references]
    except InputError as error:
        raise InputError(f"Site {site.name!r}: {error}") from error
    return [replace(series, record=None) for series in [measured, *references]]


def _read(data: Any, role: str, at: Any, near_height: float | None) -> WindSeries:
    if not isinstance(data, Source):
        return as_series(data, role)
    options = data
    if options.at is None and at is not None and is_grid(expand(data.path)[0]):
        options = options.changed(at=at)
    return select(read_record(data.path, options), options, near_height)


def _clean_site(series: WindSeries) -> WindSeries:
    prepared = prepare_site(series, SiteOptions(), allow_empty=True)
    return replace(prepared.series, **by_level([*series.messages, *prepared.messages]))


def run_site(task: SiteTask) -> dict[str, Any] | None:
    """The site's ``facts`` and the ``rows`` of its errors, in JSON's types; None as `read_site`."""
    series = task.series or read_site(task)
    if series is None:
        return None
    # Once it has freed one large block, glibc keeps smaller ones for reuse. That spares the page
    # faults of each campaign's temporary arrays, about a quarter of the time.
    np.empty(30_000_000, dtype=np.uint8)
    study, (measured, *references) = task.study, series
    roles = [(f"reference {n}" if n else "measured", entry) for n, entry in enumerate(series)]
    facts: dict[str, Any] = {
        "name": task.site.name,
        "source": measured.source,
        "height": measured.height,
        "notes": [f"({role}) {text}" for role, entry in roles for text in entry.notes],
        "warnings": [f"({role}) {text}" for role, entry in roles for text in entry.warnings],
    }
    try:
        shifts = _shifts(task.site.shift, measured, references)
        aligned = align(*common_clock(placed(measured, task.site.at), references, shifts))
        trials = Trials(*aligned, study.variants(), study.uncertainty)
    except InputError as error:
        facts["warnings"].append(f"The site is left out. {error}")
        return plain({"facts": facts, "rows": []})
    first, *further = (shift.total_seconds() / 60 for shift in shifts)
    facts |= {"shift_minutes": first, **_describe(trials)}
    facts["notes"] += [
        f"Against reference {number}, the site's clock was taken to be {minutes:+g} minutes ahead."
        for number, minutes in enumerate(further, 2)
        if minutes != first
    ]
    index, step = trials.scored.index, trials.scored.step
    campaigns = [
        campaign
        for months in study.months
        for campaign in find_campaigns(
            index, step, months, spacing=study.spacing, min_coverage=study.min_coverage
        )
    ][task.part :: task.parts]
    tracked = track(campaigns, "Campaigns", len(campaigns)) if task.parts == 1 else campaigns
    return plain({"facts": facts, "rows": [row for entry in tracked for row in trials.run(entry)]})


def _shifts(setting: Any, site: WindSeries, references: list[WindSeries]) -> list[pd.Timedelta]:
    if setting == "auto":
        return chosen_shifts([find_shift(site, reference) for reference in references])
    return [pd.Timedelta(minutes=setting)] * len(references)


def _describe(trials: Trials) -> dict[str, Any]:
    scored = trials.scored
    stamps = nanoseconds(scored.index)
    return {
        "first_utc": scored.index[0],
        "last_utc": scored.index[-1],
        "step_minutes": scored.step.total_seconds() / 60,
        "years": len(stamps) * (scored.step.value / YEAR),
        "mean_speed": scored.speed.mean(),
        "references": [
            {
                "source": entry.source,
                "height": entry.height,
                "correlation": correlation(
                    scored.speed, values_at(nanoseconds(entry.index), entry.speed, stamps)
                ),
            }
            for entry in trials.references
        ],
        "bias_factors": _bias_factors(scored, trials.references[0]),
    }


def _bias_factors(scored: WindSeries, reference: WindSeries) -> Floats | None:
    """Measured / reference by month and hour over the whole record; NaN where it has no step."""
    try:
        model = HourMonthBias().fit(site=scored, reference=reference)
    except InputError:
        return None
    return np.where(model.counts_ > 0, model.factors_, np.nan).round(4)

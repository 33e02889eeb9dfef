"""The part of a study that concerns one site. It runs in a worker, and its result is small."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from longwind.commands.compare.study import Study, StudySite, as_study_key
from longwind.core.arrays import Floats
from longwind.core.errors import InputError, under
from longwind.core.messages import Message, by_level, note, warning
from longwind.core.parallel import track
from longwind.core.series import WindSeries, placed
from longwind.core.statistics import correlation
from longwind.core.stored import plain
from longwind.core.timestamps import YEAR, nanoseconds, values_at
from longwind.estimators.bias import HourMonthBias
from longwind.io.api import load
from longwind.prepare.options import SiteOptions
from longwind.prepare.pairing import align
from longwind.prepare.quality import clean_series
from longwind.prepare.references import synchronise
from longwind.prepare.site import prepare_site
from longwind.validation.trials import Campaign, Trials, find_campaigns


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
    def site(self) -> StudySite:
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
    with under(f"Site {site.name!r}", as_study_key):
        measured = load(site.measured, "site", at=site.at)
        references = [
            load(source, f"reference {number}", at=site.at, near_height=measured.height)
            for number, source in enumerate(site.reference, 1)
        ]
        if site.clean:
            prepared = prepare_site(measured, SiteOptions(), allow_empty=True)
            messages = [*measured.messages, *prepared.messages]
            measured = replace(prepared.series, **by_level(messages))
            references = [clean_series(reference)[0] for reference in references]
    return [replace(series, record=None) for series in [measured, *references]]


def run_site(task: SiteTask) -> dict[str, Any] | None:
    """The site's ``facts``, ``messages`` and ``rows`` of errors as JSON; None as `read_site`."""
    series = task.series or read_site(task)
    if series is None:
        return None
    study, (measured, *references) = task.study, series
    facts = {"name": task.site.name, "source": measured.source, "height": measured.height}
    messages = [
        message.under(f"Reference {number}" if number else "Measured")
        for number, entry in enumerate(series)
        for message in entry.messages
    ]
    rows: list[dict[str, Any]] = []
    shift = task.site.shift or 0
    try:
        site, others, shifts = synchronise(placed(measured, task.site.at), references, shift)
        trials = Trials(*align(site, others), study.variants(), study.uncertainty)
    except InputError as error:
        messages.append(
            warning("study.site_left_out", f"The site is left out. {error.fact}", *error.remedy)
        )
    else:
        facts |= {"shift_minutes": shifts[0], **_describe(trials)}
        messages[:0] = _shift_notes(*shifts)
        rows = [row for campaign in _campaigns(task, trials.scored) for row in trials.run(campaign)]
    stored = [message.under(rename=as_study_key).stored() for message in messages]
    return plain({"facts": facts, "messages": stored, "rows": rows})


def _campaigns(task: SiteTask, scored: WindSeries) -> Iterable[Campaign]:
    study = task.study
    rules: dict[str, Any] = {"spacing": study.spacing, "min_coverage": study.min_coverage}
    found = (find_campaigns(scored.index, scored.step, months, **rules) for months in study.months)
    campaigns = [campaign for some in found for campaign in some][task.part :: task.parts]
    return track(campaigns, "Campaigns", len(campaigns)) if task.parts == 1 else campaigns


def _shift_notes(first: float, *further: float) -> Iterator[Message]:
    if first:
        yield note("study.shift", f"The site's clock was taken to be {first:+g} minutes ahead.")
    for number, minutes in enumerate(further, 2):
        if minutes != first:
            yield note(
                "study.own_shift",
                f"Against reference {number}, the site's clock was taken to be {minutes:+g} "
                "minutes ahead.",
            )


def _describe(trials: Trials) -> dict[str, Any]:
    scored = trials.scored
    timestamps = nanoseconds(scored.index)
    references = []
    for entry in trials.references:
        r = correlation(scored.speed, values_at(nanoseconds(entry.index), entry.speed, timestamps))
        references.append({"source": entry.source, "height": entry.height, "correlation": r})
    return {
        "first_utc": scored.index[0],
        "last_utc": scored.index[-1],
        "step_minutes": scored.step.total_seconds() / 60,
        "years": len(timestamps) * (scored.step.value / YEAR),
        "mean_speed": scored.speed.mean(),
        "references": references,
        "bias_factors": _bias_factors(scored, trials.references[0]),
    }


def _bias_factors(scored: WindSeries, reference: WindSeries) -> Floats | None:
    """Measured / reference by month and hour over the whole record; NaN where it has no step."""
    try:
        model = HourMonthBias().fit(site=scored, reference=reference)
    except InputError:
        return None
    return np.where(model.counts_ > 0, model.factors_, np.nan).round(4)

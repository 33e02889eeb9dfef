"""Cleaning and checking the references of a site, and putting all on one clock."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from longwind.core.climate import long_term_mean
from longwind.core.errors import InputError
from longwind.core.messages import Message, Option, note, warning
from longwind.core.period import Period
from longwind.core.series import WindSeries
from longwind.core.statistics import correlation
from longwind.core.timestamps import nanoseconds, period_text
from longwind.prepare.agreement import Agreement
from longwind.prepare.consistency import ReferenceCheck, check_reference
from longwind.prepare.lags import WIDEST_LAG
from longwind.prepare.pairing import Pairs, pair
from longwind.prepare.quality import clean_series
from longwind.prepare.shift import ShiftSearch, chosen_shifts, common_clock, find_shift

#: Fewer concurrent steps than this give a number, but not an estimate.
_FEWEST_PAIRS = 24


@dataclass(frozen=True, eq=False, kw_only=True)
class CheckedReference:
    """A cleaned reference and what its tests found; `ReferenceSummary` explains the fields."""

    series: WindSeries
    removed: dict[str, int]
    correlation: float
    check: ReferenceCheck
    used: bool = True
    left_out: bool = False

    @property
    def name(self) -> str:
        """The source's short name."""
        return self.series.source

    def to_dict(self) -> dict[str, Any]:
        """Its entry in ``references`` of ``result.json``."""
        return {
            "name": self.name,
            "speed_column": self.series.speed_column,
            "height": self.series.height,
            "used": self.used,
            "left_out": self.left_out,
            "correlation": self.correlation,
            "removed": self.removed,
            "consistency": self.check.to_dict(),
        }


@dataclass(frozen=True, eq=False, kw_only=True)
class ReferenceSummary(CheckedReference):
    """One reference, and how well it serves the site.

    Attributes
    ----------
    correlation : float
        Pearson's r with the site's speed at the common step, after the time shift [-].
    shift_minutes : float
        The time shift applied [min], positive when the site's clock is ahead of this reference's.
    used : bool
        Whether the method drew on it.
    concurrent_mean, long_term_mean : float
        Its own mean speed over the concurrent steps and over the long-term period [m/s].
    left_out : bool
        Whether it changes against the others, so that no method may draw on it.
    series : WindSeries
        Cleaned, at its own step, within the long-term period and the site's.
    extent : pair of pandas.Timestamp
        The first and last timestamp as read.
    removed : dict
        The number of values that each rule of quality control removed.
    search : ShiftSearch
        The search for the time shift, which runs even if a shift is stated.
    check : ReferenceCheck
        Its trend and likeliest step within the long-term period and the overlap.
    """

    extent: tuple[pd.Timestamp, pd.Timestamp]
    search: ShiftSearch
    shift_minutes: float
    concurrent_mean: float
    long_term_mean: float

    def to_dict(self) -> dict[str, Any]:
        """Its entry in ``references`` of ``result.json``."""
        return super().to_dict() | {
            "first_utc": self.extent[0],
            "last_utc": self.extent[1],
            "shift_minutes": self.shift_minutes,
            "best_shift_minutes": minutes(self.search.best),
            "concurrent_mean_speed": self.concurrent_mean,
            "long_term_mean_speed": self.long_term_mean,
        }


def minutes(shift: pd.Timedelta) -> float:
    """A shift in minutes, as a whole number where it is one."""
    value = shift.total_seconds() / 60
    return int(value) if value.is_integer() else value


def synchronise(
    site: WindSeries,
    references: Sequence[WindSeries],
    shift: float | str = "auto",
    searches: Sequence[ShiftSearch] = (),
) -> tuple[WindSeries, list[WindSeries], list[float]]:
    """Put the site and all references on the first reference's clock, ready to align or pair.

    The wrong clock is usually the logger's, so the site moves. A further reference moves only if
    it then still fits the site clearly better at another shift.

    Parameters
    ----------
    shift : float or "auto"
        How far the site's clock is ahead [min]; by default the shift with the best correlation.
    searches : sequence of ShiftSearch, optional
        The site's search against each reference, if the caller has them already.

    Returns
    -------
    site, references, shifts
        The series as moved, and the site's shift against each reference [min].
    """
    if isinstance(shift, str):
        shifts = chosen_shifts(searches or [find_shift(site, series) for series in references])
    else:
        shifts = [pd.Timedelta(seconds=round(60 * shift))] * len(references)
    return *common_clock(site, references, shifts), [minutes(own) for own in shifts]


def prepare_references(
    site: WindSeries,
    references: Sequence[WindSeries],
    period: Period,
    *,
    shift: float | str = "auto",
    skip_checks: Sequence[str] = (),
) -> tuple[Pairs, list[ReferenceSummary]]:
    """Clean, `synchronise` and pair the references with the site, and test them in `period`.

    The pairs lack a reference that is left out. Data beyond the period and the site's dates take no
    part in anything.
    """
    cleaned, removed = clean_references(references, period, site.index, skip_checks)
    searches = [find_shift(site, series) for series in cleaned]

    def paired(numbers: list[int]) -> tuple[Pairs, list[float]]:
        own = [cleaned[n] for n in numbers], shift, [searches[n] for n in numbers]
        moved_site, moved, shifts = synchronise(site, *own)
        found = pair(moved_site, [_relevant(series, period, moved_site.index) for series in moved])
        if len(found.rows) < _FEWEST_PAIRS:
            raise InputError(
                f"{site.source} and {moved[0].source} share only {len(found.rows)} valid steps, "
                f"and a correction needs at least {_FEWEST_PAIRS}."
            )
        return found, shifts

    kept = list(range(len(cleaned)))
    pairs, shifts = paired(kept)
    campaign, long_term = nanoseconds(pairs.index), period.cut(pairs.references[0])
    agreement = Agreement(pairs.references, campaign, nanoseconds(long_term.index))
    odd = None if "references" in skip_checks else agreement.odd_one()
    summaries = []
    for number, series in enumerate(cleaned):
        concurrent = pairs.references[number].speed[pairs.rows]
        valid, long_term = concurrent[~np.isnan(concurrent)], period.cut(series)
        summary = ReferenceSummary(
            series=series,
            extent=(references[number].index[0], references[number].index[-1]),
            removed=removed[number],
            search=searches[number],
            shift_minutes=shifts[number],
            correlation=correlation(concurrent, pairs.y),
            concurrent_mean=float(valid.mean()) if len(valid) else np.nan,
            long_term_mean=long_term_mean(long_term.index, long_term.speed),
            check=agreement.judge(number, check_reference(series, campaign), odd),
            left_out=number == odd,
        )
        summaries.append(summary)
    if odd is not None:
        kept.remove(odd)
        pairs, shifts = paired(kept)
        for number, own in zip(kept, shifts, strict=True):
            summaries[number] = replace(summaries[number], shift_minutes=own)
    return pairs, summaries


def clean_references(
    references: Sequence[WindSeries],
    period: Period,
    dates: pd.DatetimeIndex,
    skip_checks: Sequence[str],
) -> tuple[Sequence[WindSeries], Sequence[dict[str, int]]]:
    """Each one within the period and around a record's `dates`, and what its rules removed."""
    if np.isnan(period.cut(references[0]).speed).all():
        raise InputError(
            Option("period"),
            f" holds no speed of {references[0].source}, which runs from "
            f"{period_text(references[0].index)}.",
        )
    relevant = [_relevant(series, period, dates, WIDEST_LAG) for series in references]
    cleaned, removed = zip(*(clean_series(own, skip_checks) for own in relevant), strict=True)
    return cleaned, removed


def _relevant(
    series: WindSeries, period: Period, site: pd.DatetimeIndex, margin: int = 0
) -> WindSeries:
    """The part that lies in the period, or within a `margin` [ns] of the site's dates."""
    stamps, inside = nanoseconds(series.index), period.mask(series.index)
    inside |= (stamps > site[0].value - margin - series.step.value) & (
        stamps <= site[-1].value + margin
    )
    if series.instant:  # The last interval ends at the next instant.
        inside[1:] |= inside[:-1].copy()
    return (
        series if inside.all() or not inside.any() else replace(series, frame=series.frame[inside])
    )


def check_references(references: Sequence[CheckedReference]) -> Iterator[Message]:
    """What reading, cleaning and testing found. Faults of an unused reference do not matter."""
    first = next(reference for reference in references if not reference.left_out)
    if len(references) == 1 and not first.check.significant:
        yield note(
            "reference.alone",
            f"{first.name} is the only reference. The climate hides a step of under about 10 % in "
            "one record, which would pass into the result.",
            "Add a second of another source, so that each checks the other.",
        )
    for reference in references:
        matters = reference.used or reference.check.against_others
        found = [*reference.series.messages, *reference.check.messages]
        yield from (message for message in found if matters or message.level == "note")
        if reference.used and first.check.step and not reference.check.step:
            yield warning(
                "period.unchecked_reference",
                f"{reference.name} has under five years in the long-term period, too few to check "
                "it for a step or trend, and the fit leans on it.",
                "Compare a run without it.",
            )

"""Cleaning and checking the references of a site, and putting all on one clock."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from longwind.core.climate import long_term_mean
from longwind.core.errors import InputError
from longwind.core.messages import Message, warning
from longwind.core.period import Period
from longwind.core.series import WindSeries
from longwind.core.statistics import correlation
from longwind.prepare.consistency import ReferenceCheck, check_reference
from longwind.prepare.pairing import Pairs, pair
from longwind.prepare.quality import clean_series
from longwind.prepare.shift import ShiftSearch, chosen_shifts, common_clock, find_shift

#: Fewer concurrent steps than this give a number, but not an estimate.
_FEWEST_PAIRS = 24


@dataclass(frozen=True, eq=False, kw_only=True)
class ReferenceSummary:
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
    series : WindSeries
        As read and cleaned, at its own step.
    removed : dict
        The number of values that each rule of quality control removed.
    search : ShiftSearch
        The search for the time shift, which runs even if a shift is stated.
    check : ReferenceCheck
        Its trend and likeliest step within the long-term period.
    """

    series: WindSeries
    removed: dict[str, int]
    search: ShiftSearch
    shift_minutes: float
    correlation: float
    concurrent_mean: float
    long_term_mean: float
    check: ReferenceCheck
    used: bool = True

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
            "first_utc": self.series.index[0],
            "last_utc": self.series.index[-1],
            "used": self.used,
            "correlation": self.correlation,
            "shift_minutes": self.shift_minutes,
            "best_shift_minutes": minutes(self.search.best),
            "concurrent_mean_speed": self.concurrent_mean,
            "long_term_mean_speed": self.long_term_mean,
            "removed": self.removed,
            "consistency": self.check.to_dict(),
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
    """Clean, `synchronise` and pair the references with the site, and test each in `period`."""
    cleaned, removed = zip(*(clean_series(own, skip_checks) for own in references), strict=True)
    searches = [find_shift(site, series) for series in cleaned]
    site, moved, shifts = synchronise(site, cleaned, shift, searches)
    pairs = pair(site, moved)
    if len(pairs.rows) < _FEWEST_PAIRS:
        raise InputError(
            f"{site.source} and {cleaned[0].source} share only {len(pairs.rows)} valid steps, and "
            f"a correction needs at least {_FEWEST_PAIRS}."
        )
    summaries = []
    for number, series in enumerate(cleaned):
        concurrent = pairs.references[number].speed[pairs.rows]
        valid, long_term = concurrent[~np.isnan(concurrent)], period.cut(series)
        summary = ReferenceSummary(
            series=series,
            removed=removed[number],
            search=searches[number],
            shift_minutes=shifts[number],
            correlation=correlation(concurrent, pairs.y),
            concurrent_mean=float(valid.mean()) if len(valid) else np.nan,
            long_term_mean=long_term_mean(long_term.index, long_term.speed),
            check=check_reference(long_term),
        )
        summaries.append(summary)
    return pairs, summaries


def check_references(references: Sequence[ReferenceSummary]) -> Iterator[Message]:
    """What reading, cleaning and testing found. Faults of an unused reference do not matter."""
    first = references[0]
    for reference in references:
        found = [*reference.series.messages, *reference.check.messages]
        yield from (message for message in found if reference.used or message.level == "note")
        if reference.used and first.check.step and not reference.check.step:
            yield warning(
                "period.unchecked_reference",
                f"{reference.name} has under five years in the long-term period, too few to check "
                "it for a step or trend, and the fit leans on it.",
                "Compare a run without it.",
            )

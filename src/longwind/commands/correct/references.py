"""Cleaning, checking and synchronising the references of a correction."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from longwind.commands.correct.long_term import cut
from longwind.core.climate import long_term_mean
from longwind.core.errors import InputError
from longwind.core.period import Period
from longwind.core.series import WindSeries
from longwind.core.statistics import correlation
from longwind.estimators.availability import best_reference_subsets, in_set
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
    series : WindSeries
        As read and cleaned, at its own step.
    removed : dict
        The values that each rule of quality control removed.
    search : ShiftSearch
        The search for the time shift, which runs even if a shift is stated.
    shift_minutes : float
        The shift applied, positive when the site's clock is ahead of this reference's.
    correlation : float
        Pearson's r with the site at the common step, after the shift.
    concurrent_mean, long_term_mean : float
        Its own mean speed over the concurrent steps and over the long-term period [m/s].
    check : ReferenceCheck
        Its trend and likeliest step within the long-term period.
    used : bool
        Whether the method drew on it.
    """

    series: WindSeries
    removed: dict[str, int]
    search: ShiftSearch
    shift_minutes: float
    correlation: float
    concurrent_mean: float
    long_term_mean: float
    check: ReferenceCheck
    used: bool

    @property
    def name(self) -> str:
        """The source's short name."""
        return self.series.source

    def to_dict(self) -> dict[str, Any]:
        """The numbers."""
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
    *,
    stated_shift: pd.Timedelta | None,
    skip_checks: Sequence[str],
    period: Period,
    several: bool,
) -> tuple[Pairs, list[ReferenceSummary]]:
    """Clean the references, put all clocks on the first one's, and pair them with the site.

    The wrong clock is usually the logger's, so the site moves. A further reference moves only if
    it then still fits the site clearly better at another shift.
    """
    cleaned = [clean_series(reference, skip_checks) for reference in references]
    first = cleaned[0][0]
    searches = [find_shift(site, series) for series, _ in cleaned]
    shifts = chosen_shifts(searches) if stated_shift is None else [stated_shift] * len(cleaned)
    pairs = pair(*common_clock(site, [series for series, _ in cleaned], shifts))
    if len(pairs.rows) < _FEWEST_PAIRS:
        raise InputError(
            f"{site.source} and {first.source} share only {len(pairs.rows)} valid steps, and a "
            f"correction needs at least {_FEWEST_PAIRS}."
        )
    usable = best_reference_subsets(pairs, [])[-1] if several else 0
    summaries = []
    for number, ((series, removed), search) in enumerate(zip(cleaned, searches, strict=True)):
        concurrent = pairs.references[number].speed[pairs.rows]
        valid, long_term = concurrent[~np.isnan(concurrent)], cut(series, period)
        summary = ReferenceSummary(
            series=series,
            removed=removed,
            search=search,
            shift_minutes=minutes(shifts[number]),
            correlation=correlation(concurrent, pairs.y),
            concurrent_mean=float(valid.mean()) if len(valid) else np.nan,
            long_term_mean=long_term_mean(long_term.index, long_term.speed),
            check=check_reference(long_term),
            used=number in in_set(int(usable), len(references)),
        )
        summaries.append(summary)
    return pairs, summaries

"""Checks of the concurrent period: whether it can carry a long-term correction."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from longwind.core.climate import DAYS_IN_MONTH
from longwind.core.messages import Message, Option, note, warning
from longwind.core.series import WindSeries
from longwind.core.timestamps import DAY, HOUR, MINUTE, MONTH_NAMES, calendar_months, hours_of_day
from longwind.prepare.consistency import RatioCheck, check_ratio
from longwind.prepare.pairing import Pairs, phase
from longwind.prepare.references import ReferenceSummary

DAYS_PER_MONTH = 365.25 / 12
WEAK_CORRELATION = 0.7
#: Site over reference speed; outside these limits a wrong unit or column is the likelier cause.
_PLAUSIBLE_RATIO = (0.4, 2.6)


def check_correlation(references: Sequence[ReferenceSummary]) -> Iterator[Message]:
    """Warn if the best reference in use follows the site too little, or too well."""
    best = max((own for own in references if own.used), key=lambda own: own.correlation)
    if not best.correlation >= WEAK_CORRELATION:
        yield warning(
            "overlap.weak_correlation",
            f"The correlation between the site and {best.name} is weak (r = "
            f"{best.correlation:.2f}, below {WEAK_CORRELATION}), so the reference says little "
            "about the site's other years.",
            "Check the position, the dates and the time zone, or use another reference.",
        )
    elif best.correlation > 0.9999:
        yield warning(
            "overlap.same_data",
            f"The site follows {best.name} almost exactly (r = {best.correlation:.4f}).",
            "Check that they are not the same data.",
        )


def check_speed_ratio(pairs: Pairs) -> Iterator[Message]:
    """Warn if the mean speeds of site and first reference are implausibly far apart."""
    ratio = pairs.y.mean() / pairs.x.mean()
    if not _PLAUSIBLE_RATIO[0] <= ratio <= _PLAUSIBLE_RATIO[1]:
        yield warning(
            "overlap.speed_ratio",
            f"The site's mean speed is {ratio:.2f} times that of {pairs.references[0].source}.",
            "Check the columns and their units (",
            *(Option("unit"), ", ", Option("unit", owner="reference"), ")."),
        )


def check_seasons(pairs: Pairs) -> Iterator[Message]:
    """Warn if the overlap is under a year, or lacks calendar months."""
    step = pairs.site.step
    days = np.bincount(calendar_months(pairs.index), minlength=12) * step.value / DAY
    consequence = (
        "The relation between site and reference changes with the season, so the result may be "
        "biased; the uncertainty allows for that as far as it can."
    )
    if (pairs.index[-1] - pairs.index[0] + step).value < 360 * DAY or pairs.days < 0.9 * 365:
        months = min(pairs.days / DAYS_PER_MONTH, 11.9)
        length = f"{months:.1f} months" if pairs.days >= 28 else f"{pairs.days:.1f} days"
        yield warning(
            "overlap.short",
            f"The overlap with the reference is only {length}, under 12 months. {consequence}",
        )
    elif unseen := ", ".join(np.array(MONTH_NAMES)[days < DAYS_IN_MONTH / 3]):
        yield warning(
            "overlap.missing_months",
            f"The overlap has few or no data in {unseen}, of the 12 months. {consequence}",
        )


def check_hours(pairs: Pairs, long_term: WindSeries) -> Iterator[Message]:
    """Warn if the long-term series, or else the overlap, lacks part of the diurnal cycle."""
    if HOUR % long_term.step.value:
        return
    valid = long_term.index[~np.isnan(long_term.speed)]
    for name, index in (("long-term series", valid), ("overlap", pairs.index)):
        counts = np.bincount(hours_of_day(index), minlength=24)
        if counts.max() >= 30 and (thin := np.count_nonzero(counts < counts.max() / 3)):
            yield warning(
                "overlap.missing_hours",
                f"The {name} has few or no data at {thin} of the day's 24 hours. The wind has a "
                "diurnal cycle, so the result may be biased by more than its uncertainty.",
            )
            return


def check_concurrent_ratio(pairs: Pairs) -> RatioCheck:
    """Look for a step in the ratio of the site to the first reference."""
    site, first = pairs.site, pairs.references[0]
    site = replace(site, frame=site.frame.iloc[pairs.site_rows])
    return check_ratio(site, replace(first, frame=first.frame.iloc[pairs.rows]))


def describe_averaging(
    site: WindSeries, reference: ReferenceSummary, pairs: Pairs
) -> Iterator[Message]:
    """Note how the site and the first reference were brought to the intervals of `pairs`."""
    step = pairs.site.step
    for own, averaged in ((site, pairs.site), (reference.series, pairs.references[0])):
        if own.instant:
            yield note(
                "overlap.instants",
                f"The instants of {own.source} became means of each interval's two ends.",
            )
        if own.step < step:
            missing = np.count_nonzero(np.isnan(averaged.speed))
            yield note(
                "overlap.averaged",
                f"{own.source} was averaged to {step.value / MINUTE:g} minutes; intervals with "
                f"half their samples or fewer ({missing:,}) are missing.",
            )
    offset = phase(site) - pd.Timedelta(minutes=reference.shift_minutes).value
    if site.step == step and (offset - phase(pairs.site)) % step.value:
        yield note(
            "overlap.straddled",
            f"The intervals of {site.source} straddle the reference's, and were shared out.",
        )

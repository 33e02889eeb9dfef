"""Checks of the concurrent period: whether it can carry a long-term correction."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from longwind.core.arrays import Bools, Floats
from longwind.core.climate import DAYS_IN_MONTH
from longwind.core.messages import Message, Option, note, warning
from longwind.core.series import WindSeries
from longwind.core.timestamps import (
    DAY,
    HOUR,
    MINUTE,
    MONTH_NAMES,
    calendar_months,
    from_nanoseconds,
    hours_of_day,
    nanoseconds,
)
from longwind.prepare.adjustments import undo_ratio
from longwind.prepare.consistency import RatioCheck, check_ratio, own_score
from longwind.prepare.gaps import FEWEST_GAPS, LEAST_EFFECT
from longwind.prepare.mast import EXCLUDE
from longwind.prepare.pairing import Pairs, phase
from longwind.prepare.references import ReferenceSummary
from longwind.prepare.site import PreparedSite


def selective_gaps(pairs: Pairs) -> Iterator[Message]:
    """Warn if one series has its gaps in weaker or stronger wind, as when calms were left blank."""
    stamps, step = nanoseconds(pairs.index), pairs.site.step.value
    grid = from_nanoseconds(np.arange(stamps[0], stamps[-1] + 1, step))
    calms = ["If calms were left blank, write them as 0."]
    both = (pairs.site, pairs.references[0])
    speeds = [series.frame["speed"].reindex(grid).to_numpy() for series in both]
    for (gappy, other), own, witness in zip((both, both[::-1]), speeds, speeds[::-1], strict=True):
        effect = _effect(np.isnan(own), witness)
        if abs(effect) >= LEAST_EFFECT:
            yield warning(
                "overlap.selective_gaps",
                f"The gaps in {gappy.source} fall in {'light' if effect > 0 else 'strong'} winds: "
                f"leaving them out changes the mean of {other.source} by {100 * effect:+.1f} %, "
                "and may bias the result likewise.",
                *(calms if effect > 0 and _has_one_height(gappy) else ()),
            )


def _has_one_height(series: WindSeries) -> bool:
    """Only a plain station's gaps may be calms; a lidar's or a tall mast's are not."""
    heights = {channel.height for channel in series.record.find("speed")} if series.record else ()
    return series.kind != "lidar" and len(heights) < 2


def _effect(missing: Bools, witness: Floats) -> float:
    seen = ~np.isnan(witness)
    gaps = np.count_nonzero(np.diff((missing & seen).astype(int)) == 1)
    if gaps < FEWEST_GAPS:
        return 0.0
    kept, lost = witness[seen & ~missing], witness[seen & missing]
    # Each gap counts as one observation, so that long outages in calm weeks stay chance.
    lengths = np.bincount(np.cumsum(np.diff(missing, prepend=False))[seen & missing])
    chance = kept.std() * np.sqrt(np.sum(lengths**2.0)) / len(lost)
    clear = abs(lost.mean() - kept.mean()) > 3.5 * chance
    return float(kept.mean() / witness[seen].mean() - 1) if clear else 0.0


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


def check_site_ratio(
    site: PreparedSite, pairs: Pairs, references: Sequence[ReferenceSummary]
) -> RatioCheck:
    """Look for a change in the ratio of the site to the first reference, and say whose it is."""
    first, own = (
        pairs.references[0],
        replace(pairs.site, frame=pairs.site.frame.iloc[pairs.site_rows]),
    )
    check = check_ratio(own, replace(first, frame=first.frame.iloc[pairs.rows]))
    if not (change := check.step) or not change.significant:
        return check
    # Each of the other checks names its culprit, and a second remedy would be applied on top.
    if site.doubtful or any(r.check.against_others for r in references if r.name == first.source):
        return check
    cups = [c.name for c in record.find("speed")] if (record := site.series.record) else []
    messages = [
        warning(
            "sensor.ratio_step",
            f"The site's speed shows {change.in_words()} in its ratio to {first.source}, beyond "
            "what season and direction explain.",
            "Look for a changed sensor, calibration or surroundings at either. If the site's "
            "earlier values are right, ",
            *(undo_ratio(cups or site.anemometers, change), " mends it; ", *EXCLUDE),
        ).on(change.date, change.stop)
    ]
    if (
        len(pairs.references) == 1
        and (score := own_score(first, change)) * np.sign(change.size) < -1
    ):
        messages.append(
            warning(
                "reference.ratio_step",
                f"{first.source} changes against the site around {change.date:%Y-%m-%d}, and its "
                f"own means do too, by {abs(score):.1f} standard errors. The fault may be its own.",
                "Add a second reference of another source.",
            ).on(change.date)
        )
    return replace(check, messages=tuple(messages))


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

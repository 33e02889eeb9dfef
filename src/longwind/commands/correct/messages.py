"""The warnings and notes of a correction, each following from its numbers."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from longwind.commands.correct.references import ReferenceSummary, minutes
from longwind.commands.correct.result import DAYS_PER_MONTH, CorrectionResult
from longwind.core.arrays import Bools
from longwind.core.climate import DAYS_IN_MONTH, by_calendar_month
from longwind.core.messages import Message
from longwind.core.timestamps import (
    DAY,
    HOUR,
    MONTH_NAMES,
    calendar_months,
    hours_of_day,
    period_text,
)
from longwind.prepare.agreement import doubtful_directions, selective_gaps
from longwind.prepare.pairing import phase
from longwind.prepare.shift import LEAST_GAIN, REACH

WEAK_CORRELATION = 0.7
SHORT_REFERENCE_YEARS = 10
#: Site over reference speed; outside these limits a wrong unit or column is the likelier cause.
_PLAUSIBLE_RATIO = (0.4, 2.6)


def warnings(result: CorrectionResult) -> list[str]:
    """What may make the numbers wrong, the gravest kinds first."""
    used = [reference for reference in result.references if reference.used]
    found = [
        *_agreement(result),
        *_overlap(result),
        *_long_term(result),
        *_hours(result),
        *selective_gaps(result.pairs),
        *doubtful_directions(result.pairs),
        *_only("warning", [*result.site.raw.messages, *result.site.messages]),
        *_clock(result),
        *result.ratio_check.messages,
        *(text for ref in used for text in (*ref.series.warnings, *ref.check.messages)),
        *result.model.warnings_,
        *_series(result),
        *(result.energy.warnings if result.energy else ()),
    ]
    if result.wind.latitude is None:
        found.append(
            "The site's position is unknown, so the .tab file gives it as 0 0. Set it with --at."
        )
    if result.wind.height is None:
        found.append(
            "The site's height is unknown, so the .tab file gives it as 0. Set it with --height."
        )
    return list(dict.fromkeys(found))


def notes(result: CorrectionResult) -> list[str]:
    """What was chosen, assumed, dropped or changed."""
    found = _only("note", [*result.site.raw.messages, *result.site.messages])
    for reference in result.references:
        found += [*reference.series.notes, *_reference_notes(result, reference)]
    found += [*_pairing_notes(result), *result.model.notes_]
    if result.energy:
        found += result.energy.turbine.notes
    return list(dict.fromkeys(found))


def _only(level: str, messages: list[Message]) -> list[str]:
    return [message for message in messages if message.level == level]


def _agreement(result: CorrectionResult) -> Iterator[str]:
    first = result.references[0]
    best = max((ref for ref in result.references if ref.used), key=lambda ref: ref.correlation)
    if not best.correlation >= WEAK_CORRELATION:
        yield (
            f"The correlation between the site and {best.name} is weak (r = "
            f"{best.correlation:.2f}, below {WEAK_CORRELATION}), so the reference says little "
            "about the site's other years. Check the position, the dates and the time zone, or "
            "use another reference."
        )
    elif best.correlation > 0.9999:
        yield (
            f"The site follows {best.name} almost exactly (r = {best.correlation:.4f}). Check that "
            "they are not the same data."
        )
    ratio = result.pairs.y.mean() / first.concurrent_mean
    if not _PLAUSIBLE_RATIO[0] <= ratio <= _PLAUSIBLE_RATIO[1]:
        yield (
            f"The site's mean speed is {ratio:.2f} times that of {first.name}. Check the columns "
            "and their units (--unit, --reference-unit)."
        )


def _overlap(result: CorrectionResult) -> Iterator[str]:
    pairs = result.pairs
    days = np.bincount(calendar_months(pairs.index), minlength=12) * pairs.site.step.value / DAY
    unseen = _months(days < DAYS_IN_MONTH / 3)
    span = (pairs.index[-1] - pairs.index[0] + pairs.site.step).value / DAY
    consequence = (
        "The relation between site and reference changes with the season, so the result may be "
        "biased; the uncertainty allows for that as far as it can."
    )
    if span < 360 or pairs.days < 0.9 * 365:
        length = (
            f"{min(pairs.days / DAYS_PER_MONTH, 11.9):.1f} months"
            if pairs.days >= 28
            else f"{pairs.days:.1f} days"
        )
        yield f"The overlap with the reference is only {length}, under 12 months. {consequence}"
    elif unseen:
        yield f"The overlap has few or no data in {unseen}, of the 12 months. {consequence}"


def _months(chosen: Bools) -> str:
    return ", ".join(np.array(MONTH_NAMES)[chosen])


def _long_term(result: CorrectionResult) -> Iterator[str]:
    wind, years, period = result.wind, result.uncertainty.past_years, result.period
    if round(years, 1) < SHORT_REFERENCE_YEARS:
        yield (
            f"The reference period is short: it holds {years:.1f} years of data, and at least "
            f"{SHORT_REFERENCE_YEARS} are usual. Its mean may not be the site's climate."
        )
    for further in result.references[1:]:
        if further.used and further.check.step is None and result.references[0].check.step:
            yield (
                f"{further.name} has under five years in the long-term period, too few to check it "
                "for a step or trend, and the fit leans on it. Compare a run without it."
            )
    if absent := _months(np.isnan(by_calendar_month(wind.index, wind.speed))):
        yield f"The long-term series has no data in {absent}, so its mean is not a whole year's."
    steps = (wind.index[-1] - wind.index[0]) / wind.step + 1
    if (gaps := 1 - np.count_nonzero(~np.isnan(wind.speed)) / steps) > 0.1:
        yield (
            f"The reference has no speed for {100 * gaps:.0f} % of the long-term period, and the "
            "mean leaves those times out."
        )
    slack = pd.Timedelta(days=7)
    if (period.start is not None and wind.index[0] - period.start > slack) or (
        period.end is not None and period.end - wind.index[-1] > slack
    ):
        yield f"The reference covers only {period_text(wind.index)} of the period asked for."


def _hours(result: CorrectionResult) -> Iterator[str]:
    wind = result.wind
    if HOUR % wind.step.value:
        return
    valid = wind.index[~np.isnan(wind.speed)]
    for name, index in (("long-term series", valid), ("overlap", result.pairs.index)):
        counts = np.bincount(hours_of_day(index), minlength=24)
        if counts.max() >= 30 and (thin := np.count_nonzero(counts < counts.max() / 3)):
            yield (
                f"The {name} has few or no data at {thin} of the day's 24 hours. The wind has a "
                "daily cycle, so the result may be biased by more than its uncertainty."
            )
            return


def _clock(result: CorrectionResult) -> Iterator[str]:
    first = result.references[0]
    shift, best = first.shift_minutes, minutes(first.search.best)
    gain = first.search.gain(pd.Timedelta(minutes=shift))
    if result.run.settings["shift"] != "auto":
        if gain >= LEAST_GAIN:
            yield (
                f"The stated time shift of {shift:g} minutes was used, but the correlation with "
                f"{first.name} is higher by {gain:.3f} at {best:g} minutes."
            )
    elif abs(shift) >= 50:
        side = "ahead of" if shift > 0 else "behind"
        yield (
            f"The site's clock seems {abs(shift):g} minutes {side} the reference's, and the site "
            f"was moved by that time shift. {_cause(shift)}"
        )
    if first.search.seasonal_minutes:
        yield (
            f"The time shift differs by about {abs(first.search.seasonal_minutes):.0f} minutes "
            "between summer and winter, which suggests a clock on daylight saving time. Name its "
            "zone, as in --tz Europe/Berlin."
        )


def _cause(shift: float) -> str:
    if abs(shift) >= REACH / HOUR * 60:
        return "That is the end of the search, so the true error may be larger: check the dates."
    travel = " Weather may also take that long to pass between them." if abs(shift) <= 120 else ""
    if abs(shift - 60 * round(shift / 60)) <= 15:
        return f"A shift near whole hours usually means a wrong time zone; --tz sets it.{travel}"
    return f"The time zone (--tz) or the stamps' position (--stamp) may be wrong.{travel}"


def _series(result: CorrectionResult) -> Iterator[str]:
    wind = result.wind
    if (share := result.long_term.borrowed / len(wind.frame)) > 0.05:
        yield (
            f"For {100 * share:.0f} % of the long-term steps the overlap held too few similar "
            "ones, so a fallback for all directions and times served."
        )
    if not result.model.keeps_spread:
        yield (
            f"{result.method} with these settings gives too narrow a distribution. The mean speed "
            "holds, but Weibull k comes out too high and energy too low; auto keeps the spread."
        )
    if wind.step.value > 3 * HOUR:
        yield (
            f"The long-term series has means over {wind.step.value / HOUR:g} hours, which vary "
            "less than the wind does. The mean speed holds, but not the distribution or the energy."
        )
    if np.isnan(result.pairs.site_direction).all() and not np.isnan(wind.direction).all():
        yield "The site has no directions, so the long-term directions are the reference's own."


def _reference_notes(result: CorrectionResult, reference: ReferenceSummary) -> Iterator[str]:
    name, shift, first = reference.name, reference.shift_minutes, result.references[0]
    if not reference.used and not result.model.several_references:
        yield f"{result.method} takes one reference, so {name} serves only as a comparison."
    elif shift != first.shift_minutes:
        yield (
            f"{name} was moved {shift - first.shift_minutes:+g} minutes against {first.name}, "
            "where it fits the site best. The saved fit expects it moved likewise."
        )
    if reference is first and result.run.settings["shift"] == "auto" and abs(shift) < 50:
        best = minutes(reference.search.best)
        outcome = "was applied" if shift else f"gains under {LEAST_GAIN} in r and was not applied"
        if best:
            yield f"The best time shift, {best:g} minutes, {outcome}; --shift sets it."


def _pairing_notes(result: CorrectionResult) -> Iterator[str]:
    site, paired, first = result.site.series, result.pairs.site, result.references[0].series
    step = f"{paired.step.total_seconds() / 60:g} minutes"
    for own, averaged in ((site, paired), (first, result.pairs.references[0])):
        if own.instant:
            yield f"The instants of {own.source} became means of each interval's two ends."
        if own.step < averaged.step:
            yield (
                f"{own.source} was averaged to {step}; intervals with half their samples or fewer "
                f"({np.count_nonzero(np.isnan(averaged.speed)):,}) are missing."
            )
    offset = phase(site) - pd.Timedelta(minutes=result.references[0].shift_minutes).value
    if site.step == paired.step and (offset - phase(paired)) % paired.step.value:
        yield f"The intervals of {site.source} straddle the reference's, and were shared out."
    outside = np.count_nonzero(~np.isnan(paired.speed)) - result.series["measured"].sum()
    if outside:
        yield f"{outside:,} measured steps lie outside the long-term period and its series."
    if result.long_term.borrowed:
        yield (
            f"{result.long_term.borrowed:,} long-term steps had too few similar concurrent ones, "
            "and took the fallback for all directions and times."
        )
    if result.long_term.clipped:
        yield f"{result.long_term.clipped:,} predicted speeds came out negative and became zero."

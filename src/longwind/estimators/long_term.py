"""The long-term series: a model's prediction with the measurements kept, and its checks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from longwind.core.arrays import Bools
from longwind.core.climate import by_calendar_month, long_term_mean
from longwind.core.errors import InputError
from longwind.core.messages import Message, Option, note, warning
from longwind.core.period import Period
from longwind.core.series import WindSeries, wind_frame
from longwind.core.timestamps import (
    HOUR,
    MONTH_NAMES,
    from_nanoseconds,
    nanoseconds,
    period_text,
    values_at,
)
from longwind.core.wind_tables import coverage, years_of_data
from longwind.estimators.availability import best_reference_subsets, in_set
from longwind.estimators.base import Estimator, predict_series
from longwind.prepare.pairing import Pairs
from longwind.prepare.references import ReferenceSummary

SHORT_REFERENCE_YEARS = 10


@dataclass(frozen=True, eq=False)
class LongTerm:
    """The long-term `wind` at the site.

    Attributes
    ----------
    measured : array of bool
        Whether each speed was measured, and not predicted.
    clipped_steps, fallback_steps : int
        How many predictions were raised to zero, and how many came from a fallback fit.
    """

    wind: WindSeries
    measured: Bools
    clipped_steps: int
    fallback_steps: int

    @property
    def mean_speed(self) -> float:
        """The day-weighted mean of the twelve calendar-month means (MoMM) [m/s]."""
        return long_term_mean(self.wind.index, self.wind.speed)


def references_for(model: Estimator, pairs: Pairs) -> Pairs:
    """The pairs with just the references that the method takes."""
    return pairs if model.several_references else replace(pairs, references=pairs.references[:1])


def mark_used(
    model: Estimator, pairs: Pairs, references: Sequence[ReferenceSummary]
) -> list[ReferenceSummary]:
    """The summaries, with `used` set for the references that the method draws on."""
    usable = best_reference_subsets(pairs, [])[-1] if model.several_references else 0
    kept = [number for number, own in enumerate(references) if not own.left_out]
    used = [kept[number] for number in in_set(int(usable), len(kept))]
    return [replace(own, used=number in used) for number, own in enumerate(references)]


def extend(model: Estimator, pairs: Pairs, period: Period) -> LongTerm:
    """Predict the period with a fitted model, and keep the measured values where there are any.

    A measured speed without a direction takes the predicted direction, unless it is a calm.
    """
    references = _within(pairs.references, period)
    times, site = nanoseconds(references[0].index), pairs.site
    own = nanoseconds(site.index)
    kept = ~np.isnan(values_at(own, site.speed, times))
    prediction = predict_series(model, references, kept)
    fallback = model.fallback_mask(references) & ~kept & ~np.isnan(references[0].speed)
    speed, direction = (prediction.frame[name].to_numpy() for name in ("speed", "direction"))

    inside = own[(own >= times[0]) & (own <= times[-1]) & ~np.isnan(site.speed)]
    if len(inside) > np.count_nonzero(kept):  # measured during gaps in the reference's timestamps
        every = np.union1d(times, inside)
        speed, direction = (values_at(times, values, every) for values in (speed, direction))
        times = every
    measured, vane = (values_at(own, values, times) for values in (site.speed, site.direction))
    kept = ~np.isnan(measured)
    frame = wind_frame(
        from_nanoseconds(times),
        np.where(kept, measured, speed),
        np.where((kept & ~np.isnan(vane)) | (measured == 0), vane, direction),
    )
    place = {name: getattr(site, name) for name in ("height", "source", "latitude", "longitude")}
    wind = WindSeries(frame=frame, step=site.step, **place)
    return LongTerm(wind, kept, prediction.clipped, int(fallback.sum()))


def _within(references: Sequence[WindSeries], period: Period) -> list[WindSeries]:
    """The references from the first one's first speed in the period to its last."""
    chosen = [period.cut(reference) for reference in references]
    valid = np.flatnonzero(~np.isnan(chosen[0].speed))
    if not len(valid):
        raise InputError(
            Option("period"),
            f" holds no speed of {references[0].source}, which runs from "
            f"{period_text(references[0].index)}.",
        )
    return [replace(part, frame=part.frame.iloc[valid[0] : valid[-1] + 1]) for part in chosen]


def check_period(wind: WindSeries, period: Period) -> Iterator[Message]:
    """Warn if the long-term series is short, has gaps, or does not fill the period asked for."""
    if round(years := years_of_data(wind), 1) < SHORT_REFERENCE_YEARS:
        yield warning(
            "period.short",
            f"The reference period is short: it holds {years:.1f} years of data, and at least "
            f"{SHORT_REFERENCE_YEARS} are usual. Its mean may not be the site's climate.",
        )
    empty = np.isnan(by_calendar_month(wind.index, wind.speed))
    if absent := ", ".join(np.array(MONTH_NAMES)[empty]):
        yield warning(
            "period.missing_months",
            f"The long-term series has no data in {absent}, so its mean is not a whole year's.",
        )
    if (gaps := 1 - coverage(wind)) > 0.1:
        yield warning(
            "period.gaps",
            f"The reference has no speed for {100 * gaps:.0f} % of the long-term period, and the "
            "mean leaves those times out.",
        )
    first, last = wind.index[0], wind.index[-1]
    if max(first - (period.start or first), (period.end or last) - last) > pd.Timedelta(days=7):
        yield warning(
            "period.not_covered",
            f"The reference covers only {period_text(wind.index)} of the period asked for.",
        )


def check_prediction(model: Estimator, pairs: Pairs, long_term: LongTerm) -> Iterator[Message]:
    """What the fit could not serve, and what the long-term series does not suit."""
    wind, fallback = long_term.wind, long_term.fallback_steps
    own = pairs.site.frame["speed"]
    if outside := own.count() - own[wind.index[0] : wind.index[-1]].count():
        yield note(
            "period.measured_outside",
            f"{outside:,} measured steps lie outside the long-term period and its series.",
        )
    if fallback:
        yield note(
            "fit.fallback_steps",
            f"{fallback:,} long-term steps had too few similar concurrent ones, and took the "
            "fallback for all directions and times.",
        )
    if (share := fallback / len(wind.frame)) > 0.05:
        yield warning(
            "fit.much_fallback",
            f"For {100 * share:.0f} % of the long-term steps the overlap held too few similar "
            "ones, so a fallback for all directions and times served.",
        )
    if clipped := long_term.clipped_steps:
        yield note(
            "fit.clipped", f"{clipped:,} predicted speeds came out negative and became zero."
        )
    if not model.keeps_spread:
        yield warning(
            "fit.narrow_distribution",
            f"{model.name} with these settings gives too narrow a distribution. The mean speed "
            "holds, but Weibull k comes out too high and energy too low.",
            "The method auto keeps the spread.",
        )
    if wind.step.value > 3 * HOUR:
        yield warning(
            "fit.long_step",
            f"The long-term series has means over {wind.step.value / HOUR:g} hours, which vary "
            "less than the wind does. The mean speed holds, but not the distribution or energy.",
        )
    if np.isnan(pairs.site_direction).all() and not np.isnan(wind.direction).all():
        yield warning(
            "site.no_directions",
            "The site has no directions, so the long-term directions are the reference's own.",
        )


def describe_references(
    model: Estimator, references: Sequence[ReferenceSummary]
) -> Iterator[Message]:
    """Note each further reference that the method cannot take, or that has a shift of its own."""
    first, *others = (reference for reference in references if not reference.left_out)
    for other in others:
        if not model.several_references:
            yield note(
                "fit.comparison_reference",
                f"{model.name} takes one reference, so {other.name} serves only as a comparison.",
            )
        elif moved := other.shift_minutes - first.shift_minutes:
            yield note(
                "clock.reference_moved",
                f"{other.name} was moved {moved:+g} minutes against {first.name}, where it fits "
                "the site best. The saved fit moves it likewise.",
            )

"""What the time shift says of the site's clock."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from longwind.core.messages import Message, Option, Part, note, set_by, warning
from longwind.core.timestamps import MINUTE
from longwind.prepare.adjustments import adjust, adjustment, undo_offset
from longwind.prepare.changes import Change
from longwind.prepare.options import CLOCK
from longwind.prepare.references import ReferenceSummary, minutes
from longwind.prepare.shift import REACH

#: A shift of this many minutes points to a wrong clock.
_WRONG_CLOCK = 50


def check_clock(reference: ReferenceSummary, *, stated: bool) -> Iterator[Message]:
    """What the time shift against the first reference says of the site's clock."""
    search, shift = reference.search, reference.shift_minutes
    best, gain = minutes(search.best), search.gain(pd.Timedelta(minutes=shift))
    # A change of an hour that follows the seasons is daylight saving.
    if search.jump and not (search.seasonal_minutes and abs(search.jump.size) < 100):
        yield _jump(search.jump, search.before_minutes, reference.name)
        return
    if stated:
        if search.choose(pd.Timedelta(minutes=shift)).value != round(shift * MINUTE):
            yield warning(
                "clock.stated_shift",
                f"The stated time shift of {shift:g} minutes was used, but the correlation with "
                f"{reference.name} is higher by {gain:.3f} at {best:g} minutes.",
            )
    elif abs(shift) >= _WRONG_CLOCK:
        yield _wrong_clock(shift)
    elif best:
        outcome = (
            "was applied" if shift else "is no more than weather explains, and was not applied"
        )
        yield note(
            "clock.small_shift",
            f"The best time shift, {best:g} minutes, {outcome}.",
            *set_by("shift"),
        )
    if search.seasonal_minutes:
        yield warning(
            "clock.daylight_saving",
            f"The time shift differs by about {abs(search.seasonal_minutes):.0f} minutes between "
            "summer and winter, which suggests a clock on daylight saving time.",
            *("Name its zone, as in ", Option("tz", "Europe/Berlin"), "."),
        )


def _jump(jump: Change, before: float, reference: str) -> Message:
    """The side whose shift is nearer to none is taken as right."""
    size = 60 * round(jump.size / 60) if abs(jump.size) > 75 else 10 * round(jump.size / 10)
    remedy = undo_offset(CLOCK, replace(jump, size=size))
    if jump.shape == "step" and abs(before) > abs(before + size) + 120:
        remedy = adjust(adjustment(CLOCK, stop=jump.date, offset=size))
    return warning(
        "clock.jump",
        f"The site's clock shows {jump.in_words(f'{size:+d} minutes')} against {reference}. No one "
        "time shift suits the whole record, which weakens the fit and blurs the diurnal cycle.",
        *(remedy, " mends it."),
    ).on(jump.date, jump.stop)


def _wrong_clock(shift: float) -> Message:
    cause = "The time zone, or what the timestamps mark, may be wrong."
    remedy: list[Part] = ["Check ", Option("tz"), " and ", Option("stamp"), "."]
    if abs(shift - 60 * round(shift / 60)) <= 15:
        cause = "A shift near whole hours usually means a wrong time zone."
        remedy = ["Check ", Option("tz"), "."]
    if abs(shift) <= 120:
        cause += " Weather may also take that long to pass between them."
    if abs(shift) >= REACH / MINUTE:
        cause = "That is the end of the search, so the true error may be larger."
        remedy = ["Check the dates."]
    return warning(
        "clock.shift",
        f"The site's clock seems {abs(shift):g} minutes {'ahead of' if shift > 0 else 'behind'} "
        f"the reference's, and the site was moved by that time shift. {cause}",
        *remedy,
    )

"""From a site's logged channels to one clean wind series."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from longwind.core.arrays import Bools, Floats
from longwind.core.errors import InputError
from longwind.core.messages import Message, Option
from longwind.core.series import WindSeries, wind_frame
from longwind.core.stored import plain
from longwind.core.timestamps import from_nanoseconds
from longwind.prepare import booms
from longwind.prepare.adjustments import adjust_clock, adjust_sensors
from longwind.prepare.gaps import apply_availability, fill_gaps, warn_of_lost_gates
from longwind.prepare.heights import check_heights
from longwind.prepare.mast import Mast, exclude, whole_mast
from longwind.prepare.options import SiteOptions
from longwind.prepare.profile import Profile, profile_shear
from longwind.prepare.quality import describe_removals, run_checks
from longwind.prepare.shear import (
    LEAST_SPAN,
    Shear,
    describe_shear,
    mast_shear,
    starting_level,
    stated_shear,
)


@dataclass(frozen=True, eq=False, kw_only=True)
class PreparedSite:
    """A site's clean series, and how it was made.

    Attributes
    ----------
    series : WindSeries
        Clean and combined, and at hub height if that was asked for. Its record holds the channels
        as adjusted and cleaned.
    raw : WindSeries
        The series as it was given.
    removed : pandas.DataFrame
        ``rule``, ``channel`` and ``count``, for every rule that ran on a channel.
    anemometers : tuple of str
        The columns that the speed was made from.
    measured_height : float, optional
        Their height [m].
    shear : Shear, optional
        Set if the speed was carried to another height.
    height_uncertainty : float
        What that adds: one sigma, as a fraction of the speed. See `Shear.uncertainty`.
    doubtful : bool
        Whether one of those steps or drifts against other heights.
    filled : array of bool
        The steps whose speed came from other heights.
    filling_uncertainty : float
        What that adds: one sigma, as a fraction of the speed.
    messages : tuple of Message
        Those of the preparation alone.
    files : tuple of pathlib.Path
        The files that the preparation read.
    mast : Mast
        The channels, with the flags of what was removed.
    """

    series: WindSeries
    raw: WindSeries
    removed: pd.DataFrame
    anemometers: tuple[str, ...]
    measured_height: float | None
    shear: Shear | None
    height_uncertainty: float
    doubtful: bool
    filled: Bools
    filling_uncertainty: float
    messages: tuple[Message, ...]
    files: tuple[Path, ...]
    mast: Mast

    @cached_property
    def profile(self) -> Profile:
        """The speed at each height whose anemometers are sound."""
        return _profile(
            self.mast, booms.levels(self.mast), self.series.direction, self.series.source
        )

    def to_dict(self) -> dict[str, Any]:
        """What was done, in the types that JSON has."""
        return plain(
            {
                "anemometers": self.anemometers,
                "measured_height": self.measured_height,
                "height": self.series.height,
                "valid_before": np.count_nonzero(~np.isnan(self.raw.speed)),
                "valid_after": np.count_nonzero(~np.isnan(self.series.speed)),
                "removed": self.removed.to_dict("records"),
                "shear": self.shear and self.shear.to_dict(),
                "height_uncertainty": self.height_uncertainty,
                "filled_steps": self.filled.sum(),
            }
        )


def prepare_site(
    series: WindSeries,
    options: SiteOptions,
    *,
    allow_empty: bool = False,
    beside: Profile | None = None,
) -> PreparedSite:
    """Adjust, exclude, check, combine the sensors, fill gaps, and carry the speed to hub height.

    A site of which no speed is left is refused, unless `allow_empty`. The profile of a lidar
    `beside` it gives the shear, if that reaches higher than the site's own.
    """
    mast, raw = whole_mast(series), series
    adjust_sensors(mast, series.record, options)
    if options.exclusions is not None:
        exclude(mast, series.record, options.exclusions, options.exclusions_date_order)
    adjust_clock(mast, series.record, options)
    adjusted = mast.values[mast.speed], mast.values[mast.direction]
    series = replace(series, frame=wind_frame(from_nanoseconds(mast.stamps), *adjusted))
    skip, logged = options.skip_checks, dict(mast.values)
    if "availability" not in skip:
        apply_availability(mast, options.min_availability, series.kind)
    run_checks(mast, skip, cups=series.kind != "lidar")

    direction = booms.fill_direction(mast)
    if "drift" not in skip:
        check_heights(mast, direction)
    levels = booms.levels(mast)
    level = levels[0] if series.height else [mast.speed]
    if options.hub_height is not None:
        nearest = starting_level(mast, levels, options.hub_height)
        level = level if mast.alone else nearest
    speed, level = _speed(mast, level, direction)
    measured_height = height = mast.channels[level[0]].height
    mast.messages += describe_removals(mast, [*level, mast.direction], series.source)
    filled = fill_gaps(
        mast, speed, level, [] if mast.alone or "gaps" in skip else levels, direction
    )
    if filled.steps.any() and series.kind != "mast":
        warn_of_lost_gates(mast, speed, filled, logged[level[0]])

    speed, shear, uncertainty = filled.speed, None, 0.0
    if np.isnan(speed).all():
        if not allow_empty:
            raise _nothing_left(mast, series.source)
    elif height and options.hub_height and options.hub_height != height:
        shear = _shear(mast, levels, level[0], direction, options, beside)
        speed = speed * shear.span(height, options.hub_height) ** shear.exponents(
            series.index, direction
        )
        mast.messages += describe_shear(shear, height, options.hub_height)
        uncertainty, height = shear.uncertainty(height, options.hub_height), options.hub_height

    frame = wind_frame(series.index, speed, direction)
    return PreparedSite(
        series=replace(_with_channels(series, mast), frame=frame, height=height),
        raw=raw,
        removed=pd.DataFrame(
            [(*key, count) for key, count in mast.removed.items()],
            columns=["rule", "channel", "count"],
        ),
        anemometers=tuple(level),
        measured_height=measured_height,
        shear=shear,
        height_uncertainty=uncertainty,
        doubtful=not mast.doubtful.isdisjoint(level),
        filled=filled.steps,
        filling_uncertainty=filled.uncertainty,
        messages=tuple(mast.messages),
        files=(options.exclusions,) if isinstance(options.exclusions, Path) else (),
        mast=mast,
    )


def _profile(mast: Mast, levels: list[list[str]], direction: Floats, name: str) -> Profile:
    sound = (level for level in levels[::-1] if not mast.doubtful.issuperset(level))
    speeds = {mast.height(own[0]): booms.combine(mast, own, direction).speed for own in sound}
    return Profile(name, speeds, from_nanoseconds(mast.stamps), direction, mast.step)


def _shear(
    mast: Mast,
    levels: list[list[str]],
    start: str,
    direction: Floats,
    options: SiteOptions,
    beside: Profile | None,
) -> Shear:
    """The stated shear, or else that of a profile that reaches higher, or else the mast's own."""
    height, hub, lifted = mast.height(start), options.hub_height or 0, options.displacement or 0.0
    if lifted > 0.8 * min(height, hub):
        raise InputError(Option("displacement"), f" must lie well below {min(height, hub):g} m.")
    if options.shear is not None:
        return stated_shear(options.shear, lifted)
    levels = [level for level in levels if mast.height(level[0]) * 0.8 >= lifted]
    shear = own = mast_shear(mast, levels, start, hub, direction, lifted)
    higher = any(mast.height(level[0]) >= LEAST_SPAN * height for level in levels)
    for profile in higher and _profile(mast, levels, direction, "the upper heights"), beside:
        if profile and (found := profile_shear(profile, height, hub, own, lifted)):
            shear = found if not shear or max(found.heights) > max(shear.heights) else shear
    if shear is None:
        raise InputError(
            f"Measuring the shear takes speeds at two heights at least {100 * LEAST_SPAN - 100:.0f}"
            f" % apart, but {start} at {height:g} m has no such partner.",
            remedy=["State an exponent with ", Option("shear"), ", such as 0.14 over open land."],
        )
    return shear


def _speed(mast: Mast, level: list[str], direction: Floats) -> tuple[Floats, list[str]]:
    """The speed of a level, and the anemometers that went into it."""
    if mast.alone or len(mast.names("speed")) == 1:
        return mast.values[mast.speed], [mast.speed]
    combined = booms.combine(mast, level, direction)
    mast.messages += booms.describe_booms(mast, combined)
    return combined.speed, level


def _with_channels(series: WindSeries, mast: Mast) -> WindSeries:
    if series.record is None:
        return series
    table = pd.DataFrame(mast.values, index=series.index, copy=False)
    record = replace(series.record, table=table, channels=tuple(mast.channels.values()))
    return replace(series, record=record)


def _nothing_left(mast: Mast, source: str) -> InputError:
    causes = ", ".join(f"{rule} {n:,}" for rule, n in mast.losses(mast.speed).items())
    if not causes:
        return InputError(f"{source} has no valid speed in {mast.speed}.")
    keep = "Keep the values with ", Option("skip_checks"), " or fewer ", Option("exclusions")
    return InputError(
        f"No speed of {mast.speed} in {source} is left after cleaning ({causes}).",
        remedy=[*keep, "; ", Option("speed"), " chooses another column."],
    )

"""Gaps at one height: those that a lidar's availability opens, and their filling from others."""

import math
from typing import NamedTuple

import numpy as np

from longwind.core.arrays import Bools, Floats
from longwind.core.messages import Option, note, set_by, warning
from longwind.core.series import Kind
from longwind.core.timestamps import DAY, from_nanoseconds
from longwind.prepare.booms import combine, same_height
from longwind.prepare.faults import spells
from longwind.prepare.mast import Mast
from longwind.prepare.shear import measure_shear

#: Gaps matter if they move the mean speed by this fraction.
LEAST_EFFECT = 0.01
#: Fewer gaps than this are outages, whose weather is chance.
FEWEST_GAPS = 20


def apply_availability(mast: Mast, least: float, kind: Kind | None) -> None:
    """Remove speeds and directions whose interval has under the `least` share of its samples."""
    sensors, before = mast.names("speed", "direction"), mast.values[mast.speed]
    profile = kind == "lidar" or len({mast.channels[n].height for n in mast.names("speed")}) > 1
    for name in mast.names("availability", "packets"):
        served = [s for s in sensors if same_height(mast, name, s)]
        if mast.channels[name].height is None and profile:
            served = sensors
        elif mast.channels[name].height is None and (mast.values[name] > 0).any():
            mast.messages.append(
                note(
                    "lidar.availability_unplaced",
                    f"{name} names no height, and may be a turbine's. It was not applied.",
                    *(Option("kind", "lidar"), " applies it."),
                )
            )
        if served and (share := _share(mast, name)) is not None:
            for sensor in served:
                mast.remove("availability", sensor, share < least - 1e-9)
    if not (count := mast.removed.get(("availability", mast.speed))):
        return
    left = mast.values[mast.speed]
    effect = float(np.nanmean(left) / np.nanmean(before) - 1) if (left > 0).any() else -1.0
    fact = (
        f"{count:,} values of {mast.speed} have an availability under {100 * least:g} %, and were "
        f"removed. That moves its mean by {100 * effect:+.1f} %."
    )
    if abs(effect) >= LEAST_EFFECT:
        mast.messages.append(
            warning("lidar.much_unavailable", f"{fact}", *set_by("min_availability"))
        )
    else:
        mast.messages.append(note("lidar.unavailable", f"{fact}", *set_by("min_availability")))


def _share(mast: Mast, name: str) -> Floats | None:
    """A percentage, a fraction or a count of packets, as a share of full availability."""
    values = mast.values[name]
    if not (values > 0).any():
        return None
    usual = float(np.median(values[values > 0]))
    if mast.channels[name].quantity == "packets":
        return values / usual
    full = 1.0 if np.nanmax(values) <= 1 else 100.0
    # Quality may also be a code, of which 0 or a small number is the best.
    if usual >= full / 2 and (full > 1 or np.nanmean(values) >= 0.5):
        return values / full
    mast.messages.append(
        note(
            "lidar.quality_unused", f"{name} holds no percentage or fraction, and was not applied."
        )
    )
    return None


class Filled(NamedTuple):
    """A speed [m/s], the steps that other heights gave, and one sigma of what that adds [-]."""

    speed: Floats
    steps: Bools
    uncertainty: float


def fill_gaps(
    mast: Mast, speed: Floats, own: list[str], levels: list[list[str]], direction: Floats
) -> Filled:
    """Fill the gaps in the `speed` of the level `own` from the nearest other heights.

    Each is carried by the shear that was measured between the two, by sector, hour and month.
    """
    height, index, filled, sigma = mast.height(own[0]), from_nanoseconds(mast.stamps), speed, 0.0
    distance = {tuple(level): abs(math.log(mast.height(level[0]) / height)) for level in levels}
    donors = []
    for level in sorted(distance, key=distance.__getitem__):
        usable = 0.03 < distance[level] <= math.log(2.05) and mast.doubtful.isdisjoint(level)
        if not usable or not any((np.isnan(filled) & (mast.values[n] >= 0)).any() for n in level):
            continue
        other, z = combine(mast, list(level), direction).speed, mast.height(level[0])
        if np.count_nonzero(~np.isnan(speed + other)) * mast.step < 7 * DAY:
            continue
        if shear := measure_shear({height: speed, z: other}, index, direction, mast.step):
            gaps = np.isnan(filled) & ~np.isnan(other)
            filled = np.where(
                gaps, other * (height / z) ** shear.exponents(index, direction), filled
            )
            sigma += shear.uncertainty(z, height) * filled[gaps].sum()
            donors.append(f"{z:g}")
    steps = np.isnan(speed) & ~np.isnan(filled)
    if not steps.any():
        return Filled(speed, steps, 0.0)
    effect = np.nanmean(filled) / np.nanmean(speed) - 1
    mast.messages.append(
        note(
            "height.gaps_filled",
            f"{steps.sum():,} steps that the speed at {height:g} m lacks were filled from "
            f"{', '.join(donors)} m by the measured shear, which moves its mean by "
            f"{100 * effect:+.1f} %.",
            *(Option("skip_checks", "gaps"), " leaves them empty."),
        )
    )
    return Filled(filled, steps, sigma / max(float(np.nansum(filled)), 1e-9))


def warn_of_lost_gates(mast: Mast, speed: Floats, filled: Filled, logged: Floats) -> None:
    """Warn if a lidar, in the `logged` values of a height, loses its signal in some winds."""
    lost = filled.steps & np.isnan(logged)
    effect = np.nanmean(speed) / filled.speed[lost | ~np.isnan(speed)].mean() - 1
    if len(spells(lost)[0]) >= FEWEST_GAPS and abs(effect) >= LEAST_EFFECT:
        mast.messages.append(
            warning(
                "lidar.selective_gaps",
                f"The chosen height is often lost in {'light' if effect > 0 else 'strong'} wind, "
                f"which would bias its mean by {100 * effect:+.1f} %. Other heights filled it.",
            )
        )

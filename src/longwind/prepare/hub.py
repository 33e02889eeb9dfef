"""From a mast's heights to the hub's: which anemometers to use, and what to say of it."""

import math
from collections.abc import Iterator

import numpy as np

from longwind.core.arrays import Bools, Floats
from longwind.core.errors import InputError
from longwind.core.messages import Message, Option, note, set_by, warning
from longwind.core.timestamps import from_nanoseconds
from longwind.prepare.booms import combine, same_height
from longwind.prepare.mast import Mast
from longwind.prepare.shear import LEAST_SPAN, Shear, measure_shear


def starting_level(mast: Mast, levels: list[list[str]], hub_height: float) -> list[str]:
    """The chosen level, or a lower one that is nearer the hub and has nearly as much data."""
    if not levels or levels[0][0] != mast.speed:
        raise InputError(
            f"Extrapolation to hub height needs the height of {mast.speed}, which is not known.",
            remedy=set_by("height"),
        )
    least = 0.9 * _present(mast, levels[0]).sum()
    lower = [
        level
        for level in levels
        if mast.height(level[0]) <= mast.height(mast.speed) and _present(mast, level).sum() >= least
    ]
    return min(lower, key=lambda level: abs(math.log(mast.height(level[0]) / hub_height)))


def mast_shear(
    mast: Mast, levels: list[list[str]], start: str, hub_height: float, direction: Floats
) -> Shear:
    """The shear between the level of the anemometer `start` and the levels around it."""
    chosen = _shear_levels(mast, levels, start, hub_height)
    speeds = {mast.height(level[0]): combine(mast, level, direction).speed for level in chosen}
    index = from_nanoseconds(mast.stamps)
    shear = measure_shear(speeds, index, direction, mast.step) if len(speeds) > 1 else None
    if shear is None:
        raise InputError(
            f"Measuring the shear takes speeds at two heights at least {100 * LEAST_SPAN - 100:.0f}"
            f" % apart, but {start} at {mast.height(start):g} m has no such partner.",
            remedy=["State an exponent with ", Option("shear"), ", such as 0.14 over open land."],
        )
    return shear


def _shear_levels(
    mast: Mast, levels: list[list[str]], start: str, hub_height: float
) -> list[list[str]]:
    """The well-covered levels from half the lower of start and hub to a little above the higher.

    If these span too little, the nearest level that is far enough is taken, wherever it is.
    """
    own = next(level for level in levels if start in level)
    height, present = mast.height(start), _present(mast, own)
    datum = mast.channels[start].above_displacement
    others = [
        (level, mast.height(level[0]), (present & _present(mast, level)).sum() / present.sum())
        for level in levels
        if not same_height(mast, start, level[0])
        and mast.channels[level[0]].above_displacement == datum
    ]
    low, high = 0.49 * min(height, hub_height), 1.25 * max(height, hub_height)
    near = [(level, z) for level, z, shared in others if low <= z <= high and shared >= 0.7]
    heights = [height, *(z for _, z in near)]
    if max(heights) / min(heights) >= LEAST_SPAN:
        return [own, *(level for level, _ in near)]
    far = sorted(
        (shared < 0.7, abs(math.log(z / height)), level)
        for level, z, shared in others
        if shared > 0 and max(z / height, height / z) >= LEAST_SPAN
    )
    if far and far[0][0]:
        mast.messages.append(
            warning(
                "height.shear_incomplete",
                f"The shear rests on {far[0][2][0]}, which lacks much of the period; it may not "
                "hold for all seasons.",
            )
        )
    return [own, *(level for *_, level in far[:1])]


def _present(mast: Mast, level: list[str]) -> Bools:
    return np.logical_or.reduce([~np.isnan(mast.values[name]) for name in level])


def describe_shear(shear: Shear, height: float, hub_height: float) -> Iterator[Message]:
    """Say how the speed was carried, and warn where that is doubtful."""
    if shear.assumed:
        yield note(
            "height.shear_stated",
            f"The speed was carried from {height:g} m to {hub_height:g} m with the stated shear "
            f"exponent {shear.exponent:g}.",
        )
    else:
        yield note(
            "height.shear_measured",
            f"The speed was carried from {height:g} m to {hub_height:g} m with the shear measured "
            f"at {', '.join(f'{z:g}' for z in shear.heights)} m by sector, hour and month; the "
            f"mean exponent is {shear.exponent:.3f}.",
            *set_by("shear"),
        )
        if not 0 <= shear.exponent <= 0.45:
            yield warning(
                "height.shear_unusual",
                f"The measured shear exponent, {shear.exponent:.2f}, is unusual.",
                "Check the heights and calibrations; near a forest, the power law needs a "
                "displacement height.",
            )
    if max(hub_height / height, height / hub_height) > 1.5:
        yield warning(
            "height.far_from_hub",
            f"The hub at {hub_height:g} m is far from the measurement at {height:g} m (beyond a "
            f"factor of 1.5), which adds about {100 * shear.uncertainty(height, hub_height):.1f} % "
            "of uncertainty to the speed.",
        )

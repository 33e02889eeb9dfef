"""Wind shear between a mast's heights, and carrying the speed to the hub."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from longwind.core.arrays import Bools, Floats, Ints
from longwind.core.climate import ratio
from longwind.core.directions import sector_centres, sector_of
from longwind.core.errors import InputError
from longwind.core.messages import Message, Option, note, set_by, warning
from longwind.core.timestamps import (
    HOUR,
    MONTH_NAMES,
    calendar_months,
    from_nanoseconds,
    hours_of_day,
)
from longwind.prepare.booms import combine, same_height
from longwind.prepare.mast import Mast

SECTORS = 12
#: Heights closer than this ratio cannot tell shear from the sensors' own errors.
LEAST_SPAN = 1.15
_SHAPE = (SECTORS + 1, 24, 12)
# Below this speed [m/s] exponents scatter widely and carry no energy.
_LEAST_SPEED = 3.0
# One sigma, by judgement: of an exponent that was not measured, of the change in a measured one
# beyond the mast, and of one anemometer against another (a fraction).
_SIGMA_STATED = 0.1
_SIGMA_PROFILE = 0.04
_SIGMA_SENSOR = 0.01


@dataclass(frozen=True, eq=False)
class Shear:
    """The exponents with which a speed is carried to another height.

    Attributes
    ----------
    exponent : float
        The speed-weighted mean.
    by_sector_and_hour : numpy.ndarray
        Exponents by sector and hour of the day in UTC. The last row is for steps without a
        direction.
    by_month : numpy.ndarray
        What each calendar month, January first, adds to those.
    heights : tuple of float
        The heights between which it was measured [m]; none if it was stated.
    displacement : float
        The height from which the power law counts [m].
    unmeasured : float
        How much of the way to the hub, and of the year, no profile has shown: from 0 to 1.
    profile : tuple, optional
        The name of the profile that gave it, and the number of calendar months that this has.
    """

    exponent: float
    by_sector_and_hour: Floats
    by_month: Floats
    heights: tuple[float, ...] = ()
    displacement: float = 0.0
    unmeasured: float = 1.0
    profile: tuple[str, int] | None = None

    @property
    def assumed(self) -> bool:
        """Whether the exponent was stated and not measured."""
        return not self.heights

    @property
    def table(self) -> pd.DataFrame:
        """The exponents by sector centre [degrees] and hour."""
        sectors = pd.Index(sector_centres(SECTORS), name="sector")
        return pd.DataFrame(self.by_sector_and_hour[:-1], sectors).rename_axis(columns="hour")

    def exponents(self, index: pd.DatetimeIndex, direction: Floats) -> Floats:
        """The exponent at each step."""
        sector, hour, month = _cells(index, direction)
        return self.by_sector_and_hour[sector, hour] + self.by_month[month]

    def span(self, height: float, hub_height: float) -> float:
        """The ratio of two heights above the displacement."""
        return (hub_height - self.displacement) / (height - self.displacement)

    def uncertainty(self, height: float, hub_height: float) -> float:
        """One sigma of a speed carried between two heights, as a fraction: σ_α·|ln(z₂/z₁)|.

        σ_α is 0.1 for a stated exponent. For a measured one it is the root sum square of 0.04
        and √2 · 1 % / ln(top / bottom), the effect of the two outer anemometers' errors.
        """
        sigma = _SIGMA_STATED
        if self.heights:
            span = math.log(self.span(min(self.heights), max(self.heights)))
            sigma = math.hypot(
                _SIGMA_PROFILE * self.unmeasured, math.sqrt(2) * _SIGMA_SENSOR / span
            )
        return sigma * abs(math.log(self.span(height, hub_height)))

    def to_dict(self) -> dict[str, Any]:
        """The exponents, with a row of hours for each sector."""
        return {
            "exponent": self.exponent,
            "assumed": self.assumed,
            "heights": self.heights,
            "displacement": self.displacement,
            "sectors": self.table.index.to_numpy(),
            "by_sector_and_hour": self.table.to_numpy(),
            "added_by_month": dict(zip(MONTH_NAMES, self.by_month, strict=True)),
        }


def stated_shear(exponent: float, displacement: float = 0.0) -> Shear:
    """One exponent for all steps."""
    return Shear(exponent, np.full(_SHAPE[:2], exponent), np.zeros(12), (), displacement)


def step_exponents(
    speeds: dict[float, Floats], displacement: float = 0.0
) -> tuple[Bools, Floats, Floats]:
    """The steps at which all heights have wind, and each one's slope of ln v on ln z, and speed."""
    stack = np.array(list(speeds.values()))
    usable = (stack.mean(axis=0) > _LEAST_SPEED) & (stack.min(axis=0) > 1.0)
    logs = np.log(stack.compress(usable, axis=1))
    log_height = np.log(np.array(list(speeds)) - displacement)
    log_height -= log_height.mean()
    exponent = (log_height[:, None] * logs).sum(axis=0) / (log_height @ log_height)
    return usable, exponent, np.exp(logs.mean(axis=0))


def measure_shear(
    speeds: dict[float, Floats],
    index: pd.DatetimeIndex,
    direction: Floats,
    step: int,
    displacement: float = 0.0,
) -> Shear | None:
    """Fit α = table[sector, hour] + offset[month] to speeds [m/s] by height [m].

    Each step at which all heights have wind gives the least-squares slope of ln v on ln z, and is
    weighted by its speed. A cell with under six hours of data takes its sector's mean plus its
    hour's departure. The result is None if there is no such step.
    """
    usable, exponent, weight = step_exponents(speeds, displacement)
    if not usable.any():
        return None
    cell = np.ravel_multi_index(_cells(index, direction), _SHAPE)[usable]
    counts, weights, sums = (
        np.bincount(cell, values, math.prod(_SHAPE)).reshape(_SHAPE).astype(float)
        for values in (None, weight, weight * exponent)
    )
    table, by_month = _fit(sums, weights, counts / max(6 * HOUR / step, 3))
    return Shear(
        float(sums.sum() / weights.sum()), table, by_month, tuple(sorted(speeds)), displacement
    )


def _fit(sums: Floats, weights: Floats, support: Floats) -> tuple[Floats, Floats]:
    """Fit the table and the months by turns. A group needs a total `support` of 1."""

    def mean(totals: Floats, axes: tuple[int, ...], otherwise: Floats | float) -> Floats:
        own = ratio(totals.sum(axes), weights.sum(axes))
        return np.where(support.sum(axes) >= 1, own, otherwise)

    by_month: Floats = np.zeros(12)
    for _ in range(20):
        rest = sums - weights * by_month
        overall = float(rest.sum() / weights.sum())
        by_sector, by_hour = mean(rest, (1, 2), overall), mean(rest, (0, 2), overall)
        table = mean(rest, (2,), by_sector[:, None] + by_hour - overall)
        by_month = mean(sums - weights * table[:, :, None], (0, 1), 0.0)
    return table, by_month


def _cells(index: pd.DatetimeIndex, direction: Floats) -> tuple[Ints, Ints, Ints]:
    return sector_of(direction, SECTORS), hours_of_day(index), calendar_months(index)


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
        if mast.height(level[0]) <= mast.height(mast.speed)
        and _present(mast, level).sum() >= least
        and (level is levels[0] or mast.doubtful.isdisjoint(level))
    ]
    return min(lower, key=lambda level: abs(math.log(mast.height(level[0]) / hub_height)))


def mast_shear(
    mast: Mast,
    levels: list[list[str]],
    start: str,
    hub_height: float,
    direction: Floats,
    displacement: float = 0.0,
) -> Shear | None:
    """The shear between the level of the anemometer `start` and the levels around it, if any.

    Doubtful levels are left out, if the others can give it.
    """
    chosen = _shear_levels(mast, levels, start, hub_height)
    if any(mast.doubtful.issuperset(level) for level in chosen):
        sound = [level for level in levels if not mast.doubtful.issuperset(level)]
        sound.sort(key=lambda level: abs(math.log(mast.height(level[0]) / mast.height(start))))
        others = _shear_levels(mast, sound, sound[0][0], hub_height) if sound else []
        chosen = others if len(others) > 1 else chosen
    speeds = {mast.height(level[0]): combine(mast, level, direction).speed for level in chosen}
    index = from_nanoseconds(mast.stamps)
    return (
        measure_shear(speeds, index, direction, mast.step, displacement)
        if len(speeds) > 1
        else None
    )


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
    elif shear.profile:
        yield note(
            "height.shear_of_profile",
            f"The speed was carried from {height:g} m to {hub_height:g} m with the shear that "
            f"{shear.profile[0]} measured from {shear.heights[0]:g} to {shear.heights[1]:g} m in "
            f"{shear.profile[1]} calendar months; the mean exponent is {shear.exponent:.3f}.",
            *set_by("shear"),
        )
    else:
        yield note(
            "height.shear_measured",
            f"The speed was carried from {height:g} m to {hub_height:g} m with the shear measured "
            f"at {', '.join(f'{z:g}' for z in shear.heights)} m by sector, hour and month; the "
            f"mean exponent is {shear.exponent:.3f}.",
            *set_by("shear"),
        )
    if not (shear.assumed or 0 <= shear.exponent <= 0.45):
        yield warning(
            "height.shear_unusual",
            f"The measured shear exponent, {shear.exponent:.2f}, is unusual.",
            "Check the heights and calibrations; near a forest, the power law needs a ",
            *(Option("displacement"), " height."),
        )
    if max(hub_height / (shear.heights[1] if shear.profile else height), height / hub_height) > 1.5:
        yield warning(
            "height.far_from_hub",
            f"The hub at {hub_height:g} m is far from the measurement at {height:g} m (beyond a "
            f"factor of 1.5), which adds about {100 * shear.uncertainty(height, hub_height):.1f} % "
            "of uncertainty to the speed.",
        )

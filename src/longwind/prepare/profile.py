"""The profile of a lidar, or of any heights that reach nearer the hub for part of the time."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from longwind.core.arrays import Floats
from longwind.core.timestamps import DAY, calendar_months
from longwind.prepare.shear import LEAST_SPAN, Shear, measure_shear

#: A profile needs so many days, and a calendar month a third as many to count as seen.
_FEWEST_DAYS = 21


class Profile(NamedTuple):
    """Clean speeds [m/s] by height [m], on shared timestamps; `name` is for messages."""

    name: str
    speeds: dict[float, Floats]
    index: pd.DatetimeIndex
    direction: Floats
    step: int

    def heights(self) -> list[float]:
        """Those with enough data, rising."""
        enough = _FEWEST_DAYS * DAY / self.step
        return sorted(z for z, speed in self.speeds.items() if np.sum(speed >= 0) >= enough)

    def at(self, height: float) -> Floats:
        """The speed at a height within the profile, by the power law between its neighbours."""
        heights = self.heights()
        nearest = min(heights, key=lambda z: abs(math.log(z / height)))
        if abs(nearest / height - 1) < 0.005 or not heights[0] < height < heights[-1]:
            return self.speeds[nearest]
        low, high = max(z for z in heights if z < height), min(z for z in heights if z > height)
        share = math.log(height / low) / math.log(high / low)
        return self.speeds[low] ** (1 - share) * self.speeds[high] ** share


def profile_shear(
    profile: Profile, height: float, hub_height: float, own: Shear | None, displacement: float
) -> Shear | None:
    """The shear from `height` up to the hub; None unless the profile reaches clearly higher.

    The months that it lacks follow the seasons of the mast's `own` shear, if that is known.
    """
    heights = profile.heights()
    if not heights:
        return None
    bottom, top = max(height, heights[0]), min(hub_height, heights[-1])
    reach = max([height, *(own.heights if own else ())])
    if top < LEAST_SPAN * bottom or top < 1.05 * reach or bottom > 1.3 * height:
        return None
    speeds = {z: profile.at(z) for z in (bottom, top)}
    months = calendar_months(profile.index)[~np.isnan(speeds[bottom] + speeds[top])]
    days = np.bincount(months, minlength=12) * (profile.step / DAY)
    found = measure_shear(speeds, profile.index, profile.direction, profile.step, displacement)
    if found is None or days.sum() < _FEWEST_DAYS:
        return None
    seen, by_month = days >= _FEWEST_DAYS / 3, found.by_month
    if seen.any():
        seasons = own.by_month if own else np.zeros(12)
        by_month = np.where(seen, by_month, seasons + np.mean((by_month - seasons)[seen]))
    covered = math.log(top / bottom) / math.log(hub_height / height)
    unmeasured = math.hypot(1 - seen.mean(), 1 - covered)
    return replace(
        found, by_month=by_month, unmeasured=unmeasured, profile=(profile.name, int(seen.sum()))
    )

"""Signs that a production is wrong: its unit, its clock, or outages."""

import numpy as np
import pandas as pd

from longwind.commands.simulate.log import Log
from longwind.core.arrays import Bools, Floats
from longwind.core.climate import ratio
from longwind.core.series import WindSeries, wind_frame
from longwind.core.statistics import correlation, relative_bias
from longwind.core.timestamps import DAY, HOUR, MINUTE
from longwind.prepare.faults import spells
from longwind.prepare.shift import find_shift


def doubt_production(
    name: str, frame: pd.DataFrame, capacity: Floats, step: pd.Timedelta, fine: bool, log: Log
) -> None:
    """Warn of a wrong unit, a wrong clock or outages, from ``observed`` and ``none`` power."""
    observed, simulated = frame["observed"].to_numpy(), frame["none"].to_numpy()
    excess = 1 + relative_bias(simulated, observed)
    if not 0.4 < excess < 2.5:
        log.warn(
            f"The uncorrected simulation of {name} gives {excess:.3g} times the measured energy. "
            "Check the production's 'unit' and 'column', and the capacity."
            + " If it has separators of thousands, state its 'decimal'."
            * (excess > 300)
        )
    if (r := correlation(simulated, observed)) < 0.5:
        log.warn(f"The weather explains little of the production of {name} (r = {r:.2f}).")
    if not fine or step.value > 3 * HOUR:
        return
    site, model = (
        WindSeries(frame=wind_frame(frame.index, ratio(np.maximum(power, 0), capacity)), step=step)
        for power in (observed, simulated)
    )
    shift = find_shift(site, model)
    if shift.applied.value:
        log.warn(
            f"The production of {name} matches the simulation best if its clock is taken to be "
            f"{shift.applied.value / MINUTE:+g} minutes ahead. Nothing was moved: check 'tz' and "
            "'stamp' of the production and of the weather."
        )
    if shift.seasonal_minutes:
        log.warn(f"The clock of {name} seems to follow daylight saving; give its 'tz' by name.")
    if lost := _outages(observed, simulated, capacity, step):
        log.warn(
            f"{name} produced nothing for a day or more on {len(lost)} occasion(s) although there "
            f"was wind, first from {frame.index[lost[0]]:%Y-%m-%d}. The corrections include that "
            "downtime; 'production.exclude' leaves it out."
        )


def _outages(
    observed: Floats, simulated: Floats, capacity: Floats, step: pd.Timedelta
) -> list[int]:
    still: Bools = observed <= 0.001 * capacity
    return [
        int(first)
        for first, after in zip(*spells(still), strict=True)
        if (after - first) * step.value >= DAY
        and simulated[first:after].mean() > 0.2 * capacity[first]
    ]

"""Keeping periods of the production apart from the fit, on which to score it."""

from dataclasses import dataclass
from datetime import tzinfo
from typing import Any

import numpy as np
import pandas as pd

from longwind.commands.simulate.data_schema import Correction
from longwind.commands.simulate.dates import in_period
from longwind.core.arrays import Bools
from longwind.core.errors import InputError
from longwind.core.timestamps import DAY, nanoseconds, wall_clock
from longwind.power.fleet.observed import Observed


@dataclass(frozen=True, eq=False)
class Split:
    """Which steps of production the delivered fit uses, and which are held out for scoring.

    The held-out steps are scored with the delivered fit if the user set them apart, and else with
    a second fit on the `trial` steps. The labels say what the steps are.
    """

    fitted: Bools
    fitted_label: str
    held_out: Bools | None = None
    held_out_label: str = ""
    trial: Bools | None = None
    fitted_weekly: bool = False
    held_out_weekly: bool = False


def _period_text(period: Any) -> str:
    return period.replace("-", " ") if isinstance(period, str) else f"{period[0]} to {period[1]}"


def split(observed: Observed, rules: Correction, index: pd.DatetimeIndex, zone: tzinfo) -> Split:
    """The user's periods, or else all of the production with a trial on half of it."""

    def within(steps: Bools) -> Bools:
        return ~np.isnan(observed.only(steps).power)

    valid = ~np.isnan(observed.power)
    if rules.fit_period is None and rules.score_period is None:
        first, second, label = _halves(valid, observed.resolution, index, zone)
        if not (within(first).any() and within(second).any()):
            return Split(valid, "all of the production")
        weekly = observed.resolution <= 2 * DAY
        return Split(
            valid, "all of the production", within(second), label, within(first), False, weekly
        )
    chosen = {
        key: (within(in_period(period, index, zone)), _period_text(period))
        for key in ("fit_period", "score_period")
        if (period := getattr(rules, key)) is not None
    }
    for key, (steps, _) in chosen.items():
        if not steps.any():
            raise InputError(f"'correction.{key}' holds none of the valid production.")
    rest = valid & ~next(iter(chosen.values()))[0], "the rest of the production"
    (fitted, fit_text), (held, held_text) = (
        chosen.get(key, rest) for key in ("fit_period", "score_period")
    )
    if not fitted.any() or (fitted & held).any():
        raise InputError("'correction.score_period' must leave out the production that is fitted.")
    weeks = isinstance(rules.fit_period, str), isinstance(rules.score_period, str)
    return Split(fitted, fit_text, held if held.any() else None, held_text, None, *weeks)


def _halves(
    valid: Bools, resolution: int, index: pd.DatetimeIndex, zone: tzinfo
) -> tuple[Bools, Bools, str]:
    """Two interleaved halves, of which the first has every calendar month of the second."""
    clock = wall_clock(index, zone)
    month = clock.month.to_numpy()
    if resolution > 2 * DAY:
        years = pd.Series(clock.year).where(valid).groupby(month).rank(method="dense")
        first = (years % 2 == 1).to_numpy()
        label = "every second year of each month, after a fit on the others"
    else:
        first, label = in_period("odd-weeks", index, zone), "even weeks, after a fit on odd weeks"
        if not 0.25 < first[valid].mean() < 0.75:
            week = pd.Series((nanoseconds(clock) // DAY + 3) // 7)
            first = (week.where(valid).rank(method="dense") % 2 == 1).to_numpy()
            label = "every second week of the production, after a fit on the others"
    return first, ~first & np.isin(month, month[first & valid]), label

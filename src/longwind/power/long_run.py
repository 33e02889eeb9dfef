"""Energy over many years: of a fleet held at one capacity, and of a farm by the wind index."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, tzinfo
from typing import Any, get_args

import numpy as np
import pandas as pd

from longwind.core.arrays import Floats
from longwind.core.climate import long_term_mean
from longwind.core.errors import InputError
from longwind.core.messages import WarningsAndNotes
from longwind.core.power_curve import generic_energy
from longwind.core.series import SeriesLike, as_series
from longwind.core.statistics import correlation
from longwind.core.timestamps import (
    HOUR,
    calendar_months,
    from_nanoseconds,
    infer_step,
    nanoseconds,
)
from longwind.estimators.wind_index import IndexForm, long_term_from_months
from longwind.power.energy import HOURS_IN_YEAR
from longwind.power.periods import Scale, aggregate, period_edges
from longwind.power.turbine import Turbine
from longwind.prepare.averaging import to_intervals

#: The coverage from which a month or a year counts as complete.
COMPLETE = 0.99


def installed_capacity(
    index: pd.DatetimeIndex, capacities: Sequence[float], commissioned: Sequence[pd.Timestamp]
) -> Floats:
    """The capacity commissioned by each of the rising stamps; a naive date is in UTC."""
    first = np.searchsorted(nanoseconds(index), [date.value for date in commissioned])
    return np.bincount(first, capacities, len(index) + 1).cumsum()[:-1]


@dataclass(frozen=True, eq=False)
class LongRun:
    """The energy [MWh] of a series of power.

    `annual_mwh` is the total over the true length of the valid steps. `monthly` and `yearly` hold
    each period's ``energy_mwh`` and ``coverage``.
    """

    total_mwh: float
    annual_mwh: float
    monthly: pd.DataFrame
    yearly: pd.DataFrame

    def extremes(self) -> dict[str, Any]:
        """The lowest and highest complete month and year; None where there is no such period."""
        found: dict[str, Any] = {}
        for name, table, form in (("month", self.monthly, "%Y-%m"), ("year", self.yearly, "%Y")):
            ranked = table["energy_mwh"][table["coverage"] >= COMPLETE].sort_values()
            for end, row in (("lowest", 0), ("highest", -1)):
                found[f"{end}_{name}"] = (
                    {"period": ranked.index[row].strftime(form), "energy_mwh": ranked.iloc[row]}
                    if len(ranked)
                    else None
                )
        return found


def summarise_long_run(power: pd.Series, zone: tzinfo = UTC) -> LongRun:
    """Sum an evenly spaced power [kW] by the months and years of `zone`."""
    step, valid = infer_step(power.index).value, power.dropna()

    def sums(scale: Scale) -> pd.DataFrame:
        edges = period_edges(power.index, scale, zone)
        group = np.searchsorted(edges, nanoseconds(valid.index), side="right") - 1
        covered = np.bincount(group, minlength=len(edges) - 1) * step / np.diff(edges)
        energy = np.bincount(group, valid.to_numpy(), len(edges) - 1) * step / HOUR / 1000
        return pd.DataFrame(
            {"energy_mwh": np.where(covered > 0, energy, np.nan), "coverage": covered.clip(max=1)},
            index=from_nanoseconds(edges[:-1]).tz_convert(zone),
        )

    monthly, annual = sums("month"), float(valid.mean()) * HOURS_IN_YEAR / 1000
    return LongRun(float(monthly["energy_mwh"].sum()), annual, monthly, sums("year"))


@dataclass(frozen=True, eq=False)
class LongTermProduction(WarningsAndNotes):
    """An operating farm's production, corrected to the long term by the wind index.

    Attributes
    ----------
    annual_mwh : float
        The long-term mean year, with the losses and downtime of the measured months.
    measured_annual_mwh : float
        The measured months' mean power over a year, uncorrected.
    forms : dict
        `annual_mwh` by each form of the index that the months allow.
    months : pandas.DataFrame
        Each month's mean ``power`` [kW], and its ``index``, which is 1 in a mean wind.
    """

    annual_mwh: float
    measured_annual_mwh: float
    form: IndexForm
    forms: dict[str, float]
    correlation: float
    months: pd.DataFrame
    warnings: tuple[str, ...]


def long_term_production(
    monthly_mwh: pd.Series,
    reference: SeriesLike,
    turbine: Turbine | None = None,
    form: IndexForm = "whole",
) -> LongTermProduction:
    """Correct a farm's monthly totals [MWh] to the long term of a reference's wind.

    Each total is indexed by its month, or by any stamp within it. The wind index is formed with
    the `turbine`'s curve, for which the reference should be near hub height, or with the generic
    min(u, 13)². `form` is ``whole``, ``monthly`` or ``regression``.
    """
    if not isinstance(stamps := monthly_mwh.index, pd.DatetimeIndex | pd.PeriodIndex):
        raise InputError("The monthly production needs a DatetimeIndex or a PeriodIndex.")
    dates = stamps.to_timestamp() if isinstance(stamps, pd.PeriodIndex) else stamps
    months = dates.tz_localize(None).to_period("M")
    if not months.is_unique:
        raise InputError(f"The production has several values for {months[months.duplicated()][0]}.")
    power = monthly_mwh.to_numpy(dtype=float) * 1000 / (24 * months.days_in_month.to_numpy())
    wind = to_intervals(as_series(reference, "reference"))
    energy = pd.Series((turbine.curve if turbine else generic_energy)(wind.speed), wind.index)
    means = aggregate(energy.to_frame("index"), wind.step, "month", min_coverage=0.9)
    means["power"] = pd.Series(power, months.to_timestamp().tz_localize("UTC"))
    return by_wind_index(means, energy, form)


def by_wind_index(months: pd.DataFrame, whole: pd.Series, form: IndexForm) -> LongTermProduction:
    """From monthly means of ``power`` and of the reference's energy (``index``), and all of it."""
    months = months[["power", "index"]].dropna()
    months = months.assign(index=months["index"] / long_term_mean(whole.index, whole.to_numpy()))
    power, index = months.to_numpy().T
    annual = HOURS_IN_YEAR / 1000
    forms = {
        one: long_term_from_months(power, index, one) * annual
        for one in get_args(IndexForm)
        if one == form or one != "regression" or len(power) >= 3
    }
    if form not in forms:
        raise InputError(f"The wind index's form is one of {', '.join(forms)}, not {form!r}.")
    r = correlation(power, index)
    years = whole.count() * infer_step(whole.index).value / HOUR / HOURS_IN_YEAR
    seen = len(set(calendar_months(months.index + pd.Timedelta(days=2))))
    doubts = (
        (seen < 12, f"it rests on only {seen} of the 12 calendar months"),
        (years < 9.5, f"the weather covers only {years:.1f} years, which is not a long term"),
        (r < 0.8, f"monthly production follows the wind index poorly (r = {r:.2f})"),
    )
    found = [text for applies, text in doubts if applies]
    warnings = (f"The long-term production is uncertain: {'; '.join(found)}.",) if found else ()
    measured = float(power.mean()) * annual
    return LongTermProduction(forms[form], measured, form, forms, r, months, warnings)

"""Energy over many years: of a fleet held at one capacity, and of a farm by the wind index."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, tzinfo
from typing import Any, get_args

import numpy as np
import pandas as pd

from longwind.core.arrays import Floats
from longwind.core.climate import long_term_mean
from longwind.core.errors import InputError
from longwind.core.messages import Message, WarningsAndNotes, warning
from longwind.core.series import SeriesLike, as_series
from longwind.core.statistics import correlation
from longwind.core.timestamps import (
    HOUR,
    calendar_months,
    from_nanoseconds,
    infer_step,
    nanoseconds,
)
from longwind.core.turbine import Turbine, generic_energy
from longwind.estimators.wind_index import IndexForm, long_term_from_months
from longwind.power.energy import HOURS_IN_YEAR
from longwind.power.scores import Scale, aggregate, period_edges
from longwind.prepare.pairing import to_intervals

#: The coverage from which a month or a year counts as complete.
COMPLETE = 0.99


def installed_capacity(
    index: pd.DatetimeIndex, capacities: Sequence[float], commissioned: Sequence[pd.Timestamp]
) -> Floats:
    """The capacity commissioned by each of the rising timestamps; a naive date is in UTC."""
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
    """An operating farm's production, corrected to the long term by `long_term_production`.

    Attributes
    ----------
    annual_mwh : float
        The long-term annual energy production (AEP) [MWh], with the losses and downtime of the
        measured months.
    measured_annual_mwh : float
        The measured months' mean power over a year, uncorrected [MWh].
    form : str
        The form of the wind index that gave `annual_mwh`.
    forms : dict
        `annual_mwh` by each form that the months allow.
    correlation : float
        Pearson's r of the monthly power and the wind index.
    months : pandas.DataFrame
        Each month's mean ``power`` [kW], and its ``index``, which is 1 in a mean wind.
    warnings : tuple of str
        What makes the result uncertain; ``messages`` has them with their codes.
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
    r"""The long-term annual energy production (AEP) of an operating farm, by the wind index.

    Parameters
    ----------
    monthly_mwh : pandas.Series
        The farm's energy in each month [MWh], indexed by the month or by a timestamp within it.
    reference : WindSeries or pandas.DataFrame
        The long-term ``speed`` [m/s]. A month counts if the reference covers over 90 % of it.
    turbine : Turbine, optional
        Its power curve turns the reference into energy, for which the reference should be near hub
        height. By default the generic :math:`\min(v, 13)^2` does.
    form : {"whole", "monthly", "regression"}, default "whole"
        How the months are combined. ``regression`` needs three of them.

    Returns
    -------
    LongTermProduction
        With a warning if a calendar month is lacking, if the reference is shorter than 9.5 years,
        or if the correlation is below 0.8.

    Notes
    -----
    The wind index :math:`I_m` is the reference's mean energy in month :math:`m` over its long-term
    mean, in which each calendar month weighs by its days (MoMM). With the farm's mean power
    :math:`P_m`, and bars for means over the months, the long-term power is

    .. math::

        P_\mathrm{whole} = \bar P / \bar I, \qquad
        P_\mathrm{monthly} = \overline{P_m / I_m}, \qquad
        P_\mathrm{regression} = \bar P + b\,(1 - \bar I)

    where :math:`b` is the least-squares slope of :math:`P_m` on :math:`I_m`. A year has
    8,766 hours.

    References
    ----------
    Svensson, E. (2012). *Performance of long term wind estimation method at wind power
    development*. Master's thesis, Chalmers University of Technology.
    """
    if not isinstance(index := monthly_mwh.index, pd.DatetimeIndex | pd.PeriodIndex):
        raise InputError("The monthly production needs a DatetimeIndex or a PeriodIndex.")
    dates = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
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
    measured, warnings = float(power.mean()) * annual, tuple(doubt_index(seen, years, r))
    return LongTermProduction(forms[form], measured, form, forms, r, months, warnings)


def doubt_index(months: int, years: float, r: float) -> Iterator[Message]:
    """Warn of few calendar `months` of production, few `years` of weather, or a low `r`."""
    if months < 12:
        yield warning(
            "production.part_year",
            f"The long-term production rests on only {months} of the 12 calendar months.",
        )
    if years < 9.5:
        yield warning(
            "production.short_weather",
            f"The long-term production is uncertain: the weather covers only {years:.1f} years, "
            "which is not a long term.",
        )
    if r < 0.8:
        yield warning(
            "production.weak_index",
            "The long-term production is uncertain: monthly production follows the wind index "
            f"poorly (r = {r:.2f}).",
        )

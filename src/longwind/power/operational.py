"""A running farm's long-term yield, from its meter and a wind index of one or more references."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from longwind.core.arrays import Bools, Floats
from longwind.core.climate import COMPLETE_YEAR, by_year, long_term_mean, month_weights, ratio
from longwind.core.errors import InputError
from longwind.core.messages import Message, Option, note, warning
from longwind.core.period import Period
from longwind.core.series import WindSeries
from longwind.core.statistics import correlation
from longwind.core.timestamps import DAY, HOUR, from_nanoseconds, nanoseconds, period_text
from longwind.core.turbine import generic_energy
from longwind.core.wind_tables import years_of_data
from longwind.estimators.long_term import check_period
from longwind.estimators.wind_index import index_line
from longwind.io.metered import Metered
from longwind.io.production import MONTHLY
from longwind.power.energy import HOURS_IN_YEAR
from longwind.power.long_run import doubt_index
from longwind.prepare.agreement import Agreement
from longwind.prepare.changes import Noise, find_change
from longwind.prepare.consistency import check_reference
from longwind.prepare.pairing import align_references
from longwind.prepare.references import CheckedReference, check_references, clean_references
from longwind.validation.exceedance import USUAL_VARIABILITY, Uncertainty, inconsistency
from longwind.validation.uncertainty import CorrectionUncertainty, unevenness

#: Every reference is scaled to this long-term mean, which is usual at a hub [m/s].
INDEX_SPEED = 7.0
LEFT_OUT = (
    "ageing, new neighbours and other changes to the farm",
    "outages that were not recorded, in the months that were left out",
    "climate change and anomalies that last for decades",
    "faults in the reference that the checks do not find",
)
_FEWEST_MONTHS, _USUAL_YEARS = 4, 20
#: A month is an outlier from this many robust deviations, and this logarithm of a ratio.
_OUTLIER_SCORE, _OUTLIER_SIZE = 3.5, 0.28
#: One sigma of energy: a calendar month's bias, the drift against the index, and the meter. The
#: first two were calibrated on Danish turbines by ``scripts/accuracy.py``.
_SEASONS, _DRIFT, _METER = 0.1, 0.035, 0.005
_NOISE = Noise(wander=0.03, seasons=0.06, size=0.08, score=3.5)
_ANNUAL = HOURS_IN_YEAR / 1000


@dataclass(frozen=True, eq=False, kw_only=True)
class FarmYield:
    """Energies are of a year [MWh], and gross ones are before the recorded losses.

    Attributes
    ----------
    months : pandas.DataFrame
        Mean ``net``, ``gross`` and ``expected`` power [kW], ``index``, ``hours`` and ``used``.
    index, years : pandas.Series
        The wind index at each step of the period, and each complete year's energy over the mean.
    loss, recorded
        The expected share of the gross energy that is lost, and each column's recorded share.
    alone : dict
        The gross energy by each reference alone.
    """

    gross_annual_mwh: float
    measured_annual_mwh: float
    loss: float
    recorded: dict[str, float]
    correlation: float
    months: pd.DataFrame
    index: pd.Series
    years: pd.Series
    references: list[CheckedReference]
    alone: dict[str, float]
    uncertainty: Uncertainty
    messages: list[Message]


def estimate_yield(
    metered: Metered,
    references: Sequence[WindSeries],
    period: Period,
    *,
    expected_loss: float | None = None,
    skip_checks: Sequence[str] = (),
) -> FarmYield:
    """Relate the months to the wind index, and read the line in the mean wind of `period`."""
    asked = period
    if period.start is None:
        last = period.end or references[0].frame["speed"].last_valid_index()
        period = replace(period, start=last and last - pd.DateOffset(years=_USUAL_YEARS))
    checked = _checked(metered, references, period, skip_checks)
    kept = [own for own in checked if not own.left_out]
    aligned = align_references([own.series for own in kept])
    wind, indices = period.cut(aligned[0]), _indices(aligned, period)
    means, messages = _monthly(metered, indices, aligned), list[Message]()
    gross = means["net"] + means["lost"].sum(axis=1) if metered.lost else means["net"]
    power, each = gross.to_numpy(), means["index"].to_numpy().T

    # A poor reference may neither decide which months are sound nor dilute a good one.
    best = max(each, key=lambda own: np.nan_to_num(correlation(own, power)))
    used = (
        power > 0 if "outages" in skip_checks else _sound(power, best, means["turning"].to_numpy())
    )
    if used.sum() < _FEWEST_MONTHS:
        raise InputError(
            f"{metered.source} has {used.sum()} month(s) of normal production within "
            f"{wind.source} ({period_text(aligned[0].index)}), and the fit needs {_FEWEST_MONTHS}."
        )
    r = np.nan_to_num([correlation(own[used], power[used]) for own in each])
    serves = 1 - r <= 2 * (1 - r.max()) + 0.02
    for own, own_r, serving in zip(kept, r, serves, strict=True):
        checked[checked.index(own)] = replace(own, correlation=own_r, used=bool(serving))
        if not serving:
            fact = f"{own.name} follows the production less well (r = {own_r:.2f}), so is not used."
            messages.append(note("production.unused_reference", fact))
    index, long_term = each[serves].mean(axis=0), indices.loc[:, serves].mean(axis=1)
    long_term = long_term.iloc[period.rows(long_term.index)]
    level, slope = index_line(power[used], index[used])
    if not (level > 0 and slope > 0):
        raise InputError(
            f"The production in {metered.source} does not rise with the wind in {wind.source}.",
            remedy=["Check the ", Option("column"), ", the dates, and the reference's place."],
        )
    months = pd.DataFrame(
        {"net": means["net"], "gross": power, "expected": level + slope * (index - 1)}
    ).assign(index=index, hours=means["hours"], used=used)
    alone = {
        own.name: index_line(power[used], own_index[used])[0] * _ANNUAL
        for own, own_index in zip(kept, each, strict=True)
    }
    hours = months["hours"] * used
    recorded = {name: hours @ means["lost", name] / (hours @ gross) for name in metered.lost}
    loss = sum(recorded.values()) if expected_loss is None else expected_loss
    years = by_year(long_term.index, long_term.to_numpy(), wind.step)
    years = 1 + slope / level * (years["mean"][years["coverage"] >= COMPLETE_YEAR] - 1)
    spread = np.std([alone[own.name] for own in checked if own.used]) / (level * _ANNUAL)
    campaign, sensitivity = months.index[used], 2 * slope / level
    uncertainty = Uncertainty(
        parts=replace(_correction(months[used], level, long_term), references=float(spread)),
        variability=years.std() if len(years) >= 5 else sensitivity * USUAL_VARIABILITY,
        past_years=years_of_data(wind),
        reference_consistency=sensitivity
        * max(inconsistency(own.check, campaign, wind.index) for own in checked if own.used),
        measurement=_METER,
        height=0.0,
        other={"expected losses": loss / 2},
    )
    fit = correlation(power[used], index[used])
    messages += [
        *doubt_index(campaign.month.nunique(), math.inf, fit),
        *_check_months(months, metered),
        *check_period(wind, asked),
        *check_references(checked),
    ]
    return FarmYield(
        gross_annual_mwh=level * _ANNUAL,
        measured_annual_mwh=float(np.average(months["net"], weights=months["hours"])) * _ANNUAL,
        loss=loss,
        recorded=recorded,
        correlation=fit,
        months=months,
        index=long_term,
        years=years,
        references=checked,
        alone=alone,
        uncertainty=uncertainty,
        messages=messages,
    )


def _checked(
    metered: Metered, references: Sequence[WindSeries], period: Period, skip_checks: Sequence[str]
) -> list[CheckedReference]:
    """The references cleaned, and tested by themselves and against each other."""
    for series in references:
        if series.step.value >= MONTHLY:
            raise InputError(f"{series.source} has monthly values; the index needs daily ones.")
    dates = from_nanoseconds(metered.edges)
    cleaned, removed = clean_references(references, period, dates, ())
    aligned, campaign = align_references(cleaned), np.arange(dates[0].value, dates[-1].value, DAY)
    agreement = Agreement(aligned, campaign, nanoseconds(period.cut(aligned[0]).index))
    odd = None if "references" in skip_checks else agreement.odd_one()
    return [
        CheckedReference(
            series=series,
            removed=removed[number],
            check=agreement.judge(number, check_reference(series, campaign), odd),
            correlation=math.nan,
            used=number != odd,
            left_out=number == odd,
        )
        for number, series in enumerate(cleaned)
    ]


def _indices(references: Sequence[WindSeries], period: Period) -> pd.DataFrame:
    """Each reference's wind index on the first one's timestamps, which also fills its gaps."""
    first, rows = references[0], period.rows(references[0].index)
    speed = first.speed * INDEX_SPEED / long_term_mean(first.index[rows], first.speed[rows])
    index = generic_energy(speed)
    columns = [index / long_term_mean(first.index[rows], index[rows])]
    for other in references[1:]:
        shared, own = ~np.isnan(speed + other.speed), columns[0].copy()
        if other.speed[shared].any():
            energy = generic_energy(
                other.speed[shared] * speed[shared].sum() / other.speed[shared].sum()
            )
            own[shared] = energy * own[shared].sum() / energy.sum()
        columns.append(own / long_term_mean(first.index[rows], own[rows]))
    return pd.DataFrame(np.column_stack(columns), first.index)


def _monthly(
    metered: Metered, indices: pd.DataFrame, references: Sequence[WindSeries]
) -> pd.DataFrame:
    """Means over the time that production and reference share, where that is half of a month."""
    stamps, step = nanoseconds(indices.index), references[0].step.value
    angle = np.radians(min((own.direction for own in references), key=lambda d: np.isnan(d).sum()))
    edges = np.column_stack([stamps, stamps + step]).ravel() - stamps[0]

    def summed(values: Floats) -> Floats:
        total = np.append(0.0, np.cumsum(np.nan_to_num(values))).repeat(2)[1:-1]
        before, after = (
            np.interp(own - stamps[0], edges, total) for own in (metered.starts, metered.ends)
        )
        return (after - before) * step

    lengths, covered = metered.ends - metered.starts, summed(1.0 * indices[0].notna().to_numpy())
    hours = np.where((covered > 0.9 * lengths) & ~np.isnan(metered.net), lengths / HOUR, 0.0)
    columns = {("net", ""): metered.net, **{("lost", k): v for k, v in metered.lost.items()}}
    columns |= {("index", str(k)): ratio(summed(v.to_numpy()), covered) for k, v in indices.items()}
    for part in np.sin, np.cos:
        columns["turning", part.__name__] = ratio(
            summed(indices[0].to_numpy() * part(angle)), covered
        )
    sums = pd.DataFrame(columns).mul(hours, axis=0).groupby(metered.months).sum()
    total = pd.Series(hours).groupby(metered.months).sum()
    means = sums.div(total, axis=0)
    means["hours", ""] = total
    return means[total >= 12 * total.index.days_in_month]


def _sound(power: Floats, index: Floats, turning: Floats) -> Bools:
    """The months that lie near a line through the others, which outliers cannot move.

    Wakes and terrain can make a month of unusual directions poor, so one also counts if the other
    months' relation to `turning`, the mean of the index's vector, explains it.
    """
    from scipy.stats import theilslopes

    running = (power > 0) & (index > 0)
    if len(np.unique(index[running])) <= _FEWEST_MONTHS:
        return running
    x, y = np.log(index[running]), np.log(power[running] / index[running])
    residual = y - np.clip(theilslopes(y, x)[0], -0.3, 0.5) * x
    residual -= np.median(residual)
    limit = max(_OUTLIER_SCORE * 1.4826 * np.median(np.abs(residual)), _OUTLIER_SIZE)
    sound = (residual > -limit) & (residual < 2 * limit)
    terms = np.column_stack([np.ones(len(x)), x, (turning / index[:, None])[running]])
    plausible = np.abs(residual) < 2 * limit
    for month in np.flatnonzero(plausible & ~sound) if plausible.sum() > 9 else ():
        others = plausible & (np.arange(len(x)) != month)
        line = np.linalg.lstsq(terms[others], residual[others], rcond=None)[0]
        sound[month] = residual[month] - terms[month] @ line > -limit
    running[running] = sound
    return running


def _correction(months: pd.DataFrame, level: float, index: pd.Series) -> CorrectionUncertainty:
    """How far the line's value at an index of 1 may lie from the mean of the period."""
    x, residual = months["index"], (months["gross"] - months["expected"]) / level
    leverage = 1 / len(x) + (1 - x.mean()) ** 2 / ((x - x.mean()) ** 2).sum()
    # A few months can lie on a line by chance, so two with the usual scatter are added.
    variance = (residual @ residual + 2 * 0.06**2) / len(x)
    stamps = index.index.append(months.index)
    weights = np.append(-month_weights(index.index, index.to_numpy()), [1 / len(x)] * len(x))
    seasons, drift = unevenness(stamps, weights)
    return CorrectionUncertainty(math.sqrt(variance * leverage), _SEASONS * seasons, _DRIFT * drift)


def _check_months(months: pd.DataFrame, metered: Metered) -> Iterator[Message]:
    """Months that were left out, and a lasting change in the others."""
    out, used = months[~months["used"]], months[months["used"]]
    share = out["gross"] / out["expected"] - 1
    low, high = (
        ", ".join(f"{month:%Y-%m} ({100 * size:+.0f} %)" for month, size in share[rows].items())
        for rows in (share < 0, share >= 0)
    )
    if low:
        missed = (out["expected"] - out["gross"]).clip(lower=0).sum() / months["expected"].sum()
        yield warning(
            "production.unrecorded_outage",
            f"These months lie far below the wind index, as after an outage that was not recorded, "
            f"and were left out: {low}. That is {100 * missed:.1f} % of all the months' energy, "
            "which the recorded losses do not include.",
            *("If such outages will recur, allow for them with ", Option("expected_loss"), "."),
        )
    if high:
        yield warning(
            "production.high_months",
            f"These months lie far above the wind index, and were left out: {high}.",
            "Check the meter's readings, and whether the farm has grown.",
        )
    if lacking := len(metered.months.unique()) - len(months):
        yield note(
            "production.incomplete_months",
            f"{lacking} month(s) were left out, as production and reference share under half.",
        )
    running = months[months["gross"] > 0]
    for table in (used, running) if len(out) > 2 else (used,):
        gross, expected = table["gross"].to_numpy(), table["expected"].to_numpy()
        change = find_change(nanoseconds(table.index), gross, _NOISE, expected)
        if change and change.significant:
            yield warning(
                "production.change",
                f"The production shows {change.in_words(form='%Y-%m')} against the wind index. "
                "The cause may be the reference, or winds from other directions. If it is the "
                "farm, the result does not describe it as it is now.",
                "Add a second reference; if the farm has changed, give only the months since.",
            )
            return

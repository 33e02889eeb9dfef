"""The ``correct`` report on what came out: the climate, the energy, and their uncertainty."""

from functools import partial

import numpy as np

from longwind.commands.correct.report.summary import annual_plot, years_on_page_one
from longwind.commands.correct.result import CorrectionResult
from longwind.commands.energy import net_blocks
from longwind.commands.exceedance import p_value_table
from longwind.core.climate import by_calendar_month, complete_years
from longwind.core.timestamps import MONTH_NAMES, period_text
from longwind.core.wind_tables import SECTORS, has_directions, month_grid, sector_climate
from longwind.power.energy import Energy
from longwind.report import figures
from longwind.report.document import (
    Block,
    Bullets,
    Cell,
    Column,
    Facts,
    Paragraph,
    Plot,
    Section,
    Table,
)
from longwind.report.wording import count, duration, length, metres, number, percent, speed
from longwind.validation.constants import UncertaintyConstants
from longwind.validation.exceedance import HORIZONS

_PARTS = {
    "sampling": "Scatter about the fit, in a limited overlap",
    "seasons": "Seasons that the overlap holds too little of",
    "drift": "Change between site and reference from year to year",
    "references": "The references alone give different results",
    "neighbour": "The extension from a neighbouring station",
}


def climate(result: CorrectionResult) -> Section:
    """The distribution, the rose, and the annual, monthly and diurnal patterns."""
    wind = result.wind
    blocks: list[Block] = [
        Paragraph(
            f"The long-term series runs from {period_text(wind.index)} in steps of "
            f"{duration(wind.step.total_seconds())}, and holds "
            f"{length(365.25 * result.uncertainty.past_years)} of data. Each calendar month is "
            "weighted by its days, so that a part year does not tilt the mean or the frequencies."
            + _extremes(result)
        ),
        Plot(
            "Distribution of speed in bins of 1 m/s, as measured and in the long term, both at the "
            "series' step. The Weibull fit follows from the long-term mean and deviation.",
            partial(figures.speed_distribution, result),
        ),
        *_directions(result),
        Plot(
            "The patterns of the measured and the long-term wind, on the reference's clock.",
            partial(figures.time_patterns, result),
        ),
        *([] if years_on_page_one(result) else annual_plot(result)),
        _months(result),
    ]
    return Section("Long-term wind climate", blocks)


def _extremes(result: CorrectionResult) -> str:
    years = complete_years(result.wind)
    if len(years) < 2:
        return ""
    return (
        f" Of the complete years, {years.idxmin()} is the calmest ({speed(years.min())}) and "
        f"{years.idxmax()} the windiest ({speed(years.max())})."
    )


def _directions(result: CorrectionResult) -> list[Block]:
    if not has_directions(result.wind):
        return [Paragraph("The long-term series has no directions, so there is no wind rose.")]
    sectors = sector_climate(result.wind)
    frequency = sectors["frequency"].iloc[:SECTORS]
    caption = (
        "Share of time by direction and speed. In the long term the wind comes most often from "
        f"the sector around {frequency.idxmax()} ({percent(frequency.max(), 0)} of the time)."
    )
    if (unknown := 1 - frequency.sum()) >= 0.0005:
        caption += f" Steps without a direction, {percent(unknown)} of the time, are not drawn."
    columns = [
        Column("Sector"),
        Column("Frequency", "%", 1),
        Column("Mean speed", "m/s"),
        Column("Weibull A", "m/s"),
        Column("Weibull k"),
    ]
    rows = [[name, *row] for name, row in sectors.iterrows()]
    return [
        Plot(caption, partial(figures.wind_roses, result)),
        Table("The long-term wind by direction.", columns, rows, "Long-term sectors", strong=[-1]),
    ]


def _months(result: CorrectionResult) -> Table:
    wind = result.wind
    years = complete_years(wind)
    rows: list[list[Cell]] = [
        [str(year), *row, years.get(year, np.nan)]
        for year, row in month_grid(wind, "mean").iterrows()
    ]
    return Table(
        "Mean speed of the long-term series by month and complete year [m/s].",
        [Column("Year"), *(Column(name, "m/s", quiet=True) for name in [*MONTH_NAMES, "Mean"])],
        [*rows, ["all", *by_calendar_month(wind.index, wind.speed), result.mean_speed]],
        sheet="Long-term months",
        strong=[-1],
    )


def energy(estimate: Energy) -> Section:
    """The turbine, what was assumed of its height and air, and its gross energy."""
    turbine, gross = estimate.turbine, estimate.gross
    height = "unknown" if estimate.height is None else metres(estimate.height)
    if estimate.height_assumed:
        height += " (assumed: that of the measurements)"
    density = f"{number(gross.mean_density, 3, 'kg/m³')}, {estimate.density_source}"
    facts = [
        ("Turbine", f"{turbine.name}, rated {number(turbine.nameplate, 0, 'kW')}"),
        ("Hub height", height),
        ("Air density", density + " (assumed)" * estimate.density_assumed),
        ("Gross annual energy (AEP)", number(gross.annual_mwh, 0, "MWh")),
        ("Gross capacity factor", percent(gross.capacity_factor)),
        ("Sensitivity", f"{number(gross.sensitivity, 2, '%')} of energy for 1 % of speed"),
    ]
    text = (
        "Each step of the long-term series was passed through the power curve, corrected from "
        f"{number(turbine.density, 3, 'kg/m³')} to the site's air density. The energy is that of "
        "one turbine at the place of the measurements, before wakes and all other losses. Its "
        "P-values take the uncertainty of the speed times the sensitivity."
    )
    blocks: list[Block] = [Paragraph(text), Facts(facts)]
    if not estimate.net.stated:
        return Section("Gross energy", blocks)
    gross_p = p_value_table(
        "Gross annual energy", estimate.p_values, "MWh", 0, estimate.left_out, "gross"
    )
    return Section("Energy", [*blocks, gross_p, *net_blocks(estimate.net)])


def uncertainty(result: CorrectionResult) -> Section:
    """Every term with its basis, and the totals behind the P-values."""
    terms = _terms(result)
    totals = [
        (f"Total for {count(years, 'year')}", "", result.uncertainty.total(years))
        for years in HORIZONS
    ]
    rows: list[list[Cell]] = [
        [name, basis, sigma, sigma * result.mean_speed] for name, basis, sigma in terms + totals
    ]
    columns = [Column("Source"), Column("Basis"), Column("Share", "%"), Column("Speed", "m/s")]
    text = (
        "Each term is one standard deviation of the mean speed. The terms are taken as independent "
        "and normal, and are added as squares; a total includes the future variability of its own "
        "period, and the P-values hold the totals. The correction alone is how far the estimate "
        "may lie from what the same instruments would have measured over the long-term period; its "
        f"90 % interval is {number(result.interval[0])} to {speed(result.interval[1])}."
    )
    caption = "Uncertainty of the mean wind speed, one sigma."
    table = Table(caption, columns, rows, sheet="Uncertainty", strong=range(-len(totals), 0))
    curves = Plot(
        "The probability that the mean speed of a future period exceeds a value. The curves "
        "leave out the same as the P-values in the summary.",
        partial(figures.exceedance_curves, result),
    )
    return Section("Uncertainty", [Paragraph(text), table, curves])


def _terms(result: CorrectionResult) -> list[tuple[str, str, float]]:
    sigma, stated = result.uncertainty, result.settings.interannual_variability is not None
    yearly = f"{'Stated' if stated else 'Interannual'} variability of {percent(sigma.variability)}"
    parts = {n: v for n, v in sigma.parts.to_dict().items() if v or n == "sampling"}
    terms = [
        ("Long-term correction", "Its parts together", sigma.correction),
        *((f"\u2003of which {n}", _PARTS[n], v) for n, v in parts.items()),
        ("Reference period", f"{yearly} / √{number(sigma.past_years, 1)}", sigma.reference_period),
    ]
    if sigma.reference_consistency:
        basis = "A step or trend in the reference, which may be a fault"
        terms.append(("Reference consistency", basis, sigma.reference_consistency))
    terms.append(("Measurement", "Assumed, not derived from the data", sigma.measurement))
    if shear := result.site.shear:
        basis = f"The {'stated' if shear.assumed else 'measured'} shear exponent"
        terms.append(("Height extrapolation", basis, sigma.height))
    if sigma.filling:
        terms.append(("Filled gaps", "Steps carried from other heights", sigma.filling))
    terms += [(name, "Given by the author", share) for name, share in sigma.other.items()]
    return terms + [
        (f"Future variability, {count(n, 'year')}", f"{yearly} / √{n}", sigma.future(n))
        for n in HORIZONS
    ]


def limitations(result: CorrectionResult) -> Section:
    """What a reader must not take the numbers for."""
    calibrated = result.settings.uncertainty_constants == UncertaintyConstants()
    constants = (
        "The constants of the correction's uncertainty were calibrated at sites in north-western "
        "Europe, few of them at hub height. In complex terrain or in other climates, the true "
        "uncertainty may differ."
        if calibrated
        else "The constants of the correction's uncertainty, listed in settings.toml, are not this "
        "version's own, so its calibration against measured outcomes does not apply."
    )
    items = [
        "The result holds for the place of the measurements. No flow model carries it elsewhere.",
        "Apart from any allowance that the method makes, the relation between site and reference "
        "is taken to have been the same in all years.",
        "The future climate is taken to be that of the long-term period.",
        constants,
        "Years are taken as independent. Calm or windy decades make the uncertainty of a long "
        "period larger than stated.",
        "The checks of the data are automatic. They cannot verify a sensor's calibration, mounting "
        "or surroundings.",
        "Predicted steps are estimates: the series suits means and distributions, and not extreme "
        "winds or turbulence.",
        "No compliance with any standard is claimed.",
    ]
    return Section("Limitations", [Bullets(items)])

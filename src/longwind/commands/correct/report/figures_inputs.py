"""Figures of what goes into a correction: the measurements and the references."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from longwind.commands.correct import views
from longwind.commands.correct.long_term import cut
from longwind.commands.correct.result import CorrectionResult
from longwind.core.climate import complete_years
from longwind.core.errors import InputError
from longwind.report.figures.general import month_axis, month_lines, scatter
from longwind.report.figures.style import (
    GREY,
    INK,
    SKY,
    legend,
    line_style,
    new_figure,
    styled,
)


@styled
def monthly_coverage(result: CorrectionResult) -> Figure:
    """The cleaned measurements' mean speed and coverage in each month."""
    months = views.months(result.site.series)
    figure, (above, below) = new_figure(2, height=2.6, sharex=True, height_ratios=[3, 2])
    place, few = np.arange(len(months)), len(months) <= 60
    above.plot(place, months["mean"], marker="o", markersize=3.5 if few else 1.5)
    above.set(ylabel="Mean speed [m/s]", ylim=(0, 1.1 * months["mean"].max()))
    below.bar(place, 100 * months["coverage"], width=0.8 if few else 1, color=SKY)
    below.set(ylabel="Coverage [%]", ylim=(0, 100))
    below.grid(False, axis="x")
    month_axis(below, months.index)
    figure.align_ylabels()
    return figure


@styled
def wind_shear(result: CorrectionResult) -> Figure:
    """The shear exponent with which the measurements were carried to hub height."""
    shear = result.site.shear
    if shear is None:
        raise InputError("This result has no shear; give correct a hub_height.")
    figure, (left, right) = new_figure(1, 2, height=2.4, width_ratios=[3, 2])
    table = shear.table
    mesh = left.pcolormesh(np.arange(24) + 0.5, table.index, table.to_numpy(), rasterized=True)
    left.set(xlabel="Hour of day [UTC]", ylabel="Direction [°]", xticks=range(0, 25, 6))
    left.set_yticks(range(0, 360, 90))
    left.grid(False)
    figure.colorbar(mesh, ax=left, label="Shear exponent [–]").outline.set_visible(False)
    month_lines(right, {"": shear.by_month}, "Added to the exponent [–]")
    return figure


@styled
def reference_agreement(result: CorrectionResult) -> Figure:
    """The site against the first reference, and their correlation at each time shift."""
    pairs, first = result.pairs, result.references[0]
    tried = first.search.correlations
    figure, axes = new_figure(1, 2) if tried else new_figure(width=3.6)
    scatter(axes[0], pairs.x, pairs.y, "Reference speed [m/s]", "Site speed [m/s]")
    axes[0].set(xlim=(0, None), ylim=(0, None))
    if tried:
        axes[1].plot(np.array(list(tried)) / 60, list(tried.values()))
        axes[1].axvline(first.shift_minutes / 60, **line_style(1), label="Shift applied")
        axes[1].set(xlabel="Site's clock ahead by [h]", ylabel="Correlation r [–]")
        axes[1].legend(loc="best")
    return figure


@styled
def wind_indices(result: CorrectionResult) -> Figure:
    """Monthly energy indices of site and first reference, in time and against each other."""
    indices = 100 * views.monthly_indices(result)
    figure, (left, right) = new_figure(1, 2, height=2.5, width_ratios=[2, 1])
    size = 3.5 if len(indices) <= 60 else 1.5
    for number, (name, values) in enumerate(indices.items()):
        look = line_style(number, marker=True)
        left.plot(values.to_numpy(), label=name.capitalize(), markersize=size, **look)
    left.axhline(100, color=GREY, linewidth=0.7)
    left.set(ylabel="Wind index [%]", ylim=(0, None))
    month_axis(left, indices.index, most=7)
    site, reference = (indices[name].to_numpy() for name in ("site", "reference"))
    scatter(right, reference, site, "Reference index [%]", "Site index [%]", diagonal=True)
    legend(figure)
    return figure


@styled
def reference_years(result: CorrectionResult) -> Figure:
    """Each reference's complete years within the long-term period, relative to their mean."""
    figure, [axes] = new_figure(height=2.3)
    axes.axhline(0, color=INK, linewidth=0.6)
    for number, reference in enumerate(result.references):
        years = complete_years(cut(reference.series, result.period))
        if len(years):
            years = years.reindex(range(years.index[0], years.index[-1] + 1))
            look = line_style(number, marker=True)
            axes.plot(years.index, 100 * (years / years.mean() - 1), label=reference.name, **look)
    axes.set(xlabel="Year", ylabel="Departure from the mean [%]")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    legend(figure)
    return figure

"""Figures of a correction's measurements, references and long-term climate."""

from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from longwind.commands.correct.result import CorrectionResult
from longwind.core.arrays import Floats
from longwind.core.climate import (
    by_calendar_month,
    by_hour,
    by_month,
    complete_years,
    joint_frequency,
    month_weights,
)
from longwind.core.directions import sector_centres
from longwind.core.errors import InputError
from longwind.core.messages import Option
from longwind.core.timestamps import HOUR
from longwind.core.wind_tables import has_directions
from longwind.report.figures.general import (
    distributions,
    hour_lines,
    month_axis,
    month_lines,
    scatter,
)
from longwind.report.figures.style import (
    BLUE,
    GREY,
    INK,
    SEQUENTIAL,
    SKY,
    legend,
    line_style,
    new_figure,
    styled,
)
from longwind.report.wording import count, number, speed
from longwind.validation.exceedance import HORIZONS, exceeded
from longwind.validation.residuals import monthly_indices

_ROSE_CLASSES = 5


@styled
def monthly_coverage(result: CorrectionResult) -> Figure:
    """The cleaned measurements' mean speed and coverage in each month.

    Parameters
    ----------
    result : CorrectionResult
        What `longwind.correct` returned.

    Returns
    -------
    matplotlib.figure.Figure
    """
    series = result.site.series
    months = by_month(series.index, series.speed, series.step)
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
    """The shear exponent with which the measurements were carried to hub height.

    Parameters
    ----------
    result : CorrectionResult
        What `longwind.correct` returned.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    InputError
        If the measurements were not carried to another height.
    """
    shear = result.site.shear
    if shear is None:
        raise InputError("This result has no shear.", remedy=["Give ", Option("hub_height"), "."])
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
    """The site against the first reference, and their correlation at each time shift.

    Parameters
    ----------
    result : CorrectionResult
        What `longwind.correct` returned.

    Returns
    -------
    matplotlib.figure.Figure
    """
    pairs, first = result.pairs, result.first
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
    """Monthly energy indices of site and first reference, in time and against each other.

    Parameters
    ----------
    result : CorrectionResult
        What `longwind.correct` returned.

    Returns
    -------
    matplotlib.figure.Figure
    """
    indices = 100 * monthly_indices(result.pairs, result.wind, result.period)
    figure, (left, right) = new_figure(1, 2, height=2.5, width_ratios=[2, 1])
    size = 3.5 if len(indices) <= 60 else 1.5
    for place, (name, values) in enumerate(indices.items()):
        look = line_style(place, marker=True)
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
    """Each reference's complete years within the long-term period, relative to their mean.

    Parameters
    ----------
    result : CorrectionResult
        What `longwind.correct` returned.

    Returns
    -------
    matplotlib.figure.Figure
    """
    figure, [axes] = new_figure(height=2.3)
    axes.axhline(0, color=INK, linewidth=0.6)
    for place, reference in enumerate(result.references):
        years = complete_years(result.period.cut(reference.series))
        if len(years):
            years = years.reindex(range(years.index[0], years.index[-1] + 1))
            look = line_style(place, marker=True)
            name = result.names.get(reference.name, reference.name)
            axes.plot(years.index, 100 * (years / years.mean() - 1), label=name, **look)
    axes.set(xlabel="Year", ylabel="Departure from the mean [%]")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    legend(figure)
    return figure


@styled
def annual_means(result: CorrectionResult) -> Figure:
    """The mean speed of each complete year, with the long-term mean and the concurrent period.

    Parameters
    ----------
    result : CorrectionResult
        What `longwind.correct` returned.

    Returns
    -------
    matplotlib.figure.Figure
    """
    years = complete_years(result.wind)
    figure, [axes] = new_figure(height=2.0)
    first, last = (t.year + (t.day_of_year - 1) / 365.25 for t in result.pairs.index[[0, -1]])
    axes.axvspan(first, last, color=BLUE, alpha=0.12, linewidth=0, label="Concurrent period")
    if len(years):
        years = years.reindex(range(years.index[0], years.index[-1] + 1))
        edges = np.append(years.index, years.index[-1] + 1)
        axes.stairs(years, edges, baseline=None, linewidth=1.5, label="Annual mean")
    axes.axhline(result.mean_speed, **line_style(1), label="Long-term mean")
    axes.set(ylabel="Mean speed [m/s]", xlabel="Year")
    axes.margins(x=0.02, y=0.15)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    legend(figure)
    return figure


@styled
def speed_distribution(result: CorrectionResult) -> Figure:
    """The long-term and the measured distribution of speed, and the long-term Weibull fit.

    Parameters
    ----------
    result : CorrectionResult
        What `longwind.correct` returned.

    Returns
    -------
    matplotlib.figure.Figure
    """
    wind, weibull = result.wind, result.weibull
    figure, [axes] = new_figure(height=2.4)
    top = np.ceil(np.nanquantile(wind.speed, 0.9999)) + 1
    # Bins centred on whole numbers show rounded station data without a shift.
    edges = np.arange(top + 1) - 0.5
    samples = {"Long term": wind.speed, "Measured": result.pairs.site.speed}
    weights = {"Long term": month_weights(wind.index, wind.speed)}
    distributions(axes, samples, edges=edges, weights=weights)
    speeds = np.linspace(0.1, edges[-1], 150)
    label = f"Weibull, A = {speed(weibull.scale)}, k = {number(weibull.shape)}"
    axes.plot(speeds, 100 * weibull.density(speeds), color=INK, linewidth=1.1, label=label)
    axes.set(xlim=(0, edges[-1]))
    legend(figure)
    return figure


@styled
def wind_roses(result: CorrectionResult) -> Figure:
    """The measured and the long-term share of time by direction and speed.

    Parameters
    ----------
    result : CorrectionResult
        What `longwind.correct` returned.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    InputError
        If the long-term series has no directions.
    """
    site, wind = result.pairs.site, result.wind
    if not has_directions(wind):
        raise InputError("This result has no directions, and so no wind rose.")
    width = max(1, round(result.mean_speed / 2.5))
    edges = width * np.arange(1.0, _ROSE_CLASSES + 1)
    weighted = {
        "Measured": (site, np.full(len(site.frame), 1 / site.frame["speed"].count())),
        "Long term": (wind, month_weights(wind.index, wind.speed)),
    }
    tables = {
        name: 100 * joint_frequency(series.speed, series.direction, weight, edges)[:, :-1]
        for name, (series, weight) in weighted.items()
        if has_directions(series)
    }
    figure, axes = new_figure(1, len(tables), height=3.1, subplot_kw={"projection": "polar"})
    reach = max(table.sum(axis=0).max() for table in tables.values())
    labels = [f"{edge - width:g}–{edge:g} m/s" for edge in edges[:-1]]
    for panel, (name, table) in zip(axes, tables.items(), strict=True):
        _rose(panel, table, [*labels, f"≥ {edges[-2]:g} m/s"], reach)
        panel.set_title(name)
    legend(figure)
    return figure


def _rose(axes: Any, table: Floats, labels: list[str], reach: float) -> None:
    angles = np.radians(sector_centres(table.shape[1]))
    arc = np.append(np.linspace(-0.45, 0.45, 7), np.nan) * angles[1]
    colours = matplotlib.colormaps[SEQUENTIAL](np.linspace(0.92, 0.05, len(table)))
    for shares, top, colour, label in zip(table, table.cumsum(0), colours, labels, strict=True):
        look = {"facecolor": colour, "edgecolor": "white", "linewidth": 0.3}
        # One outline for all the sectors draws far faster than a bar for each.
        outer, inner = (np.repeat(radius, len(arc)) for radius in (top, top - shares))
        turns = np.add.outer(angles, arc).ravel()
        axes.fill_between(turns, inner, outer, ~np.isnan(turns), label=label, **look)
    axes.set(theta_zero_location="N", theta_direction=-1, axisbelow=False, ylim=(0, 1.05 * reach))
    axes.set_xticks(np.radians(np.arange(0, 360, 45)), ["N", "", "E", "", "S", "", "W", ""])
    axes.tick_params(axis="x", pad=-1)
    axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10], prune="lower"))
    axes.yaxis.set_major_formatter("{x:g} %")
    for label in axes.get_yticklabels():
        label.set_bbox({"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 0.8})
    # The scale goes where the petals are shortest.
    beside_diagonals = table.sum(axis=0).reshape(4, -1)[:, 1:].max(axis=1)
    axes.set_rlabel_position(45 + 90 * beside_diagonals.argmin())


@styled
def time_patterns(result: CorrectionResult) -> Figure:
    """The seasonal and, if the step allows, the diurnal cycle: long-term and measured.

    Parameters
    ----------
    result : CorrectionResult
        What `longwind.correct` returned.

    Returns
    -------
    matplotlib.figure.Figure
    """
    both = {"Long term": result.wind, "Measured": result.pairs.site}
    hourly = result.wind.step.value <= 6 * HOUR
    figure, axes = new_figure(1, 1 + hourly, height=2.4)
    label = "Mean speed [m/s]"
    month_lines(axes[0], {n: by_calendar_month(s.index, s.speed) for n, s in both.items()}, label)
    if hourly:
        hour_lines(axes[1], {n: by_hour(s.index, s.speed) for n, s in both.items()}, label)
    legend(figure)
    return figure


@styled
def exceedance_curves(result: CorrectionResult) -> Figure:
    """The probability that the mean speed over 1, 10 and 20 years exceeds each value.

    Parameters
    ----------
    result : CorrectionResult
        What `longwind.correct` returned.

    Returns
    -------
    matplotlib.figure.Figure
    """
    figure, [axes] = new_figure(height=2.3)
    levels = 50 + 49.5 * np.sin(np.linspace(-np.pi / 2, np.pi / 2, 81))
    for place, years in enumerate(HORIZONS):
        speeds = [exceeded(result.mean_speed, result.uncertainty.total(years), p) for p in levels]
        axes.plot(speeds, levels, label=f"Over {count(years, 'year')}", **line_style(place))
    axes.set(xlabel="Mean speed [m/s]", ylabel="Probability of exceeding [%]", ylim=(0, 100))
    axes.set_yticks([0, 10, 25, 50, 75, 90, 100])
    legend(figure)
    return figure

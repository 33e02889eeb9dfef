"""Figures of the long-term climate that a correction arrives at."""

from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from longwind.commands.correct import views
from longwind.commands.correct.result import CorrectionResult
from longwind.core.arrays import Floats
from longwind.core.climate import (
    by_calendar_month,
    by_hour,
    complete_years,
    joint_frequency,
    month_weights,
)
from longwind.core.directions import sector_centres
from longwind.core.errors import InputError
from longwind.core.timestamps import HOUR
from longwind.report.figures.general import distributions, hour_lines, month_lines
from longwind.report.figures.style import (
    BLUE,
    INK,
    SEQUENTIAL,
    legend,
    line_style,
    new_figure,
    styled,
)
from longwind.report.wording import count, number, speed
from longwind.validation.exceedance import HORIZONS, exceeded

_ROSE_CLASSES = 5


@styled
def annual_means(result: CorrectionResult) -> Figure:
    """The mean speed of each complete year, with the long-term mean and the concurrent period."""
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
    """The long-term and the measured distribution of speed, and the long-term Weibull fit."""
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
    """The measured and the long-term share of time by direction and speed."""
    site, wind = result.pairs.site, result.wind
    if not views.has_directions(wind):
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
        if views.has_directions(series)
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
    colours = matplotlib.colormaps[SEQUENTIAL](np.linspace(0.92, 0.05, len(table)))
    # One outline for each speed class: out from the centre, along each petal's arc, and back.
    arc = 0.45 * angles[1] * np.array([-1, -1, -0.5, 0, 0.5, 1, 1])
    outline, on_arc = np.add.outer(angles, arc).ravel(), [0, 1, 1, 1, 1, 1, 0]
    for layer, (top, label) in enumerate(zip(table.cumsum(axis=0), labels, strict=True)):
        look = {"facecolor": colours[layer], "edgecolor": "white", "linewidth": 0.3}
        axes.fill(
            outline, np.outer(top, on_arc).ravel(), label=label, zorder=2 - layer / 10, **look
        )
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
    """The long-term and the measured mean speed by month and, if the step allows, by hour."""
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
    """The probability that the mean speed over 1, 10 and 20 years exceeds each value."""
    figure, [axes] = new_figure(height=2.3)
    levels = 50 + 49.5 * np.sin(np.linspace(-np.pi / 2, np.pi / 2, 81))
    for place, years in enumerate(HORIZONS):
        speeds = [exceeded(result.mean_speed, result.uncertainty.total(years), p) for p in levels]
        axes.plot(speeds, levels, label=f"Over {count(years, 'year')}", **line_style(place))
    axes.set(xlabel="Mean speed [m/s]", ylabel="Probability of exceeding [%]", ylim=(0, 100))
    axes.set_yticks([0, 10, 25, 50, 75, 90, 100])
    legend(figure)
    return figure

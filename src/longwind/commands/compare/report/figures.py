"""The figures of a comparison of methods. `methods` names those to draw, besides the baseline."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from longwind.commands.compare.result import Comparison
from longwind.core.timestamps import MONTH_NAMES
from longwind.report import wording
from longwind.report.figures.general import hour_month_map, scatter
from longwind.report.figures.style import (
    BLUE,
    GREY,
    INK,
    legend,
    line_style,
    new_figure,
    short,
    styled,
)
from longwind.validation.summary import QUANTITIES, side_by_side
from longwind.validation.trials import BASELINE


@styled
def mean_errors(result: Comparison, months: int) -> Figure:
    """Bars of each method's mean absolute error, best first."""
    methods = [*result.ranking(months), BASELINE]
    rows = _at(result.summary, months).set_index("method").loc[methods]
    figure, panels = new_figure(1, 2, height=min(0.7 + 0.2 * len(methods), 8), sharey=True)
    colours = [BLUE] * (len(methods) - 1) + [GREY]
    for axes, quantity in zip(panels, QUANTITIES, strict=True):
        bars = axes.barh(range(len(methods)), 100 * rows[f"{quantity}_mae"], 0.65, color=colours)
        axes.bar_label(bars, fmt="%.2f", padding=2)
        axes.set_xlabel(f"Mean absolute error in {quantity} [%]")
        axes.margins(x=0.12)
        axes.grid(False, axis="y")
    panels[0].set_yticks(range(len(methods)), [short(method) for method in methods])
    panels[0].invert_yaxis()
    return figure


@styled
def error_by_length(result: Comparison, methods: Sequence[str]) -> Figure:
    """Mean absolute error against the length of the campaign."""
    figure, panels = new_figure(1, 2, height=2.9)
    for axes, quantity in zip(panels, QUANTITIES, strict=True):
        _method_lines(axes, result.summary, "months", f"{quantity}_mae", methods)
        axes.set(xlabel="Campaign length [months]", ylim=(0, None))
        axes.set_ylabel(f"Mean absolute error in {quantity} [%]")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 3, 6, 10]))
    legend(figure)
    return figure


@styled
def error_by_start_month(result: Comparison, methods: Sequence[str], months: int) -> Figure:
    """Mean and mean absolute error in speed against the month in which the campaign starts."""
    figure, panels = new_figure(1, 2, height=2.5)
    rows = _at(result.by_start_month, months)
    rows = rows[rows["method"] != BASELINE]
    starts = sorted(rows["start_month"].unique())
    for axes, column, name in zip(panels, ("bias", "mae"), ("Mean", "Mean absolute"), strict=True):
        _method_lines(axes, rows, "start_month", f"speed_{column}", methods)
        axes.set(xlabel="First month of the campaign", ylabel=f"{name} error in speed [%]")
        axes.set_xticks(starts, [MONTH_NAMES[month - 1] for month in starts])
    _zero_line(panels[0])
    panels[1].set_ylim(bottom=0)
    legend(figure)
    return figure


@styled
def error_scatter(result: Comparison, methods: Sequence[str], months: int, quantity: str) -> Figure:
    """Each pair of methods' errors against each other, a point for each campaign of each site."""
    errors = 100 * side_by_side(_at(result.errors, months), quantity)
    found = _at(result.error_correlations, months).set_index(["first", "second"])[quantity]
    pairs = list(combinations(methods, 2))
    rows = math.ceil(len(pairs) / 3)
    figure, panels = new_figure(rows, 3, height=2.1 * rows)
    for axes, pair in zip(panels, pairs, strict=False):
        x, y = (errors[method].to_numpy() for method in pair)
        x_label, y_label = (f"{short(method, 28)} [%]" for method in pair)
        scatter(axes, x, y, x_label, y_label, diagonal=True)
        axes.set_title(f"r = {wording.number(found[pair])}")
    for axes in panels[len(pairs) :]:
        axes.set_axis_off()
    return figure


@styled
def site_panels(
    result: Comparison, methods: Sequence[str], months: int, sites: Sequence[dict[str, Any]]
) -> Figure:
    """A row for each site: errors by year, errors against each other, and the bias factors."""
    ratios = [1.35, 0.9, 1.1]
    figure, panels = new_figure(len(sites), 3, height=0.3 + 1.9 * len(sites), width_ratios=ratios)
    errors = _at(result.errors, months)
    for number, site in enumerate(sites):
        years, against, factors = panels[3 * number : 3 * number + 3]
        own = errors[errors["site"] == site["name"]]
        _errors_by_year(years, own, methods)
        years.set_title(short(site["name"]), fontweight="bold")
        _against_first(against, own, methods)
        values = np.array(site["bias_factors"] or np.full((12, 24), np.nan), dtype=float)
        hour_month_map(factors, values, "Site / reference")
        factors.set_yticks(np.arange(0, 12, 2) + 0.5, MONTH_NAMES[::2])
    legend(figure, *panels[::3])
    return figure


def _errors_by_year(axes: Axes, errors: pd.DataFrame, methods: Sequence[str]) -> None:
    year = errors["start"].dt.year + (errors["start"].dt.month - 1) / 12
    _method_lines(axes, errors.assign(year=year), "year", "speed_error", methods)
    _zero_line(axes)
    axes.set(xlabel="Start of the campaign", ylabel="Error in speed [%]")
    axes.set_xlim(math.floor(year.min()) - 0.4, year.max() + 0.4)
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))


def _against_first(axes: Axes, errors: pd.DataFrame, methods: Sequence[str]) -> None:
    """The other methods' errors against the first's; with one method, it against the baseline."""
    table = 100 * side_by_side(errors, "speed")
    first = methods[0] if len(methods) > 1 else BASELINE
    for number, method in enumerate(methods):
        if method != first:
            look: Any = line_style(number, marker=True) | {"linestyle": "none", "markersize": 2.8}
            axes.plot(table[first], table[method], **look)
    axes.axline((0, 0), slope=1, color=INK, linewidth=0.7, linestyle="--")
    others = "Other methods" if len(methods) > 1 else "Corrected"
    axes.set(xlabel=f"{short(first, 22)} [%]", ylabel=f"{others} [%]")


def _method_lines(axes: Axes, rows: pd.DataFrame, x: str, y: str, methods: Sequence[str]) -> None:
    looks: Any = {BASELINE: {"color": GREY, "linewidth": 0.7, "marker": ".", "alpha": 0.7}}
    for number, method in enumerate(methods):
        looks[method] = line_style(number, marker=True) | {"linewidth": 1.0, "markersize": 2.8}
    for method, look in looks.items():
        if len(own := rows[rows["method"] == method]):
            axes.plot(own[x], 100 * own[y], label=method, **look)


def _zero_line(axes: Axes) -> None:
    axes.axhline(0, color=INK, linewidth=0.6, zorder=1)


def _at(rows: pd.DataFrame, months: int) -> pd.DataFrame:
    return rows[rows["months"] == months]

"""Plots that several reports need. Each draws on axes from `style.new_figure`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, LogNorm

from longwind.core.arrays import Floats
from longwind.core.statistics import concurrent
from longwind.core.timestamps import MONTH_NAMES
from longwind.report.figures.style import BLUE, DIVERGING, PALE, SEQUENTIAL, line_style, styled

_FEW_POINTS = 1500
_DENSITY = LinearSegmentedColormap.from_list("density", ["#D5E6F2", BLUE, "#06263B"])


@styled
def hour_month_map(axes: Axes, values: Floats, label: str, *, centre: float | None = None) -> None:
    """A heat map of 12 months (rows) by 24 hours (columns); missing cells are grey.

    `label` names the colour bar with its unit. Colours diverge from `centre` if it is given.
    """
    colours: dict[str, Any] = {"cmap": SEQUENTIAL}
    if centre is not None:
        reach = float(np.abs(values[np.isfinite(values)] - centre).max(initial=0.0)) or 0.01
        colours = {"cmap": DIVERGING, "vmin": centre - reach, "vmax": centre + reach}
    cells = np.ma.masked_invalid(values)
    mesh = axes.pcolormesh(np.arange(25), np.arange(13), cells, rasterized=True, **colours)
    axes.set(xlabel="Hour of day [UTC]", xticks=range(0, 25, 6), ylim=(12, 0), facecolor=PALE)
    axes.set_yticks(np.arange(12) + 0.5, MONTH_NAMES)
    axes.grid(False)
    axes.figure.colorbar(mesh, ax=axes, label=label).outline.set_visible(False)


@styled
def distributions(
    axes: Axes,
    samples: Mapping[str, Floats],
    label: str = "Wind speed [m/s]",
    *,
    edges: Floats,
    weights: Mapping[str, Floats] | None = None,
    looks: Mapping[str, dict[str, Any]] | None = None,
) -> None:
    """Overlaid histograms in percent, the first filled; `looks` overrides the others' lines."""
    for number, (name, values) in enumerate(samples.items()):
        valid = ~np.isnan(values)
        weight = (weights or {}).get(name, np.ones(len(values)))[valid]
        shares = 100 * np.histogram(values[valid], edges, weights=weight)[0] / (weight.sum() or 1)
        line = line_style(number) | (looks or {}).get(name, {})
        look = line if number else {"fill": True, "color": BLUE, "alpha": 0.3, "linewidth": 0}
        axes.stairs(shares, edges, label=name, **{"linewidth": 1.3} | look)
    axes.set(xlabel=label, ylabel="Share of time [%]", xlim=(edges[0], edges[-1]))


@styled
def month_lines(axes: Axes, lines: Mapping[str, Floats], label: str) -> None:
    """Lines of twelve values, January first; `label` names the quantity and its unit."""
    for number, (name, values) in enumerate(lines.items()):
        axes.plot(np.arange(12), values, label=name, **line_style(number, marker=True))
    narrow = axes.get_position().width < 0.5
    axes.set_xticks(np.arange(12), [name[0] if narrow else name for name in MONTH_NAMES])
    axes.set(xlabel="Month", ylabel=label, xlim=(-0.5, 11.5))


@styled
def hour_lines(axes: Axes, lines: Mapping[str, Floats], label: str, clock: str = "UTC") -> None:
    """Lines of 24 values, midnight first; `label` names the quantity and its unit."""
    for number, (name, values) in enumerate(lines.items()):
        known = np.isfinite(values)
        look = line_style(number, marker=not known.all())
        axes.plot(np.flatnonzero(known), values[known], label=name, **look)
    axes.set(xlabel=f"Hour of day [{clock}]", ylabel=label, xticks=range(0, 24, 3), xlim=(0, 23))


def month_axis(axes: Axes, months: pd.DatetimeIndex, most: int = 12) -> None:
    """Label an axis whose positions 0, 1, 2 … are consecutive months, with about `most` ticks."""
    stride = next((n for n in (1, 2, 3, 6, 12, 24, 60) if len(months) <= n * most), 120)
    ticks = [i for i, t in enumerate(months) if (12 * t.year + t.month - 1) % stride == 0]
    labels = [
        f"{MONTH_NAMES[t.month - 1]}\n{t.year}" if stride < 12 else str(t.year)
        for t in months[ticks]
    ]
    axes.set_xticks(ticks, labels)
    axes.set_xlim(-0.6, len(months) - 0.4)


@styled
def scatter(
    axes: Axes, x: Floats, y: Floats, x_label: str, y_label: str, *, diagonal: bool = False
) -> None:
    """The valid pairs as points or, when there are many, as a density that darkens with count.

    `diagonal` adds the line y = x.
    """
    x, y = concurrent(x, y)
    if len(x) <= _FEW_POINTS:
        size = 3.5 if len(x) < 200 else 2
        axes.plot(x, y, "o", color=BLUE, alpha=0.55, markersize=size, markeredgewidth=0)
    else:
        counts, x_edges, y_edges = np.histogram2d(x, y, [_cells(x), _cells(y)])
        shown = np.ma.masked_equal(counts.T, 0)
        norm = LogNorm(1, max(counts.max(), 2))
        axes.pcolormesh(x_edges, y_edges, shown, cmap=_DENSITY, norm=norm, rasterized=True)
    if diagonal and len(x):
        axes.axline((x.mean(), x.mean()), slope=1, color="black", linewidth=0.7, linestyle="--")
    axes.set(xlabel=x_label, ylabel=y_label)


def _cells(values: Floats, most: int = 60) -> Floats:
    """Edges for a density plot. Coarsely rounded data get wider cells, and so no empty stripes."""
    distinct = np.unique(values)
    if len(distinct) < 2:
        return distinct[0] + np.array([-0.5, 0.5])
    resolution = float(np.median(np.diff(distinct)))
    width = resolution * np.ceil(np.ptp(distinct) / most / resolution)
    return np.arange(distinct[0] - resolution / 2, distinct[-1] + width, width)

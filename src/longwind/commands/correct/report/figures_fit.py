"""Figures that check a correction's fit."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from longwind.commands.correct.result import CorrectionResult
from longwind.core.climate import by_month
from longwind.core.errors import InputError
from longwind.core.weibull import fit_weibull
from longwind.core.wind_tables import FEWEST_VALUES
from longwind.estimators.description import describe
from longwind.report.figures.general import hour_lines, hour_month_map, month_lines, scatter
from longwind.report.figures.style import (
    BLUE,
    GREY,
    INK,
    VERMILION,
    legend,
    line_style,
    new_figure,
    short,
    styled,
)
from longwind.validation.residuals import binned_means, reference_sectors


def _sector_panels(
    result: CorrectionResult, x_label: str, y_label: str
) -> tuple[Figure, list[Any]]:
    """A panel and its concurrent steps for each sector, or one for all without directions."""
    sectors = reference_sectors(result.pairs)
    if len(sectors) > 1:
        figure, axes = new_figure(3, 4, height=4.2, sharex=True, sharey=True)
    else:
        figure, axes = new_figure(width=3.6)
    for panel, name in zip(axes, sectors, strict=False):
        panel.set_title(name if len(axes) > 1 else "", pad=2)
        panel.locator_params(nbins=4 if len(axes) > 1 else 7, steps=[1, 2, 5, 10])
        panel.set(xlabel=x_label, ylabel=y_label)
        panel.label_outer()
        if len(axes) > 1:
            panel.xaxis.set_label_coords(0.5, -0.24)
            panel.yaxis.set_label_coords(-0.2, 0.5)
    return figure, list(zip(axes, sectors.values(), strict=False))


@styled
def sector_fits(result: CorrectionResult) -> Figure:
    """The concurrent speeds in each sector of the first reference, with the mean of the fit.

    Parameters
    ----------
    result : CorrectionResult
        What `longwind.correct` returned.

    Returns
    -------
    matplotlib.figure.Figure
    """
    figure, panels = _sector_panels(result, "Reference [m/s]", "Site [m/s]")
    for axes, rows in panels:
        x, fitted = result.pairs.x[rows], result.residuals.fitted[rows]
        _dots(axes, x, result.pairs.y[rows], 1.6)
        axes.plot(*binned_means(x, fitted), color=VERMILION, label="Mean of the fit")
    panels[0][0].set(xlim=(0, 1.03 * result.pairs.x.max()), ylim=(0, 1.03 * result.pairs.y.max()))
    legend(figure)
    return figure


def _dots(axes: Any, x: Any, y: Any, size: float, strength: float = 1.0) -> None:
    """Points that are the fainter, the more there are."""
    alpha = min(float(np.clip(12 / np.sqrt(len(x) + 1), 0.08, 0.8)) * strength, 1)
    axes.plot(x, y, "o", markersize=size, markeredgewidth=0, alpha=alpha, rasterized=True)


@styled
def sector_weibulls(result: CorrectionResult) -> Figure:
    """Each sector's concurrent histograms under their empirical Weibull densities.

    Parameters
    ----------
    result : CorrectionResult
        What `longwind.correct` returned.

    Returns
    -------
    matplotlib.figure.Figure
    """
    figure, panels = _sector_panels(result, "Speed [m/s]", "Density [% per m/s]")
    x, y = result.pairs.x, result.pairs.y
    top = np.ceil(max(np.quantile(speed, 0.999) for speed in (x, y))) + 1
    edges, speeds = np.arange(top + 2) - 0.5, np.linspace(0.25, top, 60)
    for axes, rows in panels:
        for number, (name, sample) in enumerate({"Site": y[rows], "Reference": x[rows]}.items()):
            if len(sample) >= FEWEST_VALUES and np.ptp(sample) > 0:
                look, shares = line_style(number), np.histogram(sample, edges)[0] / len(sample)
                axes.stairs(100 * shares, edges, fill=True, alpha=0.25, color=look["color"])
                density = 100 * fit_weibull(sample).density(speeds)
                axes.plot(speeds, density, label=name, linewidth=1, **look)
    panels[0][0].set_xlim(0, top)
    legend(figure)
    return figure


@styled
def bias_factors(result: CorrectionResult) -> Figure:
    """The factors of a method by hour, by month, or by both.

    Parameters
    ----------
    result : CorrectionResult
        What `longwind.correct` returned.

    Returns
    -------
    matplotlib.figure.Figure
    """
    factors, label = describe(result.model).factors, "Factor [–]"
    if factors is None:
        raise InputError(f"{result.method} has no bias factors; the bias-… methods do.")
    figure, [axes] = new_figure(height=2.6 if factors.ndim == 2 else 2)
    if factors.ndim == 2:
        hour_month_map(axes, factors, label)
    else:
        (month_lines if len(factors) == 12 else hour_lines)(axes, {"": factors}, label)
    return figure


@styled
def residuals(result: CorrectionResult) -> Figure:
    """Measured minus fitted speed, against the fitted speed and against time.

    Parameters
    ----------
    result : CorrectionResult
        What `longwind.correct` returned.

    Returns
    -------
    matplotlib.figure.Figure
    """
    found = result.residuals
    figure, (left, right) = new_figure(1, 2, height=2.5, sharey=True, width_ratios=[2, 3])
    scatter(left, found.fitted, found.residuals, "Fitted speed [m/s]", "Residual [m/s]")
    _dots(right, found.index.tz_localize(None).to_numpy(), found.residuals, 1.5, strength=1.5)
    right.set_xlabel("Time [UTC]")
    ticks = right.xaxis.get_major_locator()
    ticks.minticks, ticks.maxticks = 3, dict.fromkeys(range(7), 8)
    for axes in (left, right):
        axes.axhline(0, color=INK, linewidth=0.6)
    left.plot(*binned_means(found.fitted, found.residuals), color=VERMILION)
    months = by_month(found.index, found.residuals, result.pairs.site.step)
    middles = months.index.tz_localize(None).to_numpy() + np.timedelta64(15, "D")
    means = months["mean"].where(months["coverage"] > 0.5)
    right.plot(middles, means, color=VERMILION, label="Mean in each 1 m/s bin, and in each month")
    legend(figure)
    return figure


@styled
def method_means(result: CorrectionResult) -> Figure:
    """Every method's long-term mean, against the 90 % interval of the correction.

    Parameters
    ----------
    result : CorrectionResult
        What `longwind.correct` returned.

    Returns
    -------
    matplotlib.figure.Figure
    """
    means = result.evidence.methods["mean_speed"].dropna().sort_values()
    figure, [axes] = new_figure(height=0.6 + 0.135 * len(means))
    axes.axvspan(*result.interval, color=BLUE, alpha=0.1, linewidth=0)
    axes.axvline(result.mean_speed, color=BLUE, linewidth=0.8)
    place, chosen = np.arange(len(means)), means.index == result.method
    axes.plot(means[~chosen], place[~chosen], "o", color=GREY)
    axes.plot(means[chosen], place[chosen], "D", color=BLUE, markersize=5)
    axes.set_yticks(place, [short(name) for name in means.index])
    for label, own in zip(axes.get_yticklabels(), chosen, strict=True):
        label.set(fontweight="bold" if own else "normal", color=INK)
    axes.set(xlabel="Long-term mean speed [m/s]", ylim=(-0.7, len(means) - 0.3))
    return figure

"""Synthetic wind against observed. Each function takes its series by name, the yardstick first."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from longwind.core.arrays import Floats
from longwind.report.figures.general import hour_lines, month_lines
from longwind.report.figures.style import GREY, legend, line_style, new_figure, short, styled
from longwind.synthesis.evaluation import (
    DAILY_EDGES,
    HOURLY_EDGES,
    LULL_HOURS,
    SPEED_EDGES,
    STEP_EDGES,
    Correlations,
    Measures,
)

Series = Mapping[str, Measures]


@styled
def climate_figure(series: Series, clock: str) -> Figure:
    """The distribution of speed, and its seasonal and diurnal cycles."""
    figure, (speeds, months, hours) = new_figure(1, 3, height=2.4)
    shares = {name: one.speed_histogram for name, one in series.items()}
    _histograms(speeds, shares, SPEED_EDGES, "Wind speed [m/s]", "hours")
    seen = np.flatnonzero(np.max(list(shares.values()), axis=0) > 1e-4)
    speeds.set_xlim(0, SPEED_EDGES[seen[-1] + 1])
    label = "Mean speed [m/s]"
    month_lines(months, {name: one.by_month for name, one in series.items()}, label)
    hour_lines(hours, {name: one.by_hour for name, one in series.items()}, label, clock)
    hours.set_xticks(range(0, 24, 6))
    legend(figure, hours)
    return figure


@styled
def persistence_figure(series: Series, lull_speed: float) -> Figure:
    """Autocorrelation, hourly steps and the length of lulls."""
    figure, (lags, steps, lulls) = new_figure(1, 3, height=2.4)
    middles = STEP_EDGES[:-1] + 0.5
    for number, (name, one) in enumerate(series.items()):
        lags.plot(one.autocorrelation, label=name, **line_style(number))
        steps.plot(middles[1:-1], _positive(100 * one.step_histogram[1:-1]), **line_style(number))
        lulls.plot(LULL_HOURS, _positive(one.lulls), **line_style(number, marker=True))
    days = range(0, 121, 24)
    lags.set(xlabel="Lag [h]", ylabel="Autocorrelation", xticks=days)
    steps.set(xlabel="Change in an hour [m/s]", ylabel="Share of hours [%]")
    lulls.set(xlabel=f"Hours below {lull_speed:g} m/s", xticks=days)
    lulls.set_ylabel("Lulls a year, this long or longer")
    _logarithmic(steps, 1e-3, 100)
    _logarithmic(lulls, 1e-2, 3000)
    legend(figure, lags)
    return figure


@styled
def power_figure(series: Series, clock: str) -> Figure:
    """Histograms of daily and hourly capacity factor, and of the hour of each day's highest."""
    figure, (daily, peaks, hourly) = new_figure(1, 3, height=2.4)
    shares = {name: one.daily_histogram for name, one in series.items()}
    _histograms(daily, shares, 100 * DAILY_EDGES, "Daily capacity factor [%]", "days")
    shares = {name: one.peak_hour_histogram for name, one in series.items()}
    _histograms(peaks, shares, np.arange(25.0), f"Hour of the day's peak [{clock}]", "days")
    peaks.set_xticks(range(0, 25, 6))
    shares = {name: one.hourly_histogram for name, one in series.items()}
    _histograms(hourly, shares, 100 * HOURLY_EDGES, "Hourly capacity factor [%]", "hours")
    _logarithmic(hourly, 0.05, 100)
    legend(figure, daily)
    return figure


@styled
def sample_figure(samples: Mapping[str, Floats]) -> Figure:
    """A stretch of hourly speeds from each series, one below the other."""
    figure, axes = new_figure(
        len(samples), height=0.5 + 1.1 * len(samples), sharex=True, sharey=True
    )
    for number, (one, (name, speed)) in enumerate(zip(axes, samples.items(), strict=True)):
        one.plot(
            np.arange(len(speed)) / 24, speed, color=line_style(number)["color"], linewidth=0.8
        )
        one.set(title=short(name, 80), ylabel="Speed [m/s]", xlim=(0, len(speed) / 24))
    axes[-1].set(xlabel="Day", xticks=range(0, len(speed) // 24 + 1, 7), ylim=(0, None))
    return figure


@styled
def correlation_figure(series: Mapping[str, Correlations]) -> Figure:
    """Each pair of sites' correlation in the later series against that in the first."""
    figure, axes = new_figure(1, 3, height=2.6)
    (yardstick, wanted), *others = series.items()
    pairs = np.triu_indices(len(wanted.daily_speed), 1)
    titles = ("Daily mean speed", "Hourly speed", "Hourly power")
    for kind, (one, title) in enumerate(zip(axes, titles, strict=True)):
        for number, (name, found) in enumerate(others, 1):
            look: dict[str, Any] = line_style(number, marker=True) | {"linestyle": ""}
            one.plot(wanted[kind][pairs], found[kind][pairs], label=name, zorder=9 - number, **look)
        one.axline((1, 1), slope=1, color=GREY, linewidth=0.7)
        lowest = np.nanmin([0, *(np.nanmin(found[kind]) for found in series.values())])
        limits = lowest - 0.05, 1.05
        one.set(title=title, xlabel=f"Correlation: {yardstick}", xlim=limits, ylim=limits)
    axes[0].set_ylabel("Correlation: model")
    legend(figure, axes[0])
    return figure


def _histograms(
    axes: Axes, shares: Mapping[str, Floats], edges: Floats, label: str, counted: str
) -> None:
    for number, (name, values) in enumerate(shares.items()):
        look: dict[str, Any] = line_style(number) | {"linewidth": 1.0}
        if not number:
            look = {"color": look["color"], "fill": True, "alpha": 0.3, "linewidth": 0}
        axes.stairs(100 * np.nan_to_num(values), edges, label=name, **look)
    axes.set(xlabel=label, ylabel=f"Share of {counted} [%]", xlim=(edges[0], edges[-1]))


def _positive(values: Floats) -> Floats:
    return np.where(values > 0, values, np.nan)


def _logarithmic(axes: Axes, low: float, high: float) -> None:
    axes.set_ylim(low, high)
    axes.set_yscale("log")
    axes.yaxis.set_major_formatter(lambda value, _: f"{value:g}")
    axes.yaxis.set_minor_formatter(NullFormatter())

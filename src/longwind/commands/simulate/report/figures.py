"""The figures of `simulate`. Frames hold kW, and the figures show MW."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from longwind.core.arrays import Floats
from longwind.core.statistics import correlation
from longwind.core.timestamps import MONTH_NAMES
from longwind.power.fleet.plants import FarmCurve
from longwind.power.long_run import COMPLETE, LongRun
from longwind.report.figures.general import distributions, hour_month_map, scatter
from longwind.report.figures.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PALETTE,
    VERMILION,
    legend,
    line_style,
    new_figure,
    short,
    styled,
)
from longwind.report.wording import number

_LOOKS: dict[str, dict[str, Any]] = {
    "observed": {"color": INK, "linestyle": "-"},
    "none": {"color": ORANGE, "linestyle": ":"},
    "speed": {"color": GREEN, "linestyle": "-."},
    "power": {"color": VERMILION, "linestyle": "--"},
    "both": {"color": BLUE, "linestyle": "-"},
}
POINTS_FOR_CONTOURS = 1000

_POWER = "Power [MW]"


def _draw_variants(axes: Axes, frame: pd.DataFrame, **look: Any) -> None:
    """A line for each column, the observed one on top, against time."""
    for name, values in frame.items():
        order = 3 if name == "observed" else 2
        axes.plot(
            frame.index.tz_localize(None), values, label=name, zorder=order, **_LOOKS[name] | look
        )


def _draw_boxes(axes: Axes, samples: Mapping[str, Any], colours: list[str] | None = None) -> None:
    """Box plots without outliers; missing values are left out."""
    arrays = [np.ravel(values)[~np.isnan(np.ravel(values))] for values in samples.values()]
    drawn = axes.boxplot(
        arrays, showfliers=False, patch_artist=True, widths=0.6, medianprops={"color": INK}
    )
    for box, colour in zip(drawn["boxes"], colours or [BLUE] * len(arrays), strict=True):
        box.set(facecolor=colour, alpha=0.45)
    axes.set_xticks(range(1, len(arrays) + 1), list(samples))
    axes.grid(False, axis="x")


def _valid_span(frame: pd.DataFrame | pd.Series) -> Any:
    return frame.loc[frame.first_valid_index() : frame.last_valid_index()]


@styled
def curves(curve: FarmCurve) -> Figure:
    """Per unit of capacity, the first types' published curves and the one in use; efficiencies."""
    speed, losses = np.arange(0, 35.01, 0.05), curve.efficiencies()
    turbines = [group.turbine for group in curve.groups[:4]]
    shares = {turbine.name: turbine.curve(speed) / turbine.nameplate for turbine in turbines}
    used = curve.power(speed, turbines[0].density) / curve.capacity
    if not any(np.allclose(used, share) for share in shares.values()):
        shares["As simulated"] = used
    figure, axes = new_figure(1, 1 + bool(losses), height=2.4)
    for order, (name, share) in enumerate(shares.items()):
        axes[0].plot(speed, 100 * share, label=name, **line_style(order))
    axes[0].set(xlabel="Free wind speed at the hub [m/s]", ylabel="Power [% of capacity]")
    speed = np.arange(0, 25.1, 0.25)
    for name, loss in losses.items():
        axes[1].plot(speed, 100 * loss(speed), color=INK)
        axes[1].set(xlabel="Wind speed [m/s]", ylabel=f"{name} [%]")
    legend(figure)
    return figure


@styled
def regions(power: pd.DataFrame) -> Figure:
    """Monthly means of the largest regions."""
    figure, (axes,) = new_figure(height=2.4)
    largest = power[power.mean().nlargest(len(PALETTE)).index].resample("MS").mean() / 1000
    for order, (name, values) in enumerate(largest.items()):
        look = line_style(order, marker=len(values) < 4)
        axes.plot(values.index.tz_localize(None), values, label=name, **look)
    axes.set(ylabel=_POWER, ylim=(0, None))
    legend(figure)
    return figure


@styled
def raw_record(raw: pd.Series, used: pd.Series) -> Figure:
    """All the production as it was read, under the part that the statistics use."""
    figure, (axes,) = new_figure(height=2.0)
    for name, power, colour in (("as read", raw, ORANGE), ("used", _valid_span(used), BLUE)):
        look = {"linewidth": 0.3 if len(raw) > 500 else 1, "drawstyle": "steps-post"}
        times = power.index.tz_localize(None)
        axes.plot(times, power / 1000, color=colour, label=name, rasterized=True, **look)
    axes.set(ylabel=_POWER)
    legend(figure)
    return figure


@styled
def lines(by_scale: Mapping[Any, pd.DataFrame]) -> Figure:
    """A panel for each time scale, with each variant's correlation in its legend."""
    figure, panels = new_figure(len(by_scale), height=2.0 * len(by_scale))
    for axes, (scale, frame) in zip(panels, by_scale.items(), strict=True):
        frame = _valid_span(frame) / 1000
        many = len(frame) > 36
        cut = scale == "day" and len(frame) > 2 * 366
        shown = frame.iloc[-366:] if cut else frame
        _draw_variants(axes, shown, linewidth=0.6 if many else 1.2, marker="" if many else "o")
        observed = frame["observed"].to_numpy()
        labels = [
            name
            if name == "observed"
            else f"{name}, r = {number(correlation(values.to_numpy(), observed), 3)}"
            for name, values in frame.items()
        ]
        axes.legend(axes.lines, labels, loc="upper left", bbox_to_anchor=(1, 1))
        if scale == "year":
            years = frame.index.tz_localize(None)[:: len(frame) // 10 + 1]
            axes.set_xticks(years, years.year)
        axes.set(
            title=f"By {scale}" + ": the last year, with r of all years" * cut,
            ylabel=_POWER,
            ylim=(0, None),
        )
    return figure


@styled
def window(frame: pd.DataFrame) -> Figure:
    """The 70 hours over which the observed power varies most."""
    figure, (axes,) = new_figure(height=2.2)
    length = pd.Timedelta(hours=70)
    recent = frame["observed"].rolling(length)
    end = (recent.var(ddof=0) * recent.count()).fillna(0).idxmax()
    _draw_variants(axes, frame.loc[end - length : end] / 1000)
    axes.set(ylabel=_POWER, xlabel="UTC", ylim=(0, None))
    legend(figure)
    return figure


@styled
def agreement(frame: pd.DataFrame, variant: str) -> Figure:
    """Histograms on shared bins, and one variant against the observed power."""
    figure, (left, right) = new_figure(1, 2, height=2.9)
    frame = frame.dropna() / 1000
    edges = np.linspace(min(frame.min().min(), 0), frame.max().max() or 1, 21)
    samples = {name: frame[name].to_numpy() for name in _LOOKS if name in frame}
    looks = {name: look | {"linewidth": 1.2} for name, look in _LOOKS.items()}
    distributions(left, samples, _POWER, edges=edges, looks=looks)
    x, y = frame["observed"].to_numpy(), frame[variant].to_numpy()
    scatter(right, x, y, "Observed [MW]", "Simulated [MW]", diagonal=True)
    if len(x) > POINTS_FOR_CONTOURS:
        counts = np.histogram2d(x, y, [edges, edges])[0]
        ranked = np.sort(counts.ravel())[::-1]
        levels = np.unique(ranked[np.searchsorted(ranked.cumsum(), [0.9 * len(x), 0.5 * len(x)])])
        centres = (edges[1:] + edges[:-1]) / 2
        right.contour(centres, centres, counts.T, levels, colors=VERMILION, linewidths=0.8)
    legend(figure, left)
    return figure


@styled
def boxes(frame: pd.DataFrame) -> Figure:
    """Output, and its signed and absolute differences from the observed."""
    figure, panels = new_figure(1, 3, height=2.4, width_ratios=[5, 4, 4])
    frame = frame / 1000
    errors = frame.drop(columns="observed").sub(frame["observed"], axis=0)
    titles = ("Power", "Simulated − observed", "Absolute difference")
    for axes, title, table in zip(panels, titles, (frame, errors, errors.abs()), strict=True):
        _draw_boxes(axes, dict(table.items()), [_LOOKS[name]["color"] for name in table])
        axes.set(title=f"{title} [MW]")
    return figure


@styled
def farm_boxes(shares: Mapping[str, pd.DataFrame]) -> Figure:
    """Observed and uncorrected capacity factors of each production."""
    figure, panels = new_figure(1, 2, height=2.8, sharey=True)
    for axes, name in zip(panels, ("observed", "none"), strict=True):
        _draw_boxes(axes, {short(farm, 18): 100 * frame[name] for farm, frame in shares.items()})
        axes.set(title="Observed" if name == "observed" else "Simulated, uncorrected")
        axes.tick_params(axis="x", labelrotation=45 * (len(shares) > 3))
    panels[0].set(ylabel="Output [% of capacity]")
    return figure


@styled
def score_bars(scores: pd.DataFrame) -> Figure:
    """Energy error, RMSE and r of each alternative, and of each production if there are several."""
    scores = scores.head(30)
    several = scores["production"].nunique() > 1
    names = scores["production"] + ": " + scores["variant"] if several else scores["variant"]
    figure, panels = new_figure(1, 3, height=0.7 + 0.22 * len(scores), sharey=True)
    columns = (("deviation", "Energy error [%]", 100), ("relative_rmse", "RMSE [%]", 100))
    for axes, (key, label, factor) in zip(panels, (*columns, ("r", "r", 1)), strict=True):
        axes.barh(range(len(scores)), factor * scores[key], 0.6, color=BLUE)
        axes.set(xlabel=label)
        axes.grid(False, axis="y")
    panels[0].set_yticks(range(len(scores)), [short(name) for name in names])
    panels[0].invert_yaxis()
    return figure


@styled
def wind_index(months: pd.DataFrame) -> Figure:
    """Both monthly series against time, and against each other."""
    figure, (left, right) = new_figure(1, 2, height=2.4, width_ratios=[2, 1])
    times, index = months.index.tz_localize(None), 100 * months["index"].to_numpy()
    power = months["power"].to_numpy()
    left.plot(times, 100 * power / power.mean(), "o-", color=INK, label="production")
    left.plot(times, index, "s--", color=BLUE, label="wind index")
    left.axhline(100, color=GREY, linewidth=0.6)
    left.set(ylabel="Share of the mean [%]")
    scatter(right, index, power / 1000, "Wind index [%]", "Mean power [MW]")
    legend(figure, left)
    return figure


@styled
def long_run(runs: Mapping[str, LongRun]) -> Figure:
    """Monthly energy of the last variant, and yearly energy of them all."""

    def complete(table: pd.DataFrame) -> pd.Series:
        return table["energy_mwh"].where(table["coverage"] >= COMPLETE) / 1000

    years = pd.DataFrame({variant: complete(run.yearly) for variant, run in runs.items()})
    yearly = years.count().min() > 1
    figure, panels = new_figure(1 + yearly, height=2.0 * (1 + yearly))
    last = list(runs)[-1]
    months = complete(runs[last].monthly)
    times = months.index.tz_localize(None)
    panels[0].bar(times, months, 27, align="edge", color=_LOOKS[last]["color"])
    panels[0].set(title=f"By month, variant “{last}”", ylabel="Energy [GWh]")
    if yearly:
        for name, values in years.items():
            panels[1].plot(years.index.year, values, label=name, marker="o", **_LOOKS[name])
        panels[1].xaxis.get_major_locator().set_params(integer=True)
        panels[1].set(title="By year", ylabel="Energy [GWh]")
        legend(figure, panels[1])
    return figure


@styled
def fleet_map(plants: pd.DataFrame, stations: pd.DataFrame) -> Figure:
    """Plants, nodes and stations by longitude and latitude."""
    figure, (axes,) = new_figure(height=3.4)
    first = plants["longitude"].dropna().iloc[0]

    def east(longitude: pd.Series) -> pd.Series:
        return (longitude - first + 180) % 360 - 180 + first

    if "node_km" in plants:
        nodes = plants.drop_duplicates(["node_latitude", "node_longitude"])
        where = east(nodes["node_longitude"]), nodes["node_latitude"]
        axes.plot(*where, "+", color=GREY, markersize=5, label="node")
    area = min(160, 8000 / len(plants) + 15) * plants["capacity_kw"] / plants["capacity_kw"].max()
    where = east(plants["longitude"]), plants["latitude"]
    axes.scatter(*where, area, BLUE, alpha=0.55, linewidths=0, label="plant")
    if len(stations):
        where = east(stations["longitude"]), stations["latitude"]
        axes.plot(*where, "^", color=VERMILION, markersize=5, label="station")
    axes.set_aspect(1 / max(np.cos(np.radians(plants["latitude"].mean())), 0.1), "datalim")
    axes.set(xlabel="Longitude [° E]", ylabel="Latitude [° N]")
    legend(figure)
    return figure


@styled
def one_station(factors: Floats, wind: pd.DataFrame | None) -> Figure:
    """A station's factors, and its wind beside the weather's before and after correction."""
    figure, panels = new_figure(1, 1 if wind is None else 2, height=2.6)
    hour_month_map(panels[0], factors, "Factor", centre=1.0)
    if wind is not None:
        _draw_variants(panels[1], wind, linewidth=0.9)
        panels[1].set(ylabel="Wind speed [m/s]", ylim=(0, None))
        legend(figure, panels[1])
    return figure


@styled
def factor_boxes(factors: Floats) -> Figure:
    """Factors by station, month and hour, pooled by hour and by month."""
    figure, (left, right) = new_figure(1, 2, height=2.2, sharey=True, width_ratios=[3, 2])
    _draw_boxes(left, {str(hour): factors[:, :, hour] for hour in range(24)})
    left.set_xticks(range(1, 25, 3), map(str, range(0, 24, 3)))
    left.set(xlabel="Hour of day [UTC]", ylabel="Factor")
    _draw_boxes(right, {name: factors[:, month] for month, name in enumerate(MONTH_NAMES)})
    right.set_xticks(range(1, 13), [name[0] for name in MONTH_NAMES])
    right.set(xlabel="Month")
    return figure


@styled
def diagnostics(stations: pd.DataFrame) -> Figure:
    """Each measure's spread, then against node distance and against the share missing."""
    figure, panels = new_figure(3, 3, height=4.4, sharey="row", width_ratios=[1, 3, 3])
    measures = {"r_before": "r before", "r_after": "r after", "gain": "Gain"}
    for row, (key, label) in enumerate(measures.items()):
        box, near, gaps = panels[3 * row : 3 * row + 3]
        _draw_boxes(box, {"": stations[key]})
        box.set(ylabel=label)
        near.plot(stations["node_km"], stations[key], "o", color=BLUE)
        gaps.plot(100 * stations["missing"], stations[key], "o", color=BLUE)
        gaps.set_xlim(-0.5, max(105 * stations["missing"].max(), 10))
    panels[-2].set(xlabel="Distance to the node [km]")
    panels[-1].set(xlabel="Missing [%]")
    return figure

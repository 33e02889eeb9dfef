"""Figures of a fleet's places and of its weather stations."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from longwind.core.arrays import Floats
from longwind.core.timestamps import MONTH_NAMES
from longwind.report.figures.general import hour_month_map
from longwind.report.figures.power import draw_boxes, draw_variants
from longwind.report.figures.style import BLUE, GREY, VERMILION, legend, new_figure, styled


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
        draw_variants(panels[1], wind, linewidth=0.9)
        panels[1].set(ylabel="Wind speed [m/s]", ylim=(0, None))
        legend(figure, panels[1])
    return figure


@styled
def factor_boxes(factors: Floats) -> Figure:
    """Factors by station, month and hour, pooled by hour and by month."""
    figure, (left, right) = new_figure(1, 2, height=2.2, sharey=True, width_ratios=[3, 2])
    draw_boxes(left, {str(hour): factors[:, :, hour] for hour in range(24)})
    left.set_xticks(range(1, 25, 3), map(str, range(0, 24, 3)))
    left.set(xlabel="Hour of day [UTC]", ylabel="Factor")
    draw_boxes(right, {name: factors[:, month] for month, name in enumerate(MONTH_NAMES)})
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
        draw_boxes(box, {"": stations[key]})
        box.set(ylabel=label)
        near.plot(stations["node_km"], stations[key], "o", color=BLUE)
        gaps.plot(100 * stations["missing"], stations[key], "o", color=BLUE)
        gaps.set_xlim(-0.5, max(105 * stations["missing"].max(), 10))
    panels[-2].set(xlabel="Distance to the node [km]")
    panels[-1].set(xlabel="Missing [%]")
    return figure

"""Figures of a site's profile and turbulence."""

import numpy as np
from matplotlib.figure import Figure

from longwind.core.wind_tables import SECTOR_NAMES
from longwind.prepare.survey import IEC_INTENSITIES, Turbulence, WindProfile
from longwind.report.figures.style import BLUE, GREY, legend, line_style, new_figure, styled

_DIRECTION = {"xlabel": "Direction [°]", "xticks": range(0, 360, 90)}


@styled
def profile(found: WindProfile) -> Figure:
    """The means by height, and the exponent by sector and hour."""
    figure, (left, middle, right) = new_figure(1, 3, height=2.2)
    left.plot(found.means, found.means.index, marker="o")
    left.plot(found.partial, found.partial.index, "o", color=BLUE, markerfacecolor="white")
    left.set(xlabel="Mean speed [m/s]", ylabel="Height [m]", ylim=(0, None))
    left.locator_params(nbins=4)
    middle.bar(np.arange(0, 360, 30), found.by_sector, 24, color=BLUE, alpha=0.7)
    middle.set(ylabel="Shear exponent [–]", **_DIRECTION)
    right.sharey(middle)
    right.plot(found.by_hour.dropna())
    right.set(xlabel="Hour of day [UTC]", xticks=range(0, 24, 6))
    return figure


@styled
def turbulence(found: Turbulence) -> Figure:
    """The intensity by speed beside the standard's curves, and by sector."""
    sectors = len(found.by_sector) > 0
    figure, axes = new_figure(1, 1 + sectors, sharey=True, width_ratios=[3, 2][: 1 + sectors])
    speed = np.linspace(2, max(found.by_speed.index[-1], 15) + 1, 60)
    for name, intensity in IEC_INTENSITIES.items():
        curve = intensity * (0.75 + 5.6 / speed)
        axes[0].plot(speed, curve, color=GREY, linewidth=0.7)
        axes[0].text(speed[-1], curve[-1], f" {name}", color=GREY, va="center")
    angles = [30 * SECTOR_NAMES.index(name) for name in found.by_sector.index]
    for place, key in enumerate(("mean", "representative")):
        look = line_style(place, marker=True)
        axes[0].plot(found.by_speed.loc[3:, key], label=key.capitalize(), **look)
        if sectors:
            axes[1].plot(angles, found.by_sector[key], **look)
            axes[1].set(**_DIRECTION)
    top = max(0.32, 1.1 * found.by_speed.loc[3:, "representative"].max())
    axes[0].set(xlabel="Wind speed [m/s]", ylabel="Turbulence intensity [–]", ylim=(0, top))
    axes[0].set_xlim(0, speed[-1] + 2)
    legend(figure)
    return figure

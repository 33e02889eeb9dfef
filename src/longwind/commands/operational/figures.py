"""The figures of ``longwind operational``."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from longwind.commands.operational.result import OperationalYield
from longwind.power.operational import FarmYield
from longwind.report.figures.general import month_axis
from longwind.report.figures.style import BLUE, INK, VERMILION, legend, new_figure, styled


@styled
def months(found: FarmYield) -> Figure:
    """The months in order, and against the wind index."""
    figure, (time, line) = new_figure(1, 2, sharey=True, width_ratios=[3, 2])
    table = found.months.asfreq("MS")
    place, gross, index = np.arange(len(table)), table["gross"], 100 * table["index"]
    for used, colour, label in (True, BLUE, "Used"), (False, VERMILION, "Left out"):
        if (rows := table["used"].eq(used)).any():
            time.bar(place[rows], gross[rows], color=colour, alpha=0.7, label=label)
            line.plot(index[rows], gross[rows], "o" if used else "x", color=colour)
    time.plot(place, table["expected"], ".-", color=INK, label="By the line")
    line.plot(index, table["expected"], color=INK, linewidth=0.8)
    line.axvline(100, color=INK, linestyle=":", linewidth=0.8)
    month_axis(time, table.index, 6)
    time.set(ylabel="Mean power [kW]")
    line.set(xlabel="Wind index [%]")
    legend(figure)
    return figure


@styled
def years(result: OperationalYield) -> Figure:
    """What the farm would have given in each year."""
    figure, (axes,) = new_figure(height=2.2)
    net = result.found.years * result.net_annual_mwh
    axes.bar(net.index, net, color=BLUE, alpha=0.7)
    axes.axhline(result.net_annual_mwh, color=INK, linestyle="--", label="Long-term mean")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(ylabel="Net energy [MWh]")
    legend(figure)
    return figure

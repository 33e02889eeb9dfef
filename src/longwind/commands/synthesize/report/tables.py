"""The tables in the report of ``longwind synthesize``."""

from collections.abc import Callable
from itertools import combinations

import numpy as np

from longwind.commands.synthesize.result import Synthesis
from longwind.report.document import Cell, Column, Number, Table
from longwind.synthesis.autoregression import Order
from longwind.synthesis.evaluation import OBSERVED, Measures, SiteEvaluation

LABELS = {
    OBSERVED: "Observed",
    "spectral": "Spectral",
    "published": "Published",
    "normal-residual": "Normal residual",
    "weibull": "Weibull",
}

_BEST_ORDERS = 5
_PUBLISHED_ORDERS = {"daily": (2, 0), "hourly": (3, 0)}


def farms(result: Synthesis) -> Table:
    """Each farm, with its wind and capacity factor."""
    several = len(result.speed) > 1
    columns = [
        Column("Farm"),
        Column("Turbines"),
        Column("Capacity", "MW", 1),
        Column("Hub", "m", 0),
        Column("Wind at", "m", 0),
        Column("Mean", "m/s"),
        Column("Capacity factor", "%", 1),
        *([Column("Lowest", "%", 1), Column("Highest", "%", 1)] if several else []),
    ]
    rows: list[list[Cell]] = []
    for farm, mean in zip(result.farms, result.mean_speeds, strict=True):
        factors = result.capacity_factors[farm.site.name]
        turbines = f"{farm.count} × {farm.turbine.name}", farm.capacity / 1000, farm.hub_height
        spread = [factors.min(), factors.max()] if several else []
        rows.append([farm.site.name, *turbines, farm.site.height, mean, factors.mean(), *spread])
    note = "Lowest and highest are among the realisations." if several else ""
    return Table("Farms.", columns, rows, note=note)


def agreement(result: Synthesis) -> Table:
    """By how much the synthetic series departs from each record."""
    titles = ("Mean", "Standard deviation", "Hourly steps", "Daily lag-1")
    rows = []
    for site in result.evaluation.sites:
        own, seen = site.measures[result.model.method], site.measures[OBSERVED]
        rows.append([site.name, *(np.divide(own.kept, seen.kept) - 1)])
    return Table(
        "Synthetic less observed, as a share of the observed.",
        [Column("Site"), *(Column(title, "%", 1, signed=True) for title in titles)],
        rows,
        sheet="Agreement",
        note="Hourly steps: the standard deviation of the change from one hour to the next. Daily "
        "lag-1: the correlation of one day's mean speed with the next's. Short runs differ more.",
    )


def statistics(site: SiteEvaluation) -> Table:
    """One site's statistics in every series."""
    lulls = f"below {site.lull_speed:g} m/s"
    lines: list[tuple[str, str, int, Callable[[Measures], float]]] = [
        ("Mean speed", "m/s", 2, lambda m: m.mean),
        ("Standard deviation", "m/s", 2, lambda m: m.deviation),
        ("Deviation of hourly steps", "m/s", 2, lambda m: m.persistence.step_deviation),
        ("Deviation of daily means", "m/s", 2, lambda m: m.persistence.daily_deviation),
        ("Deviation of yearly means (IAV)", "m/s", 2, lambda m: m.yearly_deviation),
        ("Lag-1 correlation of daily means", "", 2, lambda m: m.persistence.daily_correlation),
        (f"Mean length of lulls {lulls}", "h", 1, lambda m: m.mean_lull),
        ("Lulls of a day or more, each year", "", 1, lambda m: m.day_long_lulls),
        ("Capacity factor", "%", 1, lambda m: m.capacity_factor),
        ("Hourly ramp exceeded in 1 % of hours", "%", 1, lambda m: m.ramp),
    ]
    return Table(
        f"Statistics of {site.name}.",
        [Column("Statistic"), *(Column(LABELS[key]) for key in site.measures)],
        [
            [title, *(Number(of(one), unit, digits) for one in site.measures.values())]
            for title, unit, digits, of in lines
        ],
        note="The ramp is a change in the farm's output, as a share of its capacity.",
    )


def errors(site: SiteEvaluation) -> Table:
    """The published measures of error, for each model."""
    titles = (
        "Yearly capacity factor, RMSE",
        "Yearly capacity factor, mean bias",
        "Monthly capacity factor, RMSE",
        "Monthly capacity factor, mean bias",
        "Histogram of daily capacity factor, RMSE",
        "Histogram of the peak hour, RMSE",
        "Histogram of hourly capacity factor, RMSE",
    )
    return Table(
        f"Errors at {site.name}, as a share of the observed mean.",
        [Column("Measure"), *(Column(LABELS[key], "%", 1) for key in site.errors)],
        list(zip(titles, *site.errors.values(), strict=True)),
        note="Each observed year and month is set against the synthetic mean for its season, so "
        "their RMSE is mostly the record's own variation from year to year.",
    )


def pairs(result: Synthesis) -> Table:
    """The correlations of each pair of sites, observed and as delivered."""
    names, found = [site.name for site in result.model.sites], result.evaluation.correlations
    shown = {"observed": OBSERVED, "synthetic": result.model.method}
    matrices = {
        f"{title}, {label}": found[key][kind]
        for kind, title in enumerate(("Daily speed", "Hourly speed", "Hourly power"))
        for label, key in shown.items()
        if key in found
    }
    return Table(
        "Correlation between sites.",
        [Column("Sites"), *(Column(title) for title in matrices)],
        [
            [f"{names[i]} – {names[j]}", *(float(matrix[i, j]) for matrix in matrices.values())]
            for i, j in combinations(range(len(names)), 2)
        ],
    )


def orders(name: str, rankings: dict[str, list[Order]]) -> Table:
    """The best orders of both series, and the published model's own in bold."""
    rows: list[list[Cell]] = []
    strong = []
    for series, ranking in rankings.items():
        for rank, order in enumerate(ranking, 1):
            if published := order[:2] == _PUBLISHED_ORDERS[series]:
                strong.append(len(rows))
            if published or rank <= _BEST_ORDERS:
                label, excess = f"({order.ar}, {order.ma})", order.bic - ranking[0].bic
                rows.append([series.capitalize(), label, rank, order.error, order.bic, excess])
    columns = [Column("Series"), Column("Order (i, k)"), Column("Rank", digits=0)]
    columns += [Column("R", digits=5), Column("BIC", digits=1), Column("Above the best", digits=1)]
    note = "Bold rows are the orders that the published model uses. result.json has all 30."
    return Table(f"ARMA orders for {name}.", columns, rows, note=note, strong=strong)

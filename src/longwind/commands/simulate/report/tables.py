"""The tables of `simulate`, which the report and the command line share."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from longwind.commands.simulate.result import Simulation
from longwind.core.timestamps import MONTH_NAMES
from longwind.power.fleet.validation import ProductionCheck
from longwind.power.scores import strength
from longwind.report.document import Cell, Column, Table
from longwind.report.wording import MISSING, number, percent

_MOST_ROWS = 30
_SCORES = {
    "production": Column("Production"),
    "sample": Column("Sample"),
    "variant": Column("Variant"),
    "scale": Column("Scale"),
    "n": Column("n", digits=0),
    "r": Column("r", digits=3),
    "interval": Column("Interval of r"),
    "widened": Column("Widened"),
    "strength": Column("Strength"),
    "spearman": Column("Spearman", digits=3),
    "deviation": Column("Energy error", "%", 1, signed=True),
    "relative_rmse": Column("RMSE", "%", 1),
}


def _scores(*keys: str) -> dict[str, Column]:
    return {key: _SCORES[key] for key in keys}


def _from_frame(
    caption: str, frame: pd.DataFrame, columns: Mapping[str, Column], sheet: str, note: str = ""
) -> Table:
    """A table of those of the `columns` that the frame has and that are not wholly empty."""
    shown = [
        key for key in columns if key in frame and (frame[key].notna() & (frame[key] != "")).any()
    ]
    rows = frame[shown].to_numpy(dtype=object).tolist()
    return Table(caption, [columns[key] for key in shown], rows, sheet, note)


def energy_table(result: Simulation) -> Table:
    """Each variant's energy."""
    rows: list[list[Cell]] = []
    for variant in result.power.columns:
        totals = result.totals(variant)
        held = totals["long_run"]
        rows.append([variant, totals["energy_mwh"], held["annual_mwh"], held["capacity_factor"]])
    columns = [
        Column("Variant"),
        Column("Total", "MWh", 0),
        Column("Mean year", "MWh", 0),
        Column("Capacity factor", "%", 1),
    ]
    caption = "Energy over the whole run, and in a mean year"
    caption += " at the final capacity." if np.ptp(result.capacity) else "."
    best = list(result.power.columns).index(result.best_variant)
    return Table(caption, columns, rows, "Energy", strong=[best])


def headline_table(result: Simulation, check: ProductionCheck) -> Table:
    """The variants side by side, on the fitted and on the held-out production."""
    columns = _scores("production", "variant", "deviation", "relative_rmse", "r")
    rows = [
        [sample.capitalize(), variant, own["deviation"], own["relative_rmse"], own["r"]]
        for sample in check.samples
        for variant, own in result.main_scores(check, sample).items()
    ]
    caption = f"Error against the production of {check.name}, by {check.main_scale}."
    note = " ".join(f"{name.capitalize()}: {label}." for name, label in check.labels.items())
    return Table(caption, list(columns.values()), rows, "Variants", note)


def _interval(low: float, high: float) -> str:
    return MISSING if pd.isna(low) else f"{number(low)} to {number(high)}"


def statistics_tables(result: Simulation, check: ProductionCheck) -> Iterator[Table]:
    """Every time scale, for each sample that has scores."""
    if result.statistics.empty:
        return
    own = result.statistics
    own = own[(own["production"] == check.name) & (own["n"] > 1)]
    own = own.assign(
        interval=list(map(_interval, own["r_low"], own["r_high"])),
        widened=list(map(_interval, own["r_low_effective"], own["r_high_effective"])),
        strength=own["r"].map(strength),
    )
    note = (
        f"The {percent(check.rules.confidence, 0)} interval of r assumes independent values; the "
        "widened one allows for their autocorrelation. RMSE is relative to the observed mean. "
        "Month-of-year and day-of-month pool all years' energy."
    )
    columns = _scores("scale", "variant") | _SCORES
    for sample, label in check.labels.items():
        if len(rows := own[own["sample"] == sample].drop(columns=["production", "sample"])):
            title = f"Statistics, {sample}"
            yield _from_frame(f"{title}: {label}.", rows, columns, title, note)


def summary_table(result: Simulation, check: ProductionCheck) -> Table:
    """Quartiles and moments per unit of capacity, per turbine and in all."""
    own, last = result.summaries, result.best_variant
    shown = own["series"].isin(["observed", "none", last, f"{last} − observed"])
    own = own[shown & (own["production"] == check.name)].copy()
    titles = {
        "minimum": "Least",
        "lower_quartile": "25 %",
        "median": "Median",
        "upper_quartile": "75 %",
        "maximum": "Greatest",
        "mean": "Mean",
        "deviation": "SD",
        "mode": "Mode",
    }
    shares = own["basis"] == "capacity factor"
    own.loc[shares, list(titles)] *= 100
    own.loc[shares, "basis"] = "% of capacity"
    columns = {"basis": Column("In"), "series": Column("Series")}
    columns |= {key: Column(title, digits=0) for key, title in titles.items()}
    columns["skewness"] = Column("Skew")
    return _from_frame(
        f"Distribution of power, by {check.scales[0]}.", own, columns, "Distribution"
    )


def factor_table(check: ProductionCheck) -> Table:
    """The monthly power factors."""
    rows = [[variant, *factors] for variant, factors in check.monthly_factors.items()]
    columns = [Column(name) for name in ("Variant", *MONTH_NAMES)]
    return Table("Monthly power factors.", columns, rows, "Power factors")


def plant_table(result: Simulation) -> Table:
    """The largest plants."""
    plants = result.plants.sort_values("capacity_kw", ascending=False, kind="stable")
    columns = {
        "name": Column("Plant"),
        "region": Column("Region"),
        "turbine": Column("Turbine"),
        "count": Column("Count", digits=int(bool((plants["count"] % 1).any()))),
        "capacity_kw": Column("Capacity", "kW", 0),
        "hub_height": Column("Hub", "m", 1),
        "commissioned": Column("From"),
        "mean_speed_none": Column("Hub wind", "m/s"),
        "mean_speed_speed": Column("Corrected", "m/s"),
    }
    cut = len(plants) > _MOST_ROWS
    note = f"The {_MOST_ROWS} largest of {len(plants):,}; plants.csv has all." if cut else ""
    return _from_frame("The plants.", plants.head(_MOST_ROWS), columns, "Plants", note)


def station_tables(result: Simulation) -> Iterator[Table]:
    """The stations, the plants' choices, the regions' means and the diagnostics."""
    columns = {
        "name": Column("Station"),
        "region": Column("Region"),
        "r_before": Column("r before", digits=3),
        "r_after": Column("r after", digits=3),
        "gain": Column("Gain", digits=3, signed=True),
        "node_km": Column("To node", "km", 1),
        "missing": Column("Missing", "%", 1),
        "removed": Column("Removed", "%", 1),
    }
    choices = {
        "name": Column("Plant"),
        "station": Column("Nearest station"),
        "station_km": Column("Distance", "km", 1),
        "station_r": Column("r after", digits=3),
        "decision": Column("Decision"),
    }
    tests = {
        "measure": Column("Measure"),
        "against": Column("Against"),
        **_scores("n", "r"),
        "t": Column("t"),
        "p": Column("p", digits=3),
    }
    words = {key: column.title for key, column in columns.items()} | {"node_km": "Distance to node"}
    regions, diagnostics = result.station_regions, result.station_diagnostics.replace(words)
    for caption, frame, wanted, sheet in (
        ("Correlation of each station with the weather.", result.stations, columns, "Stations"),
        ("Each plant's station.", result.plants, choices, "Station choices"),
        ("Means by region.", regions[: 0 if len(regions) < 2 else None], columns, "Regions"),
        ("What the correlations go with.", diagnostics, tests, "Diagnostics"),
    ):
        note = f"The first {_MOST_ROWS} rows; the CSV files have all." * (len(frame) > _MOST_ROWS)
        table = _from_frame(caption, frame.head(_MOST_ROWS), wanted, sheet, note)
        if table.rows and table.columns:
            yield table


def long_run_tables(result: Simulation) -> list[Table]:
    """The extremes of each variant at the final capacity, and every year's energy."""
    names = ("lowest_month", "highest_month", "lowest_year", "highest_year")
    rows = []
    for variant in result.power.columns:
        held = dict(result.totals(variant)["long_run"])
        for name in names:
            found = held[name]
            held[name] = found and f"{number(found['energy_mwh'], 0)} ({found['period']})"
        rows.append({**held, "variant": variant})
    columns = {
        "variant": Column("Variant"),
        "total_mwh": Column("Total", "MWh", 0),
        "share_of_demand": Column("Of demand", "%", 1),
        **{name: Column(name.replace("_", " ").capitalize(), "MWh") for name in names},
    }
    caption = "The final capacity over the whole weather record."
    note = "The extremes are among complete months and years."
    first = result.long_run[result.best_variant].yearly
    years = pd.DataFrame({v: run.yearly["energy_mwh"] for v, run in result.long_run.items()})
    years = years.assign(year=first.index.year.astype(str), coverage=first["coverage"])
    by_year = {"year": Column("Year"), "coverage": Column("Covered", "%", 0)}
    by_year |= {variant: Column(variant, "MWh", 0) for variant in result.long_run}
    return [
        _from_frame(caption, pd.DataFrame(rows), columns, "Long run", note),
        _from_frame("Energy of each year at the final capacity.", years, by_year, "Years"),
    ]


def comparison_table(caption: str, rows: pd.DataFrame, sheet: str) -> Table:
    """Scores by production and by variant or alternative."""
    return _from_frame(caption, rows.drop(columns="spearman"), _SCORES, sheet)

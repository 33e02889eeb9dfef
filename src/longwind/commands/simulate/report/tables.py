"""The sentences and tables of `simulate`, which the report and the command line share."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from longwind.commands.simulate.result import Simulation
from longwind.core.timestamps import MONTH_NAMES, period_text
from longwind.power.fleet.settings import Smoothing, Wakes
from longwind.power.fleet.validation import FITTED, HELD_OUT, ProductionCheck
from longwind.power.scores import strength
from longwind.report.document import Cell, Column, Table
from longwind.report.wording import MISSING, count, duration, length, listing, number, percent

_MEANINGS = {
    "none": "takes the weather as it is",
    "speed": "corrects the wind before the power curve",
    "power": "applies monthly factors to the uncorrected power",
    "both": "corrects the wind and applies monthly factors on top",
}
_AGGREGATIONS = {
    "sum": "each type at its own hub height",
    "farm": "added for each farm, at its mean hub height",
    "cluster": "added for each cluster, at its mean hub height",
}
_ADJECTIVES = {"day": "daily", "month": "monthly", "quarter": "quarterly", "year": "yearly"}


def scaled(kilo: float, unit: str) -> str:
    """An amount of kW or kWh to four figures, with the prefix that suits it: ``32.44 GWh``."""
    order = int(np.clip(np.log10(max(kilo, 1.0)), 0, 11))
    return number(kilo / 1000 ** (order // 3), 3 - order % 3, "kMGT"[order // 3] + unit)


def scope(result: Simulation) -> str:
    """What was simulated."""
    plants, capacity = len(result.plants), scaled(result.final_capacity, "W")
    size = capacity if plants == 1 else f"{count(plants, 'plant')} with {capacity} in all"
    return f"{result.name}: {size}, simulated from {period_text(result.power.index)}."


def meanings(result: Simulation) -> str:
    """What the names of the variants stand for."""
    return f"The variant {'; '.join(f'“{v}” {_MEANINGS[v]}' for v in result.power.columns)}."


def losses(result: Simulation) -> str:
    """Whether the headline energy is net or gross."""
    if result.factors.parts and result.variant != "none":
        return (
            "The corrections were fitted to measured production, so the corrected energy of the "
            "plants that it covers includes their losses and downtime in the measured period."
        )
    return (
        f"The energy is before {'' if _wakes(result) else 'wake losses, '}downtime, curtailment "
        "and electrical losses, and was not corrected with production."
    )


def rmse_name(check: ProductionCheck) -> str:
    """``daily RMSE``."""
    return f"{_ADJECTIVES[check.main_scale]} RMSE"


def finding(result: Simulation, check: ProductionCheck) -> str:
    """How far off the plain simulation is, and what the correction does about it."""
    sample = HELD_OUT if HELD_OUT in check.samples else FITTED
    scores = result.main_scores(check, sample)
    if "none" not in scores:
        return ""
    where = "was not fitted" if sample == HELD_OUT else "was also fitted"
    errors = [
        f"{percent(scores[v]['deviation'], signed=True)} in energy, with a {rmse_name(check)} of "
        f"{percent(scores[v]['relative_rmse'])}"
        for v in dict.fromkeys(("none", result.variant))
    ]
    text = f"Against production that {where}, the uncorrected simulation errs by {errors[0]}."
    return text + "".join(f" The variant “{result.variant}” errs by {e}." for e in errors[1:])


def long_term_text(check: ProductionCheck) -> str:
    """The wind index's answer, if it has one."""
    if not (found := check.long_term):
        return ""
    change = percent(found.annual_mwh / found.measured_annual_mwh - 1, signed=True)
    return (
        f"By the wind index, {check.name} produces {scaled(1000 * found.annual_mwh, 'Wh')} in a "
        f"mean year of the weather{' at its final capacity' * check.grows}: {change} on the mean "
        f"of {count(len(found.months), 'measured month')}{', growth included' * check.grows}."
    )


def model_facts(result: Simulation) -> list[tuple[str, str]]:
    """How weather became power."""
    fleet, index = result.fleet, result.power.index
    rules, step = fleet.power, (index[1] - index[0]).total_seconds()
    curves = "Power coefficients" if rules.curve == "coefficient" else "Power curves"
    density = "Not corrected for"
    if rules.needs_density:
        density = f"{fleet.air.density:g} kg/m³" if fleet.air.density else "From the weather"
        if rules.density_correction != "none":
            density += f", with the correction “{rules.density_correction}”"
    return [
        *([("Preset", fleet.preset.capitalize())] if fleet.preset else []),
        ("Weather", f"{result.weather_name}, {period_text(index)}, in steps of {duration(step)}"),
        ("Wind at the hub", result.height_text),
        ("Power", f"{curves}, {_AGGREGATIONS[rules.aggregation]}"),
        ("Air density", density),
        ("Smoothing", _smoothing(fleet.smoothing)),
        ("Wake losses", "; ".join(_wakes(result)[:4]) or "None"),
    ]


def limitations(result: Simulation) -> Iterator[str]:
    """What the numbers of this run do not show."""
    index = result.power.index
    days = (index[1] - index[0]).total_seconds() * result.power[result.variant].count() / 86400
    yield (
        f"The mean year is that of {length(days)} of weather. It has no uncertainty attached, and "
        "is not a P50."
    )
    if not result.checks:
        yield (
            "This run was not compared with production. Uncorrected reanalysis wind can misjudge "
            "a farm's energy by a quarter or more."
        )
    if result.checks and {"power", "both"} & set(result.power.columns):
        yield (
            "Monthly factors make the fitted months agree with the production by construction. "
            "Only held-out scores show what they are worth."
        )
    if any(HELD_OUT in check.weekly for check in result.checks):
        yield (
            "Held-out weeks lie between fitted ones, so they do not show how the corrections hold "
            "in another year."
        )
    if result.fleet.validation.quantity != "capacity-factor" and (
        growing := [check.name for check in result.checks if check.grows]
    ):
        yield (
            f"The capacity of {listing(growing[:4])} grew while it was measured, which raises r. "
            "Scores of the capacity factor would be free of that."
        )
    if np.ptp(result.capacity):
        yield "Plants run from their commissioning to the end; none retires or ages."
    yield "The layout, the terrain and the wind's direction play no part in the power curves."


def _smoothing(rules: Smoothing | None) -> str:
    if rules is None:
        return "None"
    if rules.method == "staffell-pfenninger":
        how = "As Staffell and Pfenninger do"
    elif rules.sigma:
        how = "With a fitted σ" if rules.sigma == "fit" else f"With σ = {rules.sigma:g} m/s"
    elif rules.turbulence:
        how = f"With a turbulence intensity of {percent(rules.turbulence, 0)}"
    else:
        how = "With the turbulence that the roughness implies"
    return f"{how}, for each {rules.on}"


def _wakes(result: Simulation) -> list[str]:
    fleet = result.fleet
    used = [farm.wakes or fleet.wakes for farm in fleet.farm] + [fleet.wakes] * bool(fleet.plants)
    return list(dict.fromkeys(_wake_text(wakes) for wakes in used if wakes.kinds))


def _wake_text(wakes: Wakes) -> str:
    if wakes.efficiency:
        return f"A constant efficiency of {percent(wakes.efficiency)}"
    if wakes.thrust_factor:
        return f"A wind efficiency of 1 − {wakes.thrust_factor:g} × the thrust coefficient"
    kind, curve = ("wind", wakes.wind_curve) if wakes.wind_curve else ("power", wakes.power_curve)
    name = f"“{curve}”" if isinstance(curve, str) else "that was given"
    return f"The {kind} efficiency curve {name}"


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
    return Table(caption, columns, rows, "Energy", strong=[-1])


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
    own, last = result.summaries, result.variant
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
    first = result.long_run[result.variant].yearly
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

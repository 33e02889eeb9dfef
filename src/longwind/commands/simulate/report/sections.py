"""The sections of the report of `simulate`."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from longwind.commands.simulate.report import figures, tables, text
from longwind.commands.simulate.result import Simulation
from longwind.core.timestamps import DAY
from longwind.power.catalogue import CREDIT
from longwind.power.fleet.validation import FITTED, HELD_OUT, ProductionCheck
from longwind.power.long_run import COMPLETE
from longwind.report.document import (
    Block,
    Bullets,
    Facts,
    Heading,
    KeyFigure,
    KeyFigures,
    Paragraph,
    Plot,
    Section,
    Warnings,
)
from longwind.report.wording import listing, number, percent

_DETAILED = 4


def sections(result: Simulation) -> Iterator[Section]:
    """All but the closing one."""
    yield Section("Summary", list(_summary(result)))
    yield Section("Plants and model", list(_model(result)))
    if result.factors.stations:
        yield Section("Stations", list(_stations(result)))
    if len(result.checks) > 1 or len(result.alternatives):
        yield Section("Comparisons", list(_comparisons(result)))
    for check in result.checks[:_DETAILED]:
        yield Section(f"Validation: {check.name}", list(_validation(result, check)))
    yield Section("The long run", list(_long_run(result)))
    yield Section("Limitations", [Bullets(list(text.limitations(result)))])


def _summary(result: Simulation) -> Iterator[Block]:
    held, variant = (
        result.totals(result.best_variant)["long_run"],
        f"variant “{result.best_variant}”",
    )
    items = [
        KeyFigure("Capacity", text.scaled(result.final_capacity, "W")),
        KeyFigure("Mean year", text.scaled(1000 * held["annual_mwh"], "Wh"), variant),
        KeyFigure("Capacity factor", percent(held["capacity_factor"]), variant),
    ]
    check = result.checks[0] if len(result.checks) == 1 else None
    if check and (scores := result.main_scores(check, HELD_OUT).get(result.best_variant)):
        error = percent(scores["relative_rmse"])
        items.append(KeyFigure("Held-out error", error, f"{text.rmse_name(check)}, {variant}"))
    yield KeyFigures(items)
    yield Paragraph(f"{text.scope(result)} {text.meanings(result)} {text.losses(result)}")
    yield Paragraph(
        f"{text.headline(result)} {text.finding(result, check) if check else ''}".strip()
    )
    yield Warnings.among(result.messages)
    if check:
        yield tables.headline_table(result, check)
    elif result.checks and len(result.statistics):
        rows = _at_main_scale(result, result.statistics)
        rows = rows[rows["variant"] == result.best_variant].drop(columns="variant")
        if len(rows) <= 2 * _DETAILED:
            yield tables.comparison_table(f"Error of the {variant}.", rows, "Variants")


def _model(result: Simulation) -> Iterator[Block]:
    yield Facts(text.model_facts(result))
    yield tables.plant_table(result)
    if "node_km" in result.plants or result.plants["latitude"].nunique() > 1:
        marks = ["the plants"] + ["their nearest nodes"] * ("node_km" in result.plants)
        marks += ["the stations"] * bool(len(result.stations))
        yield Plot(
            f"The positions of {listing(marks)}. Areas are in proportion to capacity.",
            partial(figures.fleet_map, result.plants, result.stations),
        )
    largest = "the largest plant" if len(result.plants) > 1 else result.name
    wakes = ", and its wake efficiency" if result.largest_curve.efficiencies() else ""
    caption = f"The power curve of {largest}{wakes}."
    yield Plot(caption, partial(figures.curves, result.largest_curve))
    if not result.regions.empty:
        yield Plot(
            f"Monthly mean power of the largest regions, in the variant “{result.variant}”.",
            partial(figures.regions, result.regions),
        )
    if result.uses_catalogue:
        yield Paragraph(CREDIT, small=True)


def _stations(result: Simulation) -> Iterator[Block]:
    yield from tables.station_tables(result)
    fits = [fit for fit in result.factors.stations if fit.counts.any()]
    if not fits:
        return
    used = set(result.plants.get("station", []))
    first = next((fit for fit in fits if fit.facts["name"] in used), fits[0])
    yield Plot(
        f"The speed factors of {first.facts['name']}, and its last ten days.",
        partial(figures.one_station, first.factors, first.wind),
    )
    yield Plot(
        "The speed factors of all stations, by hour and by month.",
        partial(figures.factor_boxes, np.array([fit.factors for fit in fits])),
    )
    if len(fits) > 2:
        caption = "The stations' correlations, and how they go with distance and gaps."
        yield Plot(caption, partial(figures.diagnostics, result.stations))


def _at_main_scale(result: Simulation, statistics: pd.DataFrame) -> pd.DataFrame:
    scales = {check.name: check.main_scale for check in result.checks}
    return statistics[statistics["scale"] == statistics["production"].map(scales)]


def _comparisons(result: Simulation) -> Iterator[Block]:
    if len(result.checks) > 1 and len(result.statistics):
        rows = _at_main_scale(result, result.statistics)
        yield tables.comparison_table("Each production and variant.", rows, "Productions")
        shares = {
            check.name: check.means(check.whole, check.scales[0], "capacity-factor")
            for check in result.checks[:12]
        }
        yield Plot("Output per unit of capacity.", partial(figures.farm_boxes, shares))
    if len(result.alternatives):
        rows = _at_main_scale(result, result.alternatives).drop(columns="sample")
        caption = "The alternatives, uncorrected, on the steps that all of them have."
        yield tables.comparison_table(caption, rows, "Alternatives")
        yield Plot("The alternatives' scores.", partial(figures.score_bars, rows))


def _validation(result: Simulation, check: ProductionCheck) -> Iterator[Block]:
    whole, finest = check.whole, check.scales[0]
    cleaning = ", ".join(f"{n:,} {rule}" for rule, n in check.counts.items()) or "nothing"
    labels = [(name.capitalize(), label) for name, label in check.labels.items()]
    yield Facts([("Production", check.source), ("Removed or changed", cleaning), *labels])
    yield Plot(
        "The production as it was read. What cleaning and exclusions left is drawn over it.",
        partial(figures.raw_record, check.raw, check.used),
    )
    shown = "the fitted production" if FITTED in check.samples else "the production"
    by_scale = {scale: check.means(whole, scale) for scale in check.scales}
    lines = {
        s: t for s, t in by_scale.items() if s in ("day", "month", "year") and t.count().min() > 2
    }
    if lines:
        yield Plot(f"Mean power of {shown} and of each variant.", partial(figures.lines, lines))
    if check.resolution < DAY:
        caption = f"The 70 hours in which {shown} varied most."
        yield Plot(caption, partial(figures.window, whole))
    if points := by_scale[finest].count().min():
        contours = " The contours enclose half and nine tenths of the points."
        yield Plot(
            f"Distribution of power by {finest}, and the variant “{result.best_variant}” against "
            f"{shown}.{contours * int(points > figures.POINTS_FOR_CONTOURS)}",
            partial(figures.agreement, by_scale[finest], result.best_variant),
        )
    if by_scale[check.main_scale].count().min():
        yield Plot(
            f"Power by {check.main_scale}, and its differences from {shown}. Whiskers reach "
            "1.5 interquartile ranges; what lies beyond is not drawn.",
            partial(figures.boxes, by_scale[check.main_scale]),
        )
    yield from tables.statistics_tables(result, check)
    yield tables.summary_table(result, check)
    if check.monthly_factors:
        yield tables.factor_table(check)
    if found := check.long_term:
        forms = listing(
            f"{text.scaled(1000 * value, 'Wh')} in the {form} form"
            for form, value in found.forms.items()
        )
        yield Heading("Long-term production")
        yield Paragraph(
            f"{text.long_term_text(check)} That keeps the losses and downtime of those "
            f"months. The index gives {forms}."
        )
        yield Plot(
            f"Monthly production and the wind index (r = {number(found.correlation)}).",
            partial(figures.wind_index, found.months),
        )


def _long_run(result: Simulation) -> Iterator[Block]:
    yield tables.energy_table(result)
    yield from tables.long_run_tables(result)
    if (result.long_run[result.best_variant].monthly["coverage"] >= COMPLETE).any():
        caption = "Energy of complete months and years at the final capacity."
        yield Plot(caption, partial(figures.long_run, result.long_run))

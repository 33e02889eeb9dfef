"""The sections and tables of a comparison's report.

A large study would fill hundreds of pages, so the figures and the longer tables show one campaign
length and the leading methods, and say so.
"""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from longwind.commands.compare.report import figures
from longwind.commands.compare.result import Comparison
from longwind.report.document import (
    Block,
    Column,
    KeyFigure,
    KeyFigures,
    Paragraph,
    Plot,
    Section,
    Table,
    Warnings,
)
from longwind.report.wording import count, listing, number, percent
from longwind.validation.summary import QUANTITIES
from longwind.validation.trials import BASELINE

_ROWS_FOR_ALL_LENGTHS = 100
_MOST_ROWS = 250
_MOST_LINES = 6
_MOST_IN_SCATTER = 4
_MOST_SEASON_PLOTS = 4
_MOST_SITES_DRAWN = 48
_SITES_PER_FIGURE = 4

_SITE = {"site": Column("Site")}
_CASE = {"months": Column("Months", digits=0), "method": Column("Method")}
_COUNT = {"campaigns": Column("Campaigns", digits=0)}
_ERRORS = {
    "speed_bias": Column("Speed ME", "%", signed=True),
    "speed_mae": Column("Speed MAE", "%"),
    "energy_bias": Column("Energy ME", "%", signed=True),
    "energy_mae": Column("Energy MAE", "%"),
}
_ERROR_NOTE = (
    "ME is the mean error and MAE the mean absolute error, with error = predicted / measured − 1."
)
_CORRELATIONS = {
    "months": _CASE["months"],
    "first": Column("Method"),
    "second": Column("Other method"),
    **_COUNT,
    "speed": Column("r in speed"),
    "energy": Column("r in energy"),
}


def sections(result: Comparison) -> list[Section]:
    """Every section that the study has something to say in."""
    # The length that the figures show: a year, or the nearest at which some method scored.
    months = min(result.lengths, key=lambda length: (not result.ranking(length), abs(length - 12)))
    found: dict[str, list[Block]] = {
        "Summary": _summary(result, months),
        "Do the methods differ?": _differences(result),
        "Campaign length and season": _length_and_season(result, months),
        "Series and uncertainty": [series_scores(result), interval_coverage(result)],
        "Correlation of the errors": _correlations(result, months),
        "Site by site": _sites(result, months),
        "How the study was made": _protocol(result),
    }
    return [Section(title, blocks) for title, blocks in found.items() if blocks]


def _summary(result: Comparison, months: int) -> list[Block]:
    rows = result.summary[result.summary["months"] == months].set_index("method")
    labels = {BASELINE: "Without correction"}
    labels |= dict.fromkeys(result.ranking(months)[:1], "With the best method")
    headline = [
        KeyFigure(
            label,
            percent(rows.loc[method, "speed_mae"], 2),
            ("" if method == BASELINE else f"{method}; ")
            + f"{percent(rows.loc[method, 'energy_mae'], 2)} in energy",
        )
        for method, label in labels.items()
    ]
    tried = KeyFigure("Campaigns", f"{rows.loc[BASELINE, 'campaigns']:,}", f"of {_length(months)}")
    return [
        KeyFigures([*headline, tried]),
        Paragraph(
            "The percentages are mean absolute errors of the long-term mean speed. Each method was "
            "fitted on a short campaign, predicted the site's whole record from the reference, and "
            f"was scored against what was measured. The method “{BASELINE}” takes the campaign "
            "itself for the long term."
        ),
        Warnings.among(result.messages),
        Plot(
            f"Mean absolute error after a campaign of {_length(months)}.",
            partial(figures.mean_errors, result, months),
        ),
        pooled_errors(result),
    ]


def _differences(result: Comparison) -> list[Block]:
    if result.errors["site"].nunique() < 2:
        return [Paragraph("One site cannot show whether a difference would hold elsewhere.")]
    found = [differences(result, quantity) for quantity in QUANTITIES]
    text = (
        "Each method is set against the one that does best in speed, on the same campaigns. The "
        "interval comes from resampling whole sites, since a site's campaigns are not independent. "
        "Of twenty pairs that do not differ, one is expected to seem so by chance, and more if the "
        "sites share their weather. All pairs are in result.json."
    )
    return [Paragraph(text), *found] if found[0].rows else []


def _length_and_season(result: Comparison, months: int) -> list[Block]:
    methods, which = _leading(result, months, _MOST_LINES)
    blocks: list[Block] = []
    if len(result.lengths) > 1:
        draw = partial(figures.error_by_length, result, methods)
        blocks.append(Plot(f"Error against the length of the campaign.{which}", draw))
    starts = result.by_start_month.groupby("months")["start_month"].nunique()
    for length in starts.index[starts > 1][:_MOST_SEASON_PLOTS] if methods else []:
        caption = f"Error of campaigns of {_length(length)} against their first month.{which}"
        blocks.append(Plot(caption, partial(figures.error_by_start_month, result, methods, length)))
    return blocks


def _correlations(result: Comparison, months: int) -> list[Block]:
    methods, which = _leading(result, months, _MOST_IN_SCATTER)
    if len(methods) < 2:
        return []
    blocks: list[Block] = [
        Paragraph("Where two methods' errors are weakly correlated, their average errs less."),
        correlations(result, months, by_site=False),
    ]
    for quantity in QUANTITIES:
        caption = f"Errors in {quantity} after {_length(months)}, a point for each campaign.{which}"
        draw = partial(figures.error_scatter, result, methods, months, quantity)
        blocks.append(Plot(caption, draw))
    by_site = correlations(result, months, by_site=True)
    elsewhere = Paragraph("The correlations at each site are in result.json.")
    return [*blocks, by_site if len(by_site.rows) <= _MOST_ROWS else elsewhere]


def _sites(result: Comparison, months: int) -> list[Block]:
    methods, which = _leading(result, months, _MOST_LINES)
    names = set(result.errors.loc[result.errors["months"] == months, "site"])
    sites = [site for site in result.sites if site["name"] in names]
    blocks: list[Block] = [
        Paragraph(
            f"For each site: the error in speed of each campaign of {_length(months)}, the "
            "methods' errors against each other, and the ratio of the site's speed to the first "
            "reference's by hour and month. A ratio that changes with the month misleads a short "
            f"campaign; one that changes with the hour distorts the diurnal cycle.{which}"
        )
    ]
    for first in range(0, min(len(sites), _MOST_SITES_DRAWN), _SITES_PER_FIGURE):
        drawn = sites[first : first + _SITES_PER_FIGURE]
        caption = f"Errors and bias factors at {listing(site['name'] for site in drawn)}."
        blocks.append(Plot(caption, partial(figures.site_panels, result, methods, months, drawn)))
    if len(sites) > _MOST_SITES_DRAWN:
        text = f"The first {_MOST_SITES_DRAWN} sites are drawn. The others' numbers are in "
        blocks.append(Paragraph(text + "errors.csv and result.json."))
    return [*blocks, site_errors(result, months)]


def _protocol(result: Comparison) -> list[Block]:
    coverage = percent(result.run.settings["min_coverage"], 0)
    text = (
        "The scored steps are those at which the site and its reference both have a speed. The "
        "truth is the site's mean speed over them, and its mean of min(u, 13 m/s)², which stands "
        "for energy. A campaign is a run of whole calendar months of which at least "
        f"{coverage} is scored. Every campaign weighs the same, so a longer record counts for more."
    )
    return [Paragraph(text), site_table(result), method_table(result)]


def _leading(result: Comparison, months: int, most: int) -> tuple[list[str], str]:
    """The best methods in the study's order, and a sentence if that leaves some out."""
    ranked = result.ranking(months)
    methods = [entry["method"] for entry in result.methods if entry["method"] in ranked[:most]]
    cut = f" The {most} methods that do best at {_length(months)} are shown."
    return methods, cut if len(ranked) > most else ""


def _length(months: int) -> str:
    return count(months, "month")


def pooled_errors(result: Comparison) -> Table:
    """Mean and mean absolute errors over all sites, each length's best method in bold."""
    rows = result.summary.sort_values(["months", "method"])
    best = {(months, method) for months in result.lengths for method in result.ranking(months)[:1]}
    cases = zip(rows["months"], rows["method"], strict=True)
    failed = {"failed": Column("Failed", digits=0)} if rows["failed"].any() else {}
    return _table(
        "Error of the long-term mean, over all sites.",
        _CASE | _COUNT | failed | _ERRORS,
        rows,
        sheet="Pooled errors",
        note=f"{_ERROR_NOTE} In bold is the lowest MAE in speed"
        + (" among the methods that failed least." if failed else "."),
        strong=[row for row, case in enumerate(cases) if case in best],
    )


def site_errors(result: Comparison, months: int) -> Table:
    """Mean and mean absolute errors at each site, then pooled."""
    lengths, others = _lengths(result, months, result.by_site)
    own = result.by_site.sort_values(["site", "months", "method"])
    pooled = result.summary.sort_values(["months", "method"]).assign(site="All sites")
    own, pooled = (rows[rows["months"].isin(lengths)] for rows in (own, pooled))
    return _table(
        "Error of the long-term mean at each site.",
        _SITE | _CASE | _COUNT | _ERRORS,
        pd.concat([own, pooled]),
        sheet="Errors by site",
        note=_ERROR_NOTE + others,
        strong=range(-len(pooled), 0),
    )


def series_scores(result: Comparison) -> Table:
    """How well the single steps, the distribution and the direction are predicted."""
    columns = {
        "rmse": Column("RMSE", "m/s"),
        "distribution_error": Column("Distribution error", "m/s", 3),
        "direction_error": Column("Direction error", "°", 1),
    }
    return _table(
        "Errors of the predicted series, as means over all campaigns.",
        _CASE | columns,
        result.summary.sort_values(["months", "method"]),
        sheet="Series",
        note="RMSE is taken at the step that site and reference share. The distribution error is "
        "the mean distance between the sorted predicted and measured speeds. The direction error "
        "is the mean absolute difference where at least 3 m/s was measured.",
    )


def interval_coverage(result: Comparison) -> Table:
    """The stated uncertainty beside the outcomes."""
    columns = {
        "sigma": Column("Stated σ", "%"),
        "interval_coverage": Column("Outcomes inside the 90 % interval", "%", 1),
    }
    rows = result.summary[result.summary["method"] != BASELINE]
    return _table(
        "Coverage of the stated uncertainty of the mean speed.",
        _CASE | _COUNT | columns,
        rows.sort_values(["months", "method"]),
        sheet="Coverage",
        note="The interval is ±1.645 σ. Well below 90 %, the stated uncertainty is too small for "
        "these sites; well above, it is too large.",
    )


def differences(result: Comparison, quantity: str) -> Table:
    """Each method's mean absolute error less that of the method that does best in speed."""
    rows = result.differences_from_best[result.differences_from_best["quantity"] == quantity]
    verdict = (rows["difference"] > 0).map({True: "worse", False: "better"})
    titles = {"difference": "Difference", "low": "From", "high": "To"}
    return _table(
        f"Difference in mean absolute error of {quantity}, with its 95 % interval.",
        {"months": _CASE["months"], "first": Column("Method"), "second": Column("Against")}
        | {key: Column(title, "%", signed=True) for key, title in titles.items()}
        | {"verdict": Column("Verdict")},
        rows.assign(verdict=verdict.where(rows["significant"], "not shown to differ")),
        sheet=f"Differences in {quantity}",
    )


def correlations(result: Comparison, months: int, *, by_site: bool) -> Table:
    """Pearson's r between the methods' errors."""
    rows = result.error_correlations_by_site if by_site else result.error_correlations
    lengths, others = _lengths(result, months, rows)
    where = "at each site" if by_site else "over all sites"
    return _table(
        f"Correlation between the methods' errors {where}.",
        (_SITE if by_site else {}) | _CORRELATIONS,
        rows[rows["months"].isin(lengths)],
        sheet="Correlations by site" if by_site else "Correlations",
        note="At least three campaigns are needed." + others,
    )


def site_table(result: Comparison) -> Table:
    """Each site's record and references."""
    columns = [Column("Site"), Column("Scored period"), Column("Years of data", digits=1)]
    columns += [Column("Mean", "m/s"), Column("References, with r")]
    rows = []
    for site in (site for site in result.sites if "years" in site):
        period = f"{site['first_utc'][:10]} to {site['last_utc'][:10]}"
        used = (f"{one['source']} ({number(one['correlation'])})" for one in site["references"])
        rows.append([site["name"], period, site["years"], site["mean_speed"], ", ".join(used)])
    return Table("The sites.", columns, rows, sheet="Sites")


def method_table(result: Comparison) -> Table:
    """Each method's references and settings."""
    columns = [Column("Method"), Column("Estimator"), Column("References"), Column("Settings")]
    rows = []
    for entry in result.methods:
        references = ", ".join(map(str, entry["references"] or ["all"]))
        settings = ", ".join(f"{k} = {v}" for k, v in entry["settings"].items() if v is not None)
        rows.append([entry["method"], entry["estimator"], references, settings])
    note = "References are numbered in the order in which each site lists them."
    return Table("The methods.", columns, rows, sheet="Methods", note=note)


def _lengths(result: Comparison, months: int, rows: pd.DataFrame) -> tuple[list[int], str]:
    """The lengths that a table of `rows` has room for, and a sentence if that leaves some out."""
    if len(rows) <= _ROWS_FOR_ALL_LENGTHS or len(result.lengths) == 1:
        return result.lengths, ""
    return [months], " The other lengths are in result.json."


def _table(caption: str, columns: Mapping[str, Column], rows: pd.DataFrame, **more: Any) -> Table:
    cells = rows[list(columns)].astype(object).to_numpy().tolist()
    return Table(caption, list(columns.values()), cells, **more)

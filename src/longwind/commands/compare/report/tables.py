"""The tables of a comparison of methods."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from longwind.commands.compare.result import Comparison
from longwind.report import wording
from longwind.report.document import Column, Table
from longwind.validation.trials import BASELINE

POOLED = "All sites"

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
        strong=[number for number, case in enumerate(cases) if case in best],
    )


def site_errors(result: Comparison, lengths: Sequence[int]) -> Table:
    """Mean and mean absolute errors at each site, then pooled."""
    own = result.by_site.sort_values(["site", "months", "method"])
    pooled = result.summary.sort_values(["months", "method"]).assign(site=POOLED)
    own, pooled = (rows[rows["months"].isin(lengths)] for rows in (own, pooled))
    return _table(
        "Error of the long-term mean at each site.",
        _SITE | _CASE | _COUNT | _ERRORS,
        pd.concat([own, pooled]),
        sheet="Errors by site",
        note=_ERROR_NOTE + _others_note(result, lengths),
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


def correlations(result: Comparison, lengths: Sequence[int], *, by_site: bool) -> Table:
    """Pearson's r between the methods' errors."""
    rows = result.error_correlations_by_site if by_site else result.error_correlations
    where = "at each site" if by_site else "over all sites"
    return _table(
        f"Correlation between the methods' errors {where}.",
        (_SITE if by_site else {}) | _CORRELATIONS,
        rows[rows["months"].isin(lengths)],
        sheet="Correlations by site" if by_site else "Correlations",
        note="At least three campaigns are needed." + _others_note(result, lengths),
    )


def sites(result: Comparison) -> Table:
    """Each site's record and references."""
    columns = [Column("Site"), Column("Scored period"), Column("Years of data", digits=1)]
    return Table(
        "The sites.",
        [*columns, Column("Mean", "m/s"), Column("References, with r")],
        [
            [
                site["name"],
                f"{site['first_utc'][:10]} to {site['last_utc'][:10]}",
                site["years"],
                site["mean_speed"],
                ", ".join(
                    f"{entry['source']} ({wording.number(entry['correlation'])})"
                    for entry in site["references"]
                ),
            ]
            for site in result.sites
            if "years" in site
        ],
        sheet="Sites",
    )


def methods(result: Comparison) -> Table:
    """Each method's references and settings."""
    return Table(
        "The methods.",
        [Column("Method"), Column("Estimator"), Column("References"), Column("Settings")],
        [
            [
                entry["method"],
                entry["estimator"],
                ", ".join(map(str, entry["references"] or ["all"])),
                ", ".join(f"{k} = {v}" for k, v in entry["settings"].items() if v is not None),
            ]
            for entry in result.methods
        ],
        sheet="Methods",
        note="References are numbered in the order in which each site lists them.",
    )


def _others_note(result: Comparison, lengths: Sequence[int]) -> str:
    return " The other lengths are in result.json." if len(lengths) < len(result.lengths) else ""


def _table(caption: str, columns: Mapping[str, Column], rows: pd.DataFrame, **more: Any) -> Table:
    cells = rows[list(columns)].astype(object).to_numpy().tolist()
    return Table(caption, list(columns.values()), cells, **more)

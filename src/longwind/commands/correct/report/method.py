"""The ``correct`` report on the method: its settings, its fit and its residuals."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from longwind.commands.correct.report.evidence import method_evidence
from longwind.commands.correct.result import CorrectionResult
from longwind.commands.correct.views import sector_fit
from longwind.estimators.base import Estimator
from longwind.estimators.bias import BiasEstimator
from longwind.estimators.lines import LineEstimator
from longwind.estimators.sector_regression import SectorRegression
from longwind.estimators.weibull_matching import WeibullMatching
from longwind.estimators.wind_index import WindIndex
from longwind.report import figures
from longwind.report.document import (
    Block,
    Column,
    Facts,
    Heading,
    Paragraph,
    Plot,
    Section,
    Table,
    p_value,
)
from longwind.report.wording import number, percent
from longwind.validation.residuals import LEAST_EFFECT, SIGNIFICANCE

_FACTOR = "multiplies the reference's speed by the ratio of site to reference in each"
_METHODS = {
    "auto": "is a ridge regression on each reference's wind, with the residuals' daily and yearly "
    "cycles added. As its settings allow, it adjusts for unseen seasons and for a reference "
    "station's drift, and puts the unexplained variance back as scatter",
    "sector-regression": "fits a least-squares line in 360 overlapping windows of direction",
    "weibull": "maps the reference's Weibull distribution onto the site's",
    "wind-index": "takes the site's energy to have been as far from its long-term mean as the "
    "reference's was, and scales and offsets the reference's speeds to match",
    "bias-hour": f"{_FACTOR} hour of the day",
    "bias-month": f"{_FACTOR} calendar month",
    "bias-hour-month": f"{_FACTOR} hour of the day and calendar month",
    "linear": "fits least-squares lines from the reference's speed to the site's",
    "variance-ratio": "fits lines that keep the site's mean and variance",
    "orthogonal": "fits lines with the least squared perpendicular distance to the data",
    "bulk-ratio": "multiplies the reference's speed by the ratio of the concurrent means",
    "speedsort": "sorts both speeds, and fits lines through the pairs of equal rank",
    "vertical-slice": "joins the site's mean speeds in slices of the reference's speed",
    "quantile-mapping": "maps each quantile of the reference's speed to the site's",
    "matrix": "draws the site's speed from its measured distribution at each reference speed",
    "multiple-regression": "fits the site's speed to those of all references by least squares",
}
_PATTERNS = {
    "satisfactory": "The residuals are satisfactory: they show no marked bend or change of spread.",
    "curved": "The residuals are curved: the fit bends away from the data at some speeds, which "
    "may distort the distribution.",
    "funnel": "The residuals form a funnel: their spread changes with the speed, so single steps "
    "are predicted less well at one end of the range.",
    "double bow": "The residuals form a double bow: their spread is largest at middling speeds.",
    "undetermined": "The residuals are too few or too small to name their pattern.",
}
_EFFECTS = {
    "curved": "Quadratic trend over the residuals' deviation",
    "double bow": "Spread in the middle over that at the wider end",
    "funnel": "Spread at the wider end over that at the narrower",
}
#: More groups than this are left to fit.json.
_MOST_GROUPS = 30


def method(result: CorrectionResult) -> Section:
    """How the site was related to the reference, and how well that holds."""
    measured = result.series["measured"].sum() / result.series["speed"].count()
    does = _METHODS.get(result.method, "is not one of longwind's own")
    settings = "; ".join(
        f"{name} = {_setting(value)}"
        for name, value in result.model.settings().items()
        if value is not None
    )
    blocks: list[Block] = [
        Paragraph(
            f"The method “{result.method}” {does}. It was fitted on the concurrent steps. The "
            f"long-term series keeps the measurements, which are {percent(measured)} of it, and "
            "takes the method's prediction at all other steps."
        ),
        Facts([("Settings", settings or "none")]),
        *_sectors(result),
        *_own_checks(result),
        Heading("Residuals"),
        *_residuals(result),
        *method_evidence(result),
    ]
    return Section("Method", blocks)


def _setting(value: object) -> str:
    if isinstance(value, Sequence) and not isinstance(value, str):
        return (
            f"[{', '.join(map(_setting, value))}]" if len(value) <= 16 else f"{len(value)} values"
        )
    return str(value).lower() if isinstance(value, bool) else str(value)


def _sectors(result: CorrectionResult) -> list[Block]:
    fit = sector_fit(result)
    columns = [
        Column("Sector"),
        Column("Steps", digits=0),
        Column("Reference mean", "m/s"),
        Column("Site mean", "m/s"),
        Column("Ratio", digits=3),
        Column("r", digits=3),
        Column("Veer", "°", 1, signed=True),
        Column("Fit bias", "%", 1, signed=True),
        Column("Fit RMSE", "m/s"),
    ]
    by_sector = f" by the direction of {result.references[0].name}" if len(fit) > 1 else ""
    table = Table(
        f"The concurrent steps{by_sector}.",
        columns,
        [[name, *row] for name, row in fit.iterrows()],
        sheet="Fit by sector",
        note="Veer is the site's direction minus the reference's. Bias and RMSE are those of the "
        "fit on its own data, before any random scatter.",
        strong=[-1],
    )
    caption = (
        f"Site against reference{' in each sector' * (len(fit) > 1)}, with the mean of the fit."
    )
    return [table, Plot(caption, partial(figures.sector_fits, result))]


def _own_checks(result: CorrectionResult) -> list[Block]:
    """What only this kind of method has to show."""
    model = result.model
    blocks = _coefficients(model)
    if isinstance(model, WeibullMatching):
        caption = "The concurrent speeds in each sector, with their empirical Weibull fits."
        blocks.append(Plot(caption, partial(figures.sector_weibulls, result)))
    if isinstance(model, BiasEstimator):
        caption = "The factors on the reference's speed; none is shown where nothing was measured."
        blocks.append(Plot(caption, partial(figures.bias_factors, result)))
    if isinstance(model, WindIndex):
        line = (
            f"{number(model.scale_, 3)} × reference {number(model.offset_, 2, 'm/s', signed=True)}"
        )
        facts = [
            ("Reference's index while concurrent", number(model.reference_index_, 1, "%")),
            ("Site's index over its record", number(model.site_index_, 1, "%")),
            ("Whole-period correction of energy", number(model.correction_, 3)),
            ("Predicted speed", line),
        ]
        blocks.append(Facts(facts))
    return blocks


def _coefficients(model: Estimator) -> list[Block]:
    slope, offset = Column("Slope m", digits=3), Column("Offset b", "m/s", signed=True)
    if isinstance(model, SectorRegression):
        names = [*(f"{degree}°" for degree in range(360)), "no direction", "all"]
        shown = [*range(0, 360, 30), 360, 361] if model.directional_ else [361]
        caption = "The line y = m·x + b, and its residuals' deviation, in every thirtieth window."
        values = {slope: model.slope_, offset: model.offset_, Column("σ", "m/s"): model.deviation_}
    elif isinstance(model, LineEstimator | WeibullMatching):
        names = [*model.grouping.names(), "all"]
        shown = list(range(len(names))) if len(names) > 2 else [1]
        if isinstance(model, LineEstimator):
            caption, values = "The line y = m·x + b.", {slope: model.slope_, offset: model.offset_}
        else:
            caption = "The transfer y = b + m·xᵅ."
            factor, exponent = Column("Factor m", digits=3), Column("Exponent α", digits=3)
            values = {offset: model.offset_, factor: model.factor_, exponent: model.exponent_}
    else:
        return []
    shown = [row for row in shown if model.counts_[row] or names[row] != "no direction"]
    if len(shown) > _MOST_GROUPS:
        return []
    note = "x is the reference's speed and y the site's."
    if np.any(model.thin_[shown]):
        note += " A group marked * had too few data, and takes the fit of all."
    rows = [
        [
            names[row] + (" *" if model.thin_[row] else ""),
            model.counts_[row],
            *(v[row] for v in values.values()),
        ]
        for row in shown
    ]
    columns = [Column("Group"), Column("Pairs", digits=0), *values]
    return [Table(caption, columns, rows, "Coefficients", note, strong=[-1])]


def _residuals(result: CorrectionResult) -> list[Block]:
    found = result.residuals
    blocks: list[Block] = [
        Paragraph(_PATTERNS[found.pattern]),
        Plot(
            "Measured minus fitted speed, against the fitted speed and against time.",
            partial(figures.residuals, result),
        ),
    ]
    if found.effects:
        columns = [
            Column("Pattern"),
            Column("Effect"),
            Column("Size"),
            Column("Limit"),
            Column("p-value"),
        ]
        rows = [
            [name, _EFFECTS[name], size, LEAST_EFFECT[name], p_value(found.p_values[name])]
            for name, size in found.effects.items()
        ]
        note = (
            f"A pattern is named when its size reaches the limit and p is below {SIGNIFICANCE:g}; "
            "on so many steps, a test alone would nearly always be significant. A steady slope is "
            "not tested, since every method that keeps the variance without scatter has one."
        )
        blocks.append(Table("Tests of the residuals.", columns, rows, "Residuals", note))
    return blocks

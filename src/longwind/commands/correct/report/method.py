"""The ``correct`` report on the method: its settings, its fit and its residuals."""

from collections.abc import Iterator, Sequence
from functools import partial

from longwind.commands.correct.report.evidence import method_evidence
from longwind.commands.correct.result import CorrectionResult
from longwind.estimators.description import Description, describe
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
from longwind.validation.residuals import LEAST_EFFECT, SIGNIFICANCE, sector_fit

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
    description = describe(result.model)
    settings = "; ".join(
        f"{name} = {_setting(value)}"
        for name, value in result.model.settings().items()
        if value is not None
    )
    blocks: list[Block] = [
        Paragraph(
            f"The method “{result.method}” {description.summary}. It was fitted on the concurrent "
            f"steps. The long-term series keeps the measurements, which are {percent(measured)} of "
            "it, and takes the method's prediction at all other steps."
        ),
        Facts([("Settings", settings or "none")]),
        *_sectors(result),
        *_parameters(description),
        *_own_figures(result, description),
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
    fit = sector_fit(result.pairs, result.residuals.fitted)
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


def _parameters(fit: Description) -> list[Block]:
    if not fit.parameters or len(fit.groups) > _MOST_GROUPS:
        return []
    if not len(fit.groups):
        facts = [
            (p.label, number(p.value, p.digits, p.unit, signed=p.signed)) for p in fit.parameters
        ]
        return [Facts(facts)]
    note = "x is the reference's speed and y the site's."
    if len(fit.thin):
        note += " A group marked * had too few data, and takes the fit of all."
    columns = [Column(p.label, p.unit, p.digits, p.signed) for p in fit.parameters]
    rows = [
        [name + " *" * (name in fit.thin), *(p.value[row] for p in fit.parameters)]
        for row, name in enumerate(fit.groups)
    ]
    strong = [row for row, name in enumerate(fit.groups) if name == "all"]
    return [Table(fit.equation, [Column("Group"), *columns], rows, "Coefficients", note, strong)]


def _own_figures(result: CorrectionResult, fit: Description) -> Iterator[Plot]:
    if fit.assumes_weibull:
        caption = "The concurrent speeds in each sector, with their empirical Weibull fits."
        yield Plot(caption, partial(figures.sector_weibulls, result))
    if fit.factors is not None:
        caption = "The factors on the reference's speed; none is shown where nothing was measured."
        yield Plot(caption, partial(figures.bias_factors, result))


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

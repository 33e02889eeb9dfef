"""The ``correct`` report on the method and its fit, and on what others would have given."""

from collections.abc import Iterator, Sequence
from functools import partial

import pandas as pd

from longwind.commands.correct.result import CorrectionResult
from longwind.estimators.description import Description, describe
from longwind.report import figures
from longwind.report.document import (
    Block,
    Cell,
    Column,
    Facts,
    Heading,
    Paragraph,
    Plot,
    Section,
    Table,
    p_value,
)
from longwind.report.wording import count, duration, listing, number, percent, speed
from longwind.validation.residuals import LEAST_EFFECT, SIGNIFICANCE, sector_fit

_SCORES = {
    "block_error": Column("Block error", "%", 1),
    "speed_error": Column("Speed bias", "%", 1, signed=True),
    "energy_error": Column("Energy bias", "%", 1, signed=True),
    "rmse": Column("RMSE", "m/s"),
    "distribution_error": Column("Distribution error", "m/s"),
    "direction_error": Column("Direction error", "°", 1),
}
_MEANINGS = (
    "Block error is the mean absolute error of the blocks' mean speeds. Bias is predicted minus "
    "measured, with energy taken as min(u, 13 m/s)². RMSE is that of single steps, before any "
    "random scatter. Distribution error is the mean distance between the sorted speeds."
)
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
    blocks: list[Block] = [
        Paragraph(
            f"The method {description.summary}. It was fitted on the concurrent "
            f"steps. The long-term series keeps the measurements, which are {percent(measured)} of "
            "it, and takes the method's prediction at all other steps."
        ),
        *_sectors(result),
        *_parameters(description),
        *_own_figures(result, description),
        Heading("Residuals"),
        *_residuals(result),
        *method_evidence(result),
    ]
    return Section("Method", blocks)


def method_settings(result: CorrectionResult) -> str:
    """The method's name and settings, for the appendix."""
    settings = result.model.settings().items()
    own = (f"{name} = {_setting(value)}" for name, value in settings if value is not None)
    return "; ".join([result.method, *own])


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
    by_sector = f" by the direction of {result.first.name}" if len(fit) > 1 else ""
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
    caption = "Measured minus fitted speed, against the fitted speed and against time."
    plot = Plot(caption, partial(figures.residuals, result))
    blocks: list[Block] = [Paragraph(_PATTERNS[found.pattern]), plot]
    if found.pattern in found.effects:
        columns = [Column(title) for title in ("Pattern", "Effect", "Size", "Limit", "p-value")]
        rows = [
            [name, _EFFECTS[name], size, LEAST_EFFECT[name], p_value(found.p_values[name])]
            for name, size in found.effects.items()
            if name == found.pattern
        ]
        note = (
            f"A pattern is named when its size reaches the limit and p is below {SIGNIFICANCE:g}; "
            "on so many steps, a test alone would nearly always be significant. A steady slope is "
            "not tested, since every method that keeps the variance without scatter has one."
        )
        blocks.append(Table("Tests of the residuals.", columns, rows, "Residuals", note))
    return blocks


def method_evidence(result: CorrectionResult) -> list[Block]:
    """Every method's long-term mean and cross-validation scores."""
    evidence = result.evidence
    methods, means = evidence.methods, evidence.methods["mean_speed"].dropna()
    blocks: list[Block] = [Heading("Cross-validation against other methods")]
    if len(means) > 1:
        caption = "Each method's long-term mean. The band is the 90 % interval of the correction."
        blocks += [
            Paragraph(_spread(result, means, "method", evidence.method_spread)),
            Plot(caption, partial(figures.method_means, result)),
        ]
    rows, note = _rows(result, methods), _failures(methods)
    if methods["rmse"].notna().any():
        blocks.append(Paragraph(_held_out(result)))
        note = f"{_MEANINGS} {note}"
    caption = "Long-term mean and cross-validation scores by method. The one in bold was used."
    return [*blocks, Table.of(caption, rows, sheet="Methods", note=note.strip(), strong=[0])]


def reference_evidence(result: CorrectionResult) -> list[Block]:
    """The long-term mean and scores from each reference alone, if there are several."""
    if len(result.references) < 2:
        return []
    table = result.evidence.references
    means = table["mean_speed"].dropna()
    blocks: list[Block] = [Heading("Each reference alone")]
    if len(means) > 1:
        text = _spread(result, means, "reference", result.evidence.reference_spread)
        if len({(r.series.index[0].year, r.series.index[-1].year) for r in result.references}) > 1:
            text += " Their records differ in length, so these means may be of different years."
        blocks.append(Paragraph(text))
    caption = "Long-term mean and cross-validation scores with one reference."
    note = f"The next section explains the scores. {_failures(table)}".strip()
    return [*blocks, Table.of(caption, _rows(result, table), sheet="Each reference", note=note)]


def _spread(result: CorrectionResult, means: pd.Series, noun: str, spread: float) -> str:
    outside = int((~means.between(*result.interval)).sum())
    verdict = f"{outside} of them {'lies' if outside == 1 else 'lie'} outside"
    return (
        f"The {count(len(means), noun)} give long-term means from {number(means.min())} to "
        f"{speed(means.max())}, with a standard deviation of {percent(spread)}; "
        f"{verdict if outside else 'all lie within'} the 90 % interval of the correction. They "
        "share the same measurements, so their spread is not the whole uncertainty."
    )


def _held_out(result: CorrectionResult) -> str:
    evidence = result.evidence
    errors = evidence.methods["block_error"].dropna()
    block = duration(round(evidence.block_days * 86400))
    text = (
        f"The concurrent data were cut into blocks of {block} and dealt out to {evidence.folds} "
        "folds, each predicted from a fit on the others. "
    )
    if result.method in errors:
        own, others = errors[result.method], errors.drop(result.method)
        text += f"The method used misses a block's mean speed by {percent(own)} on average"
        if len(others):
            text += f"; the others miss it by {percent(others.min())} to {percent(others.max())}"
        text += ". "
    return text + (
        "These scores rank methods within the measured period, and are not the error of the "
        "long-term mean."
    )


def _failures(table: pd.DataFrame) -> str:
    failed = table["failure"][table["failure"] != ""]
    return " ".join(
        f"Missing for {'all' if len(names) == len(table) > 1 else listing(names.index)}. {cause}"
        for cause, names in failed.groupby(failed, sort=False)
    )


def _rows(result: CorrectionResult, table: pd.DataFrame) -> list[dict[Column, Cell]]:
    against = table["mean_speed"] / result.mean_speed - 1
    return [
        {
            Column(table.index.name.capitalize()): name,
            Column("Long-term mean", "m/s"): row["mean_speed"],
            Column("Against result", "%", 1, signed=True): against[name],
            **{column: row[key] for key, column in _SCORES.items() if table[key].notna().any()},
        }
        for name, row in table.iterrows()
    ]

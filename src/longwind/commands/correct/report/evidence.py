"""The ``correct`` report on what other methods and references would have given."""

from functools import partial

import pandas as pd

from longwind.commands.correct.result import CorrectionResult
from longwind.report import figures
from longwind.report.document import Block, Cell, Column, Heading, Paragraph, Plot, Table
from longwind.report.wording import count, duration, listing, number, percent, speed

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
    note = _failures(methods)
    if methods["rmse"].notna().any():
        blocks.append(Paragraph(_held_out(result)))
        note = f"{_MEANINGS} {note}"
    caption = "Long-term mean and cross-validation scores by method. The one in bold was used."
    return [*blocks, Table(caption, *_cells(result, methods), "Methods", note.strip(), [0])]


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
    caption = f"Long-term mean and cross-validation scores of “{result.method}” with one reference."
    note = f"The next section explains the scores. {_failures(table)}"
    return [*blocks, Table(caption, *_cells(result, table), "Each reference", note.strip())]


def _spread(result: CorrectionResult, means: pd.Series, noun: str, spread: float) -> str:
    outside = int((~means.between(*result.interval)).sum())
    verdict = f"{outside} of them {'lies' if outside == 1 else 'lie'} outside"
    return (
        f"The {count(len(means), noun)} give long-term means from {number(means.min())} to "
        f"{speed(means.max())}, with a standard deviation of {percent(spread)}; "
        f"{verdict if outside else 'all lie within'} the result's 90 % interval. They share the "
        "same measurements, so their spread is not the whole uncertainty."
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


def _cells(result: CorrectionResult, table: pd.DataFrame) -> tuple[list[Column], list[list[Cell]]]:
    scores = {name: column for name, column in _SCORES.items() if table[name].notna().any()}
    columns = [
        Column(table.index.name.capitalize()),
        Column("Long-term mean", "m/s"),
        Column("Against result", "%", 1, signed=True),
        *scores.values(),
    ]
    rows = [
        [name, row["mean_speed"], row["mean_speed"] / result.mean_speed - 1, *row[list(scores)]]
        for name, row in table.iterrows()
    ]
    return columns, rows

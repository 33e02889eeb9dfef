"""The files and the report of `compare`."""

from functools import partial

from longwind.commands.compare.result import Comparison
from longwind.commands.output import Writers
from longwind.report.document import Document
from longwind.report.exports import write_csv
from longwind.report.wording import count, percent, text_table


def files(result: Comparison) -> Writers:
    """The data files."""
    return {"errors.csv": partial(write_csv, frame=result.errors, digits=8)}


def document(result: Comparison) -> Document:
    """The report."""
    from longwind.commands.closing import closing
    from longwind.commands.compare.report.sections import sections

    subtitle = f"{count(len(result.methods), 'method')} at {_sites(result)}"
    return Document("Comparison of methods", subtitle, [*sections(result), closing(result)])


def terminal_text(result: Comparison) -> str:
    """The mean errors of each method and campaign length."""
    rows = [["Method", "Months", "Campaigns", "Speed", "Energy", "Speed bias", "In 90 % interval"]]
    for row in result.summary.sort_values(["months", "method"]).itertuples():
        errors = [percent(row.speed_mae, 2), percent(row.energy_mae, 2)]
        errors += [percent(row.speed_bias, 2, signed=True), percent(row.interval_coverage, 0)]
        rows.append([row.method, str(row.months), f"{row.campaigns:,}", *errors])
    lines = [f"Mean absolute error of the long-term mean at {_sites(result)}:\n", text_table(rows)]
    if result.resumed:
        lines += ["", f"Resumed: {count(len(result.resumed), 'site')} had been finished before."]
    return "\n".join(lines)


def _sites(result: Comparison) -> str:
    return count(result.errors["site"].nunique(), "site")

"""Tables of P-values, for a report and for the terminal."""

from collections.abc import Sequence
from typing import Any

from longwind.report.document import Column, Table
from longwind.report.wording import count, text_table


def p_value_table(
    title: str, values: Any, unit: str, digits: int, left_out: Sequence[str], sheet: str = ""
) -> Table:
    """From ``sigma`` and the levels by years."""
    levels = [Column(level, unit, digits) for level in values.columns[1:]]
    return Table(
        f"{title} that is exceeded with the stated probability.",
        [Column("Future period"), Column("Total uncertainty", "%", 1), *levels],
        [[count(years, "year"), *row] for years, row in values.iterrows()],
        sheet=f"P-values of {sheet or ('speed' if unit == 'm/s' else 'energy')}",
        note=f"The uncertainty is one sigma. These values leave out: {'; '.join(left_out)}.",
    )


def p_value_text(title: str, values: Any, form: str, left_out: Sequence[str] | None) -> str:
    """As `p_value_table`, after an empty line; `left_out` is None if a later table tells it."""
    levels = list(values.columns[1:])
    rows = [
        [f"  over {years} year{'s' * (years > 1)}", *(format(row[p], form) for p in levels)]
        for years, row in values.iterrows()
    ]
    table = "\n" + text_table([[title, *levels], *rows])
    return table if left_out is None else f"{table}\nThese leave out: {'; '.join(left_out)}."

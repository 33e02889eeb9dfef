"""What a method tells of itself: a description of its fit, and its docstring."""

import inspect
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from longwind.core.arrays import Bools, Floats, Ints

if TYPE_CHECKING:
    from longwind.estimators.base import Estimator

_SECTIONS = ("Parameters", "Attributes", "Notes", "References")


class Parameter(NamedTuple):
    """A fitted number, or one for each group, with the decimals and the sign to show."""

    label: str
    value: Any
    unit: str = ""
    digits: int = 3
    signed: bool = False


@dataclass
class Description:
    """A fitted method in words and numbers, from which reports are made.

    Parameters
    ----------
    summary : str
        What the method does. It completes the sentence "The method …", and has no full stop.
    parameters : sequence of tuple, optional
        ``(label, value)`` or ``(label, value, unit, decimals)`` for each fitted parameter. A value
        is a number or, if there are `groups`, a sequence with a number for each.
    groups : sequence of str, optional
        The names of the groups, such as sectors, that have parameters of their own.
    thin : sequence of str, optional
        The groups that had too few pairs, and take the fit of all.
    equation : str, optional
        A sentence that relates the parameters to the reference's speed x and the site's speed y.
    factors : numpy.ndarray, optional
        Bias factors on the reference's speed [-], by month (12), UTC hour (24) or both (12 × 24).
        NaN where nothing was measured, so that the reference stays uncorrected.
    assumes_weibull : bool, default False
        Whether the method rests on Weibull distributions, whose fit a report then shows.
    follows_seasons : bool, default False
        Whether the fit tells the seasons apart, so that one measured twice does not tilt it.
    """

    summary: str
    parameters: Sequence[Parameter] = ()
    groups: Sequence[str] = ()
    thin: Sequence[str] = ()
    equation: str = "The fitted parameters."
    factors: Floats | None = None
    assumes_weibull: bool = False
    follows_seasons: bool = False

    def __post_init__(self) -> None:
        self.parameters = [Parameter(*parameter) for parameter in self.parameters]

    def to_frame(self) -> pd.DataFrame:
        """The parameters as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each group, or the one row ``all``, and a column for each parameter.
        """
        columns = {f"{p.label} [{p.unit}]" if p.unit else p.label: p.value for p in self.parameters}
        return pd.DataFrame(columns, pd.Index(list(self.groups) or ["all"], name="group"))


def by_group(
    summary: str,
    equation: str,
    parameters: Sequence[Parameter],
    names: dict[int, str],
    counts: Ints,
    thin: Bools,
) -> Description:
    """Describe the groups that `names` lists by their position in the arrays."""
    rows = [row for row, name in names.items() if counts[row] or name != "no direction"]
    columns = [Parameter("Pairs", counts, digits=0), *parameters] if parameters else []
    shown = [column._replace(value=column.value[rows]) for column in columns]
    groups = [names[row] for row in rows]
    return Description(summary, shown, groups, [names[row] for row in rows if thin[row]], equation)


def describe(model: "Estimator") -> Description:
    """`Estimator.describe`, even of a plug-in that has another use for that name."""
    model._require_fit()
    return model._describe_fit()


def merged_docstring(*classes: type) -> str:
    """The first class's docstring with the Parameters and Attributes of the others added, and
    their Notes and References where it has none."""
    found = [_sections(kind) for kind in classes]
    parts = [found[0][""]]
    for title in _SECTIONS:
        texts = [sections[title] for sections in found if title in sections]
        if texts:
            body = "\n".join(texts) if title in _SECTIONS[:2] else texts[0]
            parts.append(f"{title}\n{'-' * len(title)}\n{body}")
    return "\n\n".join(parts)


def _sections(kind: type) -> dict[str, str]:
    parts = ["", *re.split(r"\n\n(\w+)\n-+\n", inspect.cleandoc(kind.__doc__ or ""))]
    return dict(zip(parts[::2], parts[1::2], strict=True))

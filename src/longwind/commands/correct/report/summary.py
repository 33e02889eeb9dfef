"""Page one of the ``correct`` report, which stands alone."""

from functools import partial
from typing import Any

from longwind.commands.correct.result import CorrectionResult
from longwind.commands.exceedance import p_value_table
from longwind.core.climate import complete_years
from longwind.core.timestamps import period_text
from longwind.report import figures
from longwind.report.document import (
    Block,
    KeyFigure,
    KeyFigures,
    Paragraph,
    Plot,
    Section,
    Warnings,
)
from longwind.report.wording import count, length, listing, metres, number, percent, speed

#: With more letters of warnings than this, page one has no room for a figure.
_ROOM_FOR_WARNINGS = 1200


def summary(result: CorrectionResult, *, evidence: bool) -> Section:
    """The long-term mean with its total uncertainty, the adjustment, the P-values and the warnings.

    With `evidence` it also says what the other methods give, which takes seconds to find.
    """
    sentences = [_finding(result), _basis(result), _adjustment(result)]
    if evidence:
        others = result.evidence.methods["mean_speed"].drop(result.method).dropna()
        if len(others) > 1:
            sentences.append(
                f"On the same data, {len(others)} other methods give {number(others.min())} to "
                f"{speed(others.max())}."
            )
    blocks: list[Block] = [
        _key_figures(result),
        Paragraph(" ".join(sentences)),
        Warnings.among(result.messages),
        p_value_table("Mean wind speed", result.p_values, "m/s", 2, result.uncertainty.left_out()),
    ]
    if energy := result.energy:
        own: Any = energy.net if energy.net.stated else energy
        title = f"{'Gross' if own is energy else 'Net'} annual energy of one {energy.turbine.name}"
        blocks.append(p_value_table(title, own.p_values, "MWh", 0, own.left_out))
    if years_on_page_one(result):
        blocks += annual_plot(result)
    return Section("Summary", blocks)


def years_on_page_one(result: CorrectionResult) -> bool:
    """Whether the summary has room for `annual_plot`."""
    letters = sum(len(fact) + 60 for fact in Warnings.among(result.messages).items)
    return result.energy is None and letters <= _ROOM_FOR_WARNINGS


def annual_plot(result: CorrectionResult) -> list[Block]:
    """The figure of the years, if at least two are complete."""
    if len(complete_years(result.wind)) < 2:
        return []
    caption = "Mean speed of each complete calendar year of the long-term series."
    return [Plot(caption, partial(figures.annual_means, result))]


def _key_figures(result: CorrectionResult) -> KeyFigures:
    height, change = result.wind.height, percent(result.adjustment, signed=True)
    last = KeyFigure("Adjustment", change, f"from {speed(result.measured_mean)}")
    if energy := result.energy:
        title = f"{'Net' if energy.net.stated else 'Gross'} energy, P50"
        total = f"a year, ± {percent(energy.net.p_values.loc[10, 'sigma'])} over 10 years"
        last = KeyFigure(title, number(energy.net.annual_mwh, 0, "MWh"), total)
    place = "height not stated" if height is None else f"at {metres(height)}"
    return KeyFigures(
        [
            KeyFigure("Long-term mean, P50", speed(result.mean_speed), place),
            KeyFigure(
                "Total uncertainty", percent(result.uncertainty.total(10)), "one sigma, 10 years"
            ),
            KeyFigure("P90 over 10 years", speed(result.p_values.loc[10, "P90"]), "see Table 1"),
            last,
        ]
    )


def _finding(result: CorrectionResult) -> str:
    wind, weibull = result.wind, result.weibull
    height = "" if wind.height is None else f" at {metres(wind.height)}"
    return (
        f"The mean wind speed{height} from {period_text(wind.index)} is estimated at "
        f"{speed(result.mean_speed)}, with Weibull A = {speed(weibull.scale)} and "
        f"k = {number(weibull.shape)}. Its total uncertainty over 10 future years is "
        f"{percent(result.uncertainty.total(10))}, of which the long-term correction has "
        f"{percent(result.uncertainty.correction)} (one sigma)."
    )


def _basis(result: CorrectionResult) -> str:
    used = [reference for reference in result.references if reference.used]
    low, high = (number(pick(r.correlation for r in used)) for pick in (min, max))
    names = listing(r.name for r in used) if len(used) < 3 else count(len(used), "reference")
    return (
        f"The estimate rests on {length(result.pairs.days)} of concurrent data, related to {names} "
        f"(r = {low if low == high else f'{low} to {high}'}) by measure–correlate–predict."
    )


def _adjustment(result: CorrectionResult) -> str:
    measured = f"the measured mean of {speed(result.measured_mean)}"
    if result.site.shear is not None:
        measured = (
            f"the mean of {speed(result.measured_mean)} that the measurements give when carried "
            f"from {metres(result.site.measured_height)} to {metres(result.wind.height)}"
        )
    if abs(result.adjustment) < 0.0005:
        return f"The result equals {measured} to within 0.1 %."
    side = "above" if result.adjustment > 0 else "below"
    return f"The result lies {percent(abs(result.adjustment))} {side} {measured}."

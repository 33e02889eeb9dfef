"""The ``correct`` report on the uncertainty, and on what the work does not cover."""

from dataclasses import asdict
from functools import partial

from longwind.commands.correct.result import CorrectionResult
from longwind.report import figures
from longwind.report.document import Bullets, Cell, Column, Paragraph, Plot, Section, Table
from longwind.report.wording import count, number, percent
from longwind.validation.exceedance import HORIZONS
from longwind.validation.uncertainty import UncertaintyConstants

_PARTS = {
    "sampling": "Scatter about the fit, in a limited overlap",
    "seasons": "Seasons that the overlap holds too little of",
    "drift": "Change between site and reference from year to year",
}


def uncertainty(result: CorrectionResult) -> Section:
    """Every term with its basis, and the totals behind the P-values."""
    terms = _terms(result)
    totals = [
        (f"Total for {count(years, 'year')}", "", result.uncertainty.total(years))
        for years in HORIZONS
    ]
    rows: list[list[Cell]] = [
        [name, basis, sigma, sigma * result.mean_speed] for name, basis, sigma in terms + totals
    ]
    columns = [Column("Source"), Column("Basis"), Column("Share", "%"), Column("Speed", "m/s")]
    text = (
        "Each term is one standard deviation of the mean speed. The terms are taken as independent "
        "and normal, and are added as squares; a total includes the future variability of its own "
        "period. The 90 % interval in the summary holds the correction alone: how far the estimate "
        "may lie from what the same instruments would have measured over the long-term period. "
        "The P-values hold the totals."
    )
    return Section(
        "Uncertainty",
        [
            Paragraph(text),
            Table(
                "Uncertainty of the mean wind speed, one sigma.",
                columns,
                rows,
                sheet="Uncertainty",
                strong=range(-len(totals), 0),
            ),
            Plot(
                "The probability that the mean speed of a future period exceeds a value. The "
                "curves leave out the same as the P-values in the summary.",
                partial(figures.exceedance_curves, result),
            ),
        ],
    )


def _terms(result: CorrectionResult) -> list[tuple[str, str, float]]:
    sigma, stated = result.uncertainty, result.run.settings["interannual_variability"] is not None
    variability = (
        f"{'Stated' if stated else 'Interannual'} variability of {percent(sigma.variability)}"
    )
    terms = [
        ("Long-term correction", "Its parts together", sigma.correction),
        *((f"\u2003of which {n}", _PARTS.get(n, ""), v) for n, v in vars(sigma.parts).items()),
        (
            "Reference period",
            f"{variability} / √{number(sigma.past_years, 1)}",
            sigma.reference_period,
        ),
        ("Measurement", "A setting, not derived from the data", sigma.measurement),
    ]
    if sigma.reference_consistency:
        basis = "A step or trend in the reference, which may be a fault"
        terms.insert(-1, ("Reference consistency", basis, sigma.reference_consistency))
    if shear := result.site.shear:
        basis = f"The {'stated' if shear.assumed else 'measured'} shear exponent"
        terms.append(("Height extrapolation", basis, sigma.height))
    terms += [(name, "Given by the user", share) for name, share in sigma.other.items()]
    return terms + [
        (f"Future variability, {count(n, 'year')}", f"{variability} / √{n}", sigma.future(n))
        for n in HORIZONS
    ]


def limitations(result: CorrectionResult) -> Section:
    """What a reader must not take the numbers for."""
    calibrated = result.run.settings["uncertainty_constants"] == asdict(UncertaintyConstants())
    constants = (
        "The constants of the correction's uncertainty were calibrated on low masts in the "
        "Netherlands. At other heights, in complex terrain or in other climates, the true "
        "uncertainty may differ."
        if calibrated
        else "The constants of the correction's uncertainty, listed in settings.toml, are not this "
        "version's own, so its calibration against measured outcomes does not apply."
    )
    items = [
        "The result holds for the place of the measurements. No flow model carries it elsewhere.",
        "Apart from any allowance that the method makes, the relation between site and reference "
        "is taken to have been the same in all years.",
        "The future climate is taken to be that of the long-term period.",
        constants,
        "Years are taken as independent. Calm or windy decades make the uncertainty of a long "
        "period larger than stated.",
        "The checks of the data are automatic. They cannot verify a sensor's calibration, mounting "
        "or surroundings.",
        "Predicted steps are estimates: the series suits means and distributions, and not extreme "
        "winds or turbulence.",
        "No compliance with any standard is claimed.",
    ]
    return Section("Limitations", [Bullets(items)])

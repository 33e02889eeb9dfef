"""The report and the files of ``longwind operational``."""

from functools import partial

from longwind.commands.closing import closing
from longwind.commands.exceedance import p_value_table, p_value_text
from longwind.commands.operational.result import OperationalYield, month_rows
from longwind.commands.output import Writers
from longwind.core.timestamps import period_text
from longwind.power.operational import INDEX_SPEED, LEFT_OUT
from longwind.report.document import (
    Block,
    Bullets,
    Cell,
    Column,
    Document,
    KeyFigure,
    KeyFigures,
    Paragraph,
    Plot,
    Section,
    Table,
    Warnings,
)
from longwind.report.exports import write_csv
from longwind.report.wording import count, listing, number, percent
from longwind.validation.exceedance import HORIZONS


def files(result: OperationalYield) -> Writers:
    """The months."""
    return {"months.csv": partial(write_csv, frame=month_rows(result.months), digits=4)}


def terminal_text(result: OperationalYield) -> str:
    """The result in a few lines."""
    table = p_value_text("Net MWh a year", result.p_values, ",.0f", LEFT_OUT)
    return f"{_finding(result)}\n{_basis(result)}\n{table}"


def _finding(result: OperationalYield) -> str:
    return (
        f"The long-term net energy is {number(result.net_annual_mwh, 0, 'MWh')} a year, in the "
        f"wind of {period_text(result.found.index.index)}. The correction's own uncertainty is "
        f"{percent(result.uncertainty.correction)} (one sigma)."
    )


def _basis(result: OperationalYield) -> str:
    found, months = result.found, count(int(result.months["used"].sum()), "month")
    return (
        f"It rests on {months} of production, related to the wind index of "
        f"{listing(own.name for own in found.references if own.used)} "
        f"(r = {number(found.correlation)}), with expected losses of {percent(found.loss)}."
    )


def document(result: OperationalYield) -> Document:
    """The report."""
    from longwind.commands.operational import figures

    found, measured = result.found, result.found.measured_annual_mwh
    change = percent(result.net_annual_mwh / measured - 1, signed=True)
    key_figures = [
        KeyFigure("Net energy, P50", number(result.net_annual_mwh, 0, "MWh"), "a year"),
        KeyFigure("P90 over 10 years", number(result.p_values.loc[10, "P90"], 0, "MWh"), "a year"),
        KeyFigure("Adjustment", change, f"from {number(measured, 0, 'MWh')} metered"),
    ]
    summary: list[Block] = [
        KeyFigures(key_figures),
        Paragraph(f"{_finding(result)} {_basis(result)}"),
        Warnings.among(result.messages),
        p_value_table("Net annual energy", result.p_values, "MWh", 0, LEFT_OUT),
        Plot("Net energy in the wind of each complete year.", partial(figures.years, result)),
    ]
    method = (
        f"Each reference was scaled to a long-term mean of {INDEX_SPEED:g} m/s, so that its height "
        "and level play no part, and turned into energy by min(v, 13)². The wind index is that "
        "energy over its long-term mean, averaged over the references. A least-squares line "
        "relates it to the monthly mean power before recorded losses, and is read at 100 %."
    )
    fit: list[Block] = [
        Paragraph(method),
        Plot("Monthly power before recorded losses.", partial(figures.months, found)),
        _steps(result),
        _references(result),
        _months(result),
    ]
    limits = [
        "The farm is taken to stay as it was: its turbines, its neighbours' wakes, and every loss "
        "that was not recorded. No ageing is allowed for.",
        "An outage is found only if it costs about a quarter of a month or more.",
        "The future climate is taken to be that of the long-term period, with independent years.",
        "No compliance with any standard is claimed.",
    ]
    sections = [
        Section("Summary", summary),
        Section("Production and wind index", fit),
        Section("Uncertainty", [_uncertainty(result)]),
        Section("Limitations", [Bullets(limits)]),
        closing(result),
    ]
    return Document("Operational energy yield", result.name, sections, result.names)


def _steps(result: OperationalYield) -> Table:
    found = result.found
    rows: list[list[Cell]] = [
        ["Metered, as a yearly rate", None, found.measured_annual_mwh],
        ["Long term, before downtime and curtailment", None, found.gross_annual_mwh],
        ["Expected losses", found.loss, -found.loss * found.gross_annual_mwh],
        ["Long term, net", None, result.net_annual_mwh],
    ]
    rows[1:1] = [[f"Recorded: {name}", share, None] for name, share in found.recorded.items()]
    columns = [Column("Step"), Column("Loss", "%"), Column("Energy a year", "MWh", 0)]
    return Table("From the meter to the long term.", columns, rows, "Energy", strong=[-1])


def _references(result: OperationalYield) -> Table:
    rows: list[dict[Column, Cell]] = [
        {
            Column("Reference"): own.name,
            Column("Used"): "yes" if own.used else "no",
            Column("Monthly r", digits=3): own.correlation,
            Column("Trend a decade", "%", 1, signed=True): own.check.trend,
            Column("Alone, before losses", "MWh", 0): result.found.alone.get(own.name),
        }
        for own in result.found.references
    ]
    return Table.of("The references.", rows, sheet="References")


def _months(result: OperationalYield) -> Table:
    rows: list[dict[Column, Cell]] = [
        {
            Column("Month"): f"{month:%Y-%m}",
            Column("Hours", digits=0): row["hours"],
            Column("Net", "MWh", 1): row["net"] * row["hours"] / 1000,
            Column("Before losses", "MWh", 1): row["gross"] * row["hours"] / 1000,
            Column("By the line", "MWh", 1): row["expected"] * row["hours"] / 1000,
            Column("Wind index", "%", 0): row["index"],
            Column("Used"): "yes" if row["used"] else "no",
        }
        for month, row in result.months.iterrows()
    ]
    return Table.of("The months, over the hours that have data.", rows, sheet="Months")


def _uncertainty(result: OperationalYield) -> Table:
    sigma = result.uncertainty
    terms = {
        "Long-term correction": sigma.correction,
        **{f"\u2003of which {name}": part for name, part in sigma.parts.to_dict().items() if part},
        "Reference period": sigma.reference_period,
        "Reference consistency": sigma.reference_consistency,
        "Meter (assumed)": sigma.measurement,
        **{f"{name.capitalize()} (assumed)": share for name, share in sigma.other.items()},
        **{f"Future variability, {count(n, 'year')}": sigma.future(n) for n in HORIZONS},
        **{f"Total for {count(n, 'year')}": sigma.total(n) for n in HORIZONS},
    }
    return Table(
        "Uncertainty of the net annual energy, one sigma.",
        [Column("Source"), Column("Share", "%"), Column("Energy", "MWh", 0)],
        [[name, share, share * result.net_annual_mwh] for name, share in terms.items()],
        sheet="Uncertainty",
        note="The terms are taken as independent and normal, and are added as squares.",
        strong=range(-len(HORIZONS), 0),
    )

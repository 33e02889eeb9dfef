"""The tables of net energy, for every report that has one."""

from longwind.power.losses import NetEnergy
from longwind.report.document import Block, Cell, Column, Paragraph, Table
from longwind.report.wording import count


def net_blocks(net: NetEnergy) -> list[Block]:
    """From gross to net, and the uncertainty of the net."""
    steps: list[list[Cell]] = [
        [group.capitalize(), name, loss, -mwh] for group, name, loss, mwh in net.steps()
    ]
    total = 1 - net.annual_mwh / net.gross_mwh if net.gross_mwh else None
    columns = [Column("Group"), Column("Loss"), Column("Share", "%"), Column("A year", "MWh", 0)]
    rows: list[list[Cell]] = [
        ["Gross", "", None, net.gross_mwh],
        *steps,
        ["Net", "", total, net.annual_mwh],
    ]
    wind = net.gross_p_values["sigma"]
    terms: list[list[Cell]] = [["Wind speed × sensitivity", *wind]]
    terms += [[name, *[share] * len(wind)] for name, share in net.uncertainties.items()]
    return [
        Paragraph(
            "There is no flow or layout model. The losses, that of wakes among them, are the "
            "author's own figures, and what each leaves is multiplied."
        ),
        Table("From gross to net energy.", columns, rows, "Gross to net", strong=[0, -1]),
        Table(
            "Uncertainty of the net energy, one sigma. The terms are added as squares.",
            [Column("Source"), *(Column(count(years, "year"), "%", 1) for years in wind.index)],
            [*terms, ["Total", *net.p_values["sigma"]]],
            "Uncertainty of energy",
            strong=[-1],
        ),
    ]

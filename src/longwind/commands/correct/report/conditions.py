"""The ``correct`` report on the site's sensors, profile, turbulence and air."""

from functools import partial

import numpy as np

from longwind.commands.correct.report import figures_site
from longwind.commands.correct.result import CorrectionResult
from longwind.core.timestamps import MONTH_NAMES
from longwind.prepare import survey
from longwind.report.document import (
    Block,
    Cell,
    Column,
    Heading,
    Number,
    Paragraph,
    Plot,
    Section,
    Table,
)
from longwind.report.wording import duration, metres, number


def sensor_table(result: CorrectionResult) -> Table:
    """Each sensor, with the columns that the metadata allow."""
    table = survey.sensors(result.site)
    columns = {
        "quantity": Column("Measures"),
        "height": Column("Height", "m", 1),
        "bearing": Column("Boom", "°", 0),
        "adjustments": Column("Adjustments"),
        "logged": Column("Logged", "%", 1),
        "recovery": Column("After cleaning", "%", 1),
    }
    shown = [key for key in columns if (table[key].notna() & (table[key] != "")).any()]
    unknown = "The booms' directions were not stated. " * ("bearing" not in shown)
    return Table(
        "The sensors, and their data recovery over the whole period.",
        [Column("Channel"), *map(columns.__getitem__, shown)],
        [[name, *row] for name, row in table[shown].iterrows()],
        sheet="Sensors",
        note=(unknown + "No sensor was adjusted." * ("adjustments" not in shown)).strip(),
    )


def conditions(result: CorrectionResult) -> list[Section]:
    """A section of what was measured of shear, turbulence and air, if anything was."""
    blocks = [*_profile(result), *_turbulence(result), *_air(result)]
    return [Section("Site conditions", blocks)] if blocks else []


def _profile(result: CorrectionResult) -> list[Block]:
    if (profile := result.profile) is None:
        return []
    lifted = result.settings.displacement
    text = (
        f"The shear exponent from {metres(profile.means.index[0])} to "
        f"{metres(profile.means.index[-1])} is {number(profile.exponent, 3)}"
        + (f", above a displacement height of {metres(lifted)}" if lifted else "")
        + ". It is the power law's, over the steps above 3 m/s, weighted by speed."
    )
    means: list[list[Cell]] = [
        [metres(z) + mark, mean]
        for mark, own in (("", profile.means), (" *", profile.partial))
        for z, mean in own.items()
    ]
    note = "* Measured for part of the time, and scaled by the nearest other height."
    groups = [*profile.by_season.items(), *profile.by_sector.dropna().items()]
    return [
        Heading("Profile and shear"),
        Paragraph(text),
        Table(
            "Measured mean speed by height, over the steps that they share.",
            [Column("Height"), Column("Mean speed", "m/s")],
            means,
            "Profile",
            note * bool(len(profile.partial)),
        ),
        Plot(
            "The mean speed by height, and the shear exponent by direction and by hour.",
            partial(figures_site.profile, profile),
        ),
        Table(
            "The shear exponent by season and by sector.",
            [Column("Season or sector"), Column("Exponent", digits=3)],
            groups,
            "Shear",
        ),
    ]


def _turbulence(result: CorrectionResult) -> list[Block]:
    if (found := result.turbulence) is None:
        return []
    series, place = result.site.series, f" at {metres(found.height)}" * bool(found.height)
    text = (
        f"The turbulence intensity is the deviation of {found.column}{place} over its mean, in "
        f"steps of {duration(series.step.total_seconds())}. The representative value is the mean "
        "plus 1.28 standard deviations. "
    )
    if 15 in found.by_speed.index:
        mean, high = (number(found.by_speed.loc[15, key], 3) for key in ("mean", "representative"))
        text += f"At 15 m/s they are {mean} and {high}. "
    if series.kind != "mast":
        text += "A lidar's turbulence is not a cup's, since it averages over a volume"
        text += ". " if series.kind == "lidar" else "; the kind of instrument was not stated. "
    text += "It is that of the measured period, without wakes. No site class is claimed."
    columns = [
        Column("Steps", digits=0),
        Column("Mean", digits=3),
        Column("Representative", digits=3),
    ]
    blocks: list[Block] = [
        Heading("Turbulence"),
        Paragraph(text),
        Plot(
            "Turbulence intensity, beside the curves of IEC 61400-1 for ten-minute steps: "
            "σ = I·(0.75·v + 5.6), with I = 0.18, 0.16, 0.14 and 0.12.",
            partial(figures_site.turbulence, found),
        ),
    ]
    for table, title, caption in (
        (found.by_speed, Column("Speed", "m/s", 0), "speed, in bins of 1 m/s"),
        (found.by_sector, Column("Sector"), f"sector, from {survey.LEAST_SPEED:g} m/s on"),
    ):
        if rows := [[name, *row] for name, row in table.iterrows()]:
            caption, sheet = f"Turbulence intensity by {caption}.", f"Turbulence by {title.title}"
            blocks.append(Table(caption, [title, *columns], rows, sheet))
    return blocks


def _air(result: CorrectionResult) -> list[Block]:
    if not (air := result.air):
        return []
    titles = {"temperature": ("Temperature [°C]", 1), "density": ("Density [kg/m³]", 3)}
    rows: list[list[Cell]] = [
        [titles[key][0], *(Number(value, digits=titles[key][1]) for value in months)]
        for key, months in air.items()
    ]
    note = "Temperature is that at its sensor, and density that at the result's height."
    lacking = " A dash marks a month without measurements." * bool(np.isnan([*air.values()]).any())
    columns = [Column("Mean"), *map(Column, MONTH_NAMES)]
    return [
        Heading("Air"),
        Table("The measured air by month.", columns, rows, "Air", note + lacking),
    ]

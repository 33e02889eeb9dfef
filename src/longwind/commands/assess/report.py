"""The report and the files of ``longwind assess``."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from longwind.commands.assess.result import Assessment, Farm
from longwind.commands.closing import closing
from longwind.commands.correct import report as of_station
from longwind.commands.correct.result import CorrectionResult
from longwind.commands.energy import net_blocks
from longwind.commands.exceedance import p_value_table, p_value_text
from longwind.commands.output import Writers, write_json
from longwind.commands.sources import place_of
from longwind.core.timestamps import period_text
from longwind.core.wind_tables import years_of_data
from longwind.report.document import (
    Block,
    Cell,
    Column,
    Document,
    KeyFigure,
    KeyFigures,
    Paragraph,
    Section,
    Table,
    Warnings,
)
from longwind.report.wording import count, length, listing, number, percent, speed, text_table


def files(result: Assessment) -> Writers:
    """In a folder for each station, what ``correct`` writes."""
    own = {
        f"{station.folder}/result.json": partial(
            write_json, content=result.station_dict(station.name)
        )
        for station in result.project.station
    }
    return _in_folders(result, of_station.files) | own


def exports(result: Assessment) -> Writers:
    """Likewise."""
    return _in_folders(result, of_station.exports)


def _in_folders(result: Assessment, writers: Callable[[CorrectionResult], Writers]) -> Writers:
    return {
        f"{station.folder}/{name}": writer
        for station in result.project.station
        for name, writer in writers(result.stations[station.name]).items()
    }


def terminal_text(result: Assessment) -> str:
    """The stations, and the energy."""
    table = _stations(result)
    parts = [text_table([[column.heading for column in table.columns], *table.texts()])]
    for farm in result.farms:
        title = f"{_kind(farm)} MWh a year" + f", {farm.name}" * bool(farm.name)
        parts.append(p_value_text(title, farm.net.p_values, ",.0f", farm.net.left_out))
    return "\n".join(parts)


def _kind(farm: Farm) -> str:
    return "Net" if farm.net.losses else "Gross"


def overview(result: Assessment) -> Document:
    """The report's first section alone."""
    names = {file: name for own in result.stations.values() for file, name in own.names.items()}
    title = "Wind and energy assessment" if result.farms else "Long-term wind assessment"
    return Document(title, result.project.name, [_summary(result)], names)


def document(result: Assessment) -> Document:
    """The summary, the energy, how the stations relate, and each station as in ``correct``."""
    from longwind.commands.correct.report.method import method_settings
    from longwind.commands.correct.report.outcome import limitations

    first, stations = overview(result), result.stations
    sections = [*first.sections, *_energy(result), _chain(result)]
    for name, own in stations.items():
        parts = of_station.station_sections(own)
        sections += [replace(part, title=f"{name}: {part.title.lower()}") for part in parts]
    methods = [(f"Method at {name}", method_settings(own)) for name, own in stations.items()]
    sections += [limitations(next(iter(stations.values()))), closing(result, methods)]
    return replace(first, sections=sections)


def _summary(result: Assessment) -> Section:
    name, wind = min(result.stations.items(), key=lambda entry: entry[1].uncertainty.total(10))
    text = (
        f"{count(len(result.stations), 'station')} measured the wind, which was corrected to the "
        f"long term, {period_text(wind.wind.index)}, by measure–correlate–predict against "
        f"{listing(own.name for own in wind.references if own.used)}."
    )
    title, values, unit, digits = f"Mean wind speed at {name}", wind.p_values, "m/s", 2
    label, left_out, note = "Long-term mean", wind.uncertainty.left_out(), f"at {name}"
    if result.farms:
        farm = result.farms[0]
        title, values, unit, digits = f"{_kind(farm)} annual energy", farm.net.p_values, "MWh", 0
        label, left_out, note = f"{_kind(farm)} energy", farm.net.left_out, "a year"
        text += (
            f" The farm{f' of the scenario “{farm.name}”' * bool(farm.name)} has "
            f"{count(sum(g.rules.count for g in farm.groups), 'turbine')} with "
            f"{number(farm.capacity_kw / 1000, 1, 'MW')}, and a capacity factor of "
            f"{percent(farm.capacity_factor)}. There is no flow or layout model: the author's "
            "speed-ups and wake loss stand in."
        )
    figures = [
        KeyFigure(f"{label}, P50", number(values.loc[10, "P50"], digits, unit), note),
        KeyFigure("Total uncertainty", percent(values.loc[10, "sigma"]), "one sigma, 10 years"),
        KeyFigure("P90 over 10 years", number(values.loc[10, "P90"], digits, unit), "see Table 1"),
    ]
    blocks: list[Block] = [
        KeyFigures(figures),
        Paragraph(text),
        Warnings.among(result.messages),
        p_value_table(title, values, unit, digits, left_out),
        _stations(result),
    ]
    return Section("Summary", blocks)


def _stations(result: Assessment) -> Table:
    rows: list[dict[Column, Cell]] = [
        {
            Column("Station"): name,
            Column("Height", "m", 0): own.wind.height,
            Column("Months", digits=1): 12 * years_of_data(own.site.series),
            Column("Through"): own.extension.neighbour if own.extension else "–",
            Column("P50", "m/s"): own.mean_speed,
            Column("Correction", "%", 1): own.uncertainty.correction,
            Column("Total", "%", 1): own.uncertainty.total(10),
            Column("P90", "m/s"): own.p_values.loc[10, "P90"],
        }
        for name, own in result.stations.items()
    ]
    caption = "The long-term mean speed at each station, and its uncertainty over 10 years."
    return Table.of(caption, rows, sheet="Stations")


def _energy(result: Assessment) -> list[Section]:
    if not result.farms:
        return []
    several, groups = len(result.farms) > 1, [(f, g) for f in result.farms for g in f.groups]
    rows: list[dict[Column, Cell]] = [
        {
            **dict.fromkeys([Column("Scenario")] * several, farm.name),
            Column("Turbine"): group.energy.turbine.name,
            Column("Station"): group.station,
            Column("Count", digits=0): group.rules.count,
            Column("Hub", "m", 0): group.energy.height,
            Column("Speed-up", digits=3): group.rules.speed_up,
            Column("Speed", "m/s"): group.wind.mean_speed * group.rules.speed_up,
            Column("Density", "kg/m³", 3): group.energy.gross.mean_density,
            Column("Gross, each", "MWh", 0): group.energy.gross.annual_mwh,
        }
        for farm, group in groups
    ]
    blocks: list[Block] = [
        Paragraph(
            "Each turbine has its station's long-term series at its hub, times the author's "
            "speed-up. That was passed through the power curve, corrected to the air density. The "
            "stations share their reference and their years, so their uncertainties are added in "
            "full, weighted by energy."
        ),
        Table.of("The turbines.", rows, sheet="Turbines"),
        *net_blocks(result.farms[0].net),
    ]
    if several:
        rows = [
            {
                Column("Scenario"): farm.name,
                Column("Capacity", "MW", 1): farm.capacity_kw / 1000,
                Column("Gross", "MWh", 0): farm.net.gross_mwh,
                Column("Net, P50", "MWh", 0): farm.net.annual_mwh,
                Column("Capacity factor", "%", 1): farm.capacity_factor,
                Column("Uncertainty", "%", 1): farm.net.p_values.loc[10, "sigma"],
                Column("Net, P90", "MWh", 0): farm.net.p_values.loc[10, "P90"],
            }
            for farm in result.farms
        ]
        caption = "The scenarios side by side, over 10 years and with the same losses."
        blocks.append(Table.of(caption, rows, sheet="Scenarios", strong=[0]))
    return [Section("Energy", blocks)]


def _chain(result: Assessment) -> Section:
    rows: list[dict[Column, Cell]] = [
        {
            Column("Station"): name,
            Column("Position"): place_of(own.wind),
            Column("Measured"): period_text(own.site.series.frame["speed"].dropna().index),
            Column("Measured mean", "m/s"): own.measured_mean,
            Column("Long-term mean", "m/s"): own.mean_speed,
        }
        for name, own in result.stations.items()
    ]
    blocks: list[Block] = [Table.of("The stations.", rows, sheet="Records")]
    for name, own in result.stations.items():
        if link := own.extension:
            text = (
                f"{name} was first extended from {link.neighbour}, with which it shares "
                f"{length(link.days)} (r = {number(link.correlation, 3)}). Blocks that were held "
                f"out of that fit are missed by {percent(link.held_out_error)} on average, and the "
                f"step adds {percent(own.uncertainty.parts.neighbour)} of uncertainty. The "
                f"extended record, with a mean of {speed(link.series.frame['speed'].mean())}, was "
                "then related to the references, and is what the concurrent steps of that station "
                "are."
            )
            blocks.append(Paragraph(text))
    return Section("Stations", blocks)

"""The files and the report of `simulate`."""

from functools import partial
from pathlib import Path

from longwind.commands.closing import closing
from longwind.commands.output import Writers
from longwind.commands.simulate.report.tables import energy_table, headline_table
from longwind.commands.simulate.report.text import headline, long_term_text, scope
from longwind.commands.simulate.result import Simulation
from longwind.core.stored import to_json
from longwind.report.document import Document
from longwind.report.exports import write_csv
from longwind.report.wording import text_table


def files(result: Simulation) -> Writers:
    """The data files; those that would be empty, or repeat another, are left out."""
    grows = not result.long_run_power.equals(result.power)
    tables = {
        "power.csv": (result.power, 2),
        "long_run.csv": (result.long_run_power if grows else None, 2),
        "regions.csv": (result.regions.rename(columns={"time": "time (region)"}), 1),
        "plants.csv": (result.plants, 5),
        "statistics.csv": (result.statistics, 6),
        "stations.csv": (result.stations, 5),
    }
    writers: Writers = {
        name: partial(write_csv, frame=frame, digits=digits)
        for name, (frame, digits) in tables.items()
        if frame is not None and not frame.empty
    }

    def write_factors(path: Path) -> None:
        path.write_bytes(to_json(result.factors.to_dict(), indent=None).encode() + b"\n")

    if (result.factors.parts or result.factors.stations) and not result.fleet.correction.factors:
        writers["factors.json"] = write_factors
    return writers


def document(result: Simulation) -> Document:
    """The report."""
    from longwind.commands.simulate.report.sections import sections

    return Document("Simulated wind power", result.name, [*sections(result), closing(result)])


def terminal_text(result: Simulation) -> str:
    """Each variant's energy, and its scores against the first few productions."""
    parts = [f"{scope(result)}\n{headline(result)}"]
    for table in [energy_table(result), *(headline_table(result, c) for c in result.checks[:5])]:
        rows = [[column.heading for column in table.columns], *table.texts()]
        parts.append("\n".join(filter(None, [table.caption, text_table(rows), table.note])))
    return "\n\n".join(filter(None, [*parts, *map(long_term_text, result.checks[:5])]))

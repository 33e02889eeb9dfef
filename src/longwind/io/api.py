"""Read any source: `read` gives a wind series, `read_record` all its channels."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from longwind.core.errors import InputError
from longwind.core.messages import warning
from longwind.core.record import Record
from longwind.core.series import WindSeries
from longwind.core.settings import takes
from longwind.core.timestamps import from_nanoseconds, nanoseconds
from longwind.io.channels import read_tables
from longwind.io.content import Tabular, in_frames
from longwind.io.files import expand
from longwind.io.grid.api import is_grid, read_grid
from longwind.io.options import ReadOptions
from longwind.io.remarks import Remarks, listed
from longwind.io.select import select
from longwind.io.timeline import ELAPSED
from longwind.io.zones import clock_to_utc, parse_zone

_GRID_SUFFIXES = (".nc", ".nc4", ".grib", ".grb", ".grib2", ".grb2")


@takes(ReadOptions)
def read(source: Tabular, **options: Any) -> WindSeries:
    """Read a wind series from a logger, station or reanalysis file, recognised by its content.

    Parameters
    ----------
    source : path, list of paths or pandas.DataFrame
        A file, a folder or a glob pattern, or several of those. All must be of one mast, station
        or gridded product. A DataFrame is read as the same table in a file would be; its
        timestamps may be in its index.
    **options

    Returns
    -------
    WindSeries
        Speed [m/s] and direction [degrees] on UTC timestamps. Its ``notes`` say what was chosen and
        assumed, and its ``warnings`` what may be wrong.

    Raises
    ------
    InputError
        If the source or an option cannot be used. The message names the cause and the remedy.
    """
    settings = ReadOptions.from_keywords(**options)
    return select(read_record(source, settings), settings)


def read_record(source: Tabular, options: ReadOptions, role: str = "DataFrame") -> Record:
    """Every recognised channel of `source`, in the units of `longwind.core.record.Quantity`.

    A JSON file that is named beside data files is taken as their metadata. `role` names a
    DataFrame in messages.
    """
    if options.tz:
        parse_zone(options.tz)
    if frames := in_frames(source, role):
        return read_tables(frames, options)
    files = expand(source)
    described = [file for file in files if file.suffix.lower() == ".json"]
    if len(described) == 1 < len(files) and options.metadata is None:
        files.remove(described[0])
        options = options.changed(metadata=described[0])
    grids, others = _split(files)
    if not grids:
        return read_tables(files, options)
    if len(others) >= len(grids):
        raise InputError(
            f"{grids[0].name} is a grid but {others[0].name} is not. Give one source at a time."
        )
    record = read_grid(grids, at=options.at, interpolation=options.interpolation or "bilinear")
    if others:
        names = listed(file.name for file in others)
        skipped = warning("read.not_grids", f"Left out, being no grids: {names}.")
        record = replace(record, messages=(*record.messages, skipped.under(record.source)))
    return restamp(replace(record, kind="reanalysis"), options)


def _split(files: list[Path]) -> tuple[list[Path], list[Path]]:
    """Grids and other files. After a first grid, a grid's suffix spares opening thousands."""
    grids: list[Path] = []
    others: list[Path] = []
    for file in files:
        gridded = (grids and file.suffix.lower() in _GRID_SUFFIXES) or is_grid(file)
        (grids if gridded else others).append(file)
    return grids, others


def restamp(record: Record, options: ReadOptions) -> Record:
    """A grid's record as it would be in the zone and timestamp position that the user gives."""
    if options.tz is None and options.stamp is None:
        return record
    remarks, zone = Remarks(record.source), parse_zone(options.tz or "UTC")
    stamp, step = options.stamp or record.stamp, record.step.value
    written = nanoseconds(record.table.index) + round(ELAPSED[record.stamp] * step)
    starts = clock_to_utc(written, zone, record.source, remarks) - round(ELAPSED[stamp] * step)
    if (str(zone), stamp) != (record.zone, record.stamp):
        remarks += warning(
            "read.grid_clock_changed",
            f"The format has {record.stamp} timestamps in {record.zone}, but the "
            f"options make them {stamp} timestamps in {zone}.",
        )
    return replace(
        record,
        table=record.table.set_axis(from_nanoseconds(starts)),
        zone=str(zone),
        stamp=stamp,
        messages=(*record.messages, *remarks.messages),
    )

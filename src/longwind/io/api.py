"""Reading any source: `read` for users, and `load` for the commands."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from longwind.core.errors import InputError, under
from longwind.core.messages import Option, Rename, by_level, note, warning
from longwind.core.series import Record, WindSeries, as_series, placed
from longwind.core.settings import in_memory, takes
from longwind.core.timestamps import from_nanoseconds, nanoseconds
from longwind.io.channels import read_tables
from longwind.io.content import Content, Tabular, in_frames
from longwind.io.files import expand, group_arguments, passed_over, source_name
from longwind.io.grid.api import is_grid, read_grid
from longwind.io.grid.fields import OnePlaceError
from longwind.io.options import Position, ReadOptions, Source
from longwind.io.remarks import Remarks, listed
from longwind.io.select import select
from longwind.io.timeline import ELAPSED, clock_to_utc, parse_zone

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
    """Every recognised channel of `source`, in the units of `longwind.core.series.Quantity`.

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
    record = _read_grids(grids, others, options) if grids else read_tables(files, options)
    if passed := passed_over(source, options.metadata):
        listing = note("read.passed_over", f"Passed over, being no data: {listed(passed)}.")
        record = replace(record, messages=(*record.messages, listing.under(record.source)))
    return record


def _read_grids(grids: list[Path], others: list[Path], options: ReadOptions) -> Record:
    if len(others) >= len(grids) and (rival := _first_table(others, options)):
        raise InputError(
            f"{grids[0].name} is a grid but {rival.name} is not. Give one source at a time."
        )
    try:
        record = read_grid(grids, at=options.at, interpolation=options.interpolation or "bilinear")
    except OnePlaceError:
        from longwind.io.grid.one_place import as_table

        tables = [Content(path.name, frame=as_table(path)) for path in grids]
        record = read_tables(tables, options)
        record = replace(record, format="NetCDF series", files=(*grids, *record.files))
    else:
        record = restamp(replace(record, kind="reanalysis"), options)
    if others:
        names = listed(file.name for file in others)
        skipped = warning("read.not_grids", f"Left out, being no grids: {names}.")
        record = replace(record, messages=(*record.messages, skipped.under(record.source)))
    return record


def _first_table(files: list[Path], options: ReadOptions) -> Path | None:
    """The first of the files that holds a table of wind."""
    for file in files:
        with suppress(InputError):
            read_tables([file], options)
            return file
    return None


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


def load(
    source: Source,
    role: str,
    *,
    at: Position | None = None,
    near_height: float | None = None,
    rename: Rename | None = None,
) -> WindSeries:
    """Read a source's files, or its data in memory.

    A `WindSeries` is only checked, and so is a DataFrame with a DatetimeIndex, a ``speed`` column
    and no options on how to read it. Any other DataFrame is read as a file would be.

    Parameters
    ----------
    role : str
        Names data in memory, such as ``site`` or ``reference 2``.
    at : pair of float, optional
        Where to read a grid, if the source names no position itself. Other sources ignore it.
    near_height : float, optional
        Of several heights, take the one nearest to this [m].
    rename : callable, optional
        Gives the caller's name for each reading option in messages and errors.
    """
    with under(rename=rename):
        if _is_series(source):
            series = _described(as_series(source.data, role), source, role)
        else:
            options = source.changed(at=source.at or at)
            series = select(read_record(source.path, options, role), options, near_height)
    series = series if source.data is None else placed(series, source.at)
    return replace(series, **by_level(m.under(rename=rename) for m in series.messages))


def _is_series(source: Source) -> bool:
    """Whether data in memory need no reading, but only checks."""
    data = source.data
    if isinstance(data, pd.DataFrame):
        timed = isinstance(data.index, pd.DatetimeIndex)
        return timed and "speed" in data.columns and source.reading().keys() <= {"kind", "at"}
    return data is not None


def _described(series: WindSeries, source: Source, role: str) -> WindSeries:
    """The series with the options that describe it. Those that say how to read are refused."""
    if series.frame.empty:
        raise InputError(f"The {role} has no rows.")
    for name, value in source.reading().items():
        if name not in ("kind", "at") and not (name == "height" and series.height in (None, value)):
            raise InputError(
                f"The {role} is a WindSeries that has been read already, so ",
                Option(name),
                " cannot apply.",
                remedy=["Give it to longwind.read."],
            )
    return replace(series, height=source.height or series.height, kind=source.kind or series.kind)


def input_files(source: Source) -> list[tuple[str, tuple[Path, ...]]]:
    """A name and the files, for the source's data and for its metadata, unless in memory."""
    given = [source.path, [source.metadata]]
    groups = [tuple(expand(paths)) for paths in given if not any(map(in_memory, paths))]
    return [(source_name(files), files) for files in groups]


def separate(given: Sequence[Any]) -> list[Any]:
    """One entry for each of several sources; grid files of one product form one source.

    A folder or pattern stays as it was written, so that a rerun notices files added to it.
    """
    if len(given) < 2 or any(map(in_memory, given)):
        return list(given)
    patterns = {tuple(expand(path)): path for path in given if not Path(path).is_file()}
    return [patterns.get(tuple(files), files) for files in group_arguments(given)]

"""The one way from a command's `Source` to a wind series."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from longwind.core.errors import InputError, under
from longwind.core.messages import Option, Rename, by_level
from longwind.core.series import WindSeries, as_series, placed
from longwind.core.settings import in_memory
from longwind.io.api import read_record
from longwind.io.files import expand, group_arguments, source_name
from longwind.io.options import Position
from longwind.io.select import select
from longwind.io.source import Source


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

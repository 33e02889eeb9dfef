"""The one way from a command's `Source` to a wind series."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from longwind.core.errors import under
from longwind.core.messages import Rename, by_level
from longwind.core.series import WindSeries, as_series
from longwind.core.settings import in_memory
from longwind.io.api import read_record
from longwind.io.files import expand, group_arguments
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
    """Read a source's files, or check its data.

    Parameters
    ----------
    role : str
        Names data in memory, such as ``site`` or ``reference 2``.
    at : pair of float, optional
        Where to read a grid, if the source names no position itself.
    near_height : float, optional
        Of several heights, take the one nearest to this [m].
    rename : callable, optional
        Gives the caller's name for each reading option in messages and errors.
    """
    with under(rename=rename):
        if source.data is not None:
            series = as_series(source.data, role)
        else:
            options = source.changed(at=source.at or at)
            series = select(read_record(source.path, options), options, near_height)
    return replace(series, **by_level(m.under(rename=rename) for m in series.messages))


def separate(given: Sequence[Any]) -> list[Any]:
    """One entry for each of several sources; grid files of one product form one source.

    A folder or pattern stays as it was written, so that a rerun notices files added to it.
    """
    if len(given) < 2 or any(map(in_memory, given)):
        return list(given)
    patterns = {tuple(expand(path)): path for path in given if not Path(path).is_file()}
    return [patterns.get(tuple(files), files) for files in group_arguments(given)]

"""Tables as CSV: UTF-8, empty cells for missing values, and times in ISO 8601 UTC."""

import csv
import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from longwind.core.timestamps import DAY, nanoseconds

_SECOND = 10**9


def write_csv(
    path: Path, frame: pd.DataFrame, digits: int | Mapping[str, int] | None = None
) -> None:
    """Write `frame`, with a DatetimeIndex as a first column ``time``; another index is left out.

    `digits` rounds all float columns, or those that it names. Flags are written as 0 and 1.
    """
    names = [as_text(str(name)) for name in frame.columns]
    titles = io.StringIO()
    timed = isinstance(frame.index, pd.DatetimeIndex)
    csv.writer(titles, lineterminator="\r\n").writerow(["time", *names] if timed else names)
    with path.open("wb") as file:
        file.write(titles.getvalue().removesuffix("\r\n").encode("utf-8", "replace") + b"\n")
        file.write(csv_rows(frame, digits))


def csv_rows(frame: pd.DataFrame, digits: int | Mapping[str, int] | None = None) -> bytes:
    """What `write_csv` writes below the titles."""
    columns = [
        _column(values, digits.get(name) if isinstance(digits, Mapping) else digits)
        for name, values in frame.items()
    ]
    quoting = "needed" if any(pa.types.is_string(column.type) for column in columns) else "none"
    if isinstance(frame.index, pd.DatetimeIndex):
        columns.insert(0, _iso_times(frame.index))
    rows = io.BytesIO()
    options = pyarrow.csv.WriteOptions(include_header=False, batch_size=8192, quoting_style=quoting)
    pyarrow.csv.write_csv(pa.table(columns, names=[""] * len(columns)), rows, options)
    return rows.getvalue()


def as_text(text: str) -> str:
    """`text`, behind an apostrophe if a spreadsheet would otherwise run it as a formula."""
    risky = text.startswith(("\t", "\r")) or text.lstrip().startswith(("=", "+", "-", "@"))
    return "'" + text if risky else text


def _iso_times(index: pd.DatetimeIndex) -> Any:
    """An Arrow array of stamps like ``2020-01-31T23:00:00Z``.

    Each distinct day and time of day is formatted once, which is many times faster than
    formatting every stamp.
    """
    day, within = np.divmod(nanoseconds(index), DAY)
    day_number, days = pd.factorize(day)
    time_number, times = pd.factorize(within // _SECOND)
    clock = [f"T{s // 3600:02}:{s // 60 % 60:02}:{s % 60:02}Z" for s in times.tolist()]
    text = np.empty(len(index), dtype=[("day", "S10"), ("time", "S10")])
    text["day"] = days.astype("datetime64[D]").astype("S10")[day_number]
    text["time"] = np.array(clock, dtype="S10")[time_number]
    offsets = np.arange(len(index) + 1, dtype=np.int64) * text.itemsize
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(text.view(np.uint8))]
    return pa.Array.from_buffers(pa.large_string(), len(index), buffers)


def _column(values: pd.Series, digits: int | None) -> Any:
    if values.dtype.kind == "f":
        numbers = values.to_numpy(dtype=float, na_value=np.nan)
        # Adding zero turns a negative zero into a plain one.
        rounded = numbers if digits is None else numbers.round(digits) + 0.0
        return pa.array(rounded, from_pandas=True)
    if values.dtype.kind in "biu":
        return pa.array(values).cast(pa.int64())
    if values.dtype.kind == "M":
        stamps = pd.to_datetime(values, utc=True).dt.strftime("%Y-%m-%dT%H:%M:%SZ")
        return pa.array(stamps.astype(object), pa.large_string(), from_pandas=True)
    return pa.array([_cell(value) for value in values], pa.string())


def _cell(value: object) -> str | None:
    if isinstance(value, str):
        return as_text(value).encode("utf-8", "replace").decode()
    return None if pd.isna(value) is True else str(value)

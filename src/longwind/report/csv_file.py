"""Tables as CSV: UTF-8, empty cells for missing values, and times in ISO 8601 UTC."""

import csv
import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv


def write_csv(
    path: Path, frame: pd.DataFrame, digits: int | Mapping[str, int] | None = None
) -> None:
    """Write `frame`, with a DatetimeIndex as a first column ``time``; another index is left out.

    `digits` rounds all float columns, or those that it names. Flags are written as 0 and 1.
    """
    names = [_as_text(str(name)) for name in frame.columns]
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
    textual = any(kind.kind not in "fbiuM" for kind in frame.dtypes)
    quoting = "needed" if textual else "none"
    if isinstance(frame.index, pd.DatetimeIndex):
        columns.insert(0, _iso_times(frame.index))
    rows = io.BytesIO()
    options = pyarrow.csv.WriteOptions(include_header=False, batch_size=8192, quoting_style=quoting)
    pyarrow.csv.write_csv(pa.table(columns, names=[""] * len(columns)), rows, options)
    return rows.getvalue()


def _as_text(text: str) -> str:
    """`text`, behind an apostrophe if a spreadsheet would otherwise run it as a formula."""
    risky = text.startswith(("\t", "\r")) or text.lstrip().startswith(("=", "+", "-", "@"))
    return "'" + text if risky else text


def _iso_times(times: pd.DatetimeIndex | pd.Series) -> Any:
    """Timestamps like ``2020-01-31T23:00:00Z``; a naive one is in UTC."""
    text = pa.array(times.to_numpy("datetime64[s]")).cast(pa.string())
    return pc.binary_join_element_wise(pc.replace_substring(text, " ", "T"), "Z", "")


def _column(values: pd.Series, digits: int | None) -> Any:
    if values.dtype.kind == "f":
        numbers = values.to_numpy(dtype=float, na_value=np.nan)
        # Adding zero turns a negative zero into a plain one.
        rounded = numbers if digits is None else numbers.round(digits) + 0.0
        return pa.array(rounded, from_pandas=True)
    if values.dtype.kind in "biu":
        return pa.array(values).cast(pa.int64())
    if values.dtype.kind == "M":
        return _iso_times(values)
    return pa.array([_cell(value) for value in values], pa.string())


def _cell(value: object) -> str | None:
    if isinstance(value, str):
        return _as_text(value).encode("utf-8", "replace").decode()
    return None if pd.isna(value) is True else str(value)

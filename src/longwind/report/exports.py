"""Tables and wind series for other programs: CSV, Parquet, Windographer text and WAsP .tab."""

import csv
import io
import math
import unicodedata
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from longwind._version import __version__
from longwind.core.arrays import Floats
from longwind.core.climate import joint_frequency, ratio
from longwind.core.stored import header, to_json
from longwind.io.cells import no_formula

SERIES_VERSION = 1
#: Decimals of a wind series in a text file.
WIND_DIGITS = {"speed": 3, "direction": 1}

_SECTORS = 12
#: How far the mean of the bins' middles may lie from the series' mean [m/s].
_TOLERANCE = 0.015


def write_csv(
    path: Path, frame: pd.DataFrame, digits: int | Mapping[str, int] | None = None
) -> None:
    """Write `frame`, with a DatetimeIndex as a first column ``time``; another index is left out.

    `digits` rounds all float columns, or those that it names. Flags are written as 0 and 1.
    """
    names = [no_formula(str(name)) for name in frame.columns]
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
    # A flag's name is one word, and needs no quotes.
    textual = any(kind.kind not in "fbiuM" and kind != "category" for kind in frame.dtypes)
    quoting = "needed" if textual else "none"
    if isinstance(frame.index, pd.DatetimeIndex):
        columns.insert(0, _iso_times(frame.index))
    rows = io.BytesIO()
    options = pyarrow.csv.WriteOptions(include_header=False, batch_size=8192, quoting_style=quoting)
    pyarrow.csv.write_csv(pa.table(columns, names=[""] * len(columns)), rows, options)
    return rows.getvalue()


def _iso_times(times: pd.DatetimeIndex | pd.Series) -> Any:
    """Timestamps like ``2020-01-31T23:00:00Z``; a naive one is in UTC."""
    text = pa.array(times.to_numpy("datetime64[s]")).cast(pa.string())
    return pc.binary_join_element_wise(pc.replace_substring(text, " ", "T"), "Z", "")


def _column(values: pd.Series, digits: int | None) -> Any:
    if isinstance(values.dtype, pd.CategoricalDtype):
        return pa.array(values.cat.rename_categories(_cell)).cast(pa.string())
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
        return no_formula(value).encode("utf-8", "replace").decode()
    return None if pd.isna(value) is True else str(value)


def write_parquet(path: Path, frame: pd.DataFrame) -> None:
    """Write the series unrounded, with its UTC timestamps as a first column ``time``."""
    import pyarrow.parquet as pq

    table = pa.Table.from_pandas(frame.reset_index(names="time"), preserve_index=False)
    table = table.replace_schema_metadata({"longwind": to_json(header("series", SERIES_VERSION))})
    with path.open("wb") as file:
        pq.write_table(
            table,
            file,
            coerce_timestamps="us",
            use_dictionary=False,
            allow_truncated_timestamps=True,
        )


def write_series_text(
    path: Path,
    frame: pd.DataFrame,
    *,
    position: tuple[float, float] | None,
    height: float | None,
    instant: bool = False,
) -> None:
    """Write ``speed`` and ``direction`` in the layout of Windographer's own text exports.

    Steps without a speed are left out.
    """
    level = "" if height is None else f" {height:g}m"
    titles = {"speed": f"Speed{level} [m/s]", "direction": f"Direction{level} [deg]"}
    if frame["direction"].isna().all():
        del titles["direction"]
    lines = [f"Wind series written by longwind {__version__}", ""]
    if position is not None:
        north, east = position[0], (position[1] + 180) % 360 - 180
        lines += [
            f"Latitude = {'S' if north < 0 else 'N'} {abs(north):.6f}",
            f"Longitude = {'W' if east < 0 else 'E'} {abs(east):.6f}",
        ]
    lines += [
        "Time zone = UTC",
        "",
        f"Time stamps indicate the {'middle' if instant else 'beginning'} of the time step.",
        "",
        "\t".join(["Date/Time", *titles.values()]),
    ]
    rows = csv_rows(frame.loc[frame["speed"].notna(), list(titles)], WIND_DIGITS)
    # The rows hold no text, so 2020-01-31T23:00:00Z,7.1 loses its T, Z and commas.
    body = rows.translate(bytes.maketrans(b"T,", b" \t"), b"Z")
    head = "".join(line + "\n" for line in lines).encode("ascii")
    path.write_bytes((head + body).replace(b"\n", b"\r\n"))


def write_tab(
    path: Path,
    speed: Floats,
    direction: Floats,
    weight: Floats,
    *,
    title: str,
    position: tuple[float, float] | None,
    height: float | None,
) -> None:
    """Write weighted frequencies by speed bin and sector; an unknown position or height is 0.

    A step without a direction is spread over the sectors as the other steps of its speed bin are,
    so that it still counts. A series without any direction gets a single sector.
    """
    edges, table = _binned(speed, direction, weight)
    table = _without_unknown(table)
    latitude, longitude = position or (0.0, 0.0)
    totals = table.sum(axis=0)
    lines = [
        _plain_ascii(title),
        f"{latitude:.5f}\t{(longitude + 180) % 360 - 180:.5f}\t{height or 0:g}",
        f"{len(totals)}\t1.0\t0.0",
        "\t" + _row(100 * totals / totals.sum()),
        *(
            f"{edge:.2f}\t{_row(shares)}"
            for edge, shares in zip(edges, 1000 * ratio(table, totals, 0.0), strict=True)
        ),
    ]
    path.write_bytes("".join(line + "\r\n" for line in lines).encode("ascii"))


def _binned(speed: Floats, direction: Floats, weight: Floats) -> tuple[Floats, Floats]:
    """Upper edges and joint frequencies, in the first layout that keeps the mean.

    Readers put each bin's speeds at its middle, which overstates the mean by 0.5 m/s for whole
    numbers in the usual bins, and by 0.05 m/s for each tenth of the time that is calm.
    """
    valid = ~np.isnan(speed)
    mean = np.average(speed[valid], weights=weight[valid])
    tried = []
    for edges in _layouts(float(speed[valid].max())):
        table = joint_frequency(speed, direction, weight, edges, _SECTORS)
        middles = edges - np.diff(edges, prepend=0.0) / 2
        error = abs(np.average(middles, weights=table.sum(axis=1)) - mean)
        tried.append((error, edges, table))
        if error <= _TOLERANCE:
            break
    _, edges, table = min(tried, key=lambda entry: entry[0])
    return edges, table


def _layouts(top: float) -> Iterator[Floats]:
    """At most 50 bins, as WindFarmer allows. The usual edges come first, then shifted ones."""
    shifts = [0, 0.5, *(n / 40 for n in range(1, 40) if n != 20)]
    for width in (max(1.0, math.ceil(top / 46)), 0.5):
        for shift in shifts if top < 47 * width else ():
            edges = width * (np.arange(1, top // width + 3) - shift)
            for calm_bin in ([], [0.01]):
                yield np.append(calm_bin, edges).round(2)


def _without_unknown(table: Floats) -> Floats:
    known, unknown = table[:, :-1], table[:, -1:]
    if not known.any():
        return unknown
    pattern = np.where(known.any(axis=1, keepdims=True), known, known.sum(axis=0))
    return known + unknown * pattern / pattern.sum(axis=1, keepdims=True)


def _row(values: Floats) -> str:
    return "\t".join(f"{value:7.3f}" for value in values)


def _plain_ascii(text: str) -> str:
    """One line that reads the same in any encoding."""
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return "".join(c if " " <= c <= "~" else "?" for c in letters)

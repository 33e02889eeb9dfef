"""The wind series: speed and direction at one place and height."""

from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np
import pandas as pd

from longwind.core.arrays import Floats
from longwind.core.errors import InputError
from longwind.core.messages import WarningsAndNotes
from longwind.core.record import Record
from longwind.core.timestamps import infer_step, period_text, to_utc

_NAMES = ("speed", "direction")
_COLUMNS = pd.Index(_NAMES)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class WindSeries(WarningsAndNotes):
    """Speed and direction at one place and height, as `longwind.read` returns it.

    Attributes
    ----------
    frame : pandas.DataFrame
        ``speed`` [m/s] and ``direction`` [degrees from], NaN where missing. The index is UTC,
        rising and unique, and may have gaps. Stamps are interval starts unless `instant`.
    step : pandas.Timedelta
        The usual time between stamps.
    height : float, optional
        Height above ground [m].
    source : str
        A short name for messages and reports.
    instant : bool
        Whether the values are instantaneous, as ERA5's are, and not interval means.
    notes, warnings : tuple of str
        What was chosen or assumed, and what may make the numbers wrong.
    record : Record, optional
        All the channels of the source, with `speed_column` and `direction_column` naming the
        two in `frame`. `alone` says that the user named the speed column, so that no twin
        sensor may stand in for it.
    """

    frame: pd.DataFrame
    step: pd.Timedelta
    height: float | None = None
    source: str = "series"
    instant: bool = False
    latitude: float | None = None
    longitude: float | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    record: Record | None = field(default=None)
    speed_column: str = "speed"
    direction_column: str | None = None
    alone: bool = False

    @property
    def index(self) -> pd.DatetimeIndex:
        """The stamps."""
        return self.frame.index

    @property
    def speed(self) -> Floats:
        """Speeds [m/s]; do not write to the array."""
        return _values(self.frame, "speed")

    @property
    def direction(self) -> Floats:
        """Directions [degrees from], all NaN if the source has none."""
        return _values(self.frame, "direction")

    def __repr__(self) -> str:
        height = "" if self.height is None else f" at {self.height:g} m"
        return (
            f"<WindSeries {self.source!r}{height}: {len(self.frame):,} stamps of "
            f"{self.step.total_seconds() / 60:g} min, {period_text(self.index)}>"
        )


SeriesLike: TypeAlias = WindSeries | pd.DataFrame


def _values(frame: pd.DataFrame, name: str) -> Floats:
    # Selecting a column costs pandas as much as a pass over ten years of hours.
    if frame.columns.is_(_COLUMNS):
        return frame.to_numpy()[:, _NAMES.index(name)]
    return frame[name].to_numpy()


def placed(series: WindSeries, at: tuple[float, float] | None) -> WindSeries:
    """The series at the latitude and longitude that the user gave, if any."""
    return series if at is None else replace(series, latitude=at[0], longitude=at[1])


def wind_frame(
    index: pd.DatetimeIndex, speed: Floats, direction: Floats | None = None
) -> pd.DataFrame:
    """The frame of a `WindSeries`, with copies of the arrays."""
    values = np.empty((2, len(index)))
    values[0], values[1] = speed, np.nan if direction is None else direction
    return frame_around(index, values)


def frame_around(index: pd.DatetimeIndex, values: Floats) -> pd.DataFrame:
    """The frame of a `WindSeries` that shares `values`: a row of speeds and one of directions."""
    return pd.DataFrame(values.T, index, _COLUMNS.view(), copy=False)


def as_series(data: SeriesLike, role: str = "series", *, copy: bool = True) -> WindSeries:
    """Check a caller's data and return it as a `WindSeries`; the input is left untouched.

    A DataFrame needs a DatetimeIndex (naive means UTC) and a ``speed`` column; ``direction`` is
    optional. Impossible values become missing and are counted in the warnings. `role` names the
    data in messages. Without `copy` the result may share the caller's arrays, and must not be kept.
    """
    if isinstance(data, WindSeries):
        return data
    if not isinstance(data, pd.DataFrame):
        raise InputError(
            f"The {role} is a {type(data).__name__}. Pass what longwind.read returns, or a "
            "DataFrame with a DatetimeIndex and a 'speed' column."
        )
    if not isinstance(data.index, pd.DatetimeIndex):
        raise InputError(f"The {role} needs a DatetimeIndex, not a {type(data.index).__name__}.")
    if data.empty:
        raise InputError(f"The {role} has no rows.")
    if data.index.hasnans:
        raise InputError(f"The {role} has {data.index.isna().sum()} rows without a time stamp.")
    if "speed" not in data.columns:
        raise InputError(f"The {role} has no 'speed' column; it has {list(data.columns)}.")
    values, warnings = _possible(_speed_and_direction(data, role, copy), role)
    frame = frame_around(to_utc(data.index), values)
    if not (data.index.is_monotonic_increasing and data.index.is_unique):
        frame = frame.sort_index(kind="stable")
        if not frame.index.is_unique:
            frame, more = _without_repeats(frame, role)
            warnings += more
    return WindSeries(frame=frame, step=infer_step(frame.index), source=role, warnings=warnings)


def _speed_and_direction(data: pd.DataFrame, role: str, copy: bool) -> Floats:
    if data.columns.is_(_COLUMNS) or tuple(data.columns) == _NAMES:
        values = data.to_numpy().T
        if values.dtype == np.float64:
            return values.copy() if copy or not values[0].flags.contiguous else values
    values = np.full((2, len(data)), np.nan)
    for row, name in zip(values, _NAMES, strict=True):
        if name not in data.columns:
            continue
        if data[name].ndim != 1:
            raise InputError(f"The {role} has more than one '{name}' column.")
        try:
            row[:] = data[name].to_numpy(dtype=float, na_value=np.nan)
        except (TypeError, ValueError) as error:
            raise InputError(f"The {role}'s '{name}' column is not numeric: {error}") from error
    return values


def _possible(values: Floats, role: str) -> tuple[Floats, tuple[str, ...]]:
    """Impossible values made missing, with a warning for each column, and north written as 0."""
    tops = np.array([np.finfo(float).max, 360.0])
    if not (
        any(
            np.fmin.reduce(r) < 0 or np.fmax.reduce(r) >= t
            for r, t in zip(values, tops, strict=True)
        )
    ):
        return values, ()
    values, warnings = values.copy(), []
    for row, name, top in zip(values, _NAMES, tops, strict=True):
        if (impossible := (row < 0) | (row > top)).any():
            warnings.append(
                f"{impossible.sum():,} impossible {name} values in the {role} (such as "
                f"{row[impossible][0]:g}) were taken as missing."
            )
            row[impossible] = np.nan
    values[1, values[1] == 360.0] = 0.0
    return values, tuple(warnings)


def _without_repeats(frame: pd.DataFrame, role: str) -> tuple[pd.DataFrame, tuple[str, ...]]:
    distinct = frame[~frame.reset_index().duplicated().to_numpy()]
    if not distinct.index.is_unique:
        stamp = distinct.index[distinct.index.duplicated()][0]
        raise InputError(
            f"The {role} has different values for the same stamp, first at {stamp:%Y-%m-%d %H:%M} "
            "UTC. If it is in local time with daylight saving, give the index its time zone."
        )
    return distinct, (f"{len(frame) - len(distinct):,} repeated rows of the {role} were dropped.",)

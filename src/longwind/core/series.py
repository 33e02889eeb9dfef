"""The wind series at one place and height, and the record of channels that it comes from."""

from dataclasses import dataclass, field, replace
from datetime import timedelta
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from pydantic import Field

from longwind.core.arrays import Floats
from longwind.core.errors import InputError, is_number, under
from longwind.core.messages import Message, WarningsAndNotes, warning
from longwind.core.settings import Settings
from longwind.core.timestamps import infer_step, nanoseconds, period_text, to_utc

#: Units: m/s, degrees from, K, Pa, kg/m³, percent, m, m, as written, a count.
Quantity: TypeAlias = Literal[
    "speed",
    "direction",
    "temperature",
    "pressure",
    "density",
    "humidity",
    "roughness",
    "displacement_height",
    "availability",
    "packets",
]
Statistic: TypeAlias = Literal["mean", "std", "min", "max"]
Stamp: TypeAlias = Literal["start", "centre", "end", "instant"]
Kind: TypeAlias = Literal["mast", "lidar", "station", "reanalysis"]


@dataclass(frozen=True)
class Channel:
    """What one column of a record holds.

    Attributes
    ----------
    name : str
        The column's name, as the file wrote it where it has one.
    height : float, optional
        Height above ground [m], or above the displacement height if `above_displacement`.
    bearing : float, optional
        Direction in which the sensor's boom points away from the mast [degrees].
    parent : str, optional
        For a deviation, minimum or maximum: the name of the same sensor's mean channel.
    """

    name: str
    quantity: Quantity
    height: float | None = None
    statistic: Statistic = "mean"
    bearing: float | None = None
    parent: str | None = None
    above_displacement: bool = False


class Certificate(NamedTuple):
    """A period in which a logger's slope and offset were not those of the sensor's calibration.

    `slope` × logged + `offset` [m/s] is the calibrated speed. The times are as the logger's.
    """

    column: str
    start: str | None
    stop: str | None
    slope: float
    offset: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Record:
    """The channels of one mast, station or reanalysis point.

    Attributes
    ----------
    table : pandas.DataFrame
        One float column per channel, in the units of `Quantity`, NaN where missing. The index
        is UTC, rising and unique, and may have gaps. It holds interval starts, or instants if
        `stamp` is ``"instant"``.
    source : str
        A short name for messages and reports: a file or folder name, never a full path.
    zone, stamp : str
        The time zone and timestamp position in which the *source* was taken to be written.
    kind : {"mast", "lidar", "station", "reanalysis"}, optional
        What the source is, if its format settles that.
    messages : tuple of Message
        What was chosen or assumed, and what may make the numbers wrong.
    counts : dict
        How many rows or values were dropped or changed, by reason.
    """

    table: pd.DataFrame
    channels: tuple[Channel, ...]
    step: pd.Timedelta
    source: str
    format: str
    files: tuple[Path, ...] = ()
    zone: str = "UTC"
    stamp: Stamp = "start"
    latitude: float | None = None
    longitude: float | None = None
    kind: Kind | None = None
    certificates: tuple[Certificate, ...] = ()
    messages: tuple[Message, ...] = ()
    counts: dict[str, int] = field(default_factory=dict)

    def find(self, quantity: Quantity, statistic: Statistic = "mean") -> list[Channel]:
        """The channels of one quantity, highest first; those without a height come last."""
        found = [c for c in self.channels if c.quantity == quantity and c.statistic == statistic]
        return sorted(found, key=lambda c: float("inf") if c.height is None else -c.height)

    def channel(self, name: str) -> Channel:
        """The channel called `name`."""
        return {channel.name: channel for channel in self.channels}[name]


_HIGHEST = {"speed": np.finfo(float).max, "direction": 360.0}
_COLUMNS = pd.Index(["speed", "direction"])


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class WindSeries(WarningsAndNotes):
    """Speed and direction at one place and height.

    `longwind.read` and `from_frame` make one. A series that was made or changed by hand is
    checked like a DataFrame wherever it is passed in.

    Attributes
    ----------
    frame : pandas.DataFrame
        ``speed`` [m/s] and ``direction`` [degrees from], NaN where missing. The index is UTC,
        rising and unique, and may have gaps. Timestamps are interval starts unless `instant`.
    step : pandas.Timedelta
        The usual time between timestamps.
    height : float, optional
        Height above ground [m].
    source : str
        A short name for messages and reports.
    kind : {"mast", "lidar", "station", "reanalysis"}, optional
        What measured or modelled the wind; None if that is unknown.
    instant : bool
        Whether the values are instantaneous, as ERA5's are, and not interval means.
    latitude, longitude : float, optional
        The position [degrees north, degrees east].
    notes, warnings : tuple of str
        What was chosen or assumed, and what may make the numbers wrong.
    record : Record, optional
        All the channels of the source.
    speed_column, direction_column : str
        The channels of `record` that are in `frame`.
    alone : bool
        Whether the user named the speed column, so that no twin sensor may stand in for it.
    """

    frame: pd.DataFrame
    step: pd.Timedelta
    height: float | None = None
    source: str = "series"
    kind: Kind | None = None
    instant: bool = False
    latitude: float | None = None
    longitude: float | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    record: Record | None = None
    speed_column: str = "speed"
    direction_column: str | None = None
    alone: bool = False

    @classmethod
    def from_frame(
        cls,
        frame: pd.DataFrame,
        *,
        height: float | None = None,
        kind: Kind | None = None,
        step: timedelta | str | float | None = None,
        source: str = "series",
        instant: bool = False,
        latitude: float | None = None,
        longitude: float | None = None,
    ) -> "WindSeries":
        """Make a checked series from a DataFrame, which is left untouched.

        For other column names, units or time zones, pass the DataFrame to `longwind.read`.

        Parameters
        ----------
        frame : pandas.DataFrame
            ``speed`` [m/s] and optionally ``direction`` [degrees from], on a DatetimeIndex. A
            naive index is UTC.
        height : float, optional
            Height above ground [m].
        kind : {"mast", "lidar", "station", "reanalysis"}, optional
            What measured or modelled the wind.
        step : timedelta, str or float, optional
            The logging interval, such as ``"10min"``, or a number [min]. By default the commonest
            gap between timestamps.
        source : str, default "series"
            A short name for messages and reports.
        instant : bool, default False
            Whether the values are instantaneous, and not means from each timestamp on.
        latitude, longitude : float, optional
            The position [degrees north, degrees east].

        Returns
        -------
        WindSeries
            Sorted by time. Impossible values are missing, and counted in its ``warnings``.

        Raises
        ------
        InputError
            If the frame or one of the other arguments cannot be used.
        """
        series = as_series(frame, source)
        stated: Any = series.step if step is None else step
        series = replace(series, height=height, kind=kind, step=stated, instant=instant)
        return as_series(replace(series, latitude=latitude, longitude=longitude), source)

    @property
    def index(self) -> pd.DatetimeIndex:
        """The timestamps."""
        return self.frame.index

    @property
    def speed(self) -> Floats:
        """Speeds [m/s]; do not write to the array."""
        return self.frame["speed"].to_numpy()

    @property
    def direction(self) -> Floats:
        """Directions [degrees from], all NaN if the source has none."""
        return self.frame["direction"].to_numpy()

    def __repr__(self) -> str:
        height = "" if self.height is None else f" at {self.height:g} m"
        return (
            f"<WindSeries {self.source!r}{height}: {len(self.frame):,} timestamps of "
            f"{self.step.total_seconds() / 60:g} min, {period_text(self.index)}>"
        )


SeriesLike: TypeAlias = WindSeries | pd.DataFrame


class _Description(Settings):
    """What a user may state about a `WindSeries`."""

    height: float | None = Field(None, gt=0)
    kind: Kind | None = None
    instant: bool = False
    latitude: float | None = Field(None, ge=-90, le=90)
    longitude: float | None = Field(None, ge=-360, le=360)


def placed(series: WindSeries, at: tuple[float, float] | None) -> WindSeries:
    """The series at the latitude and longitude that the user gave, if any."""
    return series if at is None else replace(series, latitude=at[0], longitude=at[1])


def wind_frame(
    index: pd.DatetimeIndex, speed: Floats, direction: Floats | None = None
) -> pd.DataFrame:
    """The frame of a `WindSeries`, with copies of the arrays."""
    values = np.empty((2, len(index)))
    values[0], values[1] = speed, np.nan if direction is None else direction
    return pd.DataFrame(values.T, index, _COLUMNS.copy(), copy=False)


def as_series(data: SeriesLike, role: str = "series") -> WindSeries:
    """Check a caller's data and return it as a `WindSeries`; the input is left untouched.

    A frame needs a DatetimeIndex (naive means UTC) and a ``speed`` column; ``direction`` is
    optional. Impossible values become missing and are counted in the warnings. `role` names the
    data in messages. A sound `WindSeries` is returned as it is.
    """
    if not isinstance(data, WindSeries):
        frame, found = _checked(data, role)
        return WindSeries(frame=frame, step=infer_step(frame.index), source=role, warnings=found)
    if not _is_sound(data.frame):
        frame, found = _checked(data.frame, role)
        data = replace(data, frame=frame, warnings=(*data.warnings, *found))
    stated = {name: getattr(data, name) for name in _Description.model_fields}
    with under(f"The {role}"):
        checked = dict(_Description.from_keywords(**stated), step=_checked_step(data))
    same = isinstance(data.step, pd.Timedelta) and checked == {**stated, "step": data.step}
    return data if same else replace(data, **checked)


def _is_sound(frame: Any) -> bool:
    """Whether a frame is as `WindSeries` describes it."""
    if not (isinstance(frame, pd.DataFrame) and frame.index.dtype == "datetime64[ns, UTC]"):
        return False
    if not (frame.index.is_monotonic_increasing and frame.index.is_unique):
        return False
    if any(list(frame.columns).count(name) != 1 for name in _HIGHEST):
        return False
    columns = ((frame[name].to_numpy(), top) for name, top in _HIGHEST.items())
    return all(v.dtype == float and not ((v < 0) | (v >= top)).any() for v, top in columns)


def _checked_step(series: WindSeries) -> pd.Timedelta:
    given: Any = series.step
    try:
        in_minutes = not isinstance(given, np.timedelta64) and is_number(given)
        step = pd.Timedelta(minutes=given) if in_minutes else pd.Timedelta(given)
    except (TypeError, ValueError, OverflowError):
        step = pd.NaT
    if not step >= pd.Timedelta(milliseconds=1):
        raise InputError(f"the step must be a length of time such as '10min', not {given!r}.")
    closer = np.diff(nanoseconds(series.index)) < 0.9 * step.value
    if 2 * np.count_nonzero(closer) > len(closer) and (usual := infer_step(series.index)) < step:
        raise InputError(
            f"the step is {step.total_seconds() / 60:g} min, but most timestamps are closer, "
            f"usually {usual.total_seconds() / 60:g} min apart."
        )
    return step


def _checked(data: Any, role: str) -> tuple[pd.DataFrame, tuple[Message, ...]]:
    """The sound frame that a caller's DataFrame gives, and what had to be dropped."""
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
        raise InputError(f"The {role} has {data.index.isna().sum()} rows without a timestamp.")
    if "speed" not in data.columns:
        raise InputError(f"The {role} has no 'speed' column; it has {list(data.columns)}.")
    columns, found = {name: _numbers(data, name, role) for name in _HIGHEST}, []
    for name, values in columns.items():
        if (impossible := (values < 0) | (values > _HIGHEST[name])).any():
            found.append(
                warning(
                    "read.impossible_in_memory",
                    f"{impossible.sum():,} impossible {name} values in the {role} (such as "
                    f"{values[impossible][0]:g}) were taken as missing.",
                )
            )
            values[impossible] = np.nan
    columns["direction"][columns["direction"] == 360.0] = 0.0
    frame = wind_frame(to_utc(data.index), **columns)
    if not frame.index.is_monotonic_increasing:
        frame = frame.sort_index(kind="stable")
    if not frame.index.is_unique:
        frame = frame[~frame.reset_index().duplicated().to_numpy()]
        if not frame.index.is_unique:
            raise InputError(
                f"The {role} has different values for the same timestamp, first at "
                f"{frame.index[frame.index.duplicated()][0]:%Y-%m-%d %H:%M} UTC.",
                remedy=["If it is in local time with daylight saving, give the index its zone."],
            )
        found.append(
            warning(
                "read.repeated_in_memory",
                f"{len(data) - len(frame):,} repeated rows of the {role} were dropped.",
            )
        )
    return frame, tuple(found)


def _numbers(data: pd.DataFrame, name: str, role: str) -> Floats:
    if name not in data.columns:
        return np.full(len(data), np.nan)
    if data[name].ndim != 1:
        raise InputError(f"The {role} has more than one '{name}' column.")
    try:
        return np.array(data[name].to_numpy(dtype=float, na_value=np.nan))
    except (TypeError, ValueError) as error:
        raise InputError(f"The {role}'s '{name}' column is not numeric: {error}") from error

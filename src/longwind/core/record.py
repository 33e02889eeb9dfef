"""Everything that was read from one source: several channels on shared timestamps."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, TypeAlias

import pandas as pd

from longwind.core.messages import Message

#: Units: m/s, degrees from, K, Pa, kg/m³, percent, m, m.
Quantity: TypeAlias = Literal[
    "speed",
    "direction",
    "temperature",
    "pressure",
    "density",
    "humidity",
    "roughness",
    "displacement_height",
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
    messages: tuple[Message, ...] = ()
    counts: dict[str, int] = field(default_factory=dict)

    def find(self, quantity: Quantity, statistic: Statistic = "mean") -> list[Channel]:
        """The channels of one quantity, highest first; those without a height come last."""
        found = [c for c in self.channels if c.quantity == quantity and c.statistic == statistic]
        return sorted(found, key=lambda c: float("inf") if c.height is None else -c.height)

    def channel(self, name: str) -> Channel:
        """The channel called `name`."""
        return {channel.name: channel for channel in self.channels}[name]

"""What a source of reanalysis has to offer, and the checks that all their replies get."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import ClassVar

import pandas as pd

from longwind.io.download.client import Client, PassingError
from longwind.io.grid.fields import conversion, identify
from longwind.io.grid.mesh import LatLon, Node


class Service(ABC):
    """One source.

    Attributes
    ----------
    cell : pair of float
        The grid's spacing in latitude and longitude [degrees].
    years : int
        The most calendar years in one request.
    columns : dict
        The name under which each of the service's variables is kept.
    credit : str
        What a report prints.
    """

    name: ClassVar[str]
    product: ClassVar[str] = "ERA5"
    stamp: ClassVar[str] = "instant"
    cell: ClassVar[LatLon] = (0.25, 0.25)
    first_year: ClassVar[int] = 1940
    years: ClassVar[int] = 100
    columns: ClassVar[Mapping[str, str]]
    credit: str
    client: Client

    @abstractmethod
    def fetch(self, node: Node, first: date, last: date, folder: Path) -> pd.DataFrame:
        """The `columns` by UTC hour, in m/s, degrees, K and Pa, from the first day on.

        They may end before the last day. Hidden files in `folder` may help a later run to resume.
        """

    def nothing(self) -> pd.DataFrame:
        """The answer for days that are not published yet."""
        index = pd.DatetimeIndex([], tz="UTC")
        return pd.DataFrame(columns=list(self.columns.values()), index=index, dtype=float)

    def check_node(self, node: Node, latitude: float, longitude: float) -> None:
        """Refuse another place, which would be another model or a node that was moved to land."""
        east = (longitude - node.longitude + 180) % 360 - 180
        if not max(abs(latitude - node.latitude), abs(east)) <= 0.006:
            raise self.client.error(
                f"answered for {Node(latitude, longitude)}, and not for the node {node} of "
                f"{self.product}. That may be another model, so it was not kept."
            )

    def check_zone(self, zone: object) -> None:
        """Refuse local time."""
        if str(zone).upper() not in ("UTC", "0"):
            raise self.client.error(f"answered in the time standard {zone!r}, and not in UTC.")

    def converted(self, frame: pd.DataFrame, units: Mapping[str, str]) -> pd.DataFrame:
        """The `columns` in the package's units, by those that the reply states."""
        found = {}
        for theirs, ours in self.columns.items():
            field = identify(ours)
            scale = field and units[theirs] and conversion(field.quantity, units[theirs])
            if not scale:
                raise self.client.error(f"gave {theirs} in the unknown unit {units[theirs]!r}.")
            found[ours] = frame[theirs].astype(float) * scale[0] + scale[1]
        return pd.DataFrame(found)


def hours(first: date, last: date) -> pd.DatetimeIndex:
    """Those of whole days."""
    return pd.date_range(first, f"{last} 23:00", freq="h", tz="UTC", unit="ns")


def check_hours(frame: pd.DataFrame, first: date, last: date, *, whole: bool = True) -> None:
    """Have a reply repeated unless it has every hour, or if not `whole`, all up to its end."""
    wanted = hours(first, last)
    if not frame.index.as_unit("ns").equals(wanted if whole else wanted[: max(len(frame), 1)]):
        raise PassingError(f"{len(frame):,} hours that are not the {len(wanted):,} asked for")

"""MERRA-2 from NASA POWER's hourly service."""

import os
from datetime import date, timedelta
from pathlib import Path
from typing import ClassVar

import pandas as pd
from requests import Response

from longwind.io.download.client import Client, reason, today
from longwind.io.download.service import Service, check_hours
from longwind.io.grid.mesh import Node

_CREDIT = (
    "The data are MERRA-2 of NASA's Global Modeling and Assimilation Office, from the hourly "
    "service{} of the POWER project at NASA's Langley Research Center."
)


class Power(Service):
    """The service follows MERRA-2 with a near-real-time model, whose months are left out."""

    name = "MERRA-2 (NASA POWER)"
    product, stamp, cell, first_year, years = "MERRA-2", "start", (0.5, 0.625), 2001, 4
    columns: ClassVar[dict[str, str]] = {
        **{f"WS{height}M": f"wind_speed_{height}m" for height in (50, 10)},
        **{"WD50M": "wind_direction_50m", "T2M": "t2m", "PS": "sp"},
    }

    def __init__(self) -> None:
        base = os.environ.get("LONGWIND_POWER_URL") or "https://power.larc.nasa.gov"
        self.client = Client("NASA POWER", base, spacing=1.0)
        self.credit, self._last = _CREDIT.format(""), today()

    def fetch(self, node: Node, first: date, last: date, folder: Path) -> pd.DataFrame:
        """Halve a span that is too long, and drop months from the end until all is MERRA-2."""
        while first <= (last := min(last, self._last)):
            found = self._request(node, first, last)
            if isinstance(found, pd.DataFrame):
                return found
            if found == "too long":
                middle = first + (last - first) // 2
                halves = (first, middle), (middle + timedelta(1), last)
                return pd.concat([self.fetch(node, *half, folder) for half in halves])
            if (today() - last).days > 400:
                raise self.client.error(f"gave {found} for {first} to {last}, and not MERRA-2.")
            self._last = last.replace(day=1) - timedelta(1)
        return self.nothing()

    def _request(self, node: Node, first: date, last: date) -> pd.DataFrame | str:
        """The hours, or else "too long" or the name of the other model in them."""

        def read(reply: Response) -> pd.DataFrame | str:
            if reply.status_code == 422 and "shorten" in reason(reply) and (last - first).days > 31:
                return "too long"
            self.client.check(reply)
            body = reply.json()
            head = body["header"]
            self.check_zone(head["time_standard"])
            self.check_node(node, *body["geometry"]["coordinates"][1::-1])
            # Other sources that a reply names are of its sunshine and rain.
            sources = ", ".join(head["sources"]).upper()
            if "GEOS" in sources or "FP" in sources or "MERRA" not in sources:
                return sources or "no source"
            frame = pd.DataFrame(body["properties"]["parameter"]).sort_index()
            frame.index = pd.to_datetime(frame.index, format="%Y%m%d%H", utc=True)
            check_hours(frame, first, last)
            self.credit = _CREDIT.format(f" ({head['api']['version']})")
            units = {name: about["units"] for name, about in body["parameters"].items()}
            return self.converted(frame.mask(frame.isin([head["fill_value"], -999])), units)

        query = {
            **node._asdict(),
            "start": f"{first:%Y%m%d}",
            "end": f"{last:%Y%m%d}",
            "parameters": ",".join(self.columns),
            "community": "re",
            "time-standard": "utc",
            "format": "json",
            "units": "metric",
        }
        return self.client.call("/api/temporal/hourly/point", read, params=query)

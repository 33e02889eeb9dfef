"""ERA5 from Open-Meteo's archive."""

import os
from datetime import date
from pathlib import Path
from typing import ClassVar

import pandas as pd
from requests import Response

from longwind.io.download import client
from longwind.io.download.client import Client, PassingError, announce, reason
from longwind.io.download.service import Service, check_hours
from longwind.io.grid.mesh import Node

_CALLS_A_MINUTE = 600
_TERMS = (
    "Open-Meteo is free only for non-commercial use. Commercial work, consultancy included, needs "
    "a paid key in OPEN_METEO_API_KEY; the sources era5 and merra2 have no such limit."
)


class OpenMeteo(Service):
    """Every default of the service is overridden: its blend of models, km/h, and land nodes."""

    name = "ERA5 (Open-Meteo)"
    columns: ClassVar[dict[str, str]] = {
        **{f"wind_{q}_{h}m": f"wind_{q}_{h}m" for h in (100, 10) for q in ("speed", "direction")},
        **{"temperature_2m": "t2m", "surface_pressure": "sp"},
    }
    credit = (
        "Weather data by Open-Meteo.com (https://open-meteo.com/, CC BY 4.0), here interpolated; "
        "they are ERA5 of the Copernicus Climate Change Service."
    )

    def __init__(self) -> None:
        self._key = os.environ.get("OPEN_METEO_API_KEY", "").strip()
        host = f"https://{'customer-' * bool(self._key)}archive-api.open-meteo.com"
        base = os.environ.get("LONGWIND_OPEN_METEO_URL") or host
        self.client = Client("Open-Meteo", base, {"X-Api-Key": self._key} if self._key else {})
        self._calls: dict[float, float] = {}

    def fetch(self, node: Node, first: date, last: date, folder: Path) -> pd.DataFrame:
        """One request, once the free service's allowance for the minute permits it."""
        if not self._key:
            if not self._calls:
                announce(_TERMS)
            if self._calls.get(client.now() // 60, 0) >= _CALLS_A_MINUTE:
                announce("Waiting for the next minute, as Open-Meteo's free allowance requires.")
                client.sleep(61 - client.now() % 60)

        def read(reply: Response) -> pd.DataFrame:
            self._check_limits(reply)
            self.client.check(reply)
            body = reply.json()
            self.check_zone(body["utc_offset_seconds"])
            self.check_node(node, body["latitude"], body["longitude"])
            if len(set(map(len, body["hourly"].values()))) > 1:
                raise PassingError("a reply that was cut short")
            frame = pd.DataFrame(body["hourly"])
            frame.index = pd.DatetimeIndex(pd.to_datetime(frame["time"], utc=True))
            check_hours(frame, first, last)
            return self.converted(frame, body["hourly_units"])

        query = {
            **node._asdict(),
            "start_date": str(first),
            "end_date": str(last),
            "hourly": ",".join(self.columns),
            "models": "era5",
            "wind_speed_unit": "ms",
            "timezone": "GMT",
            "cell_selection": "nearest",
            "elevation": "nan",
            "format": "json",
        }
        frame, minute = self.client.call("/v1/archive", read, params=query), client.now() // 60
        weight = max(1.0, len(self.columns) / 10 * len(frame) / 24 / 14)
        self._calls[minute] = self._calls.get(minute, 0) + weight
        return frame

    def _check_limits(self, reply: Response) -> None:
        text = "" if reply.ok else reason(reply)
        if "Minutely" in text:
            raise PassingError("its limit for a minute", 60)
        for word, time in ("Hourly", "the next full hour"), ("Daily", "00:00 UTC"):
            if reply.status_code == 429 and word in text:
                raise self.client.error(
                    f"has reached its {word.lower()} limit for this address.",
                    f"What was fetched is kept. Run this again after {time}.",
                )
        if "API key" in text or "plan" in text:
            raise self.client.error(
                f"does not accept the key: {text}",
                "OPEN_METEO_API_KEY needs a key of the Professional plan or above.",
            )

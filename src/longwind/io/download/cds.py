"""ERA5 from the time-series dataset of the Copernicus Climate Data Store (CDS)."""

import io
import os
import re
import zipfile
from contextlib import suppress
from datetime import date
from functools import cached_property, partial
from pathlib import Path
from typing import Any, ClassVar
from urllib.parse import urljoin

import pandas as pd
from requests import Response

from longwind.core.errors import InputError
from longwind.core.paths import read_text, user_path
from longwind.core.stored import write_atomically
from longwind.io.download import client
from longwind.io.download.client import Client, PassingError, ServiceError, announce, reason
from longwind.io.download.service import Service, check_hours
from longwind.io.grid.containers import ZIP_FAULTS
from longwind.io.grid.mesh import Node

DATASET = "reanalysis-era5-single-levels-timeseries"
_HOME = "https://cds.climate.copernicus.eu"
_VARIABLES = [
    *(f"{height}m_{part}_component_of_wind" for height in (100, 10) for part in "uv"),
    *("2m_temperature", "surface_pressure"),
]
_LONGEST_QUEUE = 3 * 3600
_KEY_HELP = (
    f"Copy the token of your free account at {_HOME}/profile into ~/.cdsapirc, as a line "
    "'key: TOKEN', or into CDSAPI_KEY. The source merra2 needs no key."
)


def _credentials() -> tuple[str, str]:
    """The address and key, from where ECMWF's two clients look for them."""
    for prefix, variable, name in (
        ("CDSAPI", "CDSAPI_RC", "~/.cdsapirc"),
        ("ECMWF_DATASTORES", "ECMWF_DATASTORES_RC_FILE", "~/.ecmwfdatastoresrc"),
    ):
        path = user_path(os.environ.get(variable) or name)
        text = read_text(path) if path.is_file() else ""
        stored = dict(re.findall(r"^\s*(url|key)\s*:[ \t]*(.*?)\s*$", text, re.MULTILINE))
        url, key = (
            os.environ.get(f"{prefix}_{k.upper()}") or stored.get(k) for k in ("url", "key")
        )
        if key and ":" in key:
            raise InputError("The CDS key is of the old kind, with a colon.", remedy=[_KEY_HELP])
        if key:
            return os.environ.get("CDSAPI_URL") or url or f"{_HOME}/api", key.strip()
    raise InputError("ERA5 from the CDS needs a key, and none was found.", remedy=[_KEY_HELP])


class Cds(Service):
    """A job for each node. Its id is kept, so that a later run keeps its place in the queue."""

    name = "ERA5 (Copernicus)"
    columns: ClassVar[dict[str, str]] = {n: n for n in ("u100", "v100", "u10", "v10", "t2m", "sp")}
    credit = (
        "Contains modified information of the Copernicus Climate Change Service: ERA5 hourly time "
        "series on single levels (Hersbach et al. 2020, doi:10.1002/qj.3803)."
    )

    def __init__(self) -> None:
        self._told: set[str] = set()

    @cached_property
    def client(self) -> Client:  # type: ignore[override]
        """Made on first use, since kept files need no key."""
        url, key = _credentials()
        return Client("The CDS", url, {"PRIVATE-TOKEN": key})

    def fetch(self, node: Node, first: date, last: date, folder: Path) -> pd.DataFrame:
        """Submit or take up a job, wait for it, and read its file."""
        # The store refuses a start within its last days, which it has not published.
        if (client.today() - first).days < 7:
            return self.nothing()
        ticket = folder / f".job_{node.latitude}_{node.longitude}_{first}_{last}"
        for tries_left in 1, 0:
            resumed = ticket.exists()
            if not resumed:
                write_atomically(ticket, self._submit(node, first, last).encode())
            if (asset := self._result(ticket, resumed)) is not None:
                break
            ticket.unlink()
            if not tries_left:
                raise self.client.error("has lost the results of a job twice.", "Try again later.")
        assert asset is not None
        address = urljoin(f"{self.client.base}/retrieve/v1/jobs/id/results", asset["href"])
        try:
            frame = self.client.call(address, partial(self._read, asset, node, first, last))
        except ServiceError:
            ticket.unlink()
            raise
        ticket.unlink()
        return frame

    def _submit(self, node: Node, first: date, last: date) -> str:
        inputs = {
            "variable": _VARIABLES,
            "location": node._asdict(),
            "date": [f"{first}/{last}"],
            "data_format": "csv",
        }
        path = f"/retrieve/v1/processes/{DATASET}/execution"
        return self.client.call(
            path, lambda reply: str(self._document(reply)["jobID"]), "POST", json={"inputs": inputs}
        )

    def _result(self, ticket: Path, resumed: bool) -> dict[str, Any] | None:
        """The job's file; None if the store no longer has the job."""
        path, pause, began = f"/retrieve/v1/jobs/{read_text(ticket)}", 1.0, client.now()

        def status(reply: Response) -> str:
            gone = reply.status_code == 404 or (resumed and reply.status_code == 403)
            return "deleted" if gone else self._document(reply)["status"]

        def asset(reply: Response) -> dict[str, Any] | None:
            if reply.status_code == 400:
                ticket.unlink()
            if reply.status_code == 404:
                return None
            value = self._document(reply)["asset"]["value"]
            return {"href": str(value["href"]), "size": value.get("file:size")}

        while (state := self.client.call(path, status)) in ("accepted", "running"):
            if (waited := client.now() - began) > _LONGEST_QUEUE:
                raise self.client.error("still has the job queued.", "Run this again to go on.")
            if waited > 30:
                self._tell("The job is in the queue. If you stop now, a later run takes it up.")
            client.sleep(pause)
            pause = min(1.5 * pause, 60)
        return (
            None
            if state in ("deleted", "dismissed")
            else self.client.call(f"{path}/results", asset)
        )

    def _document(self, reply: Response) -> dict[str, Any]:
        if reply.status_code == 401:
            raise self.client.error("does not accept the key.", _KEY_HELP)
        if reply.status_code == 403 and "licence" in reason(reply):
            raise self.client.error(
                "needs you to accept the dataset's licence first.",
                f"Log in, and accept it at {_HOME}/datasets/{DATASET}?tab=download#manage-licences",
            )
        self.client.check(reply)
        body = reply.json()
        notices = [body.get("message")]
        with suppress(LookupError, TypeError):
            notices += [entry["content"] for entry in body.get("messages", ())]
        with suppress(LookupError, TypeError):
            notices += [own["content"] for own in body["metadata"]["datasetMetadata"]["messages"]]
        for text in filter(None, notices):
            self._tell(str(text))
        return body

    def _tell(self, text: str) -> None:
        if text not in self._told:
            self._told.add(text)
            announce(self.client.without_key(f"The CDS: {text}"))

    def _read(
        self, asset: dict[str, Any], node: Node, first: date, last: date, reply: Response
    ) -> pd.DataFrame:
        self.client.check(reply)
        data = reply.content
        if asset["size"] is not None and len(data) != int(asset["size"]):
            raise PassingError(f"a file of {len(data):,} bytes in place of {asset['size']}")
        if data.startswith(b"PK"):
            try:
                with zipfile.ZipFile(io.BytesIO(data)) as archive:
                    data = archive.read(
                        min(archive.namelist(), key=lambda name: "-sfc" not in name)
                    )
            except ZIP_FAULTS:
                raise PassingError("a damaged file") from None
        frame = pd.read_csv(io.BytesIO(data))
        if not data.endswith(b"\n") and frame.iloc[-1].isna().any():
            raise PassingError("a file that was cut short")
        frame.index = pd.DatetimeIndex(pd.to_datetime(frame["valid_time"], utc=True))
        for place in frame[["latitude", "longitude"]].drop_duplicates().to_numpy().tolist():
            self.check_node(node, *place)
        check_hours(frame := frame.sort_index(), first, last, whole=False)
        # The file states no units, so their sizes must show them.
        if frame["t2m"].median() < 180 or frame["sp"].median() < 30_000:
            raise self.client.error("gave temperature or pressure in other units than K and Pa.")
        return frame[list(self.columns)].astype(float)

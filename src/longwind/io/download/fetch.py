"""Bringing a folder up to date with the nodes around a site, a file for each node and year."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from longwind.core.errors import InputError
from longwind.core.messages import Message, note, warning
from longwind.core.parallel import track
from longwind.core.period import Period
from longwind.core.stored import write_atomically
from longwind.io.download import client
from longwind.io.download.cds import Cds
from longwind.io.download.client import ServiceError
from longwind.io.download.open_meteo import OpenMeteo
from longwind.io.download.power import Power
from longwind.io.download.service import Service
from longwind.io.grid.cache import cache_folder
from longwind.io.grid.fields import identify
from longwind.io.grid.kept import UNFINISHED, describe_kept, write_kept
from longwind.io.grid.mesh import LatLon, Mesh, Node

SERVICES: dict[str, type[Service]] = {"merra2": Power, "era5": Cds, "open-meteo": OpenMeteo}
_USUAL_YEARS = 20
#: So long after its date, a value may still be added or replaced.
_PROVISIONAL = timedelta(days=120)


class Fetched(NamedTuple):
    """The files that hold a period, and its first and last hour with data."""

    files: list[Path]
    first: pd.Timestamp
    last: pd.Timestamp
    messages: list[Message]


class _Piece(NamedTuple):
    """Some days of one calendar year at one node; `kept` if only a provisional copy exists."""

    node: Node
    first: date
    last: date
    kept: bool


def download_folder(source: str, at: LatLon, home: Path | None) -> Path:
    """Such as ``merra2_54.2_-7.6`` in `home`, which by default is in the user's cache."""
    return (home or cache_folder() / "downloads") / "{}_{:.7g}_{:.7g}".format(source, *_site(at))


def _site(at: LatLon) -> list[float]:
    return [round(at[0], 4), round((at[1] + 180) % 360 - 180, 4)]


def usual_start(period: Period) -> pd.Timestamp:
    """The period's start, or else that of the 20 whole years before its end or today."""
    year = min(client.today().year, period.end.year if period.end else 9999)
    return period.start or pd.Timestamp(year - _USUAL_YEARS, 1, 1, tz="UTC")


def nodes_around(at: LatLon, cell: LatLon, nearest: bool = False) -> list[Node]:
    """Those that bilinear interpolation needs, which for a site on a node is one."""
    north, east = ((x // size + np.arange(2)) * size for x, size in zip(at, cell, strict=True))
    stencil = Mesh.of(north.clip(-90, 90), east).stencil
    return [node for node, _ in stencil(at, "nearest" if nearest else "bilinear", cell)]


def fetch(source: str, at: LatLon, period: Period, folder: Path, nearest: bool = False) -> Fetched:
    """Fetch what the `folder` lacks of the `period`, and again what it holds as provisional."""
    service, messages = SERVICES[source](), list[Message]()
    last = min(client.today(), (period.end - pd.Timedelta(1)).date() if period.end else date.max)
    asked = usual_start(period).date()
    if (first := max(asked, date(service.first_year, 1, 1))) > last:
        raise InputError(f"{service.name} runs from {service.first_year} to today, and no further.")
    if first > asked:
        messages.append(note("download.begins", f"{service.name} begins in {service.first_year}."))
    store = _Store(source, service, _site(at), folder)
    nodes = nodes_around((store.site[0], store.site[1]), service.cell, nearest)
    years = [(node, year) for node in nodes for year in range(first.year, last.year + 1)]
    with store.locked():
        pieces = [piece for own in years if (piece := store.wanted(*own, first, last))]
        requests, needed = list(_requests(pieces, service.years)), not all(p.kept for p in pieces)
        if needed:
            write_atomically(folder / UNFINISHED, b"")
        try:
            for request in track(requests, f"Fetching {service.name}", len(requests)):
                store.fetch(request)
        except ServiceError as error:
            if needed:
                raise
            fact = f"The kept end of {service.name} was not brought up to date. {error.fact}"
            messages.append(warning("download.not_renewed", fact))
        (folder / UNFINISHED).unlink(missing_ok=True)
    files = {store.path(*own): describe_kept(store.path(*own)) or {} for own in years}
    files = {path: about for path, about in files.items() if about.get("last")}
    if not files:
        raise InputError(f"{service.name} has no data yet from {first} to {last}.")
    begin, end = (
        pd.Timestamp(pick(about[key] for about in files.values()))
        for pick, key in ((min, "first"), (max, "last"))
    )
    if end.date() < last:
        fact = f"{service.name} reaches only to {end:%Y-%m-%d}, and not to {last}."
        late = end.date() >= client.today() - _PROVISIONAL
        messages.append(note("download.ends", fact) if late else warning("download.short", fact))
    return Fetched(list(files), begin, end, messages)


def _requests(pieces: list[_Piece], most: int) -> Iterator[list[_Piece]]:
    """Runs of up to `most` consecutive years of one node."""
    run: list[_Piece] = []
    for piece in pieces:
        if run and (len(run) == most or (run[-1].node, run[-1].last + timedelta(1)) != piece[:2]):
            yield run
            run = []
        run.append(piece)
    if run:
        yield run


@dataclass
class _Store:
    source: str
    service: Service
    site: list[float]
    folder: Path

    def path(self, node: Node, year: int) -> Path:
        return self.folder / f"{self.source}_{node.latitude:g}_{node.longitude:.7g}_{year}.parquet"

    def locked(self) -> Any:
        """Make the folder, which may hold no other download, and keep other runs out of it."""
        from filelock import FileLock

        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            for about in filter(None, map(describe_kept, self.folder.iterdir())):
                if (about["source"], about["site"]) != (self.source, self.site):
                    raise InputError(
                        f"{self.folder} holds {about['name']} for {Node(*about['site'])}. Choose "
                        "another folder."
                    )
            return FileLock(self.folder / ".lock").acquire()
        except OSError as error:
            raise InputError(f"Cannot write to {self.folder}: {error.strerror}.") from error

    def wanted(self, node: Node, year: int, first: date, last: date) -> _Piece | None:
        """What to fetch of a year, which includes all that its file holds; None if nothing."""
        first, last = max(first, date(year, 1, 1)), min(last, date(year, 12, 31))
        if not (about := describe_kept(self.path(node, year))):
            return _Piece(node, first, last, False)
        begin, end = map(date.fromisoformat, about["asked"])
        kept = begin <= first and (last <= end or about["provisional"])
        if kept and not about["provisional"]:
            return None
        return _Piece(node, min(first, begin), max(last, end), kept)

    def fetch(self, pieces: list[_Piece]) -> None:
        service, node, today = self.service, pieces[0].node, client.today()
        frame = service.fetch(node, pieces[0].first, pieces[-1].last, self.folder)
        frame = frame.set_axis(frame.index.as_unit("ns"))
        frame = frame.iloc[: np.flatnonzero(frame.iloc[:, 0].notna()).max(initial=-1) + 1]
        for _, first, last, _ in pieces:
            year = frame[frame.index.year == first.year]
            whole = len(year) == 24 * ((last - first).days + 1)
            # A service that answers with less than before must not cost the user what was kept.
            before = describe_kept(path := self.path(node, first.year))
            if (
                before
                and before["last"]
                and not (len(year) and year.index[-1] >= pd.Timestamp(before["last"]))
            ):
                continue
            about = {
                "source": self.source,
                **{key: getattr(service, key) for key in ("name", "product", "stamp", "credit")},
                "kind": "reanalysis",
                "site": self.site,
                "node": node,
                "heights": {name: field.height for name in year if (field := identify(name))},
                "asked": (first, last),
                "first": year.index[0] if len(year) else None,
                "last": year.index[-1] if len(year) else None,
                "fetched": today,
                "provisional": not whole or today - last < _PROVISIONAL,
            }
            write_kept(path, year, about)

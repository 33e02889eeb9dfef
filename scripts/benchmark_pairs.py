"""The real pairs of site and reference on which accuracy is measured, and their campaigns."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import longwind as lw
from longwind.core.climate import month_weights
from longwind.core.timestamps import YEAR
from longwind.prepare.pairing import align, apply_time_shift
from longwind.validation.trials import find_campaigns

SAMPLE = Path(__file__).resolve().parents[1] / "sample_data"
#: A mast near hub height, a coastal station and a daily record inland, each against a reanalysis.
REANALYSIS = ("hub", "coast", "daily")
#: Dutch stations against their best other station, their three best, and the least correlated one.
STATIONS = ("one station", "three stations", "weakest station")


@dataclass(frozen=True)
class Pair:
    """The files of a site and its references; pairs that share a site have one `site` name."""

    group: str
    site: str
    measured: Path
    references: tuple[Path, ...]

    @property
    def name(self) -> str:
        """Of the site and its first reference."""
        return f"{self.site} / {self.references[0].stem}"


def pairs(data: Path) -> Iterator[Pair]:
    """All of `REANALYSIS` and `STATIONS`."""
    kelmarsh, farm, knmi = data / "kelmarsh", data / "la_haute_borne", data / "knmi"
    yield Pair("hub", "Kelmarsh", kelmarsh / "nacelle_78m.parquet", (kelmarsh / "era5.csv",))
    for name in ("era5", "merra2"):
        yield Pair(
            "hub", "La Haute Borne", farm / "nacelle_80m.parquet", (farm / f"{name}.parquet",)
        )
    yield Pair("hub", "sample", SAMPLE / "mast.parquet", (SAMPLE / "merra2_ne.parquet",))
    for number in ("209", "225", "235", "330"):
        yield Pair(
            "coast", number, knmi / f"{number}.parquet", (data / "merra2_north_sea_125m.parquet",)
        )
    for era5 in sorted((data / "daily").glob("*_era5.parquet")):
        name = era5.stem.removesuffix("_era5")
        yield Pair("daily", name, era5.with_stem(name), (era5,))
    files = {int(path.stem): path for path in sorted(knmi.glob("*.parquet"))}
    r = pd.DataFrame({number: read(path).frame["speed"] for number, path in files.items()}).corr()
    for site, *best in pd.read_csv(knmi / "sites.csv").filter(regex="site|reference").to_numpy():
        for group, numbers in zip(STATIONS, (best[:1], best, [r[site].idxmin()]), strict=True):
            yield Pair(group, str(site), files[site], tuple(files[number] for number in numbers))


@cache
def read(path: Path) -> lw.WindSeries:
    """A file, with what it does not say of itself."""
    stated: dict[str, Any] = {"kind": "station", "height": 10} if path.parent.name == "knmi" else {}
    if path.name == "mast.parquet":
        return apply_time_shift(lw.read(path, speed="Spd80mN"), pd.Timedelta(minutes=90))
    return lw.read(path, **stated, **{"stamp": "instant"} if path.stem == "era5" else {})


class Record:
    """A pair on common steps, cut to the span in which both have speeds.

    `weight` sums to 1 over those steps: by calendar month against a reanalysis, and else evenly.
    """

    def __init__(self, pair: Pair) -> None:
        site, references = align(read(pair.measured), [read(path) for path in pair.references])
        speed = site.frame["speed"].reindex(references[0].index) + 0 * references[0].speed
        span = slice(speed.first_valid_index(), speed.last_valid_index())
        self.pair, self.truth = pair, speed[span]
        self.references = [replace(own, frame=own.frame[span]) for own in references]
        self.site = replace(site, frame=site.frame.loc[self.truth.dropna().index])
        self.weight = self.truth.notna().to_numpy() / self.truth.count()
        if pair.group in REANALYSIS:
            self.weight = month_weights(self.truth.index, self.truth.to_numpy())

    def campaigns(self, months: int) -> Iterator[lw.WindSeries]:
        """The site in each campaign of so many months."""
        rules: dict[str, Any] = {}
        if self.pair.group in REANALYSIS:
            short = len(self.truth) * self.site.step.value < 3.5 * YEAR
            rules = {"spacing": 1 if short else 3, "min_coverage": 0.85}
        for campaign in find_campaigns(self.site.index, self.site.step, months, **rules):
            yield campaign.period.cut(self.site)

    def error(self, speed: np.ndarray, power: float = 1) -> float:
        """Predicted over measured, minus 1: of the mean speed, or with `power` 2 of min(u, 13)²."""
        top = 13 if power == 2 else np.inf
        predicted, measured = (
            self.weight @ np.nan_to_num(np.minimum(own, top) ** power)
            for own in (speed, self.truth)
        )
        return float(predicted / measured - 1)

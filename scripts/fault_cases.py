"""The real campaigns of check_faults.py, and the faults with which it spoils them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator

import longwind as lw

SAMPLE = Path(__file__).resolve().parents[1] / "sample_data"
_NAMES = {"temperature": "temperature K", "pressure": "pressure Pa"}


@dataclass
class Campaign:
    """Tables whose columns are such as ``speed_80m_0``, ``direction_78m_1`` and ``pressure Pa``."""

    source: str
    name: str
    site: pd.DataFrame
    references: list[pd.DataFrame]
    hub_height: float | None = None
    how: str = ""

    def copy(self) -> "Campaign":
        """One that may be spoilt."""
        return replace(self, site=self.site.copy(), references=[r.copy() for r in self.references])

    def arguments(self) -> dict[str, Any]:
        """Those of `longwind.correct`."""
        return {"site": self.site, "reference": self.references, "hub_height": self.hub_height}

    def levels(self) -> list[list[str]]:
        """The site's speed columns by height, from the top."""
        names = pd.Series([name for name in self.site if name.startswith("speed")])
        heights = names.str.extract(r"(\d+)m", expand=False).astype(int)
        return [list(names[heights == z]) for z in sorted(set(heights), reverse=True)]


def _table(path: Path, height: int = 10, **options: Any) -> pd.DataFrame:
    record = lw.read(path, **options).record
    columns = {}
    for channel in record.channels:
        name, values = _NAMES.get(channel.quantity), record.table[channel.name]
        if channel.quantity in ("speed", "direction"):
            name = f"{channel.quantity}_{channel.height or height:g}m"
            name += "_b" * (name in columns)
        if name and channel.statistic == "mean":
            columns[name] = values
    return pd.DataFrame(columns)


@cache
def campaigns(data: Path) -> list[Campaign]:
    """The sample mast, four sites near hub height or in forest, and 14 Dutch stations."""
    mast = _table(SAMPLE / "mast.parquet")
    nodes = [_table(path) for path in sorted(SAMPLE.glob("merra2_*.parquet"))]
    north = mast.drop(columns=[name for name in mast if name.startswith("speed") and "_b" in name])
    found = [
        Campaign("sample", f"sample {title}, {count} nodes", site, nodes[:count], 120)
        for title, site in {
            "whole": mast,
            "north 2016": north[:"2017-01-08"],
            "north": north,
        }.items()
        for count in range(1, len(nodes) + 1)
    ]
    farm = _table(data / "la_haute_borne" / "nacelle_80m.parquet", 80)
    both = [_table(data / "la_haute_borne" / f"{name}.parquet") for name in ("era5", "merra2")]
    for title, references in {"ERA5": both[:1], "MERRA-2": both[1:], "both": both}.items():
        for year in ("2014", "2015"):
            found.append(
                Campaign("farm", f"La Haute Borne {year}, {title}", farm[year:year], references)
            )
    kelmarsh, era5 = (data / "kelmarsh" / name for name in ("nacelle_78m.parquet", "era5.csv"))
    found.append(Campaign("farm", "Kelmarsh", _table(kelmarsh, 78)["2018":"2019"], [_table(era5)]))
    owez, sea = (
        _table(data / "owez_mast.parquet"),
        _table(data / "era5_north_sea_100m.parquet", 100),
    )
    for first, last in (("2005-08", "2006-07"), ("2008", "2008"), ("2009", "2010")):
        found.append(Campaign("OWEZ", f"OWEZ {first}", owez[first:last], [sea["1995":"2014"]], 140))
    sites = pd.read_csv(data / "knmi" / "sites.csv", index_col="site").filter(like="reference")
    stations = {int(path.stem): _table(path) for path in (data / "knmi").glob("*.parquet")}
    for order, (site, numbers) in enumerate(sites.iterrows()):
        for count in (1, 2, 3):
            year, references = (
                str(2024 - (order + 3 * count) % 8),
                [stations[n] for n in numbers[:count]],
            )
            name = f"KNMI {site} {year}, {' '.join(map(str, numbers[:count]))}"
            found.append(Campaign("KNMI", name, stations[site][year:year], references))
    return found


def _when(campaign: Campaign, table: pd.DataFrame, random: Generator, shape: str) -> np.ndarray:
    """From 0 to 1: a step, a spell or a drift, which begins a tenth or more from either end."""
    time = np.linspace(0, 1, len(table))
    start = random.uniform(0.1, 0.6 if shape != "step" else 0.9)
    stop = start + random.uniform(0.15, 0.3)
    campaign.how += f"{shape} at {table.index[int(start * len(table))]:%Y-%m-%d} "
    if shape == "drift":
        return np.clip((time - start) / (1 - start), 0, 1)
    return 1.0 * ((time >= start) & ((time < stop) | (shape == "step")))


def _size(campaign: Campaign, random: Generator, low: float, high: float) -> float:
    size = random.uniform(low, high) * random.choice([-1, 1])
    campaign.how += f"by {size:+.3g} "
    return size


def _rescale(c: Campaign, table: pd.DataFrame, names: list[str], random: Generator) -> Campaign:
    shape = random.choice(["step", "step", "spell", "drift"])
    factor = 1 + _when(c, table, random, shape) * _size(c, random, 0.04, 0.15)
    table[names] = table[names].mul(factor, axis=0)
    return c


def _reference_speed(c: Campaign, random: Generator) -> Campaign:
    table = c.references[random.integers(len(c.references))]
    return _rescale(c, table, list(table.filter(like="speed")), random)


def _anemometer(c: Campaign, random: Generator) -> Campaign:
    level = c.levels()[random.choice([0, random.integers(len(c.levels()))])]
    names = level[: random.integers(len(level)) + 1]
    c.how += f"{' '.join(names)} "
    return _rescale(c, c.site, names, random)


def _ice(c: Campaign, random: Generator) -> Campaign:
    """On some of the frosty days, the top cups turn slowly."""
    days = c.site[_NAMES["temperature"]].resample("D").mean()
    icy = (days < 276) & (random.random(len(days)) < random.uniform(0.3, 1))
    rows = icy.reindex(c.site.index, method="ffill") & (c.site[_NAMES["temperature"]] < 274.5)
    c.site.loc[rows, c.levels()[0]] *= 1 - abs(_size(c, random, 0.25, 0.7))
    return c


def _air(c: Campaign, random: Generator) -> Campaign:
    t, p = _NAMES.values()
    later = _when(c, c.site, random, "step") > 0
    c.how += (
        kind := random.choice(["flat p", "flat t", "mmHg", "°F", "sea level", "low p", "warm t"])
    )
    if kind == "flat p":
        c.site.loc[later, p] = random.uniform(55e3, 85e3)
    elif kind == "flat t":
        c.site.loc[later, t] = random.uniform(223, 253)
    elif kind == "low p":
        c.site.loc[later, p] *= random.uniform(0.7, 0.9)
    elif kind == "warm t":
        c.site.loc[later, t] += random.uniform(15, 30)
    elif kind == "°F":
        c.site[t] = (c.site[t] - 273.15) * 1.8 + 305.15
    else:
        c.site[p] *= 0.75006 if kind == "mmHg" else 101325 / c.site[p].median()
    return c


def _turn(c: Campaign, table: pd.DataFrame, names: list[str], random: Generator) -> Campaign:
    angle = _when(c, table, random, "step") * _size(c, random, 20, random.choice([60, 180]))
    table[names] = table[names].add(angle, axis=0) % 360
    return c


def _vane(c: Campaign, random: Generator) -> Campaign:
    vane, *others = c.site.filter(like="direction")
    c.site = c.site.drop(columns=others[: random.choice([0, len(others)])])
    return _turn(c, c.site, [vane], random)


def _reference_direction(c: Campaign, random: Generator) -> Campaign:
    return _turn(c, c.references[0], list(c.references[0].filter(like="direction")), random)


def _clock(c: Campaign, random: Generator) -> Campaign:
    hours = _when(c, c.site, random, "step") * round(_size(c, random, 1.5, 24.4))
    moved = c.site.set_axis(c.site.index + pd.to_timedelta(hours, "h"))
    c.site = moved[~moved.index.duplicated()].sort_index()
    return c


def _in_runs(table: pd.DataFrame, random: Generator) -> pd.Series:
    """Uniform from 0 to 1, and alike for some hours."""
    return pd.Series(random.random(len(table)), table.index).rolling("6h").mean().rank(pct=True)


def _availability(c: Campaign, random: Generator) -> Campaign:
    poor, factor = _in_runs(c.site, random) < random.uniform(0.05, 0.25), random.uniform(0.4, 0.8)
    for level in c.levels()[: random.integers(len(c.levels())) + 1]:
        c.site.loc[poor, level] *= factor
        share = np.where(poor, random.uniform(0, 50, len(poor)), 100)
        c.site[f"Data availability {level[0].split('_')[1]} (%)"] = share
    return c


def _lost_gates(c: Campaign, random: Generator) -> Campaign:
    top = c.levels()[0]
    light = c.site[top[0]] < random.uniform(3, 6)
    c.site.loc[light & (_in_runs(c.site, random) < random.uniform(0.3, 0.9)), top] = np.nan
    return c


class Fault(NamedTuple):
    """A kind of fault, the family of its warnings, and the campaigns that can have it."""

    name: str
    family: str
    spoil: Callable[[Campaign, Generator], Campaign]
    suits: Callable[[Campaign], bool]


def _has(word: str, references: range = range(1, 9), years: int = 0) -> Callable[[Campaign], bool]:
    """The site has such a column, and there are so many references of so many years."""
    return lambda c: (
        any(word in name for name in c.site)
        and len(c.references) in references
        and len(c.references[0]) > 8760 * years
    )


def _tall(c: Campaign) -> bool:
    return len(c.levels()) > 1


FAULTS = [
    Fault("One of three or more references", "reference", _reference_speed, _has("", range(3, 9))),
    Fault("One of two references", "reference", _reference_speed, _has("", range(2, 3))),
    Fault("An anemometer, with other heights", "sensor", _anemometer, _tall),
    Fault("Cups slowed by ice", "sensor", _ice, lambda c: _tall(c) and _has("temperature")(c)),
    Fault("Thermometer or barometer", "air", _air, _has("pressure")),
    Fault("A vane turns", "direction", _vane, _has("direction")),
    Fault(
        "A reference's direction turns",
        "direction",
        _reference_direction,
        _has("direction", range(2, 9)),
    ),
    Fault("The clock jumps", "clock", _clock, _has("")),
    Fault("Low availability", "lidar", _availability, _tall),
    Fault("A height lost in light wind", "lidar", _lost_gates, _tall),
    Fault("The only reference", "reference", _reference_speed, _has("", range(1, 2), 5)),
    Fault(
        "The only reference's direction",
        "direction",
        _reference_direction,
        _has("direction", range(1, 2), 5),
    ),
    Fault("The only anemometer", "sensor", _anemometer, lambda c: not _tall(c)),
]

"""What a site's channels show beside its mean wind: sensors, profile, turbulence and flags."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from longwind.core.arrays import Floats, Ints
from longwind.core.climate import group_mean
from longwind.core.directions import sector_of
from longwind.core.series import Quantity
from longwind.core.timestamps import HOUR, calendar_months, hours_of_day
from longwind.core.wind_tables import SECTOR_NAMES, SECTORS
from longwind.prepare.booms import combine
from longwind.prepare.mast import REMOVALS
from longwind.prepare.shear import LEAST_SPAN, step_exponents
from longwind.prepare.site import PreparedSite

#: The unit in which people see a quantity, with its zero and size in the record's own.
SHOWN_UNITS: dict[Quantity, tuple[str, float, float]] = {
    "speed": ("m/s", 0, 1),
    "direction": ("deg", 0, 1),
    "temperature": ("°C", 273.15, 1),
    "pressure": ("hPa", 0, 100),
    "density": ("kg/m³", 0, 1),
    "humidity": ("%", 0, 1),
}
SEASONS = ("Dec–Feb", "Mar–May", "Jun–Aug", "Sep–Nov")
#: The reference intensities of IEC 61400-1, in σ = I·(0.75·v + 5.6).
IEC_INTENSITIES = {"A+": 0.18, "A": 0.16, "B": 0.14, "C": 0.12}
#: Turbulence by sector is that of speeds from this on [m/s], and a bin needs so many steps.
LEAST_SPEED, _FEWEST_STEPS = 5.0, 10


def sensors(site: PreparedSite) -> pd.DataFrame:
    """Each mean channel's height and boom, and its share of all steps before and after cleaning."""
    mast, rows = site.mast, {}
    steps = np.ptp(mast.stamps) // mast.step + 1
    for name in mast.names(*SHOWN_UNITS):
        channel, valid = mast.channels[name], np.count_nonzero(~np.isnan(mast.values[name]))
        rows[name] = {
            "quantity": channel.quantity,
            "height": channel.height or np.nan,
            "bearing": np.nan if channel.bearing is None else channel.bearing,
            "adjustments": "; ".join(mast.adjustments.get(name, ())),
            "logged": min((valid + sum(mast.losses(name).values())) / steps, 1.0),
            "recovery": min(valid / steps, 1.0),
        }
    return pd.DataFrame.from_dict(rows, "index").query("logged > 0")


def flagged_channels(site: PreparedSite) -> pd.DataFrame:
    """Every channel as cleaned, each mean followed by the rule that removed a value."""
    mast, columns = site.mast, dict[str, Any]()
    for name, channel in mast.channels.items():
        unit, zero, size = SHOWN_UNITS.get(channel.quantity, ("", 0, 1))
        values = (mast.values[name] - zero * (channel.statistic != "std")) / size
        if channel.parent in mast.flags:
            values = np.where(mast.flags[channel.parent] > 0, np.nan, values)
        columns[name + f" [{unit}]" * bool(unit and unit not in name)] = values
        if channel.statistic == "mean":
            codes = mast.flags.get(name, np.zeros(len(values), dtype=np.int8))
            columns[f"{name} flag"] = pd.Categorical.from_codes(codes - 1, REMOVALS)
    return pd.DataFrame(columns, site.series.index)


@dataclass(frozen=True, eq=False)
class WindProfile:
    """The speeds and shear of the steps that all well-covered heights share.

    Attributes
    ----------
    means : pandas.Series
        The mean speed [m/s] by height [m].
    partial : pandas.Series
        The same for each other height, scaled by its ratio to the nearest of those.
    exponent : float
        The power law's, weighted by speed; the tables have it by group.
    """

    means: pd.Series
    partial: pd.Series
    exponent: float
    by_sector: pd.Series
    by_hour: pd.Series
    by_season: pd.Series

    def to_dict(self) -> dict[str, Any]:
        """``profile`` of ``result.json``."""
        return {
            "heights": self.means.index.to_numpy(),
            "mean_speeds": self.means.to_numpy(),
            "exponent": self.exponent,
            "by_sector": self.by_sector.to_dict(),
            "by_hour": self.by_hour.to_numpy(),
            "by_season": self.by_season.to_dict(),
        }


def wind_profile(site: PreparedSite, displacement: float = 0.0) -> WindProfile | None:
    """None without two heights that are far enough apart."""
    every = pd.DataFrame({z: v for z, v in sorted(site.profile.speeds.items()) if z > displacement})
    speeds = every.loc[:, every.count() >= 0.7 * every.count().max()].dropna()
    if speeds.shape[1] < 2 or speeds.columns[-1] < LEAST_SPAN * speeds.columns[0]:
        return None
    usable, exponent, weight = step_exponents(
        {z: own.to_numpy() for z, own in speeds.items()}, displacement
    )
    if not usable.any():
        return None
    rows, means, partial = speeds.index[usable], speeds.mean(), {}
    for z in every.columns.difference(speeds.columns):
        nearest = speeds.columns[np.abs(speeds.columns - z).argmin()]
        if len(both := every[[z, nearest]].dropna()) and both[nearest].any():
            partial[z] = means[nearest] * both[z].sum() / both[nearest].sum()

    def by(group: Ints, names: Any) -> pd.Series:
        return pd.Series(group_mean(exponent, group[rows], len(names) + 1, weight)[:-1], names)

    index = site.series.index
    return WindProfile(
        means,
        pd.Series(partial, dtype=float),
        float(np.average(exponent, weights=weight)),
        by(sector_of(site.series.direction, SECTORS), SECTOR_NAMES[:SECTORS]),
        by(hours_of_day(index), range(24)),
        by((calendar_months(index) + 1) % 12 // 3, SEASONS),
    )


@dataclass(frozen=True, eq=False)
class Turbulence:
    """The turbulence intensity at one height: a step's deviation of speed over its mean.

    Attributes
    ----------
    column : str
        The anemometer. Where the tower shadows it, its twin stands in.
    height : float, optional
        Its height [m].
    by_speed, by_sector : pandas.DataFrame
        ``steps``, ``mean`` and ``representative`` (the mean plus 1.28 deviations), in bins of
        1 m/s around whole numbers, and by sector from 5 m/s on.
    """

    column: str
    height: float | None
    by_speed: pd.DataFrame
    by_sector: pd.DataFrame

    def to_dict(self) -> dict[str, Any]:
        """``turbulence`` of ``result.json``."""
        return {
            "column": self.column,
            "height": self.height,
            "mean_15": self.by_speed["mean"].get(15),
            "representative_15": self.by_speed["representative"].get(15),
            "by_speed": self.by_speed.reset_index(names="speed").to_dict("records"),
            "by_sector": self.by_sector.reset_index(names="sector").to_dict("records"),
        }


def turbulence(site: PreparedSite) -> Turbulence | None:
    """That of the result's own level, or else the nearest with deviations, at the logged step."""
    mast, direction = site.mast, site.series.direction
    logged = {
        name: deviation
        for name in mast.names("speed")
        if (deviation := mast.deviation(name)) is not None and (deviation > 0).any()
    }
    if not logged or mast.step > HOUR:
        return None
    height = site.measured_height or 0
    nearest = min(logged, key=lambda name: abs((mast.channels[name].height or 0) - height))
    names = [name for name in site.anemometers if name in logged] or [nearest]
    combined = combine(mast, names, direction)
    speed, deviation = np.full((2, len(direction)), np.nan)
    for name, shadowed in zip(names, combined.shadowed, strict=True):
        own = mast.values[name]
        rows = (
            np.isnan(speed) & ~shadowed[combined.bins] & (logged[name] > 0) & (logged[name] < own)
        )
        speed[rows], deviation[rows] = own[rows], logged[name][rows]
    intensity, sector = deviation / speed, sector_of(direction, SECTORS)
    by_speed = _intensities(intensity, np.floor(np.where(speed >= 0.5, speed, np.nan) + 0.5))
    by_sector = _intensities(
        intensity, np.where((speed >= LEAST_SPEED) & (sector < SECTORS), sector, np.nan)
    )
    by_sector.index = [SECTOR_NAMES[number] for number in by_sector.index]
    found = Turbulence(names[0], mast.channels[names[0]].height, by_speed, by_sector)
    return found if len(by_speed) else None


def _intensities(intensity: Floats, group: Floats) -> pd.DataFrame:
    table = pd.Series(intensity).groupby(group).agg(["count", "mean", "std"])
    table = table[table["count"] >= _FEWEST_STEPS].rename(index=int, columns={"count": "steps"})
    return table.assign(representative=table["mean"] + 1.28 * table.pop("std"))

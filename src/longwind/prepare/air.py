"""A site's thermometer and barometer against a reference's, so that the density has no fault."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from longwind.core.arrays import Bools
from longwind.core.messages import Message, Option, warning
from longwind.core.series import Record, WindSeries
from longwind.core.timestamps import period_text
from longwind.prepare import faults
from longwind.prepare.adjustments import adjust, adjustment

# The standard atmosphere: pressure at sea level [Pa], its scale height [m], the lapse rate [K/m].
_SEA_LEVEL, _SCALE_HEIGHT, _LAPSE = 101325.0, 8000.0, 0.0065
#: How far a sound sensor's difference from a reference strays: in a day, and over a month.
_STRAY = {"temperature": (20.0, 7.0), "pressure": (1500.0, 600.0)}
_UNITS = {"temperature": ("K", 1.0), "pressure": ("hPa", 100.0)}
_KEEP = (Option("skip_checks", "air"), " keeps them.")


def describe_flat(name: str, flat: pd.DatetimeIndex) -> Iterator[Message]:
    """Warn if the timestamps at which a sensor of the air stood still fall on a week or more."""
    if (days := flat.floor("D").nunique()) >= 7:
        yield warning(
            "air.stuck",
            f"{name} does not change on {days:,} days from {period_text(flat)}. Those values were "
            "removed.",
        ).on(flat[0], flat[-1])


class _Air:
    """A source's record, from which faulty values are removed, and its daily means."""

    def __init__(self, series: WindSeries, record: Record) -> None:
        self.series, self.record, self.messages = series, record, list[Message]()
        self.channels = [c for quantity in (*faults.FLAT, "density") for c in record.find(quantity)]
        self.table = record.table[[channel.name for channel in self.channels]].reindex(series.index)
        for channel in (c for c in self.channels if c.quantity in faults.FLAT):
            values = self.table[channel.name].to_numpy(dtype=float)
            self.remove(
                channel.name, flat := faults.flat(values, record.step.value, channel.quantity)
            )
            self.messages += describe_flat(f"{channel.name} in {series.source}", series.index[flat])

    def names(self, quantity: str) -> list[str]:
        found = [channel.name for channel in self.channels if channel.quantity == quantity]
        return [name for name in found if self.table[name].notna().any()]

    def daily(self, name: str) -> pd.Series:
        return self.table[name].resample("D").mean().dropna()

    def remove(self, name: str, mask: Bools | bool) -> None:
        self.table[name] = np.where(mask, np.nan, self.table[name])

    def against(self, other: "_Air", quantity: str, name: str = "") -> pd.DataFrame:
        """The daily means of both, on the days that they share; none under ten days."""
        names = [name] if name else self.names(quantity), other.names(quantity)
        if not all(names):
            return pd.DataFrame(columns=["own", "other"], dtype=float)
        both = pd.DataFrame({"own": self.daily(names[0][0]), "other": other.daily(names[1][0])})
        return both.dropna() if len(both.dropna()) >= 10 else both[:0]

    def sound(self) -> WindSeries:
        record = replace(self.record, table=self.table, channels=tuple(self.channels))
        return replace(self.series, record=record)


def sound_air(sources: Sequence[WindSeries]) -> tuple[list[WindSeries], list[Message]]:
    """The site and its references, each with a record of just its trusted air values."""
    airs = [_Air(series, series.record) for series in sources if series.record]
    messages = [message for air in airs for message in air.messages]
    for air in airs:
        # A site may stand high above its references, so it is no witness of theirs.
        others = [o for o in airs if o is not air and o.series is not sources[0]]
        for quantity in _STRAY:
            for name in air.names(quantity):
                witness = next((o for o in others if len(air.against(o, quantity, name))), None)
                messages += _wrong_level(air, witness, quantity, name)
                if witness and air.series is sources[0] and name in air.names(quantity):
                    messages += _strays(air, witness, quantity, name)
    sound = {id(air.series): air.sound() for air in airs}
    return [sound.get(id(series), series) for series in sources], messages


def _wrong_level(air: _Air, witness: _Air | None, quantity: str, name: str) -> Iterator[Message]:
    """Remove a channel that is in another unit than it seems, or is reduced to sea level.

    Height lowers pressure and temperature together, so each tells what the other may be.
    """
    own, sensor = air.daily(name), f"{name} in {air.series.source}"
    level = float(own.median())
    other, warmer, slope = np.nan, np.nan, np.nan
    if witness:
        both, warmth = air.against(witness, quantity, name), air.against(witness, "temperature")
        other = both["other"].median()
        level = other + _usual(both["own"] - both["other"], _STRAY[quantity][1])
        slope = both["own"].std() / max(both["other"].std(), 1e-9)
        warmer = (warmth["own"] - warmth["other"]).median() if len(warmth) else np.nan
    rise = _SCALE_HEIGHT * np.log(other / level)
    # Fahrenheit reads 18 K too warm at freezing, and swings 1.8 times as far.
    fahrenheit = (
        abs(273.15 + (level - 305.15) / 1.8 - other) < abs(level - other) - 5 and slope > 1.4
    )
    if quantity == "temperature" and (fahrenheit or level > 310):
        yield warning(
            "air.fahrenheit",
            f"{sensor} averages {level - 273.15:.0f} °C, and seems to be in °F. The air density "
            "does without it.",
            *(adjust(adjustment(name, slope=5 / 9, offset=-160 / 9)), " converts the site's."),
        )
    elif (
        quantity == "temperature"
        and air.series.kind != "reanalysis"
        and not witness
        and level < 255
    ):
        yield warning(
            "air.very_cold",
            f"{sensor} averages {level - 273.15:.0f} °C, with nothing to check it against.",
            *("If that is wrong, give ", Option("air_density"), "."),
        )
        return
    elif quantity == "temperature":
        return
    elif rise > 1500 and not warmer < -_LAPSE * rise / 2:
        yield warning(
            "air.pressure_low",
            f"{sensor} averages {level / 100:.0f} hPa, where another source has {other / 100:.0f} "
            "hPa. It is in mmHg or faulty, and the air density does without it.",
            *(
                "If the site's is in mmHg, ",
                adjust(adjustment(name, slope=1.33322)),
                " converts it.",
            ),
        )
    elif rise < -100 and _is_sea_level(level, other) and not warmer > -_LAPSE * rise * 0.75:
        yield warning(
            "air.sea_level",
            f"{sensor} averages {level / 100:.0f} hPa, where another source has {other / 100:.0f} "
            "hPa. It seems reduced to sea level, and the air density does without its values.",
            *("If it does stand that low, ", *_KEEP),
        )
    else:
        if not witness and 66e3 < level < 78e3:
            yield warning(
                "air.pressure_unchecked",
                f"{sensor} averages {level / 100:.0f} hPa, which holds about "
                f"{round(_SCALE_HEIGHT * np.log(_SEA_LEVEL / level), -2):,.0f} m above the sea.",
                *("If it is in mmHg, ", adjust(adjustment(name, slope=1.33322)), " converts it."),
            )
        return
    air.remove(name, True)


def _is_sea_level(level: float, other: float) -> bool:
    """Mean sea-level pressure lies between 1004 and 1025 hPa wherever wind farms stand."""
    return 100_400 < level < 102_500 and 80_000 < other < level - 1200


def _usual(difference: pd.Series, width: float) -> float:
    """Of the levels that have a third of the commonest one's days, the nearest to 0."""
    values = difference.to_numpy()
    company = np.diff(np.searchsorted(np.sort(values), values[:, None] + [-width / 2, width / 2]))
    centre = min(values[company[:, 0] >= company.max() / 3], key=abs)
    for _ in range(5):
        centre = np.median(values[np.abs(values - centre) < width])
    return float(centre)


def _strays(air: _Air, witness: _Air, quantity: str, name: str) -> Iterator[Message]:
    """Remove the days on which the difference from the reference is far from its usual one."""
    both = air.against(witness, quantity, name)
    difference, (day, month) = both["own"] - both["other"], _STRAY[quantity]
    departure = difference - _usual(difference, month)
    lasting = departure.rolling(31, center=True, min_periods=10).median().abs() > month
    wrong = (departure.abs() > day) | (lasting & (departure.abs() > month / 2))
    if not wrong.any():
        return
    air.remove(name, air.table.index.floor("D").isin(wrong.index[wrong]))
    if wrong.sum() >= 7:
        unit, size = _UNITS[quantity]
        yield warning(
            "air.strays",
            f"On {wrong.sum():,} days from {period_text(wrong.index[wrong])}, {name} lies about "
            f"{departure[wrong].median() / size:+.0f} {unit} off its usual difference from "
            f"{witness.series.source}. The air density does without those values.",
            *("If they are true, ", *_KEEP),
        ).on(*wrong.index[wrong][[0, -1]])

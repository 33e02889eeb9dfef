"""A working copy of a site's channels, which the steps of preparation change in turn."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from longwind.core.arrays import Bools, Floats, Ints
from longwind.core.messages import Message, Option, note, warning
from longwind.core.series import Channel, Quantity, Record, WindSeries
from longwind.core.settings import in_memory
from longwind.core.timestamps import from_nanoseconds, nanoseconds, values_at
from longwind.io.exclusions import read_exclusions
from longwind.io.remarks import listed
from longwind.io.timeline import ELAPSED
from longwind.io.vocabulary import fold
from longwind.prepare.faults import out_of_range, spells
from longwind.prepare.options import RULES

#: The remedy for a sensor that was faulty for a time.
EXCLUDE = (Option("exclusions"), " leaves out a faulty period.")
#: What may remove a value. A flag is its place here plus 1.
REMOVALS = ("exclusions", "clock", *RULES)


@dataclass(eq=False, kw_only=True)
class Mast:
    """Channels on shared timestamps, with an account of what has been done to them.

    Attributes
    ----------
    stamps, step : int
        In nanoseconds.
    values : dict
        An array by channel name. Arrays are replaced, never written to, as they may be the
        caller's.
    speed, direction : str
        The channels that the series was read from. The direction may be all missing.
    alone : bool
        Whether no other anemometer may stand in for `speed`.
    doubtful : set of str
        The anemometers that step or drift against the others, and so may stand in for none.
    removed : dict
        The number of values removed, by rule and channel.
    flags : dict
        For each channel that lost values, which of `REMOVALS` took each.
    kept : dict
        For some channels, the steps that the user keeps against the automatic rules.
    rows : array, optional
        If the clock was adjusted, the row that each step had before.
    adjustments : dict
        What the user changed in each channel, in words.
    messages : list of Message
        The warnings and notes of the steps so far.
    """

    stamps: Ints
    step: int
    channels: dict[str, Channel]
    values: dict[str, Floats]
    speed: str
    direction: str
    alone: bool = False
    doubtful: set[str] = field(default_factory=set)
    removed: dict[tuple[str, str], int] = field(default_factory=dict)
    flags: dict[str, Ints] = field(default_factory=dict)
    kept: dict[str, Bools] = field(default_factory=dict)
    rows: Ints | None = None
    adjustments: dict[str, list[str]] = field(default_factory=dict)
    messages: list[Message] = field(default_factory=list)

    def names(self, *quantities: Quantity) -> list[str]:
        """The mean channels of these quantities."""
        return [
            name
            for name, channel in self.channels.items()
            if channel.quantity in quantities and channel.statistic == "mean"
        ]

    def height(self, name: str) -> float:
        """A channel's height [m]; NaN, which fails every comparison, if it is not known."""
        return self.channels[name].height or np.nan

    def deviation(self, name: str) -> Floats | None:
        """The standard deviations logged with a mean channel."""
        for channel in self.channels.values():
            if channel.parent == name and channel.statistic == "std":
                return self.values[channel.name]
        return None

    def remove(self, rule: str, name: str, mask: Bools) -> None:
        """Make the marked values of a channel missing, and count those that were not."""
        values = self.values[name]
        if name in self.kept and rule not in ("exclusions", "clock", "range"):
            mask = mask & ~self.kept[name]
        count = int(np.count_nonzero(~np.isnan(values[mask])))
        self.removed[rule, name] = self.removed.get((rule, name), 0) + count
        if count:
            flags = self.flags.setdefault(name, np.zeros(len(values), dtype=np.int8))
            flags[mask & ~np.isnan(values)] = REMOVALS.index(rule) + 1
            self.values[name] = np.where(mask, np.nan, values)

    def span(self, marked: Bools, *, longest: bool = False) -> pd.DatetimeIndex:
        """The first and last time of the marked steps, or of their `longest` spell."""
        starts, stops = spells(marked)
        first, last = (int(np.argmax(stops - starts)),) * 2 if longest else (0, -1)
        return from_nanoseconds(self.stamps[[starts[first], stops[last] - 1]])

    def losses(self, name: str) -> dict[str, int]:
        """How many values of a channel each rule removed, if it removed any."""
        return {rule: n for (rule, channel), n in self.removed.items() if channel == name and n}


def bare_mast(series: WindSeries) -> Mast:
    """The series' own speed and direction, without the rest of its record."""
    speed, direction = series.speed_column, series.direction_column or "direction"
    if speed == direction:
        speed, direction = "speed", "direction"
    return Mast(
        stamps=nanoseconds(series.index),
        step=series.step.value,
        channels={
            speed: Channel(speed, "speed", series.height),
            direction: Channel(direction, "direction"),
        },
        values={speed: series.speed, direction: series.direction},
        speed=speed,
        direction=direction,
        alone=series.alone,
    )


def whole_mast(series: WindSeries) -> Mast:
    """The series with the other channels of its record, as far as they still belong to it.

    The frame has the last word. The record is cut to its timestamps, a speed or direction that the
    caller has blanked in places is not filled again, and one with other values stands alone.
    """
    mast, record = bare_mast(series), series.record
    if record is None or record.step != series.step or mast.speed not in record.table:
        return mast
    own, stamps = mast.values, nanoseconds(record.table.index)
    values = {c.name: record.table[c.name].to_numpy(dtype=float) for c in record.channels}
    if not np.array_equal(stamps, mast.stamps):
        if not np.isin(mast.stamps, stamps).all():
            return mast
        values = {name: values_at(stamps, v, mast.stamps) for name, v in values.items()}
    channels = {channel.name: channel for channel in record.channels}
    channels[mast.speed] = replace(channels[mast.speed], height=series.height)
    for name in own:
        kind = mast.channels[name].quantity
        logged = values.get(name, np.full(len(mast.stamps), np.nan))
        differs = own[name] != logged
        mine, theirs = own[name][differs], logged[differs]
        # A series writes north as 0, and holds no impossible values, whatever its record does.
        changed = not np.all(np.isnan(mine) | ((mine == 0) & (theirs == 360)))
        blanked = np.any(np.isnan(mine) & ~np.isnan(theirs) & ~out_of_range(theirs, kind))
        if kind == "speed" and (changed or blanked):
            mast.alone = True
        if name in channels and not changed and (kind == "speed" or not blanked):
            continue
        if name in channels or changed:
            channels = {key: c for key, c in channels.items() if c.quantity != kind}
        channels[name] = mast.channels[name]
    mast.channels = channels
    mast.values = {name: own[name] if name in own else values[name] for name in channels}
    return mast


def as_written(mast: Mast, record: Record | None) -> pd.DatetimeIndex:
    """The timestamps at the place in their interval where the `record`'s source wrote them."""
    return from_nanoseconds(
        mast.stamps + int(ELAPSED[record.stamp if record else "start"] * mast.step)
    )


_EVERY_SENSOR = ("", "all", "*")


def exclude(
    mast: Mast, record: Record | None, table: Path | pd.DataFrame, date_order: str | None
) -> None:
    """Remove the periods in a table whose timestamps are written like those of the `record`."""
    zone, written = record.zone if record else "UTC", as_written(mast, record)
    source = "the DataFrame" if in_memory(table) else Path(table).name
    periods = [(own, own.period.rows(written)) for own in read_exclusions(table, zone, date_order)]
    meant = {own.sensor: channels_meant(mast, own.sensor) for own, _ in periods}
    for name, channel in mast.channels.items():
        if channel.statistic == "mean":
            excluded, kept = np.zeros((2, len(written)), dtype=bool)
            for own, span in (entry for entry in periods if name in meant[entry[0].sensor]):
                (kept if own.keep else excluded)[span] = True
            mast.remove("exclusions", name, excluded)
            mast.kept |= {name: kept} if kept.any() else {}
    if mast.kept:
        mast.messages.append(
            note(
                "site.checks_overruled",
                f"The exclusions in {source} overrule the automatic checks at "
                f"{np.logical_or.reduce(list(mast.kept.values())).sum():,} steps of "
                f"{listed(mast.kept)}.",
            )
        )

    mast.messages.append(
        note(
            "site.exclusions",
            f"The exclusions in {source} removed {mast.removed['exclusions', mast.speed]:,} values "
            f"of {mast.speed}. Their timestamps were taken as {zone}, like the data's, unless they "
            "or their column name another.",
        )
    )
    if list(meant) == [""] and len(mast.names("speed")) > 1:
        mast.messages.append(
            note(
                "site.exclusions_for_all",
                f"The exclusions in {source} name no sensor, so they hold for every channel.",
            )
        )
    if unknown := [sensor for sensor, names in meant.items() if not names]:
        mast.messages.append(
            warning(
                "site.exclusions_unknown_sensor",
                f"The exclusions in {source} name sensors that are not among the channels read, "
                f"so nothing was removed for {listed(unknown)}.",
            )
        )
    if periods and not any(len(mast.stamps[span]) for _, span in periods):
        mast.messages.append(
            warning(
                "site.exclusions_unused",
                f"No period in {source} holds any of the data's timestamps.",
            )
        )


def channels_meant(mast: Mast, sensor: str) -> list[str]:
    """The channel of that name, or else all whose names begin so: ``Spd`` or ``Spd80``."""
    wanted = fold(sensor)
    if wanted in _EVERY_SENSOR:
        return list(mast.channels)
    if exact := [name for name in mast.channels if fold(name) == wanted]:
        return exact
    if wanted in ("speed", "direction"):
        return [name for name, channel in mast.channels.items() if channel.quantity == wanted]
    # A number must match whole, or WS1 would take WS10 too.
    beginning = re.compile(re.escape(wanted.rstrip("*")) + r"(?!(?<=\d)\d)")
    return [name for name in mast.channels if beginning.match(fold(name))]

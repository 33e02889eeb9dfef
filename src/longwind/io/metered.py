"""A meter's net production with the losses that were recorded beside it."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from longwind.core.arrays import Floats, Ints
from longwind.core.errors import InputError
from longwind.core.messages import Message, Option, note, set_by, warning
from longwind.core.timestamps import from_nanoseconds, wall_clock
from longwind.io.options import Source
from longwind.io.production import intervals, kilowatts, known_unit, read_production, unit_in
from longwind.io.remarks import listed
from longwind.io.timeline import parse_zone

_LOSS = re.compile("los[st]|curtail|downtime|availab", re.IGNORECASE)


class Metered(NamedTuple):
    """Mean power [kW] from `starts` to `ends` [ns], and the month of each interval."""

    source: str
    starts: Ints
    ends: Ints
    months: pd.DatetimeIndex
    net: Floats
    lost: dict[str, Floats]

    @property
    def edges(self) -> Ints:
        """The starts, and the last end."""
        return np.append(self.starts, self.ends[-1])


def read_metered(
    source: Source, column: str | None, lost: Sequence[str], messages: list[Message]
) -> Metered:
    """The net `column`, by default the only one that names no loss, and the `lost` columns."""
    table, unit = read_production(source), known_unit(source.unit)
    zone = parse_zone(source.tz or table.zone)
    messages += table.messages
    starts, ends = intervals(table, zone, messages)
    others = [name for name, own in table.frame.items() if own.count() and name not in lost]
    unused = [name for name in others if _LOSS.search(name) and name != column]
    if column is None:
        choices = [name for name in others if name not in unused] or others
        if len(choices) != 1:
            raise InputError(
                f"{table.source} has {len(choices)} columns of production: {listed(choices)}.",
                remedy=set_by("column"),
            )
        column = choices[0]
    if column in lost or len(set(lost)) < len(lost):
        raise InputError(Option("lost"), " must name each loss once, and not the net production.")
    if unused := [name for name in unused if name != column and unit_in(name)]:
        fact = f"Columns that seem to be losses were not added back: {listed(unused)}."
        messages.append(note("production.unused_losses", fact, Option("lost", unused), " does."))

    def power(name: str, unit: str | None) -> Floats:
        values = pd.Series(table.column(name), name=name)
        return kilowatts(values, unit, table, starts, ends, messages)

    net, losses = power(column, unit), {}
    for name in lost:
        if "%" in name or re.search("percent|pct|fraction|hours", name, re.IGNORECASE):
            raise InputError(Option("lost"), f" takes energy or power, which {name!r} is not.")
        losses[name] = np.abs(np.nan_to_num(power(name, unit_in(name) or unit or unit_in(column))))
    top = np.nanpercentile(np.abs(net), 95) if np.isfinite(net).any() else np.inf
    if len(net) > 100 and (wild := (net > 5 * top) | (net < -0.2 * top)).any():
        fact = f"{wild.sum():,} impossible values of {table.source} were taken as missing."
        messages.append(warning("production.impossible", fact))
        net = np.where(wild, np.nan, net)
    middles = wall_clock(from_nanoseconds(starts + (ends - starts) // 2), zone)
    months = middles.to_period("M").to_timestamp().tz_localize("UTC").as_unit("ns")
    return Metered(table.source, starts, ends, months, net, losses)

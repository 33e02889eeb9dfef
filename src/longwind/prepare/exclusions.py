"""Removing the periods that the user leaves out from a mast's channels."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from longwind.core.messages import note, warning
from longwind.core.record import Record
from longwind.core.settings import in_memory
from longwind.core.timestamps import from_nanoseconds
from longwind.io.exclusions import read_exclusions
from longwind.io.remarks import listed
from longwind.io.timeline import ELAPSED
from longwind.io.vocabulary import fold
from longwind.prepare.mast import Mast

_EVERY_SENSOR = ("", "all", "*")


def exclude(
    mast: Mast, record: Record | None, table: Path | pd.DataFrame, date_order: str | None
) -> None:
    """Remove the periods in a table whose timestamps are written like those of the `record`."""
    zone, stamp = (record.zone, record.stamp) if record else ("UTC", "start")
    source = "the DataFrame" if in_memory(table) else Path(table).name
    written = from_nanoseconds(mast.stamps + int(ELAPSED[stamp] * mast.step))
    rows: dict[str, list[slice]] = {}
    for sensor, period in read_exclusions(table, zone, date_order):
        rows.setdefault(sensor, []).append(period.rows(written))
    meant = {sensor: _channels(mast, sensor) for sensor in rows}
    for name, channel in mast.channels.items():
        if channel.statistic == "mean":
            excluded = np.zeros(len(written), dtype=bool)
            for span in (span for sensor in rows if name in meant[sensor] for span in rows[sensor]):
                excluded[span] = True
            mast.remove("exclusions", name, excluded)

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
    if not any(len(mast.stamps[span]) for spans in rows.values() for span in spans):
        mast.messages.append(
            warning(
                "site.exclusions_unused",
                f"No period in {source} holds any of the data's timestamps.",
            )
        )


def _channels(mast: Mast, sensor: str) -> list[str]:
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

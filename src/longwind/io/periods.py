"""A column whose unit, height or sensor changes within a record, as its metadata say."""

from dataclasses import replace

import numpy as np

from longwind.core.arrays import Bools, Ints
from longwind.core.messages import note, warning
from longwind.core.period import moment
from longwind.io.names import Meaning
from longwind.io.remarks import Remarks
from longwind.io.task43 import Configuration

#: The name of a channel, what it holds, and the rows of the column in which it does.
Stretch = tuple[str, Meaning, Bools]


def stretches(
    name: str, configurations: list[Configuration], clock: Ints, remarks: Remarks
) -> list[Stretch]:
    """The column's rows by configuration. Only the last sensor keeps the column's name.

    Where two overlap, the later holds. If the dates miss all the rows, the last holds throughout.
    """
    held = np.full(len(clock), -1)
    for number, (start, stop, _) in enumerate(configurations):
        inside = clock >= moment(start or "1800").value
        held[inside & (clock <= moment(stop or "2200").value)] = number
    if (held < 0).all():
        held[:] = len(configurations) - 1
    used = [own.meaning for own in configurations if own.meaning.quantity]
    found = []
    for number in np.unique(held[held >= 0]):
        if (meaning := configurations[number].meaning).quantity:
            same = [own for own in used if _sensor(own) == _sensor(meaning)]
            if len({own.bearing for own in same}) > 1:
                meaning = replace(meaning, bearing=None)
                remarks += note(
                    "read.turned_boom",
                    f"The boom of {meaning.sensor!r} was turned, so only the data tell its shadow.",
                )
            channel = name
            if _sensor(meaning) != _sensor(used[-1]):
                where = f" at {meaning.height:g} m" if meaning.height else ""
                channel = f"{name} ({meaning.quantity}{where})"
                remarks += warning(
                    "read.moved_sensor",
                    f"By the metadata, column {name!r} held {meaning.sensor!r} before "
                    f"{used[-1].sensor!r}. That period is the channel {channel!r}.",
                )
            found.append((channel, meaning, held == number))
    if found and found[0][1].statistic == "mean":
        lost = np.count_nonzero(~np.logical_or.reduce([rows for *_, rows in found]))
        outside = note(
            "read.not_configured", "values that the metadata ignore, or have no dates for"
        )
        remarks.count(outside, lost, repr(name))
    return found


def _sensor(meaning: Meaning) -> tuple[object, ...]:
    return meaning.quantity, meaning.statistic, meaning.height

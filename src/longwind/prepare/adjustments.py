"""The user's corrections of sensors and of the logger's clock, each for a period or throughout."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from longwind.core.arrays import Floats
from longwind.core.directions import normalise
from longwind.core.errors import InputError
from longwind.core.messages import Option, note, warning
from longwind.core.period import Period, moment
from longwind.core.series import Quantity, Record
from longwind.core.timestamps import MINUTE, nanoseconds
from longwind.io.columns import find_column
from longwind.io.timeline import parse_zone
from longwind.prepare.changes import Change
from longwind.prepare.mast import Mast, as_written
from longwind.prepare.options import CLOCK, Adjustment, SiteOptions

#: The unit in which users give an offset, and its zero and size in the record's own unit.
_UNITS: dict[Quantity, tuple[str, float, float]] = {
    "speed": ("m/s", 0, 1),
    "temperature": ("°C", 273.15, 1),
    "pressure": ("hPa", 0, 100),
}
#: A larger offset of an anemometer [m/s] is a slip, such as an angle given for the wrong column.
_LARGEST_OFFSET = 5
#: The speed [m/s] at which a certificate is compared with the logger.
_USUAL_SPEED = 8.0


def adjustment(column: str, during: Change | None = None, **keys: Any) -> dict[str, Any]:
    """An `Adjustment` that a remedy proposes, with the dates of a change if it is `during` one."""
    if during:
        keys = {
            "start": during.date,
            "full" if during.shape == "drift" else "stop": during.stop,
        } | keys
    for key, value in keys.items():
        if isinstance(value, pd.Timestamp | float):
            keys[key] = (
                float(f"{value:.5g}") if isinstance(value, float) else f"{value:%Y-%m-%dT%H:%M}Z"
            )
    return {"column": column} | {key: value for key, value in keys.items() if value}


def adjust(*adjustments: dict[str, Any]) -> Option:
    """The option that applies them."""
    return Option("adjustment", list(adjustments))


def undo_ratio(columns: Sequence[str], change: Change) -> Option:
    """The adjustments that bring anemometers back to their level before a change."""
    slope = round(1 / (1 + change.size), 3)
    return adjust(*(adjustment(column, change, slope=slope) for column in columns))


def undo_offset(column: str, change: Change) -> Option:
    """Likewise for a vane or the clock."""
    return adjust(adjustment(column, change, offset=-round(change.size)))


def adjust_sensors(mast: Mast, record: Record | None, options: SiteOptions) -> None:
    """Apply the calibrations, the vane offsets and then the adjustments of sensors, in turn.

    A certificate is only pointed out, as metadata do not tell whether the data have it applied.
    """
    steps = [
        Adjustment(column=_named(mast, given, "speed"), slope=slope, offset=offset)
        for given, (slope, offset) in (options.calibration or {}).items()
    ]
    if angles := options.vane_offset:
        vanes = mast.names("direction")
        if all(np.isnan(mast.values[name]).all() for name in vanes):
            raise InputError(Option("vane_offset"), " was given, but the site has no directions.")
        each = angles if isinstance(angles, dict) else dict.fromkeys(vanes, angles)
        steps += [
            Adjustment(column=_named(mast, given, "direction"), offset=angle)
            for given, angle in each.items()
        ]
    for step in [*steps, *(options.adjustment or [])]:
        if step.column != CLOCK:
            name = _named(mast, step.column, "direction", *_UNITS)
            change = _turn if mast.channels[name].quantity == "direction" else _rescale
            change(mast, name, step, _shares(mast, record, step))
            words = [f"×{step.slope:g}"] * (step.slope != 1) + [f"{step.offset:+g}"] * bool(
                step.offset
            )
            mast.adjustments.setdefault(name, []).append(" ".join(words) + step.when)
    for column, start, stop, slope, offset in record.certificates if record else ():
        effect = slope + offset / _USUAL_SPEED - 1
        if abs(effect) >= 0.005 and column in mast.values and column not in mast.adjustments:
            mast.messages.append(
                warning(
                    "sensor.certificate",
                    f"By the metadata, the calibration certificate of {column} gives speeds "
                    f"{100 * effect:+.1f} % off the logger's slope and offset.",
                    "Unless the data have been corrected already, ",
                    *(
                        adjust(
                            adjustment(column, start=start, stop=stop, slope=slope, offset=offset)
                        ),
                        " applies it.",
                    ),
                )
            )


def adjust_clock(mast: Mast, record: Record | None, options: SiteOptions) -> None:
    """Move the timestamps. Of rows that then meet, the first with a speed is kept."""
    moves = np.zeros(len(mast.stamps), dtype=np.int64)
    for step in (step for step in options.adjustment or [] if step.column == CLOCK):
        share, move = _shares(mast, record, step), round(step.offset * MINUTE)
        # A part of the record must stay on the time steps of the rest.
        grain = 1 if share.min() == 1 else mast.step
        move = round(move / grain) * grain
        moves += np.rint(share * (move // grain)).astype(np.int64) * grain
        mast.messages.append(
            note(
                "clock.adjusted",
                f"The timestamps were moved by {move / MINUTE:+g} minutes{step.when}.",
            )
        )
    if not moves.any():
        return
    stamps = mast.stamps + moves
    order = np.lexsort((np.isnan(mast.values[mast.speed]), stamps))
    mast.stamps, first = np.unique(stamps[order], return_index=True)
    doubled = np.ones(len(stamps), dtype=bool)
    doubled[order[first]] = False
    for name in mast.names("speed", "direction") if doubled.any() else ():
        mast.remove("clock", name, doubled)
    mast.rows = order[first]
    for arrays in mast.values, mast.flags, mast.kept:
        arrays.update({name: own[mast.rows] for name, own in arrays.items()})  # type: ignore[misc]


def _rescale(mast: Mast, name: str, step: Adjustment, share: Floats) -> None:
    """A sensor's mean, and with it its deviation and its extremes."""
    quantity = mast.channels[name].quantity
    unit, zero, size = _UNITS[quantity]
    if quantity == "speed" and abs(step.offset) > _LARGEST_OFFSET:
        raise InputError(
            Option("adjustment"),
            f": the offset of {name} is {step.offset:g} m/s, but an anemometer's is at most "
            f"{_LARGEST_OFFSET}.",
        )
    for channel in mast.channels.values():
        if name in (channel.name, channel.parent):
            logged = mast.values[channel.name]
            line = zero + step.slope * (logged - zero) + size * step.offset
            new = step.slope * logged if channel.statistic == "std" else np.maximum(line, 0.0)
            # A negative reading is a fault, and must stay one for the range check to count.
            mast.values[channel.name] = np.where(
                logged >= 0, (1 - share) * logged + share * new, logged
            )
    mast.messages.append(
        note(
            "sensor.calibrated",
            f"{name} was calibrated with slope {step.slope:g} and offset {step.offset:g} "
            f"{unit}{step.when}.",
        )
    )


def _turn(mast: Mast, name: str, step: Adjustment, share: Floats) -> None:
    if step.slope != 1:
        raise InputError(
            Option("adjustment"), f": {name} is a vane, which takes an offset and no slope."
        )
    logged: Floats = mast.values[name]
    valid = (share > 0) & (logged >= 0) & (logged <= 360)
    mast.values[name] = np.where(valid, normalise(logged + share * step.offset), logged)
    mast.messages.append(
        note("direction.turned", f"{name} was turned by {step.offset:+g}°{step.when}.")
    )


def _shares(mast: Mast, record: Record | None, step: Adjustment) -> Floats:
    """How much of an adjustment holds at each step, from 0 to 1."""
    zone = parse_zone(record.zone if record else "UTC")
    written = as_written(mast, record)
    rows = Period.parse((step.start, step.stop), zone).mask(written)
    if not rows.any():
        mast.messages.append(
            warning(
                "site.adjustment_unused",
                f"The adjustment of {step.column}{step.when} holds none of the data's timestamps.",
            )
        )
    if not step.full:
        return 1.0 * rows
    ends = [moment(time, zone).value for time in (step.start, step.full)]
    return rows * np.interp(nanoseconds(written), ends, [0.0, 1.0])


def _named(mast: Mast, given: str, *quantities: Quantity) -> str:
    """The channel that a user means; ``speed`` and ``direction`` mean the chosen ones."""
    names, chosen = mast.names(*quantities), {"speed": mast.speed, "direction": mast.direction}
    word = given.casefold()
    if word in chosen and word in quantities and word not in map(str.casefold, names):
        return chosen[word]
    return find_column(given, names, "column" if quantities[1:] else f"{quantities[0]} column")

"""Likely icing: wind sensors that stand still in the cold."""

from collections.abc import Mapping

import numpy as np

from longwind.core.arrays import Bools, Floats, Ints
from longwind.core.messages import warning
from longwind.core.timestamps import HOUR, MINUTE
from longwind.prepare.faults import CALM, covering, spells
from longwind.prepare.mast import EXCLUDE, Mast

# Above freezing, since thermometers usually sit near the ground and the mast's top is colder [K].
_COLD = 275.15
# A free sensor moves in this much wind [m/s]; a vane then wanders by more than this [degrees].
_BREEZE = 2.0
_STILL_VANE = 0.5
_SHORTEST = 30 * MINUTE
_LONGEST = 48 * HOUR
# Ice slows a sensor before it stops it, and after.
_MARGIN = HOUR


def find_icing(mast: Mast, failed: Mapping[str, Bools]) -> dict[str, Bools]:
    """The values of each anemometer and vane that ice has probably spoilt.

    A spell is a run in which one sensor stands still, which lies below 2 °C for nine tenths of
    its length. It is icing if the mast shows a breeze for half an hour of it, or if it is of an
    anemometer that had `failed` as stuck or dead. All wind sensors then lose the spell and an
    hour either side.

    A spell of over two days takes only its own sensor, as the others may well be heated, and
    gives a warning. Without a thermometer the result is empty.
    """
    sensors, size = mast.names("speed", "direction"), len(mast.stamps)
    thermometers = [mast.values[name] for name in mast.names("temperature")]
    if not thermometers:
        return {}
    cold = np.fmin.reduce(thermometers) < _COLD
    shared, own = np.zeros(size, dtype=bool), {}
    for name in sensors:
        starts, stops = _frozen(mast, name, cold, failed[name])
        brief = (stops - starts) * mast.step <= _LONGEST
        first = np.searchsorted(mast.stamps, mast.stamps[starts[brief]] - _MARGIN)
        after = np.searchsorted(mast.stamps, mast.stamps[stops[brief] - 1] + _MARGIN, "right")
        shared |= covering(first, after, size)
        own[name] = covering(starts[~brief], stops[~brief], size)
    lasting = np.logical_or.reduce(list(own.values()))
    kept = lasting & ~(shared | own[mast.speed] | np.isnan(mast.values[mast.speed]))
    if kept.any():
        mast.messages.append(
            warning(
                "sensor.possibly_iced",
                f"{mast.speed} was kept for {kept.sum() * mast.step / HOUR:,.0f} hours in which "
                "another sensor was frozen for days. Unless it is heated it may read low then.",
                *EXCLUDE,
            )
        )
    return {name: shared | own[name] for name in sensors}


def _frozen(mast: Mast, name: str, cold: Bools, failed: Bools) -> tuple[Ints, Ints]:
    """The spells in which one sensor is iced."""
    still, witnesses = _still(mast, name)
    starts, stops = spells(still | failed)
    lasting = (stops - starts) * mast.step >= _SHORTEST
    starts, stops = starts[lasting], stops[lasting]
    iced = np.zeros(len(starts), dtype=bool)
    cups = mast.channels[name].quantity == "speed"
    for number in np.flatnonzero(cold[starts]):
        spell = slice(starts[number], stops[number])
        breezy = np.count_nonzero(np.any([speed[spell] >= _BREEZE for speed in witnesses], axis=0))
        telling = breezy * mast.step >= _SHORTEST or (cups and failed[spell].any())
        iced[number] = telling and cold[spell].mean() >= 0.9
    return starts[iced], stops[iced]


def _still(mast: Mast, name: str) -> tuple[Bools, list[Floats]]:
    """When a sensor does not move, and the speeds that can tell whether it should.

    These come from about its own height, as on a clear night a calm can lie under a fresh wind.
    """
    values, deviation = mast.values[name], mast.deviation(name)
    witnesses = [
        mast.values[other]
        for other in mast.names("speed")
        if 0.7 <= mast.height(other) / mast.height(name) <= 1.1
    ]
    if mast.channels[name].quantity == "speed":
        return values <= CALM, witnesses
    still = np.zeros(len(values), dtype=bool)
    if deviation is not None and (deviation > _STILL_VANE).any():
        still = (deviation <= _STILL_VANE) & ~np.isnan(values)
    return still, witnesses or [mast.values[mast.speed]]

"""A channel's numbers in the record's unit, without codes and impossible values."""

import numpy as np

from longwind.core.arrays import Bools, Floats
from longwind.core.messages import note, warning
from longwind.io.formats import Format
from longwind.io.names import Meaning
from longwind.io.page import MISSING_CODES, is_among
from longwind.io.remarks import Remarks
from longwind.io.units import UNITS, Unit

#: Above the strongest gust ever measured [m/s].
MAX_SPEED = 120.0

_NINES = (99.0, 99.9, 99.99)
_CODES = (888, 990, 999, 999.9, 999.99, 6999, 7999, 8888, 9998, 9999, 9999.9, 99999, 32767, 65535)
_NEGATIVE_CODES = (-9, -9.9, -9.99, -99, -99.9, -99.99, -1000)
_PLAIN = Unit("", "")

#: For each quantity its plausible range, and the units to try if the file names none that fits.
_AIR = {
    "temperature": (190.0, 335.0, (UNITS["K"], UNITS["°C"], UNITS["°F"])),
    "pressure": (5e4, 1.1e5, (UNITS["Pa"], UNITS["hPa"], UNITS["kPa"], UNITS["inHg"])),
    "density": (0.6, 1.6, (_PLAIN,)),
    "humidity": (0.0, 110.0, (_PLAIN,)),
    "roughness": (0.0, 10.0, (_PLAIN,)),
    "displacement_height": (0.0, 60.0, (_PLAIN,)),
}


def is_signed(raw: Floats) -> bool:
    """Whether values are negative as often as a wind component's are, codes aside."""
    negative = raw[raw < 0]
    return len(np.unique(negative)) > 1 and bool(20 * len(negative) > np.count_nonzero(raw >= 0))


def swings(raw: Floats) -> bool:
    """Whether degrees cover as much of the compass as a vane's do; a tilt's or a pitch's do not."""
    possible = raw[(raw >= 0) & (raw <= 360)]
    return bool(2 * len(possible) > np.count_nonzero(~np.isnan(raw)) and np.ptp(possible) > 120)


def speeds(raw: Floats, unit: Unit, form: Format, name: str, remarks: Remarks) -> Floats:
    """Speeds [m/s]. A 99 is a code only where no real speed comes near it."""
    if np.fmin.reduce(raw) < 0 or np.fmax.reduce(raw) >= min(_NINES):
        codes = (*_CODES, *_NEGATIVE_CODES, *form.missing.get("speed", ()))
        if unit.scale == 1 or not ((raw > 80) & (raw < 98.9)).any():
            codes += _NINES
        # In small units, codes of a few digits are ordinary speeds.
        codes = tuple(code for code in codes if not 0 < code * unit.scale < 20)
        raw = _without_codes(raw, codes, remarks)
        raw = without_impossible(
            raw, (raw < 0) | (raw * unit.scale > MAX_SPEED), "speeds", name, remarks
        )
    return raw if unit.scale == 1 else raw * unit.scale


def components(raw: Floats, unit: Unit, name: str, remarks: Remarks) -> Floats:
    """The wind along one axis [m/s]."""
    if unit.scale > 0.2:
        raw = _without_codes(raw, (*_CODES, *_NINES, *(-code for code in _NINES)), remarks)
    return (
        without_impossible(raw, np.abs(raw) * unit.scale > MAX_SPEED, "speeds", name, remarks)
        * unit.scale
    )


def directions(raw: Floats, meaning: Meaning, form: Format, name: str, remarks: Remarks) -> Floats:
    """Directions in [0, 360) [degrees]; a deviation keeps its size."""
    own, scale = form.missing.get("direction", ()), (meaning.unit("direction") or _PLAIN).scale
    if not own and scale == 1 and np.fmin.reduce(raw) >= 0 and np.fmax.reduce(raw) < 360:
        return raw
    raw = _without_codes(raw, (*_CODES, *own), remarks) * scale
    if is_signed(raw) and np.fmax.reduce(np.abs(raw)) <= 180:
        remarks += note(
            "read.signed_direction",
            f"{name!r} runs from -180° to 180° and was turned to 0° to 360°.",
        )
        raw = raw % 360
    raw = _without_codes(raw, _NEGATIVE_CODES, remarks)
    raw = without_impossible(raw, (raw < 0) | (raw > 360), "directions", name, remarks)
    return np.where(raw == 360, 0.0, raw)


def air(raw: Floats, meaning: Meaning, name: str, remarks: Remarks) -> Floats | None:
    """A state of the air or the surface; None if no unit makes its values plausible."""
    quantity = meaning.quantity or ""
    if quantity not in _AIR or meaning.statistic != "mean":
        return None
    low, high, usual = _AIR[quantity]
    probe = raw[:: max(1, len(raw) // 2000)]
    probe = probe[~np.isnan(probe) & ~is_among(probe, (*_CODES[3:], *_NEGATIVE_CODES[3:]))]
    if quantity == "humidity" and len(probe) and 0 < probe.max() <= 1.1:
        usual = (Unit("fraction", quantity, 100.0),)
    stated = meaning.unit(quantity)
    for unit in (stated, *usual) if stated else usual:
        tried = probe * unit.scale + unit.offset
        if len(probe) and np.mean((tried >= low) & (tried <= high)) >= 0.7:
            values = raw * unit.scale + unit.offset
            outside = (values < low) | (values > high)
            remarks.count(
                note("read.impossible_air", f"impossible {quantity} values"),
                np.count_nonzero(outside),
            )
            if stated is None and unit.name == "°F":
                remarks += note(
                    "read.fahrenheit", f"{name!r} is too warm for °C and was taken as °F."
                )
            return np.where(outside, np.nan, values)
    return None


def _without_codes(raw: Floats, codes: tuple[float, ...], remarks: Remarks) -> Floats:
    coded = is_among(raw, codes)
    remarks.count(MISSING_CODES, np.count_nonzero(coded))
    return np.where(coded, np.nan, raw)


def without_impossible(raw: Floats, wrong: Bools, what: str, name: str, remarks: Remarks) -> Floats:
    """The values with the `wrong` ones missing, and counted as impossible `what`."""
    if not wrong.any():
        return raw
    first = f"{raw[wrong][0]:g} in {name!r}"
    remarks.count(
        warning("read.impossible", f"impossible {what} taken as missing"),
        np.count_nonzero(wrong),
        first,
    )
    return np.where(wrong, np.nan, raw)

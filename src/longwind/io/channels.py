"""From a table's columns to a record's channels, in the record's units."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal, cast

import numpy as np

from longwind.core.arrays import Bools, Floats
from longwind.core.directions import from_components
from longwind.core.errors import InputError
from longwind.core.messages import Option, note, set_by, warning
from longwind.core.series import Certificate, Channel, Kind, Quantity, Record
from longwind.core.timestamps import MINUTE
from longwind.io.content import Content
from longwind.io.files import source_name
from longwind.io.formats import Format
from longwind.io.header import speed_units, stated_position
from longwind.io.meanings import (
    Meanings,
    is_mean,
    is_signed,
    page_meanings,
    settle_components,
    without_rivals,
)
from longwind.io.names import Meaning
from longwind.io.options import ReadOptions
from longwind.io.page import MISSING_CODES, Conventions, Page, is_among
from longwind.io.periods import stretches
from longwind.io.remarks import Remarks, listed
from longwind.io.table import assemble
from longwind.io.task43 import Location, read_locations
from longwind.io.vocabulary import UNITS, Unit, speed_unit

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

_CALM = ("calm", "calme", "calma", "windstille", "静穏", "静风")
#: What stations write in place of a number.
_WORDS: dict[str | None, dict[str, float]] = {
    "speed": dict.fromkeys(_CALM, 0.0),
    "direction": dict.fromkeys((*_CALM, "var", "vrb", "variable"), math.nan),
}


def read_tables(files: Sequence[Path | Content], options: ReadOptions) -> Record:
    """The record of one mast or station from its text, workbook or Parquet files, or DataFrames."""
    reader = _ChannelReader(options, Remarks(source_name(files)))
    metadata = [options.metadata] if isinstance(options.metadata, Path) else []
    table = assemble(files, options, reader.extract, reader.combining, reader.remarks)
    meanings = {name: reader.meanings[name] for name in table.frame.columns}
    return Record(
        table=table.frame,
        channels=tuple(_channel(name, meanings) for name in meanings),
        step=table.step,
        source=table.source,
        format=table.format,
        files=(*(file for file in files if isinstance(file, Path)), *metadata),
        zone=table.zone,
        stamp=table.stamp,
        latitude=reader.position[0],
        longitude=reader.position[1],
        kind=reader.kind,
        certificates=tuple(reader.certificates),
        messages=table.messages,
        counts=table.counts,
    )


class _ChannelReader:
    """Converts one page after another, and remembers what their columns mean."""

    def __init__(self, options: ReadOptions, remarks: Remarks) -> None:
        self.options = options
        self.locations = [] if options.metadata is None else read_locations(options.metadata)
        self.unit = speed_unit(options.unit) if options.unit else None
        self.remarks = remarks
        self.meanings: Meanings = {}
        self.position: tuple[float | None, float | None] = (None, None)
        self.kind: Kind | None = None
        self.certificates: dict[Certificate, None] = {}

    def extract(self, page: Page) -> tuple[dict[str, Floats], Conventions]:
        location = self._location(page)
        dated = {}
        if location:
            clock = page.dates.likeliest + page.dates.offset * MINUTE
            for name in (name for name in page.value_columns if name.lower() in location.columns):
                dated[name] = stretches(name, location.columns[name.lower()], clock, self.remarks)
        stated = {name: own[-1][1] if own else Meaning() for name, own in dated.items()}
        meanings, numbers = page_meanings(page, self.options, stated), {}
        for name, meaning in list(meanings.items()):
            values = page.values(name, self.options, self.remarks, _WORDS.get(meaning.quantity))
            if values is None:
                continue
            if units := page.units_of(name, meaning.quantity or ""):
                values, meanings[name] = self._in_one_unit(values, units, meaning)
            if not dated.get(name):
                numbers[name] = values
                continue
            del meanings[name]
            for channel, own, rows in dated[name]:
                # The user's word on a column outranks the metadata's.
                last = next(m for c, m, _ in reversed(dated[name]) if c == channel)
                last = meaning if last is stated[name] else last
                units = [own.unit(own.quantity or "") or last.unit(last.quantity or "")] * len(rows)
                part, meanings[channel] = self._in_one_unit(values, units, last)
                numbers[channel] = np.where(rows, part, numbers.get(channel, np.nan))
        meanings = without_rivals(meanings, numbers, self.remarks)
        meanings, pairs = settle_components(meanings, numbers)
        columns = self._converted(page, meanings, numbers, pairs)
        if not any(is_mean(meanings[name], "speed") for name in columns):
            raise _no_speed(page, meanings)
        self._remember(page, {name: meanings[name] for name in columns})
        if self.position[0] is None and location:
            self.position = location.latitude, location.longitude
        if self.position[0] is None:
            self.position = stated_position(page.text)
        spelt = {name.lower(): name for name in columns}
        for found in location.certificates if location else ():
            if column := spelt.get(found.column.lower()):
                self.certificates[found._replace(column=column)] = None
        self.kind = self.kind or (location and location.kind) or page.form.kind
        return columns, _with_metadata(page.conventions, location, self.options)

    def combining(self, name: str) -> Literal["mean", "direction"]:
        return "direction" if is_mean(self.meanings[name], "direction") else "mean"

    def _in_one_unit(
        self, values: Floats, units: list[Unit | None], meaning: Meaning
    ) -> tuple[Floats, Meaning]:
        """Values whose rows each have a unit, in the column's own, or else in the last row's."""
        target = meaning.unit(meaning.quantity or "") or next(filter(None, reversed(units)), None)
        if target is None or (self.unit and meaning.quantity == "speed"):
            return values, meaning
        for unit in set(units) - {target, None}:
            rows = np.array([own == unit for own in units]) & ~is_among(values, (*_CODES, *_NINES))
            other = cast(Unit, unit)
            converted = (values * other.scale + other.offset - target.offset) / target.scale
            values = np.where(rows, converted, values)
        return values, replace(meaning, units=(target,))

    def _location(self, page: Page) -> Location | None:
        """The location of the metadata that names most of the page's columns."""
        if self.options.metadata is None:
            return None
        names = {name.lower() for name in page.value_columns}
        location = max(self.locations, key=lambda s: len(names & s.columns.keys()), default=None)
        if location is None or not names & location.columns.keys():
            raise InputError(
                Option("metadata"),
                f" describes none of the columns of {page.sheet.source}, which are "
                f"{listed(page.value_columns)}.",
            )
        for datum in sorted(location.datums):
            self.remarks += warning(
                "read.height_datum",
                f"The metadata's heights count from {datum!r}, but were taken as above the "
                "surface.",
                *set_by("height"),
            )
        return location

    def _converted(
        self,
        page: Page,
        meanings: Meanings,
        numbers: dict[str, Floats],
        pairs: list[tuple[str, str]],
    ) -> dict[str, Floats]:
        """The channels. Each of the `pairs` of components adds two, to `meanings` as well."""
        columns = {}
        for name, column in numbers.items():
            meaning = meanings[name]
            if meaning.quantity == "speed":
                unit = self._speed_unit(page, name, meanings)
                columns[name] = _speeds(column, unit, page.form, name, self.remarks)
            elif meaning.quantity == "direction":
                columns[name] = _directions(column, meaning, page.form, name, self.remarks)
            elif meaning.quantity in ("availability", "packets"):
                highest = 100.5 if meaning.quantity == "availability" else 9000
                columns[name] = np.where((column >= 0) & (column <= highest), column, np.nan)
            elif (air := _air(column, meaning, name, self.remarks)) is not None:
                columns[name] = air
        for east, north in pairs:
            unit = self._speed_unit(page, east, meanings)
            u, v = (_component(numbers[n], unit, n, self.remarks) for n in (east, north))
            speed, vane = f"{east},{north}", f"{east},{north} direction"
            meanings[speed] = Meaning("speed", height=meanings[east].height)
            meanings[vane] = Meaning("direction", height=meanings[east].height)
            columns[speed], columns[vane] = from_components(u, v)
        return columns

    def _speed_unit(self, page: Page, name: str, meanings: Meanings) -> Unit:
        """The user's unit, the column's, or the only one in the file; else m/s."""
        meaning = meanings[name]
        if self.unit:
            return self.unit
        unit, remedy = meaning.unit("speed") or _unit_of_file(page, name, meanings), set_by("unit")
        if unit and unit.scale != 1:
            told = unit.name + ("" if meaning.unit("speed") else ", which the file names elsewhere")
            self.remarks += note("read.unit", f"Speeds were converted from {told}.", *remedy)
        if unit or meaning.statistic != "mean":
            return unit or UNITS["m/s"]
        odd = re.search(r"[(\[]([^\W\d][^)\]]*/[^)\]:]*)[)\]]", name)
        self.remarks += (
            warning("read.unknown_unit", f"The unknown unit {odd[1]!r} was taken as m/s.", *remedy)
            if odd
            else note("read.no_unit", "No unit of speed is stated, so m/s was assumed.", *remedy)
        )
        return UNITS["m/s"]

    def _remember(self, page: Page, meanings: Meanings) -> None:
        for name, meaning in meanings.items():
            before = self.meanings.setdefault(name, meaning)
            if None not in (before.height, meaning.height) and before.height != meaning.height:
                self.remarks += warning(
                    "read.changing_height",
                    f"{name!r} is at {meaning.height:g} m in {page.sheet.source} but at "
                    f"{before.height:g} m in an earlier file; the two were joined.",
                )


def _unit_of_file(page: Page, name: str, meanings: Meanings) -> Unit | None:
    """For a speed column that names no unit: the only one that the file names elsewhere."""
    if meanings[name].unit("force"):
        raise InputError(f"{page.sheet.source}: {name!r} is a Beaufort force, not a speed.")
    if page.form.doubtful_units:
        raise InputError(
            f"{page.sheet.source} ({page.form.name}) does not say its unit of speed, which may be "
            f"{page.form.doubtful_units}.",
            remedy=["Give it with ", Option("unit"), "."],
        )
    named = {m.unit("speed") for m in meanings.values()} - {None}
    named = named or set(speed_units(page.text))
    return named.pop() if len(named) == 1 else None


def _no_speed(page: Page, meanings: Meanings) -> InputError:
    source = page.sheet.source
    if words := [name for name, meaning in meanings.items() if is_mean(meaning, "speed")]:
        cell = next(filter(None, page.sheet.sample(words[0])), "")
        return InputError(
            f"{source}: the speed column {words[0]!r} holds text such as {listed([cell])}, not "
            "numbers."
        )
    if parts := [name for name, meaning in meanings.items() if is_mean(meaning, "u", "v")]:
        return InputError(
            f"{source} has the wind components {listed(parts)}, but not both U and V at the same "
            "height, which a speed needs.",
            remedy=["If they do belong together, give ", Option("u"), " and ", Option("v"), "."],
        )
    if others := [name for name, meaning in meanings.items() if meaning.quantity == "speed"]:
        return InputError(
            f"{source} has only gusts, extremes or deviations of the wind ({listed(others)}), and "
            "no mean speed.",
            remedy=["If one of the columns is a mean speed, name it with ", Option("speed"), "."],
        )
    return InputError(
        f"{source} has no column that looks like a wind speed among "
        f"{listed(page.value_columns, 20) or 'its columns'}.",
        remedy=["Name it with ", Option("speed"), "."],
    )


def _with_metadata(
    known: Conventions, location: Location | None, options: ReadOptions
) -> Conventions:
    if location is None:
        return known
    for name, stated in (("tz", location.zones), ("stamp", location.stamps)):
        if len(stated) > len(dict(stated)) and not getattr(options, name):
            raise InputError(
                f"The metadata's loggers differ in their clocks "
                f"({', '.join(sorted({own for _, own in stated}))}).",
                remedy=["Bring the data to one of these and give it as ", Option(name), "."],
            )
    if zones := tuple(location.zones):
        changing = zones if len({zone for _, zone in zones}) > 1 else ()
        known = replace(known, zone=zones[-1][1], zone_basis="as the metadata say", zones=changing)
    if stamps := tuple(location.stamps):
        known = replace(
            known, stamp=stamps[-1][1], stamp_basis="as the metadata say", stamps=stamps
        )
    return known


def _channel(name: str, meanings: Meanings) -> Channel:
    own = meanings[name]
    parent = None
    if own.statistic != "mean":
        means = {n: m for n, m in meanings.items() if is_mean(m, own.quantity)}
        alike = [n for n, m in means.items() if (m.height, m.bearing) == (own.height, own.bearing)]
        same = [n for n in alike if means[n].sensor == own.sensor] or alike
        same = same or list(means) * (own.height is None)
        parent = same[0] if len(same) == 1 else None
    return Channel(
        name, cast(Quantity, own.quantity), own.height, own.statistic, own.bearing, parent
    )


def _speeds(raw: Floats, unit: Unit, form: Format, name: str, remarks: Remarks) -> Floats:
    """Speeds [m/s]. A 99 is a code only where no real speed comes near it."""
    if np.fmin.reduce(raw) < 0 or np.fmax.reduce(raw) >= min(_NINES):
        codes = (*_CODES, *_NEGATIVE_CODES, *form.missing.get("speed", ()))
        if unit.scale == 1 or not ((raw > 80) & (raw < 98.9)).any():
            codes += _NINES
        # In small units, codes of a few digits are ordinary speeds.
        codes = tuple(code for code in codes if not 0 < code * unit.scale < 20)
        raw = _without_codes(raw, codes, remarks)
        wrong = (raw < 0) | (raw * unit.scale > MAX_SPEED)
        raw = without_impossible(raw, wrong, "speeds", name, remarks)
    return raw * unit.scale


def _component(raw: Floats, unit: Unit, name: str, remarks: Remarks) -> Floats:
    """The wind along one axis [m/s]."""
    if unit.scale > 0.2:
        raw = _without_codes(raw, (*_CODES, *_NINES, *(-code for code in _NINES)), remarks)
    wrong = np.abs(raw) * unit.scale > MAX_SPEED
    return without_impossible(raw, wrong, "speeds", name, remarks) * unit.scale


def _directions(raw: Floats, meaning: Meaning, form: Format, name: str, remarks: Remarks) -> Floats:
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


def _air(raw: Floats, meaning: Meaning, name: str, remarks: Remarks) -> Floats | None:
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
            if stated is None and unit.name == "°F":
                remarks += note(
                    "read.fahrenheit", f"{name!r} is too warm for °C and was taken as °F."
                )
            impossible = note("read.impossible_air", f"impossible {quantity} values")
            return remarks.blank(values, (values < low) | (values > high), impossible)
    return None


def _without_codes(raw: Floats, codes: tuple[float, ...], remarks: Remarks) -> Floats:
    return remarks.blank(raw, is_among(raw, codes), MISSING_CODES)


def without_impossible(raw: Floats, wrong: Bools, what: str, name: str, remarks: Remarks) -> Floats:
    """The values with the `wrong` ones missing, and counted as impossible `what`."""
    if not wrong.any():
        return raw
    impossible = warning("read.impossible", f"impossible {what} taken as missing")
    return remarks.blank(raw, wrong, impossible, f"{raw[wrong][0]:g} in {name!r}")

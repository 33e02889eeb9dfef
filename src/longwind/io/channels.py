"""From a table's columns to a record's channels, in the record's units."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import cast

from longwind.core.arrays import Floats
from longwind.core.directions import from_components
from longwind.core.errors import InputError
from longwind.core.messages import Option, note, set_by, warning
from longwind.core.record import Channel, Kind, Quantity, Record
from longwind.io import header, values
from longwind.io.content import Content
from longwind.io.files import source_name
from longwind.io.meanings import Meanings, page_meanings
from longwind.io.names import Meaning
from longwind.io.options import ReadOptions
from longwind.io.page import Conventions, Page
from longwind.io.remarks import Remarks, listed
from longwind.io.table import UnrelatedTableError, assemble
from longwind.io.task43 import Location, read_locations
from longwind.io.units import UNITS, Unit, speed_unit

_CALM = ("calm", "calme", "calma", "windstille")
#: What stations write in place of a number.
_WORDS: dict[str | None, dict[str, float]] = {
    "speed": dict.fromkeys(_CALM, 0.0),
    "direction": dict.fromkeys((*_CALM, "var", "vrb", "variable"), math.nan),
}


def read_tables(files: Sequence[Path | Content], options: ReadOptions) -> Record:
    """The record of one mast or station from its text, workbook or Parquet files, or DataFrames."""
    reader = _ChannelReader(options, Remarks(source_name(files)))
    metadata = [options.metadata] if isinstance(options.metadata, Path) else []
    table = assemble(files, options, reader.extract, reader.remarks)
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

    def extract(self, page: Page) -> tuple[dict[str, Floats], Conventions]:
        location = self._location(page)
        meanings = page_meanings(page, self.options, location)
        raw = {
            name: page.values(name, self.options, self.remarks, _WORDS.get(meaning.quantity))
            for name, meaning in meanings.items()
        }
        numbers = {name: column for name, column in raw.items() if column is not None}
        meanings = _without_rivals(meanings, numbers, self.remarks)
        meanings, pairs = _settle_components(meanings, numbers)
        columns = self._converted(page, meanings, numbers)
        for east, north in pairs:
            columns |= self._from_components(page, east, north, meanings, numbers)
        if not any(_is_mean(meanings[name], "speed") for name in columns):
            raise _no_speed(page, meanings)
        self._remember(page, {name: meanings[name] for name in columns})
        if self.position[0] is None:
            self.position = _position(page, location)
        self.kind = self.kind or (location and location.kind) or page.form.kind
        return columns, _with_metadata(page.conventions, location, self.options)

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
        for name in sorted(names & location.moved.keys()):
            self.remarks += warning(
                "read.moved_sensor",
                f"By the metadata, column {name!r} held {location.moved[name]}; it was read as "
                "the latter throughout.",
            )
        return location

    def _converted(
        self, page: Page, meanings: Meanings, numbers: dict[str, Floats]
    ) -> dict[str, Floats]:
        columns = {}
        for name, column in numbers.items():
            meaning = meanings[name]
            if meaning.quantity == "speed":
                unit = self._speed_unit(page, name, meanings)
                columns[name] = values.speeds(column, unit, page.form, name, self.remarks)
            elif meaning.quantity == "direction":
                columns[name] = values.directions(column, meaning, page.form, name, self.remarks)
            elif (air := values.air(column, meaning, name, self.remarks)) is not None:
                columns[name] = air
        return columns

    def _from_components(
        self, page: Page, east: str, north: str, meanings: Meanings, numbers: dict[str, Floats]
    ) -> dict[str, Floats]:
        unit = self._speed_unit(page, east, meanings)
        u, v = (values.components(numbers[n], unit, n, self.remarks) for n in (east, north))
        name, height = f"{east},{north}", meanings[east].height
        meanings[name] = Meaning("speed", height=height)
        meanings[f"{name} direction"] = Meaning("direction", height=height)
        return dict(zip((name, f"{name} direction"), from_components(u, v), strict=True))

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
    named = named or set(header.speed_units(page.text))
    return named.pop() if len(named) == 1 else None


def _is_mean(meaning: Meaning, *quantities: str | None) -> bool:
    return meaning.quantity in quantities and meaning.statistic == "mean"


def _without_rivals(meanings: Meanings, numbers: dict[str, Floats], remarks: Remarks) -> Meanings:
    """Blank the columns that stand for a speed or a direction only if there is no better one.

    A sample or a vector mean would otherwise pass for the twin of the true mean. A column of
    degrees that no word calls a direction must also swing like one.
    """
    means = {n: m for n, m in meanings.items() if n in numbers and m.statistic == "mean"}
    speeds = {n: m for n, m in means.items() if m.quantity == "speed"}
    heights = {m.height for m in speeds.values() if not (m.lesser or m.vague)}
    has_vane = any(m.quantity == "direction" and not m.vague for m in means.values())
    if blank := [n for n, m in speeds.items() if m.lesser and m.height in heights]:
        remarks += note(
            "read.lesser_speed",
            f"Passed over for a plain mean at the same height: {listed(blank)}.",
            *set_by("speed"),
        )
    blank += [
        n
        for n, m in means.items()
        if m.quantity == "direction" and m.vague and (has_vane or not values.swings(numbers[n]))
    ]
    return meanings | dict.fromkeys(blank, Meaning())


def _settle_components(
    meanings: Meanings, numbers: dict[str, Floats]
) -> tuple[Meanings, list[tuple[str, str]]]:
    """Pair each U with the V of its height. A U or V that is never negative is a speed."""
    means = [name for name in numbers if meanings[name].statistic == "mean"]
    axes = {axis: [name for name in means if meanings[name].quantity == axis] for axis in "uv"}
    norths = {meanings[name].height: name for name in reversed(axes["v"])}
    pairs = [(name, norths.pop(h)) for name in axes["u"] if (h := meanings[name].height) in norths]
    settled = dict(meanings)
    sure = [m for n, m in meanings.items() if n in numbers and _is_mean(m, "speed") and not m.vague]
    if not sure and not (axes["u"] and axes["v"]):
        signed = any(values.is_signed(numbers[name]) for name in axes["u"] + axes["v"])
        for name, meaning in meanings.items():
            if meaning.quantity in ("u", "v") and not signed:
                settled[name] = replace(meaning, quantity="speed")
    for name, meaning in meanings.items():
        doubtful = meaning.vague and _is_mean(meaning, "speed") and name in numbers
        if doubtful and (sure or values.is_signed(numbers[name])):
            settled[name] = Meaning()
    measured = {meaning.height for meaning in sure}
    has_vane = any(m.quantity == "direction" for m in meanings.values())
    return settled, [
        pair for pair in pairs if meanings[pair[0]].height not in measured or not has_vane
    ]


def _no_speed(page: Page, meanings: Meanings) -> InputError:
    source = page.sheet.source
    if words := [name for name, meaning in meanings.items() if _is_mean(meaning, "speed")]:
        cell = next(filter(None, page.sheet.sample(words[0])), "")
        return InputError(
            f"{source}: the speed column {words[0]!r} holds text such as {listed([cell])}, not "
            "numbers."
        )
    if parts := [name for name, meaning in meanings.items() if _is_mean(meaning, "u", "v")]:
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
    return UnrelatedTableError(
        f"{source} has no column that looks like a wind speed among "
        f"{listed(page.value_columns, 20) or 'its columns'}.",
        remedy=["Name it with ", Option("speed"), "."],
    )


def _position(page: Page, location: Location | None) -> tuple[float | None, float | None]:
    if location and location.latitude is not None:
        return location.latitude, location.longitude
    return header.position(page.text)


def _with_metadata(
    known: Conventions, location: Location | None, options: ReadOptions
) -> Conventions:
    if location is None:
        return known
    for name, stated in (("tz", location.zones), ("stamp", location.stamps)):
        if len(stated) > 1 and not getattr(options, name):
            raise InputError(
                f"The metadata's loggers differ in their clocks ({', '.join(sorted(stated))}).",
                remedy=["Bring the data to one of these and give it as ", Option(name), "."],
            )
    if location.zones:
        known = replace(known, zone=min(location.zones), zone_basis="as the metadata say")
    if location.stamps:
        known = replace(known, stamp=min(location.stamps), stamp_basis="as the metadata say")
    return known


def _channel(name: str, meanings: Meanings) -> Channel:
    own = meanings[name]
    parent = None
    if own.statistic != "mean":
        means = {n: m for n, m in meanings.items() if _is_mean(m, own.quantity)}
        alike = [n for n, m in means.items() if (m.height, m.bearing) == (own.height, own.bearing)]
        same = [n for n in alike if means[n].sensor == own.sensor] or alike
        same = same or list(means) * (own.height is None)
        parent = same[0] if len(same) == 1 else None
    return Channel(
        name, cast(Quantity, own.quantity), own.height, own.statistic, own.bearing, parent
    )

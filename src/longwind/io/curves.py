"""Users' own turbines: WAsP ``.wtg``, WindPower ``.pow`` and CSV files."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pandas as pd

from longwind.core.arrays import Floats
from longwind.core.errors import InputError, in_range, under
from longwind.core.messages import Message, note
from longwind.core.turbine import (
    BETZ_LIMIT,
    STANDARD_DENSITY,
    PowerCurve,
    RatioCurve,
    Turbine,
    wind_power,
)
from longwind.io.cells import each_table, to_numbers, where
from longwind.io.columns import find_roles, words
from longwind.io.content import read_text
from longwind.io.options import ReadOptions

SUFFIXES = (".wtg", ".pow", ".csv", ".txt", ".tsv", ".xlsx")

_KILOWATTS = {"w": 1e-3, "kw": 1.0, "mw": 1e3}
# Tried in this order, since "power coefficient" and "wind power" hold the later words too.
_COLUMNS = {
    "thrust": r".*(\bc ?t\b|thrust coef).*",
    "coefficient": r".*(\bc ?p\b|power coef).*",
    "power": r".*(power|leistung|output|\b(p|[km]?w|value)\b).*",
    "speed": r".*(speed|wind|velocity|\b(v|u|ws|m s|ms)\b).*",
}
# What a turbine's other speeds and powers are called.
_OTHER = r"\b(rotor|tip|rpm|generator speed|aero\w*|mech\w*|reactive|sound|torque|moment|std)\b"
_NORMALISED = r"[(\[]\s*(-|%|p\.?u\.?)\s*[)\]]|%|norm|relative|per.?unit|fraction"
_UNNAMED = "custom turbine"


def read_turbine(
    given: Path | pd.DataFrame | PowerCurve,
    nameplate: float | None,
    diameter: float | None,
    table: int | None,
    options: ReadOptions,
) -> Turbine:
    """The turbine of a file, or of a curve in memory; see `longwind.power.find_turbine`."""
    path = given if isinstance(given, Path) else Path(_UNNAMED)
    suffix = path.suffix.lower()
    curve = given if isinstance(given, PowerCurve) else None
    content: Any = read_text(path) if suffix in (".wtg", ".pow") else curve
    if content is None:
        with under(rename=lambda _: None):  # only find_turbine takes reading options
            sheets = list(each_table(given, options, role=_UNNAMED))
        content = next((sheet for sheet in sheets if _names_a_curve(sheet)), sheets[0])
    with under(path.name, lambda _: None):
        if suffix == ".wtg":
            turbine = _from_wtg(content, path, table)
        elif suffix == ".pow":
            turbine = _from_pow(content, path)
        elif curve:
            turbine = Turbine(name=_UNNAMED, curve=curve, nameplate=np.nan)
        else:
            turbine = _from_cells(content, path, diameter, nameplate)
        if (peak := float(turbine.curve.power.max())) <= 0:
            raise InputError("the curve has no power above zero.")
    notes = turbine.notes
    if nameplate is None:
        nameplate = _rating(turbine.name, peak)
        name, kw = turbine.name, f"{nameplate:,g}"
        notes += (note("turbine.nameplate", f"The nameplate of {name} was taken as {kw} kW."),)
    return replace(
        turbine,
        nameplate=nameplate,
        diameter=diameter or turbine.diameter,
        files=(path.resolve(),) if path is given else (),
        notes=notes,
    )


def _rating(name: str, peak: float) -> float:
    """The rating in a name such as "V112-3.0 MW" if the curve bears it out, else the peak."""
    for number, unit in re.findall(r"(\d+(?:[.,]\d+)?)[ _]?([km]w)?", name.lower()):
        stated = float(number.replace(",", ".")) * _KILOWATTS[unit or "kw"]
        if abs(peak - stated) <= 0.1 * stated:
            return stated
    return peak


def _ending_at(speed: Floats, power: Floats, stop: float) -> PowerCurve:
    """A table cut off at the cut-out, or carried on to it."""
    whole = PowerCurve(speed, power)
    kept = speed < stop
    return PowerCurve(
        np.append(speed[kept], stop), np.append(power[kept], whole(stop, hold_last=True))
    )


def _attribute(element: ElementTree.Element, name: str, default: float | None = None) -> float:
    text = element.get(name)
    if not text and default is not None:
        return default
    try:
        return float((text or "").replace(",", "."))
    except ValueError:
        raise InputError(f"a {element.tag} has {text!r} as its {name}, not a number.") from None


def _from_wtg(text: str, path: Path, number: int | None) -> Turbine:
    try:
        root = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise InputError(f"it is not the XML of a WAsP turbine file ({error}).") from error
    tables = root.findall(".//PerformanceTable")
    if not tables:
        raise InputError("it has no PerformanceTable, so it is not a WAsP turbine file.")
    stated = (_attribute(table, "AirDensity", STANDARD_DENSITY) for table in tables)
    densities = np.array([in_range("the air density", rho, 0.4, 2.0, " kg/m³") for rho in stated])
    if number is None:
        number = int(np.abs(densities - STANDARD_DENSITY).argmin()) + 1
    if not 1 <= number <= len(tables):
        raise InputError(f"'table' is {number}, but the file has {len(tables)}.")
    table, density = tables[number - 1], float(densities[number - 1])
    points = table.findall(".//DataPoint")
    speed = np.array([_attribute(point, "WindSpeed") for point in points])
    power = np.array([_attribute(point, "PowerOutput") for point in points]) / 1000
    thrust = np.array([_attribute(point, "ThrustCoEfficient", 0.0) for point in points])
    strategy = table.find("StartStopStrategy")
    stop = 0.0 if strategy is None else _attribute(strategy, "HighSpeedCutOut", 0.0)
    start = 0.0 if strategy is None else _attribute(strategy, "LowSpeedCutIn", 0.0)
    curve = _ending_at(speed, power, stop) if stop > 0 else PowerCurve(speed, power)
    if curve.speed[0] < start < curve.speed[-1] and curve(start) > 0:
        later = curve.speed > start
        curve = PowerCurve([start, *curve.speed[later]], [curve(start), *curve.power[later]])
    comment = " ".join((table.findtext("Comments") or "").split())[:60]
    chosen = note(
        "turbine.table",
        f"{path.name} has {len(tables)} tables; number {number}, for {density:g} kg/m³"
        f"{f' ({comment})' if comment else ''}, was used.",
    )
    return Turbine(
        name=root.get("Description") or path.stem,
        curve=curve,
        nameplate=np.nan,
        density=density,
        manufacturer=root.get("ManufacturerName", ""),
        diameter=_attribute(root, "RotorDiameter", 0.0) or None,
        thrust=RatioCurve(speed, thrust) if thrust.any() else None,
        notes=(chosen,) if len(tables) > 1 else (),
    )


def _from_pow(text: str, path: Path) -> Turbine:
    """Name, diameter, a spare, cut-out, cut-in, then kW at 1, 2, … 30 m/s, then notes."""
    name, *cells = (line.strip().strip('"').strip() for line in text.splitlines() or [""])
    numbers = []
    for cell in cells[:34]:
        try:
            numbers.append(float(cell.replace(",", ".")))
        except ValueError:
            break
    if len(numbers) < 6 or not 0 < numbers[2] <= max(len(numbers) - 4, 99 * (len(numbers) == 34)):
        raise InputError(
            f"line {len(numbers) + 2} should hold a number. A .pow file has a name, the diameter, "
            "0, cut-out and cut-in, then kW at 1 to 30 m/s, one on each line."
        )
    diameter, _, stop, start, *power = numbers
    speed, table = np.arange(1.0, len(power) + 1), np.array(power)
    # A cut-in between two whole speeds is where the rise from zero begins.
    if start % 1 and 1 < start < len(power) and table[int(start) - 1] == 0:
        speed, table = np.insert(speed, int(start), start), np.insert(table, int(start), 0.0)
    return Turbine(
        name=name or path.stem,
        curve=_ending_at(speed[speed <= stop], table[speed <= stop], stop),
        nameplate=np.nan,
        diameter=diameter or None,
    )


def _names_a_curve(cells: pd.DataFrame) -> bool:
    found = find_roles(cells.columns, _COLUMNS)
    return "speed" in found and bool({"power", "coefficient"} & set(found))


def _roles(cells: pd.DataFrame) -> dict[str, str]:
    found = {
        role: [name for name in names if not re.search(_OTHER, words(name))] or names
        for role, names in find_roles(cells.columns, _COLUMNS).items()
    }
    if len(cells.columns) == 2:
        by_position = dict(zip(("speed", "power"), cells.columns, strict=True))
        if all(names == [by_position.get(role)] for role, names in found.items()):
            return by_position
    if not _names_a_curve(cells):
        raise InputError(
            "a curve needs a column 'speed' in m/s, and 'power_kw' or 'cp'. The columns are "
            f"{', '.join(cells.columns[:8])}."
        )
    for role, names in found.items():
        if len(names) > 1:
            raise InputError(f"{' and '.join(map(repr, names))} could all be the {role}; keep one.")
    return {role: names[0] for role, names in found.items()}


def _from_cells(
    cells: pd.DataFrame, path: Path, diameter: float | None, nameplate: float | None
) -> Turbine:
    if all(re.fullmatch(r"[\d.,]+( \(\d+\))?", name) for name in cells.columns):
        raise InputError("its first line should name the columns, such as speed,power_kw.")
    names = _roles(cells)
    # A remark below the table has no figure beside it.
    remark = (cells != "").sum(axis=1).eq(1) & cells.iloc[:, 0].str.contains(r"^[^\W\d]+.* ")
    cells = cells[~remark]
    if re.search(r"\b(km ?h|kph|mph|knots?|kts?)\b", words(names["speed"])):
        raise InputError(f"the speeds in {names['speed']!r} must be in m/s.")
    speed = to_numbers(cells[names["speed"]], "")

    def points(role: str) -> tuple[Floats, Floats]:
        values = to_numbers(cells[names[role]], "")
        given = ~np.isnan(values)
        speeds, values = speed[given], values[given]
        # A jump at the cut-in or cut-out is written as two points at one speed, one of them zero.
        for row in np.flatnonzero(np.diff(speeds) == 0):
            if values[row + 1] <= 0 or values[row] == values[row + 1]:
                speeds[row + 1] += 1e-3
            elif values[row] <= 0 < speeds[row]:
                speeds[row] -= 1e-3
        if (wrong := ~(np.diff(speeds, prepend=-1e-9) > 0)).any():
            raise InputError(
                f"{where('', cells[given], wrong)} has no speed above the one before. Speeds "
                "must rise strictly."
            )
        # A turbine at rest draws a little power, which is no negative efficiency.
        return speeds, values if role == "power" else np.maximum(values, 0.0)

    ratios = {r: RatioCurve(*points(r)) for r in ("coefficient", "thrust") if r in names}
    notes: tuple[Message, ...] = tuple(
        m.under(rename=lambda _: None) for m in cells.attrs["messages"]
    )
    if "power" in names:
        speeds, power = points("power")
        stated = re.search(r"\b([km]?w)\b", words(names["power"]))
        # Without a unit, take that in which the peak lies between 30 kW and 30 MW.
        peak = power.max(initial=0.0)
        unit = stated[1] if stated else "W" if peak > 30e3 else "kW" if peak > 30 else "MW"
        scale = _KILOWATTS[unit.lower()]
        if not stated and (re.search(_NORMALISED, names["power"].lower()) or 0.9 < peak < 1.1):
            if nameplate is None:
                raise InputError(
                    f"{names['power']!r} peaks at {peak:g} and seems normalised, so it needs the "
                    "turbine's 'nameplate'. Or write the powers in kW, in a column power_kw."
                )
            scale = nameplate / (100 if peak > 50 else 1)
        elif not stated:
            assumed = note(
                "turbine.no_unit",
                f"{path.name} names no unit, so its powers were taken as {unit}.",
                "A column name such as power_kw settles it.",
            )
            notes += (assumed,)
        curve = PowerCurve(speeds, power * scale)
    elif diameter:
        cp = ratios["coefficient"]
        in_range("a power coefficient", cp.ratio.max().item(), 0, BETZ_LIMIT, ", the Betz limit")
        curve = PowerCurve(cp.speed, cp.ratio * wind_power(cp.speed, diameter))
    else:
        raise InputError("a curve of power coefficients needs the rotor's 'diameter'.")
    return Turbine(
        name=path.stem,
        curve=curve,
        nameplate=np.nan,
        coefficient=ratios.get("coefficient"),
        thrust=ratios.get("thrust"),
        notes=notes,
    )

"""The packaged turbine types; ``data/LICENSE.txt`` gives their sources and licence."""

import csv
import re
from dataclasses import replace
from functools import cache
from importlib.resources import files
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from longwind.core.errors import InputError, require_choice, unknown_name
from longwind.core.messages import as_messages, note
from longwind.core.turbine import PowerCurve, RatioCurve, Turbine
from longwind.io.curves import SUFFIXES, read_turbine
from longwind.io.options import ReadOptions

CREDIT = (
    "Turbine data: the OpenEnergy database's wind turbine library, as distributed with "
    "windpowerlib 0.2.2 (MIT licence, © oemof developer group); NREL's turbine-models 0.2.2 (BSD "
    "licence, © Alliance for Sustainable Energy); and Mosshammer (2016)."
)


def find_turbine(
    name: str | PathLike[str] | Turbine | PowerCurve | pd.DataFrame,
    *,
    nameplate: float | None = None,
    diameter: float | None = None,
    table: int | None = None,
    **options: Any,
) -> Turbine:
    """Find a turbine type in the catalogue, read it from a file, or make it from a power curve.

    Parameters
    ----------
    name : str, path, Turbine, PowerCurve or pandas.DataFrame
        A catalogue name, in which case and punctuation do not matter and which the manufacturer
        may precede; a ``.wtg``, ``.pow``, CSV or Excel file; or the curve itself. A DataFrame
        has the columns of a CSV file, such as ``speed`` [m/s] and ``power_kw``.
    nameplate : float, optional
        The rating [kW], in place of the catalogue's or the file's.
    diameter : float, optional
        The rotor diameter [m], likewise.
    table : int, optional
        Which table of a ``.wtg`` file to use, from 1; by default the first nearest 1.225 kg/m³.
    **options
        For a table: ``sheet``, ``encoding``, ``separator``, ``decimal`` and ``header_line``, as
        `longwind.read` takes them.

    Returns
    -------
    Turbine
        Its ``notes`` say what was assumed, and its ``warnings`` what is implausible.

    Raises
    ------
    InputError
        If the name is unknown, the curve cannot be used, or its peak is far from the nameplate.
    """
    if table is not None and not (names_a_file(name) and str(name).lower().endswith(".wtg")):
        raise InputError("'table' chooses within a .wtg file, and this turbine is not one.")
    for key in options:
        require_choice("option", key, ("sheet", "encoding", "separator", "decimal", "header_line"))
    reading = ReadOptions.from_keywords(**options)
    if isinstance(name, PowerCurve | pd.DataFrame):
        turbine = read_turbine(name, nameplate, diameter, table, reading)
    elif isinstance(name, str | PathLike) and names_a_file(name):
        turbine = read_turbine(Path(name), nameplate, diameter, table, reading)
    elif isinstance(name, str | Turbine):
        turbine = _listed(name) if isinstance(name, str) else name
        turbine = replace(
            turbine, nameplate=nameplate or turbine.nameplate, diameter=diameter or turbine.diameter
        )
    else:
        raise InputError(
            "A turbine is a name, a file, a Turbine, a PowerCurve or a DataFrame, not a "
            f"{type(name).__name__}."
        )
    peak = turbine.curve.power.max()
    if not peak / 1.5 <= turbine.nameplate <= peak / 0.67:
        raise InputError(
            f"The curve of {turbine.name} peaks at {peak:,.0f} kW, far from a nameplate of "
            f"{turbine.nameplate:g} kW. Give both in kW."
        )
    above = note(
        "turbine.above_nameplate",
        f"The curve of {turbine.name} peaks at {peak:,.0f} kW and is used as it is; capacity "
        f"factors use the nameplate of {turbine.nameplate:,.0f} kW.",
    )
    notes = [own for own in as_messages((), turbine.notes) if own.code != above.code]
    return replace(turbine, notes=(*notes, above) if peak > turbine.nameplate else tuple(notes))


def names_a_file(name: object) -> bool:
    """Whether `find_turbine` takes `name` as a path."""
    return name.lower().endswith(SUFFIXES) if isinstance(name, str) else isinstance(name, PathLike)


def search_turbines(words: str = "") -> list[Turbine]:
    """The catalogue types whose manufacturer and name contain all of the `words`."""
    wanted = [_key(word) for word in words.split()]
    return [
        turbine
        for turbine in _catalogue().values()
        if all(word in _key(turbine.manufacturer + turbine.name) for word in wanted)
    ]


def packaged_rows(name: str) -> list[dict[str, str]]:
    """The rows of one of the packaged tables."""
    text = (files("longwind.power") / "data" / name).read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))


def row_points(row: dict[str, str], scale: float = 1.0) -> tuple[list[float], list[float]]:
    """The points of a packaged row whose columns are speeds; a blank is no point, not zero."""
    cells = {key: cell for key, cell in row.items() if cell and key[0].isdigit()}
    return [float(key) for key in cells], [float(cell) / scale for cell in cells.values()]


def _key(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold())


def _listed(name: str) -> Turbine:
    for turbine in _catalogue().values():
        makers = ["", turbine.manufacturer, *re.split(r"[/ ]", turbine.manufacturer)]
        if _key(name) in {_key(maker + turbine.name) for maker in makers}:
            return turbine
    if Path(name).suffix and Path(name).is_file():
        raise InputError(f"{name}: a turbine file must end in {', '.join(SUFFIXES)}.")
    similar = [turbine.name for turbine in search_turbines(name)][:8] if _key(name) else []
    if similar:
        message = f"Unknown turbine {name!r}. Did you mean {' or '.join(map(repr, similar))}?"
    else:
        message = unknown_name("turbine", name, _catalogue()).fact
    if _key(name) in {_key(row["turbine_type"]) for row in packaged_rows("turbine_data.csv")}:
        message += " The turbine library lists this type, but has no curve for it."
    raise InputError(
        f"{message} 'longwind turbines' lists the catalogue; a .wtg, .pow or CSV file serves too."
    )


@cache
def _catalogue() -> dict[str, Turbine]:
    facts = {row["turbine_type"]: row for row in packaged_rows("turbine_data.csv")}
    coefficients = {
        row["turbine_type"]: RatioCurve(*row_points(row))
        for row in packaged_rows("power_coefficient_curves.csv")
    }
    turbines = [
        Turbine(
            name=(name := row["turbine_type"]),
            curve=PowerCurve(*row_points(row, 1000)),
            nameplate=float(facts[name]["nominal_power"]) / 1000,
            manufacturer=facts[name]["manufacturer"],
            diameter=float(facts[name]["rotor_diameter"]),
            coefficient=coefficients.get(name),
            hub_heights=tuple(
                map(float, re.findall(r"[\d.]+", facts[name]["hub_height"].replace(",", ".")))
            ),
        )
        for row in packaged_rows("power_curves.csv")
    ]
    turbines += [
        Turbine(
            name=row["turbine_type"],
            curve=PowerCurve(*row_points(row)),
            nameplate=float(row["nameplate"]),
            manufacturer=row["manufacturer"],
            diameter=float(row["rotor_diameter"]),
        )
        for row in packaged_rows("thesis_curves.csv")
    ]
    turbines += [
        Turbine(
            name=row["turbine_type"],
            curve=PowerCurve(*(np.array(row[key].split(), float) for key in ("speed", "power"))),
            nameplate=float(row["nameplate"]),
            manufacturer=row["manufacturer"],
            diameter=float(row["rotor_diameter"]),
            hub_heights=tuple(map(float, row["hub_height"].split())),
        )
        for row in packaged_rows("reference_curves.csv")
    ]
    turbines.sort(key=lambda turbine: (turbine.manufacturer.casefold(), turbine.name))
    named = {turbine.name: turbine for turbine in turbines}
    return named | {"generic": _generic(named["E-82/2000"].curve, named["V90/2000/GS"].curve)}


def _generic(one: PowerCurve, two: PowerCurve) -> Turbine:
    """For capacity of unknown type: the mean of two 2 MW turbines, as the dena study chose."""
    speed = np.union1d(one.speed, two.speed)
    curve = PowerCurve(speed, (one(speed) + two(speed)) / 2)
    mean = note(
        "turbine.generic", "The generic turbine is the mean of the E-82/2000 and the V90/2000/GS."
    )
    return Turbine(name="generic", curve=curve, nameplate=2000.0, notes=(mean,))

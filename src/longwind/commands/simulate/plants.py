"""The plants of a fleet, from its ``[[farm]]`` tables and its register."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import tzinfo
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import pandas as pd

from longwind.commands.simulate.data_schema import Fit
from longwind.commands.simulate.dates import moment
from longwind.commands.simulate.log import Log, some, under
from longwind.commands.simulate.register import register_table
from longwind.commands.simulate.schema import (
    GRUBER_TURBINE,
    Farm,
    Fleet,
    Model,
    Register,
)
from longwind.core.errors import InputError
from longwind.core.turbine import Turbine
from longwind.power.catalogue import find_turbine, names_a_file
from longwind.power.fleet.settings import Wakes


class Group(NamedTuple):
    """Turbines of one type and hub height [m]; the count may be a fraction."""

    turbine: Turbine
    number: float
    hub_height: float

    @property
    def capacity(self) -> float:
        """[kW]."""
        return self.number * self.turbine.nameplate


@dataclass(frozen=True, eq=False, kw_only=True)
class Plant:
    """A farm or a lone turbine. It runs from `commissioned` [ns], or throughout."""

    name: str
    groups: tuple[Group, ...]
    wakes: Wakes
    position: tuple[float, float] | None = None
    region: str = ""
    commissioned: int | None = None
    fit: Fit | None = None

    @property
    def capacity(self) -> float:
        """[kW]."""
        return sum(group.capacity for group in self.groups)

    @property
    def is_lone(self) -> bool:
        """Whether it is at most one turbine."""
        return sum(group.number for group in self.groups) <= 1


_Finder: TypeAlias = Callable[[str | Path, float | None, float | None, int | None], Turbine]


def read_plants(fleet: Fleet, zone: tzinfo, log: Log) -> list[Plant]:
    """The farms, then the rows of the register. Dates are those of `zone`."""

    @cache
    def find(name: str | Path, nameplate: float | None, diameter: float | None, table: Any) -> Any:
        turbine = find_turbine(name, nameplate=nameplate, diameter=diameter, table=table)
        log.take(turbine.messages)
        if turbine.files:
            log.files(turbine.files)
        return turbine

    plants = []
    for number, farm in enumerate(fleet.farm, 1):
        with under(f"'farm[{number}]'"):
            plants.append(_from_table(farm, f"Farm {number}", fleet, zone, find))
    if fleet.plants:
        with under("'register'"):
            plants += _from_register(fleet.plants, fleet, zone, find, log)
    names = Counter(plant.name for plant in plants[: len(fleet.farm)])
    if repeated := [name for name, times in names.items() if times > 1]:
        raise InputError(f"Two farms have the 'name' {repeated[0]!r}.")
    if odd := [
        p.name for p in plants if not 0.01 * p.groups[0].turbine.nameplate < p.capacity < 1e7
    ]:
        log.warn(f"The capacity of {some(odd)} is implausible for one plant. Check its unit.")
    return plants


def _group(
    model: Model, count: float | None, capacity: float | None, fleet: Fleet, find: _Finder
) -> Group:
    name, height = GRUBER_TURBINE if fleet.preset == "gruber" else (None, None)
    name, height = model.turbine or name, model.hub_height or height
    if name is None or height is None:
        raise InputError(f"the key '{'hub_height' if name else 'turbine'}' is missing.")
    with under("'turbine'"):
        turbine = find(name, model.nameplate_kw, model.diameter, model.table)
    return Group(turbine, capacity / turbine.nameplate if capacity else count or 0.0, height)


def _from_table(farm: Farm, name: str, fleet: Fleet, zone: tzinfo, find: _Finder) -> Plant:
    groups = [
        _group(
            kind.model_copy(update={"hub_height": kind.hub_height or farm.hub_height}),
            kind.count,
            kind.capacity_mw and 1000 * kind.capacity_mw,
            fleet,
            find,
        )
        for kind in farm.types or [farm]
    ]
    return Plant(
        name=farm.name or name,
        groups=tuple(groups),
        wakes=farm.wakes or fleet.wakes,
        position=farm.position,
        region=farm.region,
        commissioned=None if farm.commissioned is None else moment(farm.commissioned, zone),
        fit=farm.fit or fleet.correction.fit,
    )


def _from_register(
    register: Register, fleet: Fleet, zone: tzinfo, find: _Finder, log: Log
) -> Iterator[Plant]:
    for line, cells in register_table(register, zone, log).to_dict("index").items():
        row = {key: cell for key, cell in cells.items() if cell != "" and not pd.isna(cell)}
        with under(f"{register.path.name}, line {line}"):
            if "capacity" not in row and "count" not in row:
                raise InputError("there is no capacity.")
            model: Model = register
            if name := row.get("turbine"):
                model = Model.model_construct(
                    turbine=register.path.parent / name if names_a_file(name) else name
                )
            height = row.get("hub_height", register.hub_height)
            model = model.model_copy(update={"hub_height": height})
            yield Plant(
                name=row.get("name", f"Line {line}"),
                groups=(_group(model, row.get("count"), row.get("capacity"), fleet, find),),
                wakes=fleet.wakes,
                position=(row["latitude"], row["longitude"]) if "latitude" in row else None,
                region=row.get("region", ""),
                commissioned=row.get("commissioned"),
                fit=fleet.correction.fit,
            )

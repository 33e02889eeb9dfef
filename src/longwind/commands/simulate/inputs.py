"""From the tables of a fleet file to plants, their productions and their stations."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from longwind.commands.result import Input
from longwind.commands.simulate.schema import (
    GRUBER_TURBINE,
    FarmTable,
    Fleet,
    Register,
    StationSource,
    TurbineChoice,
    TurbineType,
)
from longwind.core.errors import InputError, under, unknown_name
from longwind.core.messages import Message, as_key
from longwind.core.period import moment
from longwind.core.series import WindSeries
from longwind.core.settings import in_memory
from longwind.core.stored import read_json
from longwind.core.turbine import Turbine
from longwind.io.api import load
from longwind.io.cells import read_cells, to_numbers
from longwind.io.files import expand, source_name
from longwind.io.options import Source
from longwind.io.register import read_register
from longwind.io.timeline import parse_zone
from longwind.power.catalogue import find_turbine
from longwind.power.fleet.factors import FACTORS_VERSION, Factors, PartFactors
from longwind.power.fleet.meter import Meter
from longwind.power.fleet.plants import Plant, TurbineGroup
from longwind.power.fleet.settings import SavedFit
from longwind.power.fleet.simulation import FleetPart
from longwind.power.fleet.weather import position_of


class FleetInputs:
    """Reads what a fleet names, and lists the run's `messages` and the `files` that it read.

    The `zone` of the run's calendar is the stated one, else the first production's, else UTC.
    """

    def __init__(self, fleet: Fleet) -> None:
        self.fleet = fleet
        self.messages: list[Message] = []
        self.files: dict[tuple[Path, ...], Input] = {}
        stated = fleet.validation.tz or next((rules.tz for rules in fleet.production), None)
        self.zone = parse_zone(stated or "UTC")
        self._turbines: dict[Any, Turbine] = {}
        self._fits: dict[str, SavedFit] = {}

    def add(self, *paths: Any) -> Any:
        """List the files that paths or patterns name as one input, and return the first of them.

        Data in memory is returned as it is.
        """
        if any(map(in_memory, paths)):
            return paths[0]
        files = expand(paths)
        self.files.setdefault(tuple(files), Input(source_name(files), tuple(files)))
        return files[0]

    def wind(self, source: Source, role: str, **options: Any) -> WindSeries:
        """A station's or a reference's series; the `options` are those of `load`."""
        self.add(source.metadata)
        self.add(*source.path)
        return load(source, role, **options)

    def factors(self) -> Factors | None:
        """Those of an earlier run, if the fleet names any."""
        if in_memory(factors := self.fleet.correction.factors):
            return factors
        with under("'correction.factors'"):
            document = read_json(self.add(factors), "factors", FACTORS_VERSION)
            return Factors.from_dict(document, str(factors))

    def plants(self) -> list[Plant]:
        """The farms, then the rows of the register."""
        plants = []
        for number, farm in enumerate(self.fleet.farm, 1):
            with under(f"'farm[{number}]'", as_key):
                plants.append(self._plant(farm, f"Farm {number}"))
        if repeated := [name for name, n in Counter(p.name for p in plants).items() if n > 1]:
            raise InputError(f"Two farms have the 'name' {repeated[0]!r}.")
        if self.fleet.plants:
            with under("'register'", as_key):
                plants += self._register(self.fleet.plants)
        return plants

    def parts(self, name: str, plants: list[Plant], stored: Factors | None) -> list[FleetPart]:
        """One part for each production in order, then for stored factors, then for the rest."""
        fleet, factors = self.fleet, stored.parts if stored else {}
        named = [production.of for production in fleet.production]
        named += [of for of in factors if of not in named]
        parts = [
            FleetPart(number, of or name, of, factors=factors.get(of, PartFactors()))
            for number, of in enumerate(named)
        ]
        rest = FleetPart(len(parts), "The other plants" if parts else name)
        for plant in plants:
            own = [part for part in parts if part.of in (None, plant.name, plant.region)]
            if len(own) > 1:
                raise InputError(
                    f"More than one production, or set of stored factors, covers {plant.name}.",
                    remedy=["Give each production a different farm or region as its 'of'."],
                )
            (own or [rest])[0].plants.append(plant)
        if empty := [part.of for part in parts if not part.plants]:
            names = dict.fromkeys(filter(None, (n for p in plants for n in (p.region, p.name))))
            raise unknown_name("farm or region in 'production.of':", empty[0], names)
        for part, rules in zip(parts, fleet.production, strict=False):
            part.key = f"'production{f'[{part.number + 1}]' * (len(fleet.production) > 1)}'"
            with under(part.key, as_key):
                self.add(*rules.path)
                for turbine in rules.turbine:
                    self.add(turbine.path)
                exclusions = self.add(rules.exclusions)
                part.meter = Meter(rules.changed(exclusions=exclusions), part.plants, self.messages)
        parts += [rest] if rest.plants else []
        for part in parts:
            part.plants = [self._with_measured_wakes(plant, part) for plant in part.plants]
        return parts

    def stations(self) -> list[StationSource]:
        """The ``[[station]]`` tables, then the rows of ``stations.table``."""
        stations, table = list(self.fleet.station), self.fleet.stations.table
        if table is None:
            return stations
        folder, name = (Path(), "table") if in_memory(table) else (table.parent, table.name)
        with under("'stations.table'", as_key):
            if isinstance(table, pd.DataFrame):  # Its cells may hold the stations' records.
                cells = table.rename(columns=lambda column: str(column).lower())
                cells = cells.set_axis(pd.RangeIndex(1, len(cells) + 1, name="row"))
            else:
                cells = read_cells(self.add(table)).rename(columns=str.lower)
                for column in {"latitude", "longitude", "height"} & set(cells.columns):
                    cells[column] = to_numbers(cells[column], name)
            for line, row in _rows(cells.filter([*StationSource.model_fields, "data"])):
                keys = row | {key: str(row[key]) for key in ("name", "region") if key in row}
                stations.append(
                    StationSource.parse(keys, folder, f"{name}, {cells.index.name} {line}")
                )
        return stations

    def _register(self, register: Register) -> list[Plant]:
        """Each row is read as a ``[[farm]]``."""
        path = self.add(register.path)
        table = read_register(register.changed(path=path), self.zone, self.messages)
        usual = {key: getattr(register, key) for key in TurbineChoice.model_fields}
        plants = []
        for line, row in _rows(table):
            where = f"{table.attrs['source']}, {table.index.name} {line}"
            if capacity := row.pop("capacity", None):
                row |= {"capacity_mw": capacity / 1000, "count": None}
            elif "count" not in row:
                raise InputError(f"{where}: there is no capacity.")
            keys = ({"hub_height": register.hub_height} if "turbine" in row else usual) | row
            farm = FarmTable.parse(keys, Path() if in_memory(path) else path.parent, where)
            with under(where):
                plants.append(self._plant(farm, f"Line {line}"))
        return plants

    def _plant(self, farm: FarmTable, name: str) -> Plant:
        fit, date = farm.fit or self.fleet.correction.fit, farm.commissioned
        return Plant(
            name=farm.name or name,
            groups=tuple(self._group(kind, farm.hub_height) for kind in farm.types or [farm]),
            wakes=farm.wakes or self.fleet.wakes,
            position=position_of(farm),
            region=farm.region,
            commissioned=date and moment(date, self.zone),
            fit=fit and self._fits.setdefault(fit.key, fit),
        )

    def _group(self, kind: TurbineType, farm_height: float | None) -> TurbineGroup:
        given, height = GRUBER_TURBINE if self.fleet.preset == "gruber" else (None, None)
        given = given if kind.turbine is None else kind.turbine
        if given is None:
            raise InputError("the key 'turbine' is missing.")
        if (height := kind.hub_height or farm_height or height) is None:
            raise InputError("the key 'hub_height' is missing.")
        key = id(given) if in_memory(given) else given, kind.nameplate_kw, kind.diameter, kind.table
        if (turbine := self._turbines.get(key)) is None:
            with under("'turbine'"):
                turbine = find_turbine(given, nameplate=key[1], diameter=key[2], table=key[3])
            self._turbines[key] = turbine
            self.messages += turbine.messages
            if turbine.files and not in_memory(given):
                self.add(*turbine.files)
        count = kind.count or 1000 * (kind.capacity_mw or 0) / turbine.nameplate
        return TurbineGroup(turbine, count, height)

    def _with_measured_wakes(self, plant: Plant, part: FleetPart) -> Plant:
        if plant.wakes.power_curve != "measured":
            return plant
        if part.meter is None or len(part.plants) > 1:
            raise InputError(
                f"{plant.name}: a 'wakes.power_curve' that is \"measured\" needs a "
                "production 'of' that farm alone."
            )
        part.wake_curve = curve = part.meter.wake_curve(plant.wakes.measured_limit)
        points = list(curve["efficiency"].clip(upper=1.5).items())
        return replace(plant, wakes=plant.wakes.changed(power_curve=points))


def _rows(table: pd.DataFrame) -> Iterator[tuple[Any, dict[str, Any]]]:
    """Each row's line number, and its cells that are not empty."""

    def filled(cell: Any) -> bool:
        return not pd.api.types.is_scalar(cell) or not (pd.isna(cell) or cell == "")

    for line, row in table.to_dict("index").items():
        yield line, {key: cell for key, cell in row.items() if filled(cell)}

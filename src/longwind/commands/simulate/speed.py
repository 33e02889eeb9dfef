"""Which station or saved fit corrects the wind of each plant."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import tzinfo
from typing import Any

from longwind.commands.simulate.data_schema import Fit
from longwind.commands.simulate.dates import in_period
from longwind.commands.simulate.engine import PlantCluster, SpeedFix
from longwind.commands.simulate.log import Log, some, under
from longwind.commands.simulate.masts import Mast, mast_wind
from longwind.commands.simulate.plants import Plant
from longwind.commands.simulate.schema import Fleet
from longwind.commands.simulate.stations import (
    StationFit,
    fit_station,
    listed_stations,
    nearest_station,
    read_station,
)
from longwind.commands.simulate.weather import FleetWeather, NodeWeights, Position, position_of
from longwind.core.errors import InputError
from longwind.core.progress import track
from longwind.power.height import DEFAULT_EXPONENT
from longwind.power.stations import StationChoice


class WindCorrections:
    """A fleet's stations and saved fits. A plant's fit comes before any station.

    Attributes
    ----------
    spots : list
        Where the stations need weather.
    stations : list of StationFit
        Those that were `stored`, or after `fixes` those that were fitted.
    choices : dict
        The nearest station of each plant that has no fit, after `fixes`.
    """

    def __init__(
        self, fleet: Fleet, sky: FleetWeather, log: Log, stored: list[StationFit] | None
    ) -> None:
        self._fleet, self._sky, self._log = fleet, sky, log
        self.stations = stored or []
        self.choices: dict[Plant, StationChoice] = {}
        self.spots: list[NodeWeights] = []
        wanted = fleet.correction.speed and stored is None
        self._listed = listed_stations(fleet, log) if wanted else []
        self._masts: dict[tuple[str, Position | None], Mast] = {}
        for number, station in enumerate(self._listed, 1):
            with under(f"Station {station.name or number}"):
                position = station.position
                if position is None and sky.grid:
                    position = position_of(read_station(station, log))
                self.spots.append(sky.spot(position))

    def fixes(self, teams: Sequence[PlantCluster], zone: tzinfo) -> list[SpeedFix | None] | None:
        """The correction of each team; None if there is neither a station nor a fit."""
        fitted = in_period(self._fleet.correction.fit_period, self._sky.index, zone)
        for number, station in track(enumerate(self._listed, 1), "Stations", len(self._listed)):
            with under(f"Station {station.name or number}"):
                series, rules = read_station(station, self._log), self._fleet.stations
                self.stations.append(
                    fit_station(series, station.region, rules, self._sky, fitted, self._log)
                )
        if not self.stations and not any(team.plants[0].fit for team in teams):
            return None
        fixes = [self._fix(team) for team in teams]
        left = [
            p.name for team, fix in zip(teams, fixes, strict=True) if not fix for p in team.plants
        ]
        if left:
            self._log.warn(
                f"The wind of {some(left)} stays uncorrected in every variant, for want of a fit "
                "or of an acceptable station; plants.csv gives the reasons."
            )
        return fixes

    def decision(self, plant: Plant) -> dict[str, Any]:
        """A plant's station, its distance and correlation, and whether it was used."""
        if (choice := self.choices.get(plant)) is None:
            return {"station": "", "decision": "own fit" if plant.fit else ""}
        facts = self.stations[choice.station].facts
        return {
            "station": facts["name"],
            "decision": choice.refusal or "accepted",
            "station_km": choice.distance,
            "station_r": facts["r_after"],
        }

    def _fix(self, team: PlantCluster) -> SpeedFix | None:
        plant = team.plants[0]
        position = self._sky.position(plant.position)
        if plant.fit:
            return self._carried(self._mast(plant, plant.fit, position), team)
        if not self.stations:
            return None
        choice = nearest_station(position, self.stations, self._fleet.stations, self._log)
        self.choices |= dict.fromkeys(team.plants, choice)
        if choice.refusal:
            return None
        station = self.stations[choice.station]
        for text in station.facts.get("warnings", ()):
            self._log.warn(f"Station {station.facts['name']}: {text}")
        self._log.note(
            "Stations' factors were applied unchanged at the hub, which imports the stations' "
            "shelter and their daily cycle near the ground."
        )
        return station

    def _carried(self, mast: Mast, team: PlantCluster) -> Mast:
        """Say how a mast's wind reaches the hubs."""
        hubs = {group.hub_height for plant in team.plants for group in plant.groups}
        if mast.height is None or hubs == {mast.height}:
            return mast
        if mast.exponent is None and not self._sky.knows_shear(team.spot):
            self._log.warn(
                f"The shear from the mast's {mast.height:g} m to the hub is unknown, and the "
                "exponent 1/7 was assumed. Set 'exponent' in the 'fit' table."
            )
            return replace(mast, exponent=DEFAULT_EXPONENT)
        shear = "the weather's shear" if mast.exponent is None else f"exponent {mast.exponent:g}"
        self._log.note(f"The mast's wind was carried to the hub by {shear}.")
        return mast

    def _mast(self, plant: Plant, fit: Fit, position: Position | None) -> Mast:
        """A fit belongs to one place, so on a grid the plants that share one share its series."""
        place = self._sky.options.at or position if self._sky.grid else None
        key = repr(fit), None if fit.references else place
        if key not in self._masts:
            if any(known == key[0] for known, _ in self._masts):
                raise InputError(
                    f"The fit {fit.path.name} serves plants at several places of the grid. Give "
                    "its mast's position as 'weather.at', or each farm its own 'fit'."
                )
            with under(f"The 'fit' of {plant.name}"):
                self._masts[key] = mast_wind(fit, position, self._sky, self._log)
        return self._masts[key]

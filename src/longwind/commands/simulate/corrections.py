"""Which station or saved fit corrects the wind of each plant."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from longwind.commands.simulate.inputs import FleetInputs
from longwind.commands.simulate.schema import StationSource
from longwind.core.errors import InputError, under
from longwind.core.messages import Message, Option, as_key, note, warning
from longwind.core.parallel import track
from longwind.core.series import WindSeries, placed
from longwind.core.settings import in_memory
from longwind.estimators.base import Estimator, fit_messages, taken_by
from longwind.estimators.registry import load_estimator
from longwind.io.options import Position, Source
from longwind.io.remarks import listed
from longwind.io.select import select
from longwind.power.fleet.engine import PlantCluster, SpeedCorrection
from longwind.power.fleet.factors import Factors
from longwind.power.fleet.plants import Plant
from longwind.power.fleet.settings import SavedFit, in_period
from longwind.power.fleet.weather import FleetWeather, NodeWeights, position_of, with_record
from longwind.power.fleet.wind import MastWind, StationChoice, fit_station, nearest_station
from longwind.power.height import DEFAULT_EXPONENT
from longwind.prepare.quality import clean_series

_REFERENCES = Option("fit.references", in_file=True)


class WindCorrections:
    """A fleet's stations and saved fits. A plant's fit comes before any station.

    Attributes
    ----------
    sites : list
        Where the stations need weather.
    stations : list of StationFit
        Those that were `stored`, or after `assign` those that were fitted.
    """

    def __init__(self, inputs: FleetInputs, weather: FleetWeather, stored: Factors | None) -> None:
        self._inputs, self._weather, self._fleet = inputs, weather, inputs.fleet
        self.messages, self.stations = inputs.messages, stored.stations if stored else []
        self.sites: list[NodeWeights] = []
        self._listed = inputs.stations() if self._fleet.correction.speed and not stored else []
        self._choices: dict[Plant, StationChoice] = {}
        self._masts: dict[int, tuple[Position | None, MastWind]] = {}
        for number, station in enumerate(self._listed, 1):
            with under(f"Station {station.name or number}", as_key):
                position = position_of(station)
                if position is None and weather.grid:
                    position = position_of(self._station(station, number))
                self.sites.append(weather.node_weights(position))

    def assign(self, clusters: Sequence[PlantCluster]) -> list[SpeedCorrection | None]:
        """The correction of each cluster; empty if there is neither a station nor a fit."""
        weather, rules = self._weather, self._fleet.stations
        fitted = in_period(self._fleet.correction.fit_period, weather.index, self._inputs.zone)
        for number, station in track(enumerate(self._listed, 1), "Stations", len(self._listed)):
            with under(f"Station {station.name or number}", as_key):
                series = self._station(station, number)
                fit = fit_station(series, station.region, rules, weather, fitted, self.messages)
                self.stations.append(fit)
        if not self.stations and not any(cluster.plants[0].fit for cluster in clusters):
            return []
        found = {cluster: self._correction(cluster) for cluster in clusters}
        if left := [p.name for cluster in clusters if not found[cluster] for p in cluster.plants]:
            self.messages.append(
                warning(
                    "fleet.uncorrected_wind",
                    f"The wind of {listed(left, 3)} stays uncorrected in every variant, for want "
                    "of a fit or of an acceptable station.",
                    "plants.csv gives the reasons.",
                )
            )
        return list(found.values())

    def decision(self, plant: Plant) -> dict[str, Any]:
        """A plant's station, its distance and correlation, and whether it was used."""
        if (choice := self._choices.get(plant)) is None:
            return {"station": "", "decision": "own fit" if plant.fit else ""}
        return {
            "station": choice.station.facts["name"],
            "decision": choice.refusal or "accepted",
            "station_km": choice.distance,
            "station_r": choice.station.facts["r_after"],
        }

    def _station(self, station: StationSource, number: int) -> WindSeries:
        series = placed(self._inputs.wind(station, f"station {number}"), position_of(station))
        return replace(series, source=station.name or series.source)

    def _correction(self, cluster: PlantCluster) -> SpeedCorrection | None:
        plant = cluster.plants[0]
        position = self._weather.position(plant.position)
        if plant.fit:
            with under(f"The 'fit' of {plant.name}", as_key):
                return self._carried(self._mast(plant.fit, position), cluster)
        if not self.stations:
            return None
        choice = nearest_station(position, self.stations, self._fleet.stations, self.messages)
        self._choices |= dict.fromkeys(cluster.plants, choice)
        if choice.refusal:
            return None
        station = choice.station
        self.messages += [m.under(f"Station {station.facts['name']}") for m in station.messages]
        self.messages.append(
            note(
                "station.applied_at_hub",
                "Stations' factors were applied unchanged at the hub, which imports the stations' "
                "shelter and their diurnal cycle near the ground.",
            )
        )
        return station

    def _carried(self, mast: MastWind, cluster: PlantCluster) -> MastWind:
        """Say how a mast's wind reaches the hubs."""
        hubs = {group.hub_height for plant in cluster.plants for group in plant.groups}
        if mast.height is None or hubs == {mast.height}:
            return mast
        if mast.exponent is None and not self._weather.knows_shear(cluster.weights):
            self.messages.append(
                warning(
                    "height.mast_shear_assumed",
                    f"The shear from the mast's {mast.height:g} m to the hub is unknown, and the "
                    "exponent 1/7 was assumed.",
                    *("Set ", Option("fit.exponent", in_file=True), "."),
                )
            )
            return replace(mast, exponent=DEFAULT_EXPONENT)
        how = "the weather's shear" if mast.exponent is None else f"exponent {mast.exponent:g}"
        self.messages.append(
            note("height.mast_to_hub", f"The mast's wind was carried to the hub by {how}.")
        )
        return mast

    def _mast(self, fit: SavedFit, position: Position | None) -> MastWind:
        """A fit belongs to one place, so on a grid the plants that share one share its series."""
        at = self._weather.source.at or position
        at = at if self._weather.grid and not fit.references else None
        if id(fit) not in self._masts:
            self._masts[id(fit)] = at, self._predict(fit, position)
        if self._masts[id(fit)][0] != at:
            raise InputError(
                "it serves plants at several places of the grid.",
                remedy=["Give its mast's position as 'weather.at', or each farm its own 'fit'."],
            )
        return self._masts[id(fit)][1]

    def _predict(self, fit: SavedFit, position: Position | None) -> MastWind:
        given = self._inputs.add(fit.path)
        model = getattr(given, "model", given) if in_memory(given) else load_estimator(given)
        if not isinstance(model, Estimator) or not hasattr(model, "reference_count_"):
            raise InputError("give a file, a fitted estimator, or the result of longwind.correct.")
        sources = taken_by(model, fit.references or [self._weather.source])
        if len(sources) != model.reference_count_:
            raise InputError(
                f"it was fitted on {model.reference_count_} reference(s).",
                remedy=["List them all, in the same order, as ", _REFERENCES, "."],
            )
        # A fit that did not come from a correction was made on references that were not cleaned.
        skipped = (model.references_as_given_ or {}).get("skip_checks", "all")
        references = [
            clean_series(self._reference(source, height, position), skipped)[0]
            for source, height in zip(sources, model.reference_heights_, strict=True)
        ]
        predicted = model.predict(references if len(references) > 1 else references[0])
        if references[0].step > self._weather.step:
            raise InputError("its reference has a longer step than the weather.")
        height = fit.site_height or model.site_height_
        self.messages += _describe_fit(model, height)
        return MastWind(
            self._weather.adopt(predicted["speed"], references[0].step), height, fit.exponent
        )

    def _reference(self, source: Source, height: float | None, at: Position | None) -> WindSeries:
        """A reference of a fit, read as `longwind.correct` reads it and at the fitted `height`."""
        series = with_record(self._inputs.wind(source, "reference", at=at), source)
        if series.record and not series.alone and height not in (None, series.height):
            series = select(series.record, source.changed(height=None), height)
        if height is None or series.height is None:
            message = warning(
                "fit.reference_height_unknown",
                f"The fit was applied to {series.speed_column} of {series.source}, but the "
                "height of that speed, or of the one that was fitted, is unknown.",
                "Check that they are the same.",
            )
        elif math.isclose(series.height, height, abs_tol=0.5):
            message = note(
                "fit.applied_to",
                f"The fit was applied to {series.source} at {height:g} m, which must be the "
                "reference that it was fitted on.",
            )
        else:
            raise InputError(
                f"it was fitted on wind at {height:g} m, which {series.source} does not have.",
                remedy=["Give the source that it was fitted on as ", _REFERENCES, "."],
            )
        self.messages.append(message)
        return series


def _describe_fit(model: Estimator, height: float | None) -> Iterator[Message]:
    if height is None:
        yield warning(
            "fit.site_height_unknown",
            f"The {model.name} fit does not record its mast's height, so its wind was taken as "
            "the wind at the hub.",
            *("State it with ", Option("fit.site_height", in_file=True), "."),
        )
    else:
        yield note("fit.site_height", f"The {model.name} fit gives the wind at {height:g} m.")
    if not model.keeps_spread:
        yield warning(
            "fit.narrow_at_hub",
            f"The {model.name} fit narrows the spread of speeds, which biases the energy.",
        )
    yield from (
        m.under(f"The {model.name} fit") for m in fit_messages(model) if m.level == "warning"
    )

"""From weather to the bias-corrected power of a turbine, a farm or a fleet."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from longwind.commands.result import Run
from longwind.commands.simulate.corrections import WindCorrections
from longwind.commands.simulate.inputs import FleetInputs
from longwind.commands.simulate.messages import (
    about_model,
    about_plants,
    about_power,
    about_weather,
)
from longwind.commands.simulate.result import Simulation
from longwind.commands.simulate.schema import Fleet
from longwind.commands.simulate.settings import SimulateSettings
from longwind.core.errors import InputError, under
from longwind.core.messages import as_key, by_level, warning
from longwind.power.catalogue import search_turbines
from longwind.power.fleet.engine import Engine, form_clusters
from longwind.power.fleet.factors import Factors, describe_model
from longwind.power.fleet.plants import FarmCurveBuilder, Plant
from longwind.power.fleet.settings import CorrectionRules
from longwind.power.fleet.simulation import FleetRun
from longwind.power.fleet.validation import ProductionCheck
from longwind.power.fleet.weather import FleetWeather
from longwind.power.long_run import summarise_long_run


def simulate(
    fleet: str | PathLike[str] | Mapping[str, Any],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Simulation:
    r"""Simulate a fleet's power, correct it, and compare it with its production.

    Parameters
    ----------
    fleet : path or dict
        A fleet file, or its content. The paths in a dict are relative to the working folder, and
        each may be replaced by the data, alone or as ``data`` in a table with options:

        - ``weather``, a ``station``, a fit's ``references``: a WindSeries or a DataFrame.
        - ``production``: a DataFrame or a Series, of power or of energy.
        - ``register``, ``stations.table``, ``production.exclusions``: a DataFrame.
        - ``turbine``: a `longwind.power.Turbine` or a `longwind.power.PowerCurve`.
        - ``fit``: a fitted `Estimator`, or the result of `correct`.
        - ``correction.factors``: an earlier result, or the content of its ``factors.json``.
    workers : int, optional
        Number of local processes; by default one for a small fleet and else all cores. The
        results do not depend on it.
    scheduler : str, optional
        Address of a Dask scheduler, whose workers then do the work.

    Returns
    -------
    Simulation
        The power [kW] in each variant, its long-run energy [MWh], and its scores against the
        production. `write` saves it.

    Raises
    ------
    InputError
        If the fleet or one of its inputs cannot be used. The message names the key.

    Notes
    -----
    In the most corrected variant, the power of the plants that one production covers is

    .. math:: P(t) = c_{m(t)} \sum_i P_i\left(g_i(v_i(t)), \rho_i(t)\right)

    where :math:`v_i` [m/s] and :math:`\rho_i` [kg/m³] are the wind and the air density at the hub
    of plant :math:`i`, and :math:`P_i` is its power curve with wakes and smoothing. The speed
    correction :math:`g_i` comes from a long-term correction (MCP), from a station's factors by
    hour and month, or from a scale and an offset fitted to the production. The factor :math:`c_m`
    is measured over simulated energy in calendar month :math:`m`.

    The chain from weather to a farm's power follows Haas (2019), and the station and monthly
    factors follow Gruber (2017).

    References
    ----------
    Gruber, K. (2017). *Simulation of Synthetic Wind Power Time Series in the North-East of
    Brazil*. Master's thesis, BOKU Vienna.

    Haas, S. (2019). *Implementation and validation of an open source model for generating wind
    feed-in time series*. Master's thesis, TU Berlin.
    """
    return run(SimulateSettings.from_keywords(fleet=fleet, workers=workers, scheduler=scheduler))


def run(settings: SimulateSettings) -> Simulation:
    """Read the fleet file, and simulate it."""
    fleet = Fleet.load(settings.fleet, "fleet")
    inputs = FleetInputs(fleet)
    name, done, wind = _simulate(inputs, settings)
    engine, plants = done.engine, [plant for part in done.parts for plant in part.plants]
    power, long_run = done.total(fixed=False), done.total(fixed=True)
    capacity = pd.Series(sum(part.capacity for part in done.parts), done.index)
    if (gaps := int(long_run.isna().any(axis=1).sum())) == len(power):
        raise InputError("'weather': no step has all that is needed for the power of every plant.")
    inputs.messages += about_plants(done, plants)
    inputs.messages += about_model(fleet, plants)
    inputs.messages += about_weather(done, plants)
    inputs.messages += about_power(power, capacity, gaps)
    checks = [done.check(part, fleet.long_run.index_form) for part in done.measured]
    alternatives = _alternatives(inputs, settings, done, checks)
    factors = _factors(fleet, done, wind, plants)
    largest = max(engine.clusters, key=lambda cluster: cluster.capacity)
    roughness = engine.weather.site(largest.weights).roughness()
    built = FarmCurveBuilder(engine.power, engine.smoothing, roughness).build(largest.plants)
    packaged = {group.turbine.name for p in plants for group in p.groups if not group.turbine.files}
    return Simulation(
        run=Run("simulate", fleet, tuple(inputs.files.values())),
        **by_level((message.under(rename=as_key) for message in inputs.messages), list),
        name=name,
        fleet=fleet,
        weather_name=engine.weather.series.source,
        height_text=engine.weather.height_text,
        uses_catalogue=any(turbine.name in packaged for turbine in search_turbines()),
        power=power,
        capacity=capacity,
        long_run_power=long_run,
        long_run={v: summarise_long_run(long_run[v], inputs.zone) for v in done.variants},
        regions=done.regions(),
        plants=_plants(done, wind, plants),
        factors=factors,
        checks=checks,
        alternatives=alternatives,
        largest_curve=max(built, key=lambda curve: curve.capacity),
    )


def _simulate(
    inputs: FleetInputs, settings: SimulateSettings
) -> tuple[str, FleetRun, WindCorrections]:
    """Read the inputs, and run the fleet with its corrections. The text is the fleet's name."""
    fleet, zone, messages = inputs.fleet, inputs.zone, inputs.messages
    stored, plants = inputs.factors(), inputs.plants()
    name = fleet.name or (plants[0].name if len(plants) == 1 else "The fleet")
    parts = inputs.parts(name, plants, stored)
    with under("'weather'", as_key):
        weather = FleetWeather(fleet.weather, fleet.height, zone, messages)
        inputs.add(fleet.weather.metadata)
        inputs.add(*fleet.weather.path)
    sites = {}
    for plant in (plant for part in parts for plant in part.plants):
        with under(plant.name, as_key):
            sites[plant] = weather.node_weights(plant.position)
    wind = WindCorrections(inputs, weather, stored)
    with under("'weather'", as_key):
        weather.load([*sites.values(), *wind.sites])
        heights = [group.hub_height for plant in plants for group in plant.groups]
        messages += weather.describe_height(sites[parts[0].plants[0]], heights)
    clusters = form_clusters([part.plants for part in parts], sites, weather.index, fleet.power)
    engine = Engine(
        weather,
        clusters,
        fleet.power,
        fleet.air,
        fleet.smoothing,
        settings.workers,
        settings.scheduler,
    )
    done = FleetRun(engine, parts, fleet.correction, fleet.validation, zone, stored, messages)
    done.simulate(wind.assign(clusters) if fleet.correction.speed else [])
    return name, done, wind


def _factors(fleet: Fleet, done: FleetRun, wind: WindCorrections, plants: list[Plant]) -> Factors:
    fits = any(plant.fit for plant in plants) and fleet.correction.speed
    model = describe_model(fleet, done.engine.weather, fits)
    if done.stored is None:
        parts = {p.of: p.factors for p in done.parts if p.factors.speed or p.factors.monthly}
        return Factors(str(done.month_zone), model, parts, wind.stations)
    if changed := ", ".join(done.stored.differences(model, fleet.weather.height)):
        done.messages.append(
            warning(
                "fleet.factors_mismatch",
                f"The stored factors were fitted with other settings of {changed}, so they do not "
                "correct this run.",
            )
        )
    return done.stored


def _plants(done: FleetRun, wind: WindCorrections, plants: list[Plant]) -> pd.DataFrame:
    rows, weather = {}, done.engine.weather
    for number, cluster in enumerate(done.engine.clusters):
        for plant in cluster.plants:
            position = weather.position(plant.position) or (np.nan, np.nan)
            date = plant.commissioned
            row: dict[str, Any] = {
                "name": plant.name,
                "region": plant.region,
                "latitude": position[0],
                "longitude": position[1],
                "turbine": " + ".join(dict.fromkeys(g.turbine.name for g in plant.groups)),
                "count": sum(group.number for group in plant.groups),
                "hub_height": sum(g.hub_height * g.capacity for g in plant.groups) / plant.capacity,
                "capacity_kw": plant.capacity,
                "commissioned": f"{date.tz_convert(done.zone):%Y-%m-%d}" if date else "",
            }
            if weather.grid:
                names = ("node_latitude", "node_longitude", "node_km")
                row |= zip(names, weather.nearest_node(plant.position), strict=True)
            if wind.stations:
                row |= wind.decision(plant)
            for variant in ("none", "speed"):
                if means := done.totals.means.get((number, variant)):
                    row[f"mean_speed_{variant}"], row[f"capacity_factor_{variant}"] = means
            rows[plant] = row
    return pd.DataFrame([rows[plant] for plant in plants])


def _alternatives(
    inputs: FleetInputs, settings: SimulateSettings, done: FleetRun, checks: list[ProductionCheck]
) -> pd.DataFrame:
    """The uncorrected fleet and its alternatives, scored on the steps that all of them have."""
    if not inputs.fleet.alternative:
        return pd.DataFrame()
    runs, uncorrected = {"As configured": done}, CorrectionRules(speed=False, power=False)
    for number, alternative in enumerate(inputs.fleet.alternative, 1):
        own = FleetInputs(inputs.fleet.with_tables(alternative).changed(correction=uncorrected))
        with under(f"'alternative[{number}]'"):
            if alternative.name in (*runs, "observed"):
                raise InputError(f"the 'name' {alternative.name!r} is taken.")
            _, runs[alternative.name], _ = _simulate(own, settings)
        inputs.files |= own.files
        new = [m for m in own.messages if m.level == "warning" and m not in inputs.messages]
        inputs.messages += [m.under(f"Alternative {alternative.name}") for m in new]
    rows: list[dict[str, Any]] = []
    for part, check in zip(done.measured, checks, strict=True):
        frame = done.beside_production(part, [])
        for name, each in runs.items():
            power = each.beside_production(each.parts[part.number], ["none"])["none"]
            frame[name] = done.engine.weather.adopt(power, each.step)
        frame = frame.where(frame.notna().all(axis=1), axis=0)
        rows += replace(check, samples={"shared": frame}).statistics()
    return pd.DataFrame(rows)

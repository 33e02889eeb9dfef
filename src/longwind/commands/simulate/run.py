"""From weather to the bias-corrected power of a turbine, a farm or a fleet."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from longwind.commands.result import Run
from longwind.commands.simulate.data_schema import Correction
from longwind.commands.simulate.factors import Factors
from longwind.commands.simulate.fleet_run import FleetRun
from longwind.commands.simulate.log import Log, under
from longwind.commands.simulate.messages import remark_on_model, remark_on_power
from longwind.commands.simulate.result import Simulation
from longwind.commands.simulate.schema import Fleet
from longwind.commands.simulate.settings import SimulateSettings
from longwind.commands.simulate.units import FarmCurveBuilder
from longwind.core.errors import InputError
from longwind.core.power_curve import PowerCurve
from longwind.core.stored import plain
from longwind.core.turbine import RatioCurve
from longwind.power.fleet.validation import ProductionCheck
from longwind.power.long_run import summarise_long_run

_MODEL_TABLES = {"height", "air", "power", "smoothing", "wakes"}


def simulate(
    fleet: str | PathLike[str] | Mapping[str, Any],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Simulation:
    """Simulate a fleet's power, correct it, and compare it with its production.

    Parameters
    ----------
    fleet : path or dict
        A fleet file, or its content; the paths in a dict are relative to the working folder.
    workers : int, optional
        Number of local processes; by default one for a small fleet and else all cores. The
        results do not depend on it.
    scheduler : str, optional
        Address of a Dask scheduler, whose workers then do the work.
    """
    return run(SimulateSettings.from_keywords(fleet=fleet, workers=workers, scheduler=scheduler))


def run(settings: SimulateSettings) -> Simulation:
    """Read the fleet file, and simulate it."""
    return _simulate(Fleet.load(settings.fleet, "fleet"), settings.workers, settings.scheduler)


def _simulate(fleet: Fleet, workers: int | None, scheduler: str | None) -> Simulation:
    log = Log()
    run = FleetRun(fleet, log, workers, scheduler)
    run.simulate()
    index, parts = run.sky.index, range(len(run.parts))
    power, long_run = (
        pd.DataFrame(
            {v: sum(run.power(v, part, fixed=fixed) for part in parts) for v in run.variants}, index
        )
        for fixed in (False, True)
    )
    capacity = pd.Series(sum(run.capacity), index)
    remark_on_model(run)
    remark_on_power(run, power, long_run, capacity)
    checks = [run.check(part) for part in run.measured]
    alternatives, factors = _alternatives(run, checks), _factors(run)
    curves, efficiencies = _curves(run)
    return Simulation(
        run=Run("simulate", fleet, tuple(log.inputs.values())),
        warnings=log.warnings,
        notes=log.notes,
        name=run.name,
        fleet=fleet,
        weather_name=run.sky.series.source,
        height_text=run.sky.height_text,
        uses_catalogue=any(not g.turbine.files for plant in run.plants for g in plant.groups),
        power=power,
        capacity=capacity,
        long_run_power=long_run,
        long_run={v: summarise_long_run(long_run[v], run.zone) for v in run.variants},
        regions=_regions(run),
        plants=_plants(run),
        factors=factors,
        checks=checks,
        alternatives=alternatives,
        curves=curves,
        efficiencies=efficiencies,
    )


def _factors(run: FleetRun) -> Factors:
    model = plain(run.fleet.model_dump(include=_MODEL_TABLES))
    model["fits"] = any(plant.fit for plant in run.plants) and run.fleet.correction.speed
    model["weather"] = {"format": run.sky.format, "heights": run.sky.heights}
    if run.stored:
        if changed := [key for key in model if run.stored.model.get(key) != model[key]]:
            run.log.warn(
                f"The stored factors were fitted with other settings of {', '.join(changed)}, so "
                "they do not correct this run."
            )
        return run.stored
    parts = {p.of: p.factors for p in run.parts if p.factors.speed or p.factors.monthly}
    return Factors(str(run.month_zone), model, parts, run.wind.stations)


def _regions(run: FleetRun) -> pd.DataFrame:
    """Each region's share of its part, so that the regions sum to the fleet even under a cap."""
    columns: dict[str, Any] = {}
    if any(plant.region for plant in run.plants):
        variant, base = run.variants[-1], "speed" if "speed" in run.variants else "none"
        for part in range(len(run.parts)):
            before = run.totals.growing[base, part]
            factor = np.divide(
                run.power(variant, part), before, where=before > 0, out=np.ones(len(before))
            )
            for (own, region), power in run.totals.regions.items():
                if own == part:
                    name = region or "no region"
                    columns[name] = columns.get(name, 0) + power * factor.astype(np.float32)
    return pd.DataFrame(dict(sorted(columns.items())), run.sky.index)


def _plants(run: FleetRun) -> pd.DataFrame:
    rows = {}
    for number, team in enumerate(run.engine.teams):
        for plant in team.plants:
            position = run.sky.position(plant.position) or (np.nan, np.nan)
            row: dict[str, Any] = {
                "name": plant.name,
                "region": plant.region,
                "latitude": position[0],
                "longitude": position[1],
                "turbine": " + ".join(dict.fromkeys(g.turbine.name for g in plant.groups)),
                "count": sum(group.number for group in plant.groups),
                "hub_height": sum(g.hub_height * g.capacity for g in plant.groups) / plant.capacity,
                "capacity_kw": plant.capacity,
                "commissioned": ""
                if plant.commissioned is None
                else f"{pd.Timestamp(plant.commissioned, tz=run.zone):%Y-%m-%d}",
            }
            if run.sky.grid:
                names = ("node_latitude", "node_longitude", "node_km")
                row |= zip(names, run.sky.nearest_node(plant.position), strict=True)
            if run.wind.stations:
                row |= run.wind.decision(plant)
            for variant in ("none", "speed"):
                if means := run.totals.means.get((number, variant)):
                    row |= {
                        f"mean_speed_{variant}": means[0],
                        f"capacity_factor_{variant}": means[1],
                    }
            rows[plant] = row
    return pd.DataFrame([rows[plant] for plant in run.plants])


def _curves(run: FleetRun) -> tuple[dict[str, PowerCurve], dict[str, RatioCurve]]:
    """The largest plant's curve per unit of capacity, as published and as used, and its losses."""
    fleet, team = run.engine.fleet, max(run.engine.teams, key=lambda team: team.capacity)
    workshop = FarmCurveBuilder(fleet.power, fleet.smoothing, run.sky.place(team.spot).roughness())
    unit = max(workshop.units(team.plants), key=lambda unit: unit.capacity)
    speed = np.arange(0, 35.01, 0.05)
    curves = {
        turbine.name: PowerCurve(speed, turbine.curve(speed) / turbine.nameplate)
        for turbine, _, _ in unit.groups[:4]
    }
    used = PowerCurve(speed, unit.power(speed, unit.groups[0].turbine.density) / unit.capacity)
    if not any(np.allclose(used.power, curve.power) for curve in curves.values()):
        curves["As simulated"] = used
    losses = {"Wind efficiency": unit.wind_loss, "Power efficiency": unit.power_loss}
    return curves, {name: loss for name, loss in losses.items() if loss and (loss.ratio != 1).any()}


def _alternatives(run: FleetRun, checks: list[ProductionCheck]) -> pd.DataFrame:
    """The uncorrected fleet and its alternatives, scored on the steps that all of them have."""
    if not run.fleet.alternative:
        return pd.DataFrame()
    runs = {"As configured": run}
    for number, alternative in enumerate(run.fleet.alternative, 1):
        fleet = run.fleet.with_tables(alternative).model_copy(
            update={"correction": Correction(speed=False, power=False)}
        )
        log = Log(inputs=run.log.inputs)
        with under(f"'alternative[{number}]'"):
            if alternative.name in (*runs, "observed"):
                raise InputError(f"the 'name' {alternative.name!r} is taken.")
            runs[alternative.name] = FleetRun(fleet, log, run.engine.workers, run.engine.scheduler)
            runs[alternative.name].simulate()
        for text in log.warnings:
            if text not in run.log.warnings:
                run.log.warn(f"Alternative {alternative.name}: {text}")
    rows: list[dict[str, Any]] = []
    for part, check in zip(run.measured, checks, strict=True):
        frame = run.uncorrected(part)[["observed"]].copy()
        for name, each in runs.items():
            frame[name] = run.sky.adopt(each.uncorrected(part)["none"], each.sky.step)
        frame = frame.where(frame.notna().all(axis=1), axis=0)
        shared = replace(
            check, samples={"shared": frame}, labels={"shared": ""}, weekly=frozenset()
        )
        rows += shared.statistics()
    return pd.DataFrame(rows)

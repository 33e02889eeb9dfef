"""What a finished run tells the user about its model and its power."""

import numpy as np
import pandas as pd

from longwind.commands.simulate.fleet_run import FleetRun
from longwind.commands.simulate.log import some
from longwind.commands.simulate.units import wakes_of
from longwind.commands.simulate.weather import position_of
from longwind.core.errors import InputError
from longwind.core.geodesy import distance
from longwind.core.timestamps import period_text
from longwind.core.turbine import STANDARD_DENSITY


def remark_on_model(run: FleetRun) -> None:
    """Log what the model left out or had to stand in for."""
    fleet, log = run.fleet, run.log
    if not any(wakes_of(plant).kinds for plant in run.plants):
        log.note("No wake losses were applied; [wakes] sets them.")
    if not fleet.power.needs_density:
        log.note(
            "Power curves were not corrected for air density; 'power.density_correction' does."
        )
        if fleet.air.density:
            log.warn("'air.density' has no effect without 'power.density_correction'.")
        for turbine in {group.turbine for plant in run.plants for group in plant.groups}:
            if abs(turbine.density - STANDARD_DENSITY) > 0.005:
                log.warn(f"The curve of {turbine.name} holds for {turbine.density:g} kg/m³.")
    if fleet.power.hold_above_cut_out:
        log.note("Output is held above the cut-out speed, so storms yield full power.")
    if run.sky.grid is None and len({plant.position for plant in run.plants} - {None}) > 1:
        log.warn("The weather is one point series, so plants at different places share its wind.")
    if run.sky.grid is None and (here := position_of(run.sky.series)):
        far = [p.name for p in run.plants if p.position and distance(*p.position, *here) > 100]
        if far:
            log.warn(f"The weather is that of a point over 100 km from {some(far)}.")
    for reason, count in run.totals.counts.items():
        tell = log.warn if count > 0.02 * len(run.sky.index) else log.note
        tell(f"{'Up to ' if run.sky.grid else ''}{count:,} steps of the weather {reason}.")


def remark_on_power(
    run: FleetRun, power: pd.DataFrame, long_run: pd.DataFrame, capacity: pd.Series
) -> None:
    """Log gaps, a short record, late plants, and power above the capacity."""
    log = run.log
    gaps = int(long_run.isna().any(axis=1).sum())
    if gaps == len(power):
        raise InputError("'weather': no step has all that is needed for the power of every plant.")
    if gaps:
        (log.warn if gaps > 0.01 * len(power) else log.note)(
            f"{gaps:,} of {len(power):,} steps have no power, because the weather has a gap there. "
            "Totals cover the other steps."
        )
    if len(power) * run.sky.step < pd.Timedelta(days=364):
        log.warn(
            f"The weather covers only {period_text(power.index)}, so yearly figures are those "
            "of that season."
        )
    late = [p.name for t in run.engine.teams if t.first >= len(power) for p in t.plants]
    if late:
        log.warn(f"Only the long run includes {some(late)}, commissioned after the weather ends.")
    # A curve may itself peak above its nameplate.
    shares = power.div(capacity.where(capacity > 0), axis=0)
    ceiling = np.fmax(shares["none"].max(), 1.0)
    for variant, share in shares.filter(["power", "both"]).items():
        if over := int((share > 1.001 * ceiling).sum()):
            (log.warn if share.max() > 1.05 * ceiling else log.note)(
                f"Power factors lift the variant '{variant}' above the capacity at {over:,} steps, "
                f"by up to {100 * (share.max() - 1):.0f} %. 'correction.cap' prevents that, at "
                "the cost of some energy."
            )

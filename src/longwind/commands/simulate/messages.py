"""What a finished run tells the user about its model, its weather and its power."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from longwind.commands.simulate.schema import Fleet
from longwind.core.geodesy import distance
from longwind.core.messages import Message, Option, note, warning
from longwind.core.timestamps import period_text
from longwind.core.turbine import STANDARD_DENSITY
from longwind.io.remarks import listed
from longwind.power.fleet.plants import Plant
from longwind.power.fleet.simulation import FleetRun
from longwind.power.fleet.weather import position_of

_CHANGES = {
    "unknown": "had a calm or too high lower level, and took the exponent 1/7",
    "bounded": "had their shear exponent held within its bounds",
    "steep": "were extrapolated with a shear exponent above 1",
}


def about_plants(run: FleetRun, plants: Sequence[Plant]) -> Iterator[Message]:
    """Odd capacities, and what corrects the plants."""
    odd = (p.name for p in plants if not 0.01 * p.groups[0].turbine.nameplate < p.capacity < 1e7)
    if names := listed(odd, 3):
        yield warning(
            "fleet.capacity", f"The capacity of {names} is implausible.", "Check its unit."
        )
    if run.stored:
        name = getattr(run.rules.factors, "name", "an earlier run")
        yield note("fleet.stored_factors", f"The factors of {name} were applied, none fitted.")
    for part in run.parts:
        if part.number and part.of is None and (run.rules.power or run.rules.speed):
            yield warning(
                "production.uncovered",
                f"No production covers {listed((p.name for p in part.plants), 3)}, so no variant "
                "corrects them with one.",
            )
        if part.wake_curve is not None:
            yield note(
                "fleet.measured_wakes",
                f"The wake losses of {part.name} come from {part.wake_curve['count'].sum():,} "
                "steps of its own records, those that are held out for scoring included.",
            )


def about_model(fleet: Fleet, plants: Sequence[Plant]) -> Iterator[Message]:
    """What the model leaves out."""
    if not any(plant.applied_wakes.kinds for plant in plants):
        yield note(
            "fleet.no_wakes",
            "No wake losses were applied.",
            Option("wakes", in_file=True),
            " sets them.",
        )
    if not fleet.power.needs_density:
        remedy = Option("power.density_correction", in_file=True), " turns the correction on."
        yield note("fleet.no_density", "Power curves were not corrected for air density.", *remedy)
        if fleet.air.density:
            yield warning("fleet.unused_density", "The stated air density has no effect.", *remedy)
        for turbine in dict.fromkeys(group.turbine for plant in plants for group in plant.groups):
            if abs(turbine.density - STANDARD_DENSITY) > 0.005:
                yield warning(
                    "fleet.curve_density",
                    f"The curve of {turbine.name} holds for {turbine.density:g} kg/m³.",
                )
    if fleet.power.hold_above_cut_out:
        yield note(
            "fleet.no_cut_out", "Output is held above the cut-out, so storms yield full power."
        )


def about_weather(run: FleetRun, plants: Sequence[Plant]) -> Iterator[Message]:
    """Whether the weather suits the plants, and which of its steps were changed."""
    weather = run.engine.weather
    if weather.grid is None and len({plant.position for plant in plants} - {None}) > 1:
        yield warning(
            "weather.one_point",
            "The weather is one point series, so plants at different places share its wind.",
        )
    if weather.grid is None and (here := position_of(weather.series)):
        far = (p.name for p in plants if p.position and distance(*p.position, *here) > 100)
        if names := listed(far, 3):
            yield warning(
                "weather.far", f"The weather is that of a point over 100 km from {names}."
            )
    for reason, count in run.totals.counts.items():
        steps = f"{'Up to ' if weather.grid else ''}{count:,}"
        change = _CHANGES.get(reason, f"had an implausible {reason}, taken as missing")
        bounds = Option("height.exponent_bounds", in_file=True), " limits it."
        remedy = bounds if reason == "steep" else ()
        if count > 0.02 * len(run.index):
            yield warning(
                "weather.many_odd_steps", f"{steps} steps of the weather {change}.", *remedy
            )
        else:
            yield note("weather.odd_steps", f"{steps} steps of the weather {change}.", *remedy)
    if len(run.index) * run.step < pd.Timedelta(days=364):
        yield warning(
            "weather.short",
            f"The weather covers only {period_text(run.index)}, so yearly figures are those of "
            "that season.",
        )
    late = (p.name for c in run.engine.clusters if c.first >= len(run.index) for p in c.plants)
    if names := listed(late, 3):
        yield warning(
            "fleet.late_plants",
            f"Only the long run includes {names}, commissioned after the weather ends.",
        )


def about_power(power: pd.DataFrame, capacity: pd.Series, gaps: int) -> Iterator[Message]:
    """Gaps, and power above the capacity."""
    share_of_run = f"{gaps:,} of {len(power):,}"
    if gaps > 0.01 * len(power):
        yield warning(
            "weather.many_gaps",
            f"{share_of_run} steps have no power, because the weather has a gap there. Totals "
            "cover the other steps.",
        )
    elif gaps:
        yield note("weather.gaps", f"{share_of_run} steps lack weather; totals cover the others.")
    # A curve may itself peak above its nameplate, and dense air may lift it further.
    shares = power.div(capacity.where(capacity > 0), axis=0)
    ceiling = np.fmax(shares["none"].max(), 1.0)
    if ceiling > 1.25:
        yield warning(
            "fleet.curve_above_capacity",
            f"Even without a correction, power reaches {100 * ceiling:.0f} % of the capacity.",
            "Check the power curves, their nameplates and the air density.",
        )
    remedy = Option("correction.cap", in_file=True), " prevents that, at the cost of some energy."
    for variant, share in shares.filter(["power", "both"]).items():
        over = (share > 1.001 * ceiling).sum()
        extent = f"'{variant}' at {over:,} steps, by up to {100 * (share.max() - 1):.0f} %"
        if share.max() > 1.05 * ceiling:
            yield warning(
                "fleet.far_above_capacity",
                f"Power factors lift power well above the capacity in the variant {extent}.",
                *remedy,
            )
        elif over:
            yield note(
                "fleet.above_capacity",
                f"Power factors lift power above the capacity in the variant {extent}.",
                *remedy,
            )

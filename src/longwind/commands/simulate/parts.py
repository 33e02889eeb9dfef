"""A fleet divided by the productions that cover its plants."""

from dataclasses import dataclass, field, replace

import pandas as pd

from longwind.commands.simulate.factors import Factors, PartFactors
from longwind.commands.simulate.log import Log, some, under
from longwind.commands.simulate.plants import Plant
from longwind.commands.simulate.production import Meter
from longwind.commands.simulate.schema import Fleet
from longwind.core.errors import InputError, unknown_name


@dataclass(eq=False)
class Part:
    """The plants that one production is ``of``, or those that none is."""

    name: str
    of: str | None = None
    plants: list[Plant] = field(default_factory=list)
    meter: Meter | None = None
    wake_curve: pd.DataFrame | None = None
    factors: PartFactors = field(default_factory=PartFactors)


def divide(
    fleet: Fleet, name: str, plants: list[Plant], factors: Factors | None, log: Log
) -> list[Part]:
    """One part for each production in order, then for stored factors, then for the rest."""
    named = [production.of for production in fleet.production]
    stored = factors.parts if factors else {}
    named += [of for of in stored if of not in named]
    parts = [Part(of or name, of, factors=stored.get(of, PartFactors())) for of in named]
    rest = Part("The other plants" if parts else name)
    for plant in plants:
        own = [part for part in parts if part.of in (None, plant.name, plant.region)]
        if len(own) > 1:
            raise InputError(
                f"More than one production, or set of stored factors, covers {plant.name}. "
                "Give each production a different farm or region as its 'of'."
            )
        (own or [rest])[0].plants.append(plant)
    for part in parts:
        if not part.plants:
            names = dict.fromkeys(filter(None, (n for p in plants for n in (p.region, p.name))))
            raise unknown_name("farm or region in 'production.of':", part.of, names)
    if parts and rest.plants and (fleet.correction.power or fleet.correction.speed):
        log.warn(
            f"No production covers {some([plant.name for plant in rest.plants])}, so no "
            "variant corrects them with one."
        )
    return [*parts, rest] if rest.plants else parts


def read_production(fleet: Fleet, parts: list[Part], log: Log) -> None:
    """Give each part its meter, and each farm that asks for it its measured wake losses."""
    for number, part in enumerate(parts):
        if number < len(fleet.production):
            with under(production_key(fleet, number)):
                part.meter = Meter(fleet.production[number], part.plants, log)
        for position, plant in enumerate(part.plants):
            if plant.wakes.power_curve != "measured":
                continue
            if part.meter is None or len(part.plants) > 1:
                raise InputError(
                    f"{plant.name}: a 'wakes.power_curve' that is \"measured\" needs a "
                    "production 'of' that farm alone."
                )
            part.wake_curve = curve = part.meter.wake_curve(plant.wakes.measured_limit)
            points = list(curve["efficiency"].clip(upper=1.5).items())
            wakes = plant.wakes.model_copy(update={"power_curve": points})
            part.plants[position] = replace(plant, wakes=wakes)
            log.note(
                f"The wake losses of {plant.name} come from {curve['count'].sum():,} steps of "
                "its own records, those that are held out for scoring included."
            )


def production_key(fleet: Fleet, number: int) -> str:
    """How a message names the production of a part."""
    return f"'production[{number + 1}]'" if len(fleet.production) > 1 else "'production'"

"""From a site's wind to the output of a farm, with no losses and at standard air density."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from longwind.core.arrays import Floats
from longwind.core.errors import InputError
from longwind.core.messages import Message, Option, set_by, warning
from longwind.power.catalogue import find_turbine
from longwind.power.farms import smooth_curve
from longwind.power.height import DEFAULT_EXPONENT, power_law
from longwind.synthesis.days import Days
from longwind.synthesis.site import ModelSite, ShearTable

# How much the speed differs between the turbines of a farm, as a share of the speed.
_SPREAD = 0.1


@dataclass(frozen=True)
class SpreadCurve:
    """The farm curve of Laslett, Creagh and Jennings (2016), from one turbine's speeds [m/s]."""

    cut_in: float
    rated: float
    cut_out: float

    def __call__(self, speed: Floats) -> Floats:
        """The capacity factor: two cubics up to full output, and two parabolas down to none."""
        start = self.cut_in - 0.5
        half, full, storm = 0.4 * start + 0.6 * self.rated, self.rated + 5, self.cut_out - 3
        below = np.maximum(speed**3 - start**3, 0) / (half**3 - start**3)
        short = (full - speed) / (full - half)
        over = np.clip(speed - storm, 0, 6)
        return np.select(
            [speed <= half, speed < full, over < 3],
            [below / 2, 1 - short**3 / 2, 1 - over**2 / 18],
            (6 - over) ** 2 / 18,
        )


@dataclass(frozen=True)
class FarmTurbine:
    """A turbine's rating [kW], usual hub height [m], and a farm's capacity factor by speed."""

    name: str
    nameplate: float
    hub_height: float | None
    curve: Callable[[Floats], Floats]
    files: tuple[Path, ...] = ()
    messages: tuple[Message, ...] = ()


#: The turbines of the published model.
TURBINES = {
    name: FarmTurbine(name, nameplate, hub_height, SpreadCurve(*speeds))
    for name, nameplate, hub_height, *speeds in (
        ("E40-600", 600, 46, 2.5, 12, 28),
        ("E40-500", 500, 44.2, 2.5, 12, 25),
        ("E48", 800, 50, 2.5, 14, 28),
        ("E53", 800, 73, 2.5, 14, 28),
        ("E66", 1800, 65, 2.5, 15, 28),
        ("E70", 2300, 64, 2.5, 15, 28),
        ("E126", 7500, 135, 2.5, 17, 28),
        ("V82", 1650, 78, 3.5, 12.5, 20),
        ("V90", 1856, 80, 4, 12, 25),
        ("V112", 3000, 119, 3, 12, 25),
        ("GE2.5-100", 2500, 75, 3, 12.5, 25),
        ("3.4M104", 3400, 78, 3.5, 13.5, 25),
    )
}


def farm_turbine(given: Any) -> FarmTurbine:
    """One of `TURBINES`, or what `find_turbine` takes, smoothed into a farm's curve."""
    if isinstance(given, str) and (listed := TURBINES.get(given.upper().replace(" ", ""))):
        return listed
    turbine = find_turbine(given)
    curve = smooth_curve(turbine.curve, turbulence=_SPREAD, normalise=True)
    return FarmTurbine(
        turbine.name,
        turbine.nameplate,
        None,
        lambda speed: curve(speed) / turbine.nameplate,
        turbine.files,
        tuple(turbine.messages),
    )


@dataclass(frozen=True)
class SiteFarm:
    """`count` turbines at a site. Without a `hub_height` [m] they stand in the site's own wind."""

    site: ModelSite
    turbine: FarmTurbine
    count: int = 1
    hub_height: float | None = None
    messages: Sequence[Message] = ()

    @property
    def capacity(self) -> float:
        """Rated output [kW]."""
        return self.count * self.turbine.nameplate


def place_farm(
    site: ModelSite, turbine: FarmTurbine, count: int, hub_height: float | None, shear: float | None
) -> SiteFarm:
    """A farm whose wind reaches the hub by the exponent `shear`, by the site's own, or by 1/7."""
    messages = []
    if hub_height and site.height is None:
        raise InputError(
            f"The wind of {site.name} cannot be carried to the hub, since its height is unknown.",
            remedy=["State it with ", Option("height"), " when fitting."],
        )
    if shear is None and site.shear is None and hub_height not in (None, site.height):
        shear = DEFAULT_EXPONENT
        messages.append(
            warning(
                "synthesis.assumed_shear",
                f"{site.name} has no measured shear, so its wind was carried from "
                f"{site.height:g} m to {hub_height:g} m with an exponent of 1/7. That is a guess.",
                *set_by("shear"),
            )
        )
    if shear is not None:
        site = site.model_copy(update={"shear": ShearTable.steady(shear)})
    return SiteFarm(site, turbine, count, hub_height or site.height, messages)


def capacity_factors(farms: Sequence[SiteFarm], speed: Floats, dates: Days) -> Floats:
    """Each farm's hourly capacity factor, from speeds that are sites × days × 24."""
    factors = []
    for farm, own in zip(farms, speed, strict=True):
        if farm.hub_height and (site := farm.site).height and site.shear:
            own = power_law(farm.hub_height, own, site.height, site.shear.exponent(own, dates))
        factors.append(farm.turbine.curve(own))
    return np.array(factors)

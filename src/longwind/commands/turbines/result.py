"""The result of a search in the turbine catalogue."""

from dataclasses import dataclass
from typing import Any

from longwind.commands.result import Result
from longwind.core.turbine import Turbine
from longwind.power.catalogue import CREDIT


@dataclass(kw_only=True, eq=False, repr=False)
class TurbineList(Result):
    """The types that were found, or the turbine of a file."""

    format = "turbines"

    turbines: list[Turbine]

    @property
    def credit(self) -> str | None:
        """The catalogue's sources, unless the turbine is the user's."""
        return None if self.turbines[0].files else CREDIT

    def _numbers(self) -> dict[str, Any]:
        return {"turbines": list(map(_facts, self.turbines)), "credit": self.credit}


def _facts(turbine: Turbine) -> dict[str, Any]:
    return {
        "name": turbine.name,
        "manufacturer": turbine.manufacturer,
        "nameplate_kw": turbine.nameplate,
        "diameter": turbine.diameter,
        "hub_heights": turbine.hub_heights,
        "density": turbine.density,
        "speed": turbine.curve.speed,
        "power_kw": turbine.curve.power,
        "has_power_coefficients": turbine.coefficient is not None,
        "notes": turbine.notes,
        "warnings": turbine.warnings,
    }

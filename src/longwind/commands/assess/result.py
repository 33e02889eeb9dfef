"""The result of `assess`."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from longwind.commands.assess.project import EnergyRules, Project, Turbines
from longwind.commands.correct.result import CorrectionResult
from longwind.commands.result import Result
from longwind.power.energy import HOURS_IN_YEAR, Energy
from longwind.power.losses import NetEnergy
from longwind.validation.exceedance import p_value_frame


class TurbineGroup(NamedTuple):
    """One ``[[turbines]]``, its station's wind at its hub, and the energy of one turbine."""

    rules: Turbines
    station: str
    wind: CorrectionResult
    energy: Energy

    @property
    def gross_mwh(self) -> float:
        """Of all its turbines in a year."""
        return self.rules.count * self.energy.gross.annual_mwh


@dataclass(frozen=True, eq=False)
class Farm:
    """The turbines of one scenario."""

    name: str
    groups: list[TurbineGroup]
    rules: EnergyRules

    @property
    def capacity_kw(self) -> float:
        """The sum of the nameplates."""
        return sum(group.rules.count * group.energy.turbine.nameplate for group in self.groups)

    @cached_property
    def net(self) -> NetEnergy:
        """The stations share their reference and their years, so their errors are added in full."""
        gross = sum(group.gross_mwh for group in self.groups)
        sigmas: Any = sum(g.gross_mwh * g.energy.p_values["sigma"] for g in self.groups) / gross
        omitted = dict.fromkeys(text for g in self.groups for text in g.energy.net.wind_left_out)
        frame = p_value_frame(gross, list(sigmas))
        return NetEnergy(frame, self.rules.losses, self.rules.uncertainty, list(omitted))

    @property
    def capacity_factor(self) -> float:
        """After the losses."""
        return 1000 * self.net.annual_mwh / (HOURS_IN_YEAR * self.capacity_kw)

    def to_dict(self) -> dict[str, Any]:
        """``energy`` of ``result.json``."""
        return {
            "scenario": self.name or None,
            "capacity_kw": self.capacity_kw,
            "gross_annual_mwh": self.net.gross_mwh,
            "p_values": self.net.gross_p_values.reset_index().to_dict("records"),
            **self.net.to_dict(),
            "turbines": [
                {
                    "turbine": group.energy.turbine.name,
                    "count": group.rules.count,
                    "station": group.station,
                    "hub_height": group.energy.height,
                    "speed_up": group.rules.speed_up,
                    "gross_annual_mwh": group.gross_mwh,
                }
                for group in self.groups
            ],
        }


@dataclass(kw_only=True, eq=False, repr=False)
class Assessment(Result):
    """A project's long-term wind and energy, as `longwind.assess` returns it.

    Attributes
    ----------
    stations : dict
        By name, what `longwind.correct` would return. The other fields serve the report.
    """

    project: Project
    stations: dict[str, CorrectionResult]
    farms: list[Farm]

    @property
    def energy(self) -> NetEnergy | None:
        """The first scenario's ``gross_mwh``, net ``annual_mwh`` and net ``p_values``."""
        return self.farms[0].net if self.farms else None

    @property
    def output(self) -> dict[str, Any]:
        """What ``[report]`` gives."""
        return {"docx": True, **dict(self.project.report)}

    def station_dict(self, name: str) -> dict[str, Any]:
        """A station's entry in ``result.json``.

        Parameters
        ----------
        name : str
            One of `stations`.

        Returns
        -------
        dict
            Its ``name``, the keys of ``correct``, and its ``neighbour`` or None.
        """
        link, keys = (
            self.stations[name].extension,
            ("correlation", "days", "held_out_error", "sigma"),
        )
        neighbour = link and {"name": link.neighbour, **{key: getattr(link, key) for key in keys}}
        return {"name": name, **self.stations[name].to_dict(), "neighbour": neighbour}

    def _numbers(self) -> dict[str, Any]:
        farms = [farm.to_dict() for farm in self.farms]
        return {
            "name": self.project.name,
            "stations": list(map(self.station_dict, self.stations)),
            "energy": next(iter(farms), None),
            "scenarios": farms,
        }

    def __repr__(self) -> str:
        return f"<Assessment {self.project.name!r}: {len(self.stations)} station(s)>"

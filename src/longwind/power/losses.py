"""From gross to net energy: losses by name, and the uncertainties of energy."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from longwind.core.messages import Message, Option, warning
from longwind.validation.exceedance import p_value_frame

#: The usual groups, each with the words by which a loss's name belongs to it.
GROUPS = {
    "wakes": "wake|blockage|array|park eff",
    "curtailment": "curtail|bat\\b|bats|bird|noise|shadow|sector man",
    "availability": "availab|downtime|outage|maintenance",
    "electrical": "electr|cabl|transformer|consumption|line",
    "environment": "environ|icing|\\bice|temperature|soiling|degrad|erosion",
    "turbine performance": "perform|power.?curve|hysteresis|yaw|sub.?optimal",
}


def group_of(name: str) -> str:
    """One of `GROUPS`, or ``other``."""
    words = name.lower().replace("_", " ")
    named = (group for group in GROUPS if words.startswith(group))
    return next(named, "") or next(
        (g for g, own in GROUPS.items() if re.search(own, words)), "other"
    )


@dataclass(frozen=True, eq=False)
class NetEnergy:
    """The annual energy (AEP) after losses.

    Attributes
    ----------
    gross_p_values : pandas.DataFrame
        Those of the gross energy [MWh], whose ``sigma`` is from the wind alone.
    losses : mapping
        By name [fraction]. What each leaves is multiplied.
    uncertainties : mapping
        Further terms by name, each one sigma of the energy [fraction].
    wind_left_out : sequence of str
        What the uncertainty of the wind does not include.
    """

    gross_p_values: pd.DataFrame
    losses: Mapping[str, float]
    uncertainties: Mapping[str, float]
    wind_left_out: Sequence[str]

    @property
    def gross_mwh(self) -> float:
        """Before all losses [MWh a year]."""
        return float(self.gross_p_values["P50"].iloc[0])

    @property
    def annual_mwh(self) -> float:
        """After them [MWh a year]."""
        return self.gross_mwh * math.prod(1 - loss for loss in self.losses.values())

    @property
    def p_values(self) -> pd.DataFrame:
        """``sigma`` [fraction] and ``P50`` to ``P99`` [MWh a year] over 1, 10 and 20 ``years``."""
        sigmas = [math.hypot(s, *self.uncertainties.values()) for s in self.gross_p_values["sigma"]]
        return p_value_frame(self.annual_mwh, sigmas)

    @property
    def left_out(self) -> list[str]:
        """What the P-values do not include."""
        omitted, lost = list(self.wind_left_out), set(map(group_of, self.losses))
        if lacking := [group for group in GROUPS if group not in lost]:
            omitted.append(f"losses for {', '.join(lacking)}")
        groups = set(map(group_of, self.uncertainties))
        known = {
            "the power curve": "turbine performance" in groups,
            "the air density": any("densit" in name.lower() for name in self.uncertainties),
            "the losses": not lost
            or bool(groups - {"turbine performance", "other"})
            or any("loss" in name.lower() for name in self.uncertainties),
        }
        if unknown := [name for name, given in known.items() if not given]:
            omitted.append(f"the uncertainty of {', '.join(unknown)}")
        return omitted

    @property
    def stated(self) -> bool:
        """Whether anything sets it apart from the gross energy."""
        return bool(self.losses or self.uncertainties)

    def steps(self) -> Iterator[tuple[str, str, float, float]]:
        """Each loss's group, name and share, and the energy that it takes, in the usual order."""
        order = ["wakes", "availability", "electrical", "turbine performance", "environment"]
        left = self.gross_mwh
        for group in [*order, "curtailment", "other"]:
            for name, loss in self.losses.items():
                if group_of(name) == group:
                    yield group, name, loss, left * loss
                    left *= 1 - loss

    def to_dict(self) -> dict[str, Any]:
        """Its keys in ``energy`` of ``result.json``."""
        return {
            "net_annual_mwh": self.annual_mwh,
            "losses": [
                dict(zip(("group", "name", "loss", "mwh"), step, strict=True))
                for step in self.steps()
            ],
            "uncertainties": self.uncertainties,
            "net_p_values": self.p_values.reset_index().to_dict("records"),
            "net_p_values_leave_out": self.left_out,
        }


def check_speed_terms(other: Mapping[str, float]) -> Iterator[Message]:
    """Warn of terms of speed whose names are those of energy."""
    for name in other:
        if re.search("wake|loss|energy|aep|availab|electr|curtail|power.?curve", name.lower()):
            yield warning(
                "uncertainty.energy_term",
                f"The uncertainty “{name}” was given as one of speed, so for energy it is "
                "multiplied by the sensitivity.",
                *("If it is one of energy, give it in ", Option("energy_uncertainty"), "."),
            )

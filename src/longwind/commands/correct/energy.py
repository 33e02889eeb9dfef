"""The gross energy of one turbine at the site, from the long-term series."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from longwind.core.arrays import Floats
from longwind.core.climate import by_calendar_month
from longwind.core.series import WindSeries
from longwind.core.timestamps import calendar_months
from longwind.power.energy import GrossEnergy, gross_energy, site_density
from longwind.power.turbine import Turbine
from longwind.validation.exceedance import Uncertainty

_USUAL_HUB_HEIGHT = 100.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Energy:
    """Gross annual energy, before wakes and all other losses.

    Attributes
    ----------
    height : float, optional
        The height of the series, taken as the hub's [m].
    height_assumed : bool
        Whether no hub height was given.
    density_months : int
        The calendar months for which the air density was given, or measured at the site.
    density_source : str
        Where the air density came from.
    p_values : pandas.DataFrame
        ``sigma`` and ``P50`` to ``P99`` [MWh a year] by horizon in years.
    """

    turbine: Turbine
    gross: GrossEnergy
    height: float | None
    height_assumed: bool
    density_source: str
    density_months: int
    p_values: pd.DataFrame
    left_out: list[str]

    @property
    def density_assumed(self) -> bool:
        """Whether any of the year's air density was neither given nor measured at the site."""
        return self.density_months < 12

    @property
    def warnings(self) -> list[str]:
        """What is doubtful about the curve, and what had to be assumed."""
        height = "an unknown height" if self.height is None else f"{self.height:g} m"
        measured = "not measured at the site"
        if self.density_months:
            measured = f"measured in only {self.density_months} of the 12 calendar months"
        assumptions = {
            f"No hub height was given, so the energy assumes a hub at the height of the "
            f"measurements, {height}. Set it with --hub-height.": self.height_assumed,
            f"The air density was {measured}, so the energy assumes "
            f"{self.gross.mean_density:.3f} kg/m³, {self.density_source}. Set it with "
            "--air-density.": self.density_assumed,
        }
        return [*self.turbine.warnings, *(text for text, made in assumptions.items() if made)]

    def to_dict(self) -> dict[str, Any]:
        """The numbers."""
        return {
            "turbine": self.turbine.name,
            "nameplate_kw": self.turbine.nameplate,
            "gross_annual_mwh": self.gross.annual_mwh,
            "capacity_factor": self.gross.capacity_factor,
            "sensitivity": self.gross.sensitivity,
            "hub_height": self.height,
            "hub_height_assumed": self.height_assumed,
            "air_density": self.gross.mean_density,
            "air_density_source": self.density_source,
            "air_density_assumed": self.density_assumed,
            "p_values": self.p_values.reset_index().to_dict("records"),
            "p_values_leave_out": self.left_out,
        }


def estimate_energy(
    long_term: WindSeries,
    turbine: Turbine,
    uncertainty: Uncertainty,
    *,
    air_density: float | None,
    sources: Sequence[WindSeries],
    height_assumed: bool,
) -> Energy:
    """`sources` are the site and then the references, any of which may hold the air's state."""
    density: float | Floats | None = air_density
    source, measured_months = "as given", 12
    if air_density is None:
        density, source, measured_months = _site_air(sources, long_term)
    gross = gross_energy(long_term, turbine, density)
    return Energy(
        turbine=turbine,
        gross=gross,
        height=long_term.height,
        height_assumed=height_assumed,
        density_source=source,
        density_months=measured_months,
        p_values=uncertainty.p_values(gross.annual_mwh, gross.sensitivity),
        left_out=uncertainty.left_out(energy=True),
    )


def _site_air(
    sources: Sequence[WindSeries], long_term: WindSeries
) -> tuple[Floats | None, str, int]:
    """Each step's density by calendar month, its source, and the months that the site measured.

    The first source with a density sets its level. The months that it lacks follow the seasons of
    a later source, since a winter's air is denser than the year's.
    """
    height = long_term.height or _USUAL_HUB_HEIGHT
    known = [
        (series, by_calendar_month(density.index, density.to_numpy()))
        for series in sources
        if (density := site_density(series.record, height)) is not None
    ]
    if not known:
        return None, "that of the standard atmosphere at sea level", 0
    (first, months), source = known[0], f"from {known[0][0].source}"
    own = ~np.isnan(months)
    whole = next((entry for entry in known if not np.isnan(entry[1]).any()), None)
    if whole and not own.all():
        months = np.where(own, months, whole[1] * np.mean(months[own] / whole[1][own]))
        source += f" with the seasons of {whole[0].source}"
    density = months[calendar_months(long_term.index)]
    return density, source, int(own.sum()) if first is sources[0] else 0

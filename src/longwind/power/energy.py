"""Gross annual energy production (AEP) of one turbine from a long-term wind series."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from longwind.core.arrays import Floats
from longwind.core.climate import by_calendar_month, month_weights
from longwind.core.errors import InputError
from longwind.core.messages import Message, set_by, warning
from longwind.core.series import Record, SeriesLike, WindSeries, as_series
from longwind.core.timestamps import HOUR, YEAR, calendar_months
from longwind.core.turbine import STANDARD_DENSITY, Turbine
from longwind.power.air import checked, density_corrected_power
from longwind.power.losses import NetEnergy
from longwind.power.weather import hub_density, weather_from
from longwind.validation.exceedance import Uncertainty

HOURS_IN_YEAR = YEAR / HOUR

# Large enough to pass over the curve's corners, and of the size of the uncertainties it scales.
_NUDGE = 0.02
_USUAL_HUB_HEIGHT = 100.0


@dataclass(frozen=True)
class GrossEnergy:
    """What one turbine yields in a mean year, before wakes and all other losses.

    Attributes
    ----------
    annual_mwh : float
        The gross AEP [MWh].
    capacity_factor : float
        Mean power over the nameplate.
    sensitivity : float
        The relative change of energy for a relative change of all speeds.
    mean_density : float
        [kg/m³].
    """

    annual_mwh: float
    capacity_factor: float
    sensitivity: float
    mean_density: float


def gross_energy(
    series: SeriesLike, turbine: Turbine, density: float | Floats | None = None
) -> GrossEnergy:
    """Energy from a series at hub height, each calendar month weighted by its days.

    `density` [kg/m³] is one value or one for each step, and 1.225 if None. Steps without one take
    the mean of the others. The curve is corrected from its own density as Svenningsen does,
    and its cut-out stays where it is.
    """
    wind = as_series(series)
    weight = month_weights(wind.index, wind.speed)
    used = weight > 0
    air = checked("density", STANDARD_DENSITY if density is None else density)
    if air.ndim and air.shape != weight.shape:
        raise InputError(f"There are {air.size} densities for {len(weight)} speeds.")
    air = np.broadcast_to(air, weight.shape)[used]
    speed, weight, known = wind.speed[used], weight[used], ~np.isnan(air)
    if not known.any():
        raise InputError("Energy needs at least one step with a speed and an air density.")
    mean_density = float(np.average(air[known], weights=weight[known]))
    air = np.where(known, air, mean_density)
    power = partial(
        density_corrected_power, turbine.curve, curve_density=turbine.density, fixed_cut_out=True
    )
    low, mean, high = (weight @ power(speed * scale, air) for scale in (1 - _NUDGE, 1, 1 + _NUDGE))
    return GrossEnergy(
        annual_mwh=float(mean * HOURS_IN_YEAR / 1000),
        capacity_factor=float(mean / turbine.nameplate),
        sensitivity=float((high - low) / (2 * _NUDGE * mean)) if mean else np.nan,
        mean_density=mean_density,
    )


def site_density(record: Record | None, height: float) -> pd.Series | None:
    """Air density [kg/m³] at `height` [m] on the record's timestamps; None if it cannot be had.

    It comes from the record's density, or else from its temperature and pressure. Implausible
    values are missing.
    """
    if record is None:
        return None
    density = hub_density(weather_from(record), height)
    if density is None or np.isnan(density).all():
        return None
    return pd.Series(density, index=record.table.index, name="density")


def monthly_air(record: Record | None, height: float | None) -> dict[str, Floats]:
    """The ``temperature`` [°C] and the ``density`` at `height` by calendar month, where known."""
    found = {}
    for channel in record.find("temperature")[::-1] if record else ():
        if record and record.table[channel.name].notna().any():
            found["temperature"] = record.table[channel.name] - 273.15
    if (density := site_density(record, height or _USUAL_HUB_HEIGHT)) is not None:
        found["density"] = density
    return {key: by_calendar_month(own.index, own.to_numpy()) for key, own in found.items()}


@dataclass(frozen=True, eq=False, kw_only=True)
class Energy:
    """One turbine's gross annual energy production (AEP), before wakes and all other losses.

    Attributes
    ----------
    p_values : pandas.DataFrame
        ``sigma`` [fraction] and ``P50`` to ``P99`` [MWh a year] over 1, 10 and 20 ``years``.
    left_out : list of str
        What the P-values do not include.
    net : NetEnergy
        After the losses that were given: ``annual_mwh``, ``p_values`` and ``left_out``.
    turbine : Turbine
        The turbine, with its power curve.
    gross : GrossEnergy
        The AEP, the capacity factor, and the sensitivity to speed.
    height : float, optional
        The height of the series, taken as the hub's [m].
    height_assumed : bool
        Whether no hub height was given.
    density_source : str
        Where the air density came from.
    density_months : int
        The number of calendar months for which it was given, or measured at the site.
    """

    turbine: Turbine
    gross: GrossEnergy
    height: float | None
    height_assumed: bool
    density_source: str
    density_months: int
    p_values: pd.DataFrame
    left_out: list[str]
    net: NetEnergy

    @property
    def density_assumed(self) -> bool:
        """Whether any of the year's air density was neither given nor measured at the site."""
        return self.density_months < 12

    def to_dict(self) -> dict[str, Any]:
        """``energy`` of ``result.json``."""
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
            **self.net.to_dict(),
        }


def estimate_energy(
    long_term: WindSeries,
    turbine: Turbine,
    uncertainty: Uncertainty,
    *,
    air_density: float | None,
    sources: Sequence[WindSeries],
    height_assumed: bool,
    losses: Mapping[str, float],
    uncertainties: Mapping[str, float],
) -> Energy:
    """Gross AEP and its P-values, from a long-term series at hub height.

    Without an `air_density` [kg/m³], it is taken from `sources`: the site, then the references.
    """
    given = air_density, "as given", 12
    density, source, measured_months = given if air_density else _site_air(sources, long_term)
    gross = gross_energy(long_term, turbine, density)
    p_values = uncertainty.p_values(gross.annual_mwh, gross.sensitivity)
    return Energy(
        turbine=turbine,
        gross=gross,
        height=long_term.height,
        height_assumed=height_assumed,
        density_source=source,
        density_months=measured_months,
        p_values=p_values,
        net=NetEnergy(p_values, losses, uncertainties, uncertainty.left_out()),
        left_out=uncertainty.left_out(energy=True),
    )


def check_energy(energy: Energy) -> Iterator[Message]:
    """What is doubtful about the power curve, and what had to be assumed."""
    yield from energy.turbine.messages
    if energy.height_assumed:
        height = "an unknown height" if energy.height is None else f"{energy.height:g} m"
        yield warning(
            "energy.hub_height_assumed",
            "No hub height was given, so the energy assumes a hub at the height of the "
            f"measurements, {height}.",
            *set_by("hub_height"),
        )
    if energy.density_assumed:
        measured = "not measured at the site"
        if energy.density_months:
            measured = f"measured in only {energy.density_months} of the 12 calendar months"
        yield warning(
            "energy.density_assumed",
            f"The air density was {measured}, so the energy assumes "
            f"{energy.gross.mean_density:.3f} kg/m³, {energy.density_source}.",
            *set_by("air_density"),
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

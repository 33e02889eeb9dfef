"""Gross annual energy of one turbine from a long-term wind series."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from longwind.core.arrays import Floats
from longwind.core.climate import month_weights
from longwind.core.errors import InputError
from longwind.core.record import Record
from longwind.core.series import SeriesLike, as_series
from longwind.core.timestamps import HOUR, YEAR
from longwind.power.air import STANDARD_DENSITY, checked
from longwind.power.output import density_corrected_power
from longwind.power.turbine import Turbine
from longwind.power.weather import hub_density, weather_from

HOURS_IN_YEAR = YEAR / HOUR

# Large enough to pass over the curve's corners, and of the size of the uncertainties it scales.
_NUDGE = 0.02


@dataclass(frozen=True)
class GrossEnergy:
    """What one turbine yields in a mean year, before wakes and all other losses.

    Attributes
    ----------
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
    the mean of the others. The curve is corrected from its own density as Svenningsen does.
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
    low, mean, high = (
        weight
        @ density_corrected_power(turbine.curve, speed * scale, air, curve_density=turbine.density)
        for scale in (1 - _NUDGE, 1, 1 + _NUDGE)
    )
    return GrossEnergy(
        annual_mwh=float(mean * HOURS_IN_YEAR / 1000),
        capacity_factor=float(mean / turbine.nameplate),
        sensitivity=float((high - low) / (2 * _NUDGE * mean)) if mean else np.nan,
        mean_density=mean_density,
    )


def site_density(record: Record | None, height: float) -> pd.Series | None:
    """Air density [kg/m³] at `height` [m] on the record's stamps; None if it cannot be had.

    It comes from the record's density, or else from its temperature and pressure. Implausible
    values are missing.
    """
    if record is None:
        return None
    density = hub_density(weather_from(record, intervals=False), height)
    if density is None or np.isnan(density).all():
        return None
    return pd.Series(density, index=record.table.index, name="density")

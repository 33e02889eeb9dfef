"""From wind to power. Each step of `longwind.simulate` is a function that can be used alone."""

from longwind.core.power_curve import PowerCurve
from longwind.core.turbine import RatioCurve, Turbine
from longwind.power.air import air_density, pressure_at, temperature_at
from longwind.power.catalogue import find_turbine
from longwind.power.factors import power_factors
from longwind.power.farms import farm_curve, mean_hub_height
from longwind.power.height import between_levels, hourly_exponent, log_profile, power_law
from longwind.power.long_run import long_term_production
from longwind.power.output import coefficient_power, density_corrected_power
from longwind.power.production import clean_power
from longwind.power.scores import score
from longwind.power.smoothing import smooth_curve
from longwind.power.wakes import (
    derive_power_efficiency,
    mean_wind_efficiency,
    wind_efficiency,
    with_efficiency,
)

__all__ = [
    "PowerCurve",
    "RatioCurve",
    "Turbine",
    "air_density",
    "between_levels",
    "clean_power",
    "coefficient_power",
    "density_corrected_power",
    "derive_power_efficiency",
    "farm_curve",
    "find_turbine",
    "hourly_exponent",
    "log_profile",
    "long_term_production",
    "mean_hub_height",
    "mean_wind_efficiency",
    "power_factors",
    "power_law",
    "pressure_at",
    "score",
    "smooth_curve",
    "temperature_at",
    "wind_efficiency",
    "with_efficiency",
]

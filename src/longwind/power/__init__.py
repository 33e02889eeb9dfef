"""From wind to power. Each step of `longwind.simulate` is a function that can be used alone."""

from longwind.core.turbine import PowerCurve, RatioCurve, Turbine
from longwind.power.air import (
    air_density,
    coefficient_power,
    density_corrected_power,
    pressure_at,
    temperature_at,
)
from longwind.power.catalogue import find_turbine
from longwind.power.farms import (
    derive_power_efficiency,
    farm_curve,
    mean_hub_height,
    mean_wind_efficiency,
    smooth_curve,
    wind_efficiency,
    with_efficiency,
)
from longwind.power.height import between_levels, hourly_exponent, log_profile, power_law
from longwind.power.long_run import long_term_production
from longwind.power.production import clean_power, power_factors
from longwind.power.scores import score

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

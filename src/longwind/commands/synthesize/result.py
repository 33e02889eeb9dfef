"""What `synthesize` returns."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from longwind.commands.result import Result
from longwind.core.arrays import Floats
from longwind.core.errors import InputError
from longwind.core.parallel import track
from longwind.synthesis.autoregression import Order, rank_orders
from longwind.synthesis.days import Days
from longwind.synthesis.evaluation import LULL_HOURS, Evaluation, Measures
from longwind.synthesis.farms import SiteFarm, capacity_factors
from longwind.synthesis.model import WindModel, as_frame
from longwind.synthesis.published import fit_site
from longwind.synthesis.records import Records


@dataclass(kw_only=True, eq=False, repr=False)
class Synthesis(Result):
    """Synthetic wind and power, and how they compare with the records.

    `wind`, `power`, `capacity_factors`, `model` and `to_dict` are public. The other attributes
    serve the report.

    Attributes
    ----------
    model : WindModel
        What the wind was drawn from. Its ``save`` keeps it for later runs.
    """

    model: WindModel
    farms: list[SiteFarm]
    records: Records | None
    #: Realisations × sites × `dates` × 24.
    speed: Floats
    dates: Days
    evaluation: Evaluation

    def __repr__(self) -> str:
        return f"<Synthesis of {len(self.speed)} × {self.years} years from {self.model!r}>"

    @property
    def years(self) -> int:
        """The length of each realisation."""
        return int(self.run.settings["years"])

    @cached_property
    def wind(self) -> pd.DataFrame:
        """Hourly speeds [m/s] at the sites' heights, as `WindModel.generate` lays them out."""
        return as_frame(self.speed, self.dates, self.model.sites, "speed")

    @cached_property
    def power(self) -> pd.DataFrame:
        """The farms' hourly output [kW], laid out like `wind`; a single farm is ``power``."""
        capacity = np.array([farm.capacity for farm in self.farms])[:, None, None]
        power = np.empty_like(self.speed)
        for number, run in enumerate(self.speed):
            power[number] = capacity * capacity_factors(self.farms, run, self.dates)
        return as_frame(power, self.dates, self.model.sites, "power")

    @cached_property
    def capacity_factors(self) -> pd.DataFrame:
        """The capacity factor of each farm (columns) in each realisation (rows, from 1)."""
        runs = track(self.speed, "Capacity factors", len(self.speed))
        return pd.DataFrame(
            [capacity_factors(self.farms, run, self.dates).mean(axis=(1, 2)) for run in runs],
            index=pd.RangeIndex(1, len(self.speed) + 1, name="realisation"),
            columns=[site.name for site in self.model.sites],
        )

    @cached_property
    def mean_speeds(self) -> Floats:
        """Each site's mean over all realisations [m/s]."""
        return self.speed.mean(axis=(0, 2, 3))

    @cached_property
    def orders(self) -> dict[str, dict[str, list[Order]]]:
        """By site, the ARMA orders of the published model's daily and hourly series, best first."""
        if self.records is None:
            return {}
        ranked, sites = {}, self.records.sites
        for number, site in enumerate(track(sites, "Ranking ARMA orders", len(sites))):
            try:
                fit = fit_site(self.records, number)
            except InputError:  # the notes say why the published model is left out
                continue
            ranked[site.name] = {"daily": rank_orders(fit.daily), "hourly": rank_orders(fit.hourly)}
        return ranked

    def _numbers(self) -> dict[str, Any]:
        settings, between = self.run.settings, self.evaluation.correlations
        return {
            "method": self.model.method,
            **{key: settings[key] for key in ("preset", "years", "realisations", "seed")},
            "utc_offset": self.model.utc_offset,
            "farms": [self._farm(number) for number in range(len(self.farms))],
            "sites": [self._site(number) for number in range(len(self.farms))],
            "correlations": {label: matrices._asdict() for label, matrices in between.items()},
        }

    def _farm(self, number: int) -> dict[str, Any]:
        farm, factors = self.farms[number], self.capacity_factors.iloc[:, number].to_numpy()
        return {
            "name": farm.site.name,
            "capacity_factor": factors.mean(),
            "capacity_factor_by_realisation": factors,
            "capacity": farm.capacity,
            "turbine": farm.turbine.name,
            "count": farm.count,
            "hub_height": farm.hub_height,
        }

    def _site(self, number: int) -> dict[str, Any]:
        site = self.evaluation.sites[number]
        return {
            "name": site.name,
            "height": self.model.sites[number].height,
            "mean_speed": self.mean_speeds[number],
            "lull_speed": site.lull_speed,
            "statistics": {label: _statistics(own) for label, own in site.measures.items()},
            "errors": {label: own._asdict() for label, own in site.errors.items()},
            "orders": {
                series: [order._asdict() for order in ranking]
                for series, ranking in self.orders.get(site.name, {}).items()
            },
        }


def _statistics(measures: Measures) -> dict[str, Any]:
    return {
        "mean": measures.mean,
        "deviation": measures.deviation,
        "yearly_deviation": measures.yearly_deviation,
        **measures.persistence._asdict(),
        "capacity_factor": measures.capacity_factor,
        "ramp": measures.ramp,
        "mean_lull_hours": measures.mean_lull,
        "lulls_a_year": dict(zip(LULL_HOURS.tolist(), measures.lulls, strict=True)),
        "by_month": measures.by_month,
        "by_hour": measures.by_hour,
    }

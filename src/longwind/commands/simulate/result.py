"""The result of `simulate`."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from longwind.commands.result import Result
from longwind.commands.simulate.schema import Fleet
from longwind.power.fleet.factors import Factors
from longwind.power.fleet.plants import FarmCurve
from longwind.power.fleet.validation import HELD_OUT, ProductionCheck
from longwind.power.fleet.wind import station_diagnostics
from longwind.power.long_run import LongRun

_FEW_PLANTS = 200


@dataclass(kw_only=True, eq=False, repr=False)
class Simulation(Result):
    """The power of a fleet, in each variant that its inputs allow.

    The variants are ``none``, ``speed`` (wind corrected), ``power`` (monthly factors) and
    ``both``. `variant` names the most corrected of them, and `best_variant` the one to use.
    Attributes that are not listed here serve the report, and may change.

    Attributes
    ----------
    power : pandas.DataFrame
        [kW], a column for each variant, by interval start in UTC, with the capacity of the time.
    capacity : pandas.Series
        Installed [kW].
    long_run_power : pandas.DataFrame
        As `power`, with the final capacity throughout.
    long_run : dict
        For each variant, the energy of `long_run_power` [MWh]: ``total_mwh``, ``annual_mwh``, and
        the tables ``monthly`` and ``yearly``.
    regions : pandas.DataFrame
        [kW] in `variant`, a column for each region; without columns if no plant names one.
    plants : pandas.DataFrame
        Each plant's capacity [kW], node, station, and mean hub speed [m/s] and capacity factor
        before monthly factors.
    alternatives : pandas.DataFrame
        As `statistics`, for the uncorrected fleet and each ``[[alternative]]``, on the steps that
        they share.
    """

    name: str
    fleet: Fleet
    weather_name: str
    height_text: str
    uses_catalogue: bool
    power: pd.DataFrame
    capacity: pd.Series
    long_run_power: pd.DataFrame
    long_run: dict[str, LongRun]
    regions: pd.DataFrame
    plants: pd.DataFrame
    factors: Factors
    checks: list[ProductionCheck]
    alternatives: pd.DataFrame
    largest_curve: FarmCurve

    @property
    def variant(self) -> str:
        """The most corrected variant."""
        return str(self.power.columns[-1])

    @cached_property
    def best_variant(self) -> str:
        """The variant with the least RMSE on held-out production; without any, `variant`."""
        errors = [
            {variant: row["rmse"] for variant, row in self.main_scores(check, HELD_OUT).items()}
            for check in self.checks
        ]
        summed = pd.DataFrame(errors).dropna().sum()
        return str(summed.idxmin()) if summed.any() else self.variant

    @property
    def final_capacity(self) -> float:
        """Of all the plants [kW]."""
        return float(self.plants["capacity_kw"].sum())

    @cached_property
    def statistics(self) -> pd.DataFrame:
        """The scores against production; empty without any.

        There is a row for each ``production``, ``sample`` (``fitted`` or ``held-out``), time
        ``scale`` and ``variant``, with the columns of `longwind.power.score`.
        """
        return pd.DataFrame([row for check in self.checks for row in check.statistics()])

    def main_scores(self, check: ProductionCheck, sample: str) -> dict[str, dict[str, Any]]:
        """Each variant's scores on one sample of a production, by day or the next scale."""
        wanted = check.name, sample, check.main_scale
        return {
            row["variant"]: row
            for row in self.statistics.to_dict("records")
            if (row["production"], row["sample"], row["scale"]) == wanted
        }

    @cached_property
    def summaries(self) -> pd.DataFrame:
        """Quartiles and moments of observed and simulated power, and of their differences."""
        return pd.DataFrame([row for check in self.checks for row in check.summaries()])

    @cached_property
    def stations(self) -> pd.DataFrame:
        """Each station's correlation before and after correction, node distance and gaps."""
        return pd.DataFrame([station.facts for station in self.factors.stations])

    @property
    def station_diagnostics(self) -> pd.DataFrame:
        """Whether the stations' correlations go with node distance or with gaps."""
        return station_diagnostics(self.stations).dropna() if len(self.stations) else pd.DataFrame()

    @property
    def station_regions(self) -> pd.DataFrame:
        """The means of `stations` by region."""
        if self.stations.empty:
            return pd.DataFrame()
        columns = ["r_before", "r_after", "gain", "node_km", "missing"]
        return self.stations.groupby("region")[columns].mean().reset_index()

    def totals(self, variant: str) -> dict[str, Any]:
        """A variant's energy over the run, and in a year at the final capacity.

        Parameters
        ----------
        variant : {"none", "speed", "power", "both"}
            One of the columns of `power`.

        Returns
        -------
        dict
            ``energy_mwh``, ``mean_power_kw`` and ``capacity_factor`` with the capacity of the
            time. ``long_run`` has ``total_mwh``, ``annual_mwh``, ``capacity_factor``,
            ``share_of_demand``, and the lowest and highest complete month and year.
        """
        power, long_run = self.power[variant], self.long_run[variant]
        hours = (power.index[1] - power.index[0]).total_seconds() / 3600
        installed, demand = self.capacity[power.notna()].sum(), self.fleet.long_run.demand_gwh
        return {
            "energy_mwh": power.sum() * hours / 1000,
            "mean_power_kw": power.mean(),
            "capacity_factor": power.sum() / installed if installed else np.nan,
            "long_run": {
                "total_mwh": long_run.total_mwh,
                "annual_mwh": long_run.annual_mwh,
                "capacity_factor": self.long_run_power[variant].mean() / self.final_capacity,
                "share_of_demand": demand and long_run.annual_mwh / 1000 / demand,
                **long_run.extremes(),
            },
        }

    def __repr__(self) -> str:
        return (
            f"<Simulation {self.name!r}: {len(self.plants):,} plant(s), {len(self.power):,} steps, "
            f"variants {', '.join(self.power.columns)}>"
        )

    def _numbers(self) -> dict[str, Any]:
        index = self.power.index
        return {
            "name": self.name,
            "first_utc": index[0],
            "last_utc": index[-1],
            "step_minutes": (index[1] - index[0]).total_seconds() / 60,
            "missing_steps": int(self.power[self.variant].isna().sum()),
            "capacity_kw": self.final_capacity,
            "plant_count": len(self.plants),
            "variant": self.variant,
            "best_variant": self.best_variant,
            "variants": {variant: self.totals(variant) for variant in self.power.columns},
            "plants": self.plants.to_dict("records") if len(self.plants) <= _FEW_PLANTS else None,
            "stations": self.stations.to_dict("records"),
            "station_diagnostics": self.station_diagnostics.to_dict("records"),
            "factors": self.factors.to_dict()["parts"],
            "productions": [_production(check) for check in self.checks],
            "statistics": self.statistics.to_dict("records"),
            "alternatives": self.alternatives.to_dict("records"),
        }


def _production(check: ProductionCheck) -> dict[str, Any]:
    keys = ("annual_mwh", "measured_annual_mwh", "form", "forms", "correlation")
    found = check.long_term
    return {
        "name": check.name,
        "source": check.source,
        "samples": check.labels,
        "cleaning": check.counts,
        "long_term": found
        and {**{key: getattr(found, key) for key in keys}, "months": len(found.months)},
    }

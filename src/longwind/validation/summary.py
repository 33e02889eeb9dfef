"""Mean scores, correlations and paired differences of a study's errors.

The errors have a row for each site, method and campaign.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
import pandas as pd

from longwind.core.arrays import Floats
from longwind.core.statistics import correlation

#: Half the width of a 90 % interval, in standard deviations.
INTERVAL_SIGMAS = NormalDist().inv_cdf(0.95)
QUANTITIES = ("speed", "energy")
CONFIDENCE = 0.95
_RESAMPLES = 4000
# Methods that agree by construction still differ by rounding, and do so consistently.
_ROUNDING = 1e-9


def summarise(errors: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    """Mean scores for each combination of the columns `by`; every campaign weighs the same.

    ``campaigns`` counts those that were scored, and ``failed`` the others. ``speed_bias`` and
    ``energy_bias`` are mean errors, ``speed_mae`` and ``energy_mae`` mean absolute errors.
    ``interval_coverage`` is the share of campaigns whose speed error lies within 1.645 ``sigma``.
    """
    speed, sigma = errors["speed_error"], errors["sigma"]
    held = (speed.abs() <= INTERVAL_SIGMAS * sigma).astype(float).where(sigma.notna())
    groups = errors.assign(
        failed=speed.isna(), speed=speed.abs(), energy=errors["energy_error"].abs(), held=held
    ).groupby(list(by), observed=True)
    return groups.agg(
        campaigns=("speed", "count"),
        failed=("failed", "sum"),
        speed_bias=("speed_error", "mean"),
        speed_mae=("speed", "mean"),
        energy_bias=("energy_error", "mean"),
        energy_mae=("energy", "mean"),
        rmse=("rmse", "mean"),
        distribution_error=("distribution_error", "mean"),
        direction_error=("direction_error", "mean"),
        sigma=("sigma", "mean"),
        interval_coverage=("held", "mean"),
    ).reset_index()


def side_by_side(errors: pd.DataFrame, quantity: str) -> pd.DataFrame:
    """The errors in speed or energy, with a row for each campaign and a column for each method."""
    wide = errors.set_index(["months", "site", "start", "method"])[f"{quantity}_error"].unstack()
    return wide[list(errors["method"].unique())]


def error_correlations(errors: pd.DataFrame, *, by_site: bool = False) -> pd.DataFrame:
    """Pearson's r between each pair of methods' errors, over the campaigns that both scored.

    There is a row for each campaign length and pair, and with `by_site` for each site too. The
    columns ``speed`` and ``energy`` hold r, which is NaN for fewer than three ``campaigns``.
    """
    keys = ["site", "months"] if by_site else ["months"]
    rows = []
    for key, group in errors.groupby(keys, observed=True):
        tables = [side_by_side(group, quantity) for quantity in QUANTITIES]
        speed, energy = (table.to_numpy().T for table in tables)
        for (i, first), (j, second) in combinations(enumerate(tables[0].columns), 2):
            shared = np.count_nonzero(~np.isnan(speed[i] + speed[j]))
            found = correlation(speed[i], speed[j]), correlation(energy[i], energy[j])
            rows.append([*key, first, second, shared, *found])
    return pd.DataFrame(rows, columns=[*keys, "first", "second", "campaigns", *QUANTITIES])


class Difference(NamedTuple):
    """A mean difference and its 95 % interval, which is NaN for fewer than two sites."""

    sites: int
    campaigns: int
    difference: float = math.nan
    low: float = math.nan
    high: float = math.nan

    @property
    def significant(self) -> bool:
        """Whether the interval lies wholly to one side of zero."""
        return self.low > _ROUNDING or self.high < -_ROUNDING


def mean_difference(sums: Floats, counts: Floats, seed: int = 0) -> Difference:
    """Pool each site's sum and count of paired differences, and bootstrap over the sites.

    A site's campaigns overlap and share its drift, so sites are the units that are resampled.
    Percentiles of the resampled means are much too narrow for few sites. The interval is therefore
    the mean ± t(n − 1)·s·√(n/(n − 1)), with s their deviation and n the number of sites; for sites
    with equally many campaigns, that is the paired t interval of the site means.
    """
    from scipy.special import stdtrit

    sums, counts = sums[counts > 0], counts[counts > 0]
    sites, campaigns = len(counts), int(counts.sum())
    mean = float(sums.sum() / campaigns) if campaigns else math.nan
    if sites < 2:
        return Difference(sites, campaigns, mean)
    draws = _draws(sites, seed)
    deviation = np.std(draws @ sums / (draws @ counts)) * math.sqrt(sites / (sites - 1))
    reach = float(stdtrit(sites - 1, (1 + CONFIDENCE) / 2) * deviation)
    return Difference(sites, campaigns, mean, mean - reach, mean + reach)


@lru_cache(maxsize=4)
def _draws(sites: int, seed: int) -> Floats:
    """How often each site (columns) is drawn in each resample (rows)."""
    rng = np.random.default_rng(seed)
    return rng.multinomial(sites, np.full(sites, 1 / sites), _RESAMPLES).astype(float)


def paired_differences(errors: pd.DataFrame, seed: int = 0) -> pd.DataFrame:
    """The ``first`` method's mean absolute error minus the ``second``'s, as a `Difference`.

    There is a row for each campaign length, quantity and pair. Only campaigns that both methods
    scored count.
    """
    rows = []
    for months, group in errors.groupby("months"):
        for quantity in QUANTITIES:
            table = side_by_side(group, quantity).abs()
            # In the order of their names, so that the order in the study does not matter.
            site = pd.factorize(table.index.get_level_values("site").astype(str), sort=True)[0]
            for first, second in combinations(table.columns, 2):
                gaps = table[first].to_numpy() - table[second].to_numpy()
                sums = np.bincount(site, np.nan_to_num(gaps)).astype(float)
                counts = np.bincount(site, ~np.isnan(gaps)).astype(float)
                found = mean_difference(sums, counts, seed)
                rows.append([months, quantity, first, second, *found, found.significant])
    columns = ["months", "quantity", "first", "second", *Difference._fields, "significant"]
    return pd.DataFrame(rows, columns=columns)

"""Weather stations as the source of speed factors, after Gruber (2017)."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from longwind.core.climate import by_month
from longwind.core.geodesy import distance
from longwind.core.series import WindSeries
from longwind.core.statistics import concurrent, correlation
from longwind.core.timestamps import HOUR, month_numbers
from longwind.power.scores import correlation_test
from longwind.prepare.faults import covering, spells


def clean_station(
    series: WindSeries, *, stuck_hours: float = 120, min_month_coverage: float = 0.0
) -> tuple[WindSeries, float, float]:
    """The series without long runs of one value and thin months; the shares missing and removed.

    Runs of `stuck_hours` or more go, unless that is 0. Both shares are of the whole period.
    """
    speed = np.where(series.speed < 0, np.nan, series.speed)
    valid = np.flatnonzero(~np.isnan(speed))
    if stuck_hours:
        first, last = spells(np.diff(speed[valid]) == 0)
        long = (last + 1 - first) * series.step.value >= stuck_hours * HOUR
        speed[valid[covering(first[long], last[long] + 1, len(valid))]] = np.nan
    thin = by_month(series.index, speed, series.step)["coverage"].to_numpy() < min_month_coverage
    months = month_numbers(series.index)
    speed[thin[months - months[0]]] = np.nan
    expected = max((series.index[-1] - series.index[0]) // series.step + 1, len(speed))
    removed = len(valid) - np.count_nonzero(~np.isnan(speed))
    clean = replace(series, frame=series.frame.assign(speed=speed))
    return clean, 1 - len(valid) / expected, removed / expected


class StationChoice(NamedTuple):
    """A site's nearest station, its distance [km], and why it is refused; empty if it is not."""

    station: int
    distance: float
    refusal: str


def choose_station(
    site: tuple[float, float],
    positions: ArrayLike,
    correlations: ArrayLike,
    *,
    min_correlation: float = 0.5,
    max_distance: float = 80.0,
) -> StationChoice:
    """Judge the station nearest to a site; the next one is never tried.

    It is accepted if it lies less than `max_distance` [km] from the site, and its correlation
    after correction is at least `min_correlation`. Positions are latitude and longitude.
    """
    distances = distance(*site, *np.asarray(positions, dtype=float).T)
    nearest = int(np.nan_to_num(distances, nan=np.inf).argmin())
    refusal = ""
    if distances[nearest] >= max_distance:
        refusal = "too far"
    elif not np.asarray(correlations)[nearest] >= min_correlation:
        refusal = "low correlation"
    return StationChoice(nearest, float(distances[nearest]), refusal)


def station_diagnostics(stations: pd.DataFrame) -> pd.DataFrame:
    """Whether r before and after correction, or its gain, goes with node distance or with gaps."""
    rows = []
    for measure in ("r_before", "r_after", "gain"):
        for cause in ("node_km", "missing"):
            x, y = concurrent(*stations[[measure, cause]].to_numpy(dtype=float).T)
            r = correlation(x, y)
            rows.append((measure, cause, len(x), r, *correlation_test(r, len(x))))
    return pd.DataFrame(rows, columns=["measure", "against", "n", "r", "t", "p"])

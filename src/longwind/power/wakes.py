"""Wake losses as efficiencies of a whole farm, after Haas (2019)."""

from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from longwind.core.arrays import Floats
from longwind.core.climate import group_mean, ratio
from longwind.core.errors import InputError, require_choice
from longwind.core.power_curve import PowerCurve
from longwind.core.turbine import RatioCurve, with_close_points
from longwind.power.catalogue import packaged_rows, row_points

_BINS = np.arange(51) / 2


@cache
def wind_efficiency(name: str = "dena-mean") -> RatioCurve:
    r"""A published wind efficiency curve, which expresses a farm's wake losses as lost wind speed.

    Parameters
    ----------
    name : str, default "dena-mean"
        ``dena-mean`` is the mean of 12 German farms, and ``knorr-mean`` of 2,364.
        ``dena-extreme-1`` and ``-2``, and ``knorr-extreme-1`` to ``-3``, are single farms.

    Returns
    -------
    RatioCurve
        The wind efficiency :math:`\eta` [fraction] against the free wind speed at the hub.

    Notes
    -----
    The efficiency lowers the speed before it enters the power curve:

    .. math:: P_\mathrm{net}(v) = P(v\,\eta(v))

    The curves are sampled at whole m/s from those that windpowerlib 0.2.2 digitised. They stay
    within 0.002 of them for the means, and within 0.005 for single farms.

    References
    ----------
    Kohler, S., Agricola, A.-C. and Seidl, H. (2010). *dena-Netzstudie II. Integration erneuerbarer
    Energien in die deutsche Stromversorgung im Zeitraum 2015–2020 mit Ausblick 2025*. Deutsche
    Energie-Agentur.

    Knorr, K. (2016). *Modellierung von raum-zeitlichen Eigenschaften der Windenergieeinspeisung
    für wetterdatenbasierte Windleistungssimulationen*. Dissertation, Universität Kassel.
    """
    rows = {row["name"]: row for row in packaged_rows("wind_efficiency.csv")}
    require_choice("wind efficiency curve", name, rows)
    return RatioCurve(*row_points(rows[name]))


def with_efficiency(curve: PowerCurve, efficiency: float | RatioCurve) -> PowerCurve:
    r"""A farm's power curve after wake losses that are given as a share of the power.

    Parameters
    ----------
    curve : PowerCurve
        The curve without wake losses.
    efficiency : float or RatioCurve
        The power efficiency :math:`\eta`: a fraction above 0 and at most 1, or a curve of them
        against wind speed. It is not the curve of `wind_efficiency`, which acts on the speed.

    Returns
    -------
    PowerCurve
        Power after wake losses [kW].

    Notes
    -----
    At each of the curve's points,

    .. math:: P_\mathrm{net}(v_i) = \eta(v_i)\,P(v_i)

    For a curve of efficiencies, a table with points more than 1.5 m/s apart first gets one at each
    whole speed between them.

    References
    ----------
    Haas, S. (2019). *Implementation and validation of an open source model for generating wind
    feed-in time series*. Master's thesis, TU Berlin.
    """
    if isinstance(efficiency, RatioCurve):
        curve = with_close_points(curve)
        return PowerCurve(curve.speed, curve.power * efficiency(curve.speed))
    if not 0 < efficiency <= 1:
        raise InputError(f"An efficiency is a fraction above 0 and at most 1, not {efficiency:g}.")
    return PowerCurve(curve.speed, curve.power * efficiency)


def derive_power_efficiency(
    speed: ArrayLike,
    first_row: ArrayLike,
    farm: ArrayLike,
    count: float,
    *,
    years: ArrayLike | None = None,
    limit: float = 1.0,
) -> pd.DataFrame:
    r"""A farm's power efficiency curve, from its measured power and that of its upwind turbines.

    Parameters
    ----------
    speed : array_like
        Wind speed at the first row, that is at the turbines that stand upwind [m/s].
    first_row : array_like
        The mean power of one such turbine [kW].
    farm : array_like
        The power of the whole farm [kW].
    count : float
        The number of turbines in the farm.
    years : array_like, optional
        Each step's year. With it, the curve is the mean of the yearly curves.
    limit : float, default 1
        Steps with a higher efficiency are presumed curtailed, and dropped. A limit of 1 also drops
        one side of the noise, and so lowers the curve.

    Returns
    -------
    pandas.DataFrame
        The ``efficiency`` [fraction] and the ``count`` of steps, indexed by ``speed`` in bins of
        0.5 m/s centred on 0 to 25 m/s. Empty bins are interpolated, or 1 at either end.

    Notes
    -----
    A bin's efficiency is the mean, over its steps with first-row power above zero, of

    .. math:: \eta = \frac{P_\mathrm{farm}}{n\,P_\mathrm{first\ row}}

    For `with_efficiency`, make the result a ``RatioCurve(table.index, table["efficiency"])``.

    References
    ----------
    Haas, S. (2019). *Implementation and validation of an open source model for generating wind
    feed-in time series*. Master's thesis, TU Berlin.
    """
    speeds, free, total = (np.asarray(values, dtype=float) for values in (speed, first_row, farm))
    efficiency = ratio(total, count * free)
    used = (efficiency <= limit) & (free > 0) & (speeds >= 0) & (speeds < 25.25)
    if not used.any():
        raise InputError("No step has a first-row speed and power together with the farm's power.")
    bins, efficiency = np.floor(2 * speeds[used] + 0.5).astype(int), efficiency[used]
    year = np.zeros(len(bins)) if years is None else np.asarray(years)[used]
    curves = []
    for one in np.unique(year):
        means = group_mean(efficiency[year == one], bins[year == one], len(_BINS))
        filled = ~np.isnan(means)
        curves.append(np.interp(_BINS, _BINS[filled], means[filled], 1.0, 1.0))
    return pd.DataFrame(
        {"efficiency": np.mean(curves, axis=0), "count": np.bincount(bins, minlength=len(_BINS))},
        index=pd.Index(_BINS, name="speed"),
    )


def mean_wind_efficiency(
    efficiency: ArrayLike, nameplates: ArrayLike, frequencies: ArrayLike
) -> Floats:
    r"""A farm's wind efficiency, from that of each turbine in each wind direction.

    Parameters
    ----------
    efficiency : array_like
        Each turbine's wind speed over the free wind speed [fraction]. The last two axes are
        direction and turbine; an axis of speeds may precede them.
    nameplates : array_like
        Each turbine's rated power [kW].
    frequencies : array_like
        How often the wind comes from each direction, in any unit.

    Returns
    -------
    numpy.ndarray
        The farm's wind efficiency [fraction], for each speed if there is such an axis.

    Notes
    -----
    With frequencies :math:`f_d` and rated powers :math:`C_k`,

    .. math:: \eta = \frac{\sum_d \sum_k f_d\,C_k\,\eta_{dk}}{\sum_d f_d \sum_k C_k}

    Haas (2019) prints a turbine's ratio :math:`\eta_{dk}` upside down.

    References
    ----------
    Haas, S. (2019). *Implementation and validation of an open source model for generating wind
    feed-in time series*. Master's thesis, TU Berlin.
    """
    by_direction = np.average(np.asarray(efficiency, float), -1, np.asarray(nameplates, float))
    return np.average(by_direction, -1, np.asarray(frequencies, float))


def thrust_efficiency(thrust: RatioCurve, factor: float) -> RatioCurve:
    """The wind efficiency 1 − `factor`·cₜ(v)."""
    return RatioCurve(thrust.speed, np.maximum(1 - factor * thrust.ratio, 0.0))

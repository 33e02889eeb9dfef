"""From turbines to a farm, after Haas (2019): one curve and height, smoothing, and wakes."""

import math
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from longwind.core.arrays import Floats
from longwind.core.climate import group_mean, ratio
from longwind.core.errors import InputError, require_choice
from longwind.core.statistics import find_root, rmse
from longwind.core.turbine import PowerCurve, RatioCurve, with_close_points
from longwind.core.weibull import Weibull
from longwind.power.catalogue import packaged_rows, row_points
from longwind.power.height import log_profile

#: The `sigma` and `turbulence` of Staffell and Pfenninger: σ = 0.6 + 0.2·v.
STAFFELL_PFENNINGER = (0.6, 0.2)

_BINS = np.arange(51) / 2


def farm_curve(
    curves: Sequence[PowerCurve], counts: Sequence[float], *, ramp: float = 0.5
) -> PowerCurve:
    r"""One power curve for the turbines of a farm, or for the farms of a cluster.

    Parameters
    ----------
    curves : sequence of PowerCurve
        The curve of each turbine type, or of each farm.
    counts : sequence of float
        How many there are of each; fractions are allowed.
    ramp : float, default 0.5
        The distance past its last point at which a curve reaches zero [m/s]; at least 0.01 is used.

    Returns
    -------
    PowerCurve
        Total power [kW], at every speed that one of the curves has.

    Notes
    -----
    .. math:: P_\mathrm{farm}(v) = \sum_k n_k\,P_k(v)

    Each curve first gets a point at (0, 0), and its closing ramp. So the sum can yield a little
    below cut-in and above cut-out, unlike a lone turbine. It includes no wake losses.

    References
    ----------
    Haas, S. (2019). *Implementation and validation of an open source model for generating wind
    feed-in time series*. Master's thesis, TU Berlin.
    """
    closed = [_closed(curve, max(ramp, 1e-2)) for curve in curves]
    speed = np.unique(np.concatenate([curve.speed for curve in closed]))
    powers = [count * curve(speed) for curve, count in zip(closed, counts, strict=True)]
    return PowerCurve(speed, np.sum(powers, axis=0))


def mean_hub_height(
    heights: ArrayLike, capacities: ArrayLike, *, logarithmic: bool = True
) -> float:
    r"""The height at which to take the wind for a `farm_curve`.

    Parameters
    ----------
    heights : array_like
        The hub height of each turbine type or farm [m].
    capacities : array_like
        The installed capacity of each [kW].
    logarithmic : bool, default True
        Average the logarithms of the heights, and not the heights themselves.

    Returns
    -------
    float
        The mean hub height, weighted by capacity [m].

    Notes
    -----
    .. math::

        \bar h = \exp\frac{\sum_k C_k \ln h_k}{\sum_k C_k}
        \qquad\text{or}\qquad
        \bar h = \frac{\sum_k C_k\,h_k}{\sum_k C_k}

    References
    ----------
    Haas, S. (2019). *Implementation and validation of an open source model for generating wind
    feed-in time series*. Master's thesis, TU Berlin.
    """
    values, weights = np.asarray(heights, dtype=float), np.asarray(capacities, dtype=float)
    if np.ptp(values) == 0:
        return float(values[0])
    if logarithmic:
        return float(np.exp(np.average(np.log(values), weights=weights)))
    return float(np.average(values, weights=weights))


def curve_at_height(
    curve: PowerCurve, hub_height: float, height: float, roughness: float
) -> PowerCurve:
    """The curve against the speed at `height` instead of `hub_height`, by the log profile."""
    return PowerCurve(log_profile(height, curve.speed, hub_height, roughness), curve.power)


def _closed(curve: PowerCurve, ramp: float) -> PowerCurve:
    speed, power = curve.speed, curve.power
    if speed[0] > 0:
        speed, power = np.append(0.0, speed), np.append(0.0, power)
    if power[-1] != 0:
        speed, power = np.append(speed, speed[-1] + ramp), np.append(power, 0.0)
    return PowerCurve(speed, power)


def smooth_curve(
    curve: PowerCurve,
    *,
    turbulence: float = 0.0,
    sigma: float = 0.0,
    shift: float | Weibull = 0.0,
    block: float = 0.5,
    reach: float = 15.0,
    normalise: bool = False,
) -> PowerCurve:
    r"""Average a power curve over the spread of wind speeds that turbines in an area see.

    Parameters
    ----------
    curve : PowerCurve
        The curve of a turbine, a farm or a cluster.
    turbulence : float, default 0
        The turbulence intensity :math:`I`, as a fraction.
    sigma : float, default 0
        The part :math:`\sigma_0` of the spread that is the same at all speeds [m/s]. It or
        `turbulence` must be above zero. Staffell and Pfenninger (2016) take 0.6 m/s, with a
        `turbulence` of 0.2.
    shift : float or Weibull, default 0
        :math:`\mu` [m/s], which moves the curve towards higher speeds. Given a distribution of
        speeds, it is chosen within ±3 m/s so that the mean power stays as it was.
    block : float, default 0.5
        The step :math:`\Delta` of the sum [m/s].
    reach : float, default 15
        The half-width :math:`W` of the sum [m/s].
    normalise : bool, default False
        Make the weights sum to 1, which they fail to do where :math:`\sigma` nears :math:`W`.

    Returns
    -------
    PowerCurve
        At the curve's own speeds, and at further ones up to `reach` beyond its end.

    Notes
    -----
    With :math:`\sigma = \sigma_0 + I v`, and :math:`u` in steps of :math:`\Delta`,

    .. math::

        P_s(v) = \sum_{u = v - W}^{v + W} \frac{\Delta\,P(u)}{\sigma \sqrt{2 \pi}}
                 \exp\left(-\frac{(v - u - \mu)^2}{2 \sigma^2}\right)

    Where :math:`\sigma` is below :math:`0.6\,\Delta`, these weights do not sum to 1, and unless
    they are normalised the sum takes steps of :math:`\sigma / 2`. A table with points more than
    1.5 m/s apart first gets one at each whole speed between them.

    References
    ----------
    Nørgaard, P. and Holttinen, H. (2004). A multi-turbine power curve approach. *Nordic Wind Power
    Conference*, Chalmers University of Technology.

    Staffell, I. and Pfenninger, S. (2016). Using bias-corrected reanalysis to simulate current and
    future wind power output. *Energy*, 114, 1224–1239. https://doi.org/10.1016/j.energy.2016.08.068

    Haas, S. (2019). *Implementation and validation of an open source model for generating wind
    feed-in time series*. Master's thesis, TU Berlin.
    """
    if min(turbulence, sigma) < 0 or turbulence + sigma == 0 or not 0 < block <= reach:
        raise InputError("Smoothing needs a turbulence or a sigma above 0, and 0 < block ≤ reach.")
    curve = with_close_points(curve)
    spacing = curve.speed[-1] - curve.speed[-2]
    added = np.arange(1, math.ceil(reach / spacing - 1e-9) + 1)
    speed = np.append(curve.speed, curve.speed[-1] + spacing * added)
    offsets = -reach + block * np.arange(math.floor(2 * reach / block + 1e-9) + 1)
    padded = PowerCurve(speed, np.append(curve.power, 0 * added))
    around = padded(speed[:, None] + offsets)
    spread = sigma + turbulence * speed
    width = np.where(spread > 0, spread, np.inf)[:, None]
    narrow = (spread < 0.6 * block) & (not normalise)
    sigmas = np.linspace(-4, 4, 17)
    bell = np.exp(-0.5 * sigmas**2)

    def shifted(by: float) -> PowerCurve:
        weight = block * np.exp(-0.5 * ((offsets + by) / width) ** 2) / (width * math.tau**0.5)
        if normalise:
            weight /= np.maximum(weight.sum(axis=1, keepdims=True), 1e-300)
        fine = padded(speed[:, None] - by + spread[:, None] * sigmas) @ bell / bell.sum()
        return PowerCurve(speed, np.where(narrow, fine, (weight * around).sum(axis=1)))

    if not isinstance(shift, Weibull):
        return shifted(shift)
    speeds = np.arange(0.005, 50, 0.01)
    frequency = shift.density(speeds)

    def loss(by: float) -> float:
        return float(frequency @ (curve(speeds) - shifted(by)(speeds)))

    return shifted(find_root(loss, -3, 3))


def fit_sigma(simulate: Callable[[float], Floats], measured: Floats) -> float:
    """The constant σ [m/s] for which ``simulate(σ)`` comes closest to the `measured` power."""
    from scipy.optimize import minimize_scalar

    if np.isnan(rmse(simulate(1.0), measured)):
        raise InputError("Fitting sigma needs steps with both simulated and measured power.")
    search = {"bounds": (0.3, 5.0), "method": "bounded", "options": {"xatol": 1e-3}}
    return float(minimize_scalar(lambda sigma: rmse(simulate(sigma), measured), **search).x)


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

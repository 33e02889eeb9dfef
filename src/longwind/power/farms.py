"""One curve and one hub height for several turbines, after Haas (2019)."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from longwind.core.power_curve import PowerCurve
from longwind.power.height import log_profile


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

"""Smoothing a power curve for the spread of speeds over an area, after Haas (2019)."""

import math
from collections.abc import Callable

import numpy as np

from longwind.core.arrays import Floats
from longwind.core.errors import InputError
from longwind.core.power_curve import PowerCurve
from longwind.core.solve import find_root
from longwind.core.statistics import rmse
from longwind.core.turbine import with_close_points
from longwind.core.weibull import Weibull

#: The `sigma` and `turbulence` of Staffell and Pfenninger: σ = 0.6 + 0.2·v.
STAFFELL_PFENNINGER = (0.6, 0.2)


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
        Make the weights sum to 1, which they fail to do where :math:`\sigma` is below about
        :math:`\Delta / 2`.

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

    Where :math:`\sigma` is zero, so is :math:`P_s`. A table with points more than 1.5 m/s apart
    first gets one at each whole speed between them.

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
    around = PowerCurve(speed, np.append(curve.power, 0 * added))(speed[:, None] + offsets)
    spread = sigma + turbulence * speed
    width = np.where(spread > 0, spread, np.inf)[:, None]

    def shifted(by: float) -> PowerCurve:
        weight = block * np.exp(-0.5 * ((offsets + by) / width) ** 2) / (width * math.tau**0.5)
        if normalise:
            weight /= np.maximum(weight.sum(axis=1, keepdims=True), 1e-300)
        return PowerCurve(speed, (weight * around).sum(axis=1))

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

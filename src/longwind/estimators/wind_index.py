"""The wind index: the site is assumed as far from its long-term energy as the reference is."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Literal, Self, TypeAlias

import numpy as np
from pydantic import Field

from longwind.core.arrays import Floats
from longwind.core.climate import month_weights
from longwind.core.errors import InputError
from longwind.core.messages import warning
from longwind.core.series import WindSeries
from longwind.core.statistics import clip_keeping_sums, find_root
from longwind.core.turbine import PowerCurve, generic_energy
from longwind.estimators.base import Estimator
from longwind.estimators.description import Description, Parameter
from longwind.estimators.grouped import period_means
from longwind.estimators.moments import Moments
from longwind.prepare.pairing import Pairs

IndexForm: TypeAlias = Literal["whole", "monthly", "regression"]


def long_term_from_months(site: Floats, index: Floats, form: IndexForm = "whole") -> float:
    """The site's long-term mean energy from its monthly means and the months' `index`.

    The index is a fraction: the reference's energy in the month over its long-term mean.
    ``whole`` divides the mean by the mean index, ``monthly`` averages the months after dividing
    each by its own, and ``regression`` reads the least-squares line at an index of 1.
    """
    needed = 3 if form == "regression" else 1
    if len(site) < needed or not (index > 0).all():
        raise InputError(
            f"The wind index's {form} form needs {needed} well-covered concurrent month(s) with "
            f"some energy in the reference, and there are {np.count_nonzero(index > 0)}."
        )
    if form == "regression":
        return index_line(site, index)[0]
    return float(site.mean() / index.mean() if form == "whole" else np.mean(site / index))


def index_line(site: Floats, index: Floats) -> tuple[float, float]:
    """The least-squares line's value at an index of 1, and its slope."""
    slope = float(np.nan_to_num(Moments.of(index, site).slope("linear")[0]))
    return float(site.mean() + slope * (1 - index.mean())), slope


def scale_and_offset(
    speed: Floats, weight: Floats, mean: float, energy: float, power: Callable[[Floats], Floats]
) -> tuple[float, float, float]:
    """m and b for which max(m·x + b, 0) has that weighted `mean` and that mean `power`.

    Also returns the relative error that is left in the energy. Of several solutions, the one
    nearest to a plain scale is taken.
    """
    # A thousand equally likely speeds stand for the record, which keeps the search quick.
    order = np.argsort(speed)
    area = np.append(0.0, np.cumsum((speed * weight)[order]))
    levels = np.linspace(0, 1, 1001)
    sample = np.diff(np.interp(levels, np.append(0.0, np.cumsum(weight[order])), area)) * 1000
    group, total = np.zeros(1000, dtype=np.intp), np.array([1000 * mean])

    def mapped(scale: float) -> Floats:
        return clip_keeping_sums(scale * sample, total, group)

    def excess(scale: float) -> float:
        return float(power(mapped(scale)).mean() / energy - 1)

    scales = mean / sample.mean() * np.geomspace(0.25, 4, 17)
    errors = np.array([excess(scale) for scale in scales])
    crossings = np.flatnonzero(errors[:-1] * errors[1:] <= 0)
    scale = scales[np.abs(errors).argmin()]
    if len(crossings):
        at = crossings[np.abs(crossings - 7.5).argmin()]
        sign = 1 if errors[at] <= errors[at + 1] else -1
        scale = find_root(lambda m: sign * excess(m), scales[at], scales[at + 1])
    return float(scale), float(mapped(scale)[-1] - scale * sample[-1]), excess(scale)


@dataclass(kw_only=True, eq=False)
class WindIndex(Estimator):
    r"""The wind index: the site is taken to be as far from its long-term energy as the reference.

    It uses no directions. The long term is the reference given to `fit`.

    Parameters
    ----------
    form : {"whole", "monthly", "regression"}, default "whole"
        ``whole`` applies one index to the concurrent period. ``monthly`` divides each month by its
        own index and averages them. ``regression`` reads the least-squares line of the site's
        monthly energy on the index at 100 %.
    power_curve : pair of lists, optional
        A turbine's speeds [m/s] and powers [kW], in place of the generic min(u, 13)².

    Attributes
    ----------
    energy_ : float
        The site's long-term mean of the power curve [kW, or m²/s² with the generic curve].
    mean_speed_ : float
        The site's long-term mean speed [m/s].
    reference_index_ : float
        :math:`I_{Rc}` [%].
    site_index_ : float
        :math:`I_{Sf}` [%].
    correction_ : float
        C [-].

    Notes
    -----
    With W the mean of the power curve at the reference R or the site S, over the full record f or
    the concurrent steps c, the site's long-term energy in the ``whole`` form is :math:`C W_{Sf}`:

    .. math:: I_{Rc} = 100 \frac{W_{Rc}}{W_{Rf}}, \qquad I_{Sf} = I_{Rc} \frac{W_{Sf}}{W_{Sc}},
        \qquad C = \frac{100}{I_{Sf}}

    The predicted series is the reference with the scale and offset that give both that energy and
    the mean speed of the same index taken on speed.

    References
    ----------
    Svensson, E. (2012). *Performance of long term wind estimation method at wind power
    development*. Master's thesis, Chalmers University of Technology.
    """

    name = "wind-index"
    _in_words = (
        "takes the site's energy to have been as far from its long-term mean as the reference's "
        "was, and scales and offsets the reference's speeds to match"
    )
    _stored_keys = "reference_index_ site_index_ correction_ energy_ mean_speed_ scale_ offset_"
    form: IndexForm = "whole"
    power_curve: Annotated[Sequence[Sequence[float]], Field(min_length=2, max_length=2)] | None = (
        None
    )

    def _with_power_curve(self, curve: PowerCurve) -> Self:
        lists = [curve.speed.tolist(), curve.power.tolist()]
        return replace(self, power_curve=lists) if self.power_curve is None else self

    def _fit(self, pairs: Pairs) -> None:
        power = generic_energy if self.power_curve is None else PowerCurve(*self.power_curve)
        first = pairs.references[0]
        valid = ~np.isnan(first.speed)
        speed, weight = first.speed[valid], month_weights(first.index, first.speed)[valid]
        if not (power(pairs.x).any() and power(pairs.y).any()):
            raise InputError("The concurrent wind never reaches the power curve's cut-in speed.")
        full = float(weight @ power(speed))
        self.reference_index_ = 100 * float(power(pairs.x).mean()) / full
        whole_record = np.nanmean(power(pairs.site.speed)) / power(pairs.y).mean()
        self.site_index_ = self.reference_index_ * float(whole_record)
        self.correction_ = 100 / self.site_index_
        self.energy_ = self._long_term(pairs, power, full)
        self.mean_speed_ = self._long_term(pairs, lambda u: u, float(weight @ speed))
        self.scale_, self.offset_, error = scale_and_offset(
            speed, weight, self.mean_speed_, self.energy_, power
        )
        if abs(error) > 0.005:
            self.warnings_.append(
                warning(
                    "fit.energy_missed",
                    "No scale and offset give both the wind index's mean speed and its energy; the "
                    f"series has that mean, and its energy differs by {100 * error:+.1f} %.",
                )
            )

    def _long_term(self, pairs: Pairs, power: Callable[[Floats], Floats], full: float) -> float:
        site, reference = power(pairs.y), power(pairs.x)
        if self.form != "whole":
            _, _, (site, reference) = period_means(pairs, "month", (site, reference))
            return long_term_from_months(site, reference / full, self.form)
        return float(site.mean() * full / reference.mean())

    def _predict(self, references: Sequence[WindSeries]) -> Floats:
        return self.scale_ * references[0].speed + self.offset_

    def _describe_fit(self) -> Description:
        parameters = [
            Parameter("Reference's index while concurrent", self.reference_index_, "%", 1),
            Parameter("Site's index over its record", self.site_index_, "%", 1),
            Parameter("Whole-period correction of energy", self.correction_),
            Parameter("Scale on the reference's speed", self.scale_),
            Parameter("Offset", self.offset_, "m/s", 2, signed=True),
        ]
        return Description(self._in_words, parameters)

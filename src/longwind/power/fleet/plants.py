"""Plants, and the curves that turn the wind at their hubs into their power."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from longwind.core.arrays import Floats
from longwind.core.errors import InputError
from longwind.core.messages import Option
from longwind.core.turbine import PowerCurve, RatioCurve, Turbine
from longwind.core.weibull import Weibull
from longwind.io.options import Position
from longwind.power.air import coefficient_power, density_corrected_power, without_cut_out
from longwind.power.farms import (
    STAFFELL_PFENNINGER,
    curve_at_height,
    farm_curve,
    mean_hub_height,
    smooth_curve,
    with_efficiency,
)
from longwind.power.fleet.settings import Power, SavedFit, Smoothing, Wakes
from longwind.power.height import turbulence_from_roughness


class TurbineGroup(NamedTuple):
    """Turbines of one type and hub height [m]; the count may be a fraction."""

    turbine: Turbine
    number: float
    hub_height: float

    @property
    def capacity(self) -> float:
        """[kW]."""
        return self.number * self.turbine.nameplate


@dataclass(frozen=True, eq=False, kw_only=True)
class Plant:
    """A farm or a lone turbine. It runs from `commissioned`, or throughout.

    Plants whose wind comes from the same long-term correction share one `fit` object.
    """

    name: str
    groups: tuple[TurbineGroup, ...]
    wakes: Wakes
    position: Position | None = None
    region: str = ""
    commissioned: pd.Timestamp | None = None
    fit: SavedFit | None = None

    @property
    def capacity(self) -> float:
        """[kW]."""
        return sum(group.capacity for group in self.groups)

    @property
    def is_lone(self) -> bool:
        """Whether it is at most one turbine."""
        return sum(group.number for group in self.groups) <= 1

    @property
    def applied_wakes(self) -> Wakes:
        """Its `wakes`, unless they spare a lone turbine."""
        return Wakes() if self.is_lone and not self.wakes.lone_turbines else self.wakes


@dataclass(frozen=True, eq=False)
class FarmCurve:
    """Turbines that share a hub speed: one type in a plant, a farm, or a cluster.

    `curve` is that of them all, with smoothing and the losses of power in it. `power_loss`
    repeats those losses for a power-coefficient curve, which belongs to the first of `groups`.
    """

    groups: tuple[TurbineGroup, ...]
    height: float
    curve: PowerCurve
    wind_loss: RatioCurve | None
    power_loss: RatioCurve
    rules: Power

    @property
    def capacity(self) -> float:
        """[kW]."""
        return sum(group.capacity for group in self.groups)

    def power(self, speed: Floats, density: float | Floats) -> Floats:
        """Output [kW] at the free speed at `height`."""
        rules, (turbine, number, _) = self.rules, self.groups[0]
        if self.wind_loss:
            speed = speed * self.wind_loss(speed)
        if rules.curve == "coefficient":
            if turbine.coefficient is None or turbine.diameter is None:
                raise InputError(
                    f"'power.curve' is \"coefficient\", but {turbine.name} lacks a "
                    "power-coefficient curve or a 'diameter'."
                )
            power = coefficient_power(turbine.coefficient, turbine.diameter, speed, density)
            power *= number * self.power_loss(speed)
        elif rules.density_correction == "none":
            power = self.curve(speed)
        else:
            power = density_corrected_power(
                self.curve,
                speed,
                density,
                rules.density_correction,
                curve_density=turbine.density,
                fixed_cut_out=rules.fixed_cut_out,
            )
        return np.minimum(power, self.capacity) if rules.cap_at_nameplate else power

    def efficiencies(self) -> dict[str, RatioCurve]:
        """The wake efficiencies that are not 1 throughout."""
        losses = {"Wind efficiency": self.wind_loss, "Power efficiency": self.power_loss}
        return {name: loss for name, loss in losses.items() if loss and (loss.ratio != 1).any()}


@dataclass(frozen=True)
class FarmCurveBuilder:
    """Builds the curves of a site with a mean `roughness` length [m]."""

    rules: Power
    smoothing: Smoothing | None
    roughness: float | None

    def build(self, plants: Sequence[Plant]) -> list[FarmCurve]:
        """One curve for each turbine type of a plain sum, else one for all the `plants`."""
        if self.rules.aggregation == "sum":
            return [self._curve([(plant, (group,))]) for plant in plants for group in plant.groups]
        return [self._curve([(plant, plant.groups) for plant in plants])]

    def _curve(self, farms: list[tuple[Plant, tuple[TurbineGroup, ...]]]) -> FarmCurve:
        groups = tuple(group for _, own in farms for group in own)
        if self.rules.needs_density and len({group.turbine.density for group in groups}) > 1:
            raise InputError(
                "Curves for different air densities cannot be added before a density correction.",
                remedy=["Set ", Option("power.aggregation", "sum", in_file=True), "."],
            )
        height = self._mean_height(groups)
        curves = [self._farm(plant, own, height) for plant, own in farms]
        curve = self._sum(curves, [1.0] * len(curves)) if len(curves) > 1 else curves[0]
        wakes = farms[0][0].applied_wakes
        return FarmCurve(
            groups,
            height,
            self._smoothed(curve, "cluster", height),
            wakes.wind_loss(groups[0].turbine),
            wakes.power_loss(),
            self.rules,
        )

    def _farm(self, plant: Plant, groups: tuple[TurbineGroup, ...], height: float) -> PowerCurve:
        own_height = self._mean_height(groups)
        curves = [self._smoothed(self._type(g, height), "turbine", own_height) for g in groups]
        if self.rules.aggregation == "sum" or (plant.is_lone and len(groups) == 1):
            curve = PowerCurve(curves[0].speed, groups[0].number * curves[0].power)
        else:
            curve = self._sum(curves, [group.number for group in groups])
        curve = self._smoothed(curve, "farm", own_height)
        return with_efficiency(curve, plant.applied_wakes.power_loss())

    def _type(self, group: TurbineGroup, height: float) -> PowerCurve:
        curve = group.turbine.curve
        if self.rules.hold_above_cut_out:
            curve = without_cut_out(curve)
        if self.rules.shift_to_mean_height and group.hub_height != height:
            roughness = self._roughness("'power.shift_to_mean_height'")
            curve = curve_at_height(curve, group.hub_height, height, roughness)
        return curve

    def _sum(self, curves: list[PowerCurve], counts: list[float]) -> PowerCurve:
        return farm_curve(curves, counts, ramp=self.rules.ramp)

    def _mean_height(self, groups: Sequence[TurbineGroup]) -> float:
        return mean_hub_height(
            [group.hub_height for group in groups],
            [group.capacity for group in groups],
            logarithmic=self.rules.mean_height == "logarithmic",
        )

    def _smoothed(self, curve: PowerCurve, level: str, height: float) -> PowerCurve:
        rules = self.smoothing
        if rules is None or rules.on != level or isinstance(rules.sigma, str):
            return curve
        sigma, turbulence = rules.sigma or 0.0, rules.turbulence or 0.0
        if rules.method == "staffell-pfenninger":
            sigma, turbulence = STAFFELL_PFENNINGER
        elif not sigma + turbulence:
            roughness = self._roughness("Without 'smoothing.turbulence', smoothing")
            turbulence = turbulence_from_roughness(height, roughness)
        wind = Weibull(rules.weibull_scale, rules.weibull_shape) if rules.weibull_scale else None
        return smooth_curve(
            curve,
            turbulence=turbulence,
            sigma=sigma,
            shift=wind or rules.shift,
            block=rules.block,
            reach=rules.reach,
            normalise=rules.normalise,
        )

    def _roughness(self, user: str) -> float:
        if self.roughness is None:
            raise InputError(
                f"{user} needs a roughness length, and the weather has none.",
                remedy=["Set ", Option("height.roughness", in_file=True), " in m."],
            )
        return self.roughness

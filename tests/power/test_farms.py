"""Smoothing, wakes and farm curves, against the worked examples."""

from functools import partial

import numpy as np
import pytest

from longwind import InputError
from longwind.core.weibull import Weibull
from longwind.power import (
    PowerCurve,
    RatioCurve,
    derive_power_efficiency,
    farm_curve,
    find_turbine,
    log_profile,
    mean_hub_height,
    mean_wind_efficiency,
    smooth_curve,
    wind_efficiency,
    with_efficiency,
)
from longwind.power.air import without_cut_out
from longwind.power.farms import curve_at_height, fit_sigma, thrust_efficiency

E82, V80 = find_turbine("E-82/2000").curve, find_turbine("V80-2.0").curve
SPEEDS = [4, 8, 12, 16, 25, 28]


def test_smoothing_by_turbulence_and_by_staffell_pfenninger():
    expected = [90.66, 865.35, 1848.62, 2035.18, 1133.45, 565.67]
    assert smooth_curve(E82, turbulence=0.15)(SPEEDS) == pytest.approx(expected, abs=0.005)
    expected = [122.94, 910.89, 1710.65, 1955.48, 1089.41, 689.89]
    smooth = smooth_curve(E82, sigma=0.6, turbulence=0.2)
    assert smooth(SPEEDS) == pytest.approx(expected, abs=0.005)
    assert smooth.speed[-1] == 40
    assert smooth_curve(V80, turbulence=0.15).power[0] == 0


def test_a_coarse_table_is_treated_as_the_same_curve_in_whole_speeds():
    coarse = PowerCurve([3, 8, 12, 25], [0, 900, 2000, 2000])
    fine = PowerCurve(np.arange(3, 26), coarse(np.arange(3, 26)))
    speeds, efficiency = np.arange(0, 40, 0.3), RatioCurve([5, 14], [0.8, 1])
    for step in (
        partial(smooth_curve, turbulence=0.1),
        partial(with_efficiency, efficiency=efficiency),
    ):
        assert step(coarse)(speeds) == pytest.approx(step(fine)(speeds))


def test_output_held_in_storms_survives_smoothing():
    held = smooth_curve(without_cut_out(V80), turbulence=0.1)
    assert held([22, 25, 30, 40]) == pytest.approx(2000, rel=1e-3)


def test_a_positive_shift_moves_the_curve_to_higher_speeds():
    assert smooth_curve(E82, turbulence=0.15, shift=0.5)(8) == pytest.approx(718.88, abs=0.005)


def test_the_shift_that_keeps_mean_output():
    solved = smooth_curve(E82, turbulence=0.15, shift=Weibull(8, 2))(8)
    low, high = (smooth_curve(E82, turbulence=0.15, shift=mu)(8) for mu in (-0.0485, -0.0495))
    assert low < solved < high


@pytest.mark.parametrize("spread", [{"sigma": 0.1}, {"sigma": 0.2}, {"turbulence": 0.01}])
def test_a_narrow_spread_leaves_the_curve_nearly_as_it_is(spread):
    speeds = np.arange(4.0, 20.0)
    assert smooth_curve(E82, **spread)(speeds) == pytest.approx(E82(speeds), abs=15)
    assert smooth_curve(E82, **spread, shift=0.2)(8) == pytest.approx(E82(7.8), abs=5)


def test_normalised_weights_sum_to_one():
    flat = PowerCurve(np.arange(40), np.ones(40))
    assert smooth_curve(flat, sigma=0.2, normalise=True)(20) == pytest.approx(1)
    with pytest.raises(InputError, match="turbulence or a sigma"):
        smooth_curve(flat)


def test_sigma_is_recovered():
    def simulate(sigma):
        return smooth_curve(E82, sigma=sigma)(np.arange(2, 20, 0.3))

    assert fit_sigma(simulate, simulate(1.7)) == pytest.approx(1.7, abs=0.01)


def test_the_three_kinds_of_wake_loss():
    assert with_efficiency(E82, 0.8)(8) == pytest.approx(652)
    efficiency = RatioCurve([0, 5, 10, 25], [1, 0.8, 0.9, 1])
    assert with_efficiency(E82, efficiency)(8) == pytest.approx(700.9)
    speed = 8 * wind_efficiency()(8)
    assert (speed, E82(speed)) == (pytest.approx(7.592), pytest.approx(699.5, abs=0.05))
    assert wind_efficiency("knorr-extreme-3")([8, 40]) == pytest.approx([0.682, 0.959])
    with pytest.raises(InputError, match="at most 1"):
        with_efficiency(E82, 80)


def test_efficiency_from_records():
    records = [5.0, 5.1, 6.0, 6.1, 7.0], [100, 100, 200, 200, 0], [160, 180, 360, 420, 50]
    curve = derive_power_efficiency(*records, 2)
    assert list(curve["efficiency"][[4.5, 5, 5.5, 6, 6.5]]) == pytest.approx(
        [1, 0.85, 0.875, 0.9, 1]
    )
    assert list(curve["count"][[5, 5.5, 6]]) == [2, 0, 1]
    assert derive_power_efficiency(*records, 2, limit=1.1)["efficiency"][6] == pytest.approx(0.975)


def test_efficiency_bins_include_their_lower_edge_and_years_weigh_alike():
    curve = derive_power_efficiency([4.75] * 3, [100] * 3, [60, 60, 90], 1, years=[1, 1, 2])
    assert curve["efficiency"][5] == pytest.approx(0.75)


def test_building_a_wind_efficiency():
    assert mean_wind_efficiency([[1, 0.9], [0.9, 1]], [2, 3], [75, 25]) == pytest.approx(0.945)
    assert thrust_efficiency(RatioCurve([8], [0.8]), 0.1)(8) == pytest.approx(0.92)


def test_a_farm_of_two_types():
    height = mean_hub_height([108, 68], [12000, 6000])
    assert height == pytest.approx(92.566, abs=5e-4)
    assert mean_hub_height([108, 68], [2, 1], logarithmic=False) == pytest.approx(94.667, abs=5e-4)
    curve = farm_curve([E82, V80], [6, 3])
    assert curve([8, 25.25]) == pytest.approx([6960, 9150])
    assert farm_curve([E82, V80], [6, 3], ramp=0)(25.25) == 0
    speed = log_profile(height, 7, 50, 0.1)
    assert speed == pytest.approx(7.6937, abs=5e-5)
    assert curve([speed, speed * wind_efficiency()(speed)]) == pytest.approx(
        [6225.9, 5257.1], abs=0.05
    )
    assert curve_at_height(V80, 68, height, 0.1).speed[8] == pytest.approx(8.3783, abs=5e-5)

"""Height, air and power. The figures are the theses', or agree with windpowerlib 0.2.2."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from longwind import InputError
from longwind.power import (
    PowerCurve,
    RatioCurve,
    air_density,
    between_levels,
    coefficient_power,
    density_corrected_power,
    find_turbine,
    hourly_exponent,
    log_profile,
    power_law,
    pressure_at,
    temperature_at,
)
from longwind.power.air import without_cut_out
from longwind.power.height import turbulence_from_roughness

E82, V80 = find_turbine("E-82/2000"), find_turbine("V80-2.0")


def digits(expected, places):
    return pytest.approx(expected, abs=0.51 * 10**-places)


def test_hourly_exponent_serves_upward_and_downward():
    exponent, stood_in = hourly_exponent(6, 10 + 2, 8, 50)
    assert (exponent, stood_in) == (digits(0.2016, 4), 0)
    assert power_law(108, 8, 50, exponent) == digits(9.3435, 4)
    assert power_law(10, 8, 50, exponent) == digits(5.7835, 4)


def test_hourly_exponent_in_calms_forest_and_gaps():
    upper = [0, 8, 8, 8, 4]
    exponent, stood_in = hourly_exponent([3, 0, 6, np.nan, 6], [10, 10, 49, 10, 10], upper, 50)
    assert stood_in == 2
    speed = power_law(100, upper, 50, exponent)
    np.testing.assert_allclose(speed[:4], [0, 8 * 2 ** (1 / 7), 8 * 2 ** (1 / 7), np.nan])
    assert exponent[4] < 0


def test_two_heights_give_less_than_the_log_law_over_rough_land():
    exponent, _ = hourly_exponent(6, 10, 8, 100)
    assert exponent == digits(0.125, 3)
    assert power_law(150, 8, 100, exponent) == digits(8.42, 2)
    assert log_profile(150, 8, 100, 1.0) == digits(8.70, 2)


def test_profiles_from_one_level():
    assert log_profile(100, 5, 10, 0.15) == digits(7.7414, 4)
    assert log_profile(100, 5, 10, 0.15, 0.7 * 5) == digits(8.5789, 4)
    assert power_law(100, 5, 10, 0.2) == digits(7.9245, 4)
    assert power_law(100, 5, 10, roughness=0.15) == digits(7.1246, 4)
    assert power_law(100, 5, 10) == digits(6.9475, 4)
    assert turbulence_from_roughness(108, [0.1, 0.2]) == digits(0.1520, 4)


@pytest.mark.parametrize(("roughness", "displacement"), [(0, 0), (0.15, 9.9), ([0.1, 12], 0)])
def test_log_profile_refuses_impossible_ground(roughness, displacement):
    with pytest.raises(InputError, match="roughness length"):
        log_profile(100, 5, 10, roughness, displacement)


def test_between_levels():
    assert [between_levels(h, 5, 10, 8, 80) for h in (60, 100)] == digits([7.1429, 8.8571], 4)
    found = [between_levels(h, 5, 10, 8, 80, logarithmic=True) for h in (60, 100)]
    assert found == digits([7.5850, 8.3219], 4)
    assert between_levels(200, 8, 10, 1, 80) == 0


def test_air_at_the_hub():
    temperature, pressure = temperature_at(100, 283.15), pressure_at(100, 101000)
    assert (temperature, pressure) == (digits(282.513, 3), 99750)
    assert air_density(temperature, pressure) == digits(1.23002, 5)
    assert air_density(temperature, pressure, "ideal-gas") == digits(1.23000, 5)


@pytest.mark.parametrize(("values", "unit"), [((10, 101000), "°C"), ((283, 1010), "hPa")])
def test_air_in_other_units_is_refused(values, unit):
    with pytest.raises(InputError, match=unit):
        air_density(*values)


def test_power_curve_ends_at_the_cut_out():
    assert V80.curve([3, 3.5, 7.5, 25, 25.01, 40]) == digits([0, 33.15, 573.5, 2000, 0, 0], 2)
    assert 29 * V80.curve(7.5) == 16631.5


def test_holding_ignores_a_table_that_ends_in_zeros():
    assert list(without_cut_out(find_turbine("E-101/3050").curve)([26, 40, 300])) == [3000] * 3


def test_power_coefficients():
    power = coefficient_power(E82.coefficient, 82, [0.5, 8, 13, 26, np.nan], 1.225)
    assert power[1] == digits(811.50, 2)
    np.testing.assert_allclose(power, [0, 811.5, 2060.9, 0, np.nan], atol=0.05)
    assert coefficient_power(E82.coefficient, 82, 13, 1.225, cap=2000) == 2000
    with pytest.raises(InputError, match="Betz"):
        coefficient_power(RatioCurve([1, 2], [0.1, 0.6]), 82, 8, 1.225)


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("pitch", [289.92, 1439.04, 1908.11]),
        ("stall", [288.24, 1418.78, 1777.96]),
        ("svenningsen", [289.92, 1383.10, 1855.38]),
    ],
)
def test_density_corrections(kind, expected):
    assert density_corrected_power(E82.curve, [6, 10, 12], 1.1, kind) == digits(expected, 2)
    speed = np.arange(0, 30, 0.25)
    unchanged = density_corrected_power(E82.curve, speed, 1.225, kind)
    np.testing.assert_allclose(unchanged, E82.curve(speed))
    for fixed in (False, True):
        gaps = [np.nan, 8, 30], [1.2, np.nan, np.nan]
        assert np.isnan(density_corrected_power(E82.curve, *gaps, kind, fixed_cut_out=fixed)).all()
    with pytest.raises(InputError, match="density"):
        density_corrected_power(E82.curve, 8, None, kind)


def test_cut_out_moves_with_density_unless_fixed():
    density = [1.1, 1.1, 1.3, 1.3]
    moved = density_corrected_power(E82.curve, [26.85, 26.87, 24.02, 24.04], density)
    fixed = density_corrected_power(E82.curve, [25, 25.01] * 2, density, fixed_cut_out=True)
    assert list(moved) == list(fixed) == [2050, 0, 2050, 0]


@given(st.lists(st.floats(0.05, 4), min_size=2, max_size=40), st.floats(0.5, 1.9))
def test_svenningsen_equals_moving_every_point(gaps, density):
    points = np.cumsum(gaps)
    curve = PowerCurve(points, 100 + 50 * np.sin(points))
    speed = np.linspace(0.013, 1.8 * points[-1], 200)
    moved = points * (1.225 / density) ** np.interp(points, [7.5, 12.5], [1 / 3, 2 / 3])
    expected = np.interp(speed, moved, curve.power, 0, 0)
    np.testing.assert_allclose(density_corrected_power(curve, speed, density), expected, atol=1e-7)

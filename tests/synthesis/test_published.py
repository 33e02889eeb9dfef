"""The published model and its preset, against values worked from Laslett et al. (2016)."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from longwind import InputError
from longwind.synthesis.autoregression import unit_scale
from longwind.synthesis.days import cell_means, dates_of_years, shifted, through_the_year
from longwind.synthesis.farms import TURBINES, capacity_factors, farm_turbine
from longwind.synthesis.model import draw
from longwind.synthesis.options import DrawOptions
from longwind.synthesis.preset import FARMS, PresetSite, preset_farms, preset_model
from longwind.synthesis.published import heavy_tailed, light_tailed
from longwind.synthesis.site import ShearTable, day_and_night, fit_shear, sunrise_and_sunset
from longwind.synthesis.waves import SeaBreezeWaves, Waves, diurnal_term

DATES = dates_of_years(2001, 40)
COLLGAR = FARMS[5]


def run(model, dates):
    speed = draw(model, DrawOptions(years=len(dates) // 365))[0][0]
    return speed, capacity_factors(preset_farms(), speed, dates)


@pytest.fixture(scope="module")
def main_run():
    return run(preset_model(), DATES)


def test_farm_curve_spot_values():
    speeds = np.array([3.5, 6, 8.6, 12, 17, 23.5, 25, 28, 40])
    expected = [0, 0.146, 0.5, 0.895, 1, 0.875, 0.5, 0, 0]
    assert TURBINES["V90"].curve(speeds) == approx(expected, abs=5e-4)


def test_farm_curve_steps_where_storms_begin_before_full_output():
    assert TURBINES["V82"].curve(np.array([17.49, 17.5])) == approx([1.0, 0.986], abs=5e-4)


@pytest.mark.parametrize("name", ["v90", "MM92/2050"])
def test_farm_curves_keep_gaps_and_reach_the_nameplate(name):
    calm, gap, strong = farm_turbine(name).curve(np.array([1.0, np.nan, 17.0]))
    assert (calm, strong) == approx((0, 1), abs=0.01)
    assert np.isnan(gap)


def test_collgar_hourly_process():
    hourly = preset_model().process.sites[5].hourly
    assert hourly.coefficients == approx([1.328, -0.626, 0.115], abs=5e-4)
    assert hourly.scale == approx(0.442, abs=5e-4)


def test_collgar_sun_and_shear_in_january():
    rise, sunset = sunrise_and_sunset(COLLGAR.latitude, COLLGAR.longitude, 8)
    assert (rise[0], sunset[0]) == approx((5.33, 19.17), abs=5e-3)
    in_utc = preset_farms()[5].site.shear.exponent(np.full((1, 24), 7.0), DATES[:1])[0]
    assert np.roll(in_utc, 8)[[0, 8, 12, 20]] == approx([0.311, 0.110, 0.040, 0.221], abs=5e-4)


def test_correlation_of_the_daily_draws():
    mixing = preset_model().process.mixing
    found = mixing @ mixing.T
    assert found[[0, 2, 1], [1, 3, 5]] == approx([0.998, 0.504, 0.244], abs=5e-4)
    assert np.diag(found) == approx(1)


def test_capacities_are_the_papers():
    capacities = [farm.capacity / 1000 for farm in preset_farms()]
    assert capacities == approx([13.8, 21.6, 55, 79.2, 89.1, 206], abs=0.05)


def test_capacity_factors_of_the_six_farms(main_run):
    factors = main_run[1].mean(axis=(1, 2))
    assert factors == approx([0.317, 0.318, 0.374, 0.331, 0.359, 0.343], abs=0.015)
    assert factors == approx([0.32, 0.32, 0.38, 0.33, 0.36, 0.34], abs=0.015)


def test_wind_seasons_and_daily_cycle_of_the_six_farms(main_run):
    speed, factor = main_run
    assert speed.mean(axis=(1, 2)) == approx([7.69, 7.69, 7.02, 6.73, 7.03, 6.55], abs=0.08)
    assert speed.std(axis=(1, 2)) == approx([2.92, 2.92, 2.51, 2.49, 2.51, 2.47], abs=0.06)
    cells = np.array([cell_means(shifted(own, 8), DATES) for own in factor])
    assert cells[:, 0].mean(axis=1) == approx([0.26, 0.26, 0.50, 0.44, 0.49, 0.42], abs=0.03)
    assert cells[:, 6].mean(axis=1) == approx([0.37, 0.37, 0.30, 0.27, 0.29, 0.26], abs=0.03)
    assert cells.mean(axis=1).argmax(axis=1) == approx([16, 17, 19, 19, 19, 23], abs=1)
    between = np.corrcoef(factor.reshape(6, -1))
    assert between[[0, 2, 1], [1, 3, 5]] == approx([0.94, 0.40, 0.13], abs=0.03)


def test_capacity_factors_of_the_normal_residual_baseline():
    factors = run(preset_model(method="normal-residual"), dates_of_years(2001, 20))[1]
    expected = [0.317, 0.318, 0.374, 0.331, 0.359, 0.344]
    assert factors.mean(axis=(1, 2)) == approx(expected, abs=0.015)


def test_shapes_and_capacity_factors_of_the_weibull_baseline():
    model = preset_model(method="weibull")
    assert model.process.shape == approx([2.84, 2.84, 3.03, 2.95, 3.04, 2.88], abs=0.08)
    # Independent hours leave little to chance, so two years will do.
    factors = run(model, dates_of_years(2001, 2))[1].mean(axis=(1, 2))
    assert factors == approx([0.324, 0.325, 0.373, 0.330, 0.358, 0.341], abs=0.015)


def test_residual_transform():
    normal = stats.norm.ppf((np.arange(200_000) + 0.5) / 200_000)
    residual = heavy_tailed(normal)
    assert residual.std() == approx(0.99, abs=0.005)
    assert stats.kurtosis(residual, fisher=False) == approx(3.7, abs=0.05)
    assert light_tailed(residual) == approx(normal)
    laplace = stats.laplace.ppf(stats.norm.cdf(normal), scale=0.5**0.5)
    assert light_tailed(laplace, 1.0).std() == approx(0.297, abs=5e-4)


def test_unit_scale_is_the_papers_and_refuses_explosive_processes():
    assert unit_scale(np.array([0.523237, -0.160552])) == approx(0.88102, abs=1e-4)
    with pytest.raises(InputError, match="not stationary"):
        unit_scale(np.array([0.7, 0.4]))


def test_season_is_linear_between_mid_months_and_wraps():
    season = through_the_year(np.arange(12.0), dates_of_years(2001, 1))
    assert season[[14, 43, 349]] == approx([0, 1, 11])
    assert season[[0, 364]] == approx([11 * 14 / 30, 11 * 15 / 30])


def wave(peak, period):
    return diurnal_term(Waves(np.array([peak, 12.0]), np.array([period, 6.0]), np.array([2, 0.0])))


def test_a_morning_crest_leads_its_trough_and_a_later_one_follows_it():
    assert wave(8.0, 12.0)[0, [4, 8, 14, 18]] == approx([0, 2, -2, 0])
    assert wave(18.0, 12.0)[0, [8, 12, 18, 22]] == approx([0, -2, 2, 0])


def test_a_wave_runs_into_the_next_day_but_never_begins_before_its_own():
    assert wave(26.0, 12.0)[[0, 1], [20, 2]] == approx([-2, 2])
    assert wave(12.0, 36.0)[0, [0, 4, 12, 16]] == approx([0, -2, 2, 0], abs=0.01)


def test_sea_breeze_peaks_by_branch():
    # At the coast at 35° S in January: sea breeze at 16.5 h, thresholds 0.825 and 1.315.
    draws = np.array([[-2, -1, 0.5, 1, 2], np.zeros(5), np.zeros(5)])
    waves = SeaBreezeWaves(latitude=-35, coast_distance=0)
    found = waves.draw(np.zeros(5, int), np.full(5, 7.0), draws)
    assert found.peak == approx([13.3425, 2.025, 18, 8.025, 15.3425])
    assert found.period == approx([16, 24, 16, 16, 16])


def test_shear_fit_recovers_the_published_form():
    dates = DATES[:365]
    gamma = np.array([0.004, 0.05, 0.08, 0.01])
    day, night = (table[dates.astype("M8[M]").astype(int) % 12] for table in day_and_night(50, 10))
    speed = np.random.default_rng(0).uniform(4, 12, (365, 24))
    alpha = 0.2 + day * (gamma[0] * (speed - 5) - gamma[1])
    alpha += night * (gamma[2] + gamma[3] * (8 - speed))
    upper = speed * 2**alpha
    assert fit_shear(speed, 40, upper, 80, dates, (50, 10)).exponent(speed, dates) == approx(alpha)
    unplaced = fit_shear(upper, 80, speed, 40, dates, None).exponent(upper, dates)
    assert unplaced.mean(axis=0) == approx(alpha.mean(axis=0))
    assert fit_shear(speed / 5, 40, upper, 80, dates, None) is None


def test_shear_stays_within_its_limits():
    shear = ShearTable(offset=np.full((12, 24), 0.9), slope=np.full((12, 24), -0.1))
    found = shear.exponent(np.arange(24.0)[None], DATES[:1])
    assert found[0, [0, 5, 20]] == approx([0.7, 0.4, 0])


@pytest.mark.parametrize(
    ("key", "value"),
    [("latitude", -35.5), ("latitude", 31), ("coast_distance", -1), ("mean_speed", np.nan)],
)
def test_impossible_sites_are_refused(key, value):
    with pytest.raises(InputError, match=f"Collgar: '{key}' is"):
        PresetSite.parse(dict(COLLGAR) | {key: value}, Path(), "Collgar")


def test_sites_outside_the_region_get_a_warning():
    assert preset_model().warnings == ()
    for place in ({"latitude": -27.0}, {"longitude": 140.0}):
        assert (
            preset_model([COLLGAR.changed(**place)]).messages[0].code == "synthesis.outside_region"
        )

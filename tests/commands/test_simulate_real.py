"""Kelmarsh: the chain against windpowerlib, and the corrections against real production."""

import numpy as np
import pandas as pd
import pytest

import longwind as lw

TYPES = [("E-82/2000", 6, 108), ("E-126/4200", 3, 135)]
ROUGHNESS = 0.15
ALL = {"roughness": ROUGHNESS}


@pytest.fixture(scope="module")
def year(real_data, tmp_path_factory):
    """A year of ERA5, as a file and as windpowerlib wants it."""
    era5 = pd.read_csv(real_data / "kelmarsh" / "era5.csv", index_col=0).iloc[:8760]
    path = tmp_path_factory.mktemp("era5") / "era5.csv"
    era5.to_csv(path)
    columns = {
        ("wind_speed", 10): era5["speed_10m"],
        ("wind_speed", 100): era5["speed_100m"],
        ("temperature", 2): era5["temperature_c"] + 273.15,
        ("pressure", 0): era5["pressure_pa"],
        ("roughness_length", 0): ROUGHNESS,
    }
    return {"path": path, "stamp": "start"}, pd.DataFrame(columns).reset_index(drop=True)


@pytest.mark.parametrize(
    ("ours", "theirs", "tolerance"),
    [
        ({"preset": "H", "height": ALL}, {}, 1e-9),
        ({"height": ALL | {"method": "hellman"}}, {"wind_speed_model": "hellman"}, 1e-9),
        (
            {"height": ALL | {"method": "log-profile", "obstacle_height": 5}},
            {"obstacle_height": 5},
            1e-9,
        ),
        (
            {"height": {"method": "linear"}},
            {"wind_speed_model": "interpolation_extrapolation"},
            1e-9,
        ),
        (
            {"height": {"method": "logarithmic"}},
            {"wind_speed_model": "log_interpolation_extrapolation"},
            1e-9,
        ),
        (
            {
                "preset": "H",
                "height": ALL,
                "air": {"law": "ideal-gas"},
                "power": {"density_correction": True},
            },
            {"density_model": "ideal_gas", "density_correction": True},
            1e-9,
        ),
        (
            {"height": ALL | {"method": "log-profile"}, "power": {"curve": "coefficient"}},
            {"power_output_model": "power_coefficient_curve"},
            1e-4,  # windpowerlib's standard pressure is 101330 Pa
        ),
    ],
)
def test_one_turbine_agrees_with_windpowerlib(year, ours, theirs, tolerance):
    peer = pytest.importorskip("windpowerlib")
    turbine = peer.WindTurbine(108, turbine_type="E-82/2000")
    expected = peer.ModelChain(turbine, **theirs).run_model(year[1]).power_output / 1000
    farm = {"turbine": "E-82/2000", "count": 1, "hub_height": 108}
    power = lw.simulate({"weather": year[0], "farm": farm, **ours}).power["none"]
    np.testing.assert_allclose(power, expected, rtol=tolerance, atol=1e-6)


@pytest.mark.parametrize(
    ("ours", "theirs", "kilowatts"),
    [
        ({"wakes": {}}, {"wake_losses_model": None}, 1e-6),
        ({"wakes": {"efficiency": 0.8}}, {"wake_losses_model": "wind_farm_efficiency"}, 1e-6),
        (
            {"wakes": {}, "smoothing": {"method": "staffell-pfenninger"}},
            {
                "wake_losses_model": None,
                "smoothing": True,
                "standard_deviation_method": "Staffell_Pfenninger",
            },
            # It appends its zeros 1 m/s apart and we 0.5, which shows only in a gale.
            25,
        ),
        # Our efficiency curve is sampled from its finer one, to within 0.002.
        ({}, {"wake_losses_model": "dena_mean"}, 0.002 * 10 * 4500),
    ],
)
def test_a_farm_agrees_with_windpowerlib(year, ours, theirs, kilowatts):
    peer = pytest.importorskip("windpowerlib")
    groups = [peer.WindTurbine(h, turbine_type=name).to_group(n) for name, n, h in TYPES]
    chain = peer.TurbineClusterModelChain(peer.WindFarm(groups, efficiency=0.8), **theirs)
    expected = chain.run_model(year[1]).power_output / 1000
    farm = {"types": [{"turbine": name, "count": n, "hub_height": h} for name, n, h in TYPES]}
    fleet = {"weather": year[0], "farm": farm, "preset": "haas", "height": ALL, **ours}
    power = lw.simulate(fleet).power["none"]
    np.testing.assert_allclose(power, expected, atol=kilowatts)
    assert power.sum() == pytest.approx(expected.sum(), rel=1e-3)


@pytest.mark.parametrize("correction", [{}, {"fit_period": "odd-weeks"}])
def test_corrections_halve_the_daily_error_on_even_weeks(real_data, correction):
    folder = real_data / "kelmarsh"
    result = lw.simulate(
        {
            "weather": {"path": folder / "era5.csv", "stamp": "instant"},
            "farm": {"turbine": "MM92/2050", "count": 6, "hub_height": 78.5},
            "production": {"path": folder / "production.csv", "column": "power_kw", "unit": "kW"},
            "correction": correction,
        }
    )
    days = result.statistics.query("sample == 'held-out' and scale == 'day'").set_index("variant")
    rmse = days["relative_rmse"]
    assert (rmse["none"], days["ratio"]["none"]) == pytest.approx((0.381, 1.257), abs=0.002)
    assert rmse["power"] <= 0.195
    assert rmse.min() <= 0.175

"""The chain from weather to power, without measurements."""

import json

import numpy as np
import pandas as pd
import pytest
from fleet_cases import E82, FARM, hours, merra, said, table, wind
from in_process import command

import longwind as lw
from longwind.power.fleet import engine

DAY = hours("2020-01-01", "2020-01-02")
TYPES = [
    {"turbine": "E-82/2000", "count": 6, "hub_height": 108},
    {"turbine": "V80-2.0", "capacity_mw": 6, "hub_height": 68},
]


@pytest.fixture
def steady(tmp_path):
    """The first step's power under a steady weather."""

    def run(columns, farm=FARM, **tables):
        path = table(tmp_path / "w.csv", DAY, **columns)
        return lw.simulate({"weather": path, "farm": farm, **tables})

    return run


def first(result, column="none"):
    return result.power[column].iloc[0]


@pytest.mark.parametrize(
    ("columns", "height", "speed"),
    [
        ({"speed_10m": 5}, {}, 6.9475),
        ({"speed_10m": 5}, {"exponent": "crops"}, 7.9245),
        ({"speed_10m": 5}, {"roughness": 0.15}, 7.7414),
        ({"speed_10m": 5}, {"method": "hellman", "roughness": 0.15}, 7.1246),
        (
            {"speed_10m": 5},
            {"method": "log-profile", "roughness": 0.15, "obstacle_height": 5},
            8.5789,
        ),
        ({"speed_10m": 5, "speed_80m": 8}, {"method": "linear"}, 8.8571),
        ({"speed_10m": 5, "speed_80m": 8}, {"method": "logarithmic"}, 8.3219),
        ({"speed_10m": 5, "speed_80m": 8}, {"level": 10, "exponent": 0.2}, 7.9245),
        ({"speed_25m": 4, "speed_50m": 8}, {"exponent_bounds": [0, 0.5]}, 8 * 2**0.5),
        ({"speed_2m": 1, "speed_25m": 4, "speed_48m": 5.2, "speed_50m": 5}, {}, 6.25),
        ({"speed_10m": 5, "speed_100m": 9}, {"method": "log-profile"}, 9),
    ],
)
def test_height_methods(steady, columns, height, speed):
    result = steady(columns, height=height)
    assert result.plants["mean_speed_none"][0] == pytest.approx(speed, abs=5e-5)
    assert first(result) == pytest.approx(5 * E82(speed), abs=0.1)


def test_wild_shear_is_counted_where_it_is_extrapolated(steady):
    calm_below = {"speed_10m": 0.1, "speed_50m": 4}
    assert said(steady(calm_below), "weather.many_odd_steps", "24 steps", "exponent above 1")
    assert not said(steady(calm_below, FARM | {"hub_height": 40}), "weather.many_odd_steps")


def test_guesses_about_height_are_warned_of(steady):
    assert said(steady({"speed_50m": 7}), "height.weather_shear_assumed", "'height.exponent'")
    assert said(steady({"speed": 7}), "height.weather_unknown", "'weather.height'")
    assert not [m for m in steady({"speed_100m": 7}).messages if m.code.startswith("height.")]


@pytest.mark.parametrize(
    ("tables", "power"),
    [
        ({"wakes": {"efficiency": 0.8}}, 652),
        ({"wakes": {"power_curve": [[0, 1], [5, 0.8], [10, 0.9], [25, 1]]}}, 700.9),
        ({"wakes": {"wind_curve": "dena-mean"}}, 699.5),
        ({"smoothing": {"turbulence": 0.15}}, 865.35),
        ({"smoothing": {"method": "staffell-pfenninger", "on": "turbine"}}, 910.89),
        ({"power": {"curve": "coefficient"}, "air": {"density": 1.225}}, 811.5),
        (
            {
                "power": {"curve": "coefficient"},
                "air": {"density": 1.225},
                "wakes": {"efficiency": 0.5},
            },
            405.75,
        ),
        ({"power": {"density_correction": "stall"}, "air": {"density": 1.1}}, 815 * 1.1 / 1.225),
    ],
)
def test_each_step_of_the_chain(steady, tables, power):
    assert first(steady({"speed_100m": 8}, **tables)) / 5 == pytest.approx(power, abs=0.05)


def test_density_comes_from_the_weather(steady):
    columns = {"speed_100m": 8, "temperature_c": 10, "pressure_hpa": 1010}
    result = steady(columns, power={"density_correction": "stall"})
    assert first(result) == pytest.approx(5 * 815 * 1.23002 / 1.225, rel=1e-5)


def test_a_farm_curve_and_the_preset_haas(steady):
    farm, height = {"types": TYPES}, {"method": "log-profile", "roughness": 0.1}
    summed = steady({"speed_50m": 7}, farm, height=height, power={"aggregation": "farm"})
    assert first(summed) == pytest.approx(6225.9, abs=0.05)
    assert said(summed, "fleet.no_wakes")
    haas = steady({"speed_50m": 7}, farm, height={"roughness": 0.1}, preset="H")
    assert first(haas) == pytest.approx(5257.1, abs=0.05)
    assert first(steady({"speed_100m": 8}, FARM | {"count": 1}, preset="haas")) == 815


def test_a_cluster_shares_one_height_and_keeps_each_farms_efficiency(steady):
    farms = [TYPES[0] | {"wakes": {"efficiency": 0.5}}, TYPES[1]]
    height = {"method": "log-profile", "roughness": 0.1}
    result = steady({"speed_50m": 7}, farms, height=height, power={"aggregation": "cluster"})
    assert first(result) == pytest.approx(6225.9 - 3 * E82(7.6937), abs=0.1)


def test_the_preset_gruber_holds_output_in_storms(steady):
    storm = {"speed_10m": 25, "speed_50m": 30}
    assert first(steady(storm, {"capacity_mw": 10}, preset="G")) == 5 * 2050
    assert first(steady(storm, preset="M")) == 0


def test_instants_become_means_and_gaps_stay_gaps(tmp_path):
    path = table(tmp_path / "w.csv", DAY.delete([5, 6]), speed_100m=[7, 9] * 11)
    result = lw.simulate({"weather": {"path": path, "stamp": "instant"}, "farm": FARM})
    assert result.power.index.equals(DAY)
    np.testing.assert_array_equal(result.power["none"][:7] / 5, [815] * 4 + [532, np.nan, np.nan])
    assert said(result, "weather.many_gaps", "2 of 24 steps")


def test_a_register_grows_and_the_long_run_does_not(tmp_path):
    index = hours("2019-12-31", "2020-04-01")
    (tmp_path / "r.csv").write_text(
        "Plant;Capacity (MW);Commissioned;State\nA;10;2020;North\nB;5,0;2020-03-01;South\n", "utf-8"
    )
    weather = table(tmp_path / "w.csv", index, speed_108m=8)
    register = {"path": tmp_path / "r.csv", "turbine": "E-82/2000", "hub_height": 108}
    result = lw.simulate(
        {"weather": weather, "register": register, "long_run": {"demand_gwh": 100}}
    )
    days = ["2019-12-31 23:00", "2020-02-29 23:00", "2020-03-01 00:00"]
    assert [result.power["none"][day] for day in days] == [0, 4075, 6112.5]
    assert result.regions.iloc[-1].to_dict() == {"North": 4075, "South": 2037.5}
    assert (result.long_run_power["none"] == 6112.5).all()
    totals = result.to_dict()["variants"]["none"]
    assert totals["capacity_factor"] == pytest.approx(815 / 2000)
    assert totals["long_run"]["share_of_demand"] == pytest.approx(6.1125 * 8766 / 1e5)
    assert totals["long_run"]["lowest_month"]["period"] == "2020-02"
    assert totals["long_run"]["lowest_year"] is None


def test_a_total_below_the_register_is_not_a_plant(tmp_path):
    def run(last):
        text = f"name;capacity_kw\n风场;1.000\nB;2.000\nC;4.000\n{last};7.000\n"
        (tmp_path / "r.csv").write_text(text, "gbk")
        register = {"path": tmp_path / "r.csv", "encoding": "gbk", "decimal": ","}
        weather = table(tmp_path / "w.csv", DAY, speed_108m=8)
        return lw.simulate({"weather": weather, "register": register, "preset": "gruber"})

    named = run("Total")
    assert (named.final_capacity, list(named.plants["name"])) == (7000, ["风场", "B", "C"])
    assert said(run("All plants"), "fleet.possible_total")


def test_grid_nodes_reach_the_hub_before_they_are_interpolated(tmp_path):
    upper = np.array([[8, 6], [8, 12]])
    path = merra(tmp_path / "MERRA2.nc4", DAY, upper, 6, displacement=2)
    farm = FARM | {"hub_height": 108, "latitude": 50.125, "longitude": 10.15625}
    nearest = lw.simulate({"weather": path, "farm": farm}).plants.iloc[0]
    assert nearest["mean_speed_none"] == pytest.approx(9.3435, abs=5e-5)
    assert (nearest["node_latitude"], nearest["node_longitude"]) == (50, 10)
    at_hub = upper * (108 / 50) ** (np.log(upper / 6) / np.log(50 / 12))
    bilinear = lw.simulate({"weather": {"path": path, "interpolation": "bilinear"}, "farm": farm})
    expected = np.array([0.75, 0.25]) @ at_hub @ np.array([0.75, 0.25])
    assert bilinear.plants["mean_speed_none"][0] == pytest.approx(expected, rel=1e-6)
    for place, message in (({}, "latitude"), ({"latitude": 40, "longitude": 10}, "outside")):
        with pytest.raises(lw.InputError, match=f"A: .*{message}"):
            lw.simulate({"weather": path, "farm": FARM | place})


def test_workers_and_dask_change_nothing(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(engine, "_BATCH_PLANTS", 30)
    weather = table(tmp_path / "w.csv", speed_50m=wind(DAY))
    fleet = {
        "weather": weather,
        "farm": [FARM | {"name": str(h), "hub_height": h} for h in range(70, 79)],
    }
    alone = lw.simulate(fleet, workers=1).power
    assert lw.simulate(fleet, workers=2).power.equals(alone)
    options = {"n_workers": 1, "processes": False, "dashboard_address": None, "host": "127.0.0.1"}
    with distributed.LocalCluster(protocol="tcp", **options) as cluster:
        assert lw.simulate(fleet, scheduler=cluster.scheduler_address).power.equals(alone)


@pytest.mark.parametrize(
    ("change", "key"),
    [
        ({"farm": FARM | {"hub_heigth": 80}}, r"farm\[1\].hub_heigth"),
        ({"farm": FARM | {"hub_height": -80}}, r"farm\[1\].hub_height"),
        ({"farm": FARM | {"count": "six"}}, r"farm\[1\].count"),
        ({"farm": FARM | {"capacity_mw": 4}}, "'count' or 'capacity_mw'"),
        ({"farm": FARM | {"turbine": "E82"}}, r"farm\[1\]': 'turbine'.*E-82/2000"),
        ({"farm": FARM | {"turbine": "no.wtg"}}, r"farm\[1\]': 'turbine'.*no.wtg"),
        ({"farm": FARM | {"commissioned": "spring"}}, "commissioned"),
        ({"farm": {"turbine": "E-82/2000", "count": 1}}, "'hub_height' is missing"),
        ({"farm": [FARM, FARM]}, "'name'"),
        ({"farm": []}, r"\[\[farm\]\]"),
        ({"weather": "absent.csv"}, "'weather'.*absent.csv"),
        ({"preset": "has"}, "'preset'.*haas"),
        ({"height": {"method": "linear"}}, "height.method"),
        ({"height": {"method": "log-profile"}}, "height.roughness"),
        ({"height": {"level": 70}}, "height.level"),
        ({"height": {"displacement": 3}}, "'displacement' needs"),
        ({"power": {"density_correction": True}}, "air.density"),
        ({"smoothing": {}}, "smoothing.turbulence"),
        ({"smoothing": {"turbulence": 0.1, "on": "cluster"}}, "power.aggregation"),
        ({"wakes": {"efficiency": 90}}, "wakes.efficiency"),
        ({"wakes": {"efficiency": 0.9, "wind_curve": "dena-mean"}}, "one kind"),
        ({"wakes": {"wind_curve": "dena"}}, "wakes.wind_curve"),
        ({"wakes": {"power_curve": [1, 2]}}, "wakes.power_curve"),
        ({"wakes": {"power_curve": "measured"}}, "wakes.power_curve"),
        ({"wakes": {"thrust_factor": 0.1}}, "wakes.thrust_factor"),
        ({"production": {"path": "p.csv", "unit": "kWatt"}}, "production.*unit"),
        ({"validation": {"tz": "Mars"}}, "validation.tz"),
        ({"correction": {"fit_period": [2021, 2020]}}, "correction.fit_period"),
    ],
)
def test_a_bad_fleet_names_the_key(tmp_path, change, key):
    weather = table(tmp_path / "w.csv", DAY, speed_50m=7)
    with pytest.raises(lw.InputError, match=key):
        lw.simulate({"weather": weather, "farm": FARM} | change)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,capacity\nA,4\n", "capacity_unit"),
        ("name,size\nA,4\n", "no column 'capacity'"),
        ("capacity_mw,commissioned\n4,2020\n4,\n", "line 3"),
        ("capacity_mw,lat,lon\n4,50,10\n4,95,10\n", "line 3.*'lat'"),
        ("name,capacity_mw\nA,-4\n", "line 2"),
        ("name,capacity_mw\nA,4\nB,\n", "line 3.*no capacity"),
        ("capacity_mw,hub_height\n4,80\n4,800\n", "line 3.*hub_height"),
        ("capacity_mw,turbine\n4,V80\n", "line 2.*V80/2000"),
    ],
)
def test_a_bad_register_names_the_line(tmp_path, text, message):
    (tmp_path / "r.csv").write_text(text, "utf-8")
    fleet = {"weather": table(tmp_path / "w.csv", DAY, speed_50m=7), "preset": "gruber"}
    with pytest.raises(lw.InputError, match=message):
        lw.simulate(fleet | {"register": {"path": tmp_path / "r.csv"}})


def test_the_sample_runs_and_reruns_from_the_command_line(sample_data, tmp_path):
    fleet = sample_data / "fleet" / "fleet.toml"
    done = command("simulate", fleet, "--out", tmp_path / "a", "--report", "none", "--json")
    printed = json.loads(done)
    assert (list(printed["variants"]), printed["warnings"]) == (
        ["none", "speed", "power", "both"],
        [],
    )
    power = pd.read_csv(tmp_path / "a" / "power.csv")
    assert list(power) == ["time", *printed["variants"]]
    again = lw.rerun(tmp_path / "a" / "settings.toml")
    np.testing.assert_allclose(again.power, power.drop(columns="time"), atol=0.0051)

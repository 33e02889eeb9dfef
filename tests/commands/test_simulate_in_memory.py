"""Data in memory gives the numbers of the same data in files; and stored factors."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from fleet_cases import E82, FARM, hours, said, table, wind

import longwind as lw
from longwind.power import find_turbine

WIND = wind(hours("2020-01", "2020-04"))
WEATHER = pd.DataFrame({"speed_50m": WIND, "speed_10m": (0.7 * WIND).round(3)})
POWER = pd.Series(5 * E82(0.9 * WIND + 0.5), WIND.index, name="power_kw").round(2)
MONTHS = (POWER.tz_localize(None).resample("MS").sum() / 1000).round(3).rename("energy_mwh")
STATION = pd.DataFrame({"speed": (0.6 * WIND + 0.2).round(3)})


@pytest.fixture
def saved(tmp_path):
    """Write a frame or a series to a CSV file."""

    def save(data, name="data.csv"):
        frame = pd.DataFrame(data)
        if isinstance(frame.index, pd.DatetimeIndex):
            return table(tmp_path / name, **frame)
        frame.to_csv(tmp_path / name, index=not isinstance(frame.index, pd.RangeIndex))
        return tmp_path / name

    return save


@pytest.fixture
def same(saved, tmp_path):
    """Compare two fleets, and write the one that has data in memory."""

    def check(in_memory, in_files):
        base = {"weather": saved(WEATHER, "weather.csv"), "farm": FARM}
        result, expected = lw.simulate(base | in_memory), lw.simulate(base | in_files)
        pd.testing.assert_frame_equal(result.power, expected.power, rtol=1e-9)
        lw.write(result, tmp_path / "out", report="none")
        with pytest.raises(lw.InputError, match="in memory"):
            lw.rerun(tmp_path / "out")
        return result

    return check


@pytest.mark.parametrize("key", [None, "path", "data"])
def test_weather_with_a_files_column_names(same, key):
    same({"weather": {key: WEATHER} if key else WEATHER}, {})


def test_weather_with_a_column_speed(same, saved):
    frame = WIND.to_frame("speed")
    same({"weather": frame}, {"weather": saved(frame)})
    options = {"height": 50, "stamp": "end", "period": ["2020-02", "2020-02"]}
    same({"weather": {"data": frame, **options}}, {"weather": {"path": saved(frame), **options}})
    air = {"power": {"density_correction": True}}
    frame = frame.assign(temperature_c=30.0, pressure_hpa=900.0)
    same({"weather": frame, **air}, {"weather": saved(frame), **air})


def test_weather_as_a_wind_series(same, saved):
    read = lw.read(saved(WEATHER))
    same({"weather": read}, {})
    halved = saved({"speed_50m": WIND["2020-02":] / 2})
    edited = replace(read, frame=read.frame["2020-02":] / 2)
    same({"weather": edited}, {"weather": halved})
    made = lw.WindSeries(frame=edited.frame, step=read.step, height=50)
    same({"weather": made}, {"weather": halved})


@pytest.mark.parametrize(
    "data",
    [
        POWER,
        POWER.to_frame(),
        MONTHS,
        MONTHS.to_period("M"),
        MONTHS.set_axis(["Jan 2020", "Feb 2020", "Mar 2020"]),
        pd.DataFrame({"year": 2020, "month": [1, 2, 3], "energy_mwh": MONTHS.to_numpy()}),
    ],
    ids=["series", "frame", "month starts", "periods", "month names", "year and month"],
)
def test_production(same, saved, data):
    in_file = saved(MONTHS if len(data) == 3 else POWER)
    assert same({"production": data}, {"production": in_file}).variant == "both"


def test_production_without_a_name_and_with_exclusions(same, saved):
    log = pd.DataFrame({"start": [pd.Timestamp("2020-02-01")], "stop": ["2020-02-03"]})
    result = same(
        {"production": {"data": POWER.rename(None), "unit": "kW", "exclusions": log}},
        {"production": {"path": saved(POWER), "exclude": [["2020-02-01", "2020-02-03"]]}},
    )
    assert result.checks[0].counts == {"excluded": 72}


def test_turbine_records(same, saved):
    one, other = (POWER / 5).rename("a_kw"), (POWER / 6).round(2).rename("b_kw")

    def fleet(first, second):
        turbines = ["a_kw", {"power": "b_kw", "path": second}]
        return {"farm": FARM | {"count": 2}, "production": {"path": first, "turbine": turbines}}

    same(fleet(one, other), fleet(saved(one, "a.csv"), saved(other, "b.csv")))


def test_stations_and_their_table(same, saved):
    place = {"latitude": 50.0, "longitude": 10.0}
    in_file = {"farm": FARM | place, "station": {"path": saved(STATION), **place}}
    result = same(in_file | {"station": {"data": STATION, **place}}, in_file)
    assert list(result.plants["decision"]) == ["accepted"]
    for record in ({"path": saved(STATION)}, {"data": STATION}):
        rows = pd.DataFrame([{"Name": 240, "height": np.nan, **record, **place}])
        result = same({"farm": FARM | place, "stations": {"table": rows}}, in_file)
        assert list(result.plants["station"]) == ["240"]


def test_register(same, saved):
    plants = pd.DataFrame(
        {
            "Plant": ["A", "B"],
            "Capacity (MW)": [4.125, 6.0],
            "Commissioned": pd.to_datetime(["2019-05-01", "2020-02-03"]),
            "Turbine": ["E-82/2000", None],
        }
    )
    keys = {"turbine": "V80-2.0", "hub_height": 90}
    result = same(
        {"farm": [], "register": {"data": plants, **keys}},
        {"farm": [], "register": {"path": saved(plants), **keys}},
    )
    assert list(result.plants["commissioned"]) == ["2019-05-01", "2020-02-03"]
    with pytest.raises(lw.InputError, match=r"row.*'Capacity"):
        wrong = plants.assign(**{"Capacity (MW)": [4, -6]})
        lw.simulate({"weather": WEATHER, "register": wrong, "preset": "gruber"})


def test_turbine_or_curve(same):
    same({"farm": FARM | {"turbine": find_turbine("E-82/2000")}}, {})
    result = same({"farm": FARM | {"turbine": E82, "nameplate_kw": 2000}}, {})
    assert (result.final_capacity, result.uses_catalogue) == (10_000, False)


def test_fit_as_an_estimator_or_a_correction(same, saved, tmp_path):
    site = saved({"speed_100m": 1.1 * WIND + 0.3})
    corrected = lw.correct(
        site=site, reference=saved({"speed_50m": WIND}, "r.csv"), method="linear"
    )
    lw.write(corrected, tmp_path / "mast", report="none")
    in_file = {"farm": FARM | {"fit": tmp_path / "mast" / "fit.json"}}
    for fit in (corrected, corrected.model, {"data": corrected, "references": WEATHER}):
        same({"farm": FARM | {"fit": fit}, "weather": WEATHER}, in_file)
    with pytest.raises(lw.InputError, match="fitted estimator"):
        lw.simulate({"weather": WEATHER, "farm": FARM | {"fit": lw.make_estimator("linear")}})


def test_two_fits_in_memory_stay_apart_in_a_cluster(saved):
    reference = lw.read(saved(WEATHER))
    farms = []
    for scale in (0.8, 1.1):
        site = lw.read(saved({"speed_100m": scale * WIND}))
        fit = lw.make_estimator("linear").fit(site=site, reference=reference)
        farms.append(FARM | {"name": str(scale), "fit": fit})
    result = lw.simulate({"weather": WEATHER, "farm": farms, "power": {"aggregation": "cluster"}})
    means = result.plants["mean_speed_speed"] / WIND.mean()
    np.testing.assert_allclose(means, [0.8, 1.1])


@pytest.fixture
def factors(saved, tmp_path):
    """A run with a station that has a warning, and its factors.json as a dict."""
    station = STATION.assign(speed=STATION["speed"].mask(WIND.index.day == 9, -5.0))
    result = lw.simulate(
        {"weather": saved(WEATHER), "farm": FARM, "station": station, "production": POWER}
    )
    lw.write(result, tmp_path / "first", report="html")
    return result, json.loads((tmp_path / "first" / "factors.json").read_bytes())


def test_factors_of_an_earlier_run(same, factors, tmp_path):
    first, document = factors
    in_file = {"correction": {"factors": tmp_path / "first" / "factors.json"}}
    passed_on = {m.code for m in first.messages if m.fact.startswith("Station station 1")}
    assert passed_on
    for given in (first, document):
        result = same({"weather": WEATHER, "correction": {"factors": given}}, in_file)
        pd.testing.assert_frame_equal(result.power, first.power)
        assert not said(result, "fleet.factors_mismatch")
        assert passed_on <= {m.code for m in result.messages}
    plain = {"weather": WEATHER, "farm": FARM}
    for given, cause in (({"zone": "UTC"}, "not a longwind factors"), (lw.simulate(plain), "none")):
        with pytest.raises(lw.InputError, match=cause):
            lw.simulate(plain | {"correction": {"factors": given}})


def test_factors_that_predate_an_option_or_a_stated_height_still_match(factors):
    _, document = factors
    del document["model"]["power"]["ramp"], document["stations"][0]["messages"]
    document["model"]["weather"]["heights"] = [None]
    weather = {"data": WIND.to_frame("speed"), "height": 50}
    fleet = {"weather": weather, "farm": FARM, "correction": {"factors": document}}
    result = lw.simulate(fleet)
    assert said(result, "other.warning", "Station station 1")
    assert not said(result, "fleet.factors_mismatch")
    changed = lw.simulate(fleet | {"weather": WEATHER, "power": {"ramp": 1}})
    assert said(changed, "fleet.factors_mismatch", "of power, weather")

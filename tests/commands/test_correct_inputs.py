"""``correct`` takes files or data in memory alike, and its settings file repeats the run."""

import json
import tomllib
from datetime import date

import pandas as pd
import pytest
from pytest import approx
from synthetic_wind import reference_wind, site_wind

import longwind as lw
from longwind.power import PowerCurve, Turbine

REFERENCE = reference_wind("2015", "2018", freq="3h")
TABLES = {
    "site": site_wind(REFERENCE).loc["2017"],
    "near": REFERENCE,
    "far": site_wind(REFERENCE, scatter=0.3, seed=4),
}
CURVE = pd.DataFrame({"speed": [3, 8, 13, 25], "power_kw": [0, 800, 2000, 2000]})
EXCLUSIONS = pd.DataFrame({"Sensor": ["All"], "Start": ["2017-03-01"], "Stop": ["2017-03-11"]})


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    for name, frame in TABLES.items():
        frame.to_parquet(folder / f"{name}.parquet")
    CURVE.to_csv(folder / "curve.csv", index=False)
    EXCLUSIONS.to_csv(folder / "exclusions.csv", index=False)
    return {
        "site": folder / "site.parquet",
        "reference": [folder / "near.parquet", folder / "far.parquet"],
        "exclusions": folder / "exclusions.csv",
        "turbine": folder / "curve.csv",
    }


@pytest.fixture(scope="module")
def from_files(files):
    return lw.correct(**files)


def numbers(result):
    return [result.mean_speed, result.series["measured"].sum(), *result.energy.p_values["P90"]]


def names(result):
    return [entry["name"] for entry in result.to_dict()["inputs"]]


@pytest.mark.parametrize(
    "given",
    [
        {"site": TABLES["site"]},
        {"site": {"data": TABLES["site"], "height": 80}},
        {"reference": [TABLES["near"], TABLES["far"]]},
        {"exclusions": EXCLUSIONS},
        {"turbine": CURVE},
        {"turbine": PowerCurve(*CURVE.T.to_numpy())},
        {"turbine": Turbine(name="Own", curve=PowerCurve(*CURVE.T.to_numpy()), nameplate=2000)},
    ],
    ids=lambda given: next(f"{key}-{type(value).__name__}" for key, value in given.items()),
)
def test_data_in_memory_give_what_their_file_gives(files, from_files, given):
    result = lw.correct(**files | given)
    assert numbers(result) == approx(numbers(from_files), rel=1e-9)
    assert result.series["measured"].sum() < len(TABLES["site"])
    assert (from_files.run.repeatable, result.run.repeatable) == (True, False)


def test_a_series_that_was_read_still_lists_its_file(files, from_files):
    read = {"site": lw.read(files["site"]), "reference": list(map(lw.read, files["reference"]))}
    result = lw.correct(**files | read)
    assert result.to_dict()["inputs"] == from_files.to_dict()["inputs"]
    assert names(result) == [
        "site.parquet",
        "near.parquet",
        "far.parquet",
        "exclusions.csv",
        "curve.csv",
    ]


def test_the_settings_file_is_plain_and_repeats_the_run(files, tmp_path):
    metadata = tmp_path / "mast.json"
    point = {
        "name": "speed",
        "measurement_type_id": "wind_speed",
        "height_m": 80,
        "logger_measurement_config": [
            {"column_name": [{"column_name": "speed", "statistic_type_id": "avg"}]}
        ],
    }
    metadata.write_text(json.dumps({"measurement_location": [{"measurement_point": [point]}]}))
    options = {
        "site": {"path": files["site"], "metadata": metadata},
        "period": (2016, date(2017, 9, 30)),
        "uncertainty_constants": {"drift": 0.03},
    }
    first = lw.correct(**files | options)
    lw.write(first, tmp_path / "out", report="none")
    stored = tomllib.loads((tmp_path / "out" / "settings.toml").read_text("utf-8"))["settings"]
    assert (stored["period"], stored["site"]["metadata"]) == ("2016:2017-09-30", "../mast.json")
    assert (tmp_path / "out" / stored["turbine"]).resolve() == files["turbine"]
    assert stored["uncertainty_constants"].keys() == {
        "seasons_model",
        "drift_sheltered",
        "sampling",
        "seasons",
        "seasons_weak",
        "drift",
    }
    again = lw.rerun(tmp_path / "out")
    assert again.to_dict() == first.to_dict()
    assert (again.wind.height, len(again.references)) == (80, 2)
    assert metadata in again.run.files

"""Files that the release wrote still open and give its numbers, and new ones keep their keys."""

import json
from pathlib import Path

import numpy as np
import pytest

import longwind as lw
from longwind.synthesis import fit_model, load_model

STORED = Path(__file__).resolve().with_name("stored")
SYNTHETIC = STORED.parents[2] / "sample_data" / "synthetic"


def each(pattern):
    paths = sorted(STORED.glob(pattern))
    assert paths
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.stem)


def digest(table):
    """Each column's count, mean, deviation and mean step, and five of its values."""
    columns = {name: column.dropna().to_numpy(float) for name, column in table.items()}
    return {
        name: [len(v), v.mean(), v.std(), np.abs(np.diff(v)).mean(), *v[7 :: len(v) // 5][:5]]
        for name, v in columns.items()
    }


@pytest.fixture
def assert_keeps_keys(key_paths):
    """A file that claims the version of a stored one has all of its keys."""

    def check(new, stored):

        now, then = (json.loads(path.read_bytes()) for path in (new, stored))
        assert now["format"] == then["format"]
        if now["format_version"] == then["format_version"]:
            assert key_paths(then).keys() - key_paths(now).keys() == set()

    return check


@pytest.fixture(scope="module")
def wind():
    """The synthetic site and references on which the stored fits were made."""
    grid = lw.read(SYNTHETIC / "grid.nc", at=(57.3, 12.05))
    return lw.read(SYNTHETIC / "coast.parquet"), [grid, lw.read(SYNTHETIC / "ridge.parquet")]


def references_of(path, wind):
    return wind[1][: json.loads(path.read_bytes())["learnt"]["reference_count_"]]


@each("fits/*.json")
def test_fit(path, wind, frozen):
    model, learnt = lw.load_estimator(path), json.loads(path.read_bytes())["learnt"]
    assert (model.warnings_, model.notes_) == (learnt["warnings_"], learnt["notes_"])
    scattered = model.name == "matrix" or model.settings().get("scatter")
    frozen(digest(model.predict(references_of(path, wind))), rel=1e-4 if scattered else 1e-6)


@each("fits/*.json")
def test_a_new_fit_keeps_the_keys(path, wind, tmp_path, assert_keeps_keys):
    model, references = lw.load_estimator(path), references_of(path, wind)
    model.save(tmp_path / "again.json")
    assert_keeps_keys(tmp_path / "again.json", path)
    new = model.clone().fit(site=wind[0].frame.loc["2019":"2019"], reference=references)
    new.save(tmp_path / "new.json")
    assert_keeps_keys(tmp_path / "new.json", path)
    if "-" not in path.stem.removeprefix(model.name) and model.name != "auto":
        means = [fit.predict(references)["speed"].mean() for fit in (new, model)]
        assert means[0] == pytest.approx(means[1], rel=1e-6)


@each("models/*.json")
def test_model(path, tmp_path, assert_keeps_keys, frozen):
    model = load_model(path)
    model.save(tmp_path / "again.json")
    assert_keeps_keys(tmp_path / "again.json", path)
    assert all(isinstance(warning, str) for warning in model.warnings)
    frozen({"method": model.method} | digest(model.generate(2, seed=1)), rel=1e-4)


def test_a_new_model_keeps_the_keys(wind, tmp_path, assert_keeps_keys):
    fit_model(wind[0].frame.loc["2019":"2020"]).save(tmp_path / "new.json")
    assert_keeps_keys(tmp_path / "new.json", STORED / "models" / "spectral.json")


@each("settings/correct*.toml")
def test_settings_of_correct(path, frozen):
    result = lw.rerun(path)
    numbers = {
        "method": result.method,
        "means": [result.mean_speed, result.measured_mean],
        "weibull": [result.weibull.scale, result.weibull.shape],
        "uncertainty": [result.uncertainty.measurement, result.uncertainty.other],
        "energy": result.energy and result.to_dict()["energy"]["gross_annual_mwh"],
    }
    frozen(numbers | digest(result.series), rel=1e-4 if result.method == "auto" else 1e-6)


@each("settings/compare*.toml")
def test_settings_of_compare(path, frozen):
    scores = ["method", "months", "campaigns", "failed", "speed_bias", "speed_mae", "energy_mae"]
    frozen(lw.rerun(path).summary[scores].to_dict("list"))


@each("settings/simulate*.toml")
def test_settings_of_simulate(path, tmp_path, assert_keeps_keys, frozen):
    result = lw.rerun(path)
    if (factors := STORED / "factors" / f"{path.stem.removeprefix('simulate-')}.json").exists():
        lw.write(result, tmp_path, report="none")
        assert_keeps_keys(tmp_path / "factors.json", factors)
    # A scale and an offset are found by a search, whose last digits depend on the libraries.
    frozen(digest(result.power), rel=1e-4 if path.stem == "simulate-production" else 1e-6)


@each("settings/synthesize*.toml")
def test_settings_of_synthesize(path, frozen):
    result = lw.rerun(path)
    frozen([str(result.wind.index[0]), digest(result.wind), digest(result.power)], rel=1e-4)

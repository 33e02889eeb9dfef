"""``longwind correct`` and the program's start, as a user meets them."""

import json
import subprocess
import sys

import pandas as pd
import pytest
from pytest import approx

import longwind as lw


def test_json_alone_is_printed_with_the_fixed_keys(cli, sample_data, tmp_path):
    done = cli(
        *("correct", sample_data / "mast.parquet"),
        *(sample_data / f"merra2_{node}.parquet" for node in ("ne", "sw")),
        *("--speed", "Spd80mN", "--tz", "+01:00", "--period", "2005:2016", "--set", "seed=2"),
        *("--other-uncertainty", "flow=3%", "--report", "none", "--json", "--out", tmp_path),
    )
    assert done.returncode == 0, done.stderr
    result = json.loads(done.stdout)
    assert result == json.loads((tmp_path / "result.json").read_bytes())
    assert (result["method"], result["method_settings"]["seed"]) == ("auto", 2)
    assert 0.01 < result["uncertainty"]["correction"] < 0.025
    assert result["uncertainty"]["other"] == {"flow": 0.03}
    assert [entry["correlation"] > 0.7 for entry in result["references"]] == [True, True]
    assert abs(result["references"][0]["shift_minutes"]) <= 60
    series = pd.read_csv(tmp_path / "long_term.csv")
    assert (series["time"].iloc[0][:4], series["time"].iloc[-1][:4]) == ("2005", "2016")
    assert series["speed"].mean() == approx(result["long_term"]["mean_speed"], rel=1e-3)


def test_a_grid_is_read_at_the_site_and_the_text_gives_the_truth(cli, sample_data, tmp_path):
    folder = sample_data / "synthetic"
    truth = json.loads((folder / "truth.json").read_bytes())["sites"]["ridge"]["mean_speed"]
    arguments = ["correct", folder / "ridge.parquet", folder / "grid.nc", "--report", "none"]
    done = cli(*arguments, "--at", "57.35,12.15", cwd=tmp_path)
    mean = float(done.stdout.partition(": ")[2].split()[0])
    assert mean == approx(truth, rel=0.01)
    assert "These leave out" in done.stdout
    before = (tmp_path / "longwind-correct" / "result.json").read_bytes()

    refused = cli(*arguments, "--at", "40,12.15", cwd=tmp_path)
    assert (refused.returncode, refused.stdout) == (2, "")
    assert "outside" in refused.stderr
    assert "Traceback" not in refused.stderr
    assert (tmp_path / "longwind-correct" / "result.json").read_bytes() == before


@pytest.mark.parametrize("arguments", [[], ["correct"]])
def test_help_imports_no_numerical_library(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "longwind", *arguments, "--help"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "correct" in done.stdout
    assert "typer" in imported
    assert not imported & {"numpy", "pandas", "scipy", "pyarrow", "matplotlib", "netCDF4"}


def test_every_public_name_loads_and_is_documented():
    assert all(getattr(lw, name).__doc__ for name in lw.__all__)

"""Real files of each format, against figures that were worked out without this package."""

import json

import pandas as pd
import pytest

import longwind as lw
from longwind.io.tab import read_tab

# This file's header states an offset that its stamps do not have.
WRONG_HEADER = "openmeteo_archive_60min_local_tz"


def test_every_series_gives_its_expected_figures(real_formats):
    entries = json.loads((real_formats / "expected.json").read_text(encoding="utf-8"))
    series = [entry for entry in entries if entry["kind"] == "series"]
    assert len(series) >= 32
    for entry in series:
        name = entry["path"]
        sparse = entry["valid_rows"] < entry["rows"] / 2
        read = lw.read(real_formats / name, speed=entry["speed_column"] if sparse else None)
        assert len(read.frame) == entry["rows"], name
        assert read.frame.speed.count() == entry["valid_rows"], name
        assert read.step.total_seconds() / 60 == pytest.approx(entry["step_minutes"]), name
        assert read.height == entry["height_m"], name
        assert read.speed_column.startswith(entry["speed_column"]), name
        assert read.frame.speed.mean() == pytest.approx(entry["mean_speed"], abs=1e-5), name
        if entry["first_utc_start"] and WRONG_HEADER not in name:
            error = abs(read.index[0] - pd.Timestamp(entry["first_utc_start"]))
            assert error <= pd.Timedelta(minutes=entry["start_slack_minutes"]), name
        named = lw.read(real_formats / name, speed=entry["speed_column"])
        assert named.frame.equals(read.frame), name


def test_an_almost_empty_top_gate_is_passed_over(real_formats):
    series = lw.read(real_formats / "windcube_sta/WLS71460_2022_02_02__00_01_00.sta")
    assert series.frame.speed.count() > 0.75 * len(series.frame)
    assert any(m.code == "read.sparse_speed" and "300m" in m for m in series.notes)


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("refuse/reanalysis-era5-*.csv", "'u100', 'v10', but not both U and V at the same height"),
        ("refuse/Vindhastighet.csv", "only gusts"),
        ("refuse/uurgeg_257_2021-2030.txt", "blank"),
        ("refuse/NORA3_atm*.csv", "no column that looks like a wind speed"),
        ("refuse/MERRA2_400.tavgM_2d_slv_Nx.202009.nc4", "web page"),
        ("wasp_tab/winds100.tab", "frequency table"),
        ("wasp_wtg/Vestas-V80.wtg", "power curve"),
        ("wasp_wtg/Nordex_N90_2.5MW_LS.wtg", "power curve"),
        ("pow/Bonus_MKIV_600kW.pow", "power curve"),
        ("oedb/power_curves.csv", "turbine library"),
        ("oedb/turbine_data.csv", "turbine library"),
        ("iea43/iea43_wra_data_model.json", "Task 43 metadata"),
    ],
)
def test_refusals_give_the_true_reason(real_formats, name, reason):
    with pytest.raises(lw.InputError, match=reason):
        lw.read(real_formats / name)


def test_tab_mean(real_formats):
    table = read_tab(real_formats / "wasp_tab/winds100.tab")
    assert table.mean_speed == pytest.approx(9.355, abs=5e-4)
    assert (table.latitude, table.longitude, table.height) == (55, 14, 100)


def test_a_grid_obeys_zone_and_stamp(real_formats):
    folder, at = real_formats / "merra2_merged", (50.5, 6.25)
    plain = lw.read(folder, at=at)
    moved = lw.read(folder, at=at, tz="+02:00", stamp="end")
    assert (plain.index - moved.index == pd.Timedelta(minutes=150)).all()
    assert "read.grid_clock_changed" in [m.code for m in moved.warnings]


def test_only_content_marks_era5_as_instants(real_data):
    series = lw.read(real_data / "kelmarsh/era5.csv")
    assert (series.height, series.instant) == (100, False)
    assert lw.read(real_data / "era5_north_sea_100m.parquet", stamp="instant").instant

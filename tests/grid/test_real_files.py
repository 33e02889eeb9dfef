"""Real downloads give the figures in expected.json."""

import json
import zipfile

import pandas as pd
import pytest

import longwind as lw
from longwind.core.messages import by_level

FOLDERS = ["merra2_daily", "merra2_merged", "era5_old_cds", "era5_new_cds", "era5_converted"]


@pytest.mark.parametrize("folder", [*FOLDERS, "era5_grib"])
def test_expected_figures(real_formats, folder):
    if folder == "era5_grib":
        pytest.importorskip("eccodes")
    everything = json.loads((real_formats / "expected.json").read_bytes())
    entries = [entry for entry in everything if entry["path"].split("/")[0] == folder]
    assert entries
    for entry in entries:
        at = (entry["lat"], entry["lon"]) if entry["kind"] == "grid" else None
        series = lw.read(real_formats / entry["path"], at=at)
        assert (len(series.frame), series.frame["speed"].count()) == (
            entry["rows"],
            entry["valid_rows"],
        )
        assert series.speed.mean() == pytest.approx(entry["mean_speed"], abs=1e-5)
        assert series.index[0] == pd.Timestamp(entry["first_utc_start"])
        assert series.step == pd.Timedelta(minutes=entry["step_minutes"])
        assert (series.height, series.speed_column) == (entry["height_m"], entry["speed_column"])
        assert (series.record.stamp, by_level(series.record.messages)["warnings"]) == (
            entry["stamp"],
            (),
        )


@pytest.mark.parametrize(
    ("name", "at", "reason"),
    [
        ("refuse/MERRA_tavg1_2d.2015.Europe.U50M.nc4", None, "U50M has no northward"),
        ("refuse/MERRA2_200.instM_2d_asm_Nx.200001.nc4.nc4", None, "monthly means"),
        ("refuse/MERRA2_400.tavgM_2d_slv_Nx.202009.nc4", None, "web page"),
        ("era5_new_cds/1997-1999.nc", (55.6, 7.9), "outside the grid.*swapped"),
    ],
)
def test_refusals(real_formats, name, at, reason):
    with pytest.raises(lw.InputError, match=reason):
        lw.read(real_formats / name, at=at)


def test_a_zipped_download_named_nc(real_formats, tmp_path):
    with zipfile.ZipFile(tmp_path / "era5.nc", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(real_formats / "era5_new_cds/1997-1999.nc", "data.nc")
    series = lw.read(tmp_path / "era5.nc", at=(7.8, 55.6))
    assert series.speed.mean() == pytest.approx(7.9214, abs=1e-5)

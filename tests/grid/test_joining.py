"""Many files become one series."""

import shutil

import numpy as np
import pytest
from grid.layouts import SITE, by_step, era5_new, era5_old, grib, hours, merra1, merra2, speed

import longwind as lw
from longwind.core.messages import by_level
from longwind.io.grid import api
from longwind.io.grid.api import product_key, read_grid

DAYS = hours("2020-01-01", 72)
RAMP = 1 + np.arange(72.0) / 2


def test_old_new_and_grib_files_with_their_own_packing_join_by_time(tmp_path):
    west = (-1.0, -0.375)
    era5_new(tmp_path / "a.nc", DAYS[48:], (52, 52.5), west, u100=by_step(RAMP[48:]), v100=0)
    for name, part in (("b.nc", slice(24, 48)), ("c.nc", slice(2, 24))):
        era5_old(tmp_path / name, DAYS[part], east=(359, 359.625), u100=by_step(RAMP[part]), v100=0)
    grib(tmp_path / "d.grib", DAYS[:2], {228246: by_step(RAMP[:2]), 228247: 0}, east=west)
    series = lw.read(tmp_path, at=(52.3, -0.5))
    assert series.index.equals(DAYS)
    assert series.speed == pytest.approx(RAMP, abs=1e-3)
    assert (series.source, by_level(series.record.messages)["warnings"]) == (
        f"ERA5 in {tmp_path.name}",
        (),
    )
    assert len({product_key(path) for path in tmp_path.iterdir()}) == 1


def test_one_file_for_each_component(tmp_path):
    files = [era5_new(tmp_path / "u.nc", DAYS, u100=3), era5_new(tmp_path / "v.nc", DAYS, v100=-4)]
    assert speed(read_grid(files, SITE)) == pytest.approx(5)


def test_a_height_that_some_files_lack_is_missing_there(tmp_path):
    era5_new(tmp_path / "a.nc", DAYS[:24], u10=1, v10=0, u200=9)
    era5_new(tmp_path / "b.nc", DAYS[24:], u10=1, v10=0, u100=5, v100=0)
    record = read_grid(list(tmp_path.iterdir()), SITE)
    assert np.isnan(speed(record)).tolist() == [True] * 24 + [False] * 48
    assert "u200 has no northward" in by_level(record.messages)["warnings"][0]
    assert "24 of 72" in by_level(record.messages)["warnings"][1]


def test_missing_days_are_reported_and_stay_gaps(tmp_path):
    files = [merra2(tmp_path, f"2020-01-0{day}") for day in (1, 4, 5, 7)]
    record = read_grid(files, SITE)
    assert len(record.table) == 96
    assert record.counts == {"missing steps": 72, "missing days": 3}
    assert "2020-01-02 to 2020-01-03, 2020-01-06" in by_level(record.messages)["warnings"][0]


def test_a_stray_stamp_costs_one_row(tmp_path):
    stamps = DAYS.append(hours("2106-02-07", 1))
    record = read_grid([era5_new(tmp_path / "a.nc", stamps, u10=1, v10=0)], SITE)
    assert len(record.table) == 73
    assert "2106-02-06" in by_level(record.messages)["warnings"][0]


def test_a_change_of_step_is_reported(tmp_path):
    stamps = hours("2019-12-01", 248, "3h").append(DAYS[:5])
    record = read_grid([era5_new(tmp_path / "a.nc", stamps, u10=1, v10=0)], SITE)
    assert "usual step of 180 min" in by_level(record.messages)["warnings"][0]


@pytest.mark.parametrize("first", [True, False])
def test_the_higher_stream_wins_whatever_the_order(tmp_path, first):
    (tmp_path / "a").mkdir()
    (tmp_path / "b").mkdir()
    new, old = (tmp_path / name for name in ("ab" if first else "ba"))
    files = [
        merra2(new, "2020-09-01", 401, U50M=7, V50M=0),
        merra2(old, "2020-09-01", 400, U50M=2, V50M=0),
        merra2(old, "2020-09-02", 400, U50M=3, V50M=0),
    ]
    record = read_grid(files, SITE)
    assert speed(record) == pytest.approx([7] * 24 + [3] * 24)
    assert record.counts == {"repeated steps": 24}
    assert "higher stream" in by_level(record.messages)["warnings"][0]


def test_first_merra_is_ordered_by_time_not_by_name(tmp_path):
    streams = {"2010-05-31": 300, "2010-06-01": 301, "2010-06-02": 300}
    files = [
        merra1(tmp_path, day, stream, u50m=number, v50m=0)
        for number, (day, stream) in enumerate(streams.items(), 1)
    ]
    assert speed(read_grid(files, (-46, 168))) == pytest.approx(np.repeat([1, 2, 3], 24))


def test_a_second_download_is_used_once(tmp_path):
    file = merra2(tmp_path, "2020-01-01")
    record = read_grid([file, file, tmp_path / shutil.copy(file, tmp_path / "copy (1).nc")], SITE)
    assert len(record.table) == 24
    assert "the same winds" in by_level(record.messages)["warnings"][0]


def test_files_that_disagree_are_named(tmp_path):
    era5_new(tmp_path / "a.nc", DAYS[:48], u10=1, v10=0)
    era5_old(tmp_path / "b.nc", DAYS[24:], u10=2, v10=0)
    record = read_grid(list(tmp_path.iterdir()), SITE)
    assert speed(record) == pytest.approx([1] * 24 + [2] * 48)
    assert "different winds" in by_level(record.messages)["warnings"][0]
    assert "in b.nc for that in a.nc" in by_level(record.messages)["warnings"][0]


def test_final_data_replace_preliminary_data(tmp_path):
    era5_new(tmp_path / "a.nc", DAYS[:48], u100=5, v100=0)
    era5_new(
        tmp_path / "b.nc",
        DAYS,
        expver=["0001"] * 24 + ["0005"] * 48,
        u100=by_step([5] * 24 + [9] * 48),
        v100=0,
    )
    record = read_grid(list(tmp_path.iterdir()), SITE)
    assert speed(record) == pytest.approx([5] * 48 + [9] * 24)
    assert record.counts == {"repeated steps": 48, "preliminary steps": 24}
    assert "final data were used" in by_level(record.messages)["warnings"][0]
    assert "(2020-01-03) are preliminary" in by_level(record.messages)["warnings"][1]


@pytest.mark.parametrize("order", [1, -1])
def test_expver_as_a_dimension(tmp_path, order):
    u = np.full((72, 2, 1, 1), np.nan)
    u[:48, 0, 0, 0], u[48:, 1, 0, 0] = RAMP[:48], RAMP[48:]
    u = u[:, ::order]
    file = era5_old(tmp_path / "a.nc", DAYS, expver=[1, 5][::order], u100=u, v100=0 * u)
    record = read_grid([file], SITE)
    assert speed(record) == pytest.approx(RAMP, abs=1e-3)
    assert record.counts == {"preliminary steps": 24}


def test_products_and_grids_have_their_own_keys(tmp_path):
    files = [
        merra2(tmp_path, "2020-01-01"),
        era5_new(tmp_path / "north_20200101.nc", DAYS, u10=1, v10=0),
        era5_new(tmp_path / "south_20200101.nc", DAYS, north=(1, 0.5), u10=1, v10=0),
    ]
    assert len(set(map(product_key, files))) == 3
    flux = merra2(tmp_path, "2020-01-02", collection="tavg1_2d_flx", Z0M=1)
    assert product_key(flux) == product_key(files[0])


def test_one_daily_file_gives_the_key_of_all_until_it_changes(tmp_path, monkeypatch):
    files = [merra2(tmp_path, f"2020-01-0{day}", 400 + day % 2) for day in (1, 2, 3)]
    key = product_key(files[0])
    with monkeypatch.context() as patch:
        patch.setattr(api, "_describe", None)
        assert set(map(product_key, files)) == {key}
    files[0].unlink()
    assert product_key(merra2(tmp_path, "2020-01-02", north=(1, 1.5))) != key

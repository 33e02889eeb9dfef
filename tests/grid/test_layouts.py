"""Each layout of file gives the numbers that were put into it."""

import zipfile

import numpy as np
import pandas as pd
import pytest
from grid.layouts import (
    SITE,
    by_step,
    era5_new,
    era5_old,
    grib,
    hours,
    merra1,
    merra2,
    netcdf,
    speed,
)

import longwind as lw
from longwind.core.messages import by_level
from longwind.io.grid import netcdf as netcdf_reader
from longwind.io.grid.api import is_grid, read_grid
from longwind.io.grid.fields import Field, identify
from longwind.io.grid.netcdf_header import decode

DAY = hours("2020-01-01")
U, V = np.array([[2, 4], [3, 7]]), np.array([[-5, -3], [-6, -1]])  # the south first
RAMP = 1 + np.arange(24.0)


def test_worked_example_of_components_and_of_speeds(tmp_path):
    file = merra2(tmp_path, "2020-01-01", U50M=U, V50M=V)
    table = read_grid([file], SITE).table
    assert table["U50M,V50M"].to_numpy() == pytest.approx(5.7604, abs=5e-5)
    assert table["direction_50m"].to_numpy() == pytest.approx(323.83, abs=5e-3)


def test_merra2_channels_heights_and_stamps(tmp_path):
    weather = {"DISPH": 7, "T2M": 280, "PS": 99000, "U250": 60, "V250": 0, "T2MDEW": 270}
    winds = {"U50M": 3, "V50M": -4, "U10M": 0, "V10M": 2, "U2M": 1, "V2M": 0}
    files = [
        merra2(tmp_path, "2020-01-01", **winds, **weather),
        merra2(tmp_path, "2020-01-01", collection="tavg1_2d_flx", Z0M=0.5),
    ]
    record = read_grid(files, SITE)
    found = {
        (c.quantity, c.height, c.above_displacement): record.table[c.name].mean()
        for c in record.channels
    }
    assert found == pytest.approx(
        {
            ("speed", 50, False): 5,
            ("direction", 50, False): 323.130102,
            ("speed", 10, True): 2,
            ("direction", 10, True): 180,
            ("speed", 2, True): 1,
            ("direction", 2, True): 270,
            ("temperature", 2, True): 280,
            ("pressure", 0, False): 99000,
            ("roughness", None, False): 0.5,
            ("displacement_height", None, False): 7,
        }
    )
    assert (record.format, record.stamp, by_level(record.messages)["warnings"]) == (
        "MERRA-2 NetCDF",
        "centre",
        (),
    )
    assert record.table.index.equals(DAY)


def test_merra2_instants_stay_instants(tmp_path):
    record = read_grid([merra2(tmp_path, "2020-01-01", collection="inst1_2d_asm")], SITE)
    assert record.stamp == "instant"
    assert record.table.index.equals(DAY)


def test_first_merra_counts_from_midnight_without_padding(tmp_path):
    file = merra1(tmp_path, "2010-6-1", u50m=by_step(RAMP), v50m=0, u10m=1, v10m=0, disph=3)
    record = read_grid([file], (-45.7525, 168.271667))
    assert (record.format, record.stamp) == ("MERRA NetCDF", "start")
    assert record.table.index.equals(hours("2010-06-01"))
    assert speed(record) == pytest.approx(RAMP)
    assert record.find("speed")[1].above_displacement
    assert record.table["disph"].to_numpy() == pytest.approx(3)


@pytest.mark.parametrize("write", [era5_old, era5_new])
def test_era5_wind_at_noon_is_the_instant_of_noon(tmp_path, write):
    series = lw.read(write(tmp_path / "a.nc", DAY, u100=by_step(RAMP), v100=0, ssrd=9), at=SITE)
    assert series.instant
    assert series.height == 100
    assert series.frame["speed"]["2020-01-01 12:00"] == pytest.approx(13, abs=1e-3)


@pytest.mark.parametrize(
    ("east", "u", "site"),
    [
        ([359.75, 0], [4, 8], -0.125),
        ([0, 0.25, 359.5, 359.75], [8, 1, 1, 4], -0.125),
        (np.arange(1440) / 4, [8, *[1] * 1438, 4], -0.125),
        (np.arange(1441) / 4, [8, *[1] * 1438, 4, 8], 359.875),
        ([179.75, -180], [4, 8], 179.875),
        ([180, 180.25], [4, 8], -179.875),
        ([-180, -179.75, 179.5, 179.75], [8, 1, 1, 4], 179.875),
        ([-0.625, -5.9e-13, 0.625], [4, 8, 1], -0.3125),
    ],
)
def test_areas_across_greenwich_and_the_date_line(tmp_path, east, u, site):
    file = era5_new(tmp_path / "a.nc", DAY, east=east, u100=np.array(u), v100=0)
    assert speed(read_grid([file], (52.2, site))) == pytest.approx(6)


def test_odd_bounds_use_the_files_own_coordinates(tmp_path):
    axes = {"north": (52.6, 52.35), "east": (13.1, 13.35, 13.6)}
    file = era5_old(tmp_path / "a.nc", DAY, **axes, u100=np.array([1, 5, 10]), v100=0)
    assert speed(read_grid([file], (52.45, 13.4))) == pytest.approx(6, abs=1e-3)


@pytest.mark.parametrize("order", ["tyx", "yxt", "xty", "txy"])
def test_any_order_of_dimensions_in_many_slabs(tmp_path, monkeypatch, order):
    monkeypatch.setattr(netcdf_reader, "SLAB", 80)
    u = (by_step(RAMP / 4) * U).transpose(["tyx".index(axis) for axis in order])
    variables = {
        "t": ("t", np.arange(24), {"units": "hours since 2020-01-01"}),
        "y": ("y", [52, 52.5], {"units": "degrees_north"}),
        "x": ("x", [5, 5.625], {"units": "degrees_east"}),
        "u100": (tuple(order), u, {}),
        "v100": (tuple(order), 0 * u, {}),
    }
    assert speed(read_grid([netcdf(tmp_path / "a.nc", variables)], SITE)) == pytest.approx(
        3.4 * RAMP / 4
    )


def point(path, **variables):
    axes = {
        "time": (("time",), np.arange(24), {"units": "hours since 2020-01-01"}),
        "latitude": ((), 52.25, {}),
        "longitude": ((), 5.25, {}),
    }
    return netcdf(path, axes | variables)


def test_one_node_needs_no_position_but_must_be_near_one_that_is_given(tmp_path):
    file = point(tmp_path / "a.nc", u100=(("time",), RAMP, {}), v100=(("time",), 0 * RAMP, {}))
    record = read_grid([file])
    assert (record.latitude, record.longitude) == (52.25, 5.25)
    assert speed(record) == pytest.approx(RAMP)
    assert "11.1 km" in read_grid([file], (52.35, 5.25), "bicubic").messages[0]
    with pytest.raises(lw.InputError, match=r"outside the grid.*Leave out at="):
        read_grid([file], (53, 5.25))


def test_speeds_and_directions_by_height_in_other_units(tmp_path):
    levels = ("time", "height")
    file = point(
        tmp_path / "a.nc",
        height=(("height",), [50.0, 120.0], {"units": "m"}),
        WS=(levels, np.tile([18.0, 36.0], (24, 1)), {"units": "km h-1"}),
        WD=(levels, np.tile([350.0, -20.0], (24, 1)), {"units": "degrees"}),
        T2=(("time",), np.full(24, 10.0), {"units": "degC"}),
        gust=(("time",), RAMP, {"standard_name": "wind_speed_of_gust"}),
    )
    record = read_grid([file])
    assert record.table.mean().to_dict() == pytest.approx(
        {"WS_120m": 10, "WD_120m": 340, "WS_50m": 5, "WD_50m": 350, "T2": 283.15}
    )
    assert [channel.height for channel in record.find("speed")] == [120, 50]


def test_bounds_place_the_stamps_and_a_scalar_gives_the_height(tmp_path):
    described = {"standard_name": "wind_speed", "coordinates": "height"}
    file = point(
        tmp_path / "a.nc",
        time=(("time",), RAMP, {"units": "hours since 2020-01-01", "bounds": "edges"}),
        edges=(("time", "two"), np.column_stack([RAMP - 1, RAMP]), {}),
        height=((), 10.0, {"units": "m"}),
        sfcWind=(("time",), RAMP, described),
    )
    record = read_grid([file])
    assert (record.stamp, record.find("speed")[0].height) == ("end", 10)
    assert record.table.index.equals(DAY)


def test_files_that_give_one_name_to_different_heights(tmp_path):
    files = [
        point(tmp_path / f"{h}.nc", ws=(("time",), RAMP * h / 100, {"long_name": f"Wind at {h} m"}))
        for h in (80, 120)
    ]
    assert read_grid(files).table.iloc[0].to_dict() == pytest.approx(
        {"ws_120m": 1.2, "ws_80m": 0.8}
    )


def test_forecast_steps_use_their_valid_time(tmp_path):
    shape = ("time", "step")
    file = point(
        tmp_path / "a.nc",
        time=(("time",), [0, 12], {"units": "hours since 2020-01-01"}),
        valid_time=(shape, np.arange(24).reshape(2, 12), {"units": "hours since 2020-01-01"}),
        si10=(shape, RAMP.reshape(2, 12), {}),
    )
    record = read_grid([file])
    assert record.table.index.equals(DAY)
    assert speed(record) == pytest.approx(RAMP)


@pytest.mark.parametrize(
    ("raw", "attributes"),
    [
        (np.float32([5, -999.9]), {"missing_value": -999.9}),
        (np.float32([5, 1e15]), {}),
        (np.float32([5, -9999]), {}),
        (np.int16([500, -32767]), {"scale_factor": 0.01}),
        (
            np.int8([-56, -1]),
            {"_Unsigned": "true", "_FillValue": np.int8(-1), "scale_factor": 0.025},
        ),
    ],
)
def test_missing_codes_are_missing_and_counted(tmp_path, raw, attributes):
    record = read_grid([point(tmp_path / "a.nc", ws100=(("time",), np.tile(raw, 12), attributes))])
    assert speed(record) == pytest.approx(np.tile([5, np.nan], 12), nan_ok=True)
    assert record.counts == {"steps without ws100": 12}
    assert "12 of 24" in by_level(record.messages)["warnings"][0]


def test_a_missing_node_makes_its_step_missing_only_where_it_is_needed(tmp_path):
    u = np.full((24, 2, 2), 5.0)
    u[3, 1, 1] = np.nan
    file = merra2(tmp_path, "2020-01-01", U50M=u, V50M=0)
    assert np.flatnonzero(np.isnan(speed(read_grid([file], SITE)))).tolist() == [3]
    assert speed(read_grid([file], (52, 5.2))) == pytest.approx(5)


def test_bicubic_overshoot_is_clipped(tmp_path):
    axes = {"north": np.arange(4.0), "east": np.arange(4.0)}
    peaks = np.array([9.0, 0.1, 0.1, 9.0])
    file = era5_new(tmp_path / "a.nc", DAY, **axes, ws100=peaks, fsr=peaks)
    record = read_grid([file], (1.5, 1.5), "bicubic")
    assert (speed(record) == 0).all()
    assert record.table["fsr"].to_numpy() == pytest.approx(0.1)


def test_a_zip_named_nc_with_accumulated_and_wave_members(tmp_path):
    members = {
        "wave_stepType-instant": {"east": (5.0, 5.5), "swh": 1},
        "oper_stepType-accum": {"tp": 0},
        "oper_stepType-instant": {"u100": U[::-1], "v100": V[::-1]},
    }
    with zipfile.ZipFile(tmp_path / "download.nc", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, fields in members.items():
            archive.write(era5_new(tmp_path / "member", DAY, **fields), f"data_stream-{name}.nc")
    assert lw.read(tmp_path / "download.nc", at=SITE).speed == pytest.approx(5.7604, abs=5e-5)


@pytest.mark.parametrize("edition", [1, 2])
def test_grib_with_100_m_winds(tmp_path, edition):
    u = U[::-1] * np.ones((3, 1, 1))
    u[1, 0, 0] = np.nan
    fields = {228: 0, 165: 1, 166: 0, 228246: u, 228247: V[::-1], 167: 280, 134: 1e5}
    file = grib(tmp_path / "a.bin", DAY[:3], fields, edition, east=(359.75, 0.25))
    record = read_grid([file], (52.3, -0.125))
    assert speed(record) == pytest.approx([5.7604, np.nan, 5.7604], abs=5e-5, nan_ok=True)
    assert [channel.height for channel in record.find("speed")] == [100, 10]
    assert len(record.find("temperature")) == len(record.find("pressure")) == 1
    assert (record.format, record.stamp) == ("ERA5 GRIB", "instant")
    assert record.table.index.equals(DAY[:3])


def test_grib_forecasts_use_their_valid_time_and_preliminary_data_are_flagged(tmp_path):
    file = grib(tmp_path / "a.grib", DAY[:2], {165: 3, 166: 4}, step=6, expver="0005")
    record = read_grid([file], SITE)
    assert record.table.index.equals(DAY[6:8])
    assert record.counts == {"preliminary steps": 2}


def test_grids_are_known_by_content(tmp_path):
    (tmp_path / "table.nc").write_text("GRIB export,speed\n2020-01-01,5\n", encoding="utf-8")
    with zipfile.ZipFile(tmp_path / "tables.zip", "w") as archive:
        archive.write(tmp_path / "table.nc", "table.nc")
    assert is_grid(era5_old(tmp_path / "old.csv", DAY, u10=1, v10=1))
    assert is_grid(era5_new(tmp_path / "new", DAY, u10=1, v10=1))
    assert not any(is_grid(tmp_path / name) for name in ("table.nc", "tables.zip", "absent", "."))


@pytest.mark.parametrize(
    ("name", "long_name", "field"),
    [
        ("u50m", "Eastward wind at 50 m above surface", ("u", 50)),
        ("100v", "", ("v", 100)),
        ("UGRD_80maboveground", "", ("u", 80)),
        ("100m_u_component_of_wind", "", ("u", 100)),
        ("wind_speed", "Wind speed at 120 m", ("speed", 120)),
        ("wind_speed", "Wind speed in 0.1 m s-1", ("speed", None)),
        ("U250", "eastward_wind_at_250_hPa", None),
        ("u200", "U wind at 200 hPa", None),
        ("U850", "", None),
        ("u10n", "", None),
        ("fg10", "", None),
        ("ws10", "Maximum wind speed", None),
        ("ust", "", None),
    ],
)
def test_variables_are_known_by_name(name, long_name, field):
    assert identify(name, "", long_name) == (field and Field(*field))


@pytest.mark.parametrize(
    ("value", "units", "expected"),
    [
        (3, "hours since 2011-7-12 6", "2011-07-12 09:00"),
        (60, "minutes since 1980-01-01T00:30:00Z", "1980-01-01 01:30"),
        (0, "seconds since 2020-01-01 00:00:00 +05:30", "2019-12-31 18:30"),
        (0, "Hours since 2020-01-01 00:00:00.0 -6:00", "2020-01-01 06:00"),
        (0.041667, "days since 2020-01-01", "2020-01-01 01:00"),
        (
            17067072,
            "hours since 1-1-1 00:00:0.0",
            "1948-01-01",
        ),  # the first step of NCEP's reanalysis
    ],
)
def test_time_units(value, units, expected):
    assert decode(np.array([value]), units)[0] == pd.Timestamp(expected).timestamp()


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("method", ["linear", "nearest"])
def test_agrees_with_xarray(tmp_path_factory, seed, method):
    xarray = pytest.importorskip("xarray")
    random = np.random.default_rng(seed)
    north, east = 0.1 + np.arange(4)[:: random.choice([1, -1])] / 4, np.arange(-2, 3) / 4
    u, v = random.normal(0, 6, (2, 24, 4, 5))
    write = random.choice([era5_old, era5_new])
    file = write(tmp_path_factory.mktemp("peer") / "a.nc", DAY, north, east, u100=u, v100=v)
    at = (random.uniform(0.11, 0.84), random.uniform(-0.49, 0.49))
    with xarray.open_dataset(file) as peer:
        site = peer[["u100", "v100"]].interp(latitude=at[0], longitude=at[1], method=method)
    found = speed(read_grid([file], at, method.replace("linear", "bilinear")))
    assert found == pytest.approx(np.hypot(site["u100"], site["v100"]).to_numpy(), abs=1e-4)

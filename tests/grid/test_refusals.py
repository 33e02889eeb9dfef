"""Files that cannot give a right series are refused, with the true reason."""

import sys
import zipfile

import netCDF4
import numpy as np
import pytest
from grid.layouts import SITE, by_step, era5_new, era5_old, grib, hours, merra2, netcdf

from longwind import InputError
from longwind.io.grid import containers
from longwind.io.grid.api import read_grid

DAY = hours("2020-01-01")
WIND = {"u100": 3, "v100": 4}


def refused(files, reason, at=SITE):
    with pytest.raises(InputError, match=reason) as caught:
        read_grid(files, at)
    assert any(file.name in str(caught.value) for file in files)


def test_a_grid_needs_a_position(tmp_path):
    refused([merra2(tmp_path, "2020-01-01")], "latitudes 52 to 52.5.*at=", at=None)


def test_a_site_outside_shows_the_extent(tmp_path):
    reason = "outside the grid.*latitudes 52 to 52.5 and longitudes 5 to 5.625"
    refused([merra2(tmp_path, "2020-01-01")], reason, at=(40, 5))


@pytest.mark.parametrize(
    ("stamps", "fields", "reason"),
    [
        (DAY, {"u100": 1}, r"u100 has no northward \(V\)"),
        (DAY, {"u100": 1, "v10": 1}, "u100 has no northward.*v10 has no eastward"),
        (DAY, {"t2m": 280, "fg10": 9}, r"no wind.*\(fg10, t2m\)"),
        (DAY, {"u100": np.array([1, np.nan]), "v100": 1}, "every wind value is missing"),
        (DAY[:1], WIND, "single time step"),
        (DAY[:0], WIND, "no time steps"),
        (hours("2020", 12, "MS"), WIND, "monthly means"),
        (DAY.append([hours("2020-02"), hours("2020-03")]), WIND, "monthly means"),
        (hours("2020", 40, "D"), WIND, "daily mean wind vector"),
        (DAY.append(DAY), {"u100": by_step(range(48)), "v100": 0}, "different winds for the same"),
        (hours("1850").append(DAY.shift(100 * 365, "D")), WIND, "limit of 200 years"),
        (DAY.append(hours("2250")), WIND, "outside the years 1800 to 2200"),
    ],
)
def test_contents(tmp_path, stamps, fields, reason):
    refused([era5_new(tmp_path / "a.nc", stamps, **fields)], reason)


@pytest.mark.parametrize(
    ("variable", "attribute", "value", "reason"),
    [
        ("valid_time", "units", "day as %Y%m%d.%f", "time units"),
        ("valid_time", "units", "hours since 2020-13-01", "impossible date"),
        ("valid_time", "calendar", "360_day", "360_day"),
        ("u100", "units", "m3 s-1", "unit of u100"),
        ("u100", "GRIB_stepType", "avgua", "monthly means"),
    ],
)
def test_attributes(tmp_path, variable, attribute, value, reason):
    with netCDF4.Dataset(era5_new(tmp_path / "a.nc", DAY, **WIND), "a") as file:
        file[variable].setncattr(attribute, value)
    refused([tmp_path / "a.nc"], reason)


TIME = {"time": (("time",), np.arange(3), {"units": "hours since 2020-01-01"})}
NODE = TIME | {"lat": ((), SITE[0], {}), "lon": ((), SITE[1], {})}


def components(suffix, dimension, size):
    return {name + suffix: (("time", dimension), np.ones((3, size)), {}) for name in "uv"}


@pytest.mark.parametrize(
    ("variables", "reason"),
    [
        (TIME | {"u100": (("time", "x"), np.ones((3, 2)), {})}, "no latitude coordinate"),
        (TIME | dict.fromkeys(["lat", "lon"], (("y", "x"), np.eye(2), {})), "rows of latitude"),
        (NODE | {"lat": ((), 5.8e6, {})}, "not degrees"),
        (NODE | components("10", "number", 10), "10 values along 'number'"),
        (NODE | components("", "pressure_level", 1), "no wind at a height"),
    ],
)
def test_shapes(tmp_path, variables, reason):
    refused([netcdf(tmp_path / "a.nc", variables)], reason)


def test_files_that_do_not_belong_together(tmp_path):
    first = merra2(tmp_path, "2020-01-01")
    refused([first, merra2(tmp_path, "2020-01-02", north=(52, 52.5, 53))], "grids differ")
    refused([first, era5_new(tmp_path / "era5.nc", DAY, **WIND)], "ERA5 data.*MERRA-2 data")
    refused([first, merra2(tmp_path, "2020-01-03", collection="inst1_2d_asm")], "instantaneous")


def test_monthly_merra2(tmp_path):
    refused([merra2(tmp_path, "2020-01-01", collection="tavgU_2d_slv")], "monthly means")


@pytest.mark.parametrize(
    ("content", "reason"),
    [(b"", "empty"), (b"<!DOCTYPE HTML><title>401</title>", "HTML page"), (b"a,b", "not a NetCDF")],
)
def test_a_failed_download_among_good_files_is_named(tmp_path, content, reason):
    (tmp_path / "z.nc4").write_bytes(content)
    refused([merra2(tmp_path, "2020-01-01"), tmp_path / "z.nc4"], f"z.nc4: .*{reason}")


@pytest.mark.parametrize("lost", [8, 150])
@pytest.mark.parametrize("kind", ["old", "new", "grib", "zip"])
def test_a_file_that_is_cut_short(tmp_path, kind, lost):
    file = tmp_path / "a.nc"
    if kind == "grib":
        grib(file, DAY[:3], {165: 1, 166: 1})
    elif kind == "zip":
        with zipfile.ZipFile(file, "w") as archive:
            archive.write(era5_old(tmp_path / "b.nc", DAY, **WIND), "b.nc")
    else:
        (era5_old if kind == "old" else era5_new)(file, hours("2020", 480), **WIND)
    file.write_bytes(file.read_bytes()[:-lost])
    refused([file], "damaged or incomplete")


@pytest.mark.parametrize("form", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA"])
@pytest.mark.parametrize("steps", [None, 5])
def test_a_classic_file_is_whole_until_it_loses_a_value(tmp_path, form, steps):
    last = np.array(0x0A0B, ">i2")
    file = netcdf(tmp_path / "a.nc", {name: NODE[name] for name in ("lat", "lon")}, form, odd="abc")
    with netCDF4.Dataset(file, "a") as dataset:
        dataset.createDimension("time", steps)
        time, wind = (dataset.createVariable(name, "i2", "time") for name in ("time", "ws10"))
        time.units, time[:], wind[:] = "hours since 2020-01-01", range(5), [last] * 5
        wind.scale_factor = 0.001
    data = file.read_bytes()
    end = data.rindex(last.tobytes()) + 2
    file.write_bytes(data[:end])
    assert read_grid([file]).table["ws10"].to_numpy() == pytest.approx([2.571] * 5)
    file.write_bytes(data[: end - 1])
    refused([file], "damaged or incomplete")


def test_a_zip_that_unpacks_to_too_much(tmp_path, monkeypatch):
    monkeypatch.setattr(containers, "_SMALL_UNPACKED", 10**6)
    with zipfile.ZipFile(tmp_path / "a.nc", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("data.nc", b"CDF\x01" + bytes(5 * 10**6))
    refused([tmp_path / "a.nc"], "unpacks to 5 MB, over the limit")


def test_a_time_axis_too_long_to_read(tmp_path):
    file = netcdf(tmp_path / "a.nc", {name: NODE[name] for name in ("lat", "lon")})
    with netCDF4.Dataset(file, "a") as dataset:
        dataset.createDimension("time", 10**10)
        for name in ("time", "ws10"):
            dataset.createVariable(name, "f8", "time", chunksizes=[1000])
    refused([file], "10,000,000,000 values, over the limit")


def test_grib_without_its_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "eccodes", None)
    (tmp_path / "a.grib").write_bytes(b"GRIB\0\0\x78\x01" + bytes(112))
    refused([tmp_path / "a.grib"], r"longwind\[grib\]")

"""NetCDF files of a mast or buoy, winds along a projection's axes, and products."""

import netCDF4
import numpy as np
import pytest
from pytest import approx

import longwind as lw


@pytest.fixture
def write(tmp_path):
    """Variables as dimensions, values and attributes, beside four hourly timestamps."""

    def run(sizes=None, time=None, **variables):
        variables["time"] = (
            "time",
            [1, 2, 3, 4],
            {"units": "hours since 2020-01-01", **(time or {})},
        )
        with netCDF4.Dataset(path := tmp_path / "file.nc", "w") as dataset:
            for name, size in {"time": 4, **(sizes or {})}.items():
                dataset.createDimension(name, size)
            for name, (dimensions, values, about) in variables.items():
                variable = dataset.createVariable(
                    name, np.asarray(values).dtype, dimensions.split()
                )
                variable[...] = values
                variable.setncatts(about)
        return path

    return run


PLACE = {"latitude": ("", 60.0, {}), "longitude": ("", 5.0, {})}


def test_a_lidar_without_a_position(write):
    speeds = ("time height", np.tile([5.0, 7.0], (4, 1)), {"units": "m/s"})
    series = lw.read(
        write({"height": 2}, height=("height", [40, 120], {"units": "m"}), wind_speed=speeds)
    )
    assert (series.height, series.speed[0], series.kind, series.latitude) == (120, 7, None, None)


def test_a_buoy_that_moves(write):
    moving = {"lat": ("time", [21.0, 21.1, 21.1, 21.2], {}), "lon": ("time", [-157.0] * 4, {})}
    series = lw.read(write(wind_speed_port=("time", [18.0] * 4, {"units": "km/h"}), **moving))
    assert (series.speed[0], series.latitude) == (approx(5), 21.1)


@pytest.mark.parametrize(
    ("kind", "direction"), [("lambert_conformal_conic", 180 + 43.04), ("oblique", np.nan)]
)
def test_winds_along_a_projection_s_axes(kind, direction, write):
    about = {
        "grid_mapping_name": kind,
        "standard_parallel": [66.3, 66.3],
        "longitude_of_central_meridian": -42.0,
    }
    wind = {
        f"{axis}_wind_10m": ("time", [size] * 4, {"grid_mapping": "map"})
        for axis, size in (("x", 0.0), ("y", 8.0))
    }
    series = lw.read(write(map=("", 0, about), **wind, **PLACE))
    assert series.direction[0] == approx(direction, abs=0.01, nan_ok=True)
    assert ("grid.unknown_axes" in [m.code for m in series.messages]) == np.isnan(direction)


@pytest.mark.parametrize(
    ("east", "north", "era5"),
    [
        ("U10", "V10", False),
        ("VAR_100U", "VAR_100V", True),
        ("100m_u_component_of_wind", "100m_v_component_of_wind", True),
    ],
)
def test_era5_is_known_by_its_own_names_only(east, north, era5, write):
    series = lw.read(write(**{name: ("time", [3.0] * 4, {}) for name in (east, north)}, **PLACE))
    assert (series.record.format.startswith("ERA5"), series.instant) == (era5, True)


def test_time_bounds_outrank_the_product(write):
    wind = {name: ("time", [3.0] * 4, {}) for name in ("u100", "v100")}
    bounds = ("time two", [[0, 1], [1, 2], [2, 3], [3, 4]], {})
    series = lw.read(write({"two": 2}, {"bounds": "edges"}, edges=bounds, **wind, **PLACE))
    assert (series.instant, series.index[0].hour) == (False, 0)


def test_a_valid_range_of_unsigned_values(write):
    about = {"_Unsigned": "true", "scale_factor": 0.1, "valid_range": np.int8([0, -56])}
    series = lw.read(write(ws100=("time", np.int8([50, -106, -56, -6]), about), **PLACE))
    assert series.speed == approx([5, 15, 20, np.nan], nan_ok=True)


def test_grib_rows_that_alternate(tmp_path):
    codes = pytest.importorskip("eccodes")
    with (path := tmp_path / "rows.grib").open("wb") as file:
        for name, hour in ((name, hour) for name in ("10u", "10v") for hour in (0, 100)):
            message = codes.codes_grib_new_from_samples("regular_ll_sfc_grib2")
            keys = {
                "Ni": 2,
                "Nj": 2,
                "shortName": name,
                "dataTime": hour,
                "alternativeRowScanning": 1,
            }
            for end, place in {"First": (51, 4), "Last": (50, 5)}.items():
                keys |= {
                    f"{axis}Of{end}GridPointInDegrees": v
                    for axis, v in zip(("latitude", "longitude"), place, strict=True)
                }
            for key, value in (
                keys | {f"{axis}DirectionIncrementInDegrees": 1 for axis in "ij"}
            ).items():
                codes.codes_set(message, key, value)
            codes.codes_set_values(message, np.array([1.0, 2, 3, 4]) * (name == "10u"))
            codes.codes_write(message, file)
    assert [lw.read(path, at=(50, east)).speed[0] for east in (4, 5)] == approx([4, 3])

"""NetCDF files that invite a wrong series."""

import numpy as np
import pytest
from grid.layouts import hours, netcdf, since

import longwind as lw

DAY = hours("2021-01-01")
RAMP = 1 + np.arange(24.0)


@pytest.fixture
def point(tmp_path):
    """Read a file of one node. Variables replace or join an hourly speed at 100 m."""

    def read(**variables):
        usual = {
            "time": (("time",), np.arange(24), {"units": "hours since 2021-01-01"}),
            "lat": ((), 52.5, {}),
            "lon": ((), 13.25, {}),
            "ws100": (("time",), RAMP, {}),
        }
        given = {name: value for name, value in (usual | variables).items() if value}
        return lw.read(netcdf(tmp_path / "a.nc", given))

    return read


def test_packed_coordinates(point):
    packing = {"units": "hours since 2021-01-01_00:00:00", "scale_factor": 0.5}
    series = point(
        time=(("time",), 2 * np.arange(24), packing), lat=((), 210, {"scale_factor": 0.25})
    )
    assert series.index.equals(DAY)
    assert series.latitude == 52.5


@pytest.mark.parametrize(("unit", "origin"), [("seconds", "1970-01-01"), ("days", "1900-01-01")])
def test_stamps_in_single_precision(point, unit, origin):
    stamps = since(DAY, origin, unit).astype("f4")
    assert point(time=(("time",), stamps, {"units": f"{unit} since {origin}"})).index.equals(DAY)


def test_starts_of_forecasts_are_refused(point):
    start = {"units": "hours since 2021-01-01", "standard_name": "forecast_reference_time"}
    with pytest.raises(lw.InputError, match="valid_time"):
        point(time=(("time",), np.arange(24), start), step=((), 3, {"units": "hours"}))


@pytest.mark.parametrize(
    ("raw", "attributes"),
    [
        (np.r_[60, RAMP[1:]], {"valid_range": [0.0, 50.0]}),
        (np.r_[600, 10 * RAMP[1:]].astype("i2"), {"scale_factor": 0.1, "valid_max": np.int16(500)}),
        (np.r_[600, 10 * RAMP[1:]].astype("i2"), {"scale_factor": 0.1, "valid_max": 50.0}),
        (np.r_[99, RAMP[1:]], {"missing_value": "N/A"}),
    ],
)
def test_invalid_values_are_missing(point, raw, attributes):
    series = point(ws100=(("time",), raw, attributes))
    assert series.speed == pytest.approx(np.r_[np.nan, RAMP[1:]], nan_ok=True)
    assert "1 of 24 steps" in series.warnings[0]


@pytest.mark.parametrize(("name", "method"), [("peak", "time: maximum"), ("ws_std", "")])
def test_other_statistics_share_the_standard_name(point, name, method):
    def speed(values, method):
        return ("time",), values, {"standard_name": "wind_speed", "cell_methods": method}

    variables = {name: speed(2 * RAMP, method), "f": speed(RAMP, "time: mean (interval: 10 min)")}
    assert point(ws100=None, **variables).speed == pytest.approx(RAMP)


@pytest.mark.parametrize(
    "attributes", [{"standard_name": "sea_water_x_velocity"}, {"coordinates": "p"}]
)
def test_currents_and_winds_aloft_are_refused(point, attributes):
    component = ("time",), RAMP, attributes
    with pytest.raises(lw.InputError, match="no wind at a height above ground"):
        point(ws100=None, u=component, v=component, p=((), 850, {"units": "hPa"}))

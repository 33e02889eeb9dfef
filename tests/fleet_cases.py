"""Synthetic weather and fleets whose true power is known."""

import netCDF4
import numpy as np
import pandas as pd
from scipy.signal import lfilter

from longwind.power import find_turbine

E82 = find_turbine("E-82/2000").curve
FARM = {"name": "A", "turbine": "E-82/2000", "count": 5, "hub_height": 100}


def hours(first="2020", last="2021", freq="h"):
    return pd.date_range(first, last, freq=freq, tz="UTC", inclusive="left", name="time")


def wind(index, seed=0):
    """Persistent Rayleigh speeds with a mean near 7.5 m/s, and none near the cut-out."""
    noise = np.random.default_rng(seed).normal(size=(2, len(index)))
    speed = 6 * np.hypot(*lfilter([np.sqrt(1 - 0.9**2)], [1, -0.9], noise))
    return pd.Series(speed.clip(0.1, 20).round(3), index)


def table(path, index=None, **columns):
    """Write a CSV file with a column ``time``, and return its path as text."""
    frame = pd.DataFrame(columns, index).rename_axis("time")
    if isinstance(frame.index, pd.DatetimeIndex):
        stamps = np.datetime_as_string(frame.index.tz_localize(None).to_numpy(), "m")
        frame.index = pd.Index(stamps, name="time")
    frame.to_csv(path)
    return str(path)


def merra(path, index, upper, lower, displacement=0.0):
    """A MERRA-2 file of 2 × 2 nodes from 50° N, 10° E; the speeds broadcast to (time, 2, 2)."""
    with netCDF4.Dataset(path, "w") as file:
        axes = {"time": 60 * np.arange(len(index)), "lat": [50, 50.5], "lon": [10, 10.625]}
        for name, values in axes.items():
            file.createDimension(name, len(values))
            file.createVariable(name, "f8", (name,))[:] = values
        file["time"].units = f"minutes since {index[0]:%Y-%m-%d} 00:30:00"
        file["lat"].units, file["lon"].units = "degrees_north", "degrees_east"
        fields = {"U50M": upper, "V50M": 0, "U10M": lower, "V10M": 0, "DISPH": displacement}
        for name, values in fields.items():
            variable = file.createVariable(name, "f8", tuple(axes))
            variable.units = "m" if name == "DISPH" else "m s-1"
            variable[:] = np.broadcast_to(values, (len(index), 2, 2))
    return str(path)


def said(result, code, *words):
    """Whether the result has a message of that code which holds all the words."""
    return any(m.code == code and all(word in m for word in words) for m in result.messages)

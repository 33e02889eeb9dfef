"""A NetCDF file of a mast, lidar or buoy, as the table that it is."""

from pathlib import Path

import numpy as np
import pandas as pd

from longwind.io.grid.containers import naming
from longwind.io.grid.fields import Field
from longwind.io.grid.netcdf_header import open_header, unpack
from longwind.io.names import understand

_TITLES = {"instant": "time (UTC) instant", "start": "time (UTC)"}


def as_table(path: Path) -> pd.DataFrame:
    """A column for each variable and height, titled with its unit, and the median position."""
    with naming(path.name), open_header(path, path.name, series=True) as header:
        seconds, stamp = header.times
        columns = {_TITLES.get(stamp, "time (UTC)"): seconds.ravel().astype("datetime64[s]")}
        if np.isfinite(header.latitudes + header.longitudes).all():
            columns |= {"latitude": header.latitudes[0], "longitude": header.longitudes[0]}
        for variable in header.data_variables():
            name, units = variable.name, str(getattr(variable, "units", ""))
            described = getattr(variable, "standard_name", "") or getattr(variable, "long_name", "")
            if not understand(name).quantity and not name.lower().startswith("qc"):
                name = f"{name} {described}"
            if not understand(f"{name} ({units})").quantity:
                continue
            for field, fixed, _ in header.layers(variable, Field("temperature", None)):
                cut = tuple(
                    slice(None) if own in header.time_dimensions else fixed.get(own, 0)
                    for own in variable.dimensions
                )
                title = name + (f"_{field.height:g}m" if field.height else "")
                values = unpack(variable, np.asarray(variable[cut])).ravel()
                columns[title + f" ({units})" * bool(units)] = values
    return pd.DataFrame(columns)

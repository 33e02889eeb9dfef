"""What a NetCDF file says of itself: product, axes, timestamps, levels and packing."""

import math
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

import netCDF4
import numpy as np

from longwind.core.arrays import Bools, Floats, Ints
from longwind.core.errors import InputError
from longwind.io.grid import classic
from longwind.io.grid.containers import damaged
from longwind.io.grid.fields import (
    PRELIMINARY,
    WIND,
    Field,
    OnePlaceError,
    conversion,
    identify,
    monthly_means,
)
from longwind.io.grid.netcdf_times import decode

# The NetCDF library is not safe in threads.
_LIBRARY = threading.RLock()
#: Far above real use: nodes along an axis, heights of a variable, and time steps in a file.
_MAX_AXIS, _MAX_LEVELS, _MAX_STEPS = 100_000, 500, 10_000_000

_AXES = {
    "latitude": (("latitude", "lat", "xlat", "ydim"), r"degrees?_?n(orth)?"),
    "longitude": (("longitude", "lon", "xlon", "xlong", "xdim"), r"degrees?_?e(ast)?"),
    "time": (("valid_time", "time"), r"\w+ since .*"),
}
_MERRA_VARIABLES = {"u50m", "v50m", "disph", "z0m"}
# Any model may call its wind u10, but not by these names: ECMWF's own, ARCO's and NCAR's.
_ECMWF_VARIABLES = re.compile(
    r"[uv]100|100?[uv]|fsr|sp|expver|var(165|246)|100?m_u_component_of_wind|var_100?u"
)
_PRESSURE_LEVELS = re.compile(r"pressure_level|isobaric.*|plev|lev|level|model_level|hybrid")


#: A field, the index along each of its variable's further dimensions, and its steps' ranks.
Layer: TypeAlias = tuple[Field, dict[str, int], Ints]


@contextmanager
def open_header(path: Path, name: str, *, series: bool = False) -> Iterator["Header"]:
    """Open the file at `path`, which the user knows as `name`, as a grid or as one `series`."""
    try:
        with _LIBRARY, netCDF4.Dataset(path) as dataset:
            dataset.set_auto_maskandscale(False)
            if dataset.data_model.startswith("NETCDF3"):
                _require_whole(path)
            header = Header(dataset, name)
            if header.one_place and not series:
                raise OnePlaceError("it holds the series of one place, and no grid.")
            yield header
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError, TypeError, LookupError) as error:
        raise damaged(getattr(error, "strerror", None) or error) from error


def _require_whole(path: Path) -> None:
    with path.open("rb") as file:
        try:
            expected = classic.expected_size(file)
        except LookupError:  # a header that only the library understands
            return
    if (size := path.stat().st_size) < expected:
        raise damaged(f"it has {size:,} bytes of {expected:,}")


class Header:
    """The coordinates of an open file.

    Attributes
    ----------
    node_dimensions : tuple of str
        The dimensions of latitude and longitude; ``""`` for a scalar coordinate.
    one_place : bool
        Whether the file is a mast's or a buoy's, whose position is absent, moves, or stands beside
        variables that no model has. The position is then the median one, or NaN.
    time_dimensions : tuple of str
        Usually one; none for a single step, and two for forecasts converted from GRIB.
    """

    def __init__(self, dataset: Any, name: str) -> None:
        self._dataset = dataset
        self._variables = {key.lower(): variable for key, variable in dataset.variables.items()}
        self._title = " ".join(
            [name, *(str(getattr(dataset, key, "")) for key in ("Filename", "ShortName"))]
        )
        north, east, self._time = map(self._axis, _AXES)
        if self._time is None:
            raise self._lacks("time")
        self.time_dimensions: tuple[str, ...] = self._time.dimensions
        self.node_dimensions: tuple[str, ...] = ("", "")
        self.one_place = self._is_one_place(north, east)
        if self.one_place:
            self.latitudes, self.longitudes = map(_median, (north, east))
            return
        if north is None or east is None:
            raise self._lacks("latitude" if north is None else "longitude")
        shared = set(north.dimensions) & set(east.dimensions)
        if max(north.ndim, east.ndim) > 1 or shared:
            if max(north.size, east.size) > 1:
                raise InputError(
                    "its nodes do not lie on rows of latitude and columns of longitude. Regrid "
                    "it, for example with 'cdo remapbil', or cut out the one node that you want."
                )
        else:
            self.node_dimensions = tuple("".join(axis.dimensions) for axis in (north, east))
        self.latitudes, self.longitudes = (_numbers(a, _MAX_AXIS).ravel() for a in (north, east))

    def _axis(self, axis: str) -> Any:
        names, units = _AXES[axis]
        for name in names:
            if name in self._variables:
                return self._variables[name]
        for variable in self._variables.values():
            if re.fullmatch(units, str(getattr(variable, "units", "")).lower()):
                return variable
        return None

    def _lacks(self, axis: str) -> InputError:
        known = ", ".join(list(self._dataset.variables)[:30]) or "none"
        return InputError(f"it has no {axis} coordinate; its variables are: {known}.")

    def _is_one_place(self, north: Any, east: Any) -> bool:
        if len(self.time_dimensions) != 1:
            return False
        variables = self.data_variables()
        if north is None or east is None:
            sizes = {n: len(self._dataset.dimensions[n]) for v in variables for n in v.dimensions}
            wide = [
                name
                for name, size in sizes.items()
                if size > 1 and name not in self.time_dimensions
            ]
            return not any(re.fullmatch(r"(?i)[xy]|r?lat.*|r?lon.*|south_north", n) for n in wide)
        if north.dimensions == east.dimensions == self.time_dimensions:
            return True
        named = (identify(v.name, str(getattr(v, "standard_name", ""))) for v in variables)
        windy = any(re.search("(?i)wind_?speed|wspd", variable.name) for variable in variables)
        modelled = any(field and field.quantity in ("u", "v", "speed") for field in named)
        measured = "timeseries" in str(getattr(self._dataset, "featureType", "")).lower()
        return north.size == east.size == 1 and windy and (measured or not modelled)

    def turn(self, variable: Any, longitudes: Floats) -> Floats | None:
        """`TURN` at some longitudes, if a wind component lies along a projection's axis."""
        words = f"{variable.name} {getattr(variable, 'standard_name', '')}".lower()
        if not re.search(r"[xy]_wind|grid_(east|north)ward", words):
            return None
        mapping: Any = self._variables.get(str(getattr(variable, "grid_mapping", "")).lower())
        kind = getattr(mapping, "grid_mapping_name", "")
        if kind in ("latitude_longitude", "mercator") or (not kind and all(self.node_dimensions)):
            return None
        with suppress(AttributeError):
            if kind == "lambert_conformal_conic":
                one, two = np.radians(np.resize(mapping.standard_parallel, 2))
                cone, meridian = np.sin(one), mapping.longitude_of_central_meridian
                if one != two:
                    spans = np.tan(np.pi / 4 + np.array([two, one]) / 2)
                    cone = np.log(np.cos(one) / np.cos(two)) / np.log(spans[0] / spans[1])
            elif kind == "polar_stereographic":
                cone = np.sign(mapping.latitude_of_projection_origin)
                meridian = mapping.straight_vertical_longitude_from_pole
            else:
                raise AttributeError(kind)
            return cone * ((longitudes - meridian + 180) % 360 - 180)
        return np.full(len(longitudes), np.inf)

    @cached_property
    def product(self) -> str:
        """``ERA5``, ``MERRA``, ``MERRA-2`` or ``gridded``, going by the variables first."""
        if self.one_place:
            return "gridded"
        if any(map(_ECMWF_VARIABLES.fullmatch, self._variables)):
            return "ERA5" if getattr(self._dataset, "GRIB_centre", "ecmf") == "ecmf" else "gridded"
        if not _MERRA_VARIABLES.isdisjoint(self._variables) or "MERRA" in self._title.upper():
            gaps = np.abs(np.diff(self.longitudes[:2]))
            if len(gaps) and abs(gaps[0] - 0.625) < 0.01:
                return "MERRA-2"
            first = re.search(r"MERRA[123]0\d\.", self._title) or (abs(gaps - 2 / 3) < 0.01).any()
            return "MERRA" if first else "MERRA-2"
        if {"u10m", "v10m"} & self._variables.keys():
            return "MERRA-2"
        origin = [getattr(self._dataset, key, "") for key in ("GRIB_centre", "history")]
        is_ecmwf = re.search(r"ecmf|grib_to_netcdf|era5", f"{origin} {self._title}".lower())
        usual = getattr(self._variables.get("u10"), "long_name", "") == "10 metre U wind component"
        usual |= "u10" in self._variables and bool({"t2m", "valid_time"} & self._variables.keys())
        usual &= getattr(self._dataset, "GRIB_centre", "ecmf") == "ecmf"
        return "ERA5" if is_ecmwf or usual or "ws100" in self._variables else "gridded"

    @cached_property
    def times(self) -> tuple[Ints, str]:
        """Interval starts or instants [s since 1970], and where the file puts its timestamps."""
        if re.search(r"(tavg|inst)[MU]_\dd|M2[IT][MU]N", self._title):
            raise monthly_means()
        units = str(getattr(self._time, "units", ""))
        calendar = str(getattr(self._time, "calendar", "standard"))
        seconds = decode(np.atleast_1d(_numbers(self._time, _MAX_STEPS)), units, calendar)
        if not seconds.size:
            raise InputError("it has no time steps. Download it again.")
        self._require_valid_times()
        bounds = self._dataset.variables.get(getattr(self._time, "bounds", None))
        if bounds is not None and bounds.shape == (*seconds.shape, 2):
            edges = decode(_numbers(bounds, 2 * _MAX_STEPS), units, calendar)
            starts, ends = edges.min(axis=-1), edges.max(axis=-1)
            if (starts < ends).all():
                marks = "end" if (seconds == ends).all() else "centre"
                return starts, "start" if (seconds == starts).all() else marks
        if self.product == "ERA5":
            return seconds, "instant"
        if self.product != "gridded":
            if (seconds % 3600 == 1800).all():
                return seconds - 1800, "centre"
            return seconds, "instant" if re.search(r"inst\d_|M2I\d", self._title) else "start"
        # Models write u10 as an instant.
        instant = "u10" in self._variables or any(
            "time: point" in str(getattr(variable, "cell_methods", ""))
            or getattr(variable, "GRIB_stepType", "") == "instant"
            for variable in self.data_variables()
        )
        return seconds, "instant" if instant else "start"

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the time axis."""
        return self.times[0].shape

    def _require_valid_times(self) -> None:
        lead = self._variables.get("step", self._variables.get("forecast_period"))
        if lead is None or self._time.name.lower() == "valid_time":
            return
        started = getattr(self._time, "standard_name", "") == "forecast_reference_time"
        if started and _numbers(lead, _MAX_STEPS).any():
            raise InputError(
                f"its timestamps are the starts of forecasts, to which '{lead.name}' must be "
                "added. Keep the coordinate valid_time when converting it."
            )

    def data_variables(self) -> list[Any]:
        """The numeric variables that vary over the nodes and in time."""
        needed = {*self.node_dimensions, *self.time_dimensions} - {""}
        return [
            variable
            for variable in self._variables.values()
            if needed.issubset(variable.dimensions)
            and variable is not self._time
            and getattr(variable.dtype, "kind", "O") in "iuf"
        ]

    def layers(self, variable: Any, field: Field) -> list[Layer]:
        """The series in a variable that holds `field`.

        There are several if it has a dimension of heights or of ERA5's versions, and none if its
        levels are not heights.
        """
        if field.quantity in WIND and str(getattr(variable, "GRIB_stepType", ""))[:3] == "avg":
            raise monthly_means()
        own = (*self.node_dimensions, *self.time_dimensions)
        further = [name for name in variable.dimensions if name not in own]
        scalars = []
        if field.height is None and field.quantity in (*WIND, "temperature"):
            named = str(getattr(variable, "coordinates", "")).split()
            scalars = [name for name in named if name.lower() in self._variables]
            scalars = [name for name in scalars if not self._variables[name.lower()].ndim]
        layers: list[Layer] = [(field, {}, self._ranks)]
        for name in further + scalars:
            size = len(self._dataset.dimensions[name]) if name in further else 1
            if size > _MAX_LEVELS:
                raise InputError(f"'{name}' has {size:,} values, over the limit of {_MAX_LEVELS}.")
            if name == "expver" and name in further:
                ranks = _version_ranks(self._variables.get(name), size)
                layers = [
                    (kind, {**fixed, name: i}, np.full(self.shape, ranks[i]))
                    for kind, fixed, _ in layers
                    for i in range(size)
                ]
            elif (heights := self._heights(name)) is not None:
                layers = [
                    (Field(field.quantity, round(height, 2)), {**fixed, name: i}, ranks)
                    for _, fixed, ranks in layers
                    for i, height in enumerate(heights.tolist())
                ]
            elif field.height is None and self._is_aloft(name):
                return []
            elif size != 1:
                if field.quantity not in WIND:
                    return []
                raise InputError(
                    f"{variable.name} has {size} values along '{name}' for each node and step. "
                    "Cut out the one that you want; for ERA5, ask for the product type Reanalysis."
                )
        return layers

    def _is_aloft(self, name: str) -> bool:
        """Whether a coordinate counts pressure levels or model levels."""
        units = str(getattr(self._variables.get(name.lower()), "units", ""))
        return bool(
            _PRESSURE_LEVELS.fullmatch(name.lower()) or (units and conversion("pressure", units))
        )

    def _heights(self, name: str) -> Floats | None:
        axis = self._variables.get(name.lower())
        if axis is None or axis.ndim > 1 or re.search("depth|altitude|elevation", name.lower()):
            return None
        units = str(getattr(axis, "units", ""))
        in_metres = conversion("roughness", units) if units else "height" in name.lower()
        return _numbers(axis, _MAX_LEVELS).ravel().astype(float) if in_metres else None

    @cached_property
    def _ranks(self) -> Ints:
        versions = self._variables.get("expver")
        if versions is not None and versions.dimensions[:1] in ((), self.time_dimensions):
            ranks = _version_ranks(versions, self.shape[0])
            return np.broadcast_to(ranks, self.shape[::-1]).T
        stream = re.search(r"MERRA2?_?(\d0\d)\.", self._title)
        return np.full(self.shape, int(stream[1]) if stream else 0)


def _numbers(variable: Any, limit: int) -> Floats:
    if (size := math.prod(variable.shape)) > limit:
        raise InputError(f"'{variable.name}' has {size:,} values, over the limit of {limit:,}.")
    values = np.asarray(variable[...])
    if values.dtype.kind not in "iuf":
        raise InputError(f"its coordinate '{variable.name}' is not numeric.")
    if {"scale_factor", "add_offset"}.isdisjoint(variable.ncattrs()):
        return values
    return unpack(variable, np.atleast_1d(values))


def _median(variable: Any) -> Floats:
    """Of a position that may be absent, or have gaps."""
    if variable is None:
        return np.array([np.nan])
    values = unpack(variable, np.atleast_1d(_numbers(variable, _MAX_STEPS)))
    return np.array([np.median(known) if len(known := values[np.isfinite(values)]) else np.nan])


def unpack(variable: Any, raw: Floats) -> Floats:
    """Apply the variable's own missing codes and packing, which differ from file to file."""
    own = {name: variable.getncattr(name) for name in variable.ncattrs()}
    if raw.itemsize > 1:
        own.setdefault("_FillValue", netCDF4.default_fillvals[raw.dtype.str[1:]])
    unsigned = raw.dtype.kind == "i" and str(own.get("_Unsigned")).lower() == "true"
    exact = raw.dtype if raw.dtype.kind == "f" else float  # the type in which a code is equal
    with np.errstate(invalid="ignore", over="ignore"):
        packed = (raw.view(f"u{raw.itemsize}") if unsigned else raw).astype(float)
        missing = np.abs(packed) > 1e14  # MERRA's 1e15, even where a tool lost the attribute
        for name in ("_FillValue", "missing_value"):
            with suppress(ValueError):  # a word such as N/A equals no number
                for code in np.asarray(own.get(name, ()), exact).flat:
                    missing |= raw == code
        values = packed * float(own.get("scale_factor", 1)) + float(own.get("add_offset", 0))
        missing |= _invalid(own, packed if unsigned else raw, values, raw.itemsize * unsigned)
    values[missing] = np.nan
    return values


def _invalid(own: dict[str, Any], raw: Floats, values: Floats, unsigned: int) -> Bools | bool:
    """Values outside the valid range: of packed values, unless only it is in floating point.

    If the values are `unsigned` in so many bytes, so are the limits.
    """
    limits = np.ravel(own.get("valid_range", (own.get("valid_min"), own.get("valid_max"))))
    outside: Bools | bool = False
    for limit, beyond in zip(limits, (np.less, np.greater), strict=False):
        if (kind := np.asarray(limit).dtype.kind) in "iuf":
            limit = int(limit) % 256**unsigned if unsigned and kind == "i" else limit
            unpacked = kind == "f" and (unsigned or raw.dtype.kind != "f")
            outside = outside | beyond(values if unpacked else raw, limit)
    return outside


def _version_ranks(versions: Any, size: int) -> Ints:
    """Ranks from ERA5's ``expver``, written as a number or as text: 1 is final, 5 preliminary."""
    if versions is None:
        return np.zeros(size, int)
    values = np.atleast_1d(versions[...])
    if values.dtype == "S1":
        values = np.atleast_1d(netCDF4.chartostring(values))
    is_preliminary = np.isin(values.astype(str), ("5", "5.0", "0005"))
    return np.broadcast_to(np.where(is_preliminary, PRELIMINARY, 0), size)

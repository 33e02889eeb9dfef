"""Which variables of a grid file are wind and weather, and what its readers hand on."""

import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from longwind.core.arrays import Floats, Ints
from longwind.core.errors import InputError
from longwind.io.grid.mesh import LatLon, Mesh, Node, tidy_latitudes, tidy_longitudes

#: The rank of ERA5's preliminary data. Final data have 0, and MERRA its stream number.
PRELIMINARY = -1
#: The most values that one process holds while it reads.
SLAB = 4_000_000
#: The years in which timestamps may lie.
YEARS = (1800, 2200)

WIND = ("u", "v", "speed", "direction")


class OnePlaceError(InputError):
    """A file that holds the series of a mast, lidar or buoy, and no grid."""


class Field(NamedTuple):
    """A quantity at a height [m]: ``u``, ``v``, `TURN`'s, or a `longwind.core.series.Quantity`."""

    quantity: str
    height: float | None


#: How far a projection's y axis lies clockwise from north [degrees], for winds along its axes.
#: Where that is not known, it is infinite.
TURN = Field("turn", None)


class Piece(NamedTuple):
    """Some time steps of one field at the nodes that were asked for.

    Attributes
    ----------
    name : str
        The variable's name in the file.
    stamp : str
        Where the file's timestamps lie; `seconds` already holds interval starts or instants.
    seconds : array
        Seconds since 1970, UTC.
    ranks : array
        Of two values for one step, that of the higher rank is kept.
    values : array
        Nodes × steps, in the package's units, NaN where missing.
    """

    field: Field
    name: str
    stamp: str
    seconds: Ints
    ranks: Ints
    values: Floats


class GridLayout(NamedTuple):
    """What the files of one reference have in common."""

    product: str
    mesh: Mesh

    @property
    def cell(self) -> LatLon:
        """The product's usual spacing [degrees], for files too small to show it."""
        return {"ERA5": (0.25, 0.25), "MERRA": (0.5, 2 / 3)}.get(self.product, (0.5, 0.625))

    def __str__(self) -> str:
        return f"{self.product} data on {self.mesh}"


class Request(NamedTuple):
    """The nodes to read from files that should all have `layout`, which `example` has."""

    layout: GridLayout
    example: str
    nodes: list[Node]

    def locate(self, product: str, latitudes: Floats, longitudes: Floats) -> tuple[Ints, Ints]:
        """The row and column of each node along a file's own axes."""
        layout = GridLayout(product, Mesh.of(latitudes, longitudes))
        products = {product, self.layout.product} - {"gridded"}
        if layout.mesh != self.layout.mesh or len(products) > 1:
            raise InputError(
                f"it holds {layout}, but {self.example} holds {self.layout}. Files whose grids "
                "differ cannot be joined: give them as separate references."
            )
        rows = {value: i for i, value in enumerate(tidy_latitudes(latitudes).tolist())}
        columns = {value: i for i, value in enumerate(tidy_longitudes(longitudes).tolist())}
        return (
            np.array([rows[node.latitude] for node in self.nodes]),
            np.array([columns[node.longitude] for node in self.nodes]),
        )


_STEMS = {
    "u": "u|ugrd|uwnd|u_?wind|x_wind|eastward_wind|u_component_of_wind",
    "v": "v|vgrd|vwnd|v_?wind|y_wind|northward_wind|v_component_of_wind",
    "speed": "ws|si|wspd|wnd|speed|wind_?speed",
    "direction": "wd|wdir|wind_?direction|wind_from_direction",
    "temperature": "t|tmp|temperature|air_temperature",
}
_WHOLE_NAMES = {
    **dict.fromkeys(
        ("sp", "ps", "var134", "surface_pressure", "surface_air_pressure"), Field("pressure", 0.0)
    ),
    **dict.fromkeys(
        ("fsr", "z0m", "var244", "surface_roughness_length", "forecast_surface_roughness"),
        Field("roughness", None),
    ),
    "disph": Field("displacement_height", None),
    # ECMWF's parameter numbers, as CDO names the variables of a converted GRIB file.
    "var165": Field("u", 10.0),
    "var166": Field("v", 10.0),
    "var167": Field("temperature", 2.0),
    "var246": Field("u", 100.0),
    "var247": Field("v", 100.0),
}
_METRES = re.compile(r"(\d+(?:\.\d+)?)[ _-]?(?:m|metres?|meters?)(?![a-z/])(?![ _]s)")
_NOT_MEAN_WIND = re.compile(
    r"gust|neutral|max|minimum|deviation|variance|(?<![a-z])(?:min|sd|std|stdev|sigma)(?![a-z])"
    r"|hpa|mbar|\d ?mb\b|current|sea.water|stress|wind_to_"
)


@lru_cache(maxsize=1024)
def identify(
    name: str, standard_name: str = "", long_name: str = "", cell_methods: str = ""
) -> Field | None:
    """The field that a variable holds, or None if it is of no use here.

    A bare number from 250 up is a height only if the long name confirms it, because MERRA's
    ``U250`` is the wind at 250 hPa.
    """
    name, long_name = name.lower().removeprefix("var_"), long_name.lower()  # NCAR's VAR_100U
    if known := _WHOLE_NAMES.get(name) or _WHOLE_NAMES.get(standard_name):
        return known
    # "10 min mean" and "(interval: 10 min)" speak of a duration, not of a minimum.
    words = re.sub(r"\d[ _-]?min(?!imum)", "", f"{name} {standard_name} {long_name} {cell_methods}")
    if _NOT_MEAN_WIND.search(words):
        return None
    described = _METRES.search(long_name)
    height = float(described[1]) if described else None
    for quantity, stems in _STEMS.items():
        match = re.fullmatch(rf"(?:{stems})(?:_at)?_?(\d+)(m|maboveground)?", name)
        if match := match or re.fullmatch(rf"(\d+)(m_)?(?:{stems})", name):
            number = float(match[1])
            is_height = match[2] or number < 250 or number == height
            return Field(quantity, number) if is_height else None
    for quantity, stems in _STEMS.items():
        if re.fullmatch(stems, name) or re.fullmatch(stems, standard_name):
            return Field(quantity, height)
    return None


_SPEED_UNITS = {
    r"m(eters?|etres?)?(/|per)?s(ec(ond)?)?(-1)?": (1.0, 0.0),
    r"km/?h(r|our)?(-1)?": (1 / 3.6, 0.0),
    r"kn|kts?|knots?": (1852 / 3600, 0.0),
    r"mph": (0.44704, 0.0),
}
_LENGTH_UNITS = {r"m|meters?|metres?": (1.0, 0.0)}
_UNITS = {
    "direction": {r"deg.*|°": (1.0, 0.0), r"rad.*": (180 / np.pi, 0.0)},
    "temperature": {r"(deg(rees?)?)?k(elvin)?": (1.0, 0.0), r"(deg.*|°)?c(elsius)?": (1.0, 273.15)},
    "pressure": {r"pa": (1.0, 0.0), r"hpa|mb|mbar|millibars?": (100.0, 0.0), r"kpa": (1e3, 0.0)},
    "roughness": _LENGTH_UNITS,
    "displacement_height": _LENGTH_UNITS,
}


def conversion(quantity: str, units: str) -> tuple[float, float] | None:
    """The factor and offset from `units` to the package's; None if they are unknown."""
    bare = re.sub(r"[\s*^._{}()]", "", units.lower())
    if not bare:
        return 1.0, 0.0
    known = _UNITS.get(quantity, _SPEED_UNITS)
    return next((known[pattern] for pattern in known if re.fullmatch(pattern, bare)), None)


def monthly_means() -> InputError:
    """The refusal of a monthly product."""
    return InputError(
        "it holds monthly means, and the length of a mean wind vector is not the mean speed. "
        "Download the hourly product."
    )

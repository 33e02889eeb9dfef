"""The numbers in a NetCDF variable: read raw, then unpacked by its own attributes."""

from contextlib import suppress
from typing import Any

import netCDF4
import numpy as np

from longwind.core.arrays import Bools, Floats

_CODES = ("_FillValue", "missing_value")
_PACKING = frozenset(
    (*_CODES, "_Unsigned", "scale_factor", "add_offset", "valid_range", "valid_min", "valid_max")
)


def read_block(variable: Any, cuts: list[slice]) -> Floats:
    """The raw values within a slice, with a start and a stop, of each dimension."""
    # Indexing spends longer on its arguments than on reading a day's file. `_get` is what it
    # calls, but is private, so indexing takes over unless that answers as expected.
    if cuts:
        starts, counts = [cut.start for cut in cuts], [cut.stop - cut.start for cut in cuts]
        with suppress(AttributeError, TypeError):
            block = variable._get(starts, list(counts), [1] * len(cuts))
            if list(block.shape) == counts:
                return block
    return np.asarray(variable[tuple(cuts) or ...])


def unpack(variable: Any, raw: Floats) -> Floats:
    """Apply the variable's own missing codes and packing, which differ from file to file."""
    own = {name: variable.getncattr(name) for name in _PACKING.intersection(variable.ncattrs())}
    if raw.itemsize > 1:
        own.setdefault("_FillValue", netCDF4.default_fillvals[raw.dtype.str[1:]])
    unsigned = raw.dtype.kind == "i" and str(own.get("_Unsigned")).lower() == "true"
    exact = raw.dtype if raw.dtype.kind == "f" else float  # the type in which a code is equal
    with np.errstate(invalid="ignore", over="ignore"):
        packed = (raw.view(f"u{raw.itemsize}") if unsigned else raw).astype(float)
        missing = np.abs(packed) > 1e14  # MERRA's 1e15, even where a tool lost the attribute
        for name in _CODES:
            with suppress(ValueError):  # a word such as N/A equals no number
                for code in np.asarray(own.get(name, ()), exact).flat:
                    missing |= raw == code
        values = packed * float(own.get("scale_factor", 1)) + float(own.get("add_offset", 0))
        if not unsigned:
            missing |= _invalid(own, raw, values)
    values[missing] = np.nan
    return values


def _invalid(own: dict[str, Any], raw: Floats, values: Floats) -> Bools | bool:
    """Values outside the valid range: of packed values, unless only it is in floating point."""
    limits = np.ravel(own.get("valid_range", (own.get("valid_min"), own.get("valid_max"))))
    outside: Bools | bool = False
    for limit, beyond in zip(limits, (np.less, np.greater), strict=False):
        if (kind := np.asarray(limit).dtype.kind) in "iuf":
            outside = outside | beyond(values if kind == "f" != raw.dtype.kind else raw, limit)
    return outside

"""The size that a classic (NetCDF-3) file should have.

The NetCDF library reads whatever is missing from the end of such a file as zeros, which packing
turns into a plausible steady wind, and it does not tell where a variable lies. So the header is
walked here, following the file format specification in the NetCDF User's Guide. No value is
ever read by this module.
"""

import math
from typing import BinaryIO

#: Bytes in a value, by the number of its type.
_SIZES = dict(enumerate((1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8), 1))


def expected_size(file: BinaryIO) -> int:
    """The end of the last value [bytes] in a file that the library has been able to open."""
    version = file.read(4)[3]

    def number(width: int = 8 if version == 5 else 4) -> int:
        return int.from_bytes(file.read(width), "big")

    def entries() -> range:
        number(4)  # the list's tag
        return range(number())

    def skip(size: int = 1) -> None:
        file.seek(_padded(size * number()), 1)

    def skip_attributes() -> None:
        for _ in entries():
            skip()
            skip(_SIZES[number(4)])

    records, lengths = number(), []
    for _ in entries():
        skip()
        lengths.append(number())
    skip_attributes()
    fixed: list[tuple[int, int]] = []
    recorded: list[tuple[int, int]] = []
    for _ in entries():
        skip()
        shape = [lengths[number()] for _ in range(number())]
        skip_attributes()
        size = _SIZES[number(4)] * math.prod(filter(None, shape))  # the record dimension is 0
        number()
        (recorded if 0 in shape else fixed).append((number(4 if version == 1 else 8), size))
    stride = sum(_padded(size) if len(recorded) > 1 else size for _, size in recorded)
    ends = [begin + size for begin, size in fixed]
    ends += [begin + size + (records - 1) * stride for begin, size in recorded]
    return max(ends, default=0)


def _padded(size: int) -> int:
    return size + -size % 4

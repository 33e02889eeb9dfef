"""Sizes beyond which a grid is refused, all far above real use."""

#: What one zip may unpack to [bytes].
MAX_UNPACKED = 32 * 10**9
#: How many times its own size a zip may unpack to, once that is over `SMALL_UNPACKED` bytes.
MAX_UNPACKED_RATIO = 200
SMALL_UNPACKED = 250 * 10**6
#: Time steps in one file: 95 years of five-minute data.
MAX_STEPS = 10_000_000
#: Nodes along one axis.
MAX_AXIS = 100_000
#: Heights, or versions, of one variable.
MAX_LEVELS = 500
#: The years in which stamps may lie, and the most that they may span.
YEARS = (1800, 2200)
MAX_SPAN_YEARS = 200

"""Sizes beyond which a table is refused before it can exhaust memory."""

from longwind.core.errors import InputError

MAX_BYTES = 1_000_000_000
MAX_ROWS = 20_000_000
MAX_COLUMNS = 5_000
MAX_CELLS = 250_000_000
MAX_YEARS = 200
MAX_STEPS = 100_000_000


def require_within(source: str, amount: float, limit: int, what: str) -> None:
    """Refuse `source` if it has more than `limit` of `what`."""
    if amount > limit:
        raise InputError(
            f"{source} has more than {limit:,} {what}, which is the limit. "
            "Export a shorter period, a longer step or fewer columns."
        )


def require_shape(source: str, rows: int, columns: int) -> None:
    """Refuse a table that is too long, too wide, or too large in all."""
    require_within(source, rows, MAX_ROWS, "rows")
    require_within(source, columns, MAX_COLUMNS, "columns")
    require_within(source, rows * columns, MAX_CELLS, "cells")

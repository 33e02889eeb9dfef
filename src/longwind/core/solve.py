"""Root finding within limits."""

from collections.abc import Callable


def find_root(rising: Callable[[float], float], low: float, high: float) -> float:
    """Where a rising function crosses zero in [low, high], or the nearer end if it does not."""
    from scipy.optimize import brentq

    if rising(low) >= 0:
        return low
    return high if rising(high) <= 0 else brentq(rising, low, high)

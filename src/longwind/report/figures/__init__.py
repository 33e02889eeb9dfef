"""The figures of the ``correct`` report.

Each function takes what `longwind.correct` returns and gives a `matplotlib.figure.Figure`, which
a notebook displays and ``savefig`` writes. matplotlib loads when the first of them is used.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from longwind.commands.correct.report.figures import *  # noqa: F403
    from longwind.commands.correct.report.figures_fit import *  # noqa: F403

# ruff: noqa: F405
__all__ = [
    "annual_means",
    "bias_factors",
    "exceedance_curves",
    "method_means",
    "monthly_coverage",
    "reference_agreement",
    "reference_years",
    "residuals",
    "sector_fits",
    "sector_weibulls",
    "speed_distribution",
    "time_patterns",
    "wind_indices",
    "wind_roses",
    "wind_shear",
]


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    homes = ("figures", "figures_fit")
    modules = (import_module(f"longwind.commands.correct.report.{home}") for home in homes)
    return next(getattr(module, name) for module in modules if hasattr(module, name))


def __dir__() -> list[str]:
    return list(__all__)

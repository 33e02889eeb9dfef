"""Synthetic hourly wind. The model loads on first use, so that `options` imports quickly."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from longwind.synthesis.model import WindModel, fit_model, load_model

__all__ = ["WindModel", "fit_model", "load_model"]


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.model"), name)


def __dir__() -> list[str]:
    return list(__all__)

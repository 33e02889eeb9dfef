"""Finding methods by name: the built-in ones, and those that other packages add."""

import inspect
from functools import cache
from importlib import import_module, metadata
from os import PathLike
from pathlib import Path
from typing import Any

from longwind.core.errors import InputError, require_choice, unknown_name
from longwind.core.stored import read_json
from longwind.estimators.base import Estimator
from longwind.estimators.storage import FIT_VERSION, restore

ENTRY_POINT_GROUP = "longwind.estimators"

BUILT_IN = {
    "auto": "auto:Auto",
    "sector-regression": "sector_regression:SectorRegression",
    "weibull": "weibull_matching:WeibullMatching",
    "wind-index": "wind_index:WindIndex",
    "bias-hour": "bias:HourBias",
    "bias-month": "bias:MonthBias",
    "bias-hour-month": "bias:HourMonthBias",
    "linear": "lines:Linear",
    "variance-ratio": "lines:VarianceRatio",
    "orthogonal": "lines:Orthogonal",
    "bulk-ratio": "lines:BulkRatio",
    "speedsort": "curves:SpeedSort",
    "vertical-slice": "curves:VerticalSlice",
    "quantile-mapping": "curves:QuantileMapping",
    "matrix": "matrix:Matrix",
    "multiple-regression": "multiple_regression:MultipleRegression",
}


@cache
def _plug_ins() -> dict[str, metadata.EntryPoint]:
    return {entry.name: entry for entry in metadata.entry_points(group=ENTRY_POINT_GROUP)}


def list_methods() -> list[str]:
    """The MCP methods that are installed.

    Returns
    -------
    list of str
        The names that `make_estimator` takes, built-in ones first.
    """
    return [*BUILT_IN, *sorted(set(_plug_ins()) - set(BUILT_IN))]


def built_in_methods(references: int) -> list[Estimator]:
    """The built-in methods at their defaults that differ when there are so many references."""
    kinds = map(estimator_class, BUILT_IN)
    return [kind() for kind in kinds if references >= kind._fewest_useful_references]


def estimator_class(name: str) -> type[Estimator]:
    """The class registered under `name`. A plug-in cannot replace a built-in method."""
    if name in BUILT_IN:
        module, attribute = BUILT_IN[name].split(":")
        return getattr(import_module(f"longwind.estimators.{module}"), attribute)
    if name not in _plug_ins():
        raise unknown_name("method", name, list_methods())
    entry = _plug_ins()[name]
    try:
        found = entry.load()
    except Exception as error:
        raise InputError(f"The plug-in {name} ({entry.value}) failed to load: {error}") from error
    if not (isinstance(found, type) and issubclass(found, Estimator)):
        raise InputError(f"The plug-in {name} ({entry.value}) must subclass longwind.Estimator.")
    if getattr(found, "name", None) != name:
        raise InputError(
            f"The plug-in {entry.value} must set name = {name!r}, as it is registered."
        )
    return found


def make_estimator(name: str, /, **settings: Any) -> Estimator:
    """An unfitted model of an MCP method.

    Parameters
    ----------
    name : str
        One of `list_methods`.
    **settings
        The method's settings, which ``help`` on the model lists with their units.

    Returns
    -------
    Estimator
        Ready for `Estimator.fit`.
    """
    kind = estimator_class(name)
    for setting in settings:
        require_choice(f"setting of {name}", setting, inspect.signature(kind).parameters)
    return kind(**settings)


def load_estimator(path: str | PathLike[str]) -> Estimator:
    """Read a saved fit.

    Parameters
    ----------
    path : path
        A file from `Estimator.save`, or the ``fit.json`` of ``longwind correct``.

    Returns
    -------
    Estimator
        The fitted model, ready for `Estimator.predict`.
    """
    document = read_json(Path(path), "fit", FIT_VERSION)
    try:
        return restore(make_estimator(document["method"], **document["settings"]), document)
    except (KeyError, TypeError, AttributeError, ValueError) as error:
        cause = f"it lacks {error}." if isinstance(error, KeyError) else str(error)
        parts = error.parts if isinstance(error, InputError) else [cause]
        raise InputError(f"{path} does not hold a usable fit: ", *parts) from error

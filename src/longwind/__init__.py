"""Long-term correction of wind measurements (measure–correlate–predict).

The names in ``__all__`` are the public interface. They load on first use, so that
``import longwind`` and ``longwind --help`` need no numerical library.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from longwind._version import __version__

if TYPE_CHECKING:
    from longwind.commands.assess.run import assess
    from longwind.commands.compare.run import compare
    from longwind.commands.correct.run import correct
    from longwind.commands.download.run import download
    from longwind.commands.operational.run import operational
    from longwind.commands.output import write
    from longwind.commands.rerun.run import rerun
    from longwind.commands.simulate.run import simulate
    from longwind.commands.synthesize.run import synthesize
    from longwind.core.errors import InputError, NotFittedError
    from longwind.core.messages import Message
    from longwind.core.series import WindSeries
    from longwind.estimators.base import Estimator
    from longwind.estimators.check import check_estimator
    from longwind.estimators.description import Description
    from longwind.estimators.registry import list_methods, load_estimator, make_estimator
    from longwind.io.api import read

__all__ = [
    "Description",
    "Estimator",
    "InputError",
    "Message",
    "NotFittedError",
    "WindSeries",
    "__version__",
    "assess",
    "check_estimator",
    "compare",
    "correct",
    "download",
    "list_methods",
    "load_estimator",
    "make_estimator",
    "operational",
    "read",
    "rerun",
    "simulate",
    "synthesize",
    "write",
]

_HOMES = {
    "Description": "estimators.description",
    "Estimator": "estimators.base",
    "InputError": "core.errors",
    "Message": "core.messages",
    "NotFittedError": "core.errors",
    "WindSeries": "core.series",
    "check_estimator": "estimators.check",
    "list_methods": "estimators.registry",
    "load_estimator": "estimators.registry",
    "make_estimator": "estimators.registry",
    "read": "io.api",
    "write": "commands.output",
}


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'longwind' has no attribute {name!r}")
    return getattr(import_module(f"longwind.{_HOMES.get(name, f'commands.{name}.run')}"), name)


def __dir__() -> list[str]:
    return list(__all__)

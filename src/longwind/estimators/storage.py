"""The format of ``fit.json``.

Each built-in class declares the keys that it adds in ``_stored_keys``. The keys never change: if
an attribute is renamed, its entry becomes ``key=attribute``. A named tuple is stored as a list, so
the order of its fields is part of the format too.
"""

from typing import TYPE_CHECKING, Any

import numpy as np

from longwind.core.errors import InputError
from longwind.core.messages import Message, as_messages
from longwind.core.stored import header, plain

if TYPE_CHECKING:
    from longwind.estimators.base import Estimator

FIT_VERSION = 2
#: The keys that version 2 added, as a fit of version 1 would have had them.
_ADDED: dict[str, Any] = {"references_as_given_": None, "parts_": []}
#: Settings that version 1 lacks, and that take no part in a prediction.
_ONLY_IN_FITTING = {"slow_gain", "seasonal_damping"}


def is_built_in(kind: type) -> bool:
    """Whether a class is one of longwind's own, and not a plug-in's."""
    return kind.__module__.startswith("longwind.estimators.")


def _declared(model: "Estimator", references: int) -> dict[str, str]:
    """The attribute that each of the model's keys holds."""
    declared = [vars(kind).get("_stored_keys", "") for kind in reversed(type(model).__mro__)]
    entries = " ".join(declared).split() + ["sample_stamps_", "sample_speeds_"] * (references > 1)
    return {entry.split("=")[0]: entry.split("=")[-1] for entry in entries}


def to_document(model: "Estimator") -> dict[str, Any]:
    """The declared keys of a fitted model and, of a plug-in, every attribute that ends in ``_``."""
    stored = _declared(model, model.reference_count_)
    if not is_built_in(type(model)):
        stored |= {name: name for name in vars(model) if name[-1] == "_" and name[0] != "_"}
    document = {
        "method": model.name,
        "settings": model.settings(),
        "learnt": {key: _encode(getattr(model, name)) for key, name in stored.items()},
        "messages": [message.stored() for message in as_messages(model.warnings_, model.notes_)],
    }
    return plain(header("fit", FIT_VERSION) | document)


def restore(model: "Estimator", document: dict[str, Any]) -> "Estimator":
    """Give an unfitted model what `to_document` kept of a fitted one."""
    learnt = document["learnt"]
    stored = _declared(model, learnt.get("reference_count_", 1))
    if document["format_version"] == 1:
        learnt = {key: value for key, value in _ADDED.items() if key in stored} | learnt
    missing = stored.keys() - learnt.keys()
    if is_built_in(type(model)):
        missing |= model.settings().keys() - document["settings"].keys()
        missing -= _ONLY_IN_FITTING if document["format_version"] == 1 else set()
    if missing:
        raise InputError(f"it lacks {', '.join(sorted(missing))}.")
    for key in (key for key in learnt if key.endswith("_")):
        vars(model)[stored.get(key, key)] = _decode(learnt[key], model)
    coded = {str(m): m for m in map(Message.restore, document.get("messages", []))}
    for texts in (model.warnings_, model.notes_):
        texts[:] = [coded.get(text, text) for text in texts]
    return model


def _encode(value: Any) -> Any:
    """A learnt value in a form from which `_decode` rebuilds it after a trip through JSON."""
    if isinstance(value, np.ndarray):
        kind = {"b": "bool", "i": "int", "u": "int"}.get(value.dtype.kind, "float")
        return {"array": kind, "shape": value.shape, "values": value.ravel()}
    if isinstance(value, list | tuple):
        return [_encode(item) for item in value]
    if isinstance(value, dict):
        return {"table": {key: _encode(item) for key, item in value.items()}}
    if hasattr(value, "pair_count_"):
        return {"fit": to_document(value)}
    if isinstance(value, float) and np.isnan(value):
        return {"missing": True}
    return str(value) if isinstance(value, Message) else value  # spelt for Python, whoever saves


def _decode(value: Any, model: "Estimator") -> Any:
    """The inverse of `_encode`. A fit within the `model` is one of the same method."""
    if isinstance(value, list):
        return [_decode(item, model) for item in value]
    if not isinstance(value, dict):
        return value
    if "table" in value:
        return {key: _decode(item, model) for key, item in value["table"].items()}
    if "fit" in value:
        return restore(model.clone(), value["fit"])
    if "missing" in value:
        return np.nan
    kind = {"bool": bool, "int": np.int64, "float": float}[value["array"]]
    return np.array(value["values"], dtype=kind).reshape(value["shape"])

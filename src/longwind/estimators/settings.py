"""Checking a method's settings against their annotations."""

from collections.abc import Sequence
from dataclasses import fields
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeAlias, Union, get_args, get_origin, get_type_hints

import numpy as np
from pydantic import ConfigDict, Field, TypeAdapter, ValidationError

from longwind.core.errors import InputError
from longwind.core.settings import explain

Seed: TypeAlias = Annotated[int, Field(ge=0)]
MinPairs: TypeAlias = Annotated[int, Field(ge=2)]


def check_settings(estimator: Any) -> None:
    """Refuse a setting that does not suit its annotation. The values stay as they were given."""
    kind: type = type(estimator)
    for setting in fields(estimator):
        value = getattr(estimator, setting.name)
        if value is setting.default:
            continue
        try:
            _validator(kind, setting.name).validate_python({setting.name: _as_python(value)})
        except ValidationError as error:
            parts = explain(error, lambda key: [f"The setting {key} of {estimator.name}"])
            raise InputError(*parts) from error


@cache
def _validator(kind: type, name: str) -> TypeAdapter[Any]:
    """Checks ``{name: value}``, so that an error carries the name."""
    hint: Any = _checked(get_type_hints(kind, include_extras=True)[name])
    return TypeAdapter(dict[str, hint], config=ConfigDict(strict=True, allow_inf_nan=False))


def _checked(hint: Any) -> Any:
    """The annotation, with `Any` for every type that the plug-in contract leaves unchecked."""
    origin, parts = get_origin(hint), get_args(hint)
    if origin is Annotated:
        return Annotated[_checked(parts[0]), *parts[1:]]
    if origin in (Union, UnionType):
        return Union[*map(_checked, parts)]
    if origin is Sequence and parts:
        return list[_checked(parts[0])]  # type: ignore[misc]
    return hint if origin is Literal or hint in (bool, int, float, str, NoneType) else Any


def _as_python(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    return list(map(_as_python, value)) if isinstance(value, list | tuple) else value

"""Settings: each option's type, default, limits and help, declared once.

Flags, TOML keys, Python keywords and stored settings all come from these classes. The command line
is built from them, so neither this module nor a command's settings import a numerical library.
"""

import inspect
import re
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from numbers import Integral
from os import PathLike
from pathlib import Path
from types import UnionType
from typing import Annotated, Any, Literal, Self, TypeAlias, TypeVar, Union, get_args, get_origin

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    ValidationError,
    ValidationInfo,
    field_validator,
)
from pydantic.fields import FieldInfo

from longwind.core.errors import InputError, require_choice, suggestion
from longwind.core.messages import Option, Part, as_key, renamed
from longwind.core.paths import read_toml, user_path

T = TypeVar("T")
F = TypeVar("F", bound=Callable[..., Any])


@dataclass(frozen=True)
class Flag:
    """How an option is typed on the command line.

    Attributes
    ----------
    metavar : str
        What stands for the value in the help; empty for a switch.
    many, positional : bool
        Whether it can be repeated, and whether it is an argument.
    parse : callable, optional
        Turns the typed text, or the list of them, into the keyword's value. Numbers need none.
    name : str
        The flag, where it is not the keyword with hyphens.
    """

    metavar: str = ""
    many: bool = False
    positional: bool = False
    parse: Callable[[Any], Any] | None = None
    name: str = ""


def option(default: Any, text: str, flag: Flag | str | None = None, **limits: Any) -> Any:
    """A setting with its help `text` and its flag or metavar; a default of ``...`` requires it."""
    extra: Any = {"flag": Flag(flag) if isinstance(flag, str) else flag}
    return Field(default, description=text, json_schema_extra=extra, **limits)


def flag_of(field: FieldInfo) -> Flag | None:
    """The flag that `option` was given."""
    extra: Any = field.json_schema_extra or {}
    return extra.get("flag")


def share(text: str) -> float:
    """A flag's value such as ``2%`` or ``0.02``, as a fraction."""
    try:
        return float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        raise ValueError(f"expected a share such as 2% or 0.02, not {text!r}") from None


def assignments(entries: list[str], parse: Callable[[str], Any] = str) -> dict[str, Any]:
    """The values of a repeated ``NAME=VALUE`` flag by name, which is empty for a bare value."""
    found: dict[str, Any] = {}
    for entry in entries:
        name, _, text = (part.strip() for part in entry.rpartition("="))
        if found.setdefault(name, parse(text)) != parse(text):
            raise ValueError(f"{entry!r} contradicts an earlier one")
    return found


def as_list(value: Any) -> list[Any]:
    """Several values as a list, and one value as a list of one."""
    return list(value) if isinstance(value, list | tuple | range) else [value]


def in_memory(value: Any) -> bool:
    """Whether an input is the data itself, and not the path of a file."""
    return not isinstance(value, str | PathLike)


def located(path: str | PathLike[str], info: ValidationInfo) -> Path:
    """A path in a TOML file is relative to that file; one in a keyword stays as it was given."""
    base = (info.context or {}).get("base")
    return user_path(path) if base is None else (base / user_path(path)).resolve()


def _file_or_data(value: Any, info: ValidationInfo) -> Any:
    if value is None or isinstance(value, int | float) or (isinstance(value, str) and not value):
        raise ValueError(f"give the path of a file, or the data, not {value!r}")
    return value if in_memory(value) else located(value, info)


FilePath: TypeAlias = Annotated[Path, AfterValidator(located)]
#: A `FilePath`, or from Python what the file would hold; whoever reads it checks the data.
FileOrData: TypeAlias = Annotated[Any, PlainValidator(_file_or_data)]
OneOrMore: TypeAlias = Annotated[list[T], Field(min_length=1), BeforeValidator(as_list)]
HubHeight: TypeAlias = Annotated[float, Field(ge=1, le=500)]
ShearExponent: TypeAlias = Annotated[float, Field(ge=-0.5, le=1)]


class Settings(BaseModel):
    """Checked, unchanging settings. Users' values enter by `from_keywords`, `parse` or `load`."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @field_validator("*", mode="before")
    @classmethod
    def _plain_number(cls, value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, bool):
            kinds = list(_kinds(cls.model_fields[str(info.field_name)].annotation))
            if (int in kinds or float in kinds) and bool not in kinds:
                raise ValueError(f"give a number, not {value}")
        elif isinstance(value, Integral):
            return int(value)  # numpy's would pass through a float, and a long seed lose digits.
        return value

    @classmethod
    def from_keywords(cls, **keywords: Any) -> Self:
        """The settings from keywords or flags; None leaves an option at its default."""
        for name in keywords:
            require_choice("option", name, cls.model_fields)
        try:
            return cls.model_validate({k: v for k, v in keywords.items() if v is not None})
        except ValidationError as error:
            raise InputError(*explain(error, cls._option)) from error

    @classmethod
    def parse(cls, data: Mapping[str, Any], base: Path, source: str) -> Self:
        """The settings from a TOML file's tables, with paths relative to `base`."""
        try:
            return cls.model_validate(dict(data), context={"base": base})
        except ValidationError as error:
            parts = renamed(explain(error, lambda key: [Option(key)], cls.model_fields), as_key)
            raise InputError(f"{source}: ", *parts) from error

    @classmethod
    def load(cls, given: Any, what: str, **overrides: Any) -> Self:
        """The settings from a TOML file or its content; `what` names such a file."""
        if isinstance(given, cls):
            return given
        if isinstance(given, Mapping):
            return cls.parse({**given, **overrides}, Path(), f"The {what}")
        if in_memory(given):
            raise InputError(f"A {what} is a TOML file or a dict, not a {type(given).__name__}.")
        path = user_path(given)
        return cls.parse(read_toml(path) | overrides, path.parent, str(path))

    @classmethod
    def _option(cls, key: str) -> list[Part]:
        name, _, inner = re.sub(r"^(\w+)\[", r"\1.[", key).partition(".")
        flag = flag_of(cls.model_fields[name]) if name in cls.model_fields else None
        if flag and flag.positional:
            return [repr(key)]
        return [Option(name, flag=flag.name if flag else ""), f" ({inner})" if inner else ""]

    @classmethod
    def options(cls) -> dict[str, FieldInfo]:
        """The fields, the class's own before those that it inherits."""
        names = (name for kind in cls.__mro__ for name in inspect.get_annotations(kind))
        return {name: cls.model_fields[name] for name in names if name in cls.model_fields}

    def changed(self, **values: Any) -> Self:
        """A copy with other values, which are not checked."""
        return self.model_copy(update=values)


def explain(
    error: ValidationError, name: Callable[[str], list[Part]], known: Iterable[str] = ()
) -> list[Part]:
    """A sentence on each value that was refused; `name` spells a key such as ``site[2].tz``."""
    by_key: dict[str, list[Any]] = {}
    for fault in error.errors():
        key = ""
        for part in fault["loc"]:
            if isinstance(part, int):
                key += f"[{part + 1}]"
            elif "[" not in part and part.removeprefix("constrained-") not in _BRANCHES:
                key += f".{part}" if key else part
        by_key.setdefault(key, []).append(fault)
    parts: list[Part] = []
    for key, faults in by_key.items():
        # Of a union's branches, the one meant got furthest, or explains itself.
        if key and any(other.startswith((f"{key}.", f"{key}[")) for other in by_key):
            continue
        fault = next((own for own in faults if own["type"] == "value_error"), faults[0])
        if fault["type"] == "extra_forbidden":
            parts += [f"unknown key {key!r}.{suggestion(key, known)}"]
        elif fault["type"] == "missing":
            parts += [*name(key), " is missing"]
        elif fault["type"] == "value_error":
            cause = fault["ctx"]["error"]
            parts += [*name(key), ": "] if key else []
            parts += cause.parts if isinstance(cause, InputError) else [str(cause)]
        else:
            rules = (own["msg"].removeprefix("Input should be ") for own in faults)
            rule = " or ".join(dict.fromkeys(rules))
            lead = "it should be " if fault["msg"].startswith("Input should be ") else ""
            shown = textwrap.shorten(repr(fault["input"]), 80)
            parts += [*name(key), f" is {shown}, but {lead}{rule[0].lower()}{rule[1:]}"]
        parts += [" " if str(parts[-1]).endswith((".", "?")) else ". "]
    return [*parts[:-1], str(parts[-1]).rstrip()]


_BRANCHES = ("str", "int", "float", "bool")


def _kinds(annotation: Any) -> Iterator[Any]:
    """The types that an annotation allows."""
    if get_origin(annotation) is Annotated:
        yield from _kinds(get_args(annotation)[0])
    elif get_origin(annotation) in (Union, UnionType):
        yield from (kind for part in get_args(annotation) for kind in _kinds(part))
    elif annotation is not type(None):
        yield annotation


def takes(settings: type[Settings]) -> Callable[[F], F]:
    """Show a function's ``**options`` as the settings' keywords, in its signature and its help."""

    def spread(function: F) -> F:
        signature = inspect.signature(function)
        *own, _ = signature.parameters.values()
        fields = {k: v for k, v in settings.options().items() if k not in signature.parameters}
        keywords = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=field.default)
            for name, field in fields.items()
        ]
        entries = "".join(_documented(name, field) for name, field in fields.items())
        function.__doc__ = (inspect.getdoc(function) or "").replace("**options\n", entries)
        function.__signature__ = signature.replace(parameters=own + keywords)  # type: ignore[attr-defined]
        return function

    return spread


def _documented(name: str, field: FieldInfo) -> str:
    kinds = [
        "{" + ", ".join(map(repr, get_args(kind))) + "}"
        if get_origin(kind) is Literal
        else "dict"
        if hasattr(kind, "model_fields")
        else {"Any": "path or data", "Path": "path"}.get(kind.__name__, kind.__name__)
        for kind in _kinds(field.annotation)
    ]
    default = "optional" if field.default in (None, ()) else f"default {field.default!r}"
    text = textwrap.indent(textwrap.fill(field.description or "", 88), "    ")
    return f"{name} : {' or '.join(kinds)}, {default}\n{text}\n"

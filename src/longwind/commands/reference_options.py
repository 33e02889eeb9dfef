"""The options of the commands that relate a record to references."""

from dataclasses import replace
from datetime import date
from typing import Annotated, Any, ClassVar, Literal, Self, TypeAlias

from pydantic import BeforeValidator, field_validator, model_validator
from pydantic.fields import FieldInfo

from longwind.commands.settings import CommandSettings
from longwind.core.errors import InputError, under
from longwind.core.messages import Option, in_terminal, spell
from longwind.core.settings import FilePath, Flag, as_list, flag_of, option
from longwind.io.options import POSITION, Position, ReadOptions, Source, Text

#: The record and the references have each reading option for themselves, except the position.
OWN_READING = [name for name in ReadOptions.model_fields if name != "at"]


def _period_text(period: Any) -> Any:
    from longwind.core.period import Period

    if isinstance(period, list | tuple):
        period = ":".join(f"{e:%Y-%m-%d}" if isinstance(e, date) else str(e or "") for e in period)
    Period.parse(period)
    return period


PeriodText: TypeAlias = Annotated[str, BeforeValidator(_period_text)]
SourceName: TypeAlias = Literal["merra2", "era5", "open-meteo"]
NEAREST = "Download the nearest node alone, and not the four around the site."


class NamedSource(Source):
    """A source with what a report calls it, and the instrument or dataset that it comes from."""

    name: Text | None = None
    product: Text | None = None


class ReferenceOptions(CommandSettings):
    """The references, and on the command line the reading options of all sources."""

    #: The option that holds the record, and those of its reading options that are flags.
    record: ClassVar[str] = "site"
    record_reading: ClassVar[list[str]] = OWN_READING

    reference: Annotated[list[NamedSource], BeforeValidator(as_list)] = option(
        (),
        "Long records, the best first: each a file, folder or quoted pattern.",
        Flag("REFERENCE...", many=True, positional=True),
    )
    at: Position | None = option(
        None, "The site's position [degrees north, east], for grids and downloads.", POSITION
    )
    download: Annotated[list[SourceName], BeforeValidator(as_list)] | None = option(
        None,
        "Fetch a further reference for the position: merra2, era5 or open-meteo.",
        Flag("SOURCE", many=True),
    )
    download_to: FilePath | None = option(
        None, "The folder that keeps downloads; by default one in the user's cache.", "DIR"
    )
    nearest: bool | None = option(None, NEAREST, Flag())

    @model_validator(mode="after")
    def _check_references(self) -> Self:
        if not (self.reference or self.download):
            raise InputError(
                "Give a reference, or fetch one with ",
                *(Option("download", "merra2"), " and ", Option("at"), "."),
            )
        return self

    @field_validator("reference", mode="before")
    @classmethod
    def _separate(cls, given: Any) -> Any:
        from longwind.io.api import separate

        return separate(as_list(given))

    @classmethod
    def flags(cls) -> dict[str, FieldInfo]:
        """The reading options follow, once for the record and once for the references."""
        own, flags = {name: ReadOptions.model_fields[name] for name in cls.record_reading}, {}
        with in_terminal():
            for name in OWN_READING:
                field = ReadOptions.model_fields[name]
                text = spell(["As ", Option(name), "."]) if name in own else field.description
                flags[f"reference_{name}"] = option(None, str(text), flag_of(field))
        for key in "name", "product":
            own[key] = option(None, f"The {cls.record}'s {key}, for the report.", "TEXT")
            text = f"Each reference's {key}, in their order."
            flags[f"reference_{key}"] = option(None, text, Flag("TEXT", many=True))
        return super().flags() | own | flags

    @classmethod
    def from_flags(cls, given: dict[str, Any]) -> dict[str, Any]:
        """Each source takes its reading options."""
        from longwind.io.api import separate

        own = {name: given.pop(name, None) for name in cls.record_reading}
        reference = {name: given.pop(f"reference_{name}", None) for name in OWN_READING}
        # It is nearly always the reference that is a grid.
        reference["interpolation"] = reference["interpolation"] or own.get("interpolation")
        own = ReadOptions.from_keywords(**own).reading()
        with under(rename=of_reference):
            reference = ReadOptions.from_keywords(**reference).reading()
        references = [{"path": path, **reference} for path in separate(given.get("reference", []))]
        for key in "name", "product":
            own[key], texts = given.pop(key, None), given.pop(f"reference_{key}", [])
            if len(texts) > len(references):
                raise InputError(Option(key, owner="reference"), " is given too often.")
            for entry, text in zip(references, texts, strict=False):
                entry[key] = text
        return given | {
            cls.record: {"path": given[cls.record], **own},
            "reference": references,
            **(
                {"nearest": True}
                if given.get("download") and reference.get("interpolation") == "nearest"
                else {}
            ),
        }


def of_reference(option: Option) -> Option:
    """The option that acts on the references, and not on the record."""
    return replace(option, owner="reference") if option.name in OWN_READING else option

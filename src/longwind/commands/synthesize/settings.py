"""The settings of a synthesis."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import AfterValidator, ValidationInfo, model_validator

from longwind.commands.settings import CommandSettings, TurbineLike
from longwind.core.errors import InputError, require_choice
from longwind.core.messages import Option
from longwind.core.settings import FileOrData, Flag, HubHeight, located, option
from longwind.io.options import ReadOptions
from longwind.prepare.options import CheckOptions
from longwind.synthesis.options import HIGHEST_EXPONENT, PRESET, DrawOptions, FitOptions

#: The options that apply only where a model is fitted, and those that describe its farms.
FITTING = ("utc_offset", "skip_checks", *ReadOptions.model_fields)
FARMING = ("turbine", "count", "hub_height", "shear")


def _locate(given: Any, info: ValidationInfo) -> Any:
    if isinstance(given, Mapping):
        return {str(name): _locate(entry, info) for name, entry in given.items()}
    if isinstance(given, list | tuple):
        return [_locate(entry, info) for entry in given]
    return located(given, info) if isinstance(given, str | PathLike) and given else given


class SynthesizeSettings(DrawOptions, FitOptions, CheckOptions, ReadOptions, CommandSettings):
    """Several records are fitted together, and keep their correlation."""

    records: Annotated[Any, AfterValidator(_locate)] = option(
        None,
        "A wind record for each site, or the model.json of an earlier run.",
        Flag("[RECORD]...", many=True, positional=True),
    )
    preset: str | None = option(None, f"A published model in place of records: {PRESET}.", "NAME")
    sites: FileOrData | None = option(None, "A table of farms in place of the preset's.", "FILE")
    turbine: TurbineLike | None = option(None, "The farms' turbine type or power curve.", "TYPE")
    count: int | None = option(None, "Turbines at each site; by default one.", "N", ge=1)
    hub_height: HubHeight | None = option(
        None, "Hub height for the power [m]; by default the record's height.", "M"
    )
    shear: float | None = option(
        None,
        "A constant shear exponent up to the hub, in place of a measured one.",
        "ALPHA",
        ge=0,
        le=HIGHEST_EXPONENT,
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.records is None) == (self.preset is None):
            preset = Option("preset", PRESET)
            raise InputError(
                "Give either records (or a saved model) or ", preset, ", one of the two."
            )
        if self.preset is None:
            self.refuse("records or a model; it goes with a preset", "sites")
        else:
            require_choice("preset", self.preset, [PRESET])
            self.refuse("a preset, whose farms a table describes", *FITTING, *FARMING)
        if self.shear is not None and self.hub_height is None:
            raise InputError(Option("shear"), " needs ", Option("hub_height"), ".")
        return self

    def refuse(self, subject: str, *names: str) -> None:
        """Raise if one of the named options is set, since it does not apply to `subject`."""
        for name in names:
            if (value := getattr(self, name)) is not None and (name != "skip_checks" or value):
                raise InputError(Option(name), f" does not apply to {subject}.")

    @classmethod
    def from_stored(cls, stored: dict[str, Any], base: Path) -> Self:
        """Release 1.0.0 set the reading options and a turbine's file apart."""
        given = dict(stored)
        if "turbine_file" in given:
            given["turbine"] = Path(str(given.pop("turbine_file")))
        if isinstance(given.get("reading"), dict):
            given |= given.pop("reading")
        return super().from_stored(given, base)

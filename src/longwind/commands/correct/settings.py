"""The settings of a correction, checked before any file is read."""

import tomllib
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Self, TypeAlias

from pydantic import AfterValidator, BeforeValidator, field_validator, model_validator
from pydantic.fields import FieldInfo

from longwind.commands.settings import CommandSettings, Shift, TurbineLike
from longwind.core.errors import InputError, under
from longwind.core.messages import Option, in_terminal, spell
from longwind.core.settings import Flag, OneOrMore, as_list, assignments, flag_of, option, share
from longwind.io.options import POSITION, Position, ReadOptions, Source, Text
from longwind.prepare.options import SiteOptions
from longwind.validation.constants import UncertaintyConstants

#: Site and references have each reading option for themselves, except the position.
OWN_READING = [name for name in ReadOptions.model_fields if name != "at"]


def _setting(text: str) -> Any:
    """A value as TOML reads it; bare words are text, and commas make a list."""
    try:
        return tomllib.loads(f"v = {text.lower() if text in ('True', 'False') else text}")["v"]
    except tomllib.TOMLDecodeError:
        return [_setting(part) for part in text.split(",")] if "," in text else text.strip()


def _named(entries: list[str], parse: Any) -> dict[str, Any]:
    if "" in (found := assignments(entries, parse)):
        raise ValueError("the name is missing")
    return found


def _sigma(share: float) -> float:
    if not 0 <= share <= 0.4:
        raise ValueError(f"give a fraction from 0 to 0.4 (0.02 is 2 %), not {share:g}")
    return share


def _period_text(period: Any) -> Any:
    from longwind.core.period import Period

    if isinstance(period, list | tuple):
        period = ":".join(f"{e:%Y-%m-%d}" if isinstance(e, date) else str(e or "") for e in period)
    Period.parse(period)
    return period


_Sigma: TypeAlias = Annotated[float, AfterValidator(_sigma)]
_SHARE = Flag("SHARE", parse=share)


class CorrectSettings(SiteOptions, CommandSettings):
    """The site is cleaned, averaged to the reference's step, put on its clock, and related to it.
    Reading options such as --speed act on the site, and --reference-speed on the references."""

    site: Source = option(
        ..., "The measurements: a file, folder or pattern.", Flag("SITE", positional=True)
    )
    reference: OneOrMore[Source] = option(
        ...,
        "Long records, the best first: each a file, folder or quoted pattern.",
        Flag("REFERENCE...", many=True, positional=True),
    )
    method: Any = option("auto", "The MCP method; a wrong name lists them all.", "NAME")
    method_settings: dict[str, Any] | None = option(
        None,
        "Settings of a method that is given by name, such as sectors=16.",
        Flag("KEY=VALUE", many=True, parse=partial(_named, parse=_setting), name="set"),
    )
    at: Position | None = option(
        None, "The site's position [degrees north, east], at which grids are read.", POSITION
    )
    shift: Shift = option(
        "auto", "How far the site's clock is ahead of the reference's [min].", "auto|MINUTES"
    )
    period: Annotated[str, BeforeValidator(_period_text)] | None = option(
        None,
        "The long-term period, such as 2005:2024 or 2004-07:2024-06; by default the reference's "
        "whole. The fit uses all the overlap either way.",
        "FIRST:LAST",
    )
    turbine: TurbineLike | None = option(
        None, "A catalogue name or a power curve, for the gross AEP.", "NAME|FILE"
    )
    air_density: float | None = option(
        None,
        "At the hub [kg/m³]; by default from measured temperature and pressure.",
        "KG/M3",
        ge=0.6,
        le=1.6,
    )
    measurement_uncertainty: _Sigma = option(
        0.02, "One sigma of the measured speed, as a fraction: 0.02 is 2%.", _SHARE
    )
    other_uncertainty: dict[Text, _Sigma] | None = option(
        None,
        "Further terms by name, each one sigma of the speed: flow=0.03 is 3%.",
        Flag("NAME=SHARE", many=True, parse=partial(_named, parse=share)),
    )
    interannual_variability: _Sigma | None = option(
        None, "The IAV: one sigma of a year's mean speed; by default the record's own.", _SHARE
    )
    uncertainty_constants: UncertaintyConstants | None = option(
        None,
        "Other constants of the correction's uncertainty: sampling, seasons, seasons_weak, drift.",
        Flag("NAME=VALUE", True, parse=partial(_named, parse=share), name="uncertainty_constant"),
    )
    evidence: bool = option(
        False, "Put the cross-validation of other methods into the JSON, report or not.", Flag()
    )

    @field_validator("reference", mode="before")
    @classmethod
    def _separate(cls, given: Any) -> Any:
        from longwind.io.api import separate

        return separate(as_list(given))

    @model_validator(mode="after")
    def _check_density(self) -> Self:
        if self.air_density is not None and self.turbine is None:
            raise InputError(
                Option("air_density"), " only acts on energy; give ", Option("turbine"), " too."
            )
        return self

    @classmethod
    def from_stored(cls, stored: dict[str, Any], base: Path) -> Self:
        """A user who edits the method must also edit its settings."""
        from longwind.estimators.registry import estimator_class, make_estimator

        settings = super().from_stored(stored, base)
        name = estimator_class(str(settings.method)).name
        try:
            make_estimator(name, **settings.method_settings or {})
        except InputError as error:
            hint = "After a change of method, mend or delete the table [settings.method_settings]."
            raise InputError(*error.parts, remedy=[hint]) from error
        return settings

    @classmethod
    def flags(cls) -> dict[str, FieldInfo]:
        """The reading options follow, once for the site and once for the references."""
        site = {name: ReadOptions.model_fields[name] for name in OWN_READING}
        with in_terminal():
            reference = {
                f"reference_{name}": option(None, spell(["As ", Option(name), "."]), flag_of(field))
                for name, field in site.items()
            }
        return super().flags() | site | reference

    @classmethod
    def from_flags(cls, given: dict[str, Any]) -> dict[str, Any]:
        """Each source takes its reading options, and a report brings the evidence."""
        from longwind.io.api import separate

        site = {name: given.pop(name, None) for name in OWN_READING}
        reference = {name: given.pop(f"reference_{name}", None) for name in OWN_READING}
        # It is nearly always the reference that is a grid.
        reference["interpolation"] = reference["interpolation"] or site["interpolation"]
        site = ReadOptions.from_keywords(**site).reading()
        with under(rename=of_reference):
            reference = ReadOptions.from_keywords(**reference).reading()
        return given | {
            "site": {"path": given["site"], **site},
            "reference": [{"path": path, **reference} for path in separate(given["reference"])],
            "evidence": given.get("evidence") or given.get("report") != "none",
        }


def of_reference(option: Option) -> Option:
    """The option that acts on the references, and not on the site."""
    return replace(option, owner="reference") if option.name in OWN_READING else option

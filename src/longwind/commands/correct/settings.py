"""The settings of a correction, checked before any file is read."""

import tomllib
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Self, TypeAlias

from pydantic import AfterValidator, model_validator

from longwind.commands.reference_options import NamedSource, PeriodText, ReferenceOptions
from longwind.commands.settings import SHARE, Shift, Sigma, TurbineLike
from longwind.core.errors import InputError
from longwind.core.messages import Message, Option, note
from longwind.core.settings import Flag, assignments, option, share
from longwind.io.options import Text
from longwind.prepare.options import SiteOptions
from longwind.validation.constants import UncertaintyConstants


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


def _loss(share: float) -> float:
    if not -0.2 <= share <= 0.9:
        raise ValueError(f"give a fraction from -0.2 to 0.9 (0.03 is 3 %), not {share:g}")
    return share


#: A loss by name; a gain is a negative one.
Losses: TypeAlias = dict[Text, Annotated[float, AfterValidator(_loss)]]
_SHARES = Flag("NAME=SHARE", many=True, parse=partial(_named, parse=share))


class CorrectionOptions(SiteOptions):
    """How one station is corrected, by itself or in a project."""

    method: Any = option("auto", "The MCP method; a wrong name lists them all.", "NAME")
    method_settings: dict[str, Any] | None = option(
        None,
        "Settings of a method that is given by name, such as sectors=16.",
        Flag("KEY=VALUE", many=True, parse=partial(_named, parse=_setting), name="set"),
    )
    shift: Shift = option(
        "auto", "How far the site's clock is ahead of the reference's [min].", "auto|MINUTES"
    )
    period: PeriodText | None = option(
        None,
        "The long-term period, such as 2005:2024 or 2004-07:2024-06; by default the reference's "
        "whole. The fit uses all the overlap either way.",
        "FIRST:LAST",
    )
    air_density: float | None = option(
        None,
        "At the hub [kg/m³]; by default from measured temperature and pressure.",
        "KG/M3",
        ge=0.6,
        le=1.6,
    )
    measurement_uncertainty: Sigma = option(
        0.02, "One sigma of the measured speed, as a fraction: 0.02 is 2%.", SHARE
    )
    other_uncertainty: dict[Text, Sigma] | None = option(
        None,
        "Further terms by name, each one sigma of the speed: flow=0.03 is 3%.",
        _SHARES,
    )
    interannual_variability: Sigma | None = option(
        None, "The IAV: one sigma of a year's mean speed; by default the record's own.", SHARE
    )
    uncertainty_constants: UncertaintyConstants | None = option(
        None,
        "Other constants of the correction's uncertainty, by name, such as drift=0.01.",
        Flag("NAME=VALUE", True, parse=partial(_named, parse=share), name="uncertainty_constant"),
    )


class CorrectSettings(ReferenceOptions, CorrectionOptions):
    """The site is cleaned, averaged to the reference's step, put on its clock, and related to it.
    Reading options such as --speed act on the site, and --reference-speed on the references."""

    site: NamedSource = option(
        ..., "The measurements: a file, folder or pattern.", Flag("SITE", positional=True)
    )
    turbine: TurbineLike | None = option(
        None, "A catalogue name or a power curve, for the gross AEP.", "NAME|FILE"
    )
    losses: Losses | None = option(
        None, "Losses of energy by name: wakes=0.06 is 6%.", replace(_SHARES, name="loss")
    )
    energy_uncertainty: dict[Text, Sigma] | None = option(
        None, "Further terms by name, each one sigma of the net energy.", _SHARES
    )
    evidence: bool = option(
        False, "Put the cross-validation of other methods into the JSON, report or not.", Flag()
    )

    @model_validator(mode="after")
    def _check_energy(self) -> Self:
        for name, flag in ("air_density", ""), ("losses", "loss"), ("energy_uncertainty", ""):
            if getattr(self, name) and self.turbine is None:
                raise InputError(
                    Option(name, flag=flag),
                    " only acts on energy; give ",
                    Option("turbine"),
                    " too.",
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
        if name == "auto" and "trend_share" in (own := settings.method_settings or {}):
            # Release 1.0.0 stored all its settings, and made neither of these allowances.
            return settings.changed(method_settings={"slow_gain": 0, "seasonal_damping": 0} | own)
        return settings

    def corrected_since(self) -> Iterator[Message]:
        """Release 1.0.0 stored four constants."""
        if (own := self.uncertainty_constants) and "seasons_model" not in own.model_fields_set:
            yield note(
                "rerun.uncertainty",
                "The uncertainty against a reanalysis has two constants that the original run "
                "lacked, seasons_model and drift_sheltered. Its interval was too narrow.",
            )

    @classmethod
    def from_flags(cls, given: dict[str, Any]) -> dict[str, Any]:
        """A report brings the evidence."""
        evidence = given.get("evidence") or given.get("report") != "none"
        return super().from_flags(given) | {"evidence": evidence}

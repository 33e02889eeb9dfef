"""The settings with which a site's measurements are cleaned and brought to hub height."""

import re
from collections.abc import Iterable, Mapping
from datetime import date
from typing import Annotated, Any, Self, TypeAlias

from pydantic import BeforeValidator, Field, model_validator

from longwind.core.errors import InputError, require_choice
from longwind.core.messages import Option
from longwind.core.settings import (
    FileOrData,
    Flag,
    HubHeight,
    OneOrMore,
    Settings,
    ShearExponent,
    assignments,
    option,
    share,
)
from longwind.io.options import DateOrder, Text, numbers

#: The rules that change data, in the order in which they run.
RULES = (
    *("availability", "range", "stuck", "zeros", "spikes", "icing", "mismatch"),
    *("drift", "gaps", "references", "air"),
)


def skipped_rules(names: str | Iterable[str]) -> tuple[str, ...]:
    """The rules meant by names, by names joined with commas, or by ``all``."""
    listed = names if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    words = [word for name in listed for word in str(name).lower().replace(",", " ").split()]
    for word in words:
        require_choice("check", word, (*RULES, "all"))
    return tuple(rule for rule in RULES if rule in words or "all" in words)


def _slope_and_offset(line: Any) -> Any:
    if isinstance(line, Mapping) and set(line) <= {"slope", "offset"}:
        return line.get("slope", 1.0), line.get("offset", 0.0)
    if not isinstance(line, list | tuple) or len(line) != 2:
        raise ValueError(f"give [slope, offset], not {line!r}")
    return line


def _typed_calibrations(entries: list[str]) -> dict[str, Any]:
    if "" in (lines := assignments(entries, numbers)):
        raise ValueError("the column is missing")
    if any(len(line) != 2 for line in lines.values()):
        raise ValueError("give two numbers")
    return lines


def _typed_angles(entries: list[str]) -> float | dict[str, float]:
    angles = assignments(entries, float)
    if "" in angles and len(angles) > 1:
        raise ValueError("give one angle for all vanes or one for each, not both")
    return angles.get("", angles)


_Line: TypeAlias = Annotated[
    tuple[Annotated[float, Field(ge=0.001, le=100)], Annotated[float, Field(ge=-5, le=5)]],
    BeforeValidator(_slope_and_offset),
]
_Angle: TypeAlias = Annotated[float, Field(ge=-360, le=360)]


#: What an adjustment of the timestamps has as its column.
CLOCK = "clock"


def _as_text(moment: Any) -> Any:
    if isinstance(moment, date):
        return moment.isoformat()
    return str(moment) if isinstance(moment, int) else moment


class Adjustment(Settings):
    """A correction of one sensor or of the clock; its times are written as in the data."""

    column: Text
    start: Annotated[Text, BeforeValidator(_as_text)] | None = None
    stop: Annotated[Text, BeforeValidator(_as_text)] | None = None
    #: For a drift: the correction grows steadily from nothing at the start until this time.
    full: Annotated[Text, BeforeValidator(_as_text)] | None = None
    slope: float = Field(default=1.0, ge=0.001, le=100)
    offset: float = Field(default=0.0, gt=-1e7, lt=1e7)

    @model_validator(mode="after")
    def _check(self) -> Self:
        from longwind.core.period import Period

        Period.parse((self.start, self.stop))
        if self.full and not (self.start and Period.parse((self.start, self.full))):
            raise ValueError("full needs a start")
        if not {"slope", "offset"} & self.model_fields_set:
            raise ValueError("give a slope or an offset")
        if self.column == CLOCK and self.slope != 1:
            raise ValueError("the clock takes an offset in minutes, and no slope")
        return self

    @property
    def when(self) -> str:
        """The period, to end a sentence with."""
        times = {" from ": self.start, " to ": self.stop, ", in full from ": self.full}
        return "".join(word + time for word, time in times.items() if time)


def _typed_adjustments(entries: list[str]) -> list[dict[str, str]]:
    """A column's name may itself hold commas and equals signs."""
    parted = (re.split(r"(?:^|,)\s*([a-z]+)=", entry) for entry in entries)
    return [
        ({"column": bare} if bare else {}) | dict(zip(rest[::2], rest[1::2], strict=True))
        for bare, *rest in parted
    ]


class CheckOptions(Settings):
    """Which rules of quality control run."""

    skip_checks: Annotated[tuple[str, ...], BeforeValidator(skipped_rules)] = option(
        (), f"Switch off all checks, or any of {', '.join(RULES)}.", Flag("RULES", many=True)
    )


class SiteOptions(CheckOptions):
    """How to prepare a site."""

    hub_height: HubHeight | None = option(None, "Carry the site's speed to this height [m].", "M")
    shear: ShearExponent | None = option(
        None, "A shear exponent in place of a measured one; one height needs it.", "EXPONENT"
    )
    displacement: float | None = option(
        None, "A displacement height for the shear, as over a forest [m].", "M", ge=0, le=100
    )
    min_availability: float = option(
        0.8,
        "The share of its samples that a lidar's interval needs, as a fraction: 0.8 is 80%.",
        Flag("SHARE", parse=share),
        ge=0,
        le=1,
    )
    exclusions: FileOrData | None = option(
        None, "A table of periods to leave out: sensor, start and stop.", "FILE"
    )
    exclusions_date_order: DateOrder | None = option(
        None, "Order of dates in the exclusions: dmy or mdy.", "ORDER"
    )
    calibration: dict[Text, _Line] | None = option(
        None,
        "Rescale anemometers, by column: speed = slope × logged + offset [m/s].",
        Flag("COLUMN=SLOPE,OFFSET", many=True, parse=_typed_calibrations),
    )
    vane_offset: _Angle | dict[Text, _Angle] | None = option(
        None,
        "An angle to add to all vanes, or angles by column [degrees].",
        Flag("[COLUMN=]DEGREES", many=True, parse=_typed_angles),
    )
    adjustment: OneOrMore[Adjustment] | None = option(
        None,
        "Correct a sensor, or the column clock, from a start to a stop: slope × logged + offset "
        "[m/s, °C, hPa; degrees for a vane; minutes for the clock]. With full=DATE it grows "
        "until then.",
        Flag("column=NAME,start=DATE,stop=DATE,slope=X,offset=X", True, parse=_typed_adjustments),
    )

    @model_validator(mode="after")
    def _check_shear(self) -> Self:
        if self.shear is not None and self.hub_height is None:
            raise InputError(
                Option("shear"), " carries the speed to a height; give ", Option("hub_height"), "."
            )
        return self

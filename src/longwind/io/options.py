"""An input of a command, and the options that override what a reader would work out."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import AliasChoices, BeforeValidator, Field, field_validator, model_validator

from longwind.core.errors import InputError, is_number
from longwind.core.messages import Option
from longwind.core.settings import FileOrData, Flag, OneOrMore, Settings, as_list, in_memory, option


def _synonyms(words: dict[str, str], fold: bool = True) -> BeforeValidator:
    def usual(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        return words.get(value.lower(), value.lower() if fold else value)

    return BeforeValidator(usual)


def _position(value: Any) -> tuple[float, float]:
    pair = list(value) if hasattr(value, "__iter__") else []
    if len(pair) != 2 or not all(map(is_number, pair)) or abs(pair[0]) > 90 or abs(pair[1]) > 360:
        raise ValueError(f"give a latitude (-90 to 90) and a longitude in degrees, not {value!r}")
    return float(pair[0]), float(pair[1])


def numbers(text: str) -> list[float]:
    """The numbers of a flag's value, such as ``57.26,12.11``."""
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise ValueError(f"{text!r} is not a number, or numbers parted by commas") from None


Text: TypeAlias = Annotated[str, Field(min_length=1)]
Position: TypeAlias = Annotated[tuple[float, float], BeforeValidator(_position)]
POSITION = Flag("LAT,LON", parse=numbers)
DateOrder: TypeAlias = Annotated[
    Literal["dmy", "mdy", "ymd"],
    _synonyms({"day-first": "dmy", "month-first": "mdy", "year-first": "ymd"}),
]
_Stamp: TypeAlias = Annotated[
    Literal["start", "centre", "end", "instant"],
    _synonyms({"center": "centre", "middle": "centre", "begin": "start", "beginning": "start"}),
]
_Kind: TypeAlias = Annotated[Literal["mast", "lidar", "station", "reanalysis"], _synonyms({})]
_Decimal: TypeAlias = Annotated[Literal[".", ","], _synonyms({"point": ".", "comma": ","})]
_Separator: TypeAlias = Annotated[
    str, _synonyms({"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}, False)
]
_Interpolation: TypeAlias = Annotated[
    Literal["bilinear", "nearest", "bicubic", "inverse-distance"], _synonyms({})
]


class ReadOptions(Settings):
    """The keyword arguments of `longwind.read`. None leaves a choice to the reader."""

    speed: Text | None = option(None, "The mean-speed column; it is then used alone.", "COLUMN")
    direction: Text | None = option(None, "The direction column.", "COLUMN")
    u: Text | None = option(None, "The wind towards east, in place of a speed; needs v.", "COLUMN")
    v: Text | None = option(None, "The wind towards north; needs u.", "COLUMN")
    height: float | None = option(
        None,
        "Height of the speed [m]: picks the channel, or states what the file lacks.",
        "M",
        gt=0,
    )
    unit: Text | None = option(None, "Of the speeds: m/s, km/h, knots, mph, 0.1m/s ...", "UNIT")
    time: Text | None = option(None, "The timestamp column, or several: Date,Time.", "COLUMNS")
    date_order: DateOrder | None = option(None, "Day, month and year: dmy, mdy or ymd.", "ORDER")
    tz: Text | None = option(None, "Time zone, such as UTC, +01:00 or Europe/Vienna.", "ZONE")
    stamp: _Stamp | None = option(
        None, "What a timestamp marks: start, centre, end or instant.", "WHERE"
    )
    step: float | None = option(None, "Logging interval [min], if gaps hide it.", "MINUTES", gt=0)
    missing: Text | None = option(None, "Further missing-value codes, such as '-99;88.8'.", "CODES")
    encoding: Text | None = option(None, "The text encoding, such as cp1250.", "NAME")
    separator: _Separator | None = option(None, "Of columns: a character, tab or space.", "CHAR")
    decimal: _Decimal | None = option(None, "The decimal mark: point or comma.", "MARK")
    header_line: int | None = option(None, "The line or row of the column names.", "N", gt=0)
    sheet: Text | None = option(None, "The sheet of a workbook, or member of a zip file.", "NAME")
    kind: _Kind | None = option(None, "Of source: mast, lidar, station or reanalysis.", "KIND")
    metadata: FileOrData | None = option(
        None, "IEA Task 43 data with heights, booms and zone.", "FILE"
    )
    at: Position | None = option(None, "Where to read a grid [degrees north, east].", POSITION)
    interpolation: _Interpolation | None = option(
        None, "For grids: bilinear (the default), nearest, bicubic or inverse-distance.", "METHOD"
    )

    @field_validator("tz", "missing", mode="before")
    @classmethod
    def _as_text(cls, value: Any) -> Any:
        return None if value is None else ";".join(map(str, as_list(value)))

    @field_validator("separator")
    @classmethod
    def _check_separator(cls, value: str | None) -> str | None:
        if value is not None and (len(value) != 1 or not value.isascii() or value in '"\r\n'):
            raise ValueError(f"give one ASCII character, tab or space, not {value!r}")
        return value

    @model_validator(mode="after")
    def _check_components(self) -> Self:
        components = Option("u"), " and ", Option("v")
        if (self.u is None) != (self.v is None):
            raise InputError(*components, " must be given together.")
        if self.u is not None and (self.speed or self.direction):
            raise InputError("With ", *components, ", name no speed or direction column.")
        return self

    def reading(self) -> dict[str, Any]:
        """The reading options that are set, without the other fields of a subclass."""
        return {k: v for k in ReadOptions.model_fields if (v := getattr(self, k)) is not None}


class PathTable(Settings):
    """A table of ``path`` and further keys, or the path alone. ``data`` may stand for ``path``."""

    path: FileOrData = Field(validation_alias=AliasChoices("path", "data"))

    @model_validator(mode="before")
    @classmethod
    def _from_bare_path(cls, given: Any) -> Any:
        return given if isinstance(given, Mapping | PathTable) else {"path": given}


class Source(PathTable, ReadOptions):
    """A table of ``path`` and any reading options, or the path alone.

    ``path`` is a file, folder or glob pattern, or a list of them that form one record. From Python
    it may be a `WindSeries` or a DataFrame, and may then be called ``data``.
    """

    path: OneOrMore[FileOrData] = Field(validation_alias=AliasChoices("path", "data"))

    @property
    def data(self) -> Any:
        """What was given in memory; None for files."""
        return self.path[0] if len(self.path) == 1 and in_memory(self.path[0]) else None

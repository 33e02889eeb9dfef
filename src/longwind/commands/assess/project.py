"""The project file."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import AliasChoices, BeforeValidator, Field, PositiveInt, model_validator

from longwind.commands.correct.settings import CorrectionOptions, CorrectSettings, Losses
from longwind.commands.reference_options import NamedSource, PeriodText, SourceName
from longwind.commands.settings import Sigma, TurbineLike
from longwind.core.errors import require_choice
from longwind.core.settings import FileOrData, FilePath, HubHeight, OneOrMore, Settings, as_list
from longwind.io.options import Position, Text

#: The keys of a station that the top of the file may give for all.
_FOR_ALL = ("hub_height", "method", "measurement_uncertainty", "other_uncertainty", "air_density")


class Station(NamedSource, CorrectionOptions):
    """``[[station]]``. `neighbour` and `profile` name another station; false means none."""

    name: Text
    neighbour: Text | Literal[False] | None = None
    profile: Text | Literal[False] | None = None

    @property
    def source(self) -> NamedSource:
        """Its data and how to read them."""
        return NamedSource.model_construct(
            **{k: getattr(self, k) for k in NamedSource.model_fields}
        )

    @property
    def folder(self) -> str:
        """Its name as that of a folder on any system."""
        name = re.sub(r"[^\w-]+", "_", self.name).strip("_")[:60] or "station"
        return name + "_" * bool(re.fullmatch(r"(?i)con|prn|aux|nul|(com|lpt)\d", name))


class Reference(NamedSource):
    """``[[reference]]``: a ``path``, or a source to ``download``."""

    path: OneOrMore[FileOrData] = Field((), validation_alias=AliasChoices("path", "data"))  # type: ignore[arg-type]
    download: SourceName | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if bool(self.path) == bool(self.download):
            raise ValueError("give either a 'path' or a source to 'download'")
        return self


class Turbines(Settings):
    """``[[turbines]]``: some of one type in one station's wind. Each `scenario` is a whole farm."""

    turbine: TurbineLike
    count: PositiveInt = 1
    station: Text | None = None
    speed_up: float = Field(1.0, ge=0.5, le=1.5)
    hub_height: HubHeight | None = None
    scenario: Text | None = None


class EnergyRules(Settings):
    """``[energy]``."""

    losses: Losses = Field(default_factory=dict)
    uncertainty: dict[Text, Sigma] = Field(default_factory=dict)


class ReportText(Settings):
    """``[report]``."""

    client: str | None = None
    author: str | None = None
    logo: FileOrData | None = None
    paragraphs: OneOrMore[str] | None = None


class Project(Settings):
    """The whole file."""

    name: Text = "Wind project"
    at: Position | None = None
    period: PeriodText | None = None
    download_to: FilePath | None = None
    station: OneOrMore[Station]
    reference: OneOrMore[Reference]
    turbines: Annotated[list[Turbines], BeforeValidator(as_list)] = Field(default_factory=list)
    energy: EnergyRules = EnergyRules()
    report: ReportText = ReportText()

    @model_validator(mode="before")
    @classmethod
    def _hand_down(cls, given: Any) -> Any:
        if not isinstance(given, Mapping) or "station" not in given:
            return given
        shared = {key: given[key] for key in _FOR_ALL if key in given}
        stations = [
            shared | dict(s) if isinstance(s, Mapping) else s for s in as_list(given["station"])
        ]
        return {k: v for k, v in given.items() if k not in shared} | {"station": stations}

    @model_validator(mode="after")
    def _check(self) -> Self:
        names = [station.name for station in self.station]
        if len({station.folder.casefold() for station in self.station}) < len(names):
            raise ValueError("give each station a 'name' of its own, in its letters and digits")
        for station in self.station:
            for other in filter(None, (station.neighbour, station.profile)):
                require_choice("other station", other, [n for n in names if n != station.name])
            if station.period:
                raise ValueError("the 'period' is the whole project's; give it at the top")
        for group in self.turbines:
            if group.station is None and len(names) > 1:
                raise ValueError("each [[turbines]] needs the 'station' whose wind it has")
            require_choice("station", group.station or names[0], names)
        if (self.energy.losses or self.energy.uncertainty) and not self.turbines:
            raise ValueError("[energy] needs [[turbines]]")
        return self

    def correction(self, station: Station) -> CorrectSettings:
        """The settings with which `correct` would do one station."""
        return CorrectSettings.model_construct(
            **{key: getattr(station, key) for key in CorrectionOptions.model_fields},
            site=station.source,
            reference=self.reference,
            at=station.at or self.at,
        ).changed(period=self.period)

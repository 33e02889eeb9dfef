"""The settings of a synthesis."""

from pathlib import Path
from typing import Any, Self

from longwind.commands.settings import CommandSettings, TurbineLike
from longwind.core.settings import FileOrData, Flag, HubHeight, as_list, option
from longwind.io.options import ReadOptions
from longwind.prepare.options import CheckOptions


class SynthesizeSettings(CheckOptions, ReadOptions, CommandSettings):
    """Several records are fitted together, and keep their correlation."""

    records: Any = option(
        None,
        "A wind record for each site, or the model.json of an earlier run.",
        Flag("[RECORD]...", many=True, positional=True),
    )
    preset: str | None = option(
        None, "A published model in place of records: south-west-australia.", "NAME"
    )
    sites: FileOrData | None = option(None, "A table of farms in place of the preset's.", "FILE")
    method: str | None = option(
        None,
        "spectral (the default for records), published (the default for the preset), "
        "normal-residual or weibull.",
        "NAME",
    )
    years: int = option(20, "Years in each realisation.", "N", ge=1)
    seed: int = option(0, "The same seed gives the same wind.", "N", ge=0)
    realisations: int = option(1, "How many independent series to draw.", "N", ge=1)
    start_year: int = option(2001, "The year in which the timestamps begin.", "YEAR")
    free_mean: bool = option(False, "Do not centre long runs on the record's mean.", Flag())
    turbine: TurbineLike | None = option(None, "The farms' turbine type or power curve.", "TYPE")
    count: int | None = option(None, "Turbines at each site; by default one.", "N", ge=1)
    hub_height: HubHeight | None = option(
        None, "Hub height for the power [m]; by default the record's height.", "M"
    )
    shear: float | None = option(
        None, "A constant shear exponent up to the hub, in place of a measured one.", "ALPHA"
    )
    utc_offset: int | None = option(
        None, "Local standard time less UTC [h]; by default from the longitude.", "HOURS"
    )

    @classmethod
    def from_stored(cls, stored: dict[str, Any], base: Path) -> Self:
        """Format version 1 sets the reading options and a turbine's file apart."""
        given = dict(stored)
        reading, records = given.pop("reading", {}), given.get("records")
        if "turbine_file" in given:
            given["turbine"] = given.pop("turbine_file")
        if isinstance(records, dict):
            given["records"] = {
                name: [base / str(path) for path in as_list(paths)]
                for name, paths in records.items()
            }
        elif records is not None:
            given["records"] = base / str(records)
        return super().from_stored(given | reading, base)

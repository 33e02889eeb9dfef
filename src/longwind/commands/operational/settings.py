"""The settings of an operational yield, checked before any file is read."""

from typing import Annotated, ClassVar, Literal

from pydantic import BeforeValidator

from longwind.commands.reference_options import NamedSource, PeriodText, ReferenceOptions
from longwind.commands.settings import SHARE, Sigma
from longwind.core.settings import Flag, as_list, option
from longwind.io.options import Text


class OperationalSettings(ReferenceOptions):
    """Recorded losses are added back, the months are related to a wind index, and the expected
    losses are taken off. Reading options such as --tz act on the production."""

    record = "production"
    record_reading: ClassVar[list[str]] = [
        *("time", "date_order", "tz", "stamp", "step", "missing"),
        *("encoding", "separator", "decimal", "header_line", "sheet"),
    ]

    production: NamedSource = option(
        ..., "Metered energy or power, monthly or finer.", Flag("PRODUCTION", positional=True)
    )
    column: Text | None = option(None, "The column of net production, if there are many.", "NAME")
    lost: Annotated[list[Text], BeforeValidator(as_list)] | None = option(
        None, "A column of energy lost to downtime or curtailment.", Flag("NAME", many=True)
    )
    unit: Text | None = option(None, "Of the production, such as kW or MWh, if unnamed.", "UNIT")
    expected_loss: Sigma | None = option(
        None, "Downtime and curtailment to come, as a fraction; by default as recorded.", SHARE
    )
    period: PeriodText | None = option(
        None,
        "The long-term period, such as 2005:2024; by default the reference's last 20 years.",
        "FIRST:LAST",
    )
    skip_checks: Annotated[list[Literal["outages", "references"]], BeforeValidator(as_list)] = (
        option(
            (),
            "Keep what this check would leave out: outages or references.",
            Flag("NAME", many=True),
        )
    )

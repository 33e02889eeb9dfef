"""The result of `operational`."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from longwind.commands.result import Result
from longwind.power.operational import LEFT_OUT, FarmYield
from longwind.validation.exceedance import Uncertainty


@dataclass(kw_only=True, eq=False, repr=False)
class OperationalYield(Result):
    """A running farm's long-term energy, as `longwind.operational` returns it.

    Attributes
    ----------
    name : str
        The farm's, if the user gave one. The other fields serve the report, and may change.
    """

    name: str
    names: dict[str, str]
    found: FarmYield

    @property
    def net_annual_mwh(self) -> float:
        """In a mean year of the long-term period, after the expected losses [MWh]."""
        return self.found.gross_annual_mwh * (1 - self.found.loss)

    @property
    def uncertainty(self) -> Uncertainty:
        """Every term, here as one sigma of the energy [fraction]."""
        return self.found.uncertainty

    @property
    def p_values(self) -> pd.DataFrame:
        """``sigma`` and ``P50`` to ``P99`` of the net annual energy [MWh] over 1, 10, 20 years."""
        return self.uncertainty.p_values(self.net_annual_mwh)

    @property
    def months(self) -> pd.DataFrame:
        """Each month's mean ``net``, ``gross`` and ``expected`` power [kW], and whether ``used``.

        ``index`` is its wind index, and ``hours`` the time that production and reference share.
        """
        return self.found.months

    def _numbers(self) -> dict[str, Any]:
        found = self.found
        return {
            "name": self.name,
            "net_annual_mwh": self.net_annual_mwh,
            "gross_annual_mwh": found.gross_annual_mwh,
            "measured_annual_mwh": found.measured_annual_mwh,
            "expected_loss": found.loss,
            "recorded_losses": found.recorded,
            "correlation": found.correlation,
            "first_utc": found.index.index[0],
            "last_utc": found.index.index[-1],
            "uncertainty": self.uncertainty.to_dict(),
            "p_values": self.p_values.reset_index().to_dict("records"),
            "p_values_leave_out": LEFT_OUT,
            "months": month_rows(self.months).to_dict("records"),
            "references": [
                own.to_dict() | {"gross_annual_mwh": found.alone.get(own.name)}
                for own in found.references
            ],
        }

    def __repr__(self) -> str:
        return (
            f"<OperationalYield {self.net_annual_mwh:,.0f} MWh a year "
            f"± {self.uncertainty.correction:.1%}, {len(self.warnings)} warning(s)>"
        )


def month_rows(months: pd.DataFrame) -> pd.DataFrame:
    """The months as they are written, with a ``month`` such as 2020-12."""
    return months.set_axis(months.index.strftime("%Y-%m")).reset_index(names="month")

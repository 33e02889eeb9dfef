"""The long-term yield of a running farm."""

from typing import Any

from longwind.commands.operational.result import OperationalYield
from longwind.commands.operational.settings import OperationalSettings
from longwind.commands.result import Input, Run
from longwind.commands.sources import inputs_of, load_references, report_names, with_downloads
from longwind.core.messages import Message, by_level
from longwind.core.period import Period
from longwind.core.settings import takes
from longwind.core.timestamps import from_nanoseconds
from longwind.io.api import input_files
from longwind.io.metered import read_metered
from longwind.power.operational import estimate_yield

#: Of a reference with several heights, the one nearest to a usual hub is taken [m].
_HUB = 100.0


@takes(OperationalSettings)
def operational(*, production: Any, reference: Any = None, **options: Any) -> OperationalYield:
    r"""The long-term net annual energy (AEP) of a running farm, by the wind index.

    Parameters
    ----------
    production : path, DataFrame or dict
        Metered energy or power, monthly or finer. A dict holds ``path`` (or ``data``) and options
        of `longwind.read`.
    reference : path, WindSeries, DataFrame, dict, or a list of them
        Long records of wind at any height, daily or finer. The first sets the period.
    **options

    Returns
    -------
    OperationalYield
        The net energy, its uncertainty and P-values, the months, and the warnings.

    Notes
    -----
    With :math:`P_m` a month's mean power before recorded losses, :math:`I_m` its wind index,
    :math:`b` the least-squares slope and :math:`L` the expected loss, the net power is

    .. math:: (1 - L) \left(\bar P + b\,(1 - \bar I)\right)
    """
    return run(
        OperationalSettings.from_keywords(production=production, reference=reference, **options)
    )


def run(settings: OperationalSettings) -> OperationalYield:
    """Read, fit, and gather the findings."""
    messages: list[Message] = []
    source = settings.production.changed(unit=settings.unit or settings.production.unit)
    metered = read_metered(source, settings.column, settings.lost or [], messages)
    period, dates = Period.parse(settings.period), from_nanoseconds(metered.edges)
    settings = with_downloads(settings, period, dates, messages)
    references = load_references(settings, _HUB)
    found = estimate_yield(
        metered,
        references,
        period,
        expected_loss=settings.expected_loss,
        skip_checks=settings.skip_checks,
    )
    inputs = (
        *(Input(*entry) for entry in input_files(source)),
        *inputs_of(references, settings.reference),
    )
    return OperationalYield(
        run=Run("operational", settings, inputs),
        name=source.name or "Wind farm",
        names={metered.source: source.name or "the meter"}
        | report_names(references, settings.reference),
        found=found,
        **by_level([*found.messages, *messages], list),
    )

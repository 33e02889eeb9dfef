"""Searching the turbine catalogue."""

from pathlib import Path

from longwind.commands.result import Run
from longwind.commands.turbines.result import TurbineList
from longwind.commands.turbines.settings import TurbinesSettings
from longwind.core.errors import InputError
from longwind.core.messages import by_level
from longwind.power.catalogue import find_turbine, names_a_file, search_turbines


def run(settings: TurbinesSettings) -> TurbineList:
    """The types that match the words; one that is named exactly is the only match."""
    query = " ".join(settings.words)
    found = [] if names_a_file(query) else search_turbines(query)
    if not found and not names_a_file(query) and not Path(query).is_file():
        try:
            find_turbine(query)
        except InputError as error:
            hints = error.fact.partition(f"{query!r}.")[2]
            raise InputError(f"No match for {query!r} in the catalogue.{hints}") from None
    if len(found) < 2 or query in [turbine.name for turbine in found]:
        found = [find_turbine(found[0].name if len(found) == 1 else query)]
    messages = found[0].messages if len(found) == 1 else []
    return TurbineList(run=Run("turbines"), turbines=found, **by_level(messages, list))

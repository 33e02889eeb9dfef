"""Turbine types as a table."""

from longwind.commands.turbines.result import TurbineList
from longwind.core.turbine import Turbine
from longwind.report.wording import text_table


def terminal_text(result: TurbineList) -> str:
    """The types, and the curve of a single one."""
    parts = [_listing(result.turbines)]
    if len(result.turbines) == 1:
        curve, density = result.turbines[0].curve, result.turbines[0].density
        rows = [[f"{v:g}", f"{p:,.1f}"] for v, p in zip(curve.speed, curve.power, strict=True)]
        parts.append(f"At {density:g} kg/m³:\n{text_table([['m/s', 'kW'], *rows])}")
    return "\n\n".join(filter(None, [*parts, result.credit]))


def _listing(turbines: list[Turbine]) -> str:
    rows = [["Type", "Manufacturer", "kW", "Rotor [m]", "Hub [m]", "cp curve", "Doubtful"]]
    for turbine in turbines:
        heights = sorted(turbine.hub_heights)
        rows.append(
            [
                turbine.name,
                turbine.manufacturer,
                f"{turbine.nameplate:,g}",
                f"{turbine.diameter:g}" if turbine.diameter else "",
                "–".join(dict.fromkeys(f"{height:g}" for height in heights[:1] + heights[-1:])),
                "yes" if turbine.coefficient else "",
                "yes" if turbine.warnings else "",
            ]
        )
    return text_table(rows)

"""The sentences of `simulate`, which the report and the command line share."""

from collections.abc import Iterator

import numpy as np

from longwind.commands.simulate.result import Simulation
from longwind.core.timestamps import period_text
from longwind.power.fleet.settings import Smoothing, Wakes
from longwind.power.fleet.validation import FITTED, HELD_OUT, ProductionCheck
from longwind.report.wording import count, duration, length, listing, number, percent

_MEANINGS = {
    "none": "takes the weather as it is",
    "speed": "corrects the wind before the power curve",
    "power": "applies monthly factors to the uncorrected power",
    "both": "corrects the wind and applies monthly factors on top",
}
_AGGREGATIONS = {
    "sum": "each type at its own hub height",
    "farm": "added for each farm, at its mean hub height",
    "cluster": "added for each cluster, at its mean hub height",
}
_ADJECTIVES = {"day": "daily", "month": "monthly", "quarter": "quarterly", "year": "yearly"}


def scaled(kilo: float, unit: str) -> str:
    """An amount of kW or kWh to four figures, with the prefix that suits it: ``32.44 GWh``."""
    order = int(np.clip(np.log10(max(kilo, 1.0)), 0, 11))
    return number(kilo / 1000 ** (order // 3), 3 - order % 3, "kMGT"[order // 3] + unit)


def scope(result: Simulation) -> str:
    """What was simulated."""
    plants, capacity = len(result.plants), scaled(result.final_capacity, "W")
    size = capacity if plants == 1 else f"{count(plants, 'plant')} with {capacity} in all"
    return f"{result.name}: {size}, simulated from {period_text(result.power.index)}."


def headline(result: Simulation) -> str:
    """The one long-term figure, and why its variant was chosen."""
    best = result.best_variant
    scored = any(result.main_scores(check, HELD_OUT) for check in result.checks)
    reason = "errs least on production that was not fitted" if scored else "is the most corrected"
    energy = f"A mean year gives {scaled(1000 * result.long_run[best].annual_mwh, 'Wh')}"
    return energy + f", in the variant “{best}”, which {reason}" * (result.power.shape[1] > 1) + "."


def meanings(result: Simulation) -> str:
    """What the names of the variants stand for."""
    return f"The variant {'; '.join(f'“{v}” {_MEANINGS[v]}' for v in result.power.columns)}."


def losses(result: Simulation) -> str:
    """Whether the headline energy is net or gross."""
    if result.factors.parts and result.best_variant != "none":
        return (
            "The corrections were fitted to measured production, so the corrected energy of the "
            "plants that it covers includes their losses and downtime in the measured period."
        )
    return (
        f"The energy is before {'' if _wakes(result) else 'wake losses, '}downtime, curtailment "
        "and electrical losses, and was not corrected with production."
    )


def rmse_name(check: ProductionCheck) -> str:
    """``daily RMSE``."""
    return f"{_ADJECTIVES[check.main_scale]} RMSE"


def finding(result: Simulation, check: ProductionCheck) -> str:
    """How far off the plain simulation is, and what the correction does about it."""
    sample = HELD_OUT if HELD_OUT in check.samples else FITTED
    scores = result.main_scores(check, sample)
    if "none" not in scores:
        return ""
    where = "was not fitted" if sample == HELD_OUT else "was also fitted"
    errors = [
        f"{percent(scores[v]['deviation'], signed=True)} in energy, with a {rmse_name(check)} of "
        f"{percent(scores[v]['relative_rmse'])}"
        for v in dict.fromkeys(("none", result.best_variant))
    ]
    text = f"Against production that {where}, the uncorrected simulation errs by {errors[0]}."
    return text + "".join(f" The variant “{result.best_variant}” errs by {e}." for e in errors[1:])


def long_term_text(check: ProductionCheck) -> str:
    """The wind index's answer, if it has one."""
    if not (found := check.long_term):
        return ""
    change = percent(found.annual_mwh / found.measured_annual_mwh - 1, signed=True)
    return (
        f"By the wind index, {check.name} produces {scaled(1000 * found.annual_mwh, 'Wh')} in a "
        f"mean year of the weather{' at its final capacity' * check.grows}: {change} on the mean "
        f"of {count(len(found.months), 'measured month')}{', growth included' * check.grows}."
    )


def model_facts(result: Simulation) -> list[tuple[str, str]]:
    """How weather became power."""
    fleet, index = result.fleet, result.power.index
    rules, step = fleet.power, (index[1] - index[0]).total_seconds()
    curves = "Power coefficients" if rules.curve == "coefficient" else "Power curves"
    density = "Not corrected for"
    if rules.needs_density:
        density = f"{fleet.air.density:g} kg/m³" if fleet.air.density else "From the weather"
        if rules.density_correction != "none":
            density += f", with the correction “{rules.density_correction}”"
    return [
        *([("Preset", fleet.preset.capitalize())] if fleet.preset else []),
        ("Weather", f"{result.weather_name}, {period_text(index)}, in steps of {duration(step)}"),
        ("Wind at the hub", result.height_text),
        ("Power", f"{curves}, {_AGGREGATIONS[rules.aggregation]}"),
        ("Air density", density),
        ("Smoothing", _smoothing(fleet.smoothing)),
        ("Wake losses", "; ".join(_wakes(result)[:4]) or "None"),
    ]


def limitations(result: Simulation) -> Iterator[str]:
    """What the numbers of this run do not show."""
    index = result.power.index
    days = (index[1] - index[0]).total_seconds() * result.power[result.best_variant].count() / 86400
    yield (
        f"The mean year is that of {length(days)} of weather. It has no uncertainty attached, and "
        "is not a P50."
    )
    if not result.checks:
        yield (
            "This run was not compared with production. Uncorrected reanalysis wind can misjudge "
            "a farm's energy by a quarter or more."
        )
    if result.checks and {"power", "both"} & set(result.power.columns):
        yield (
            "Monthly factors make the fitted months agree with the production by construction. "
            "Only held-out scores show what they are worth."
        )
    if any(HELD_OUT in check.weekly for check in result.checks):
        yield (
            "Held-out weeks lie between fitted ones, so they do not show how the corrections hold "
            "in another year."
        )
    if result.fleet.validation.quantity != "capacity-factor" and (
        growing := [check.name for check in result.checks if check.grows]
    ):
        yield (
            f"The capacity of {listing(growing[:4])} grew while it was measured, which raises r. "
            "Scores of the capacity factor would be free of that."
        )
    if np.ptp(result.capacity):
        yield "Plants run from their commissioning to the end; none retires or ages."
    yield "The layout, the terrain and the wind's direction play no part in the power curves."


def _smoothing(rules: Smoothing | None) -> str:
    if rules is None:
        return "None"
    if rules.method == "staffell-pfenninger":
        how = "As Staffell and Pfenninger do"
    elif rules.sigma:
        how = "With a fitted σ" if rules.sigma == "fit" else f"With σ = {rules.sigma:g} m/s"
    elif rules.turbulence:
        how = f"With a turbulence intensity of {percent(rules.turbulence, 0)}"
    else:
        how = "With the turbulence that the roughness implies"
    return f"{how}, for each {rules.on}"


def _wakes(result: Simulation) -> list[str]:
    fleet = result.fleet
    used = [farm.wakes or fleet.wakes for farm in fleet.farm] + [fleet.wakes] * bool(fleet.plants)
    return list(dict.fromkeys(_wake_text(wakes) for wakes in used if wakes.kinds))


def _wake_text(wakes: Wakes) -> str:
    if wakes.efficiency:
        return f"A constant efficiency of {percent(wakes.efficiency)}"
    if wakes.thrust_factor:
        return f"A wind efficiency of 1 − {wakes.thrust_factor:g} × the thrust coefficient"
    kind, curve = ("wind", wakes.wind_curve) if wakes.wind_curve else ("power", wakes.power_curve)
    name = f"“{curve}”" if isinstance(curve, str) else "that was given"
    return f"The {kind} efficiency curve {name}"

"""Spoil real records with each kind of fault, and count what `correct` finds or mends.

    python scripts/check_faults.py DATA [--cases 40] [--seed 0]

DATA is as for accuracy.py. Each case takes a
campaign at random, spoils it at a random date and size, and compares the result with the unspoiled
one. The unspoiled campaigns show how often a warning is false.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from fault_cases import FAULTS, Campaign, campaigns

import longwind as lw

FAMILIES = ("reference", "sensor", "air", "direction", "clock", "lidar")
#: An error is grave above these: of the mean speed and of the energy.
GRAVE = (0.03, 0.05)
#: Without these rules a run shows what the fault would have done.
_MENDING = "availability,icing,drift,gaps,references,air"


def run(campaign: Campaign) -> tuple[np.ndarray, dict[str, str]]:
    """The mean speed and the energy, and the warnings of faults by their codes."""
    result = lw.correct(**campaign.arguments(), turbine="MM92/2050")
    found = (m for m in result.messages if m.level == "warning")
    warned = {m.code: m.fact for m in found if m.code.split(".")[0] in FAMILIES}
    return np.array([result.mean_speed, result.energy.gross.annual_mwh]), warned


def trial(task: tuple[Path, int, int, int]) -> dict[str, object]:
    """One fault on one campaign. Only a warning that the unspoiled run lacks counts as found."""
    data, seed, kind, number = task
    fault, random = FAULTS[kind], np.random.default_rng([seed, kind, number])
    suitable = [campaign for campaign in campaigns(data) if fault.suits(campaign)]
    # Each source of data is drawn equally often, however many campaigns it has.
    source = random.choice(sorted({campaign.source for campaign in suitable}))
    suitable = [campaign for campaign in suitable if campaign.source == source]
    campaign = suitable[random.integers(len(suitable))]
    truth, before = unspoiled(data, campaign.name)
    spoilt = fault.spoil(campaign.copy(), random)
    numbers, after = run(spoilt)
    new = [
        code for code in after if code.startswith(fault.family) and after[code] != before.get(code)
    ]
    plain = lw.correct(**spoilt.arguments(), turbine="MM92/2050", skip_checks=_MENDING)
    unmended = np.array([plain.mean_speed, plain.energy.gross.annual_mwh])
    wrong, would_be = ((abs(own / truth - 1) > GRAVE).any() for own in (numbers, unmended))
    return {
        "fault": fault.name,
        "campaign": campaign.name,
        "how": spoilt.how,
        "error": 100 * (numbers[0] / truth[0] - 1),
        "warned": bool(new),
        "grave": wrong or would_be,
        "safe": (wrong or would_be) and (bool(new) or not wrong),
    }


@cache
def unspoiled(data: Path, name: str) -> tuple[np.ndarray, dict[str, str]]:
    """`run` on the campaign of that name."""
    return run(next(campaign for campaign in campaigns(data) if campaign.name == name))


def main() -> None:
    """Print the warnings on the unspoiled records, the misses, and the table."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--cases", type=int, default=40, help="of each fault")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", default="", help="faults whose name has this, or 'unspoiled'")
    given = parser.parse_args()
    data, kinds = given.data.resolve(), [n for n, f in enumerate(FAULTS) if given.only in f.name]
    with ProcessPoolExecutor() as pool:
        if given.only in "unspoiled":
            names = [campaign.name for campaign in campaigns(data)]
            found = pool.map(unspoiled, [data] * len(names), names)
            runs = {name: warned for name, (_, warned) in zip(names, found, strict=True)}
            for name, warned in runs.items():
                print(
                    *(f"{name}: {code}: {fact}\n" for code, fact in warned.items()), sep="", end=""
                )
            print(
                f"{sum(map(bool, runs.values()))} of {len(runs)} unspoiled campaigns are warned of."
            )
        tasks = [(data, given.seed, kind, n) for kind in kinds for n in range(given.cases)]
        table = pd.DataFrame(pool.map(trial, tasks))
    if len(table):
        missed = table[table["grave"] & ~table["safe"]]
        print(missed[["fault", "campaign", "how", "error"]].round(1).to_string(index=False))
        print(table.groupby("fault", sort=False)[["warned", "grave", "safe"]].sum().to_string())


if __name__ == "__main__":
    main()

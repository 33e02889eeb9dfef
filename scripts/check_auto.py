"""Check that auto's two allowances help at sites that took no part in choosing their size.

    python scripts/check_auto.py DATA

DATA is as for calibrate_uncertainty.py. At each of the benchmark's sites in turn, the size is the
one that errs least at the other sites. The default is also scored on pairs outside the benchmark,
and against other methods where the reference is ERA5.
"""

import argparse
from pathlib import Path

import pandas as pd
from calibrate_uncertainty import FITTED, cases, stated

import longwind as lw

#: The setting, the campaign length at which it acts most, and the sizes to try.
TRIALS = [
    ("seasonal_bias", 3, [0, 0.04, 0.08, 0.12, 0.16]),
    ("trend_share", 12, [0, 0.15, 0.3, 0.45, 0.6]),
]


def source(path: Path) -> dict[str, object]:
    """A file as a study names it."""
    return {"path": str(path), **stated(path)}


def sites(data: Path, kind: str) -> list[dict[str, object]]:
    """A study's sites for one kind of reference."""
    return [
        {"measured": source(site), "reference": list(map(source, references))}
        for found, site, references in cases(data)
        if found == kind
    ]


def absolute_errors(
    data: Path, kind: str, setting: str, months: int, sizes: list[float]
) -> pd.DataFrame:
    """In % of the mean speed: a row for each site and campaign, and a column for each size."""
    methods = [{"name": "auto", "label": f"{s:g}", "scatter": False, setting: s} for s in sizes]
    errors = lw.compare({"methods": methods, "months": [months], "site": sites(data, kind)}).errors
    table = errors.pivot_table("speed_error", ["site", "start"], "method")
    return 100 * table.drop(columns="none").abs()


def main() -> None:
    """Print the mean absolute errors with and without each allowance."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data.resolve()
    for setting, months, sizes in TRIALS:
        default = getattr(lw.make_estimator("auto"), setting)
        table = absolute_errors(data, FITTED[0], setting, months, sizes)
        chosen = {s: table.drop(s).mean().idxmin() for s in table.index.unique("site")}
        left_out = pd.concat(table.loc[site, size] for site, size in chosen.items())
        print(f"{setting} at {months} months; mean absolute error [%] without and with it")
        print(f"  sites left out: {table['0'].mean():.2f}, {left_out.mean():.2f}")
        print(f"  sizes chosen: {sorted(set(chosen.values()))}; the default is {default}")
        for kind in ("other stations", "ERA5"):
            without, with_it = absolute_errors(data, kind, setting, months, [0, default]).mean()
            print(f"  {kind}: {without:.2f}, {with_it:.2f}")

    study = {"methods": ["auto", "sector-regression", "variance-ratio"], "months": [12, 6, 3]}
    six = sites(data, "ERA5")
    pair = next(site for site in six if Path(site["measured"]["path"]).stem == "285")
    helped = {**pair, "reference": [*pair["reference"], source(data / "knmi" / "251.parquet")]}
    for title, chosen in {"Six stations": six, "285": [pair], "285, with 251": [helped]}.items():
        summary = lw.compare({**study, "site": chosen}).summary
        table = summary.pivot_table(["speed_mae", "energy_mae"], "method", "months")
        print(f"\n{title} against ERA5 [%]\n{(100 * table).round(2).to_string()}")


if __name__ == "__main__":
    main()

"""Calibrate the constants of the correction's uncertainty on KNMI's stations, and check them.

    python scripts/calibrate_uncertainty.py DATA

DATA holds knmi/, as make_knmi_study.py describes it, and era5_north_sea_100m.parquet. The constants
maximise the likelihood of auto's errors at the benchmark's sites, each kind of reference and each
length of campaign counting equally. A site's coverage uses constants fitted without that site.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import minimize

import longwind as lw
from longwind.core.parallel import unordered_map
from longwind.estimators.base import expected_speed
from longwind.prepare.pairing import align, pair
from longwind.validation.constants import UncertaintyConstants
from longwind.validation.trials import Trials, Variant, find_campaigns
from longwind.validation.uncertainty import uncertainty_terms

#: Campaign lengths, with the months between their starts.
LENGTHS = {1: 7, 3: 3, 6: 3, 12: 12, 24: 24, 36: 24}
NAMES = list(UncertaintyConstants.model_fields)
FITTED = ["one reference", "three references", "weakest reference"]
Case = tuple[str, Path, list[Path]]


def cases(data: Path) -> Iterator[Case]:
    """The kinds of reference in `FITTED`, and two that take no part in the fit."""
    files = {int(path.stem): path for path in sorted((data / "knmi").glob("*.parquet"))}
    sites = pd.read_csv(data / "knmi" / "sites.csv", index_col="site").filter(like="reference")
    speeds = pd.DataFrame({n: lw.read(path).frame["speed"] for n, path in files.items()})
    r, era5 = speeds.corr(), data / "era5_north_sea_100m.parquet"
    for site, path in files.items():
        if site in sites.index:
            references = [files[number] for number in sites.loc[site]]
            yield FITTED[0], path, references[:1]
            yield FITTED[1], path, references
            yield FITTED[2], path, [files[r[site].idxmin()]]
        else:  # no closer a reference than the benchmark has
            yield "other stations", path, [files[r[site][r[site] < 0.91].idxmax()]]
    for site in speeds.corrwith(lw.read(era5).frame["speed"]).nlargest(6).index:
        yield "ERA5", files[site], [era5]


def stated(path: Path) -> dict[str, Any]:
    """What a file does not say of itself."""
    return {"kind": "station", "height": 10} if path.parent.name == "knmi" else {}


def outcomes(case: Case) -> pd.DataFrame:
    """The error and the uncertainty terms of each campaign."""
    kind, path, references = case
    model = lw.make_estimator("auto", scatter=False)
    aligned = align(lw.read(path, **stated(path)), [lw.read(r, **stated(r)) for r in references])
    trials = Trials(*aligned, [Variant("auto", model, None)], UncertaintyConstants())
    scored = trials.scored
    steps = trials.references[0].index.get_indexer(scored.index)
    rows = []
    for months, spacing in LENGTHS.items():
        for campaign in find_campaigns(scored.index, scored.step, months, spacing=spacing):
            site = campaign.period.cut(scored)
            model.fit(site=site, reference=trials.references)
            expected = expected_speed(model, trials.references)
            terms = uncertainty_terms(model, pair(site, trials.references), expected)
            error = expected[steps].mean() / scored.speed.mean() - 1
            rows.append({"months": months, "error": error, **terms._asdict()})
    return pd.DataFrame(rows).assign(kind=kind, site=path.stem)


def sigma(table: pd.DataFrame, constants: np.ndarray) -> np.ndarray:
    """The total uncertainty of each row."""
    return np.sqrt(table[NAMES].to_numpy() ** 2 @ constants**2 + table["fallback"].to_numpy() ** 2)


def calibrate(table: pd.DataFrame) -> np.ndarray:
    """The likeliest constants, for normal errors."""
    weight = 1 / table.groupby(["kind", "months"])["error"].transform("size").to_numpy()
    errors = table["error"].to_numpy()

    def unlikelihood(logarithms: np.ndarray) -> float:
        spread = sigma(table, np.exp(logarithms))
        return weight @ (np.log(spread) + (errors / spread) ** 2 / 2)

    return np.exp(minimize(unlikelihood, np.log([1, 0.1, 0.1, 0.01])).x)


def main() -> None:
    """Print the constants, and the coverage of the 90 % interval."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    done = dict(unordered_map(outcomes, list(cases(parser.parse_args().data))))
    table = pd.concat([done[number] for number in sorted(done)], ignore_index=True)
    fitted, left_out = table[table["kind"].isin(FITTED)], []
    for site, rows in table.groupby("site"):
        left_out.append(calibrate(fitted[fitted["site"] != site]))
        table.loc[rows.index, "sigma"] = sigma(rows, left_out[-1])
    table["held"] = table["error"].abs() <= NormalDist().inv_cdf(0.95) * table["sigma"]

    constants = {
        "in use": dict(UncertaintyConstants()).values(),
        "all sites": calibrate(fitted),
        "least without a site": np.min(left_out, axis=0),
        "most without a site": np.max(left_out, axis=0),
    }
    print(pd.DataFrame({k: list(v) for k, v in constants.items()}, NAMES).round(4).to_string())
    groups = table.groupby(["kind", "months"])
    for title, values in {
        "Campaigns": groups.size(),
        "Outcomes within the 90 % interval [%]": 100 * groups["held"].mean(),
        "Mean sigma [%]": 100 * groups["sigma"].mean(),
    }.items():
        print(f"\n{title}\n{values.unstack().round(1).to_string()}")
    by_site = table[table["kind"] == FITTED[0]].groupby("site")["held"].mean()
    print(f"\nCoverage by site, one reference: {by_site.min():.0%} to {by_site.max():.0%}")


if __name__ == "__main__":
    main()

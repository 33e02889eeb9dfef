"""How often the reference checks warn on real records, as they are and with a step put in.

    python scripts/check_consistency.py DATA

DATA holds knmi/ (a Parquet file for each station, and sites.csv with ``site`` and
``reference_1``) and an ERA5 series as Parquet. The MERRA-2 nodes come from sample_data/.
"""

import argparse
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from longwind.core.series import WindSeries, as_series
from longwind.io.api import read
from longwind.prepare.consistency import RatioCheck, check_ratio, check_reference

SIZES = (0.0, 0.05, 0.1, 0.2)


def stepped(series: WindSeries, size: float, rng: np.random.Generator) -> WindSeries:
    """`series` with a step of either sign somewhere in its middle half."""
    after = np.linspace(0, 1, len(series.frame)) > rng.uniform(0.25, 0.75)
    speed = series.speed * (1 + rng.choice([-size, size]) * after)
    return replace(series, frame=series.frame.assign(speed=speed))


def pairs(folder: Path, years: int) -> Iterator[tuple[WindSeries, WindSeries]]:
    """Each site and its reference, cut into campaigns that have 90 % of their hours."""
    for names in pd.read_csv(folder / "sites.csv")[["site", "reference_1"]].to_numpy():
        site, reference = (as_series(pd.read_parquet(folder / f"{n}.parquet")).frame for n in names)
        for _, part in site.groupby((site.index.year - site.index.year[0]) // years):
            if part["speed"].count() >= 0.9 * 8760 * years:
                yield as_series(part), as_series(reference.reindex(part.index))


def show(label: str, check: Callable[..., RatioCheck], cases: list[tuple[WindSeries, ...]]) -> None:
    """Print the share of cases that get a warning at each size of step."""
    rng = np.random.default_rng(0)
    shares = [
        np.mean([bool(check(stepped(one, size, rng), *rest).messages) for one, *rest in cases])
        for size in SIZES
    ]
    print(f"{label:<24}{len(cases):>6}" + "".join(f"{share:>7.0%}" for share in shares))


def main() -> None:
    """Print a row for each kind of record."""
    parser = argparse.ArgumentParser(description="Measure the reference checks' warning rates.")
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    samples = Path(__file__).parents[1] / "sample_data"
    paths = [*data.glob("knmi/*.parquet"), *data.glob("*.parquet"), *samples.glob("merra2_??.*")]
    print(f"{'Step put in':<24}{'Cases':>6}" + "".join(f"{size:>7.0%}" for size in SIZES))
    show("reference", check_reference, [(read(path),) for path in sorted(paths)])
    for years in (1, 2, 14):
        show(f"ratio, {years} years", check_ratio, list(pairs(data / "knmi", years)))


if __name__ == "__main__":
    main()

"""Fit plus predict against windkit, and the whole ``correct`` process against a brightwind script.

    python benchmarks/correction.py BRIGHTWIND_PYTHON [--knmi FOLDER]

BRIGHTWIND_PYTHON is the interpreter of an environment that has brightwind 2.7.0, which needs an
older pandas. Both sides read the CSV files of its wheel. The best run counts. FOLDER holds the
KNMI stations, whose directions have gaps; without it that case is skipped.
"""

import argparse
import subprocess
import sys
import tempfile
import timeit
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import windkit

import longwind as lw
from longwind.core.directions import from_components
from longwind.core.statistics import ar1

BRIGHTWIND = """
import sys
import brightwind as bw

mast, node = bw.load_csv(sys.argv[1]), bw.load_csv(sys.argv[2])
fit = bw.Correl.OrdinaryLeastSquares(
    node["WS50m_m/s"], mast["Spd80mN"], averaging_prd="1h", ref_dir=node["WD50m_deg"], sectors=12
)
fit.run(show_params=False)
print(fit.synthesize().mean())
"""
FIND_DEMO = "import importlib.util as u; print(u.find_spec('brightwind').origin)"


def best(work):
    return min(timeit.repeat(work, number=1, repeat=5))


def dataset(frame):
    place = windkit.spatial.create_point(0, 0, 80, crs=4326)
    data = windkit.create_tswc(place, date_range=frame.index.tz_localize(None), not_empty=False)
    for name in ("speed", "direction"):
        data[f"wind_{name}"].values[:] = frame[name].to_numpy()
    return data


def synthetic_wind():
    """Fourteen complete years at a site and its reference."""
    index = pd.date_range("2011", "2025", freq="h", inclusive="left", tz="UTC")
    generator = np.random.default_rng(0)
    east, north, noise = (ar1(generator, len(index), r) for r in (0.97, 0.97, 0.8))
    speed, direction = from_components(6 * east, 6 * north)
    site = {"speed": 1.1 * speed * np.exp(0.1 * noise), "direction": (direction + 5) % 360}
    return pd.DataFrame(site, index), pd.DataFrame({"speed": speed, "direction": direction}, index)


def fit_and_predict(name, site, reference):
    """Seconds to fit one year and predict fourteen, from WindSeries and from plain DataFrames.

    windkit gets its own kind of data ready made, with the last known value in place of each gap,
    which it refuses.
    """
    frames = site.loc["2020"], reference
    series = [lw.WindSeries.from_frame(frame) for frame in frames]
    data = [dataset(frame.ffill().bfill()) for frame in (reference.loc["2020"], *frames)]

    def ours(site, reference):
        lw.make_estimator("variance-ratio").fit(site=site, reference=reference).predict(reference)

    def theirs():
        model = windkit.ltc.VarRatMCP()
        model.fit(*data[:2])
        model.predict(data[2])

    works = partial(ours, *series), partial(ours, *frames), theirs
    *own, peer = np.min([[best(work) for work in works] for _ in range(20)], axis=0)
    for kind, seconds in zip(("WindSeries", "DataFrames"), own, strict=True):
        yield f"variance-ratio against windkit, {name} {kind}", 1, seconds, peer


def whole_process(python, mast, node):
    """Seconds from start to exit: without reports, with them, and of the peer."""
    with tempfile.TemporaryDirectory() as out:
        ours = [sys.executable, "-m", "longwind", "correct", mast, node, "--speed", "Spd80mN"]
        ours += ["--out", out]
        commands = [*ours, "--report", "none"], ours, [python, "-c", BRIGHTWIND, mast, node]
        works = [partial(subprocess.run, c, check=True, capture_output=True) for c in commands]
        return np.min([[timeit.timeit(work, number=1) for work in works] for _ in range(7)], axis=0)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("python", help="an interpreter that has brightwind")
    parser.add_argument("--knmi", type=Path, help="the folder with 240.parquet and 344.parquet")
    arguments = parser.parse_args()
    python = arguments.python
    origin = subprocess.check_output([python, "-c", FIND_DEMO], encoding="utf-8")
    demo = Path(origin.strip()).with_name("demo_datasets")
    files = demo / "demo_data.csv", demo / "MERRA-2_NE_2000-01-01_2017-06-30.csv"
    results = [*fit_and_predict("synthetic", *synthetic_wind())]
    if arguments.knmi:
        stations = [pd.read_parquet(arguments.knmi / f"{number}.parquet") for number in (344, 240)]
        results += fit_and_predict("KNMI", *stations)
    else:
        print("variance-ratio against windkit, KNMI: skipped without --knmi")
    bare, reported, peer = whole_process(python, *files)
    results.append(("longwind correct against brightwind", 4, bare, peer))
    results.append(("The same with both reports", 1.3, reported, peer))
    for name, target, ours, theirs in results:
        print(f"{name}: {ours:.4f} s and {theirs:.4f} s, {theirs / ours:.2f} x (target {target})")
    return int(any(theirs < target * ours for _, target, ours, theirs in results))


if __name__ == "__main__":
    sys.exit(main())

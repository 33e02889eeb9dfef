"""Generation is vectorised: 100 site-years of speeds against as many normal numbers from numpy."""

import sys
import timeit
from functools import partial
from pathlib import Path

import numpy as np

import longwind as lw
from longwind.synthesis import fit_model
from longwind.synthesis.options import METHODS
from longwind.synthesis.preset import FARMS, preset_model

TARGET = 20
SAMPLE = Path(__file__).resolve().parents[1] / "sample_data"


def ratio(generate):
    """The time to generate over the time to draw as many normal numbers; the best of five each."""
    normals = partial(np.random.default_rng(0).standard_normal, generate().size)
    ours, numpys = (min(timeit.repeat(work, number=1, repeat=5)) for work in (generate, normals))
    return ours / numpys


def main():
    nodes = {path.stem: lw.read(path) for path in sorted(SAMPLE.glob("merra2_*.parquet"))}
    one = {method: fit_model(nodes["merra2_ne"], method) for method in METHODS}
    cases = {f"{method}, 1 site, 100 years": partial(one[method].generate, 100) for method in one}
    cases |= {
        "spectral, 4 sites, 25 years": partial(fit_model(nodes).generate, 25),
        "spectral, 10 realisations of 10 years": partial(
            one["spectral"].generate, 10, realisations=10
        ),
        "preset, 5 farms, 20 years": partial(preset_model(FARMS[:5]).generate, 20),
    }
    ratios = {name: ratio(generate) for name, generate in cases.items()}
    for name, found in ratios.items():
        print(f"{name:40} {found:5.1f} x numpy's normal draws (target: at most {TARGET})")
    return int(max(ratios.values()) > TARGET)


if __name__ == "__main__":
    sys.exit(main())

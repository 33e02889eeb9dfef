"""The viewer in a real browser, against ``longwind inspect`` on the same mast.

    python benchmarks/viewer.py [--picture FILE]

It needs Chromium on the PATH. The large mast is synthetic: the sample's, repeated to ten years of
100 channels. A zoom is timed from its key until the browser has painted it; the median counts.
"""

import argparse
import json
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import timeit
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import sync_playwright

SAMPLE = Path(__file__).resolve().parents[1] / "sample_data"
PROGRAM = [sys.executable, "-m", "longwind"]
ZOOM = """key => new Promise(done => {
    const began = performance.now(), traces = document.getElementById("traces");
    new MutationObserver((_, observer) => {
        observer.disconnect();
        requestAnimationFrame(() => done((performance.now() - began) / 1000));
    }).observe(traces, {attributes: true});
    traces.dispatchEvent(new KeyboardEvent("keydown", {key, bubbles: true}));
})"""


@contextmanager
def opened(browser, *arguments):
    """The page, and the seconds from the command's start to its first traces."""
    page, began = browser.new_page(viewport={"width": 1440, "height": 820}), time.perf_counter()
    command = [*PROGRAM, "view", *arguments, "--json", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        try:
            page.goto(json.loads(process.stdout.readline())["url"])
            page.wait_for_selector("#traces[data-drawn]", timeout=120_000)
            yield page, time.perf_counter() - began
        finally:
            page.close()
            process.kill()


def measure(browser, path):
    with opened(browser, path) as (page, first):
        page.wait_for_selector("#plots[data-drawn]")
        time.sleep(1)
        return first, statistics.median(page.evaluate(ZOOM, key) for key in ("+" * 9 + "-" * 9) * 2)


def large_mast(path):
    sample = pd.read_parquet(SAMPLE / "mast.parquet").set_index("Timestamp")
    index = pd.date_range("2010", "2020", freq="10min", inclusive="left", name="Timestamp")
    columns = {
        name: np.resize(sample[name], len(index)) for name in ("T2m", "RH2m", "P2m", "Dir38mS")
    }
    for height in range(40, 200, 5):
        for name, like in ("Spd{}m", "Spd80mN"), ("Spd{}mStd", "Spd80mNStd"), ("Dir{}m", "Dir38mS"):
            scale = (height / 80) ** 0.14 if like == "Spd80mN" else 1
            columns[name.format(height)] = (scale * np.resize(sample[like], len(index))).round(2)
    pd.DataFrame(columns, index).to_parquet(path)
    return path


def picture(browser, path):
    """The README's: a spell of icing, and a new flag."""
    more = ["--reference", SAMPLE / "merra2_ne.parquet", "--exclusions", SAMPLE / "exclusions.csv"]
    with opened(browser, SAMPLE / "mast.parquet", *more) as (page, _):
        page.click("nav label:has-text('merra2')")
        page.click("#flags button:has-text('2016-03-09')")
        for key in "Escape", "-", "-":
            page.keyboard.press(key)
        page.wait_for_selector("#long-term:has-text('m/s')")
        page.mouse.move(500, 200)
        page.mouse.down()
        page.mouse.move(560, 200)
        page.mouse.up()
        time.sleep(2)
        page.screenshot(path=path)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--picture", type=Path, help="take the README's screenshot instead")
    given, mast = parser.parse_args(), SAMPLE / "mast.parquet"
    with sync_playwright() as driver, tempfile.TemporaryDirectory() as folder:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        if given.picture:
            return picture(browser, given.picture)
        run = partial(subprocess.run, [*PROGRAM, "inspect", mast], check=True, capture_output=True)
        rounds = [(timeit.timeit(run, number=1), *measure(browser, mast)) for _ in range(5)]
        inspect, first, zoom = np.median(rounds, axis=0)
        _, large = measure(browser, large_mast(Path(folder, "large.parquet")))
    results = {
        "First traces over inspect": (first, inspect, 3),
        "A zoom over inspect": (zoom, inspect, 0.1),
        "A zoom of ten years and 100 channels over the sample's": (large, zoom, 2),
    }
    for name, (own, other, target) in results.items():
        print(f"{name}: {own:.3f} s and {other:.3f} s, {own / other:.2f} (at most {target})")
    return int(any(own > target * other for own, other, target in results.values()))


if __name__ == "__main__":
    sys.exit(main())

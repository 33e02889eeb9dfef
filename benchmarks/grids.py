"""One site from ten years of daily MERRA-2 files, against ``xarray.open_mfdataset`` and ``interp``.

    python benchmarks/grids.py [--years 10] [--folder DIR] [--no-peer]

The files are synthetic, with the layout of NASA's subsets: 24 × 37 nodes, seven compressed
variables. Each reader runs in a fresh process and delivers all seven at the site. Times leave out
the import of the library; memory is the peak sum over the process and its workers. Needs xarray,
Dask and psutil.

xarray runs twice. With its defaults every hour becomes a Dask chunk, which is so slow that it is
timed on ten files and scaled up in proportion. Tuned to one chunk a file, it reads them all, which
takes most of this benchmark's time; ``--no-peer`` leaves that out.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path

SITE = (-7.3, -40.1)
FIRST_DAY = date(2005, 1, 1)
FEW = 10
#: Mean, deviation and unit.
VARIABLES = {
    "U50M": (-5, 3, "m s-1"),
    "V50M": (2, 3, "m s-1"),
    "U10M": (-4, 2, "m s-1"),
    "V10M": (1, 2, "m s-1"),
    "T2M": (298, 3, "K"),
    "PS": (97000, 300, "Pa"),
    "DISPH": (2, 0.1, "m"),
}


def write_day(path: Path) -> None:
    """One day's file, seeded by its date."""
    import netCDF4
    import numpy as np

    day = path.name.split(".")[2]
    random = np.random.default_rng(int(day))
    axes = {
        "time": (np.arange(0, 1440, 60, "i4"), f"minutes since {date.fromisoformat(day)} 00:30:00"),
        "lat": (-19 + 0.5 * np.arange(37), "degrees_north"),
        "lon": (-48.75 + 0.625 * np.arange(24), "degrees_east"),
    }
    with netCDF4.Dataset(path, "w") as file:
        file.setncatts({"Filename": path.name, "ShortName": "M2T1NXSLV", "Conventions": "CF-1"})
        for name, (values, units) in axes.items():
            file.createDimension(name, None if name == "time" else len(values))
            axis = file.createVariable(name, values.dtype, name)
            axis.units, axis[:] = units, values
        for name, (mean, deviation, units) in VARIABLES.items():
            variable = file.createVariable(
                name, "f4", tuple(axes), zlib=True, chunksizes=(1, 37, 24), fill_value=1e15
            )
            variable.setncatts({"units": units, "missing_value": np.float32(1e15)})
            # NASA keeps about twelve bits of each value.
            variable[:] = mean + deviation * np.round(random.normal(size=(24, 37, 24)) * 512) / 512


def daily_files(folder: Path, years: int) -> list[Path]:
    """The files of `years` years, written unless they are there."""
    from longwind.core.parallel import unordered_map

    days = (FIRST_DAY.replace(year=FIRST_DAY.year + years) - FIRST_DAY).days
    files = [
        folder / f"MERRA2_300.tavg1_2d_slv_Nx.{FIRST_DAY + timedelta(day):%Y%m%d}.SUB.nc"
        for day in range(days)
    ]
    folder.mkdir(parents=True, exist_ok=True)
    list(unordered_map(write_day, [path for path in files if not path.exists()]))
    return files


def timed(reader: str, files: list[Path]) -> dict[str, float]:
    """Seconds and mean speed of one reader, in this process."""
    import numpy as np

    if reader in ("xarray", "tuned"):
        import xarray

        began = time.perf_counter()
        if reader == "xarray":
            xarray.open_mfdataset(files[-1:]).interp(lat=SITE[0], lon=SITE[1]).load()  # imports
            began = time.perf_counter()
            grid = xarray.open_mfdataset(files[:FEW])
        else:
            grid = xarray.open_mfdataset(files, chunks={"time": -1})
        site = grid.interp(lat=SITE[0], lon=SITE[1]).load()
        speed = np.hypot(site["U50M"], site["V50M"]).to_numpy()
    elif reader == "site":
        from longwind import read

        began = time.perf_counter()
        speed = read(files, at=SITE).speed
    else:
        from longwind.io.grid.api import open_grid

        began = time.perf_counter()
        grid = open_grid(files)
        nodes = [node for node, _ in grid.nearest(SITE, grid.layout.mesh.size)]
        grid.load(nodes)
        speed = grid.record(nodes[-1]).table["U50M,V50M"]
    scale = len(files) / FEW if reader == "xarray" else 1
    return {"seconds": scale * (time.perf_counter() - began), "mean": float(speed.mean())}


def measure(reader: str, folder: Path, years: int, cache: Path) -> dict[str, float]:
    """Run `timed` in a fresh process, and watch its memory [MB]."""
    import psutil

    arguments = ["--reader", reader, "--folder", str(folder), "--years", str(years)]
    process = psutil.Popen(
        [sys.executable, __file__, *arguments],
        stdout=subprocess.PIPE,
        env={**os.environ, "LONGWIND_CACHE": str(cache)},
    )
    peak = 0
    while process.poll() is None:
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
        time.sleep(0.05)
    result = json.loads(process.stdout.read()) | {"megabytes": peak / 1e6}
    print(f"{reader:7}{years:3} years {result['seconds']:8.2f} s {result['megabytes']:7.0f} MB")
    return result


def compare(folder: Path, years: int, peer: bool, scratch: Path) -> bool:
    """Print each figure with its target; whether all were met."""
    daily_files(folder, years)
    small = measure("site", folder, 1, scratch / "small")
    cold, cached = (measure("site", folder, years, scratch / "full") for _ in range(2))
    fleet = measure("fleet", folder, years, scratch / "fleet")
    plain = measure("xarray", folder, years, scratch)
    checks = [
        ("times as fast as xarray", plain["seconds"] / cold["seconds"], ">", 8),
        ("peak memory [MB]", cold["megabytes"], "<", 500),
        ("time from the cache [s]", cached["seconds"], "<", 1),
        ("peak memory for all 888 nodes [MB]", fleet["megabytes"], "<", 500),
        ("time per year, against one year", cold["seconds"] / years / small["seconds"], "<", 1.3),
        ("memory, against one year", cold["megabytes"] / small["megabytes"], "<", 2),
    ]
    if peer:
        theirs = measure("tuned", folder, years, scratch)
        checks += [
            ("times as fast as tuned xarray", theirs["seconds"] / cold["seconds"], ">", 8),
            ("difference in mean speed [m/s]", abs(theirs["mean"] - cold["mean"]), "<", 1e-5),
        ]
    met = [value < target if sign == "<" else value > target for _, value, sign, target in checks]
    for (label, value, sign, target), good in zip(checks, met, strict=True):
        print(f"{label:38}{value:10.3g}   target {sign} {target:g}{'' if good else '   MISSED'}")
    return all(met)


def main() -> None:
    """Run the benchmark."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--years", type=int, default=10)
    parser.add_argument("--folder", type=Path, help="keep the synthetic files here")
    parser.add_argument("--no-peer", action="store_true", help="leave out the tuned xarray")
    parser.add_argument("--reader", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.reader:
        print(json.dumps(timed(options.reader, daily_files(options.folder, options.years))))
        return
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.folder or Path(scratch, "files")
        sys.exit(not compare(folder, options.years, not options.no_peer, Path(scratch)))


if __name__ == "__main__":
    main()

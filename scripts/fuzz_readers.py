"""Feed damaged copies of the samples to the table, curve and .tab readers, for some seconds.

    python scripts/fuzz_readers.py [--seconds 60] [--seed 0] [--out fuzz]

Only `longwind.InputError` may come out. Each other kind of failure is printed once, and its file is
kept, to become a test.
"""

import argparse
import random
import time
import traceback
import warnings
from collections.abc import Callable
from pathlib import Path

import longwind as lw
from longwind.io.options import Source
from longwind.io.production import read_production
from longwind.io.tab import read_tab
from longwind.power import find_turbine

SAMPLE = Path(__file__).resolve().parents[1] / "sample_data"
TOKENS = [
    *(
        b"",
        b"\n",
        b"\r",
        b'"',
        b",",
        b";",
        b"\t",
        b" ",
        b"#",
        b"-",
        b".",
        b":",
        b"0",
        b"\0",
        b"\xff",
    ),
    *(b"1e999", b"nan", b"-9999", b"9" * 30, b"24:00", b"+25:00", b"0000", b"1,234", b"unit", b"%"),
]


def seeds() -> list[tuple[str, Callable[[Path], object], bytes]]:
    """A suffix, a reader and a sound file."""
    mast = b"".join((SAMPLE / "mast_excerpt.csv").read_bytes().splitlines(keepends=True)[:60])
    narrow = b"\n".join(b",".join(line.split(b",")[:3]) for line in mast.splitlines())
    curve = find_turbine("E-82/2000").curve
    points = list(zip(curve.speed, curve.power, strict=True))
    wtg = "".join(f'<DataPoint WindSpeed="{v:g}" PowerOutput="{1e3 * p:g}"/>\n' for v, p in points)
    wtg = f'<StartStopStrategy LowSpeedCutIn="3" HighSpeedCutOut="25"/>{wtg}'
    texts = [
        (
            ".csv",
            find_turbine,
            "speed,power_kw,cp\n" + "".join(f"{v:g},{p:g},0.3\n" for v, p in points),
        ),
        (
            ".pow",
            find_turbine,
            '"E-82"\n"82"\n"0"\n"25"\n"3"\n' + "".join(f'"{p:g}"\n' for _, p in points),
        ),
        (
            ".wtg",
            find_turbine,
            f'<T RotorDiameter="82"><PerformanceTable>{wtg}</PerformanceTable></T>',
        ),
        (".tab", read_tab, "Site\n52 5 80\n2 1.0 0.0\n40 60\n1 200 300\n2 500 400\n3 300 300\n"),
        (
            ".csv",
            lambda path: read_production(Source(path=path)),
            "month,MWh\n2020-01,900\n2020-02,1200\n",
        ),
    ]
    tables = [(".csv", lw.read, data) for data in (mast, narrow, narrow.replace(b",", b"  "))]
    return tables + [(suffix, read, text.encode()) for suffix, read, text in texts]


def damaged(data: bytes, chance: random.Random) -> bytes:
    """With a few pieces replaced, dropped, repeated or cut off, most often near the top."""
    for _ in range(chance.randint(1, 6)):
        start = int(len(data) * chance.random() ** chance.choice([1, 3]))
        end = start + chance.choice([0, 1, 1, 3, 20, 200, len(data)])
        piece = chance.choice([*TOKENS, data[start:end] * 3])
        everywhere = end > start and chance.random() < 0.2
        data = (
            data.replace(data[start:end] or b"\1", piece)
            if everywhere
            else data[:start] + piece + data[end:]
        )
    return data[:100_000]


def main() -> None:
    """Print each kind of failure, and the number of files tried."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, default=Path("fuzz"))
    given = parser.parse_args()
    given.out.mkdir(exist_ok=True)
    chance, sound, seen, tried = random.Random(given.seed), seeds(), set(), 0
    warnings.simplefilter("error", RuntimeWarning)
    end = time.monotonic() + given.seconds
    while time.monotonic() < end:
        suffix, read, data = chance.choice(sound)
        (path := given.out / f"{(tried := tried + 1)}{suffix}").write_bytes(damaged(data, chance))
        try:
            read(path)
        except lw.InputError:
            pass
        except Exception as error:
            own = [f for f in traceback.extract_tb(error.__traceback__) if "longwind" in f.filename]
            if (place := f"{Path(own[-1].filename).name}:{own[-1].lineno}") not in seen:
                seen.add(place)
                print(f"{path}: {place}: {error!r:.150}")
                continue
        path.unlink()
    print(f"{tried:,} files, {len(seen)} kinds of failure.")


if __name__ == "__main__":
    main()

"""Write the study file of the accuracy benchmark on KNMI's stations.

    python scripts/make_knmi_study.py FOLDER --out knmi.toml --methods auto --references 1 3
    longwind compare knmi.toml

FOLDER holds STATION.parquet files and sites.csv, whose columns are site, reference_1, reference_2
and so on, best reference first.
"""

import argparse
import csv
from pathlib import Path
from typing import Any

import tomli_w


def make_study(
    folder: Path, methods: list[str], months: list[int], references: list[int]
) -> dict[str, Any]:
    """The study's tables; each number in `references` is tried as that many best references."""

    def station(number: str) -> dict[str, Any]:
        path = (folder / f"{number}.parquet").resolve().as_posix()
        return {"path": path, "kind": "station", "height": 10}

    with (folder / "sites.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    study: dict[str, Any] = {"methods": methods, "months": months}
    if len(references) > 1:
        study["reference_sets"] = [list(range(1, count + 1)) for count in references]
    study["site"] = [
        {
            "name": row["site"],
            "measured": station(row["site"]),
            "reference": [station(row[f"reference_{n + 1}"]) for n in range(max(references))],
        }
        for row in rows
    ]
    return study


def main() -> None:
    """Write the study file."""
    parser = argparse.ArgumentParser(description="Write the KNMI benchmark's study file.")
    parser.add_argument("folder", type=Path, help="the stations' Parquet files and sites.csv")
    parser.add_argument("--out", type=Path, default=Path("knmi.toml"))
    parser.add_argument("--methods", nargs="+", default=["auto", "sector-regression", "weibull"])
    parser.add_argument("--months", nargs="+", type=int, default=[12, 6, 3])
    parser.add_argument(
        "--references",
        nargs="+",
        type=int,
        choices=[1, 2, 3],
        default=[1],
        help="how many references the methods that take several are given",
    )
    arguments = parser.parse_args()
    if not (arguments.folder / "sites.csv").is_file():
        parser.error(f"{arguments.folder} holds no sites.csv")
    study = make_study(arguments.folder, arguments.methods, arguments.months, arguments.references)
    arguments.out.parent.mkdir(parents=True, exist_ok=True)
    arguments.out.write_text(tomli_w.dumps(study), encoding="utf-8")
    print(f"Wrote {arguments.out}: {len(study['site'])} sites")


if __name__ == "__main__":
    main()

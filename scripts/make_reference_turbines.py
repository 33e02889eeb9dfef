"""Write the catalogue's reference turbines from the package turbine-models.

    pip install --no-deps --target FOLDER turbine-models==0.2.2
    python scripts/make_reference_turbines.py FOLDER/turbine_models

It takes the onshore and offshore types that are open designs or market averages, with a rating and
a rotor. Makers' own types and normalised curves are left out.
"""

import argparse
import csv
import re
from pathlib import Path

from longwind.power import find_turbine

TARGET = Path(__file__).resolve().parents[1] / "src/longwind/power/data/reference_curves.csv"


def row(specification: Path, package: Path) -> dict[str, str] | None:
    """One type, from its specification and its curve."""
    facts = dict(re.findall(r"(?m)^(\w+): *([^#\n]*?) *(?:#|$)", specification.read_text("utf-8")))
    name = specification.stem
    if not facts["rotor_diameter"] or name.startswith(("Vestas", "DOE_GE")):
        return None
    curve = find_turbine(package / "data" / specification.parent.name / f"{name}.csv").curve
    return {
        "turbine_type": name,
        "manufacturer": next(
            (own for own in ("IEA", "DTU", "LEANWIND") if name.startswith(own)), "NREL"
        ),
        "nameplate": facts["rated_power"],
        "rotor_diameter": facts["rotor_diameter"],
        "hub_height": facts["hub_height"],
        "speed": " ".join(f"{speed:.8g}" for speed in curve.speed),
        "power": " ".join(f"{power:.8g}" for power in curve.power),
    }


def main() -> None:
    """Write the table."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("package", type=Path)
    package = parser.parse_args().package
    rows = [
        found for path in sorted(package.glob("specs/O*/*.yaml")) if (found := row(path, package))
    ]
    with TARGET.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, rows[0], lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    print(f"Wrote {len(rows)} types.")


if __name__ == "__main__":
    main()

"""Remake the example reports from the sample data: ``python reports/make.py``."""

import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

REPORTS = Path(__file__).resolve().parent
PICTURE = REPORTS.parent / "docs" / "report.png"


def commands() -> list[list[str]]:
    """The arguments of each command in this folder's README."""
    lines = (REPORTS / "README.md").read_text(encoding="utf-8").replace("\\\n", " ").splitlines()
    return [shlex.split(line)[1:] for line in lines if line.startswith("longwind ")]


def main() -> None:
    """Keep each run's reports, and draw the README's picture if Poppler is installed."""
    for arguments in commands():
        with tempfile.TemporaryDirectory() as out:
            program = [sys.executable, "-m", "longwind", *arguments, "--out", out]
            subprocess.run(program, check=True, cwd=REPORTS.parent, stdout=subprocess.DEVNULL)
            for path in Path(out).glob("report.*"):
                print(shutil.copy(path, REPORTS / f"{arguments[0]}{path.suffix}"))
    if shutil.which("pdftoppm"):
        page = ["-png", "-r", "80", "-singlefile", REPORTS / "correct.pdf", PICTURE.with_suffix("")]
        subprocess.run(["pdftoppm", *page], check=True)


if __name__ == "__main__":
    main()

"""Edited settings, killed and rival writers, control codes, and the choice of exports."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from synthetic_wind import reference_wind, site_wind

import longwind as lw
from longwind.report.staging import publish, staging

REFERENCE = reference_wind("2010", "2012")


@pytest.fixture(scope="module")
def result():
    return lw.correct(site=site_wind(REFERENCE).loc["2011"], reference=REFERENCE, method="linear")


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_an_edited_settings_file_is_kept(result, tmp_path):
    for _ in range(2):
        lw.write(result, tmp_path, report="none")
    assert "settings.earlier.toml" not in names(tmp_path)
    edited = (tmp_path / "settings.toml").read_text().replace("linear", "weibull")
    (tmp_path / "settings.toml").write_text(edited)
    lw.write(result, tmp_path, report="none")
    assert [name for name in names(tmp_path) if "earlier" in name] == ["settings.earlier.toml"]
    assert (tmp_path / "settings.earlier.toml").read_text() == edited


def test_exports_are_chosen_apart_from_reports(result, tmp_path):
    written = {path.name for path in lw.write(result, tmp_path, report="none", exports="all")}
    assert "long_term.txt" in written
    assert "report.html" not in written


KILLED = """
import os, sys
from pathlib import Path
from longwind.core.stored import checksum
from longwind.report.staging import publish, staging
folder, left, rename = Path(sys.argv[1]), [int(sys.argv[2])], Path.replace
def dying(source, target):
    left[0] -= 1
    return rename(source, target) if left[0] >= 0 else os._exit(9)
Path.replace = dying
with staging(folder) as stage:
    for name in "ab":
        (stage / name).write_text("new")
    publish(stage, ["a", "b"], {"a": checksum(folder / "a")})
"""


@pytest.mark.parametrize("renames", range(4))
def test_the_next_run_restores_what_a_killed_one_left(renames, tmp_path):
    for name in "ab":
        (tmp_path / name).write_text("old")
    killed = subprocess.run([sys.executable, "-c", KILLED, tmp_path, str(renames)], check=False)
    assert killed.returncode == 9
    with staging(tmp_path):
        pass
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old", "b": "old"}


def test_writers_of_one_folder_take_turns(tmp_path):
    def write(number):
        with staging(tmp_path / "out") as stage:
            for name in "ab":
                (stage / name).write_text(str(number))
            publish(stage, ["a", "b"], {})

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(write, range(8)))
    assert len(names(tmp_path / "out")) == 16
    assert (tmp_path / "out" / "a").read_text() == (tmp_path / "out" / "b").read_text()


def test_control_codes_are_shown_as_text(cli, tmp_path):
    (tmp_path / "a.csv").write_text("time,speed \x1b]0;x\x07\n2020-01-01,5\n2020-01-02,6\n")
    for arguments in (["a.csv"], ["\x1b[2J.csv"]):
        run = cli("inspect", *arguments, cwd=tmp_path)
        assert "\x1b" not in run.stdout + run.stderr
        assert "\\x1b" in run.stdout + run.stderr


def test_a_search_without_a_match_says_so(cli):
    assert "No match for 'MM82'" in cli("turbines", "MM82").stderr

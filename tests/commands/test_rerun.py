"""A run's settings repeat it."""

import json

import numpy as np
import pandas as pd
import pytest

from longwind import InputError, __version__, correct, rerun, write
from longwind.commands.result import Run
from longwind.commands.settings_file import read_settings, settings_text
from longwind.core.messages import in_terminal


def wind_file(path, hours, factor, wobble):
    """A made-up record in whole arithmetic, so that its bytes are the same everywhere."""
    stamps = pd.date_range("2020-01-01", periods=hours, freq="h")
    rows = [
        f"{stamp:%Y-%m-%dT%H:%M}Z,{factor * (30 + n * 7 % 61 + wobble * (n % 5 - 2)) / 10},"
        f"{n * 11 % 360}\n"
        for n, stamp in enumerate(stamps)
    ]
    path.write_bytes(("time,speed,direction\n" + "".join(rows)).encode())


@pytest.fixture
def folder(tmp_path):
    """A project folder with a reference, and a site that is twice as windy."""
    folder = tmp_path / "Ås project"
    folder.mkdir()
    wind_file(folder / "site.csv", 610, 2, wobble=1)
    wind_file(folder / "reference.csv", 6100, 1, wobble=0)
    return folder


@pytest.fixture
def first(folder):
    result = correct(
        site={"path": folder / "site.csv", "height": 40},
        reference=folder / "reference.csv",
        method="sector-regression",
        method_settings={"seed": 5, "width": 90},
        shift=0,
        period=(None, "2020-07"),
        hub_height=60,
        shear=0.2,
        other_uncertainty={"flow model": 0.03},
    )
    write(result, folder / "out", report="none", project='The "Ås" farm')
    return result


def test_a_moved_project_reruns_to_the_same_numbers(first, folder):
    moved = folder.rename(folder.with_name("moved"))
    again = rerun(str(moved / "out" / "settings.toml"))
    assert again.to_dict() == first.to_dict()
    pd.testing.assert_frame_equal(again.series, first.series)


def test_a_changed_input_and_another_version_are_warned_of(first, folder):
    wind_file(folder / "site.csv", 600, 2, wobble=1)
    path = folder / "out" / "settings.toml"
    path.write_bytes(path.read_bytes().replace(f'"{__version__}"'.encode(), b'"0.9"'))
    changed, version, *others = rerun(folder / "out").warnings
    assert "site.csv has changed" in changed
    assert "longwind 0.9" in version
    assert not any("original run" in warning for warning in others)


def test_a_missing_input_is_named(first, folder):
    (folder / "site.csv").unlink()
    with pytest.raises(InputError, match=r"site\.csv"):
        rerun(folder / "out")


def test_a_run_on_data_in_memory_is_refused(folder):
    site = pd.read_csv(folder / "site.csv", index_col="time", parse_dates=True)
    write(correct(site=site, reference=folder / "reference.csv"), folder, report="none")
    with pytest.raises(InputError, match="in memory"):
        rerun(folder)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format_version = 1", "format_version = 99", "Upgrade longwind"),
        ('"longwind-settings"', '"other"', "not a longwind settings file"),
        ('command = "correct"', 'command = "corect"', "Did you mean 'correct'"),
        ("[settings", "[other", r"\[settings\] is missing"),
        ("hub_height", "hub_hieght", "hub_height"),
        ("[report]", "[report]\nlogo = 1", r"\[report\]"),
        ("sha256", "sum", "sha256"),
        ("[report]", "[report", "not valid TOML"),
    ],
)
def test_a_damaged_file_is_explained(first, folder, old, new, message):
    path = folder / "out" / "settings.toml"
    path.write_bytes(path.read_bytes().replace(old.encode(), new.encode()))
    with pytest.raises(InputError, match=message):
        rerun(path)


def test_settings_survive_toml(tmp_path):
    settings = {"a": None, "b": (1, None), "c": np.arange(2), "d": [{"e": tmp_path / "x" / "*.nc"}]}
    text = settings_text(Run("compare", settings), tmp_path / "out", {}, {})
    (tmp_path / "settings.toml").write_bytes(text.encode())
    assert read_settings(tmp_path).settings == {
        "b": [1, None],
        "c": [0, 1],
        "d": [{"e": "../x/*.nc"}],
    }


def test_the_command_writes_beside_the_original_and_keeps_its_cover(cli, first, folder):
    before = {path.name: path.read_bytes() for path in (folder / "out").iterdir()}
    (folder / "out-rerun").mkdir()
    done = cli("rerun", "settings.toml", "--report", "none", "--author", "B", cwd=folder / "out")
    assert done.returncode == 0, done.stderr
    assert f"{first.mean_speed:.2f} m/s" in done.stdout
    assert {path.name: path.read_bytes() for path in (folder / "out").iterdir()} == before
    again = folder / "out-rerun-2"
    with in_terminal():
        assert json.loads((again / "result.json").read_bytes()) == first.to_dict()
    assert (again / "long_term.csv").read_bytes() == before["long_term.csv"]
    assert read_settings(again).cover == {"project": 'The "Ås" farm', "author": "B"}

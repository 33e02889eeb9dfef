"""CSV and .tab files, as other programs read them."""

import csv

import numpy as np
import pandas as pd
import pytest

from longwind.io.tab import read_tab
from longwind.report.exports import write_csv, write_tab

RANDOM = np.random.default_rng(0)
SPEED = 8 * RANDOM.weibull(2, 20_000)
DIRECTION = RANDOM.vonmises(1, 1, len(SPEED)) * 180 / np.pi % 360
CALM = RANDOM.random(len(SPEED)) < 0.3


def test_csv_has_utc_timestamps_and_empty_gaps(tmp_path):
    index = pd.DatetimeIndex(["1969-12-31 23:59:30", "2024-02-29 01:10:00"], tz="Europe/Berlin")
    frame = pd.DataFrame({"a": [-0.0001, np.nan], "b": [1.26, 2], "c": [True, False]}, index)
    write_csv(tmp_path / "x.csv", frame, {"a": 2, "b": 1})
    assert (tmp_path / "x.csv").read_bytes().splitlines() == [
        b"time,a,b,c",
        b"1969-12-31T22:59:30Z,0,1.3,1",
        b"2024-02-29T00:10:00Z,,2,0",
    ]


@pytest.mark.parametrize("zone", [None, "Europe/Berlin"])
def test_csv_has_a_column_of_times_in_utc(tmp_path, zone):
    times = pd.to_datetime(["2024-07-01 10:00:00.7", None], utc=True).tz_convert(zone)
    write_csv(tmp_path / "x.csv", pd.DataFrame({"n": [1, 2], "from": times}))
    assert (tmp_path / "x.csv").read_bytes() == b"n,from\n1,2024-07-01T10:00:00Z\n2,\n"


def test_csv_text_cannot_become_a_formula(tmp_path):
    names = ["=1+1", " @a", "-b", 'Ås, "north"\nside', None]
    write_csv(tmp_path / "x.csv", pd.DataFrame({"+site": names, "a,b": -1.5}))
    with (tmp_path / "x.csv").open(encoding="utf-8", newline="") as file:
        first, second = zip(*csv.reader(file), strict=True)
    assert first == ("'+site", "'=1+1", "' @a", "'-b", 'Ås, "north"\nside', "")
    assert set(second) == {"a,b", "-1.5"}


def test_csv_without_rows_has_its_titles(tmp_path):
    write_csv(tmp_path / "x.csv", pd.DataFrame({"speed": []}, pd.DatetimeIndex([])))
    assert (tmp_path / "x.csv").read_bytes() == b"time,speed\n"


def tab(folder, speed, direction, position=None):
    speed, direction, path = np.array(speed), np.array(direction), folder / "x.tab"
    weight = np.ones(len(speed))
    write_tab(path, speed, direction, weight, title="Ås\n风", position=position, height=80)
    return path


def test_tab_layout(tmp_path):
    path = tab(tmp_path, [0.5, 1.5, 1.5, 1.5], [350, 14.9, 15, 270], (53.3, 353.8))
    title, *rest = path.read_text(encoding="ascii").splitlines()
    place, form, sectors, first, second = ([float(x) for x in line.split()] for line in rest[:5])
    assert (title, place, form) == ("As??", [53.3, -6.2, 80], [12, 1, 0])
    assert sectors == [50, 25, 0, 0, 0, 0, 0, 0, 0, 25, 0, 0]
    assert first == [1, 500, *[0] * 11]
    assert second == [2, 500, 1000, 0, 0, 0, 0, 0, 0, 0, 1000, 0, 0]


def test_tab_without_a_position_says_zero(tmp_path):
    line = tab(tmp_path, SPEED, DIRECTION).read_text(encoding="ascii").splitlines()[1]
    assert [float(x) for x in line.split()] == [0, 0, 80]


def mean_of_middles(path):
    lines = path.read_text(encoding="ascii").splitlines()
    rows, sectors = np.loadtxt(lines[4:]), np.array(lines[3].split(), dtype=float)
    edges = np.append(0, rows[:, 0])
    return (edges[:-1] + edges[1:]) / 2 @ (rows[:, 1:] / 1000) @ (sectors / 100)


def mean_in_windkit(path):
    windkit = pytest.importorskip("windkit")
    return windkit.mean_wind_speed(windkit.read_bwc(path, crs="EPSG:4326")).item()


@pytest.mark.parametrize(
    ("speed", "direction"),
    [
        pytest.param(SPEED, DIRECTION, id="continuous"),
        pytest.param(SPEED.round(1), DIRECTION, id="tenths"),
        pytest.param(SPEED.round(), DIRECTION.round(-1) % 360, id="whole numbers"),
        pytest.param((SPEED / 0.5144).round() * 0.5144, DIRECTION, id="whole knots"),
        pytest.param(SPEED * ~CALM, np.where(CALM, np.nan, DIRECTION), id="calms"),
        pytest.param(SPEED.round() * ~CALM, DIRECTION, id="whole numbers and calms"),
        pytest.param(SPEED, np.where(SPEED > 9, np.nan, DIRECTION), id="strong without direction"),
        pytest.param(SPEED, DIRECTION * np.nan, id="no direction"),
        pytest.param(np.where(CALM, np.nan, SPEED), DIRECTION, id="gaps"),
        pytest.param([4.5, 10.5], [90, np.nan], id="two steps"),
        pytest.param([7.337], [90], id="constant"),
    ],
)
@pytest.mark.parametrize("mean_of", [mean_of_middles, mean_in_windkit])
def test_the_tab_keeps_the_mean(tmp_path, speed, direction, mean_of):
    assert mean_of(tab(tmp_path, speed, direction)) == pytest.approx(np.nanmean(speed), abs=0.02)


@pytest.mark.parametrize("resolution", [0.1, 1852 / 3600, 1.0])
@pytest.mark.parametrize("scale", [3, 8, 20])
def test_a_tab_has_at_most_50_bins(tmp_path, resolution, scale):
    speed = np.round(scale * np.random.default_rng(0).weibull(2, 20_000) / resolution) * resolution
    path = tmp_path / "a.tab"
    write_tab(path, speed, 0 * speed, np.ones(len(speed)), title="", position=None, height=None)
    table = read_tab(path)
    assert len(table.edges) <= 50
    assert table.mean_speed == pytest.approx(speed.mean(), abs=0.02)

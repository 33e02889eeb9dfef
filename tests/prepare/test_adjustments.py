import json
import shlex

import numpy as np
import pandas as pd
import pytest
from in_process import command
from synthetic_mast import mast, wind

import longwind as lw
from longwind.core.messages import in_terminal
from longwind.prepare.adjustments import adjust, adjustment
from longwind.prepare.options import SiteOptions
from longwind.prepare.site import prepare_site

INDEX, SPEED, DIRECTION = wind(days=20)
LATE = pd.Timestamp("2020-01-11", tz="UTC")
AFTER = INDEX >= LATE


def prepared(series, *adjustment):
    options = SiteOptions.from_keywords(adjustment=list(adjustment), skip_checks="all")
    return prepare_site(series, options)


def test_a_cup_and_a_vane_are_mended_within_their_periods():
    turned = (INDEX >= "2020-01-05") & (INDEX < "2020-01-08")
    series = mast(
        INDEX,
        Spd80=np.where(AFTER, 0.8 * SPEED, SPEED),
        Spd80Std=np.where(AFTER, 0.8, 1.0),
        Dir78=(DIRECTION + 30 * turned) % 360,
        T2=np.where(AFTER, 273.15 + 50, 283.15),
    )
    site = prepared(
        series,
        {"column": "Spd80", "start": LATE, "slope": 1.25},
        {"column": "direction", "start": "2020-01-05", "stop": "2020-01-07", "offset": -30},
        {"column": "T2", "start": LATE.date(), "slope": 5 / 9, "offset": -160 / 9},
    )
    assert site.series.speed == pytest.approx(SPEED)
    assert site.series.direction == pytest.approx(DIRECTION)
    assert site.series.record.table["Spd80Std"].to_numpy() == pytest.approx(1)
    assert site.series.record.table["T2"].to_numpy() == pytest.approx(283.15)


def test_times_are_those_of_the_data_unless_they_have_an_offset():
    series = mast(INDEX, Spd80=SPEED, zone="+02:00")
    for start in ("2020-01-11 02:00", "2020-01-11T00:00Z"):
        site = prepared(series, {"column": "Spd80", "start": start, "offset": 1})
        assert site.series.speed == pytest.approx(SPEED + AFTER)


def test_a_jump_of_the_clock_is_taken_back():
    jumped = INDEX + pd.to_timedelta(6 * AFTER, unit="h")
    site = prepared(mast(jumped, Spd80=SPEED), {"column": "clock", "start": LATE, "offset": -358})
    assert site.series.index.equals(INDEX)
    assert site.series.speed == pytest.approx(SPEED)


def test_rows_that_a_moved_clock_doubles_are_counted():
    site = prepared(mast(INDEX, Spd80=SPEED), {"column": "clock", "start": LATE, "offset": -60})
    assert len(site.series.index) == len(INDEX) - 6
    assert site.removed.query("rule == 'clock' and channel == 'Spd80'")["count"].item() == 6


def test_a_period_without_data_is_warned_of():
    site = prepared(mast(INDEX, Spd80=SPEED), {"column": "Spd80", "start": 2021, "slope": 2})
    assert "site.adjustment_unused" in [message.code for message in site.messages]


@pytest.mark.parametrize(
    ("adjustment", "words"),
    [
        ({"column": "Spd80"}, "a slope or an offset"),
        ({"column": "Spd8", "slope": 2}, "Spd80"),
        ({"column": "Dir78", "slope": 2}, "is a vane"),
        ({"column": "clock", "slope": 2}, "minutes"),
        ({"column": "Spd80", "offset": 30}, "at most 5"),
        ({"column": "Spd80", "slope": 2, "start": "1 May"}, "'1 May' is not"),
        ({"column": "Spd80", "slope": 2, "start": "2021", "stop": "2020"}, "before the last"),
        ({"column": "Spd80", "slope": 2, "begin": "2020"}, "begin"),
    ],
)
def test_bad_adjustments_are_refused(adjustment, words):
    with pytest.raises(lw.InputError, match=words):
        prepared(mast(INDEX, Spd80=SPEED, Dir78=DIRECTION), adjustment)


def test_a_remedy_can_be_typed_and_the_run_repeated(tmp_path):
    name = "Speed, north [m/s]"
    pd.DataFrame({name: np.where(AFTER, SPEED / 2, SPEED)}, INDEX).to_csv(tmp_path / "site.csv")
    pd.DataFrame({"speed": SPEED}, INDEX).to_csv(tmp_path / "reference.csv")
    with in_terminal():
        flags = shlex.split(str(adjust(adjustment(name, start=LATE, slope=2))))
    files = tmp_path / "site.csv", tmp_path / "reference.csv"
    out = "--out", tmp_path / "out", "--report", "none", "--skip-checks", "all", "--json"
    printed = json.loads(command("correct", *files, *flags, *out))
    assert printed["long_term"]["mean_speed"] == pytest.approx(SPEED.mean())
    assert lw.rerun(tmp_path / "out").mean_speed == pytest.approx(SPEED.mean())

"""The real mast, against the cleaning file that its publisher made."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from synthetic_mast import prepare, removed, warned

from longwind.io.api import read
from longwind.io.exclusions import read_exclusions
from longwind.prepare.quality import clean_series


@pytest.fixture(scope="module")
def series(sample_data):
    return read(sample_data / "mast.parquet")


@pytest.fixture(scope="module")
def site(series):
    return prepare(series)


@pytest.fixture(scope="module")
def listed(sample_data, series):
    """The stamps of each period in the cleaning file, with its sensor and reason."""
    log = pd.read_csv(sample_data / "exclusions.csv")
    return [
        (row.Sensor, row.Reason, (series.index >= row.Start) & (series.index < row.Stop))
        for row in log.itertuples()
    ]


def test_the_dead_anemometer_and_the_stuck_vanes_are_found(site, listed):
    failures = {sensor: rows for sensor, reason, rows in listed if reason == "Invalid"}
    passing = np.any([rows for _, reason, rows in listed if reason != "Invalid"], axis=0)
    assert set(failures) == {"Spd80mS", "Dir58mS", "Dir78mS"}
    for name, rows in failures.items():
        lost = site.series.record.table[name].isna().to_numpy()
        assert lost[rows].all()
        assert lost[~(rows | passing)].mean() < 0.002
    assert np.isnan(site.series.direction).mean() < 0.005


def test_icing_is_found_and_little_else_is_removed(site, listed):
    lost = np.isnan(site.series.speed)
    spells = [rows for sensor, reason, rows in listed if (sensor, reason) == ("Spd", "Icing")]
    assert sum(lost[rows].any() for rows in spells) >= 5
    assert lost[~np.any(spells, axis=0)].mean() < 0.001


def test_the_top_speed_is_predicted_from_the_lower_heights(sample_data, series, site):
    lower = read(sample_data / "mast.parquet", height=60)
    top = ["Spd80mN", "Spd80mS"]
    channels = tuple(c for c in lower.record.channels if c.name not in top)
    carried = prepare(
        replace(lower, record=replace(lower.record, channels=channels)), hub_height=80
    )
    assert carried.shear.heights == (40, 60)
    assert np.nanmean(carried.series.speed) == pytest.approx(
        np.nanmean(site.series.speed), rel=0.02
    )


def test_the_cleaning_file_removes_the_steps_that_it_lists(sample_data, series):
    site = prepare(series, exclusions=sample_data / "exclusions.csv", skip_checks="all")
    # 446 steps of icing, and the three rows logged during installation.
    expected = 446 + np.count_nonzero(series.index < "2016-01-09 17:10")
    assert removed(site)["exclusions", "Spd80mN"] == expected
    assert not warned(site)


@pytest.mark.parametrize("node", ["ne", "nw", "se", "sw"])
def test_the_reanalysis_loses_nothing(sample_data, node):
    assert not any(clean_series(read(sample_data / f"merra2_{node}.parquet"))[1].values())


@pytest.mark.parametrize(
    "name",
    [
        "demo_cleaning_file2.csv",
        "demo_cleaning_file3.csv",
        "windographer_flagging_log.txt",
        "windographer_flagging_log2.txt",
    ],
)
def test_the_publishers_other_logs_hold_the_same_periods(sample_data, brightwind_demo, name):
    own, other = map(read_exclusions, (sample_data / "exclusions.csv", brightwind_demo / name))
    assert {entry.period for entry in other} == {entry.period for entry in own}

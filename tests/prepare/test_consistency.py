import numpy as np
import pandas as pd
import pytest
from scipy import stats
from synthetic_mast import mast, warned, wind

from longwind.core.series import as_series
from longwind.prepare.consistency import check_ratio, check_reference

INDEX, SPEED, DIRECTION = wind(7305, "6h", start="2000-01-01")
YEARS = np.arange(len(INDEX)) / 1461
SEASON = 1 + 0.25 * np.cos(2 * np.pi * YEARS)


def test_the_trend_s_p_value_is_that_of_a_line_through_yearly_means():
    index = pd.date_range("2001", "2021", freq="D", inclusive="left", tz="UTC")
    logs = np.random.default_rng(3).normal(0.002 * np.arange(20), 0.04)
    check = check_reference(mast(index, Spd=7 * np.exp(logs[index.year - 2001])))
    assert check.trend_p_value == pytest.approx(stats.linregress(range(20), logs).pvalue, rel=0.05)


def test_seasons_and_gaps_are_neither_trend_nor_step():
    kept = (YEARS < 18.6) & ((YEARS > 8) | (SEASON > 1))
    check = check_reference(mast(INDEX[kept], Spd=(SPEED * SEASON)[kept]))
    assert not check.significant
    assert not check.messages
    assert check.trend == pytest.approx(0, abs=0.015)


def test_a_trend_is_measured():
    check = check_reference(mast(INDEX, Spd=SPEED * SEASON * np.exp(-0.008 * YEARS)))
    assert check.trend == pytest.approx(-0.08, abs=0.015)
    assert list(warned(check)) == ["reference.trend"]
    assert check.trend_significant


def test_a_step_is_measured_and_dated():
    check = check_reference(mast(INDEX, Spd=SPEED * SEASON * np.where(YEARS > 13, 1.15, 1)))
    assert check.step.size == pytest.approx(0.15, abs=0.03)
    assert abs(check.step.date - pd.Timestamp("2013-01-01", tz="UTC")).days < 190
    assert list(warned(check)) == ["reference.step"]
    assert check.to_dict()["step"]["significant"] is True


@pytest.mark.parametrize("speed", [SPEED[:5000], np.full(9000, np.nan), np.zeros(9000)])
def test_too_little_data_gives_no_finding(speed):
    check = check_reference(mast(INDEX[: len(speed)], Spd=speed))
    assert not any(check.to_dict().values())


def ratio_check(factor, rows, direction=DIRECTION):
    scatter = np.random.default_rng(1).lognormal(0, 0.1, len(INDEX))
    site = mast(INDEX[:rows], Spd=(SPEED * factor * scatter)[:rows])
    return check_ratio(site, mast(INDEX[:rows], Spd=SPEED[:rows], Dir=direction[:rows]))


@pytest.mark.parametrize(("years", "size"), [(1, -0.15), (2, 0.1), (10, 0.05)])
def test_a_step_in_the_ratio_is_measured_and_dated(years, size):
    check = ratio_check(np.where(0.4 * years < YEARS, 1 + size, 1), 1461 * years)
    assert check.step.size == pytest.approx(size, abs=0.025)
    assert abs(check.step.date - INDEX[int(0.4 * 1461 * years)]).days <= 21
    assert check.step.significant


@pytest.mark.parametrize("years", [0.5, 1, 2])
@pytest.mark.parametrize("phase", [0, 0.25])
def test_a_seasonal_ratio_is_no_step(years, phase):
    assert not ratio_check(
        1 + 0.12 * np.cos(2 * np.pi * (YEARS - phase)), int(1461 * years)
    ).step.significant


def test_a_change_of_prevailing_direction_is_no_step():
    west = np.random.default_rng(2).random(len(INDEX)) < np.where(YEARS < 1, 0.9, 0.1)
    assert not ratio_check(
        np.where(west, 1.3, 0.8), 2922, np.where(west, 270.0, 90.0)
    ).step.significant


def test_identical_or_brief_series_show_no_step():
    series = mast(INDEX, Spd=SPEED)
    assert not check_ratio(series, series).step.significant
    assert ratio_check(1, 100).step is None


def test_real_references_are_steady_until_a_step_is_put_in(real_data):
    for path in [
        *real_data.glob("knmi/2[0-4]*.parquet"),
        real_data / "era5_north_sea_100m.parquet",
    ]:
        frame = pd.read_parquet(path)
        assert not check_reference(as_series(frame)).significant, path.name
        moved = frame.assign(speed=frame["speed"] * np.where(frame.index.year >= 2017, 0.85, 1))
        assert check_reference(as_series(moved)).significant, path.name

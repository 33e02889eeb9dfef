"""Production, stations, factors and statistics, against the worked examples."""

from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

from longwind.core.series import as_series
from longwind.power import clean_power, find_turbine, power_factors, score
from longwind.power.fleet.calibration import Observed
from longwind.power.fleet.settings import StationRules
from longwind.power.fleet.wind import StationFit, clean_station, nearest_station
from longwind.power.production import (
    direction_agreement,
    first_row,
    fit_scale_and_offset,
    resample,
    scaled_speed,
)
from longwind.power.scores import (
    aggregate,
    correlation_interval,
    correlation_test,
    describe,
    effective_count,
    mean_scores,
    pooled_energy,
    strength,
)

NAN, HOUR = np.nan, pd.Timedelta(hours=1)
SIMULATED, OBSERVED = [2, 4, 5, 4, 10], [1, 3, 6, 4, 6]


def hours(start, count, freq="h"):
    return pd.date_range(start, periods=count, freq=freq, tz="UTC")


def test_cleaning_counts_each_value_once():
    power, speed = [2100, 2101, -5, 0, 0, 3000], np.array([9, 9, 1, 0, 2, 9.0])
    clean, counts = clean_power(power, 2000, failed=np.arange(6) == 5, channels=[speed])
    np.testing.assert_array_equal(clean, [2100, NAN, NAN, NAN, 0, NAN])
    assert counts == {
        "error status": 1,
        "all channels zero": 1,
        "negative": 1,
        "above the limit": 1,
    }
    clean, counts = clean_power([-5, 0], 2000, negative="zero")
    assert (list(clean), counts) == ([0, 0], {"negative, set to zero": 1})


def test_first_row_goes_by_each_turbines_own_direction():
    direction = [[0, 45, -10, 200], [50, 45, 350, 200]]
    speed, power = first_row([[4] * 4, [6] * 4], [[40] * 4, [60] * 4], direction, [[0, 315], [45]])
    np.testing.assert_array_equal(speed, [5, 6, 4, NAN])
    np.testing.assert_array_equal(power, 10 * speed)


def test_the_wrap_at_north_does_not_condemn_a_vane():
    true = np.random.default_rng(0).normal(0, 3, 500)
    near = direction_agreement(true + 3, true)
    assert (near.r < 0.8, near.bias, near.poor) == (True, pytest.approx(3), False)
    assert direction_agreement(true - 45, true).poor


def test_resampling_needs_more_than_half():
    values = [100, 200, NAN, 300, 400, NAN, 1, 1, 1, NAN, NAN, NAN]
    starts = 10 * np.arange(12)
    hourly = resample(np.array(values), starts, 10, np.array([-60, 0, 60]), 60)
    np.testing.assert_array_equal(hourly, [NAN, 250, NAN])
    assert resample(np.array(values), starts, 10, np.array([60]), 60, 0.4) == [1]


def test_curtailment_reduces_the_simulation():
    permitted, withheld = np.array([[0.5, 0, 1, 1], [0, 0, 30, 130]])
    found = Observed(np.ones(4), permitted, withheld, None, HOUR.value).like(np.full(4, 100.0))
    np.testing.assert_array_equal(found, [50, NAN, 70, 0])


def test_monthly_power_factors():
    data = [60, 130, NAN, 5], [100, 200, 50, 0], [0, 0, 0, 1]
    assert power_factors(*data) == pytest.approx([0.6333] + [1] * 11, abs=5e-5)
    assert power_factors(*data, capacity=[1, 2, 2, 2])[0] == pytest.approx(0.6250)


@pytest.mark.parametrize("truth", [(0.8, 0.7), (1.25, -1.5)])
def test_scale_and_offset_are_recovered(truth):
    speed, curve = 8 * np.random.default_rng(0).weibull(2, 2000), find_turbine("V80-2.0").curve

    def simulate(scale, offset):
        return curve(scaled_speed(np.minimum(speed, 18), scale, offset))

    assert fit_scale_and_offset(simulate, simulate(*truth)) == pytest.approx(truth, abs=1e-3)


def test_station_runs_of_120_hours_go_and_shorter_ones_stay():
    speed = np.arange(1000.0) % 7 + 1
    speed[100:220], speed[400:519], speed[600:700] = 0, 0, NAN
    series = as_series(pd.DataFrame({"speed": speed}, hours("2020", 1000)))
    clean, missing, removed = clean_station(series, StationRules())
    assert (missing, removed) == pytest.approx((0.1, 0.12))
    assert (clean.speed == 0).sum() == 119
    assert clean_station(series, StationRules(stuck_hours=0))[2] == 0
    thin = StationRules(stuck_hours=0, min_month_coverage=0.5)
    assert clean_station(series, thin)[2] == pytest.approx(0.256)


def test_only_the_nearest_station_is_judged():
    def choose(longitude, nearest_r):
        facts = [
            {"latitude": 0, "longitude": east, "r_after": r}
            for east, r in ((0.6, 0.9), (0.5, nearest_r))
        ]
        stations = [StationFit(facts=own, factors=None, counts=None) for own in facts]
        choice = nearest_station((0, longitude), stations, StationRules(), [])
        assert choice.station is stations[1]
        return choice

    assert choose(0, 0.5)[1:] == (pytest.approx(55.66, abs=0.01), "")
    assert choose(0, 0.49).refusal == choose(0, NAN).refusal == "low correlation"
    assert choose(-0.22, 0.9).refusal == "too far"


def test_statistics():
    found = score([*SIMULATED, NAN, 7], [*OBSERVED, 3, NAN])
    expected = {"n": 5, "r": 0.7857, "r_squared": 0.6173, "spearman": 0.9474, "bias": 1}
    expected |= {"rmse": 1.9494, "relative_rmse": 0.4873, "ratio": 1.25, "deviation": 0.25}
    expected |= {"least_difference": -1, "greatest_difference": 4}
    assert {key: found[key] for key in expected} == pytest.approx(expected, abs=5e-5)
    assert [strength(r) for r in (0.49, 0.5, found["r"], -0.8)] == [
        "weak",
        "medium",
        "medium",
        "strong",
    ]


def test_description():
    found = describe(SIMULATED)
    keys = ("deviation", "sample_deviation", "relative_deviation", "skewness", "mode")
    assert [found[key] for key in keys] == pytest.approx([2.6833, 3, 0.5367, 0.9938, 4.2], abs=5e-5)
    assert [describe(OBSERVED)[k] for k in ("lower_quartile", "median", "upper_quartile")] == [
        3,
        4,
        6,
    ]


def test_what_is_undefined_is_missing():
    assert np.isnan([score([1, 2], [1, 2])["r"], score([1, 1, 1], [1, 2, 3])["r"]]).all()
    assert np.isnan([score([1, 2], [0, 0])[key] for key in ("ratio", "relative_rmse")]).all()
    assert score([NAN], [1])["n"] == describe([NAN])["n"] == 0
    assert np.isnan(correlation_interval(0.5, 3)).all()


@pytest.mark.parametrize(
    ("r", "n", "interval"),
    [
        (0.85, 1854, (0.837, 0.862)),
        (0.94, 62, (0.902, 0.964)),
        (0.70, 46371, (0.695, 0.705)),
        (0.74, 29, (0.512, 0.870)),
        (0.75, 44481, (0.746, 0.754)),
        (0.98, 7, (0.866, 0.997)),
    ],
)
def test_interval_of_r(r, n, interval):
    assert correlation_interval(r, n) == pytest.approx(interval, abs=5e-4)


def test_effective_count_significance_and_yearly_means():
    assert round(effective_count(46371, 0.95, 0.95)) == 2376
    assert correlation_test(0.139, 128) == pytest.approx((1.576, 0.118), abs=5e-4)
    yearly = mean_scores([score([2], [1]), score([3, 3], [3, 3])])
    assert (yearly["ratio"], yearly["n"]) == (1.5, 3)


def test_local_days_follow_daylight_saving_and_share_their_gaps():
    frame = pd.DataFrame({"a": 1.0, "b": 2.0}, hours("2012-03-23 23:00", 24 + 23 + 12))
    frame.iloc[0] = [50, NAN]
    days = aggregate(frame, HOUR, "day", zone=ZoneInfo("Europe/Vienna"), energy=True)
    np.testing.assert_array_equal(days["a"], [24, 23, NAN])
    assert pooled_energy(frame, HOUR, "day", ZoneInfo("Europe/Vienna"))["b"].tolist() == [
        46,
        46,
        24,
    ]

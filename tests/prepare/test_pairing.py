"""Averaging, pairing and the search for the time shift."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from synthetic_wind import frame, reference_wind, site_wind

from longwind.core.series import as_series
from longwind.prepare.pairing import average, pair, phase, to_intervals
from longwind.prepare.shift import find_shift

REFERENCE = reference_wind("2010", "2012")


def averaged(data, step):
    return average(as_series(data), pd.Timedelta(step))


def test_directions_are_averaged_as_vectors_and_unchanged_at_their_own_step():
    data = frame([5, 5, 5, 5], [350, 10, 123.4, 123.4], freq="10min")
    assert averaged(data, "10min").direction.tolist() == [350, 10, 123.4, 123.4]
    assert averaged(data, "20min").direction == approx([0, 123.4])
    assert averaged(frame([5, 5], [0.2, 90]), "2h").direction == approx([45.1])


def test_a_calm_counts_in_the_mean_speed():
    assert averaged(frame([0, 12], [np.nan, 270]), "2h").frame.iloc[0].tolist() == [6, 270]


def test_an_interval_needs_more_than_half_its_samples():
    gap = [np.nan]
    data = frame([1, 2, 3, 6, *gap * 2, 1, 2, 3, *gap * 3], freq="10min")
    assert averaged(data, "1h").speed == approx([3, np.nan], nan_ok=True)


def test_instants_become_the_mean_of_their_interval_s_ends():
    instants = replace(as_series(frame([2, 4, np.nan, 8], [350, 350, 0, 90])), instant=True)
    means = to_intervals(instants)
    assert means.speed.tolist() == [3, 4, 8, 8]
    assert means.direction == approx([350, 350, 90, 90])
    assert to_intervals(means) is means


def test_intervals_that_straddle_are_shared_out():
    pairs = pair(as_series(frame([2, 4, 8], start="2020-01-01 00:30")), [as_series(frame([1] * 4))])
    assert pairs.index.hour.tolist() == [1, 2]
    assert pairs.y.tolist() == [3, 6]


def test_a_finer_reference_is_averaged_to_the_site():
    pairs = pair(as_series(frame([7, 9], freq="3h")), [as_series(frame([1, 2, 3, 4, 5, 6]))])
    assert pairs.x.tolist() == [2, 5]


def search(site, reference=REFERENCE):
    return find_shift(as_series(site), as_series(reference))


@pytest.mark.parametrize("late", ["site", "reference"])
def test_a_few_timestamps_off_the_step_are_kept(late):
    both = {"site": site_wind(REFERENCE).loc["2011"], "reference": REFERENCE.loc["2011"]}
    seconds = np.zeros(8760, dtype=int)
    seconds[1:17] = 1
    punctual = both["site"]["speed"].to_numpy()
    both[late] = both[late].set_axis(both[late].index + pd.to_timedelta(seconds, "s"))
    pairs = pair(as_series(both["site"]), [as_series(both["reference"])])
    assert pairs.y == approx(punctual, abs=0.01)


def test_the_phase_is_that_of_most_timestamps():
    data = frame(np.ones(5000))
    minutes = np.where(np.arange(5000) % 10, 30, 0)
    series = as_series(data.set_axis(data.index + pd.to_timedelta(minutes, "min")))
    assert phase(series) == pd.Timedelta(minutes=30).value


@pytest.mark.parametrize("hours", [-13, -1, 0, 2, 8])
def test_a_clock_that_is_ahead_gives_a_positive_shift(hours):
    found = search(site_wind(REFERENCE).loc["2011"].shift(hours, freq="h"))
    assert found.applied == pd.Timedelta(hours=hours)
    assert not found.seasonal_minutes


def test_the_shift_is_found_in_steps_of_the_finer_series():
    fine = reference_wind("2011-01", "2011-04", freq="10min")
    hourly = fine[["speed"]].resample("h").mean()
    assert search(fine.shift(200, freq="min"), hourly).applied == pd.Timedelta(minutes=200)
    assert search(hourly.shift(200, freq="min"), fine).applied == pd.Timedelta(minutes=200)


def test_a_small_gain_or_no_relation_moves_nothing():
    smooth = REFERENCE[["speed"]].rolling(200).mean()
    found = search(smooth.shift(1, freq="h"), smooth)
    assert (found.best, found.applied) == (pd.Timedelta(hours=1), pd.Timedelta(0))
    assert search(reference_wind("2011", "2012", seed=9)).applied == pd.Timedelta(0)


@pytest.mark.parametrize(("zone", "minutes"), [("Europe/Berlin", 60), ("Australia/Sydney", -60)])
def test_daylight_saving_is_noticed(zone, minutes):
    site = site_wind(REFERENCE).tz_convert(zone).tz_localize(None)
    assert search(site[~site.index.duplicated()]).seasonal_minutes == approx(minutes, abs=10)

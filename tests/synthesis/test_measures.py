"""The measures of evaluation, on series whose values are known."""

import numpy as np
import pandas as pd
from pytest import approx

from longwind.synthesis.days import dates_of_years
from longwind.synthesis.evaluation import (
    DAILY_EDGES,
    Measures,
    errors,
    histogram,
    peak_hour_histogram,
    relative_rmse,
)
from longwind.synthesis.persistence import lull_lengths, stirred

DATES = dates_of_years(2001, 2)


def test_the_mean_is_taken_inside_the_root():
    assert relative_rmse(np.array([5.0, 8.0]), np.array([2.0, 4.0])) == approx(12.5**0.5 / 3)


def test_lulls_end_at_wind_and_at_long_gaps():
    speed = np.array([1, 1, 5, 1, np.nan, 1, *[np.nan] * 4, 1, np.nan])
    assert lull_lengths(speed, 3.5).tolist() == [2, 3, 1]
    assert lull_lengths(speed, 0.5).tolist() == []


def test_a_stirred_series_stays_standard_normal():
    slow, fast = np.random.default_rng(0).standard_normal((2, 400_000)) * [[0.8], [0.6]]
    normal = stirred(slow, fast, 0.64, 0.5)
    assert np.quantile(normal, [0.02275, 0.5, 0.97725]) == approx([-2, 0, 2], abs=0.02)
    assert (normal - slow)[slow < -1].std() > 2 * (normal - slow)[slow > 1].std()


def test_full_output_falls_in_the_last_bin():
    shares = histogram(np.array([0, 0.024, 0.026, 1, np.nan]), DAILY_EDGES)
    assert shares[[0, 1, 39]].tolist() == [0.5, 0.25, 0.25]


def test_peak_hours_take_the_first_tie_and_skip_flat_and_gappy_days():
    days = np.zeros((3, 24))
    days[0, [7, 9]] = days[1, 3] = 1
    days[1, 0] = np.nan
    assert peak_hour_histogram(days).tolist() == np.eye(24)[7].tolist()


def test_measures_agree_with_pandas():
    speed = 8 + 3 * np.sin(np.arange(730 * 24) / 20) + np.tile(np.arange(24) == 4, 730) / 20
    speed[1000:1030] = np.nan
    series = pd.Series(speed)
    found = Measures(speed.reshape(-1, 24), speed.reshape(-1, 24) / 20, DATES, 8, 6.0)
    assert (found.mean, found.deviation) == approx((series.mean(), series.std()), rel=2e-3)
    assert found.persistence.step_deviation == approx(series.diff().std(), rel=1e-3)
    assert found.autocorrelation[[1, 60]] == approx([series.autocorr(k) for k in (1, 60)], abs=0.01)
    assert found.by_hour.argmax() == 12
    # One lull in each period of 40π hours, for as long as the sine is below −⅔: 33.6 hours.
    assert found.lulls[[3, 5]] == approx([8766 / (40 * np.pi), 0], abs=1)


def test_yearly_means_vary_by_their_complete_years_only():
    dates = dates_of_years(2001, 6)[:-100]
    level = np.array([6, 7, 8, 7, 7, 20])[dates.astype("M8[Y]").astype(int) - 31]
    speed = level[:, None] + np.tile([-1.0, 1.0], 12)
    assert Measures(speed, speed / 30, dates, 0, 3.5).yearly_deviation == approx(0.5**0.5)


def test_errors_pair_each_year_with_the_synthetic_mean():
    def measured(factor):
        return Measures(speed, factor, DATES, 0, 3.5)

    speed = np.random.default_rng(0).uniform(0, 10, (730, 24))
    observed = np.repeat([0.3, 0.5], 365 * 24).reshape(-1, 24)
    found = errors(measured(np.full((730, 24), 0.36)), measured(observed))
    assert found.yearly_mbe == approx(-0.1)
    assert found.yearly_rmse == approx(np.sqrt((0.06**2 + 0.14**2) / 2) / 0.4)
    assert found.hourly_histogram_rmse == approx(np.sqrt(1.5 / 100) * 100, rel=1e-3)

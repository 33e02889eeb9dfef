import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.stats import weibull_min

from longwind.core.climate import complete_years, long_term_mean, month_weights
from longwind.core.series import as_series
from longwind.core.statistics import ar1, clip_keeping_sums
from longwind.core.timestamps import calendar_months, hours_of_day
from longwind.core.weibull import fit_weibull


def test_a_year_is_complete_with_nine_tenths_of_its_steps():
    index = pd.date_range("2018", "2021", freq="D", inclusive="left")
    kept = index[index.day_of_year <= np.array([365, 328, 329])[index.year - 2018]]
    series = as_series(pd.DataFrame({"speed": kept.year - 2010.0}, kept))
    assert complete_years(series).to_dict() == {2018: 8, 2020: 10}


def test_two_winters_and_one_summer_do_not_tilt_the_mean():
    index = pd.date_range("2020-10", "2022-04", freq="h", inclusive="left")
    speed = np.where((index.month >= 4) & (index.month <= 9), 6.0, 10.0)
    expected = (183 * 6 + 182.25 * 10) / 365.25
    assert long_term_mean(index, speed) == approx(expected)
    assert month_weights(index, speed) @ speed == approx(expected)


@pytest.mark.parametrize("unit", ["s", "us", "ns"])
def test_calendar_fields_are_those_of_pandas_also_before_1970(unit):
    index = pd.date_range("1940", "2030", freq="977h", tz="UTC", unit=unit)
    assert (calendar_months(index) == index.month - 1).all()
    assert (hours_of_day(index) == index.hour).all()


def test_weibull_fits():
    speed = 8 * np.random.default_rng(0).weibull(2.3, 5000) + 0.5
    shape, _, scale = weibull_min.fit(speed, floc=0)
    assert fit_weibull(speed, "likelihood") == approx((scale, shape), rel=1e-4)
    scale, shape = fit_weibull(speed, "energy")
    fitted = weibull_min(shape, scale=scale)
    assert fitted.moment(3) == approx(np.mean(speed**3))
    assert fitted.sf(speed.mean()) == approx(np.mean(speed > speed.mean()))
    assert fit_weibull(speed).mean == approx(speed.mean())


def test_noise_has_unit_variance_and_its_persistence():
    draws = ar1(np.random.default_rng(0), 200_000, 0.9)
    assert draws.std() == approx(1, abs=0.02)
    for lag in (1, 7):
        assert np.corrcoef(draws[lag:], draws[:-lag])[0, 1] == approx(0.9**lag, abs=0.015)


@given(st.lists(st.floats(-20, 20), min_size=1, max_size=30), st.floats(0, 100))
def test_avoiding_negative_speeds_keeps_the_sum(values, total):
    group = np.zeros(len(values), dtype=int)
    clipped = clip_keeping_sums(np.array(values), np.array([total]), group)
    assert clipped.min() >= 0
    assert clipped.sum() == approx(total, abs=1e-7)

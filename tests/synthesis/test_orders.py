"""The ranking of ARMA orders, against known processes and statsmodels."""

import numpy as np
import pytest
from pytest import approx
from scipy.signal import lfilter

from longwind.synthesis.autoregression import fit_autoregression, information_criterion, rank_orders


def process(ar, ma, size):
    noise = np.random.default_rng(1).standard_normal(size)
    return lfilter([1, *ma], [1, *np.negative(ar)], noise)


def test_the_criterion_gives_the_papers_hourly_table():
    assert information_criterion(0.38983, 43_824, 3) == approx(-82524.81, abs=2)
    assert information_criterion(0.99993, 1827, 0) == approx(7.25, abs=0.02)


@pytest.mark.parametrize(
    ("ar", "ma"), [([], []), ([1.41, -0.69, 0.13], []), ([0.8], [0.5]), ([], [0.6, 0.4])]
)
def test_the_true_order_wins_despite_gaps(ar, ma):
    series = process(ar, ma, 20_000)
    series[5000:6000] = series[9000:9100] = np.nan
    ranking = rank_orders(series)
    assert len(ranking) == 30
    assert ranking[0][:2] == (len(ar), len(ma))
    assert ranking[0].error == approx(1, abs=0.02)


def test_errors_agree_with_statsmodels():
    arima = pytest.importorskip("statsmodels.tsa.arima.model")
    series = process([0.5, -0.2], [0.4], 1500)
    found = {order[:2]: order.error for order in rank_orders(series)}
    for ar, ma in [(1, 0), (0, 2), (2, 1)]:
        errors = arima.ARIMA(series, order=(ar, 0, ma), trend="n").fit().resid[5:]
        assert found[ar, ma] == approx(np.sqrt(np.mean(errors**2)), rel=1e-3)


def test_no_lag_spans_a_gap():
    series = np.array([8, 4, 2, np.nan, -40, -20, -10])
    assert fit_autoregression(series, 1)[0] == approx([0.5])
    assert rank_orders(np.tile(series[1:], 100)) == []

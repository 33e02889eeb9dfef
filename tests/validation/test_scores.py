import math

import numpy as np
import pandas as pd
import pytest
from scipy.stats import wasserstein_distance

from longwind.core.series import wind_frame
from longwind.validation.trials import score, score_sample

NAN = math.nan


def frame(speed, direction=None):
    index = pd.date_range("2020-01-01", periods=len(speed), freq="h", tz="UTC")
    return wind_frame(index, np.array(speed, float), direction and np.array(direction, float))


def test_scores_of_a_worked_example():
    found = score(
        predicted=frame([3, 5, 16], [180, 10, 70]), measured=frame([2, 6, 12], [0, 350, 100])
    )
    assert found.speed_error == pytest.approx(24 / 20 - 1)
    assert found.energy_error == pytest.approx((9 + 25 + 169) / (4 + 36 + 144) - 1)
    assert found.rmse == pytest.approx(math.sqrt((1 + 1 + 16) / 3))
    assert found.direction_error == pytest.approx((20 + 30) / 2)  # 2 m/s is too weak to count


def test_both_sides_cover_the_same_steps():
    predicted, measured = frame([NAN, 5, 9, 30]), frame([20, 4, 6, NAN])
    assert score(predicted=predicted, measured=measured).speed_error == pytest.approx(0.4)


def test_the_distribution_error_is_the_wasserstein_distance():
    rng = np.random.default_rng(1)
    predicted, measured = 8 * rng.weibull(2.4, 600), (7 * rng.weibull(2, 600)).round()
    found = score(predicted=frame(predicted), measured=frame(measured))
    assert found.distribution_error == pytest.approx(wasserstein_distance(predicted, measured))
    sample = score_sample(predicted[:200], measured)
    expected = wasserstein_distance(predicted[:200], measured)
    assert sample.distribution_error == pytest.approx(expected)
    assert sample.speed_error == pytest.approx(predicted[:200].mean() / measured.mean() - 1)


def test_nothing_to_compare_gives_nan():
    assert np.isnan(score(predicted=frame([NAN, 1]), measured=frame([1, NAN]))).all()
    calm = score(predicted=frame([1, 1]), measured=frame([0, 0]))
    assert np.isnan([calm.speed_error, calm.energy_error, calm.direction_error]).all()

"""Figures worked by hand from Svensson (2012), Gruber (2017) and the methods' definitions."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from synthetic_wind import energy, frame, reference_wind, site_wind

import longwind as lw
from longwind.core.weibull import Weibull, from_moments
from longwind.estimators.curves import quantile_map, speedsort, vertical_slice
from longwind.estimators.weibull_matching import transfer

X, Y = np.array([2.0, 4, 6, 8, 10]), np.array([3.0, 4, 8, 8, 12])


@pytest.mark.parametrize(
    ("method", "slope", "offset"),
    [
        ("linear", 1.1, 0.4),
        ("multiple-regression", 1.1, 0.4),
        ("orthogonal", 1.145618, 0.126290),
        ("variance-ratio", 1.140175, 0.158947),
        ("bulk-ratio", 1.166667, 0),
    ],
)
def test_lines(method, slope, offset):
    model = lw.make_estimator(method).fit(site=frame(Y), reference=frame(X))
    assert model.predict(frame([0, 1]))["speed"].tolist() == approx(
        [offset, offset + slope], abs=1e-6
    )


def test_orthogonal_refuses_a_falling_relation():
    with pytest.raises(lw.InputError, match="rises"):
        lw.make_estimator("orthogonal").fit(site=frame(Y[::-1]), reference=frame(X))


def test_empirical_weibull():
    assert from_moments(7, 3.5) == approx((7.9039, 2.1228), abs=1e-4)


def test_weibull_transfer():
    factor, exponent = transfer(Weibull(7, 2), Weibull(8, 2.2))
    long_term = Weibull(factor * 7.4**exponent, 2.1 / exponent)
    assert (*long_term, long_term.mean) == approx((8.4145, 2.31, 7.4549), abs=1e-4)
    assert factor * 10**exponent == approx(11.0639, abs=1e-4)


@pytest.mark.parametrize("estimate", ["empirical", "likelihood", "energy"])
def test_weibull_matching_finds_that_transfer_in_data(estimate):
    x = 7 * np.random.default_rng(0).weibull(2, 20_000)
    model = lw.make_estimator("weibull", estimate=estimate)
    model.fit(site=frame(8 * (x / 7) ** (2 / 2.2)), reference=frame(x))
    assert model.predict(frame([10]))["speed"].item() == approx(11.0639, rel=0.003)
    long_term = 7.4 * (-np.log((np.arange(5000) + 0.5) / 5000)) ** (1 / 2.1)
    assert model.predict(frame(long_term))["speed"].mean() == approx(7.4549, rel=0.001)


def test_weibull_offset_is_the_speed_in_a_calm():
    x = 7 * np.random.default_rng(0).weibull(2, 5000)
    for offset in (1.5, "fit"):
        model = lw.make_estimator("weibull", offset=offset)
        model.fit(site=frame(1.5 + 0.9 * x), reference=frame(x))
        assert model.predict(frame([0, 10]))["speed"].tolist() == approx([1.5, 10.5])


def test_wind_index():
    site = frame([9, 11, 15, np.nan, 7], start="2020-01-01 02:00")
    model = lw.make_estimator("wind-index").fit(site=site, reference=frame([4, 6, 8, 10, 14, 6]))
    assert (model.reference_index_, model.site_index_) == approx((158.19, 134.32), abs=0.005)
    assert (model.correction_, model.energy_) == approx((0.7445, 78.174), abs=5e-4)


@pytest.mark.parametrize("form", ["whole", "monthly", "regression"])
def test_the_wind_index_s_series_has_its_energy_and_its_mean(form):
    reference = reference_wind()
    truth = site_wind(reference, gain=0.9)
    model = lw.make_estimator("wind-index", form=form)
    speed = model.fit(site=truth.loc["2011"], reference=reference).predict(reference)["speed"]
    assert (speed.mean(), energy(speed)) == approx((model.mean_speed_, model.energy_), rel=1e-3)
    assert model.energy_ == approx(energy(truth["speed"]), rel=0.025)


@pytest.mark.parametrize(
    ("method", "factors"),
    [
        ("bias-hour-month", [0.8, 1.5, 0.5]),
        ("bias-hour", [0.6667, 1.5, 0.6667]),
        ("bias-month", [1.1111, 1.1111, 0.5]),
    ],
)
def test_bias_factors_are_ratios_of_sums(method, factors):
    reference = frame(np.full(24 * 70, np.nan))
    stamps = ["01-01 00", "01-02 00", "01-01 12", "01-02 12", "02-01 00", "02-02 00"]
    stamps = pd.to_datetime([f"2020-{stamp}:00" for stamp in stamps], utc=True)
    site = reference.copy()
    site.loc[stamps, "speed"], reference.loc[stamps, "speed"] = (
        [3, 5, 6, 6, 2, 2],
        [4, 6, 5, 3, 4, 4],
    )
    model = lw.make_estimator(method).fit(site=site, reference=reference)
    found = model.predict(reference.assign(speed=1.0))["speed"]
    assert found[stamps[::2]].tolist() == approx(factors, abs=1e-4)
    assert found["2020-03-02 05:00"] == 1
    assert model.warnings_[0].code == "fit.empty_factors"


def test_bias_factors_can_be_bounded():
    reference = reference_wind("2010", "2011")
    site = site_wind(reference, gain=8)
    free = lw.make_estimator("bias-hour").fit(site=site, reference=reference)
    assert free.warnings_[0].code == "fit.extreme_factors"
    bounded = lw.make_estimator("bias-hour", bounds=[0.5, 2]).fit(site=site, reference=reference)
    assert (bounded.factors_ == 2).all()


def test_speedsort_pairs_by_rank_and_runs_to_the_origin():
    # Above the cutoff, the halves' means are (5, 6) and (9, 10).
    curve = speedsort(X, Y[[4, 0, 3, 1, 2]], cutoff=4, line="halves")
    assert curve(np.array([0, 2, 4, 20])) == approx([0, 2.5, 5, 21])


def test_vertical_slice_joins_the_slices_means():
    x = np.tile([0.0, 4, 6, 10, 2.5, 2.5, 7, 7, 3.5, 7.5], 3)
    curve = vertical_slice(x, np.where(x < 5, 2.0, 9.0), bins=2)
    assert curve(np.array([0, 2.5, 5, 7.5])) == approx([0, 2, 5.5, 9])


def test_quantile_mapping_merges_ties():
    curve = quantile_map(np.array([1.0, 2, 2, 4]), np.array([8.0, 1, 3, 5]), quantiles=4)
    assert curve(np.array([1, 2, 3, 4, 6])) == approx([1, 4, 6, 8, 12])


def test_the_thesis_s_equal_weighting_overrates_a_rare_sector():
    reference = reference_wind("2010", "2011")
    rare = np.arange(len(reference)) % 10 == 0
    reference = reference.assign(direction=np.where(rare, 90.0, 270.0))
    site = reference.assign(speed=reference["speed"] * np.where(rare, 0.5, 1.0))
    for method in ("sector-regression", "weibull"):
        for weighting, gain in (("time", 0.95), ("equal", 0.75)):
            model = lw.make_estimator(method, weighting=weighting)
            speed = model.fit(site=site, reference=reference).predict(reference)["speed"]
            assert speed.mean() / reference["speed"].mean() == approx(gain, abs=0.005)

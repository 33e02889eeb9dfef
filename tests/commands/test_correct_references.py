"""Faults of references, found by their own records and by each other."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from pytest import approx
from synthetic_mast import remedy, warned
from synthetic_wind import reference_wind, site_wind

import longwind as lw

WEATHER = reference_wind("2004", "2018", freq="3h")
YEAR = WEATHER.index.year
TRUTH = site_wind(WEATHER)
SITE = TRUTH.loc["2017"]
A, B, C = (site_wind(WEATHER, 1, 0.15, 0, seed) for seed in (2, 3, 4))


def correct(*references, site=SITE, **options):
    return lw.correct(site=site, reference=list(references), **options)


def scaled(frame, factor):
    return frame.assign(speed=frame["speed"] * factor)


def faults(result, family="reference"):
    return [code for code in warned(result) if code.startswith(family)]


SHAPES = {
    "step": np.where(YEAR >= 2015, 1.07, 1),
    "drift": np.linspace(1, 0.9, len(YEAR)),
    "spell": np.where((YEAR >= 2006) & (YEAR < 2012), 0.9, 1),
}


def test_sound_references_raise_nothing():
    result = correct(A, B, C)
    assert not faults(result, ("reference", "direction", "sensor", "clock", "uncertainty"))
    assert result.uncertainty.parts.references == 0


@pytest.mark.parametrize(("shape", "place"), [("step", 0), ("drift", 1), ("spell", 2)])
def test_the_odd_one_of_three_is_named_and_left_out(shape, place, tmp_path):
    given = [A, B]
    given.insert(place, scaled(C, SHAPES[shape]))
    result = correct(*given)
    assert faults(result) == ["reference.left_out"]
    assert [own.used for own in result.references] == [n != place for n in range(3)]
    assert_frame_equal(result.series, correct(A, B).series)
    result.model.save(tmp_path / "fit.json")
    again = lw.load_estimator(tmp_path / "fit.json").predict(given)
    assert again["speed"].mean() == approx(TRUTH["speed"].mean(), rel=0.01)
    assert all(own.used for own in correct(*given, skip_checks="references").references)


@pytest.mark.parametrize("method", ["auto", "linear"])
def test_two_that_disagree_widen_the_interval_and_the_steady_years_mend_it(method):
    given = scaled(A, np.where(YEAR >= 2013, 1.1, 1)), B
    result = correct(*given, method=method)
    # 9 of 14 years are 10 % low against the campaign.
    fact = warned(result)["reference.disagree"]
    assert float(fact.split("by about ")[1].split()[0]) == approx(100 * np.log(1.1) * 9 / 14, abs=1)
    assert "uncertainty.references_differ" in warned(result)
    assert result.interval[0] < TRUTH["speed"].mean() < result.interval[1]
    steady = correct(*given, method=method, **remedy(result, "reference.disagree"))
    assert steady.mean_speed == approx(TRUTH.loc["2013":, "speed"].mean(), rel=0.012)
    assert not faults(steady)


def test_a_step_that_independent_references_share_is_climate():
    step = np.where(YEAR >= 2009, 0.91, 1)
    one, other, site = scaled(A, step), scaled(B, step), scaled(TRUTH, step).loc["2017"]
    assert faults(correct(one, site=site)) == ["reference.step"]
    both = correct(one, other, site=site)
    assert not faults(both)
    assert both.uncertainty.reference_consistency == 0
    neighbour = site_wind(one, 1, 0.03, 0, seed=7)
    assert faults(correct(one, neighbour, site=site)) == ["reference.step"]


def test_a_lone_reference_is_advised_a_second():
    assert "reference.alone" in [message.code for message in correct(A).messages]


def test_a_sound_further_reference_never_magnifies_a_fault():
    # The second shares the first's error and has more of it, so least squares would subtract it.
    error = A["speed"] - WEATHER["speed"]
    second = A.assign(speed=(WEATHER["speed"] + 2 * error).clip(lower=0))
    faulty = scaled(A, np.where(YEAR >= 2015, 1.04, 1))
    alone, helped = (correct(*given).mean_speed for given in ([faulty], [faulty, second]))
    assert helped == approx(alone, rel=1e-3)
    assert "fit.negative_weight" in warned(correct(A, second, method="multiple-regression"))


def test_a_close_reference_lends_neither_its_spread_nor_its_certainty_to_years_that_it_lacks():
    site = site_wind(WEATHER, scatter=0.35).loc["2017-06":"2017-09"]
    alone, helped = correct(A, site=site), correct(A, site_wind(site, scatter=0.02), site=site)
    early = [result.series.loc[:"2016", "speed"].to_numpy() for result in (alone, helped)]
    assert early[1] == approx(early[0], abs=0.03)
    assert helped.uncertainty.correction == approx(alone.uncertainty.correction, rel=0.05)


def test_a_saved_fit_shifts_a_further_reference_unless_the_caller_has(tmp_path):
    late = B.shift(6, freq="h")
    result = correct(A, late)
    result.model.save(tmp_path / "fit.json")
    for given in (late, B):
        again = lw.load_estimator(tmp_path / "fit.json").predict([A, given])["speed"]
        assert (again - result.series["speed"]).loc["2005":"2016"].abs().max() < 0.05


@pytest.mark.parametrize("others", [[], [B], [B, C]])
def test_a_reference_s_direction_that_turns_is_named_with_its_date(others):
    def with_a_rose(frame):
        return frame.assign(direction=240 + 60 * np.sin(np.radians(frame["direction"])))

    first, site, *others = map(with_a_rose, [A, SITE, *others])
    turned = first.assign(direction=first["direction"] + np.where(YEAR < 2012, 40, 0))
    result = correct(turned, *others, site=site)
    assert faults(result, "direction") == ["direction.reference_step"]
    start = pd.Timestamp(remedy(result, "direction.reference_step")["period"].rstrip(":"))
    assert abs(start - pd.Timestamp("2012")).days < 62
    assert not faults(correct(first, *others, site=site), "direction")


def test_la_haute_borne_s_reanalyses_share_their_step(real_data):
    site, *both = (
        real_data / "la_haute_borne" / f"{n}.parquet" for n in ("nacelle_80m", "merra2", "era5")
    )
    assert not faults(correct(*both, site=site))

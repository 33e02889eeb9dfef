"""The correction's uncertainty, and the P-values built on it."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from synthetic_wind import red_noise, reference_wind, site_wind

import longwind as lw
from longwind.validation.constants import UncertaintyConstants
from longwind.validation.exceedance import Uncertainty
from longwind.validation.uncertainty import CorrectionUncertainty

REFERENCE = reference_wind("2010", "2020", freq="3h")
TRUTH = site_wind(REFERENCE)


def campaign(months, truth=TRUTH, start="2014"):
    first = pd.Timestamp(start, tz="UTC")
    return truth[(truth.index >= first) & (truth.index < first + pd.DateOffset(months=months))]


def correct(site, reference=REFERENCE, **options):
    return lw.correct(site=site, reference=reference, shift=0, **options)


def test_p_values_worked_by_hand():
    fit = CorrectionUncertainty(0.012, 0, 0.016)
    terms = Uncertainty(
        parts=fit, variability=0.06, past_years=20, measurement=0, height=0, other={}
    )
    table = terms.p_values(8)[["sigma", "P50", "P75", "P90"]]
    assert table.loc[1].tolist() == approx([0.06465, 8, 7.651, 7.337], rel=1e-4)
    assert table.loc[10].tolist() == approx([0.03066, 8, 7.835, 7.686], rel=2e-4)


def test_it_falls_with_the_length_of_the_campaign():
    lengths = (1, 2, 3, 6, 9, 12, 18, 24, 36)
    found = [correct(campaign(months)).uncertainty for months in lengths]
    assert all(a.correction > b.correction for a, b in pairwise(found))
    assert found[0].parts.seasons > 0.03
    assert found[5].parts.seasons < 0.001
    assert 0.005 < found[-1].correction < 0.015


def test_two_winters_count_as_uneven_seasons_unless_the_method_follows_them():
    site = campaign(18, start="2013-10")
    assert correct(site, method="variance-ratio").uncertainty.parts.seasons > 0.002
    assert correct(site, method="bias-month").uncertainty.parts.seasons < 1e-6


def test_it_grows_as_the_correlation_weakens():
    stranger = reference_wind("2010", "2020", seed=5, freq="3h")["speed"]
    found = [
        correct(campaign(12, TRUTH.assign(speed=(1 - s) * TRUTH["speed"] + s * stranger)))
        for s in (0, 0.5, 1)
    ]
    assert found[0].uncertainty.correction < found[1].uncertainty.correction
    assert found[2].uncertainty.correction > 2 * found[0].uncertainty.correction


def test_drift_grows_with_the_distance_from_the_period():
    middle, end, outside = (
        correct(campaign(12, start=start), period=period).uncertainty.parts.drift
        for start, period in (("2014", None), ("2019", None), ("2019", "2010:2014"))
    )
    assert middle < end < outside


def test_a_period_that_was_all_measured_has_no_uncertainty_of_correction():
    assert correct(campaign(48), period="2014:2017").uncertainty.correction < 1e-3


def test_months_that_a_method_leaves_uncorrected_widen_it():
    windy = site_wind(REFERENCE, gain=1.5)
    result = correct(campaign(3, windy), method="bias-month")
    low, high = result.interval
    assert result.mean_speed < 0.8 * windy["speed"].mean()
    assert low < windy["speed"].mean() < high


def test_the_sampling_part_is_the_spread_of_outcomes_where_nothing_drifts():
    errors, sigmas = [], []
    for seed in range(40):
        weather = 1 + 0.1 * red_noise(len(REFERENCE), 0.9, seed)
        truth = REFERENCE.assign(speed=REFERENCE["speed"] * weather)
        result = correct(campaign(12, truth), method="bulk-ratio", skip_checks="all")
        errors.append(result.mean_speed / truth["speed"].mean() - 1)
        sigmas.append(result.uncertainty.parts.sampling)
    assert np.mean(sigmas) == approx(np.sqrt(np.mean(np.square(errors))), rel=0.25)


def test_a_step_in_the_reference_widens_the_p_values():
    moved = REFERENCE.assign(
        speed=REFERENCE["speed"] * np.where(REFERENCE.index.year < 2015, 0.8, 1)
    )
    result = correct(campaign(12, start="2018"), moved)
    error = result.mean_speed / TRUTH["speed"].mean() - 1
    assert result.uncertainty.reference_consistency == approx(-error / 2**0.5, rel=0.3)
    assert result.uncertainty.total(20) > result.uncertainty.reference_consistency
    beside_sound = correct(
        campaign(12, start="2018"), [moved, site_wind(REFERENCE, scatter=0.5, seed=4)]
    )
    assert beside_sound.uncertainty.parts.references == approx(-error / 2**0.5, rel=0.4)
    assert correct(campaign(12)).uncertainty.reference_consistency == 0


def test_users_set_constants_and_add_terms():
    plain = correct(campaign(12)).uncertainty
    own = correct(
        campaign(12),
        uncertainty_constants=dict.fromkeys(UncertaintyConstants.model_fields, 0),
        measurement_uncertainty=0.03,
        other_uncertainty={"flow": 0.04},
        interannual_variability=0,
    ).uncertainty
    assert plain.measurement == 0.02
    assert own.total(10) == approx(0.05, abs=1e-4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"uncertainty_constants": {"drift": -1}}, "greater than or equal to 0"),
        ({"uncertainty_constants": {"season": 1}}, "'seasons'"),
        ({"measurement_uncertainty": 2}, "0.02 is 2 %"),
    ],
)
def test_impossible_terms_are_refused(options, message):
    with pytest.raises(lw.InputError, match=message):
        correct(campaign(12), **options)

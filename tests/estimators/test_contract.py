"""What every built-in method must do, beyond the checks that plug-ins share."""

import inspect
import json
import pickle

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from pytest import approx
from synthetic_wind import energy, reference_wind, site_wind

import longwind as lw
from longwind.estimators.registry import BUILT_IN

REFERENCE = reference_wind("2010", "2013")
TRUTH = site_wind(REFERENCE)
SITE = TRUTH.loc["2011"]
WITHOUT_VEER = {"wind-index", "bias-hour", "bias-month", "bias-hour-month"}


@pytest.fixture(scope="module", params=BUILT_IN)
def fitted(request):
    return lw.make_estimator(request.param).fit(site=SITE, reference=REFERENCE)


def refit(model, site=SITE, reference=REFERENCE):
    return model.clone().fit(site=site, reference=reference)


def test_the_design_s_methods_are_all_there():
    names = (
        "sector-regression weibull wind-index bias-hour bias-month bias-hour-month linear "
        "variance-ratio orthogonal bulk-ratio speedsort vertical-slice matrix quantile-mapping "
        "multiple-regression auto"
    )
    assert set(lw.list_methods()) >= set(names.split())


def test_the_contract_is_kept(fitted):
    lw.check_estimator(fitted.name)


def test_the_docstring_has_every_setting_an_equation_and_a_source(fitted):
    text = inspect.getdoc(type(fitted))
    parameters = text.split("Parameters\n----------\n")[1].split("\n\n")[0]
    names = [line.split(" : ")[0] for line in parameters.splitlines() if line[0] != " "]
    assert sorted(names) == sorted(fitted.settings())
    assert ".. math::" in text
    assert "References\n----------\n" in text


def test_a_known_relation_is_recovered(fitted):
    predicted = fitted.predict(REFERENCE)
    assert list(predicted) == ["speed", "direction"]
    assert predicted.index.equals(REFERENCE.index)
    assert predicted["speed"].mean() == approx(TRUTH["speed"].mean(), rel=0.015)
    assert predicted["speed"].min() >= 0
    if fitted.keeps_spread:
        assert energy(predicted["speed"]) == approx(energy(TRUTH["speed"]), rel=0.03)
    wanted = REFERENCE if fitted.name in WITHOUT_VEER else TRUTH
    assert np.abs((predicted["direction"] - wanted["direction"] + 180) % 360 - 180).max() < 1e-4
    assert predicted["direction"].between(0, 360, inclusive="left").all()


def test_data_outside_the_period_and_the_overlap_change_nothing(fitted):
    long = reference_wind("2000", "2013", freq="3h" if "hour" not in fitted.name else "h")
    spoilt = long.assign(speed=long["speed"] * np.where(long.index.year < 2004, 0.7, 1))
    site = lw.WindSeries.from_frame(
        site_wind(long, scatter=0.3).loc["2012"], kind="station", height=10
    )
    whole, cut = (
        lw.correct(
            site=site,
            reference={"data": data, "kind": "station"},
            method=fitted.name,
            period="2004:",
        )
        for data in (spoilt, spoilt.loc["2004":])
    )
    assert_frame_equal(whole.series, cut.series)
    assert whole.uncertainty.to_dict() == cut.uncertainty.to_dict()


@pytest.mark.parametrize("name", ["auto", "multiple-regression"])
def test_a_further_reference_changes_nothing_in_years_that_it_lacks(name):
    site, model = (
        site_wind(REFERENCE, scatter=0.3).loc["2011"],
        lw.make_estimator(name, scatter=False),
    )
    both = [REFERENCE, site_wind(site, scatter=0.02, seed=5)]
    helped, alone = (refit(model, site, given).predict(given) for given in (both, REFERENCE))
    assert_frame_equal(helped.loc["2010"], alone.loc["2010"])
    assert (helped - site)["speed"].std() < 0.2 * (alone - site)["speed"].std()


def test_the_constructor_stores_settings_and_fit_leaves_them(fitted):
    fresh = lw.make_estimator(fitted.name)
    assert vars(fresh) == fresh.settings() == fitted.settings()
    assert all(name.endswith("_") for name in vars(fitted).keys() - vars(fresh).keys())
    assert fresh.fit(site=SITE, reference=REFERENCE) is fresh


def test_site_and_reference_cannot_be_swapped_by_position(fitted):
    with pytest.raises(TypeError):
        fitted.clone().fit(SITE, REFERENCE)


def test_use_before_fit_fails_clearly(fitted, tmp_path):
    with pytest.raises(lw.NotFittedError, match="fit"):
        fitted.clone().predict(REFERENCE)
    with pytest.raises(lw.NotFittedError):
        fitted.clone().save(tmp_path / "fit.json")


def test_a_refit_forgets_the_earlier_one(fitted):
    model = refit(fitted, site=site_wind(REFERENCE, gain=0.6).loc["2010"])
    model.fit(site=SITE, reference=REFERENCE)
    assert_frame_equal(model.predict(REFERENCE), fitted.predict(REFERENCE))


def test_a_fit_survives_its_file_and_pickling_exactly(fitted, tmp_path):
    fitted.save(tmp_path / "fit.json")
    assert json.loads((tmp_path / "fit.json").read_bytes())["format_version"] == 2
    for copy in (lw.load_estimator(tmp_path / "fit.json"), pickle.loads(pickle.dumps(fitted))):
        assert vars(copy).keys() == vars(fitted).keys()
        assert_frame_equal(copy.predict(REFERENCE), fitted.predict(REFERENCE), check_exact=True)
        assert_frame_equal(copy.describe().to_frame(), fitted.describe().to_frame())


def test_a_fit_that_lacks_any_key_is_refused(fitted, tmp_path):
    document = fitted.to_dict()
    for part in ("learnt", "settings"):
        for key in document[part]:
            rest = {name: value for name, value in document[part].items() if name != key}
            (tmp_path / "fit.json").write_text(json.dumps(document | {part: rest}), "utf-8")
            with pytest.raises(lw.InputError, match=f"lacks {key}"):
                lw.load_estimator(tmp_path / "fit.json")


def test_a_subset_keeps_its_mean(fitted):
    part, whole = fitted.predict(REFERENCE.iloc[500:3000]), fitted.predict(REFERENCE).iloc[500:3000]
    assert part["speed"].mean() == approx(whole["speed"].mean(), rel=0.03)
    assert len(fitted.predict(REFERENCE.iloc[:1]).dropna()) == 1


def test_the_seed_does_not_move_the_mean(fitted):
    if "seed" in fitted.settings():
        other = refit(lw.make_estimator(fitted.name, seed=7))
    else:
        other = refit(fitted)
    means = [model.predict(REFERENCE)["speed"].mean() for model in (fitted, other)]
    assert means[0] == approx(means[1], rel=1e-8)


def test_gaps_stay_gaps_and_steps_without_a_direction_are_kept(fitted):
    reference, site = REFERENCE.copy(), SITE.copy()
    reference.iloc[::7, 0] = reference.iloc[::5, 1] = site.iloc[::11, 0] = np.nan
    reference = reference.drop(reference.index[9000:9400])
    predicted = refit(fitted, site, reference).predict(reference)
    assert predicted["speed"].isna().equals(reference["speed"].isna())
    truth = TRUTH["speed"][reference["speed"].dropna().index]
    assert predicted["speed"].mean() == approx(truth.mean(), rel=0.015)
    assert fitted.predict(REFERENCE.assign(speed=np.nan))["speed"].isna().all()


def test_whole_numbers_with_calms_keep_the_mean(fitted):
    speed = (REFERENCE["speed"] / 2.5).round()
    direction = REFERENCE["direction"].round(-1).where(speed > 0)
    reference = pd.DataFrame({"speed": speed, "direction": direction})
    predicted = refit(fitted, SITE.round(), reference).predict(reference)
    assert predicted["speed"].mean() == approx(TRUTH["speed"].mean(), rel=0.02)


def test_no_directions_at_all_give_one_sector_and_say_so(fitted):
    model = refit(fitted, SITE[["speed"]], REFERENCE[["speed"]])
    predicted = model.predict(REFERENCE[["speed"]])
    assert predicted["speed"].mean() == approx(TRUTH["speed"].mean(), rel=0.015)
    assert predicted["direction"].isna().all()
    codes = [message.code for message in model.messages_]
    assert codes == ([] if fitted.name in WITHOUT_VEER else ["fit.no_directions"])


def test_north_is_0_and_360_alike(fitted):
    predictions = [fitted.predict(REFERENCE.iloc[:300].assign(direction=d)) for d in (0.0, 360.0)]
    assert_frame_equal(*predictions)


def test_zones_units_and_order_of_timestamps_do_not_matter(fitted):
    site = SITE.tz_convert("Asia/Kolkata").iloc[::-1]
    naive = REFERENCE.tz_localize(None).set_axis(REFERENCE.index.tz_localize(None).as_unit("s"))
    predicted = refit(fitted, site, naive).predict(naive.iloc[::-1])
    assert predicted.index.equals(naive.index[::-1])
    assert predicted.to_numpy()[::-1] == approx(fitted.predict(REFERENCE).to_numpy())


def test_a_finer_site_is_averaged(fitted):
    index = pd.date_range("2011", "2012", freq="10min", inclusive="left", tz="UTC")
    fine = SITE.reindex(index, method="ffill")
    fine["speed"] *= np.tile([0.75, 1.25], len(fine) // 2)
    predicted = refit(fitted, fine).predict(REFERENCE)
    assert predicted["speed"].mean() == approx(fitted.predict(REFERENCE)["speed"].mean())


@pytest.mark.parametrize(
    ("site", "cause"),
    [
        (SITE.iloc[:0], "no rows"),
        (SITE.assign(speed=np.nan), "no valid speed"),
        (SITE.assign(speed=0.0), "dead or stuck"),
        (SITE.shift(4000, freq="D"), "2021-12-14 to 2022-12-13.*2010-01-01 to 2012-12-31"),
        (SITE.reset_index(), "DatetimeIndex"),
        (SITE.rename(columns={"speed": "ws"}), "no 'speed' column"),
    ],
)
def test_unusable_input_is_refused_with_its_cause(fitted, site, cause):
    with pytest.raises(lw.InputError, match=cause):
        refit(fitted, site)


def test_a_sector_that_the_campaign_lacks_borrows_the_overall_fit(fitted):
    west = REFERENCE.assign(direction=270.0)
    model = refit(fitted, west.loc["2011"].assign(speed=lambda f: 1.2 * f["speed"]), west)
    predicted = model.predict(REFERENCE.assign(direction=90.0))
    assert predicted["speed"].mean() == approx(1.2 * REFERENCE["speed"].mean(), rel=0.01)


def test_slopes_that_differ_by_sector_are_both_recovered(fitted):
    if fitted.name in WITHOUT_VEER:
        pytest.skip("uses no directions")
    north = np.arange(len(REFERENCE)) // 50 % 2 == 0
    reference = REFERENCE.assign(direction=np.where(north, 0.0, 180.0))
    site = reference.assign(speed=reference["speed"] * np.where(north, 1.2, 0.8))
    gain = refit(fitted, site.loc["2011"], reference).predict(reference)["speed"].groupby(north)
    gain = gain.sum() / reference["speed"].groupby(north).sum()
    assert gain.tolist() == approx([0.8, 1.2], abs=0.005)


def test_a_list_of_references_is_taken_or_clearly_refused(fitted):
    second = site_wind(TRUTH, gain=0.9, scatter=0.1, seed=5)
    if not fitted.several_references:
        with pytest.raises(lw.InputError, match="takes one reference"):
            refit(fitted, reference=[REFERENCE, second])
        return
    references = [REFERENCE, second.loc["2010-09":"2012-06"].drop(second.index[10000:10200])]
    model = refit(fitted, reference=references)
    predicted = model.predict(references)
    assert predicted.index.equals(REFERENCE.index)
    assert predicted["speed"].notna().all()
    assert predicted["speed"].mean() == approx(TRUTH["speed"].mean(), rel=0.01)
    errors = [p["speed"] - TRUTH["speed"] for p in (predicted, fitted.predict(REFERENCE))]
    assert errors[0].loc["2012-01":"2012-06"].std() < 0.8 * errors[1].std()
    with pytest.raises(lw.InputError, match="fitted on 2"):
        model.predict(REFERENCE)
    with pytest.raises(lw.InputError, match="order"):
        model.predict(references[::-1])

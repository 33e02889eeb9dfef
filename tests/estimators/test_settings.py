"""Groupings, averaging periods, scatter, and settings that are refused."""

import json

import numpy as np
import pytest
from pytest import approx
from synthetic_wind import energy, frame, red_noise, reference_wind, site_wind

import longwind as lw
from longwind.core.messages import Option, in_terminal, warning

REFERENCE = reference_wind("2010", "2012")
INDEX = REFERENCE.index
GROUPED = [name for name in lw.list_methods() if "group" in lw.make_estimator(name).settings()]


@pytest.mark.parametrize("method", GROUPED)
@pytest.mark.parametrize(
    ("settings", "chosen"),
    [
        ({"group": "month"}, INDEX.month == 5),
        ({"group": "hour"}, INDEX.hour == 3),
        ({"group": "day-night", "utc_offset": 2}, (INDEX.hour >= 4) & (INDEX.hour < 16)),
        ({"sectors": [300, 20, 100]}, (REFERENCE["direction"] + 60) % 360 < 80),
        (
            {"group": ["sector", "day-night"], "sectors": 4, "utc_offset": 0},
            REFERENCE["direction"].between(45, 135) & (INDEX.hour >= 6) & (INDEX.hour < 18),
        ),
    ],
)
def test_each_group_gets_its_own_fit(method, settings, chosen):
    site = REFERENCE["speed"] * np.where(chosen, 1.3, 0.9)
    model = lw.make_estimator(method, **settings)
    model.fit(site=site.to_frame().loc["2010"], reference=REFERENCE)
    error = model.predict(REFERENCE)["speed"] / site - 1
    assert error[REFERENCE["speed"] > 2].abs().max() < 0.01


@pytest.mark.parametrize(("averaging", "rule"), [("day", "D"), ("month", "MS"), ("6h", "6h")])
def test_a_line_is_fitted_on_the_period_s_means(averaging, rule):
    site = site_wind(REFERENCE, scatter=0.3)
    model = lw.make_estimator("linear", averaging=averaging, group="none")
    model.fit(site=site, reference=REFERENCE)
    line = np.polyfit(*(f["speed"].resample(rule).mean() for f in (REFERENCE, site)), 1)
    assert (model.slope_[0], model.offset_[0]) == approx(line)


def test_means_over_several_days_share_one_set_of_periods():
    daily = frame(np.random.default_rng(0).uniform(3, 12, 60), freq="D")
    model = lw.make_estimator("linear", averaging="3D")
    model.fit(site=(2 * daily + 1).iloc[1:], reference=daily)
    assert (model.slope_[-1], model.offset_[-1]) == approx((2, 1))


@pytest.mark.parametrize(
    ("method", "settings"),
    [
        ("sector-regression", {}),
        ("auto", {}),
        ("matrix", {}),
        ("linear", {"scatter": True}),
        ("multiple-regression", {"scatter": True}),
    ],
)
def test_scatter_restores_spread_energy_and_steps(method, settings):
    site = REFERENCE.assign(
        speed=6 + 0.3 * REFERENCE["speed"] + 1.5 * red_noise(len(INDEX), 0.9, 3)
    )
    model = lw.make_estimator(method, **settings).fit(site=site, reference=REFERENCE)
    predicted, measured = model.predict(REFERENCE)["speed"], site["speed"]
    assert predicted.std() == approx(measured.std(), rel=0.04)
    assert energy(predicted) == approx(energy(measured), rel=0.01)
    # Independent draws would give 2.7 times the steps. The matrix's small cells add a little.
    slack = 0.3 if method == "matrix" else 0.1
    assert predicted.diff().std() == approx(measured.diff().std(), rel=slack)


def test_veer_is_a_circular_mean_in_each_sector():
    east = REFERENCE["direction"].between(15, 195, inclusive="left")
    veer = np.where(east, np.tile([175, 185], len(INDEX) // 2), -20)
    site = REFERENCE.assign(direction=(REFERENCE["direction"] + veer) % 360)
    model = lw.make_estimator("variance-ratio").fit(site=site, reference=REFERENCE)
    turned = model.predict(frame([8, 8], [90, 5]))["direction"]
    assert turned.tolist() == approx([270, 345], abs=0.5)


@pytest.mark.parametrize(
    ("method", "settings", "message"),
    [
        ("weibul", {}, "weibull"),
        ("linear", {"sector": 8}, "sectors"),
        ("linear", {"sectors": "many"}, "sectors of linear.*integer"),
        ("linear", {"sectors": [0, 200, 100]}, "clockwise"),
        ("linear", {"averaging": "fortnight"}, "hour, day, month"),
        ("weibull", {"estimate": "best"}, "'likelihood'"),
        ("auto", {"trend_share": 2}, "trend_share of auto is 2.*equal to 1"),
        ("bias-hour", {"bounds": [3, 1]}, "least and a greatest"),
        ("linear", {"sectors": 12.0}, "integer"),
        ("linear", {"min_pairs": True}, "integer"),
        ("linear", {"scatter": "no"}, "boolean"),
        ("linear", {"group": ["sector", "week"]}, "'day-night'"),
        ("linear", {"utc_offset": np.nan}, "finite"),
        ("weibull", {"offset": -1}, "equal to 0 or 'fit'"),
        ("wind-index", {"power_curve": [[1, 2]]}, "at least 2"),
    ],
)
def test_a_wrong_name_or_setting_says_what_would_do(method, settings, message):
    with pytest.raises(lw.InputError, match=message):
        lw.make_estimator(method, **settings)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 99}, "Upgrade longwind"),
        ({"format": "other"}, "not a longwind fit"),
        ({"learnt": {}}, "usable fit"),
    ],
)
def test_a_file_that_is_no_usable_fit_is_refused(tmp_path, change, message):
    model = lw.make_estimator("linear").fit(site=site_wind(REFERENCE), reference=REFERENCE)
    (tmp_path / "fit.json").write_text(json.dumps(model.to_dict() | change), encoding="utf-8")
    with pytest.raises(lw.InputError, match=message):
        lw.load_estimator(tmp_path / "fit.json")


def test_numpy_values_are_taken_and_kept_as_given():
    given = {"sectors": np.array([0, 90, 200]), "min_pairs": np.int32(5), "group": ("sector",)}
    given["utc_offset"] = np.float32(1.5)
    settings = lw.make_estimator("linear", **given).settings()
    assert all(settings[name] is value for name, value in given.items())


def test_messages_keep_their_codes_and_spelling_whoever_saves_them(tmp_path):
    speeds = REFERENCE[["speed"]]
    model = lw.make_estimator("linear").fit(site=2 * speeds, reference=speeds)
    model.warnings_.append(warning("read.test", "A fact.", "Give ", Option("tz", "UTC"), "."))
    model.notes_.append("Plain text.")
    with in_terminal():
        model.save(tmp_path / "fit.json")
    assert json.loads((tmp_path / "fit.json").read_bytes()) == model.to_dict()
    messages = lw.load_estimator(tmp_path / "fit.json").messages_
    assert [m.code for m in messages] == ["fit.no_directions", "read.test", "other.note"]
    with in_terminal():
        assert messages[1].text == "A fact. Give --tz UTC."


def test_a_description_tabulates_the_lines_and_marks_thin_groups():
    reference = REFERENCE.assign(direction=np.where(INDEX.day % 2, 0.0, 180.0))
    site = reference.assign(speed=reference["speed"] * np.where(INDEX.day % 2, 1.2, 0.8) + 1)
    found = lw.make_estimator("linear", sectors=4).fit(site=site, reference=reference).describe()
    table = found.to_frame()
    assert list(table.index) == ["0°", "90°", "180°", "270°", "all"]
    assert found.thin == ["90°", "270°"]
    assert table.loc["0°"].tolist() == approx([(INDEX.day % 2).to_numpy().sum(), 1.2, 1])
    assert table.loc["180°", ["Slope m", "Offset b [m/s]"]].tolist() == approx([0.8, 1])

"""The correction of one site, against known truths and the peers' figures."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.special import gamma
from synthetic_wind import reference_wind, site_wind

import longwind as lw
from longwind.core.series import as_series
from longwind.prepare.references import synchronise
from longwind.validation.residuals import analyse_residuals

REFERENCE = reference_wind("2008", "2019")
REFERENCE.loc["2017", "speed"] *= 1.1
TRUTH = site_wind(REFERENCE)
SITE = TRUTH.loc["2017"]


def correct(site=SITE, reference=REFERENCE, **options):
    return lw.correct(site=site, reference=reference, **options)


def codes(result, level="warning"):
    return [message.code for message in result.messages if message.level == level]


def fact(result, code):
    [message] = [message for message in result.messages if message.code == code]
    return message.fact


@pytest.fixture(scope="module")
def result():
    return correct(at=(52.0, 5.0))


def test_a_windy_year_is_corrected_to_the_truth(result):
    speed = TRUTH["speed"]
    assert SITE["speed"].mean() > 1.05 * speed.mean()
    assert result.mean_speed == approx(speed.mean(), rel=0.01)
    shape = (speed.std() / speed.mean()) ** -1.086
    assert result.weibull == approx((speed.mean() / gamma(1 + 1 / shape), shape), rel=0.015)
    assert result.method == "auto"
    assert codes(result) == ["export.no_height"]


def test_the_series_keeps_and_flags_the_measurements(result):
    series = result.series
    assert series.index.equals(REFERENCE.index)
    assert series.index[series["measured"]].equals(SITE.index)
    assert series.loc["2017", ["speed", "direction"]].to_numpy() == approx(SITE.to_numpy())


def test_the_mean_weights_calendar_months_by_their_days():
    result = correct(period="2008-10:2018-03")
    months = result.series["speed"].groupby(result.series.index.month).mean()
    days = [31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
    assert result.mean_speed == approx(np.average(months, weights=days))
    assert result.mean_speed < result.series["speed"].mean()


def test_a_period_may_leave_out_the_campaign():
    result = correct(period=(2009, 2012))
    assert result.series.index.equals(REFERENCE.loc["2009":"2012"].index)
    assert result.mean_speed == approx(TRUTH.loc["2009":"2012", "speed"].mean(), rel=0.01)
    assert codes(result)[0] == "period.short"


def test_the_seed_does_not_move_the_mean(result):
    assert correct(method_settings={"seed": 3}).mean_speed == approx(result.mean_speed, rel=1e-9)


def test_a_wrong_clock_is_put_right_on_the_reference_s_grid(result):
    late = SITE.shift(8, freq="h")
    found = correct(late)
    assert found.to_dict()["references"][0]["shift_minutes"] == 480
    assert found.mean_speed == approx(result.mean_speed)
    assert "wrong time zone" in fact(found, "clock.shift")
    stated = correct(late, shift=0)
    assert stated.references[0].correlation < found.references[0].correlation - 0.1
    assert "at 480 minutes" in fact(stated, "clock.stated_shift")


def turned(change):
    return SITE.assign(direction=change(SITE["direction"]))


@pytest.mark.parametrize(
    ("site", "reference", "code", "finding"),
    [
        (SITE.loc[:"2017-06"], REFERENCE, "overlap.short", "5.9 months"),
        (
            TRUTH.loc["2015":"2017"].query("time.dt.month != 2"),
            REFERENCE,
            "overlap.missing_months",
            "Feb",
        ),
        (SITE.between_time("06:00", "17:00"), REFERENCE, "overlap.missing_hours", "The overlap"),
        (SITE, REFERENCE.between_time("06:00", "17:00"), "overlap.missing_hours", "series has"),
        (
            SITE,
            REFERENCE[REFERENCE["speed"] > 1.5],
            "overlap.selective_gaps",
            "in reference fall in light",
        ),
        (
            SITE.where(SITE["speed"] > 2),
            REFERENCE,
            "overlap.selective_gaps",
            "in site fall in light",
        ),
        (turned(np.radians), REFERENCE, "direction.unrelated", "site and reference"),
        (turned(lambda direction: (direction + 90) % 360), REFERENCE, "direction.veer", "+102°"),
        (
            SITE,
            [REFERENCE, site_wind(TRUTH, seed=3).loc["2016":]],
            "period.unchecked_reference",
            "reference 2",
        ),
        (SITE, REFERENCE.loc["2014":], "period.short", "5.0 years"),
        (reference_wind("2017", "2018", seed=8), REFERENCE, "overlap.weak_correlation", "r = 0."),
        (SITE, REFERENCE.assign(speed=REFERENCE["speed"] / 3.6), "overlap.speed_ratio", "is 3.9"),
        (REFERENCE.loc["2017"], REFERENCE, "overlap.same_data", "r = 1.0000"),
        (SITE, REFERENCE.drop(REFERENCE.loc["2010":"2012"].index), "period.gaps", "27 %"),
        (
            SITE.loc[:"2017-11"],
            REFERENCE[REFERENCE.index.month < 12],
            "period.missing_months",
            "Dec",
        ),
        (SITE[["speed"]], REFERENCE[["speed"]], "fit.no_directions", "one sector"),
        (SITE[["speed"]], REFERENCE, "site.no_directions", "the reference's own"),
        (SITE[["speed"]].resample("D").mean(), REFERENCE, "fit.long_step", "24 hours"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_may_make_the_number_wrong_is_warned_of(site, reference, code, finding):
    result = correct(site, reference)
    assert code in codes(result)
    assert finding in fact(result, code)


def test_each_reference_gets_the_shift_that_suits_it():
    site, late = (as_series(frame.shift(3, freq="h")) for frame in (SITE, REFERENCE))
    moved, references, shifts = synchronise(site, [as_series(REFERENCE), late])
    assert shifts == [180, 0]
    assert moved.index.equals(SITE.index)
    assert all(reference.index.equals(REFERENCE.index) for reference in references)
    assert synchronise(site, [as_series(REFERENCE), late], 60)[2] == [60, 60]


def test_gaps_that_fall_by_chance_raise_no_doubt():
    generator = np.random.default_rng(0)
    for length in (1, 24, 120):
        kept = np.repeat(generator.random(len(SITE) // length) > 0.4, length)
        assert "overlap.selective_gaps" not in codes(correct(SITE[kept], method="linear"))


def test_the_position_gives_day_and_night():
    result = correct(
        at=np.array([-33, 150]), method="linear", method_settings={"group": "day-night"}
    )
    assert result.model.utc_offset_ == 10


def test_earlier_results_in_the_site_s_folder_are_not_measurements(tmp_path):
    folder = tmp_path / "mast[1]"
    folder.mkdir()
    SITE.loc[:"2017-03"].to_csv(folder / "a.csv")
    first = correct(folder)
    for out in (folder, folder / "run"):
        lw.write(first, out, report="none")
    (folder / "long_term.csv").rename(folder / "long_term.earlier-2.csv")
    for site in (folder, folder / "**" / "*.csv"):
        assert correct(site).uncertainty.correction == first.uncertainty.correction
    assert "site.own_output" in codes(correct(folder / "run" / "long_term.csv"))


def test_a_rerun_follows_a_change_of_turbine_and_explains_one_of_method(tmp_path):
    for name, frame in (("site", SITE), ("reference", REFERENCE.loc["2015":])):
        frame.to_parquet(tmp_path / f"{name}.parquet")
    files, settings = (
        [tmp_path / "site.parquet", tmp_path / "reference.parquet"],
        "out/settings.toml",
    )
    options = {"method": "wind-index", "air_density": 1.2}
    lw.write(correct(*files, turbine="MM92/2050", **options), tmp_path / "out", report="none")
    text = (tmp_path / settings).read_text(encoding="utf-8").replace("MM92/2050", "E-126/7500")
    (tmp_path / settings).write_text(text, encoding="utf-8")
    direct = correct(*files, turbine="E-126/7500", **options)
    assert lw.rerun(tmp_path / settings).energy.to_dict() == direct.energy.to_dict()
    (tmp_path / settings).write_text(text.replace("wind-index", "weibull"), encoding="utf-8")
    with pytest.raises(lw.InputError, match="delete the table"):
        lw.rerun(tmp_path / settings)


def test_a_sector_unseen_in_the_campaign_is_counted():
    reference = REFERENCE.assign(direction=270.0 + np.arange(len(REFERENCE)) % 7)
    reference.loc["2010-01-01 05:00", "direction"] = 90
    result = correct(SITE[["speed"]], reference, method="linear")
    assert result.to_dict()["long_term"]["fallback_steps"] == 1
    assert result.series["speed"].notna().all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"reference": REFERENCE.loc[:"2015"]}, "2017-01-01 to 2017-12-31.*2008-01-01 to 2015-12"),
        ({"site": SITE.iloc[:10]}, "only 10 valid steps"),
        ({"period": "1990:1995"}, "holds no speed"),
        ({"period": "2015:2010"}, "first date must come before"),
        ({"shift": "soon"}, "shift= is 'soon', but it should be 'auto' or a valid number"),
        ({"shift": 1e9}, "less than"),
        ({"shift": True}, "give a number"),
        ({"at": (95, 400)}, "latitude"),
        ({"at": "1,2"}, "latitude"),
        ({"turbine": 3}, "a name, a file"),
        ({"site": "./~nobody here/mast.csv"}, "no such file"),
        ({"site": replace(as_series(SITE), step=pd.Timedelta("10min"))}, "Check the step"),
        ({"method": "wiebull"}, "'weibull'"),
        ({"method": 3}, "a name or an Estimator"),
        ({"method": lw.make_estimator("linear"), "method_settings": {"seed": 1}}, "has its own"),
        ({"hub_hight": 80}, "'hub_height'"),
        ({"reference": []}, "Give a reference"),
        ({"site": SITE["speed"]}, "'speed' column"),
    ],
)
def test_bad_input_is_refused_with_its_cause(options, message):
    with pytest.raises(lw.InputError, match=message):
        correct(**options)


def test_evidence_waits_until_it_is_asked_for_and_ranks_by_the_truth():
    gain = 1 + 0.3 * np.cos(np.radians(REFERENCE["direction"]))
    truth = TRUTH.assign(speed=TRUTH["speed"] * gain).loc["2016":]
    noisy = site_wind(REFERENCE, scatter=0.4, seed=4).loc["2016":]
    result = correct(truth.loc["2017"], [REFERENCE.loc["2016":], noisy])
    assert "evidence" not in result.to_dict()
    assert "evidence" not in vars(result)
    methods, references = result.evidence.methods, result.evidence.references
    assert methods.index[0] == "auto"
    assert methods.loc["auto", "rmse"] < 0.7 * methods.loc["bias-hour", "rmse"]
    assert methods["mean_speed"].to_numpy() == approx(truth["speed"].mean(), rel=0.03)
    assert references["rmse"].iloc[0] < 0.7 * references["rmse"].iloc[1]


@pytest.mark.parametrize(
    ("pattern", "trend", "spread"),
    [
        ("satisfactory", lambda x: 0, lambda x: 1),
        ("funnel", lambda x: 0, lambda x: 0.15 * x),
        ("curved", lambda x: 0.05 * (x - 9) ** 2, lambda x: 1),
        ("double bow", lambda x: 0, lambda x: 1.5 - 0.03 * (x - 9) ** 2),
    ],
)
def test_the_residuals_pattern_is_named(pattern, trend, spread):
    generator = np.random.default_rng(0)
    x = generator.uniform(3, 15, len(SITE))
    y = x + trend(x) + spread(x) * generator.standard_normal(len(x))
    assert analyse_residuals(SITE.index, x, y).pattern == pattern


@pytest.mark.parametrize("method", ["sector-regression", "weibull", "auto"])
def test_the_real_sample_agrees_with_the_peers(sample_data, method):
    """brightwind and windkit give 7.55 to 7.58 m/s."""
    site = lw.read(sample_data / "mast.parquet", speed="Spd80mN")
    result = correct(site, sample_data / "merra2_ne.parquet", method=method)
    assert 7.54 <= result.mean_speed <= 7.60
    assert 60 <= result.references[0].shift_minutes <= 120
    assert result.references[0].correlation == approx(0.872, abs=0.003)
    assert "clock.daylight_saving" not in codes(result)


def test_a_real_year_against_era5_lands_near_the_measured_fourteen(real_data):
    station = lw.read(real_data / "knmi" / "285.parquet").frame
    era5 = real_data / "era5_north_sea_100m.parquet"
    result = correct(station.loc["2018"], era5, period="2011:2023")
    low, high = result.interval
    assert low < station.loc["2011":"2023", "speed"].mean() < high
    assert result.series.index[0] == pd.Timestamp("2011", tz="UTC")

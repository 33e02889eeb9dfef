"""A fitted model must return its record. The statistics here are computed with pandas."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from longwind import InputError
from longwind.core.series import as_series
from longwind.synthesis import fit_model, load_model
from longwind.synthesis.model import STORED_KEYS
from longwind.synthesis.options import METHODS
from longwind.synthesis.preset import preset_model
from longwind.synthesis.records import lay_out


def speeds(path):
    table = pd.read_parquet(path)
    if not isinstance(table.index, pd.DatetimeIndex):
        table = table.set_index(table.columns[0])
    return table.iloc[:, 0].astype(float).rename("speed")


def daily(speed):
    return speed.resample("D").sum(min_count=24) / 24


def assert_returned(observed, synthetic):
    observed = observed.asfreq("h")
    assert synthetic.mean() == approx(observed.mean(), rel=0.015)
    assert synthetic.std() == approx(observed.std(), rel=0.05)
    assert synthetic.diff().std() == approx(observed.diff().std(), rel=0.1)
    assert daily(synthetic).autocorr() == approx(daily(observed).autocorr(), rel=0.1)
    assert synthetic.min() >= 0


def regenerate(speed, method="spectral", **options):
    return fit_model(speed.to_frame(), method).generate(40, **options)["speed"]


@pytest.fixture(scope="module")
def node(sample_data):
    return speeds(sample_data / "merra2_ne.parquet")


@pytest.fixture(scope="module")
def node_model(node):
    return fit_model(node.to_frame())


@pytest.fixture(scope="module")
def short(node):
    return node["2003":"2004"]


@pytest.fixture(scope="module")
def model(short):
    return fit_model(short.to_frame())


@pytest.mark.parametrize("name", ["ne", "nw", "se", "sw"])
def test_merra2_nodes_return(sample_data, name):
    speed = speeds(sample_data / f"merra2_{name}.parquet")
    assert_returned(speed, regenerate(speed))


@pytest.mark.parametrize("name", ["era5_north_sea_100m", "knmi/285", "knmi/377"])
def test_era5_and_stations_return(real_data, name):
    speed = speeds(real_data / f"{name}.parquet")
    assert_returned(speed, regenerate(speed))


def test_stations_keep_their_correlation(real_data):
    names = ["235", "285", "310", "377"]
    observed = pd.DataFrame({name: speeds(real_data / f"knmi/{name}.parquet") for name in names})
    synthetic = fit_model({name: observed[name].to_frame("speed") for name in names}).generate(40)
    assert daily(synthetic).corr().to_numpy() == approx(daily(observed).corr().to_numpy(), abs=0.05)
    assert synthetic.corr().to_numpy() == approx(observed.corr().to_numpy(), abs=0.05)
    assert_returned(observed["310"], synthetic["310"])


@pytest.mark.parametrize(
    "change",
    [
        lambda speed: speed["2003":"2003"],
        lambda speed: (speed / 2).round(),
        lambda speed: (speed - 6).clip(lower=0),
        lambda speed: speed * (1 + 0.7 * np.sin(2 * np.pi * speed.index.hour / 24)),
        lambda speed: speed.where(speed.index.hour > 5, 0.0),
        lambda speed: speed.where(np.random.default_rng(0).random(len(speed)) > 0.02),
    ],
    ids=["one year", "whole numbers", "often calm", "diurnal cycle", "still nights", "gaps"],
)
def test_awkward_records_return(short, change):
    speed = change(short).rename("speed")
    assert_returned(speed, regenerate(speed))


def test_distribution_and_cycles_return(node, node_model):
    # A month's mean over 40 years still scatters by 2 %, so take 400.
    runs = node_model.generate(40, realisations=10)
    levels = [0.01, 0.1, 0.5, 0.9, 0.99]
    assert np.quantile(runs, levels) == approx(node.quantile(levels).tolist(), rel=0.04)
    average = runs.mean(axis=1)
    for field, within in (("month", 0.025), ("hour", 0.01)):
        found, wanted = (s.groupby(getattr(s.index, field)).mean() for s in (average, node))
        assert found.tolist() == approx(wanted.tolist(), rel=within)
    yearly = node[:"2016"].resample("YS").mean().std()
    assert runs.resample("YS").mean().std().mean() == approx(yearly, rel=0.3)


def day_long_lulls(speed, below):
    calm = speed < below
    return ((~calm).cumsum()[calm].value_counts() >= 24).sum() / speed.count()


def test_long_lulls_return(node, node_model):
    # The count of 40 years still scatters by 7 %, so take 200.
    synthetic = node_model.generate(200)["speed"]
    assert day_long_lulls(synthetic, 3.5) == approx(day_long_lulls(node, 3.5), rel=0.2)


def test_a_site_downwind_stays_later(short):
    records = {"first": short.to_frame(), "later": short.shift(3, freq="h").to_frame()}
    wind = fit_model(records).generate(5)
    assert np.argmax([wind["later"].corr(wind["first"].shift(lag)) for lag in range(7)]) == 3


def test_records_of_different_periods_keep_their_correlation(node, sample_data):
    other = speeds(sample_data / "merra2_sw.parquet")["2006":"2009"]
    wind = fit_model({"a": node["2003":"2007"].to_frame(), "b": other.to_frame()}).generate(20)
    assert daily(wind["a"]).corr(daily(wind["b"])) == approx(
        daily(node["2003":"2007"]).corr(daily(other)), abs=0.05
    )


def test_the_published_recipe_has_its_known_strengths_and_biases(node):
    synthetic = regenerate(node, "published")
    assert synthetic.mean() == approx(node.mean(), rel=0.015)
    assert synthetic.std() == approx(node.std(), rel=0.05)
    assert daily(synthetic).std() == approx(daily(node).std(), rel=0.03)
    assert daily(synthetic).autocorr() == approx(0.75, abs=0.02)
    assert 1.1 < synthetic.diff().std() / node.diff().std() < 1.3


def test_the_published_recipe_returns_the_presets_wind():
    preset = preset_model().generate(10)[["Mumbida", "Emu Downs"]]
    records = {name: preset[name].to_frame("speed") for name in preset}
    again = fit_model(records, "published", utc_offset=8).generate(40)
    assert again.mean().tolist() == approx(preset.mean().tolist(), rel=0.015)
    assert again.std().tolist() == approx(preset.std().tolist(), rel=0.05)
    assert daily(again).corr().iloc[0, 1] == approx(daily(preset).corr().iloc[0, 1], abs=0.08)


def test_the_weibull_baseline_keeps_the_mean_and_no_memory(short):
    synthetic = regenerate(short, "weibull")
    assert synthetic.mean() == approx(short.mean(), rel=0.01)
    assert synthetic.autocorr() < 0.15


def test_records_without_a_common_period_need_positions(node):
    early, late = (as_series(node[year:year].to_frame()) for year in ("2003", "2006"))
    for method in ("spectral", "published"):
        with pytest.raises(InputError, match="a and b share 0 days"):
            fit_model({"a": early, "b": late}, method)
    # 60 km apart the kernel is ½, and the draws correlate by 2·½/(1 + ¼).
    records = {
        "a": replace(early, latitude=50.0, longitude=0.0),
        "b": replace(late, latitude=50.539, longitude=0.0),
    }
    model = fit_model(records, "published")
    assert (model.process.mixing @ model.process.mixing.T)[0, 1] == approx(0.8, abs=1e-3)
    assert model.messages[-1].code == "synthesis.correlated_by_distance"


def test_finer_steps_are_averaged_and_instants_are_not(short):
    timestamps = pd.date_range(short.index[0], periods=2 * len(short), freq="30min")
    halves = pd.DataFrame({"speed": np.outer(short, [0.5, 1.5]).ravel()}, index=timestamps)
    instants = replace(as_series(short.to_frame()), instant=True)
    for record in (halves, instants, short.shift(50, freq="min").to_frame()):
        assert lay_out({"a": as_series(record)}).speed.ravel() == approx(short.to_numpy(), rel=1e-6)


def test_uneven_seasons_are_balanced_with_a_warning(short):
    year = short["2003"]
    speed = pd.concat([year, year[:"2003-03"].shift(365, freq="D")])
    model = fit_model(speed.to_frame())
    assert model.generate(40)["speed"].mean() == approx(year.mean(), rel=0.005)
    assert "synthesis.uneven_seasons" in [message.code for message in model.messages]


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda speed: speed[:"2003-10"], "too short: it spans 304 days"),
        (lambda speed: speed[speed.index.month != 7], "too gappy: it has 0 days .* in Jul"),
        (lambda speed: speed.where(speed.index.hour < 12), "too gappy: it has 0 days"),
        (lambda speed: speed[speed.index.day_of_year % 2 == 0], "pairs of consecutive days"),
        (lambda speed: speed[speed.index.hour != 5], "0 speeds for 05:00"),
        (lambda speed: speed[::3], "step of 3 hours"),
        (lambda speed: speed * 0 + 5, "hardly varies"),
        (lambda speed: speed * 0, "hardly varies"),
        (lambda speed: speed * np.nan, "no hour with a valid speed"),
    ],
)
def test_unfit_records_are_refused_with_the_reason(short, change, reason):
    with pytest.raises(InputError, match=reason):
        fit_model(change(short).to_frame())


def test_runs_are_seeded_and_realisations_independent(model):
    one, three = model.generate(4, seed=7), model.generate(4, seed=7, realisations=3)
    assert list(three) == ["speed_r1", "speed_r2", "speed_r3"]
    assert one["speed"].equals(three["speed_r1"])
    assert not one.equals(model.generate(4, seed=8))
    assert abs(three["speed_r1"].diff().corr(three["speed_r2"].diff())) < 0.1
    assert one.index.equals(pd.date_range("2001", "2004-12-31 23:00", freq="h", tz="UTC"))


def test_only_long_runs_are_centred(model):
    def spread(years, **options):
        return model.generate(years, realisations=8, **options).mean().std()

    assert spread(30) < spread(30, free_mean=True) / 3
    assert spread(1) > 0.1


@pytest.mark.parametrize(
    "options",
    [
        {"years": 0},
        {"years": 2.5},
        {"years": 300},
        {"seed": -1},
        {"seed": True},
        {"start_year": 1699},
        {"realisations": 10**6},
    ],
)
def test_impossible_runs_are_refused(model, options):
    with pytest.raises(InputError, match=f"{next(iter(options))}="):
        model.generate(**options)


@pytest.mark.parametrize("method", METHODS)
def test_a_saved_model_draws_the_same_wind(short, method, tmp_path):
    model = fit_model({"a": short.to_frame(), "b": (short**0.9).to_frame()}, method)
    model.save(tmp_path / "model.json")
    loaded = load_model(tmp_path / "model.json")
    assert loaded.generate(1).equals(model.generate(1))
    assert loaded.warnings == model.warnings
    assert [message.code for message in loaded.messages] == ["synthesis.short_record"] * 2


def test_a_model_file_holds_every_parameter():
    for part, keys in STORED_KEYS.items():
        assert set(keys.split()) == set(part.model_fields)


@pytest.mark.parametrize("messages", [None, [3], [{"code": "a.b"}]])
def test_damaged_messages_are_refused(model, tmp_path, messages):
    model.save(path := tmp_path / "model.json")
    content = json.loads(path.read_text(encoding="utf-8")) | {"messages": messages}
    path.write_text(json.dumps(content), encoding="utf-8")
    with pytest.raises(InputError, match="damaged at 'messages'"):
        load_model(path)


def test_numpys_numbers_serve_as_options(model):
    given = model.generate(np.int64(1), seed=np.uint64(2**63 + 1), free_mean=np.True_)
    assert given.equals(model.generate(1, seed=2**63 + 1, free_mean=True))


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"utc_offset": 1.5}, "utc_offset="), ({"method": "weibul"}, "method=.*Did you mean")],
)
def test_impossible_fits_are_refused(short, options, cause):
    with pytest.raises(InputError, match=cause):
        fit_model(short.to_frame(), **options)


@pytest.mark.parametrize(
    ("key", "value"), [("edges", [0, 0.5]), ("variance", None), ("bursts", [{}]), ("method", "x")]
)
def test_a_damaged_model_is_refused(model, tmp_path, key, value):
    model.save(path := tmp_path / "model.json")
    content = json.loads(path.read_text(encoding="utf-8"))
    content["model"]["process"][key] = value
    path.write_text(json.dumps(content), encoding="utf-8")
    with pytest.raises(InputError, match=r"damaged at 'model\.process"):
        load_model(path)

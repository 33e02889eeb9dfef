"""``longwind synthesize``, from its inputs to its files."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from in_process import command
from pytest import approx

import longwind as lw
from longwind.commands.synthesize.report import document
from longwind.commands.synthesize.run import name_records
from longwind.core.series import as_series
from longwind.power import PowerCurve, find_turbine
from longwind.report.document import Plot
from longwind.synthesis import fit_model
from longwind.synthesis.farms import TURBINES

PRESET = "south-west-australia"
TITLES = "name,latitude,longitude,coast_distance,mean_speed,turbine,count,hub_height\n"


def codes(result):
    return [message.code for message in result.messages]


@pytest.fixture(scope="module")
def frames(sample_data):
    return {
        name: lw.read(sample_data / f"merra2_{name}.parquet").frame.loc["2003":"2004"]
        for name in ("ne", "sw")
    }


@pytest.fixture(scope="module")
def record(frames, tmp_path_factory):
    path = tmp_path_factory.mktemp("records") / "node.csv"
    frames["ne"].to_csv(path)
    return path


def test_the_command_writes_wind_that_returns_the_record(record, frames, tmp_path):
    done = command(
        "synthesize", record, "--years", 40, "--json", "--out", tmp_path, "--report", "html"
    )
    found = json.loads(done)
    wind = pd.read_csv(tmp_path / "wind.csv")
    assert list(wind) == ["time", "speed"]
    assert len(wind) == 14_610 * 24
    assert wind["speed"].mean() == approx(frames["ne"]["speed"].mean(), rel=0.015)
    expected = TURBINES["V90"].curve(wind["speed"].to_numpy()).mean()
    assert found["farms"][0]["name"] == "node"
    assert found["farms"][0]["capacity_factor"] == approx(expected, abs=1e-4)
    (site,) = found["sites"]
    assert set(site["errors"]) == {"spectral", "published", "normal-residual", "weibull"}
    assert [len(ranking) for ranking in site["orders"].values()] == [30, 30]
    assert not any("hourly steps" in warning for warning in found["warnings"])
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "ARMA orders" in report
    assert not re.search(r"(free.mean|utc.offset|hub.height=|--hub|--turbine|turbine=)", report)

    again = lw.synthesize(tmp_path / "model.json", years=40)
    assert np.abs(again.wind["speed"].to_numpy() - wind["speed"].to_numpy()).max() < 0.0051
    assert "synthesis.short_record" in codes(again)


def test_the_preset_prints_its_farms_and_writes_their_power(tmp_path):
    done = command("synthesize", "--preset", PRESET, "--report", "none", "--out", tmp_path)
    assert "Emu Downs" in done
    assert "calibration" in done
    farms = json.loads((tmp_path / "result.json").read_text(encoding="utf-8"))["farms"]
    factors = [farm["capacity_factor"] for farm in farms]
    assert factors == approx([0.317, 0.318, 0.374, 0.331, 0.359, 0.343], abs=0.015)
    power = pd.read_csv(tmp_path / "power.csv", usecols=["Collgar"])
    assert power["Collgar"].mean() == approx(206_016 * factors[5], rel=1e-4)


@pytest.mark.parametrize("name", ["curve.csv", "curve.any"])
def test_a_run_repeats_from_its_settings(record, tmp_path, name):
    curve = tmp_path / name
    curve.write_text("speed,power\n3,0\n8,900\n12,2000\n25,2000\n", encoding="utf-8")
    options = {"turbine": curve, "count": 3, "hub_height": 90, "height": 50, "realisations": 2}
    first = lw.synthesize(record, years=1, seed=3, **options)
    lw.write(first, tmp_path / "out", report="none")
    assert lw.rerun(tmp_path / "out").power.equals(first.power)
    assert list(first.power) == ["power_r1", "power_r2"]
    assert first.power.max().max() == approx(6000, rel=0.01)
    assert "synthesis.assumed_shear" in codes(first)


def test_a_stated_shear_carries_the_wind_to_the_hub(record):
    model = fit_model(lw.read(record, height=50), "weibull")
    result = lw.synthesize(model, years=1, hub_height=100, shear=0.2, turbine="V112")
    hub = result.wind["speed"].to_numpy() * 2**0.2
    assert result.power["power"].to_numpy() == approx(3000 * TURBINES["V112"].curve(hub))


def test_a_mast_is_averaged_and_gives_its_own_shear(sample_data):
    result = lw.synthesize(sample_data / "mast.parquet", years=1, hub_height=100)
    assert "synthesis.averaged" in codes(result)
    assert 0.05 < result.farms[0].site.shear.offset.mean() < 0.3
    assert "synthesis.assumed_shear" not in codes(result)


def test_several_sites_are_compared_and_drawn(frames):
    result = lw.synthesize(frames, years=2)
    between = result.to_dict()["correlations"]
    observed = frames["ne"]["speed"].corr(frames["sw"]["speed"])
    assert between["observed"]["hourly_speed"][0][1] == approx(observed)
    assert between["spectral"]["hourly_speed"][0][1] == approx(observed, abs=0.02)
    assert list(result.wind) == ["ne", "sw"]
    assert not result.run.repeatable
    (section,) = (s for s in document(result).sections if s.title == "Correlation between sites")
    assert [len(block.draw().axes) for block in section.blocks if isinstance(block, Plot)] == [3]


def test_records_with_one_file_name_are_told_apart(record, tmp_path):
    paths = [tmp_path / folder / "long_term.csv" for folder in ("north", "south")]
    for path in paths:
        path.parent.mkdir()
        path.write_bytes(record.read_bytes())
    assert list(name_records(paths)) == ["north/long_term", "south/long_term"]


def test_a_model_that_misses_the_record_says_so(frames):
    result = lw.synthesize(frames["ne"], method="published", years=30)
    assert any(m.code == "synthesis.departure" and "lag-1" in m.fact for m in result.messages)


def test_a_record_too_gappy_for_the_published_model_is_still_fitted(frames):
    frame = frames["ne"][np.arange(len(frames["ne"])) % 25 > 0]
    result = lw.synthesize(frame, years=1)
    assert "synthesis.model_left_out" in codes(result)
    assert "ARMA orders" not in [section.title for section in document(result).sections]


def test_own_sites_for_the_preset(tmp_path):
    path = tmp_path / "farms.csv"
    rows = "x,Inland,-31.5432,118.4566,255,6.5,V90,10,\ny,North,-27,114.2,5,7.5,MM92/2050,,80\n"
    path.write_text(f"owner,{TITLES}{rows}", encoding="utf-8")
    result = lw.synthesize(preset=PRESET, sites=path)
    assert result.capacity_factors.loc[1, "Inland"] == approx(0.343, abs=0.015)
    assert result.wind["North"].mean() == approx(7.5, rel=0.03)
    assert [warning.split()[0] for warning in result.warnings] == ["North"]
    lw.write(result, tmp_path / "out", report="none")
    assert lw.rerun(tmp_path / "out").power.equals(result.power)
    given = lw.synthesize(preset=PRESET, sites=pd.read_csv(path))
    assert given.power.equals(result.power)
    assert not given.run.repeatable


def test_a_turbine_and_a_record_in_memory_give_the_power_of_their_files(record, frames, tmp_path):
    path = tmp_path / "curve.csv"
    path.write_text("speed,power\n3,0\n8,900\n12,2000\n25,2000\n", encoding="utf-8")
    options = {"method": "weibull", "years": 1, "height": 50, "hub_height": 80}
    filed = lw.synthesize(record, turbine=path, **options)
    for turbine in (find_turbine(path), PowerCurve([3, 8, 12, 25], [0, 900, 2000, 2000])):
        given = lw.synthesize(frames["ne"], turbine=turbine, **options)
        assert given.power.to_numpy() == approx(filed.power.to_numpy(), abs=0.01)
        assert not given.run.repeatable


def test_among_files_and_series_the_reading_options_are_for_the_files(record, frames):
    records = {"file": record, "series": as_series(frames["sw"])}
    result = lw.synthesize(records, method="weibull", years=1, unit="knots")
    means = [frames["ne"]["speed"].mean() * 1852 / 3600, frames["sw"]["speed"].mean()]
    assert result.mean_speeds == approx(means, rel=0.03)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TITLES + "A,-36,117,1,7,V90,1,80\n", "line 2: 'latitude' is -36"),
        (TITLES + "A,-33,117,1,,V90,1,80\n", "line 2: 'mean_speed' is missing"),
        (TITLES + "A,-33,117,1,7,MM92/2050,1,\n", "line 2: 'hub_height' is missing"),
        (TITLES + "A,-33,117,1,7,V90,1,80\n" * 2, "line 3: Each farm needs a name"),
        ("name,latitude\nA,-33\n", "needs a row for each farm"),
        ("name,lattitude\nA,-33\n", "Did you mean 'latitude'"),
    ],
)
def test_bad_sites_are_refused_by_line(tmp_path, text, cause):
    (tmp_path / "farms.csv").write_text(text, encoding="utf-8")
    with pytest.raises(lw.InputError, match=cause):
        lw.synthesize(preset=PRESET, sites=tmp_path / "farms.csv")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"preset": PRESET}, "one of the two"),
        ({"sites": "farms.csv"}, "sites= does not apply"),
        ({"method": "spectrl"}, "Did you mean 'spectral'"),
        ({"hub_height": 100}, "State it with height="),
        ({"shear": 0.2}, "needs hub_height="),
        ({"shear": 0.8, "hub_height": 100}, "shear= is 0.8"),
        ({"hub_height": 501}, "hub_height= is 501"),
        ({"count": 0}, "count="),
        ({"utc_offset": 30}, "utc_offset="),
    ],
)
def test_options_that_cannot_apply_are_refused(record, options, cause):
    with pytest.raises(lw.InputError, match=cause):
        lw.synthesize(record, years=1, **options)


@pytest.mark.parametrize("option", [{"utc_offset": 0}, {"skip_checks": "all"}, {"tz": "UTC"}])
def test_the_options_of_a_fit_are_refused_where_nothing_is_fitted(frames, option):
    for start in ({"preset": PRESET}, {"records": fit_model(frames["ne"], "weibull")}):
        with pytest.raises(lw.InputError, match=f"{next(iter(option))}= does not apply"):
            lw.synthesize(**start, **option)


def test_a_short_record_is_refused_and_nothing_is_written(frames, tmp_path):
    frames["ne"].iloc[:2400].to_csv(tmp_path / "short.csv")
    with pytest.raises(lw.InputError, match="short is too short: it spans 100 days"):
        command("synthesize", tmp_path / "short.csv", "--out", tmp_path / "out")
    assert not (tmp_path / "out").exists()

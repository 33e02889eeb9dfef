import json
import tomllib
from pathlib import Path

import docx
import numpy as np
import pandas as pd
import pytest

import longwind as lw

FARM = Path(__file__).parents[2] / "sample_data" / "la_haute_borne"
ERA5 = {"name": "ERA5", "path": FARM / "era5.parquet", "stamp": "instant"}


def nacelle(name, period=slice(None)):
    return pd.read_parquet(FARM / f"{name}.parquet").set_index("time")[period]


def assess(*stations, **keys):
    return lw.assess({"station": list(stations), "reference": [ERA5], **keys}, workers=1)


def codes(result):
    return {message.code for message in result.messages}


LONG = {"name": "long", "data": nacelle("R80711")}


def test_three_months_of_any_season_give_what_the_whole_record_gives():
    whole, errors = lw.correct(site=nacelle("R80721"), reference=ERA5).mean_speed, []
    for first in "2014-03", "2014-09", "2014-12", "2015-06":
        months = slice(first, f"{pd.Period(first) + 2}")
        result = assess({"name": "short", "data": nacelle("R80721", months)}, LONG)
        short, long = result.stations.values()
        assert (short.extension.neighbour, long.extension) == ("long", None)
        assert short.uncertainty.correction > long.uncertainty.correction
        assert short.series["measured"].sum() == nacelle("R80721", months)["speed_80m"].count()
        errors.append(short.mean_speed / whole - 1)
    assert np.abs(errors).mean() < 0.01


def test_a_neighbour_serves_only_where_it_helps_or_is_named():
    noise = np.random.default_rng(0).lognormal(0, 0.3, 74).repeat(240)[: len(LONG["data"])]
    poor = {"name": "poor", "data": LONG["data"].assign(speed_80m=lambda t: t["speed_80m"] * noise)}
    short = {"name": "short", "data": nacelle("R80721", slice("2014-03", "2014-08"))}
    assert assess(short, poor).stations["short"].extension is None
    assert assess(short, poor, LONG).stations["short"].extension.neighbour == "long"
    assert assess(short | {"neighbour": False}, LONG).stations["short"].extension is None
    assert "neighbour.worse" in codes(assess(short | {"neighbour": "poor"}, poor))


def test_a_station_that_the_reference_does_not_reach_leans_on_its_neighbour():
    late = {"name": "late", "data": nacelle("R80721", slice("2015-06", "2015-09"))}
    early = {"data": lw.read(FARM / "era5.parquet").frame[:"2015-03"]}
    result = assess(late, LONG, reference=[early])
    whole = lw.correct(site=nacelle("R80721"), reference=early)
    assert result.stations["late"].mean_speed == pytest.approx(whole.mean_speed, rel=0.02)
    with pytest.raises(lw.InputError, match=r"late: .*do not overlap"):
        assess(late, reference=[early])


@pytest.fixture(scope="module")
def tower():
    """Synthetic: the shear is 0.1 below 80 m and 0.25 above, and the gates have half a year."""
    table = nacelle("R80711")
    for height in 40, 60, 120, 160:
        table[f"speed_{height}m"] = table["speed_80m"] * (height / 80) ** (
            0.1 if height < 80 else 0.25
        )
    table.loc["2014-07":, ["speed_120m", "speed_160m"]] = np.nan
    true = lw.correct(site=nacelle("R80711"), reference=ERA5).mean_speed * (150 / 80) ** 0.25
    return table, true


def test_gates_of_half_a_year_carry_the_mast_to_the_hub(tower):
    table, true = tower
    mast = table.drop(columns=["speed_120m", "speed_160m"])
    one_file, alone = (
        lw.correct(site=own, reference=ERA5, hub_height=150) for own in (table, mast)
    )
    assert one_file.mean_speed == pytest.approx(true, rel=0.003)
    assert 0.01 < one_file.uncertainty.height < alone.uncertainty.height
    lidar = {"name": "lidar", "data": table[:"2014-06"], "kind": "lidar"}
    both = assess({"name": "mast", "data": mast}, lidar, hub_height=150)
    assert [own.mean_speed for own in both.stations.values()] == pytest.approx([true] * 2, rel=0.01)
    apart = assess(
        {"name": "mast", "data": mast, "at": (48, 5)}, lidar | {"at": (48.1, 5)}, hub_height=150
    )
    assert apart.stations["mast"].mean_speed == pytest.approx(alone.mean_speed)


def test_a_displacement_height_bends_the_profile():
    table = nacelle("R80711")
    table["speed_40m"] = table["speed_80m"] * (20 / 60) ** 0.2
    result = lw.correct(site=table, reference=ERA5, hub_height=110, displacement=20)
    assert result.profile.exponent == pytest.approx(0.2)
    assert result.measured_mean == pytest.approx(table["speed_80m"].mean() * 1.5**0.2, rel=0.002)


def test_the_farms_energy_is_that_of_its_turbines_less_the_losses():
    groups = [
        {"turbine": "MM92/2050", "count": 3, "scenario": "low"},
        {"turbine": "MM92/2050", "count": 3, "scenario": "high", "hub_height": 100},
        {"turbine": "MM92/2050", "speed_up": 1.01},
    ]
    energy = {"losses": {"wakes": 0.1, "grid outage": 0.05}, "uncertainty": {"power curve": 0.05}}
    result = assess(LONG | {"hub_height": 80, "shear": 0.2}, turbines=groups, energy=energy)
    one = lw.correct(site=LONG["data"], reference=ERA5, turbine="MM92/2050").energy
    low, high = result.to_dict()["scenarios"]
    gross = one.gross.annual_mwh * (4 + 0.01 * one.gross.sensitivity)
    assert low["gross_annual_mwh"] == pytest.approx(gross, rel=1e-4)
    assert result.energy.annual_mwh == pytest.approx(gross * 0.9 * 0.95, rel=1e-4)
    sigma = np.hypot(one.p_values.loc[10, "sigma"], 0.05)
    assert result.energy.p_values.loc[10, "P90"] == pytest.approx(
        gross * 0.855 * (1 - 1.2816 * sigma), rel=1e-3
    )
    assert [loss["group"] for loss in low["losses"]] == ["wakes", "availability"]
    assert high["gross_annual_mwh"] > 1.07 * low["gross_annual_mwh"]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"station": [LONG, LONG]}, "name' of its own"),
        ({"station": [LONG | {"neighbour": "long"}]}, "other station"),
        ({"turbines": [{"turbine": "MM92/2050", "station": "lng"}]}, "long"),
        ({"energy": {"losses": {"wakes": 6}}}, "0.03 is 3 %"),
        ({"reference": [{"name": "none"}]}, "either a 'path'"),
    ],
)
def test_a_wrong_project_is_refused(keys, cause):
    with pytest.raises(lw.InputError, match=cause):
        assess(LONG, **keys)


def test_the_sample_project_is_written_twice_and_repeats(cli, tmp_path):
    done = cli("assess", FARM / "project.toml", "--out", tmp_path, "--json", "--client", "<b>=A&B")
    printed = json.loads(done.stdout)
    assert [station["name"] for station in printed["stations"]] == ["North mast", "South mast"]
    assert (
        json.loads((tmp_path / "South_mast" / "result.json").read_text()) == printed["stations"][1]
    )
    word = docx.Document(tmp_path / "report.docx")
    styles = [(paragraph.style.name, paragraph.text) for paragraph in word.paragraphs]
    assert ("Heading 1", "Scope") in styles
    captions = [text for style, text in styles if style == "Caption"]
    assert sum(text.startswith("Figure") for text in captions) == len(word.inline_shapes) > 10
    body = styles[: styles.index(("Heading 1", "Appendix: assumptions and inputs"))]
    assert ".parquet" not in str(body) and word.tables[0].cell(0, 1).text == "<b>=A&B"

    again = lw.rerun(tmp_path)
    assert again.energy.annual_mwh == pytest.approx(printed["energy"]["net_annual_mwh"])
    (tmp_path / "North_mast" / "long_term.csv").write_text("edited")
    lw.write(again, tmp_path, report="none")
    assert (tmp_path / "North_mast" / "long_term.earlier.csv").read_text() == "edited"
    written = tomllib.loads((tmp_path / "settings.toml").read_text("utf-8"))["written"]
    assert (
        "South_mast/fit.json" in written and not (tmp_path / "South_mast" / "scaled.csv").exists()
    )

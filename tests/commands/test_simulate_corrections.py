"""Stations, saved fits and production, on synthetic data whose truth is known."""

import numpy as np
import pandas as pd
import pytest
from fleet_cases import E82, FARM, hours, merra, said, table, wind

import longwind as lw
from longwind.commands.simulate.report import document, terminal_text
from longwind.power import find_turbine
from longwind.power.fleet import calibration
from longwind.power.fleet.meter import Meter, ProductionSource
from longwind.power.fleet.plants import Plant, TurbineGroup
from longwind.power.fleet.settings import Wakes

INDEX = hours("2018-11", "2021")
WIND = wind(INDEX)
PLAIN = pd.Series(5 * E82(WIND), INDEX)
TRUE = pd.Series(5 * E82(0.8 * WIND + 0.5), INDEX)
SHORT = slice("2020-01-01", "2020-04-30")


@pytest.fixture(scope="module")
def weather(tmp_path_factory):
    path = tmp_path_factory.mktemp("weather") / "w.csv"
    return table(path, speed_100m=WIND, speed_10m=WIND * 10**-0.2)


@pytest.fixture
def run(weather, tmp_path):
    def simulate(columns, rules=None, **tables):
        production = {"path": table(tmp_path / "p.csv", **columns)} | (rules or {})
        return lw.simulate({"weather": weather, "farm": FARM, "production": production} | tables)

    return simulate


def scores(result, sample, scale, key="relative_rmse"):
    rows = result.statistics.query("sample == @sample and scale == @scale")
    return rows.set_index("variant")[key]


def test_production_alone_gives_four_variants_and_the_true_wind(run):
    result = run({"power_kw": TRUE["2020":]})
    assert list(result.power) == ["none", "speed", "power", "both"]
    np.testing.assert_allclose(result.power["both"], TRUE, atol=0.5)
    monthly = result.power["power"]["2020":].resample("MS").sum()
    np.testing.assert_allclose(monthly, TRUE["2020":].resample("MS").sum())
    held = scores(result, "held-out", "day")
    assert held["speed"] < 1e-4 < held["power"] < held["none"]
    assert result.checks[0].long_term.annual_mwh == pytest.approx(TRUE.mean() * 8.766, rel=1e-3)


def test_held_out_scores_have_not_seen_their_weeks(run):
    odd = INDEX.isocalendar()["week"].to_numpy(dtype=int) % 2 == 1
    result = run({"power_kw": (PLAIN * np.where(odd, 0.9, 0.6))["2020":]})
    assert scores(result, "held-out", "hour", "ratio")["power"] == pytest.approx(1.5)
    assert scores(result, "fitted", "hour", "ratio")["power"] == pytest.approx(1)
    assert "even weeks" in result.checks[0].labels["held-out"]
    half = run({"power_kw": TRUE[odd]["2020":]})
    assert scores(half, "held-out", "day", "n")["both"] > 75


def test_a_fit_period_limits_the_delivered_factors(run):
    measured = PLAIN * np.where(INDEX.year == 2019, 0.9, 0.6)
    result = run({"power_kw": measured}, correction={"fit_period": [2019, 2019], "speed": False})
    np.testing.assert_allclose(result.power["power"], 0.9 * PLAIN)
    assert scores(result, "held-out", "month", "ratio")["power"] == pytest.approx(1.5)


@pytest.mark.parametrize(("stamp", "shift"), [("start", 0), ("end", 1)])
@pytest.mark.parametrize(("unit", "scale"), [("MS", "month"), ("D", "day")])
def test_local_totals_of_months_and_days(run, stamp, shift, unit, scale):
    totals = TRUE.tz_convert("Pacific/Auckland").resample(unit).sum()[1:-1] / 1000
    totals.index = totals.index.tz_localize(None).shift(shift, unit)
    rules = {"unit": "MWh", "tz": "Pacific/Auckland", "stamp": stamp}
    result = run({"energy": totals}, rules)
    assert scores(result, "fitted", scale, "n")["both"] == len(totals)
    assert scores(result, "fitted", scale)["both"] < 1e-4
    assert scores(result, "fitted", "hour").empty
    assert not scores(result, "held-out", scale).empty


@pytest.mark.parametrize(
    ("heading", "form"),
    [
        ("month", "%Y-%m"),
        ("period", "%Y%m"),
        ("date", "%m/%Y"),
        ("month", "%B %Y"),
        ("month", "%b-%y"),
        ("Year;Month", "%Y;%m"),
        ("Month;Year", "%b;%Y"),
    ],
)
def test_totals_named_by_their_month_alone(weather, tmp_path, heading, form):
    totals = (0.9 * PLAIN).tz_convert("Europe/Berlin")["2019-11":"2020-03"].resample("MS").sum()
    rows = [f"{month:{form}};{kwh:.3f};ok".replace(".", ",") for month, kwh in totals.items()]
    path = tmp_path / "p.csv"
    path.write_text("\n".join([f"{heading};Energy [kWh];Remark", *reversed(rows)]), "utf-8")
    production = {"path": path, "tz": "Europe/Berlin"}
    result = lw.simulate({"weather": weather, "farm": FARM, "production": production})
    assert result.checks[0].monthly_factors["power"] == pytest.approx(
        [0.9] * 3 + [1] * 7 + [0.9] * 2
    )
    assert not said(result, "read.coarse_step")


def test_one_year_of_monthly_totals_cannot_be_held_out(run):
    result = run({"energy_mwh": TRUE["2020":].resample("MS").sum() / 1000})
    assert list(result.checks[0].samples) == ["fitted"]
    assert said(result, "production.none_held_out")


def test_quarter_hours_of_energy_across_both_clock_changes(run):
    quarters = PLAIN["2020":].resample("15min").ffill().tz_convert("Europe/Vienna") / 4
    result = run({"meter": quarters}, {"unit": "kWh", "tz": "Europe/Vienna"}, preset="M")
    assert list(result.power) == ["none"]
    assert scores(result, "held-out", "hour", "n")["none"] == 8783
    assert scores(result, "held-out", "hour")["none"] < 1e-9


def test_local_timestamps_repeated_hours_and_duplicates(tmp_path):
    def read(zone, *rows):
        (tmp_path / "p.csv").write_text("\n".join(["time,power_kw", *rows]), "utf-8")
        rules = ProductionSource.parse({"path": "p.csv", "tz": zone}, tmp_path, "test")
        meter = Meter(rules, [Plant(name="A", groups=(group,), wakes=Wakes())], [])
        found = pd.Series(meter.power, pd.to_datetime(meter.starts).strftime("%d %H"))
        return found.dropna().to_dict()

    group = TurbineGroup(find_turbine("E-82/2000"), 5, 100)
    rows = [
        f"2007-10-04 {hour}:00,{kw}" for hour, kw in ((17, 1), (18, 2), (18, 2), (19, 3), (19, 4))
    ]
    rows += ["2007-10-04 20:00,5", "2007-10-04 24:00,6"]
    assert read("Pacific/Auckland", *rows) == {"04 04": 1, "04 05": 2, "04 07": 5, "04 11": 6}
    rows = [f"2012-10-28 0{hour}:00,{kw}" for kw, hour in enumerate((1, 2, 2, 3))]
    assert read("Europe/Vienna", *rows) == {"27 23": 0, "28 00": 1, "28 01": 2, "28 02": 3}


def test_exclusions_by_date_row_and_file(run, tmp_path):
    measured = PLAIN[SHORT].copy()
    measured.iloc[:100] = measured["2020-02-01":"2020-02-10"] = measured["2020-03-05"] = 0
    assert said(run({"power_kw": measured}), "production.outage", "2020-01-01")
    (tmp_path / "x.csv").write_text("start,stop\n2020-03-05,2020-03-05\n", "utf-8")
    rules = {"exclude": [["2020-02-01", "2020-02-10"]], "exclude_rows": [[1, 100]]}
    result = run({"power_kw": measured}, rules | {"exclusions": tmp_path / "x.csv"})
    assert result.checks[0].counts == {"excluded": 100 + 11 * 24}
    np.testing.assert_allclose(result.power["power"], PLAIN)
    assert said(result, "fleet.unfitted_months", "May, Jun")


def test_recorded_curtailment_does_not_enter_the_factors(run):
    share = np.resize([1, 0.5, 0, 1], len(PLAIN[SHORT]))
    real = 0.9 * PLAIN[SHORT]
    for rules, extra in (("permitted", share), ("withheld", real * (1 - share))):
        result = run({"power_kw": real * share, "c": extra}, {rules: "c", "unit": "kW"})
        assert result.checks[0].monthly_factors["power"][:4] == pytest.approx([0.9] * 4, abs=1e-4)


def test_a_wrong_clock_or_unit_is_noticed(run):
    assert said(
        run({"power_kw": TRUE[SHORT].shift(2, "h")}), "production.time_shift", "+120 minutes"
    )
    assert said(run({"p": TRUE[SHORT] / 1000}, {"unit": "kW"}), "production.far_from_simulation")
    with pytest.raises(lw.InputError, match="exceed the capacity"):
        run({"p": TRUE[SHORT]}, {"unit": "MW"})
    with pytest.raises(lw.InputError, match="'unit' is missing"):
        run({"p": TRUE[SHORT]})
    with pytest.raises(lw.InputError, match="share no valid step"):
        run({"power_kw": TRUE[SHORT].shift(-1000, "D")})


def test_a_cap_holds_power_at_the_capacity(run):
    measured = {"power_kw": (1.3 * PLAIN[SHORT]).clip(upper=10000)}
    assert said(run(measured), "fleet.far_above_capacity", "correction.cap")
    assert run(measured, correction={"cap": True}).power["both"].max() == 10000


def test_turbine_records_give_the_farm_and_its_wakes(run):
    speed = WIND[SHORT]
    west = np.arange(len(speed)) % 48 < 24
    free, direction = pd.Series(E82(speed), speed.index), np.where(west, 280, 100)
    status = (np.arange(len(speed)) == 7) * 99 + 1
    columns = {"a": free * np.where(west, 1, 0.8), "b": free * np.where(west, 0.8, 1)}
    columns |= {"v": speed, "d": direction, "status": status}
    shared = {"speed": "v", "direction": "d", "status": "status"}
    turbines = [{"power": "a", "upwind": [270], **shared}, {"power": "b", "upwind": [90], **shared}]
    rules = {"turbine": turbines, "unit": "kW", "error_codes": [100]}
    result = run(columns, rules, farm=FARM | {"count": 2}, wakes={"power_curve": "measured"})
    assert result.checks[0].counts == {"error status": 2}
    assert result.checks[0].wake_curve["efficiency"][4:12].to_numpy() == pytest.approx(0.9)
    assert scores(result, "fitted", "hour", "ratio")["none"] == pytest.approx(1, abs=0.002)
    with pytest.raises(lw.InputError, match="lists 2 turbines, but 5"):
        run(columns, rules)


def test_sigma_is_fitted(run, weather):
    fleet = {"weather": weather, "farm": FARM, "smoothing": {"method": "constant", "sigma": 1.4}}
    measured = lw.simulate(fleet).power["none"][SHORT]
    result = run(
        {"power_kw": measured}, smoothing={"method": "constant", "sigma": "fit"}, preset="M"
    )
    assert said(result, "fleet.sigma", "σ = 1.40")
    assert list(result.checks[0].samples) == ["fitted"]


def test_each_production_corrects_its_own_plants(weather, tmp_path, monkeypatch):
    monkeypatch.setattr(calibration, "_SAMPLE_VALUES", 4000)
    late = {"name": "B", "region": "South", "commissioned": "2020-03-01"}
    farms = [FARM, FARM | late, FARM | {"name": "C", "region": "South"}, FARM | {"name": "D"}]
    south = TRUE * (1 + (INDEX >= "2020-03-01"))
    productions = [
        {"path": table(tmp_path / "a.csv", power_kw=PLAIN), "of": "A"},
        {"path": table(tmp_path / "s.csv", power_kw=south), "of": "South"},
    ]
    result = lw.simulate({"weather": weather, "farm": farms, "production": productions})
    np.testing.assert_allclose(result.power["both"], 2 * PLAIN + south, atol=1)
    np.testing.assert_allclose(result.regions["South"], south, atol=1)
    assert result.checks[1].long_term.annual_mwh == pytest.approx(2 * TRUE.mean() * 8.766, rel=1e-3)
    assert said(result, "production.uncovered", "'D'")
    assert "South" in terminal_text(result)


def test_alternatives_are_scored_on_shared_steps(run, tmp_path):
    halves = WIND["2020-02":"2020-03"].resample("30min").ffill()
    other = {"name": "other", "weather": table(tmp_path / "o.csv", speed_100m=0.8 * halves + 0.5)}
    losses = {"name": "losses", "wakes": {"efficiency": 0.5}}
    rows = run({"power_kw": TRUE[SHORT]}, alternative=[other, losses]).alternatives
    rows = rows[rows["scale"] == "hour"].set_index("variant")
    assert set(rows["n"]) == {60 * 24 - 1}
    assert rows["ratio"]["other"] == pytest.approx(1)
    assert rows["ratio"]["losses"] == pytest.approx(rows["ratio"]["As configured"] / 2)


@pytest.fixture(scope="module")
def stationed(tmp_path_factory):
    """Three plants on a grid: by a good station, by a bad one, and far from all."""
    folder, speed = tmp_path_factory.mktemp("stations"), WIND["2020":]
    factor = 0.8 + 0.1 * np.sin(speed.index.hour.to_numpy()) + 0.01 * speed.index.month.to_numpy()
    upper = speed.to_numpy()[:, None, None]
    table(folder / "good.csv", speed=0.75 * speed * factor)
    table(folder / "bad.csv", speed=wind(speed.index, 1))
    (folder / "list.csv").write_text(
        "name,path,latitude,longitude,region\n=bad,bad.csv,50.5,10,N\nidle,good.csv,50.5,10.6,N\n",
        "utf-8",
    )
    places = {"A": (50.05, 10), "B": (50.45, 10), "C": (50, 10.6)}
    fleet = {
        "weather": merra(folder / "MERRA2.nc4", speed.index, upper, 0.75 * upper),
        "farm": [
            FARM | {"name": name, "hub_height": 50, "latitude": y, "longitude": x, "region": name}
            for name, (y, x) in places.items()
        ],
        "station": {"path": folder / "good.csv", "name": "good", "latitude": 50, "longitude": 10},
        "stations": {"table": folder / "list.csv", "max_distance_km": 30},
    }
    truth = pd.Series(5 * E82(speed * factor) + 10 * E82(speed), speed.index)
    production = {"path": table(folder / "p.csv", power_kw=0.9 * truth)}
    alternative = [{"name": "<b>wakes", "wakes": {"wind_curve": "dena-mean"}}]
    return fleet, truth, lw.simulate(fleet | {"production": production, "alternative": alternative})


def test_stations_correct_only_the_plants_that_accept_them(stationed):
    _, truth, result = stationed
    assert list(result.plants["decision"]) == ["accepted", "low correlation", "too far"]
    np.testing.assert_allclose(result.power["speed"], truth, atol=0.05)
    np.testing.assert_allclose(result.power["both"], 0.9 * truth, atol=0.05)
    assert result.stations["r_after"][0] == pytest.approx(1)
    assert said(result, "fleet.uncorrected_wind", "'B', 'C'")


def test_stored_factors_serve_a_run_without_the_measurements(stationed, tmp_path):
    fleet, _, result = stationed
    lw.write(result, tmp_path, report="html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert all(words in page for words in ("low correlation", "even weeks", "&lt;b&gt;wakes"))
    bare = {**fleet, "station": [], "correction": {"factors": tmp_path / "factors.json"}}
    again = lw.simulate(bare)
    pd.testing.assert_frame_equal(again.power, result.power)
    assert not said(again, "fleet.factors_mismatch")
    assert said(
        lw.simulate(bare | {"wakes": {"efficiency": 0.9}}), "fleet.factors_mismatch", "of wakes"
    )


def test_the_fit_that_correct_writes_gives_its_long_term_wind(weather, tmp_path):
    site = table(tmp_path / "m.csv", speed_100m=0.8 * WIND[SHORT] + 0.5)
    corrected = lw.correct(site=site, reference=weather, method="linear", shift=0)
    lw.write(corrected, tmp_path / "mast", report="none")
    result = lw.simulate({"weather": weather, "farm": FARM | {"fit": tmp_path / "mast/fit.json"}})
    np.testing.assert_allclose(result.power["speed"], TRUE, atol=0.5)


def test_the_report_says_what_is_fitted_and_what_the_energy_includes(run, weather):
    def words(result):
        blocks = [block for section in document(result).sections for block in section.blocks]
        return " ".join(str(getattr(b, "text", getattr(b, "items", ""))) for b in blocks)

    fitted = words(run({"power_kw": PLAIN[SHORT] / 1.25}))
    assert "not fitted, the uncorrected simulation errs by +25.0\xa0% in energy" in fitted
    assert "includes their losses" in fitted
    plain = words(lw.simulate({"weather": weather, "farm": FARM}))
    assert "before wake losses" in plain
    assert "not compared with production" in plain


@pytest.mark.parametrize("level", [10, 100])
def test_a_saved_fit_reads_its_own_level_and_is_carried_to_the_hub(weather, tmp_path, level):
    mast = lw.read(table(tmp_path / "m.csv", speed_60m=0.7 * WIND[SHORT] + 0.4))
    model = lw.make_estimator("variance-ratio")
    model.fit(site=mast, reference=lw.read(weather, height=level)).save(tmp_path / "fit.json")
    for exponent, fit in ((0.2, {}), (0.1, {"exponent": 0.1})):
        farm = FARM | {"fit": {"path": tmp_path / "fit.json", **fit}}
        result = lw.simulate({"weather": weather, "farm": farm})
        expected = 5 * E82((0.7 * WIND + 0.4) * (100 / 60) ** exponent)
        np.testing.assert_allclose(result.power["speed"], expected, atol=0.01)
    other = {"weather": table(tmp_path / "o.csv", speed_50m=WIND[SHORT]), "farm": FARM}
    with pytest.raises(lw.InputError, match=f"fitted on wind at {level} m"):
        lw.simulate(other | {"correction": {"fit": tmp_path / "fit.json"}})
    fit = {"path": tmp_path / "fit.json", "references": [weather]}
    result = lw.simulate(other | {"correction": {"fit": fit}})
    expected = 5 * E82((0.7 * WIND[SHORT] + 0.4) * (100 / 60) ** (1 / 7))
    np.testing.assert_allclose(result.power["speed"], expected, atol=0.01)
    assert said(result, "height.mast_shear_assumed", "60 m")

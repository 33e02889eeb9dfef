import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import longwind as lw

FARM = Path(__file__).parents[2] / "sample_data" / "la_haute_borne"
LOST = ["lost_to_downtime_mwh", "lost_to_curtailment_mwh"]


@pytest.fixture(scope="module")
def era5():
    return pd.read_parquet(FARM / "era5.parquet").set_index("time").iloc[:, 0].to_frame("speed")


@pytest.fixture(scope="module")
def power(era5):
    """A synthetic farm's hourly power in all twenty years, by a curve that is not the index's."""
    return pd.Series(np.interp(1.2 * era5["speed"], [3, 6, 12], [0, 600, 4000]), era5.index)


@pytest.fixture
def meter(power):
    months = power["2013":"2014"].resample("MS").sum() / 1000
    return pd.DataFrame({"month": months.index.strftime("%Y-%m"), "net_mwh": months.to_numpy()})


def codes(result):
    return {message.code for message in result.messages if message.level == "warning"}


def test_a_known_farm_is_recovered_whatever_the_references_level(era5, power, meter):
    result = lw.operational(production=meter, reference=era5)
    assert result.net_annual_mwh == pytest.approx(power.mean() * 8.766, rel=0.01)
    assert not codes(result)
    low = lw.operational(production=meter, reference=era5 * 0.5)
    assert low.net_annual_mwh == pytest.approx(result.net_annual_mwh, rel=1e-3)


def test_hourly_power_with_gaps_gives_what_its_months_give(era5, power, meter):
    hours = power["2013":"2014"].to_frame("power_kw")
    hours = hours[(hours["power_kw"] < 3000) | (hours.index.day > 15)]
    fine, monthly = (lw.operational(production=p, reference=era5) for p in (hours, meter))
    assert fine.net_annual_mwh == pytest.approx(monthly.net_annual_mwh, rel=0.015)


def test_recorded_losses_are_added_back_and_expected_ones_taken_off(era5, meter):
    whole = lw.operational(production=meter, reference=era5).net_annual_mwh
    lost = meter["net_mwh"] * np.where(meter.index == 3, 0.8, 0.01)
    table = meter.assign(net_mwh=meter["net_mwh"] - lost, down=lost)
    result = lw.operational(production=table, reference=era5, lost="down")
    assert result.net_annual_mwh == pytest.approx(whole * (1 - lost.sum() / meter["net_mwh"].sum()))
    stated = lw.operational(production=table, reference=era5, lost="down", expected_loss=0.03)
    assert stated.net_annual_mwh == pytest.approx(0.97 * whole)


def test_unrecorded_outages_are_named_and_left_out(era5, meter):
    whole = lw.operational(production=meter, reference=era5).net_annual_mwh
    meter.loc[[1, 8, 14], "net_mwh"] *= [0.6, 0, 0.3]
    result = lw.operational(production=meter, reference=era5)
    assert result.net_annual_mwh == pytest.approx(whole, rel=0.005)
    assert list(np.flatnonzero(~result.months["used"])) == [1, 8, 14]
    assert all(month in result.warnings[0] for month in ("2013-02", "2013-09", "2014-03"))


def test_a_farm_that_grew_is_warned_of(era5, meter):
    meter.loc[12:, "net_mwh"] *= 1.3
    assert "production.change" in codes(lw.operational(production=meter, reference=era5))


def test_a_reference_with_a_step_is_found(era5, meter):
    stepped = era5.mul(np.where(era5.index.year < 2010, 1.12, 1), axis=0)
    assert "reference.step" in codes(lw.operational(production=meter, reference=stepped))
    assert "reference.disagree" in codes(
        lw.operational(production=meter, reference=[era5, stepped])
    )


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda table: table[:3], "needs 4"),
        (lambda table: table.assign(month=table["month"].str.replace("201", "198")), "0 month"),
        (lambda table: table.rename(columns={"net_mwh": "net"}), "names no unit"),
        (lambda table: table.assign(other_mwh=1.0), "2 columns"),
    ],
)
def test_unusable_production_is_refused(era5, meter, change, cause):
    with pytest.raises(lw.InputError, match=cause):
        lw.operational(production=change(meter), reference=era5)


@pytest.mark.parametrize("names", [["era5"], ["merra2"], ["era5", "merra2"]])
def test_la_haute_borne_agrees_with_openoa(names):
    references = [FARM / f"{name}.parquet" for name in names]
    result = lw.operational(production=FARM / "meter.csv", reference=references, lost=LOST)
    assert result.net_annual_mwh == pytest.approx(12_300, rel=0.035)
    assert result.p_values.loc[1, "sigma"] == pytest.approx(0.096, abs=0.02)
    assert result.months["used"].all()


def test_the_files_are_written_and_the_run_repeats(tmp_path):
    result = lw.operational(production=FARM / "meter.csv", reference=FARM / "era5.parquet")
    lw.write(result, tmp_path)
    stored = json.loads((tmp_path / "result.json").read_text())
    assert [row["years"] for row in stored["p_values"]] == [1, 10, 20]
    assert lw.rerun(tmp_path).net_annual_mwh == stored["net_annual_mwh"]
    assert len(pd.read_csv(tmp_path / "months.csv")) == 24

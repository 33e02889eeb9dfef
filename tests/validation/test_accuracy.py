"""Accuracy and coverage against a reanalysis, on La Haute Borne's two measured years."""

import tomllib
from pathlib import Path

import pytest

import longwind as lw

FARM = Path(__file__).parents[2] / "sample_data" / "la_haute_borne"
METHODS = [
    *("auto", "linear", "variance-ratio"),
    {"name": "auto", "label": "no slow gain", "slow_gain": 0},
    {"name": "auto", "label": "no damping", "seasonal_damping": 0},
]


@pytest.fixture(scope="module")
def scores():
    references = {"era5": {"stamp": "instant"}, "merra2": {}}
    sites = [
        {
            "name": name,
            "measured": FARM / "R80711.parquet",
            "reference": [{"path": FARM / f"{name}.parquet", **reading}],
        }
        for name, reading in references.items()
    ]
    study = {"methods": METHODS, "months": [3, 6], "spacing": 1, "site": sites}
    return lw.compare(study, workers=1).summary.set_index(["months", "method"])


@pytest.mark.parametrize("months", [3, 6])
def test_auto_beats_the_plain_lines_and_its_own_parts(scores, months):
    errors = scores.loc[months]
    assert errors["speed_mae"].idxmin() == errors["energy_mae"].idxmin() == "auto"
    assert errors["speed_mae"].is_unique
    plain = errors.loc[["linear", "variance-ratio"], "speed_mae"].min()
    assert errors.loc["auto", "speed_mae"] < 0.9 * plain


def test_the_interval_holds_about_nine_outcomes_in_ten(scores):
    assert 0.85 <= scores.xs("auto", level="method")["interval_coverage"].mean() <= 0.95


def test_simulate_leads_with_the_variant_that_does_best_in_another_year():
    result = lw.simulate(FARM / "fleet.toml", workers=1)
    assert (result.variant, result.best_variant) == ("both", "speed")
    held = result.statistics.query("sample == 'held-out' and scale == 'day'").set_index("variant")
    assert held.loc[["speed", "both"], "relative_rmse"].tolist() == pytest.approx(
        [0.34, 0.42], abs=0.01
    )
    fleet = tomllib.loads((FARM / "fleet.toml").read_text()) | {"correction": {"shrink": 0.5}}
    for table in "weather", "production":
        fleet[table]["path"] = FARM / fleet[table]["path"]
    shrunk = lw.simulate(fleet, workers=1)
    before, after = (r.checks[0].monthly_factors["both"] for r in (result, shrunk))
    assert after.std() == pytest.approx(before.std() / 2)
    scored = shrunk.statistics.query("sample == 'held-out' and scale == 'day'").set_index("variant")
    assert scored.loc["both", "rmse"] < held.loc["both", "rmse"]

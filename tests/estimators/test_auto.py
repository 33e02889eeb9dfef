"""What auto does beyond the contract, and its accuracy on real stations."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from synthetic_wind import reference_wind, site_wind

import longwind as lw

REFERENCE = reference_wind("2010", "2020")
YEARS = (REFERENCE.index.year - 2014.5).to_numpy()


def predicted(site, reference=REFERENCE, **settings):
    model = lw.make_estimator("auto", **settings).fit(site=site, reference=reference)
    return model.predict(reference)["speed"]


def test_an_exact_relation_is_left_alone_even_from_one_season():
    other = REFERENCE.assign(speed=(REFERENCE["speed"] * (1 - 0.01 * YEARS)).round())
    site = other.assign(speed=1.2 * other["speed"] + 0.5)
    assert predicted(station(site.loc["2019-01":"2019-03"]), station(other)).to_numpy() == approx(
        site["speed"], abs=0.01
    )


def test_daily_and_yearly_cycles_of_the_site_s_own_are_learnt():
    index = REFERENCE.index
    truth = site_wind(REFERENCE, scatter=0.05)["speed"] * (
        1 + 0.06 * np.sin(2 * np.pi * index.day_of_year / 365)
    )
    truth += 0.6 * (1 + np.cos(2 * np.pi * (index.hour - 14) / 24))
    speed = predicted(truth.loc["2013-10":"2015-03"].to_frame("speed"))
    for key in (index.month, index.hour):
        assert speed.groupby(key).mean().to_numpy() == approx(truth.groupby(key).mean(), rel=0.02)


def station(frame, height=10):
    return lw.WindSeries.from_frame(frame, kind="station", height=height)


def test_part_of_a_station_s_trend_is_taken_as_its_drift_only_if_both_are_stated_stations():
    truth = site_wind(REFERENCE, scatter=0.25).loc["2019"]
    falling = REFERENCE.assign(speed=(REFERENCE["speed"] * (1 - 0.02 * YEARS)).round())
    both = station(truth), station(falling)
    change = predicted(*both).mean() / predicted(*both, trend_share=0).mean() - 1
    assert change == approx(-0.3 * 0.02 * 4.5, abs=0.008)
    assert (falling["speed"] == 0).mean() > 0.001
    for unstated in ((truth, both[1]), (both[0], falling), (station(truth, None), both[1])):
        assert predicted(*unstated).equals(predicted(*unstated, trend_share=0))
    model = lw.make_estimator("auto").fit(site=truth, reference=falling)
    assert [message.code for message in model.messages_] == ["fit.no_allowances"]


def test_the_seasonal_allowance_is_for_low_stations_only_and_is_declared():
    daily = 1 + 0.2 * np.cos(2 * np.pi * (REFERENCE.index.hour - 14) / 24)
    spring = (site_wind(REFERENCE, scatter=0.25)["speed"] * daily).loc["2015-03":"2015-05"]
    low, other = station(spring.to_frame("speed")), station(REFERENCE)
    assert predicted(low, other).mean() < 0.97 * predicted(low, other, seasonal_bias=0).mean()
    for pair in (
        (replace(low, height=80), other),
        (replace(low, kind=None), other),
        (low, REFERENCE),
    ):
        assert predicted(*pair).equals(predicted(*pair, seasonal_bias=0))
    assert any("seasonal_bias=0" in note for note in lw.correct(site=low, reference=other).notes)


@pytest.mark.parametrize(("references", "speed", "energy"), [(1, 1.13, 2.02), (3, 1.017, 1.818)])
def test_it_beats_windkit_on_knmi_and_its_interval_holds(real_data, references, speed, energy):
    """The limits are windkit 2.2.0's best at 12 months, and 0.9 of it for three references."""
    rows = pd.read_csv(real_data / "knmi" / "sites.csv").to_numpy()[:, : 1 + references]
    stated = {"kind": "station", "height": 10}
    files = [[{"path": real_data / "knmi" / f"{n}.parquet", **stated} for n in row] for row in rows]
    sites = [{"measured": site, "reference": rest} for site, *rest in files]
    errors = lw.compare({"methods": ["auto"], "site": sites}, workers=1).errors
    errors = errors[errors["method"] == "auto"]
    assert len(errors) == 191
    assert 100 * errors["speed_error"].abs().mean() <= speed
    assert 100 * errors["energy_error"].abs().mean() <= energy
    assert 0.85 <= (errors["speed_error"].abs() <= 1.645 * errors["sigma"]).mean() <= 0.95

"""Gross energy, the long run, and production corrected by the wind index."""

import numpy as np
import pandas as pd
import pytest

from longwind import InputError
from longwind.core.series import Channel, Record
from longwind.power import PowerCurve, Turbine, find_turbine, long_term_production
from longwind.power.energy import gross_energy, site_density
from longwind.power.long_run import installed_capacity, summarise_long_run

E82 = find_turbine("E-82/2000")


def hours(first, last):
    return pd.date_range(first, last, freq="h", tz="UTC", inclusive="left")


def record(*channels):
    table = pd.DataFrame(
        {c.name: values for c, values in channels}, hours("2020", "2020-01-01 02:00")
    )
    kept = tuple(channel for channel, _ in channels)
    return Record(table=table, channels=kept, step=pd.Timedelta("1h"), source="s", format="f")


def test_a_steady_wind():
    wind = pd.DataFrame({"speed": 10.0}, hours("2020", "2021"))
    found = gross_energy(wind, E82)
    assert (found.annual_mwh, found.capacity_factor) == pytest.approx((1.58 * 8766, 0.79))
    thin = gross_energy(wind, E82, np.where(np.arange(len(wind)) % 2, 1.1, np.nan))
    assert (thin.annual_mwh, thin.mean_density) == pytest.approx((1.3831 * 8766, 1.1), rel=1e-5)
    with pytest.raises(InputError, match="implausible"):
        gross_energy(wind, E82, 1225)


def test_a_second_winter_does_not_tilt_the_energy_and_a_square_has_sensitivity_two():
    index = hours("2018-10", "2020-04")
    wind = pd.DataFrame({"speed": np.where(index.month.isin(range(4, 10)), 6.0, 10.0)}, index)
    speed = np.arange(0, 20, 0.01)
    found = gross_energy(
        wind, Turbine(name="square", curve=PowerCurve(speed, speed**2), nameplate=400)
    )
    assert found.annual_mwh == pytest.approx((183 * 36 + 182.25 * 100) * 24 / 1000)
    assert found.sensitivity == pytest.approx(2)


def test_site_density():
    warmth = Channel("t", "temperature", 2), [283.15, 10]
    weight = Channel("p", "pressure"), [101000, 101000]
    np.testing.assert_allclose(site_density(record(warmth, weight), 100), [1.23002, np.nan], 1e-5)
    assert site_density(record(warmth), 100) is site_density(None, 100) is None
    low, high = (Channel("a", "density", 10), [1.2] * 2), (Channel("b", "density", 80), [1.13] * 2)
    assert site_density(record(low, high), 100).iloc[0] == pytest.approx(1.11)
    # The standard atmosphere has 1.2133 kg/m³ at 100 m.
    one = site_density(record((Channel("a", "density", 0), [1.225] * 2)), 100)
    assert one.iloc[0] == pytest.approx(1.2133, abs=1e-3)


def test_capacity_counts_from_the_start_of_the_day():
    index = hours("2019-12-31", "2020-03-02")
    dates = [pd.Timestamp("2020-01-01"), pd.Timestamp("2020-03-01"), pd.Timestamp("2030")]
    capacity = pd.Series(installed_capacity(index, [10, 5, 99], dates), index)
    stamps = ["2019-12-31 23:00", "2020-01-01 00:00", "2020-02-29 23:00", "2020-03-01 00:00"]
    assert [capacity[stamp] for stamp in stamps] == [0, 10, 10, 15]


def test_the_yearly_mean_divides_by_the_true_length():
    index = hours("1980", "2016-11")
    power = pd.Series(783e9 / len(index), index)
    run = summarise_long_run(power)
    assert (run.total_mwh / 1e6, run.annual_mwh / 1e6) == pytest.approx((783, 21.26), abs=0.005)
    extremes = summarise_long_run(power.mask(index.year == 1990, power * 0.99)).extremes()
    assert extremes["lowest_year"]["period"] == "1990"
    assert extremes["lowest_month"]["period"] == "1990-02"


def test_the_wind_index_finds_the_long_term_of_a_windy_year():
    index = hours("2005", "2017")
    speed = (
        7 * np.random.default_rng(0).weibull(2, len(index)) * np.where(index.year == 2016, 1.2, 1)
    )
    speed *= 1 + 0.2 * np.cos(2 * np.pi * index.month.to_numpy() / 12)
    power = pd.Series(5 * E82.curve(speed), index)
    months = power["2016":].resample("MS").sum() / 1000
    truth = power.mean() * 8.766
    found = long_term_production(months, pd.DataFrame({"speed": speed}, index), E82)
    assert found.measured_annual_mwh > 1.3 * truth
    assert list(found.forms.values()) == pytest.approx([truth] * 3, rel=1e-3)
    assert found.warnings == ()
    short = long_term_production(months[:2], pd.DataFrame({"speed": speed}, index)["2015":])
    facts = {message.code: message.fact for message in short.messages}
    assert "2 of the 12" in facts["production.part_year"]
    assert "2.0 years" in facts["production.short_weather"]

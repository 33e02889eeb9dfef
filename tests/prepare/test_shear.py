import numpy as np
import pytest
from synthetic_mast import mast, prepare, spoilt, warned, wind

from longwind.core.directions import sector_of
from longwind.core.errors import InputError

INDEX, SPEED, DIRECTION = wind(365, start="2019-05-01")


def profile(exponent, *heights):
    """The speeds at these heights, `SPEED` being that at 50 m."""
    return {f"Spd{height}": SPEED * (height / 50) ** exponent for height in heights}


def test_shear_by_sector_and_time_of_day_is_recovered():
    exponent = 0.1 + 0.01 * sector_of(DIRECTION) + 0.15 * (INDEX.hour.to_numpy() < 6)
    site = prepare(mast(INDEX, **profile(exponent, 80, 60, 40), Dir78=DIRECTION), hub_height=110)
    assert site.series.speed == pytest.approx(profile(exponent, 110)["Spd110"], rel=2e-3)
    assert (site.series.height, site.measured_height) == (110, 80)
    assert site.shear.heights == (40, 60, 80)
    assert site.shear.table.loc[90, 3] == pytest.approx(0.28, abs=2e-3)
    assert not warned(site)


def test_monthly_shear_follows_the_calendar_when_data_start_in_may():
    exponent = np.where(INDEX.month == 5, 0.1, 0.3)
    site = prepare(mast(INDEX, **profile(exponent, 50, 25), Dir48=DIRECTION), hub_height=100)
    assert 8 * site.series.speed[:4000] / SPEED[:4000] == pytest.approx(8.57, abs=0.01)
    assert 8 * site.series.speed[-4000:] / SPEED[-4000:] == pytest.approx(9.85, abs=0.01)


def test_steps_without_a_direction_or_a_lower_speed_are_carried_too():
    speeds = profile(0.2, 80, 40)
    speeds["Spd40"][:5000] = np.nan
    series = mast(INDEX, **speeds, Dir78=spoilt(DIRECTION, slice(3000, 9000), np.nan))
    assert prepare(series, hub_height=100).series.speed == pytest.approx(SPEED * 2**0.2)


def test_a_lidar_starts_from_the_height_nearest_the_hub():
    speeds = profile(0.0, 200) | profile(0.2, 120, 100, 80, 60) | profile(0.5, 20)
    site = prepare(mast(INDEX, **speeds), hub_height=105)
    assert site.anemometers == ("Spd100",)
    assert site.shear.exponent == pytest.approx(0.2)
    at_hub = prepare(mast(INDEX, **speeds), hub_height=100)
    assert (at_hub.shear, at_hub.height_uncertainty, at_hub.series.height) == (None, 0, 100)
    assert prepare(mast(INDEX, **speeds, alone=True), hub_height=100).measured_height == 200


def test_a_distant_height_serves_when_there_is_no_other():
    site = prepare(mast(INDEX, **profile(0.125, 100, 10)), hub_height=150)
    assert site.shear.exponent == pytest.approx(0.125)


def test_a_stated_exponent_wins_and_is_less_certain():
    series = mast(INDEX, **profile(0.3, 80, 40))
    stated, measured = prepare(series, hub_height=100, shear=0), prepare(series, hub_height=100)
    assert np.array_equal(stated.series.speed, series.speed)
    assert stated.to_dict()["shear"]["assumed"]
    assert stated.height_uncertainty == pytest.approx(0.0223, abs=1e-4)
    assert measured.height_uncertainty == pytest.approx(0.0100, abs=1e-4)


def test_doubtful_extrapolation_is_a_warning():
    site = prepare(mast(INDEX, **profile(-0.1, 60, 40)), hub_height=120)
    assert list(warned(site)) == ["height.shear_unusual", "height.far_from_hub"]


@pytest.mark.parametrize(
    ("columns", "remedy"),
    [
        (profile(0.2, 80), "shear="),
        (profile(0.2, 80, 76), "shear="),
        ({"Spd": SPEED}, "height="),
    ],
)
def test_without_two_heights_a_hub_height_is_refused(columns, remedy):
    with pytest.raises(InputError, match=remedy):
        prepare(mast(INDEX, **columns), hub_height=100)

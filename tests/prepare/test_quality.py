from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from synthetic_mast import mast, prepare, removed, spoilt, warned, wind

from longwind.core.errors import InputError
from longwind.core.series import as_series
from longwind.prepare.pairing import average
from longwind.prepare.quality import clean_series

INDEX, SPEED, DIRECTION = wind()
WINDY = int(np.argmax(pd.Series(SPEED).rolling(72).min().fillna(0))) - 71
WARM = 283 + 2 * np.sin(np.arange(len(INDEX)) / 144 * 2 * np.pi)


@pytest.mark.parametrize("step", ["1min", "10min", "1h", "6h", "1D"])
@pytest.mark.parametrize(("unit", "angle"), [(0.001, 0.1), (0.1, 1), (0.514, 10), (1, 22.5)])
def test_sound_data_is_left_alone_at_any_step_and_resolution(step, unit, angle):
    index, speed, direction = wind(20 if step == "1min" else 300, step)
    series = mast(index, Spd=np.round(speed / unit) * unit, Dir=np.round(direction / angle) * angle)
    clean, counts = clean_series(series)
    assert counts == {"range": 0, "stuck": 0, "zeros": 0, "spikes": 0}
    assert clean is series


def test_the_limits_of_a_range_are_valid():
    speed = spoilt(SPEED, [10, 20, 30], [-0.1, 999, np.inf])
    direction = spoilt(DIRECTION, [10, 20, 30, 40], [0, 360, -1, 361])
    assert removed(prepare(mast(INDEX, Spd=speed, Dir=direction))) == {
        ("range", "Spd"): 3,
        ("range", "Dir"): 2,
    }


def test_directions_below_one_degree_are_kept():
    site = prepare(mast(INDEX[:2], Spd=[5, 5], Dir=[0.2, 90]))
    assert average(site.series, pd.Timedelta("20min")).direction == pytest.approx([45.1])


@pytest.mark.parametrize(("step", "hours"), [("1min", 2), ("10min", 5), ("1h", 12), ("1D", 240)])
def test_a_stuck_sensor_is_found_at_any_step(step, hours):
    index, speed, direction = wind(5 if step == "1min" else 400, step)
    rows = slice(100, 100 + pd.Timedelta(hours=hours) // pd.Timedelta(step))
    site = prepare(mast(index, Spd=spoilt(speed, rows, 6.123), Dir=spoilt(direction, rows, 12.34)))
    size = rows.stop - rows.start
    assert removed(site) == {("stuck", "Spd"): size, ("stuck", "Dir"): size}


def test_holes_do_not_hide_a_stuck_sensor():
    speed = spoilt(spoilt(SPEED, slice(100, 400), 6.1), slice(100, 400, 3), np.nan)
    assert removed(prepare(mast(INDEX, Spd=speed))) == {("stuck", "Spd"): 200}


@pytest.mark.parametrize(("hours", "found"), [(30, False), (72, True)])
def test_whole_numbers_may_repeat_for_longer(hours, found):
    index, speed, _ = wind(400, "1h")
    # The record turns from whole numbers to fine ones halfway.
    speed = np.where(np.arange(len(index)) < 5000, speed.round(), speed)
    clean, _ = clean_series(mast(index, Spd=spoilt(speed, slice(100, 100 + hours), 4)))
    assert np.isnan(clean.speed[100:130]).all() == found


def test_values_written_several_times_are_not_stuck():
    assert not removed(prepare(mast(INDEX, Spd=np.repeat(SPEED[::18], 18))))


@pytest.mark.parametrize("reading", [0.0, 0.215, np.resize([0.2, 0.3, 0.25], 300)])
def test_a_dead_anemometer_is_found_whatever_its_offset(reading):
    site = prepare(mast(INDEX, Spd=spoilt(SPEED, slice(100, 400), reading)))
    assert removed(site) == {("zeros", "Spd"): 300}


def test_a_calm_night_is_kept_and_a_sudden_dropout_is_not():
    night = SPEED * np.clip(np.abs(np.arange(len(SPEED)) - 3000) / 20 - 2, 0, 1)
    assert not removed(prepare(mast(INDEX, Spd=night)))
    dropout = spoilt(SPEED, slice(WINDY + 5, WINDY + 8), 0)
    assert removed(prepare(mast(INDEX, Spd=dropout))) == {("zeros", "Spd"): 3}


def test_a_station_with_many_long_calms_keeps_them():
    index, speed, _ = wind(600, "1h")
    sheltered = np.where(speed < 9, 0, (speed - 8).round())
    assert clean_series(mast(index, Spd=sheltered))[1]["zeros"] == 0


def test_spikes_go_and_storms_stay():
    spiky = spoilt(SPEED, [100, 200, 201], [45, 60, 61])
    assert removed(prepare(mast(INDEX, Spd=spiky))) == {("spikes", "Spd"): 3}
    cyclone = SPEED + 50 * np.exp(-(((np.arange(len(SPEED)) - 500) / 6) ** 2))
    squall = spoilt(np.minimum(SPEED, 6 + SPEED / 100), [300, 301], [22, 20])
    assert not removed(prepare(mast(INDEX, Spd=cyclone)))
    assert not removed(prepare(mast(INDEX, Spd=squall)))


def test_a_spike_that_other_heights_share_is_a_squall_unless_the_number_is_the_same():
    gust = spoilt(SPEED, 100, 40)
    assert not removed(prepare(mast(INDEX, Spd80=gust, Spd40=0.9 * gust)))
    glitch = prepare(mast(INDEX, Spd80=gust, Spd40=spoilt(0.9 * SPEED, 100, 40)))
    assert removed(glitch) == {("spikes", "Spd80"): 1, ("spikes", "Spd40"): 1}


def frozen_vane(rows, temperature):
    deviation = spoilt(np.full(len(INDEX), 7.0), rows, 0.1)
    cold = spoilt(WARM, rows, temperature)
    return mast(INDEX, Spd80=SPEED, Dir78=DIRECTION, Dir78Std=deviation, T2=cold)


def test_a_vane_that_stands_still_in_a_cold_wind_is_icing():
    rows = slice(WINDY, WINDY + 18)
    # Three hours, and an hour on either side.
    assert removed(prepare(frozen_vane(rows, 272))) == {
        ("icing", "Spd80"): 30,
        ("icing", "Dir78"): 30,
    }
    assert not removed(prepare(frozen_vane(rows, 283)))


def test_a_vane_frozen_for_days_leaves_the_speed_with_a_warning():
    site = prepare(frozen_vane(slice(1000, 1432), 265))
    assert removed(site) == {("icing", "Dir78"): 432}
    assert "kept for 72 hours" in warned(site)["sensor.possibly_iced"]


def test_a_cold_calm_is_not_icing():
    calm = SPEED * np.clip(np.abs(np.arange(len(SPEED)) - 3000) / 20 - 1, 0, 1)
    deviation = np.where(calm < 1, 0.0, 7.0)
    series = mast(INDEX, Spd80=calm, Dir78=DIRECTION, Dir78Std=deviation, T2=WARM - 20)
    assert not removed(prepare(series))
    resting = spoilt(DIRECTION, calm < 1, 98.2)
    site = prepare(mast(INDEX, Spd80=calm, Dir78=resting, T2=WARM - 20))
    assert np.array_equal(site.series.speed, calm)


def test_a_twin_that_drags_is_removed_and_the_other_stands_in():
    rows = slice(WINDY, WINDY + 72)
    site = prepare(mast(INDEX, Spd80N=spoilt(SPEED, rows, 0.3 * SPEED[rows]), Spd80S=SPEED))
    assert removed(site) == {("mismatch", "Spd80N"): 72}
    assert site.series.speed == pytest.approx(SPEED)


def test_other_heights_tell_which_twin_is_wrong():
    rows = slice(WINDY, WINDY + 72)
    racing = spoilt(SPEED, rows, 2.5 * SPEED[rows])
    site = prepare(mast(INDEX, Spd80N=SPEED, Spd80S=racing, Spd60=0.95 * SPEED))
    assert removed(site) == {("mismatch", "Spd80S"): 72}


def test_rules_can_be_switched_off_and_much_removal_is_a_warning():
    series = mast(INDEX, Spd=spoilt(SPEED, slice(0, 864), 0))
    assert "removed 10 % of Spd" in warned(prepare(series))["sensor.much_removed"]
    assert "removed 10 % of Spd" in warned(clean_series(series)[0])["sensor.much_removed"]
    kept = prepare(series, skip_checks="zeros")
    assert set(kept.removed["rule"]) == {"range", "stuck", "spikes"}
    assert np.array_equal(kept.series.speed, series.speed)
    assert prepare(series, skip_checks="all").removed.empty


def test_a_site_with_nothing_left_is_refused():
    with pytest.raises(InputError, match=r"zeros 8,640.*skip_checks="):
        prepare(mast(INDEX, Spd=0 * SPEED))


@given(st.lists(st.sampled_from([np.nan, -1, 0, 0.2, 3, 3.1, 9, 40, 400]), min_size=1, max_size=60))
def test_every_loss_is_counted_and_nothing_else_changes(values):
    speed = np.array([*values, 5.0])
    series = mast(INDEX[: len(speed)], Spd=speed)
    clean, counts = clean_series(series)
    kept = ~np.isnan(clean.speed)
    assert sum(counts.values()) == np.count_nonzero(~np.isnan(speed) & ~kept)
    assert np.array_equal(clean.speed[kept], speed[kept])
    assert np.array_equal(series.speed, speed, equal_nan=True)


def test_real_stations_and_reanalysis_lose_nothing(real_data):
    paths = [*real_data.glob("knmi/*.parquet"), real_data / "era5_north_sea_100m.parquet"]
    assert len(paths) == 27
    for path in paths:
        series = replace(as_series(pd.read_parquet(path)), source=path.name)
        assert not removed(prepare(series)), path.name


def test_a_stuck_vane_is_a_fault_of_direction():
    index, speed, direction = wind()
    site = prepare(mast(index, Spd=speed, Dir=spoilt(direction, slice(1000, 2000), 200)))
    assert list(warned(site)) == ["direction.much_removed"]

from dataclasses import replace

import numpy as np
import pytest
from synthetic_mast import mast, prepare, spoilt, warned, wind

from longwind.core.directions import wrap
from longwind.core.errors import InputError
from longwind.core.series import as_series

INDEX, SPEED, DIRECTION = wind(120)
GAP = slice(2000, 4000)


def shadowed(bearing):
    """The speed on a boom, which loses a fifth behind the tower."""
    return SPEED * np.where(np.abs(wrap(DIRECTION - bearing - 180)) < 15, 0.8, 1.0)


@pytest.mark.parametrize(
    "names", [("Spd80N", "Spd80S"), ("Spd80A", "Spd80B"), ("Spd80S", "Spd80N")]
)
def test_tower_shadow_is_avoided_with_right_missing_or_wrong_bearings(names):
    booms = dict(zip(names, [shadowed(0), shadowed(180)], strict=True))
    site = prepare(mast(INDEX, **booms, Dir78=DIRECTION))
    assert site.series.speed == pytest.approx(SPEED)
    assert site.anemometers == names
    assert f"{names[0]} from 165–195°" in site.messages[0]
    assert not warned(site)


def test_bearings_decide_where_the_data_are_too_few():
    site = prepare(mast(INDEX[:3], Spd80N=[7.5, 8, 8], Spd80S=[8, 7.5, 8.2], Dir78=[180, 0, 90]))
    assert site.series.speed == pytest.approx([8, 8, 8.1])


def test_a_twin_fills_gaps_without_its_shadow():
    north = spoilt(shadowed(0), GAP, np.nan)
    site = prepare(mast(INDEX, Spd80N=north, Spd80S=shadowed(180), Dir78=DIRECTION))
    assert site.series.speed == pytest.approx(SPEED)
    assert "filled 2,000" in site.messages[0]


def test_losing_a_twin_makes_no_step():
    site = prepare(mast(INDEX, Spd80N=SPEED, Spd80S=spoilt(1.04 * SPEED, GAP, np.nan)))
    assert site.series.speed == pytest.approx(1.02 * SPEED)
    assert "+4.0 %" in warned(site)["sensor.twins_differ"]


def test_a_sensor_follows_its_forerunner():
    old, new = spoilt(SPEED, slice(5000, None), np.nan), spoilt(SPEED, slice(5000), np.nan)
    assert prepare(mast(INDEX, Spd80A=old, Spd80B=new)).series.speed == pytest.approx(SPEED)


def test_twins_that_drift_apart_are_reported():
    worn = spoilt(SPEED, slice(-3000, None), 0.9 * SPEED[-3000:])
    assert "sensor.twins_drift" in warned(prepare(mast(INDEX, Spd80N=SPEED, Spd80S=worn)))


@pytest.mark.parametrize("other", [wind(120, seed=1)[1], 1.94 * SPEED, 0.03 * SPEED])
def test_another_quantity_at_the_same_height_is_no_twin(other):
    site = prepare(mast(INDEX, Spd80A=SPEED, Spd80B=other), skip_checks="zeros")
    assert np.array_equal(site.series.speed, SPEED)
    assert "sensor.not_a_twin" in warned(site)


def test_a_named_column_is_used_alone():
    north = spoilt(shadowed(0), GAP, np.nan)
    site = prepare(mast(INDEX, Spd80N=north, Spd80S=SPEED, Dir78=DIRECTION, alone=True))
    assert np.array_equal(site.series.speed, north, equal_nan=True)


def test_a_stuck_vane_is_filled_from_another_turned_to_match():
    series = mast(
        INDEX, Spd80=SPEED, Dir78=spoilt(DIRECTION, GAP, 200.5), Dir38=(DIRECTION - 7) % 360
    )
    assert wrap(prepare(series).series.direction - DIRECTION) == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("other", "code"), [((DIRECTION + 180) % 360, "differ"), (wind(120, seed=1)[2], "unrelated")]
)
def test_vanes_that_disagree_are_reported(other, code):
    site = prepare(mast(INDEX, Spd80=SPEED, Dir78=DIRECTION, Dir58=other))
    assert list(warned(site)) == [f"direction.vanes_{code}"]


def test_calibration_and_vane_offset():
    series = mast(INDEX[:3], Spd80=[0, 5, 10], Dir78=[355, 10, 999])
    site = prepare(series, calibration={"spd80": [1.1, -0.2]}, vane_offset=10)
    assert site.series.speed == pytest.approx([0, 5.3, 10.8])
    assert site.series.direction == pytest.approx([5, 20, np.nan], nan_ok=True)
    assert list(series.speed) == [0, 5, 10]
    assert prepare(series, vane_offset={"Dir78": -20}).series.direction[1] == 350
    with pytest.raises(InputError, match="Did you mean 'Spd80'"):
        prepare(series, calibration={"Spd8": [1, 0]})


class TestTheFrameHasTheLastWord:
    series = mast(INDEX, Spd80N=shadowed(0), Spd80S=shadowed(180), Dir78=DIRECTION, Dir38=DIRECTION)

    def prepared(self, frame):
        return prepare(replace(self.series, frame=frame)).series

    def test_cut(self):
        assert self.prepared(self.series.frame[3000:]).speed == pytest.approx(SPEED[3000:])

    def test_scaled(self):
        frame = self.series.frame.assign(speed=1.05 * SPEED)
        assert np.array_equal(self.prepared(frame).speed, 1.05 * SPEED)

    def test_blanked(self):
        frame = self.series.frame.copy()
        frame.iloc[GAP] = np.nan
        assert self.prepared(frame).frame.equals(frame)

    def test_shifted(self):
        frame = self.series.frame.shift(freq="1h")
        assert self.prepared(frame).frame.equals(frame)

    def test_north_written_as_zero_is_no_change(self):
        logged = spoilt(spoilt(DIRECTION, 5, 360), GAP, np.nan)
        series = mast(INDEX, Spd80=SPEED, Dir78=logged, Dir38=DIRECTION)
        site = prepare(replace(series, frame=series.frame.assign(direction=logged % 360)))
        assert not np.isnan(site.series.direction).any()

    def test_without_a_record(self):
        site = prepare(as_series(self.series.frame))
        assert site.series.frame.equals(self.series.frame)
        assert site.to_dict()["measured_height"] is None

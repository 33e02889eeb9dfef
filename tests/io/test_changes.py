"""Records in which the unit, step, zone, height or sensor changes."""

import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import longwind as lw
from longwind.io.options import Source
from longwind.io.production import read_production


def codes(series):
    return [message.code for message in series.messages]


def spans(*parts, start="2020-01-01"):
    """Interval starts and lengths [min] for so many rows at each step."""
    lengths = np.concatenate([np.full(rows, minutes) for rows, minutes in parts])
    return pd.Timestamp(start) + pd.to_timedelta(np.cumsum(lengths) - lengths, "min"), lengths


@given(st.integers(24, 90), st.integers(24, 90), st.booleans(), st.sampled_from(["start", "end"]))
def test_all_of_a_record_whose_step_changes_is_used(coarse, fine, reverse, stamp):
    starts, lengths = spans(*[(coarse, 60), (6 * fine, 10)][:: -1 if reverse else 1])
    speed = 4.0 + starts.hour % 5
    stamps = starts + pd.to_timedelta(lengths * (stamp == "end"), "min")
    series = lw.read(
        pd.DataFrame(
            {"ws": speed, "wd": 355 + starts.minute % 20 - 360 * (starts.minute % 20 > 0)}, stamps
        ),
        stamp=stamp,
    )
    assert series.index[0] == starts[0].tz_localize("UTC")
    assert len(series.frame) * series.step == pd.Timedelta(hours=coarse + fine)
    assert series.speed == approx(4 + series.index.hour.to_numpy() % 5)
    assert ((series.direction > 350) | (series.direction < 10)).all()


@pytest.mark.parametrize("hours", [30, 200])
def test_energy_is_added_up_and_power_is_averaged_when_the_step_changes(hours):
    starts, lengths = spans((hours, 60), (400, 15))
    table = pd.DataFrame({"energy_kwh": 2.0 * lengths, "power_kw": 120.0}, starts)
    frame = read_production(Source(path=table)).frame
    assert frame["energy_kwh"].sum() == approx(120 * (hours + 100))
    assert (frame["power_kw"] == 120).all()


def test_a_unit_in_a_column_of_its_own(read):
    series = read(
        "time,Height,Height_Units(meters;feet),Speed,Speed_Units(mph;kph),Temp,Temp_Units(F;C)\n"
        "2020-01-01 00:00,33,feet,36,kph,50,F\n2020-01-01 01:00,33,feet,10,mps,10,C\n"
    )
    assert series.speed == approx([10, 10])
    assert series.record.table["Temp"].to_numpy() == approx([283.15, 283.15])
    assert series.height == approx(10.06)


def test_civil_time_that_the_cells_name_with_the_hour_that_spring_skips(tmp_path):
    clock = pd.date_range("2023-03-26", periods=6, freq="h")
    rows = [
        f"{t:%d.%m.%Y %H:%M} - {t + clock.freq:%d.%m.%Y %H:%M} (CET/CEST),{'7' * (t.hour != 2)}"
        for t in clock
    ]
    (path := tmp_path / "zone.csv").write_text('"MTU","Wind [MW]"\n' + "\n".join(rows) + "\n")
    frame = read_production(Source(path=path)).frame.dropna()
    assert frame.index.equals(
        pd.date_range("2023-03-25 23:00", periods=5, freq="h", tz="UTC").as_unit("ns")
    )
    assert read_production(Source(path=path, tz="UTC")).frame.index[0].hour == 0


def test_dwd_s_ten_minute_data_are_in_cet_before_2000(read, stamps):
    text = "STATIONS_ID;MESS_DATUM;FF_10;DD_10;eor\n" + "".join(
        f"1;{stamp};5.0;90;eor\n" for stamp in (199912311000, 199912311010, 200001011000)
    )
    assert stamps(read(text))[::2] == ["1999-12-31 08:50", "2000-01-01 09:50"]
    assert stamps(read(text, tz="UTC"))[0] == "1999-12-31 09:50"


def test_a_dwd_zip_states_its_own_periods_in_cet(tmp_path, stamps):
    about = "Stations_ID;Von_Datum;Bis_Datum;Stationsname;Parameter;Beschreibung;Zusatz-Info;eor;\n"
    about += "1;19700101;20030831;A;F;Mittel;Stundenwerte in MEZ;eor;\n"
    about += "1;20030901;20200101;A;F;Mittel;Stundenwerte in UTC;eor;\n"
    rows = "".join(f"1;{stamp};5.0;90;eor\n" for stamp in (2003083110, 2003083111, 2003090110))
    with zipfile.ZipFile(path := tmp_path / "ff.zip", "w") as archive:
        archive.writestr("Metadaten_Parameter_ff_stunde_00001.txt", about)
        archive.writestr("produkt_ff_stunde_00001.txt", "STATIONS_ID;MESS_DATUM;F;D;eor\n" + rows)
    assert stamps(lw.read(path))[::2] == ["2003-08-31 08:00", "2003-09-01 09:00"]


HOURS = pd.date_range("2020-01-01", periods=6, freq="h")
EARLY = {"date_from": "2020-01-01T00:00:00", "date_to": "2020-01-01T02:59:00"}
LATE = {"date_from": "2020-01-01T03:00:00", "date_to": None}


def point(height, *configurations, column="a", kind="wind_speed", **more):
    configs = [
        own
        | {
            "column_name": [
                {
                    "column_name": column,
                    "statistic_type_id": "avg",
                    "is_ignored": own.get("ignored"),
                }
            ]
        }
        for own in configurations or [{}]
    ]
    about = {"name": f"{kind} {height}", "measurement_type_id": kind, "height_m": height}
    return about | {"logger_measurement_config": configs} | more


def described(*points, loggers=(), **options):
    location = {"measurement_point": list(points), "logger_main_config": list(loggers)}
    table = pd.DataFrame({"a": [10.0, 11, 12, 13, 14, 15], "b": 7.0}, HOURS)
    return lw.read(table, metadata={"measurement_location": [location]}, **options)


def test_each_configuration_has_its_own_unit():
    series = described(
        point(80, EARLY | {"measurement_units_id": "mph"}, LATE | {"measurement_units_id": "m/s"})
    )
    assert series.speed == approx([4.4704, 4.91744, 5.36448, 13, 14, 15])
    assert described(point(80, {"measurement_units_id": "mm/s"})).speed[0] == approx(0.01)


@pytest.mark.parametrize(("ignored", "kept"), [(EARLY, LATE), (LATE, EARLY)])
def test_a_column_is_ignored_within_its_dates_only(ignored, kept):
    series = described(point(80, ignored | {"ignored": True}, kept))
    assert np.array_equal(np.isnan(series.speed), (HOURS.hour < 3) == (ignored is EARLY))


def test_a_column_that_is_used_again_at_another_height_is_two_channels():
    points = point(40, EARLY), point(80, LATE)
    np.testing.assert_equal(described(*points, height=80).speed, [np.nan] * 3 + [13, 14, 15])
    np.testing.assert_equal(described(*points, height=40).speed, [10, 11, 12] + [np.nan] * 3)


def test_a_turned_boom_has_no_one_bearing():
    mounts = [EARLY | {"boom_orientation_deg": 0}, LATE | {"boom_orientation_deg": 90}]
    series = described(point(80, mounting_arrangement=mounts))
    assert series.record.channel("a").bearing is None
    assert not np.isnan(series.speed).any()


def test_the_logger_s_offset_holds_within_its_dates():
    loggers = EARLY | {"offset_from_utc_hrs": 2}, LATE | {"offset_from_utc_hrs": 1}
    assert list(described(point(80), loggers=loggers).index.hour) == [22, 23, 0, 2, 3, 4]
    assert list(described(point(80), loggers=loggers, tz="UTC").index.hour) == [0, 1, 2, 3, 4, 5]


def test_motion_corrected_winds_are_preferred_and_another_datum_is_a_warning():
    corrected = point(
        80, column="b", kind="motion_corrected_wind_speed", height_reference_id="sea_floor"
    )
    series = described(point(80), corrected)
    assert series.speed_column == "b"
    assert "read.height_datum" in codes(series)

import json

import numpy as np
import pandas as pd
import pytest

import longwind as lw
from longwind.io.api import read_record
from longwind.io.names import understand
from longwind.io.options import ReadOptions
from longwind.io.select import select

NAN = np.nan


def table(columns):
    frame = pd.DataFrame(columns)
    return frame.set_axis(
        pd.date_range("2020-01-01", periods=len(frame), freq="h", name="time")
    ).to_csv()


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("Spd80mN", ("speed", "mean", 80, 0)),
        ("SPD80MSMAX", ("speed", "max", 80, 180)),
        ("spd80mnstd", ("speed", "std", 80, 0)),
        ("Spd80mNEMin", ("speed", "min", 80, 45)),
        ("ws80min", ("speed", "min", 80, None)),
        ("WS_10min", ("speed", "mean", None, None)),
        ("Wind speed, 10 min mean at 60,5 m", ("speed", "mean", 60.5, None)),
        ("WS_80_315_Avg", ("speed", "mean", 80, 315)),
        ("Ch12_Anem_85.00m_S_SD_m/s", ("speed", "std", 85, 180)),
        ("WSpd 100 ft", ("speed", "mean", 30.48, None)),
        ("Anemometer 2", ("speed", "mean", None, None)),
        ("windgusts_10m (km/h)", ("speed", "max", 10, None)),
        ("Wind speed, standard deviation", ("speed", "std", None, None)),
        ("Maximale Windgeschwindigkeit", ("speed", "max", None, None)),
        ("Tuulen suunta", ("direction", "mean", None, None)),
        ("100m_u_component_of_wind", ("u", "mean", 100, None)),
        ("Vertical Wind Speed (m/s) at 99m", (None, "mean", 99, None)),
        ("Rotor speed", (None, "mean", None, None)),
        ("P (kW)", (None, "mean", None, None)),
        ("Sea level pressure (hPa)", (None, "mean", None, None)),
    ],
)
def test_names(name, expected):
    meaning = understand(name)
    assert (meaning.quantity, meaning.statistic, meaning.height, meaning.bearing) == expected


def test_a_record_in_canonical_units(save):
    columns = {"Spd80mN [kn]": [10, 20], "Spd80mNStd": [1, 2], "Spd80mS [kn]": [9, 19]}
    columns |= {"T2m": [10, -5], "P2m": [1000, 990], "RH2m": [0.5, 0.8], "Battery": [12, 12]}
    record = read_record(save(table(columns)), ReadOptions())
    knot = 1852 / 3600
    np.testing.assert_allclose(record.table.iloc[0], [10 * knot, knot, 9 * knot, 283.15, 1e5, 50])
    assert record.channel("Spd80mNStd").parent == "Spd80mN [kn]"
    assert [channel.bearing for channel in record.find("speed")] == [0, 180]


def test_units_from_the_header_and_the_option(read):
    text = "Speed unit: km/h\n" + table({"speed": [36, 72]})
    assert read(text).speed.tolist() == pytest.approx([10, 20])
    assert read(text, unit="0.1 m/s").speed.tolist() == pytest.approx([3.6, 7.2])
    assert read(table({"speed": [36, 72]})).warnings[0].code == "read.high_mean"
    with pytest.raises(lw.InputError, match="Beaufort"):
        read(table({"Wind (Bft)": [3, 4]}))


def test_codes_and_impossible_values(read):
    series = read(
        table({"speed": [5, -1.5, 99.9, 9999, 0, 7], "dir": [360, 99, 999, 400, -3, 0.2]})
    )
    np.testing.assert_equal(series.speed, [5, NAN, NAN, NAN, 0, 7])
    np.testing.assert_equal(series.direction, [0, 99, NAN, NAN, NAN, 0.2])
    assert series.record.counts == {
        "missing-value codes": 3,
        "impossible speeds taken as missing": 1,
        "impossible directions taken as missing": 2,
    }
    assert len(series.warnings) == 2


def test_99_can_be_a_speed(read):
    assert read(table({"speed (km/h)": [20, 90, 99]})).speed[-1] == pytest.approx(27.5)


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("dir", ["N", "E", "WSW"]),
        ("Richtung", ["N", "O", "WSW"]),
        ("Dirección", ["N", "E", "OSO"]),
        ("dir (rad)", np.radians([0, 90, 247.5])),
    ],
)
def test_spellings_of_directions(read, name, cells):
    assert read(table({"speed": [5] * 3, name: cells})).direction == pytest.approx([0, 90, 247.5])


def test_signed_directions(read):
    assert read(table({"speed": [5] * 3, "dir": [-90, -170, 30]})).direction.tolist() == [
        270,
        190,
        30,
    ]


def test_components(read):
    east, north = [3, -6], [4, 0]
    for series in (
        read(table({"u10": [1, 1], "v10": [1, 1], "u100": east, "v100": north})),
        read(table({"x": east, "y": north}), u="x", v="y"),
    ):
        assert series.speed.tolist() == [5, 6]
        assert series.direction == pytest.approx([216.87, 90], abs=0.01)
    assert read(table({"v_80m": [5, 6], "v_80m_max": [8, 9]})).speed.tolist() == [5, 6]
    with pytest.raises(lw.InputError, match="not both U and V"):
        read(table({"u100": [3, -6, -2]}))


def test_a_gust_is_never_the_mean(read):
    text = table({"Gust 80m": [9, 10], "WS 80m SD": [1, 1]})
    with pytest.raises(lw.InputError, match="only gusts"):
        read(text)
    assert "gust" in read(text, speed="gust 80m").warnings[0]


MAST = {
    "ws_100m": [8, NAN, NAN, 0, 0],
    "ws_80m": [7, 7, 8, 9, 7],
    "ws_40m": [6, 6, 7, 8, 6],
    "wd_78m": [10, 10, 10, 10, 10],
    "wd_58m": [10, 20, 30, 40, 50],
    "wd_20m": [11, 21, 31, 41, 51],
}


def test_the_choice_of_channels(read):
    series = read(table(MAST))
    assert (series.speed_column, series.direction_column, series.alone) == (
        "ws_80m",
        "wd_58m",
        False,
    )
    assert "'ws_80m' at 80 m" in series.notes[0]
    near = select(series.record, ReadOptions(), near_height=30)
    assert (near.speed_column, near.direction_column) == ("ws_40m", "wd_58m")
    named = read(table(MAST), speed="WS_100M", direction="wd_20m")
    assert (named.height, named.direction_column, named.alone) == (100, "wd_20m", True)


def test_the_height_option(read):
    assert read(table(MAST), height=40).speed_column == "ws_40m"
    assert read(table(MAST), height=45, speed="ws_40m").record.channel("ws_40m").height == 45
    assert read(table({"speed": [5, 6]}), height=60).height == 60
    with pytest.raises(lw.InputError, match="only at 100, 80, 40 m"):
        read(table(MAST), height=60)


def test_own_output_reads_back(read, stamps):
    text = "time,speed,direction,measured,reference_speed_100m\n"
    series = read(f"{text}2020-01-01T00:00Z,5.5,10,True,9\n2020-01-01T01:00Z,6.5,,False,9\n")
    assert (series.speed.tolist(), series.warnings) == ([5.5, 6.5], ())
    assert stamps(series)[0] == "2020-01-01 00:00"


def model(**logger):
    def point(name, kind, height, columns):
        entries = [{"column_name": c, "statistic_type_id": s} for c, s in columns.items()]
        return {
            "name": name,
            "measurement_type_id": kind,
            "height_m": height,
            "mounting_arrangement": [{"boom_orientation_deg": 315}],
            "logger_measurement_config": [
                {"measurement_units_id": "knots", "column_name": entries}
            ],
        }

    points = [
        point("top", "wind_speed", 80.1, {"A": "max", "B": "avg"}),
        point("vane", "wind_direction", 76, {"C": "avg"}),
    ]
    place = {"latitude_ddeg": 53.5, "longitude_ddeg": -8, "logger_main_config": [logger]}
    return json.dumps({"measurement_location": [place | {"measurement_point": points}]})


def test_task_43_metadata(save, stamps):
    data = save(table({"A": [15, 16], "B": [10, 11], "C": [90, 100]}))
    metadata = save(model(offset_from_utc_hrs=-5, timestamp_is_end_of_period=True), "m.json")
    for series in (lw.read(data, metadata=metadata), lw.read([data, metadata])):
        assert (series.speed_column, series.direction_column, series.height) == ("B", "C", 80.1)
        assert series.speed[0] == pytest.approx(5.1444, abs=1e-4)
        assert (stamps(series)[0], series.latitude) == ("2020-01-01 04:00", 53.5)
        assert (series.record.channel("A").parent, series.record.channel("B").bearing) == ("B", 315)
        assert series.record.files == (data, metadata)
    assert (
        stamps(lw.read(data, metadata=metadata, tz="UTC", stamp="start"))[0] == "2020-01-01 00:00"
    )


@pytest.mark.parametrize(
    ("metadata", "cause"),
    [("{", "not valid JSON"), ("{}", "measurement_location"), (model(), "describes none")],
)
def test_unusable_metadata(save, metadata, cause):
    with pytest.raises(lw.InputError, match=cause):
        lw.read(save(table({"speed": [5, 6]})), metadata=save(metadata, "m.json"))

"""Tables that invite a wrong series. Each is read rightly, or with a warning that says why not."""

import numpy as np
import pandas as pd
import pytest

import longwind as lw

HOURS = pd.date_range("2021-01-01", periods=12, freq="h", name="time")
SPEED = 5 + np.arange(12) / 4
DIRECTION = 10 + 25.0 * np.arange(12)


def table(columns, stamps=HOURS):
    return pd.DataFrame(columns, index=stamps).to_csv()


@pytest.mark.parametrize(
    ("name", "scale"),
    [
        ("wind_speed_100m (mp/h)", 0.44704),
        ("Speed (m.p.h.)", 0.44704),
        ("windspeedmph", 0.44704),
        ("windspeedkmh", 1 / 3.6),
        ("Windgeschwindigkeit (km/Std)", 1 / 3.6),
        ("Vitesse (nds)", 1852 / 3600),
        ("Velocidade (nós)", 1852 / 3600),
        ("Speed (m/s x10)", 0.1),
    ],
)
def test_spellings_of_a_unit(read, name, scale):
    assert read(table({name: SPEED / scale})).speed == pytest.approx(SPEED)


@pytest.mark.parametrize(
    ("rival", "mean"),
    [
        ("wind_speed_500hPa (m/s)", "wind_speed_80m (m/s)"),
        ("WS_80m Smp", "WS_80m Avg"),
        ("Speed 80m vector", "Speed 80m scalar"),
        ("WS50M_RANGE", "WS50M"),
        ("Sturmböen (m/s)", "Wind (m/s)"),
        ("Windstärke (Bft)", "Windgeschwindigkeit"),
        ("VV", "FF"),
        ("Spd80mNTI", "Spd80mN"),
        ("WG 80m Stdabw", "WG 80m MW"),
        ("WS80 Extreme", "NRG Max40 80m (m/s)"),
    ],
)
def test_a_look_alike_is_neither_the_speed_nor_its_twin(read, rival, mean):
    series = read(table({rival: 1.05 * SPEED, mean: SPEED}))
    assert [channel.name for channel in series.record.find("speed")] == [mean]


def test_a_sample_serves_if_it_is_asked_for_or_alone(read):
    text = table({"WS_80m Smp": SPEED, "WS_80m Avg": SPEED + 1})
    assert read(text, speed="WS_80m Smp").speed == pytest.approx(SPEED)
    assert read(table({"WS_80m Smp": SPEED})).speed == pytest.approx(SPEED)


def test_components_on_pressure_levels_are_passed_over(read):
    series = read(table({"U50M": -SPEED, "V50M": 0.0, "U500": -30.0, "V500": 5.0}))
    assert (series.height, series.speed[0]) == (50, 5)


@pytest.mark.parametrize(
    ("name", "height"),
    [
        ("T12_WindSpeed", None),
        ("M12_Spd80", 80),
        ("Spd100mB", 100),
        ("Windgeschwindigkeit Mastspitze 140m", 140),
        ("Wind Speed, m/s (SEN S/N: 123)", None),
        ("mean_M2T1NXFLX_5_12_4_SPEED", None),
        ("WindSpeed100mh m/s", 100),
        ("lidar98m_Z10_HorizWS", 98),
        ("Standard wind speed 10m", 10),
    ],
)
def test_numbers_that_are_no_heights(read, name, height):
    assert read(table({name: SPEED})).height == height


@pytest.mark.parametrize("form", ["Spd80m{}", "WS_80m{}_Avg", "Speed 80 m{}", "Spd80{}"])
@pytest.mark.parametrize("case", [str, str.upper])
def test_every_boom_letter(read, form, case):
    booms = {"N": 0, "E": 90, "S": 180, "W": 270, "NW": 315, "A": None, "B": None}
    form = case(form).replace("80 M", "80M")
    found = read(table({form.format(boom): SPEED for boom in booms})).record.find("speed")
    assert [(c.height, c.bearing) for c in found] == [(80, bearing) for bearing in booms.values()]


def test_an_elevation_is_no_height(read):
    assert read("Height: 250 m a.s.l.\n" + table({"speed": SPEED})).height is None


@pytest.mark.parametrize(
    ("rival", "vane"),
    [
        ("Vane position 1+2 (°)", "Wind direction (°)"),
        ("WindDir_Relative_Avg", "WindDir_Abs_Avg"),
        ("Wind direction (to)", "Wind direction relative to north"),
        ("Nacelle position (°)", "Wa_avg"),
        ("Azimuth (deg)", "V1 78m (deg)"),
        ("other", "D78"),
    ],
)
def test_angles_that_are_no_wind_directions(read, rival, vane):
    series = read(table({"speed": SPEED, rival: DIRECTION + 5, vane: DIRECTION}))
    assert [channel.name for channel in series.record.find("direction")] == [vane]


def test_unnamed_degrees_must_swing(read):
    assert read(table({"speed": SPEED, "Ba (deg)": SPEED})).direction_column is None


def test_calm_is_a_speed_of_zero(read):
    series = read(table({"speed": ["Calm", *SPEED[1:]], "dir": ["calm", "VRB", *DIRECTION[2:]]}))
    assert (series.speed[0], np.isnan(series.direction).sum(), series.warnings) == (0, 2, ())


def test_a_code_that_the_header_declares(read):
    text = table({"speed": [88.8, *SPEED[1:]]})
    assert np.isnan(read(f"Missing value: 88.8\n{text}").speed).sum() == 1
    assert not np.isnan(read(f"Missing value: 6\n{text}").speed).any()


@pytest.mark.parametrize(
    ("columns", "code"),
    [
        ({"speed (yd/s)": SPEED}, "read.unknown_unit"),
        ({"speed": 0.14}, "sensor.constant"),
        (
            {
                "speed": [77.7] * 5
                + [
                    *SPEED[5:] - 5,
                ]
            },
            "read.possible_code",
        ),
        ({"station": ["A"] * 6 + ["B"] * 6, "speed": SPEED}, "read.mixed_series"),
    ],
)
def test_doubts_are_warnings(read, columns, code):
    assert code in [warning.code for warning in read(table(columns)).warnings]


def test_a_year_in_unnamed_knots_is_doubted(read):
    days = pd.date_range("2021", periods=365, name="time")
    assert "unit=" in read(table({"speed": 14 + np.arange(365) % 3 / 2}, days)).warnings[0]


@pytest.mark.parametrize(
    ("head", "title", "late"),
    [
        ("", "time_utc_plus_1", "1h"),
        ("", "Time (NZST)", "12h"),
        ("UTC+1\n", "time", "1h"),
        ("Offset from UTC (hrs): 2\n", "time", "2h"),
        ("Values are averages over the preceding hour\n", "time", "1h"),
        ("Timestamp: period ending\n", "time", "1h"),
    ],
)
def test_what_the_header_says_of_the_stamps(read, head, title, late):
    series = read(head + table({"speed": SPEED}, (HOURS + pd.Timedelta(late)).rename(title)))
    assert series.index.equals(HOURS.tz_localize("UTC"))


@pytest.mark.parametrize(
    ("head", "title", "suffix"),
    [
        ("", "Time (IST)", ""),
        ("", "time", " CST"),
        ("Times are Eastern Standard Time\n", "time", ""),
        ("Time offset (hrs): -5\n", "time", ""),
    ],
)
def test_a_zone_that_is_not_understood_is_a_warning(read, head, title, suffix):
    text = head + table({"speed": SPEED}, HOURS.strftime(f"%Y-%m-%d %H:%M{suffix}").rename(title))
    assert read(text).warnings[0].code == "read.local_time"
    assert read(text, tz="-6").index[0] == pd.Timestamp("2021-01-01 06:00Z")


@pytest.mark.parametrize(
    "stamps",
    [
        {"time": HOURS.strftime("%y%m%d%H%M")},
        {"year": 2021, "doy": 1 + HOURS.hour / 24},
        {"date": "2021-01-01", "Hour Ending": HOURS.hour + 1},
        {"time": HOURS.floor("6h"), "valid_time": HOURS},
        {"ob_end_time": HOURS.shift(1), "receipt_time": HOURS.shift(64, "min")},
        {"time": HOURS.shift(2), "utc_offset": 2},
    ],
)
def test_stamps_among_look_alikes(read, stamps):
    series = read(pd.DataFrame({**stamps, "speed": SPEED}).to_csv(index=False))
    assert series.index.equals(HOURS.tz_localize("UTC"))


@pytest.mark.parametrize("form", ["%Y-{}-{}", "{1}/{0}/%Y"])
def test_days_and_months_that_a_program_swapped(read, form):
    days = pd.date_range("2021-01-01", periods=90, tz="UTC")
    parts = [("%d", "%m") if day.day <= 12 else ("%m", "%d") for day in days]
    cells = [day.strftime(form.format(*part)) for day, part in zip(days, parts, strict=True)]
    series = read(table({"speed": np.arange(90) / 10}, pd.Index(cells, name="date")))
    assert series.index.equals(days)
    assert series.speed == pytest.approx(np.arange(90) / 10)
    assert "swapped" in series.warnings[0]


@pytest.mark.parametrize("seed", range(5))
def test_rows_out_of_order_are_not_taken_for_swapped(read, seed):
    days = pd.date_range("2021-01-01", periods=90, name="date")
    blocks = np.split(np.arange(90), 90 if seed == 0 else 6)
    rows = np.concatenate(np.random.default_rng(seed).permutation(blocks))
    series = read(table({"speed": rows / 10}, days[rows]))
    assert (series.speed.tolist(), series.warnings) == ((np.arange(90) / 10).tolist(), ())


def test_dates_in_two_orders_are_refused(read):
    days = pd.date_range("2021-01-01", periods=60)
    cells = [*days[:31].strftime("%d/%m/%Y"), *days[31:].strftime("%m/%d/%Y")]
    with pytest.raises(lw.InputError, match="day first and others month first"):
        read(table({"speed": np.arange(60) / 10}, pd.Index(cells, name="date")))


def test_a_table_without_wind_is_left_out_of_a_folder(save, tmp_path):
    save(table({"speed": SPEED}), "buoy/wind.csv")
    save(table({"swh": SPEED}), "buoy/waves.csv")
    series = lw.read(tmp_path / "buoy")
    assert series.speed == pytest.approx(SPEED)
    assert "waves.csv has no column" in series.warnings[0]


def test_every_remark_names_its_source(read, sample_data):
    text = table({"ws80 (kn)": [-999, -3, "ice", *SPEED[3:]], "ws60": SPEED})
    grid = lw.read(sample_data / "synthetic/grid.nc", at=(57.3, 12.05), tz="+1")
    for series in (read(f"Time zone: UTC+1\n{text}"), read(text), grid):
        assert series.warnings
        assert all(series.source in remark for remark in (*series.notes, *series.warnings))

"""Kinds of file that were once misread or refused, with synthetic numbers, and the real ones."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import longwind as lw
from longwind.io.options import Source
from longwind.io.production import read_production
from longwind.io.register import RegisterSource, read_register
from longwind.power import find_turbine

ROWS = "2020-01-01 00:00,5\n2020-01-01 01:00,6\n2020-01-01 02:00,7\n"


@pytest.fixture
def file(tmp_path):
    def write(text, name="table.csv", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return write


def register(path, **options):
    messages = []
    return read_register(RegisterSource(path=path, **options), "UTC", messages), messages


@given(
    st.lists(st.integers(1000, 999_999), min_size=2, max_size=5),
    st.sampled_from(",."),
    st.sampled_from(";\t"),
)
def test_thousands_are_never_read_a_thousand_times_too_small(
    tmp_path_factory, sizes, mark, separator
):
    path = tmp_path_factory.mktemp("register") / "plants.csv"
    rows = [
        f"name{separator}capacity_kw",
        *(f"A{separator}{size:,}".replace(",", mark) for size in sizes),
    ]
    path.write_text("\n".join(rows) + "\n")
    with pytest.raises(lw.InputError, match="thousands separator"):
        register(path)
    assert list(register(path, decimal=".,".replace(mark, ""))[0]["capacity"]) == sizes


def test_commas_between_the_columns_or_a_decimal_elsewhere_settle_thousands(file):
    assert (
        register(file('name,capacity_kw\nA,"120,000"\nB,"230,000"\n'))[0]["capacity"].sum() == 350e3
    )
    assert (
        register(file("name;capacity_kw;hub height\nA;120.000;78,5\n"))[0]["capacity"].sum()
        == 120e3
    )
    months = read_production(Source(path=file('month,MWh\n2020-01,"14,891"\n2020-02,"9,020"\n')))
    assert list(months.frame["MWh"]) == [14891, 9020]
    with pytest.raises(lw.InputError, match="thousands separator"):
        read_production(Source(path=file("time;kWh\n2020-01-01;14.891\n2020-01-02;9.020\n")))


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("gbk", ["张北风电场", "酒泉"]),
        ("cp932", ["青山高原ウインドファーム", "郡山"]),
        ("cp949", ["태백풍력", "영양"]),
        ("cp1251", ["Кочубеевская", "Адыгея"]),
        ("cp1252", ["Højen", "Müritz Süd"]),
    ],
)
def test_a_register_s_encoding_is_guessed_and_noted(file, encoding, names):
    table, messages = register(
        file("name,count\n" + "".join(f"{n},3\n" for n in names), encoding=encoding)
    )
    assert list(table["name"]) == names
    assert encoding in messages[0].fact


def test_months_as_a_spreadsheet_s_day_numbers(file):
    months = read_production(Source(path=file("Month,MWh\n43101,5\n43132,6\n43160,7\n")))
    assert list(months.frame.index.strftime("%Y-%m")) == ["2018-01", "2018-02", "2018-03"]


def test_a_format_s_hourly_convention_is_not_its_days(read, stamps):
    legend = "wdsp: - Mean Wind Speed (knot)\nsmd_wd: - Soil Moisture Deficits(mm) well drained\n\n"
    series = read(legend + "date,ind,wdsp,smd_wd\n01-jan-1942,0,10,3\n02-jan-1942,0,12,200\n")
    assert stamps(series)[0] == "1942-01-01 00:00"
    assert series.direction_column is None


def test_jma_s_flags_and_compass_words(file):
    text = (
        "ダウンロードした時刻：2026/05/04 12:44:59\n\n,羽田,羽田,羽田,羽田,羽田\n年月日時"
        + ",風速(m/s)" * 5
        + "\n"
        ",,,風向,風向,\n,,品質情報,,品質情報,均質番号\n2020/1/1 1:00:00,12.0,8,北北西,8,1\n"
        "2020/1/1 2:00:00,3.0,2,東,8,1\n2020/1/1 3:00:00,0.1,8,静穏,8,1\n"
    )
    series = lw.read(file(text, encoding="cp932"))
    np.testing.assert_equal(series.speed, [12, np.nan, 0.1])
    np.testing.assert_equal(series.direction, [337.5, 90, np.nan])
    assert series.index[0] == pd.Timestamp("2019-12-31 16:00", tz="UTC")
    assert len(series.record.find("speed")) == 1


def test_a_channel_that_is_not_used_is_no_speed(read):
    series = read(
        "time,Ch1_Anem_40m_Avg_m/s,Ch2_NotUsed_80m_Avg_m/s\n" + ROWS.replace("\n", ",9\n")
    )
    assert list(series.speed) == [5, 6, 7]


@pytest.mark.parametrize(
    ("head", "first"),
    [
        ("End of Period\n", "2019-12-31 23:00"),
        ("Averaging: End of Period\n", "2019-12-31 23:00"),
        ("End of period: 2021-01-01\n", "2020-01-01 00:00"),
        ("Time zone: UTC+01:10\n", "2019-12-31 22:50"),
        ("A remark\n" * 3100, "2020-01-01 00:00"),
    ],
    ids=range(5),
)
def test_what_stands_above_the_names(head, first, read, stamps):
    assert stamps(read(head + "time,speed\n" + ROWS))[0] == first


def test_nasa_power_s_header_outranks_the_file_s_name_and_its_columns(file):
    head = "-BEGIN HEADER-\nNASA/POWER Hourly Data\nDates: 01/01/2020 through 01/01/2020 in LST\n"
    head += "Location: Latitude 20.2 Longitude 90.1\n-END HEADER-\nYEAR,MO,DY,HR,U50M,V50M\n"
    series = lw.read(file(head + "2020,1,1,6,3,-4\n2020,1,1,7,-3,4\n", "site_utc.csv"))
    assert series.index[0].hour == 0


@pytest.mark.parametrize("separator", ",;")
def test_comments_that_a_spreadsheet_split_and_quoted(separator, read):
    original = (
        "# Renewables.ninja Wind (Point API) - 52.517, 13.389 - Version: 1.1\n"
        "# Units: time in UTC, local_time in Europe/Berlin, electricity in kW, wind_speed in m/s\n"
        '# {"units": {"time": "UTC", "wind_speed": "m/s"}, "params": {"lat": "52.5", "lon": '
        '"13.4", "height": "80", "raw": true}}\ntime,local_time,electricity,wind_speed\n'
        "2014-01-01 00:00,2014-01-01 01:00,0.174,5.5\n2014-01-01 01:00,2014-01-01 02:00,0.18,5.6\n"
    )
    rows, saved = list(csv.reader(original.splitlines())), io.StringIO()
    csv.writer(saved, delimiter=separator).writerows(r + [""] * (6 - len(r)) for r in rows)
    series = read(saved.getvalue())
    assert (series.speed_column, series.height, series.latitude) == ("wind_speed", 80, 52.5)


def test_a_folder_as_people_keep_it(file, tmp_path):
    others = {
        "budget.csv": "item,cost\nmast,90000\nvisits,1200\n",
        "curve.csv": "speed,power_kw\n3,0\n13,2000\n25,2000\n",
        "empty.txt": "",
        "export.csv": "time,speed\n",
        "notes.txt": "Visited on 3 May 2020.\nThe speed sensor was fine, and so was the vane.\n",
        "photo.HEIC": "\0\1\2",
        "slides.pptx": "PK\3\4",
        "unknown.bin": "\1\2\3\4" * 9,
    }
    for name, text in others.items():
        file(text, name)
    file("time,speed\n" + ROWS, "mast_01.csv")
    file("time,speed\n" + ROWS.replace("-01 ", "-02 "), "mast_02.csv")
    series = lw.read(tmp_path)
    assert (len(series.frame), series.source[:11]) == (6, "mast_01.csv")
    assert all(any(name in text for text in series.messages) for name in others)
    file("time,speed\n" + ROWS.replace("2020-01-01", "2020-13-45"), "mast_03.csv")
    with pytest.raises(lw.InputError, match="mast_03"):
        lw.read(tmp_path)


@pytest.mark.parametrize("tides", [0, 2, 8])
def test_rows_of_fixed_width_that_lack_their_last_column(tides, read):
    rows = [f"2000 04 05 {h:02} 323  7.5  9.1" + "  1.25" * (h >= 10 - tides) for h in range(10)]
    assert (
        list(read("YYYY MM DD hh WD   WSPD GST   TIDE\n" + "\n".join(rows) + "\n").speed)
        == [7.5] * 10
    )


@pytest.mark.parametrize("mark", ["1", "X", "True"])
def test_windpro_s_status_holds_for_its_own_height(mark, read):
    times = pd.date_range("2020", periods=30, freq="h")
    head = "Disabled\tTimeStamp\tMeanWindSpeedUID_140.0m\tSampleStatus_140.0m"
    head += "\tMeanWindSpeedUID_40.0m\tSampleStatus_40.0m\n"
    rows = "".join(f"{mark * (n < 20)}\t{t}\t8\t0\t6\t{n % 2}\n" for n, t in enumerate(times))
    assert list(read(head + rows).record.table.count()) == [10, 5]


def test_isd_keeps_one_kind_of_report_and_its_calms(read):
    rows = [
        ("00:00", "12", "090,1,N,0050,1"),
        ("00:00", "15", "100,1,N,0062,1"),
        ("01:00", "12", "999,9,C,9999,9"),
        ("02:00", "12", "090,1,N,0070,1"),
    ]
    text = "".join(f'"1","2020-01-01T{t}:00","FM-{kind}","{wind}","x"\n' for t, kind, wind in rows)
    assert read('"STATION","DATE","REPORT_TYPE","WND","REM"\n' + text).speed == approx([5, 0, 7])


@pytest.mark.parametrize(
    ("names", "sound", "marked"),
    [
        ("wind_speed,wind_speed_Quality_Code", "5", "3"),
        ("wdir,wspd,wspd_source", "metar", "dwd_mosmix"),
    ],
)
def test_values_that_a_source_marks_are_left_out(names, sound, marked, read):
    cells = ",90" * ("wdir" in names) + ",18,"
    series = read(
        f"time,{names}\n2020-01-01 00:00{cells}{sound}\n2020-01-01 01:00{cells}{marked}\n"
    )
    assert list(np.isnan(series.speed)) == [False, True]
    assert "read.marked" in [message.code for message in series.messages]


@pytest.mark.parametrize(("place", "blend"), [("44.04218,-95.19757", True), ("44.0,-95.25", False)])
def test_open_meteo_s_blend_changes_model_in_2017(place, blend, read):
    head = f"latitude,longitude,elevation,utc_offset_seconds,timezone\n{place},438.0,0,GMT\n\n"
    series = read(head + "time,wind_speed_100m (m/s)\n2016-12-31T23:00,5\n2017-01-01T00:00,6\n")
    assert ("reference.blend" in [message.code for message in series.messages]) == blend


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time,speed\n" + ROWS.replace("2020", "1750"), "year 1750"),
        ("year,month,day,speed\n2300,1,1,5\n2300,1,2,6\n", "year 2300"),
        ("LOCATION,Here,,,IWEC,1,52,5,1,2\nDESIGN CONDITIONS,0\n1999,1,1,1,60,5\n", "typical year"),
        ("RW HW MM DD HH t WR WG\n1 2 1 1 1 5.0 90 4.2\n1 2 1 1 2 5.1 90 4.4\n", "typical year"),
        (
            "time,turbine,speed\n" + "".join(ROWS.replace(",", f",T{n},") for n in (1, 2)),
            "for each 'turbine'",
        ),
        ("turbine,2020-01-01,2020-02-01,2020-03-01\nA,5,6,7\nB,5,6,7\n", "Transpose"),
    ],
)
def test_a_refusal_names_the_true_cause(text, cause, read):
    with pytest.raises(lw.InputError, match=cause):
        read(text)


def test_srw_in_half_hours(read):
    series = read("1,a,b,c,2013,35.2,-101.9,0,1,17520\nabout\nSpeed\nm/s\n80\n" + "5\n" * 17520)
    assert (series.step, series.index[-1].month) == (pd.Timedelta("30min"), 12)


def test_every_timestamp_off_the_step_is_counted():
    stamps = pd.date_range("2020", periods=1000, freq="h").to_series()
    stamps.iloc[400:600] += pd.Timedelta("20min")
    assert 200 in lw.read(pd.DataFrame({"ws": 5.0}, stamps.to_numpy())).record.counts.values()


def test_curves_as_makers_write_them(file, tmp_path):
    jumps = find_turbine(
        file("speed,power_kw,cp\n2,-5,-0.3\n3,0,0\n3,30,0.2\n13,2000,0.3\n25,2000,0.1\n25,0,0\n")
    )
    assert jumps.curve([3, 25, 25.01]) == approx([30, 2000, 0])
    assert jumps.coefficient.ratio.min() == 0
    normalised = file("speed,Power [-]\n3,0\n13,1\n25,1\n")
    with pytest.raises(lw.InputError, match="normalised"):
        find_turbine(normalised)
    assert find_turbine(normalised, nameplate=5000).curve(8) == 2500
    with pd.ExcelWriter(book := tmp_path / "book.xlsx") as writer:
        pd.DataFrame({"Parameter": ["Power rating [MW]"], "Value": [15]}).to_excel(
            writer, sheet_name="About", index=False
        )
        for name, peak in (("Normal", 15), ("Quiet", 12)):
            columns = {
                "Wind [m/s]": [3, 11, 25],
                "Tip Speed [m/s]": 90,
                "Power [MW]": [0, peak, peak],
            }
            pd.DataFrame(columns).to_excel(writer, sheet_name=name, index=False)
    assert [find_turbine(book, **own).nameplate for own in ({}, {"sheet": "Quiet"})] == [15e3, 12e3]


def test_a_wtg_file_s_cut_in(file):
    points = "".join(f'<DataPoint WindSpeed="{v}" PowerOutput="{1e5 * v}"/>' for v in (2, 5, 25))
    table = f'<PerformanceTable><StartStopStrategy LowSpeedCutIn="4"/>{points}</PerformanceTable>'
    turbine = find_turbine(file(f"<WindTurbineGenerator>{table}</WindTurbineGenerator>", "a.wtg"))
    assert turbine.curve([3.9, 4]) == approx([0, 400])


def test_the_catalogue_has_the_reference_turbines():
    turbine = find_turbine("IEA_Reference_15MW_240")
    assert (turbine.nameplate, turbine.diameter, turbine.curve(15)) == (
        15e3,
        240,
        approx(15e3, rel=1e-3),
    )


@pytest.mark.parametrize(
    ("name", "options", "mean"),
    [
        ("windninja_station_KMSO.csv", {}, 1.621),
        ("met_eireann_daily_dly532.csv", {}, 6.293),
        ("jma_amedas_hourly.csv", {}, 4.558),
        ("ndbc_46011h2000.txt", {}, 6.858),
        ("floating_lidar_humboldt.nc", {}, 10.292),
        ("buoy_oahu_gps.nc", {"speed": "wind_speed_port"}, 9.283),
    ],
)
def test_the_real_series(name, options, mean, real_formats):
    series = lw.read(real_formats.parent / "faults" / "files" / name, **options)
    assert np.nanmean(series.speed) == approx(mean, abs=6e-4)


def test_the_real_curves_and_production(real_formats):
    folder = real_formats.parent / "faults" / "files"
    peaks = [find_turbine(path).curve.power.max() for path in sorted(folder.glob("curve_*"))]
    assert peaks == approx([1512, 15000], rel=1e-4)
    first = read_production(Source(path=folder / "entsoe_generation_PT_2023.csv")).frame.index[0]
    assert first == pd.Timestamp("2022-12-31 23:00", tz="UTC")


def test_a_lone_carriage_return_at_the_end(read):
    assert list(read("time,speed,dir\n" + ROWS + "\r").speed) == [5, 6, 7]

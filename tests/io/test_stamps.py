import numpy as np
import pandas as pd
import pytest

import longwind as lw


def table(cells, header="time"):
    return f"{header},speed\n" + "".join(f"{c},{5 + n % 7}.5\n" for n, c in enumerate(cells))


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("time", "202002250000", "202002250010"),
        ("time", "20200225000000", "20200225001000"),
        ("time", "20200225T0000Z", "20200225T0010Z"),
        ("time", "20200225:0000", "20200225:0010"),
        ("time", "2020-02-25_00:00:00", "2020-02-25_00:10:00"),
        ("time", "2020-02-25", "2020-02-25 00:10"),
        ("time", "25.2.2020 0.00", "25.2.2020 0.10"),
        ("time", "25/02/2020 00h00", "25/02/2020 00h10"),
        ("time", "2/25/20 12:00 AM", "2/25/20 12:10 AM"),
        ("time", "25 févr. 2020 00:00", "25 févr. 2020 00:10"),
        ("time", '"Feb 25, 2020 00:00"', '"Feb 25, 2020 00:10"'),
        ("time", "Tue 25/02/2020 00:00", "Tue 25/02/2020 00:10"),
        ("time", "25FEB2020:00:00:00", "25FEB2020:00:10:00"),
        ("time", "00:00 25/02/2020", "00:10 25/02/2020"),
        ("time", "2020-02-24 24:00", "2020-02-25 00:10"),
        ("time", "2020-02-25 01:00 CET", "2020-02-25 01:10 CET"),
        ("time", "2020-02-24 18:30-0530", "2020-02-25 00:10+00:00"),
        ("time", "25.02.2020 00:00 - 25.02.2020 00:10", "25.02.2020 00:10 - 25.02.2020 00:20"),
        ("time", "43886", "43886.00694"),
        ("time", "1582588800", "1582589400"),
        ("time", "1582588800000", "1582589400000"),
        ("", "2020-02-25 00:00", "2020-02-25 00:10"),
        ("n,when", "1,2020-02-25 00:00", "2,2020-02-25 00:10"),
        ("date,time", "20200225,0000", "20200225,0010"),
        ("date,time", "2020-02-25,00:00", ",00:10"),
        ("date,time", "43886,0", "43886,0.006944"),
        (
            "date,time",
            "2020-02-25 00:00:00,1899-12-30 00:00:00",
            "2020-02-25 00:00:00,1899-12-30 00:10:00",
        ),
        ("date,hour,min", "2020-02-25,0,0", "2020-02-25,0,10"),
        ("Jahr,Monat,Tag,Stunde,Minute", "2020,2,25,0,0", "2020,2,25,0,10"),
        ("mm,hh,DD,MM,YY", "0,0,25,2,20", "10,0,25,2,20"),
        ("year,doy,hhmm", "2020,56,0000", "2020,56,0010"),
        ("local,UTC", "2020-02-25 03:00,2020-02-25 00:00", "2020-02-25 03:10,2020-02-25 00:10"),
        ("end,start", "2020-02-25 00:10,2020-02-25 00:00", "2020-02-25 00:20,2020-02-25 00:10"),
        ("PeriodEnd", "2020-02-25 00:10", "2020-02-25 00:20"),
        ("Zeit (MEZ)", "2020-02-25 01:00", "2020-02-25 01:10"),
        ("time_utc-3", "2020-02-24 21:00", "2020-02-24 21:10"),
    ],
)
def test_spellings_of_a_stamp(read, stamps, header, first, second):
    assert stamps(read(table([first, second], header))) == ["2020-02-25 00:00", "2020-02-25 00:10"]


def test_times_without_their_leading_zeros(read):
    times = [f"20200225,{hour * 100 + minute}" for hour in range(3) for minute in range(0, 60, 10)]
    series = read(table(times, "date,time"))
    assert series.index.equals(pd.date_range("2020-02-25", periods=18, freq="10min", tz="UTC"))


def test_named_time_columns(read, stamps):
    text = table(["7,2020,2,25,3", "8,2020,2,25,4"], "n,a,b,c,e")
    assert stamps(read(text, time="a,b,c,e")) == ["2020-02-25 03:00", "2020-02-25 04:00"]
    with pytest.raises(lw.InputError, match=r"no dates.*time="):
        read(text)


def test_a_missing_zone_is_stated_and_can_be_given(read):
    reference = read(table(["2020-01-01T00:00Z", "2020-01-01T01:00Z"]))
    site = table(["2020-01-01 01:00", "2020-01-01 02:00"])
    assert any(m.code == "read.no_zone" and "tz=" in m for m in read(site).notes)
    assert not any("tz=" in note for note in reference.notes)
    for zone in ("+1", "+01:00", "UTC+1", "europe/vienna", "CET", 1):
        assert read(site, tz=zone).index.equals(reference.index)


@pytest.mark.parametrize(
    "line",
    [
        "Time zone: UTC+01:00",
        "Timezone=+1",
        "Zeitzone;MEZ",
        "Time zone: (UTC+01:00) Amsterdam, Berlin",
        "UTC offset (minutes): 60",
        "# All times are in Europe/Paris",
    ],
)
def test_zone_in_the_header(read, stamps, line):
    text = f"{line}\n" + table(["2020-01-01 01:00", "2020-01-01 02:00"])
    assert stamps(read(text))[0] == "2020-01-01 00:00"
    assert stamps(read(text, tz="UTC"))[0] == "2020-01-01 01:00"


def test_local_time_without_a_zone_is_a_warning(read):
    series = read(table(["2020-01-01 01:00", "2020-01-01 02:00"], "Local time"))
    assert series.warnings[0].code == "read.local_time"


def test_written_offsets_outrank_the_option(read, stamps):
    series = read(table(["2020-01-01 01:00+01:00", "2020-01-01 02:00+01:00"]), tz="-5")
    assert stamps(series)[0] == "2020-01-01 00:00"
    assert series.warnings[0].code == "read.own_offset"


@pytest.mark.parametrize(
    ("stamp", "minute"), [("start", 10), ("centre", 5), ("end", 0), ("instant", 10)]
)
def test_stamp_positions(read, stamp, minute):
    series = read(table(["2020-01-01 00:10", "2020-01-01 00:20"]), stamp=stamp)
    assert (series.index[0].minute, series.instant) == (minute, stamp == "instant")


def test_hours_up_to_24_are_a_warning(read):
    series = read(table([f"2020-01-01,{hour}" for hour in range(1, 25)], "date,hour"))
    assert series.warnings[0].code == "read.hour_24"


@pytest.mark.parametrize("start", ["2021-03-27", "2021-10-30"])
def test_daylight_saving(read, start):
    utc = pd.date_range(start, periods=300, freq="10min", tz="UTC")
    local = list(utc.tz_convert("Europe/Vienna").strftime("%Y-%m-%d %H:%M"))
    for rows in (local, local[::-1], sorted(local)):
        assert read(table(rows), tz="Europe/Vienna").index.equals(utc)
    assert any("daylight saving" in warning for warning in read(table(local)).warnings)


def test_a_clock_that_ignores_daylight_saving(read):
    text = table(pd.date_range("2021-03-27", periods=72, freq="h"))
    with pytest.raises(lw.InputError, match=r"2021-03-28 02:00.*tz='UTC\+01:00'"):
        read(text, tz="Europe/Vienna")
    assert read(text, tz="CET").index.equals(read(text, tz="+1").index)


@pytest.mark.parametrize("pattern", ["%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M", "%d-%m-%y %H:%M"])
def test_continuity_settles_the_date_order(read, pattern):
    index = pd.date_range("2020-03-02", periods=72, freq="h", tz="UTC")
    assert read(table(index.strftime(pattern))).index.equals(index)


def test_a_tie_between_date_orders_is_asked(read, stamps):
    text = table(["02/03/2020 00:00", "02/03/2020 01:00"])
    with pytest.raises(lw.InputError, match=r"2020-03-02 or 2020-02-03. Give date_order="):
        read(text)
    assert stamps(read(text, date_order="mdy"))[0] == "2020-02-03 00:00"
    assert stamps(read(text.replace("time", "time (dd/mm/yyyy)")))[0] == "2020-03-02 00:00"
    with pytest.raises(lw.InputError, match="date_order='mdy'"):
        read(text.replace("02/", "22/"), date_order="mdy")


def test_daily_files_settle_the_date_order_together(save, tmp_path):
    for day in (1, 2, 3):
        save(table(f"0{day}/05/2020 {hour}:00" for hour in range(24)), f"{day}.csv")
    assert lw.read(tmp_path).index.equals(
        pd.date_range("2020-05-01", periods=72, freq="h", tz="UTC")
    )


def test_a_stated_step_for_sparse_data(read):
    text = table(f"2020-01-01 {clock}" for clock in ("00:00", "00:30", "01:00", "01:10"))
    series = read(text, step=10)
    assert (len(series.frame), (series.index[-1] - series.index[0]) / series.step + 1) == (4, 8)
    assert not series.warnings
    assert read(text).warnings[0].code == "read.off_step"
    with pytest.raises(lw.InputError, match="step=60"):
        read(text, step=60)


def test_daily_data_with_gaps(read):
    series = read(table(f"2020-01-{day:02}" for day in (1, 2, 3, 6, 7, 20)))
    assert (series.step, series.warnings) == (pd.Timedelta(days=1), ())


def test_wandering_seconds(read):
    index = pd.date_range("2020-01-01", periods=50, freq="10min", tz="UTC")
    series = read(table(index + pd.to_timedelta(np.arange(50) % 5 - 2, "s")))
    assert series.index.equals(index)


def test_repeats_are_reported(read):
    rows = "202002250000,5\n202002250010,\n202002250010,6\n202002250000,5\n202002250020,7\n"
    series = read(f"time,speed\n{rows}202002250020,9\n")
    assert series.speed.tolist() == [5, 6, 7]
    assert series.record.counts["repeated rows merged"] == 2
    assert "other values: 1 (first: 2020-02-25 00:20" in series.warnings[0]


def test_stamps_that_lost_their_minutes_are_refused(read):
    with pytest.raises(lw.InputError, match="repeat a timestamp with other values"):
        read(table(pd.date_range("2020-01-01", periods=60, freq="10min").strftime("%Y%m%d%H")))


@pytest.mark.parametrize("stray", ["2106-02-07 06:28", "1970-01-01 00:00", "9999-12-31 23:59"])
def test_a_stray_stamp_is_dropped_with_a_warning(read, stray):
    index = pd.date_range("2020-01-01", periods=20, freq="h", tz="UTC")
    cells = list(index.strftime("%Y-%m-%d %H:%M"))
    series = read(table([*cells[:9], stray, *cells[9:]]))
    assert series.index.equals(index)
    assert stray in series.warnings[0]


def test_many_unreadable_stamps_are_refused(read):
    cells = [*pd.date_range("2020-01-01", periods=20, freq="h"), *["2020-13-45 00:00"] * 10]
    with pytest.raises(lw.InputError, match=r"'2020-13-45 00:00' in mast.csv, line 22"):
        read(table(cells))

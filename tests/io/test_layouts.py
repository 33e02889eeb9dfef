import datetime as dt
import gzip
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import longwind as lw
from longwind.io import content, files, timeline
from longwind.io.files import expand, group_arguments
from longwind.io.options import ReadOptions
from longwind.io.table import read_table

HEAD = "time,speed,direction\n"
A, B, C = (f"2020-01-13 00:{n}0" for n in range(3))
ROWS = f"{A},5.5,100\n{B},6.5,200\n{C},7.5,300\n"
TRUTH = [[5.5, 100], [6.5, 200], [7.5, 300]]

LAYOUTS = {
    "old Mac line ends": (HEAD + ROWS).replace("\n", "\r"),
    "doubled line ends": (HEAD + ROWS).replace("\n", "\r\r\n"),
    "no last line end": HEAD + ROWS.rstrip(),
    "padding after a power cut": HEAD + ROWS + "\0" * 300,
    "commented names": "# a mast\n# " + HEAD + ROWS,
    "spaces": "date time speed direction\n" + ROWS.replace(",", "   "),
    "spaces, one name for the stamp": "Timestamp  Wind speed  Wind direction\n"
    + ROWS.replace(",", " "),
    "spaces with units": "date time speed (m/s) dir (deg)\n" + ROWS.replace(",", " "),
    "whole lines in quotes": "".join(f'"{line}"\n' for line in (HEAD + ROWS).splitlines()),
    "line break in a name": 'time,"speed\n(m/s)",direction\n' + ROWS,
    "row numbers without a name": HEAD
    + "".join(f"{n},{r}\n" for n, r in enumerate(ROWS.splitlines())),
    "trailing separators": HEAD + ROWS.replace("\n", ",,\n"),
    "totals": HEAD + ROWS + ",,\nMean,6.5,200\n",
    "a position above": "lat,lon,height\n52.1,4.3,80\n\n" + HEAD + ROWS,
    "a remark among the rows": HEAD + ROWS.replace("\n", "\nlogger restarted\n", 1),
    "units in the cells": HEAD + ROWS.replace(".5,", ".5 m/s,").replace("00\n", "00°\n"),
    "statistics above the names": ",max,mean,mean\ntime,speed,speed,dir\n"
    + ROWS.replace("0,", "0,9,"),
    "statistics below the names": "time,speed,speed,dir\n,max,mean,mean\n"
    + ROWS.replace("0,", "0,9,"),
    "heights below the names": "time,speed,speed,dir\nHeight,40,80,78\n"
    + ROWS.replace("0,", "0,4,"),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts(read, stamps, name):
    series = read(LAYOUTS[name])
    assert stamps(series) == [A, B, C]
    assert (series.frame.to_numpy().tolist(), series.warnings) == (TRUTH, ())


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        ("Czas,Prędkość wiatru,Kierunek", "cp1250"),
        ("Время,Скорость ветра,Направление", "cp1251"),
        ("Zeit,Geschwindigkeit,Richtung (°)", "utf-16-be"),
        ("Zeit,Geschwindigkeit,Richtung (°)", "utf-32"),
    ],
)
def test_encodings(save, names, encoding):
    assert lw.read(save(f"{names}\n{ROWS}", encoding=encoding)).frame.to_numpy().tolist() == TRUTH


def test_options_override_the_layout(save):
    path = save(f"a!b\n时间!风速\n{A}!1.500\n{B}!250\n", encoding="gbk")
    options = {"encoding": "gbk", "separator": "!", "header_line": 2, "unit": "cm/s"}
    assert lw.read(path, decimal="comma", **options).speed.tolist() == [15, 2.5]
    with pytest.raises(lw.InputError, match="decimal='comma'"):
        lw.read(path, **options)


def test_a_table_without_names(read):
    with pytest.raises(lw.InputError, match=r"'column 2'.*speed="):
        read(ROWS)
    assert read(ROWS, speed="column 2", direction="column 3").frame.to_numpy().tolist() == TRUTH


@pytest.mark.parametrize("last", ["2020-01-13 00:30,1", "2020-01-13 00:3", "2020-0"])
def test_a_last_line_that_breaks_off(read, last):
    series = read(HEAD + ROWS + last)
    assert series.frame.to_numpy().tolist() == TRUTH
    assert "line 5" in series.warnings[0]


def test_a_last_number_that_breaks_off(read):
    rows = "".join(f"2020-01-01 {hour:02}:00,12.25\n" for hour in range(20))
    series = read("time,speed\n" + rows[:-5])
    assert set(series.speed) == {12.25}
    assert series.warnings[0].code == "read.broken_off"


def test_a_first_row_without_a_stamp_is_no_header(read):
    series = read(HEAD + ",80,200\n" + ROWS)
    assert (series.height, len(series.frame)) == (None, 3)
    assert "line 2" in series.warnings[0]


def test_text_in_a_number_is_counted(read):
    text = HEAD + ROWS.replace("6.5", "ice")
    assert "'ice' in column 'speed' of mast.csv, line 3" in read(text).warnings[0]
    series = read(text, missing="ice;7.5")
    assert (series.frame.speed.count(), series.warnings) == (1, ())


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        (HEAD, "no rows"),
        (HEAD + ROWS.replace(".", ","), "semicolons"),
        (HEAD + ROWS + "time,direction,speed\n2020-01-13 00:30,10,5\n", "line 5.*other columns"),
        ("time,speed\n2.02001E+11,5\n2.02001E+11,6\n", "spreadsheet has rounded"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "save it as .xlsx"),
        (b"PK\x03\x04 cut", "damaged"),
        (b"PAR1 cut", "damaged Parquet"),
        (gzip.compress((HEAD + ROWS).encode(), mtime=0)[:-9], "cut short"),
        (bytes(range(256)) * 9, "binary file"),
        ('{"hourly": {"time": []}}', "JSON"),
    ],
)
def test_refusals(read, content, cause):
    with pytest.raises(lw.InputError, match=cause):
        read(content)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"sped": "a"}, "Did you mean 'speed'"),
        ({"speed": "sped"}, "Did you mean 'speed'"),
        ({"speed": "time"}, "stamp column"),
        ({"speed": 3}, "speed= is 3, but it should be a valid string"),
        ({"stamp": "late"}, "stamp="),
        ({"tz": "Mars/Olympus"}, "Unknown time zone"),
        ({"tz": "+25"}, "Unknown time zone"),
        ({"unit": "furlongs"}, "unit of speed"),
        ({"height": -3}, "height="),
        ({"step": float("nan")}, "step="),
        ({"at": (95, 0)}, "at="),
        ({"u": "speed"}, "together"),
        ({"encoding": "nope"}, "encoding="),
        ({"header_line": 99}, "header_line=99"),
        ({"metadata": "absent.json"}, "absent.json"),
    ],
)
def test_bad_options(read, options, cause):
    with pytest.raises(lw.InputError, match=cause):
        read(HEAD + ROWS, **options)


def workbook(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_workbook_with_a_cover_and_a_sheet_for_each_month(tmp_path, stamps):
    def month(number):
        day = dt.date(2020, number, 1)
        return [
            ["Mast 7"],
            [],
            ["Date", "Time", "Speed"],
            [day, dt.time(0), 5],
            [day, dt.time(1), "6,5"],
        ]

    path = workbook(
        tmp_path / "a.xlsx", {"Cover": [["Client", "X"]], "Jan": month(1), "Feb": month(2)}
    )
    series = lw.read(path)
    assert (series.speed.tolist(), series.record.format) == ([5, 6.5, 5, 6.5], "Excel workbook")
    assert stamps(lw.read(path, sheet="feb")) == ["2020-02-01 00:00", "2020-02-01 01:00"]
    with pytest.raises(lw.InputError, match="Cover, Jan, Feb"):
        lw.read(path, sheet="Mar")


def test_dates_that_a_spreadsheet_half_swapped(tmp_path):
    index = pd.date_range("2020-02-01", "2020-03-31", tz="UTC")
    cells = [dt.datetime(2020, t.day, t.month) if t.day <= 12 else f"{t:%d/%m/%Y}" for t in index]
    series = lw.read(
        workbook(tmp_path / "a.xlsx", {"a": [["date", "speed"], *([c, 5] for c in cells)]})
    )
    assert series.index.equals(index)
    assert series.warnings[0].code == "read.swapped_dates"


@pytest.mark.parametrize("zone", [None, "UTC", "Asia/Tokyo"])
def test_parquet(tmp_path, zone):
    index = pd.date_range(A, periods=3, freq="10min", tz="UTC")
    frame = pd.DataFrame(TRUTH, index.tz_convert(zone), ["speed", "direction"])
    frame.assign(measured=True, site=pd.Categorical(["a"] * 3)).to_parquet(tmp_path / "a.bin")
    series = lw.read(tmp_path / "a.bin")
    assert series.index.equals(index)
    assert series.frame.to_numpy().tolist() == TRUTH


def test_several_files_packed_and_overlapping(save, tmp_path):
    first, second, third = ROWS.splitlines(keepends=True)
    save(gzip.compress((HEAD.upper() + second + third).encode()), "mast/b.csv.gz")
    save("About this mast", "mast/README.txt")
    with zipfile.ZipFile(tmp_path / "mast/a.zip", "w") as archive:
        archive.writestr("notes.pdf", "%PDF")
        archive.writestr("data/a.csv", HEAD + first + second)
    for source in (tmp_path / "mast", tmp_path / "mast/?.*z*", expand(tmp_path / "mast")):
        series = lw.read(source)
        assert (series.frame.to_numpy().tolist(), series.warnings) == (TRUTH, ())
        assert [file.name for file in series.record.files] == ["a.zip", "b.csv.gz"]


def test_sources(save, tmp_path):
    a, b = save(HEAD + ROWS, "a[1].csv"), save(HEAD + ROWS, "b.csv")
    assert expand([a, tmp_path]) == [a, b]
    assert group_arguments([a, b, tmp_path]) == [[a], [b], [a, b]]
    for source, cause in (
        (tmp_path / "c.csv", "no such file"),
        (tmp_path / "*.nc", "No file matches"),
        ([], "No file"),
        (5, "int"),
    ):
        with pytest.raises(lw.InputError, match=cause):
            lw.read(source)


def test_a_table_of_production(save):
    text = f"Zeit;Leistung (kW);Status\n{A};1.234,5;ok\n{B};-12,5;stop\n{C};-9999;ok\n"
    table = read_table(save(text), ReadOptions(stamp="end", tz="+1"))
    np.testing.assert_equal(table.column("leistung"), [1234.5, -12.5, np.nan])
    assert list(table.frame) == ["Leistung (kW)"]
    assert table.frame.index[0] == pd.Timestamp("2020-01-12 22:50Z")


@pytest.mark.parametrize(
    ("limit", "value", "cause"),
    [
        ("MAX_BYTES", 200, "bytes when unpacked"),
        ("MAX_BYTES", 20, "20 bytes,"),
        ("MAX_ROWS", 2, "rows"),
        ("MAX_COLUMNS", 2, "columns"),
        ("MAX_CELLS", 8, "cells"),
        ("MAX_STEPS", 1, "steps"),
    ],
)
def test_limits(read, monkeypatch, limit, value, cause):
    monkeypatch.setattr(
        {"MAX_BYTES": content, "MAX_STEPS": timeline}.get(limit, files), limit, value
    )
    with pytest.raises(lw.InputError, match=cause):
        read(gzip.compress((HEAD + ROWS * 50).encode()))


def test_limit_of_the_span(read):
    with pytest.raises(lw.InputError, match="200 years"):
        read("time,speed\n1800-01-01,5\n2200-01-01,6\n")


def test_counts_keep_their_released_keys(read):
    stamps = [f"2020-01-{1 + n // 24:02} {n % 24:02}:00" for n in range(96)]
    stamps[20], stamps[30], stamps[40] = "2020-01-01 25:00", "1980-01-01 00:00", stamps[39]
    stamps[50], stamps[60] = stamps[50] + ":02", stamps[60][:-2] + "20"
    rows = "".join(f"{stamp},{1 + n % 9}.5\n" for n, stamp in enumerate(stamps))
    assert set(read("time,speed\n" + rows).record.counts) == {
        "rows dropped for an unreadable stamp",
        "rows dropped for a stamp years from all others",
        "stamps moved by seconds onto the step",
        "stamps off the step of 60 min (--step)",
        "rows dropped that repeat a stamp with other values",
    }

"""DataFrames and dicts go through the reader that files go through."""

import json

import numpy as np
import pandas as pd
import pytest

import longwind as lw
from longwind.io.api import input_files, load
from longwind.io.cells import read_cells, to_numbers
from longwind.io.options import Source
from longwind.io.table import read_table

TIMES = pd.date_range("2020-06-01", periods=4, freq="10min")
LOGGED = pd.DataFrame(
    {"WS 80m [km/h]": [18, 36, -999, 54], "WS 40m [km/h]": [9, 18, 0, 36], "Dir": list("NESW")},
    TIMES,
)
PLAIN = pd.DataFrame({"speed": [5, 99.9, 7, 8]}, TIMES)


def loaded(data, **options):
    return load(Source.from_keywords(path=data, **options), "site")


@pytest.mark.parametrize(
    "arrange",
    [
        lambda data: data,
        lambda data: data.to_period(),
        lambda data: data.iloc[::-1].astype(object),
        lambda data: data.astype({"Dir": "category"}).convert_dtypes(),
        lambda data: data.reset_index(),
        lambda data: data.set_axis(TIMES.strftime("%d.%m.%Y %H:%M")),
        lambda data: data.assign(clock=TIMES.time).set_axis(TIMES.normalize()),
        lambda data: data.assign(start=TIMES + pd.Timedelta(days=9)),
        lambda data: data.set_axis(data.columns.str.split(n=1, expand=True), axis=1),
        lambda data: [data.iloc[2:], data.iloc[:2]],
    ],
)
def test_a_dataframe_is_read_like_its_file(arrange, save):
    options = {"tz": "Europe/Vienna", "stamp": "end"}
    series = lw.read(arrange(LOGGED), **options)
    np.testing.assert_allclose(series.frame, [[5, 0], [10, 90], [np.nan, 180], [15, 270]])
    assert (series.index[0], series.height) == (pd.Timestamp("2020-05-31 21:50Z"), 80)
    pd.testing.assert_frame_equal(series.frame, lw.read(save(LOGGED.to_csv()), **options).frame)


def test_metadata_as_a_dict(save):
    config = {"column_name": [{"column_name": "a", "statistic_type_id": "avg"}]}
    point = {"name": "a", "measurement_type_id": "wind_speed", "height_m": 91}
    location = {
        "measurement_station_type_id": "lidar",
        "measurement_point": [point | {"logger_measurement_config": [config]}],
    }
    model, data = {"measurement_location": [location]}, PLAIN.set_axis(["a"], axis=1)
    for metadata, inputs in ((model, 0), (save(json.dumps(model), "mast.json"), 1)):
        series = loaded(data, metadata=metadata)
        assert (series.height, series.kind) == (91, "lidar")
        assert len(input_files(Source.from_keywords(path=data, metadata=metadata))) == inputs
    with pytest.raises(lw.InputError, match="lacks the key 'measurement_location'"):
        lw.read(data, metadata={})


def test_tables_and_cells_are_copies_named_by_their_role():
    power = pd.Series([1.5, -2.0, 3.0, 4.0], TIMES, name="Power")
    table = read_table(power, role="production")
    power.iloc[0] = 0
    assert (table.source, table.column("power").tolist()) == ("production", [1.5, -2, 3, 4])
    cells = read_cells(pd.DataFrame({"mw": [1.234, np.nan], "n": ["1,5", "x"]}), role="register")
    np.testing.assert_equal(to_numbers(cells["mw"], "register"), [1.234, np.nan])
    with pytest.raises(lw.InputError, match="register, row 2, column 'n'"):
        to_numbers(cells["n"], cells.attrs["source"])


def test_a_plain_frame_is_only_checked_unless_it_has_reading_options():
    plain = loaded(PLAIN, kind="mast", at=(52, 5))
    assert (plain.speed[1], plain.record, plain.messages) == (99.9, None, [])
    assert (plain.source, plain.kind, plain.latitude) == ("site", "mast", 52)
    assert loaded(PLAIN, unit="km/h").speed[0] == pytest.approx(5 / 3.6)
    assert loaded(PLAIN.reset_index()).index.equals(plain.index)
    assert all(message.startswith("site: ") for message in loaded(LOGGED).messages)


def test_options_apply_to_a_series_or_are_refused():
    series = loaded(lw.WindSeries.from_frame(PLAIN), height=80, kind="station")
    assert (series.height, series.kind) == (80, "station")
    assert loaded(series, height=80).kind == "station"
    for name, value in (("height", 60), ("tz", "+01:00"), ("unit", "knots")):
        with pytest.raises(lw.InputError, match=f"{name}= cannot apply"):
            loaded(series, **{name: value})


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (LOGGED, {"sheet": "1"}, "sheet= is for files"),
        (LOGGED.iloc[:0], {}, "site has no rows"),
        (pd.DataFrame(), {}, "site is empty"),
        (LOGGED.reset_index(drop=True), {}, "site: found no dates"),
        (LOGGED[["Dir"]], {}, "site has no column that looks like a wind speed"),
        (np.arange(3.0), {}, "site is a ndarray"),
    ],
)
def test_refusals(data, options, words):
    with pytest.raises(lw.InputError, match=words):
        loaded(data, **options)


def test_the_kind_comes_from_the_user_or_the_format(read):
    knmi = "# STN,YYYYMMDD,HH,DD,FH\n240,20200101,1,200,50\n240,20200101,2,210,60\n"
    assert (read(knmi).kind, read(knmi, kind="Mast").kind) == ("station", "mast")
    assert lw.read(PLAIN).kind is None

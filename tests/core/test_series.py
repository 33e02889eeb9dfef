from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from synthetic_wind import frame

import longwind as lw
from longwind.core.series import as_series


def test_impossible_values_become_missing_and_are_counted():
    series = as_series(frame([5, -999, np.inf, 0], [360, 10, 999, 0.2]), "site")
    assert np.isnan(series.speed).tolist() == [False, True, True, False]
    np.testing.assert_array_equal(series.direction, [0, 10, np.nan, 0.2])
    assert [text[:18] for text in series.warnings] == ["2 impossible speed", "1 impossible direc"]


def test_repeated_rows_go_but_conflicting_ones_are_refused():
    data = frame([5, 6, 7])
    series = as_series(pd.concat([data, data.iloc[1:]]))
    assert series.speed.tolist() == [5, 6, 7]
    assert "2 repeated rows" in series.warnings[0]
    with pytest.raises(lw.InputError, match=r"2020-01-01 01:00.*daylight saving"):
        as_series(pd.concat([data, data.iloc[1:] + 1]))


def test_the_step_is_the_commonest_gap():
    data = frame(np.arange(10), freq="10min").iloc[[0, 3, 4, 5, 9]]
    assert as_series(data).step == pd.Timedelta(minutes=10)


def test_from_frame_describes_a_copy():
    data = frame([5, -999, 7])
    series = lw.WindSeries.from_frame(
        data, height=80, kind="mast", step="30min", source="M1", latitude=52, longitude=5
    )
    assert (series.height, series.kind, series.source) == (80, "mast", "M1")
    assert (series.step, series.latitude, series.longitude) == (pd.Timedelta("30min"), 52, 5)
    assert [m.code for m in series.messages] == ["read.impossible_in_memory"]
    data.iloc[0, 0] = 9
    np.testing.assert_equal(series.speed, [5, np.nan, 7])
    assert as_series(series) is series


@pytest.mark.parametrize(
    "edit",
    [
        lambda data: data[["speed"]],
        lambda data: data.tz_localize(None),
        lambda data: data.tz_convert("Asia/Tokyo"),
        lambda data: data.iloc[::-1],
        lambda data: data.iloc[[0, 1, 1, 2]],
        lambda data: data.astype("Float32"),
        lambda data: data.assign(speed=[5, -999, 7], direction=[360, 400, 0]),
    ],
)
def test_a_hand_made_series_is_checked_like_a_dataframe_and_only_once(edit):
    sound = as_series(frame([5, 6, 7], [10, 20, 30]))
    data = edit(sound.frame)
    checked, expected = as_series(replace(sound, frame=data)), as_series(data)
    pd.testing.assert_frame_equal(checked.frame, expected.frame)
    assert checked.warnings == expected.warnings
    assert as_series(checked) is checked


def test_a_frame_that_is_edited_in_place_is_checked_again():
    series = as_series(frame([5, 6, 7]))
    series.frame.iloc[1, 0] = -999
    assert np.nanmean(as_series(series).speed) == 6


@pytest.mark.parametrize(
    "fields",
    [
        {"height": -80},
        {"height": np.nan},
        {"height": True},
        {"kind": "tower"},
        {"latitude": 95},
        {"step": None},
        {"step": "often"},
        {"step": pd.Timedelta(0)},
        {"step": pd.Timedelta("1D")},
    ],
)
def test_an_impossible_description_is_refused(fields):
    with pytest.raises(lw.InputError, match=f"The site: .*{next(iter(fields))}"):
        as_series(replace(as_series(frame([5, 6, 7])), **fields), "site")

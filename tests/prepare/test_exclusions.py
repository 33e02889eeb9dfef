import numpy as np
import pandas as pd
import pytest
from synthetic_mast import mast, prepare, removed, wind

from longwind.core.errors import InputError

INDEX, SPEED, DIRECTION = wind(120, "1h")
HEAD = "Sensor,Start,Stop\n"


@pytest.fixture
def excluding(tmp_path):
    def run(text, order=None, **convention):
        path = tmp_path / "log.csv"
        path.write_text(text + "\n", encoding="utf-8")
        series = mast(INDEX, Spd10=SPEED, Spd100=1.3 * SPEED, Dir10=DIRECTION, **convention)
        return prepare(series, exclusions=path, exclusions_date_order=order)

    return run


def lost(site):
    """The first and last stamp without a speed."""
    return list(INDEX[np.isnan(site.series.speed)][[0, -1]].strftime("%m-%d %H"))


def test_day_first_dates_remove_the_right_days_and_an_unknown_order_is_asked_for(excluding):
    text = HEAD + "All,02/03/2020,04/03/2020"
    assert lost(excluding(text, "day-first")) == ["03-02 00", "03-04 23"]
    assert lost(excluding(text, "mdy")) == ["02-03 00", "04-03 23"]
    with pytest.raises(InputError, match="exclusions_date_order="):
        excluding(text)


def test_one_clear_date_settles_the_order(excluding):
    assert lost(excluding(HEAD + "All,02/03/2020 06:00,14/03/2020 06:00"))[0] == "03-02 06"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (HEAD + "All,2020-01-05 06:00,2020-01-05 09:00", ["01-05 06", "01-05 08"]),
        (HEAD + "All,2020-01-05 06:00,2020-01-05 06:00", ["01-05 06", "01-05 06"]),
        (HEAD + "All,2020-01-05 06:00,2020-01-05", ["01-05 06", "01-05 23"]),
        ("Start (UTC+2),End\n2020-01-05 06:00,2020-01-05 09:00", ["01-05 04", "01-05 06"]),
        (HEAD + "All,2020-04-20 06:00,", ["04-20 06", "04-29 23"]),
        (HEAD + ",,2020-01-02 00:00", ["01-01 00", "01-01 23"]),
        ("Von;Bis;Grund\n05.01.2020 06:00;05.01.2020 09:00;Eis", ["01-05 06", "01-05 08"]),
        (
            "Start date,Start time,End date,End time\n2020-01-05,06:00,2020-01-05,09:00",
            ["01-05 06", "01-05 08"],
        ),
    ],
)
def test_layouts_and_ends(excluding, text, expected):
    assert lost(excluding(text)) == expected


@pytest.mark.parametrize(
    ("offset", "convention", "first"),
    [
        ("", {"zone": "+02:00"}, "04-05 04"),
        ("", {"zone": "Europe/Vienna"}, "04-05 04"),
        ("", {"stamp": "end"}, "04-05 05"),
        ("+01:00", {"zone": "-05:00"}, "04-05 05"),
    ],
)
def test_stamps_are_written_as_the_data_file_writes_them(excluding, offset, convention, first):
    text = HEAD + f"All,2020-04-05 06:00{offset},2020-04-05 07:00{offset}"
    assert lost(excluding(text, **convention)) == [first, first]


@pytest.mark.parametrize(
    ("sensor", "channels"),
    [
        ("spd", {"Spd10", "Spd100"}),
        ("Spd10", {"Spd10"}),
        ("direction", {"Dir10"}),
        ("ALL", {"Spd10", "Spd100", "Dir10"}),
    ],
)
def test_sensors_by_name_or_beginning(excluding, sensor, channels):
    site = excluding(HEAD + f"{sensor},2020-01-05,2020-01-05")
    assert removed(site) == {("exclusions", name): 24 for name in channels}


def test_a_log_that_misses_is_a_warning(excluding):
    assert "'Spd1'" in excluding(HEAD + "Spd1,2020-01-05,2020-01-06").messages[-1]
    assert "No period" in excluding(HEAD + "All,2010-01-05,2010-01-06").messages[-1]


def test_windographer_values_that_were_filled_in_stay(excluding):
    site = excluding(
        "Data Column\tFlag Name\tStart Time\tEnd Time\tTime Steps\n"
        "Spd10\tIcing\t2020-01-05 06:00\t2020-01-05 09:00\t3\n"
        "Spd10\tSynthesized\t2020-01-07 06:00\t2020-01-08 06:00\t24"
    )
    assert removed(site) == {("exclusions", "Spd10"): 3}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (HEAD + "All,2020-01-06,2020-01-05", "line 2.*before it starts"),
        (HEAD + "All,2020-01-05,2020-01-06\nAll,,", "line 3.*no start"),
        (HEAD + "All,2020-01-05,2020-01-06\nAll,2020-01-07,soon", "soon"),
        ("Sensor,When\nAll,2020-01-05", "Start and Stop"),
    ],
)
def test_a_bad_log_is_refused(excluding, text, words):
    with pytest.raises(InputError, match=words):
        excluding(text)


@pytest.mark.parametrize(
    ("stop", "last"),
    [
        ("2020-01-06", "01-06 23"),
        (pd.Timestamp("2020-01-06").date(), "01-06 23"),
        (pd.Timestamp("2020-01-06"), "01-05 23"),
        (None, f"{INDEX[-1]:%m-%d %H}"),
    ],
)
def test_exclusions_in_a_dataframe(stop, last):
    table = pd.DataFrame({"Start": [pd.Timestamp("2020-01-05 12:00")], "Stop": [stop]})
    site = prepare(mast(INDEX, Spd10=SPEED), exclusions=table)
    assert (lost(site), site.files) == (["01-05 12", last], ())

import numpy as np
import pandas as pd
import pytest

from longwind import InputError
from longwind.io.cells import read_cells, to_numbers, to_stamps
from longwind.io.tab import read_tab


def test_a_register(save):
    text = "Fleet 2020\n\nName;Turbine;Count;Lat\n"
    text += "Höhe A;V90/2000;;\n\n7; E-82 ;3;52,5\nC;V90;4;53,25"
    cells = read_cells(save(text, encoding="cp1252"))
    assert cells["Name"].to_dict() == {4: "Höhe A", 6: "7", 7: "C"}
    assert cells["Turbine"][6] == "E-82"
    assert cells.attrs["preamble"].strip() == "Fleet 2020"
    np.testing.assert_equal(to_numbers(cells["Lat"], "fleet"), [np.nan, 52.5, 53.25])
    with pytest.raises(InputError, match="fleet, line 4, column 'Name': 'Höhe A' is not a number"):
        to_numbers(cells["Name"], "fleet")


@pytest.mark.parametrize(
    ("text", "names", "rows"),
    [
        ("Turbine,V90\nspeed,power\nm/s,kW\n3,0\n4,75\n", ["speed", "power"], 2),
        ("3 0\n4 75\n5 190\n", ["column 1", "column 2"], 3),
        ("type,3.0,4.0,5.0\nA,,,190\nB,0,75,\nC,,80,200\n", ["type", "3.0", "4.0", "5.0"], 3),
        ("name,maker\nA,Vestas\nB,Nordex\n", ["name", "maker"], 2),
        ("Sensor,Start,Stop\n", ["Sensor", "Start", "Stop"], 0),
        (
            "Sensor,Start,Stop\nAll,,2020-01-02\nDir,2020-03-01,\nSpd,2020-04-01,2020-05-01\n",
            ["Sensor", "Start", "Stop"],
            3,
        ),
        ("column\nA\nB\n", ["column"], 2),
    ],
)
def test_small_tables(save, text, names, rows):
    cells = read_cells(save(text))
    assert (list(cells), len(cells)) == (names, rows)


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,234.5", "1,500", "2"], [1234.5, 1500, 2]),
        (["1.234,5", "1.500", ",9"], [1234.5, 1500, 0.9]),
        (["1 234,5", "1'000", "−3"], [1234.5, 1000, -3]),
        (["1,234,567", "n/a", "2e3"], [1234567, np.nan, 2000]),
        (["5,123", "12,250", "7"], [5.123, 12.25, 7]),
    ],
)
def test_numbers(cells, values):
    np.testing.assert_equal(to_numbers(pd.Series(cells), "file"), values)


def test_a_doubtful_thousands_separator_is_asked():
    column = pd.Series(["750", "1,500"])
    with pytest.raises(InputError, match="thousands"):
        to_numbers(column, "curve")
    assert to_numbers(column, "curve", ".").tolist() == [750, 1500]


def test_stamps_of_a_log():
    column = pd.Series(["02/03/2020", "04/03/2020 10:30", ""])
    assert list(to_stamps(column, "log", "dmy").astype(str)[:2]) == [
        "2020-03-02 00:00:00",
        "2020-03-04 10:30:00",
    ]
    assert to_stamps(column, "log", "dmy").isna().tolist() == [False, False, True]
    with pytest.raises(InputError, match="date_order="):
        to_stamps(column, "log")
    assert to_stamps(pd.Series(["02/03/2020", "24/03/2020"]), "log")[0].month == 3
    assert to_stamps(pd.Series(["2020-01-01 01:00+01:00"]), "log")[0] == pd.Timestamp(
        "2020-01-01T00:00Z"
    )
    with pytest.raises(InputError, match="line 1: 'soon' is not a date"):
        to_stamps(pd.Series(["2020-01-01", "soon"]), "log")


def tab(factor=1.0, offset=0.0):
    bins = [f"{n / 2} {1000 * (n == 5)} {1000 * (n == 21)}" for n in range(1, 25)]
    return "\r\n".join(["title", "55 14 100", f"2 {factor} {offset}", "50 50", *bins, ""])


def test_tab_with_narrow_bins(save):
    assert read_tab(save(tab())).mean_speed == pytest.approx(6.25)
    table = read_tab(save(tab(factor=2.0, offset=-15.0)))
    assert (table.mean_speed, table.sector_centres.tolist()) == (12.5, [345, 165])


def test_a_broken_tab(save):
    with pytest.raises(InputError, match="line 29"):
        read_tab(save(tab() + "12.5 3"))
    with pytest.raises(InputError, match="not a WAsP"):
        read_tab(save("time,speed\n"))

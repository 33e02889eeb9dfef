"""The catalogue, users' files, and ``longwind turbines``."""

import json

import pandas as pd
import pytest
from in_process import command

from longwind import InputError
from longwind.power import PowerCurve, find_turbine
from longwind.power.catalogue import search_turbines


def wtg(*tables):
    body = "".join(
        f'<PerformanceTable AirDensity="{density}"><StartStopStrategy HighSpeedCutOut="{stop}"/>'
        '<DataTable><DataPoint WindSpeed="4" PowerOutput="50000" ThrustCoEfficient="0.8"/>'
        f'<DataPoint WindSpeed="14" PowerOutput="{top}"/><DataPoint WindSpeed="24" '
        f'PowerOutput="{top}"/></DataTable></PerformanceTable>'
        for density, stop, top in tables
    )
    return f'<WindTurbineGenerator Description="Synthetic 2.0 MW">{body}</WindTurbineGenerator>'


@pytest.fixture
def file(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.mark.parametrize("name", ["MM92/2050", "mm92 2050", "Senvion MM92-2050"])
def test_names_forgive_case_punctuation_and_maker(name):
    assert find_turbine(name).name == "MM92/2050"


@pytest.mark.parametrize(
    ("name", "hint"),
    [("MM92", "MM92/2050"), ("E-82/2001", "E-82/2000"), ("V150/4200", "no curve"), ("", "lists")],
)
def test_unknown_names_get_suggestions(name, hint):
    with pytest.raises(InputError, match=hint):
        find_turbine(name)


def test_the_published_tables():
    e82 = find_turbine("E-82/2000")
    assert (e82.nameplate, e82.diameter, e82.curve.power.max()) == (2000, 82, 2050)
    assert "nameplate of 2,000 kW" in e82.notes[0]
    names = ("E70-E4", "V80-2.0", "V90-3.0", "NM72-1650")
    assert [list(find_turbine(name).curve([3, 10, 25])) for name in names] == [
        [18, 1223, 2050],
        [0, 1296, 2000],
        [0, 1688, 3000],
        [0, 1067, 1650],
    ]
    assert {t.name for t in search_turbines("vestas 90 3")} == {"V90/3000", "V90-3.0"}


def test_faulty_library_curves_carry_a_warning():
    assert "ends at 16.5 m/s" in find_turbine("V90/2000").warnings[0]
    assert "Betz" in find_turbine("V164/8000").warnings[0]
    assert find_turbine("MM92/2050").warnings == find_turbine("generic").warnings == ()


def test_the_catalogue_is_the_open_library(real_formats):
    library = pd.read_csv(real_formats / "oedb" / "power_curves.csv", index_col=0)
    turbines = [find_turbine(name) for name in library.index]
    for turbine, (_, row) in zip(turbines, library.iterrows(), strict=True):
        assert list(turbine.curve.speed) == list(row.dropna().index.astype(float))
        assert 1000 * turbine.curve.power == pytest.approx(row.dropna().to_numpy())
    assert sum(t.curve.power[-1] > 0 for t in turbines) == 62
    assert sum(t.curve.power.max() > t.nameplate for t in turbines) == 19


def test_wtg_takes_the_first_standard_table_and_its_cut_out(file):
    path = file("a.WTG", wtg((1.1, 20, 1900e3), (1.225, 25, 2010e3), (1.225, 25, 1800e3)))
    turbine = find_turbine(path)
    assert list(turbine.curve([3.9, 4, 25, 25.1])) == [0, 50, 2010, 0]
    assert (turbine.nameplate, turbine.thrust(4), turbine.files) == (2000, 0.8, (path.resolve(),))
    thin = find_turbine(str(path), table=1)
    assert (thin.density, list(thin.curve([20, 21]))) == (1.1, [1900, 0])


def test_pow_starts_at_one_metre_a_second(file):
    cells = ["Synthetic 500kW", 40, 0, 20, 2.5, 0, 0, 30, *[505] * 17, *[0] * 10, "Some\nnotes"]
    turbine = find_turbine(file("a.pow", "\r\n".join(f'"{cell}"' for cell in cells)))
    assert list(turbine.curve([2.5, 3, 20, 20.1])) == [0, 30, 505, 0]
    assert (turbine.nameplate, turbine.diameter) == (500, 40)


@pytest.mark.parametrize(
    "text",
    [
        "speed,power_kw\n3,0\n12.5,1500\n25,1500\n",
        "wind_speed,value\n3,0\n12.5,1500000\n25,1500000\n",
        "Power [MW];Wind speed [m/s];Ct\n0;3;0,8\n1,5;12,5;0,4\n1,5;25;0,1\n",
        "Wind Speed [m/s],Power [kW],Cp [-],Thrust [kN]\n3,0,0,1\n12.5,1500,0.3,9\n25,1500,0.1,5\n",
    ],
)
def test_csv_curves(file, text):
    assert list(find_turbine(file("a.csv", text)).curve([12.5, 25, 26])) == [1500, 1500, 0]


@pytest.mark.parametrize("encoding", ["utf-16", "cp1252", "gbk"])
def test_files_in_other_encodings(tmp_path, encoding):
    xml = f'<?xml version="1.0" encoding="{encoding}"?>' + wtg((1.225, 25, 2e6))
    lines = "\r\n".join(map(str, ["Synthetic", 80, 0, 25, 3, 0, 0, 30, *[2000] * 27]))
    for name, text in (("a.wtg", xml), ("a.pow", lines)):
        (tmp_path / name).write_bytes(text.replace("Synthetic", "Synthétic").encode(encoding))
        assert find_turbine(tmp_path / name).curve(20) == 2000


def test_csv_of_power_coefficients(file):
    turbine = find_turbine(file("a.csv", "speed,cp\n4,0.4\n8,0.49\n"), diameter=82)
    assert turbine.curve(8) == pytest.approx(811.5, abs=0.005)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.wtg", "<html>", "not the XML"),
        ("a.wtg", "<html/>", "no PerformanceTable"),
        ("a.wtg", wtg((1.225, 25, "lots")), "PowerOutput"),
        ("a.pow", '"name"\n"40"\n"0"\n"25"\n"3"\n"0"\n"10"\n"x"', "line 8"),
        ("a.pow", "", "line 2"),
        ("a.csv", "speed,power\n5,100\n4,200\n", "line 3 .* rise strictly"),
        ("a.csv", "speed,power\n4,0\n5,0\n", "no power"),
        ("a.csv", "speed_kmh,power\n4,10\n50,900\n", "m/s"),
        ("a.csv", "speed,power 1.2,power 1.1\n4,1,1\n5,2,2\n", "keep one"),
        ("a.csv", "speed,cp\n4,0.4\n8,0.49\n", "diameter"),
    ],
)
def test_bad_files_are_refused_by_name(file, name, text, message):
    with pytest.raises(InputError, match=message) as caught:
        find_turbine(file(name, text))
    assert name in str(caught.value)


def test_real_files(real_formats):
    bonus = find_turbine(real_formats / "pow" / "Bonus_MKIV_600kW.pow")
    assert (bonus.curve(16), bonus.curve(25), bonus.nameplate) == (609, 460, 600)
    assert any("nameplate of 600 kW" in note for note in bonus.notes)
    found = [find_turbine(path) for path in sorted((real_formats / "wasp_wtg").iterdir())]
    assert [(t.nameplate, t.density, t.diameter) for t in found] == [
        (2500, 1.225, 90),
        (2000, 1.225, 80),
        (3000, 1.225, 112),
    ]
    assert list(found[1].curve([3.9, 4, 25, 25.1, 40])) == [0, 66.6, 2000, 0, 0]
    assert "Mode 0" in found[2].notes[0]


def test_command_lists_shows_and_suggests():
    listing = command("turbines", "enercon")
    assert "E-82/2000" in listing
    assert "V80" not in listing
    assert "MIT licence" in listing
    (shown,) = json.loads(command("turbines", "V100/1800", "--json"))["turbines"]
    assert (shown["nameplate_kw"], max(shown["power_kw"])) == (1800, 1800)
    with pytest.raises(InputError, match="MM92/2050"):
        command("turbines", "MM93/2050")


def test_a_curve_in_memory_is_read_like_its_file(tmp_path):
    table = pd.DataFrame({"speed": [3.0, 8.0, 13.0, 25.0], "power_mw": [0, 0.815, 2.05, 2.05]})
    table.to_csv(tmp_path / "curve.csv", index=False)
    curve = PowerCurve(table["speed"], 1000 * table["power_mw"])
    for given in (tmp_path / "curve.csv", table, table.set_index("speed"), curve):
        turbine = find_turbine(given)
        assert turbine.curve([8, 20]) == pytest.approx([815, 2050])
        assert turbine.nameplate == pytest.approx(2050)
        assert bool(turbine.files) == (given is not curve and not isinstance(given, pd.DataFrame))
    with pytest.raises(InputError, match="custom turbine: row 2 has no speed above"):
        find_turbine(table.iloc[::-1])
    with pytest.raises(InputError, match="not a list"):
        find_turbine([3, 8])


def test_a_turbine_is_found_as_itself_with_its_notes_up_to_date():
    listed = find_turbine("E-82/2000")
    assert [note.code for note in find_turbine(listed).notes] == ["turbine.above_nameplate"]
    assert find_turbine(listed, nameplate=2050).notes == ()

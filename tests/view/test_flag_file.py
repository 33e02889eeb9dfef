import pandas as pd
import pytest

import longwind as lw
from longwind.core.period import Period
from longwind.io.exclusions import Exclusion
from longwind.io.flag_file import ChangedOutsideError, Edit, FlagFile

PERIOD = Period(pd.Timestamp("2020-07-03 10:00", tz="UTC"), pd.Timestamp("2020-07-04", tz="UTC"))
NEW = Exclusion("Spd80m", PERIOD, reason='=1+1, "Eis"; 結氷')
FILES = {
    "none": None,
    "head alone": b"Start,Stop\n",
    "no last line end": b"Sensor,Start,Stop,Who\nAll,2020-01-01 00:00,2020-01-02 00:00,AB",
    "German": "Kanal;Von;Bis;Grund\r\nDir;13.01.2020 00:00;14.01.2020 00:00;Böe\r\n".encode(
        "cp1252"
    ),
    "American": b"Start,Stop\n01/13/2020 00:00,01/14/2020 00:00\n",
    "offsets": b"Start,Stop\n2020-01-13T00:00:00+01:00,2020-01-14T00:00:00+01:00\n",
    "own zone": b"Start (UTC),Stop\n2020-01-13,2020-01-14\n",
    "UTF-16": "Sensor\tStart\tStop\r\nSpd\t2020-01-13 00:00\t\r\n".encode("utf-16"),
    "marked": "Start,Stop\n2020-01-13 00:00,2020-01-14 00:00\n".encode("utf-8-sig"),
    "Windographer": b"Flag log\n\nData Column\tFlag Name\tStart Time\tEnd Time\n"
    b"Spd\tIcing\t2020-01-13 00:00\t2020-01-14 00:00\n"
    b"Spd\tSynthesized\t2020-02-13 00:00\t2020-02-14 00:00\n",
}


@pytest.mark.parametrize("name", FILES)
def test_a_flag_joins_the_users_rows_and_can_be_undone(tmp_path, name):
    flags = FlagFile(tmp_path / "flags.csv", "Europe/Berlin", None)
    if FILES[name]:
        flags.path.write_bytes(FILES[name])
    before = flags.rows()
    flags.change(Edit(rows=[NEW, NEW._replace(keep=True)]), flags.version)
    *earlier, one, kept = flags.rows()
    assert earlier == before
    assert (one[:4], kept.keep) == (NEW[:4], True)
    assert b",=1+1" not in flags.path.read_bytes()
    flags.change(Edit(lines=[one.line]), flags.version)
    assert [row.keep for row in flags.rows()] == [False] * len(before) + [True]
    for _ in range(2):
        flags.undo(flags.version)
    assert flags.rows() == before and FILES[name] in (None, flags.path.read_bytes())


def test_a_changed_flag_keeps_its_further_columns(tmp_path):
    flags = FlagFile(tmp_path / "flags.csv", "UTC", None)
    flags.path.write_text("Start,Stop,Who\n2020-01-01 00:00,2020-01-02 00:00,AB\n")
    flags.change(Edit([2], [NEW._replace(reason="Ice")]), flags.version)
    expected = "Start,Stop,Who,Sensor,Reason\n2020-07-03 10:00,2020-07-04 00:00,AB,Spd80m,Ice\n"
    assert flags.path.read_text() == expected


def test_a_file_that_was_changed_outside_is_not_overwritten(tmp_path):
    flags = FlagFile(tmp_path / "flags.csv", "UTC", None)
    flags.change(Edit(rows=[NEW]), "")
    seen, theirs = flags.version, flags.path.read_bytes() + b"All,2021-01-01,2021-01-02,Mine\n"
    flags.path.write_bytes(theirs)
    with pytest.raises(ChangedOutsideError):
        flags.change(Edit(rows=[NEW]), seen)
    with pytest.raises(lw.InputError, match="nothing to undo"):
        flags.undo(flags.version)
    assert flags.path.read_bytes() == theirs

"""A remedy is spelt for its reader: flags in a terminal, keywords in Python, none in a report."""

import html
import json
import re
from types import SimpleNamespace

import openpyxl
import pytest
from in_process import command
from pypdf import PdfReader
from synthetic_wind import reference_wind, site_wind

import longwind as lw
from longwind.report.document import Document, Section, Warnings

NAME = "a--tz.csv"
FLAG = re.compile(r"(?<![\w-])--[a-z][a-z-]*")
KEYWORD = re.compile(r"\b[a-z_]+=")


@pytest.fixture(scope="module")
def doubtful(tmp_path_factory):
    """A short campaign with a wrong clock and vane, against a short reference in km/h."""
    folder = tmp_path_factory.mktemp("doubtful")
    reference = reference_wind("2016", "2018").tz_localize(None)
    site = site_wind(reference, veer=90).loc["2017-01":"2017-02"].shift(3, freq="h")
    site.to_csv(folder / NAME)
    reference.assign(speed=reference["speed"] / 3.6).to_csv(folder / "reference.csv")
    paths = [folder / NAME, folder / "reference.csv"]
    result = lw.correct(site=paths[0], reference=paths[1], method="bias-hour", turbine="V90/2000")
    arguments = ["correct", *paths, "--method", "bias-hour", "--turbine", "V90/2000"]
    return SimpleNamespace(
        result=result, paths=paths, arguments=[*arguments, "--out", folder / "out"]
    )


def test_python_is_told_keywords(doubtful):
    result = doubtful.result
    assert min(len(result.warnings), len(result.notes)) >= 8
    text = " ".join(result.warnings + result.notes)
    assert not FLAG.search(text)
    assert {"tz=", "hub_height=", "measurement_uncertainty="} <= set(KEYWORD.findall(text))
    assert "the reference's tz=" in text
    assert NAME in text
    listed = [{"code": m.code, "level": m.level, "text": m.text} for m in result.messages]
    assert result.to_dict()["messages"] == listed
    assert [entry["text"] for entry in listed] == result.warnings + result.notes
    assert all(re.fullmatch(r"(?!other\.)[a-z]+\.[a-z_]+", entry["code"]) for entry in listed)


def test_the_terminal_and_its_json_are_told_flags(doubtful):
    arguments = [*doubtful.arguments, "--report", "none"]
    found = json.loads(command(*arguments, "--json"))
    messages = found["messages"]
    assert [(m["code"], m["level"]) for m in messages] == [
        (m.code, m.level) for m in doubtful.result.messages
    ]
    assert [m["text"] for m in messages] == found["warnings"] + found["notes"]
    whole = " ".join(m["text"] for m in messages)
    # The terminal only counts routine notes, such as that on the reference's zone.
    assert "--reference-tz" in FLAG.findall(whole)
    for text in (command(*arguments), whole):
        assert {"--tz", "--reference-unit", "--hub-height"} <= set(FLAG.findall(text))
        assert not KEYWORD.search(text)
        assert NAME in text


def test_an_error_is_spelt_likewise(doubtful, cli):
    site, reference = doubtful.paths
    with pytest.raises(lw.InputError, match="the reference's tz=") as caught:
        lw.correct(site=site, reference={"path": reference, "tz": "Nowhere"})
    assert not FLAG.search(str(caught.value))
    assert "--reference-tz" in cli(*doubtful.arguments, "--reference-tz", "Nowhere").stderr


def test_a_report_has_every_fact_and_names_no_option(doubtful):
    command(*doubtful.arguments)
    folder = doubtful.arguments[-1]
    page = (folder / "report.html").read_text(encoding="utf-8")
    sheets = openpyxl.load_workbook(folder / "tables.xlsx")
    texts = {
        "html": html.unescape(re.sub(r"<style.*?</style>|<[^>]*>", " ", page, flags=re.DOTALL)),
        "pdf": " ".join(own.extract_text() for own in PdfReader(folder / "report.pdf").pages),
        "workbook": " ".join(str(cell) for sheet in sheets for row in sheet.values for cell in row),
    }
    for text in texts.values():
        assert FLAG.findall(text) + KEYWORD.findall(text) == []
        assert NAME in text
    shown = " ".join(texts["html"].split())
    named = Warnings([m.fact for m in doubtful.result.messages])
    blocks = Document("", "", [Section("", [named])] * 2, doubtful.result.names).for_reader()
    facts = zip(named.items, blocks.sections[0].blocks[0].items, strict=True)
    assert [fact for fact, renamed in facts if fact not in shown and renamed not in shown] == []

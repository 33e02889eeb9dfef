"""HTML, PDF and workbook show the same content, and users' text stays text in each."""

import base64
import html
import io
import re
import tomllib
from xml.etree import ElementTree

import openpyxl
import pytest
from PIL import Image
from pypdf import PdfReader

from longwind import InputError, write

MARKUP = [
    "<b>Hill</b> & {{ 7*7 }}",
    '#pagebreak() *a* $x^$ \\ @b "c" ]',
    "=1+1",
    "_Ветер Ålesund Άνεμος",
]
SVG = b'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 3"><circle r="3"/></svg>'


def pdf_pages(folder):
    return [page.extract_text() for page in PdfReader(folder / "report.pdf").pages]


def pictures(page):
    return [base64.b64decode(data) for data in re.findall(r'src="data:[^,]+,([^"]+)"', page)]


@pytest.mark.parametrize("name", MARKUP)
def test_users_text_stays_text(toy, tmp_path, name):
    write(toy(name=name, warnings=[name]), tmp_path, project=name, client=name, author=name)

    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<b>Hill" not in page
    assert html.unescape(page).count(name) >= 15
    assert name in ElementTree.fromstring(pictures(page)[0]).itertext()

    pages = pdf_pages(tmp_path)
    assert len(pages) == 2
    assert "".join(pages[0].split()).count("".join(name.split())) == 7

    book = openpyxl.load_workbook(tmp_path / "tables.xlsx")
    cells = [cell for sheet in book for row in sheet for cell in row if cell.value == name]
    assert len(cells) == 6
    assert {cell.data_type for cell in cells} == {"s"}


def test_characters_that_no_format_holds_become_spaces(toy, tmp_path):
    write(toy(name="a\x00b\x1b\udcffc 风电场"), tmp_path, project="x\udcff\n" + "y" * 300)
    assert "a b  c 风电场" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_workbook_holds_numbers(toy, tmp_path):
    write(toy(7.123456, warnings=["Too short."]), tmp_path, report="html")
    summary, sheet = openpyxl.load_workbook(tmp_path / "tables.xlsx")
    assert list(sheet.values)[2:5] == [
        ("mast", "Speed [m/s]", "Share [%]"),
        ("mast", 7.123456, 0.125),
        ("gap", None, 3),
    ]
    assert sheet["C4"].number_format.endswith("0.0%")
    assert ("Warning: Too short.",) in summary.values


def test_a_long_table_runs_on_under_its_titles(toy, tmp_path):
    write(toy(rows=70), tmp_path, report="pdf")
    pages = pdf_pages(tmp_path)
    assert all(f"Page {n} of {len(pages)}" in page for n, page in enumerate(pages, 1))
    assert re.findall(r"\brow (\d+)", "".join(pages)) == [str(n) for n in range(70)]
    assert sum("[m/s]" in page for page in pages if "\nrow " in page) == 2


@pytest.mark.parametrize(("warnings", "on_page_one"), [(34, True), (90, False)])
def test_many_warnings_fit_page_one_or_run_on_but_are_never_cut(
    toy, tmp_path, warnings, on_page_one
):
    write(toy(warnings=[f"Fault {n}." for n in range(warnings)]), tmp_path, report="pdf")
    pages = pdf_pages(tmp_path)
    assert "".join(pages).count("Fault") == warnings
    assert "Fault 0." in pages[0]
    assert (f"Fault {warnings - 1}." in pages[0]) == on_page_one


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "SVG"])
def test_a_logo_is_embedded_whatever_its_name(toy, tmp_path, kind):
    logo = tmp_path / "logo.dat"
    if kind == "SVG":
        logo.write_bytes(SVG)
    else:
        Image.new("RGB", (2400, 600), "navy").save(logo, kind)
    write(toy(), tmp_path, logo=logo)
    shown = pictures((tmp_path / "report.html").read_text(encoding="utf-8"))[0]
    if kind == "SVG":
        assert shown == SVG
    else:
        assert Image.open(io.BytesIO(shown)).size == (900, 225)
        assert len(PdfReader(tmp_path / "report.pdf").pages[0].images) == 1


@pytest.mark.parametrize(
    "content",
    [None, b"", b"<html/>", b"\x89PNG\r\n\x1a\n", SVG.replace(b"viewBox", b'width="0" b')],
)
def test_a_bad_logo_is_refused(toy, tmp_path, content):
    logo = tmp_path / "logo.png"
    if content is not None:
        logo.write_bytes(content)
    with pytest.raises(InputError, match=r"logo .*logo\.png|SVG logo .* PNG of it with logo="):
        write(toy(), tmp_path / "out", logo=logo)
    assert not (tmp_path / "out").exists()


def test_a_logo_in_memory_is_shown_like_its_file_but_not_stored(toy, tmp_path):
    Image.new("RGB", (40, 10), "navy").save(logo := tmp_path / "logo.png")
    pages, stored = [], []
    for given in (logo, logo.read_bytes()):
        write(toy(), tmp_path, report="html", project="Hill", logo=given)
        pages.append((tmp_path / "report.html").read_bytes())
        stored.append(tomllib.loads((tmp_path / "settings.toml").read_text("utf-8"))["report"])
    assert pages[0] == pages[1]
    assert stored == [{"project": "Hill", "logo": "logo.png"}, {"project": "Hill"}]


@pytest.mark.parametrize(
    ("logo", "report", "cause"),
    [
        (b"", "html", "given as bytes is not a readable"),
        (Image.new("RGB", (4, 4)), "html", "logo= takes an image's path or its bytes, not Image"),
        (io.BytesIO(SVG), "none", "not BytesIO"),
    ],
)
def test_other_data_is_no_logo(toy, tmp_path, logo, report, cause):
    with pytest.raises(InputError, match=cause):
        write(toy(), tmp_path / "out", report=report, logo=logo)
    assert not (tmp_path / "out").exists()


def test_a_notebook_shows_the_summary_and_styles_nothing_else(toy):
    shown = toy(warnings=["a < b"])._repr_html_()
    assert "7.50 m/s" in shown
    assert "a &lt; b" in shown
    assert "<table" not in shown
    selectors = re.findall(r"^\s*([^\s@{}][^{}\n;]*)\{", shown, flags=re.MULTILINE)
    assert selectors
    assert all(part.strip().startswith(".longwind") for s in selectors for part in s.split(","))

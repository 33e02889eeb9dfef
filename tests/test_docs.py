"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import shutil
import sys
import types

import pytest
from conftest import ROOT
from typer.testing import CliRunner

from longwind.cli.main import app

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
OTHERS = ("CHANGELOG.md", "CONTRIBUTING.md", "sample_data/README.md", "reports/README.md")
EVERY_PAGE = [*PAGES, *(ROOT / name for name in OTHERS)]


def text(page):
    return page.read_text(encoding="utf-8")


def examples(page):
    """Each Python block, and each line of a console block that calls longwind."""
    for kind, code in re.findall(r"^```(\w+)\n(.*?)^```", text(page), re.DOTALL | re.MULTILINE):
        if kind == "python":
            yield code
        elif kind in ("console", "sh"):
            lines = code.replace("\\\n", " ").splitlines()
            yield from (shlex.split(s, comments=True) for s in lines if s.startswith("longwind "))


@pytest.mark.parametrize("page", [p for p in PAGES if any(examples(p))], ids=lambda p: p.name)
def test_the_examples_run(page, sample_data, tmp_path, monkeypatch):
    shutil.copytree(sample_data, tmp_path / "sample_data")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "example", types.ModuleType("example"))
    for example in examples(page):
        if isinstance(example, str):
            exec(compile(example, page.name, "exec"), vars(sys.modules["example"]))
        else:
            done = CliRunner().invoke(app, example[1:], catch_exceptions=False)
            assert done.exit_code == 0, done.output


@pytest.mark.parametrize("page", EVERY_PAGE, ids=lambda p: p.relative_to(ROOT).as_posix())
def test_links_lead_to_a_file_and_its_heading(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", text(page)):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", text(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    assert all(f"(docs/{page.name}" in text(PAGES[0]) for page in PAGES[1:])

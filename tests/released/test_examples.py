"""The examples of the release's manual still run."""

import re
import shlex
import sys
import types
from pathlib import Path

import pytest

PAGES = sorted(Path(__file__).with_name("examples").glob("*.txt"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_examples(page, project, program, monkeypatch):
    monkeypatch.setitem(sys.modules, "example", types.ModuleType("example"))
    blocks = re.findall(r"^```(\w+)\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)
    assert blocks
    for kind, code in blocks:
        if kind == "python":
            exec(compile(code, page.name, "exec"), vars(sys.modules["example"]))
        else:
            program(*shlex.split(code)[1:])

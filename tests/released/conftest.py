"""Comparing with what the release gave, and running the program by its public entry."""

import gc
import json
import os
import runpy
import shutil
import sys
from pathlib import Path
from unittest.mock import patch

import pytest

HERE = Path(__file__).resolve().parent


def _assert_holds(now, then, rel, where):
    if isinstance(then, dict):
        assert isinstance(now, dict), where
        for key, value in then.items():
            assert key in now, f"{where}/{key} is gone"
            _assert_holds(now[key], value, rel, f"{where}/{key}")
    elif isinstance(then, list):
        assert len(now) == len(then), where
        for number, pair in enumerate(zip(now, then, strict=True)):
            _assert_holds(*pair, rel, f"{where}/{number}")
    elif isinstance(then, float):
        assert now == pytest.approx(then, rel=rel, abs=rel / 10), where
    else:
        assert now == then, where


@pytest.fixture
def released(request):
    """What the release gave in this test."""
    path = HERE / "expected" / f"{request.path.stem.removeprefix('test_')}.json"
    then = json.loads(path.read_text(encoding="utf-8"))[request.node.name]
    corrected = json.loads((HERE / "expected" / "corrected.json").read_text(encoding="utf-8"))
    for key in corrected.get(request.node.name, {}).get("keys", ()):
        del then[key]
    return then


@pytest.fixture
def frozen(released):
    """Assert that a value is the release's. Its dicts may have gained keys."""

    def check(value, rel=1e-6):
        plain = json.loads(json.dumps(value, default=lambda array: array.tolist()))
        _assert_holds(plain, released, rel, "")

    return check


@pytest.fixture(scope="session")
def key_paths():
    """The keys of a document at every depth, but for those that depend on what checks find."""

    def walk(value, path):
        if isinstance(value, dict):
            for key, item in value.items():
                yield f"{path}/{key}"
                if key not in ("counts", "cleaning", "step"):
                    yield from walk(item, f"{path}/{key}")
        elif isinstance(value, list):
            for item in value:
                yield from walk(item, path)

    return lambda document: dict.fromkeys(walk(document, ""), True)


@pytest.fixture
def project(tmp_path, monkeypatch):
    """A working folder with a copy of the sample data."""
    shutil.copytree(HERE.parents[1] / "sample_data", tmp_path / "sample_data")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def program(monkeypatch, capsys):
    """Run ``python -m longwind`` in this process, and return what it prints."""

    def run(*arguments, code=0):
        capsys.readouterr()
        monkeypatch.setattr(sys, "argv", ["longwind", *map(str, arguments)])
        monkeypatch.delitem(sys.modules, "longwind.__main__", raising=False)
        status = 0
        try:
            runpy.run_module("longwind", run_name="__main__")
        except SystemExit as stop:
            status = stop.code or 0
        printed = capsys.readouterr()
        assert status == code, printed.err
        return printed.out

    # The program tunes its process, which other tests must not inherit.
    thresholds = gc.get_threshold()
    with patch.dict(os.environ):
        yield run
    gc.set_threshold(*thresholds)

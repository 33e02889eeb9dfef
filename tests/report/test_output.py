"""Results are written all or none, and harm no other file."""

import json
import os
from pathlib import Path

import pytest

from longwind import InputError, write


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    ("report", "more"),
    [
        ("none", set()),
        ("html", {"report.html", "tables.xlsx", "extra.txt"}),
        ("pdf", {"report.pdf", "tables.xlsx", "extra.txt"}),
        ("both", {"report.html", "report.pdf", "tables.xlsx", "extra.txt"}),
    ],
)
def test_each_kind_of_report_writes_its_files(toy, tmp_path, report, more):
    out = tmp_path / "new" / "folder"
    written = write(toy(), str(out), report=report)
    assert set(contents(out)) == {"result.json", "settings.toml", "value.txt"} | more
    assert set(written) == set(out.iterdir())
    assert json.loads((out / "result.json").read_bytes())["value"] == 7.5


def test_an_unknown_kind_of_report_is_refused(toy, tmp_path):
    with pytest.raises(InputError, match="report= is 'htm', but it should be 'both', 'html'"):
        write(toy(), tmp_path, report="htm")


def test_an_earlier_report_does_not_stay_beside_new_numbers(toy, tmp_path):
    write(toy(1), tmp_path, report="html")
    (tmp_path / "report.pdf").write_bytes(b"my own")
    write(toy(2), tmp_path, report="none")
    found = contents(tmp_path)
    assert set(found) == {"result.json", "settings.toml", "value.txt", "report.pdf"}
    assert (found["value.txt"], found["report.pdf"]) == (b"2", b"my own")


def test_files_that_are_the_users_work_are_kept(toy, tmp_path):
    (tmp_path / "settings.toml").write_bytes(b"mine = true")
    write(toy(1), tmp_path, report="none")
    for edit in (b"edited", b"edited again"):
        (tmp_path / "value.txt").write_bytes(edit)
        written = write(toy(2), tmp_path, report="none")
    found = contents(tmp_path)
    assert found["settings.earlier.toml"] == b"mine = true"
    assert found["value.earlier.txt"] == b"edited"
    assert found["value.earlier-2.txt"] == b"edited again"
    assert found["value.txt"] == b"2"
    assert written[-1].name == "value.earlier-2.txt"


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(28, "No space left on device")])
def test_a_failure_while_writing_changes_nothing(toy, toy_module, tmp_path, failure):
    def fail(path):
        path.write_bytes(b"half")
        raise failure

    write(toy(1), tmp_path, report="none")
    before = contents(tmp_path)
    toy_module.files = lambda result: {"value.txt": fail}
    for out in (tmp_path, tmp_path / "new" / "folder"):
        with pytest.raises(InputError if isinstance(failure, OSError) else KeyboardInterrupt):
            write(toy(2), out, report="none")
        assert contents(tmp_path) == before


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), PermissionError(13, "In use")])
@pytest.mark.parametrize("move", range(6))
def test_a_failure_at_any_move_restores_the_earlier_run(toy, tmp_path, monkeypatch, failure, move):
    write(toy(1), tmp_path, report="none")
    before, replace, calls = contents(tmp_path), Path.replace, iter(range(99))

    def unreliable(source, target):
        if next(calls) == move:
            raise failure
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", unreliable)
    with pytest.raises(InputError if isinstance(failure, OSError) else KeyboardInterrupt):
        write(toy(2), tmp_path, report="none")
    assert contents(tmp_path) == before


def test_what_a_killed_run_left_is_cleared_once_it_is_old(toy, tmp_path):
    old, recent = tmp_path / ".longwind-0123456789ab", tmp_path / ".longwind-ba9876543210"
    old.mkdir()
    recent.mkdir()
    os.utime(old, (0, 0))
    write(toy(), tmp_path, report="none")
    assert (old.exists(), recent.exists()) == (False, True)


@pytest.mark.parametrize("link", [None, "hardlink_to", "symlink_to"])
def test_an_input_is_never_overwritten(toy, tmp_path, link):
    source = target = tmp_path / "value.txt"
    target.write_bytes(b"measured")
    if link:
        try:
            getattr(source := tmp_path / "mast.csv", link)(target)
        except OSError:
            pytest.skip("this system does not allow links")
    with pytest.raises(InputError, match=r"value\.txt is an input.*out="):
        write(toy(inputs=[source]), tmp_path, report="none")
    assert target.read_bytes() == b"measured"


def test_an_earlier_output_that_is_now_an_input_stays(toy, tmp_path):
    write(toy(), tmp_path, report="html")
    write(toy(inputs=[tmp_path / "extra.txt"]), tmp_path, report="none")
    assert "extra.txt" in contents(tmp_path)
    assert "report.html" not in contents(tmp_path)


def test_only_files_in_the_folder_count_as_earlier_results(toy, tmp_path):
    out = tmp_path / "out"
    write(toy(), out, report="none")
    (out / "value.txt").rename(tmp_path / "value.txt")
    settings = out / "settings.toml"
    settings.write_bytes(settings.read_bytes().replace(b'"value.txt"', b'"../value.txt"'))
    write(toy(), out, report="none")
    assert set(contents(tmp_path)) == {"out", "value.txt"}


def test_targets_that_cannot_be_written_are_named(toy, tmp_path):
    (tmp_path / "file").write_bytes(b"")
    (tmp_path / "result.json").mkdir()
    for out in (tmp_path / "file", tmp_path / "file" / "below", tmp_path):
        with pytest.raises(InputError, match="another folder with out="):
            write(toy(), out, report="none")
    assert set(contents(tmp_path)) == {"file", "result.json"}

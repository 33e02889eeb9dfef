"""The node cache, and reading for a fleet."""

import os
import pickle
import shutil
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from grid.layouts import SITE, era5_new, hours, merra2, speed

from longwind.core.parallel import listening
from longwind.io.grid import cache, extract
from longwind.io.grid.api import open_grid, read_grid
from longwind.io.grid.mesh import Node


@pytest.fixture
def store(tmp_path, monkeypatch):
    monkeypatch.setenv("LONGWIND_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def files(tmp_path, store):
    return [merra2(tmp_path, f"2020-01-0{day}", U50M=day, V50M=0) for day in (1, 2, 4)]


@pytest.fixture
def passes():
    """The number of files in each pass over files, as the progress bar hears of them."""
    totals = []

    def hear(label, done, total):
        if label == "Reading grid files" and done == total:
            totals.append(total)

    with listening(hear):
        yield totals


def test_the_second_read_is_the_same_and_reads_no_file(files, passes):
    first, second = read_grid(files, SITE), read_grid(files[::-1], SITE)
    read_grid(files, (52.1, 5.5), "nearest")
    assert passes == [3]
    assert second.table.equals(first.table)
    for name in ("channels", "counts", "stamp", "format"):
        assert getattr(second, name) == getattr(first, name)
    assert [m.stored() for m in second.messages] == [m.stored() for m in first.messages]
    assert second.messages[0].code == "grid.gaps"


def test_entries_of_an_earlier_version_are_rebuilt(files, passes, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr(cache, "CACHE_VERSION", 1)
        expected = read_grid(files, SITE).table
    assert read_grid(files, SITE).table.equals(expected)
    assert passes == [3, 3]


def test_changed_added_and_removed_files_are_noticed(files, tmp_path):
    assert speed(read_grid(files, SITE))[::24] == pytest.approx([1, 2, 4])
    before = files[1].stat()
    merra2(tmp_path, "2020-01-02", U50M=9, V50M=0)
    if os.name != "nt":  # elsewhere, even a copy that keeps size and date is noticed
        os.utime(files[1], ns=(before.st_atime_ns, before.st_mtime_ns))
    assert speed(read_grid(files, SITE))[::24] == pytest.approx([1, 9, 4])
    files.append(merra2(tmp_path, "2020-01-03"))
    assert speed(read_grid(files, SITE))[::24] == pytest.approx([1, 9, 5, 4])
    assert speed(read_grid(files[1:], SITE))[::24] == pytest.approx([9, 5, 4])


def flip_a_value(data):
    return data.replace(np.float32(4).tobytes(), np.float32(5).tobytes(), 1)


@pytest.mark.parametrize(
    "spoil",
    [lambda data: b"", lambda data: data[:-30], flip_a_value, lambda data: pickle.dumps({})],
)
def test_a_corrupt_entry_is_a_miss_and_is_mended(files, store, passes, spoil):
    expected = read_grid(files, SITE).table
    for entry in store.rglob("*.npz"):
        entry.write_bytes(spoil(entry.read_bytes()))
    for _ in range(2):
        assert read_grid(files, SITE).table.equals(expected)
    assert passes == [3, 3]


def test_entries_of_a_later_version_and_pickles_are_misses(tmp_path, monkeypatch):
    cache.save(tmp_path / "plain.npz", {}, values=np.ones(2))
    assert cache.load(tmp_path / "plain.npz")["format_version"] == cache.CACHE_VERSION
    cache.save(tmp_path / "objects.npz", {}, values=np.array([print], dtype=object))
    assert cache.load(tmp_path / "objects.npz") is None
    monkeypatch.setattr(cache, "CACHE_VERSION", cache.CACHE_VERSION - 1)
    assert cache.load(tmp_path / "plain.npz") is None


def test_an_unwritable_cache_still_needs_one_pass(files, store, passes):
    store.write_bytes(b"a file where the folder should be")
    grid = open_grid(files)
    nodes = [node for node, _ in grid.stencil(SITE)]
    grid.load(nodes)
    assert [speed(grid.record(node))[0] for node in nodes] == [1] * 4
    assert passes == [3]


def test_a_cache_that_is_deleted_during_a_run(files, store):
    grid = open_grid(files)
    shutil.rmtree(store)
    assert speed(grid.record(Node(52, 5)))[0] == 1


def test_only_long_unused_folders_of_ours_are_removed(files, store):
    old, recent, foreign = (store / "grids" / name for name in ("a" * 32, "b" * 32, "mine"))
    for folder in (old, recent, foreign):
        folder.mkdir(parents=True)
        (folder / "used").touch()
    for folder in (old, foreign):
        os.utime(folder / "used", (0, 0))
    read_grid(files, SITE)
    assert [folder.exists() for folder in (old, recent, foreign)] == [False, True, True]


def test_a_fleet_is_read_in_one_parallel_pass_of_many_blocks(tmp_path, store, passes, monkeypatch):
    monkeypatch.setattr(extract, "_JOB_FILES", 2)
    monkeypatch.setattr(extract, "SLAB", 100)
    north, east = np.arange(5) / 2, np.arange(6) * 0.625
    u = np.random.default_rng(0).uniform(1, 20, (7, 24, 5, 6)).astype("f4")
    files = [
        merra2(tmp_path, f"2020-01-0{day + 1}", north=north, east=east, U50M=u[day], V50M=0)
        for day in range(7)
    ]
    grid = open_grid(files)
    grid.load(node for node, _ in grid.nearest((1, 1), 30))
    sent = pickle.dumps(grid)
    assert len(sent) < 2000 + sum(len(str(file)) for file in files)
    for row, column in np.ndindex(5, 6):
        record = pickle.loads(sent).record(Node(north[row], east[column]))
        assert speed(record) == pytest.approx(u[:, :, row, column].ravel())
    assert passes == [7]


def test_memory_follows_the_nodes_and_not_the_grid(tmp_path, store):
    axes = {"north": np.arange(91) / 2, "east": np.arange(129) / 2}
    file = era5_new(tmp_path / "a.nc", hours("2020", 240), **axes, u100=3, v100=4)
    read_grid([file], (1.2, 1.2))  # what is imported on first use does not count
    tracemalloc.start()
    record = read_grid([file], (30.2, 30.2))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert speed(record) == pytest.approx(5)
    assert peak < file.stat().st_size / 20


def run(tmp_path, code):
    (tmp_path / "script.py").write_text(code, encoding="utf-8")
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout.split()


def test_a_script_without_a_main_guard_runs_once(files, tmp_path):
    code = f"""
import multiprocessing, longwind, longwind.io.grid.extract
multiprocessing.set_start_method("spawn")
longwind.io.grid.extract._JOB_FILES = 1
print(len(longwind.read("*.nc", at={SITE}).frame))
"""
    assert run(tmp_path, code) == [b"72"]


def test_importing_the_interface_loads_no_file_library(tmp_path):
    code = "import sys, longwind.io.grid.api; print(*{'eccodes', 'netCDF4'} & set(sys.modules))"
    assert run(tmp_path, code) == []

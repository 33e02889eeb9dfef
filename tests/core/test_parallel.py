import operator
import os
import signal
import socket
import subprocess
import sys
import textwrap

import pytest

from longwind.core.errors import InputError
from longwind.core.parallel import unordered_map


@pytest.mark.parametrize("workers", [1, 2])
def test_each_result_comes_with_its_position(workers):
    found = dict(unordered_map(lambda x: x * x, iter(range(3, 23)), workers=workers))
    assert found == {position: (position + 3) ** 2 for position in range(20)}


@pytest.mark.parametrize(("items", "workers"), [([1, 2], 1), ([1], 4), ([], 4)])
def test_little_work_stays_in_this_process(items, workers):
    found = [pid for _, pid in unordered_map(lambda _: os.getpid(), items, workers=workers)]
    assert found == [os.getpid()] * len(items)


def test_a_worker_starts_no_workers_of_its_own():
    def outer(_):
        inner = unordered_map(lambda _: os.getpid(), range(3), workers=2)
        return os.getpid(), {pid for _, pid in inner}

    for _, (own, inner) in unordered_map(outer, range(2), workers=2):
        assert inner == {own} != {os.getpid()}


def test_items_are_drawn_only_as_workers_come_free():
    items = iter(range(1000))
    results = unordered_map(operator.neg, items, workers=2)
    next(results)
    results.close()
    assert next(items) <= 4


def test_an_input_error_crosses_intact():
    def refuse(item):
        raise InputError(f"{item} is wrong.")

    with pytest.raises(InputError) as caught:
        list(unordered_map(refuse, ["mast.csv"] * 2, workers=2))
    assert str(caught.value) == "mast.csv is wrong."


def test_a_dead_worker_is_explained():
    with pytest.raises(InputError, match="worker process died"):
        list(unordered_map(os._exit, [1, 1], workers=2))


def test_workers_must_be_positive():
    with pytest.raises(InputError, match="at least 1"):
        list(unordered_map(abs, [1], workers=0))


def start_script(tmp_path, body):
    script = tmp_path / "script.py"
    text = "from longwind.core.parallel import unordered_map\n" + textwrap.dedent(body)
    script.write_text(text, encoding="utf-8")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([sys.executable, script], text=True, **pipes)


def test_a_script_needs_no_main_guard(tmp_path):
    process = start_script(
        tmp_path,
        """
        print("once")
        def double(x):
            return 2 * x
        print(sorted(unordered_map(double, [5, 6], workers=2)))
        """,
    )
    assert process.communicate(timeout=120) == ("once\n[(0, 10), (1, 12)]\n", "")


@pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_workers_end_with_their_parent(tmp_path, name):
    process = start_script(
        tmp_path,
        """
        import signal, time
        signal.signal(signal.SIGINT, signal.default_int_handler)
        for _ in unordered_map(time.sleep, [0, 600, 600], workers=2):
            print("running", flush=True)
        """,
    )
    assert process.stdout.readline() == "running\n"
    process.send_signal(getattr(signal, name))
    process.communicate(timeout=120)  # The pipes close only when no worker holds them.
    assert process.returncode != 0


def test_a_missing_dask_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"longwind\[cluster\]"):
        list(unordered_map(abs, [1], scheduler="not-used"))


def test_an_unreachable_scheduler_is_explained(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("longwind.core.parallel._CONNECT_SECONDS", 0.2)
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))  # Ours, and not listening.
        with pytest.raises(InputError, match="Cannot reach a Dask scheduler"):
            list(unordered_map(abs, [1], scheduler=f"tcp://127.0.0.1:{own.getsockname()[1]}"))


@pytest.mark.parametrize(("lost", "cause"), [("worker", "no worker"), ("scheduler", "Lost the")])
def test_a_cluster_that_dies_after_a_result_is_explained(lost, cause, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr("longwind.core.parallel._WORKER_WAIT_SECONDS", 1)
    wait = distributed.wait
    with distributed.LocalCluster(
        1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:

        def wait_and_die(*arguments, **options):
            monkeypatch.setattr(distributed, "wait", wait)
            wait(*arguments, **options)
            cluster.sync((cluster.scheduler if lost == "scheduler" else cluster.workers[0]).close)

        monkeypatch.setattr(distributed, "wait", wait_and_die)
        with pytest.raises(InputError, match=cause):
            list(unordered_map(abs, [-1], scheduler=cluster.scheduler_address))

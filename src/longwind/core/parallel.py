"""Long loops: their progress, and spreading them over local cores or a Dask cluster."""

import logging
import os
import signal
import threading
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from contextvars import ContextVar
from itertools import chain, islice
from multiprocessing.connection import Connection
from operator import methodcaller
from typing import Any, NamedTuple, TypeAlias, TypeVar

from longwind.core.errors import InputError
from longwind.core.messages import Option

T = TypeVar("T")
R = TypeVar("R")

_CONNECT_SECONDS = 10
_WORKER_WAIT_SECONDS = 120
_WORKER_ENVIRONMENT = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",
    # A large item after a small one is no leak.
    "LOKY_MAX_MEMORY_LEAK_SIZE": "1e12",
}

_inside_worker: ContextVar[bool] = ContextVar("inside_worker", default=False)


class _Pool(NamedTuple):
    """What the local pool and a cluster have in common."""

    submit: Callable[..., Any]
    first_done: Callable[[list[Any]], Iterable[Any]]
    size: Callable[[], int]
    result: Callable[[Any], Any] = methodcaller("result")


def unordered_map(
    function: Callable[[T], R],
    items: Iterable[T],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Generator[tuple[int, R], None, None]:
    """Yield each item's position and ``function(item)`` as it finishes.

    Items are drawn only as workers come free, so memory does not grow with their number. Each call
    gets one BLAS thread, wherever it runs, so that rounding does not depend on `workers`. An
    exception in `function` is raised here, and stops the other calls; so does closing the iterator.
    The caller's script needs no ``__main__`` guard.

    Parameters
    ----------
    function, items
        Both must be picklable by cloudpickle.
    workers : int, optional
        Number of local processes; by default, every core that this process may use. With one
        worker or one item, or when called from inside `function`, the work stays in this process.
    scheduler : str, optional
        Address of a Dask scheduler, whose workers then do the work.
    """
    if workers is not None and workers < 1:
        raise InputError(Option("workers"), f" must be at least 1, not {workers}.")
    if _inside_worker.get():
        yield from enumerate(map(function, items))
        return
    numbered = enumerate(items)
    if scheduler is not None:
        yield from _spread(function, numbered, _cluster(scheduler))
        return
    first = list(islice(numbered, workers or usable_cores()))
    size, remaining = len(first), chain(iter(first), numbered)
    del first  # Let go of these items once they are done.
    if size > 1:
        yield from _spread(function, remaining, _local_pool(size))
    else:
        yield from ((position, _call(function, item)) for position, item in remaining)


def usable_cores() -> int:
    """The cores that this process may use, within its affinity and its container's quota."""
    from loky import cpu_count

    return cpu_count()


def _call(function: Callable[[T], R], item: T) -> R:
    from threadpoolctl import threadpool_limits

    token = _inside_worker.set(True)
    try:
        with threadpool_limits(1):
            return function(item)
    finally:
        _inside_worker.reset(token)


def _spread(
    function: Callable[[T], R],
    numbered: Iterator[tuple[int, T]],
    opening: AbstractContextManager[_Pool],
) -> Iterator[tuple[int, R]]:
    running: dict[Any, int] = {}
    with opening as pool:
        while True:
            for position, item in islice(numbered, max(2 * pool.size() - len(running), 0)):
                running[pool.submit(_call, function, item)] = position
            if not running:
                return
            for future in sorted(pool.first_done(list(running)), key=running.__getitem__):
                yield running.pop(future), pool.result(future)


@contextmanager
def _local_pool(size: int) -> Iterator[_Pool]:
    from concurrent.futures import BrokenExecutor, wait
    from multiprocessing import Pipe

    from loky import ProcessPoolExecutor

    lifeline, held_end = Pipe(duplex=False)
    executor = ProcessPoolExecutor(
        size, initializer=_serve, initargs=(lifeline,), env=_WORKER_ENVIRONMENT
    )
    with lifeline, held_end:
        try:
            # Without a timeout, Ctrl-C cannot interrupt the wait on Windows.
            yield _Pool(executor.submit, lambda f: wait(f, 1, "FIRST_COMPLETED").done, lambda: size)
            executor.shutdown()
        except BrokenExecutor as error:
            raise InputError(
                "A worker process died, most likely for lack of memory.",
                remedy=["Lower ", Option("workers"), "; with 1, the work stays in this process."],
            ) from error
        finally:
            with warnings.catch_warnings():
                # loky cannot always look for a worker's own children, and ours have none.
                warnings.filterwarnings("ignore", "Failed to kill subprocesses")
                executor.shutdown(kill_workers=True)


def _serve(lifeline: Connection) -> None:
    """Leave Ctrl-C to the parent, and end with the parent even if it is killed."""

    def end_with_parent() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()


@contextmanager
def _cluster(address: str) -> Iterator[_Pool]:
    client = _connect(address)  # First, for it explains a missing Dask.
    from concurrent.futures import CancelledError

    from distributed import KilledWorker, wait
    from distributed.comm.core import CommClosedError

    def size() -> int:
        try:
            client.wait_for_workers(1, timeout=_WORKER_WAIT_SECONDS)
        except TimeoutError as error:
            raise InputError(
                f"The Dask scheduler at {address} has had no worker for {_WORKER_WAIT_SECONDS} s. "
                f"Start one with: dask worker {address}"
            ) from error
        return max(sum(client.nthreads().values()), 1)

    def submit(*call: Any) -> Any:
        with warnings.catch_warnings():
            # Scattering, which Dask advises for large items, would lose them with a worker.
            warnings.filterwarnings("ignore", "Sending large graph")
            return client.submit(*call, pure=False)

    def first_done(futures: list[Any]) -> Iterable[Any]:
        with suppress(TimeoutError):
            wait(futures, timeout=5, return_when="FIRST_COMPLETED")
        return [future for future in futures if future.done()]

    def result(future: Any) -> Any:
        """A worker may die between finishing and handing over, and the task then starts again."""
        patience = _WORKER_WAIT_SECONDS
        while True:
            try:
                return future.result(patience)
            except TimeoutError:
                if future.status == "error":
                    raise
                size()
                patience *= 2

    lost = InputError(f"Lost the connection to the Dask scheduler at {address}.")
    log = logging.getLogger("distributed")  # It would tell of that loss in tracebacks.
    level = log.level
    log.setLevel(logging.CRITICAL + 1)
    try:
        with client, client.as_current():
            size()
            _require_same_version(client)
            try:
                yield _Pool(submit, first_done, size, result)
            except Exception as error:
                if client.status != "running" or client.scheduler_comm.closed():
                    raise lost from error
                raise
    except KilledWorker as error:
        raise InputError(
            "Every Dask worker that took one of the tasks died. Give the workers more memory."
        ) from error
    except (CancelledError, CommClosedError) as error:
        raise lost from error
    finally:
        log.setLevel(level)


def _require_same_version(client: Any) -> None:
    def version() -> str:  # Nested, so that it travels whole to a machine that lacks longwind.
        try:
            from longwind._version import __version__
        except ImportError:
            return "no longwind"
        return f"longwind {__version__}"

    found = {"The Dask scheduler": client.run_on_scheduler(version)}
    for address, answer in client.run(version, on_error="ignore").items():
        found[f"The Dask worker {address}"] = answer
    for machine, answer in found.items():
        if answer != version():
            raise InputError(f"{machine} has {answer}. Install {version()} there, as here.")


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(Option("scheduler"), " needs Dask: install longwind[cluster].") from error
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address!r}: {error}.",
            remedy=[Option("scheduler"), " takes an address such as tcp://127.0.0.1:8786."],
        ) from error


#: Called with a label, the number of items done, and the total.
Listener: TypeAlias = Callable[[str, int, int], None]

_listener: ContextVar[Listener | None] = ContextVar("progress_listener", default=None)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Send the progress of everything inside the block to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def track(items: Iterable[T], label: str, total: int) -> Iterator[T]:
    """Yield `items`, telling the listener, if there is one, as each is done."""
    tell = _listener.get() or (lambda label, done, total: None)
    tell(label, 0, total)
    for done, item in enumerate(items, 1):
        yield item
        tell(label, done, total)

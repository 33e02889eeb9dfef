"""Spreading a few seconds of work over cores, where starting workers would take as long."""

import os
import pickle
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from contextvars import ContextVar
from typing import BinaryIO, TypeVar

from longwind.core.parallel import track

T = TypeVar("T")
R = TypeVar("R")

#: Only the command line sets this. In a user's process, other threads may hold locks at the fork.
may_fork: ContextVar[bool] = ContextVar("may_fork", default=False)
_MOST_PROCESSES = 6
#: As many numbers as any system's pipe holds.
_MOST_QUEUED = 1000


def forked_map(function: Callable[[T], R], items: Sequence[T], label: str = "") -> list[R]:
    """`function` of each item, in copies of this process where that is allowed and safe.

    Only the results are pickled. The first item is done here, and so is what a copy fails to
    deliver, so errors are as usual.
    """
    size = 1
    if may_fork.get() and sys.platform == "linux":
        size = max(min(len(os.sched_getaffinity(0)), len(items), _MOST_PROCESSES), 1)
    with ExitStack() as stack:
        # After its first item, each process takes the next that is free from a pipe.
        queue, filling = os.pipe()
        stack.callback(os.close, queue)
        os.write(filling, b"".join(n.to_bytes(2) for n in range(size, len(items))[:_MOST_QUEUED]))
        os.close(filling)
        own, *others = (_taken(first, queue) for first in range(size))
        pipes = [_fork(lambda n: function(items[n]), share, stack) for share in others]
        stack.callback(os.read, queue, 2 * _MOST_QUEUED)  # After an error, nothing more is begun.
        done, due = {}, next(own)
        for n in track(range(len(items)), label, len(items)) if label else range(len(items)):
            if n == due:
                done[n], due = function(items[n]), next(own, -1)
        for pipe in pipes:
            try:
                done |= pickle.load(pipe)
            except (EOFError, pickle.UnpicklingError):
                continue
    return [done[n] if n in done else function(item) for n, item in enumerate(items)]


def _taken(first: int, queue: int) -> Iterator[int]:
    yield first
    while number := os.read(queue, 2):
        yield int.from_bytes(number)


def _fork(function: Callable[[int], R], share: Iterator[int], stack: ExitStack) -> BinaryIO:
    reading, writing = os.pipe()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # of Arrow's idle threads
            child = os.fork()
    except OSError:
        child = -1
    if not child:
        try:
            os.close(reading)
            with os.fdopen(writing, "wb") as pipe:
                pickle.dump({number: function(number) for number in share}, pipe)
        finally:
            os._exit(0)
    os.close(writing)
    if child > 0:
        stack.callback(os.waitpid, child, 0)
    return stack.enter_context(os.fdopen(reading, "rb"))

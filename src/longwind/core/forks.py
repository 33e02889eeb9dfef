"""Spreading a few seconds of work over cores, where starting workers would take as long."""

import os
import pickle
import sys
import warnings
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from contextvars import ContextVar
from typing import BinaryIO, TypeVar

from longwind.core.parallel import track

T = TypeVar("T")
R = TypeVar("R")

#: Only the command line sets this. In a user's process, other threads may hold locks at the fork.
may_fork: ContextVar[bool] = ContextVar("may_fork", default=False)
_MOST_PROCESSES = 6


def forked_map(function: Callable[[T], R], items: Sequence[T], label: str = "") -> list[R]:
    """`function` of each item, in copies of this process where that is allowed and safe.

    Only the results are pickled. What a copy fails to deliver is done here, so errors are as usual.
    """
    size = 1
    if may_fork.get() and sys.platform == "linux":
        size = max(min(len(os.sched_getaffinity(0)), len(items), _MOST_PROCESSES), 1)
    shares = [range(first, len(items), size) for first in range(size)]
    with ExitStack() as stack:
        pipes = [_fork(lambda n: function(items[n]), share, stack) for share in shares[1:]]
        numbers = track(range(len(items)), label, len(items)) if label else range(len(items))
        done = {n: function(items[n]) for n in numbers if n in shares[0]}
        for pipe in pipes:
            try:
                done |= pickle.load(pipe)
            except (EOFError, pickle.UnpicklingError):
                continue
    return [done[n] if n in done else function(item) for n, item in enumerate(items)]


def _fork(function: Callable[[int], R], share: range, stack: ExitStack) -> BinaryIO:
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

"""Progress bars on standard error."""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from longwind.cli.terminal import echo, visible
from longwind.core.parallel import listening


@contextmanager
def progress_bars(patience: float = 1.0) -> Iterator[None]:
    """Show the progress of loops on standard error once the block has run for `patience` [s].

    A terminal gets bars. A log gets a line for each tenth.
    """
    began = time.monotonic()
    bars: list[Any] = []
    shown: dict[str, Any] = {}

    def draw(label: str, done: int, total: int) -> None:
        if time.monotonic() - began < patience or total < 2:
            return
        if not sys.stderr.isatty():
            if shown.get(label, 0) != (tenth := 10 * done // total):
                shown[label] = tenth
                if done:
                    echo(f"{label}: {done} of {total}", err=True)
            return
        from rich.markup import escape

        if not bars:
            from rich.console import Console
            from rich.progress import Progress

            bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
            bars.append(stack.enter_context(bar))
        if label not in shown:
            shown[label] = bars[0].add_task(escape(visible(label)))
        bars[0].update(shown[label], completed=done, total=total)

    with ExitStack() as stack, listening(draw):
        yield

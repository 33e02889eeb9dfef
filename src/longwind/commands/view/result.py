"""The result of ``longwind view``: a server that is ready."""

import threading
import webbrowser
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from longwind.commands.result import Result
from longwind.commands.view.server import Server


@dataclass(kw_only=True, eq=False, repr=False)
class Viewer(Result):
    """It listens already, and answers once `carry_on` is called."""

    json_indent = None

    server: Server
    browser: bool

    def carry_on(self) -> None:
        """Serve until Ctrl-C. Every flag is saved already."""
        if self.browser:
            threading.Thread(target=webbrowser.open, args=[self.server.url], daemon=True).start()
        with self.server, suppress(KeyboardInterrupt):
            self.server.serve_forever()

    def _numbers(self) -> dict[str, Any]:
        return {"url": self.server.url, "exclusions": [s.flags.path for s in self.server.stations]}

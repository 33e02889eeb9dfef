"""The viewer's server: for this computer alone, and for whoever has the printed address."""

import json
import secrets
from collections.abc import Sequence
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from importlib import metadata, resources
from socketserver import TCPServer
from typing import Any

from longwind.commands.view.station import OpenStation
from longwind.core.errors import InputError
from longwind.core.messages import Option, in_terminal
from longwind.core.stored import to_json
from longwind.io.flag_file import ChangedOutsideError

_PAGE = {
    "": "index.html",
    **{name: name for name in ("view.css", "view.js", "traces.js", "plots.js", "flags.js")},
}
_BOKEH = ("bokeh.min.js", "bokeh-api.min.js")
_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; connect-src 'self'; "
    "style-src 'self' 'unsafe-inline'; img-src data:; frame-ancestors 'none'; form-action 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}
_LARGEST_REQUEST = 1_000_000


class Server(ThreadingHTTPServer):
    """Serves the page, and answers its questions on the open `stations`."""

    def __init__(self, stations: Sequence[OpenStation], port: int) -> None:
        self.stations, self.token = stations, secrets.token_urlsafe(24)
        try:
            super().__init__(("127.0.0.1", port), _Handler)
        except OSError as error:
            raise InputError(
                f"Cannot listen on port {port}: {error.strerror}.",
                remedy=["Choose another with ", Option("port"), ", or leave that out."],
            ) from error
        self.hosts = [f"{name}:{self.server_address[1]}" for name in ("127.0.0.1", "localhost")]
        self.url = f"http://{self.hosts[0]}/{self.token}/"

    def server_bind(self) -> None:
        """Without looking the machine's name up, which is slow with no network."""
        TCPServer.server_bind(self)

    def answer(self, question: str, given: dict[str, Any]) -> Any:
        """What the page asks by posting JSON."""
        if question == "stations":
            return [station.describe() for station in self.stations]
        station = self.stations[given.pop("station")]
        match question:
            case "window" | "summary":
                return getattr(station.traces, question)(**given)
            case "state" | "means":
                return getattr(station, question)()
            case "save" | "undo":
                return getattr(station, question)(given)
        raise KeyError(question)


class _Handler(BaseHTTPRequestHandler):
    server: Server
    protocol_version, timeout, disable_nagle_algorithm = "HTTP/1.1", 600, True

    def _name(self) -> str | None:
        """What is asked for; None, after a refusal, if the asker has no right to."""
        _, token, name = [*self.path.split("/", 2), "", ""][:3]
        origins = [None, *(f"http://{host}" for host in self.server.hosts)]
        allowed = self.headers["Host"] in self.server.hosts and self.headers["Origin"] in origins
        if allowed and secrets.compare_digest(token.encode(), self.server.token.encode()):
            return name
        self._send(403, b"Open the address that longwind view printed.")
        return None

    def do_GET(self) -> None:
        if (name := self._name()) in _BOKEH:
            path: Any = metadata.distribution("bokeh").locate_file(f"bokeh/server/static/js/{name}")
        elif name in _PAGE:
            path = resources.files("longwind.commands.view") / "page" / _PAGE[name]
        else:
            return None if name is None else self._send(404, b"Not found.")
        return self._send(200, path.read_bytes(), _TYPES[path.name.rpartition(".")[2]])

    def do_POST(self) -> None:
        if (name := self._name()) is None:
            return
        try:
            size = int(self.headers["Content-Length"])
            if (
                not 0 <= size <= _LARGEST_REQUEST
                or self.headers.get_content_type() != "application/json"
            ):
                raise ValueError(size)
            with in_terminal():
                answer = self.server.answer(name, json.loads(self.rfile.read(size)))
        except InputError as error:
            self._send(409 if isinstance(error, ChangedOutsideError) else 422, str(error).encode())
        except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
            self._send(400, b"The request was not understood.")
        else:
            self._send(200, to_json(answer, indent=None).encode(), "application/json")

    def _send(self, status: int, body: bytes, kind: str = "text/plain") -> None:
        own = {"Content-Type": f"{kind}; charset=utf-8", "Content-Length": str(len(body))}
        self.send_response(status)
        for key, value in (
            _HEADERS | own | ({"Connection": "close"} if status > 200 else {})
        ).items():
            self.send_header(key, value)
        self.end_headers()
        self.wfile.write(body)

    def handle(self) -> None:
        with suppress(ConnectionError):  # A tab was closed.
            super().handle()

    def log_message(self, format: str, *args: Any) -> None:
        """Log nothing, since every address holds the token."""

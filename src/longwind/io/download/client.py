"""A polite HTTP client: timeouts, a few retries, and no key in any message."""

import logging
import re
import time
from collections.abc import Callable, Mapping
from datetime import UTC, date, datetime
from typing import Any, TypeVar
from urllib.parse import urlsplit

import requests

from longwind._version import __version__
from longwind.core.errors import InputError

T = TypeVar("T")
#: Tells of what cannot wait for the result. Unless logging is set up, that is standard error.
announce = logging.getLogger("longwind").warning
#: For a connection and for the next bytes; before each further try; the most a server may ask [s].
_TIMEOUTS, _PAUSES, _LONGEST_PAUSE = (10, 180), (1, 2, 4, 8), 300
_PASSING = (408, 429, 500, 502, 503, 504)


def now() -> float:
    """The clock, which tests replace together with `sleep`."""
    return time.time()


def sleep(seconds: float) -> None:
    """Wait."""
    time.sleep(max(seconds, 0.0))


def today() -> date:
    """In UTC."""
    return datetime.fromtimestamp(now(), UTC).date()


class ServiceError(InputError):
    """A service that cannot be reached, refuses, or gives something else than was asked for."""


class PassingError(Exception):
    """A fault after which the request is repeated, in `pause` seconds at the earliest."""

    def __init__(self, cause: str, pause: float = 0.0) -> None:
        super().__init__(cause)
        self.pause = pause


class Client:
    """Requests to the service `name` at `base`, one at a time and `spacing` seconds apart.

    The `secret` headers go to `base` alone. Proxies come from the environment.
    """

    def __init__(
        self, name: str, base: str, secret: Mapping[str, str] | None = None, spacing: float = 0.0
    ) -> None:
        self.name, self.base, self._secret = name, base.rstrip("/"), dict(secret or {})
        self._spacing, self._next = spacing, 0.0
        if not re.match(r"https?://[^/\s]", base):
            raise InputError(f"The address of {name} must begin with https:// and a host.")
        if not all(re.fullmatch(r"[!-~]+", key) for key in self._secret.values()):
            raise InputError(f"The key for {name} holds a space or a sign that no key has.")

    def error(self, fact: str, *remedy: Any) -> ServiceError:
        """An error about the service. Its own words may repeat the key, which is taken out."""
        return ServiceError(self.without_key(f"{self.name} {fact}"), remedy=list(remedy))

    def without_key(self, text: str) -> str:
        """The text as one printable line, and without the secrets."""
        for key in self._secret.values():
            text = text.replace(key, "(key)")
        return re.sub(r"[\s\x00-\x1f\x7f-\x9f]+", " ", text)[:700]

    def call(
        self, path: str, read: Callable[[requests.Response], T], method: str = "GET", **sent: Any
    ) -> T:
        """What `read` makes of the reply. A `path` that is a whole address gets no secret."""
        own = path.startswith("/")
        address = self.base + path if own else path
        secret = self._secret if own else {}
        sent |= {"timeout": _TIMEOUTS, "allow_redirects": not secret}
        sent["headers"] = {"User-Agent": f"longwind/{__version__}", **secret}
        for attempt, pause in enumerate([*_PAUSES, None]):
            sleep(self._next - now())
            self._next = now() + self._spacing
            try:
                return read(requests.request(method, address, **sent))
            except requests.ConnectionError as error:
                # Without a network each try fails alike, and the user should not wait for that.
                if attempt and not _was_cut(error):
                    raise self.error(
                        f"cannot be reached at {urlsplit(address).hostname}.",
                        "Check the network. Behind a proxy, set HTTPS_PROXY, and for its "
                        "certificate REQUESTS_CA_BUNDLE.",
                    ) from None
                fault = PassingError("the connection was cut")
            except PassingError as error:
                fault = error
            except requests.RequestException as error:  # also JSON that does not parse
                late = isinstance(error, requests.Timeout)
                fault = PassingError("no reply in time" if late else "a reply that was cut short")
            except (LookupError, TypeError, AttributeError, ValueError) as error:
                if isinstance(error, InputError):
                    raise
                raise self.error("gave a reply in a layout that longwind does not know.") from None
            if pause is None or fault.pause > _LONGEST_PAUSE:
                break
            if fault.pause > 10:
                announce(f"{self.name} asks to wait; going on in {fault.pause:.0f} s.")
            sleep(max(pause, fault.pause))
        raise self.error(f"keeps failing: {fault}.", "What was fetched is kept. Try again later.")

    def check(self, reply: requests.Response) -> None:
        """Raise for any status but success."""
        status = reply.status_code
        if status in _PASSING:
            after = reply.headers.get("Retry-After", "")
            raise PassingError(f"status {status}", float(after) if after.isdigit() else 0.0)
        if status >= 300:
            raise self.error(f"refused the request with status {status}. {reason(reply)}".strip())


def _was_cut(error: requests.ConnectionError) -> bool:
    """Whether a connection was made and then lost."""
    from urllib3.exceptions import ProtocolError, ReadTimeoutError

    return bool(error.args) and isinstance(error.args[0], ProtocolError | ReadTimeoutError)


def reason(reply: requests.Response) -> str:
    """What the body of a refusal says, in any of the services' layouts."""
    try:
        body = reply.json()
        found = [body.get(k) for k in ("reason", "title", "detail", "message", "traceback")]
        return " ".join(map(str, filter(None, [*found, *(body.get("messages") or ())])))
    except (ValueError, AttributeError, TypeError):
        return ""

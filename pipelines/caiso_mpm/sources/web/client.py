"""Download to a file: paced, within limits of time and size, with bounded retries."""

import socket
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar
from urllib.parse import urljoin, urlsplit

import requests
from requests.adapters import HTTPAdapter
from tenacity import RetryCallState, Retrying, retry_if_exception_type, stop_after_attempt

from caiso_mpm.errors import FetchError
from caiso_mpm.sources.refusals import DamagedFileError, ThrottledError
from caiso_mpm.sources.web.bodies import BodyLimits, save_body
from caiso_mpm.sources.web.deadline import NEVER, Deadline, OutOfTimeError
from caiso_mpm.sources.web.faults import HopelessError, PassingError, check_status, plain_errors

Result = TypeVar("Result")

_HEADERS = {"User-Agent": "caiso-mpm", "Accept-Encoding": "gzip"}
_MAX_REDIRECTS = 5
_LONGEST_WAIT_SECONDS = 120
_TIMEOUTS_PER_REPLY = 5
_OUTAGES_UNTIL_DOWN = 2
_ATTEMPTS_WHEN_DOWN = 2
_ARRIVAL_SECONDS = 0.05
"""What a request is allowed for reaching the server, which counts the pause from its arrival."""


@dataclass(frozen=True)
class Pace:
    """The time from the start of one request to the next, for all processes that share `folder`."""

    seconds: float
    folder: Path

    @contextmanager
    def turn(self, deadline: Deadline = NEVER) -> Iterator[None]:
        """Wait for the pause to pass, and let nobody else ask until the reply has begun."""
        stamp = self.folder / "last_request"
        with deadline.holding(self.folder / "last_request.lock"):
            elapsed = self.seconds
            with suppress(FileNotFoundError, ValueError):
                elapsed = time.time() - float(stamp.read_text())
            deadline.sleep(min(self.seconds, max(0.0, self.seconds - elapsed)))
            # Written beforehand too, for a process that is killed while it waits.
            stamp.write_text(repr(time.time()))
            arrived_by = time.time() + _ARRIVAL_SECONDS
            try:
                yield
            finally:
                stamp.write_text(repr(min(time.time(), arrived_by)))


@dataclass(frozen=True)
class Page(Generic[Result]):
    """What was read from a reply, its address after redirects, and its `Link: rel=next`."""

    content: Result
    url: str
    link: str | None


@dataclass
class Client:
    """Talks to one server."""

    pace: Pace
    timeout_seconds: float
    attempts: int
    max_reply_mb: float
    ca_bundle: Path | None = None
    trusts_last_line: bool = False
    _outages: int = 0

    def get(
        self,
        url: str,
        headers: Mapping[str, str],
        path: Path,
        read: Callable[[], Result],
        deadline: Deadline = NEVER,
    ) -> Page[Result]:
        """Download to `path` and return what `read` makes of it, trying again where that can help.

        Raises `FetchError`, `OutOfTimeError`, or what `read` raises.
        """
        is_down = self._outages >= _OUTAGES_UNTIL_DOWN
        attempts = min(self.attempts, _ATTEMPTS_WHEN_DOWN) if is_down else self.attempts

        def back_off(state: RetryCallState) -> float:
            fault = state.outcome and state.outcome.exception()
            own = self.pace.seconds * 2.0**state.attempt_number
            wait = min(max(own, getattr(fault, "retry_after", 0)), _LONGEST_WAIT_SECONDS)
            if state.attempt_number < attempts and wait >= deadline.left:
                raise OutOfTimeError(f"the last attempt failed: {fault}")
            return wait

        retrying = Retrying(
            retry=retry_if_exception_type(PassingError),
            stop=stop_after_attempt(attempts),
            wait=back_off,
            reraise=True,
        )
        try:
            page: Page[Result] = retrying(self._attempt, url, headers, path, read, deadline)
        except PassingError as error:
            self._outages += 1
            kind = HopelessError if self._outages >= _OUTAGES_UNTIL_DOWN else FetchError
            raise kind(f"{error} (attempt {attempts} of {attempts}).") from None
        self._outages = 0
        return page

    def _attempt(
        self,
        url: str,
        headers: Mapping[str, str],
        path: Path,
        read: Callable[[], Result],
        deadline: Deadline,
    ) -> Page[Result]:
        seconds = self.timeout_seconds * _TIMEOUTS_PER_REPLY
        with (
            _session_until(deadline) as session,
            plain_errors(url, self.timeout_seconds),
            self._open(session, url, headers, deadline) as response,
        ):
            check_status(response)
            save_body(response, path, BodyLimits(self.max_reply_mb, seconds, self.trusts_last_line))
        try:
            return Page(read(), response.url, _next_link(response))
        except ThrottledError:
            raise PassingError("the server says that it is asked too often") from None
        except DamagedFileError:
            raise PassingError("the reply is empty, cut off or damaged") from None

    def _open(
        self, session: requests.Session, url: str, headers: Mapping[str, str], deadline: Deadline
    ) -> requests.Response:
        for _ in range(_MAX_REDIRECTS + 1):
            with self.pace.turn(deadline):
                response = session.get(
                    url,
                    headers={**_HEADERS, **headers},
                    # Else an entry in ~/.netrc would replace the header.
                    auth=(lambda request: request) if headers else None,
                    timeout=min(self.timeout_seconds, deadline.left),
                    verify=str(self.ca_bundle) if self.ca_bundle else True,
                    stream=True,
                )
            if not response.is_redirect:
                return response
            response.close()
            before, url = urlsplit(url), urljoin(url, response.headers["Location"])
            after = urlsplit(url)
            if (before.scheme, after.scheme) == ("https", "http"):
                raise HopelessError("the server redirects from https to http. Check `url`.")
            if before.netloc != after.netloc:
                headers = {}
        raise HopelessError(f"the server redirects more than {_MAX_REDIRECTS} times. Check `url`.")


def _next_link(response: requests.Response) -> str | None:
    links = (link for rel, link in response.links.items() if "next" in rel.lower().split())
    return next((link["url"] for link in links), None)


class _Session(requests.Session):
    def get_redirect_target(self, resp: requests.Response) -> None:
        """Leave redirects to the client: requests would read their bodies without a limit."""


class _Adapter(HTTPAdapter):
    """Remembers its sockets, so that a timer can cut them off."""

    def __init__(self) -> None:
        super().__init__()
        self._sockets: list[Any] = []

    def get_connection_with_tls_context(self, *arguments: Any, **options: Any) -> Any:
        pool: Any = super().get_connection_with_tls_context(*arguments, **options)
        sockets = self._sockets

        class Connection(type(pool).ConnectionCls):  # type: ignore[misc]
            def connect(self) -> None:
                super().connect()
                # TLS within a proxy's TLS keeps its socket one level down.
                sockets.append(getattr(self.sock, "socket", self.sock))

        pool.ConnectionCls = Connection
        return pool

    def cut_off(self) -> None:
        for each in self._sockets:
            with suppress(OSError):
                socket.socket.shutdown(each, socket.SHUT_RDWR)


@contextmanager
def _session_until(deadline: Deadline) -> Iterator[requests.Session]:
    """Open a session whose reply is cut off at the deadline, even one that trickles in."""
    adapter = _Adapter()
    timer = threading.Timer(min(deadline.left, threading.TIMEOUT_MAX), adapter.cut_off)
    with _Session() as session:
        session.mount("http://", adapter)
        session.mount("https://", adapter)
        timer.start()
        try:
            yield session
        except FetchError:
            if deadline.left:
                raise
        finally:
            timer.cancel()
    # A reply without a length seems to end normally when we cut it off.
    if not deadline.left:
        raise OutOfTimeError("the server had not finished answering")

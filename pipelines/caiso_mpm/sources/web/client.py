"""Download to a file: paced, within limits of time and size, with bounded retries.

No message repeats a URL or a library's own words, since either can hold a token.
"""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar
from urllib.parse import urljoin, urlsplit

import requests
import urllib3
from filelock import FileLock
from tenacity import RetryCallState, Retrying, retry_if_exception_type, stop_after_attempt

from caiso_mpm.errors import FetchError
from caiso_mpm.sources.refusals import DamagedFileError, ThrottledError

Result = TypeVar("Result")

_CHUNK_BYTES = 1 << 16
_MAX_REDIRECTS = 5
_LONGEST_WAIT_SECONDS = 120
_TIMEOUTS_PER_REPLY = 5
_OUTAGES_UNTIL_DOWN = 2
_ATTEMPTS_WHEN_DOWN = 2


class PassingError(FetchError):
    """The same request may succeed a little later."""

    def __init__(self, message: str, retry_after: float = 0) -> None:
        super().__init__(message)
        self.retry_after = retry_after


class HopelessError(FetchError):
    """Other requests of the same kind would fail too."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status


@dataclass(frozen=True)
class Pace:
    """A pause between requests, kept by all processes that share `folder`."""

    seconds: float
    folder: Path

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Wait for the pause to pass, and let nobody else ask until the reply has begun."""
        stamp = self.folder / "last_request"
        with FileLock(self.folder / "last_request.lock"):
            with suppress(FileNotFoundError, ValueError):
                elapsed = time.time() - float(stamp.read_text())
                time.sleep(min(self.seconds, max(0.0, self.seconds - elapsed)))
            # Written beforehand too, for a process that is killed while it waits.
            stamp.write_text(repr(time.time()))
            try:
                yield
            finally:
                stamp.write_text(repr(time.time()))


class _Session(requests.Session):
    def get_redirect_target(self, resp: requests.Response) -> None:
        """Leave redirects to the client: requests would read their bodies without a limit."""


@dataclass
class Client:
    """Talks to one server."""

    pace: Pace
    timeout_seconds: float
    attempts: int
    max_reply_mb: float
    ca_bundle: Path | None = None
    _outages: int = 0

    def get(
        self, url: str, headers: Mapping[str, str], path: Path, read: Callable[[], Result]
    ) -> Result:
        """Download to `path` and return what `read` makes of it, trying again where that can help.

        Raises `FetchError`, or what `read` raises.
        """
        is_down = self._outages >= _OUTAGES_UNTIL_DOWN
        attempts = min(self.attempts, _ATTEMPTS_WHEN_DOWN) if is_down else self.attempts
        retrying = Retrying(
            retry=retry_if_exception_type(PassingError),
            stop=stop_after_attempt(attempts),
            wait=self._back_off,
            reraise=True,
        )
        try:
            result: Result = retrying(self._attempt, url, headers, path, read)
        except PassingError as error:
            self._outages += 1
            kind = HopelessError if self._outages >= _OUTAGES_UNTIL_DOWN else FetchError
            raise kind(f"{error} (attempt {attempts} of {attempts}).") from None
        self._outages = 0
        return result

    def _back_off(self, state: RetryCallState) -> float:
        asked = getattr(state.outcome and state.outcome.exception(), "retry_after", 0)
        own = self.pace.seconds * 2.0**state.attempt_number
        return min(max(own, asked), _LONGEST_WAIT_SECONDS)

    def _attempt(
        self, url: str, headers: Mapping[str, str], path: Path, read: Callable[[], Result]
    ) -> Result:
        with self._plain_errors(), _Session() as session, self._open(session, url, headers) as got:
            _check_status(got)
            self._save(got, path)
        try:
            return read()
        except ThrottledError:
            raise PassingError("the server says that it is asked too often") from None
        except DamagedFileError:
            raise PassingError("the reply is empty, cut off or damaged") from None

    def _open(self, session: _Session, url: str, headers: Mapping[str, str]) -> requests.Response:
        for _ in range(_MAX_REDIRECTS + 1):
            with self.pace.turn():
                response = session.get(
                    url,
                    headers={"User-Agent": "caiso-mpm", **headers},
                    # Else an entry in ~/.netrc would replace the header.
                    auth=(lambda request: request) if headers else None,
                    timeout=self.timeout_seconds,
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

    def _save(self, response: requests.Response, path: Path) -> None:
        announced = response.headers.get("Content-Length", "")
        self._check_size(int(announced) if announced.isdecimal() else 0)
        seconds = self.timeout_seconds * _TIMEOUTS_PER_REPLY
        deadline = time.monotonic() + seconds
        with path.open("wb") as file:
            # read1 returns what has arrived, so a reply that trickles still meets the deadline.
            while chunk := response.raw.read1(_CHUNK_BYTES, decode_content=True):
                self._check_size(file.tell() + len(chunk))
                if time.monotonic() > deadline:
                    raise PassingError(f"the reply takes more than {seconds:g} seconds")
                file.write(chunk)

    def _check_size(self, size: int) -> None:
        if size > self.max_reply_mb * 1_000_000:
            raise HopelessError(
                f"the reply is over the limit of {self.max_reply_mb:g} MB. "
                "Check `url`, or raise `max_reply_mb`."
            )

    @contextmanager
    def _plain_errors(self) -> Iterator[None]:
        try:
            yield
        except requests.exceptions.SSLError as error:
            if "CERTIFICATE_VERIFY_FAILED" not in str(error):
                raise PassingError("no secure connection can be made") from None
            raise HopelessError(
                "the server's certificate is not trusted. Name a file with its authority's "
                "certificate as `ca_bundle`."
            ) from None
        except (requests.Timeout, urllib3.exceptions.TimeoutError):
            raise PassingError(f"no answer within {self.timeout_seconds:g} seconds") from None
        except requests.ConnectionError:
            raise PassingError("the server cannot be reached") from None
        except (ValueError, requests.RequestException):
            raise HopelessError(
                "the address, a header or a redirect is malformed. Check the settings."
            ) from None
        except urllib3.exceptions.HTTPError:
            raise PassingError("the reply is cut off") from None


def _check_status(response: requests.Response) -> None:
    status = response.status_code
    if status in (408, 429) or status >= 500:
        wait = response.headers.get("Retry-After", "")[:9]
        raise PassingError(f"HTTP status {status}", int(wait) if wait.isdecimal() else 0)
    if status != 200:
        mend = "Check the token and `url`" if status in (401, 403) else "Check `url`"
        raise HopelessError(f"HTTP status {status}. {mend}.", status)

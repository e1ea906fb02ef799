"""Say in plain words why a request failed, whose fault it is, and whether to try again.

No message repeats a URL or a library's own words, since either can hold a token or a password.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from urllib.parse import urlsplit

import requests
import urllib3
from requests.utils import get_environ_proxies, select_proxy

from caiso_mpm.errors import FetchError

_PROXY_LOGIN = 407
_ALSO_FROM_PROXIES = (403, 502, 503, 504)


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


@contextmanager
def plain_errors(url: str, timeout_seconds: float) -> Iterator[None]:
    """Turn the errors of the HTTP libraries into ours."""
    try:
        yield
    except requests.exceptions.ProxyError as error:
        raise _proxy_fault(url, error) from None
    except requests.exceptions.SSLError as error:
        if "CERTIFICATE_VERIFY_FAILED" not in str(error):
            raise PassingError(f"no secure connection can be made{_through(url)}") from None
        raise HopelessError(
            f"the certificate that was presented{_through(url)} is not trusted. Set `ca_bundle` "
            "to a file that holds the certificate of its issuer."
        ) from None
    except (requests.Timeout, urllib3.exceptions.TimeoutError):
        cause = f"no answer came{_through(url)} within {timeout_seconds:g} seconds"
        raise PassingError(cause) from None
    except requests.ConnectionError:
        raise PassingError(f"the server cannot be reached{_through(url)}") from None
    except (ValueError, requests.RequestException):
        proxy = f", and {_proxy(url)}" if _proxy(url) else ""
        raise HopelessError(
            f"the address, a header or a redirect is malformed. Check the settings{proxy}."
        ) from None
    except urllib3.exceptions.HTTPError:
        raise PassingError("the reply is cut off") from None


def check_status(response: requests.Response) -> None:
    """Raise for any status but 200."""
    status, url = response.status_code, response.url
    if status == _PROXY_LOGIN:
        raise _proxy_refusal(url, status)
    said = f"HTTP status {status}"
    # Only a request without TLS can be answered by the proxy in the server's place.
    if status in _ALSO_FROM_PROXIES and url.startswith("http:") and _proxy(url):
        said += f", from {_proxy(url)} or from the server behind it"
    if status in (408, 429) or status >= 500:
        raise PassingError(said, _retry_after(response))
    if status != 200:
        mend = "Check the token and `url`" if status in (401, 403) else "Check `url`"
        raise HopelessError(f"{said}. {mend}.", status)


def _retry_after(response: requests.Response) -> float:
    """Return the seconds that the server asks us to wait. A date counts by the server's clock."""
    asked = response.headers.get("Retry-After", "").strip()
    if asked.isdecimal():
        return int(asked[:9])
    now = _moment(response.headers.get("Date", "")) or datetime.now(UTC)
    return ((_moment(asked) or now) - now).total_seconds()


def _moment(text: str) -> datetime | None:
    try:
        moment = parsedate_to_datetime(text)
    except (ValueError, OverflowError):
        return None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def _proxy(url: str) -> str:
    """Name the proxy that the environment sets for an address, if there is one."""
    proxies = get_environ_proxies(url)
    if not select_proxy(url, proxies):
        return ""
    scheme = urlsplit(url).scheme
    return f"the proxy that {scheme.upper() if scheme in proxies else 'ALL'}_PROXY names"


def _through(url: str) -> str:
    return f" through {proxy}" if (proxy := _proxy(url)) else ""


def _proxy_fault(url: str, error: Exception) -> FetchError:
    proxy = _proxy(url) or "the proxy"
    if not (tunnel := re.search(r"Tunnel connection failed: (\d{3})", str(error))):
        return PassingError(f"{proxy} does not answer, so the server was not asked")
    if (status := int(tunnel[1])) >= 500:
        return PassingError(f"{proxy} cannot connect to the server, and says HTTP status {status}")
    return _proxy_refusal(url, status)


def _proxy_refusal(url: str, status: int) -> HopelessError:
    mend = "Check the user and password in the proxy's address"
    if status != _PROXY_LOGIN:
        mend = "Have the proxy allow this server"
    return HopelessError(
        f"{_proxy(url) or 'a proxy'} refuses the request with HTTP status {status}. {mend}, "
        "or list the server in NO_PROXY."
    )

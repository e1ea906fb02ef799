"""Find the next page of a vendor's reply, and refuse one that cannot be followed."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote, urljoin, urlsplit

from caiso_mpm.sources.web.client import Page
from caiso_mpm.sources.web.faults import HopelessError

# The usual names, without their punctuation, of a field that says that more is to come.
_MORE = re.compile(r"(odata)?next(page)?(url|uri|link|href|token|cursor|offset)?|has(more|next\w*)")
_ADDRESS_STARTS = ("http://", "https://", "/", "?", "./")
_PORTS = {"http": 80, "https": 443}


@dataclass(frozen=True)
class Paging:
    """The JSON field that gives the next page, and the query parameter, if it holds a cursor."""

    field: str = ""
    parameter: str = ""

    def following(self, first_url: str, page: Page[Any], body: Path) -> str | None:
        """Return the address of the page after this one, or nothing if this is the last."""
        target = page.link or self._from_body(first_url, body)
        if not target:
            return None
        try:
            url = urljoin(page.url, target)
            if _server(url) == _server(first_url):
                return url
        except ValueError:
            pass
        raise HopelessError(
            "the reply continues on a page that is not on the server of `url`, so none of it was "
            "stored. Set `url` to the server that has the pages."
        )

    def _from_body(self, first_url: str, body: Path) -> str | None:
        fields = {name: value for name, value in _fields(_document(body)) if value}
        if (value := fields.get(self.field)) is None:
            for name in fields:
                if any(_MORE.fullmatch(re.sub(r"[\W_]", "", p).lower()) for p in name.split(".")):
                    raise HopelessError(
                        f"the reply is one page of several, as its field {name[:60]!r} shows, so "
                        "none of it was stored. Set `next_page` to the field that holds the next "
                        "page's address or cursor."
                    )
            return None
        if self.parameter:
            return _with_parameter(first_url, self.parameter, str(value))
        if not (str(value).startswith(_ADDRESS_STARTS) or "?" in str(value)):
            raise HopelessError(
                f"the field {self.field!r} holds no address of a next page, so none of the reply "
                "was stored. If it holds a cursor or a page number, set `page_parameter` to the "
                "query parameter that takes it."
            )
        return str(value)


def _document(body: Path) -> Any:
    try:
        return json.loads(body.read_bytes())
    except (ValueError, RecursionError):
        return None


def _fields(value: Any, name: str = "") -> Iterator[tuple[str, Any]]:
    """Yield the values outside the lists of records, named by their paths, as `links.next`."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _fields(inner, f"{name}.{key}" if name else key)
    elif name and not isinstance(value, list):
        yield name, value


def _server(url: str) -> tuple[str, str | None, int | None]:
    parts = urlsplit(url)
    return parts.scheme, parts.hostname, parts.port or _PORTS.get(parts.scheme)


def _with_parameter(url: str, name: str, value: str) -> str:
    parts = urlsplit(url)
    others = [each for each in parts.query.split("&") if each.partition("=")[0] not in ("", name)]
    return parts._replace(query="&".join([*others, f"{name}={quote(value, safe='')}"])).geturl()

"""Find the next page of a vendor's reply, and refuse one that cannot be followed."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, quote, urljoin, urlsplit

from caiso_mpm.sources.web.client import Page
from caiso_mpm.sources.web.faults import HopelessError

# The usual names, without their punctuation, of a field that says that more is to come.
_MORE = re.compile(r"(odata)?next(page)?(url|uri|link|href|token|cursor|offset)?|has(more|next\w*)")
_TOTAL = re.compile(r"total_?(count|rows|records|results)?", re.IGNORECASE)
_EIA_ROWS = 5000
_ADDRESS_STARTS = ("http://", "https://", "/", "?", "./")
_PORTS = {"http": 80, "https": 443}


@dataclass
class Paging:
    """The JSON field that gives the next page, and the query parameter, if it holds a cursor."""

    field: str = ""
    parameter: str = ""
    _counted: int = 0
    _last_records: Any = None

    def following(self, first_url: str, page: Page[Any], body: Path) -> str | None:
        """Return the address of the page after this one, or nothing if this is the last."""
        document = _document(body)
        target = page.link or self._from_body(first_url, document)
        total, records = next(_counted_lists(document), (0, []))
        self._counted += len(records)
        if total and not (target or self.field):
            target = self._from_count(first_url, total, records)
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

    def _from_body(self, first_url: str, document: Any) -> str | None:
        fields = {name: value for name, value in _fields(document) if value}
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

    def _from_count(self, first_url: str, total: int, records: list[Any]) -> str | None:
        """EIA's API v2 names no next page: it gives a total, and takes an offset."""
        name, query = self.parameter or "offset", dict(parse_qsl(urlsplit(first_url).query))
        offset = self._counted + _number(query.get(name))
        # Without a start, a length below EIA's limit asks for the latest few and no more.
        is_enough = "start" not in query and len(records) == _number(query.get("length"))
        if records and records == self._last_records:
            records = []  # The server takes no notice of the offset.
        elif offset >= total or (is_enough and 0 < len(records) < _EIA_ROWS):
            return None
        if not records:
            raise HopelessError(
                f"the reply counts {total:,} records, but `{name}` does not bring them all, so "
                "none of them was stored. Set `page_parameter` to the query parameter that takes "
                "the number of records to skip, or set `next_page`."
            )
        self._last_records = records
        return _with_parameter(first_url, name, str(offset))


def _counted_lists(value: Any) -> Iterator[tuple[int, list[Any]]]:
    """Yield each total that stands beside a list of records, with that list."""
    if isinstance(value, dict):
        totals = [_number(each) for name, each in value.items() if _TOTAL.fullmatch(name)]
        lists = [
            each for name, each in value.items() if isinstance(each, list) and name != "warnings"
        ]
        if totals and lists:
            yield totals[0], max(lists, key=len)
        for inner in value.values():
            yield from _counted_lists(inner)


def _number(value: Any) -> int:
    return int(value) if re.fullmatch(r"\d{1,12}", str(value)) else 0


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

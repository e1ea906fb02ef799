"""Read OASIS's XML: a row is a REPORT_DATA element, with the items of its REPORT_HEADER."""

from collections import defaultdict
from collections.abc import Iterator
from typing import IO, Any
from xml.sax import ContentHandler, SAXParseException

import polars as pl
from defusedxml import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from caiso_mpm.contracts.inputs import LINE
from caiso_mpm.errors import InputError
from caiso_mpm.sources import limits
from caiso_mpm.sources.refusals import OasisReplyError, damaged
from caiso_mpm.sources.sheet import Sheet, Source, batches_of

_GROUPS = ("REPORT_HEADER", "REPORT_DATA", "ERROR")
_BATCH_ROWS = 50_000
_CHUNK_CHARACTERS = 1_000_000


def xml_sheets(text: IO[str], source: Source) -> Iterator[Sheet]:
    """Yield a sheet for each report in the document, or raise its error reply."""
    parser = DefusedExpatParser(forbid_dtd=True)
    reports = _Reports(parser, source.label)
    parser.setContentHandler(reports)
    try:
        parser.feed(text.read(_CHUNK_CHARACTERS).lstrip("\ufeff \t\n"))
        while chunk := text.read(_CHUNK_CHARACTERS):
            parser.feed(chunk)
        parser.close()
    except DefusedXmlException:
        raise InputError(
            f"{source.label}: the XML has a DOCTYPE or entities, which no OASIS report has. "
            "Load the report as OASIS sent it."
        ) from None
    except SAXParseException as fault:
        where = f"{source.label}, line {fault.getLineNumber()}"
        raise damaged(where, "XML", fault.getMessage()) from None
    reports.flush()
    if not reports.batches:
        raise InputError(
            f"{source.label}: the XML has no REPORT_DATA, so it is not an OASIS report with "
            "data. Download the report again, or load the table as CSV."
        )
    for report, batches in reports.batches.items():
        rows = pl.concat(batches, how="diagonal").select(pl.exclude(LINE), LINE)
        yield Sheet(source, rows.columns[:-1], batches_of(rows), report=report or None)


class _Reports(ContentHandler):
    def __init__(self, parser: DefusedExpatParser, label: str) -> None:
        super().__init__()
        self.batches: dict[str, list[pl.DataFrame]] = defaultdict(list)
        self._parser, self._label = parser, label
        self._depth = 0
        self._text: list[str] = []
        self._names: set[str] = set()
        self._header: dict[str, Any] = {}
        self._items: dict[str, Any] | None = None
        self._rows: list[dict[str, Any]] = []

    def startElement(self, name: str, attrs: object) -> None:
        self._depth += 1
        limits.XML_DEPTH.check(self._depth, self._label)
        self._text.clear()
        if name.rpartition(":")[2] in _GROUPS:
            self._items = {LINE: self._parser.getLineNumber()}

    def characters(self, content: str) -> None:
        if self._items is not None:
            self._text.append(content)

    def endElement(self, name: str) -> None:
        self._depth -= 1
        if self._items is None:
            return
        name = name.rpartition(":")[2]
        if name in _GROUPS:
            self._end_group(name, self._items)
            self._items = None
        else:
            self._items[name.upper()] = "".join(self._text).strip()
            self._names.add(name)
            limits.XML_ITEMS.check(len(self._names), self._label)

    def _end_group(self, name: str, items: dict[str, Any]) -> None:
        if name == "ERROR":
            raise _error_reply(self._label, items)
        if name == "REPORT_DATA":
            self._rows.append(self._header | items)
            if len(self._rows) == _BATCH_ROWS:
                self.flush()
        else:
            if items.get("REPORT") != self._header.get("REPORT"):
                self.flush()
            self._header = items

    def flush(self) -> None:
        """Move the rows read so far into a frame, where they take a fraction of the memory."""
        if self._rows:
            rows = pl.from_dicts(self._rows, infer_schema_length=None)
            self.batches[self._header.get("REPORT", "")].append(rows)
            self._rows = []


def _error_reply(label: str, items: dict[str, Any]) -> OasisReplyError:
    digits = items.get("ERR_CODE", "")[:9]
    code = int(digits) if digits.isdecimal() else None
    return OasisReplyError(
        f"{label}: this is OASIS's error reply {code or 'without a code'}, not data: "
        f"{items.get('ERR_DESC', '')[:200]!r}. Check the report, dates and nodes that were asked "
        "for, and download it again.",
        code,
    )

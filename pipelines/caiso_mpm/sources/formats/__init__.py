"""Tell a file's format from its content, and open it as sheets."""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO
from zipfile import ZipFile, ZipInfo

from caiso_mpm.errors import InputError
from caiso_mpm.sources import limits
from caiso_mpm.sources.formats.delimited import delimited_sheet
from caiso_mpm.sources.formats.json_records import json_sheets
from caiso_mpm.sources.formats.matpower import MARKS, matpower_sheet
from caiso_mpm.sources.formats.oasis_xml import xml_sheets
from caiso_mpm.sources.formats.old_workbook import old_workbook_sheets
from caiso_mpm.sources.formats.parquet import parquet_sheet
from caiso_mpm.sources.formats.text import as_text, encoding_of
from caiso_mpm.sources.formats.workbook import workbook_sheets
from caiso_mpm.sources.formats.zips import open_member, open_zip
from caiso_mpm.sources.refusals import DamagedFileError, ThrottledError
from caiso_mpm.sources.sheet import Sheet, Source, base_name

SUFFIXES = frozenset(
    {".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".parquet", ".zip", ".xml", ".json", ".jsonl", ".m"}
)
"""The endings of the files that a folder load picks up."""

_HEAD_BYTES = 16_384
_ZIP, _PARQUET = (b"PK\x03\x04", b"PK\x05\x06"), b"PAR1"
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_UNREAD = {
    b"\x1f\x8b": "packed with gzip. Unpack it first",
    b"7z\xbc\xaf": "packed with 7-Zip. Unpack it first",
    b"%PDF": "a PDF. Load the table as CSV or xlsx",
}


@dataclass
class _Unpacked:
    """What the zips of one file have come to so far, so that nesting multiplies no limit."""

    file_bytes: int
    size: int = 0
    members: int = 0

    def add(self, members: list[ZipInfo], label: str) -> None:
        self.size += sum(member.file_size for member in members)
        self.members += len(members)
        limits.ZIP_MEMBERS.check(self.members, label)
        limits.UNZIPPED_BYTES.check(self.size, label)
        if self.size > limits.RATIO_FREE_BYTES:
            limits.ZIP_RATIO.check(self.size / self.file_bytes, label)


def sheets_of(file: IO[bytes], source: Source) -> Iterator[Sheet]:
    """Yield every sheet of a file, and of the files inside it."""
    size = file.seek(0, io.SEEK_END)
    file.seek(0)
    limits.FILE_BYTES.check(size, source.label)
    return _sheets(file, size, source, _Unpacked(size), depth=0)


def _sheets(
    file: IO[bytes], size: int, source: Source, unpacked: _Unpacked, depth: int
) -> Iterator[Sheet]:
    head = file.read(_HEAD_BYTES)
    file.seek(0)
    if head.startswith(_OLD_WORKBOOK):
        yield from old_workbook_sheets(file, size, source)
        return
    if not head.startswith((*_ZIP, _PARQUET)):
        yield from _text_sheets(file, head, size, source)
        return
    if depth:
        # These formats are read from their end, and a zip's member cannot seek cheaply.
        limits.NESTED_BYTES.check(size, source.label)
        file = io.BytesIO(file.read(size))
    if head.startswith(_PARQUET):
        yield parquet_sheet(file, source)
        return
    with open_zip(file, source.label) as archive:
        unpacked.add(archive.infolist(), source.label)
        if "xl/workbook.xml" in archive.namelist():
            yield from workbook_sheets(file, archive, source)
        else:
            limits.ZIP_DEPTH.check(depth + 1, source.label)
            yield from _member_sheets(archive, source, unpacked, depth + 1)


def _member_sheets(
    archive: ZipFile, source: Source, unpacked: _Unpacked, depth: int
) -> Iterator[Sheet]:
    for member in sorted(archive.infolist(), key=lambda each: each.filename):
        name = base_name(member.filename).lower()
        if member.filename.endswith("/") or name.startswith((".", "~$")):
            continue
        is_data = name.endswith(tuple(SUFFIXES))
        part = source.part("member", member.filename, is_optional=not is_data)
        if not (is_data or name.endswith((".txt", ".gz")) or "." not in name):
            part.note("skipped, since it is not a kind of file that holds a table.")
            continue
        with open_member(archive, member, part.label) as file:
            yield from _sheets(file, member.file_size, part, unpacked, depth)


def _text_sheets(file: IO[bytes], head: bytes, size: int, source: Source) -> Iterator[Sheet]:
    for magic, kind in _UNREAD.items():
        if head.startswith(magic):
            raise InputError(f"{source.label}: this is {kind}.")
    encoding = encoding_of(head)
    start = head.decode(encoding, "ignore").lstrip("\ufeff \t\r\n")
    text = as_text(file, encoding, source.note)
    if not start and size <= _HEAD_BYTES and not source.is_optional:
        raise DamagedFileError(f"{source.label}: the file is empty. Download or save it again.")
    if "Acceptable Use Policy Violation" in start:
        raise ThrottledError(
            f"{source.label}: this is OASIS's page for clients that ask too often, not data. "
            "Wait at least 5 seconds and download it again."
        )
    if re.match(r"(<\?xml[^>]*>\s*)?<(!doctype html|html|head|body)", start, re.IGNORECASE):
        raise InputError(
            f"{source.label}: this is a web page, not data. Open it in a browser to see what "
            "went wrong, and download the file again."
        )
    if re.match(r"<[?!]|<[\w:]+(\s|>\s*<)", start):
        limits.XML_BYTES.check(size, source.label)
        yield from xml_sheets(text, source)
    elif re.match(r"\{|\[\s*([\[\]{]|$)", start):
        limits.JSON_BYTES.check(size, source.label)
        yield from json_sheets(text, source)
    elif source.names[0].lower().endswith(".m") or MARKS.search(start):
        limits.MATPOWER_BYTES.check(size, source.label)
        yield matpower_sheet(text, source)
    else:
        yield delimited_sheet(text, source)

"""Decode text: UTF-8, UTF-16, UTF-32 or Windows-1252, with any line ending."""

import codecs
import io
from typing import IO

_WINDOWS_1252 = "caiso_mpm.windows_1252"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


def encoding_of(head: bytes) -> str:
    """Tell the encoding from a file's first bytes."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    # In UTF-16 without a mark, every other byte of plain letters is zero.
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > 0.8 * len(high_bytes):
            return encoding
    return "utf-8"


def is_legacy(head: bytes) -> bool:
    """Tell whether a file begins with text in a code page, which nothing in it names."""
    # The last bytes may be the start of a character.
    decoded, _ = codecs.utf_8_decode(head, "surrogateescape", False)
    return encoding_of(head) == "utf-8" and any("\udc80" <= each <= "\udcff" for each in decoded)


def as_text(file: IO[bytes], encoding: str) -> IO[str]:
    """Stream a file as text whose lines end in a line feed."""
    errors = _WINDOWS_1252 if encoding.startswith("utf-8") else "replace"
    return io.TextIOWrapper(file, encoding, errors)


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    """Read the bytes that are not UTF-8, since the first may come at the end of a huge file."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_WINDOWS_1252, _as_windows_1252)

"""Decode text: UTF-8, UTF-16, UTF-32 or Windows-1252, with any line ending."""

import codecs
import io
import re
from collections.abc import Callable
from typing import IO, cast

_WINDOWS_1252 = "caiso_mpm.windows_1252"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_LETTER, _CAPITAL = "[À-ÖØ-öø-ÿŠŒŽšœžŸ]", "[À-ÖØ-ÞŠŒŽŸ]"
_SIGN = r"[\u2018\u2019“”\u2013—…•€£¢§©®™°±µ·½¼¾²³ªº«»¿¡\xa0\xd7]"
_WESTERN = re.compile(
    rf"(?<=[A-Za-z])(?!(?<=[a-z]){_CAPITAL}){_LETTER}{{1,2}}(?![^\0-\x7f\u2019”®™\xa0])"
    rf"|(?<![^\0-\x7f\u2018“\xa0¿¡]){_LETTER}{{1,2}}(?=[A-Za-z])"
    rf"|(?<![A-Za-z])(?<![^\0-\x7f]){_SIGN}{{1,2}}(?![^\0-\x7f]{{2}})"
    rf"|{_SIGN}(?![A-Za-z])(?![^\0-\x7f\xa0])|[\u2019\u2013—·\xa0](?=[A-Za-z])|(?<= )[àéè](?= )"
)
"""What Western text has outside ASCII: one or two accents in a word, or a sign beside one."""
_CONTEXT_BYTES = 4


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


def as_text(file: IO[bytes], encoding: str, warn: Callable[[str], None]) -> IO[str]:
    """Stream a file as text whose lines end in a line feed."""
    if not encoding.startswith("utf-8"):
        return io.TextIOWrapper(file, encoding, "replace")
    return io.TextIOWrapper(cast(IO[bytes], _Watched(file, warn)), encoding, _WINDOWS_1252)


class _Watched(io.BufferedIOBase):
    """Passes a file's bytes on, and warns once if any of them, however late, are not UTF-8."""

    def __init__(self, file: IO[bytes], warn: Callable[[str], None]) -> None:
        self._file, self._warn = file, warn
        self._decoder: codecs.IncrementalDecoder | None = codecs.getincrementaldecoder("utf-8")()

    def readable(self) -> bool:
        return True

    def read(self, size: int | None = -1) -> bytes:
        data = self._file.read(-1 if size is None else size)
        try:
            if self._decoder and (not data.isascii() or self._decoder.getstate()[0]):
                self._decoder.decode(data, final=not data)
        except UnicodeDecodeError:
            self._decoder = None
            self._warn("read as Windows-1252. If accents come out wrong, save it as UTF-8.")
        return data

    read1 = read


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    """Read a byte that is not UTF-8, or mark it as unreadable if it seems of another code page.

    A cell with that mark is refused. In a column that is not read, it does no harm.
    """
    if not isinstance(error, UnicodeDecodeError):
        raise error
    start = max(0, error.start - _CONTEXT_BYTES)
    around = error.object[start : error.end + _CONTEXT_BYTES].decode("cp1252", "replace")
    at = error.start - start
    is_western = any(each.start() <= at < each.end() for each in _WESTERN.finditer(around))
    return around[at] if is_western else "\ufffd", error.start + 1


codecs.register_error(_WINDOWS_1252, _as_windows_1252)

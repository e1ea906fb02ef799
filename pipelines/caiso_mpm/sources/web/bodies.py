"""Save the body of a reply, and make sure that all of it came."""

import time
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import requests

from caiso_mpm.sources.web.faults import HopelessError, PassingError

_CHUNK_BYTES = 1 << 16
_GZIP_OR_ZLIB = 32 + zlib.MAX_WBITS
_PACKED = ("gzip", "x-gzip", "deflate")
# A zip, a workbook, parquet, gzip, JSON and XML cannot be read without their ends.
_SHOWS_ITS_END = (b"PK\x03", b"PAR1", b"\x1f\x8b", b"{", b"[", b"<")
_MARKS_AND_SPACE = b"\xef\xbb\xbf\xff\xfe\0 \t\r\n"


@dataclass(frozen=True)
class BodyLimits:
    """How large a body may be, how long it may take, and whether its last line needs an end."""

    megabytes: float
    seconds: float
    trusts_last_line: bool = False

    def check_size(self, size: int) -> None:
        """Refuse a reply of this many bytes, if that is too many."""
        if size > self.megabytes * 1_000_000:
            raise HopelessError(
                f"the reply is over the limit of {self.megabytes:g} MB. "
                "Check `url`, or raise `max_reply_mb`."
            )


def save_body(response: requests.Response, path: Path, limits: BodyLimits) -> None:
    """Write the unpacked body to `path`. Raises `PassingError` if it may be cut off."""
    announced = response.headers.get("Content-Length", "")
    limits.check_size(int(announced) if announced.isdecimal() else 0)
    is_packed = response.headers.get("Content-Encoding", "").strip().lower() in _PACKED
    chunks = _arriving(response, limits.seconds)
    with path.open("wb") as file:
        for chunk in _unpacked(chunks) if is_packed else chunks:
            limits.check_size(file.tell() + len(chunk))
            file.write(chunk)
    is_end_known = is_packed or announced.isdecimal() or response.raw.chunked
    if not (is_end_known or limits.trusts_last_line or _looks_whole(path)):
        raise PassingError(
            "the reply may be cut off, as it gives no length and stops in the middle of a line. "
            "If this vendor never ends its last line, set `trust_last_line = true`"
        )


def _arriving(response: requests.Response, seconds: float) -> Iterator[bytes]:
    too_late = time.monotonic() + seconds
    # read1 returns what has arrived, so a reply that trickles still meets the limit.
    while chunk := response.raw.read1(_CHUNK_BYTES, decode_content=False):
        if time.monotonic() > too_late:
            raise PassingError(f"the reply takes more than {seconds:g} seconds")
        yield chunk


def _unpacked(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """urllib3 would unpack it too, but takes a stream that stops early for a whole one."""
    stream = zlib.decompressobj(_GZIP_OR_ZLIB)
    try:
        for chunk in chunks:
            while chunk:
                if stream.eof:
                    stream = zlib.decompressobj(_GZIP_OR_ZLIB)
                yield stream.decompress(chunk, _CHUNK_BYTES)
                chunk = stream.unused_data if stream.eof else stream.unconsumed_tail
        yield stream.flush()
    except zlib.error:
        raise PassingError("the compressed reply is damaged") from None
    if not stream.eof:
        raise PassingError("the compressed reply is cut off")


def _looks_whole(path: Path) -> bool:
    with path.open("rb") as file:
        start = file.read(100)
        file.seek(max(0, path.stat().st_size - 2))
        end = file.read().rstrip(b"\0")
    is_structured = start.lstrip(_MARKS_AND_SPACE).startswith(_SHOWS_ITS_END)
    return not start or is_structured or end.endswith((b"\n", b"\r"))

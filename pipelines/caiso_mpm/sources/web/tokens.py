"""Keep a vendor's token out of messages, logs and archives."""

import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from urllib.parse import quote, quote_plus

from caiso_mpm.errors import InputError
from caiso_mpm.sources.formats.zips import open_member, open_zip

_MASK = "***"
_SHORTEST_TELLING_START = 8
_SEARCHED_BYTES = 200_000_000
# These write the address of a request.
_LOGGERS = ("urllib3.connectionpool", "urllib3.connection", "urllib3.response")


class Token:
    """A secret, in each spelling in which a server may hand it back. It may be empty."""

    def __init__(self, value: str) -> None:
        self.value = value
        escaped = json.dumps(value)[1:-1]
        encoded = (quote(value), quote(value, safe=""), quote_plus(value))
        forms = {value, escaped, escaped.replace("/", r"\/"), *encoded} - {""}
        self._forms = sorted(forms, key=len, reverse=True)

    def masked(self, text: str) -> str:
        """Return a message without the token, also where a quotation cuts it short."""
        for form in self._forms:
            for length in range(len(form), min(len(form), _SHORTEST_TELLING_START) - 1, -1):
                text = text.replace(form[:length], _MASK)
        return text

    def remove_from(self, path: Path) -> None:
        """Mask the token in a reply. A zip or workbook that holds it is deleted."""
        if not self._forms:
            return
        content = path.read_bytes()
        clean = self._without(content)
        if not content.startswith(b"PK"):
            path.write_bytes(clean)
        elif clean != content or self._may_be_packed_in(path):
            path.unlink()

    @contextmanager
    def kept_from_logs(self) -> Iterator[None]:
        """Mask the token in what the HTTP library logs meanwhile."""

        def mask(record: logging.LogRecord) -> bool:
            record.msg, record.args = self.masked(record.getMessage()), None
            record.exc_info = None
            return True

        loggers = [logging.getLogger(name) for name in _LOGGERS]
        for logger in loggers:
            logger.addFilter(mask)
        try:
            yield
        finally:
            for logger in loggers:
                logger.removeFilter(mask)

    def _without(self, content: bytes) -> bytes:
        for form in self._forms:
            for encoding in ("utf-8", "utf-16-le"):
                content = content.replace(form.encode(encoding), _MASK.encode(encoding))
        return content

    def _may_be_packed_in(self, path: Path) -> bool:
        """What cannot be searched, such as a zip in the zip, is taken to hold the token."""
        try:
            with open_zip(BytesIO(path.read_bytes()), path.name) as archive:
                for member in archive.infolist():
                    with open_member(archive, member, path.name) as file:
                        content = file.read(_SEARCHED_BYTES)
                    is_searchable = member.file_size <= _SEARCHED_BYTES and content[:2] != b"PK"
                    if not is_searchable or self._without(content) != content:
                        return True
        except InputError:
            return True
        return False

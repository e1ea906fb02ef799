"""The refusals that a caller may need to tell apart, as when it decides to download again."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from zipfile import BadZipFile

from caiso_mpm.errors import InputError

ZIP_FAULTS = (BadZipFile, EOFError, zlib.error)


class DamagedFileError(InputError):
    """A file is empty, cut off or corrupt."""


class ThrottledError(InputError):
    """The file is the page with which OASIS turns away a client that asks too often."""


class OasisReplyError(InputError):
    """The file is an error reply from OASIS. `code` is its `ERR_CODE`."""

    def __init__(self, message: str, code: int | None = None) -> None:
        super().__init__(message)
        self.code = code


def damaged(label: str, kind: str, cause: object) -> DamagedFileError:
    """Return the refusal of a file that a parser gave up on."""
    first_line = str(cause).strip().partition("\n")[0][:120]
    printable = "".join(each for each in first_line if each.isprintable())
    return DamagedFileError(
        f"{label}: the {kind} is cut off or damaged ({printable or 'it ends early'}). "
        "Download or save it again."
    )


@contextmanager
def refusing_damage(label: str, kind: str, *faults: type[BaseException]) -> Iterator[None]:
    """Turn a parser's own errors into `DamagedFileError`."""
    try:
        yield
    except faults as fault:
        raise damaged(label, kind, fault) from None

"""Open zips and their members. Nothing is extracted, so a member's name never becomes a path."""

import struct
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile, ZipInfo

from caiso_mpm.errors import InputError
from caiso_mpm.sources.refusals import ZIP_FAULTS, refusing_damage

_ENCRYPTED = 0x1
# What zipfile lets through from a corrupt directory, beside its own errors.
_DIRECTORY_FAULTS = (NotImplementedError, ValueError, OSError, OverflowError, struct.error)


def open_zip(file: IO[bytes], label: str) -> ZipFile:
    """Read a zip's directory."""
    with refusing_damage(label, "zip or workbook", *ZIP_FAULTS, *_DIRECTORY_FAULTS):
        return ZipFile(file)


@contextmanager
def open_member(archive: ZipFile, member: ZipInfo, label: str) -> Iterator[IO[bytes]]:
    """Stream a member. It yields no more than its declared size, which the limits rely on."""
    if member.flag_bits & _ENCRYPTED:
        raise InputError(f"{label}: it has a password. Unzip it and load the files.")
    # zipfile unpacks the other methods without a bound on memory.
    if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
        raise InputError(f"{label}: it is packed in an unusual way. Unzip it and load the files.")
    with refusing_damage(label, "zip", *ZIP_FAULTS, *_DIRECTORY_FAULTS):
        file = archive.open(member)
    with file, refusing_damage(label, "zip", *ZIP_FAULTS):
        yield file

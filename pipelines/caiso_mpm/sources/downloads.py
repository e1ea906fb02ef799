"""Put an unzipped all-nodes download together again. It has a file for each price component."""

import os
import re
import shutil
from collections.abc import Sequence
from pathlib import Path
from zipfile import ZipFile, ZipInfo

_COMPONENT = re.compile(r"(?i)(?<![^_])(LMP|MCE|MCC|MCL|MGHG)(?=[\d_]*(v\d+)?\.(csv|xml)$)")


def split_downloads(paths: Sequence[Path]) -> list[list[int]]:
    """Return the positions of each set of files whose names differ only in the component."""
    downloads: dict[str, dict[Path, int]] = {}
    for number, path in enumerate(paths):
        if _COMPONENT.search(path.name) and path.is_file() and os.access(path, os.R_OK):
            downloads.setdefault(whole_name(str(path)), {}).setdefault(path, number)
    return [list(files.values()) for files in downloads.values() if len(files) > 1]


def whole_name(name: str) -> str:
    """Return the name of one of a download's files with `*` in place of its component."""
    path = Path(name)
    return str(path.with_name(_COMPONENT.sub("*", path.name)))


def pack(parts: Sequence[Path], target: Path) -> Path:
    """Write the files as one zip, which is the same for the same names and contents."""
    with ZipFile(target, "w") as archive:
        for part in sorted(parts):
            member = ZipInfo(part.name.encode(errors="replace").decode())
            with part.open("rb") as file, archive.open(member, "w", force_zip64=True) as packed:
                shutil.copyfileobj(file, packed)
    return target

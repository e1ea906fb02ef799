"""The append-only log. A whole line in it is a commit; every other file follows from it.

`applied` holds the log's size up to which those other files are in place. Readers stop there.
"""

import os
from collections.abc import Sequence
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from caiso_mpm.errors import HomeError
from caiso_mpm.store.disk import put_in_place
from caiso_mpm.store.entries import Entry

_ENTRY: TypeAdapter[Entry] = TypeAdapter(Entry)


class Log:
    """The entries read so far. All methods that write need the home's lock."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / "commits.jsonl"
        self._marker = folder / "applied"
        self._offset = 0
        self.entries: list[Entry] = []

    def catch_up(self) -> None:
        """Read the entries that have been applied since the last call."""
        applied = self._applied()
        if applied > self._size():
            raise HomeError(f"{self.path} has been cut short. Restore the home from a backup.")
        self.entries += self._parse(self._bytes(self._offset, applied))
        self._offset = max(applied, self._offset)

    def has_unapplied(self) -> bool:
        """Tell whether a commit is under way, or was interrupted."""
        return self._size() > self._applied()

    def unapplied(self) -> list[Entry]:
        """Return the commits whose files are not all in place, dropping a half-written line."""
        start = self._applied()
        tail = self._bytes(start, self._size())
        whole = tail[: tail.rfind(b"\n") + 1]
        if len(whole) < len(tail):
            os.truncate(self.path, start + len(whole))
        return self._parse(whole)

    def append(self, entries: Sequence[Entry]) -> None:
        """Commit. An entry that could not be read again would lock every command out."""
        lines = [_ENTRY.dump_json(each, exclude_none=True) + b"\n" for each in entries]
        try:
            for line in lines:
                _ENTRY.validate_json(line)
        except ValidationError as error:
            field = ".".join(map(str, error.errors()[0]["loc"]))
            raise HomeError(
                f"The change was not stored, because the log could not have read its {field} "
                "again. This is a fault of caiso-mpm, and the home is as it was."
            ) from None
        with self.path.open("ab") as file:
            file.write(b"".join(lines))
            file.flush()
            os.fsync(file.fileno())

    def mark_applied(self) -> None:
        """Let readers see everything committed."""
        staged = self._marker.with_suffix(".new")
        staged.write_text(str(self._size()))
        put_in_place(staged, self._marker)

    def _size(self) -> int:
        return self.path.stat().st_size if self.path.exists() else 0

    def _applied(self) -> int:
        try:
            return int(self._marker.read_text())
        except (FileNotFoundError, ValueError):
            return 0  # Applying an entry twice is harmless.

    def _bytes(self, start: int, end: int) -> bytes:
        if end <= start:
            return b""
        with self.path.open("rb") as file:
            file.seek(start)
            return file.read(end - start)

    def _parse(self, lines: bytes) -> list[Entry]:
        parsed: list[Entry] = []
        for line in lines.splitlines():
            try:
                parsed.append(_ENTRY.validate_json(line))
            except ValidationError:
                number = len(self.entries) + len(parsed) + 1
                raise HomeError(
                    f"{self.path}, line {number}: the entry is damaged. "
                    "Restore the home from a backup."
                ) from None
        return parsed

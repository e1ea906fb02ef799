"""The home's notes of what one destination has been sent, and so of what it still lacks."""

import hashlib
import json
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from caiso_mpm.operations.delivery.settings import DeliverySettings, delivery_settings
from caiso_mpm.store.disk import put_in_place
from caiso_mpm.store.entries import Published, Withdrawn
from caiso_mpm.store.home import Store
from caiso_mpm.store.runs import published_path

if TYPE_CHECKING:
    from caiso_mpm.operations.delivery.destination import Destination


class Notes:
    """The size and time that each published file had when its run was sent to one destination.

    A file that is written again, as when its table gains a column, no longer matches its note.
    """

    def __init__(self, root: Path, settings: DeliverySettings) -> None:
        name = hashlib.sha256(settings.url.encode()).hexdigest()[:16]
        self._root, self._path = root, root / "delivered" / f"{name}.jsonl"
        self._sent: dict[str, dict[str, str]] = {}
        lines = self._path.read_bytes().splitlines() if self._path.exists() else []
        for line in lines:
            with suppress(ValueError, TypeError):  # A line that was cut short notes nothing.
                self._sent.update(json.loads(line))

    def recognise(self, destination: "Destination", anew: bool) -> None:
        """Make sure that the destination is the folder of these notes, or start them anew."""
        note = self._path.with_suffix(".folder")
        known = note.read_text() if note.exists() and not anew else ""
        was_used = bool(self._sent) and not anew
        mark = destination.recognise(known, was_used) if destination.is_folder else known
        if anew:
            self._sent.clear()
            self._path.unlink(missing_ok=True)
        if mark != known:
            note.parent.mkdir(0o750, exist_ok=True)
            note.with_suffix(".part").write_text(mark)
            put_in_place(note.with_suffix(".part"), note)

    def stamps(self, entry: Published) -> dict[str, str]:
        """Return the size and time of each of a run's published files."""
        found = dict.fromkeys(entry.tables, "missing")
        for table in entry.tables:
            with suppress(FileNotFoundError):
                status = published_path(self._root, table, entry.job, entry.period).stat()
                found[table] = f"{status.st_size} {int(status.st_mtime)}"
        return found

    def unsent(self, entry: Published) -> set[str]:
        """Return the tables of a run whose files have not been sent as they are now."""
        sent = self._sent.get(entry.run_id, {})
        return {table for table, stamp in self.stamps(entry).items() if sent.get(table) != stamp}

    def due(self, store: Store) -> list[Published | Withdrawn]:
        """Return the withdrawals and the current runs that the destination does not know of."""
        withdrawn = store.catalogue().withdrawn.values()
        untold = [each for each in withdrawn if name_of(each) not in self._sent]
        return [*untold, *filter(self.unsent, current_runs(store))]

    def add(self, entry: Published | Withdrawn, stamps: dict[str, str]) -> None:
        """Note that a run has been sent, or withdrawn."""
        self._path.parent.mkdir(0o750, exist_ok=True)
        with self._path.open("a") as file:
            file.write("\n" + json.dumps({name_of(entry): stamps}))


def current_runs(store: Store) -> list[Published]:
    """Return the publication of each current run, the latest first, with the tables to send."""
    chosen = delivery_settings(store.root).tables
    current = {run.run_id for run in store.catalogue()}
    entries = reversed(store.log.entries)
    return [
        replace(each, tables=tables)
        for each in entries
        if isinstance(each, Published) and each.run_id in current
        if (tables := [table for table in each.tables if chosen is None or table in chosen])
    ]


def name_of(entry: Published | Withdrawn) -> str:
    """Return the name under which a run, or its withdrawal, is noted and has its manifest."""
    return f"{entry.run_id}.withdrawn" if isinstance(entry, Withdrawn) else entry.run_id

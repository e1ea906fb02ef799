"""Read a file with the options that its load records: when it arrives, and again from `raw/`."""

from dataclasses import replace
from pathlib import Path

from caiso_mpm.errors import HomeError
from caiso_mpm.sources.files import ReadOptions, read_file
from caiso_mpm.store.disk import has_hash
from caiso_mpm.store.entries import Load, LoadedTable
from caiso_mpm.store.home import Store
from caiso_mpm.store.loads import Arrival, raw_path


def read_arrival(
    load: Load, path: Path, stored: frozenset[str], is_archived: bool = False
) -> Arrival:
    """Return a file's checked rows. Those of the `stored` tables may lack required columns."""
    sheets = {name: ReadOptions(e.table, e.mapping, e.fill) for name, e in load.sheets.items()}
    options = ReadOptions(load.table, load.mapping, load.fill, stored, sheets, is_archived)
    extracts = read_file(path, load.name, options)
    held = [each for each in extracts if each.rows.height]
    return Arrival(
        replace(load, tables={each.table: LoadedTable(each.rows.height) for each in held}),
        path,
        {each.table: each.rows for each in held},
        {each.table: each.absent for each in held},
        tuple(note for each in extracts for note in each.notes),
        tuple(each.table for each in extracts if not each.rows.height),
        tuple(each.table for each in extracts if each.has_empty_part),
    )


def read_archived(store: Store, load: Load) -> Arrival:
    """Return an earlier load's rows, with the meaning that they had then."""
    path = raw_path(store, load.sha256)
    if not has_hash(path, load.sha256):
        raise HomeError(f"the archived copy of {load.name} is damaged too")
    arrival = read_arrival(load, path, frozenset(load.partial), is_archived=True)
    if any(arrival.load.tables.get(name) != LoadedTable(t.rows) for name, t in load.tables.items()):
        raise HomeError(f"this release reads other rows from {load.name} than were loaded")
    return replace(arrival, absent={name: arrival.absent[name] for name in load.partial})

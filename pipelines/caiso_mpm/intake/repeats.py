"""Tell whether a file has been loaded before, and whether the home still agrees with it."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.errors import InputError
from caiso_mpm.intake.describing import changes_made
from caiso_mpm.intake.reading import read_arrival
from caiso_mpm.store.delta import partition_columns
from caiso_mpm.store.disk import token
from caiso_mpm.store.entries import InputsChanged, Load, Span
from caiso_mpm.store.home import Store
from caiso_mpm.store.loads import stage_loads
from caiso_mpm.store.snapshot import Snapshot
from caiso_mpm.store.succession import WAS

_NAMED_LOADS = 3


class KnownLoads:
    """The loads so far, by their content and by where their files were."""

    def __init__(self, loads: Iterable[Load]) -> None:
        self._by_hash: dict[str, list[Load]] = {}
        self._latest: dict[str | None, Load] = {}
        for load in loads:
            self.add(load)

    def add(self, load: Load) -> None:
        """Note a later load."""
        self._by_hash.setdefault(load.sha256, []).append(load)
        self._latest[load.origin or load.name] = load

    def twin(self, load: Load) -> Load | None:
        """Return the latest load of the same bytes, read the same way into the same tables.

        A file that had other content when it was last loaded has been changed back, and has none.
        """
        last = self._latest.get(load.origin) or self._latest.get(load.name)
        if last and last.sha256 != load.sha256:
            return None
        for earlier in reversed(self._by_hash.get(load.sha256, [])):
            is_named_alike = is_namesake(earlier, load) and earlier.table == load.table
            if (earlier.mapping, earlier.fill, earlier.sheets) == (
                load.mapping,
                load.fill,
                load.sheets,
            ) and (is_named_alike or earlier.tables.keys() == load.tables.keys()):
                return earlier
        return None


def is_namesake(one: Load, other: Load) -> bool:
    """Tell whether two files have the same name, in whatever folders, and share a sheet."""
    is_apart = one.sheets and other.sheets and one.sheets.keys().isdisjoint(other.sheets)
    return Path(one.name).name == Path(other.name).name and not is_apart


def earlier_versions(load: Load, earlier: Iterable[Load], table: str) -> list[Load]:
    """Return the loads of a file of this name into a table.

    One whose `--fill` gave a column of the key another value, such as another PNode, was about
    other rows.
    """
    key = contract(table).key

    def filled(one: Load) -> dict[str, str]:
        sheets = (each.fill for each in one.sheets.values() if each.table in (None, table))
        return {name: fill[name] for fill in (one.fill, *sheets) for name in key if name in fill}

    own = filled(load)
    return [
        each
        for each in earlier
        if table in each.tables
        and is_namesake(each, load)
        and all(own.get(name, value) == value for name, value in filled(each).items())
    ]


def how_home_differs(store: Store, snapshot: Snapshot, twin: Load, path: Path) -> Iterator[str]:
    """Warn if loading a skipped file, which was loaded as `twin`, would change the home."""
    if not _may_be_overwritten(store, snapshot, twin):
        return
    again = replace(twin, load_id=f"L{token()}", whole=[])
    try:
        arrival = read_arrival(again, path, frozenset(twin.partial))
    except InputError as error:
        yield f"it could not be compared with the home, since it is now refused. {error}"
        return
    with store.staging() as folder:
        staged = stage_loads(snapshot, [arrival], folder)
    if not (staged.entry.commits or staged.refused):
        return
    effects = staged.effects.get(again.load_id, {})
    holders = (edits[WAS + "load_id"] for effect in effects.values() for edits in effect.edits)
    held = set(pl.concat([pl.Series(dtype=pl.String), *holders]).unique()) - {twin.load_id}
    later = [load for load in snapshot.loads.values() if load.load_id in held]
    later = later or [load for load in snapshot.loads.values() if twin.tables.keys() & load.whole]
    names = " and ".join(f"{load.name} ({load.load_id})" for load in later[-_NAMED_LOADS:])
    example = "".join(f", starting with {line}" for line in changes_made(effects, 1)[:1])
    yield (
        f"the home now differs from this file, because of {names or 'a later load'}. The later "
        f"values stay. --force would bring back the file's own{example}."
    )


def _may_be_overwritten(store: Store, snapshot: Snapshot, twin: Load) -> bool:
    """Tell from the log alone, so that a folder of large files is skipped without being read."""
    entries = (entry for entry in store.log.entries if isinstance(entry, InputsChanged))
    # A load that was taken back counts too: one after it may have given the same values.
    loads = {load.load_id: load for entry in entries for load in entry.loads} | snapshot.loads
    later = list(loads.values())[list(loads).index(twin.load_id) + 1 :]
    for name, own in twin.tables.items():
        table, span = contract(name), Span(name, own.first, own.last)
        is_counted = partition_columns(table) and not table.set_order
        for load in (each for each in later if name in each.tables):
            other = load.tables[name]
            overlaps = span.overlaps(Span(name, other.first, other.last))
            if name in load.whole or (overlaps and (other.replaced or not is_counted)):
                return True
    return False

"""Find the load that gave one value of a row, which a later correction may only have kept."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.store.delta import Partition
from caiso_mpm.store.merging import GIVEN, replaced_rows
from caiso_mpm.store.snapshot import Snapshot
from caiso_mpm.store.succession import WITHOUT, split_by_keys


def load_of_value(
    snapshot: Snapshot, replaced: Path, name: str, row: Mapping[str, Any], column: str
) -> str:
    """Return the latest load that had the row with that column, or else the row's first load."""
    table, own = contract(name), str(row["load_id"])
    loads = [load for load in snapshot.loads.values() if name in load.tables]
    if own not in snapshot.loads or name not in snapshot.loads[own].partial:
        return own
    key, found = pl.DataFrame([{each: row.get(each) for each in table.key}], table.schema), own
    for load in loads[loads.index(snapshot.loads[own]) :: -1]:
        if name in load.partial:
            rows = pl.read_parquet(replaced / name / GIVEN / f"{load.load_id}.parquet", glob=False)
        else:
            earlier = replaced_rows(replaced, name, [Partition()])
            rows = earlier.filter(load_id=load.load_id).collect()
        rows, _ = split_by_keys(table, rows, key)
        found = load.load_id if rows.height else found
        lacks_column = WITHOUT + column in rows and rows[WITHOUT + column].all()
        if name in load.whole or (rows.height and not lacks_column):
            break
    return found

"""Announce each publication of a DAG run as an Airflow Asset event, once.

The home's log says which DAG run made each publication, so a retry also finds those of a try that
died. `log/announced` lists the runs whose events Airflow has taken, so a cleared task repeats none.
"""

from collections import defaultdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from airflow.sdk import Asset, Context
from filelock import FileLock

import caiso_mpm

if TYPE_CHECKING:
    from caiso_mpm.store.home import Store

_ANNOUNCED = Path("log", "announced")


def asset_of(table: str) -> Asset:
    """Return the Asset on which other DAGs wait for a table."""
    return Asset(f"mpm://published/{table}")


def unannounced(store: "Store", job: str | None = None) -> dict[Asset, dict[str, Any]]:
    """Return the `extra` of an event for each table that the store's publisher has new runs of."""
    from caiso_mpm.store.entries import Published

    store.refresh()
    path = store.root / _ANNOUNCED
    announced = set(path.read_text("ascii", "replace").split()) if path.exists() else set()
    runs: dict[str, list[Published]] = defaultdict(list)
    for entry in store.log.entries:
        if not isinstance(entry, Published) or entry.publisher != store.publisher:
            continue
        if job in (None, entry.job) and entry.run_id not in announced:
            for table in entry.tables:
                runs[table].append(entry)
    return {
        asset_of(table): {
            "periods": sorted({each.period for each in entries}),
            "run_ids": [each.run_id for each in entries],
        }
        for table, entries in runs.items()
    }


def note_announced(context: Context) -> None:
    """Note the runs in a task's events. Airflow calls this once it has recorded the success."""
    extras: list[Any] = []
    for outlet in context["task"].outlets:
        events = context["outlet_events"][outlet]
        extras += [events.extra, *(each.extra for each in events.asset_alias_events)]
    if run_ids := {run_id for extra in extras for run_id in extra.get("run_ids", ())}:
        path = caiso_mpm.Home().path / _ANNOUNCED
        with FileLock(f"{path}.lock"), path.open("a") as file:
            file.write("".join(f"\n{each}" for each in sorted(run_ids)))

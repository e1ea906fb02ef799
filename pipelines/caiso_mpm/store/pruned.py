"""What `mpm prune` has deleted, and the answer to whoever asks for it."""

import shutil
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from caiso_mpm.errors import NotFoundError
from caiso_mpm.market_time import PACIFIC
from caiso_mpm.store.entries import Pruned


@dataclass(frozen=True)
class Gone:
    """When each run, by its id, and each file, by its path within `inputs/`, was pruned."""

    runs: Mapping[str, datetime] = field(default_factory=dict)
    inputs: Mapping[str, datetime] = field(default_factory=dict)

    @classmethod
    def after(cls, entries: list[Pruned]) -> "Gone":
        """Gather what some entries of the log record."""
        return cls(
            {run_id: each.at for each in entries for run_id in each.runs},
            {path: each.at for each in entries for path in each.inputs},
        )


NOTHING_GONE = Gone()


def pruned_error(what: str, at: datetime) -> NotFoundError:
    """Return the error for something that was pruned."""
    return NotFoundError(
        f"{what} was deleted by `mpm prune` on {at.astimezone(PACIFIC):%Y-%m-%d}. Ask for a later "
        "version, or look in a backup from before that day."
    )


def delete(root: Path, entry: Pruned) -> None:
    """Delete what an entry names, unless it is gone already."""
    for run_id in entry.runs:
        with suppress(FileNotFoundError):
            shutil.rmtree(root / "runs" / run_id)
    for path in entry.inputs:
        (root / "inputs" / path).unlink(missing_ok=True)

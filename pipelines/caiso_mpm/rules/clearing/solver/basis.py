"""Carry a simplex basis to a programme that was written in the same way from other numbers."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from caiso_mpm.rules.clearing.solver.algebra import Ints


@dataclass(frozen=True)
class Layout:
    """Each array of variables and of rows, in the order written. An absent element is -1."""

    columns: list[Ints] = field(default_factory=list)
    rows: list[Ints] = field(default_factory=list)


@dataclass(frozen=True)
class Basis:
    """The status of each column and row of a solved programme."""

    layout: Layout
    columns: NDArray[np.object_]
    rows: NDArray[np.object_]

    @classmethod
    def of(cls, highs: Any, layout: Layout) -> "Basis":
        """Return the basis of the last solve."""
        held, kept = highs.getBasis(), Layout([*layout.columns], [*layout.rows])
        return cls(kept, np.fromiter(held.col_status, object), np.fromiter(held.row_status, object))

    def give_to(self, highs: Any, layout: Layout) -> None:
        """Give each element the status of the one in its place. HiGHS mends what does not fit."""
        from highspy import HighsBasis, HighsBasisStatus

        columns = np.full(highs.getNumCol(), HighsBasisStatus.kLower, object)
        rows = np.full(highs.getNumRow(), HighsBasisStatus.kBasic, object)
        for statuses, known, theirs, ours in (
            (columns, self.columns, self.layout.columns, layout.columns),
            (rows, self.rows, self.layout.rows, layout.rows),
        ):
            for old, new in zip(theirs, ours, strict=False):
                if old.ndim == new.ndim:
                    shared = tuple(map(slice, np.minimum(old.shape, new.shape)))
                    in_both = (old[shared] >= 0) & (new[shared] >= 0)
                    statuses[new[shared][in_both]] = known[old[shared][in_both]]
        basis = HighsBasis()
        basis.col_status, basis.row_status, basis.alien = columns.tolist(), rows.tolist(), True
        highs.setBasis(basis)

"""Carry a simplex basis to a programme that was written in the same way from other numbers."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from caiso_mpm.rules.clearing.solver.algebra import Flags, Ints

_LOWER, _BASIC, _UPPER = range(3)
"""HiGHS's numbers for the statuses."""


@dataclass(frozen=True)
class Layout:
    """Each array of variables and of rows, in the order written. An absent element is -1."""

    columns: list[Ints] = field(default_factory=list)
    rows: list[Ints] = field(default_factory=list)


@dataclass(frozen=True)
class Basis:
    """The status of each column and row of a solved programme."""

    layout: Layout
    columns: Ints
    rows: Ints

    @classmethod
    def of(cls, highs: Any, layout: Layout, is_at_upper: Flags) -> "Basis":
        """Return the basis of the last solve, given which columns are at their upper bound.

        HiGHS's own `getBasis` makes an object for each status, which takes longer than a solve.
        """
        _, basic = highs.getBasicVariables()
        columns, rows = np.where(is_at_upper, _UPPER, _LOWER), np.full(len(basic), _UPPER)
        columns[basic[basic >= 0]] = rows[-1 - basic[basic < 0]] = _BASIC
        return cls(Layout([*layout.columns], [*layout.rows]), columns, rows)

    def moved(self, steps: Ints, count: int) -> "Basis":
        """Return it for another horizon, given which of its own `count` intervals each is like."""

        def moved(places: Ints) -> Ints:
            axis = min(places.ndim - 1, 1)
            return places.take(steps, axis) if places.shape[axis] == count else places

        columns, rows = ([*map(moved, each)] for each in (self.layout.columns, self.layout.rows))
        return replace(self, layout=Layout(columns, rows))

    def give_to(self, highs: Any, layout: Layout) -> None:
        """Give each element the status of the one in its place. HiGHS mends what does not fit."""
        from highspy import HighsBasis, HighsBasisStatus

        columns = np.full(highs.getNumCol(), _LOWER)
        rows = np.full(highs.getNumRow(), _BASIC)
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
        named = np.fromiter(map(HighsBasisStatus, (_LOWER, _BASIC, _UPPER)), object)
        basis.col_status, basis.row_status = named[columns].tolist(), named[rows].tolist()
        basis.alien = True
        highs.setBasis(basis)

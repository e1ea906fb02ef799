"""Find, among years of spans of one table, those that overlap another."""

from datetime import date
from typing import Generic, TypeVar

import numpy as np

from caiso_mpm.store.entries import Span

T = TypeVar("T")


class Spans(Generic[T]):
    """Spans of one table in the order of the log, each with something that it stands for."""

    def __init__(self) -> None:
        self._items: list[T] = []
        self._scopes: dict[str | None, int] = {None: 0}
        self._columns = np.empty((4, 8), np.int32)

    def add(self, span: Span, item: T, position: int = 0) -> None:
        """Note a span. No earlier one has a later `position`."""
        count = len(self._items)
        if count == self._columns.shape[1]:
            self._columns = np.hstack([self._columns, self._columns])
        scope = self._scopes.setdefault(span.scope, len(self._scopes))
        self._columns[:, count] = position, *_ends(span), scope
        self._items.append(item)

    def overlapping(self, span: Span, most: int, since: int = 0) -> tuple[list[T], int]:
        """Return the first few items from a position on that overlap a span, and how many more."""
        start = int(self._columns[0, : len(self._items)].searchsorted(np.int32(since)))
        if start == len(self._items):
            return [], 0
        _, firsts, lasts, scopes = self._columns[:, start : len(self._items)]
        first, last = _ends(span)
        is_met = (firsts <= last) & (lasts >= first)
        if span.scope:
            is_met &= (scopes == 0) | (scopes == self._scopes.get(span.scope, 0))
        (found,) = is_met.nonzero()
        items = [self._items[start + each] for each in found[:most].tolist()]
        return items, len(found) - len(items)


def _ends(span: Span) -> tuple[int, int]:
    return (span.first or date.min).toordinal(), (span.last or date.max).toordinal()

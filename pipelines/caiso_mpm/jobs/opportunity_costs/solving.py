"""Keep a month's HiGHS solves within one budget of time, and on disk for a second attempt."""

import hashlib
import json
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from fractions import Fraction
from pathlib import Path

import numpy as np

from caiso_mpm.engine.fingerprint import fingerprint
from caiso_mpm.rules.opportunity_costs import highs
from caiso_mpm.rules.opportunity_costs.plant import Allowance, Optimum, Plant, UnsolvedError


class Solver:
    """Threads may share it. A solve is known by all of its inputs, so none is wrongly reused."""

    def __init__(self, budget_seconds: float, file: Path | None) -> None:
        self.has_run_out = False
        self._budget, self._ends_at = budget_seconds, time.monotonic() + budget_seconds
        self._file, self._writing = file, threading.Lock()
        self._solved: dict[str, Optimum] = {}
        for line in file.read_bytes().splitlines() if file and file.exists() else ():
            # A process that was killed may have left half a line.
            with suppress(ValueError):
                key, *numbers = json.loads(line)
                profit, bound, *used = map(Fraction, numbers)
                self._solved[key] = Optimum(profit, bound, tuple(used))

    def seconds_left(self) -> float:
        """Return what is left of the budget. Raises `UnsolvedError` if nothing is."""
        if (left := self._ends_at - time.monotonic()) > 0:
            return left
        self.has_run_out = True
        raise UnsolvedError(
            f"the {self._budget:g} seconds allowed for all of the month's opportunity costs "
            "were used up"
        )

    def optimum(
        self, plant: Plant, allowances: Sequence[Allowance], effort: highs.Effort
    ) -> Optimum:
        """Do as `highs.optimum`, unless the answer is known or the budget is used up."""
        problem = [asdict(plant), allowances, effort.nodes, fingerprint(highs.__name__)]
        key = hashlib.sha256(json.dumps(problem, default=_plain).encode()).hexdigest()
        if key not in self._solved:
            seconds = min(effort.seconds, self.seconds_left())
            try:
                found = highs.optimum(plant, allowances, replace(effort, seconds=seconds))
            except UnsolvedError:
                self.seconds_left()
                raise
            self._keep(key, found)
        return self._solved[key]

    def _keep(self, key: str, found: Optimum) -> None:
        self._solved[key] = found
        if self._file:
            line = json.dumps([key, *map(str, (found.profit, found.bound, *found.used))])
            self._file.parent.mkdir(0o750, exist_ok=True)
            with self._writing, self._file.open("a", encoding="utf-8") as file:
                file.write(f"\n{line}")


def _plain(value: object) -> object:
    return value.tolist() if isinstance(value, np.ndarray) else repr(value)

"""Count the time that a night has spent on fetching, also across the tasks of a DAG run."""

import json
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from caiso_mpm.sources.web.deadline import Deadline


class FetchClock:
    """Each stage counts from its first start to its latest end, so waits for retries count too.

    With a `shared` name the count is kept in `folder`, for the other processes of that name.
    """

    def __init__(self, minutes: float, folder: Path, shared: str | None = None) -> None:
        self._seconds, self._shared = minutes * 60, shared
        self._file = folder / "time_spent.json"
        self._stages: dict[str, tuple[float, float]] = {}

    @property
    def left(self) -> float:
        """The seconds that had not been spent when the latest step began or ended."""
        return self._seconds - sum(end - start for start, end in self._stages.values())

    @contextmanager
    def running(self, stage: str) -> Iterator[Deadline]:
        """Count the time of one step, and yield the deadline by which it must stop."""
        if self._shared:
            with suppress(FileNotFoundError, ValueError):
                self._stages = json.loads(self._file.read_text("utf-8")).get(self._shared, {})
        self._note(stage)
        try:
            yield Deadline.after(self.left)
        finally:
            self._note(stage)

    def _note(self, stage: str) -> None:
        now = time.time()
        self._stages[stage] = self._stages.get(stage, [now])[0], now
        if self._shared:
            self._file.parent.mkdir(0o750, exist_ok=True)
            self._file.write_text(json.dumps({self._shared: self._stages}), "utf-8")

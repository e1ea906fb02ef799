"""Run Great Expectations in a second process, so that it starts up while the work is being done.

Importing it takes seconds. The process serves every run of the program that started it, and ends
with that program, even one that is killed. This module imports nothing heavy, so that a command
can call `start` before it does anything else.
"""

import atexit
import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Expectation:
    """A class of `great_expectations.expectations`, by name, with its column and arguments."""

    kind: str
    column: str
    arguments: dict[str, Any] = field(default_factory=dict)


Suite = dict[str, Expectation]
Failures = dict[str, tuple[int, list[int]]]
"""For each expectation that failed, the count of failing rows and the positions of the first."""

_process: subprocess.Popen[bytes] | None = None
_lock = threading.RLock()


def start() -> None:
    """Start the process, unless it is running or this program has Great Expectations already."""
    global _process
    with _lock, suppress(OSError):
        if _process and _process.poll() is not None:
            _stop()
        if _process is None and sys.executable and "great_expectations" not in sys.modules:
            # Not `multiprocessing`, which would run a script without a main guard a second time,
            # and which the daemon processes of Airflow's workers may not use.
            _process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            )


def failures(suite: Suite, rows: Any) -> Failures:
    """Validate an Arrow table. If the other process cannot, this one does, and shows any error."""
    with _lock:
        start()
        if _process and _process.stdin and _process.stdout:
            try:
                pickle.dump((suite, rows), _process.stdin, pickle.HIGHEST_PROTOCOL)
                _process.stdin.flush()
                found: Failures = pickle.load(_process.stdout)
                return found
            except BaseException as error:
                # After Ctrl-C too: its late answer would be taken for that of the next table.
                _stop()
                if not isinstance(error, OSError | EOFError | pickle.UnpicklingError):
                    raise
        from caiso_mpm.expectations.validation import validate

        return validate(suite, rows)


@atexit.register
def _stop() -> None:
    global _process
    process, _process = _process, None
    if process:
        process.kill()
        with suppress(OSError):
            process.__exit__(None, None, None)


def _leave_to_parent() -> None:
    """Give a forked child no share in the pipes, so that it starts a process of its own."""
    global _process, _lock
    if _process:
        for pipe in filter(None, (_process.stdin, _process.stdout)):
            # Closing the raw file sends nothing that the parent had buffered.
            getattr(pipe, "raw", pipe).close()
        _process.returncode = 0
    _process, _lock = None, threading.RLock()


os.register_at_fork(after_in_child=_leave_to_parent)

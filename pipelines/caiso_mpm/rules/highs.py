"""Run HiGHS so that Ctrl-C and Airflow's timeout still reach the program."""

import threading
from collections.abc import Callable
from typing import Any

_TICK_SECONDS = 0.25
_SECONDS_TO_STOP = 0.5


def new_highs(**options: float | str) -> Any:
    """Return a silent solver that uses one core, with some of HiGHS's options set."""
    # Imported here, so that a home with no network and no use limits never loads it.
    import highspy

    highs = highspy.Highs()
    highs.silent()
    for name, value in ({"threads": 1} | options).items():
        highs.setOptionValue(name, value)
    return highs


def run(highs: Any, tick: Callable[[], None] = lambda: None) -> None:
    """Solve, and call `tick` at once and then a few times a second.

    Python handles a signal only in its main thread and between its own steps, so HiGHS gets another
    thread. If the wait is interrupted, HiGHS is told that its time is up. Some of its steps do not
    look at the time for many seconds, and it is then left to end by itself. Python waits for that
    before it exits, since it would abort if it shut down under a running solve.
    """
    ended, failures = threading.Event(), []

    def solve() -> None:
        try:
            highs.run()
        except Exception as error:
            failures.append(error)
        finally:
            ended.set()

    tick()
    try:
        threading.Thread(target=solve, name="HiGHS").start()
        while not ended.wait(_TICK_SECONDS):
            tick()
    except BaseException:
        highs.setOptionValue("time_limit", 0.0)
        ended.wait(_SECONDS_TO_STOP)
        raise
    if failures:
        raise failures[0]


def status(highs: Any) -> str:
    """Return the name of the way in which the last run ended."""
    return str(highs.getModelStatus().name)


def status_text(highs: Any) -> str:
    """Return the same in HiGHS's own words, for a message."""
    return str(highs.modelStatusToString(highs.getModelStatus()))

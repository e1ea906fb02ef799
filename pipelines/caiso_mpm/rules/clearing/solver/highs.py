"""Run HiGHS so that Ctrl-C and Airflow's timeout still reach the program."""

import threading
from collections.abc import Callable
from typing import Any

from caiso_mpm.errors import RunError

_TICK_SECONDS = 0.25
_SECONDS_TO_STOP = 0.5


class InfeasibleError(Exception):
    """No values of the variables meet all the constraints."""


class NoScheduleError(RunError):
    """The solver stopped before it had found any solution."""


def new_highs() -> Any:
    """Return a silent solver that uses one core."""
    # Imported here, so that a home without a network never loads it.
    import highspy

    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 1)
    return highs


def run(highs: Any, tick: Callable[[], None]) -> None:
    """Solve, and call `tick` at once and then a few times a second.

    Python handles a signal only in its main thread and between its own steps, so HiGHS gets another
    thread. If the wait is interrupted, HiGHS is told that its time is up. Some of its steps do not
    look at the time for many seconds, and it is then left to end by itself.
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
        threading.Thread(target=solve, name="HiGHS", daemon=True).start()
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


def solution(highs: Any, *statuses: str) -> Any:
    """Return the last run's solution, which must have ended in one of these ways."""
    if status(highs) in ("kInfeasible", "kUnboundedOrInfeasible"):
        raise InfeasibleError
    found = highs.getSolution()
    if status(highs) not in statuses or not found.value_valid:
        raise NoScheduleError(
            "The solver stopped without a schedule "
            f"({highs.modelStatusToString(highs.getModelStatus())}). Raise clearing.max_nodes in "
            "parameters.yaml, or look for a reactance, limit or bid that is far out of scale."
        )
    return found

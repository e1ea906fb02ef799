"""Real processes that run a command, and stop or die at a chosen step of it."""

import multiprocessing
import os
import signal
import sys
from types import SimpleNamespace

from deltalake import DeltaTable

from caiso_mpm.cli import main

# Each child is forked from one server that has paid for the imports.
_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(
    ["caiso_mpm.api", "caiso_mpm.cli", "great_expectations", "tests.faults.processes"]
)


class Command:
    """`mpm ARGUMENTS --home HOME`, started at once. `before` runs first, in the child."""

    def __init__(self, home, *arguments, before=None):
        self._errors = home.path.parent / f"stderr-{id(self)}"
        arguments = [*map(str, arguments), "--home", str(home.path)]
        self.process = _CONTEXT.Process(target=_child, args=(arguments, self._errors, before))
        self.process.start()

    def wait(self):
        self.process.join(300)
        self.process.kill()
        return SimpleNamespace(code=self.process.exitcode, err=self._errors.read_text())


def _child(arguments, errors, before):
    with errors.open("w") as file:
        os.dup2(file.fileno(), 2)
    sys.argv = ["mpm", *arguments]
    signal.signal(signal.SIGINT, signal.default_int_handler)
    if before:
        before[0](*before[1:])
    main()


def signal_at_step(step, number):
    """Send this process a signal just before its nth rename, copy, log write or Delta commit."""
    steps = iter(range(1, 10_000))

    def count():
        if next(steps) == step:
            os.kill(os.getpid(), number)

    def watch(event, arguments):
        is_log_write = (
            event == "open" and str(arguments[0]).endswith(".jsonl") and "a" in arguments[1]
        )
        if is_log_write or event in ("os.rename", "shutil.copyfile"):
            count()

    def counted(*arguments, commit=DeltaTable.create_write_transaction, **options):
        count()
        return commit(*arguments, **options)

    DeltaTable.create_write_transaction = counted
    sys.addaudithook(watch)


def pause_before_commit(reached, go):
    """Hold a run between computing and committing, until `go` is set."""
    from caiso_mpm.engine import runner

    def paused(*arguments, commit=runner.commit):
        reached.set()
        go.wait(300)
        commit(*arguments)

    runner.commit = paused


def event():
    return _CONTEXT.Event()


def barrier(parties):
    return _CONTEXT.Barrier(parties)


def start_together(gate):
    gate.wait(300)

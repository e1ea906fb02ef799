"""The second process: validate each table that arrives on standard input, until that is closed."""

import gc
import os
import pickle
import select
import sys
import threading
from importlib import import_module
from types import ModuleType
from typing import Any


def main() -> None:
    """Answer on standard output. After an error the parent validates the table itself."""
    threading.Thread(target=_end_with_parent, daemon=True).start()
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a library prints must not be taken for an answer.
    # Our suites use none of these, which take 40% of the import. SQLAlchemy is optional there.
    sys.modules["sqlalchemy"] = None  # type: ignore[assignment]
    _import_on_first_use("scipy.stats")
    _import_on_first_use("altair")
    gc.disable()
    from caiso_mpm.expectations.validation import validate

    gc.freeze()
    gc.enable()
    while True:
        pickle.dump(validate(*pickle.load(sys.stdin.buffer)), answers)
        answers.flush()


def _end_with_parent() -> None:
    """Exit as soon as the parent's end of the pipe closes, also in the middle of the import."""
    hang_up = select.poll()
    hang_up.register(0, select.POLLHUP)
    hang_up.poll()
    os._exit(0)


def _import_on_first_use(name: str) -> None:
    class Placeholder(ModuleType):
        def __getattr__(self, attribute: str) -> Any:
            if attribute.startswith("__"):
                raise AttributeError(attribute)
            if sys.modules[name] is self:
                del sys.modules[name]
            return getattr(import_module(name), attribute)

    sys.modules[name] = Placeholder(name)


if __name__ == "__main__":
    main()

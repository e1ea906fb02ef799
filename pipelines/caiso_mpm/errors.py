"""The errors that the product raises on purpose. Each message gives the cause and the mend."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any


class MpmError(Exception):
    """Base of all our errors.

    `result` is set when part of the work succeeded: it is what the call would have returned.
    """

    def __init__(self, message: str, result: Any = None) -> None:
        super().__init__(message)
        self.result = result


class UsageError(MpmError):
    """An argument is malformed, or two arguments do not go together."""


class InputError(MpmError):
    """A file, setting or parameter override was refused."""


class HomeError(MpmError):
    """The home is missing, damaged, unwritable or of an unknown format."""


class NotFoundError(MpmError):
    """The home holds no such table, id, load or published period."""


class RunError(MpmError):
    """A period could not be computed or published."""


class ContractError(RunError):
    """An output broke its contract, so nothing of that run was published."""


class NothingInEffectError(RunError):
    """No row of a table that a job needs applies to its period, so the period can be withdrawn."""


class FetchError(MpmError):
    """A download failed."""


class DeliveryError(MpmError):
    """Published tables did not reach the destination in `[delivery]`. The home still holds them."""


def nearest(name: str, known: Iterable[str]) -> str:
    """Return a sentence that offers the closest known names, or lists the first few."""
    by_fold = {each.casefold(): each for each in sorted(known)}
    close = get_close_matches(name.casefold(), by_fold, n=3)
    close += [each for each in by_fold if name.casefold() in each and each not in close]
    if close:
        return f"Did you mean {' or '.join(by_fold[each] for each in close[:3])}?"
    if not by_fold:
        return "There are none."
    names = list(by_fold.values())
    return f"Choose from {', '.join(names[:20])}{', ...' if len(names) > 20 else '.'}"

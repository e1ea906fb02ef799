"""What a fetch did."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from caiso_mpm.errors import FetchError


@dataclass(frozen=True)
class FetchResult:
    """What became of one OASIS report or one vendor.

    It is `current` if nothing had to be asked for, or `incomplete` if the home still lacks days
    that are not due to be asked for again. A vendor that gave no usable reply is `unavailable`,
    which is a warning; such a report has `failed`. One for which the night had no more time is
    `unfinished`, also a warning. Each of these keeps what did arrive.
    """

    source: str
    name: str
    status: Literal[
        "fetched", "current", "incomplete", "unfinished", "off", "unavailable", "failed"
    ]
    replies: int = 0
    rows: int = 0
    """The rows that were new or corrected."""
    load_ids: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    error: str | None = None


def raise_if_fetch_failed(results: Sequence[FetchResult], result: object = None) -> None:
    """Raise one error with the causes of all failed reports."""
    if causes := [each.error for each in results if each.error]:
        advice = "What arrived is stored. Fetch again to ask for the rest."
        raise FetchError("\n".join([*causes, advice]), results if result is None else result)

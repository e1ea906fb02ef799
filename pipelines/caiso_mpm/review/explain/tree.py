"""Define the steps of an explanation, and format their numbers."""

import json
from dataclasses import asdict, dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import Any, Literal

from caiso_mpm.market_time import PACIFIC

Kind = Literal["figure", "term", "input", "parameter", "threshold", "option", "note"]
Row = dict[str, Any]


@dataclass(frozen=True)
class Step:
    """One line of a derivation. The steps of kind `term` below a figure add up to it."""

    kind: Kind
    name: str
    value: Any = None
    unit: str | None = None
    detail: str = ""
    """The arithmetic with its numbers, or the reason."""
    section: str | None = None
    status: str | None = None
    """Of a parameter: `tariff`, `public`, `assumed` or `override`."""
    load_ids: list[str] = field(default_factory=list)
    steps: list["Step"] = field(default_factory=list)
    is_brief: bool = False
    """The command prints its steps on one line, since one like it is worked in full."""


@dataclass(frozen=True)
class SourceFile:
    """A loaded file. The home keeps it under `raw/`, named by its hash."""

    load_id: str
    name: str
    sha256: str
    loaded_at: datetime


@dataclass(frozen=True)
class Explanation:
    """How one run arrived at a figure."""

    table: str
    period: str
    subject: str
    section: str
    run_id: str
    published_at: datetime
    notes: list[str]
    steps: list[Step]
    sources: list[SourceFile]

    def _repr_html_(self) -> str:
        from caiso_mpm.review.explain.wording import as_html

        return as_html(self)


class Explanations(list[Explanation]):
    """A list of explanations that a notebook shows as trees."""

    def _repr_html_(self) -> str:
        return "".join(each._repr_html_() for each in self)


def as_json(explanations: list[Explanation]) -> str:
    """Write explanations whole, with their figures unrounded."""

    def plain(value: object) -> object:
        return value.isoformat() if isinstance(value, date) else float(str(value))

    return json.dumps([asdict(each) for each in explanations], indent=1, default=plain)


def number(value: float | Decimal, places: int = 6) -> str:
    """Write a number with at most so many places, and none that are zero."""
    return f"{round(float(value), places) + 0.0:,.{places}f}".rstrip("0").rstrip(".")


def percent(part: float | Decimal, whole: float = 1) -> str:
    """Write a share."""
    return f"{number(100 * float(part) / whole, 2)}%"


def counted(count: int, thing: str) -> str:
    """Write a count with its noun."""
    return f"{count:,} {thing}{'s' * (count != 1)}"


def spare(have: int, need: int) -> str:
    """Say how near a count is to the least that passes."""
    if have == need:
        return f"exactly the {need:,} needed"
    return f"{abs(have - need):,} {'more than' if have > need else 'short of'} the {need:,} needed"


def megawatts(row: Row) -> str:
    """Write a segment's range."""
    return f"{number(row['from_mw'])} to {number(row['to_mw'])} MW"


def clock(moment: datetime) -> str:
    """Write an instant in Pacific time."""
    return f"{moment.astimezone(PACIFIC):%Y-%m-%d %H:%M %Z}"

"""Count errors and warnings by code. A count names no unit or cost, so it may leave the home."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

import polars as pl


@dataclass(frozen=True)
class Counts:
    """How often each code occurs as an error, and as a warning."""

    errors: dict[str, int] = field(default_factory=dict)
    warnings: dict[str, int] = field(default_factory=dict)

    def add(self, other: "Counts") -> None:
        """Add other counts to these, and keep the codes in order."""
        for own, more in ((self.errors, other.errors), (self.warnings, other.warnings)):
            total = sorted((Counter(own) + Counter(more)).items())
            own.clear()
            own.update(total)

    def __str__(self) -> str:
        parts = []
        for title, codes in (("Errors", self.errors), ("Warnings", self.warnings)):
            if codes:
                parts.append(f"{title}: {', '.join(f'{n:,} {code}' for code, n in codes.items())}.")
        return " ".join(parts)


def total(parts: Iterable[Counts]) -> Counts:
    """Add up counts."""
    found = Counts()
    for each in parts:
        found.add(each)
    return found


def count_exceptions(exceptions: pl.LazyFrame) -> Counts:
    """Count rows of the `exceptions` table."""
    rows = exceptions.group_by("severity", "code").len().sort("code").collect()
    errors, warnings = (rows.filter(severity=each) for each in ("error", "warning"))
    return Counts(dict(errors["code", "len"].rows()), dict(warnings["code", "len"].rows()))

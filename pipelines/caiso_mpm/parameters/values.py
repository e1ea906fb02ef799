"""The parameter values of one day, with a record of which were asked for."""

import hashlib
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import cast

from caiso_mpm.market_time import PeakHours
from caiso_mpm.parameters.catalogue import Value, definitions
from caiso_mpm.parameters.overrides import Overrides


@dataclass(frozen=True)
class Used:
    """A value that a run read. `status` is that of its definition, or `override`."""

    name: str
    day: date
    value: Value
    status: str
    section: str
    unit: str

    @property
    def is_unverified(self) -> bool:
        """Whether the value is known to have been superseded by its day."""
        until = definitions()[self.name].verified_until
        return self.status != "override" and until is not None and self.day > until


@dataclass(frozen=True)
class Parameters:
    """What rules are given in place of numbers."""

    day: date
    overrides: Overrides = field(default_factory=dict)
    used: dict[tuple[str, date], Used] = field(default_factory=dict)

    def on(self, day: date) -> "Parameters":
        """Return another day's values. What is read from them joins the same record."""
        return replace(self, day=day)

    def lookup(self, name: str) -> Used:
        """Return a value with its provenance, and record it."""
        if (name, self.day) not in self.used:
            definition = definitions()[name]
            status: str
            value, status = definition.on(self.day)
            dated = self.overrides.get(name, {})
            if begun := [start for start in dated if start <= self.day]:
                value, status = dated[max(begun)], "override"
            self.used[name, self.day] = Used(
                name, self.day, value, status, definition.section, definition.unit
            )
        return self.used[name, self.day]

    def number(self, name: str) -> Decimal:
        """Return a number exactly as it is written."""
        return Decimal(str(self.lookup(name).value))

    def integer(self, name: str) -> int:
        """Return a whole number."""
        return cast(int, self.lookup(name).value)

    def flag(self, name: str) -> bool:
        """Return a switch."""
        return cast(bool, self.lookup(name).value)

    def word(self, name: str) -> str:
        """Return a choice."""
        return cast(str, self.lookup(name).value)

    def words(self, name: str) -> list[str]:
        """Return a list."""
        return list(cast(list[str], self.lookup(name).value))

    def peak_hours(self) -> PeakHours:
        """Return the definition of on-peak."""
        return PeakHours(
            self.integer("on_peak.first_hour_ending"), self.integer("on_peak.last_hour_ending")
        )


def change_days(overrides: Overrides) -> set[date]:
    """Return each day on which any parameter takes a new value."""
    shipped = {day for each in definitions().values() for day in each.changes}
    return shipped.union(*overrides.values())


def digest(overrides: Overrides) -> str:
    """Return a short hash that changes whenever any value on any day does."""
    shipped = [(name, each.value, each.changes) for name, each in definitions().items()]
    return hashlib.sha256(repr((shipped, sorted(overrides.items()))).encode()).hexdigest()[:16]

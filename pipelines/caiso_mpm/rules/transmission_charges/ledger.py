"""A month's payments and receipts, kept so that the two are equal to the cent."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.definitions.exceptions import exception
from caiso_mpm.exact import cents, in_whole_cents

_COLUMNS = ("charge", "party", "subject", "side", "energy_mwh", "rate_usd_per_mwh", "amount_usd")


@dataclass
class Ledger:
    """The rows of `transmission_charges` and the exceptions found so far."""

    rows: list[tuple[Any, ...]] = field(default_factory=list)
    exceptions: list[pl.DataFrame] = field(default_factory=list)

    def charge_energy(
        self, charge: str, party: str, subject: str, mwh: Fraction, rate: Fraction
    ) -> Decimal:
        """Charge a party for energy at a rate, and return the amount."""
        amount = cents(mwh * rate)
        self.rows.append((charge, party, subject, "pays", float(mwh), float(rate), amount))
        return amount

    def charge_sum(self, charge: str, party: str, subject: str, usd: Fraction) -> Decimal:
        """Charge a party a sum of money, and return it rounded."""
        self.rows.append((charge, party, subject, "pays", None, None, cents(usd)))
        return cents(usd)

    def disburse(
        self, charge: str, subject: str | None, revenue: Decimal, weights: Mapping[str, Fraction]
    ) -> None:
        """Share revenue among owners in proportion to their weights."""
        total = sum(weights.values())
        parts = {owner: Fraction(revenue) * each / total for owner, each in weights.items() if each}
        for owner, amount in in_whole_cents(parts).items():
            self.rows.append((charge, owner, subject, "receives", None, None, amount))

    def leave_uncharged(
        self, parties: Iterable[str], subject: str, code: str, message: str
    ) -> None:
        """Record why a charge is missing, also under each party, whose export then says so."""
        self.exceptions.append(exception(subject, code, "error", message))
        self.exceptions += [exception(each, "not_charged", "error", message) for each in parties]

    def warn(self, subject: str, code: str, message: str) -> None:
        """Record why a charge is doubtful."""
        self.exceptions.append(exception(subject, code, "warning", message))

    def table(self) -> pl.DataFrame:
        """Return the rows as a frame."""
        schema = contract("transmission_charges").schema
        return pl.DataFrame(self.rows, {name: schema[name] for name in _COLUMNS}, orient="row")

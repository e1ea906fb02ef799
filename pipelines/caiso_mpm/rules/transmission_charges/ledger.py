"""A month's payments and receipts, kept so that the two are equal to the cent."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.definitions.exceptions import exception
from caiso_mpm.exact import cents, in_whole_cents

_COLUMNS = ("charge", "party", "subject", "side", "energy_mwh", "rate_usd_per_mwh", "amount_usd")


def _sums() -> dict[Any, Fraction]:
    return defaultdict(Fraction)


@dataclass
class Account:
    """What each party owes for each subject, and each owner earns of it, unrounded."""

    owed: dict[tuple[str, str], Fraction] = field(default_factory=_sums)
    energy: dict[tuple[str, str], Fraction] = field(default_factory=_sums)
    earned: dict[str, Fraction] = field(default_factory=_sums)

    def charge_energy(self, party: str, subject: str, mwh: Fraction, rate: Fraction) -> Fraction:
        """Charge a party for energy at a rate, and return the amount."""
        self.energy[party, subject] += mwh
        self.owed[party, subject] += mwh * rate
        return mwh * rate

    def disburse(self, revenue: Fraction, weights: Mapping[str, Fraction]) -> None:
        """Share revenue among owners in proportion to their weights."""
        total = sum(weights.values())
        for owner, each in weights.items():
            if each:
                self.earned[owner] += revenue * each / total


@dataclass
class Ledger:
    """The accounts by charge and subject of the receipts, and the exceptions found so far."""

    accounts: dict[tuple[str, str | None], Account] = field(
        default_factory=lambda: defaultdict(Account)
    )
    exceptions: list[pl.DataFrame] = field(default_factory=list)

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
        """Round each payment once, share out what is paid, and return the rows."""
        rows: list[tuple[Any, ...]] = []
        for (charge, source), account in self.accounts.items():
            for key, usd in account.owed.items():
                mwh = account.energy.get(key)
                terms = (float(mwh), float(usd / mwh)) if mwh else (None, None)
                rows.append((charge, *key, "pays", *terms, cents(usd)))
            if total := sum(account.earned.values()):
                paid = Fraction(sum(map(cents, account.owed.values())))
                parts = {owner: paid * each / total for owner, each in account.earned.items()}
                for owner, amount in in_whole_cents(parts).items():
                    rows.append((charge, owner, source, "receives", None, None, amount))
        schema = contract("transmission_charges").schema
        return pl.DataFrame(rows, {name: schema[name] for name in _COLUMNS}, orient="row")

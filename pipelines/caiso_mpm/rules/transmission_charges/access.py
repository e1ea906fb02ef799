"""The High and Low Voltage Access Charges (26.1, 26.1.2, 26.1.3)."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import polars as pl

from caiso_mpm.exact import fraction
from caiso_mpm.rules.transmission_charges.ledger import Ledger

NO_HIGH_RATE = (
    "transmission_owners has no Gross Load in effect on the month's first day, so there is no high "
    "voltage rate. Load the owners with their gross_load_mwh."
)
_NO_ANNUAL_LOAD = (
    "gross_loads has Gross Load for it, but transmission_owners has none, so the high voltage rate "
    "may be too high. Fill in its gross_load_mwh there."
)


@dataclass(frozen=True)
class Rates:
    """The Access Charges in $/MWh, unrounded. One that cannot be calculated is `None`."""

    high: Fraction | None
    low: dict[str, Fraction | None]


def access_rates(owners: pl.DataFrame) -> Rates:
    """Divide the requirements by Gross Load: all owners' for high voltage, each one's for low."""
    requirement, load = (
        sum(map(fraction, owners[name]), Fraction(0))
        for name in ("high_voltage_requirement_usd", "gross_load_mwh")
    )
    low: dict[str, Fraction | None] = {}
    for owner in owners.iter_rows(named=True):
        usd = fraction(owner["low_voltage_requirement_usd"])
        mwh = fraction(owner["gross_load_mwh"] or owner["connected_load_mwh"] or 0)
        low[owner["owner"]] = usd / mwh if mwh else None if usd else Fraction(0)
    return Rates(requirement / load if load else None, low)


def unknown_owner(owner: str) -> str:
    """Say that an owner has no figures, and how to mend that."""
    return (
        f"the owner {owner} is not in transmission_owners on the month's first day. "
        "Load it, or correct the name."
    )


def no_low_rate(owner: str) -> str:
    """Say that an owner has no low voltage rate, and how to mend that."""
    return (
        f"the owner {owner} has a low voltage requirement and no load to divide it by. "
        "Fill in its gross_load_mwh or connected_load_mwh in transmission_owners."
    )


def access_charges(ledger: Ledger, loads: pl.DataFrame, owners: pl.DataFrame, rates: Rates) -> None:
    """Charge each distribution company on its Gross Load, and pay the revenue to the owners."""
    high_revenue = []
    for (owner,), rows in loads.sort("owner").group_by("owner", maintain_order=True):
        if owner not in rates.low:
            message = f"The Gross Load under {owner} is not charged: {unknown_owner(owner)}"
            ledger.leave_uncharged(rows["distribution_company"], owner, "no_owner", message)
            continue
        if high := _served(rows, "gross_load_mwh"):
            if rates.high is None:
                message = f"The Gross Load under {owner} is not charged: {NO_HIGH_RATE}"
                ledger.leave_uncharged(high, owner, "no_rate", message)
            else:
                high_revenue.append(_charge(ledger, "high_voltage_access", owner, high, rates.high))
                if not owners.filter(owner=owner)["gross_load_mwh"].item():
                    ledger.warn(owner, "no_annual_load", _NO_ANNUAL_LOAD)
        if low := _served(rows, "low_voltage_mwh"):
            _low_voltage_charges(ledger, owner, low, rates.low[owner])
    if high_revenue:
        requirements = owners.select("owner", "high_voltage_requirement_usd").iter_rows()
        weights = {owner: fraction(usd) for owner, usd in requirements}
        ledger.disburse("high_voltage_access", None, sum(high_revenue, Decimal(0)), weights)


def _low_voltage_charges(
    ledger: Ledger, owner: str, served: dict[str, Fraction], rate: Fraction | None
) -> None:
    if rate:
        revenue = _charge(ledger, "low_voltage_access", owner, served, rate)
        ledger.disburse("low_voltage_access", owner, revenue, {owner: Fraction(1)})
    elif rate is None:
        message = f"The low voltage load under {owner} is not charged: {no_low_rate(owner)}"
        ledger.leave_uncharged(served, owner, "no_rate", message)
    else:
        message = (
            "gross_loads has low voltage load for it, but it has no low voltage requirement, so "
            "nothing is charged. If it has one, fill in low_voltage_requirement_usd."
        )
        ledger.warn(owner, "no_low_voltage_requirement", message)


def _served(loads: pl.DataFrame, column: str) -> dict[str, Fraction]:
    rows = loads.select("distribution_company", column).iter_rows()
    return {company: fraction(mwh) for company, mwh in rows if mwh}


def _charge(
    ledger: Ledger, charge: str, owner: str, served: dict[str, Fraction], rate: Fraction
) -> Decimal:
    amounts = (ledger.charge_energy(charge, each, owner, mwh, rate) for each, mwh in served.items())
    return sum(amounts, Decimal(0))

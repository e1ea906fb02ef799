"""The High and Low Voltage Access Charges (26.1, 26.1.2, 26.1.3)."""

from dataclasses import dataclass
from fractions import Fraction

import polars as pl

from caiso_mpm.exact import fraction
from caiso_mpm.market_time import Period
from caiso_mpm.rules.transmission_charges.ledger import Ledger
from caiso_mpm.rules.transmission_charges.spans import Span, spans

NO_HIGH_RATE = (
    "transmission_owners has no Gross Load in effect then, so there is no high voltage rate. "
    "Load the owners with their gross_load_mwh."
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
    return f"the owner {owner} is not in transmission_owners then. Load it, or correct the name."


def no_low_rate(owner: str) -> str:
    """Say that an owner has no low voltage rate, and how to mend that."""
    return (
        f"the owner {owner} has a low voltage requirement and no load to divide it by. "
        "Fill in its gross_load_mwh or connected_load_mwh in transmission_owners."
    )


def access_charges(
    ledger: Ledger, loads: pl.DataFrame, owners: pl.DataFrame, month: Period
) -> None:
    """Charge each distribution company on its Gross Load, and pay the revenue to the owners.

    The month's load is spread evenly over its days, and each day has its own rates and owners.
    """
    for span in spans(month, transmission_owners=owners):
        rates = access_rates(span.rows["transmission_owners"])
        for (owner,), rows in loads.sort("owner").group_by("owner", maintain_order=True):
            if owner not in rates.low:
                message = (
                    f"The Gross Load under {owner} {span} is not charged: {unknown_owner(owner)}"
                )
                ledger.leave_uncharged(rows["distribution_company"], owner, "no_owner", message)
                continue
            if high := _served(rows, "gross_load_mwh", span):
                _high_voltage_charges(ledger, owner, high, rates.high, span)
            if low := _served(rows, "low_voltage_mwh", span):
                _low_voltage_charges(ledger, owner, low, rates.low[owner], span)


def _high_voltage_charges(
    ledger: Ledger, owner: str, served: dict[str, Fraction], rate: Fraction | None, span: Span
) -> None:
    if rate is None:
        message = f"The Gross Load under {owner} {span} is not charged: {NO_HIGH_RATE}"
        ledger.leave_uncharged(served, owner, "no_rate", message)
        return
    owners, account = span.rows["transmission_owners"], ledger.accounts["high_voltage_access", None]
    requirements = owners.select("owner", "high_voltage_requirement_usd").iter_rows()
    weights = {name: fraction(usd) for name, usd in requirements}
    for company, mwh in served.items():
        account.disburse(account.charge_energy(company, owner, mwh, rate), weights)
    if not owners.filter(owner=owner)["gross_load_mwh"].item():
        message = (
            f"gross_loads has Gross Load for it, but transmission_owners has none {span}, so the "
            "high voltage rate may be too high. Fill in its gross_load_mwh there."
        )
        ledger.warn(owner, "no_annual_load", message)


def _low_voltage_charges(
    ledger: Ledger, owner: str, served: dict[str, Fraction], rate: Fraction | None, span: Span
) -> None:
    if rate:
        account = ledger.accounts["low_voltage_access", owner]
        for company, mwh in served.items():
            account.earned[owner] += account.charge_energy(company, owner, mwh, rate)
    elif rate is None:
        message = f"The low voltage load under {owner} {span} is not charged: {no_low_rate(owner)}"
        ledger.leave_uncharged(served, owner, "no_rate", message)
    else:
        message = (
            "gross_loads has low voltage load for it, but it has no low voltage requirement "
            f"{span}, so nothing is charged. If it has one, fill in low_voltage_requirement_usd."
        )
        ledger.warn(owner, "no_low_voltage_requirement", message)


def _served(loads: pl.DataFrame, column: str, span: Span) -> dict[str, Fraction]:
    rows = loads.select("distribution_company", column).iter_rows()
    return {company: fraction(mwh) * span.share for company, mwh in rows if mwh}

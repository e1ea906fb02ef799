"""The Wheeling Access Charge, and who receives it (26.1.4)."""

from collections import defaultdict
from fractions import Fraction
from typing import Any

import polars as pl

from caiso_mpm.exact import exact
from caiso_mpm.market_time import Period, trading_day_of
from caiso_mpm.query import query
from caiso_mpm.rules.transmission_charges.access import (
    NO_HIGH_RATE,
    Rates,
    access_rates,
    no_low_rate,
    unknown_owner,
)
from caiso_mpm.rules.transmission_charges.ledger import Ledger
from caiso_mpm.rules.transmission_charges.spans import Span, spans

Holding = dict[str, Any]
"""A row of `point_shares.sql`."""


def wheeling_charges(
    ledger: Ledger,
    schedules: pl.DataFrame,
    points: pl.DataFrame,
    owners: pl.DataFrame,
    month: Period,
) -> None:
    """Charge each coordinator for what it wheeled at each point, and pay the point's owners.

    Each hour has the rates and owners of its own trading day.
    """
    day = trading_day_of(pl.col("interval_start"))
    for span in spans(month, point_owners=points, transmission_owners=owners):
        _charge_span(ledger, schedules.filter(day.is_between(span.first, span.last)), span)


def _charge_span(ledger: Ledger, schedules: pl.DataFrame, span: Span) -> None:
    points, owners = span.rows["point_owners"], span.rows["transmission_owners"]
    rates = access_rates(owners)
    wheeled = query(
        "transmission_charges/wheeled_energy",
        {"schedules": schedules.with_columns(exact("energy_mwh"))},
    )
    requirements = (exact(f"{each}_voltage_requirement_usd") for each in ("high", "low"))
    tables = {
        "points": points.select(
            "scheduling_point", "owner", exact("capacity_mw"), "is_low_voltage"
        ),
        "owners": owners.select("owner", "tac_area", *requirements),
    }
    shares = query("transmission_charges/point_shares", tables)
    for (point,), rows in wheeled.group_by("scheduling_point", maintain_order=True):
        holdings = shares.filter(scheduling_point=point).rows(named=True)
        if gap := _gap(holdings, rates):
            code, cause = gap
            message = f"The energy wheeled at {point} {span} is not charged: {cause}"
            ledger.leave_uncharged(rows["scheduling_coordinator"], point, code, message)
            continue
        assert rates.high is not None
        components = {"high": rates.high, "low": _low_voltage_rate(holdings, rates)}
        rate = sum(components.values(), Fraction(0))
        weights: dict[str, Fraction] = defaultdict(Fraction)
        for each in holdings:
            weights[each["owner"]] += components[each["voltage"]] * _revenue_share(each)
        account = ledger.accounts["wheeling", point]
        for party, mwh in rows.select("scheduling_coordinator", "energy_mwh").iter_rows():
            account.disburse(account.charge_energy(party, point, Fraction(mwh), rate), weights)


def _low_voltage_rate(holdings: list[Holding], rates: Rates) -> Fraction:
    """Weight the owners' low voltage rates by their shares of the point's capacity (26.1.4.2)."""
    weighted = (
        (rates.low[each["owner"]] or 0) * _share(each, "capacity_mw", "point_mw")
        for each in holdings
        if each["voltage"] == "low"
    )
    return sum(weighted, Fraction(0))


def _revenue_share(holding: Holding) -> Fraction:
    """Share among TAC Areas by capacity, and within one by revenue requirement (26.1.4.3)."""
    if not holding["area_requirement_usd"]:
        # The text does not foresee an area without a requirement. Capacity is all that is left.
        return _share(holding, "capacity_mw", "component_mw")
    area = _share(holding, "area_mw", "component_mw")
    return area * _share(holding, "requirement_usd", "area_requirement_usd")


def _share(holding: Holding, part: str, whole: str) -> Fraction:
    return Fraction(holding[part]) / Fraction(holding[whole])


def _gap(holdings: list[Holding], rates: Rates) -> tuple[str, str] | None:
    """Return the code and the cause if a point's rate or owners are not known."""
    if not holdings:
        return "no_owner", (
            "point_owners has no owner with capacity there on those days. "
            "Load its owners, or correct its name in wheeling_schedules."
        )
    for each in holdings:
        if each["tac_area"] is None:
            return "no_owner", unknown_owner(each["owner"])
        if each["voltage"] == "low" and rates.low[each["owner"]] is None:
            return "no_rate", no_low_rate(each["owner"])
    return ("no_rate", NO_HIGH_RATE) if rates.high is None else None

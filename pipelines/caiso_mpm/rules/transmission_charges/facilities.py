"""What generators pay for a Location Constrained Resource Interconnection Facility (26.6)."""

from collections import defaultdict

import polars as pl

from caiso_mpm.definitions.dated import in_effect
from caiso_mpm.exact import fraction
from caiso_mpm.market_time import Period, days_between
from caiso_mpm.rules.transmission_charges.ledger import Ledger

_CHARGE = "interconnection_facility"
_MONTHS = 12


def facility_charges(
    ledger: Ledger, generators: pl.DataFrame, facilities: pl.DataFrame, month: Period
) -> None:
    """Charge each generator its share of a twelfth of the facility's annual requirement.

    It pays for the days on which it is connected and the facility is not yet a network facility.
    """
    days = days_between(month.first, month.last)
    unknown: dict[str, set[str]] = defaultdict(set)
    for day in days if generators.height else ():
        terms = in_effect("interconnection_facilities", facilities, day)
        connected = in_effect("facility_generators", generators, day).select(
            "facility", "generator", generator_mw="capacity_mw"
        )
        for row in connected.join(terms, on="facility", how="left").iter_rows(named=True):
            if row["owner"] is None:
                unknown[row["facility"]].add(row["generator"])
            elif row["became_network_on"] is None or day < row["became_network_on"]:
                share = fraction(row["generator_mw"]) / fraction(row["capacity_mw"])
                usd = share * fraction(row["requirement_usd"]) / _MONTHS / len(days)
                account = ledger.accounts[_CHARGE, row["facility"]]
                account.owed[row["generator"], row["facility"]] += usd
                account.earned[row["owner"]] += usd
    for facility, parties in unknown.items():
        message = (
            f"The use of {facility} is not charged for the days on which it has no row, and so no "
            "owner, in interconnection_facilities. Load it, or correct its name in "
            "facility_generators."
        )
        ledger.leave_uncharged(parties, facility, "no_owner", message)

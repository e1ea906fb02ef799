"""Tell why a resource has no Default Energy Bid, beginning with the cause that matters most."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

import polars as pl

from caiso_mpm.definitions.deb_options import OPTIONS
from caiso_mpm.definitions.exceptions import exceptions_for
from caiso_mpm.rules.default_energy_bids.choice import OWN_RANKING
from caiso_mpm.rules.default_energy_bids.offer import GAS_PRICE, NODE_PRICES

OWN_TABLES = tuple(dict.fromkeys(option.table for option in OPTIONS.values() if option.table))
"""The tables in which an option looks a resource up by its id."""

_SIMILAR = 0.75
# Looking for near matches is slow, and when this many are unpriced, spelling is not the cause.
_MOST_SEARCHES = 200
_UNRANKED_STORAGE = (
    "It is a battery, and its deb_ranking does not name the storage option. Set deb_ranking to "
    "storage in resources, give its size in storage_resources, and run the day again."
)


@dataclass(frozen=True)
class KnownNames:
    """The names that the home does hold, among which to look for what was meant.

    `stray_ids` has, for each of `OWN_TABLES`, the ids that belong to no resource.
    """

    stray_ids: Mapping[str, Collection[str]]
    priced_regions: Collection[str]
    priced_pnodes: Collection[str]


def unpriced_exceptions(
    unpriced: pl.DataFrame, resources: pl.DataFrame, known: KnownNames
) -> pl.DataFrame:
    """Give each unpriced resource one error. `unpriced` is that of a `Choice`."""
    curves = unpriced.sort("resource_id", "time_of_use").with_columns(
        is_partly_priced=pl.len().over("resource_id") == 1
    )
    units = curves.unique("resource_id", keep="first").join(resources, on="resource_id")
    messages = []
    for place, unit in enumerate(units.sort("resource_id").iter_rows(named=True)):
        hours = f"{unit['time_of_use']} " if unit["is_partly_priced"] else ""
        causes = _causes(unit, known if place < _MOST_SEARCHES else None)
        messages.append((unit["resource_id"], f"No {hours}Default Energy Bid. {causes}"))
    rows = pl.DataFrame(messages, ["id", "text"], orient="row")
    return exceptions_for(rows, "id", "unpriced", "error", pl.col("text"))


def _causes(unit: dict[str, Any], known: KnownNames | None) -> str:
    """Lead with an option that a misspelt name closed, else with the first that is open to it."""
    tried = [each | {"hint": _near_match(unit, each, known)} for each in unit["tried"]]
    lead = min(
        tried, key=lambda each: (each["is_closed"], not each["hint"], each["ranked"] == "temporary")
    )
    is_battery = unit["technology"] == "storage" and not unit["deb_ranking"]
    if is_battery and not lead["hint"] and not unit["is_rmr"]:
        first = _UNRANKED_STORAGE
    else:
        cause = f"{lead['ranked']}: {lead['reason']}"
        first = f"{cause}; mend that and run the day again.{lead['hint']}"
        tried.remove(lead)
    rest = "; ".join(f"{each['ranked']}: {each['reason']}" for each in tried)
    return f"{first} The other options fail too ({rest})."


def _near_match(unit: dict[str, Any], option: dict[str, Any], known: KnownNames | None) -> str:
    if known is None:
        return ""
    lacks = option["lacks"]
    if lacks in OWN_TABLES and (match := _closest(unit["resource_id"], known.stray_ids[lacks])):
        return f" {lacks} has rows for {match}, which is not a resource: is that this one?"
    if lacks == GAS_PRICE and (match := _closest(unit["fuel_region"], known.priced_regions)):
        return f" Did you mean {match}, which has a price?"
    if lacks == NODE_PRICES and option["ranked_by"] == OWN_RANKING:
        match = _closest(unit["pnode"], known.priced_pnodes)
        if match:
            return f" Its PNode is {unit['pnode']}: did you mean {match}, which has prices?"
    return ""


def _closest(name: str | None, names: Collection[str]) -> str | None:
    if name is None or name in names:
        return None
    by_fold = {each.casefold(): each for each in sorted(names)}
    found = get_close_matches(name.casefold(), by_fold, n=1, cutoff=_SIMILAR)
    return by_fold[found[0]] if found else None

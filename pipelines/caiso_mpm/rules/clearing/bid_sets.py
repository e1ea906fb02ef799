"""The bids as mitigated (31.2.3), and as they would be if every supplier bid competitively."""

from dataclasses import replace

import polars as pl

from caiso_mpm.definitions.exceptions import exceptions_for
from caiso_mpm.definitions.mw_ranges import extended
from caiso_mpm.definitions.plants import for_configurations
from caiso_mpm.parameters import Parameters
from caiso_mpm.rules.clearing.case.fleet import COST_KEY
from caiso_mpm.rules.clearing.case.offers import CURVE, SEGMENT
from caiso_mpm.rules.clearing.case.tables import Case

_PRICE = pl.col("price_usd_per_mwh")


def mitigated(segments: pl.DataFrame, mitigated_bids: pl.DataFrame) -> pl.DataFrame:
    """Lower each bid wherever mitigation cut it."""
    price = pl.col("mitigated_usd_per_mwh")
    cuts = mitigated_bids.filter(price < pl.col("bid_usd_per_mwh"))
    return _held_to(segments, cuts.with_columns(price_usd_per_mwh=price.cast(pl.Float64)))


def competitive(
    segments: pl.DataFrame, debs: pl.DataFrame, resources: pl.DataFrame, parameters: Parameters
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Hold every bid that could be mitigated to its Default Energy Bid, and warn of any without."""
    is_exempt = pl.col("technology").is_in(parameters.words("mitigation.exempt_technologies"))
    liable = (
        segments.select(CURVE)
        .unique()
        .join(resources.filter(~is_exempt), on="resource_id", how="semi")
        .with_columns(time_of_use=parameters.peak_hours().time_of_use(pl.col("interval_start")))
    )
    key = ["resource_id", "time_of_use"]
    ceilings = extended(debs.select(*key, "from_mw", "to_mw", _PRICE.cast(pl.Float64)), key)
    message = (
        "It has no Default Energy Bid, so its own bid stands among the competitive bids and the "
        "mark-up may be understated. The exceptions of reference_levels say what it lacks."
    )
    lacking = liable.join(ceilings, on=key, how="anti")
    return (
        _held_to(segments, liable.join(ceilings, on=key)),
        exceptions_for(lacking, "resource_id", "no_default_energy_bid", "warning", message),
    )


def at_cost(case: Case) -> Case:
    """Hold each start-up, minimum load and transition bid to the cost in force, if it has one.

    The zero that 30.4(1) assumes for lack of data says nothing of what a competitive bid would be.
    """
    bids = for_configurations(case.commitment_bids, case.resources, ["component"])
    known = case.commitment_costs.filter(pl.col("basis").ne_missing("no_data"))
    costs = known.select(*COST_KEY, pl.col("cost_usd").cast(pl.Float64))
    bids = bids.join(costs, COST_KEY, "left", nulls_equal=True, maintain_order="left")
    if not (bids["bid_usd"] > bids["cost_usd"]).any():
        return case
    held = bids.with_columns(bid_usd=pl.min_horizontal("bid_usd", "cost_usd")).drop("cost_usd")
    return replace(case, commitment_bids=held)


def _held_to(segments: pl.DataFrame, ceilings: pl.DataFrame) -> pl.DataFrame:
    """Return the lower of each curve and its ceiling at every MW.

    A ceiling also holds for the MW below it, so that no curve falls.
    """
    steps = ceilings.select(*CURVE, "to_mw", ceiling=_PRICE)
    ends = segments.group_by(CURVE).agg(bottom=pl.col("from_mw").min(), top=pl.col("to_mw").max())
    rows = (
        pl.concat([segments.select(*CURVE, "to_mw", ceiling=_PRICE), steps])
        .join(ends, on=CURVE)
        .filter(pl.col("to_mw") > pl.col("bottom"))
        .group_by(*CURVE, "bottom", pl.min_horizontal("to_mw", "top"))
        .agg(pl.col("ceiling").min())
        .sort(*CURVE, "to_mw")
        .with_columns(price_usd_per_mwh=pl.col("ceiling").cum_min(reverse=True).over(CURVE))
    )
    # Keep a breakpoint only where the price changes, or where the bid itself had one.
    is_step = _PRICE.ne_missing(_PRICE.shift(-1).over(CURVE))
    own = segments.select(*CURVE, "to_mw", is_own=True)
    return (
        rows.join(own, on=[*CURVE, "to_mw"], how="left", maintain_order="left")
        .filter(is_step | pl.col("is_own"))
        .with_columns(from_mw=pl.col("to_mw").shift().over(CURVE).fill_null(pl.col("bottom")))
        .select(SEGMENT)
    )

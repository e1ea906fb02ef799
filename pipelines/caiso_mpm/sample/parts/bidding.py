"""Bids that fall short or break a rule, and a Constrained Output Generator."""

from datetime import timedelta

import polars as pl

from caiso_mpm.market_time import MARKETS, day_start, interval_starts
from caiso_mpm.sample.market import HOUR, SampleMarket, Show

AFTER = ("commitment_costs", "default_energy_bids.lmp_history", "mitigation")

_PEAKER, _CONSTRAINED = "NORTH_CT1", "VALLEY_COG1"
# The peaker is off in these hours, so the pre-market runs would clear as they did.
_OVERPRICED_HOUR, _SHORT_HOURS = 3, (6, 7, 8)


def add(market: SampleMarket) -> None:
    """Plant the cases of `bid_checks`, `generated_bids` and `clean_bids`."""
    hours = interval_starts(market.day, market.day).to_frame()
    hours = hours.join(pl.DataFrame({"market": MARKETS}), how="cross")
    _peaker(market, hours)
    _constrained_output_generator(market, hours)
    _virtual_bids(market, hours)


def highlights(show: Show) -> list[str]:
    """Name who got an inserted bid, and which prices are beyond their limits."""
    inserted = show("generated_bids")["resource_id"].unique().sort()
    breach = pl.format("{} {} {}", "resource_id", "product", "rule")
    broken = (
        show("bid_checks")
        .filter(pl.col("rule").str.starts_with("price"))
        .select(breach.unique().sort())
    )
    return [
        f"Bids were inserted for {', '.join(inserted)}.",
        f"Bids beyond a price limit: {', '.join(broken.to_series())}.",
    ]


def _peaker(market: SampleMarket, hours: pl.DataFrame) -> None:
    """It is wholly contracted, leaves out its top segment for three hours, and is out in one."""
    unit = market.tables["resources"].filter(resource_id=_PEAKER).tail(1)
    contract = unit.select("resource_id", month=pl.lit(f"{market.day:%Y-%m}"), ra_mw="pmax_mw")
    market.add("capacity_contracts", contract)

    bids = market.tables["energy_bids"].filter(resource_id=_PEAKER, market="DAM")
    is_top, price = pl.col("to_mw") == unit["pmax_mw"].item(), pl.col("price_usd_per_mwh")
    overpriced = pl.when(is_top & (HOUR == _OVERPRICED_HOUR)).then(1450).otherwise(price)
    kept = bids.filter(~(is_top & HOUR.is_in(_SHORT_HOURS)))
    market.add("energy_bids", kept.with_columns(price_usd_per_mwh=overpriced))

    out = day_start(market.day) + timedelta(hours=_SHORT_HOURS[-1])
    outage = {"outage_id": "INSPECTION", "effective_from": out, "ends_at": out + timedelta(hours=1)}
    left = kept.filter(interval_start=out)["to_mw"].max()
    market.add("outages", pl.DataFrame([outage | {"resource_id": _PEAKER, "available_mw": left}]))

    reserve = {"resource_id": pl.lit(_PEAKER), "product": pl.lit("non_spinning_reserve")}
    market.add("ancillary_certifications", unit.select(**reserve, certified_mw=20))
    price = pl.when(HOUR == _OVERPRICED_HOUR, market="DAM").then(275).otherwise(1.5)
    offers = hours.filter(~HOUR.is_in(_SHORT_HOURS) | (pl.col("market") == "DAM"))
    market.add(
        "capacity_bids", offers.with_columns(**reserve, capacity_mw=20, price_usd_per_mw=price)
    )


def _constrained_output_generator(market: SampleMarket, hours: pl.DataFrame) -> None:
    """A block-loaded turbine, whose own evening bid is overridden."""
    name, pmin, pmax = pl.lit(_CONSTRAINED), 24.99, 25.0
    unit = market.tables["resources"].filter(resource_id="VALLEY_CT2").tail(1)
    market.add(
        "resources",
        unit.with_columns(resource_id=name, pmin_mw=pmin, pmax_mw=pmax, deb_ranking=None),
    )
    points = pl.DataFrame({"mw": [pmin, pmax]})
    market.add(
        "operating_points", points.with_columns(resource_id=name, heat_rate_btu_per_kwh=12400)
    )
    start = pl.DataFrame({"down_time_minutes": [0], "fuel_mmbtu": [30], "auxiliary_mwh": [0.5]})
    market.add("start_up_steps", start.with_columns(resource_id=name))
    evening = hours.filter(HOUR.is_between(17, 20))
    market.add(
        "energy_bids",
        evening.with_columns(resource_id=name, from_mw=pmin, to_mw=pmax, price_usd_per_mwh=90),
    )


def _virtual_bids(market: SampleMarket, hours: pl.DataFrame) -> None:
    """Two hours of virtual demand at the peaker's node, one of them submitted late."""
    unit = market.tables["resources"].filter(resource_id=_PEAKER).tail(1)
    bids = hours.filter(HOUR.is_between(17, 18), market="DAM").join(
        unit.select("scheduling_coordinator", "pnode"), how="cross"
    )
    curve = {"from_mw": 0, "to_mw": 25, "price_usd_per_mwh": 60}
    market.add("virtual_bids", bids.with_columns(**curve, product=pl.lit("virtual_demand")))
    late = bids.tail(1).with_columns(
        bidder=pl.format("{}/{}", "scheduling_coordinator", "pnode"),
        submitted_at=day_start(market.day) - timedelta(hours=13, minutes=55),
    )
    market.add("bid_details", late)

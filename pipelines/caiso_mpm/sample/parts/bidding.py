"""Bids that fall short or break a rule, a Constrained Output Generator, and two proposals."""

from datetime import timedelta

import polars as pl

from caiso_mpm.market_time import DAY, MARKETS, PACIFIC_NAME, day_start, interval_starts
from caiso_mpm.sample.market import SampleMarket, Show

AFTER = ("commitment", "history", "network")

_PEAKER, _CONSTRAINED, _GEOTHERMAL = "NORTH_CT1", "VALLEY_COG1", "NORTH_GEO1"
_HOUR = pl.col("interval_start").dt.convert_time_zone(PACIFIC_NAME).dt.hour()
# The peaker is off in these hours, so the pre-market runs would clear as they did.
_OVERPRICED_HOUR, _SHORT_HOURS = 3, (6, 7, 8)


def add(market: SampleMarket) -> None:
    """Plant the cases of `generated_bids`, `bid_checks` and `ferc_filing`."""
    hours = interval_starts(market.day, market.day).to_frame()
    hours = hours.join(pl.DataFrame({"market": MARKETS}), how="cross")
    _peaker(market, hours)
    _constrained_output_generator(market, hours)
    _proposals(market)


def highlights(show: Show) -> list[str]:
    """Name who got an inserted bid, which rules were broken, and what is to be filed."""
    inserted = show("generated_bids")["resource_id"].unique().sort()
    breach = pl.format("{} {} {}", "resource_id", "product", "rule")
    broken = show("bid_checks").select(breach.unique().sort())
    filing = show("ferc_filing")
    return [
        f"Bids were inserted for {', '.join(inserted)}.",
        f"Bids that break a rule: {', '.join(broken.to_series())}.",
        f"{filing.height} values are to be filed with FERC by {filing['due_on'][0]}.",
    ]


def _peaker(market: SampleMarket, hours: pl.DataFrame) -> None:
    """It is wholly contracted, leaves out its top segment for three hours, and is out in one."""
    unit = market.tables["resources"].filter(resource_id=_PEAKER).tail(1)
    contract = unit.select("resource_id", month=pl.lit(f"{market.day:%Y-%m}"), ra_mw="pmax_mw")
    market.add("capacity_contracts", contract)

    bids = market.tables["energy_bids"].filter(resource_id=_PEAKER, market="DAM")
    is_top, price = pl.col("to_mw") == unit["pmax_mw"].item(), pl.col("price_usd_per_mwh")
    overpriced = pl.when(is_top & (_HOUR == _OVERPRICED_HOUR)).then(1450).otherwise(price)
    kept = bids.filter(~(is_top & _HOUR.is_in(_SHORT_HOURS)))
    market.add("energy_bids", kept.with_columns(price_usd_per_mwh=overpriced))

    out = day_start(market.day) + timedelta(hours=_SHORT_HOURS[-1])
    outage = {"outage_id": "INSPECTION", "effective_from": out, "ends_at": out + timedelta(hours=1)}
    left = kept.filter(interval_start=out)["to_mw"].max()
    market.add("outages", pl.DataFrame([outage | {"resource_id": _PEAKER, "available_mw": left}]))

    reserve = {"resource_id": pl.lit(_PEAKER), "product": pl.lit("non_spinning_reserve")}
    market.add("ancillary_certifications", unit.select(**reserve, certified_mw=20))
    price = pl.when(_HOUR == _OVERPRICED_HOUR, market="DAM").then(275).otherwise(1.5)
    offers = hours.filter(~_HOUR.is_in(_SHORT_HOURS) | (pl.col("market") == "DAM"))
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
    evening = hours.filter(_HOUR.is_between(17, 20))
    market.add(
        "energy_bids",
        evening.with_columns(resource_id=name, from_mw=pmin, to_mw=pmax, price_usd_per_mwh=90),
    )


def _proposals(market: SampleMarket) -> None:
    """One is agreed and takes effect after the demo day; the other is still being negotiated."""
    day = market.day
    agreed = market.tables["agreed_bids"].filter(resource_id=_GEOTHERMAL, kind="negotiated")
    market.add(
        "agreed_bids", agreed.with_columns(effective_from=day + DAY * 11, price_usd_per_mwh=26.25)
    )
    proposals = {
        "resource_id": [_GEOTHERMAL, "VALLEY_BESS1"],
        "submitted_on": [day - DAY * 14, day - DAY * 35],
        "responded_on": [day - DAY * 3, day - DAY * 23],
        "agreed_on": [day - DAY * 3, None],
    }
    market.add("deb_proposals", pl.DataFrame(proposals))

import polars as pl

from caiso_mpm.sample.market import DEMO_DAY, HOUR


def test_the_demo_clears_the_whole_day_in_every_run_with_losses(demo):
    totals = demo.show("clearing_totals", DEMO_DAY).filter(bid_set="mitigated")
    assert dict(totals["market_run", "hours_covered"].rows()) == {
        **dict.fromkeys(["DAM", "FMM", "RTD"], "00:00 to 24:00"),
        "HASP": "01:00 to 24:00",
    }
    assert (totals["losses_mwh"] > 0).all()
    assert totals["unserved_mwh"].sum() == 0


def test_ruc_adds_the_contracted_peaker_and_real_time_keeps_it_on(demo):
    added = demo.show("ruc_schedules", DEMO_DAY, resource="NORTH_CT1").filter("is_added")
    assert added.height
    assert (added["capacity_mw"].max() > 0, added["award_mw"].max()) == (True, 0)
    schedules = demo.show("cleared_schedules", DEMO_DAY, resource="NORTH_CT1", market="RTM")
    assert set(schedules.join(added, "interval_start", "semi")["is_on"]) == {True}


def test_rtuc_starts_a_peaker_for_the_surge_and_the_price_says_so(demo):
    on = demo.show("cleared_schedules", DEMO_DAY).filter("is_on", HOUR == 22, bid_set="mitigated")
    ruc = demo.show("ruc_schedules", DEMO_DAY).filter("is_on", HOUR == 22)
    started = on.filter(pl.col("resource_id").str.starts_with("COAST_CT"), market_run="FMM").join(
        ruc, "resource_id", "anti"
    )
    assert started.height
    unit = started.row(0, named=True)
    assert unit["resource_id"] in on.filter(market_run="RTD")["resource_id"]

    where = {name: unit[name] for name in ("market_run", "bid_set", "interval_start")}
    (found,) = demo.explain("cleared_lmps", f"{DEMO_DAY}_RTM", where=where | {"pnode": "COAST"})
    price = found.steps[0]
    terms = {each.name: each.value for each in price.steps if each.kind == "term"}
    assert terms["losses"] > 0
    assert abs(sum(terms.values()) - price.value) < 1e-4
    assert unit["resource_id"] in price.steps[-1].detail

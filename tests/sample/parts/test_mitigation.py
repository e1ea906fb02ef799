import polars as pl

from caiso_mpm.sample.market import DEMO_DAY

INTERVAL = ["market_run", "interval_start"]


def test_the_samples_prices_less_congestion_and_losses_are_one_energy_price(demo):
    energy = pl.col("competitive_lmp_usd_per_mwh") - pl.col("competitive_congestion_usd_per_mwh")
    energy -= pl.col("loss_usd_per_mwh")
    cleared = demo.show("cleared_lmps", DEMO_DAY).filter(bid_set="submitted")
    prices = demo.show("competitive_lmps", DEMO_DAY).join(cleared, [*INTERVAL, "pnode"])
    spreads = prices.group_by(INTERVAL)
    assert spreads.agg(spread=energy.max() - energy.min())["spread"].max() < 1e-4


def test_the_demo_clears_its_own_pre_market_runs_and_mitigation_saves_money(demo):
    assert demo.show("mpm_schedules").is_empty()
    totals = demo.show("clearing_totals", DEMO_DAY, market="DAM")
    paid = dict(totals["bid_set", "demand_payment_usd"].rows())
    assert paid["submitted"] > paid["mitigated"] > paid["competitive"]
    statuses = totals.filter(bid_set="mitigated")["saving_status", "mark_up_status"]
    assert statuses.rows() == [("proven", "proven")]
    assert demo.show("cleared_constraints", DEMO_DAY)["relaxed_mw"].max() == 0


def test_the_price_checks_find_nothing_in_the_samples_cleared_prices(demo):
    """The posted prices are cleared by the same rules, and one was then spoilt on purpose."""
    assert set(demo.show("price_checks", DEMO_DAY)["pnode"]) == {"SOUTH_ENG1_NODE"}


def test_the_demo_cuts_the_pivotal_suppliers_bids_in_both_markets(demo):
    bids = demo.show("mitigated_bids", DEMO_DAY)
    cut = bids.filter(pl.col("mitigated_usd_per_mwh") < pl.col("bid_usd_per_mwh"))
    assert set(cut.filter(resource_id="COAST_CC1")["market_run"]) == {"DAM", "HASP", "FMM", "RTD"}

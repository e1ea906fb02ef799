import polars as pl

from caiso_mpm.sample.grid import LIMITS_MW
from caiso_mpm.sample.market import DEMO_DAY

INTERVAL = ["market_run", "interval_start"]


def test_the_samples_prices_less_congestion_are_one_energy_price(demo):
    energy = pl.col("competitive_lmp_usd_per_mwh") - pl.col("competitive_congestion_usd_per_mwh")
    spreads = demo.show("competitive_lmps", DEMO_DAY).group_by(INTERVAL)
    assert spreads.agg(spread=energy.max() - energy.min())["spread"].max() < 1e-4


def test_a_sample_line_binds_only_at_its_limit(demo):
    since = pl.col("effective_from")
    factors = demo.show("shift_factors").filter(since == since.max().over("constraint_id"))
    flows = (
        demo.show("mpm_schedules", DEMO_DAY)
        .join(demo.show("resources")["resource_id", "pnode"].unique(), on="resource_id")
        .join(factors["constraint_id", "pnode", "shift_factor"], on="pnode")
        .group_by(*INTERVAL, "constraint_id")
        .agg(flow=(pl.col("dispatch_mw") * pl.col("shift_factor")).sum())
        .with_columns(spare=pl.col("constraint_id").replace_strict(LIMITS_MW) - pl.col("flow"))
    )
    binding = flows.join(demo.show("shadow_prices", DEMO_DAY), on=[*INTERVAL, "constraint_id"])
    assert flows["spare"].min() > -0.1
    assert binding["spare"].max() < 0.1


def test_the_demo_cuts_the_pivotal_suppliers_bids_in_every_market_run(demo):
    bids = demo.show("mitigated_bids", DEMO_DAY)
    cut = bids.filter(pl.col("mitigated_usd_per_mwh") < pl.col("bid_usd_per_mwh"))
    assert cut.filter(resource_id="COAST_CC1")["market_run"].n_unique() == 4

import polars as pl

from tests.tables import computed


def published(demo, table):
    return pl.read_parquet(demo.path / "published" / table / "*.parquet")


def test_the_sample_has_a_gap_in_a_contracted_bid_and_a_constrained_output_generator(demo):
    bids = published(demo, "generated_bids").filter(market="DAM")
    assert sorted(bids.group_by("resource_id", "product", "basis").len().rows()) == [
        ("NORTH_CT1", "energy", "resource_adequacy", 2),
        ("NORTH_CT1", "non_spinning_reserve", "resource_adequacy", 1),
        ("VALLEY_COG1", "energy", "constrained_output", 4),
    ]


def test_only_the_planted_bids_of_the_sample_break_a_rule(demo):
    assert sorted(published(demo, "bid_checks")["product", "rule"].rows()) == [
        ("energy", "price_above_soft_cap"),
        ("minimum_load", "cost_above_cap"),
        ("non_spinning_reserve", "price_above_cap"),
        ("virtual_demand", "submitted_late"),
    ]


def test_the_samples_clean_bids_have_owners_and_only_the_virtual_bid_that_was_on_time(demo):
    clean = published(demo, "clean_bids")
    assert clean.filter(product="virtual_demand").height == 1
    assert not clean["scheduling_coordinator"].has_nulls()


def test_the_sample_has_values_to_file_and_a_pending_proposal(demo):
    kinds = set(published(demo, "ferc_filing")["kind"])
    assert kinds >= {"negotiated_bid", "maintenance_adder", "opportunity_cost"}
    assert published(demo, "proposal_deadlines")["status"].to_list() == ["agreed", "in_negotiation"]


def test_under_the_2013_text_opportunity_costs_are_not_filed(demo):
    old_text = "ferc_filing.includes_opportunity_costs: false"
    filing = computed(demo, "ferc_filing", "2021-07", old_text)["ferc_filing"]
    assert set(filing["kind"]) == set(published(demo, "ferc_filing")["kind"]) - {"opportunity_cost"}

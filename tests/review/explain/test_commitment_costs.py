from decimal import Decimal

import polars as pl

from tests.peaker import DAY, PEAKER, Peaker, own
from tests.review.explain.trees import assert_arithmetic_holds, parameters, step
from tests.tables import rows


def test_the_demos_costs_are_worked_out_term_by_term(demo):
    for resource in ("NORTH_CC1", "SOUTH_CT3", "NORTH_BIO1"):
        (found,) = demo.explain("commitment_costs", f"{DAY}_DAM", resource=resource)
        assert assert_arithmetic_holds(found) >= 6
        assert any(each.name.endswith("start_up_steps.csv") for each in found.sources)


def test_a_start_a_transition_an_opportunity_cost_and_a_cost_without_data(tmp_path):
    stages = {"resource_id": "LOW"}, {"resource_id": "HIGH", "pmax_mw": 200}, {"resource_id": "X"}
    steps = {"resource_id": "LOW", "fuel_mmbtu": 100}, {"resource_id": "HIGH", "fuel_mmbtu": 250}
    home = Peaker(
        tmp_path,
        resources=rows("resources", *stages, **PEAKER, parent_resource_id="CT"),
        start_up_steps=rows("start_up_steps", *steps, down_time_minutes=0),
        transitions=rows("transitions", from_resource_id="LOW", resource_id="HIGH"),
        negotiated_opportunity_costs=own(
            "negotiated_opportunity_costs", limit_type="starts", adder_usd=40, effective_from=DAY
        ),
    ).home
    home.run(DAY, job="commitment_costs", market="DAM")
    high, low, bare = home.explain("commitment_costs", f"{DAY}_DAM", resource="CT")

    assert step(low, "fuel").detail == "= 100 MMBtu x 3 $/MMBtu"
    assert (step(low, "Start-up").value, step(low, "opportunity").value) == (340, 40)
    assert (step(low, "bid cap").value, step(low, "bid cap").detail) == (415, "= 1.25 x 300 + 40")
    assert parameters(low)["commitment_bid_cap.multiplier"].status == "assumed"
    assert step(high, "Transition from LOW").value == Decimal(450)
    assert assert_arithmetic_holds(high) > 6
    assert step(bare, "Start-up").detail == "zero, because it has no start_up_steps"
    caps = home.show("commitment_costs", DAY).filter(pl.col("bid_cap_usd").is_null())
    assert set(caps["resource_id", "component"].rows()) == {
        ("HIGH", "transition"),
        ("X", "start_up"),
        ("X", "minimum_load"),
    }

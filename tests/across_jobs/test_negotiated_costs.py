from tests.peaker import DAY, MONTH, Peaker, limit, own, registered
from tests.review.explain.trees import step

ADDERS = {"energy": 7.5, "starts": 400, "run_hours": 60}
NEGOTIATED = own(
    "negotiated_opportunity_costs",
    *({"limit_type": kind, "adder_usd": usd} for kind, usd in ADDERS.items()),
    effective_from="2021-07-01",
)


def test_a_negotiated_adder_enters_bids_and_costs_in_place_of_a_calculated_one(tmp_path):
    peaker = Peaker(
        tmp_path, negotiated_opportunity_costs=NEGOTIATED, use_limits=limit("energy", 9)
    )
    assert peaker.debs() == [45.78]  # 1.1 x 34.80 + 7.50
    assert peaker.costs() == {
        "start_up": (300 + 400, "proxy"),
        "minimum_load": (1740 + 60, "proxy"),
    }
    (reason,) = peaker.run("opportunity_costs", period=MONTH)["reason"]
    assert "negotiated" in reason

    peaker.home.run(DAY, market="DAM")
    explained = peaker.home.explain("default_energy_bids", f"{DAY}_DAM", resource="CT")
    assert step(explained[0], "Negotiated opportunity cost of CT").value == 7.5


def test_a_resource_on_the_registered_cost_option_gets_no_negotiated_adder(tmp_path):
    elected = {"registered_costs": registered(100), "use_limits": limit("starts", 9)}
    peaker = Peaker(tmp_path, negotiated_opportunity_costs=NEGOTIATED, **elected)
    assert peaker.debs() == [38.28]
    assert "Registered Cost option" in peaker.messages["unused_opportunity_cost"]

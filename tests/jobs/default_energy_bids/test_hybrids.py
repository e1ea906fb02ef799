from tests.fleet import SIZE, hourly
from tests.tables import one_unit_market, rows

DAY = "2026-12-15"


def priced(run, has_curve=False, unit=(), **tables):
    market = one_unit_market(**{"technology": "hybrid", "pmin_mw": 0} | dict(unit))
    del market["operating_points"]
    if has_curve:
        market["operating_points"] = rows(
            "operating_points",
            {"mw": 0},
            {"mw": 100},
            resource_id="UNIT",
            average_cost_usd_per_mwh=9,
        )
    bids = run("reference_levels", f"{DAY}_RTM", market | tables).filter(time_of_use="on_peak")
    return [
        (*row[:3], str(row[3]))
        for row in bids["option", "from_mw", "to_mw", "price_usd_per_mwh"].rows()
    ]


def battery(**size):
    sizes = rows("storage_resources", SIZE | size, resource_id="UNIT")
    return {"storage_resources": sizes, "lmps": hourly(DAY)}


def test_a_hybrid_with_a_battery_takes_the_storage_option_without_a_ranking(run):
    # It charges 400 / 0.85 MWh at PMax, in five hours at $20: 1.1 x (20 / 0.85 + 60).
    assert priced(run, **battery(variable_cost_usd_per_mwh=60)) == [("storage", 0, 100, "91.88")]
    assert "hybrid_without_battery" not in run.exceptions
    from_the_grid = priced(run, unit={"pmin_mw": -100}, **battery())
    assert from_the_grid == [("storage", -100, 0, "77.00"), ("storage", 0, 100, "77.00")]


def test_a_hybrid_with_nothing_else_is_priced_as_solar_with_a_warning(run):
    for ranking in (None, "lmp"):
        assert priced(run, unit={"deb_ranking": ranking}) == [("variable_cost", 0, 100, "0.44")]
        assert "storage_resources" in run.exceptions["hybrid_without_battery"]


def test_a_hybrids_negotiated_bid_or_own_curve_goes_first(run):
    terms = {"kind": "negotiated", "effective_from": DAY, "from_mw": 0, "to_mw": 100}
    agreed = rows("agreed_bids", terms, resource_id="UNIT", price_usd_per_mwh=55)
    assert priced(run, agreed_bids=agreed, **battery()) == [("negotiated", 0, 100, "55.00")]
    assert priced(run, has_curve=True, **battery()) == [("variable_cost", 0, 100, "10.34")]
    assert "hybrid_without_battery" not in run.exceptions


def test_a_hybrid_whose_ranked_option_fails_takes_its_negotiated_bid_before_a_solar_cost(run):
    terms = {"kind": "negotiated", "effective_from": DAY, "from_mw": 0, "to_mw": 100}
    agreed = rows("agreed_bids", terms, resource_id="UNIT", price_usd_per_mwh=55)
    found = priced(run, unit={"deb_ranking": "storage"}, agreed_bids=agreed)
    assert found == [("negotiated", 0, 100, "55.00")]

import highspy
import pytest

from caiso_mpm.errors import RunError
from tests.rules.clearing.markets import CAP, at, cleared, contingencies, unit

CHEAP, DEAR = unit("CHEAP", (0, 500, 10)), unit("DEAR", (0, 500, 50), node="B")
TWINS = [("ONE", "A", "B", 100, 120), ("TWO", "A", "B", 100, 120)]


def triangle(limit):
    """Two thirds of what A sends to B takes the line AB, and one third of what C sends."""
    return [("AB", "A", "B", limit), ("AC", "A", "C", None), ("CB", "C", "B", None)]


def test_a_full_line_splits_prices_and_earns_its_rent():
    found = cleared([CHEAP, DEAR], {"A": [50], "B": [150]}, [("BA", "B", "A", 100)])
    assert (found.mw("CHEAP"), found.lmp("A"), found.lmp("B")) == ([150], [10], [50])
    assert found.lmp("A", "energy") == [(50 * 10 + 150 * 50) / 200]
    assert found.constraints == [("BA", 100, 0, 40)]
    assert found.tables["cleared_constraints"]["direction"].item() == "reverse"
    assert (found.total("demand_payment_usd"), found.total("congestion_rent_usd")) == (8000, 4000)


def test_demand_at_the_end_of_a_segment_pays_for_the_next_mw_unless_there_is_none():
    found = cleared([unit("G", (0, 100, 10), (100, 200, 30))], [100, 200])
    assert found.lmp() == [30, 30]


@pytest.mark.parametrize("elsewhere", [0, 100, 100_000])
def test_behind_a_line_that_is_exactly_full_the_price_is_that_of_the_next_mw(elsewhere):
    units = [unit("G", (0, 200_000, 30)), unit("P", (0, 300, 200), node="B")]
    found = cleared(units, {"A": [elsewhere], "B": [100]}, [("AB", "A", "B", 100)])
    assert (found.lmp("A"), found.lmp("B"), found.mw("P")) == ([30], [200], [0])
    assert found.constraints == [("AB", 100, 0, 170)]


def test_a_line_that_is_exactly_full_has_no_price_if_nothing_could_serve_the_next_mw():
    found = cleared([CHEAP], [100], [("AB", "A", "B", 100)])
    assert (found.lmp(), found.constraints) == ([10], [])


def test_a_line_that_a_unit_exactly_fills_has_no_price():
    found = cleared([unit("G", (0, 100, 10)), DEAR], [150], [("AB", "A", "B", 100)])
    assert (found.lmp("A"), found.constraints) == ([50], [])


def test_a_segment_with_a_sliver_left_still_sets_the_price():
    assert cleared([unit("G", (0, 100, 10), (100, 200, 30))], [99.9999]).lmp() == [10]


def test_redispatch_below_5000_dollars_is_taken_even_above_the_bid_cap():
    found = cleared([CHEAP, unit("FAR", (0, 500, 1010), node="C")], [180], triangle(100))
    assert (found.mw("FAR"), found.constraints) == ([60], [("AB", 100, 0, 3000)])


def test_a_limit_that_costs_over_5000_dollars_is_relaxed_and_priced_at_the_cap():
    found = cleared([CHEAP, unit("FAR", (0, 500, 1810), node="C")], [180], triangle(100))
    assert (found.mw("FAR"), found.constraints) == ([0], [("AB", 120, 20, CAP)])
    assert found.lmp() == pytest.approx([10 + CAP * 2 / 3])
    assert "relaxed by 20 MW at 2021-07-15T07:00Z" in found.message("constraint_relaxed")
    assert found.total() == 1800


def test_a_load_pocket_gets_its_demand_over_a_relaxed_line():
    found = cleared([CHEAP, unit("LOCAL", (0, 30, 50), node="B")], [150], [("AB", "A", "B", 100)])
    assert (found.constraints, found.lmp()) == ([("AB", 120, 20, CAP)], [10 + CAP])
    assert found.total("unserved_mwh") == 0


@pytest.mark.parametrize(("run", "mwh"), [("DAM", 24), ("RTD", 2)])
def test_demand_beyond_all_supply_is_cut_and_priced_at_the_cap(run, mwh):
    found = cleared([CHEAP], [400, 524], run=run)
    assert (found.lmp(), found.total("unserved_mwh")) == ([10, CAP], mwh)
    assert "short of demand by 24 MW" in found.message("unserved_demand")


def test_too_much_self_schedule_is_cut_and_priced_at_the_floor():
    found = cleared([unit("WIND", scheduled={0: 120}), CHEAP], [100])
    assert (found.mw("WIND"), found.lmp()) == ([100], [-150])
    assert "cut by 20 MW" in found.message("self_schedule_cut")


def test_output_that_cannot_be_cut_is_a_surplus():
    found = cleared([unit("NUCLEAR", scheduled={0: 120}, pmin_mw=110)], [100])
    assert (found.mw("NUCLEAR"), found.lmp()) == ([110], [-150])
    assert "exceeded demand by 10 MW" in found.message("oversupply")


def test_the_emergency_limit_holds_after_a_contingency():
    found = cleared([CHEAP, DEAR], [200], TWINS, contingencies=contingencies(LOSE_TWO=["TWO"]))
    assert (found.mw("CHEAP"), found.constraints) == ([120], [("ONE@LOSE_TWO", 120, 0, 40)])


def test_branches_that_are_lost_together_move_their_flow_together():
    lines = [*TWINS, ("THREE", "A", "B", 100, 130)]
    found = cleared([CHEAP, DEAR], [200], lines, contingencies=contingencies(TOWER=["ONE", "TWO"]))
    assert found.constraints == [("THREE@TOWER", 130, 0, 40)]


def test_a_group_limits_its_weighted_flows_in_one_direction():
    group = [
        {"constraint_id": "PATH", "branch_id": name, "coefficient": weight, "limit_mw": 90}
        for name, weight in (("ONE", 1), ("TWO", 0.5))
    ]
    found = cleared([CHEAP, DEAR], [200], TWINS, branch_groups=group)
    assert found.mw("CHEAP") == [120]
    assert found.constraints == [("PATH", 90, 0, pytest.approx(40 / 0.75))]
    swapped = [CHEAP | {"pnode": "B"}, DEAR | {"pnode": "A"}]
    assert cleared(swapped, {"A": [190]}, TWINS, branch_groups=group).constraints == []


def test_a_demand_bid_is_spread_like_its_lap_and_can_set_the_price():
    bid = {"market": "DAM", "interval_start": at(0), "scheduling_coordinator": "S", "lap": "LAP"}
    bids = [bid | {"from_mw": 0, "to_mw": 400, "price_usd_per_mwh": 25}]
    found = cleared([CHEAP], {"A": [60], "B": [60]}, [("AB", "A", "B", 100)], demand_bids=bids)
    assert (found.mw("CHEAP"), found.lmp("A"), found.lmp("B")) == ([200], [10], [40])
    assert found.total() == 200 * 10 - 80 * 25


def test_a_contingency_that_makes_an_island_is_skipped_and_named():
    lines = [*TWINS, ("SPUR", "B", "C", 50)]
    found = cleared([CHEAP], [150], lines, contingencies=contingencies(CUT=["SPUR"], TYPO=["TW0"]))
    assert found.codes == [("CUT", "islanding_contingency"), ("TYPO", "unknown_branch")]
    assert "an island of C" in found.message("islanding_contingency")


def test_an_island_with_demand_is_refused_and_an_idle_one_is_named():
    lines = [*TWINS, ("CD", "C", "D", None)]
    with pytest.raises(RunError, match="island: no path in branches joins D to the rest"):
        cleared([CHEAP], {"B": [10], "D": [10]}, lines)
    assert cleared([CHEAP], [10], lines).codes == [("C", "island")]


def test_a_resource_or_demand_off_the_network_is_an_error():
    found = cleared([CHEAP, unit("LOST", (0, 50, 1), node="X")], {"B": [10], "Y": [70]})
    assert found.codes == [("LOST", "not_on_network"), ("Y", "not_on_network")]
    assert set(found.exceptions["severity"]) == {"error"}


def test_a_program_that_has_used_highs_with_more_threads_can_still_clear():
    highspy.Highs.resetGlobalScheduler(True)
    other = highspy.Highs()
    other.silent()
    other.setOptionValue("threads", 2)
    other.run()
    assert cleared([CHEAP], [10]).lmp() == [10]

import pytest

from tests.rules.clearing.markets import at, cleared, regions, requirements, unit

UP, SPIN, NON_SPIN, DOWN = (
    "regulation_up",
    "spinning_reserve",
    "non_spinning_reserve",
    "regulation_down",
)
PEAKER = unit("PEAKER", (0, 1000, 50))


def with_needs(units, demand, *needs):
    return cleared(
        units,
        [demand],
        ancillary_regions=regions(SYSTEM="AB", POCKET="B"),
        ancillary_requirements=requirements(*needs),
    )


def test_a_services_price_includes_the_energy_forgone():
    cheap = unit("CHEAP", (0, 100, 20), reserves={SPIN: (50, 4)})
    found = with_needs([cheap, PEAKER], 150, ("SYSTEM", SPIN, 30))
    assert (found.mw("CHEAP"), found.awards) == ([70], {("CHEAP", SPIN): 30})
    assert found.reserve_price("SYSTEM", SPIN) == 4 + (50 - 20)
    assert found.total() == 70 * 20 + 80 * 50 + 30 * 4


def test_a_better_service_stands_in_for_a_lesser_but_not_the_reverse():
    seller = unit("G", (0, 500, 20), reserves={UP: (25, 2), SPIN: (50, 6), NON_SPIN: (50, 1)})
    found = with_needs(
        [seller], 100, ("SYSTEM", UP, 10), ("SYSTEM", SPIN, 20), ("SYSTEM", NON_SPIN, 5)
    )
    assert found.awards == {("G", UP): 25, ("G", SPIN): 5, ("G", NON_SPIN): 5}
    assert [found.reserve_price("SYSTEM", each) for each in (UP, SPIN, NON_SPIN)] == [6, 6, 1]


def test_a_nested_region_adds_the_shadow_price_of_the_region_around_it():
    outside = unit("OUT", (0, 500, 20), reserves={SPIN: (100, 3)})
    inside = unit("IN", (0, 500, 30), node="B", reserves={SPIN: (100, 8)})
    found = with_needs([outside, inside], 100, ("SYSTEM", SPIN, 50), ("POCKET", SPIN, 20))
    assert found.awards == {("IN", SPIN): 20, ("OUT", SPIN): 30}
    assert (found.reserve_price("SYSTEM", SPIN), found.reserve_price("POCKET", SPIN)) == (3, 8)


def test_a_short_service_is_priced_at_its_cap_once():
    seller = unit("G", (0, 500, 20), reserves={SPIN: (30, 4), NON_SPIN: (90, 1)})
    found = with_needs([seller], 100, ("SYSTEM", SPIN, 50), ("SYSTEM", NON_SPIN, 10))
    assert found.awards == {("G", SPIN): 30, ("G", NON_SPIN): 10}
    assert (found.reserve_price("SYSTEM", SPIN), found.reserve_price("SYSTEM", NON_SPIN)) == (
        250,
        1,
    )
    assert "spinning_reserve fell short by 20 MW" in found.message("reserve_shortage")


def test_a_shortage_is_not_laid_to_a_better_service_that_is_met():
    seller = unit("G", (0, 500, 20), reserves={UP: (10, 4), SPIN: (50, 4), NON_SPIN: (2, 4)})
    found = with_needs(
        [seller], 100, ("SYSTEM", UP, 10), ("SYSTEM", SPIN, 50), ("SYSTEM", NON_SPIN, 10)
    )
    assert "non_spinning_reserve fell short by 8 MW" in found.message("reserve_shortage")
    assert found.exceptions.height == 1
    assert found.reserve_price("SYSTEM", NON_SPIN) == 250


def test_a_requirement_that_is_exactly_met_is_priced_at_the_last_bid():
    found = with_needs(
        [unit("G", (0, 500, 20), reserves={SPIN: (30, 4)})], 100, ("SYSTEM", SPIN, 30)
    )
    assert (found.reserve_price("SYSTEM", SPIN), found.codes) == (4, [])


def test_awards_are_within_ten_minutes_of_ramp():
    slow = unit("SLOW", (0, 500, 20), ramp_mw_per_min=2, reserves={UP: (50, 1), SPIN: (50, 2)})
    fast = PEAKER | {"reserves": {SPIN: (50, 9)}}
    found = with_needs([slow, fast], 100, ("SYSTEM", UP, 5), ("SYSTEM", SPIN, 25))
    assert found.awards == {("SLOW", UP): 20, ("PEAKER", SPIN): 10}


def test_regulation_down_needs_the_unit_on_and_above_its_bottom():
    dear = unit("DEAR", (40, 100, 70), idle=2000, reserves={DOWN: (30, 5)})
    found = with_needs([dear, PEAKER], 200, ("SYSTEM", DOWN, 10))
    assert (found.mw("DEAR"), found.reserve_price("SYSTEM", DOWN)) == ([50], 5 + (70 - 50))


def test_a_requirement_of_an_unknown_region_is_an_error():
    assert with_needs([PEAKER], 10, ("NORTH", SPIN, 5)).codes == [("NORTH", "unknown_region")]


def turbine(minutes, *bid, **more):
    reserves = {NON_SPIN: (50, 2), SPIN: (50, 1)}
    own = {"pmin_mw": 20, "pmax_mw": 100, "idle": 2000, "start": [500], "reserves": reserves}
    return unit("CT", *bid, start_up_minutes=minutes, **own | more)


BASE = unit("G", (0, 300, 30))


@pytest.mark.parametrize("bid", [[(20, 100, 90)], []])
def test_a_quick_unit_holds_non_spinning_reserve_off_line(bid):
    found = with_needs([BASE, turbine(10, *bid)], 200, ("SYSTEM", NON_SPIN, 40))
    assert (found.on("CT"), found.awards, found.codes) == ([False], {("CT", NON_SPIN): 40}, [])
    assert (found.total(), found.reserve_price("SYSTEM", NON_SPIN)) == (200 * 30 + 40 * 2, 2)


@pytest.mark.parametrize(("minutes", "product"), [(11, NON_SPIN), (None, NON_SPIN), (5, SPIN)])
def test_any_other_award_needs_the_unit_on(minutes, product):
    found = with_needs([BASE, turbine(minutes, (20, 100, 90))], 200, ("SYSTEM", product, 40))
    assert (found.mw("CT"), found.total()) == ([20], 180 * 30 + 2000 + 40)


def test_a_slow_unit_without_an_energy_bid_gets_no_award():
    found = with_needs([BASE, turbine(60)], 200, ("SYSTEM", NON_SPIN, 40))
    assert found.codes == [("CT", "reserve_without_energy_bid"), ("SYSTEM", "reserve_shortage")]


def test_a_plant_that_is_off_holds_the_reserve_of_one_configuration():
    stages = [turbine(5, parent_resource_id="CC") | {"resource_id": name} for name in "XY"]
    found = with_needs([BASE, *stages], 200, ("SYSTEM", NON_SPIN, 80))
    assert sum(found.awards.values()) == 50


def test_reserves_need_no_energy_bid():
    idle = unit("CT", pmax_mw=50, reserves={NON_SPIN: (50, 2)})
    found = with_needs([BASE, idle], 200, ("SYSTEM", NON_SPIN, 40))
    assert (found.awards, found.codes) == ({("CT", NON_SPIN): 40}, [])
    assert (found.mw("CT"), found.reserve_price("SYSTEM", NON_SPIN)) == ([0], 2)


def test_reserves_fit_between_a_self_schedule_and_pmax_or_pmin_without_cutting_it():
    reserves = {SPIN: (50, 2), DOWN: (50, 3)}
    hydro = unit("H", pmin_mw=50, pmax_mw=100, scheduled={0: 70}, reserves=reserves)
    found = with_needs([BASE, hydro], 200, ("SYSTEM", SPIN, 40), ("SYSTEM", DOWN, 40))
    assert (found.mw("H"), found.awards) == ([70], {("H", SPIN): 30, ("H", DOWN): 20})


def test_a_self_schedule_is_not_cut_to_make_room_for_regulation_down():
    hydro = unit("H", (70, 100, 40), pmin_mw=0, scheduled={0: 70}, reserves={DOWN: (50, 3)})
    found = with_needs([BASE, hydro], 80, ("SYSTEM", DOWN, 25))
    assert (found.awards, found.codes) == ({("H", DOWN): 10}, [("SYSTEM", "reserve_shortage")])


@pytest.mark.parametrize("scheduled", [{}, {0: 20}])
def test_a_unit_holds_no_reserve_off_line_within_its_minimum_down_time(scheduled):
    """It is needed in the first hour. In the others, demand is below its PMin."""
    quick = turbine(5, (20, 100, 90), min_down_minutes=120, scheduled=scheduled)
    found = cleared(
        [BASE, quick],
        [320, 10, 10, 10],
        ancillary_regions=regions(SYSTEM="AB"),
        ancillary_requirements=requirements(("SYSTEM", NON_SPIN, 40), steps=4),
    )
    assert found.on("CT") == [True, False, False, False]
    assert found.tables["ancillary_awards"]["interval_start"].to_list() == [at(0), at(3)]

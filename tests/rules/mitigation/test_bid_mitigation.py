from decimal import Decimal
from itertools import pairwise

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from caiso_mpm.rules.mitigation.transfer_limit import transfer_limits
from tests.rules.mitigation.pocket import HOUR, exceptions, replayed, table, unit

BEFORE, AFTER = "2019-11-12", "2019-11-13"


def curve(found, name="A"):
    rows = found.tables["mitigated_bids"].filter(resource_id=name).sort("segment")
    columns = ["from_mw", "to_mw", "bid_usd_per_mwh", "mitigated_usd_per_mwh"]
    return rows.select(pl.col(columns).cast(pl.Float64)).rows()


def subject(found):
    return sorted(set(found.tables["mitigated_bids"]["resource_id"]))


def by_minute(found, run):
    rows = found.tables["mitigated_bids"].filter(market_run=run)
    minutes = rows["interval_start"].dt.minute()
    return dict(zip(minutes, rows["mitigated_usd_per_mwh"].cast(pl.Float64), strict=True))


def test_a_bid_is_split_at_the_debs_breakpoints_and_cut_to_the_higher_price():
    bid, deb = [(0, 40, 45), (40, 120, 200)], [(10, 30, 30), (30, 70, 40), (70, 100, 80)]
    assert curve(replayed([unit("A", bid=bid, deb=deb)])) == [
        (0, 30, 45, 45),
        (30, 40, 45, 45),
        (40, 70, 200, 50.001),
        (70, 120, 200, 80),
    ]


@pytest.mark.parametrize(
    ("lmp", "price"), [(51.0005, 1.002), (48.9985, -1.001), (51.000499999, 1.001)]
)
def test_half_of_the_third_decimal_rounds_away_from_zero(lmp, price):
    assert curve(replayed([unit("A", deb=[(10, 100, -20)])], lmp=lmp))[0][3] == price


def test_congestion_that_cancels_exactly_makes_nobody_subject():
    # In floats, 0.1 + 0.2 - 0.3 is above zero.
    others = {"SECOND": -0.2, "THIRD": 0.3}
    where = {"market_run": "DAM", "interval_start": HOUR, "effective_from": HOUR}
    records = [
        where
        | {"constraint_id": name, "shadow_price_usd_per_mwh": 1, "pnode": pnode}
        | {"shift_factor": factor if pnode == "IN" else -0.5}
        for name, factor in others.items()
        for pnode in ("IN", "OTHER")
    ]
    found = replayed(
        [unit("A"), unit("B", pnode="OTHER")],
        [("DAM", 0, 1)],
        {"IN": -0.1},
        shift_factors=records,
        shadow_prices=records[::2],
    )
    assert not found.tables["path_assessments"]["is_competitive"].any()
    assert subject(found) == ["B"]


def test_only_dispatched_units_are_subject_but_all_configurations_of_one():
    plant = {"parent_resource_id": "CC"}
    units = [
        unit("IDLE", 0),
        unit("CC_1", **plant),
        unit("CC_2", None, **plant),
        unit("X", pnode="OUT"),
    ]
    assert subject(replayed(units)) == ["CC_1", "CC_2"]


@pytest.mark.parametrize(("day", "storage"), [("2021-10-31", []), ("2021-11-01", ["storage"])])
def test_demand_is_exempt_and_storage_was_until_november_2021(day, storage):
    kinds = ("demand_response", "participating_load", "storage", "hybrid", "import")
    units = [unit(kind, technology=kind, scheduling_coordinator="SC") for kind in kinds]
    assert subject(replayed(units, day=day)) == ["hybrid", "import", *storage]


def test_fmm_carried_through_its_hour_only_before_november_2019():
    intervals = [("FMM", 0, 0), ("FMM", 15, 100), ("FMM", 30, 40), ("FMM", 45, 120)]
    before, after = (replayed([unit("A")], intervals, day=day) for day in (BEFORE, AFTER))
    assert by_minute(before, "FMM") == {15: 50, 30: 50, 45: 40}
    assert by_minute(after, "FMM") == {15: 50.001, 30: 80.001, 45: 40.001}


def test_a_carried_fmm_bid_reaches_rtd_but_not_the_next_hour():
    next_bid = {"market": "RTM", "interval_start": HOUR.replace(hour=18), "resource_id": "A"}
    next_bid |= {"from_mw": 10, "to_mw": 100, "price_usd_per_mwh": 200}
    intervals = [("FMM", 30, 100), ("FMM", 60, 0)]
    found = replayed([unit("A")], intervals, day=BEFORE, energy_bids=[next_bid])
    assert by_minute(found, "FMM") == {30: 50, 45: 50}
    assert by_minute(found, "RTD") == dict.fromkeys(range(30, 60, 5), 50)


def test_rtd_carried_through_its_quarter_hour_only_before_november_2019():
    intervals = [("RTD", 0, 0), ("RTD", 5, 100), ("RTD", 10, 40), ("RTD", 15, 20), ("RTD", 20, 0)]
    before, after = (replayed([unit("A")], intervals, day=day) for day in (BEFORE, AFTER))
    assert by_minute(before, "RTD") == {5: 50, 10: 50, 15: 90, 20: 90, 25: 90}
    assert by_minute(after, "RTD") == {5: 50.001, 10: 80.001, 15: 90.001}


def test_each_carry_over_has_its_own_switch():
    intervals = [("FMM", 0, 20), ("RTD", 20, 100)]
    found = replayed([unit("A")], intervals, overrides="mitigation.rtd_carries_over: true")
    assert by_minute(found, "FMM") == {0: 90.001}
    assert by_minute(found, "RTD") == {0: 90.001, 5: 90.001, 10: 90.001, 20: 50.001, 25: 50.001}


def test_hasp_used_the_lowest_of_its_four_curves_only_before_november_2019():
    intervals = [("HASP", 0, 0), ("HASP", 15, 40), ("HASP", 30, 100)]
    before, after = (replayed([unit("A")], intervals, day=day) for day in (BEFORE, AFTER))
    assert by_minute(before, "HASP") == {0: 50, 15: 50, 30: 50, 45: 50}
    assert by_minute(after, "HASP") == {15: 80.001, 30: 50.001}
    assert by_minute(before, "FMM") == {}


def test_rtd_starts_from_the_bid_as_fmm_mitigated_it():
    found = replayed(
        [unit("A")], [("FMM", 0, 100), ("RTD", 0, 40), ("RTD", 5, 120), ("RTD", 10, 0)]
    )
    assert by_minute(found, "RTD") == {0: 50.001, 5: 40.001, 10: 50.001}
    assert set(found.tables["mitigated_bids"]["bid_usd_per_mwh"]) == {200}


def test_a_bid_that_cannot_be_mitigated_is_named_and_the_rest_are():
    found = replayed([unit("A"), unit("BAD", deb=[])])
    assert subject(found) == ["A"]
    assert exceptions(found) == [("BAD", "no_default_energy_bid", "error")]
    assert dict(found.tables["mitigated_hours"]["resource_id", "is_mitigated"].rows()) == {
        "A": True,
        "BAD": None,
    }


def test_a_missing_fmm_price_leaves_its_rtd_intervals_unpriced_too():
    price = {"market_run": "RTD", "interval_start": HOUR, "pnode": "IN", "lmp_usd_per_mwh": 100}
    found = replayed([unit("A")], [("FMM", 0, 100), ("RTD", 0, 40)], lmp=None, mpm_lmps=[price])
    assert (subject(found), exceptions(found)) == ([], [("A", "no_lmp", "error")])


@pytest.mark.parametrize(("only_cut", "expected"), [("true", False), ("false", True)])
def test_a_subject_bid_that_keeps_its_prices_counts_as_mitigated_by_choice(only_cut, expected):
    overrides = f"mitigation.counts_only_cut_bids: {only_cut}"
    found = replayed([unit("A", bid=[(10, 100, 25)])], overrides=overrides)
    assert curve(found) == [(10, 100, 25, 25)]
    assert found.tables["mitigated_hours"]["is_mitigated"].to_list() == [expected]


def test_the_transfer_limit_is_spare_ramp_plus_the_greater_transfer_where_a_bid_is_subject():
    units = [unit(area, baa=area, scheduling_coordinator="SC") for area in "ABCD"]
    units.append(unit("E", baa="E", pnode="OUT"))
    usual = {"market_run": "FMM", "interval_start": HOUR, "is_import_constrained": True}
    usual |= {"net_transfer_mw": -80, "base_transfer_mw": -20}
    usual |= {"flex_up_award_mw": 50, "flex_up_requirement_mw": 15}
    areas = {
        "A": {},
        "B": {"flex_up_award_mw": 5, "net_transfer_mw": 10},
        "C": {"has_elected": False},
        "D": {"is_import_constrained": False},
        "E": {},
    }
    transfers = table("eim_transfers", [usual | {"baa": a} | own for a, own in areas.items()])
    subjects = replayed(units, [("FMM", 0, 100)]).subjects
    limits = transfer_limits(transfers, subjects, table("resources", units))
    assert dict(limits["baa", "limit_mw"].rows()) == {"A": 15, "B": 10}


@st.composite
def rising_curves(draw):
    levels = sorted(draw(st.sets(st.integers(0, 20), min_size=2, max_size=5)))
    prices = sorted(Decimal(draw(st.integers(-3000, 15000))) / 100 for _ in levels[1:])
    return [(low, high, price) for (low, high), price in zip(pairwise(levels), prices, strict=True)]


def price_at(segments, mw):
    return next((price for _, high, price in segments if mw < high), segments[-1][2])


@settings(max_examples=10)
@given(
    st.lists(st.tuples(rising_curves(), rising_curves()), min_size=6, max_size=12),
    st.lists(st.floats(0.01, 300), min_size=3, max_size=3),
    st.sampled_from([BEFORE, AFTER]),
)
def test_mitigation_never_raises_a_bid_nor_cuts_below_the_deb_and_keeps_it_rising(
    curves, prices, day
):
    units = [
        unit(str(number), bid=[(*mw, float(price)) for *mw, price in bid], deb=deb, pmin_mw=0)
        | {"scheduling_coordinator": "SC"}
        for number, (bid, deb) in enumerate(curves)
    ]
    intervals = list(zip(("HASP", "FMM", "RTD"), (15, 0, 5), prices, strict=True))
    rows = replayed(units, intervals, day=day).tables["mitigated_bids"].sort("segment")
    assert rows["resource_id"].n_unique() == len(curves)
    for (name, *_), found in rows.group_by("resource_id", "market_run", "interval_start"):
        bid, deb = curves[int(name)]
        segments = found["from_mw", "to_mw", "mitigated_usd_per_mwh"].rows()
        assert (segments[0][0], segments[-1][1]) == (bid[0][0], bid[-1][1])
        assert all(a[1] == b[0] and a[2] <= b[2] for a, b in pairwise(segments))
        for mw in range(bid[0][0], bid[-1][1]):
            offered = price_at(bid, mw)
            assert min(offered, price_at(deb, mw)) <= price_at(segments, mw) <= offered

from collections import Counter
from datetime import timedelta
from decimal import Decimal

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from caiso_mpm.contracts import contract
from caiso_mpm.contracts.gate import Validation
from caiso_mpm.engine import publishing
from caiso_mpm.engine.context import Outputs
from caiso_mpm.exact import exact
from caiso_mpm.market_time import parse_instant
from caiso_mpm.rules.trades.chains import supported
from tests.jobs.one_hour import DAY, NOON, bid, prices, series
from tests.tables import GAS_UNIT, load, new_home, rows

UNIT = GAS_UNIT | {"scheduling_coordinator": "A", "pmin_mw": 0, "pmax_mw": 150}


def side(seller, buyer, mw, by, **shared):
    terms = {"market": "DAM", "interval_start": NOON, "product": "energy", "location": "NODE"}
    parties = {"seller": seller, "buyer": buyer, "submitted_by": by}
    return rows("trade_submissions", terms | parties | {"quantity_mw": mw} | shared)


def agreed(*trades, **shared):
    """Both sides of trades such as ("AB", 80), in which A sells 80 MW to B."""
    return pl.concat(side(*pair, mw, by, **shared) for pair, mw in trades for by in pair)


def schedule(*mw, run="DAM", resource_id="UNIT"):
    return series("dispatch", run, "dispatch_mw", mw, resource_id=resource_id)


@pytest.fixture
def settle(run):
    """Each trade's status, MW and amount. The unit bids to 90 MW and is scheduled for 45."""

    def compute(*submissions, market="DAM", **changes):
        tables = {
            "resources": rows("resources", UNIT),
            "energy_bids": bid(90),
            "dispatch": schedule(45),
            "lmps": prices(NODE=50, HUB=40),
            "trading_hubs": rows("trading_hubs", trading_hub="HUB", pnode="NODE"),
            "trade_submissions": pl.concat(submissions),
        } | changes
        given = {name: each for name, each in tables.items() if each is not None}
        compute.rows = run("trades", f"{DAY}_{market}", given)
        figures = compute.rows["status", "validated_mw", "confirmed_mw", "amount_usd"].rows()
        return dict(zip(compute.rows["seller"] + compute.rows["buyer"], figures, strict=True))

    return compute


def test_a_cut_passes_down_the_chain_and_the_unconfirmed_part_settles_at_the_hub(settle, run):
    assert settle(agreed(("AB", 80), ("AC", 40), ("BD", 80))) == {
        "AB": ("modified", 60, 30, 2700),
        "AC": ("modified", 30, 15, 1350),
        "BD": ("modified", 60, 30, 2700),
    }
    assert run.exceptions == {}


def test_each_sides_latest_submission_counts_and_the_two_must_agree(settle, run):
    found = settle(
        agreed(("AB", 10), ("AC", 10)),
        side("A", "B", 30, "A", submitted_at="2021-07-14T08:00"),
        side("A", "B", 20, "A", submitted_at="2021-07-14T09:00"),
        side("A", "B", 20, "B", submitted_at="2021-07-14T07:00"),
        side("A", "C", 11, "C", submitted_at="2021-07-14T07:00"),
        side("A", "D", 5, "A"),
        side("A", "D", 5, "X"),
    )
    unmatched = ("unmatched", 0, 0, None)
    assert found == {"AB": ("valid", 20, 20, 1000), "AC": unmatched, "AD": unmatched}
    assert settle.rows["submitted_mw", "reason"].rows()[1:] == [
        (None, "the seller submitted 10 MW and the buyer 11 MW"),
        (5, "the buyer, D, has not submitted it"),
    ]
    assert list(run.exceptions) == ["third_party_submission"]


def test_what_the_tariff_does_not_allow_is_rejected_and_takes_no_share_of_the_bid(settle, run):
    units = rows(
        "resources",
        UNIT,
        UNIT | {"resource_id": "IMPORT", "pnode": "TIE", "technology": "import"},
        UNIT | {"resource_id": "FAR", "pnode": "EAST", "baa": "PACE"},
    )
    places = {"C": "TIE", "D": "EAST", "E": "NOWHERE", "F": None}
    found = settle(
        agreed(("AB", 150.01), ("AG", -1), ("AZ", 150)),
        side("A", "A", 1, "A"),
        *(agreed((f"A{buyer}", 1), location=place) for buyer, place in places.items()),
        resources=units,
    )
    assert found.pop("AZ") == ("modified", 90, 45, 4050)
    assert list(found.values()) == [("rejected", 0, 0, None)] * 7
    assert settle.rows["reason"].n_unique() == 8
    assert list(run.exceptions) == ["unknown_location"]


def test_trades_at_hubs_and_of_obligations_need_no_resource(settle):
    rate = {"interval_start": NOON, "product": "spinning_reserve", "rate_usd_per_mw": 1.005}
    found = settle(
        agreed(("BC", 500), location="HUB"),
        agreed(("CD", 2), location="DLAP_X"),
        agreed(("DE", 1), location=None, product="spinning_reserve"),
        agreed(("EF", 7), location=None, product="load_uplift"),
        lmps=prices(HUB=40, DLAP_X=-3),
        ancillary_user_rates=rows("ancillary_user_rates", rate),
    )
    assert [each[3] for each in found.values()] == [20_000, -6, None, Decimal("1.01")]
    assert set(settle.rows["status"]) == {"valid"}


def test_a_trade_at_a_lap_is_not_physical_even_if_a_resource_is_priced_there(settle):
    load = UNIT | {"pnode": "DLAP_X", "technology": "participating_load"}
    found = settle(
        agreed(("BC", 500), location="DLAP_X"),
        resources=rows("resources", load),
        lmps=prices(DLAP_X=2),
    )
    assert found == {"BC": ("valid", 500, 500, 1000)}


def test_a_lap_without_a_posted_price_has_the_weighted_price_of_its_pnodes(settle):
    demand = pl.concat(
        series("lap_demand", "DAM", "demand_mw", [mw], lap="LAP", pnode=node)
        for node, mw in (("NODE", 1), ("OTHER", 3))
    )
    found = settle(
        agreed(("BC", 10), location="LAP"), lap_demand=demand, lmps=prices(NODE=50, OTHER=30)
    )
    assert found["BC"][3] == 350


def test_a_hub_without_a_posted_price_has_the_calculated_one_which_may_be_provisional(settle, run):
    meter = {"interval_start": "2020-07-15T12:00", "resource_id": "UNIT", "metered_mwh": 9}
    found = settle(
        agreed(("AB", 80)), lmps=prices(NODE=50), metered_hours=rows("metered_hours", meter)
    )
    assert found["AB"] == ("valid", 80, 45, 4000)
    assert list(run.exceptions) == ["provisional"]


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"lmps": prices(HUB=40)}, "no_price"),
        ({"lmps": prices(NODE=50)}, "no_hub_price"),
        ({"trading_hubs": None}, "no_trading_hub"),
        ({"dispatch": None}, "no_schedule"),
        ({"energy_bids": None}, "no_bid"),
    ],
)
def test_a_trade_that_lacks_an_input_has_no_amount_and_the_rest_do(settle, run, changes, code):
    lmps = pl.concat([changes.get("lmps", prices(NODE=50, HUB=40)), prices(TH_X=7)])
    found = settle(
        agreed(("AB", 80)), agreed(("CD", 2), location="TH_X"), **changes | {"lmps": lmps}
    )
    assert (found["AB"][3], found["CD"][3], run.errors) == (None, 14, {code})
    assert "it has no amount, because" in settle.rows["reason"][0]


def test_a_missing_schedule_leaves_the_confirmed_quantity_empty(settle):
    assert settle(agreed(("AB", 80)), dispatch=None) == {"AB": ("valid", 80, None, None)}
    assert settle(agreed(("AB", 80)), dispatch=schedule(0)) == {"AB": ("valid", 80, 0, 3200)}


def test_a_plant_counts_once_and_a_self_schedule_is_a_bid(settle):
    stages = [UNIT | {"resource_id": name, "parent_resource_id": "PLANT"} for name in ("1", "2")]
    own = {"market": "DAM", "interval_start": NOON, "resource_id": "UNIT", "self_scheduled_mw": 5}
    found = settle(
        agreed(("AB", 300), ("AC", 301)),
        resources=rows("resources", UNIT, *stages),
        energy_bids=pl.concat([bid(60, resource_id="1"), bid(100, resource_id="2")]),
        self_schedules=rows("self_schedules", own),
        dispatch=pl.concat(
            schedule(mw, resource_id=name) for name, mw in (("PLANT", 70), ("2", 70), ("UNIT", 5))
        ),
    )
    assert found == {"AB": ("modified", 105, 75, 4950), "AC": ("rejected", 0, 0, None)}


def test_day_ahead_trades_and_upward_awards_use_up_the_real_time_bid(settle, run):
    awards = (
        {"product": each}
        for each in ("regulation_up", "regulation_down", "spinning_reserve", "ruc")
    )
    rtd = series("lmps", "RTD", "lmp_usd_per_mwh", [20] * 11 + [140], pnode="NODE")
    trades = agreed(("AB", 40), ("BC", 40)), agreed(("AD", 100), market="RTM")
    tables = {
        "energy_bids": pl.concat([bid(90), bid(120, "RTM")]),
        "dispatch": pl.concat([schedule(45), schedule(60, 60, 80, 80, run="HASP")]),
        "day_ahead_awards": rows(
            "day_ahead_awards", *awards, interval_start=NOON, resource_id="UNIT", award_mw=5
        ),
        "lmps": pl.concat([rtd, prices("RTD", HUB=10)]),
    }
    # 120 - 40 - 10 are validated, 70 - 40 confirmed at $30, and the other 40 settle at $10.
    assert settle(*trades, market="RTM", **tables) == {"AD": ("modified", 70, 30, 1300)}

    tables["lmps"] = tables["lmps"].slice(1)
    assert settle(*trades, market="RTM", **tables)["AD"][3] is None
    assert run.errors == {"no_price"}


def test_the_awards_of_clearing_stand_in_for_loaded_ones(settle, run, monkeypatch):
    award = {"interval_start": NOON, "resource_id": "UNIT", "product": "regulation_up"}
    awards = [award | {"bid_set": "submitted", "award_mw": 50}]
    awards += [award | {"bid_set": "mitigated", "award_mw": 20}]
    cleared = contract("ancillary_awards").conform(pl.DataFrame(awards))
    read = Outputs.read
    monkeypatch.setattr(
        Outputs, "read", lambda *given: cleared if "clearing" in given else read(*given)
    )
    found = settle(agreed(("AB", 80), market="RTM"), market="RTM", energy_bids=bid(90, "RTM"))
    assert found["AB"][:2] == ("modified", 70)
    assert "clearing job" in run.exceptions["cleared_awards"]


def test_an_invalid_bid_supports_no_trade(settle, run):
    found = settle(
        agreed(("AB", 100), ("AC", 100)),
        resources=rows("resources", UNIT | {"pmax_mw": 100}),
        energy_bids=bid(200),
        dispatch=schedule(0),
    )
    assert list(found.values()) == [("modified", 0, 0, None)] * 2
    assert "see in bid_checks why it is invalid" in run.exceptions["no_bid"]


@pytest.mark.parametrize(("bidder", "scheduled"), [("PLANT", "UNIT"), ("UNIT", "PLANT")])
def test_a_plants_two_ids_stand_for_each_other(settle, bidder, scheduled):
    found = settle(
        agreed(("AB", 120)),
        resources=rows("resources", UNIT, parent_resource_id="PLANT"),
        energy_bids=bid(90, resource_id=bidder),
        dispatch=schedule(45, resource_id=scheduled),
    )
    assert found == {"AB": ("modified", 90, 45, 4050)}


def test_a_generated_self_schedule_supports_a_real_time_trade(settle):
    found = settle(
        agreed(("AB", 80), market="RTM"),
        market="RTM",
        resources=rows(
            "resources", UNIT, GAS_UNIT | {"resource_id": "FAR", "pnode": "FAR", "pmin_mw": 0}
        ),
        energy_bids=pl.concat([bid(90), bid(90, "RTM", "FAR")]),
        dispatch=pl.concat([schedule(45), schedule(45, 45, 45, 45, run="HASP")]),
        lmps=prices("RTD", NODE=20),
    )
    assert found == {"AB": ("modified", 45, 45, 900)}


def test_what_was_bought_day_ahead_and_not_sold_on_can_be_resold_in_real_time(settle, run):
    day_ahead, lmps = agreed(("AB", 40), ("BC", 10)), prices("RTD", NODE=20)
    resales = agreed(("BD", 50), ("CE", 10), market="RTM")
    # Neither a real-time bid nor a HASP schedule is needed.
    assert settle(day_ahead, resales, market="RTM", lmps=lmps) == {
        "BD": ("modified", 30, 30, 600),
        "CE": ("valid", 10, 10, 200),
    }
    assert run.exceptions == {}
    # A has 50 MW of its bid left, and 5 MW of its schedule.
    found = settle(
        day_ahead,
        agreed(("AB", 60), ("BD", 100), market="RTM"),
        market="RTM",
        energy_bids=pl.concat([bid(90), bid(90, "RTM")]),
        dispatch=pl.concat([schedule(45), schedule(45, 45, 45, 45, run="HASP")]),
        lmps=prices("RTD", NODE=20, HUB=10),
    )
    assert found == {"AB": ("modified", 50, 5, 550), "BD": ("modified", 80, 35, 1150)}


def test_a_trade_of_a_service_has_no_market_and_settles_once(settle):
    spin = {"product": "spinning_reserve", "location": None}
    first, later = {"submitted_at": "2021-07-14T09:00"}, {"submitted_at": "2021-07-15T09:00"}
    submissions = (
        agreed(("AB", 10), **spin, **first),
        agreed(("AB", 25), market="RTM", **spin, **later),
        side("C", "D", 5, "C", market="RTM", **spin, **first),
        side("C", "D", 5, "D", **spin, **later),
    )
    rate = {"interval_start": NOON, "product": "spinning_reserve", "rate_usd_per_mw": 8}
    tables = {"ancillary_user_rates": rows("ancillary_user_rates", rate), "energy_bids": None}
    assert settle(*submissions, market="RTM", **tables) == {"AB": ("valid", 25, 25, 200)}
    assert settle(*submissions, **tables) == {"CD": ("valid", 5, 5, 40)}


def test_a_service_settles_once_although_only_one_market_is_run_again(tmp_path, monkeypatch):
    monkeypatch.setattr(publishing, "validate", lambda _, table: Validation([], table.clear()))

    def spin(mw, market, hour):
        terms = {"product": "spinning_reserve", "location": None, "market": market}
        return agreed(("AB", mw), **terms, submitted_at=f"2021-07-14T{hour}:00")

    def settled(market):
        (result,) = home.run(DAY, market=market, job="trades")
        found = home.show("trades", DAY)["market", "amount_usd"].rows()
        return found, [each.period for each in result.also_ran]

    rate = {"interval_start": NOON, "product": "spinning_reserve", "rate_usd_per_mw": 8}
    home = new_home(
        tmp_path,
        trade_submissions=spin(10, "DAM", 10),
        ancillary_user_rates=rows("ancillary_user_rates", rate),
    )
    assert settled("DAM") == ([("DAM", 80)], [])
    load(home, trade_submissions=spin(25, "RTM", 11))
    assert settled("RTM") == ([("RTM", 200)], [f"{DAY}_DAM"])
    load(home, trade_submissions=spin(30, "DAM", 12))
    assert settled("DAM") == ([("DAM", 240)], [f"{DAY}_RTM"])

    spin(25, "RTM", 11).write_parquet(relabelled := tmp_path / "trade_submissions.parquet")
    home.load(relabelled, replace=True, force=True)
    assert settled("RTM") == ([("RTM", 200)], [f"{DAY}_DAM"])


@pytest.mark.parametrize(
    ("market", "product", "opens", "closes"),
    [
        ("DAM", "energy", "2021-07-08T00:00", "2021-07-14T11:00"),
        ("RTM", "energy", "2021-07-14T00:00", "2021-07-15T11:15"),
        ("DAM", "regulation_up", "2021-07-14T00:00", "2021-07-15T11:15"),
    ],
)
def test_a_submission_counts_only_within_its_trade_period(
    settle, run, market, product, opens, closes
):
    terms = {"market": market, "product": product, "location": "HUB"}
    opens, closes, second = parse_instant(opens), parse_instant(closes), timedelta(seconds=1)
    found = settle(
        agreed(("AB", 1), submitted_at=opens, **terms),
        agreed(("AB", 2), submitted_at=closes + second, **terms),
        agreed(("AC", 3), submitted_at=closes, **terms),
        agreed(("AD", 4), submitted_at=opens - second, **terms),
        side("A", "E", 5, "A", submitted_at=closes, **terms),
        side("A", "E", 5, "E", submitted_at=closes + second, **terms),
        market=market,
        energy_bids=None,
    )
    assert [each[:2] for each in found.values()] == [
        ("valid", 1),
        ("valid", 3),
        *[("rejected", 0)] * 2,
    ]
    assert settle.rows["reason"][3] == "E submitted it only outside the Inter-SC Trade Period"
    assert "outside_trade_period" in run.exceptions


def test_only_coordinators_that_are_authorized_on_the_day_trade_load_uplift(settle, run):
    trades = agreed(*((pair, 1) for pair in ("AB", "AC", "DA", "AE")), product="load_uplift")

    def valid(*listed):
        records = ({"scheduling_coordinator": name} | dates for name, dates in listed)
        table = rows("authorized_coordinators", *records) if listed else None
        found = settle(trades, authorized_coordinators=table, energy_bids=None)
        return [pair for pair, figures in found.items() if figures[0] == "valid"]

    lapsed, not_begun = (
        ("C", {"effective_to": "2021-07-14"}),
        ("D", {"effective_from": "2021-07-16"}),
    )
    assert valid(("A", {}), ("B", {"effective_to": DAY}), lapsed, not_begun) == ["AB"]
    assert valid(lapsed, not_begun) == []
    assert len(valid()) == 4
    assert list(run.exceptions) == ["authorization_unchecked"]


def test_a_third_of_a_megawatt_still_rounds_half_a_cent_up(settle):
    found = settle(
        agreed(("AB", 1), ("AC", 2)), energy_bids=bid(1), lmps=prices(NODE=0.015, HUB=40)
    )
    assert found["AB"][3] == Decimal("0.01")


def cut(sales, **own):
    place = {"interval_start": pl.lit(NOON), "location": pl.lit("NODE")}
    trades = pl.DataFrame(
        [(*pair, mw) for pair, mw in sales.items()], ["seller", "buyer", "mw"], orient="row"
    ).with_columns(exact("mw"), **place)
    supply = pl.DataFrame({"party": list(own), "supply_mw": list(own.values())})
    kept = supported(trades, "mw", supply.with_columns(exact("supply_mw"), **place))
    return {pair: round(mw, 18) for pair, mw in zip(sales, kept, strict=True)}


def test_a_ring_supports_nothing():
    ring = {"BC": 50, "CD": 50, "DB": 50, "DE": 10}
    assert set(cut(ring, A=90).values()) == {0}


def test_going_round_a_ring_makes_no_more_energy():
    assert cut({"AB": 10, "BC": 100, "CB": 100}, A=10) == {"AB": 10, "BC": 10, "CB": 10}


def test_energy_that_is_bought_back_can_be_sold_again():
    sales = {"AB": 50, "BA": 20, "AC": 20}
    assert cut(sales, A=50) == sales
    # A keeps a share s of 120 MW, and B passes back half of 60 s: 120 s = 45 + 30 s.
    found = cut({"AB": 60, "AC": 60, "BA": 40, "BD": 40}, A=45)
    assert found == {"AB": 30, "AC": 30, "BA": 15, "BD": 15}


PAIRS = [seller + buyer for seller in "ABCDE" for buyer in "ABCDE" if seller != buyer]
MW = st.integers(0, 1000).map(lambda tenths: Decimal(tenths) / 10)


@settings(max_examples=120)
@given(st.dictionaries(st.sampled_from(PAIRS), MW, min_size=1), MW, MW, st.randoms())
def test_no_party_sells_more_than_reaches_it_whatever_the_order(sales, a, b, random):
    own, noise = {"A": a, "B": b}, Decimal("1e-15")
    kept = cut(sales, **own)
    assert cut(dict(random.sample(list(sales.items()), len(sales))), **own) == kept

    left, reached = Counter(own), {party for party in own if own[party]}
    for (seller, buyer), mw in kept.items():
        left[seller] -= mw
        left[buyer] += mw
    for _ in PAIRS:
        reached |= {buyer for (seller, buyer), mw in kept.items() if mw and seller in reached}
    assert min(left.values()) > -noise
    for pair, mw in kept.items():
        assert 0 <= mw <= min(sales[pair], a + b + noise)
        assert (mw > 0) == (pair[0] in reached and sales[pair] > 0)
        siblings = (other for other in sales if other[0] == pair[0])
        assert all(abs(mw * sales[other] - kept[other] * sales[pair]) < noise for other in siblings)

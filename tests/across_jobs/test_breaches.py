"""The checks of bids and of conduct see each breach that the tariff names."""

import pytest

from tests.peaker import NOON, PEAKER, Peaker, bid, own
from tests.tables import rows

HOUR = {"market": "DAM", "interval_start": NOON}
SLOW = {"start_up_minutes": 121}
# Each resource's changes to the peaker, its Self-Schedule, its capacity bids and the rule broken.
BIDDERS = {
    "FINE": ({}, 80, [("regulation_down", 30, 5)], None),
    "SPLIT": (
        {},
        50,
        [("spinning_reserve", 30, None), ("spinning_reserve", 30, 5)],
        "above_certified",
    ),
    "LOW": ({}, 55, [("regulation_down", 30, 5)], "no_room_to_regulate"),
    "IDLE": ({}, 0, [("regulation_down", 30, 5)], "no_room_to_regulate"),
    "OVER": ({}, 500, [], "above_pmax"),
    "UNDER": ({}, 20, [], "below_pmin"),
    "HUGE": ({}, 50, [("regulation_up", 101, 5)], "above_pmax"),
    "PUMP": (
        {"technology": "participating_load"},
        50,
        [("regulation_up", 30, 5)],
        "service_not_allowed",
    ),
    "SLOW": (SLOW, None, [("spinning_reserve", 10, None)], "no_self_schedule"),
    "QUICK": ({}, None, [("spinning_reserve", 10, None)], None),
}


def test_each_invalid_bid_has_its_one_row(tmp_path):
    units, schedules, offers = [], [], []
    for name, (changes, mw, capacity, _) in BIDDERS.items():
        who = {"resource_id": name}
        units.append(PEAKER | changes | who)
        schedules += [who | {"self_scheduled_mw": mw}] * (mw is not None)
        offers += [
            who | {"product": a, "capacity_mw": b, "price_usd_per_mw": c} for a, b, c in capacity
        ]
    peaker = Peaker(
        tmp_path,
        resources=rows("resources", *units),
        self_schedules=rows("self_schedules", *schedules, **HOUR),
        capacity_bids=rows("capacity_bids", *offers, **HOUR),
        ancillary_certifications=own(
            "ancillary_certifications",
            resource_id="SPLIT",
            product="spinning_reserve",
            certified_mw=40,
        ),
    )
    expected = sorted((name, each[3]) for name, each in BIDDERS.items() if each[3])
    assert peaker.run("bid_checks")["resource_id", "rule"].rows() == expected


@pytest.mark.parametrize(
    ("price", "lmp", "flags"),
    [(900, 900, [("39.3.1(2)(ii)", 60, 60 * (900 - 38.28))]), (900, 950, []), (42, 42, [])],
)
def test_a_bid_far_above_its_deb_that_sets_the_lmp_is_flagged(tmp_path, price, lmp, flags):
    when = {"market_run": "DAM", "interval_start": NOON}
    peaker = Peaker(
        tmp_path,
        energy_bids=bid(price),
        dispatch=own("dispatch", **when, dispatch_mw=60),
        lmps=rows("lmps", **when, pnode="NODE", lmp_usd_per_mwh=lmp),
    )
    found = peaker.run("conduct_flags")["section", "energy_mwh", "value_usd"].rows()
    assert [(*row[:2], pytest.approx(float(row[2]))) for row in found] == flags

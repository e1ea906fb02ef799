"""Clean Bids of a random market, in which many bids are invalid, short or missing."""

import random
from itertools import pairwise

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from caiso_mpm.contracts import contract
from caiso_mpm.exact import exact
from caiso_mpm.market_time import Period
from tests.jobs.bidding.market import DAY, outcome
from tests.tables import GAS_UNIT, one_unit_market, rows

SERVICES = "regulation_up", "regulation_down", "spinning_reserve", "non_spinning_reserve"
TECHNOLOGIES = ["combined_cycle"] * 5 + ["import", "hydro", "participating_load"]
HOURS = [f"{DAY}T{hour}:00" for hour in (12, 17, 18)]


def random_market(seed, market, units=150):
    dice, records = random.Random(seed), {}

    def add(table, share, **values):
        if dice.random() < share:
            records.setdefault(table, []).append({"resource_id": name} | values)

    for number in range(units):
        name, low = f"U{number}", dice.choice([0, 20, 50.5, 99.99])
        high = 100 if low == 99.99 else dice.choice([100, 180.3])
        unit = {"resource_id": name, "pmin_mw": low, "pmax_mw": high, "fuel": "natural_gas"}
        unit |= {"technology": dice.choice(TECHNOLOGIES), "vom_usd_per_mwh": 2}
        unit |= {"parent_resource_id": f"P{number // 3}" if number < units / 2 else None}
        add("resources", 1, **GAS_UNIT | unit, start_up_minutes=dice.choice([10, 300]))
        if dice.random() < 0.9:
            for step in range(5):
                mw = round(low + (high - low) * step / 4, 4)
                add("operating_points", 1, mw=mw, heat_rate_btu_per_kwh=8000 + 100 * step)
        add("commitment_costs", 0.7, component="minimum_load", cost_usd=4000, basis="proxy")
        add("capacity_contracts", 0.5, month=DAY[:7], ra_mw=dice.choice([30, 90, 200]))
        add("bid_exemptions", 0.1, exemption="use_limited")
        add("outages", 0.2, outage_id="A", effective_from=HOURS[1], available_mw=dice.randrange(99))
        for product in SERVICES:
            add("ancillary_certifications", 0.5, product=product, certified_mw=dice.randrange(70))
        for hour in HOURS:
            when = {"market": market, "interval_start": hour}
            levels = [round(dice.uniform(low - 2, high + 2), 3) for _ in range(13)]
            add("dispatch", 0.5, market_run="DAM", interval_start=hour, dispatch_mw=levels[0])
            add("self_schedules", 0.3, **when, self_scheduled_mw=dice.choice([0, *levels]))
            price = dice.uniform(0, 60)
            for start, end in pairwise(
                sorted(set(levels[: dice.choice([0, 0, 2, 3, 10, 11, 12])]))
            ):
                price += dice.uniform(-0.1, 5)
                segment = {"from_mw": start, "to_mw": end, "price_usd_per_mwh": round(price, 4)}
                add("energy_bids", 1, **when, **segment)
            for product in (*SERVICES, "ruc"):
                mw = {"product": product, "capacity_mw": dice.randrange(450) / 10}
                add("capacity_bids", 0.25, **when, **mw, price_usd_per_mw=dice.randrange(270))
                add("capacity_bids", 0.1 * (product != "ruc"), **when, **mw)
                add("day_ahead_awards", 0.1, interval_start=hour, product=product, award_mw=12.5)
    costs = contract("commitment_costs").conform(pl.DataFrame(records.pop("commitment_costs")))
    tables = {table: rows(table, *each) for table, each in records.items()}
    return one_unit_market() | tables | {"commitment_costs": costs}


def resubmitted(clean, market):
    """The three tables of a coordinator that submits these Clean Bids."""
    price, is_energy = pl.col("price_usd_per_mwh"), pl.col("product") == "energy"
    clean = clean.with_columns(
        market=pl.lit(market),
        self_scheduled_mw="to_mw",
        capacity_mw=exact("to_mw") - exact("from_mw"),
        price_usd_per_mw=price,
    )
    kinds = {
        "energy_bids": is_energy & price.is_not_null(),
        "self_schedules": is_energy & price.is_null(),
        "capacity_bids": ~is_energy,
    }
    return {table: contract(table).conform(clean.filter(kind)) for table, kind in kinds.items()}


@pytest.mark.parametrize("market", ["DAM", "RTM"])
@pytest.mark.parametrize("seed", range(2))
def test_clean_bids_pass_the_checks_and_do_not_change_when_cleaned_again(seed, market):
    tables, period = random_market(seed, market), Period.parse(f"{DAY}_{market}")
    assert outcome("bid_checks", period, tables).rows["rule"].n_unique() >= 10
    clean = outcome("clean_bids", period, tables).rows
    assert set(clean["status"]) == {"valid", "modified", "generated"}

    shuffled = {
        name: each.sample(fraction=1, shuffle=True, seed=1) for name, each in tables.items()
    }
    assert_frame_equal(outcome("clean_bids", period, shuffled).rows, clean, check_exact=True)

    tables |= resubmitted(clean, market)
    assert outcome("bid_checks", period, tables).rows.rows() == []
    again = outcome("clean_bids", period, tables).rows
    labels = "status", "section"
    assert_frame_equal(again.drop(labels), clean.drop(labels), check_exact=True)

"""The questions price many days in one pass, and must agree with the run of each single day."""

from datetime import date

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from caiso_mpm.definitions.deb_options import OPTIONS
from caiso_mpm.market_time import MARKETS, days_between
from tests.peaker import PEAKER, Peaker, own
from tests.tables import computed, rows

DAY = "2021-07-15"
KEY = ["trading_day", "market", "resource_id", "time_of_use", "segment"]


def assert_elected_are(found, bids):
    columns = [*KEY, "from_mw", "to_mw", "price_usd_per_mwh"]
    elected = found.rows.filter("is_elected").select(columns).sort(KEY)
    assert_frame_equal(elected, bids.select(columns).sort(KEY), check_dtypes=False)


def test_the_elected_option_of_every_unit_of_the_demo_is_its_published_bid(demo):
    found = demo.options("2021-07-14", DAY)
    assert_elected_are(found, demo.show("default_energy_bids", "2021-07-14", to=DAY))
    assert set(found.rows["option"]) == set(OPTIONS) - {"rmr_proxy"}
    closed = found.rows.filter(pl.col("resource_id").is_in(["VALLEY_CC1", "COAST_ST1"]))
    assert set(closed["option"]) == {"variable_cost"}


def test_headroom_allows_what_the_demo_published(demo):
    found = demo.headroom(DAY).rows
    bids = demo.show("default_energy_bids", DAY).sort(KEY)
    energy = found.filter(component="energy").sort(KEY)
    assert energy["allowed_usd"].to_list() == bids["price_usd_per_mwh"].to_list()
    costs = demo.show("commitment_costs", DAY).filter(pl.col("basis") != "no_data")
    allowed = costs.select(
        "market", "resource_id", "component", pl.coalesce("bid_cap_usd", "cost_usd")
    )
    own = found.filter(pl.col("component") != "energy")
    assert sorted(own["market", "resource_id", "component", "allowed_usd"].rows()) == sorted(
        allowed.rows()
    )

    dam = bids.filter(option="hydro", market="DAM").row(0, named=True)
    unmultiplied = max(
        dam[f"hydro_{name}_usd_per_mwh"] / multiplier
        for name, multiplier in (("gas_floor", 1.1), ("short_term", 1.4), ("long_term", 1.1))
    )
    cost = energy.filter(resource_id=dam["resource_id"], market="DAM")["own_cost_usd"][0]
    assert float(cost) == pytest.approx(unmultiplied, abs=0.005)


def test_a_range_follows_each_change_within_it(tmp_path):
    """The VOM, a parameter, an agreed bid, the month and the status change on different days."""
    first, last = date(2021, 6, 27), date(2021, 7, 3)
    ranked = PEAKER | {"deb_ranking": "lmp>negotiated", "status_changed_on": "2021-04-04"}
    hours = [f"2021-06-{day}T{hour}:00" for day in range(17, 27) for hour in range(10, 16)]
    home = Peaker(
        tmp_path,
        resources=rows(
            "resources", {}, {"effective_from": "2021-06-28", "vom_usd_per_mwh": 9}, **ranked
        ),
        posted_gas_prices=rows(
            "posted_gas_prices",
            *({"trading_day": f"2021-06-{n}", "price_usd_per_mmbtu": n / 7} for n in range(25, 31)),
            fuel_region="REGION",
        ),
        agreed_bids=own(
            "agreed_bids",
            kind="negotiated",
            effective_from="2021-06-30",
            effective_to="2021-07-01",
            from_mw=50,
            to_mw=100,
            price_usd_per_mwh=70,
        ),
        dispatch=own(
            "dispatch",
            *({"interval_start": each} for each in hours),
            market_run="DAM",
            dispatch_mw=90,
        ),
        lmps=rows(
            "lmps",
            *({"interval_start": each, "lmp_usd_per_mwh": 99 - n} for n, each in enumerate(hours)),
            market_run="DAM",
            pnode="NODE",
        ),
    ).home
    overrides = "variable_cost.multiplier: {2021-06-29: 1.2}\n"
    (home.path / "parameters.yaml").write_text(overrides)
    bids = pl.concat(
        computed(home, "reference_levels", f"{day}_DAM", overrides)["default_energy_bids"]
        for day in days_between(first, last)
    )
    assert set(bids["option"]) == {"variable_cost", "negotiated", "lmp"}
    assert_elected_are(home.options(first, last, market="DAM"), bids)


@pytest.mark.parametrize("market", MARKETS)
def test_each_day_of_a_range_has_its_own_window_of_lmps(demo, market):
    alone = demo.options("2021-07-03", resource="VALLEY_CT1", market=market).rows
    found = demo.options("2021-06-29", DAY, resource="VALLEY_CT1", market=market)
    assert_frame_equal(found.rows.filter(trading_day=date(2021, 7, 3)), alone)
    bids = demo.show("default_energy_bids", DAY, resource="VALLEY_CT1", market=market)
    last = found.rows.filter("is_elected", trading_day=date(2021, 7, 15)).sort(KEY)
    assert last["price_usd_per_mwh"].to_list() == bids.sort(KEY)["price_usd_per_mwh"].to_list()


def test_the_demo_has_a_unit_with_something_to_read_in_each_answer(demo):
    asked = {"day": "2021-07-01", "to": DAY, "resource": "COAST_CT4"}
    assert "under lmp" in demo.options(**asked).sentence
    assert set(demo.headroom(**asked).rows["request"]) == {"not_needed", "automated", "manual"}
    assert (demo.impact(**asked).summary["below_cost_usd"] > 100).all()

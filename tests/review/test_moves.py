from decimal import Decimal

import polars as pl
import pytest

from caiso_mpm.market_time import Period
from caiso_mpm.review.changes import changed_rows
from caiso_mpm.review.moves import BIDS, MOVE, PARTS
from tests.review.story import curve, gas
from tests.tables import GAS_UNIT, computed, load, new_home, one_unit_market, rows

DAY = Period.parse("2020-06-02_DAM")
UNIT = GAS_UNIT | {"has_ghg_obligation": True, "ghg_rate_t_per_mmbtu": 0.05}


def allowance(price):
    return rows("posted_ghg_prices", trading_day="2020-05-31", price_usd_per_tonne=price)


def bids(home, overrides=""):
    return computed(home, "reference_levels", str(DAY), overrides)[BIDS]


def split(before, after):
    row = changed_rows(BIDS, before, after, (DAY, DAY)).row(0, named=True)
    assert sum(row[part] for part in PARTS) == row[MOVE]
    assert row[MOVE] == row["price_usd_per_mwh_after"] - row["price_usd_per_mwh_before"]
    return {part.removesuffix("_usd_per_mwh"): float(row[part]) for part in PARTS if row[part]}


@pytest.fixture(scope="module")
def start(tmp_path_factory):
    """1.1 x (8 x 4 + 8 x 0.05 x 20 + 0.4 + 2.8) = $47.52."""
    market = one_unit_market(**UNIT) | {"posted_ghg_prices": allowance(20)}
    return bids(new_home(tmp_path_factory.mktemp("moves"), **market))


def test_prices_move_first_then_the_heat_rate_then_the_multiplier(start, tmp_path):
    market = one_unit_market(**UNIT, vom_usd_per_mwh=3.8) | {
        "posted_gas_prices": gas("2020-05-31", 5),
        "posted_ghg_prices": allowance(30),
        "operating_points": curve("UNIT", {50: 9000, 100: 9000}),
    }
    after = bids(new_home(tmp_path, **market), "variable_cost.multiplier: 1.2")

    assert split(start, after) == {
        "gas": 8.8,  # 1.1 x 8 x (5 - 4)
        "ghg": 4.4,  # 1.1 x 8 x 0.05 x (30 - 20)
        "heat_rate": 7.15,  # 1.1 x (9 - 8) x (5 + 0.05 x 30)
        "vom": 1.1,
        "multiplier": 6.27,  # 0.1 x (45 + 13.5 + 0.4 + 3.8)
    }


def test_another_option_takes_the_whole_move(start, tmp_path):
    market = one_unit_market(deb_ranking="negotiated")
    home = new_home(tmp_path, **market)
    agreed = {"kind": "negotiated", "from_mw": 50, "to_mw": 100, "price_usd_per_mwh": 60}
    load(home, agreed_bids=rows("agreed_bids", agreed, resource_id="UNIT"))

    assert split(start, bids(home)) == {"option": 12.48}


def test_gaining_the_bid_adder_is_no_change_of_option(start):
    after = start.with_columns(
        option=pl.lit("frequently_mitigated"),
        bid_adder_usd_per_mwh=24.0,
        price_usd_per_mwh=pl.lit(Decimal("71.52")),
    )

    assert split(start, after) == {"adder": 24}


def test_a_gas_price_of_zero_is_a_price_like_any_other(start, tmp_path):
    market = one_unit_market(**UNIT) | {
        "posted_gas_prices": gas("2020-05-31", 0),
        "posted_ghg_prices": allowance(20),
        "operating_points": curve("UNIT", {50: 9000, 100: 9000}),
    }

    assert split(bids(new_home(tmp_path, **market)), start) == {"gas": 39.6, "heat_rate": -5.5}


def test_rounding_takes_no_more_than_two_cents_of_any_move_in_the_sample(demo):
    moved = demo.diff("2021-07-14", "2021-07-15").tables[BIDS]

    assert moved.height > 500
    assert (moved.select(pl.sum_horizontal(PARTS)).to_series() == moved[MOVE]).all()
    assert moved["rounding_usd_per_mwh"].abs().max() <= Decimal("0.02")

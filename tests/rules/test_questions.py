"""The arithmetic of a generator's questions at its edges, without a home."""

from datetime import date, timedelta
from decimal import Decimal

import polars as pl
import pytest

from caiso_mpm.definitions.bids import Bids
from caiso_mpm.exact import exact
from caiso_mpm.market_time import days_between, interval_starts
from caiso_mpm.rules.default_energy_bids.choice import published_bids, ranking
from caiso_mpm.rules.default_energy_bids.curves import incremental_curves
from caiso_mpm.rules.default_energy_bids.variable_cost import CostPrices, variable_cost
from caiso_mpm.rules.price_indices.daily import GAS, KNOWN, gas_prices_by_day
from caiso_mpm.rules.questions.headroom import (
    BREAK_EVEN,
    energy_headroom,
    raised_gas,
    with_transport,
)
from caiso_mpm.rules.questions.impact import impact
from caiso_mpm.rules.questions.own_cost import own_costs
from tests.peaker import market, own, unit
from tests.tables import none, parameters, rows

PARAMETERS = parameters("2021-07-15")
FRIDAY, TUESDAY = date(2021, 7, 16), date(2021, 7, 20)
REGIONS = rows("fuel_regions", fuel_region="REGION", hub="HUB", transport_usd_per_mmbtu=0.5)


def raised(quotes, posted, days):
    """The real-time threshold's gas price on some trading days, long after them."""
    lag = timedelta(days=1)
    gas = gas_prices_by_day(REGIONS, quotes, posted, [day - lag for day in days], PARAMETERS)
    gas = gas.with_columns(trading_day=pl.col(KNOWN) + lag)
    found = raised_gas(
        with_transport(gas, REGIONS, quotes), days, "RTM", date(2022, 1, 1), PARAMETERS
    )
    return [float(each) for each in found.sort("trading_day")[GAS]]


@pytest.mark.parametrize("posted_days", [5, 1])
def test_a_posted_price_has_the_wider_margin_after_a_day_without_trading(posted_days):
    days = days_between(FRIDAY, TUESDAY)
    posted = rows(
        "posted_gas_prices",
        *({"trading_day": str(day)} for day in days[:posted_days]),
        fuel_region="REGION",
        price_usd_per_mmbtu=4,
    )
    # Sunday and Monday are calculated on Saturday and Sunday, when the ISO repeats Friday's index.
    assert raised(none("gas_quotes"), posted, days) == [4.4, 4.4, 5, 5, 4.4]


def test_transport_is_not_raised_when_a_posted_price_stands_in_for_the_vendors_at_a_weekend():
    vendors, sunday = ({"vendor": "ICE"}, {"vendor": "NGI"}), date(2021, 7, 18)
    quotes = rows(
        "gas_quotes", *vendors, published_on=str(FRIDAY), hub="HUB", price_usd_per_mmbtu=4
    )
    posted = rows(
        "posted_gas_prices", trading_day=str(sunday), fuel_region="REGION", price_usd_per_mmbtu=4.5
    )
    assert raised(quotes, posted, [sunday]) == [4 * 1.25 + 0.5]


def test_a_negative_index_is_raised_towards_zero():
    vendors = {"vendor": "ICE"}, {"vendor": "NGI"}
    quotes = rows(
        "gas_quotes", *vendors, published_on="2021-07-15", hub="HUB", price_usd_per_mmbtu=-2
    )
    assert raised(quotes, none("posted_gas_prices"), [FRIDAY]) == [-1.3]


def priced_at(gas):
    """The peaker's bid and own cost, at 10 MMBtu/MWh up to 80 MW and 12 above."""
    points = ((50, 10_000), (80, 10_000), (100, 10_400))
    points = own("operating_points", *({"mw": mw, "heat_rate_btu_per_kwh": r} for mw, r in points))
    curves = incremental_curves(unit(), points, PARAMETERS)
    prices = CostPrices(
        pl.DataFrame({"fuel_region": "REGION", GAS: float(gas)}),
        none("posted_ghg_prices").drop("trading_day"),
        market()["grid_charges"],
    )
    offer = variable_cost(unit(), curves, prices, PARAMETERS)
    ranked = ranking(unit(), points, FRIDAY, PARAMETERS)
    costs = own_costs({"variable_cost": offer}, ranked, curves, PARAMETERS)
    return published_bids(offer.segments).filter(time_of_use="on_peak"), costs


def test_at_a_negative_gas_price_the_most_frugal_segment_sets_the_fuel_and_the_break_even():
    # The DEB is 1.1 x (10 x -2 + 4.80) on both segments, and the multiplier takes it below cost.
    debs, costs = priced_at(-2)
    found = energy_headroom(debs, None, costs).sort("segment")
    assert found["allowed_usd", "own_cost_usd", "headroom_usd", BREAK_EVEN].rows() == 2 * [
        (Decimal("-16.72"), Decimal("-15.2"), Decimal("-1.52"), -2.152)
    ]
    at_break_even = energy_headroom(debs, None, priced_at(-2.152)[1])
    assert at_break_even["headroom_usd"].to_list() == [0, 0]


def test_a_battery_is_forced_only_above_zero_and_the_two_hours_of_the_clock_change_stay_apart():
    day = date(2021, 11, 7)
    hours = interval_starts(day, day)[1:4]
    at = pl.DataFrame({"interval_start": hours, "resource_id": "CT", "trading_day": day})
    energy = at.with_columns(
        from_mw=-100.0, to_mw=100.0, price_usd_per_mwh=pl.Series([90.0, 70, 90])
    )
    intervals = at.with_columns(
        hour="interval_start",
        market_run=pl.lit("FMM"),
        dispatch_mw=pl.Series([40.0, 40, -40]),
        lmp=exact(-10),
    )
    costs = at.head(1).with_columns(from_mw=-100.0, to_mw=100.0, own_cost=exact(30))
    found = impact(intervals, Bids(energy, none("self_schedules"), none("capacity_bids")), costs)
    # 40 MW for a quarter of an hour, $100 and then $80 below its bid, and $40 below its cost.
    assert found.sort("hour")["forced_mwh", "below_bid_usd", "below_cost_usd"].rows() == [
        (10, 1000, 400),
        (10, 800, 400),
        (0, 0, 0),
    ]

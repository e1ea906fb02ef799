from decimal import Decimal

import polars as pl
import pytest

from caiso_mpm.errors import InputError
from tests.tables import GAS_UNIT, rows

DAY = "2020-07-15_DAM"
START = {"down_time_minutes": 0, "start_up_minutes": 600, "fuel_mmbtu": 1083, "auxiliary_mwh": 20}
UNIT = GAS_UNIT | {"pmin_mw": 20, "vom_usd_per_mwh": 4, "has_ghg_obligation": True}


def futures(*quotes):
    records = [
        {"published_on": day, "hub": hub, "price_usd_per_mmbtu": price}
        | {"product": "futures" if hub == "Henry Hub" else "basis"}
        for day, hub, price in quotes
    ]
    return rows("gas_futures", *records, delivery_month="2020-07")


def ghg(*prices):
    records = [{"trading_day": day, "price_usd_per_tonne": price} for day, price in prices]
    return rows("posted_ghg_prices", *records)


def gas(price, day="2020-07-14"):
    return rows(
        "posted_gas_prices", trading_day=day, fuel_region="REGION", price_usd_per_mmbtu=price
    )


def steps(*records, resource_id="UNIT"):
    return rows("start_up_steps", *records, resource_id=resource_id)


def registered(*records, since="2020-07-01"):
    costs = [{"component": component, "cost_usd": usd} for component, usd in records]
    return rows("registered_costs", *costs, resource_id="UNIT", effective_from=since)


def market(**tables):
    """Gas at $8.50, an allowance at $15.34 and a GMC of $0.50, both daily and projected."""
    return {
        "resources": rows("resources", UNIT),
        "operating_points": rows(
            "operating_points", resource_id="UNIT", mw=20, heat_rate_btu_per_kwh=14000
        ),
        "start_up_steps": steps(START),
        "maintenance_adders": rows(
            "maintenance_adders",
            {"component": "start_up", "adder_usd": 800.98},
            {"component": "minimum_load", "adder_usd": 105.19},
            resource_id="UNIT",
        ),
        "posted_gas_prices": gas(8.5),
        "posted_ghg_prices": ghg(
            *((day, 15.34) for day in ("2020-06-02", "2020-06-21", "2020-07-14"))
        ),
        "grid_charges": rows(
            "grid_charges",
            {"area": "CISO", "system_operations_usd_per_mwh": 0.35},
            {"area": "EIM", "system_operations_usd_per_mwh": 0.05},
            market_services_usd_per_mwh=0.15,
            bid_segment_fee_usd=0.005,
        ),
    } | tables


def projected(**tables):
    quotes = futures(("2020-06-21", "Henry Hub", 7), ("2020-06-21", "Malin", 1))
    region = rows("fuel_regions", fuel_region="REGION", hub="malin", transport_usd_per_mmbtu=0.5)
    return market(**{"gas_futures": quotes, "fuel_regions": region} | tables)


def by_component(found, *columns):
    return {row[0]: tuple(map(str, row[1:])) for row in found.select("component", *columns).rows()}


def test_the_proxy_costs_of_the_worked_example(run):
    assert by_component(run("commitment_costs", DAY, market()), "cost_usd", "basis") == {
        "start_up": ("12639.72", "proxy"),
        "minimum_load": ("2803.54", "proxy"),
    }
    assert not run.exceptions


def test_a_cap_is_150_percent_of_the_unrounded_projected_cost(run):
    caps = run("registered_cost_caps", "2020-07", projected())
    assert by_component(caps, "projected_proxy_usd", "cap_usd") == {
        "start_up": ("12639.72", "18959.58"),
        "minimum_load": ("2803.54", "4205.32"),
    }
    assert not run.exceptions


def test_projected_prices_average_days_1_to_21_of_gas_and_1_to_20_of_allowances(run):
    quotes = futures(
        *((day, "Henry Hub", 99) for day in ("2020-05-31", "2020-06-22")),
        ("2020-06-01", "Henry Hub", 2),
        ("2020-06-21", "Henry Hub", 3),
        ("2020-06-10", "Malin", -0.25),
    )
    # A price posted for a trading day was calculated the day before.
    allowances = ghg(("2020-06-01", 99), ("2020-06-02", 10), ("2020-06-21", 30), ("2020-06-22", 99))
    caps = run(
        "registered_cost_caps",
        "2020-07",
        projected(gas_futures=quotes, posted_ghg_prices=allowances),
    )
    assert caps["gas_price_usd_per_mmbtu", "ghg_price_usd_per_tonne"].row(0) == (2.75, 11)


def test_caps_are_provisional_until_the_futures_reach_the_21st(run):
    quotes = futures(("2020-06-19", "Henry Hub", 7), ("2020-06-19", "Malin", 1))
    caps = run("registered_cost_caps", "2020-07", projected(gas_futures=quotes))
    assert caps["is_provisional"].to_list() == [True, True]
    assert "gas_futures do not reach 2020-06-21" in run.exceptions["provisional"]


def test_a_hub_without_basis_gives_no_cap(run):
    quotes = futures(("2020-06-21", "Henry Hub", 7))
    assert run("registered_cost_caps", "2020-07", projected(gas_futures=quotes)).is_empty()
    assert "REGION has no projected gas price" in run.exceptions["uncapped"]


def test_a_registered_value_is_in_force_up_to_its_cap(run):
    costs = registered(("start_up", 18959.59), ("minimum_load", 2000))
    found = run("commitment_costs", DAY, projected(registered_costs=costs))
    assert by_component(found, "cost_usd", "basis") == {
        "start_up": ("18959.58", "capped"),
        "minimum_load": ("2000.00", "registered"),
    }
    assert run.exceptions.keys() == {"registered_above_cap", "proxy_above_registered"}


def test_a_later_months_cap_does_not_move_a_value_registered_earlier(run):
    may = futures(("2020-04-21", "Henry Hub", 40), ("2020-04-21", "Malin", 1))
    quotes = pl.concat(
        [projected()["gas_futures"], may.with_columns(delivery_month=pl.lit("2020-05"))]
    )
    tables = projected(
        gas_futures=quotes,
        posted_ghg_prices=ghg(*((day, 15.34) for day in ("2020-04-02", "2020-07-14"))),
        registered_costs=registered(("start_up", 50000), since="2020-05-01"),
    )
    assert by_component(run("commitment_costs", DAY, tables), "cost_usd", "basis") == {
        "start_up": ("50000.00", "registered"),
        "minimum_load": ("2803.54", "proxy"),
    }
    assert "omit minimum load" in run.exceptions["not_registered"]


def test_without_a_cap_a_registered_value_stands_only_within_150_percent_of_the_proxy_cost(run):
    costs = registered(("start_up", 18959.59), ("minimum_load", 4205), since="2020-05-01")
    found = run("commitment_costs", DAY, market(registered_costs=costs))
    assert by_component(found, "cost_usd", "basis") == {"minimum_load": ("4205.00", "registered")}
    assert "mpm run 2020-05-01 --job registered_cost_caps" in run.exceptions["registered_unchecked"]
    assert run.errors == {"registered_without_cap"}


def test_steps_follow_down_time_and_one_that_is_no_dearer_is_reported(run):
    three = steps(
        START | {"down_time_minutes": 900, "fuel_mmbtu": 1183},
        START,
        START | {"down_time_minutes": 240, "fuel_mmbtu": 1183},
    )
    own_price = rows("commitment_terms", resource_id="UNIT", auxiliary_power_usd_per_mwh=35)
    found = run("commitment_costs", DAY, market(start_up_steps=three, commitment_terms=own_price))
    assert found.filter(component="start_up")["down_time_minutes", "cost_usd"].rows() == [
        (0, Decimal("11639.72")),
        (240, Decimal("12571.28")),
        (900, Decimal("12571.28")),
    ]
    assert run.exceptions["start_up_cost_not_rising"].startswith("Its start-up step 3 costs")


@pytest.mark.parametrize(
    ("minutes", "cause"), [((60,), "must be 0"), ((0, 1, 2, 3), "at most three")]
)
def test_a_malformed_staircase_is_refused(minutes, cause):
    with pytest.raises(InputError, match=cause):
        steps(*(START | {"down_time_minutes": each} for each in minutes))


def test_a_unit_without_data_has_the_tariffs_zero_but_no_proxy_cost(run):
    others = rows("resources", UNIT, UNIT | {"resource_id": "SUN", "technology": "solar"})
    tables = market(resources=others, start_up_steps=steps(START, resource_id="ELSEWHERE"))
    found = run("commitment_costs", DAY, tables).filter(component="start_up")
    assert found["resource_id", "cost_usd", "proxy_usd", "basis"].rows() == [
        ("UNIT", 0, None, "no_data")
    ]
    assert "no start_up_steps" in run.exceptions["no_cost_data"]


def test_a_missing_gas_price_is_an_error_and_never_a_zero(run):
    tables = market(posted_gas_prices=gas(8.5, "2020-07-16"))
    assert run("commitment_costs", DAY, tables).is_empty()
    assert "REGION has no gas price" in run.exceptions["uncosted"]


def test_a_negative_gas_price_takes_a_cost_no_lower_than_zero(run):
    found = run("commitment_costs", DAY, market(posted_gas_prices=gas(-9)))
    assert found["cost_usd"].to_list() == [0, 0]


def test_a_unit_that_burns_no_gas_is_costed_from_its_own_figures(run):
    unit = UNIT | {"technology": "biomass", "vom_usd_per_mwh": None, "ghg_cost_usd_per_mwh": 2}
    start = {"down_time_minutes": 0, "fuel_cost_usd": 500, "ghg_cost_usd": 40}
    tables = market(
        resources=rows("resources", unit | {"start_up_minutes": 120}),
        operating_points=rows(
            "operating_points", resource_id="UNIT", mw=20, average_cost_usd_per_mwh=30
        ),
        start_up_steps=steps(start),
    )
    assert by_component(run("commitment_costs", DAY, tables), "cost_usd") == {
        "start_up": ("1350.98",),  # 500 + 40 + 10 MW x 2 h x 0.50 + 800.98
        "minimum_load": ("855.19",),  # 20 x (30 + 2 + 0.50 + 5) + 105.19
    }


@pytest.mark.parametrize(("baa", "cost"), [("CISO", "900.00"), ("PACW", "1305.00")])
def test_a_move_up_costs_the_difference_of_two_starts_times_an_eim_multiplier(run, baa, cost):
    stage = GAS_UNIT | {"parent_resource_id": "PLANT", "baa": baa, "start_up_minutes": 60}
    moves = [("ONE", "TWO"), ("TWO", "ONE"), ("ONE", "TYPO")]
    tables = market(
        resources=rows(
            "resources",
            stage | {"resource_id": "ONE"},
            stage | {"resource_id": "TWO", "pmin_mw": 250, "pmax_mw": 300},
        ),
        operating_points=rows(
            "operating_points",
            {"resource_id": "ONE", "mw": 50},
            {"resource_id": "TWO", "mw": 250},
            heat_rate_btu_per_kwh=8000,
        ),
        start_up_steps=pl.concat(
            steps({"down_time_minutes": 0, "fuel_mmbtu": mmbtu}, resource_id=name)
            for name, mmbtu in (("ONE", 100), ("TWO", 200))
        ),
        transitions=rows(
            "transitions",
            *({"from_resource_id": left, "resource_id": entered} for left, entered in moves),
            multiplier=1.5,
        ),
    )
    # 100 MMBtu more, and the area's GMC on 100 MWh more.
    found = run("commitment_costs", DAY, tables).filter(component="transition")
    assert dict(found["resource_id", "cost_usd"].rows()) == {"ONE": 0, "TWO": Decimal(cost)}
    assert "ONE and TYPO are not configurations" in run.exceptions["uncosted"]


def duct_fired(**tables):
    stage = UNIT | {"parent_resource_id": "PLANT", "vom_usd_per_mwh": 3.1}
    return market(
        resources=rows(
            "resources",
            stage | {"resource_id": "BASE", "pmin_mw": 300, "pmax_mw": 500},
            stage | {"resource_id": "DUCT", "pmin_mw": 500, "pmax_mw": 560},
        ),
        operating_points=rows(
            "operating_points",
            {"resource_id": "BASE", "mw": 300, "heat_rate_btu_per_kwh": 7600},
            {"resource_id": "DUCT", "mw": 500, "heat_rate_btu_per_kwh": 6980},
        ),
        start_up_steps=steps(START, resource_id="BASE"),
        transitions=rows(
            "transitions",
            {"from_resource_id": "BASE", "resource_id": "DUCT"},
            {"from_resource_id": "DUCT", "resource_id": "BASE"},
        ),
        posted_gas_prices=gas(4.49),
        posted_ghg_prices=ghg(("2020-07-14", 27.3)),
        grid_charges=rows(
            "grid_charges",
            area="CISO",
            market_services_usd_per_mwh=0.15,
            system_operations_usd_per_mwh=0.2,
            bid_segment_fee_usd=0.005,
        ),
        **tables,
    )


def test_a_configuration_that_cannot_start_from_off_still_has_a_minimum_load_cost(run):
    terms = rows("commitment_terms", resource_id="DUCT", can_start=False)
    found = run("commitment_costs", DAY, duct_fired(commitment_terms=terms))
    # 3,490 MMBtu x (4.49 + 0.053165 x 27.30) + 500 MWh x (0.35 + 3.10)
    assert by_component(found.filter(resource_id="DUCT"), "cost_usd", "basis") == {
        "minimum_load": ("22460.50", "proxy"),
        "transition": ("0.00", "no_data"),
    }
    assert run.exceptions == {
        "no_cost_data": "Its cost of a transition from BASE is zero (30.4(1)), because it has no "
        "start_up_steps. Load the missing data."
    }


def test_one_configurations_missing_data_says_nothing_of_anothers(run):
    found = run("commitment_costs", DAY, duct_fired())
    assert set(found["resource_id", "basis"].rows()) == {("BASE", "proxy"), ("DUCT", "no_data")}
    assert found.filter(component="transition")["cost_usd"].to_list() == [0, 0]
    assert run.exceptions["no_cost_data"].startswith("Its commitment costs are zero")


def test_the_bid_cap_is_125_percent_of_the_proxy_cost_from_the_last_day_of_2014(run):
    def caps(day, **tables):
        prices = {"posted_gas_prices": gas(8.5, "2014-12-01")}
        prices["posted_ghg_prices"] = ghg(("2014-12-01", 15.34))
        costs = run("commitment_costs", f"{day}_DAM", market(**prices, **tables))
        return costs.filter(component="start_up")["proxy_usd", "bid_cap_usd"].row(0)

    proxy, cap = caps("2014-12-31")
    assert (str(proxy), str(cap)) == ("12639.72", "15799.65")
    assert caps("2014-12-30") == (proxy, None)
    elected = registered(("start_up", 13000), since="2014-12-01")
    assert caps("2014-12-31", registered_costs=elected) == (proxy, None)

from datetime import date
from decimal import Decimal

import numpy as np
import polars as pl
import pytest

from caiso_mpm.contracts import contract
from caiso_mpm.jobs.opportunity_costs.solving import Solver
from caiso_mpm.market_time import interval_starts
from caiso_mpm.rules.opportunity_costs.plant import UnsolvedError
from tests.tables import GAS_UNIT, computed, load, new_home, one_unit_market, rows

JOB, MONTH, DAY = "opportunity_costs", "2020-12", "2020-12-02_DAM"
UNIT = GAS_UNIT | {"start_up_minutes": 0}


def limits(*records, resource_id="UNIT"):
    named = [
        dict(zip(("limit_type", "limit_period", "amount"), each, strict=True)) for each in records
    ]
    return rows("use_limits", *named, resource_id=resource_id, cause="environmental")


def forecast(*spikes):
    """December at -$100, but for one hour of each of its first days at these prices."""
    starts = interval_starts(date(2020, 12, 1), date(2020, 12, 31))
    lmp = np.full(len(starts), -100.0)
    lmp[12::24][: len(spikes)] = spikes
    hours = starts.to_frame().with_columns(pnode=pl.lit("NODE"), lmp_usd_per_mwh=lmp)
    return contract("price_forecasts").conform(hours)


def market(**tables):
    """100 MW at $35.20 and $400 a start. Ten runs of an hour would earn 1,000, 900, ... 100."""
    return (
        one_unit_market(start_up_minutes=0)
        | {
            "start_up_steps": rows(
                "start_up_steps", resource_id="UNIT", down_time_minutes=0, fuel_mmbtu=100
            ),
            "fuel_regions": rows(
                "fuel_regions", fuel_region="REGION", hub="Henry Hub", transport_usd_per_mmbtu=1
            ),
            "gas_futures": rows(
                "gas_futures",
                {"published_on": "2020-11-20", "price_usd_per_mmbtu": 9},
                {"published_on": "2020-11-29", "price_usd_per_mmbtu": 3},
                {"published_on": "2020-11-30", "price_usd_per_mmbtu": 9},
                hub="Henry Hub",
                product="futures",
                delivery_month=MONTH,
            ),
            "use_limits": limits(("starts", "monthly", 10)),
            "price_forecasts": forecast(*(round(39.2 + n, 1) for n in range(10, 0, -1))),
        }
        | tables
    )


def adders(found):
    return {kind: str(usd) for kind, usd in found["limit_type", "adder_usd"].rows()}


def start_up(costs):
    starts = costs.filter(component="start_up")
    return starts["proxy_usd", "opportunity_cost_usd", "cost_usd"].row(0)


def test_with_ten_starts_left_and_runs_worth_1000_down_to_100_a_start_costs_200(run):
    found = run(JOB, MONTH, market())
    shown = "adder_usd", "profit_usd", "reduced_profit_usd", "remaining", "allowed", "method"
    assert found.select(shown).rows() == [(200, 5400, 5200, 10, 9, "dynamic_programme")]
    assert not run.exceptions
    assert start_up(run("commitment_costs", DAY, market())) == (400, 200, 600)


def test_only_the_limit_that_binds_has_a_cost_and_run_hours_add_to_minimum_load(run):
    both = limits(("starts", "monthly", 10), ("run_hours", "monthly", 5))
    found = run(JOB, MONTH, market(use_limits=both))
    assert adders(found) == {"run_hours": "700.00", "starts": "0.00"}
    costs = run("commitment_costs", DAY, market(use_limits=both))
    assert dict(costs["component", "cost_usd"].rows()) == {"minimum_load": 2460, "start_up": 400}


def test_the_energy_adder_enters_the_deb_outside_the_ten_percent(run):
    # 270 MWh make three runs, and the last MWh earns 47.20 - 35.20.
    bids = run("reference_levels", DAY, market(use_limits=limits(("energy", "monthly", 300))))
    shown = bids["price_usd_per_mwh", "opportunity_cost_usd_per_mwh"].unique().rows()
    assert shown == [(Decimal("50.72"), 12)]


def test_an_annual_limit_counts_the_years_usage_and_is_advisory_unless_switched(run):
    months = [{"month": f"2020-{month:02}", "starts": 9} for month in range(1, 12)]
    usage = rows("limit_usage", {"month": "2019-12", "starts": 50}, *months, resource_id="UNIT")
    tables = market(use_limits=limits(("starts", "annual", 109)), limit_usage=usage)
    found = run(JOB, MONTH, tables)
    assert found["remaining", "adder_usd", "is_advisory"].rows() == [(10, 200, True)]
    assert "advisory_opportunity_cost" in run.exceptions
    assert start_up(run("commitment_costs", DAY, tables)) == (400, 0, 400)
    switched = run("commitment_costs", DAY, tables, "opportunity_cost.annual_is_advisory: false")
    assert start_up(switched) == (400, 200, 600)


@pytest.mark.parametrize(
    ("listed", "price"),
    [
        ({"exemption": "reliability_demand_response"}, 33),
        ({"exemption": "variable_energy", "resource_id": "PLANT"}, 33),
        ({"exemption": "reliability_demand_response", "effective_to": "2020-12-01"}, 42),
        ({"exemption": "proxy_demand"}, 42),
    ],
)
def test_a_resource_that_cannot_be_use_limited_has_no_opportunity_cost(run, listed, price):
    load = {"technology": "demand_response", "pmin_mw": 0, "vom_usd_per_mwh": 0}
    charges = market()["grid_charges"]
    tables = {
        "resources": rows("resources", UNIT | load, parent_resource_id="PLANT"),
        "operating_points": rows(
            "operating_points",
            {"mw": 0},
            {"mw": 100},
            resource_id="UNIT",
            average_cost_usd_per_mwh=30,
        ),
        "grid_charges": charges.with_columns(pl.col(pl.Float64) * 0),
        "negotiated_opportunity_costs": rows(
            "negotiated_opportunity_costs",
            resource_id="UNIT",
            limit_type="energy",
            effective_from="2020-12-01",
            adder_usd=9,
        ),
        "bid_exemptions": rows("bid_exemptions", listed, resource_id="UNIT"),
    }
    assert run("reference_levels", DAY, tables)["price_usd_per_mwh"].to_list() == [price] * 2
    assert ("unused_opportunity_cost" in run.exceptions) == (price == 33)


def test_when_time_is_short_the_resource_that_uses_its_limit_fastest_is_updated(run, monkeypatch):
    tables, turns = market(), [1]
    for name in ("resources", "operating_points", "start_up_steps", "use_limits"):
        tables[name] = pl.concat(tables[name].with_columns(resource_id=pl.lit(n)) for n in "AB")
    tables["limit_usage"] = rows("limit_usage", resource_id="B", month="2020-11", starts=10)

    def seconds_left(_):
        if not turns:
            raise UnsolvedError("the time was used up")
        return turns.pop()

    monkeypatch.setattr(Solver, "seconds_left", seconds_left)
    assert run(JOB, MONTH, tables)["resource_id", "adder_usd"].rows() == [("A", None), ("B", 200)]


def test_a_limit_that_is_used_up_is_valued_at_its_last_unit(run):
    assert adders(run(JOB, MONTH, market(use_limits=limits(("starts", "monthly", 0))))) == {
        "starts": "1000.00"
    }


def two_stages():
    small = UNIT | {"resource_id": "ONE", "parent_resource_id": "PLANT", "pmax_mw": 50}
    large = small | {"resource_id": "TWO", "pmin_mw": 100, "pmax_mw": 100}
    sizes = [("ONE", 50), ("TWO", 100)]
    prices = forecast()
    # At $45.20 the two earn $500 and $1,000 an hour, and at $55.20 twice that.
    prices = prices.with_columns(prices["lmp_usd_per_mwh"].scatter([5, 6, 7], [45.2, 55.2, 45.2]))
    return market(
        resources=rows("resources", small, large),
        operating_points=rows(
            "operating_points",
            *({"resource_id": name, "mw": mw} for name, mw in sizes),
            heat_rate_btu_per_kwh=8000,
        ),
        start_up_steps=rows(
            "start_up_steps",
            *({"resource_id": name, "fuel_mmbtu": mw} for name, mw in sizes),
            down_time_minutes=0,
        ),
        commitment_terms=rows(
            "commitment_terms", resource_id="TWO", implied_starts=3, can_start=False
        ),
        transitions=rows(
            "transitions",
            {"from_resource_id": "ONE", "resource_id": "TWO"},
            {"from_resource_id": "TWO", "resource_id": "ONE"},
        ),
        use_limits=limits(("starts", "monthly", 4), resource_id="PLANT"),
        price_forecasts=prices,
    )


def test_a_transition_uses_the_starts_that_it_implies_and_carries_their_adder(run):
    tables = two_stages()
    found = run(JOB, MONTH, tables)
    assert found["scheduling_coordinator", "profit_usd", "reduced_profit_usd"].rows() == [
        ("SC", 3000 - 200 - 200, 2000 - 200)
    ]
    moves = run("commitment_costs", DAY, tables).filter(component="transition")
    assert dict(moves["resource_id", "cost_usd"].rows()) == {"ONE": 0, "TWO": 200 + 2 * 800}


@pytest.mark.parametrize("unusable", [0, 1])
def test_a_transition_without_data_is_free_in_the_schedule_and_draws_a_warning(run, unusable):
    tables = two_stages()
    steps = tables["start_up_steps"].filter(resource_id="ONE")
    # A gas unit's step needs its fuel in MMBtu.
    other = rows("start_up_steps", resource_id="TWO", down_time_minutes=0, fuel_cost_usd=1)
    found = run(JOB, MONTH, tables | {"start_up_steps": pl.concat([steps, other.head(unusable)])})
    assert found["profit_usd", "reduced_profit_usd"].rows() == [(3000 - 200, 2000 - 200)]
    assert "from ONE to TWO as free" in run.exceptions["no_cost_data"]


@pytest.mark.parametrize(("limited", "metered"), [("UNIT", "PLANT"), ("PLANT", "UNIT")])
def test_the_usage_of_a_plant_of_one_configuration_counts_under_either_id(run, limited, metered):
    annual = limits(("starts", "annual", 21), resource_id=limited)
    months = ({"month": f"2020-{n:02}"} for n in range(1, 12))
    tables = market(
        resources=rows("resources", UNIT | {"parent_resource_id": "PLANT"}),
        use_limits=annual,
        limit_usage=rows("limit_usage", *months, resource_id=metered, starts=1),
    )
    assert run(JOB, MONTH, tables)["remaining", "adder_usd"].rows() == [(10, 200)]


@pytest.mark.parametrize(
    ("table", "change", "cause"),
    [
        ("price_forecasts", lambda rows: rows.slice(1), "743 of the 744 hours of 2020-12"),
        ("gas_futures", lambda rows: rows.tail(1), "REGION has no gas price for 2020-12"),
        ("operating_points", lambda rows: rows.head(1), "UNIT cannot be costed: a curve has 2"),
    ],
)
def test_a_missing_input_is_named_and_gives_no_adder(run, table, change, cause):
    tables = market()
    found = run(JOB, MONTH, tables | {table: change(tables[table])})
    assert found["status", "adder_usd"].rows() == [("missing", None)]
    assert cause in run.exceptions["missing_opportunity_cost"]


def test_a_solve_that_times_out_sends_the_bid_to_its_next_option(run):
    temporary = rows(
        "agreed_bids",
        resource_id="UNIT",
        kind="temporary",
        from_mw=50,
        to_mw=100,
        price_usd_per_mwh=70,
    )
    tables = market(use_limits=limits(("energy", "monthly", 300)), agreed_bids=temporary)
    bids = run("reference_levels", DAY, tables, "opportunity_cost.time_limit_seconds: 0")
    assert bids["price_usd_per_mwh", "option"].rows() == [(70, "temporary")] * 2
    assert "variable_cost: its opportunity cost on energy is missing" in bids["passed_over"][0]
    assert "HiGHS did not finish in 0 seconds" in bids["passed_over"][0]


def test_a_month_that_fails_keeps_the_last_value_and_a_late_limit_is_reported(tmp_path):
    home = new_home(tmp_path, **market())
    home.run("2020-12-01", job=JOB)
    home.run("2021-01-05", market="DAM", job="commitment_costs")
    kept = home.show(JOB, "2021-01")
    assert kept["status", "adder_usd", "calculated_for"].rows() == [("kept", 200, MONTH)]
    warned = home.show("exceptions").filter(code="kept_opportunity_cost")
    monthly, daily = (
        warned.filter(job=each)["message"].item() for each in (JOB, "commitment_costs")
    )
    assert "keeps its value of 2020-12: there is no price forecast" in monthly
    assert "that was calculated for 2020-12" in daily
    costs = home.show("commitment_costs", "2021-01-05")
    assert costs.filter(component="start_up")["cost_usd"].item() == 600

    load(home, use_limits=limits(("run_hours", "monthly", 5)))
    found = computed(home, "commitment_costs", DAY)
    costs, exceptions = found["commitment_costs"], found["exceptions"]
    assert costs["component"].to_list() == ["start_up"]
    assert "published before its limit was loaded" in " ".join(exceptions["message"])


def history(**prices):
    starts = interval_starts(date(2019, 12, 1), date(2019, 12, 31), 15).to_frame()
    is_noon = pl.col("interval_start").dt.hour() == 20
    return pl.concat(
        contract("lmps").conform(
            starts.with_columns(
                market_run=pl.lit("FMM"),
                pnode=pl.lit(pnode),
                lmp_usd_per_mwh=pl.when(is_noon).then(price).otherwise(-100),
            )
        )
        for pnode, price in prices.items()
    )


def test_a_new_unit_is_forecast_from_its_comparable_pnode_and_an_older_one_from_its_own(run):
    tables = market(
        lmps=history(NODE=30, NEXT_DOOR=40).slice(4),
        forecast_sources=rows(
            "forecast_sources", resource_id="UNIT", power_hub="SP15", comparable_pnode="NEXT_DOOR"
        ),
        power_quotes=rows(
            "power_quotes",
            {"published_on": "2019-11-30", "product": "day_ahead", "price_usd_per_mwh": 20},
            {"published_on": "2019-12-30", "product": "day_ahead", "price_usd_per_mwh": 40},
            {"published_on": "2019-12-31", "product": "day_ahead", "price_usd_per_mwh": 900},
            {"published_on": "2020-11-27", "product": "month", "delivery_month": MONTH},
            hub="sp15",
            price_usd_per_mwh=60,
        ),
        posted_gas_prices=rows(
            "posted_gas_prices",
            trading_day="2019-12-01",
            fuel_region="REGION",
            price_usd_per_mmbtu=3,
        ),
        posted_ghg_prices=rows(
            "posted_ghg_prices", trading_day="2019-12-01", price_usd_per_tonne=17
        ),
    )
    del tables["price_forecasts"]
    # The hub's price doubles, so a run earns 100 x (2 x 40 - 35.20) - 400.
    found = run(JOB, MONTH, tables)
    assert found["forecast_pnodes", "adder_usd"].rows() == [("NEXT_DOOR", 4080)]

    november = {"market_run": "FMM", "interval_start": "2019-11-30T23:45", "pnode": "NODE"}
    tables["lmps"] = tables["lmps"].vstack(rows("lmps", november, lmp_usd_per_mwh=1))
    assert run(JOB, MONTH, tables)["forecast_pnodes", "adder_usd"].rows() == [("NODE", 2080)]
    assert run.exceptions.keys() == {"price_history_gap"}
    strict = run(JOB, MONTH, tables, "opportunity_cost.max_gap_share: 0")
    assert "lack FMM prices at NODE for 1 hours of 2019-12" in strict["reason"].item()

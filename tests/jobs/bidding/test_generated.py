"""The unit's cost is 8 x 4 + 0.4 + 2.8 = $35.20 from 50 to 100 MW, and 90 MW are contracted."""

from decimal import Decimal

import polars as pl
import pytest

from caiso_mpm.contracts import contract
from caiso_mpm.market_time import PACIFIC_NAME, Period, interval_starts
from tests.jobs.bidding.market import outcome
from tests.tables import GAS_UNIT, none, one_unit_market, rows

NOON = {"interval_start": "2020-06-01T12:00", "resource_id": "UNIT"}
HOUR = pl.col("interval_start").dt.convert_time_zone(PACIFIC_NAME).dt.hour()


def run(period="2020-06-01_DAM", overrides="", unit=None, **tables):
    """The rows and the exceptions. Another resource bids in every hour."""
    period = Period.parse(period)
    others = interval_starts(period.first, period.last).to_frame()
    others = others.with_columns(
        market=pl.lit(period.market), resource_id=pl.lit("OTHER"), self_scheduled_mw=1.0
    )
    contracts = rows("capacity_contracts", month=period.label[:7], resource_id="UNIT", ra_mw=90)
    tables = one_unit_market(**unit or {}) | {"capacity_contracts": contracts} | tables
    tables.setdefault("self_schedules", contract("self_schedules").conform(others))
    found = outcome("generated_bids", period, tables, overrides)
    return found.rows, found.messages


def at_noon(**arguments):
    found = run(**arguments)[0].filter(HOUR == 12)
    return [
        (*row[:2], float(row[2])) for row in found["from_mw", "to_mw", "price_usd_per_mwh"].rows()
    ]


def hours(**arguments):
    return run(**arguments)[0].select(HOUR).to_series().to_list()


def bid(*segments):
    names = "from_mw", "to_mw", "price_usd_per_mwh"
    records = (dict(zip(names, each, strict=True)) for each in segments)
    return rows("energy_bids", *records, **NOON, market="DAM")


def scheduled(mw):
    return rows("self_schedules", **NOON, market="DAM", self_scheduled_mw=mw)


def outage(mw, resource_id="UNIT"):
    period = {"effective_from": "2020-06-01T12:00", "ends_at": "2020-06-01T13:00"}
    return rows("outages", period, resource_id=resource_id, outage_id="A", available_mw=mw)


def test_a_unit_that_did_not_bid_is_bid_at_cost_without_the_ten_percent():
    found, exceptions = run()
    assert (found.height, exceptions) == (24, {})
    terms = ["from_mw", "to_mw", "price_usd_per_mwh", "fuel_usd_per_mwh", "vom_usd_per_mwh"]
    assert found[terms].unique().rows() == [(50, 90, Decimal("35.20"), 32, 2.8)]


@pytest.mark.parametrize(
    ("segments", "generated"),
    [
        ([(50, 90, 20)], []),
        ([(50, 70, 20)], [(70, 90, 35.2)]),
        ([(50, 60, 20), (60, 70, 41.5)], [(70, 90, 41.5)]),
        ([(60, 70, 30)], [(50, 60, 30), (70, 90, 35.2)]),
        ([(50, 70, 41.501)], [(70, 90, 41.51)]),
        ([(60, 90, 30.009)], [(50, 60, 30)]),
        ([(95, 100, 50)], [(50, 90, 35.2)]),
    ],
)
def test_only_the_rest_of_a_partial_bid_is_generated_and_the_curve_keeps_rising(
    segments, generated
):
    assert at_noon(energy_bids=bid(*segments)) == generated


def test_a_bid_in_the_other_market_covers_nothing():
    other = bid((50, 100, 20)).with_columns(market=pl.lit("RTM"))
    assert at_noon(energy_bids=other) == [(50, 90, 35.2)]


def test_a_self_schedule_is_a_bid_and_reaches_up_to_the_curve():
    assert at_noon(self_schedules=scheduled(65)) == [(65, 90, 35.2)]
    assert at_noon(self_schedules=scheduled(55), energy_bids=bid((70, 80, 9))) == [(80, 90, 35.2)]


def test_a_range_is_split_where_the_cost_curve_is():
    # The second segment takes (100 x 8,200 - 80 x 8,000) / 20 = 9,000 Btu/kWh.
    curve = [{"mw": 50}, {"mw": 80}, {"mw": 100, "heat_rate_btu_per_kwh": 8200}]
    points = rows("operating_points", *curve, resource_id="UNIT", heat_rate_btu_per_kwh=8000)
    found = at_noon(operating_points=points, energy_bids=bid((50, 70, 20)))
    assert found == [(70, 80, 35.2), (80, 90, 39.2)]


def test_a_price_rounds_half_up_and_stops_at_the_soft_cap():
    assert at_noon(unit={"vom_usd_per_mwh": 2.805}) == [(50, 90, 35.21)]
    assert at_noon(unit={"vom_usd_per_mwh": 1500}) == [(50, 90, 1000)]


@pytest.mark.parametrize(
    ("mw", "generated"), [(95, [(50, 90, 35.2)]), (75, [(50, 75, 35.2)]), (0, [])]
)
def test_capacity_on_outage_is_not_bid(mw, generated):
    assert at_noon(outages=outage(mw)) == generated


def test_cpm_capacity_counts_up_to_pmax():
    both = rows("capacity_contracts", month="2020-06", resource_id="UNIT", ra_mw=70, cpm_mw=40)
    assert at_noon(capacity_contracts=both) == [(50, 100, 35.2)]
    off = "generated_bid.includes_cpm: false"
    assert at_noon(capacity_contracts=both, overrides=off) == [(50, 70, 35.2)]


def test_exempt_resources_get_no_bid():
    limit = {"limit_type": "starts", "limit_period": "annual", "amount": 9, "cause": "design"}
    listed = {"resource_id": "UNIT", "exemption": "combined_heat_and_power"}
    assert not hours(unit={"technology": "hydro", "fuel": "natural_gas"})
    assert not hours(use_limits=rows("use_limits", limit, resource_id="UNIT"))
    assert not hours(bid_exemptions=rows("bid_exemptions", listed))
    assert hours(bid_exemptions=rows("bid_exemptions", listed, effective_to="2020-05-31"))


def test_a_configuration_takes_its_parents_contract_and_outages():
    tables = {
        "capacity_contracts": rows(
            "capacity_contracts", month="2020-06", resource_id="P", ra_mw=300
        ),
        "outages": outage(80, "P"),
    }
    found, exceptions = run(unit={"parent_resource_id": "P"}, **tables)
    assert found.filter(HOUR.is_in([11, 12]))["to_mw"].to_list() == [100, 80]
    assert not exceptions


def test_in_real_time_a_slow_unit_is_bid_only_where_the_day_ahead_market_scheduled_it():
    idle = {"interval_start": "2020-06-01T13:00", "dispatch_mw": 0}
    dispatch = rows("dispatch", {"dispatch_mw": 50}, idle, **NOON, market_run="DAM")
    real_time = {"period": "2020-06-01_RTM", "dispatch": dispatch}
    assert hours(unit={"start_up_minutes": 121}, **real_time) == [12]
    assert len(hours(unit={"start_up_minutes": 120}, **real_time)) == 24


def test_what_real_time_cannot_judge_is_warned_of():
    found, exceptions = run("2020-06-01_RTM")
    assert found.is_empty()
    assert exceptions.keys() == {"unknown_start_up", "no_day_ahead_schedules"}


@pytest.mark.parametrize(
    ("period", "expected"),
    [("2020-06-01_DAM", [16, 17, 18, 19, 20]), ("2020-06-06_DAM", []), ("2020-06-01_RTM", [])],
)
def test_an_import_is_bid_day_ahead_in_the_assessment_hours_of_a_business_day(period, expected):
    unit = {"technology": "import", "fuel": "natural_gas", "vom_usd_per_mwh": 0}
    assert hours(period=period, unit=unit | {"start_up_minutes": 0}) == expected


def test_the_day_of_the_autumn_clock_change_has_25_bids():
    assert len(hours(period="2020-11-01_DAM")) == 25


def test_certified_ancillary_capacity_that_was_not_offered_is_bid_at_zero():
    service = {"resource_id": "UNIT", "product": "spinning_reserve"}
    offers = {"capacity_mw": 0.1}, {"capacity_mw": 0.2, "price_usd_per_mw": 4}
    assert at_noon(
        energy_bids=bid((50, 100, 20)),
        ancillary_certifications=rows("ancillary_certifications", service, certified_mw=30),
        capacity_bids=rows("capacity_bids", *offers, **NOON | service, market="DAM"),
    ) == [(0.3, 30, 0)]


def test_capacity_bids_that_are_not_loaded_do_not_show_that_none_were_made():
    service = {"resource_id": "UNIT", "product": "spinning_reserve", "certified_mw": 30}
    found, exceptions = run(ancillary_certifications=rows("ancillary_certifications", service))
    assert set(found["product"]) == {"energy"}
    assert exceptions.keys() == {"no_capacity_bids"}


def test_a_unit_that_cannot_be_costed_gets_an_exception_and_no_price():
    found, exceptions = run(
        posted_gas_prices=none("posted_gas_prices"), energy_bids=bid((50, 90, 1))
    )
    assert found.is_empty()
    assert (
        "in 23 of the day's hours: fuel region REGION has no gas" in exceptions["no_generated_bid"]
    )


def test_contracts_that_no_curve_can_show_are_warned_of():
    small, stray = {"resource_id": "UNIT"}, {"resource_id": "TYPO"}
    contracts = rows("capacity_contracts", small, stray, month="2020-06", ra_mw=40)
    found, exceptions = run(capacity_contracts=contracts)
    assert found.is_empty()
    assert exceptions.keys() == {"unbid_minimum_load", "unknown_resource"}


def test_a_market_whose_bids_are_not_loaded_gets_no_generated_bids():
    found, exceptions = run(self_schedules=none("self_schedules"))
    assert (found.height, list(exceptions)) == (0, ["no_bids"])


def test_hours_in_which_nobody_bid_are_warned_of():
    assert "in 23 of the day's hours" in run(self_schedules=scheduled(90))[1]["hours_without_bids"]


def constrained(cost="4012.50", basis="proxy", **tables):
    row = {"resource_id": "UNIT", "component": "minimum_load", "cost_usd": cost, "basis": basis}
    costs = contract("commitment_costs").conform(pl.DataFrame([row] if cost else []))
    return run(unit={"pmin_mw": 99.99}, commitment_costs=costs, **tables)


def test_a_constrained_output_generators_bid_is_replaced_by_its_minimum_load_cost_per_mw():
    found, _ = constrained(
        capacity_contracts=none("capacity_contracts"), energy_bids=bid((99.99, 100, 500))
    )
    assert found.select(HOUR, "from_mw", "to_mw", "price_usd_per_mwh", "basis").rows() == [
        (12, 0, 100, Decimal("40.13"), "constrained_output")
    ]


def test_a_contracted_constrained_output_generator_gets_that_bid_in_every_hour_it_can_run():
    found, exceptions = constrained(outages=outage(60))
    assert (found.height, set(found["basis"]), exceptions) == (23, {"constrained_output"}, {})


def test_a_calculated_energy_bid_without_cost_data_is_reported():
    found, exceptions = constrained(cost=None)
    assert (found.height, list(exceptions)) == (0, ["no_calculated_energy_bid"])
    assert list(constrained("0", "no_data")[1]) == ["zero_calculated_energy_bid"]


def test_a_range_of_two_hundredths_does_not_elect_constrained_output():
    resources = rows("resources", GAS_UNIT | {"pmin_mw": 99.98})
    unbid = none("capacity_contracts")
    assert not hours(
        resources=resources, capacity_contracts=unbid, energy_bids=bid((99.98, 100, 9))
    )


def test_a_hybrid_without_a_curve_is_not_bid_as_if_its_stored_energy_were_free():
    hybrid = {"technology": "hybrid", "pmin_mw": 0}
    obliged = "generated_bid.exempt_technologies: [solar]"
    found, exceptions = run(
        overrides=obliged, unit=hybrid, operating_points=none("operating_points")
    )
    assert found["price_usd_per_mwh"].to_list() == []
    assert "no operating_points" in " ".join(exceptions.values())

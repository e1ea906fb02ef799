"""A gap in the data gives the right value or an exception, never a zero or another price."""

from datetime import date

import polars as pl
import pytest

from caiso_mpm.contracts import contract
from caiso_mpm.market_time import interval_starts
from tests.peaker import MONTH, NOON, Peaker, forecast, limit, market, own, unit
from tests.tables import rows


def test_a_start_needs_its_minutes_only_for_a_grid_charge_above_zero(tmp_path):
    tables = {
        "resources": unit(start_up_minutes=None),
        "start_up_steps": own(
            "start_up_steps", down_time_minutes=0, fuel_mmbtu=1000, auxiliary_mwh=20
        ),
        "commitment_terms": own("commitment_terms", auxiliary_power_usd_per_mwh=50),
    }
    peaker = Peaker(tmp_path, **tables)
    assert peaker.costs()["start_up"] == (4000, "proxy")

    charges = peaker.home.show("grid_charges").drop("load_id")
    peaker = Peaker(
        tmp_path, **tables, grid_charges=charges.with_columns(market_services_usd_per_mwh=0.1)
    )
    assert peaker.costs() == {"minimum_load": (1745, "proxy")}
    assert "fill in start_up_minutes" in peaker.messages["uncosted"]


def fleet_with_limits(folder, limit_type, amounts, **tables):
    """A plant for each amount. Its four dear hours of three days earn $200 a MWh."""
    names = [{"resource_id": f"LEFT_{amount:04}"} for amount in amounts]
    usual = market()
    copies = {
        table: pl.concat(usual[table].with_columns(resource_id=pl.lit(*n.values())) for n in names)
        for table in ("resources", "operating_points", "start_up_steps")
    }
    limits = pl.concat(limit(limit_type, n, **name) for n, name in zip(amounts, names, strict=True))
    tables = {name: make(names) for name, make in tables.items()}
    return Peaker(folder, **copies, use_limits=limits, price_forecasts=forecast(244.8), **tables)


def test_less_energy_left_is_never_free(tmp_path):
    # After the margin, 55 MWh are just short of an hour at PMin, and 56 just over one.
    peaker = fleet_with_limits(tmp_path, "energy", (0, 55, 56, 1000))
    peaker.home.run(MONTH, job="opportunity_costs")  # Published, so that the DEBs reuse it.
    adders = peaker.home.show("opportunity_costs")["adder_usd"].to_list()
    # A whole run of 50.4 MWh also pays for its start of $400.
    assert [float(each) for each in adders] == [200, 200, round(200 - 400 / 50.4, 2), 200]
    assert peaker.debs()[0] == 238.28


def test_run_hours_too_few_for_the_minimum_up_time_are_worth_those_of_a_whole_run(tmp_path):
    peaker = fleet_with_limits(
        tmp_path,
        "run_hours",
        (0, 3, 7, 744),
        commitment_terms=lambda names: rows("commitment_terms", *names, min_up_minutes=240),
    )
    found = peaker.run("opportunity_costs", period=MONTH)
    # Four hours earn 4 x $20,000, less a start of $400. The last limit does not bind.
    assert found["adder_usd"].to_list() == [19_900, 19_900, 19_900, 0]


def unused():
    """No start in the eleven months before July."""
    months = [f"{2020 + (n < 8)}-{n:02}" for n in range(1, 13) if n != 7]
    return own("limit_usage", *({"month": each} for each in months), starts=0)


def test_an_advisory_annual_limit_puts_no_value_into_a_monthly_one(tmp_path):
    limits = pl.concat([limit("starts", 10, "annual", year_starts_in=8), limit("starts", 1000)])
    peaker = Peaker(
        tmp_path,
        use_limits=limits,
        limit_usage=unused(),
        price_forecasts=forecast(244.8, [12], days=31),
    )
    assert peaker.costs()["start_up"] == (300, "proxy")
    binding = peaker.run("commitment_costs", overrides="opportunity_cost.annual_is_advisory: false")
    assert binding.filter(component="start_up")["cost_usd"].item() == 300 + 20_000 - 400


def test_an_rmr_unit_s_ranked_option_prices_what_lies_above_its_proxy_bid(tmp_path):
    kinds = (
        {"kind": "rmr_proxy", "price_usd_per_mwh": 20},
        {"kind": "negotiated", "price_usd_per_mwh": 60},
    )
    peaker = Peaker(
        tmp_path,
        resources=unit(is_rmr=True, deb_ranking="negotiated"),
        agreed_bids=own("agreed_bids", *kinds, from_mw=50, to_mw=80),
    )
    found = peaker.run("reference_levels", "default_energy_bids", "2018-07-16_DAM")
    segments = found.filter(time_of_use="on_peak")["from_mw", "to_mw", "price_usd_per_mwh"]
    assert segments.rows() == [(50, 80, 20), (80, 100, 60)]


@pytest.mark.parametrize(
    ("july", "period", "price"),
    [
        ([("month", "2021-07", 200)], "2021-07-01_DAM", 280),
        ([("month", "2021-07", 200)], "2021-07-01_RTM", 280),
        ([("month", "2021-07", 30)], "2021-07-02_DAM", 70),
        ([("month", "2021-07", 200), ("balance_of_month", "2021-07", 90)], "2021-07-01_RTM", 126),
        ([], "2021-07-01_DAM", 84),
    ],
)
def test_a_power_quote_belongs_to_the_month_that_it_was_quoted_for(tmp_path, july, period, price):
    quotes = [
        ("day_ahead", None, 40),
        ("balance_of_month", None, 60),
        ("month", "2021-08", 50),
        *july,
    ]
    names = "product", "delivery_month", "price_usd_per_mwh"
    records = (dict(zip(names, each, strict=True)) for each in quotes)
    peaker = Peaker(
        tmp_path,
        resources=unit(technology="hydro", deb_ranking="hydro"),
        hydro_resources=own("hydro_resources", default_hub="MIDC", storage_horizon_months=1),
        power_quotes=rows("power_quotes", *records, hub="MIDC", published_on="2021-06-29"),
    )
    assert peaker.debs(period) == [price]
    assert ("quote_of_earlier_month" in peaker.messages) == (not july)


def prices(hours, pnode, lmp, energy):
    parts = {"lmp": lmp, "energy": energy, "congestion": lmp - energy, "loss": 0}
    columns = {f"{name}_usd_per_mwh": value for name, value in parts.items()}
    return contract("lmps").conform(hours.with_columns(pnode=pl.lit(pnode), **columns))


@pytest.mark.parametrize(
    ("neighbour_in", "energy", "deb"), [("CISO", 0, 40), ("PACE", 0, 0), ("CISO", 5, 0)]
)
def test_the_lmp_option_leaves_out_zeros_that_stand_for_no_price(
    tmp_path, neighbour_in, energy, deb
):
    hours = interval_starts(date(2021, 6, 28), date(2021, 7, 3)).to_frame()
    hours = hours.with_columns(market_run=pl.lit("DAM"))
    peaker = Peaker(
        tmp_path,
        resources=unit(deb_ranking="lmp"),
        lmps=pl.concat(
            [
                prices(hours.head(72), "NODE", 0, energy),
                prices(hours.tail(72), "NODE", 40, 40),
                prices(hours, "NEIGHBOUR", 40, 40),
            ]
        ),
        pnode_areas=rows("pnode_areas", pnode="NEIGHBOUR", baa=neighbour_in),
        dispatch=contract("dispatch").conform(
            hours.with_columns(resource_id=pl.lit("CT"), dispatch_mw=80)
        ),
    )
    assert peaker.debs() == [deb]
    assert peaker.messages.get("zero_prices_left_out", "").startswith("72 of the LMPs") == bool(deb)


def test_no_job_takes_a_row_of_zeros_for_a_price(tmp_path):
    hour = rows("dispatch", market_run="DAM", interval_start=NOON, resource_id="CT", dispatch_mw=80)
    demand = {"market_run": "DAM", "interval_start": NOON, "lap": "LAP", "demand_mw": 10}
    peaker = Peaker(
        tmp_path,
        lmps=pl.concat([prices(hour, "NODE", 0, 0), prices(hour, "OTHER", 40, 40)]),
        lap_demand=rows("lap_demand", {"pnode": "NODE"}, {"pnode": "OTHER"}, **demand),
    )
    assert peaker.run("price_checks")["pnode", "check"].rows() == [("NODE", "all_zero")]
    assert peaker.run("aggregate_prices").is_empty()
    assert "lmps has none for NODE" in peaker.messages["no_aggregate_price"]


def test_two_spent_limits_do_not_make_each_other_free(tmp_path):
    limits = pl.concat([limit("starts", 0), limit("run_hours", 0)])
    peaker = Peaker(tmp_path, use_limits=limits, price_forecasts=forecast(244.8))
    assert peaker.run("opportunity_costs", period=MONTH)["adder_usd"].to_list() == [19_600] * 2


def test_an_adder_ends_with_its_limit_though_an_advisory_one_goes_on(tmp_path):
    limits = [
        limit("starts", 4, effective_to="2021-07-10"),
        limit("starts", 999, "annual", year_starts_in=8),
    ]
    prices = forecast(244.8, [12])
    peaker = Peaker(
        tmp_path, use_limits=pl.concat(limits), price_forecasts=prices, limit_usage=unused()
    )
    assert peaker.costs("2021-07-10_DAM")["start_up"] == (300 + 19_600, "proxy")
    assert peaker.costs()["start_up"] == (300, "proxy")

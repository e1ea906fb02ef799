import polars as pl
import pytest

from tests.tables import one_unit_market, rows

HEAT_RATE = "hydro.gas_turbine_heat_rate: 10999"
CURVE = {"day_ahead": 45, "balance_of_month": 48, "2020-07": 50, "2020-08": 65, "2020-09": 80}


def quotes(hub, prices, day="2020-05-31"):
    records = [
        {"price_usd_per_mwh": price}
        | ({"product": "month", "delivery_month": name} if "-" in name else {"product": name})
        | ({"delivery_month": "2020-06"} if name == "balance_of_month" else {})
        for name, price in prices.items()
    ]
    return rows("power_quotes", *records, hub=hub, published_on=day)


def flat(price):
    return dict.fromkeys(CURVE, price)


@pytest.fixture
def hydro(run):
    """The bid of a 100 MW reservoir with gas at $4. `rights` gives a hub's MW and its prices."""

    def bid(horizon=3, default=CURVE, more=(), day="2020-06-02", **rights):
        held = [
            {"hub": hub, "rights_mw": mw, "month": "2020-06"} for hub, (mw, _) in rights.items()
        ]
        others = [quotes(hub, prices) for hub, (_, prices) in rights.items()]
        tables = one_unit_market(technology="hydro", deb_ranking="hydro") | {
            "hydro_resources": rows(
                "hydro_resources",
                resource_id="UNIT",
                default_hub="mid c",
                storage_horizon_months=horizon,
            ),
            "power_quotes": pl.concat([quotes("Mid-C", default), *others, *more]),
            "transmission_rights": rows(
                "transmission_rights",
                *held,
                {"hub": "PALO", "rights_mw": 100, "month": "2020-07"},
                resource_id="UNIT",
            ),
        }
        bid.found = run("reference_levels", f"{day}_DAM", tables, HEAT_RATE)
        return {str(price) for price in bid.found["price_usd_per_mwh"]}

    return bid


def test_with_one_month_of_storage_the_short_term_component_sets_one_price(hydro, run):
    assert hydro(horizon=1) == {"70.00"}
    shown = pl.col("from_mw", "to_mw", "option"), pl.col("^hydro_.+_usd_per_mwh$")
    assert hydro.found.select(*shown).rows() == [(50, 100, "hydro", 48.3956, 70, 55)] * 2
    assert not run.exceptions


def test_with_three_months_the_long_term_component_does(hydro):
    assert hydro(default=CURVE | {"2020-10": 500}) == {"88.00"}


def test_rights_to_a_dearer_hub_weigh_in_for_their_share_of_capacity(hydro):
    assert hydro(PALO=(40, flat(100))) == {"96.80"}


def test_the_dearest_hub_is_filled_first_and_capacity_is_not_sold_twice(hydro):
    # 1.1 x (70% x 120 + 30% x 100)
    assert hydro(ALPHA=(70, flat(100)), PALO=(70, flat(120)), ZETA=(5, flat(90))) == {"125.40"}


def test_a_cheaper_hub_gets_nothing(hydro):
    assert hydro(PALO=(100, flat(79))) == {"88.00"}


def test_the_gas_floor_holds_when_power_is_cheap(hydro):
    assert hydro(default=flat(-5)) == {"48.40"}


def test_each_product_takes_its_latest_quote_known_on_the_calculation_day(hydro, run):
    older = quotes("Mid-C", {"day_ahead": 900, "2020-07": 60}, "2020-05-20")
    later = quotes("Mid-C", flat(900), "2020-06-01")
    assert hydro(1, {"day_ahead": 45, "balance_of_month": 48}, [older, later]) == {"84.00"}
    assert "published on 2020-05-20" in run.exceptions["stale_price"]


def test_a_far_month_without_a_quote_is_left_out_with_a_warning(hydro, run):
    assert hydro(horizon=4) == {"88.00"}
    assert "leaves out 2020-10 at mid c" in run.exceptions["missing_power_quote"]


def test_without_its_short_term_prices_the_option_is_unavailable(hydro, run):
    assert not hydro(default={"day_ahead": 45})
    assert "no price at mid c for balance_of_month, 2020-07;" in run.exceptions["unpriced"]


def test_the_option_does_not_exist_before_13_november_2019(hydro, run):
    assert not hydro(day="2019-11-12")
    assert "hydro: it did not yet exist" in run.exceptions["unpriced"]


@pytest.fixture
def rmr(run):
    """An RMR unit of 50 to 100 MW whose Variable Cost bid is $38.72, with the 10%."""

    def curve(*proxy, day="2019-09-27", gas_day="2019-09-25", kind="rmr_proxy"):
        tables = one_unit_market(is_rmr=True)
        tables["posted_gas_prices"] = tables["posted_gas_prices"].with_columns(
            trading_day=pl.lit(gas_day).str.to_date()
        )
        segments = [{"from_mw": a, "to_mw": b, "price_usd_per_mwh": usd} for a, b, usd in proxy]
        tables["agreed_bids"] = rows("agreed_bids", *segments, resource_id="UNIT", kind=kind)
        found = run("reference_levels", f"{day}_DAM", tables).filter(time_of_use="on_peak")
        curve.found = found
        return found.select(
            "from_mw", "to_mw", pl.col("price_usd_per_mwh").cast(str), "option"
        ).rows()

    return curve


def test_the_rmr_proxy_bid_runs_to_the_mndc_and_the_deb_above_it(rmr):
    assert rmr((50, 60, 20), (60, 80, 30)) == [
        (50, 60, "20.00", "rmr_proxy"),
        (60, 80, "30.00", "rmr_proxy"),
        (80, 100, "38.72", "variable_cost"),
    ]


def test_joining_the_two_curves_raises_the_deb_and_lowers_nothing(rmr):
    assert rmr((50, 80, 45)) == [
        (50, 80, "45.00", "rmr_proxy"),
        (80, 100, "45.00", "variable_cost"),
    ]


def test_a_unit_contracted_to_pmax_needs_no_deb(rmr):
    assert rmr((50, 100, 45), gas_day="2020-01-01") == [(50, 100, "45.00", "rmr_proxy")]


def test_half_a_curve_is_not_published(rmr, run):
    assert not rmr((50, 80, 45), gas_day="2020-01-01")
    reasons = run.exceptions["unpriced"]
    assert reasons.index("variable_cost:") < reasons.index("lmp:") < reasons.index("negotiated:")


def test_an_rmr_unit_without_a_proxy_bid_has_its_deb_and_a_warning(rmr, run):
    assert rmr((50, 80, 45), kind="temporary") == [(50, 100, "38.72", "variable_cost")]
    assert "no_rmr_proxy" in run.exceptions


def test_from_28_september_2019_the_proxy_bid_and_the_ten_percent_are_gone(rmr):
    assert rmr((50, 80, 45), day="2019-09-28") == [(50, 100, "35.20", "variable_cost")]

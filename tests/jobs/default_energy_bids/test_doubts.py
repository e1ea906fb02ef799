"""Bids that are published, and that their owner would not expect."""

from datetime import date

import polars as pl
import pytest

from tests.intake.fetching.market import lmps
from tests.tables import computed, load, new_home, one_unit_market, rows

PERIOD = "2020-06-02_DAM"
AGREED = {"kind": "negotiated", "from_mw": 50, "to_mw": 100, "price_usd_per_mwh": 15}


def market(without=(), **unit):
    tables = {name: each for name, each in one_unit_market(**unit).items() if name not in without}
    return tables | {"agreed_bids": rows("agreed_bids", AGREED, resource_id="UNIT")}


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        (
            market(["operating_points"], technology="hydro", deb_ranking="hydro"),
            "Its hydro option failed, so its Default Energy Bid is that of the negotiated option: "
            "hydro_resources has no row for it.",
        ),
        (market(["posted_gas_prices"]), "fuel region REGION has no gas price"),
        (market(deb_ranking="lmp"), "Its lmp option failed"),
        (market(deb_ranking="frequently_mitigated"), "Its frequently_mitigated option failed"),
        (market(deb_ranking="negotiated>hydro"), None),
        (market(["operating_points"]), None),
        (market(deb_ranking="lmp", status_changed_on="2020-05-01"), None),
    ],
)
def test_an_elected_option_that_lacks_an_input_is_a_warning(run, tables, said):
    assert run("reference_levels", PERIOD, tables).height and not run.errors
    assert (
        said in run.exceptions["option_failed"] if said else "option_failed" not in run.exceptions
    )


def test_an_lmp_option_that_has_its_inputs_and_fails_the_tariff_s_test_is_no_warning(tmp_path):
    prices = lmps(date(2020, 5, 20), date(2020, 5, 20))
    ran = prices.select("market_run", "interval_start", resource_id=pl.lit("UNIT"), dispatch_mw=99)
    home = new_home(tmp_path, **market(deb_ranking="lmp"), lmps=prices, dispatch=ran)
    found = computed(home, "reference_levels", PERIOD)
    assert set(found["default_energy_bids"]["option"]) == {"variable_cost"}
    assert "option_failed" not in found["exceptions"]["code"]


def points(low, full):
    levels = {"mw": 50, "heat_rate_btu_per_kwh": low}, {"mw": 100, "heat_rate_btu_per_kwh": full}
    return rows("operating_points", *levels, resource_id="UNIT")


@pytest.mark.parametrize(
    ("technology", "low", "full", "said"),
    [
        ("combustion_turbine", 180_000, 151_500, "151500 Btu/kWh at 100 MW, and no gas plant"),
        ("combustion_turbine", 40_000, 25_000, None),
        ("combined_cycle", 16_000, 15_001, "no combined cycle needs over 15,000"),
        ("combined_cycle", 3_400, 7_000, "3400 Btu/kWh at 50 MW, and no plant does better"),
        ("combined_cycle", 5_000, 7_000, None),
    ],
)
def test_a_heat_rate_that_no_such_plant_has_is_priced_with_a_warning(
    run, technology, low, full, said
):
    tables = one_unit_market(technology=technology) | {"operating_points": points(low, full)}
    assert run("reference_levels", PERIOD, tables).height
    found = run.exceptions.get("implausible_heat_rate")
    assert said in found if said else found is None


def test_the_load_warns_of_such_a_heat_rate_too(tmp_path):
    home = new_home(tmp_path, **one_unit_market())
    (wrong,) = load(home, operating_points=points(180_000, 151_500))
    (right,) = load(home, operating_points=points(8_100, 7_900))
    assert "The heat rate of UNIT is 151500 Btu/kWh at 100 MW" in " ".join(wrong.notes)
    assert "heat rate of" not in " ".join(right.notes)

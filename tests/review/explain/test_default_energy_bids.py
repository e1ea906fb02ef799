import json
import shutil
from decimal import Decimal

import pytest

from caiso_mpm import Home
from tests.review.explain.trees import assert_arithmetic_holds, parameters, step, walk
from tests.review.story import FORMULA, MONDAY, SCRIPT, TUESDAY, gas
from tests.tables import load, new_home, one_unit_market, rows

BIDS, DAY = "default_energy_bids", "2020-01-02"
HOURS = {"On-peak": ["on_peak"], "Off-peak": ["off_peak"]}
HOURS["On-peak and off-peak"] = ["on_peak", "off_peak"]


@pytest.fixture(scope="module")
def thresholds(shared, tmp_path_factory):
    home = Home(tmp_path_factory.mktemp("thresholds") / "home").init()
    home.load(shared / "cases" / "thresholds" / "inputs")
    home.run(DAY)
    return home


def explained(home, resource, day=DAY, **options):
    (only,) = home.explain(BIDS, day, resource=resource, market="DAM", **options)
    return only


@pytest.mark.slow
def test_the_terms_of_every_bid_in_the_thresholds_case_add_up_to_its_price(thresholds):
    published, found = thresholds.show(BIDS, DAY), {}
    for resource in published["resource_id"].unique():
        for each in thresholds.explain(BIDS, DAY, resource=resource):
            assert assert_arithmetic_holds(each)
            for curve in each.steps:
                for hours in HOURS.get(curve.name, ()):
                    for number, segment in enumerate(curve.steps, 1):
                        total = sum(term.value for term in segment.steps if term.kind == "term")
                        found[each.period[-3:], resource, hours, number] = Decimal(f"{total:.6f}")

    key = ("market", "resource_id", "time_of_use", "segment")
    assert found == {row[:4]: row[4] for row in published.select(*key, "price_usd_per_mwh").rows()}


def test_options_passed_over_are_named_with_their_reason(thresholds):
    found = explained(thresholds, "FMU_80_PERCENT")

    assert "not more than 80%" in step(found, "passed over: frequently_mitigated").detail
    assert "1 short of" in step(found, "mitigated hours").detail


def test_a_change_of_status_shows_how_long_it_still_counts(thresholds):
    found = explained(thresholds, "LMP_DAY_89")

    assert step(found, "status changed").detail.startswith("this is day 90,")
    assert not any(name.startswith("lmp_option") for name in parameters(found))


def test_only_the_parameters_that_bear_on_a_figure_are_shown(thresholds):
    own_rates, rmr = (parameters(explained(thresholds, each)) for each in ("OWN_RATES", "RMR"))

    assert not {"variable_cost.ghg_rate", "vom.combustion_turbine", "rmr.multiplier"} & {*own_rates}
    assert "variable_cost.multiplier" not in rmr
    assert (rmr["rmr.is_cost_only"].section, rmr["rmr.is_cost_only"].status) == (
        "39.7.1.6",
        "assumed",
    )


def test_an_unpriced_resource_is_explained_by_its_exception(thresholds):
    found = step(explained(thresholds, "UNPRICED"), "Exception (error)")

    assert "fuel region FRD has no gas price" in found.detail


def test_as_of_gives_the_original_answer_after_a_correction(story):
    then = explained(story.home, "UNIT", TUESDAY, as_of=story.before_correction)
    now = explained(story.home, "UNIT", TUESDAY)

    assert then.run_id == story.first_run
    assert [step(each, "segment 1").value for each in (then, now)] == [
        Decimal("47.52"),
        Decimal("43.12"),
    ]
    assert [step(each, "posted for").value for each in (then, now)] == [5, 4.5]
    assert step(then, "posted for").load_ids != step(now, "posted for").load_ids


def test_a_stale_figure_is_explained_from_what_its_run_saw(story, tmp_path):
    home = Home(shutil.copytree(story.home.path, tmp_path / "home"))
    load(home, posted_gas_prices=gas("2020-06-08", 9))
    (home.path / "parameters.yaml").write_text("variable_cost.multiplier: 2")

    found = explained(home, "UNIT", MONDAY)

    assert assert_arithmetic_holds(found)
    assert step(found, "posted for").value == 4
    assert parameters(found)["variable_cost.multiplier"].value == 1.1
    assert "may be stale: posted_gas_prices" in found.notes[0]


def test_a_limited_heat_rate_shows_what_it_was_limited_from(story):
    found = explained(story.home, SCRIPT, MONDAY, segment=2)

    assert step(found, "fuel").detail == "= 9 MMBtu/MWh x 4 $/MMBtu"
    assert "from 13,666.6667 = (100 x 9,000 - 70 x 7,000)" in step(found, "70 to 100").detail
    assert step(found, "limit").steps[1].name.endswith("starts 10 MW below it and ends 20 MW above")
    assert parameters(found)["variable_cost.limit_judged_at"].status == "assumed"


@pytest.mark.parametrize(
    ("price", "rates", "fuel"),
    [(4, (8000, 8000, 7600), "8 MMBtu/MWh x 4"), (-2, (8000, 8000, 8400), "8 MMBtu/MWh x -2")],
)
def test_fuel_that_is_carried_over_names_the_segment_it_came_from(tmp_path, price, rates, fuel):
    market = one_unit_market()
    points = (
        {"mw": mw, "heat_rate_btu_per_kwh": rate}
        for mw, rate in zip((50, 80, 100), rates, strict=True)
    )
    market["operating_points"] = rows("operating_points", *points, resource_id="UNIT")
    posted = market["posted_gas_prices"]
    market["posted_gas_prices"] = posted.with_columns(price_usd_per_mmbtu=float(price))
    home = new_home(tmp_path, **market)
    home.run("2020-06-01", job="reference_levels", market="DAM")
    second = step(explained(home, "UNIT", "2020-06-01"), "segment 2")

    assert step(second, "fuel").detail == f"= {fuel} $/MMBtu, raised to that of 50 to 80 MW"


def test_an_rmr_curve_of_2013_has_its_proxy_bid_below_and_is_lifted_above(tmp_path):
    proxy = {"kind": "rmr_proxy", "from_mw": 50, "to_mw": 80, "price_usd_per_mwh": 45}
    market = one_unit_market(is_rmr=True) | {
        "posted_gas_prices": gas("2019-05-31", 4),
        "agreed_bids": rows("agreed_bids", proxy, resource_id="UNIT"),
    }
    home = new_home(tmp_path, **market)
    home.run("2019-06-02", market="DAM")

    found = explained(home, "UNIT", "2019-06-02")

    assert assert_arithmetic_holds(found)
    assert (step(found, "agreed").value, step(found, "lift").value) == (45, 6.28)
    assert step(found, "for both markets").detail == "50 to 80 MW at 45"


def test_each_option_of_the_sample_is_traced_to_its_files(demo):
    bids = demo.show(BIDS, "2021-07-15", market="DAM")
    with_adder = bids["opportunity_cost_usd_per_mwh"] != 0
    kinds = bids.with_columns(with_adder=with_adder).unique(["option", "with_adder"], keep="first")
    files = {
        "storage": "storage_resources",
        "hydro": "power_quotes",
        "lmp": "lmps",
        "negotiated": "agreed_bids",
        "temporary": "agreed_bids",
        "frequently_mitigated": "metered_hours",
        "variable_cost": "operating_points",
    }

    for resource, option, has_adder in kinds["resource_id", "option", "with_adder"].rows():
        found = explained(demo, resource, "2021-07-15")
        assert assert_arithmetic_holds(found)
        assert any(f"/{files[option]}." in source.name for source in found.sources)
        assert has_adder == any(each.name.startswith("Opportunity") for each in walk(found.steps))
    assert set(kinds["option"]) == set(files)


@pytest.mark.parametrize("name", [SCRIPT, FORMULA])
def test_the_command_prints_a_tree_within_100_columns_and_odd_names_as_text(story, mpm, name):
    printed = mpm("explain", BIDS, MONDAY, "--resource", name, "--home", story.home.path)

    lines = printed.out.splitlines()
    assert lines[0] == f"default_energy_bids of {name}, 2020-06-08 DAM (39.7.1)"
    assert lines[3] == "On-peak and off-peak: variable_cost (39.7.1.1)"
    assert "└─ variable_cost.multiplier = 1.1 (39.7.1.1, tariff)" in lines
    assert max(map(len, lines)) <= 100


def test_json_has_every_term(story, mpm):
    printed = mpm(
        "explain", BIDS, MONDAY, "--resource", SCRIPT, "--json", "--home", story.home.path
    )

    (found,) = json.loads(printed.out)
    second = found["steps"][0]["steps"][1]
    assert second["value"] == 43.12
    assert [term["value"] for term in second["steps"]] == [36, 0, 0.4, 2.8, 3.92]

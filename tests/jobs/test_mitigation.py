from datetime import UTC, datetime
from decimal import Decimal

import polars as pl
import pytest

from caiso_mpm import Home
from tests.review.explain.trees import step
from tests.tables import assert_matches_case, computed, load, new_home, one_unit_market, rows

DAY, HOURS = "2020-07-01", ["2020-07-01T17:00Z", "2020-07-01T18:00Z"]
SHORT = "designation.window_days: 1\ndesignation.min_binding_hours: 1\nbid_adder.min_run_hours: 1\n"
METERED = {"resource_id": "UNIT", "metered_mwh": 60}
DESIGNATIONS = "default_path_designations"


@pytest.mark.parametrize(
    ("name", "day", "market"),
    [("rts-gmlc-mitigation", "2020-07-15", "DAM"), ("real-time-mitigation", "2020-11-01", None)],
)
def test_the_replay_publishes_every_expected_row(shared, tmp_path, name, day, market):
    home = Home(tmp_path / "home").init()
    home.load(shared / "cases" / name / "inputs")
    home.run(day, market=market, job="mitigation", strict=True)

    assert_matches_case(home, shared / "cases" / name)


def hourly(table, hours=HOURS, **values):
    return rows(table, *({"interval_start": hour} for hour in hours), **values)


def pre_market(hours=HOURS):
    """UNIT alone relieves the line, and its $200 bid is cut to $50.001."""
    run, bid = {"market_run": "DAM"}, {"from_mw": 50, "to_mw": 100, "price_usd_per_mwh": 200}
    factor = {"effective_from": "2020-06-01T07:00Z", "pnode": "NODE", "shift_factor": -0.5}
    return {
        "shift_factors": rows("shift_factors", factor, constraint_id="LINE_1"),
        "shadow_prices": hourly(
            "shadow_prices", hours, **run, constraint_id="LINE  _1", shadow_price_usd_per_mwh=-100
        ),
        "mpm_schedules": hourly("mpm_schedules", hours, **run, resource_id="UNIT", dispatch_mw=60),
        "mpm_lmps": hourly("mpm_lmps", hours, **run, pnode="NODE", lmp_usd_per_mwh=100),
        "energy_bids": hourly("energy_bids", hours, market="DAM", resource_id="UNIT", **bid),
    }


def designation(rows):
    columns = ["is_competitive", "binding_hours", "replayed_hours", "days_with_data"]
    return rows.filter(pl.col("constraint_id").str.starts_with("LINE"))[columns].row(0)


def test_an_unknown_resource_and_a_falling_bid_are_named_and_the_rest_is_published(tmp_path):
    home = new_home(tmp_path, **one_unit_market(), **pre_market())
    segments = [(50, 70, 90), (70, 100, 80)]
    falling = [
        dict(zip(("from_mw", "to_mw", "price_usd_per_mwh"), s, strict=True)) for s in segments
    ]
    load(
        home,
        mpm_schedules=hourly("mpm_schedules", market_run="DAM", resource_id="GHOST", dispatch_mw=5),
        energy_bids=rows(
            "energy_bids", *falling, market="DAM", interval_start=HOURS[1], resource_id="UNIT"
        ),
    )
    found = computed(home, "mitigation", f"{DAY}_DAM")

    assert found["exceptions"]["subject", "code"].rows() == [
        ("GHOST", "unknown_resource"),
        ("UNIT", "invalid_bid"),
    ]
    assert found["mitigated_bids"]["mitigated_usd_per_mwh"].to_list() == [Decimal("50.001")]
    assert found["path_assessments"]["constraint_id"].to_list() == ["LINE  _1"] * 2


def test_a_day_without_shadow_prices_warns_and_clears_nobody(tmp_path):
    tables = {name: rows for name, rows in pre_market().items() if name != "shadow_prices"}
    found = computed(new_home(tmp_path, **one_unit_market(), **tables), "mitigation", f"{DAY}_DAM")

    assert found["exceptions"]["subject", "code"].rows() == [("shadow_prices", "no_rows")]
    assert found["competitive_lmps"]["competitive_lmp_usd_per_mwh"].to_list() == [100, 100]
    assert found["mitigated_hours"]["is_mitigated"].to_list() == [None, None]


@pytest.mark.parametrize(
    ("shadow_price", "run_without", "verdict"),
    [(0, None, False), (100, "shadow_prices", None), (100, "mpm_schedules", None)],
)
def test_an_hour_is_cleared_only_if_each_market_run_can_be_seen(
    tmp_path, shadow_price, run_without, verdict
):
    """UNIT is idle in FMM. A price of 0 says that nothing bound; no row says nothing."""
    tables = pre_market(HOURS[:1])
    tables["energy_bids"] = tables["energy_bids"].with_columns(market=pl.lit("RTM"))
    changes = {
        "shadow_prices": {"shadow_price_usd_per_mwh": float(shadow_price)},
        "mpm_schedules": {"dispatch_mw": 0.0},
        "mpm_lmps": {},
    }
    for name, values in changes.items():
        runs = ["FMM"] if name == run_without else ["FMM", "RTD"]
        tables[name] = pl.concat(
            tables[name].with_columns(market_run=pl.lit(run), **values) for run in runs
        )
    found = computed(new_home(tmp_path, **one_unit_market(), **tables), "mitigation", f"{DAY}_RTM")

    assert found["mitigated_hours"]["is_mitigated"].to_list() == [verdict]


def test_the_transfer_limit_is_off_unless_a_parameter_turns_it_on(tmp_path):
    swap = {"market_run": pl.lit("FMM"), "market": pl.lit("RTM")}
    tables = {
        name: each.with_columns(**{k: v for k, v in swap.items() if k in each})
        for name, each in pre_market().items()
    }
    market = one_unit_market(baa="PACE")
    market["grid_charges"] = market["grid_charges"].with_columns(area=pl.lit("EIM"))
    area = {"market_run": "FMM", "baa": "PACE", "is_import_constrained": True}
    area |= {"net_transfer_mw": -9, "base_transfer_mw": 4}
    transfers = hourly("eim_transfers", **area, flex_up_award_mw=8, flex_up_requirement_mw=5)
    home = new_home(tmp_path, **market, **tables, eim_transfers=transfers)

    def limits(overrides):
        found = computed(home, "mitigation", f"{DAY}_RTM", overrides)
        return found["eim_transfer_limits"]["limit_mw"].to_list()

    assert (limits(""), limits("mitigation.limits_eim_transfers: true")) == ([], [7, 7])


def test_a_correction_is_restated_through_the_replay_to_designations_and_adders(tmp_path):
    meters = hourly("metered_hours", **METERED)
    home = new_home(tmp_path, **one_unit_market(), **pre_market(), metered_hours=meters)
    (home.path / "parameters.yaml").write_text(SHORT)
    home.run(DAY, market="DAM", job="mitigation")
    home.run("2020-07-04", market="DAM")
    home.run("2020-09-01", job="bid_adders")

    def results():
        paths, adders = home.show(DESIGNATIONS, "2020-07-04"), home.show("bid_adders", "2020-09")
        assert all("mitigation job" in each["reason"][0] for each in (paths, adders))
        return designation(paths), adders["mitigated_hours", "replayed_hours", "is_eligible"].row(0)

    def replay_explained(as_of=None):
        (paths,) = home.explain(DESIGNATIONS, "2020-07-04", constraint="LINE_1", as_of=as_of)
        (adder,) = home.explain("bid_adders", "2020-09", resource="UNIT", as_of=as_of)
        assert step(paths, "days with").detail.startswith(f"from {DAY} to {DAY}")
        parts = step(paths, "tests replayed").steps + step(adder, "run hours replayed").steps
        return [(each.name, each.value, each.detail) for each in parts]

    source = f"{DAY}_DAM, run {home.show('path_assessments', DAY)['run_id'][0]}"
    explained = [(DAY, 2, f"0 competitive, {source}"), ("2020-07", 2, f"2 mitigated, {source}")]
    assert replay_explained() == explained
    before = datetime.now(UTC)
    assert results() == ((False, 2, 2, 1), (2, 2, True))
    assert home.restate(dry_run=True).stale == []

    load(home, mpm_schedules=pre_market()["mpm_schedules"].with_columns(dispatch_mw=0.0))
    done = home.restate("The unit was not dispatched")

    assert [(each.job, each.period, each.status) for each in done.runs] == [
        ("mitigation", f"{DAY}_DAM", "published"),
        ("reference_levels", "2020-07-04_DAM", "published"),
        ("bid_adders", "2020-09", "published"),
    ]
    assert results() == ((True, 2, 2, 1), (0, 2, False))
    assert replay_explained(before) == explained != replay_explained()
    assert home.restate(dry_run=True).stale == []


def test_loaded_outcomes_go_before_the_replay_and_defaults_are_no_tests(tmp_path):
    test = {"market_run": "DAM", "constraint_id": "LINE_1", "is_competitive": True}
    untested = {"market_run": "DAM", "constraint_id": "NO_FACTORS", "shadow_price_usd_per_mwh": 1}
    home = new_home(tmp_path, shadow_prices=hourly("shadow_prices", **untested))
    load(home, **one_unit_market(), **pre_market())
    home.run(DAY, market="DAM", job="mitigation")
    hours = [{"interval_start": HOURS[0], "is_mitigated": False}, {"interval_start": HOURS[1]}]
    hours.append({"interval_start": "2020-07-01T23:00Z"})
    load(
        home,
        path_tests=hourly("path_tests", [HOURS[0], "2020-06-10T17:00Z"], **test),
        metered_hours=rows("metered_hours", *hours, **METERED),
    )

    def paths(day, overrides):
        return computed(home, "reference_levels", f"{day}_DAM", overrides)[DESIGNATIONS]

    found = paths("2020-08-01", SHORT)
    assert designation(found) == (False, 2, 1, 1)
    assert "NO_FACTORS" not in found["constraint_id"]
    assert designation(paths("2020-08-01", "")) == (False, 3, 1, 2)
    assert designation(paths("2020-07-03", SHORT)) == (True, 1, 0, 1)

    adders = computed(home, "bid_adders", "2020-09")
    counts = adders["bid_adders"]["run_hours", "mitigated_hours", "replayed_hours"].row(0)
    assert counts == (3, 1, 1)
    assert "1 of its 3 run hours" in adders["exceptions"].filter(subject="UNIT")["message"].item()

"""The night against a stand-in OASIS: what comes before the bids, and what when time runs out."""

import time
from datetime import date
from decimal import Decimal
from pathlib import Path

import polars as pl
import pytest

from caiso_mpm import Home, RunError
from caiso_mpm.contracts.gate import Validation
from caiso_mpm.engine import publishing, runner
from caiso_mpm.engine.job import job_named
from caiso_mpm.intake.fetching.clock import FetchClock
from caiso_mpm.market_time import DAY
from caiso_mpm.rules.opportunity_costs import highs
from caiso_mpm.store.entries import Published
from caiso_mpm.store.home import Store
from tests.intake.fetching.conftest import oasis  # noqa: F401
from tests.intake.fetching.market import EVENING, ago, asked, home_with, lmps, same
from tests.jobs import test_opportunity_costs as costs
from tests.stand_ins import Reply
from tests.tables import GAS_UNIT, one_unit_market, rows

# ruff: noqa: F811
ONLY_DAM = '[oasis]\nskip = ["PRC_INTVL_LMP", "PRC_RTPD_LMP", "path_tests", "ghg_prices"]\n'
WINDOWS = "lmp_option.window_days: 2\nlmp_option.min_observations.dam_off_peak: 1\n"


@pytest.fixture(autouse=True)
def only_the_bids(monkeypatch):
    """Other jobs, the gate and the reports would only add time here."""
    chosen = {name: job_named(name) for name in ("opportunity_costs", "reference_levels")}
    monkeypatch.setattr("caiso_mpm.api.nightly.jobs", lambda: chosen)
    monkeypatch.setattr(publishing, "validate", lambda _, table: Validation([], table.clear()))
    monkeypatch.setattr(Home, "report", lambda _, day: Path(f"{day}.html"))


def fleet(tmp_path, *others, settings=ONLY_DAM, **tables):
    """`UNIT` at `NODE` has its costs. The others have none, and a PNode named like them."""
    units = [GAS_UNIT | {"pnode": each["resource_id"]} | each for each in others]
    market = one_unit_market() | {"resources": rows("resources", GAS_UNIT, *units)} | tables
    home = home_with(tmp_path, "[run]\nmax_unpriced_share = 1\n" + settings, **market)
    (home.path / "parameters.yaml").write_text(WINDOWS)
    return home


def lmp_requests(oasis, home):
    """The LMP requests before and after the latest bids were published."""
    entries = Store(home.path).log.entries
    at = max(e.at for e in entries if isinstance(e, Published) and e.job == "reference_levels")
    oasis.requests[:] = [each for each in oasis.requests if "LMP" in each.query["queryname"]]
    count = sum(each.at < at.timestamp() for each in oasis.requests)
    found = asked(oasis)
    return found[:count], found[count:]


@pytest.mark.parametrize("hang", [Reply(delay=3600), Reply(bytes(99_999), drip=0.05)])
def test_the_bids_are_published_with_warnings_while_oasis_hangs(oasis, tmp_path, mpm, hang):
    oasis.answer = lambda _: hang
    home = fleet(tmp_path, settings="[nightly]\nfetch_minutes = 0.02\n")

    done = mpm("nightly", "--on", EVENING, "--home", home.path)

    assert done.code == 0
    for day in (ago(-1), ago(-2)):
        assert set(home.show("default_energy_bids", day)["price_usd_per_mwh"]) == {Decimal("38.72")}
    warnings = " ".join(done.err.split())
    assert "PRC_FUEL ran out of time" in warnings and "raise fetch_minutes" in warnings
    assert "PRC_LMP DAM unfinished" in " ".join(done.out.split())


def test_only_the_window_of_units_that_reach_the_lmp_option_comes_before_the_bids(oasis, tmp_path):
    nodes = ["NODE", "NO_COSTS", "RANKS_LMP"]
    prices = oasis.tables["lmps"] = lmps(ago(20), EVENING, nodes)
    home = fleet(
        tmp_path, {"resource_id": "NO_COSTS"}, {"resource_id": "RANKS_LMP", "deb_ranking": "lmp"}
    )

    first = home.nightly(EVENING)

    before, after = lmp_requests(oasis, home)
    assert before == [(ago(8), ago(7), *nodes[1:])]
    assert after == [(ago(6), ago(1), *nodes[1:]), (ago(8), ago(1), "NODE")]
    assert first.stale == []

    home.nightly(EVENING + DAY)

    before, after = lmp_requests(oasis, home)
    assert (before, after) == ([], [(EVENING, EVENING, *nodes), (ago(7), ago(1), *nodes)])
    assert same(
        home,
        "lmps",
        prices.filter(pl.col("interval_start").dt.offset_by("-7h").dt.date() >= ago(8)),
    )


def test_a_battery_gets_tomorrows_day_ahead_prices_before_the_bids(oasis, tmp_path):
    evening = date(2023, 7, 14)
    flat = lmps(evening + DAY, evening + DAY, ["CELL"]).with_columns(lmp_usd_per_mwh=50.0)
    oasis.tables["lmps"] = flat
    battery = {"resource_id": "CELL", "technology": "storage", "deb_ranking": "storage"}
    size = rows("storage_resources", resource_id="CELL", energy_mwh=400, round_trip_efficiency=0.8)
    home = fleet(tmp_path, battery | {"pmin_mw": -100, "fuel_region": None}, storage_resources=size)

    home.nightly(evening)

    assert lmp_requests(oasis, home)[0] == [(evening + DAY, evening + DAY, "CELL")]
    for day in (evening + DAY, evening + 2 * DAY):
        bids = home.show("default_energy_bids", day).filter(resource_id="CELL")
        assert set(bids["option", "price_usd_per_mwh"].rows()) == {("storage", Decimal("68.75"))}


def test_the_tasks_of_one_dag_run_share_their_time_and_publishing_takes_none(tmp_path, monkeypatch):
    now = [0.0]
    monkeypatch.setattr(time, "time", lambda: now[0])

    def task(run, stage, start, end):
        now[0] = start
        with FetchClock(1, tmp_path, run).running(stage) as deadline:
            now[0] = end
            return round(deadline.left, -1)

    assert [task("a", "before", 0, 10), task("a", "before", 20, 30)] == [60, 40]
    assert [task("a", "after", 500, 530), task("a", "after", 540, 540)] == [30, 0]
    assert task("b", "before", 600, 600) == 60


def limited(tmp_path, *names):
    """Units whose last MWh is worth $12, which takes HiGHS to find."""
    market = costs.market(use_limits=costs.limits(("energy", "monthly", 300)))
    for table in ("resources", "operating_points", "start_up_steps", "use_limits"):
        market[table] = pl.concat(market[table].with_columns(resource_id=pl.lit(n)) for n in names)
    # Different problems, so that one's solves are not the other's.
    market["use_limits"] = market["use_limits"].with_columns(
        pl.col("amount") - pl.int_range(pl.len())
    )
    off = '[oasis]\nskip = ["lmps", "gas_prices", "ghg_prices", "path_tests"]\n'
    return home_with(tmp_path, off + "[run]\nmax_unpriced_share = 1", **market)


def test_opportunity_costs_stop_at_their_budget_and_the_next_night_solves_only_the_rest(
    tmp_path, monkeypatch
):
    home, solved, late = limited(tmp_path, "A", "B"), [], [0]

    def optimum(plant, allowances, effort, solve=highs.optimum):
        solved.append(allowances[0].amount)
        late[0] += 1000 * (len(solved) <= 2)
        return solve(plant, allowances, effort)

    monkeypatch.setattr("os.cpu_count", lambda: 1)
    monkeypatch.setattr(highs, "optimum", optimum)
    clock = type("Clock", (), {"monotonic": lambda: late[0]})
    monkeypatch.setattr("caiso_mpm.jobs.opportunity_costs.solving.time", clock)
    (home.path / "parameters.yaml").write_text("opportunity_cost.budget_seconds: 1500")

    home.nightly("2020-11-29")

    assert home.show("opportunity_costs", "2020-12")["status"].to_list() == ["exact", "missing"]
    codes = home.show("exceptions", "2020-12").filter(job="opportunity_costs")["subject", "code"]
    assert {("B", "missing_opportunity_cost"), ("opportunity_costs", "out_of_time")} <= {
        *codes.rows()
    }

    home.nightly("2020-11-30")

    assert home.show("opportunity_costs", "2020-12")["adder_usd"].to_list() == [12, 12]
    assert len(solved) == len(set(solved)) == 4


def test_a_crash_upstream_takes_only_the_bids_that_depend_on_it(tmp_path, monkeypatch):
    home = limited(tmp_path, "LIMITED")
    free = one_unit_market()
    for table in ("resources", "operating_points"):
        free[table].write_parquet(home.path / "inbox" / f"{table}.parquet")
    with (home.path / "mpm.toml").open("a") as settings:
        settings.write("\n[nightly]\nsettle_seconds = 0")

    def faulty(job, *rest, evaluate=runner.evaluate):
        return 1 / 0 if job.name == "opportunity_costs" else evaluate(job, *rest)

    monkeypatch.setattr(runner, "evaluate", faulty)
    with pytest.raises(RunError, match="opportunity_costs 2020-12: Unexpected ZeroDivisionError"):
        home.nightly("2020-12-05")

    assert set(home.show("default_energy_bids", "2020-12-07")["resource_id"]) == {"UNIT"}
    errors = home.show("exceptions", "2020-12-07").filter(severity="error")
    assert set(errors["subject", "code"].rows()) == {
        ("opportunity_costs", "upstream_failed"),
        ("LIMITED", "unpriced"),
    }

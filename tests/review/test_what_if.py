import shutil
from dataclasses import replace
from datetime import date
from decimal import Decimal

import polars as pl
import pytest

from caiso_mpm import Home, InputError, RunError, UsageError
from caiso_mpm.engine.evaluation import View, evaluate
from caiso_mpm.market_time import Period
from caiso_mpm.review import scenarios
from caiso_mpm.review.moves import BIDS
from caiso_mpm.review.scope import Scope
from caiso_mpm.review.what_if import due_tasks
from caiso_mpm.store.entries import Read
from caiso_mpm.store.home import Store
from tests.review.story import MONDAY, TUESDAY, gas
from tests.tables import GAS_UNIT, load, new_home, one_unit_market, rows

MULTIPLIER = {"variable_cost.multiplier": 1.05}


def prices(changes, resource="UNIT"):
    bids = changes.tables["default_energy_bids"].filter(resource_id=resource, time_of_use="on_peak")
    pairs = bids["price_usd_per_mwh_before", "price_usd_per_mwh_after"].rows()
    return [tuple(map(float, pair)) for pair in pairs]


@pytest.fixture
def copy(story, tmp_path):
    return Home(shutil.copytree(story.home.path, tmp_path / "home"))


def test_a_parameter_moves_each_day_of_a_range(story):
    changes = story.home.what_if(MONDAY, TUESDAY, set=MULTIPLIER, market="DAM")

    assert prices(changes) == [(38.72, 36.96), (43.12, 41.16)]
    assert list(changes.tables) == ["default_energy_bids"]
    assert changes.notes == []


def test_a_dated_value_moves_only_the_days_from_then_on(story):
    dated = {"variable_cost.multiplier": f"{{{TUESDAY}: 1.05}}"}

    assert prices(story.home.what_if(MONDAY, TUESDAY, set=dated, market="DAM")) == [(43.12, 41.16)]


def test_a_file_is_laid_over_the_inputs_of_a_read_only_home_which_stays_as_it_is(copy, tmp_path):
    file = tmp_path / "theirs.csv"
    file.write_text("day,price_usd_per_mmbtu\n2020-06-08,6\n")
    paths = [copy.path, *copy.path.rglob("*")]
    for path in paths:
        path.chmod(0o550)
    state = [(path, path.stat().st_mtime_ns) for path in paths]

    changes = copy.what_if(
        MONDAY,
        load=file,
        table="posted_gas_prices",
        map={"day": "trading_day"},
        fill={"fuel_region": "REGION"},
        market="DAM",
    )

    assert prices(changes) == [(38.72, 56.32)]
    assert changes.tables["gas_price_indices"]["price_usd_per_mmbtu_after"].to_list() == [6]
    assert [(path, path.stat().st_mtime_ns) for path in [copy.path, *copy.path.rglob("*")]] == state


def test_a_stale_or_unpublished_day_has_both_sides_on_the_same_inputs(copy):
    load(copy, posted_gas_prices=gas("2020-06-09", 6))

    changes = copy.what_if(TUESDAY, set=MULTIPLIER)

    assert prices(changes) == [(56.32, 53.76)] * 2
    assert [note.split(",")[0] for note in changes.notes] == ["Stale", "Not published"]


def test_a_monthly_figure_moves_and_takes_the_bids_below_it_along(demo):
    changes = demo.what_if("2021-07-15_DAM", set={"bid_adder.default": 20}, resource="COAST_CT2")

    assert changes.tables["bid_adders"]["adder_usd_per_mwh_after"].to_list() == [Decimal(12)]
    assert set(changes.tables["default_energy_bids"]["adder_usd_per_mwh"]) == {Decimal("-2.40")}


def test_a_parameter_that_nothing_reads_is_said_to_be_so(story):
    changes = story.home.what_if(MONDAY, set={"vom.coal": 9}, market="DAM")

    assert (changes.tables, changes.notes) == ({}, ["Nothing in these periods reads vom.coal."])


@pytest.fixture
def computed_runs(monkeypatch):
    """The runs that questions compute, in order."""
    runs = []

    def noted(*arguments, **named):
        runs.append(evaluate(*arguments, **named))
        return runs[-1]

    monkeypatch.setattr(scenarios, "evaluate", noted)
    return runs


def test_one_table_computes_only_the_jobs_behind_it(demo, computed_runs):
    changes = demo.what_if("2021-07-15_DAM", set=MULTIPLIER, table=BIDS, resource="COAST_CT2")

    assert set(changes.tables[BIDS]["resource_id"]) == {"COAST_CT2"}
    jobs = {run.job for run in computed_runs}
    assert "reference_levels" in jobs
    assert jobs <= {"reference_levels", "bid_adders", "opportunity_costs"}


def test_the_scope_takes_in_a_job_whose_table_a_run_turns_out_to_read(demo):
    store, day = Store(demo.path), date(2021, 7, 15)
    view = View(store.snapshot(), store.catalogue(), {})
    scope = Scope(due_tasks(day, day, "DAM"), view, view.snapshot, BIDS, ["COAST_CT2"])
    run = store.current_run("reference_levels", Period("day", day, "DAM"))
    later = replace(run, basis=replace(run.basis, reads=[Read("path_assessments", day, day)]))

    assert not scope.widens_for(run)
    assert scope.widens_for(later)
    assert "mitigation" in {job.name for job, _ in scope.tasks}
    assert not scope.units


def test_a_unit_is_priced_alone_if_no_job_reads_the_others(tmp_path, computed_runs):
    tables = one_unit_market()
    tables["resources"] = rows("resources", GAS_UNIT, GAS_UNIT | {"resource_id": "OTHER"})
    points = tables["operating_points"]
    tables["operating_points"] = points.vstack(points.with_columns(resource_id=pl.lit("OTHER")))
    home = new_home(tmp_path, **tables)

    changes = home.what_if("2020-06-01_RTM", set=MULTIPLIER, resource="UNIT")

    assert prices(changes) == [(38.72, 36.96)]
    priced = [set(run.read(BIDS)["resource_id"]) for run in computed_runs if BIDS in run.rows]
    assert priced == [{"UNIT"}] * 2


@pytest.mark.parametrize(
    ("day", "options", "error", "words"),
    [
        (MONDAY, {}, UsageError, "--set NAME=VALUE or --load FILE"),
        (MONDAY, {"set": {"variable_cost.multiplyer": 1}}, InputError, "mean variable_cost.mult"),
        (MONDAY, {"set": {"variable_cost.multiplier": "much"}}, InputError, "--set: .* a number"),
        (MONDAY, {"load": "absent.csv"}, InputError, "absent.csv: there is no such file"),
        ("2099-01-01", {"set": MULTIPLIER}, RunError, "still to come"),
        ("2010-01-01", {"set": MULTIPLIER}, RunError, "from 2013-11-01 on"),
    ],
)
def test_a_question_that_cannot_be_answered_says_why(story, day, options, error, words):
    with pytest.raises(error, match=words):
        story.home.what_if(day, **options)


def test_the_command_prints_before_and_after(story, mpm):
    change = ("--set", "variable_cost.multiplier=1.05")
    printed = mpm("what-if", f"{MONDAY}_DAM", *change, "--home", story.home.path)

    assert printed.code == 0
    assert "DAM UNIT all 1 38.72 36.96 -1.76 -1.76" in " ".join(printed.out.split())

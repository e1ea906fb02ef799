"""Two properties of every job, on the sample market, which has a network and so is cleared too."""

import random

import polars as pl
import pytest

from caiso_mpm.contracts import contract
from caiso_mpm.definitions.bids import bidders
from caiso_mpm.definitions.plants import PLANT, with_plant
from caiso_mpm.engine.evaluation import View, evaluate
from caiso_mpm.engine.job import jobs
from caiso_mpm.parameters import parse_overrides
from caiso_mpm.sample.market import DEMO_DAY, parts, sample_market
from caiso_mpm.store.home import Store
from tests.tables import new_home

pytestmark = pytest.mark.slow

SEED = 0
ID = pl.col("resource_id")


def every_table(folder, tables):
    """Compute each job for the sample's day. The keys are the job, the period and the table.

    A table may name a plant by either id, so those of the plants made here lose their prefix.
    """
    store = Store(new_home(folder, **tables).path)
    overrides = "".join(getattr(part, "OVERRIDES", "") for part in parts())
    view = View(store.snapshot(), store.catalogue(), parse_overrides(overrides, "sample"))
    found = {}

    def compute(job, period):
        if view.catalogue.get(job.name, period) or job.lacks(view.context(period).inputs, period):
            return
        for upstream in job.upstream_tasks(view.context(period)):
            compute(*upstream)
        view.catalogue.put(run := evaluate(job, period, view, folder / "runs", "test"))
        for table in run.manifest().outputs:
            found[job.name, str(period), table] = (
                run.read(table)
                .drop("run_id")
                .with_columns(pl.col(pl.String).str.replace_all("PLANT_", ""))
            )

    for job in jobs().values():
        for period in job.periods(DEMO_DAY, DEMO_DAY):
            compute(job, period)
    return found


@pytest.fixture(scope="module")
def tables():
    """The sample with some bids missing, and with each unit the one configuration of a plant."""
    found, bid = sample_market().tables, ["market", "interval_start", "resource_id"]
    missing = found["energy_bids"].select(bid).unique().sort(bid).sample(fraction=0.05, seed=SEED)
    for name in ("energy_bids", "self_schedules"):
        found[name] = found[name].join(missing, bid, "anti", maintain_order="left")
    parent = pl.coalesce("parent_resource_id", "PLANT_" + ID)
    return found | {"resources": found["resources"].with_columns(parent_resource_id=parent)}


@pytest.fixture(scope="module")
def before(tmp_path_factory, tables):
    found = every_table(tmp_path_factory.mktemp("before"), tables)
    # The sample has no HASP prices, and that job reads neither bids nor resources.
    assert {job for job, _, _ in found} >= set(jobs()) - {"hasp_prices"}
    return found


def differing(before, after):
    """The keys of the tables that are not the same. Exceptions are no figures."""
    assert before.keys() == after.keys()
    figures = (key for key in before if key[2] != "exceptions")
    return [key for key in figures if not in_order(key, before).equals(in_order(key, after))]


def in_order(key, found):
    return found[key].sort(contract(key[2]).key)


def with_invalid_bids(tables):
    """Add them only where the plant has bid nothing of the kind, since a Bid is invalid as a whole.

    Nor is any the first of its market's table, which would show that the table has been loaded.
    """
    resources, when = tables["resources"], ["market", "interval_start"]
    hours = tables["energy_bids"].select(when).unique().sort(when)
    ids = (
        bidders(resources)
        .filter(pl.col("pmax_mw") - pl.col("pmin_mw") > 1)
        .unique("resource_id", maintain_order=True)
    )
    chosen = ids.with_columns(PLANT).join(hours, how="cross").sample(fraction=0.5, seed=SEED)

    def unbid(*names):
        taken = pl.concat(
            with_plant(tables[name], resources).select(*when, "plant") for name in names
        )
        free = chosen.join(taken, [*when, "plant"], "anti", maintain_order="left")
        return free.join(taken, "market", "semi", maintain_order="left")

    kind = pl.col("kind")
    energy = unbid("energy_bids", "self_schedules").with_columns(kind=pl.int_range(pl.len()) % 3)
    too_dear = {"from_mw": "pmin_mw", "to_mw": "pmax_mw", "price_usd_per_mwh": 2500}
    too_long = {"from_mw": "pmin_mw", "to_mw": 9000, "price_usd_per_mwh": 10}
    laps = tables["lap_demand"].select("lap").unique().sort("lap").join(hours, how="cross")
    invalid = [
        ("energy_bids", energy.filter(kind == 0).with_columns(**too_dear)),
        ("energy_bids", energy.filter(kind == 1).with_columns(**too_long)),
        ("self_schedules", energy.filter(kind == 2).with_columns(self_scheduled_mw=9000)),
        (
            "capacity_bids",
            unbid("capacity_bids").with_columns(
                product=pl.lit("non_spinning_reserve"), capacity_mw=5, price_usd_per_mw=999
            ),
        ),
        (
            "demand_bids",
            laps.with_columns(
                scheduling_coordinator=pl.lit("RASH"), from_mw=0, to_mw=50, price_usd_per_mwh=9000
            ),
        ),
    ]
    more = dict(tables)
    for name, rows in invalid:
        assert rows.height
        table = contract(name)
        more[name] = pl.concat([more.get(name, table.empty()), table.conform(rows)])
    return more


def test_adding_invalid_bids_changes_no_figure_but_the_checks_and_screens(tmp_path, tables, before):
    after = every_table(tmp_path, with_invalid_bids(tables))
    assert {job for job, _, _ in differing(before, after)} - {"conduct_flags"} == {"bid_checks"}


def test_moving_a_plants_rows_between_its_two_ids_changes_no_figure(tmp_path, tables, before):
    dice = random.Random(SEED)
    sole = tables["resources"].filter(pl.col("parent_resource_id").str.starts_with("PLANT_"))
    ids, moved = sorted(set(sole["resource_id"])), {}
    for name, rows in sorted(tables.items()):
        if "resource_id" in rows and name != "resources":
            chosen = {each: f"PLANT_{each}" for each in ids if dice.random() < 0.7}
            moved[name] = rows.with_columns(ID.replace(chosen))
    assert differing(before, every_table(tmp_path, tables | moved)) == []

"""Build the few rows that a test needs, and compare what comes out."""

import itertools
from datetime import date, datetime

import polars as pl
from polars.testing import assert_frame_equal

from caiso_mpm import Home
from caiso_mpm.contracts import contract
from caiso_mpm.contracts.inputs import check_input
from caiso_mpm.engine.evaluation import View, evaluate
from caiso_mpm.engine.job import job_named
from caiso_mpm.market_time import Period, parse_instant
from caiso_mpm.parameters import Parameters, parse_overrides
from caiso_mpm.store.home import Store

GAS_UNIT = {
    "resource_id": "UNIT",
    "scheduling_coordinator": "SC",
    "pnode": "NODE",
    "technology": "combined_cycle",
    "fuel_region": "REGION",
    "pmin_mw": 50,
    "pmax_mw": 100,
}
_serial = itertools.count()


def rows(table, *records, **shared):
    """A checked input table. `shared` values go in every record; dates and times may be text."""
    definition = contract(table)
    records = [{**shared, **record} for record in records or [{}]]
    names = dict.fromkeys(name for record in records for name in record)
    columns = [
        pl.Series(name, [_typed(each.get(name), dtype) for each in records], dtype, strict=False)
        for name in names
        for dtype in [definition.schema[name]]
    ]
    return check_input(definition, pl.DataFrame(columns), table)


def _typed(value, dtype):
    if isinstance(value, str) and dtype == pl.Date:
        return date.fromisoformat(value)
    if isinstance(value, str | datetime) and dtype == pl.Datetime:
        return parse_instant(value)
    return value


def none(table):
    return contract(table).empty()


def parameters(day="2020-07-01", overrides=""):
    return Parameters(date.fromisoformat(day), parse_overrides(overrides, "overrides"))


def one_unit_market(**unit):
    """One gas unit whose DEB is 1.1 x (8 x 4 + 0.4 + 2.8) = $38.72 from 2020-06-01 on."""
    return {
        "resources": rows("resources", GAS_UNIT | unit),
        "operating_points": rows(
            "operating_points",
            {"mw": 50},
            {"mw": 100},
            resource_id="UNIT",
            heat_rate_btu_per_kwh=8000,
        ),
        "posted_gas_prices": rows(
            "posted_gas_prices",
            trading_day="2020-06-01",
            fuel_region="REGION",
            price_usd_per_mmbtu=4,
        ),
        "grid_charges": rows(
            "grid_charges",
            area="CISO",
            market_services_usd_per_mwh=0.1,
            system_operations_usd_per_mwh=0.3,
            bid_segment_fee_usd=0,
        ),
    }


def load(home, **tables):
    """Load frames, by table name, as parquet files."""
    folder = home.path.parent / f"files-{next(_serial)}"
    folder.mkdir()
    for name, frame in tables.items():
        frame.write_parquet(folder / f"{name}.parquet")
    return home.load(folder, force=True)


def new_home(folder, **tables):
    home = Home(folder / f"home-{next(_serial)}").init()
    if tables:
        load(home, **tables)
    return home


def computed(home, job, period, overrides=""):
    """A job's tables, after those upstream. It skips the gate, which takes seconds to import."""
    store, period = Store(home.path), Period.parse(period)
    view = View(store.snapshot(), store.catalogue(), parse_overrides(overrides, "overrides"))

    def compute(job, period):
        for upstream, each in job.upstream_tasks(view.context(period)):
            is_missing = view.catalogue.get(upstream.name, each) is None
            if is_missing and not upstream.lacks(view.context(each).inputs, each):
                view.catalogue.put(compute(upstream, each))
        return evaluate(job, period, view, home.path.parent / "computed", "test")

    run = compute(job_named(job), period)
    return {table: run.read(table).drop("run_id") for table in run.manifest().outputs}


def published(home):
    """Every published file, by its path under `published/`, without `run_id`."""
    folder = home.path / "published"
    return {
        str(path.relative_to(folder)): pl.read_parquet(path).drop("run_id")
        for path in sorted(folder.glob("*/*.parquet"))
    }


def assert_same_tables(one, other):
    assert one.keys() == other.keys()
    for name in one:
        assert_frame_equal(one[name], other[name], check_exact=True)


def assert_matches_case(home, case):
    """Compare a reference case's `expected/`: decimals exactly, other numbers within 1e-5."""
    files = sorted((case / "expected").glob("*.csv"))
    assert files
    for file in files:
        table = contract(file.stem)
        expected = pl.read_csv(file, schema_overrides=_schema_of(file, table)).sort(table.key)
        found = pl.read_parquet(home.path / "published" / table.name / "*.parquet")
        found = found.select(expected.columns).sort(table.key)
        assert_frame_equal(found, expected, rel_tol=0, abs_tol=1e-5)
        assert found.select(pl.col(pl.Decimal)).equals(expected.select(pl.col(pl.Decimal)))


def _schema_of(file, table):
    return {name: table.schema[name] for name in pl.read_csv(file, n_rows=0).columns}

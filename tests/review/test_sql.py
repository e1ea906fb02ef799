import os
import shutil
import signal
import time
from datetime import date, timedelta
from decimal import Decimal
from threading import Timer

import pytest

from caiso_mpm import Home, HomeError, NotFoundError, UsageError
from caiso_mpm.api.show import query_batches
from caiso_mpm.contracts import table_names
from caiso_mpm.market_time import now
from caiso_mpm.review import sql
from tests.fleet import hourly
from tests.tables import load


@pytest.fixture
def copy(fleet, tmp_path):
    return Home(shutil.copytree(fleet.path, tmp_path / "a [copy]=1"))


def test_inputs_and_published_tables_join_by_name(fleet):
    found = fleet.sql(
        "SELECT technology, max(price_usd_per_mwh) FROM Default_Energy_Bids "
        "JOIN resources USING (resource_id) WHERE trading_day = '2026-12-15' "
        "AND technology IN ('solar', 'storage') GROUP BY ALL ORDER BY ALL"
    )
    assert found.rows() == [("solar", Decimal("0.44")), ("storage", Decimal("77.00"))]


def test_every_table_is_listed_and_holds_what_show_gives(fleet):
    assert set(fleet.sql("SHOW TABLES")["name"]) == {
        *table_names("inputs"),
        *table_names("outputs"),
    }
    for table in ("lmps", "path_tests", "mitigated_bids", "bid_adders", "exceptions"):
        shown = fleet.show(table)
        assert fleet.sql(f"FROM {table}").sort(shown.columns).equals(shown.sort(shown.columns))


def test_a_time_without_a_zone_is_pacific_and_a_pivot_is_a_query(fleet):
    found = fleet.sql(
        "PIVOT (SELECT pnode, lmp_usd_per_mwh AS lmp FROM lmps "
        "WHERE interval_start = '2026-12-15 17:00') ON pnode USING max(lmp)"
    )
    assert found.to_dicts() == [{"NODE": 120}]


@pytest.mark.parametrize(
    "query",
    [
        "COPY resources TO '{folder}/out.csv'",
        "EXPLAIN ANALYZE COPY resources TO '{folder}/out.csv'",
        "SELECT 1; COPY resources TO '{folder}/out.csv'",
        "ATTACH '{folder}/out.db'",
        "EXPORT DATABASE '{folder}/out'",
        "DELETE FROM resources",
        "CREATE TABLE kept AS SELECT 1",
        "SET enable_external_access = true",
        "LOAD json",
        "SELECT * FROM '{folder}/other.csv'",
        "SELECT * FROM read_text('{folder}/other.csv')",
        "SELECT * FROM glob('{folder}/*')",
    ],
)
def test_a_query_can_neither_write_nor_read_another_file(fleet, tmp_path, query):
    (tmp_path / "other.csv").write_text("a\n1\n")
    with pytest.raises(UsageError):
        fleet.sql(query.format(folder=tmp_path))
    assert [each.name for each in tmp_path.iterdir()] == ["other.csv"]


def test_a_query_opens_only_the_files_that_it_needs(copy):
    old_run = copy.show("default_energy_bids", "2026-12-14", market="DAM")["run_id"][0]
    (copy.path / "runs" / old_run / "default_energy_bids.parquet").write_text("damaged")
    for file in copy.path.glob("inputs/lmps/trading_day=2026-12-13/*/*.parquet"):
        file.write_text("damaged")
    for table, days in (
        ("lmps", "trading_day = '2026-12-15'"),
        ("lmps", "trading_day BETWEEN '2026-12-14' AND '2026-12-20'"),
        ("lmps", "trading_day IN ('2026-12-12', '2026-12-15')"),
        ("lmps", "interval_start >= '2026-12-14 00:00'"),
        ("default_energy_bids", "trading_day > '2026-12-14'"),
        ("default_energy_bids", "market = 'RTM'"),
    ):
        assert copy.sql(f"SELECT * FROM {table} WHERE {days}").height
    with pytest.raises(HomeError, match="mpm verify"):
        copy.sql("SELECT * FROM lmps")


def test_as_of_gives_the_rows_before_a_correction(copy):
    before = now()
    load(copy, lmps=hourly("2026-12-15", [1] * 24))
    query = "SELECT max(lmp_usd_per_mwh) FROM lmps WHERE trading_day = '2026-12-15'"
    assert (copy.sql(query).item(), copy.sql(query, as_of=before).item()) == (1, 120)


def test_a_mistake_is_named(fleet):
    with pytest.raises(NotFoundError, match="Did you mean resources"):
        fleet.sql("FROM resource")
    with pytest.raises(UsageError, match="syntax error"):
        fleet.sql("SELEC 1")


def test_csv_takes_any_type_and_repeated_names(mpm, fleet):
    query = "SELECT '=1' a, 2 a, INTERVAL 1 HOUR b, [1, 2] c, min(interval_start) d FROM lmps"
    assert mpm("sql", query, "--csv", "--home", fleet.path).out.splitlines() == [
        "a,a_1,b,c,d",
        '\'=1,2,01:00:00,"[1, 2]",2026-12-13T08:00:00Z',
    ]
    assert mpm("sql", "SELECT 1 AS a LIMIT 0", "--csv", "--home", fleet.path).out == "a\n"


@pytest.mark.parametrize("kind", ["DATE", "TIMESTAMP", "TIMESTAMPTZ", "TIMESTAMP_S"])
def test_the_infinities_are_the_first_and_the_last_day(mpm, fleet, kind):
    query = f"SELECT unnest(['infinity', '-infinity', '2024-07-01', NULL])::{kind} AS day"
    days = fleet.sql(query)["day"].cast(date).to_list()
    assert days == [date.max, date.min, date(2024, 7, 1), None]
    for flags in ((), ("--csv",)):
        printed = mpm("sql", query, *flags, "--home", fleet.path)
        assert printed.code == 0 and "9999-12-31" in printed.out


def test_a_date_beyond_the_calendar_is_refused(fleet):
    with pytest.raises(UsageError, match="outside the years 1 to 9999"):
        fleet.sql("SELECT DATE '20000-01-01'")


def test_an_interval_is_a_duration(fleet):
    found = fleet.sql(
        "SELECT max(interval_start) - min(interval_start), NULL::INTERVAL, INTERVAL 1 MONTH, "
        "[INTERVAL 1 DAY], [DATE '2024-07-01'] FROM lmps WHERE trading_day = '2026-12-15'"
    )
    assert found.rows() == [
        (timedelta(hours=23), None, timedelta(days=30), "[1 day]", [date(2024, 7, 1)])
    ]


@pytest.mark.parametrize("ask", [Home.sql, lambda *given: list(query_batches(*given, None))])
def test_ctrl_c_stops_an_aggregate(fleet, monkeypatch, ask):
    converted, timer = sql._converted, Timer(0.3, os.kill, (os.getpid(), signal.SIGINT))
    monkeypatch.setattr(sql, "_converted", lambda *a, **k: (converted(*a, **k), timer.start())[0])
    before, began = signal.signal(signal.SIGINT, signal.default_int_handler), time.monotonic()
    try:
        with pytest.raises(KeyboardInterrupt):
            ask(fleet, "SELECT sum(hash(range)) FROM range(30_000_000_000)")  # Minutes of work.
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, before)
    assert time.monotonic() - began < 30

"""A home written by each release opens whole, and runs on."""

import io
import json
import re
import shutil
from pathlib import Path
from types import SimpleNamespace

import duckdb
import polars as pl
import pytest

from caiso_mpm import Home, HomeError
from caiso_mpm.store import published
from tests.operations.destinations import assert_delivered, deliver_to, files_in
from tests.releases.make_home import DAY, shown
from tests.tables import load

ARCHIVES = sorted(Path(__file__).parent.glob("*.zip"))


def unpacked(archive, folder):
    shutil.unpack_archive(archive, folder)
    seen = json.loads((folder / "shown.json").read_text())
    return SimpleNamespace(home=Home(folder / "home"), seen=seen)


@pytest.fixture(params=ARCHIVES, ids=lambda path: path.stem)
def old(request, tmp_path):
    return unpacked(request.param, tmp_path)


@pytest.fixture
def first(tmp_path):
    """The home of 0.1.0, which alone has a wrong start-up cost and a table that has since grown."""
    return unpacked(ARCHIVES[0], tmp_path)


def as_text(csv):
    return pl.read_csv(io.StringIO(csv), infer_schema=False)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def deb(home):
    bids = home.show("default_energy_bids", f"{DAY}_DAM", resource="CT1")
    return float(bids["price_usd_per_mwh"][0])


def test_it_verifies_and_shows_the_same_rows_now_and_as_of_each_step(old):
    assert not old.home.verify().damage
    for moment, tables in [*old.seen.items(), (None, [*old.seen.values()][-1])]:
        for table, csv in tables.items():
            expected = as_text(csv)
            assert as_text(shown(old.home, table, moment))[expected.columns].equals(expected)


def test_it_holds_no_path_of_the_machine_that_wrote_it(old):
    path = re.compile(rb"/(tmp|home|root|work|Users)/")
    assert [name for name, data in contents(old.home.path).items() if path.search(data)] == []


def test_it_stays_as_it_is_while_read_and_takes_the_new_format_with_its_next_commit(old):
    before = contents(old.home.path)
    old.home.status()
    old.home.prune(0, dry_run=True)
    assert contents(old.home.path) == before
    gas = old.home.show("posted_gas_prices").drop("load_id")
    later = gas.tail(1).with_columns(pl.col("trading_day").dt.offset_by("2mo"))
    load(old.home, posted_gas_prices=later)
    assert (old.home.path / "format_version").read_text() == "2\n"
    assert old.home.show("posted_gas_prices").drop("load_id").equals(pl.concat([gas, later]))
    assert old.home.prune(0).freed_bytes
    shutil.rmtree(old.home.path / "inputs" / "posted_gas_prices")
    old.home.verify(repair=True)
    assert old.home.show("posted_gas_prices").drop("load_id").equals(pl.concat([gas, later]))
    assert old.home.explain("default_energy_bids", f"{DAY}_DAM", resource="CT1")


def test_it_unloads_and_runs_on_with_its_override(old):
    assert deb(old.home) == 41.79  # 1.05 x (10 x 3.50 + 4.80)
    old.home.unload(old.home.status().loads[-1].load_id)
    old.home.run(DAY, "2021-07-16", market="DAM")
    assert deb(old.home) == 36.54
    assert not old.home.verify().damage


def test_a_restatement_republishes_what_the_corrected_rules_change(first):
    def start_up():
        costs = first.home.show("commitment_costs", DAY, resource="NEW")
        return costs.filter(component="start_up")["cost_usd"].item()

    stale = {each.job: each.reasons[0] for each in first.home.status().stale}
    assert stale["commitment_costs"].startswith("the rules changed since caiso-mpm 0.")
    assert start_up() == 99_000
    first.home.restate("A new release")
    assert (start_up(), deb(first.home), first.home.status().stale) == (600, 41.79, [])


def publish_a_wider_table(home):
    """June's `opportunity_costs` were published before the table had `forgone_units`."""
    home.run("2021-07", job="opportunity_costs")
    return home.path / "published" / "opportunity_costs"


def test_older_published_files_are_brought_along_when_their_table_gains_a_column(first):
    runs = contents(first.home.path / "runs")
    files = publish_a_wider_table(first.home) / "*.parquet"
    expected = [("2021-06", None), ("2021-07", 1)]
    assert pl.read_parquet(files)["month", "forgone_units"].rows() == expected
    assert duckdb.sql(f"SELECT month, forgone_units FROM '{files}'").fetchall() == expected
    assert runs.items() <= contents(first.home.path / "runs").items()
    assert not first.home.verify().damage


def test_files_that_were_brought_along_are_delivered_again_with_their_new_hashes(first, tmp_path):
    deliver_to(first.home, (tmp_path / "out").as_uri())
    first.home.deliver()
    publish_a_wider_table(first.home)
    rows = pl.read_parquet(tmp_path / "out" / "opportunity_costs" / "*.parquet")
    assert rows["month", "forgone_units"].rows() == [("2021-06", None), ("2021-07", 1)]
    assert_delivered(first.home, files_in(tmp_path / "out"))


def test_a_file_that_was_brought_along_is_still_verified_and_repaired(first):
    june = publish_a_wider_table(first.home) / "2021-06.parquet"
    rows = pl.read_parquet(june)
    rows.with_columns(remaining=0.0).write_parquet(june)
    with pytest.raises(HomeError, match="1 fault"):
        first.home.verify()
    first.home.verify(repair=True)
    assert pl.read_parquet(june).equals(rows)


def test_the_next_command_finishes_a_migration_that_was_interrupted(first, monkeypatch):
    put_in_place, moved = published.put_in_place, []

    def interrupted(staged, target):
        if moved:
            raise KeyboardInterrupt
        moved.append(put_in_place(staged, target))

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(published, "put_in_place", interrupted)
        publish_a_wider_table(first.home)
    assert not first.home.verify().damage
    rows = pl.read_parquet(first.home.path / "published" / "opportunity_costs" / "*.parquet")
    assert rows["forgone_units"].to_list() == [None, 1]


def test_a_restatement_leaves_nothing_stale_and_a_right_figure_as_it_was(old):
    old.home.restate("A new release")
    assert (deb(old.home), old.home.status().stale) == (41.79, [])
    assert not old.home.verify().damage


def test_its_inputs_are_rebuilt_from_its_archive_as_they_were_at_each_step(old):
    shutil.rmtree(old.home.path / "inputs")
    old.home.verify(repair=True)
    test_it_verifies_and_shows_the_same_rows_now_and_as_of_each_step(old)

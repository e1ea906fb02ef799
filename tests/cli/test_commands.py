import subprocess
import sys

import pytest

from tests.tables import new_home, one_unit_market

HEAVY = {
    "polars",
    "duckdb",
    "pyarrow",
    "pandas",
    "numpy",
    "great_expectations",
    "deltalake",
    "altair",
    "requests",
    "airflow",
}


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = new_home(
        tmp_path_factory.mktemp("cli"), **one_unit_market(scheduling_coordinator="=[red]1\x1b[2J")
    )
    home.run("2020-06-02", market="DAM")
    return home.path


def test_help_imports_no_heavy_library():
    code = "from caiso_mpm.cli import main; main()"
    ended = subprocess.run(
        [sys.executable, "-X", "importtime", "-c", code, "--help"], capture_output=True, text=True
    )
    imported = {line.rpartition("|")[2].strip() for line in ended.stderr.splitlines()}
    assert "demo" in ended.stdout
    assert "typer" in imported
    assert not imported & HEAVY


def test_the_home_is_the_flag_in_either_place_else_the_environment(mpm, home, monkeypatch):
    assert mpm("--home", home, "status").code == mpm("status", "--home", home).code == 0
    assert "is not a home" in mpm("status").err
    monkeypatch.setenv("MPM_HOME", str(home))
    assert "2020-06-02_DAM" in mpm("status").out


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ("run 13/2/2020", 2, "Write it as 2024-07-01"),
        ("run 2020-06-02 --to 2020-06-01", 2, "Swap them"),
        ("run 2014-01-01 --to 2026-01-01", 2, "limit of 3,660 days"),
        ("run 2020-06-02 --market FMM", 2, "DAM or RTM"),
        ("run 2020-06-02 --job bid_adder", 1, "Did you mean bid_adders"),
        ("load x.csv --map Price", 2, "equals sign"),
        ("restate", 2, "--reason"),
        ("show default_energy_bid", 1, "Did you mean default_energy_bids"),
        ("show default_energy_bids 2020-06-05", 1, "`mpm run 2020-06-05`"),
        ("show default_energy_bids --resource UNTI", 1, "Did you mean UNIT"),
        ("unload L0", 1, "mpm status"),
        ("demo", 1, "holds real data"),
    ],
)
def test_a_mistake_gets_its_exit_code_and_its_mend(mpm, home, arguments, code, message):
    ended = mpm(*arguments.split(), "--home", home)
    assert (ended.code, message in ended.err) == (code, True), ended.err


def test_a_users_text_stays_text_on_the_screen_and_in_csv(mpm, home):
    assert "=[red]1\\x1b[2J" in mpm("show", "default_energy_bids", "--home", home).out
    lines = mpm("show", "default_energy_bids", "--csv", "--home", home).out.splitlines()
    assert len(lines) == 3
    assert ",'=[red]1" in lines[1]


def test_a_wrong_setting_names_the_file_and_the_nearest_one(mpm, tmp_path):
    home = new_home(tmp_path, **one_unit_market()).path
    (home / "mpm.toml").write_text("[run]\nmax_unpriced = 1")
    assert (
        "mpm.toml: run.max_unpriced: there is no such setting. Did you mean max_unpriced_share?"
        in mpm("run", "2020-06-02", "--home", home).err
    )


def test_the_demo_says_that_it_is_made_up_and_can_be_repeated(mpm, demo_copy):
    ended = mpm("demo", "--home", demo_copy.path)
    assert (ended.code, "made up" in ended.out, "Try next" in ended.out) == (0, True, True)
    assert demo_copy.show("exceptions").filter(severity="error").is_empty()
    assert demo_copy.status().stale == []


@pytest.mark.parametrize("command", [(), ("run",)])
def test_help_does_not_ask_for_a_value_after_a_flag(mpm, command):
    printed = mpm(*command, "--help").out
    assert "--help" in printed and "<bool>" not in printed

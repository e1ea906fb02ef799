"""What mitigation was worth, from loaded files to the published figures and their wording."""

import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest

from caiso_mpm import Home
from tests.jobs.test_clearing import MITIGATED, payments, pocket
from tests.rules.clearing.markets import DAY, at, cleared, table, tables_of, unit
from tests.rules.clearing.test_comparison import ten_units
from tests.tables import computed, new_home, rows


@pytest.mark.parametrize(
    ("example", "column", "usd"),
    [
        ("saving-wrong-within-gap", "saving", 1_200_000),
        ("markup-sign-flips", "mark_up", 8011.60),
        ("saving-sign-with-demand-bids", "saving", 9449.85),
        ("withholding-by-minimum-load", "mark_up", 12_000),
        ("stale-warm-start", "saving", 0),
    ],
)
def test_a_market_that_a_release_got_wrong(shared, tmp_path, example, column, usd):
    home = Home(tmp_path / "home").init()
    home.load(shared / "faults" / "clearing" / example / "inputs")
    totals = computed(home, "clearing", f"{DAY}_DAM")["clearing_totals"].filter(bid_set="mitigated")
    assert totals[f"{column}_usd", f"{column}_status"].rows() == [(usd, "proven")]


def test_the_competitive_set_holds_a_minimum_load_bid_to_its_cost(tmp_path):
    units = [
        unit("CHEAP", (10, 200, 30), idle=1_000_000, vom_usd_per_mwh=0),
        unit("DEAR", (0, 300, 150), vom_usd_per_mwh=0),
    ]
    points = [
        {"resource_id": each["resource_id"], "mw": mw, "average_cost_usd_per_mwh": price}
        for each in units
        for *ends, price in each["bid"]
        for mw in ends
    ]
    charges = (
        "market_services_usd_per_mwh",
        "system_operations_usd_per_mwh",
        "bid_segment_fee_usd",
    )
    tables = tables_of(
        units,
        [100],
        operating_points=points,
        grid_charges=[{"area": "CISO"} | dict.fromkeys(charges, 0)],
        start_up_steps=rows(
            "start_up_steps", {"down_time_minutes": 0, "fuel_cost_usd": 100}, resource_id="CHEAP"
        ),
    )
    home = new_home(tmp_path, **{name: each for name, each in tables.items() if each.height})
    totals = computed(home, "clearing", f"{DAY}_DAM")["clearing_totals"]
    assert payments(totals) == {"submitted": 15_000, "mitigated": 15_000, "competitive": 3000}


def test_every_place_that_gives_the_saving_says_that_it_is_proven(tmp_path, mpm, monkeypatch):
    monkeypatch.setattr("caiso_mpm.jobs.clearing.watching._SECONDS_BETWEEN_REPORTS", 0)
    open_tasks, seen = set(), []

    def progress(task, done, total):
        seen.append(task)
        (open_tasks.add if done < total else open_tasks.discard)(task)

    home = Home(new_home(tmp_path, **pocket()).path, progress=progress)
    home.run(DAY, market="DAM", job="clearing")
    for name in ("submitted", "mitigated", "competitive"):
        assert any(task.startswith(f"Clearing the {name} bids of {DAY} DAM: ") for task in seen)
    assert not open_tasks

    shown = mpm("show", "clearing_totals", DAY, "--home", home.path).out
    assert "proven" in shown
    assert "00:00 to 01:00" in shown
    (found,) = home.explain("clearing_totals", DAY, where={"bid_set": "mitigated"})
    saving = found.steps[0]
    assert saving.value == pytest.approx(150 * (200 - MITIGATED))
    assert saving.value == pytest.approx(sum(each.value for each in saving.steps))
    assert saving.detail == "proven, from 00:00 to 01:00"
    page = home.report(DAY).read_text("utf-8")
    assert page.count("saved demand $17,850 (proven) in DAM from 00:00 to 01:00") == 2


def test_what_if_compares_payments_on_the_demand_that_both_sides_serve(tmp_path, mpm):
    """At $90 a buyer takes 40 MW more, so the whole payment would fall by only $12,900."""
    buyer = {"market": "DAM", "interval_start": at(0), "scheduling_coordinator": "LSE"}
    bid = buyer | {"lap": "POCKET", "from_mw": 0, "to_mw": 40, "price_usd_per_mwh": 100}
    tables = pocket() | {"demand_bids": table("demand_bids", [bid])}
    tables["lap_demand"] = tables["lap_demand"].with_columns(
        lap=tables["lap_demand"]["pnode"].replace({"B": "POCKET"})
    )
    home = new_home(tmp_path, **tables)
    pocket(price=90)["energy_bids"].write_parquet(file := tmp_path / "energy_bids.parquet")
    printed = " ".join(mpm("what-if", DAY, "--load", file, "--home", home.path).out.split())
    assert (
        "With the submitted bids in DAM, demand pays $16,500.00 less for the MWh that both sides "
        "serve, 40 MWh more is served, and the bids taken cost $5,900.00 less "
        "(proven; 00:00 to 01:00)."
    ) in printed


@pytest.mark.parametrize(("gap", "is_improved"), [(0.9, True), (0, False)])
def test_a_cheaper_commitment_than_the_pre_market_runs_is_a_warning(tmp_path, gap, is_improved):
    bid, _, demand = ten_units(0, hours=4)
    debs = [
        {"resource_id": each["resource_id"], "kind": "negotiated", "from_mw": 0, "to_mw": 500}
        | {"price_usd_per_mwh": round(0.9 * each["bid"][0][2], 2)}
        for each in bid
    ]
    tables = tables_of(bid, demand, agreed_bids=debs)
    home = new_home(tmp_path, **{name: each for name, each in tables.items() if each.height})
    (home.path / "parameters.yaml").write_text(f"clearing.gap: {gap}\nclearing.exact_choices: 30")
    home.run(DAY, market="DAM", job="clearing")
    warned = home.show("exceptions", DAY).filter(code="pre_market_improved")
    assert warned["severity"].to_list() == ["warning"] * is_improved


def hard_market():
    """Forty like units, whose exact commitment takes minutes to prove."""
    random = np.random.default_rng(1)
    units = [
        unit(f"G{n}", (0.9 * mw, mw, 30), idle=30 * mw * random.uniform(1, 1.02), start=[500])
        for n, mw in enumerate(random.uniform(100, 200, 40))
    ]
    return units, list(random.uniform(1500, 4500, 24))


def solve_for_ever():
    cleared(*hard_market(), overrides="clearing.gap: 0\nclearing.max_nodes: 100000000")


def when_searching(act):
    """Act once one run of HiGHS has lasted a second."""

    def wait():
        last = None
        while not (runs := [each for each in threading.enumerate() if each.name == "HiGHS"]) or (
            runs != last
        ):
            last = runs
            time.sleep(1)
        act()

    threading.Thread(target=wait, daemon=True).start()


@pytest.mark.parametrize(("number", "code"), [(signal.SIGINT, 130), (signal.SIGALRM, 3)])
def test_a_long_solve_stops_on_ctrl_c_and_on_a_timeout_like_airflows(number, code):
    script = f"""
import os, signal, sys
from tests.jobs.test_clearing_worth import solve_for_ever, when_searching
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGALRM, lambda *_: sys.exit(3))
when_searching(lambda: os.kill(os.getpid(), {int(number)}))
try:
    solve_for_ever()
except KeyboardInterrupt:
    sys.exit(130)
"""
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=120)
    assert (ended.returncode, ended.stderr) == (code, b"")


@pytest.mark.slow
def test_the_command_shows_its_gap_and_stops_on_ctrl_c(shared, tmp_path):
    home = Home(tmp_path / "home").init()
    home.load(shared / "faults" / "clearing" / "ctrl-c-in-highs" / "in")
    (home.path / "parameters.yaml").write_text("clearing.gap: 0.000001")
    script = (
        "import signal; from caiso_mpm.cli import main; "
        "signal.signal(signal.SIGINT, signal.default_int_handler); main()"
    )
    words = "run", "2024-07-01", "--market", "DAM", "--job", "clearing", "--home", home.path
    command = [sys.executable, "-c", script, *words]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as running:
        try:
            assert any("submitted bids of 2024-07-01 DAM: gap" in line for line in running.stderr)
            running.send_signal(signal.SIGINT)
            assert running.wait(30) == 130
            assert "Interrupted" in running.stderr.read()
        finally:
            running.kill()

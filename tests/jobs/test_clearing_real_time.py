"""Both markets of a load pocket, in which a real-time spike starts a peaker whose bid is cut."""

import polars as pl
import pytest

from tests.jobs.test_clearing import LINE, OUTSIDE
from tests.rules.clearing.markets import DAY, at, tables_of, unit
from tests.tables import new_home

PEAKER = unit("PEAKER", (10, 100, 200), node="B", idle=500, start=[300], start_up_minutes=10)
POCKET_MW = {"DAM": [90] * 2, "FMM": [90] * 4 + [150] * 4, "RTD": [None] * 12 + [160] * 3}
COMPETITIVE_LMP = (350 * 30 + 150 * 200) / 500
"""That of FMM, whose cut carries over to RTD."""


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    debs = [
        {"resource_id": name, "kind": "negotiated", "from_mw": 0, "to_mw": 500}
        | {"price_usd_per_mwh": 40}
        for name in ("OUTSIDE", "PEAKER")
    ]
    runs = [
        tables_of(
            [OUTSIDE, PEAKER], {"A": [m and 350 for m in mw], "B": mw}, LINE, run, agreed_bids=debs
        )
        for run, mw in POCKET_MW.items()
    ]
    tables = {name: pl.concat(each[name] for each in runs).unique() for name in runs[0]}
    home = new_home(tmp_path_factory.mktemp("day"), **{k: v for k, v in tables.items() if v.height})
    home.run(DAY, market="RTM", job="clearing")
    return home


def test_rtuc_starts_the_peaker_and_rtd_keeps_it(home):
    on = home.show("cleared_schedules", DAY).filter("is_on", resource_id="PEAKER")
    first = on.filter(bid_set="mitigated").group_by("market_run").agg(pl.min("interval_start"))
    assert dict(first.rows()) == dict.fromkeys(["HASP", "FMM", "RTD"], at(1))


def test_each_runs_submitted_result_is_mitigated_and_has_its_own_saving(home):
    cuts = home.show("mitigated_bids", DAY, market="RTM").filter(resource_id="PEAKER")
    assert set(cuts["market_run"]) == {"HASP", "FMM", "RTD"}
    totals = home.show("clearing_totals", DAY, market="RTM").filter(bid_set="mitigated")
    cut = 200 - COMPETITIVE_LMP - 0.001
    assert dict(totals["market_run", "saving_usd"].rows()) == pytest.approx(
        {"HASP": cut * 150, "FMM": cut * 150, "RTD": cut * 160 / 4}, abs=0.01
    )
    assert set(totals["saving_status"]) == {"proven"}


def test_what_if_counts_each_runs_dollars_once(home, mpm):
    change = "--set", "mitigation.competitive_lmp_adder=0.01"
    printed = mpm("what-if", DAY, "--market", "RTM", *change, "--home", home.path).out
    for run, usd in (("HASP", "1.35"), ("FMM", "1.35"), ("RTD", "0.36")):
        assert f"With the mitigated bids in {run}, demand pays ${usd} more" in printed


def test_a_fifteen_minute_price_is_explained(home):
    where = {"pnode": "B", "bid_set": "submitted", "market_run": "FMM"}
    (found,) = home.explain("cleared_lmps", DAY, market="RTM", where=where)
    price = next(step for step in found.steps if step.kind == "figure")
    assert {each.name: each.value for each in price.steps if each.kind == "term"} == pytest.approx(
        {"energy": 81, "IMPORT": 119}
    )

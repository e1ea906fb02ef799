import polars as pl

from tests.faults.processes import Command, barrier, event, pause_before_commit, start_together
from tests.faults.states import DAY, NEW_BIDS, OLD_BIDS, bids


def at_once(home, *commands):
    gate = barrier(len(commands))
    started = [Command(home, *each, before=(start_together, gate)) for each in commands]
    for ended in [each.wait() for each in started]:
        assert ended.code == 0, ended.err


def test_loads_at_once_on_the_same_day_and_on_others_lose_no_row(fresh, tmp_path):
    home, files = fresh(), []
    for node, days in {"A": (1, 2), "B": (1, 2), "C": (3, 4)}.items():
        lines = [
            f"DAM,2020-05-0{day}T{hour}:00Z,{node},1" for day in days for hour in range(10, 20)
        ]
        files.append(tmp_path / f"lmps-{node}.csv")
        files[-1].write_text("\n".join(["market_run,interval_start,pnode,lmp_usd_per_mwh", *lines]))
    at_once(home, *(("load", file) for file in (*files, files[0])))
    assert home.show("lmps")["pnode"].value_counts().sort("pnode").rows() == [
        ("A", 20),
        ("B", 20),
        ("C", 20),
    ]
    assert sum("lmps" in load.rows for load in home.status().loads) == 3


def test_runs_at_once_publish_each_period_once(fresh):
    home = fresh()
    days = ("2020-07-01", "2020-07-01", "2020-07-02")
    at_once(home, *(("run", day, "--market", "DAM") for day in days))
    assert bids(home, days[0]) == bids(home, days[2]) == OLD_BIDS
    log = pl.read_ndjson(
        home.path / "log" / "commits.jsonl", schema={"kind": pl.String, "period": pl.String}
    )
    assert log.filter(kind="published")["period"].is_unique().all()
    assert home.status().stale == home.verify().damage == []


def test_a_slow_run_never_publishes_older_inputs_over_newer(fresh, correction):
    home, reached, go, day = fresh(), event(), event(), "2020-06-03"
    slow = Command(home, "run", day, "--market", "DAM", before=(pause_before_commit, reached, go))
    assert reached.wait(300)
    home.load(correction)
    home.run(day, market="DAM")
    go.set()
    assert slow.wait().code == 0
    assert bids(home, day) == NEW_BIDS


def test_a_run_that_a_load_overtook_is_published_and_shown_as_stale(fresh, correction):
    home, reached, go = fresh(), event(), event()
    slow = Command(home, "run", DAY, "--market", "RTM", before=(pause_before_commit, reached, go))
    assert reached.wait(300)
    home.load(correction)
    go.set()
    assert slow.wait().code == 0
    assert [each.period for each in home.status().stale] == [f"{DAY}_DAM", f"{DAY}_RTM"]

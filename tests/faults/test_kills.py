import itertools
import signal

import pytest

from caiso_mpm.intake import loading
from tests.faults.processes import Command, signal_at_step
from tests.faults.states import DAY, NEW_BIDS, NEW_INPUTS, OLD_BIDS, OLD_INPUTS, bids, inputs


def killed_at_each_step(make_home, *arguments):
    """Yield a home for each step at which the command can die, until it gets through."""
    for step in itertools.count(1):
        home = make_home()
        code = Command(home, *arguments, before=(signal_at_step, step, signal.SIGKILL)).wait().code
        if code == 0:
            return
        assert code == -signal.SIGKILL
        yield home


@pytest.mark.slow
def test_a_killed_load_leaves_both_tables_old_or_both_new(fresh, correction):
    states = []
    for home in killed_at_each_step(fresh, "load", correction):
        states.append(inputs(home))
        home.load(correction)
        assert inputs(home) == NEW_INPUTS
        assert not [path for path in (home.path / "staging").iterdir() if path.is_dir()]
    old = states.count(OLD_INPUTS)
    assert 0 < old < len(states)
    assert states[old:] == [NEW_INPUTS] * (len(states) - old)
    assert home.verify().damage == []


@pytest.mark.slow
def test_a_killed_publish_shows_no_partial_file_and_the_next_command_finishes_it(fresh, correction):
    def corrected():
        home = fresh()
        home.load(correction)
        return home

    states = []
    for home in killed_at_each_step(corrected, "run", DAY, "--market", "DAM"):
        for seen, old, new in zip(bids(home), OLD_BIDS, NEW_BIDS, strict=True):
            assert seen in (old, new)
        stale = home.status().stale
        states.append(bids(home))
        assert bool(stale) == (states[-1] == OLD_BIDS)
        home.run(DAY, market="DAM")
        assert bids(home) == NEW_BIDS
    assert set(states) == {OLD_BIDS, NEW_BIDS}
    assert home.verify().damage == []


def test_a_half_written_line_of_the_log_is_no_commit(fresh, correction):
    home = fresh()
    with (home.path / "log" / "commits.jsonl").open("a") as log:
        log.write('{"at":"2020-')
    assert inputs(home) == OLD_INPUTS
    home.load(correction)
    assert inputs(home) == NEW_INPUTS


@pytest.mark.parametrize("step", [1, 4])
def test_ctrl_c_says_so_and_loses_nothing(fresh, correction, step):
    home = fresh()
    home.load(correction)
    ended = Command(
        home, "run", DAY, "--market", "DAM", before=(signal_at_step, step, signal.SIGINT)
    ).wait()
    assert ended.code == 130
    assert "Interrupted. Nothing stored is lost" in ended.err
    assert "Traceback" not in ended.err
    home.run(DAY, market="DAM")
    assert bids(home) == NEW_BIDS


def commit_after_each_file(step):
    loading._BATCH_ROWS = 1
    signal_at_step(step, signal.SIGKILL)


@pytest.mark.slow
def test_a_killed_replace_leaves_the_old_table_or_all_of_the_new(fresh, tmp_path):
    parts = [tmp_path / f"posted_gas_prices_{day}.csv" for day in (2, 3)]
    for day, path in enumerate(parts, 2):
        path.write_text(f"trading_day,fuel_region,price_usd_per_mmbtu\n2020-06-0{day},REGION,{day}")
    states = set()
    for step in itertools.count(1):
        home = fresh()
        before = (commit_after_each_file, step)
        code = Command(home, "load", "--replace", *parts, before=before).wait().code
        states.add((code, *inputs(home)[0]))
        if code == 0:
            break
    assert states == {(-signal.SIGKILL, 4), (-signal.SIGKILL, 2, 3), (0, 2, 3)}


@pytest.mark.parametrize(("step", "is_done"), [(1, False), (4, True)])
def test_ctrl_c_in_an_unload_says_whether_it_took_effect(fresh, correction, step, is_done):
    home = fresh()
    (loaded,) = home.load(correction)
    before = (signal_at_step, step, signal.SIGINT)
    ended = Command(home, "unload", correction.name, before=before).wait()
    outcome = "was taken back all the same" if is_done else "was not taken back"
    assert (ended.code, inputs(home)) == (130, OLD_INPUTS if is_done else NEW_INPUTS)
    assert f"{loaded.load_id} ({correction}) {outcome}" in ended.err
    assert "repeat the command" not in ended.err

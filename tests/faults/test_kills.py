import itertools
import signal

import pytest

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

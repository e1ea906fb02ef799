"""What one market run hands to the next."""

from tests.rules.clearing.markets import committed, real_time, unit
from tests.rules.clearing.test_ruc import BASE, steam


def test_a_commitment_that_has_no_real_time_bid_is_named():
    units = [BASE, steam(hours=[0], start_up_minutes=10), unit("DEAR", (0, 100, 90))]
    standing = committed(2, STEAM=(0, 1), SILENT=(0,), UNUSED=())
    found = real_time(units, [120] * 8, day_ahead=standing)["FMM"]
    assert found.on("STEAM") == [True] * 4 + [False] * 4
    named = dict(found.exceptions.filter(code="schedule_not_held")["subject", "message"].rows())
    assert set(named) == {"STEAM", "SILENT"}
    assert "08:00" in named["STEAM"]

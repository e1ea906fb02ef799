"""What one market run hands to the next."""

import numpy as np
import pytest

from tests.rules.clearing.markets import committed, initial, ramp_steps, real_time, unit
from tests.rules.clearing.test_ruc import BASE, ruc, steam


@pytest.mark.parametrize("more", [{}, {"ramp_steps": ramp_steps("SLOW", (0, 99, 1), (99, 220, 2))}])
def test_a_unit_starts_into_its_self_schedule_in_ruc_as_it_does_day_ahead(more):
    terms = {"pmin_mw": 50, "scheduled": {1: 200}, "ramp_mw_per_min": 2, "idle": 10}
    slow = unit("SLOW", (200, 220, 10), hours=[1], **terms)
    found = ruc([BASE, slow], [50, 290, 50], [50, 290, 50], **more)
    assert found.day_ahead.mw("SLOW") == [0, 200, 0]
    assert (found.codes, found.price()) == ([], [0, 0, 0])


def test_ruc_names_a_resource_whose_own_limits_it_cannot_keep():
    """Day-ahead, a Constrained Output Generator without a start-up cost has no minimum times."""
    block = unit("COG", (0, 50, 5), pmin_mw=50, hours=[1], min_up_minutes=180)
    found = ruc([BASE, block], [90] * 3, [90] * 3, initial_states=[initial("COG", False, 9)])
    assert "minimum up time in RUC" in found.message("own_limit_relaxed")


def test_the_gap_of_ruc_is_a_share_of_what_it_adds_and_not_of_what_stands():
    random = np.random.default_rng(3)
    always = dict.fromkeys(range(24), 900)
    big = unit("BIG", (900, 1000, 10), idle=100_000, scheduled=always, contracted=1000)
    units = []
    for number in range(30):
        top, idle, start = (int(random.integers(*r)) for r in ((30, 200), (100, 900), (100, 2000)))
        terms = {"idle": idle, "start": [start], "min_up_minutes": int(random.choice([60, 180]))}
        units.append(unit(f"U{number}", (10, top, 80), contracted=top, **terms))
    forecast = list(1000 + (250 * np.sin((np.arange(24) - 10) / 4)).clip(0))

    def added_usd(overrides):
        found, usd = ruc([big, *units], [950] * 24, forecast, overrides=overrides), 0
        for each in units:
            on = np.array(found.of(each["resource_id"], "is_added"), int)
            usd += on.sum() * each["idle"] + (np.diff(on) > 0).sum() * each["start"][0]
        return usd

    assert added_usd("") == added_usd("clearing.exact_choices: 100000") == 2785


def test_a_commitment_that_has_no_real_time_bid_is_named():
    units = [BASE, steam(hours=[0], start_up_minutes=10), unit("DEAR", (0, 100, 90))]
    standing = committed(2, STEAM=(0, 1), SILENT=(0,), UNUSED=())
    found = real_time(units, [120] * 8, day_ahead=standing)["FMM"]
    assert found.on("STEAM") == [True] * 4 + [False] * 4
    named = dict(found.exceptions.filter(code="schedule_not_held")["subject", "message"].rows())
    assert set(named) == {"STEAM", "SILENT"}
    assert "08:00" in named["STEAM"]

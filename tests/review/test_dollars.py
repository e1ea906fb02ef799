"""What a change does to demand's payment, from two runs of the clearing job."""

from types import SimpleNamespace

import polars as pl
import pytest

from caiso_mpm.review.dollars import changes_in_dollars
from tests.rules.clearing.markets import at


def rtd_run(lmp, mw, gap=0.0, step=0, lacks=None):
    place = {"market_run": "RTD", "bid_set": "mitigated"}
    totals = {"demand_payment_usd": lmp * mw / 12, "bid_cost_usd": 5.0, "served_mwh": mw / 12}
    node = place | {"interval_start": at(step, "RTD"), "pnode": "B"}
    rows = {
        "clearing_totals": place | totals | {"gap": gap},
        "cleared_lmps": node | {"lmp_usd_per_mwh": lmp},
        "cleared_demand": node | {"served_mw": mw},
    }
    rows.pop(lacks, None)
    return SimpleNamespace(
        job="clearing",
        read=lambda table: pl.DataFrame([rows[table]]),
        manifest=lambda: SimpleNamespace(outputs=rows),
    )


def test_demand_that_only_one_side_serves_does_not_turn_a_saving_into_a_cost():
    assert changes_in_dollars([(rtd_run(100, 120), rtd_run(80, 240, gap=1e-4))]) == [
        "With the mitigated bids in RTD, demand pays $200.00 less for the MWh that both sides "
        "serve, 10 MWh more is served, and the bids taken cost the same (an estimate; 00:00 to "
        "00:05)."
    ]


@pytest.mark.parametrize("other", [{"lacks": "cleared_demand"}, {"step": 288}], ids=str)
def test_an_earlier_releases_run_or_another_day_is_compared_on_whole_payments(other):
    (sentence,) = changes_in_dollars([(rtd_run(100, 120, **other), rtd_run(80, 240))])
    assert "demand pays $600.00 more, 10 MWh more is served" in sentence
    assert "whole payments, not equal quantities" in sentence

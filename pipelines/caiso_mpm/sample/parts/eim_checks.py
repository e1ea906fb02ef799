"""A base schedule of the one unit in the EIM, and the notice of an outage there."""

from datetime import timedelta

import polars as pl

from caiso_mpm.market_time import DAY, day_start
from caiso_mpm.sample.market import SampleMarket

_UNIT = "NORTH_CT2"


def add(market: SampleMarket) -> None:
    """Add a revision that comes too late, and a notice of only three days."""
    hour = day_start(market.day) + timedelta(hours=18)
    schedules = [
        {"submitted_at": hour - timedelta(minutes=minutes), "base_mw": mw}
        | {"interval_start": hour, "resource_id": _UNIT}
        for minutes, mw in ((80, 40), (50, 60))
    ]
    market.add("base_schedules", pl.DataFrame(schedules))
    notice = {
        "outage_id": "OUT_1042",
        "equipment": "NORTH_TIE_BREAKER",
        "scheduling_coordinator": "SC_ELM",
        "submitted_on": market.day - DAY * 3,
        "starts_on": market.day,
    }
    market.add("eim_outage_notices", pl.DataFrame([notice]))

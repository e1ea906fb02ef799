"""A unit that RUC adds for the last hour of one day is on when the next day begins."""

import polars as pl
import pytest

from tests.rules.clearing.markets import DAY, at, table, tables_of, unit
from tests.tables import new_home

NEXT_DAY = "2021-07-16"


@pytest.mark.slow
def test_the_next_day_goes_on_from_what_ruc_added(tmp_path):
    terms = {"idle": 2000, "min_up_minutes": 120, "ramp_mw_per_min": 1, "hours": [23, 24, 25]}
    units = [unit("BASE", (0, 100, 30), hours=[23, 24, 25]), unit("STEAM", (50, 200, 40), **terms)]
    tables = tables_of(units, [None] * 23 + [90, 300, 90])
    costs = tables["commitment_bids"]
    tables["commitment_bids"] = pl.concat(
        [costs, costs.with_columns(pl.col("trading_day").dt.offset_by("1d"))]
    )
    forecast = {"interval_start": at(23), "lap": "LAP", "forecast_mw": 130}
    tables["demand_forecasts"] = table("demand_forecasts", [forecast])
    deb = {"kind": "negotiated", "from_mw": 0, "to_mw": 200, "price_usd_per_mwh": 50}
    debs = [deb | {"resource_id": each["resource_id"]} for each in units]
    tables["agreed_bids"] = table("agreed_bids", debs)
    home = new_home(tmp_path, **{name: rows for name, rows in tables.items() if rows.height})
    for day in (DAY, NEXT_DAY):
        home.run(day, market="DAM", job="clearing")
    assert home.show("ruc_schedules", DAY, resource="STEAM")["is_added"].to_list() == [True]
    steam = home.show("cleared_schedules", NEXT_DAY, resource="STEAM").filter(bid_set="mitigated")
    # From minimum load it ramps to 110 MW, where a start would reach only 60 MW.
    assert steam["dispatch_mw"][0] == 110

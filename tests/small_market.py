"""A small seeded market in which every rule of the nightly run has something to do."""

from datetime import date

import numpy as np
import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.market_time import days_between, interval_starts
from tests.tables import GAS_UNIT, one_unit_market, rows

# Short windows keep the history, and so the tests, small.
OVERRIDES = """
lmp_option.window_days: 4
lmp_option.min_observations: {dam_on_peak: 4, dam_off_peak: 4, rtm_on_peak: 4, rtm_off_peak: 4}
designation: {window_days: 3, min_binding_hours: 2}
bid_adder: {window_months: 1, min_run_hours: 5}
net_buyer.window_months: 1
"""
_RANKINGS = {"COST": None, "LMP": "lmp", "FMU": "frequently_mitigated"}


def small_market(seed=0):
    """Tables for running 2020-07-01 to 2020-07-03, with data that goes on past those days."""
    random = np.random.default_rng(seed)

    def cross(frame, **columns):
        for name, values in columns.items():
            frame = frame.join(pl.DataFrame({name: values}), how="cross")
        return frame

    def drawn(frame, **bounds):
        return frame.with_columns(
            **{name: random.uniform(*ends, frame.height).round(2) for name, ends in bounds.items()}
        )

    hours = interval_starts(date(2020, 6, 18), date(2020, 7, 2)).gather_every(2).to_frame()
    intervals = cross(hours, market_run=["DAM", "FMM"])
    days = days_between(date(2020, 6, 26), date(2020, 7, 3))
    quoted = pl.DataFrame({"published_on": days})
    metered = interval_starts(date(2020, 5, 30), date(2020, 6, 1)).gather_every(4).to_frame()
    totals = pl.DataFrame({"trading_day": days_between(date(2020, 4, 25), date(2020, 7, 2))})
    points = cross(pl.DataFrame({"resource_id": list(_RANKINGS)}), mw=[50, 70, 85, 100])
    tests = cross(intervals, constraint_id=["LINE", "PATH15_BG"])
    units = ({"resource_id": name, "deb_ranking": ranking} for name, ranking in _RANKINGS.items())
    tables = {
        "resources": rows("resources", *units, **GAS_UNIT, has_ghg_obligation=True),
        "operating_points": drawn(points, heat_rate_btu_per_kwh=(6000, 12000)),
        "grid_charges": one_unit_market()["grid_charges"],
        "fuel_regions": rows(
            "fuel_regions", fuel_region="REGION", hub="Malin", transport_usd_per_mmbtu=0.4
        ),
        "gas_quotes": drawn(
            cross(quoted, hub=["Malin"], vendor=["ICE", "NGI", "SNL"]), price_usd_per_mmbtu=(-2, 8)
        ),
        "ghg_quotes": drawn(
            cross(quoted, vintage=[2020], vendor=["ICE", "ARGUS"]), price_usd_per_tonne=(15, 20)
        ),
        "lmps": drawn(cross(intervals, pnode=["NODE"]), lmp_usd_per_mwh=(-20, 90)),
        "dispatch": drawn(cross(intervals, resource_id=["LMP"]), dispatch_mw=(40, 100)),
        "path_tests": tests.with_columns(is_competitive=random.random(tests.height) < 0.75),
        "metered_hours": drawn(
            cross(metered, resource_id=["FMU"], is_mitigated=[True]), metered_mwh=(1, 90)
        ),
        "metered_totals": drawn(
            cross(totals, scheduling_coordinator=["SC"]),
            measured_demand_mwh=(0, 99),
            supply_mwh=(0, 99),
        ),
    }
    return {name: contract(name).conform(frame) for name, frame in tables.items()}

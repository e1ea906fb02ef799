"""An analyst's fleet in December 2026: a battery, a solar plant, a combined cycle and more.

Gas is $4 on the 14th and $5 on the 15th. On the 15th the battery and the combined cycle are in a
pocket behind a non-competitive line at 17:00, where the competitive LMP is $30.
"""

from datetime import date

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.market_time import interval_starts
from tests.tables import GAS_UNIT, new_home, one_unit_market, rows

# The cheapest five hours average $20, and the dearest four are $120, $100, $90 and $70.
PRICES = [40] * 9 + [25, 20, 10, 20, 25] + [40] * 3 + [120, 100, 90, 70] + [40] * 3
BATTERY = {"technology": "storage", "pmin_mw": -100, "pmax_mw": 100, "deb_ranking": "storage"}
SIZE = {"energy_mwh": 400, "round_trip_efficiency": 0.85, "variable_cost_usd_per_mwh": 15}
ODD_NAME = "<b>'x'</b>"


def hourly(day, prices=PRICES, table="lmps", pnode="NODE"):
    """A day of day-ahead prices. None leaves an hour out."""
    day = date.fromisoformat(day)
    frame = interval_starts(day, day).to_frame()
    frame = frame.with_columns(
        pl.Series("lmp_usd_per_mwh", prices, pl.Float64),
        market_run=pl.lit("DAM"),
        pnode=pl.lit(pnode),
    )
    return contract(table).conform(frame.drop_nulls())


def fleet_home(folder):
    """A home in which the 14th and 15th are published."""
    home = new_home(folder, **_units(), **_prices(), **_pocket())
    home.run("2026-12-14", "2026-12-15")
    home.run("2026-12-15", job="mitigation", market="DAM")
    return home


def _units():
    units = [
        {"resource_id": "BESS", **BATTERY},
        {"resource_id": "SUN", "technology": "solar", "pmin_mw": 0},
        {"resource_id": ODD_NAME, "technology": "wind", "scheduling_coordinator": "RIVAL"},
        {"resource_id": "CC_1X1", "parent_resource_id": "CC"},
        {"resource_id": "CC_2X1", "parent_resource_id": "CC", "pmin_mw": 100, "pmax_mw": 200},
        {"resource_id": "GEO", "technology": "geothermal", "pmin_mw": 0, "pmax_mw": 50},
        {"resource_id": "LOST"},
    ]
    points = (("CC_1X1", 50), ("CC_1X1", 100), ("CC_2X1", 100), ("CC_2X1", 200))
    charges = one_unit_market()["grid_charges"]
    return {
        "resources": rows("resources", *units, **GAS_UNIT),
        "storage_resources": rows("storage_resources", SIZE, resource_id="BESS"),
        "operating_points": rows(
            "operating_points",
            *({"resource_id": name, "mw": mw} for name, mw in points),
            heat_rate_btu_per_kwh=8000,
        ),
        "agreed_bids": rows(
            "agreed_bids",
            {"time_of_use": "on_peak", "price_usd_per_mwh": 30},
            {"time_of_use": "off_peak", "price_usd_per_mwh": 20},
            resource_id="GEO",
            kind="negotiated",
            effective_from="2026-01-01",
            from_mw=0,
            to_mw=50,
        ),
        "grid_charges": pl.concat([charges, charges.with_columns(effective_from=date(2027, 1, 1))]),
    }


def _prices():
    dearer = [each + 10 for each in PRICES]
    days = hourly("2026-12-13", dearer), hourly("2026-12-14", dearer), hourly("2026-12-15")
    return {
        "lmps": pl.concat(days),
        "mpm_lmps": hourly("2026-12-15", table="mpm_lmps"),
        "posted_gas_prices": rows(
            "posted_gas_prices",
            {"trading_day": "2026-12-13", "price_usd_per_mmbtu": 4},
            {"trading_day": "2026-12-15", "price_usd_per_mmbtu": 5},
            fuel_region="REGION",
        ),
    }


def _pocket():
    hour = {"market_run": "DAM", "interval_start": "2026-12-15T17:00"}
    line = {"constraint_id": "LINE"}
    bids = [("BESS", -100, 0, 150), ("BESS", 0, 100, 300), ("CC_1X1", 50, 100, 90)]
    columns = ("resource_id", "from_mw", "to_mw", "price_usd_per_mwh")
    return {
        "shadow_prices": rows("shadow_prices", hour | line, shadow_price_usd_per_mwh=90),
        "shift_factors": rows(
            "shift_factors", line, effective_from="2026-12-01T00:00", pnode="NODE", shift_factor=-1
        ),
        "mpm_schedules": rows(
            "mpm_schedules",
            {"resource_id": "BESS"},
            {"resource_id": "CC_1X1"},
            dispatch_mw=60,
            **hour,
        ),
        "energy_bids": rows(
            "energy_bids",
            *(dict(zip(columns, bid, strict=True)) for bid in bids),
            market="DAM",
            interval_start=hour["interval_start"],
        ),
    }

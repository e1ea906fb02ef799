"""Two coordinators' market. Everything of the second has RIVAL in its name."""

import polars as pl

from tests.review.story import FORMULA, SCRIPT, curve
from tests.tables import GAS_UNIT, new_home, one_unit_market, rows

MONDAY, TUESDAY = "2020-06-08", "2020-06-09"
MARKUP = "<r>&</r>"
OVERRIDES = """
designation.window_days: 1
designation.min_binding_hours: 2
designation.min_competitive_share: 0.6
"""


def build(folder):
    """Only DAM is published. Gas goes from $4 to $5, and LINE from competitive to not.

    A segment costs 1.1 x (MMBtu/MWh x gas + 0.4 + 2.8). SCRIPT burns 8, FORMULA 4, MARKUP 4.5 and
    RIVAL_UNIT 12. RIVAL_BROKEN has no curve. The allowance price is weeks old.
    """
    rates = {SCRIPT: 8000, FORMULA: 4000, MARKUP: 4500, "RIVAL_UNIT": 12000}
    rival = {"scheduling_coordinator": "RIVAL_SC", "pnode": "RIVAL_NODE", "technology": "steam"}
    gas = {"2020-01-01": 3, "2020-06-08": 4, "2020-06-09": 5}
    tables = one_unit_market() | {
        "resources": rows(
            "resources",
            *({"resource_id": name} for name in (SCRIPT, FORMULA, MARKUP)),
            *({"resource_id": name, **rival} for name in ("RIVAL_UNIT", "RIVAL_BROKEN")),
            **GAS_UNIT,
        ),
        "operating_points": pl.concat(
            curve(name, {50: rate, 100: rate}) for name, rate in rates.items()
        ),
        "posted_gas_prices": rows(
            "posted_gas_prices",
            *({"trading_day": day, "price_usd_per_mmbtu": price} for day, price in gas.items()),
            fuel_region="REGION",
        ),
        "posted_ghg_prices": rows(
            "posted_ghg_prices", trading_day="2020-05-01", price_usd_per_tonne=17
        ),
        "portfolios": rows(
            "portfolios",
            {"scheduling_coordinator": "RIVAL_SC"},
            {"scheduling_coordinator": "RIVAL_AFFILIATE"},
            portfolio="RIVAL_GROUP",
        ),
        "path_tests": rows(
            "path_tests",
            *(
                {"interval_start": f"2020-06-0{day}T{hour}:00", "is_competitive": day == 5}
                for day in (5, 6)
                for hour in (10, 11)
            ),
            market_run="DAM",
            constraint_id="LINE",
        ),
        "energy_bids": rows(
            "energy_bids",
            *(
                {"interval_start": f"{TUESDAY}T{hour}:00", "resource_id": name}
                | {"price_usd_per_mwh": price}
                for hour, name, price in [
                    (10, SCRIPT, 60),
                    (17, SCRIPT, 90),
                    (17, "RIVAL_UNIT", 70),
                ]
            ),
            market="DAM",
            from_mw=50,
            to_mw=100,
        ),
    }
    home = new_home(folder)
    (home.path / "parameters.yaml").write_text(OVERRIDES)
    (files := folder / "files").mkdir()
    for name, frame in tables.items():
        frame.write_parquet(files / f"{name}-from-RIVAL.parquet")
    home.load(files)
    home.run(MONDAY, TUESDAY, market="DAM")
    return home

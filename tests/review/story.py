"""A small market with a history: two days, and a correction to the second."""

from types import SimpleNamespace

import polars as pl

from caiso_mpm.market_time import now
from tests.tables import GAS_UNIT, load, new_home, one_unit_market, rows

MONDAY, TUESDAY = "2020-06-08", "2020-06-09"
SCRIPT, FORMULA = "<script>alert(1)</script>", "=1+1"


def gas(day, price):
    return rows(
        "posted_gas_prices", trading_day=day, fuel_region="REGION", price_usd_per_mmbtu=price
    )


def curve(resource_id, rates):
    points = ({"mw": mw, "heat_rate_btu_per_kwh": rate} for mw, rate in rates.items())
    return rows("operating_points", *points, resource_id=resource_id)


def build(folder):
    """Day-ahead gas is $4 on Monday and $5 on Tuesday, which is then corrected to $4.50.

    A segment costs 1.1 x (MMBtu/MWh x gas + 0.4 + 2.8). UNIT burns 8. SCRIPT burns 7 up to 70 MW,
    and 13.67 above, which the limit holds to 9. FORMULA burns 10, and retires after Monday.
    """
    market = one_unit_market() | {
        "resources": rows(
            "resources",
            {},
            {"resource_id": SCRIPT},
            {"resource_id": FORMULA, "effective_to": MONDAY},
            **GAS_UNIT,
        ),
        "operating_points": pl.concat(
            [
                curve("UNIT", {50: 8000, 100: 8000}),
                curve(SCRIPT, {50: 7000, 70: 7000, 100: 9000}),
                curve(FORMULA, {50: 10000, 100: 10000}),
            ]
        ),
        "posted_gas_prices": pl.concat([gas("2020-06-08", 4), gas("2020-06-09", 5)]),
    }
    home = new_home(folder, **market)
    first = home.run(MONDAY, TUESDAY, market="DAM")[-1]
    before_correction = now()
    load(home, posted_gas_prices=gas("2020-06-09", 4.5))
    home.run(TUESDAY, market="DAM")
    return SimpleNamespace(home=home, first_run=first.run_id, before_correction=before_correction)

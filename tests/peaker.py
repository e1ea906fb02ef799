"""One peaker with every table that a job can read about it, on 2021-07-15.

It burns 10 MMBtu/MWh from 50 to 100 MW. Gas is $3 on the day and $4 in the futures, and the grid
charges are 0, so its variable cost is $34.80 and its minimum load cost $1,740.
"""

from datetime import date

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.market_time import interval_starts
from tests.tables import computed, new_home, rows

DAY, MONTH, NOON = "2021-07-15", "2021-07", "2021-07-15T12:00"
PEAKER = {
    "resource_id": "CT",
    "scheduling_coordinator": "SC",
    "pnode": "NODE",
    "technology": "combustion_turbine",
    "fuel_region": "REGION",
    "pmin_mw": 50,
    "pmax_mw": 100,
    "start_up_minutes": 10,
}


def own(table, *records, **shared):
    """Rows about the peaker, unless a record names another resource."""
    return rows(table, *records, **{"resource_id": "CT"} | shared)


def unit(**changes):
    return rows("resources", PEAKER | changes)


def futures(month=MONTH, published_on="2021-06-21", price=4):
    return rows(
        "gas_futures",
        published_on=published_on,
        hub="Henry Hub",
        product="futures",
        delivery_month=month,
        price_usd_per_mmbtu=price,
    )


def bid(price, low=50, high=100, markets=("DAM", "RTM"), **shared):
    segment = {"from_mw": low, "to_mw": high, "price_usd_per_mwh": price, "interval_start": NOON}
    return own("energy_bids", *({"market": each} for each in markets), **segment | shared)


def registered(usd, since="2021-07-01", **shared):
    both = {"component": "start_up"}, {"component": "minimum_load"}
    return own("registered_costs", *both, cost_usd=usd, effective_from=since, **shared)


def limit(limit_type, amount, period="monthly", **shared):
    terms = {"limit_type": limit_type, "limit_period": period, "amount": amount}
    return own("use_limits", **terms | {"cause": "design"} | shared)


def forecast(price, hours=range(12, 16), days=3):
    """July at $0, but for some clock hours of its first days."""
    starts = interval_starts(date(2021, 7, 1), date(2021, 7, 31)).to_frame()
    hour = pl.col("interval_start").dt.convert_time_zone("America/Los_Angeles").dt.hour()
    is_dear = hour.is_in(hours) & (pl.int_range(pl.len()) < 24 * days)
    prices = starts.with_columns(pnode=pl.lit("NODE"), lmp_usd_per_mwh=is_dear * price)
    return contract("price_forecasts").conform(prices)


def market(**tables):
    charges = dict.fromkeys(list(contract("grid_charges").columns)[2:], 0)
    return {
        "resources": unit(),
        "operating_points": own(
            "operating_points", {"mw": 50}, {"mw": 100}, heat_rate_btu_per_kwh=10_000
        ),
        "start_up_steps": own("start_up_steps", down_time_minutes=0, fuel_mmbtu=100),
        "grid_charges": rows("grid_charges", area="CISO", **charges),
        "posted_gas_prices": rows(
            "posted_gas_prices",
            {"trading_day": "2021-06-29"},
            {"trading_day": "2021-07-14"},
            fuel_region="REGION",
            price_usd_per_mmbtu=3,
        ),
        "fuel_regions": rows(
            "fuel_regions", fuel_region="REGION", hub="Henry Hub", transport_usd_per_mmbtu=0
        ),
        "gas_futures": futures(),
    } | tables


class Peaker:
    """A home of the peaker's market. A table given as None is left out."""

    def __init__(self, folder, **tables):
        given = {name: each for name, each in market(**tables).items() if each is not None}
        self.home = new_home(folder, **given)

    def run(self, job, table=None, period=f"{DAY}_DAM", overrides=""):
        """Return one of a job's tables, and keep the `messages` of its exceptions by code."""
        found = computed(self.home, job, period, overrides)
        self.messages = dict(found["exceptions"]["code", "message"].rows())
        rows, checks = found[table or job], contract(table or job).rules
        assert all(rows.select(check.holds.all()).item() for check in checks)
        return rows

    def debs(self, period=f"{DAY}_DAM"):
        found = self.run("reference_levels", "default_energy_bids", period)
        return [float(each) for each in found.filter(time_of_use="on_peak")["price_usd_per_mwh"]]

    def costs(self, period=f"{DAY}_DAM"):
        found = self.run("commitment_costs", period=period)
        return {
            row[0]: (float(row[1]), row[2])
            for row in found["component", "cost_usd", "basis"].rows()
        }

    def revenues(self):
        return self.run("exceptional_dispatch_revenues", period=DAY)

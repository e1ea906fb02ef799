"""Run a bidding job on frames, to spare each case a home."""

from dataclasses import dataclass

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.engine.context import Context, Inputs
from caiso_mpm.engine.job import job_named
from caiso_mpm.market_time import Period
from tests.tables import none, one_unit_market, parameters, rows

DAY, NOON = "2020-06-01", "2020-06-01T12:00"


class Tables:
    """Serves frames as a snapshot and as published outputs."""

    position = 0

    def __init__(self, tables):
        self.tables = tables

    def has_rows(self, table):
        return table in self.tables

    def scan(self, table, *window):
        return self.tables.get(table, none(table)).lazy()

    def read(self, job, table, day, market):
        return self.scan(table).collect()


@dataclass
class Found:
    rows: pl.DataFrame
    messages: dict


def outcome(job, period, tables, overrides=""):
    """A job's table, its quality rules checked, and the message of each exception by code."""
    held, table = Tables(tables), contract(job)
    context = Context(period, parameters(period.label, overrides), Inputs(held), held)
    found = job_named(job).compute(context)
    published = table.conform(found.tables[job]).sort(table.key)
    assert all(published.select(rule.holds.all()).item() for rule in table.rules)
    assert published.select(table.key).is_unique().all()
    for name, column in table.columns.items():
        assert not column.allowed or set(published[name].drop_nulls()) <= set(column.allowed)
    messages = {
        code: text for each in found.exceptions for code, text in each["code", "message"].rows()
    }
    return Found(published, messages)


class Hour:
    """One market at noon. UNIT costs $35.20 from 50 to 100 MW, and OTHER has bid as well."""

    def __init__(self, market="DAM", **unit):
        self.day = DAY
        self.market, self.tables = market, one_unit_market(**{"start_up_minutes": 300} | unit)
        self.schedule(1, resource_id="OTHER").offer("regulation_up", 0, 0, resource_id="OTHER")

    def add(self, table, *records, **shared):
        """Add rows, which are UNIT's and of this hour and market unless they say otherwise."""
        usual = {
            "resource_id": "UNIT",
            "market": self.market,
            "market_run": "DAM",
            "interval_start": NOON,
            "trading_day": DAY,
            "month": DAY[:7],
        }
        usual = {name: each for name, each in usual.items() if name in contract(table).columns}
        held, new = self.tables.get(table, none(table)), rows(table, *records, **usual | shared)
        self.tables[table] = pl.concat([held, new])
        return self

    def bid(self, *segments, table="energy_bids", **shared):
        names = "from_mw", "to_mw", "price_usd_per_mwh"
        return self.add(
            table, *(dict(zip(names, each, strict=True)) for each in segments), **shared
        )

    def schedule(self, mw, **shared):
        return self.add("self_schedules", self_scheduled_mw=mw, **shared)

    def offer(self, product, mw, price=None, **shared):
        offer = {"product": product, "capacity_mw": mw, "price_usd_per_mw": price}
        return self.add("capacity_bids", offer, **shared)

    def certify(self, product, mw, **shared):
        return self.add("ancillary_certifications", product=product, certified_mw=mw, **shared)

    def contract(self, mw, **shared):
        return self.add("capacity_contracts", ra_mw=mw, **shared)

    def run(self, job):
        """The job's rows, without OTHER's. Its exceptions are kept as `messages`."""
        found = outcome(job, Period.parse(f"{self.day}_{self.market}"), self.tables)
        self.messages = found.messages
        return found.rows.filter(pl.col("resource_id") != "OTHER")

    def broken(self, *columns):
        return self.run("bid_checks").select(columns or ("product", "rule")).rows()

    def ruc(self):
        """Noon's RUC bids among the Clean Bids."""
        noon = self.tables["self_schedules"]["interval_start"][0]
        found = self.run("clean_bids").filter(product="ruc", interval_start=noon)
        return found["from_mw", "to_mw", "price_usd_per_mwh", "status"].rows()

    def clean(self, *first):
        """Noon's Clean Bids but for RUC: any columns named, and then the MW, price and status."""
        noon = self.tables["self_schedules"]["interval_start"][0]
        found = self.run("clean_bids").filter(pl.col("product") != "ruc", interval_start=noon)
        return found.select(*first, "from_mw", "to_mw", "price_usd_per_mwh", "status").rows()

"""Build a small market from a few words, clear it, and read the results as lists."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import polars as pl

from caiso_mpm.contracts import contract
from caiso_mpm.market_time import RUN_MINUTES
from caiso_mpm.rules.clearing import results
from caiso_mpm.rules.clearing.case.market import market
from caiso_mpm.rules.clearing.case.tables import Case
from caiso_mpm.rules.clearing.optimisation import clear
from caiso_mpm.rules.clearing.real_time.day import clear_real_time
from tests.tables import parameters

DAY = "2021-07-15"
MIDNIGHT = datetime(2021, 7, 15, 7, tzinfo=UTC)
CAP = 2000
ONE_LINE = [("AB", "A", "B", None)]


def at(step, run="DAM"):
    return MIDNIGHT + timedelta(minutes=step * RUN_MINUTES[run])


def table(name, records):
    return contract(name).conform(pl.DataFrame(records, infer_schema_length=None))


def unit(name, *bid, node="A", hours=None, **more):
    """`bid` is (from, to, price) segments. Other words are columns, or are read by `tables_of`."""
    return {"resource_id": name, "pnode": node, "bid": bid, "hours": hours, **more}


def tables_of(units, demand, lines=ONE_LINE, run="DAM", **more):
    """`demand` is MW by interval at B, or such a list for each PNode.

    A line is (id, from, to, limit), and may add an emergency limit, a reactance and a resistance.
    """
    demand = demand if isinstance(demand, dict) else {"B": demand}
    steps = len(next(iter(demand.values())))
    hours = range(-(-steps * RUN_MINUTES[run] // 60))
    name = "DAM" if run == "DAM" else "RTM"
    rows = {
        each: []
        for each in (
            *("resources", "energy_bids", "self_schedules", "capacity_bids", "commitment_bids"),
            *("commitment_terms", "storage_resources"),
        )
    }
    for each in units:
        own = {"resource_id": each["resource_id"], "market": name}
        levels = [mw for segment in each["bid"] for mw in segment[:2]] or [0, 1000]
        master = {"scheduling_coordinator": f"SC_{each['resource_id']}", "technology": "other"}
        master |= {"pmin_mw": min(levels), "pmax_mw": max(levels)}
        columns = {key: value for key, value in each.items() if key not in _WORDS}
        rows["resources"].append(master | columns)
        rows["commitment_terms"].append(columns)
        rows["storage_resources"] += [columns] * ("energy_mwh" in each)
        for hour in hours if each["hours"] is None else each["hours"]:
            when = own | {"interval_start": at(hour)}
            rows["energy_bids"] += [
                when | {"from_mw": low, "to_mw": high, "price_usd_per_mwh": price}
                for low, high, price in each["bid"]
            ]
            rows["capacity_bids"] += [
                when | {"product": product, "capacity_mw": mw, "price_usd_per_mw": price}
                for product, (mw, price) in each.get("reserves", {}).items()
            ]
        rows["self_schedules"] += [
            own
            | {
                "interval_start": at(hour),
                "self_scheduled_mw": mw,
                "protected_mw": each.get("protected"),
            }
            for hour, mw in each.get("scheduled", {}).items()
        ]
        costs = [("start_up", n, None, usd) for n, usd in enumerate(each.get("start", ()), 1)]
        costs += [("transition", 1, *move) for move in each.get("moves", {}).items()]
        costs += [("minimum_load", 1, None, each["idle"])] if "idle" in each else []
        costs += [("shut_down", 1, None, each["stop"])] if "stop" in each else []
        keys = "component", "step", "from_resource_id", "bid_usd"
        rows["commitment_bids"] += [
            own | {"trading_day": MIDNIGHT.date()} | dict(zip(keys, cost, strict=True))
            for cost in costs
        ]
    keys = "branch_id", "from_pnode", "to_pnode", "limit_mw", "emergency_limit_mw", "reactance_pu"
    keys += ("resistance_pu",)
    rows["branches"] = [
        {"reactance_pu": 0.1} | dict(zip(keys, line, strict=False)) for line in lines
    ]
    rows["lap_demand"] = [
        {
            "market_run": run,
            "interval_start": at(n, run),
            "lap": "LAP",
            "pnode": node,
            "demand_mw": mw,
        }
        for node, levels in demand.items()
        for n, mw in enumerate(levels)
        if mw is not None
    ]
    found = {each: table(each, records) for each, records in rows.items()}
    if (protected := found["self_schedules"].drop_nulls("protected_mw")).height:
        found["protected_schedules"] = protected
    return found | {
        each: value if isinstance(value, pl.DataFrame) else table(each, value)
        for each, value in more.items()
    }


_WORDS = ("bid", "hours", "reserves", "scheduled", "start", "moves")


def regions(**members):
    return [{"region": name, "pnode": node} for name, nodes in members.items() for node in nodes]


def requirements(*needs, steps=1):
    """Each need is (region, product, MW)."""
    return [
        {"market_run": "DAM", "interval_start": at(n), "region": r, "product": p, "minimum_mw": mw}
        for r, p, mw in needs
        for n in range(steps)
    ]


def virtual(product, node, *bid, hours=(0,)):
    """Return the rows of a coordinator's virtual `supply` or `demand` bid."""
    key = {"market": "DAM", "scheduling_coordinator": "TRADER", "pnode": node}
    key |= {"product": f"virtual_{product}"}
    return [
        key | {"interval_start": at(hour), "from_mw": low, "to_mw": high, "price_usd_per_mwh": usd}
        for hour in hours
        for low, high, usd in bid
    ]


def initial(name, is_on, hours=None, **more):
    key = {"trading_day": MIDNIGHT.date(), "resource_id": name}
    return key | {"is_on": is_on, "hours_in_state": hours, **more}


def ramp_steps(name, *steps, market="DAM", hour=0):
    """Each step is (from, to, MW a minute)."""
    key = {"market": market, "interval_start": at(hour), "resource_id": name}
    names = "from_mw", "to_mw", "ramp_mw_per_min"
    return table("ramp_rate_bids", [key | dict(zip(names, each, strict=True)) for each in steps])


def contingencies(**lost):
    return [{"contingency_id": name, "branch_id": one} for name, ids in lost.items() for one in ids]


@dataclass
class Result:
    tables: dict
    exceptions: pl.DataFrame

    def mw(self, resource):
        return (
            self.tables["cleared_schedules"].filter(resource_id=resource)["dispatch_mw"].to_list()
        )

    def on(self, resource):
        return self.tables["cleared_schedules"].filter(resource_id=resource)["is_on"].to_list()

    def lmp(self, node="B", part="lmp"):
        return self.tables["cleared_lmps"].filter(pnode=node)[f"{part}_usd_per_mwh"].to_list()

    def total(self, column="bid_cost_usd"):
        return self.tables["clearing_totals"][column].item()

    def message(self, code):
        return " ".join(self.exceptions.filter(code=code)["message"])

    @property
    def codes(self):
        return sorted(self.exceptions["subject", "code"].unique().rows())

    @property
    def constraints(self):
        columns = "constraint_id", "flow_mw", "relaxed_mw", "shadow_price_usd_per_mwh"
        return self.tables["cleared_constraints"][columns].rows()

    @property
    def awards(self):
        rows = self.tables["ancillary_awards"]["resource_id", "product", "award_mw"].rows()
        return {(resource, product): mw for resource, product, mw in rows}

    def reserve_price(self, region, product):
        prices = self.tables["ancillary_prices"].filter(region=region, product=product)
        return prices["price_usd_per_mw"].item()


def cleared(units, demand, lines=ONE_LINE, run="DAM", overrides="", **more):
    given = tables_of(units, demand, lines, run, **more)
    case = Case.of(run, parameters(DAY, overrides), **given)
    if run != "DAM":
        return checked(*clear_real_time({run: case}).results[run])
    ready = market(case)
    return checked(ready, clear(ready, ready.segments))


def checked(ready, found):
    exceptions = pl.concat([*ready.exceptions, *results.relaxations(ready, found, "submitted")])
    tables = results.tables(ready, found)
    for name, rows in tables.items():
        for rule in contract(name).rules:
            assert rows.select(rule.holds.all()).item(), rule.name
    return Result(tables, exceptions)


def committed(hours, **on):
    """Return a day-ahead result in which each named unit is on in some of the hours."""
    return table(
        "cleared_schedules",
        [
            {"market_run": "DAM", "interval_start": at(hour), "resource_id": name}
            | {"is_on": hour in when, "is_committed": True, "dispatch_mw": 0}
            for name, when in on.items()
            for hour in range(hours)
        ],
    )


def real_time_cases(units, fmm, rtd=None, lines=ONE_LINE, overrides="", **more):
    """`fmm` and `rtd` are demand. With no `day_ahead`, every unit was left off."""
    hours = -(-len(next(iter(fmm.values())) if isinstance(fmm, dict) else fmm) // 4)
    off = committed(hours, **{units[0]["resource_id"]: ()}).with_columns(is_committed=False)
    more.setdefault("day_ahead", off)
    cases = {}
    for run, demand in (("FMM", fmm), ("RTD", rtd)):
        if demand:
            own = {name: rows(run) if callable(rows) else rows for name, rows in more.items()}
            given = tables_of(units, demand, lines, run, **own)
            cases[run] = Case.of(run, parameters(DAY, overrides), **given)
    return cases


def real_time(*arguments, **more):
    """Return the result of each real-time market run. A table may be a function of the run."""
    found = clear_real_time(real_time_cases(*arguments, **more))
    return {run: checked(*each) for run, each in found.results.items()}
